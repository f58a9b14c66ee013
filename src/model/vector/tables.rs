//! The parts that states are made of, each under its number.

use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::mail::{Mailboxes, Sources};
use super::state::{SeatNumbers, State};
use super::steps::Steps;
use super::truths::{Reading, Truths};
use super::usage::{Agents, Usage, only};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::Id;
use crate::engine::jason::native::Place;
use crate::engine::jason::records::Records;
use crate::engine::{Config, Detail, Purpose, Stepper, Turn};
use crate::model::intern::{Interner, Table};
use crate::model::latest::Latest;
use crate::model::observer::Observer;
use crate::system::Unknowns;
use crate::system::parts::{Commons, NativeSystem, Outline, Own, Seat, Shared};
use crate::term::Term;
use crate::term::jason::unknown::Terms;
use crate::theory::world::Situation;

/// To copy this many intentions takes about as long as a step.
const TASKS_PER_ASKING: usize = 8;

/// A loose agent may pile up events that its cycle would have handled. One with more than this gets its cycle back.
const MOST_LOOSE_TASKS: usize = 128;

/// Several models may share them, and so what is learnt.
pub(crate) struct Tables<'a> {
    pub(super) stepper: &'a dyn Stepper,
    /// The same engine, if its states can be cut up by agent.
    pub(super) system: Option<&'a NativeSystem>,
    pub(super) observer: &'a Observer<'a>,
    pub(super) detail: Detail,
    starts: OnceLock<Vec<Config>>,
    minds: Interner<Opaque>,
    pub(super) commons: Interner<Commons>,
    /// Configurations with `no_mind`, which know whether the order of beliefs counts.
    situations: Table<Config, Scenery>,
    no_mind: Opaque,
    /// The theory's states.
    pub(super) sights: Interner<Option<Opaque>>,
    pub(super) records: Interner<Arc<Records>>,
    pub(super) unknowns: Interner<Unknowns>,
    pub(super) owns: Table<Own, Portrait>,
    pub(super) mailboxes: Mailboxes,
    pub(super) actions: Interner<Term>,
    pub(super) movers: Interner<Opaque>,
    pub(super) steps: Steps,
    pub(super) truths: Truths<'a>,
    pub(super) usage: Usage,
    /// What has taken time besides new parts: the edges that the engine has made on whole states, and large parts.
    pub(super) bulk: AtomicUsize,
}

/// What is known of a situation.
pub(super) struct Scenery {
    /// The number of its theory's state.
    pub sight: u32,
    is_quiet: OnceLock<bool>,
}

/// What is known of an [`Own`].
pub(super) struct Portrait {
    pub outline: Outline,
    pub timers: u32,
    pub is_sending: bool,
    /// Of what it is sending.
    pub receivers: Agents,
    /// Its steps read its whole mailbox.
    pub has_sleep_plans: bool,
    pub tasks: Box<[(Id, Place)]>,
    pub sources: Sources,
    pub held_up: Box<[u32]>,
    /// The atoms that are true of it, where nothing else bears on them.
    pub reading: OnceLock<Option<Reading>>,
}

impl<'a> Tables<'a> {
    /// `with_movers` is for fairness.
    pub fn new(stepper: &'a dyn Stepper, observer: &'a Observer, with_movers: bool) -> Arc<Self> {
        let system = native_system(stepper);
        let (minds, commons, situations, sights, records, unknowns, owns, actions, movers, steps) = Default::default();
        let tables = Self {
            stepper,
            system,
            observer,
            detail: Detail {
                movers: with_movers,
                messages: observer.latest.sees_messages(),
                notes: stepper.setup().tally.is_some(),
            },
            starts: OnceLock::new(),
            minds,
            commons,
            situations,
            no_mind: Opaque::new(()),
            sights,
            records,
            unknowns,
            owns,
            mailboxes: Mailboxes::new(),
            actions,
            movers,
            steps,
            truths: Truths::new(observer, stepper.world()),
            usage: Usage::default(),
            bulk: AtomicUsize::new(0),
        };
        // Each is the first of its table, and so gets the number `NOTHING`.
        tables.sights.number(None);
        tables.unknowns.number(Unknowns::default());
        if stepper.world().is_free() {
            tables.usage.note_unruly();
        }
        Arc::new(tables)
    }

    /// About how often the engine has been asked, by a count that does not depend on the threads.
    pub fn asked(&self) -> usize {
        self.owns.len() + self.situations.len() + self.bulk.load(Relaxed)
    }

    /// The initial configurations. `prepare` sees them before any part is numbered.
    pub(super) fn starts(&self, prepare: impl FnOnce(&[Config])) -> Result<&[Config]> {
        if self.starts.get().is_none() {
            let starts = self.stepper.initial()?;
            prepare(self.starts.get_or_init(|| starts));
        }
        Ok(self.starts.wait())
    }

    pub(super) fn number_situation(&self, situation: Situation) -> u32 {
        self.situations.number(Config { mind: self.no_mind.clone(), situation, turn: Turn::Agent }, |config| Scenery {
            sight: self.sights.number(config.situation.state.clone()),
            is_quiet: OnceLock::new(),
        })
    }

