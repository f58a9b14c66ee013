//! The Rust side of `knows/1` and `do/1`.

use std::sync::Arc;

use indexmap::IndexSet;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::reached::{Done, Point, Reached, Scripted, foresee, list_apart};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::lookahead::{Lookahead, Problem};
use crate::scryer::Hooks;
use crate::term::{Bindings, Term, sym};
use crate::theory::logic::{GO_ON, STOP};
use crate::theory::world::{Situation, World, by_instance};

/// What lookahead has solved, by the relation that refines the tasks.
pub(super) type Lookaheads = Arc<Mutex<FxHashMap<Term, Lookahead>>>;

/// A run that a goal of a query stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Run {
    pub actions: Vec<Term>,
    /// The values of the goal's variables.
    pub answer: Term,
    pub end: Situation,
}

/// Gives a goal's run by its position, from a situation or else from the initial ones.
/// Unless the flag is set, runs that end alike count as one.
pub(super) type NthRun = Box<dyn FnMut(&Term, Option<&Situation>, bool, usize) -> Result<Option<Run>>>;

/// Where a job starts, and how it looks ahead.
#[derive(Clone, Copy)]
pub(super) struct Outset<'a> {
    pub present: &'a Point,
    pub past: &'a [Done],
    /// True if the world has its turn after each action.
    pub world_moves: bool,
    /// True if `do/1` has an answer for each situation that may follow, and not one for them all.
    pub splits: bool,
    /// True if the job starts a query.
    pub is_first: bool,
}

pub(super) struct WorldHooks {
    world: World,
    lookahead: Lookaheads,
    /// True if `route/3` gives one solution to keep to.
    keeps_to_route: bool,
    nth_run: Option<NthRun>,
    pub reached: Vec<Reached>,
    /// The number of the present situation. Those before it are past.
    present: usize,
    world_moves: bool,
    splits: bool,
    /// True while nothing that the query has found depends on the situation that it is in.
    is_first: bool,
    /// How often the job has tried to act, by the situation and the marks.
    tries: FxHashMap<Term, i64>,
    pub retry: Option<Retry>,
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

fn truth(value: bool) -> Term {
    if value { Term::TRUE } else { Term::FALSE }
}

impl WorldHooks {
    pub fn new(world: World, lookahead: Lookaheads, keeps_to_route: bool, nth_run: Option<NthRun>) -> Self {
        let (reached, present, world_moves, splits, is_first, tries, retry) = Default::default();
        Self {
            world,
            lookahead,
            keeps_to_route,
            nth_run,
            reached,
            present,
            world_moves,
            splits,
            is_first,
            tries,
            retry,
        }
    }

