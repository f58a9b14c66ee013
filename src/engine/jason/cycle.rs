//! What each of the two reasoning cycles gives to a system of agents.

use std::hash::Hash;
use std::ops::RangeInclusive;

use super::actor::Actor;
use super::agenda::{Agenda, Id};
use crate::compile::jason::plans::PlanId;
use crate::term::Term;
use crate::term::jason::unknown::Terms;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Takes in the alarms and one message.
    Sense,
    /// Finds a plan for one event.
    Deliberate,
    /// Hears how one action went, and does one step.
    Act,
}

pub(crate) trait Reasoner: Sized + Send + Sync + 'static {
    type Circumstance: Circumstance;
    /// True if a run may take hundreds of cycles between looks at the limits.
    const IS_QUICK: bool;

    /// Takes these stages of one cycle. What must end the run is left in `actor.scratch.fatal`.
    fn cycle(&self, circumstance: &mut Self::Circumstance, stages: RangeInclusive<Stage>, actor: &mut Actor);

    /// True if the user has changed the cycle. It may then turn on any belief, and keep any intention waiting.
    fn is_variant(&self) -> bool {
        false
    }

    /// The same under Jason's selection rule, if that may give runs which this one's rule does not.
    fn in_turn(&self) -> Option<Self> {
        None
    }
}

/// An agent's events and intentions, in a reasoner's own form.
pub(crate) trait Circumstance: Agenda + Clone + Default + Eq + Hash + Send + Sync + 'static {
    /// True if an event may be selected.
    fn can_deliberate(&self) -> bool;

    /// True if an intention may be selected, or an action has ended.
    fn can_act(&self) -> bool;

    /// True if a cycle would do something, even with nothing new from outside.
    #[inline]
    fn can_move(&self) -> bool {
        self.can_act() || self.can_deliberate()
    }

    /// The numbers of its intentions and their forks.
    fn ids(&self) -> Vec<Id>;

    /// Calls `visit` on the terms that it holds.
    fn each_term(&self, which: Terms, visit: &mut dyn FnMut(&Term));

    /// Calls `visit` on each plan whose code it holds by number.
    fn each_plan(&self, visit: &mut dyn FnMut(PlanId));
}
