//! The host while Scryer solves one cycle. It follows Prolog's backtracking, and keeps the state of each solution.

use std::any::Any;
use std::path::PathBuf;

use super::super::actor::{Actor, Numbering};
use super::super::agenda::Effect;
use super::super::mind::Mind;
use super::beliefs::BeliefQuery;
use super::formulas::{self, reply};
use super::hooks;
use super::intentions::{Intentions, Loop, Numbers, Shown, has_made_up_plan, number};
use super::program::{Variant, calls};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::compile::goals::{Goal, extended};
use crate::engine::Step;
use crate::term::jason::{normalized, unknown};
use crate::term::{Bindings, Term, sym};

/// It stops a relation that has no end of solutions.
const MOST_SOLUTIONS: usize = 10_000;

/// All that a `do` can change. What a search has learnt of an open value stays, since it was true before.
pub(super) struct Snapshot {
    mind: Mind,
    step: Step,
    effects: Vec<Effect>,
    files: Option<Vec<(PathBuf, String)>>,
    draws: u32,
    numbering: Numbering,
    numbers: Numbers,
    second_action: Option<Term>,
    outside: Box<dyn Any>,
}

pub(super) struct Derivation<'d, 'a> {
    pub actor: &'d mut Actor<'a>,
    /// `None` for the built-in prelude, which takes back nothing that has changed the host.
    variant: Option<&'d Variant>,
    pub numbers: Numbers,
    pub loops: Vec<Loop>,
    /// An action that came after another. A step has room for one.
    pub second_action: Option<Term>,
    /// The state before each `do` of the derivation in hand.
    trail: Vec<Snapshot>,
    solutions: Vec<Snapshot>,
    /// For each `if/3`, whether its test has had a solution.
    tests: Vec<bool>,
    queries: Vec<BeliefQuery>,
    has_weighed_options: bool,
}

/// The term with a value for each number that a search has left open, since Prolog cannot compare those.
fn with_values(term: &Term) -> Term {
    match term.view() {
        _ if !unknown::occurs_in(term) => term.clone(),
        (sym::UNKNOWN, _) => unknown::fixed(term),
        _ => term.descend(|| term.map_args(with_values)),
    }
}

impl<'d, 'a> Derivation<'d, 'a> {
    pub fn new(actor: &'d mut Actor<'a>, variant: Option<&'d Variant>, intentions: &Intentions) -> Self {
        let (numbers, loops) = (intentions.numbers.clone(), intentions.loops.clone());
        let (second_action, trail, solutions, tests, queries, has_weighed_options) = Default::default();
        Self { actor, variant, numbers, loops, second_action, trail, solutions, tests, queries, has_weighed_options }
    }

    fn save(&self) -> Snapshot {
        let Actor { mind, step, scratch, port, .. } = &*self.actor;
        Snapshot {
            mind: Mind::clone(mind),
            step: Step::clone(step),
            effects: scratch.effects.clone(),
            files: scratch.files.clone(),
            draws: scratch.draws,
            numbering: scratch.numbering.clone(),
            numbers: self.numbers.clone(),
            second_action: self.second_action.clone(),
            outside: port.save(),
        }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        let Actor { mind, step, scratch, port, .. } = &mut *self.actor;
        (**mind, **step) = (snapshot.mind, snapshot.step);
        (scratch.effects, scratch.files) = (snapshot.effects, snapshot.files);
        (scratch.draws, scratch.numbering) = (snapshot.draws, snapshot.numbering);
        (self.numbers, self.second_action) = (snapshot.numbers, snapshot.second_action);
        port.restore(snapshot.outside);
    }

    /// Takes back each `do` that Prolog has backtracked over.
    fn go_back(&mut self, depth: i64) {
        self.trail.truncate(depth as usize + 1);
        if self.trail.len() > depth as usize {
            self.trail.pop().into_iter().for_each(|snapshot| self.restore(snapshot));
        }
    }

