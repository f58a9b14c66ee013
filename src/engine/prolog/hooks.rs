//! The Rust side of `knows/1` and `do/1`.

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::inner::{InnerSearch, Place};
use super::reached::{Done, Point, Reached, foresee, list_apart};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::lookahead::{Lookahead, Problem};
use crate::scryer::Hooks;
use crate::term::{Bindings, Term, sym};
use crate::theory::logic::{GO_ON, STOP};
use crate::theory::world::{World, by_instance};

/// What lookahead has solved, by the relation that refines the tasks.
pub(super) type Lookaheads = Arc<Mutex<FxHashMap<Term, Lookahead>>>;

/// Where a job starts, and how it looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Outset<'a> {
    pub present: &'a Point,
    pub past: &'a [Done],
    /// True if the world has its turn after each action.
    pub world_moves: bool,
    /// True if `do/1` has an answer for each situation that may follow, and not one for them all.
    pub splits: bool,
}

pub(super) struct WorldHooks {
    world: World,
    lookahead: Lookaheads,
    /// True if `route/3` gives one solution to keep to.
    keeps_to_route: bool,
    pub reached: Vec<Reached>,
    /// The number of the present situation. Those before it are past.
    present: usize,
    world_moves: bool,
    splits: bool,
    searches: Vec<InnerSearch>,
    /// How often the job has tried to act, by the situation and the marks.
    tries: FxHashMap<Term, i64>,
    pub retry: Option<Retry>,
    /// The pending goals that Scryer has kept from an earlier job.
    pub kept: Option<Term>,
}

/// Why the job has stopped, to be tried again.
pub(super) enum Retry {
    /// A question of `completes/2` or `route/3` must be solved first.
    Unsolved { relation: Term, problem: Problem, wants_route: bool },
    /// An answer depends on how an action turns out.
    Split,
}

/// The values of a question's variables.
fn values(question: &Term, bindings: &Bindings) -> Term {
    Term::list((0..question.var_bound()).map(|var| bindings.resolve(&Term::Var(var))))
}

impl WorldHooks {
    pub fn new(world: World, lookahead: Lookaheads, keeps_to_route: bool) -> Self {
        let (reached, present, world_moves, splits, searches, tries, retry, kept) = Default::default();
        Self { world, lookahead, keeps_to_route, reached, present, world_moves, splits, searches, tries, retry, kept }
    }

    pub fn begin(&mut self, Outset { present, past, world_moves, splits }: Outset) {
        let steps = past.iter().enumerate().map(|(at, done)| Reached::by(at, done.action.clone()));
        let points = past.iter().map(|done| &done.before).chain([present]);
        let at = |(reached, point): (Reached, &Point)| Reached { points: vec![point.clone()], ..reached };
        self.reached = [Reached::default()].into_iter().chain(steps).zip(points).map(at).collect();
        self.tries.clear();
        self.searches.clear();
        (self.present, self.world_moves, self.splits) = (past.len(), world_moves, splits);
    }

    /// Notes why, and gives the error that stops the job.
    fn stop(&mut self, retry: Retry) -> Error {
        self.retry = Some(retry);
        Error::fault("a lookahead cannot be started from within a lookahead")
    }

    fn add(&mut self, reached: Reached) -> usize {
        self.reached.push(reached);
        self.reached.len() - 1
    }

    /// Works out what the situation may be.
    fn foresee(&mut self, at: usize) -> Result<()> {
        if let Reached { points, step: Some((parent, action)), .. } = &self.reached[at]
            && points.is_empty()
        {
            let (parent, action) = (*parent, action.clone());
            self.foresee(parent)?;
            self.reached[at].points = foresee(&self.world, &self.reached[parent].points, &action, self.world_moves)?;
        }
        Ok(())
    }

    /// The answer to a question, which must be the same whatever the situation turns out to be.
    fn agreed<T: PartialEq>(&mut self, at: usize, mut ask: impl FnMut(&World, &Point) -> Result<T>) -> Result<T> {
        self.foresee(at)?;
        let Reached { points, step, .. } = &self.reached[at];
        let mut answers = points.iter().map(|point| ask(&self.world, point));
        let unknown = || Error::fault("the theory allows an action that is not known to be possible");
        let first = answers.next().ok_or_else(unknown)??;
        match answers.find(|answer| answer.as_ref().ok() != Some(&first)).transpose()? {
            None => Ok(first),
            Some(_) if !self.splits => Err(self.stop(Retry::Split)),
            Some(_) => {
                let action = step.as_ref().map_or(&Term::NIL, |(_, action)| action);
                let message =
                    format!("`{action}` is only imagined here, and what is asked after it is up to the world");
                let help = "`\\+`, `findall` and `forall` do no action: do it first, and then ask";
                Err(Error::fault_in(action, Diagnostic::error(message).help(help)))
            }
        }
    }

