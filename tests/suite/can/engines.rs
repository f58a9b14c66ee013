//! The native engine against the prelude, on random programs with variables.

use agentlp::{Agent, Limit, Options, Select};
use fastrand::Rng;

use crate::support::{ENGINES, spell, try_load};

/// Incomplete knowledge, sensing, chance and the world's own action, over the generator's names.
const THEORY: &str = "initially oneof p(a), p(b). initially q(a). initially unknown r.
    poss one(X), two(X). poss tick if not q(b).
    one(X) senses p(X). two(X) causes q(X) or not q(X). two(X) senses r. tick causes r, not q(a).
    sense_act senses q(a) & q(b). exogenous slip if r & q(a). slip causes not q(a).";

struct Generator {
    random: Rng,
    has_theory: bool,
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn term(&mut self) -> &'static str {
        self.pick(&["a", "b", "X", "X", "Y"])
    }

    fn atom(&mut self) -> String {
        match self.pick(&["p", "p", "q", "q", "r"]) {
            "r" => "r".into(),
            name => format!("{name}({})", self.term()),
        }
    }

    fn ground(&mut self) -> &'static str {
        self.pick(&["p(a)", "p(b)", "q(a)", "q(b)", "r"])
    }

    fn condition(&mut self) -> String {
        match self.random.usize(..9) {
            0 => format!("not {}", self.atom()),
            1 => format!("{} & {}", self.atom(), self.atom()),
            2 => format!("({} | {})", self.atom(), self.atom()),
            3 => format!("{} = {}", self.term(), self.term()),
            4 => format!("thing({})", self.term()),
            _ => self.atom(),
        }
    }

    /// An event of a later level; within a lookahead the libraries are then finite.
    fn event(&mut self, level: usize) -> String {
        format!("!e{}({})", self.random.usize(level + 1..=3), self.term())
    }

    fn step(&mut self, level: usize, depth: usize) -> String {
        let failure = if self.random.bool() { "false" } else { self.ground() };
        match self.random.usize(..if level < 3 && depth > 0 { 20 } else { 9 }) {
            0..=3 => format!("{}({})", self.pick(&["one", "two"]), self.term()),
            4 => "tick".into(),
            5 | 6 => format!("?({})", self.condition()),
            7 if !self.has_theory => format!("{}{}", self.pick(&["+", "-"]), self.atom()),
            7 | 8 => format!("{}{}", self.pick(&["?", "?", "??"]), self.atom()),
            9..=13 => self.event(level),
            14 | 15 => format!("({} || {})", self.body(level, depth - 1), self.body(level, depth - 1)),
            16 => format!("goal({}, {}, {failure})", self.atom(), self.event(level)),
            17 | 18 => format!("plan({})", self.body(level, depth - 1)),
            _ => format!("plan({}, {}, {failure})", self.ground(), self.event(level)),
        }
    }

    fn body(&mut self, level: usize, depth: usize) -> String {
        (0..self.random.usize(1..=2)).map(|_| self.step(level, depth)).collect::<Vec<_>>().join("; ")
    }

    fn program(&mut self) -> String {
        let mut text = String::from("thing(a). thing(b).\n");
        if !self.has_theory {
            (0..3).for_each(|_| text += &format!("{}. ", self.ground()));
            for head in ["one(X)", "two(X)"] {
                let guard = self.pick(&["true", "true", "p(X)", "not q(X)", "r"]);
                let effect = self.pick(&["+p(X)", "-p(X)", "+q(X), -r", "-q(_), +r", "-p(X), +q(X)"]);
                text += &format!("\naction {head} : {guard} <- {effect}.");
            }
            text += "\naction tick.\n";
        }
        text += &format!("!e0({}).\n", self.pick(&["a", "a", "b", "Z"]));
        match self.random.usize(..8) {
            0 => text += "!e2(b).\n",
            1 => text += &format!("{}{} <- {}.\n", self.pick(&["+", "-"]), self.atom(), self.body(2, 1)),
            2 => text += &format!("{}(X) ~> goal({}, !e3(X), false).\n", self.pick(&["p", "q"]), self.ground()),
            _ => {}
        }
        for level in 0..=3 {
            for _ in 0..self.random.usize(1..=2) {
                let head = self.pick(&["X", "X", "X", "a", "Y"]);
                let context = if self.random.bool() {
                    self.pick(&["thing(X)", "thing(X) & thing(Y)"]).into()
                } else {
                    self.condition()
                };
                let context = if self.random.usize(..4) == 0 { "true".into() } else { context };
                text += &format!("+!e{level}({head}) : {context} <- {}.\n", self.body(level, 2));
            }
        }
        text
    }
}

pub fn random_program(rng: &mut Rng, has_theory: bool) -> String {
    Generator { random: rng.fork(), has_theory }.program()
}

/// What the engines must agree on; `None` if it is too little to compare, or too much.
fn observe(agent: &Agent, options: &Options, select: Select) -> Option<Vec<String>> {
    let options = options.clone().select(select).max_actions(4).all_outcomes(true);
    if select == Select::Jason {
        let run = agent.run(&options).unwrap();
        let mut seen: Vec<_> = run.actions.iter().map(ToString::to_string).collect();
        seen.extend([run.ending.outcome.to_string(), run.warnings.len().to_string()]);
        return Some(seen).filter(|_| run.actions.len() > 1);
    }
    let found = agent.traces(&options).ok().filter(|found| !matches!(found.limit, Some(Limit::States(_))))?;
    let mut seen: Vec<_> =
        found.traces.iter().map(|trace| format!("{} : {}", spell(&trace.actions), trace.outcome)).collect();
    seen.sort();
    Some(seen).filter(|seen| seen.len() > 1)
}

/// Compares `count` programs that have a choice or several actions.
fn compare(has_theory: bool, count: usize) {
    let count = crate::support::seeds(count as u64).count();
    let mut compared = 0;
    for seed in 0..count as u64 * 100 {
        let text = Generator { random: Rng::with_seed(seed), has_theory }.program();
        let files = [("random.can", &*text), ("random.sit", THEORY)];
        let agent = try_load(&files[..1 + usize::from(has_theory)]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let select = [Select::Any, Select::Jason, Select::Any, Select::First][compared % 4];
        let [prolog, native] = ENGINES.map(|engine| Options::default().engine(engine).seed(seed));
        let Some(native) = observe(&agent, &native.max_states(300), select) else { continue };
        assert_eq!(
            observe(&agent, &prolog.max_states(100_000), select),
            Some(native),
            "seed {seed}, {select:?}\n{text}"
        );
        compared += 1;
        if compared == count {
            return;
        }
    }
    panic!("only {compared} programs did anything");
}

#[test]
fn both_engines_give_the_same_traces() {
    compare(false, 24);
}

#[test]
fn both_engines_give_the_same_traces_under_incomplete_knowledge() {
    compare(true, 12);
}
