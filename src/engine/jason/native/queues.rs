//! Where an agent's intentions wait their turn. An event is an intention that waits for a plan.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::super::actor::Actor;
use super::super::agenda::{Agenda, Awaited, Id, Task};
use super::super::cycle::Circumstance;
use super::super::renaming::Renaming;
use super::intention::{Control, Intention, Status, View};
use crate::compile::jason::plans::PlanId;
use crate::engine::Select;
use crate::term::jason::unknown::Terms;
use crate::term::{Bindings, Term, sym};

type Queue = VecDeque<Box<Intention>>;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Queues {
    ready: Queue,
    events: Queue,
    acted: Queue,
    /// Those that wait, or are suspended.
    parked: BTreeMap<Id, Box<Intention>>,
    /// Those of them that wait for an event or a formula.
    pub(super) watchers: BTreeSet<Id>,
    /// How many are atomic. While any is, the others stand still.
    atomics: u32,
}

impl Queues {
    /// Puts an intention where its status says; one that has ended is gone.
    #[inline]
    pub(super) fn place(&mut self, mut intention: Box<Intention>, actor: &Actor) {
        intention.lingers &=
            matches!(intention.status, Status::Ready) && intention.top.is_some() && !intention.is_suspended;
        self.atomics += u32::from(intention.is_atomic());
        let queue = match &intention.status {
            Status::Ready if intention.top.is_none() => return,
            Status::Posted(_) if !intention.is_suspended => &mut self.events,
            Status::Ready if !intention.is_suspended => &mut self.ready,
            Status::Acted(..) if !intention.is_suspended => &mut self.acted,
            _ => return self.park(intention),
        };
        // Where any may be chosen, the order says nothing and would only tell equal states apart.
        if actor.select() == Select::Jason {
            queue.push_back(intention);
        } else {
            queue.insert(queue.partition_point(|other| other.id < intention.id), intention);
        }
    }

    /// Jason queues an intention that it wakes, even one that has nothing left to do.
    pub(super) fn give_idle_turn(&mut self, mut intention: Box<Intention>, actor: &Actor) {
        if actor.select() == Select::Jason && actor.is_faithful() {
            intention.lingers = false;
            self.ready.push_back(intention);
        }
    }

    fn park(&mut self, intention: Box<Intention>) {
        if matches!(&intention.status, Status::Waiting(wait) if matches!(wait.on, Awaited::Event(_) | Awaited::Formula(_)))
        {
            self.watchers.insert(intention.id);
        }
        self.parked.insert(intention.id, intention);
    }

    /// A meta-event goes before all the other kinds.
    pub(super) fn place_first(&mut self, event: Box<Intention>, actor: &Actor) {
        if actor.select() != Select::Jason {
            return self.place(event, actor);
        }
        let is_meta = |other: &Intention| other.latest().is_some_and(|trigger| trigger.kind.change == sym::META);
        self.events.insert(self.events.iter().take_while(|other| is_meta(other)).count(), event);
    }

    /// The intentions after this one in its queue, where it keeps its place.
    pub(super) fn behind(&self, id: Id, actor: &Actor) -> Vec<Id> {
        let queues =
            [&self.events, &self.ready].into_iter().filter(|_| actor.select() == Select::Jason && actor.is_faithful());
        queues.flat_map(|queue| queue.iter().map(|other| other.id).skip_while(|other| *other != id).skip(1)).collect()
    }

    /// Moves an intention from the back of its queue to its old place, if those that were `behind` it are there.
    pub(super) fn put_before(&mut self, id: Id, behind: &[Id]) {
        for queue in [&mut self.events, &mut self.ready] {
            if let Some(position) = queue.iter().position(|other| behind.contains(&other.id))
                && let Some(intention) = queue.pop_back_if(|last| last.id == id)
            {
                queue.insert(position, intention);
            }
        }
    }

    pub(super) fn take(&mut self, id: Id) -> Option<Box<Intention>> {
        self.watchers.remove(&id);
        let mut queues = [&mut self.ready, &mut self.events, &mut self.acted].into_iter();
        let taken = self
            .parked
            .remove(&id)
            .or_else(|| queues.find_map(|queue| queue.remove(queue.iter().position(|other| other.id == id)?)))?;
        self.atomics -= u32::from(taken.is_atomic());
        Some(taken)
    }

    /// SelEv and SelInt: the first of a queue, or any; but only an atomic one if there are such.
    #[inline]
    fn next(queue: &mut Queue, atomics: &mut u32, actor: &mut Actor) -> Option<Box<Intention>> {
        if *atomics == 0 && actor.select() == Select::Jason {
            queue.pop_front()
        } else {
            Self::choose(queue, atomics, actor)
        }
    }

    fn choose(queue: &mut Queue, atomics: &mut u32, actor: &mut Actor) -> Option<Box<Intention>> {
        let is_in_turn = actor.select() == Select::Jason;
        if *atomics == 0 {
            return queue.remove(actor.choose(queue.len()));
        }
        // One that has just been placed is at the back.
        let atomic = (0..queue.len()).rev().filter(|&position| queue[position].is_atomic());
        let atomic: smallvec::SmallVec<[_; 2]> = atomic.take(*atomics as usize).collect();
        let position = *atomic.iter().rev().nth(if is_in_turn { 0 } else { actor.choose(atomic.len()) })?;
        *atomics -= 1;
        queue.remove(position)
    }

