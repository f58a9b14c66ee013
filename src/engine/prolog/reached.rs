//! The situations that one job goes through. Prolog sees each as its number.
//!
//! No action is done within a job, so what follows one is only foreseen: it is every situation that the agent
//! must reckon with, whichever world is the actual one.

use indexmap::IndexSet;

use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::term::{Bindings, Term, sym};
use crate::theory::world::{Situation, Transition, Transitions, World};

/// The most situations that an action and the world's turn after it may lead to.
const MAX_FORESEEN: usize = 10_000;

/// A situation, and what `knows(goals(E))` gives there.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub situation: Situation,
    pub delivered: Term,
}

/// An action that the pending goals have done already.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Done {
    pub before: Point,
    pub action: Term,
    /// The choices that led to it, as `ways.rs` marks them.
    pub marks: Vec<Term>,
}

#[derive(Default)]
pub(super) struct Reached {
    /// What it may be; empty until that is asked.
    pub points: Vec<Point>,
    /// The one before it, and the action between the two. The job's first has none.
    pub step: Option<(usize, Term)>,
    /// The ways in which that action can go, if it is the next to be done.
    pub outcomes: Transitions,
    /// True if it stands for the world's turn, in which nothing can happen but that events are delivered.
    pub is_turn: bool,
    /// A planning step starts here, so the action that led here is past.
    pub starts_planning: bool,
}

impl Reached {
    pub fn by(parent: usize, action: Term) -> Self {
        Self { step: Some((parent, action)), ..Self::default() }
    }

    pub fn parent(&self) -> Option<usize> {
        self.step.as_ref().map(|(parent, _)| *parent)
    }

    pub fn action(&self) -> Option<&Term> {
        self.step.as_ref().map(|(_, action)| action)
    }
}

impl Point {
    pub fn after(world: &World, situation: &Situation, transition: &Transition) -> Result<Self> {
        let mut situation = world.after(situation, transition)?;
        let senses = transition.action == Term::Atom(sym::SENSE_ACT);
        let delivered = if senses { list_apart(&std::mem::take(&mut situation.events)) } else { Term::NIL };
        Ok(Self { situation, delivered })
    }

    pub fn imagined(&self, world: &World) -> Result<Self> {
        let situation = Situation { events: self.situation.events.clone(), ..world.imagine(&self.situation)? };
        Ok(Self { situation, delivered: self.delivered.clone() })
    }
}

/// Where a ground action may lead from any of `points`. With `world_moves`, exogenous actions may follow it.
pub(super) fn foresee(world: &World, points: &[Point], action: &Term, world_moves: bool) -> Result<Vec<Point>> {
    let mut found = IndexSet::new();
    for point in points {
        let before = point.imagined(world)?.situation;
        for transition in world.transitions(&before, action)? {
            found.insert(Point::after(world, &before, &transition)?.imagined(world)?);
        }
    }
    if world_moves && world.is_free() {
        let why = format!("a condition looks past `{action}`, in a world that is free to change");
        return Err(Limit::Uncovered(why.into()).into());
    }
    let mut done = 0;
    while world_moves && let Some(Point { situation, delivered }) = found.get_index(done).cloned() {
        world.budget.check()?;
        if found.len() > MAX_FORESEEN {
            let why = format!("a condition looks past `{action}`, which may lead to over {MAX_FORESEEN} situations");
            return Err(Limit::Step(why.into()).into());
        }
        for transition in world.exogenous(&situation)? {
            let situation = world.after(&situation, &transition)?;
            found.insert(Point { situation, delivered: delivered.clone() }.imagined(world)?);
        }
        done += 1;
    }
    Ok(found.into_iter().collect())
}

/// A list of terms whose variables are kept apart.
pub(super) fn list_apart(terms: &[Term]) -> Term {
    let mut bindings = Bindings::default();
    Term::list(terms.iter().map(|term| bindings.import(term)))
}
