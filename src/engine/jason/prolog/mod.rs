//! Jason's reasoning cycle on Scryer: `prelude/jason.pl`, one job to a cycle.

mod formulas;
mod hooks;
mod intentions;

use std::ops::RangeInclusive;

use super::actor::Actor;
use super::cycle::{Reasoner, Stage};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::engine::Select;
use crate::scryer::{Machine, Machines, Program, Wanted};
use crate::term::{Term, sym};
use hooks::{AskActor, answering};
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

pub(crate) fn reference(logic: &Logic, select: Select) -> Result<Reference> {
    let rule = match select {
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
    Ok(Reference { text, machines: Machines::default() })
}

pub(crate) struct Reference {
    text: String,
    machines: Machines,
}

impl Reference {
    fn machine(&self) -> Result<Machine<AskActor>> {
        let mut machine = Machine::new(&self.text, AskActor);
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

    fn cycle(&self, intentions: &mut Intentions, stages: RangeInclusive<Stage>, actor: &mut Actor) {
        let first = intentions.list.var_bound();
        let result = [Term::Var(first), Term::Var(first + 1)];
        let names = [(Stage::Sense, "sense"), (Stage::Deliberate, "deliberate"), (Stage::Act, "act")].into_iter();
        let stages = Term::list(names.filter(|(stage, _)| stages.contains(stage)).map(|(_, name)| Term::atom(name)));
        let goal = Term::compound("$cycle", [stages, intentions.list.clone()].into_iter().chain(result.clone()));
        let solve = |machine: &mut Machine<AskActor>| machine.solve(&Term::compound("r", result), &goal, Wanted::First);
        let solved = answering(actor, &mut intentions.loops, || self.machines.with(|| self.machine(), solve));
        match solved.as_deref().map(|solutions| solutions.first().map(Term::args)) {
            Ok(Some([list, work])) => intentions.replace(list, work),
            Ok(_) => actor.abort(Error::fault("the prelude's `cycle/3` has failed")),
            Err(_) => solved.err().into_iter().for_each(|error| actor.abort(error)),
        }
    }
}