    fn knows(&mut self, formula: &Term, at: usize) -> Result<Term> {
        self.agreed(at, |world, point| {
            let mut answers = IndexSet::new();
            let flow = world.solve(&point.situation, formula, &mut Bindings::for_term(formula), &mut |bindings| {
                answers.insert(values(formula, bindings).canonical());
                if formula.is_ground() { STOP } else { GO_ON }
            });
            flow.map(|_| Term::list(answers)).map_err(|error| error.blaming(formula))
        })
    }

    /// With `is_any`, `step` is a variable that stands for each declared action.
    fn poss(&mut self, step: &Term, at: usize, is_imagined: bool, is_any: bool) -> Result<Term> {
        let action = step.literal_evaluated()?;
        let mut instances = Default::default();
        self.agreed(at, |world, point| {
            let situation = &point.situation;
            instances =
                by_instance(if is_any { world.possible(situation)? } else { world.transitions(situation, &action)? });
            Ok(instances.iter().map(|outcomes| outcomes[0].action.clone()).collect::<Vec<_>>())
        })?;
        let mut answers = Vec::new();
        for outcomes in instances {
            let done = outcomes[0].action.clone();
            let mut bindings = Bindings::for_term(step);
            let instance = bindings.import(&done);
            bindings.unify(&action, &instance);
            let mut answer =
                |id: usize| answers.push(Term::compound("t", [values(step, &bindings), Term::Int(id as i64)]));
            let outcomes = if at == self.present { outcomes } else { Default::default() };
            let next = |points| Reached { points, outcomes: outcomes.clone(), ..Reached::by(at, done.clone()) };
            if !is_imagined && at < self.present && self.reached[at + 1].action() == Some(&done) {
                answer(at + 1);
            } else if !is_imagined && self.splits {
                for point in foresee(&self.world, &self.reached[at].points, &done, self.world_moves)? {
                    answer(self.add(next(vec![point])));
                }
            } else {
                answer(self.add(next(Vec::new())));
            }
        }
        Ok(if let ([only], true) = (&answers[..], step.is_ground()) {
            only.args()[1].clone()
        } else {
            Term::list(answers)
        })
    }

    /// True if the task can be finished after some outcome of the last action: the agent cannot pick among them.
    fn completes(&mut self, relation: &Term, task: &Term, at: usize) -> Result<Term> {
        let Reached { step, starts_planning, .. } = &self.reached[at];
        let origin = step.clone().filter(|_| !starts_planning);
        let (before, action) = origin.map_or((at, None), |(before, action)| (before, Some(action)));
        for after in self.agreed(before, |world, point| world.foresee(&point.situation, action.as_ref()))? {
            let problem = Problem::new(task, after);
            let known = self.lookahead.lock().get(relation).and_then(|solved| solved.recall(&problem));
            match known {
                Some(true) => return Ok(Term::TRUE),
                Some(false) => {}
                None => {
                    return Err(self.stop(Retry::Unsolved { relation: relation.clone(), problem, wants_route: false }));
                }
            }
        }
        Ok(Term::FALSE)
    }

    /// The number of the situation after `sense_act`, if a step that has done at most one action can have led to no other.
    fn sensed(&mut self, at: usize) -> Result<Term> {
        let Reached { step, outcomes, .. } = &self.reached[at];
        if step.as_ref().is_some_and(|(before, _)| *before != self.present || outcomes.len() != 1) {
            return Ok(Term::FALSE);
        }
        Ok(Term::Int(self.add(Reached { is_turn: true, ..Reached::by(at, Term::Atom(sym::SENSE_ACT)) }) as i64))
    }

