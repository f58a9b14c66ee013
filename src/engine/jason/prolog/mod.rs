//! Jason's reasoning cycle on Scryer: `prelude/jason.pl`, one job to a cycle.

mod formulas;
mod hooks;
mod intentions;

use std::sync::Arc;

use super::host::Host;
use super::runtime::{Runtime, Settings};
use super::system::{Reasoner, Stage, System};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::compile::jason::project::Project;
use crate::engine::{Select, Setup, Stepper};
use crate::scryer::{Machine, Machines, Program, Wanted};
use crate::term::{Term, sym};
use hooks::Lent;
use intentions::Intentions;

/// A hook answers with the values of its question's variables, or with `no`. The host unifies the program's terms,
/// so Prolog needs no occurs check, which would walk the intentions at each binding.
const HOOKS: &str = "
do(Question) :- term_variables(Question, Values), '$ask'(Question, Values).
knows(Question) :- ( Question = selection(Rule) -> '$selection'(Rule) ; do(Question) ).
'$cycle'(Stages, S0, S, Work) :-
    set_prolog_flag(occurs_check, false),
    cycle(Stages, S0, S),
    findall(Stage, (member(Stage, [deliberate, act]), \\+ \\+ has_work(Stage, S)), Work).
";

pub(crate) fn engine(logic: &Logic, project: &Project, settings: &Settings, setup: Setup) -> Result<Box<dyn Stepper>> {
    Ok(Box::new(system(logic, project, settings, setup)?))
}

pub(super) fn system(logic: &Logic, project: &Project, settings: &Settings, setup: Setup) -> Result<System<Reference>> {
    let rule = match setup.select {
        Select::Any => "any",
        Select::First => "first",
        Select::Jason => "jason",
    };
    let clauses = logic.prelude.clauses.iter().chain(&logic.compiled);
    let mut program = Program::default();
    clauses.for_each(|clause| program.add(&Term::compound(sym::NECK, [clause.head.clone(), clause.body.clone()])));
    // A run may make more plans.
    let plan = Term::compound("plan", (0..6).map(Term::Var));
    let is_new = Term::compound(sym::AT_LEAST, [Term::Var(0), Term::Int(logic.compiled.len() as i64)]);
    let asked = Term::compound(sym::COMMA, [is_new, Term::compound(sym::KNOWS, [plan.clone()])]);
    program.add(&Term::compound(sym::NECK, [plan, asked]));
    let text = program.text(&format!("{HOOKS}'$selection'({rule}).\n"))?;
    System::new(Reference { text, machines: Machines::default() }, project, settings, setup)
}

pub(super) struct Reference {
    text: String,
    machines: Machines,
}

impl Reference {
    fn machine(&self, runtime: &Arc<Runtime>) -> Result<Machine<Lent>> {
        let mut machine = Machine::new(&self.text, Lent::new(runtime.clone()));
        match machine.take_printed().lines().find(|line| line.contains("error(")) {
            Some(line) if line.contains("max_arity") => {
                Err(Error::fault("a term has more arguments than the Prolog engine allows; use a list"))
            }
            Some(_) => Err(Error::fault("the prelude redefines a predicate that is built into Prolog")),
            None => Ok(machine),
        }
    }
}

impl Reasoner for Reference {
    type Circumstance = Intentions;
    const IS_QUICK: bool = false;

    fn cycle(&self, intentions: &mut Intentions, only: Option<Stage>, host: &mut Host, runtime: &Arc<Runtime>) {
        let first = intentions.list.var_bound();
        let result = [Term::Var(first), Term::Var(first + 1)];
        let stages = [(Stage::Sense, "sense"), (Stage::Deliberate, "deliberate"), (Stage::Act, "act")].into_iter();
        let stages = Term::list(
            stages.filter(|(stage, _)| only.is_none_or(|only| only == *stage)).map(|(_, name)| Term::atom(name)),
        );
        let goal = Term::compound("$cycle", [stages, intentions.list.clone()].into_iter().chain(result.clone()));
        let solved = self.machines.with(
            || self.machine(runtime),
            |machine| {
                machine.hooks().exchange(host, &mut intentions.loops);
                let solutions = machine.solve(&Term::compound("r", result), &goal, Wanted::First);
                machine.hooks().exchange(host, &mut intentions.loops);
                solutions
            },
        );
        match solved.as_deref().map(|solutions| solutions.first().map(Term::args)) {
            Ok(Some([list, work])) => intentions.replace(list, work),
            Ok(_) => host.abort(Error::fault("the prelude's `cycle/3` has failed")),
            Err(_) => solved.err().into_iter().for_each(|error| host.abort(error)),
        }
    }
}
