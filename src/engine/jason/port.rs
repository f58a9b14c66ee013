//! The seam between an agent and all else. A step reads through a [`Port`], and acts by giving it [`Command`]s.

use std::any::Any;

use super::agenda::Id;
use super::footprint::Touch;
use super::mind::Mind;
use super::records::Records;
use super::renaming::Renaming;
use crate::base::opaque::Opaque;
use crate::term::jason::Trigger;
use crate::term::jason::unknown::IdKind;
use crate::term::{Symbol, Term};
use crate::theory::world::{Situation, Transition};

pub(crate) trait Port {
    /// True if there is an alarm or a message.
    fn has_arrivals(&self) -> bool;

    fn next_alarm(&mut self) -> Option<Alarm>;

    fn next_message(&mut self) -> Option<Message>;

    fn find(&self, name: Symbol) -> Option<Address>;

    /// By address, each agent's name, or `None` where one has been killed.
    fn names(&self) -> Vec<Option<Symbol>>;

    /// The world as it is now.
    fn world(&self) -> &Situation;

    fn records(&self) -> &Records;

    fn records_mut(&mut self) -> &mut Records;

    /// The microseconds since the start, on the clock of a run or on the logical one.
    fn clock(&mut self) -> i64;

    /// Stops the timer of an intention's wait, and gives the milliseconds that were left.
    fn stop_timer(&mut self, id: Id) -> i64;

    /// One of `count` options. A run draws it, and a search tries each.
    fn choose(&mut self, count: usize) -> usize;

    /// In a search: one of some options that take long to find. Without them, it is given only if the step has come this
    /// way before.
    fn choose_among(&mut self, options: Option<Vec<Opaque>>) -> Option<Opaque>;

    /// A number of which nothing more is known yet. `origin` is the line that asks for it.
    fn unknown(&mut self, quantity: Quantity, origin: Symbol) -> Term;

    /// An id that occurs nowhere.
    fn fresh_id(&mut self, kind: IdKind) -> Term;

    fn emit(&mut self, command: Command);

    /// Hears, in a search, what the step does within its agent.
    fn touch(&self, touch: Touch);

    /// True if, since the last call, the step has read what may change while its agent does not.
    fn take_readings(&self) -> bool;

    /// All that the step can change through the port, as it is now.
    fn save(&self) -> Box<dyn Any>;

    fn restore(&mut self, saved: Box<dyn Any>);
}

/// Where an agent's mail goes, for as long as it lives.
pub(crate) type Address = usize;

/// A delay is in milliseconds.
pub(crate) enum Command {
    Send(Address, Message),
    /// The copies arrive in any order.
    SendToAll(Vec<Address>, Message),
    Do(Transition),
    SetTimer(i64, Alarm),
    /// Stops the timers of `.at`.
    CancelAppointments,
    /// A new agent, with its first events.
    Spawn(Box<Mind>, Vec<Trigger>),
    Kill {
        victim: Address,
        delay: i64,
    },
    Stop {
        delay: i64,
        is_failure: bool,
    },
    /// Makes the run a failure.
    Fail,
}

/// What comes to an agent besides its mail.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Alarm {
    Event(Trigger),
    /// An event of `.at`.
    Appointment(Trigger),
    /// The time of a `.wait` is up.
    Wake(Id),
    /// The time for the reply to a question is up.
    Overdue(Id),
    /// The beliefs have changed, so what is waited for may hold.
    Look,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Message {
    pub sender: Symbol,
    pub force: Symbol,
    /// With variables of its own.
    pub content: Term,
    /// `'$none'` if only the receiver can tell it, which then makes it up when it is needed.
    pub id: Term,
    /// The id of the message that it answers, or `'$none'`.
    pub reply_to: Term,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Quantity {
    /// A draw from 0 up to 1.
    Fraction,
    /// A whole number, from the first up to and with the second.
    Whole(i64, i64),
    /// A reading of a clock that has this many ticks to a second. It is no less than the readings before it.
    Time(i64),
}

impl Alarm {
    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        if let Self::Event(event) | Self::Appointment(event) = self {
            event.each_term(visit);
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        if let Self::Event(event) | Self::Appointment(event) = self {
            renaming.trigger(event);
        }
    }
}

impl Message {
    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        [&self.content, &self.id, &self.reply_to].into_iter().for_each(visit);
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        (self.sender, self.force) = (renaming.name(self.sender), renaming.name(self.force));
        [&mut self.content, &mut self.id, &mut self.reply_to].into_iter().for_each(|term| renaming.term(term));
    }
}
