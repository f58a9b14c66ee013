//! The system's end of an agent's port.

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;
use std::time::Instant;

use super::inquiry::Inquiry;
use super::society::{Bell, Order, Post, Society};
use crate::base::error::Error;
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::Id;
use crate::engine::jason::footprint::{Footprint, Touch};
use crate::engine::jason::mind::Mind;
use crate::engine::jason::port::{Address, Alarm, Command, Message, Port, Quantity};
use crate::engine::jason::records::Records;
use crate::engine::{Chooser, Purpose, Setup};
use crate::term::jason::spelling;
use crate::term::jason::unknown::IdKind;
use crate::term::{Symbol, Term};
use crate::theory::world::Situation;

/// Where the choices and the time of a step come from.
pub(super) enum Chance<'a> {
    /// With the time at which the clock read 0, unless it is simulated.
    Run(&'a mut Chooser, Option<Instant>),
    Search(&'a Inquiry<'a>),
}

impl Chance<'_> {
    #[inline]
    pub fn choose(&mut self, count: usize) -> usize {
        match self {
            Self::Run(chooser, _) => chooser.index(count),
            Self::Search(inquiry) => inquiry.choose(count),
        }
    }

    /// A choice that is up to Jason's threads. A run takes the first option.
    pub fn race(&self, count: usize) -> usize {
        if let Self::Search(inquiry) = self { inquiry.choose(count) } else { 0 }
    }

    /// Brings the clock of a run up to date.
    pub fn wind(&self, society: &mut Society) {
        if let Self::Run(_, Some(started)) = self {
            society.now = society.now.max(started.elapsed().as_micros() as i64);
        }
    }
}

/// What a step leaves to be done when the agent is no longer in hand.
#[derive(Default)]
pub(super) struct Aftermath {
    pub births: Vec<(Address, Mind)>,
    /// The messages that have arrived, if a property may ask about them.
    pub delivered: Option<Vec<(Address, Message)>>,
    pub fault: Option<Error>,
    /// True if even the first of several copies is left to a move of its own.
    pub defers_copies: bool,
    /// See [`Port::take_readings`].
    pub has_read: Cell<bool>,
}

/// See [`Port::save`].
struct Saved {
    society: Society,
    situation: Situation,
    births: Vec<(Address, Mind)>,
    delivered: Option<Vec<(Address, Message)>>,
    has_delivered: bool,
}

impl Aftermath {
    #[inline]
    pub fn has_news(&self) -> bool {
        self.fault.is_some() || !self.births.is_empty() || self.delivered.is_some()
    }
}

pub(super) struct Link<'a, 'c> {
    pub setup: &'a Setup,
    pub me: Address,
    pub society: &'a mut Society,
    pub situation: &'a mut Situation,
    pub chance: &'a mut Chance<'c>,
    pub aftermath: &'a mut Aftermath,
    /// False while the agent takes in only its alarms.
    pub takes_mail: bool,
    /// In a search a step delivers one message, and each further one is a move of its own.
    pub has_delivered: bool,
}

/// True if all that a step sets off is done by its end, as in a run that nothing watches and in the first release's searches.
pub(super) fn is_prompt(chance: &Chance, setup: &Setup) -> bool {
    !setup.shows_stages && (matches!(chance, Chance::Run(..)) || setup.purpose != Purpose::Search)
}

impl Link<'_, '_> {
    #[inline]
    fn deliver(&mut self, receiver: Address, message: Message) {
        if let Some(delivered) = &mut self.aftermath.delivered {
            delivered.push((receiver, message.clone()));
        }
        self.has_delivered = true;
        self.society.deliver(receiver, message);
    }

    fn post(&mut self, mut receivers: Vec<Address>, message: Message, is_to_all: bool) {
        if is_prompt(self.chance, self.setup) {
            return receivers.into_iter().for_each(|receiver| self.deliver(receiver, message.clone()));
        }
        let is_deferred = self.has_delivered || self.aftermath.defers_copies && receivers.len() > 1;
        if !is_deferred && !receivers.is_empty() {
            let first = receivers.remove(self.chance.race(receivers.len()));
            self.deliver(first, message.clone());
        }
        if !receivers.is_empty() {
            let is_broadcast = is_to_all && self.society.members[self.me].name == Some(message.sender);
            let (posts, sender) = (&mut self.society.posts, self.me);
            posts.insert(
                posts.partition_point(|post| post.sender <= sender),
                Post { sender, receivers, message, is_broadcast },
            );
        }
    }

    #[inline]
    fn note(&self, write: impl FnOnce(&mut Footprint)) {
        if let Chance::Search(inquiry) = &*self.chance {
            write(&mut inquiry.footprint.borrow_mut());
        }
    }

    /// The first release took a negative delay for none.
    fn delay(&self, milliseconds: i64) -> i64 {
        if self.setup.purpose.is_first_format() { milliseconds.max(0) } else { milliseconds }
    }
}

impl Port for Link<'_, '_> {
    fn has_arrivals(&self) -> bool {
        self.aftermath.has_read.set(true);
        let member = &self.society.members[self.me];
        !member.alarms.is_empty() || self.takes_mail && !member.mail.is_empty()
    }

    fn next_alarm(&mut self) -> Option<Alarm> {
        let alarms = &mut self.society.members[self.me].alarms;
        alarms.pop_front().or_else(|| {
            alarms.shrink_to(1);
            None
        })
    }

    fn next_message(&mut self) -> Option<Message> {
        self.society.members[self.me].mail.pop_front_if(|_| self.takes_mail)
    }

    fn find(&self, name: Symbol) -> Option<Address> {
        self.aftermath.has_read.set(true);
        self.society.address(name)
    }