    pub fn begin(&mut self, Outset { present, past, world_moves, splits, is_first }: Outset) {
        let steps = past.iter().enumerate().map(|(at, done)| Reached::by(at, done.action.clone()));
        let points = past.iter().map(|done| &done.before).chain([present]);
        let at = |(reached, point): (Reached, &Point)| Reached { points: vec![point.clone()], ..reached };
        self.reached = [Reached::default()].into_iter().chain(steps).zip(points).map(at).collect();
        self.tries.clear();
        (self.present, self.world_moves, self.splits, self.is_first) = (past.len(), world_moves, splits, is_first);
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

    /// Works out what the situation may be. The one before it has been asked whether the action is possible.
    fn foresee(&mut self, at: usize) -> Result<()> {
        if let Reached { points, parent: Some(parent), script, .. } = &self.reached[at]
            && points.is_empty()
        {
            let before = &self.reached[*parent].points;
            self.reached[at].points = foresee(&self.world, before, &script[0].action, self.world_moves)?;
        }
        Ok(())
    }

    /// The answer to a question, which must be the same whatever the situation turns out to be.
    fn agreed<T: PartialEq>(&mut self, at: usize, mut ask: impl FnMut(&World, &Point) -> Result<T>) -> Result<T> {
        self.is_first &= at != 0;
        self.foresee(at)?;
        let Reached { points, script, .. } = &self.reached[at];
        let mut answers = points.iter().map(|point| ask(&self.world, point));
        let unknown = || Error::fault("the theory allows an action that is not known to be possible");
        let first = answers.next().ok_or_else(unknown)??;
        match answers.find(|answer| answer.as_ref().ok() != Some(&first)).transpose()? {
            None => Ok(first),
            Some(_) if !self.splits => Err(self.stop(Retry::Split)),
            Some(_) => {
                let action = &script[0].action;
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

    fn poss(&mut self, step: &Term, at: usize, is_imagined: bool) -> Result<Term> {
        let action = step.literal_evaluated()?;
        let mut instances = Default::default();
        self.agreed(at, |world, point| {
            instances = by_instance(world.transitions(&point.situation, &action)?);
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
            if !is_imagined && at < self.present && self.reached[at + 1].script[0].action == done {
                answer(at + 1);
            } else if !is_imagined && self.splits {
                for point in foresee(&self.world, &self.reached[at].points, &done, self.world_moves)? {
                    answer(self.add(next(vec![point])));
                }
            } else {
                answer(self.add(next(Vec::new())));
            }
        }
        Ok(Term::list(answers))
    }

    /// True if the task can be finished after some outcome of the last action: the agent cannot pick among them.
    fn completes(&mut self, relation: &Term, task: &Term, at: usize) -> Result<Term> {
        let Reached { parent, script, starts_planning, .. } = &self.reached[at];
        let origin = parent.filter(|_| !starts_planning).map(|before| (before, script[0].action.clone()));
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
        let is_quiet =
            |world: &World, point: &Point| Ok(world.exogenous(&world.imagine(&point.situation)?)?.is_empty());
        if self.agreed(at, is_quiet)? {
            return Ok(Term::TRUE);
        }
        let message = format!("the cycle `{}` is reached within a condition, where the world has no turn", cycle.key());
        let help = "call it after the condition or the cut, and outside `once`, `choose`, `\\+` and `findall`";
        Err(Error::fault_in(cycle, Diagnostic::error(message).help(help)))
    }

    fn run(&mut self, goal: &Term, at: usize, lists_each: bool, position: usize) -> Result<Term> {
        // A query is about all runs, whichever world it starts in and whatever that does first.
        let is_first = self.is_first && at == 0;
        let start = if is_first { None } else { Some(self.agreed(at, |_, point| Ok(point.situation.clone()))?) };
        let nth_run = self.nth_run.as_mut().ok_or_else(|| Error::Internal("only a query has runs".into()))?;
        let Some(Run { actions, answer, end }) = nth_run(goal, start.as_ref(), lists_each, position)? else {
            return Ok(Term::FALSE);
        };
        // Silent steps too may have changed the situation.
        let actions = actions.into_iter().chain([Term::Atom(sym::SENSE_ACT)]);
        let script = actions.map(|action| Scripted { action, after: Some(end.clone()) }).collect();
        let points = vec![Point { situation: end, delivered: Term::NIL }];
        let is_missed = is_first && !self.world.initial()?.contains(&self.reached[0].points[0].situation);
        let reached =
            Reached { points, parent: Some(at), script, starts_planning: true, is_missed, ..Reached::default() };
        let id = self.add(reached);
        Ok(Term::compound("r", [answer, Term::Int(id as i64)]))
    }
}

impl Hooks for WorldHooks {
    fn answer(&mut self, question: &Term) -> Result<Term> {
        self.world.budget.check()?;
        match question.named() {
            ("knows", [formula, Term::Int(at)]) => self.knows(formula, *at as usize),
            ("poss", [action, Term::Int(at), mode]) => {
                self.poss(action, *at as usize, matches!(mode.name(), Some("negated" | "listed")))
            }
            ("tries", [after, Term::Int(more)]) => {
                let count = self.tries.entry(after.clone()).or_default();
                *count += more;
                Ok(Term::Int(*count))
            }
            ("goals", [Term::Int(at)]) => self.agreed(*at as usize, |_, point| Ok(point.delivered.clone())),
            (kind @ ("value" | "literal_value"), [term]) => {
                let value = if kind == "value" { term.evaluated()? } else { term.literal_evaluated()? };
                Ok(Term::compound("v", [values(term, &Bindings::for_term(term)), value]))
            }
            ("restless", [Term::Int(at)]) => self.agreed(*at as usize, Self::restless).map(truth),
            ("route", [relation, tasks, Term::Int(at)]) => self.route(relation, tasks, *at as usize),
            ("completes", [relation, task, Term::Int(at)]) => self.completes(relation, task, *at as usize),
            ("cycle", [cycle, Term::Int(at)]) => self.pass_cycle(cycle, *at as usize),
            ("run", [goal, Term::Int(at), mode, Term::Int(position)]) => {
                self.run(goal, *at as usize, mode.name() == Some("listed"), *position as usize)
            }
            _ => Err(Error::Internal(format!("the engine has no hook for `{question}`"))),
        }
    }
}
