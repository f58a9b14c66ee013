//! A state of a system of Jason agents, cut into the parts that a model numbers.

use std::collections::VecDeque;
use std::sync::Arc;

use super::agents::{Agent, Population, System};
use super::phase::{Phase, Rest, Standing};
use super::search::held_up;
use super::society::{Member, Order, Post, Society, Timer};
use super::unknowns::Unknowns;
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::{Agenda, Id, Task};
use crate::engine::jason::mind::Mind;
use crate::engine::jason::native::{Native, Place, Queues};
use crate::engine::jason::port::{Address, Alarm, Message};
use crate::engine::jason::records::Records;
use crate::engine::jason::renaming::Renaming;
use crate::engine::jason::runtime::Runtime;
use crate::term::jason::unknown::Terms;
use crate::term::{Symbol, Term};

pub(crate) type NativeSystem = System<Native>;

/// What only an agent's own moves change: its mind and intentions, its alarms and timers, and what it is sending.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Own {
    /// It has seen nothing.
    agent: Arc<Agent<Queues>>,
    alarms: VecDeque<Alarm>,
    rest: Rest,
    timers: Vec<Timer>,
    timeouts: Vec<Id>,
    posts: Vec<Post>,
}

/// What belongs to no agent, and seldom changes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Commons {
    /// By address; `None` where an agent has been killed.
    pub names: Vec<Option<Symbol>>,
    orders: Vec<Order>,
    timers: Vec<Timer>,
    now: i64,
    passed: Option<i64>,
    pub is_stopping: bool,
    pub is_stopped: bool,
}

/// All of one agent.
pub(crate) struct Seat {
    pub own: Own,
    pub mail: VecDeque<Message>,
    /// The theory's state when the agent last perceived it.
    pub seen: Option<Opaque>,
    pub phase: Phase,
}

/// All that is no agent's.
pub(crate) struct Shared {
    pub commons: Commons,
    pub records: Arc<Records>,
    pub unknowns: Unknowns,
    pub has_failed: bool,
}

impl Commons {
    /// True if all that is on its way is an order to stop at once.
    pub fn stops_at_once(&self) -> bool {
        self.timers.is_empty() && matches!(self.orders[..], [Order::Stop { delay: 0, .. }])
    }

    /// True if no order and no timer waits to kill an agent or to stop the system.
    pub fn is_calm(&self) -> bool {
        self.timers.is_empty() && self.orders.is_empty()
    }

    pub fn has_timers(&self) -> bool {
        !self.timers.is_empty()
    }

    pub fn has_orders(&self) -> bool {
        !self.orders.is_empty()
    }
}

impl Own {
    pub fn mind(&self) -> &Mind {
        &self.agent.mind
    }

    pub fn timers(&self) -> usize {
        self.timers.len()
    }

    pub fn is_sending(&self) -> bool {
        !self.posts.is_empty()
    }

    /// The intentions that do not wait, each with its place.
    pub fn tasks(&self) -> impl Iterator<Item = (Id, Place)> {
        self.agent.circumstance.tasks()
    }

    /// Every event and intention.
    pub fn agenda(&self) -> Vec<Task> {
        self.agent.circumstance.others(false)
    }

    /// True if one intention may bear on another, other than through beliefs or by being atomic.
    pub fn is_entangled(&self) -> bool {
        self.agent.circumstance.is_entangled() || self.agent.mind.is_entangled()
    }

    pub fn has_atomic(&self) -> bool {
        self.agent.circumstance.has_atomic()
    }

    /// Gives the intentions numbers that do not tell how they came about. Only an entangled agent could notice.
    pub fn renumber(&mut self, is_in_turn: bool) {
        if !self.is_entangled() {
            Arc::make_mut(&mut self.agent).circumstance.renumber(is_in_turn);
        }
    }

    /// What fairness owes a move while the agent is sending, or else until it has perceived.
    pub fn held_up(&self) -> impl Iterator<Item = Opaque> {
        held_up(&self.agent, self.is_sending())
    }

    pub fn renamed(&self, renaming: &Renaming) -> Self {
        let mut own = self.clone();
        let agent = Arc::make_mut(&mut own.agent);
        agent.mind.rename(renaming);
        agent.circumstance.rename(renaming);
        own.alarms.iter_mut().for_each(|alarm| alarm.rename(renaming));
        own.timers.iter_mut().for_each(|timer| timer.rename(renaming));
        for post in &mut own.posts {
            post.receivers
                .iter_mut()
                .chain([&mut post.sender])
                .for_each(|address| *address = renaming.address(*address));
            post.receivers.sort_unstable();
            post.message.rename(renaming);
        }
        own
    }

    /// The senders and performatives of what it is sending.
    pub fn senders(&self) -> impl Iterator<Item = Symbol> {
        self.posts.iter().flat_map(|post| [post.message.sender, post.message.force])
    }

    /// The receivers of what it is sending.
    pub fn receivers(&self) -> impl Iterator<Item = Address> {
        self.posts.iter().flat_map(|post| &post.receivers).copied()
    }
}