    fn names(&self) -> Vec<Option<Symbol>> {
        self.aftermath.has_read.set(true);
        self.society.members.iter().map(|member| member.name).collect()
    }

    fn world(&self) -> &Situation {
        self.aftermath.has_read.set(true);
        self.note(|footprint| footprint.reads_world = true);
        self.situation
    }

    fn records(&self) -> &Records {
        self.aftermath.has_read.set(true);
        self.note(|footprint| footprint.reads_records = true);
        &self.society.records
    }

    fn records_mut(&mut self) -> &mut Records {
        self.aftermath.has_read.set(true);
        self.note(|footprint| footprint.reads_records = true);
        self.society.members[self.me].name.into_iter().for_each(|name| spelling::counts(&Term::Atom(name)));
        Arc::make_mut(&mut self.society.records)
    }

    fn clock(&mut self) -> i64 {
        self.aftermath.has_read.set(true);
        self.note(|footprint| footprint.reads_logical_clock = true);
        self.chance.wind(self.society);
        let passed = match self.chance {
            Chance::Run(..) => self.society.passed.unwrap_or(0),
            Chance::Search(_) => *self.society.passed.get_or_insert(0),
        };
        self.society.now + passed
    }

    fn stop_timer(&mut self, id: Id) -> i64 {
        if !self.society.timers.is_empty() {
            self.chance.wind(self.society);
        }
        self.society.stop_timer(self.me, id)
    }

    fn choose(&mut self, count: usize) -> usize {
        self.aftermath.has_read.set(true);
        self.chance.choose(count)
    }

    fn choose_among(&mut self, options: Option<Vec<Opaque>>) -> Option<Opaque> {
        self.aftermath.has_read.set(true);
        let Chance::Search(inquiry) = self.chance else { unreachable!("only a search leaves a value open") };
        inquiry.choose_among(options)
    }

    fn unknown(&mut self, quantity: Quantity, origin: Symbol) -> Term {
        self.aftermath.has_read.set(true);
        let Chance::Search(inquiry) = self.chance else { unreachable!("only a search leaves a value open") };
        inquiry.unknowns.borrow_mut().add(quantity, origin)
    }

    fn fresh_id(&mut self, kind: IdKind) -> Term {
        match (&*self.chance, &mut self.society.rota) {
            _ if kind == IdKind::Message && self.setup.purpose.is_first_format() => {
                Term::compound("mid", [Term::Int(0)])
            }
            (Chance::Search(inquiry), _) => kind.id(inquiry.fresh_number(self.me)),
            (Chance::Run(..), rota) => {
                let last = &mut rota.get_or_insert_default().last_message;
                *last += 1;
                kind.id(*last)
            }
        }
    }

    fn touch(&self, touch: Touch) {
        self.note(|footprint| footprint.add(touch));
    }

    fn take_readings(&self) -> bool {
        self.aftermath.has_read.take()
    }

    fn save(&self) -> Box<dyn Any> {
        let (society, situation) = (self.society.clone(), self.situation.clone());
        let (births, delivered) = (self.aftermath.births.clone(), self.aftermath.delivered.clone());
        Box::new(Saved { society, situation, births, delivered, has_delivered: self.has_delivered })
    }

    fn restore(&mut self, saved: Box<dyn Any>) {
        let Ok(saved) = saved.downcast::<Saved>() else { unreachable!("a port restores what it has saved") };
        (*self.society, *self.situation, self.has_delivered) = (saved.society, saved.situation, saved.has_delivered);
        (self.aftermath.births, self.aftermath.delivered) = (saved.births, saved.delivered);
    }

    fn emit(&mut self, command: Command) {
        match command {
            Command::Stop { delay: 0, .. } => self.note(|footprint| footprint.stops = true),
            Command::Stop { .. } | Command::Spawn(..) | Command::Kill { .. } => {
                self.note(|footprint| footprint.is_global = true);
                self.setup.coverage.tell_apart_where(|_| true);
            }
            _ => {}
        }
        match command {
            Command::Send(receiver, message) if !self.has_delivered || is_prompt(self.chance, self.setup) => {
                self.deliver(receiver, message);
            }
            Command::Send(receiver, message) => self.post(vec![receiver], message, false),
            Command::SendToAll(receivers, message) => self.post(receivers, message, true),
            Command::Do(transition) => {
                let done = self.setup.world.apply(self.situation, &transition);
                self.aftermath.fault = self.aftermath.fault.take().or(done.err());
            }
            Command::SetTimer(delay, alarm) => {
                self.chance.wind(self.society);
                self.society.set_timer(delay, self.me, Bell::Alarm(alarm));
            }
            Command::CancelAppointments => {
                let is_appointment = |bell: &Bell| matches!(bell, Bell::Alarm(Alarm::Appointment(_)));
                self.society.timers.retain(|timer| timer.agent != self.me || !is_appointment(&timer.bell));
            }
            Command::Spawn(mind, events) => {
                let address = self.society.enrol(mind.name);
                events.into_iter().for_each(|event| self.society.alert(address, Alarm::Event(event)));
                self.aftermath.births.push((address, *mind));
            }
            Command::Kill { victim, delay } => {
                self.society.give_order(Order::Kill { victim, delay: self.delay(delay) })
            }
            Command::Stop { delay, is_failure } => {
                if !std::mem::replace(&mut self.society.is_stopping, true) || self.setup.purpose.is_first_format() {
                    self.society.give_order(Order::Stop { delay: self.delay(delay), is_failure, warned: Vec::new() });
                }
            }
            Command::Fail => self.society.has_failed = true,
        }
    }
}