    /// Leaves the host as the solution with this number left it.
    pub fn take(&mut self, solution: usize) {
        if solution < self.solutions.len() {
            let snapshot = self.solutions.swap_remove(solution);
            self.restore(snapshot);
        }
    }

    /// Replies to a message of `hooks.pl`.
    pub fn respond(&mut self, message: &Term) -> Result<Term> {
        if self.variant.is_some() && has_made_up_plan(message, self.actor) {
            return Err(refusal(
                "the prelude names a plan that does not exist".into(),
                "take its number from `plan/6`",
            ));
        }
        let reply = match message.named() {
            ("do", [Term::Int(depth), command]) => {
                self.go_back(*depth);
                self.trail.extend(self.variant.map(|_| self.save()));
                Term::list_onto([Term::Int(depth + 1)], self.carry_out(command)?)
            }
            ("host", [Term::Int(depth), question]) => {
                self.go_back(*depth);
                self.answer(question).ok_or_else(|| unanswered("knows", question))?
            }
            ("knows", [Term::Int(depth), from, formula, intentions]) => {
                self.go_back(*depth);
                self.knows(from, formula, intentions)?
            }
            ("solved", [Term::Int(depth)]) => {
                self.go_back(*depth);
                self.solutions.extend(self.variant.map(|_| self.save()));
                if self.solutions.len() > MOST_SOLUTIONS {
                    let why = format!("one cycle of the prelude has more than {MOST_SOLUTIONS} solutions");
                    return Err(Limit::Step(why.into()).into());
                }
                Term::TRUE
            }
            _ => self.steer(message)?,
        };
        if self.variant.is_some() {
            self.actor.runtime.setup.world.budget.check()?;
        }
        self.actor.scratch.fatal.take().map_or(Ok(reply), Err)
    }

    /// Replies to a message that is about the derivation, and not about the agent.
    fn steer(&mut self, message: &Term) -> Result<Term> {
        let solutions = Term::Int(self.solutions.len() as i64);
        Ok(match message.named() {
            ("pick", [Term::Int(count)]) => {
                Term::list_onto([Term::Int(self.actor.choose(*count as usize) as i64)], solutions)
            }
            ("count_solutions", []) => solutions,
            ("new_test", []) => {
                self.tests.push(false);
                Term::Int(self.tests.len() as i64 - 1)
            }
            ("met", [Term::Int(test)]) if let Some(is_met) = self.tests.get_mut(*test as usize) => {
                *is_met = true;
                Term::TRUE
            }
            ("unmet", [Term::Int(test)]) => Term::truth(self.tests.get(*test as usize) == Some(&false)),
            ("weigh", []) => {
                self.has_weighed_options = false;
                Term::truth(self.actor.port.take_readings())
            }
            ("weigh_options", []) => Term::truth(std::mem::replace(&mut self.has_weighed_options, true)),
            ("is_unsteady", []) => {
                let is_unsteady = self.actor.port.take_readings() || self.has_weighed_options;
                if is_unsteady && self.actor.is_covering() {
                    let why = "whether the prelude lets an agent move depends on chance, the clock or the other agents";
                    self.actor.runtime.setup.coverage.leave_out(why.into());
                }
                Term::truth(is_unsteady)
            }
            ("alike", [solutions]) => {
                let first = solutions.items().next().map_or(Term::NIL, Term::canonical);
                if solutions.items().any(|other| other.canonical() != first) {
                    let what = format!("`{}` has several solutions, where the prelude takes only one", first.key());
                    let help = "put the choice in `select_next/4`, `select_option/2`, `arrive/3` or `step/3`";
                    return Err(refusal(what, help));
                }
                Term::TRUE
            }
            ("calls", [closure, Term::Int(more)]) if closure.is_callable() => {
                let is_defined = |key| self.variant.is_some_and(|variant| variant.defined.contains(&key));
                let goals = calls(&extended(closure, vec![Term::NIL; *more as usize]), &is_defined);
                match goals.iter().find(|goal| matches!(Goal::of(goal, is_defined), Goal::Unknown)) {
                    Some(goal) => return Err(Error::fault(format!("`{}` is not defined", goal.key()))),
                    None => Term::TRUE,
                }
            }
            _ => Term::TRUE,
        })
    }

