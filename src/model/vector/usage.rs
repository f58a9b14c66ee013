//! What each agent has been seen to do. It only grows, and a reduction is sound once it has stopped growing.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::steps::{Attempt, Effect};
use super::tables::Tables;
use super::truths::Reading;
use crate::engine::Assumption;
use crate::engine::jason::footprint::Footprint;
use crate::engine::jason::native::Place;
use crate::system::local::LocalMove;
use crate::system::phase::Part;
use crate::term::Term;
use crate::term::jason::Predicate;

/// A set of agents, a bit for each address.
pub(super) type Agents = u128;

/// The ids of more agents would overlap.
pub(super) const MOST_AGENTS: usize = 100;

#[inline]
pub(super) fn only(agent: usize) -> Agents {
    1 << agent.min(MOST_AGENTS)
}

#[inline]
pub(super) fn each(mut agents: Agents) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (agents != 0).then(|| agents.trailing_zeros() as usize);
        agents &= agents.wrapping_sub(1);
        first
    })
}

pub(super) type Predicates = FxHashSet<Predicate>;

/// True if a step that touches `predicate` may touch one of these.
pub(super) fn meets(predicate: &Predicate, others: &Predicates) -> bool {
    others.contains(predicate) || others.iter().any(|other| predicate.is_open() || other.is_open())
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Conduct {
    pub reads: Predicates,
    pub writes: Predicates,
    /// The same for the steps that take in a message.
    pub mail_reads: Predicates,
    pub mail_writes: Predicates,
    /// What the property reads, but for its filters.
    pub observed: Predicates,
    /// What its filters read, each with their atoms.
    pub filtered: FxHashMap<Predicate, Reading>,
    /// What it asks of the theory.
    pub percepts: FxHashSet<Term>,
    /// True if its intentions look at each other, wait for each other, or change each other.
    pub is_entangled: bool,
    /// True if it matters which steps its cycle takes together, as with an atomic plan.
    pub needs_cycle: bool,
    /// True if the property can tell when it takes in a message.
    pub has_visible_mail: bool,
    pub receivers: Agents,
    /// Those whose percepts its actions change.
    pub disturbed: Agents,
    /// A bit for each [`Resource`].
    pub uses: u32,
}

/// What several agents may read or write.
#[derive(Clone, Copy)]
pub(super) enum Resource {
    ReadsWorld,
    WritesWorld,
    ReadsRecords,
    WritesRecords,
    ReadsClock,
    Stops,
    /// It may bear on any step: it makes or kills an agent, or lets the logical clock go on.
    Global,
}

impl Resource {
    pub const COUNT: usize = Self::Global as usize + 1;
}

impl Conduct {
    pub fn merge(&mut self, other: &Self) {
        self.reads.extend(&other.reads);
        self.writes.extend(&other.writes);
        self.mail_reads.extend(&other.mail_reads);
        self.mail_writes.extend(&other.mail_writes);
        self.observed.extend(&other.observed);
        other.filtered.iter().for_each(|(predicate, atoms)| *self.filtered.entry(*predicate).or_default() |= atoms);
        self.percepts.extend(other.percepts.iter().cloned());
        self.is_entangled |= other.is_entangled;
        self.needs_cycle |= other.needs_cycle;
        self.has_visible_mail |= other.has_visible_mail;
        self.receivers |= other.receivers;
        self.disturbed |= other.disturbed;
        self.uses |= other.uses;
    }
}

#[derive(Default)]
pub(super) struct Usage {
    /// By address.
    agents: Mutex<Vec<Conduct>>,
    /// True once a state has had edges that are no agent's local steps, such as those of a world that acts.
    is_unruly: AtomicBool,
}

impl Usage {
    pub fn note(&self, agent: usize, write: impl FnOnce(&mut Conduct)) {
        if agent >= MOST_AGENTS {
            return self.note_unruly();
        }
        let mut agents = self.agents.lock();
        let count = agents.len().max(agent + 1);
        agents.resize_with(count, Conduct::default);
        write(&mut agents[agent]);
    }

    pub fn note_unruly(&self) {
        if !self.is_unruly() {
            self.is_unruly.store(true, Relaxed);
        }
    }

    pub fn is_unruly(&self) -> bool {
        self.is_unruly.load(Relaxed)
    }

    pub fn agents(&self) -> Vec<Conduct> {
        self.agents.lock().clone()
    }
}

impl Tables<'_> {
    pub(super) fn note_step(&self, attempt: Attempt, footprint: &Footprint, effects: &[Effect], reads_clock: bool) {
        let (Attempt { state, me, chosen, .. }, setup) = (attempt, self.stepper.setup());
        let any = |test: fn(&Effect) -> bool| effects.iter().any(test);
        let moves_clock = setup.assumes(Assumption::Seed)
            && !setup.assumes(Assumption::PatientTimers)
            && effects.iter().any(|effect| self.owns[effect.own].timers > 0);
        let uses = [
            (Resource::ReadsWorld, footprint.reads_world),
            (Resource::WritesWorld, any(|effect| effect.situation.is_some())),
            (Resource::ReadsRecords, footprint.reads_records),
            (Resource::WritesRecords, any(|effect| effect.records.is_some())),
            (Resource::ReadsClock, reads_clock),
            (Resource::Stops, footprint.stops),
            (Resource::Global, footprint.is_global || moves_clock),
        ];
        // A cycle may pass over several events in one step, so their contexts must leave no trace.
        let is_event = |&(id, place): &(_, Place)| chosen == LocalMove::Task(id) && matches!(place, Place::Event(_));
        let leaves_trace = !footprint.writes.is_empty() || any(|effect| !effect.sent.is_empty());
        let needs_cycle = leaves_trace && self.owns[state.seats[me].own].tasks.iter().any(is_event);
        self.usage.note(me, |conduct| {
            conduct.reads.extend(&footprint.reads);
            conduct.writes.extend(&footprint.writes);
            if chosen == LocalMove::Cycle(Part::Mail) {
                conduct.mail_reads.extend(&footprint.reads);
                conduct.mail_writes.extend(&footprint.writes);
            }
            conduct.percepts.extend(footprint.percepts.iter().cloned());
            conduct.is_entangled |= footprint.is_entangled;
            conduct.needs_cycle |= needs_cycle;
            effects.iter().flat_map(|effect| &effect.sent).for_each(|(to, _)| conduct.receivers |= only(*to as usize));
            uses.into_iter().for_each(|(resource, is_used)| conduct.uses |= u32::from(is_used) << resource as u32);
        });
    }
}
