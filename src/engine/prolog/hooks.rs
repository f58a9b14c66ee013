//! The Rust side of `knows/1` and `do/1`. Prolog sees a situation as its number in a table.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;

use crate::base::error::{Error, Result};
use crate::engine::lookahead::{Lookahead, Problem};
use crate::scryer::Hooks;
use crate::term::{Bindings, Term, sym};
use crate::theory::logic::{GO_ON, STOP};
use crate::theory::world::{Situation, World, by_instance};

/// A situation that the job in hand has reached.
#[derive(Clone)]
pub(super) struct Reached {
    pub situation: Situation,
    /// The situation before it, and the action between them; the job's first has none.
    pub origin: Option<(usize, Term)>,
    /// All the outcomes of that action, this one among them.
    pub outcomes: Range<usize>,
    /// A planning step starts here, so the action that led here is past.
    pub starts_planning: bool,
}

/// An outcome that the world is to choose: of an action in a situation, by its position.
pub(super) type Pin = (Situation, Term, usize);

pub(super) struct WorldHooks {
    pub world: World,
    pub reached: Vec<Reached>,
    pub pins: Vec<Pin>,
    pub lookahead: Arc<Mutex<Lookahead>>,
    pub unsolved: Option<Unsolved>,
    /// True if `route/3` gives one solution to keep to.
    pub keeps_to_route: bool,
}

/// A question of `completes/2` or `route/3` that the job must wait for.
pub(super) struct Unsolved {
    pub relation: Term,
    pub problem: Problem,
    pub wants_route: bool,
}

impl Unsolved {
    /// Notes the question, and gives the error that stops the job.
    fn ask(self, slot: &mut Option<Self>) -> Result<Term> {
        *slot = Some(self);
        Err(Error::fault("a lookahead cannot be started from within a lookahead"))
    }
}

/// The values of a question's variables.
fn values(question: &Term, bindings: &Bindings) -> Term {
    Term::list((0..question.var_bound()).map(|var| bindings.resolve(&Term::Var(var))))
}

impl WorldHooks {
    pub fn begin(&mut self, situation: &Situation, pins: &[Pin]) {
        self.reached =
            vec![Reached { situation: situation.clone(), origin: None, outcomes: 0..1, starts_planning: false }];
        self.pins = pins.to_vec();
    }

    fn knows(&self, formula: &Term, at: usize) -> Result<Term> {
        let mut answers = IndexSet::new();
        let flow =
            self.world.solve(&self.reached[at].situation, formula, &mut Bindings::for_term(formula), &mut |bindings| {
                answers.insert(values(formula, bindings).canonical());
                if formula.is_ground() { STOP } else { GO_ON }
            });
        flow.map(|_| Term::list(answers)).map_err(|error| error.blaming(formula))
    }

    fn poss(&mut self, step: &Term, at: usize) -> Result<Term> {
        let before = self.reached[at].situation.clone();
        let action = step.evaluated()?;
        let mut answers = Vec::new();
        for outcomes in by_instance(self.world.transitions(&before, &action)?) {
            let done = &outcomes[0].action;
            let mut bindings = Bindings::for_term(step);
            let instance = bindings.import(done);
            bindings.unify(&action, &instance);
            let pinned =
                self.pins.iter().find(|(situation, action, _)| *situation == before && action == done).map(|pin| pin.2);
            let range = self.reached.len()..self.reached.len() + outcomes.len();
            for (position, transition) in outcomes.iter().enumerate() {
                let mut situation = self.world.after(&before, transition)?;
                let delivered = if *done == Term::Atom(sym::SENSE_ACT) {
                    std::mem::take(&mut situation.events)
                } else {
                    Vec::new()
                };
                if pinned.is_none_or(|pinned| pinned == position) {
                    let (values, id) = (values(step, &bindings), Term::Int(self.reached.len() as i64));
                    answers.push(Term::compound("t", [values, id, bindings.import(&list_apart(&delivered))]));
                }
                self.reached.push(Reached {
                    situation,
                    origin: Some((at, done.clone())),
                    outcomes: range.clone(),
                    starts_planning: false,
                });
            }
        }
        Ok(Term::list(answers))
    }

    /// True if the task can be finished after some outcome of the last action: the agent cannot pick among them.
    fn completes(&mut self, relation: &Term, task: &Term, at: usize) -> Result<Term> {
        let origin = self.reached[at].origin.as_ref().filter(|_| !self.reached[at].starts_planning);
        let (before, action) = origin.map_or((at, None), |(before, action)| (*before, Some(action)));
        for after in self.world.foresee(&self.reached[before].situation, action)? {
            let problem = Problem::new(task, after);
            match self.lookahead.lock().recall(&problem) {
                Some(true) => return Ok(Term::TRUE),
                Some(false) => {}
                None => {
                    return Unsolved { relation: relation.clone(), problem, wants_route: false }
                        .ask(&mut self.unsolved);
                }
            }
        }
        Ok(Term::FALSE)
    }

    /// True if to sense once more could change the situation. A live world that cannot say is waited for by `run`.
    fn restless(&self, at: usize) -> Result<Term> {
        let situation = &self.reached[at].situation;
        if self.world.require_lookahead().is_ok() {
            for transition in self.world.sensing(situation)? {
                if self.world.after(situation, &transition)? != *situation {
                    return Ok(Term::TRUE);
                }
            }
        }
        Ok(Term::FALSE)
    }

    fn route(&mut self, relation: &Term, tasks: &Term, at: usize) -> Result<Term> {
        self.reached[at].starts_planning = true;
        if !self.keeps_to_route {
            return Ok(Term::atom("any"));
        }
        let problem = Problem::new(tasks, self.world.imagine(&self.reached[at].situation)?);
        match self.lookahead.lock().recall_route(&problem) {
            Some(route) => Ok(list_apart(&route)),
            None => Unsolved { relation: relation.clone(), problem, wants_route: true }.ask(&mut self.unsolved),
        }
    }
}

/// A list of terms whose variables are kept apart.
pub(super) fn list_apart(terms: &[Term]) -> Term {
    let mut bindings = Bindings::default();
    Term::list(terms.iter().map(|term| bindings.import(term)))
}

impl Hooks for WorldHooks {
    fn answer(&mut self, question: &Term) -> Result<Term> {
        self.world.budget.check()?;
        match question.named() {
            ("knows", [formula, Term::Int(at)]) => self.knows(formula, *at as usize),
            ("poss", [action, Term::Int(at)]) => self.poss(action, *at as usize),
            ("value", [term]) => Ok(Term::compound("v", [values(term, &Bindings::for_term(term)), term.evaluated()?])),
            ("restless", [Term::Int(at)]) => self.restless(*at as usize),
            ("route", [relation, tasks, Term::Int(at)]) => self.route(relation, tasks, *at as usize),
            ("completes", [relation, task, Term::Int(at)]) => self.completes(relation, task, *at as usize),
            _ => Err(Error::Internal(format!("the engine has no hook for `{question}`"))),
        }
    }
}