    #[inline]
    pub(super) fn next_event(&mut self, actor: &mut Actor) -> Option<Box<Intention>> {
        Self::next(&mut self.events, &mut self.atomics, actor)
    }

    #[inline]
    pub(super) fn next_ready(&mut self, actor: &mut Actor) -> Option<Box<Intention>> {
        Self::next(&mut self.ready, &mut self.atomics, actor)
    }

    #[inline]
    pub(super) fn next_acted(&mut self) -> Option<Box<Intention>> {
        self.acted.pop_front().inspect(|intention| self.atomics -= u32::from(intention.is_atomic()))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Intention> {
        self.events
            .iter()
            .chain(&self.acted)
            .chain(self.parked.values())
            .chain(&self.ready)
            .map(|intention| &**intention)
    }

    /// The numbers of the intentions that `wanted` accepts, from the lowest.
    pub(super) fn ids_where(&self, wanted: impl Fn(&Intention) -> bool) -> Vec<Id> {
        let mut ids: Vec<_> = self.iter().filter(|intention| wanted(intention)).map(|intention| intention.id).collect();
        ids.sort_unstable();
        ids
    }

    #[inline]
    fn offers(&self, queue: &Queue) -> bool {
        if self.atomics == 0 { !queue.is_empty() } else { queue.iter().rev().any(|intention| intention.is_atomic()) }
    }

    /// True if no intention here can move, or be woken by another's step.
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.ready.is_empty()
            && self.events.is_empty()
            && self.acted.is_empty()
            && self.watchers.is_empty()
            && self.atomics == 0
    }

    /// Lends an intention that waits, apart from the others.
    pub(super) fn with_parked(&mut self, id: Id, test: impl FnOnce(&Self, &mut Intention) -> bool) -> bool {
        let Some(mut intention) = self.parked.remove(&id) else { return false };
        let holds = test(self, &mut intention);
        self.parked.insert(id, intention);
        holds
    }

    pub fn has_atomic(&self) -> bool {
        self.atomics > 0
    }

    pub(super) fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    pub(super) fn is_ready(&self, id: Id) -> bool {
        self.ready.iter().any(|intention| intention.id == id)
    }

    /// Numbers the intentions from 1, unless one waits. Without `is_in_turn` the queues have no order, and are sorted.
    pub fn renumber(&mut self, is_in_turn: bool) {
        if !self.parked.is_empty() {
            return;
        }
        let mut ids = 1..;
        for queue in [&mut self.acted, &mut self.ready, &mut self.events] {
            if !is_in_turn && queue.len() > 1 {
                queue.iter_mut().for_each(|intention| intention.id = 0);
                queue.make_contiguous().sort_by_cached_key(|intention| FxBuildHasher.hash_one(intention));
            }
            queue.iter_mut().zip(&mut ids).for_each(|(intention, id)| intention.id = id);
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        let queued = self.events.iter_mut().chain(&mut self.acted).chain(&mut self.ready);
        queued.chain(self.parked.values_mut()).for_each(|intention| intention.rename(renaming));
    }

    pub(super) fn parked(&mut self, id: Id) -> Option<&mut Intention> {
        self.parked.get_mut(&id).map(|intention| &mut **intention)
    }
}

impl Circumstance for Queues {
    #[inline]
    fn can_deliberate(&self) -> bool {
        self.offers(&self.events)
    }

    #[inline]
    fn can_act(&self) -> bool {
        self.offers(&self.ready) || !self.acted.is_empty()
    }

    fn ids(&self) -> Vec<Id> {
        self.iter().flat_map(|intention| intention.forks.iter().map(|fork| fork.id).chain([intention.id])).collect()
    }

    fn each_term(&self, which: Terms, visit: &mut dyn FnMut(&Term)) {
        self.iter().for_each(|intention| intention.each_term(which, visit));
    }

    fn each_plan(&self, visit: &mut dyn FnMut(PlanId)) {
        for frame in self.iter().flat_map(Intention::frames) {
            let callers = frame.controls.iter().filter_map(|control| match control {
                Control::Return { code, .. } => Some(*code),
                Control::Loop { .. } => None,
            });
            callers.chain([frame.plan, frame.code]).for_each(&mut *visit);
        }
    }
}

impl Agenda for Queues {
    fn current(&self, _: Option<&Bindings>) -> Option<Task> {
        None
    }

    fn others(&self, details: bool) -> Vec<Task> {
        self.iter().map(|intention| intention.view().task(details.then_some(&*intention.bindings))).collect()
    }
}

/// The queues, and the intention that has been taken from them.
pub(super) struct InHand<'a> {
    pub queues: &'a Queues,
    pub current: View<'a>,
    /// Those of the top plan, if they are not the ones being worked with.
    pub bindings: Option<&'a Bindings>,
}

impl Agenda for InHand<'_> {
    fn current(&self, details: Option<&Bindings>) -> Option<Task> {
        Some(self.current.task(details.map(|working| self.bindings.unwrap_or(working))))
    }

    fn running(&self) -> Option<(Id, PlanId, u32)> {
        let top = self.current.top.filter(|_| self.bindings.is_none())?;
        Some((self.current.id, top.plan, top.step()))
    }

    fn others(&self, details: bool) -> Vec<Task> {
        self.queues.others(details)
    }
}