    pub(super) fn situation(&self, number: u32) -> &Situation {
        &self.situations.key(number).situation
    }

    #[inline]
    pub(super) fn sight(&self, situation: u32) -> u32 {
        self.situations[situation].sight
    }

    /// True if nothing can happen in the world's turn.
    #[inline]
    pub(super) fn is_quiet(&self, situation: u32) -> Result<bool> {
        let known = &self.situations[situation].is_quiet;
        match known.get() {
            Some(&is_quiet) => Ok(is_quiet),
            None => self.stepper.is_quiet(self.situation(situation)).map(|is_quiet| *known.get_or_init(|| is_quiet)),
        }
    }

    pub(super) fn number_own(&self, system: &NativeSystem, own: Own, me: usize, commons: &Commons) -> u32 {
        self.owns.number(own, |own| {
            let (mut sources, coverage) = (Sources::default(), &self.stepper.setup().coverage);
            let which = if coverage.watches_names() { Terms::All } else { Terms::Open };
            let tasks: Box<[_]> = own.tasks().collect();
            self.bulk.fetch_add(tasks.len() / TASKS_PER_ASKING, Relaxed);
            let outline = system.outline(own, me, commons, which, &mut |term| sources.add(term, coverage));
            system.each_plan_term(own, &mut |term| coverage.tell_apart(term));
            self.usage.note(me, |conduct| {
                conduct.is_entangled |= own.is_entangled();
                conduct.needs_cycle |= own.has_atomic() || tasks.len() > MOST_LOOSE_TASKS;
                conduct.percepts.extend(system.runtime().watched(own.mind()).map(|literal| literal.canonical()));
            });
            Portrait {
                outline,
                timers: own.timers() as u32,
                is_sending: own.is_sending(),
                receivers: own.receivers().fold(0, |receivers, receiver| receivers | only(receiver)),
                has_sleep_plans: own.mind().library.has_sleep_plans,
                tasks,
                sources,
                held_up: self
                    .detail
                    .movers
                    .then(|| own.held_up())
                    .into_iter()
                    .flatten()
                    .map(|mover| self.movers.number(mover))
                    .collect(),
                reading: OnceLock::new(),
            }
        })
    }

    pub(super) fn encode(&self, Config { mind, situation, turn }: Config, latest: Latest) -> State {
        let (situation, is_worlds_turn) = (self.number_situation(situation), turn == Turn::World);
        let Some(system) = self.system else {
            return State { latest, is_worlds_turn, commons: self.minds.number(mind), situation, ..State::default() };
        };
        let (Shared { commons, records, unknowns, has_failed }, seats) = system.split(&mind);
        let coverage = &self.stepper.setup().coverage;
        let number_seat = |(me, Seat { own, mail, seen, phase })| SeatNumbers {
            own: self.number_own(system, own, me, &commons),
            mail: self.mailboxes.number(mail, coverage),
            seen: self.sights.number(seen),
            phase,
        };
        let seats = seats.into_iter().enumerate().map(number_seat).collect();
        let (records, unknowns) = (self.records.number(records), self.unknowns.number(unknowns));
        let commons = self.commons.number(commons);
        State { latest, is_worlds_turn, has_failed, commons, situation, records, unknowns, seats }
    }

    pub(super) fn decode(&self, state: &State) -> Config {
        let mind = match self.system {
            None => self.minds[state.commons].clone(),
            Some(system) => system.join(self.shared(state), state.seats.iter().map(|seat| self.seat(*seat))),
        };
        let turn = if state.is_worlds_turn { Turn::World } else { Turn::Agent };
        Config { mind, situation: self.situation(state.situation).clone(), turn }
    }

    pub(super) fn shared(&self, state: &State) -> Shared {
        Shared {
            commons: self.commons[state.commons].clone(),
            records: self.records[state.records].clone(),
            unknowns: self.unknowns[state.unknowns].clone(),
            has_failed: state.has_failed,
        }
    }

    pub(super) fn seat(&self, SeatNumbers { own, mail, seen, phase }: SeatNumbers) -> Seat {
        let mail = self.mailboxes.messages(mail).into_iter().map(|message| self.mailboxes.message(message).clone());
        Seat { own: self.owns.key(own).clone(), mail: mail.collect(), seen: self.sights[seen].clone(), phase }
    }

    /// The open values of each part of a state.
    pub(super) fn sources(&self, state: &State) -> impl Iterator<Item = &Sources> {
        state.seats.iter().flat_map(|seat| [&self.owns[seat.own].sources, self.mailboxes.sources(seat.mail)])
    }
}

/// The engine as a system of Jason agents, if it is the native one in a search.
pub(crate) fn native_system(stepper: &dyn Stepper) -> Option<&NativeSystem> {
    (stepper as &dyn Any).downcast_ref().filter(|_| stepper.setup().purpose == Purpose::Search)
}