    /// True if to sense once more could change the situation. A live world that cannot say is waited for by `run`.
    fn restless(world: &World, Point { situation, .. }: &Point) -> Result<bool> {
        if world.require_lookahead().is_ok() {
            for transition in world.sensing(situation)? {
                if world.after(situation, &transition)? != *situation {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn route(&mut self, relation: &Term, tasks: &Term, at: usize) -> Result<Term> {
        self.reached[at].starts_planning = true;
        if !self.keeps_to_route {
            return Ok(Term::atom("any"));
        }
        let problem = Problem::new(tasks, self.agreed(at, |world, point| world.imagine(&point.situation))?);
        let known = self.lookahead.lock().get(relation).and_then(|solved| solved.recall_route(&problem));
        match known {
            Some(route) => Ok(list_apart(&route)),
            None => Err(self.stop(Retry::Unsolved { relation: relation.clone(), problem, wants_route: true })),
        }
    }

    /// A cycle that is run straight through gives the world no turn, so the world must have no use for one.
    fn pass_cycle(&mut self, cycle: &Term, at: usize) -> Result<Term> {
        let is_quiet = |world: &World, point: &Point| {
            Ok(!world.is_free() && world.exogenous(&world.imagine(&point.situation)?)?.is_empty())
        };
        if self.agreed(at, is_quiet)? {
            return Ok(Term::TRUE);
        }
        let message = format!("the cycle `{}` is reached within a condition, where the world has no turn", cycle.key());
        let help = "call it after the condition or the cut, and outside `once`, `choose`, `\\+` and `findall`";
        Err(Error::fault_in(cycle, Diagnostic::error(message).help(help)))
    }

    /// Where a derivation stands, for a search within a condition.
    fn place(&mut self, at: &Term) -> Result<Place> {
        let Term::Int(at) = *at else { return Err(Error::Internal(format!("`{at}` is no situation's number"))) };
        let at = at as usize;
        self.foresee(at)?;
        let way = std::iter::successors(Some(at), |&id| self.reached[id].parent());
        let (actions, past) = way.enumerate().find(|(_, id)| *id <= self.present).unwrap_or_default();
        let mut points = self.reached[at].points.clone();
        if actions == 0 {
            points[0] = points[0].imagined(&self.world)?;
        }
        Ok(Place { points, past, actions: past + actions, has_turned_off: actions > 0 && past < self.present })
    }

    fn search(&mut self, number: usize, request: &Term) -> Result<Term> {
        self.world.budget.check_states(self.searches[number].states())?;
        Ok(match request.named() {
            ("visit", [pending, at, Term::Int(depth)]) => {
                let place = self.place(at)?;
                Term::atom(self.searches[number].visit(pending, place, *depth as usize))
            }
            ("again", _) if !self.searches[number].restart() => Term::FALSE,
            ("again" | "queue", [pending, token]) => {
                let place = self.place(&token.args()[0])?;
                self.searches[number].queue(pending, token, place);
                Term::TRUE
            }
            _ => self.searches[number].next().unwrap_or(Term::FALSE),
        })
    }
}

impl Hooks for WorldHooks {
    fn keeps_numbers(question: &Term) -> bool {
        question.name() == Some("search")
    }

    fn answer(&mut self, question: &Term) -> Result<Term> {
        self.world.budget.check()?;
        match question.named() {
            ("knows", [formula, Term::Int(at)]) => self.knows(formula, *at as usize),
            (range @ ("poss" | "any"), [action, Term::Int(at), mode]) => {
                self.poss(action, *at as usize, mode.name() == Some("imagined"), range == "any")
            }
            ("tries", [after, Term::Int(more)]) => {
                let count = self.tries.entry(after.clone()).or_default();
                *count += more;
                Ok(Term::Int(*count))
            }
            ("goals", [Term::Int(at)]) => self.agreed(*at as usize, |_, point| Ok(point.delivered.clone())),
            (kind @ ("value" | "literal_value"), [term]) => {
                let value = if kind == "value" { term.evaluated()? } else { term.literal_evaluated()? };
                Ok(match term.is_ground() {
                    _ if value == *term => Term::TRUE,
                    true => Term::compound("g", [value]),
                    false => Term::compound("v", [values(term, &Bindings::for_term(term)), value]),
                })
            }
            ("sensed", [Term::Int(at)]) => self.sensed(*at as usize),
            ("restless", [Term::Int(at)]) => self.agreed(*at as usize, Self::restless).map(Term::truth),
            ("route", [relation, tasks, Term::Int(at)]) => self.route(relation, tasks, *at as usize),
            ("completes", [relation, task, Term::Int(at)]) => self.completes(relation, task, *at as usize),
            ("cycle", [cycle, Term::Int(at)]) => self.pass_cycle(cycle, *at as usize),
            ("search", []) => {
                self.searches.push(InnerSearch::default());
                Ok(Term::Int(self.searches.len() as i64 - 1))
            }
            ("search", [Term::Int(number), request]) => self.search(*number as usize, request),
            _ => Err(Error::Internal(format!("the engine has no hook for `{question}`"))),
        }
    }
}
