//! An action theory in Rust: a lift. `cargo run --example lift` checks it, and lists what an agent can do with it.

use agentlp::{Conformance, Loader, Options, Result, Source, Term, Theory};

struct Lift {
    floors: i64,
}

/// What the agent knows. It holds no history, so that states repeat and searches end.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Car {
    floor: i64,
    is_open: bool,
}

impl Theory for Lift {
    type State = Car;

    fn initial(&self) -> Result<Vec<Car>> {
        Ok(vec![Car { floor: 0, is_open: true }])
    }

    /// The question may have variables, so the answers are the known facts that unify with it.
    fn knows(&self, fluent: &Term, car: &Car) -> Result<Vec<Term>> {
        let door = if car.is_open { Term::atom("open") } else { Term::compound("~", [Term::atom("open")]) };
        let facts = [Term::compound("floor", [Term::Int(car.floor)]), door];
        Ok(facts.into_iter().filter(|fact| fact.unifies_with(fluent)).collect())
    }

    fn poss(&self, action: &Term, car: &Car) -> Result<Vec<(Term, Car)>> {
        let door = Term::atom(if car.is_open { "close" } else { "open" });
        let mut moves = vec![(door, Car { is_open: !car.is_open, ..*car })];
        for floor in [car.floor - 1, car.floor + 1] {
            if !car.is_open && (0..self.floors).contains(&floor) {
                moves.push((Term::compound("move_to", [Term::Int(floor)]), Car { floor, ..*car }));
            }
        }
        moves.retain(|(possible, _)| possible.unifies_with(action));
        Ok(moves)
    }

    /// With this list, a program's slip such as `clsoe` is an error when it loads.
    fn actions(&self) -> Option<Vec<Term>> {
        Some(vec![Term::atom("open"), Term::atom("close"), Term::compound("move_to", [Term::Var(0)])])
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        Some(vec![Term::atom("open"), Term::compound("floor", [Term::Var(0)])])
    }
}

const PROGRAM: &str = "// semantics: agentspeak-l
    !serve(2).
    +!serve(F) <- close; !reach(F); open.
    +!reach(F) : floor(F).
    +!reach(F) : floor(Here) & Here < F <- move_to(Here + 1); !reach(F).
";

/// The number of states that were checked, and the agent's traces.
pub fn explore() -> Result<(usize, Vec<Vec<Term>>)> {
    let lift = Lift { floors: 4 };
    let checked = Conformance::new().check(&lift)?;
    let agent = Loader::new(Source::new("lift.asl", PROGRAM)).theory(lift).load()?;
    Ok((checked, agent.traces(&Options::default())?.traces.into_iter().map(|trace| trace.actions).collect()))
}

fn main() -> Result<()> {
    let (checked, traces) = explore()?;
    println!("the theory keeps its promises in all {checked} states");
    traces.iter().for_each(|actions| println!("{actions:?}"));
    Ok(())
}