/// What a model must know of an [`Own`] to list its moves.
pub(crate) struct Outline {
    pub standing: Standing,
    /// True if a slow action may take effect out of turn.
    pub may_land: bool,
}

impl Population<Queues> {
    pub(super) fn shared(&self) -> Shared {
        let society = &self.society;
        let commons = Commons {
            names: society.members.iter().map(|member| member.name).collect(),
            orders: society.orders.clone(),
            timers: society.timers.iter().filter(|timer| timer.is_common()).cloned().collect(),
            now: society.now,
            passed: society.passed,
            is_stopping: society.is_stopping,
            is_stopped: society.is_stopped,
        };
        let (records, unknowns) = (society.records.clone(), society.unknowns.clone());
        Shared { commons, records, unknowns, has_failed: society.has_failed }
    }

    /// Takes out an agent's seat.
    pub(super) fn take_seat(&mut self, me: Address, blank: &Arc<Agent<Queues>>) -> Seat {
        let (society, mut agent) = (&mut self.society, std::mem::replace(&mut self.agents[me], blank.clone()));
        let seen = agent.mind.seen.is_some().then(|| Arc::make_mut(&mut agent).mind.seen.take()).flatten();
        let Member { mail, alarms, phase, rest, .. } = std::mem::take(&mut society.members[me]);
        let timers = society.timers.iter().filter(|timer| timer.agent == me && !timer.is_common()).cloned().collect();
        let timeouts = society.timeouts.iter().filter(|(agent, _)| *agent == me).map(|(_, id)| *id).collect();
        let posts = society.posts.iter().filter(|post| post.sender == me).cloned().collect();
        Seat { own: Own { agent, alarms, rest, timers, timeouts, posts }, mail, seen, phase }
    }

    /// An agent without a seat is blank, but has its name. The seats come by address.
    pub(super) fn of(shared: Shared, seats: impl IntoIterator<Item = (Address, Seat)>) -> Self {
        let Shared { commons, records, unknowns, has_failed } = shared;
        let mut society = Society::of(&commons.names);
        (society.records, society.unknowns, society.has_failed) = (records, unknowns, has_failed);
        (society.orders, society.timers) = (commons.orders, commons.timers.into());
        (society.now, society.passed) = (commons.now, commons.passed);
        (society.is_stopping, society.is_stopped) = (commons.is_stopping, commons.is_stopped);
        let mut agents = vec![Agent::blank(); commons.names.len()];
        for (me, Seat { mut own, mail, seen, phase }) in seats {
            if seen.is_some() {
                Arc::make_mut(&mut own.agent).mind.seen = seen;
            }
            agents[me] = own.agent;
            let member = &mut society.members[me];
            (member.mail, member.alarms, member.phase, member.rest) = (mail, own.alarms, phase, own.rest);
            society.timers.extend(own.timers);
            society.timeouts.extend(own.timeouts.into_iter().map(|id| (me, id)));
            society.posts.extend(own.posts);
        }
        society.sort_timers();
        Self { society, agents }
    }

    /// One agent, alone among blanks.
    fn around(own: &Own, me: Address, commons: &Commons) -> Self {
        let (records, unknowns, mail, seen, phase) = Default::default();
        let shared = Shared { commons: commons.clone(), records, unknowns, has_failed: false };
        Self::of(shared, [(me, Seat { own: own.clone(), mail, seen, phase })])
    }
}

impl NativeSystem {
    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// The same system for another search, which finds its own gaps.
    pub fn apart(&self) -> Self {
        Self { runtime: self.runtime.apart(), reasoner: Native, started: self.started, in_turn: None }
    }

    pub fn split(&self, mind: &Opaque) -> (Shared, Vec<Seat>) {
        let (mut population, blank) = (mind.get::<Population<Queues>>().clone(), Agent::blank());
        let shared = population.shared();
        (shared, (0..population.agents.len()).map(|me| population.take_seat(me, &blank)).collect())
    }

    pub fn join(&self, shared: Shared, seats: impl IntoIterator<Item = Seat>) -> Opaque {
        Opaque::new(Population::of(shared, seats.into_iter().enumerate()))
    }

    /// `visit` is called on its terms.
    pub fn outline(
        &self,
        own: &Own,
        me: usize,
        commons: &Commons,
        which: Terms,
        visit: &mut dyn FnMut(&Term),
    ) -> Outline {
        let alone = Population::around(own, me, commons);
        alone.each_term(which, &self.runtime, visit);
        let has_phases = !self.is_in_turn() && self.runtime.setup.world.theory.is_some();
        Outline { standing: alone.standing(me), may_land: has_phases && alone.may_land(me, &self.runtime) }
    }

    /// Calls `visit` on the terms of the plans that were made at run time, which a renaming leaves as they are.
    pub fn each_plan_term(&self, own: &Own, visit: &mut dyn FnMut(&Term)) {
        own.agent.each_plan_term(&self.runtime, visit);
    }
}
