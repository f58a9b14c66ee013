//! Engines whose mind is a multiset of desires and intentions, each of which steps by itself.
//! A proof then keeps a state as a few numbers, and remembers each task's steps.

use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::base::source::Span;
use crate::term::Term;
use crate::theory::footprint::Footprint;
use crate::theory::world::Situation;

/// A mind, taken apart.
#[derive(Default)]
pub(crate) struct Parts {
    pub tasks: Vec<Opaque>,
    /// An intention has been dropped unfinished.
    pub failed: bool,
    /// The last move, that of an agent that has succeeded, has been made.
    pub ended: bool,
}

/// One thing that may become of a task.
pub(crate) struct TaskStep {
    /// The action that shows in traces.
    pub action: Option<Term>,
    /// The situation afterwards, with any events that the step raises.
    pub situation: Situation,
    pub task: Option<Opaque>,
    pub fails: bool,
    /// For a tally: the plan that it chooses, or the step that it does.
    pub places: Vec<Span>,
}

/// What a task may read and write.
pub(crate) struct Reach {
    pub next_step: Footprint,
    pub ever: Footprint,
}

/// A cycle selects a desire if there is one, lets an intention step, and then reviews every intention.
/// Every choice is open. The review comes after the world's turn.
pub(crate) trait Tasks: Sync {
    fn split(&self, mind: &Opaque) -> Parts;

    fn join(&self, parts: Parts) -> Opaque;

    /// The task for an event; `None` if that depends on the other tasks.
    fn adopt(&self, event: &Term) -> Option<Opaque>;

    fn is_desire(&self, _task: &Opaque) -> bool {
        false
    }

    /// The intentions that a desire may become, or the steps of an intention.
    fn steps(&self, task: &Opaque, situation: &Situation) -> Result<Vec<TaskStep>>;

    /// False if a review never changes anything.
    fn reviews(&self) -> bool {
        false
    }

    /// What may become of an intention at the end of a cycle.
    fn review(&self, _task: &Opaque, _situation: &Situation) -> Result<Vec<TaskStep>> {
        Ok(Vec::new())
    }

    /// `None` if the engine cannot tell.
    fn reach(&self, _task: &Opaque) -> Option<Reach> {
        None
    }
}

impl TaskStep {
    pub fn silent(task: Opaque, situation: &Situation) -> Self {
        Self { action: None, situation: situation.clone(), task: Some(task), fails: false, places: Vec::new() }
    }
}
