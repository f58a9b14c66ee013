//! An agent's intentions one at a time, for a search that leaves out the order of its cycle.

use super::super::actor::Actor;
use super::super::agenda::Id;
use super::intention::{Intention, Status};
use super::queues::Queues;
use crate::compile::jason::plans::PlanId;
use crate::term::Key;

/// Where in the program an intention stands. There are finitely many places, whatever the values are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    Event(Key),
    Step(PlanId, u32),
    /// After the action of that step.
    Acted(PlanId, u32),
}

impl Intention {
    fn place(&self) -> Option<Place> {
        match (&self.status, &self.top) {
            (Status::Posted(goal), _) => Some(Place::Event(goal.trigger.literal.key())),
            (Status::Ready, Some(top)) => Some(Place::Step(top.plan, top.step())),
            (Status::Acted(..), Some(top)) => Some(Place::Acted(top.plan, top.step())),
            _ => None,
        }
    }
}

impl Queues {
    /// The intentions that do not wait, each with its place.
    pub fn tasks(&self) -> impl Iterator<Item = (Id, Place)> {
        self.iter().filter_map(|intention| Some((intention.id, intention.place()?)))
    }

    /// True if an intention has been suspended, or shares its fate with others.
    pub fn is_entangled(&self) -> bool {
        self.iter().any(|intention| intention.is_suspended || !intention.forks.is_empty())
    }

    /// Takes the next step of one intention.
    pub fn advance(&mut self, id: Id, actor: &mut Actor) {
        let Some(intention) = self.take(id) else { return };
        match intention.status {
            Status::Posted(_) => _ = self.handle_event(intention, actor),
            Status::Acted(..) => self.hear_of_action(intention, actor),
            _ => self.execute(intention, actor),
        }
    }
}