    fn carry_out(&mut self, command: &Term) -> Result<Term> {
        let earlier = self.actor.step.action.take();
        let reply = self.answer(command).ok_or_else(|| unanswered("do", command));
        if earlier.is_some() {
            let later = std::mem::replace(&mut self.actor.step.action, earlier);
            self.second_action = self.second_action.take().or(later);
        }
        reply
    }

    /// `None` if the host has no such question.
    fn answer(&mut self, question: &Term) -> Option<Term> {
        let reply = formulas::answer(question, self.actor, &self.numbers, &mut self.loops).or_else(|| {
            let mut bindings = Bindings::for_term(question);
            let holds = match question.named() {
                ("weighs_all_plans", []) if self.variant.is_some_and(|variant| variant.selects_options) => true,
                // A run keeps the plans that a search does.
                ("loop_reach", [reach]) if self.variant.is_some() => bindings.unify(reach, &Term::Int(u32::MAX.into())),
                _ => hooks::answer(&normalized(question), self.actor, &mut self.numbers, &mut bindings)?,
            };
            Some(reply(holds, &bindings, 0..question.var_bound()))
        })?;
        Some(if self.variant.is_some_and(|variant| variant.reads_values) { with_values(&reply) } else { reply })
    }

    /// One answer of the host or of the beliefs, and what stands for the others.
    fn knows(&mut self, from: &Term, formula: &Term, others: &Term) -> Result<Term> {
        let answer = |values: Term, next: Term| match values.name() {
            Some("no") => values,
            _ => Term::compound("answer", [values, next]),
        };
        if hooks::is_question(formula)
            && let Some(values) = self.answer(formula)
        {
            if self.actor.mind.predicates().any(|believed| believed.key == formula.key()) {
                let what = format!("the prelude asks `{}`, which both the host and the beliefs answer", formula.key());
                let help = "ask the host with `do(Question)`, or the beliefs with `knows(true & Belief)`";
                return Err(refusal(what, help));
            }
            return Ok(answer(values, Term::atom("none")));
        }
        if formula.view().0 == sym::COLON {
            return Err(refusal(format!("a prelude cannot ask `{formula}`"), "it knows only what its own agent does"));
        }
        // What a formula's internal actions do is only imagined.
        let before = self.save();
        let reply = match formulas::is_question(formula).then(|| self.answer(formula)).flatten() {
            Some(values) => answer(values, Term::atom("none")),
            None => {
                let position = number(from).map_or_else(|| self.start_query(formula), |position| position as usize);
                let agenda = Shown { current: None, is_running: false, others, numbers: &self.numbers };
                let found = self.queries[position].next(self.actor, &agenda);
                let next = if formula.is_ground() { Term::atom("none") } else { Term::Int(position as i64) };
                found.map_or(Term::atom("no"), |values| answer(with_values(&values), next))
            }
        };
        self.restore(before);
        Ok(reply)
    }

    fn start_query(&mut self, formula: &Term) -> usize {
        self.queries.push(BeliefQuery::new(formula, self.actor));
        self.queries.len() - 1
    }
}

pub(super) fn refusal(what: String, help: &str) -> Error {
    Error::Fault { diagnostic: Diagnostic::error(what).help(help), culprit: None }
}

fn unanswered(goal: &str, question: &Term) -> Error {
    let what = format!("Jason's host cannot answer `{goal}/1` for `{:.60}`", question.canonical().to_string());
    let help = "the header of prelude/jason.pl has the shapes of the terms; an action is done by `step(act(A), Where, Outcome)`";
    refusal(what, help)
}
