//! What lies between the agents: their names and mailboxes, the timers, and what is on its way.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::phase::{Phase, Rest};
use super::unknowns::Unknowns;
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::Id;
use crate::engine::jason::port::{Address, Alarm, Message};
use crate::engine::jason::records::Records;
use crate::engine::jason::renaming::Renaming;
use crate::term::{Symbol, Term};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Society {
    /// `None` in a search. It comes first, so that a run's look for a loop seldom compares all the members.
    pub rota: Option<Box<Rota>>,
    /// By address.
    pub members: Vec<Member>,
    addresses: Addresses,
    /// Soonest first.
    pub timers: VecDeque<Timer>,
    /// The waits whose timers have rung, and which their agents have yet to end.
    pub timeouts: Vec<(Address, Id)>,
    /// By sender, and then in the order of sending.
    pub posts: Vec<Post>,
    /// Sorted.
    pub orders: Vec<Order>,
    /// The clock of a run, in microseconds. In a search it stays put, and the timers come nearer instead.
    pub now: i64,
    /// How far the logical clock of a search has gone. It starts when it is first read.
    pub passed: Option<i64>,
    pub unknowns: Unknowns,
    pub records: Arc<Records>,
    pub has_failed: bool,
    /// True once an agent has asked for the system to stop. Jason ignores all who ask later.
    pub is_stopping: bool,
    pub is_stopped: bool,
    /// Where a search adds the runs under Jason's selection rule: whether this is one, once they have parted.
    pub is_in_turn: Option<bool>,
}

/// What only a run keeps.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Rota {
    pub last_intention: Id,
    pub last_message: i64,
    /// The agents that may have work, in the order of their turns.
    pub turns: VecDeque<Address>,
    /// The theory's latest state that all agents have had a turn to perceive.
    pub shown: Option<Opaque>,
    pub progress: Progress,
}

/// Where a run that takes one move to a step stands between two turns of the world.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Progress {
    /// The agent whose cycle is under way, and how many of its parts lie behind it.
    pub cycle: Option<(Address, usize)>,
    /// True if an agent has done more than perceive.
    pub has_reasoned: bool,
    /// True if any move has been made.
    pub is_unsensed: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Member {
    /// `None` once the agent is killed.
    pub name: Option<Symbol>,
    pub mail: VecDeque<Message>,
    pub alarms: VecDeque<Alarm>,
    /// True while it stands in [`Rota::turns`].
    pub has_turn: bool,
    /// Only a search keeps it up.
    pub phase: Phase,
    pub rest: Rest,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Timer {
    /// In microseconds.
    pub due: i64,
    pub agent: Address,
    pub bell: Bell,
}

/// What a timer does when it rings.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Bell {
    Alarm(Alarm),
    Sleep,
    Kill,
    Stop { is_failure: bool },
}

/// Copies of a message that have not arrived yet. They may do so in any order, and their sender waits for that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Post {
    pub sender: Address,
    pub receivers: Vec<Address>,
    pub message: Message,
    pub is_broadcast: bool,
}

/// What Jason carries out on a thread of its own, while the agent that asked goes on. A delay is in milliseconds.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Order {
    Kill { victim: Address, delay: i64 },
    Stop { delay: i64, is_failure: bool, warned: Vec<Address> },
}

/// Each member's address by its name. The members say the same, so comparisons skip it.
#[derive(Clone, Default)]
struct Addresses(Arc<FxHashMap<Symbol, Address>>);

impl PartialEq for Addresses {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Addresses {}

impl Hash for Addresses {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Timer {
    /// True if it bears on more than its own agent.
    pub fn is_common(&self) -> bool {
        matches!(self.bell, Bell::Kill | Bell::Stop { .. })
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        self.agent = renaming.address(self.agent);
        if let Bell::Alarm(alarm) = &mut self.bell {
            alarm.rename(renaming);
        }
    }

    /// The intention whose wait it would end.
    pub fn waiter(&self) -> Option<Id> {
        if let Bell::Alarm(Alarm::Wake(id) | Alarm::Overdue(id)) = self.bell { Some(id) } else { None }
    }
}

impl Society {
    /// Puts the timers in an order that does not tell how they came to be set.
    pub fn sort_timers(&mut self) {
        self.timers.make_contiguous().sort_by_key(|timer| (timer.due, timer.agent, timer.is_common(), timer.waiter()));
        self.timeouts.sort_by_key(|(agent, _)| *agent);
    }

    /// With these agents, and nothing else.
    pub fn of(names: &[Option<Symbol>]) -> Self {
        let members = names.iter().map(|&name| Member { name, ..Member::default() }).collect();
        let addresses = names.iter().enumerate().filter_map(|(address, name)| Some(((*name)?, address))).collect();
        Self { members, addresses: Addresses(Arc::new(addresses)), ..Self::default() }
    }

    #[inline]
    pub fn address(&self, name: Symbol) -> Option<Address> {
        self.addresses.0.get(&name).copied()
    }

    pub fn living(&self) -> impl Iterator<Item = (Address, Symbol)> {
        self.members.iter().enumerate().filter_map(|(address, member)| Some((address, member.name?)))
    }

    /// Gives a new agent its address, which may be that of a dead one.
    pub fn enrol(&mut self, name: Symbol) -> Address {
        let has_gaps = self.addresses.0.len() < self.members.len();
        let gap = if has_gaps { self.members.iter().position(|member| member.name.is_none()) } else { None };
        let address = gap.unwrap_or_else(|| {
            self.members.push(Member::default());
            self.members.len() - 1
        });
        self.members[address].name = Some(name);
        Arc::make_mut(&mut self.addresses.0).insert(name, address);
        address
    }

    pub fn strike_off(&mut self, agent: Address) {
        let member = &mut self.members[agent];
        let Some(name) = member.name else { return };
        *member = Member { has_turn: member.has_turn, ..Member::default() };
        Arc::make_mut(&mut self.addresses.0).remove(&name);
        self.timers.retain(|timer| timer.agent != agent || matches!(timer.bell, Bell::Stop { .. }));
        self.timeouts.retain(|(owner, _)| *owner != agent);
        self.posts.iter_mut().for_each(|post| post.receivers.retain(|receiver| *receiver != agent));
        self.posts.retain(|post| !post.receivers.is_empty());
        self.orders.retain(|order| !matches!(order, Order::Kill { victim, .. } if *victim == agent));
        let records = Arc::make_mut(&mut self.records);
        records.providers.retain(|(provider, _)| *provider != name);
        records.subscribers.retain(|(subscriber, _)| *subscriber != name);
    }

    #[inline]
    pub fn give_turn(&mut self, agent: Address) {
        if let Some(rota) = &mut self.rota
            && !std::mem::replace(&mut self.members[agent].has_turn, true)
        {
            rota.turns.push_back(agent);
        }
    }

    pub fn alert(&mut self, agent: Address, alarm: Alarm) {
        self.members[agent].alarms.push_back(alarm);
        self.give_turn(agent);
    }

    #[inline]
    pub fn deliver(&mut self, agent: Address, message: Message) {
        self.members[agent].mail.push_back(message);
        self.give_turn(agent);
    }

    /// True if no timer runs, and nothing is on its way.
    pub fn is_still(&self) -> bool {
        self.timers.is_empty() && self.posts.is_empty() && self.orders.is_empty()
    }

    pub fn is_sending(&self, agent: Address) -> bool {
        self.posts.iter().any(|post| post.sender == agent)
    }

    #[inline]
    pub fn has_timeouts(&self, agent: Address) -> bool {
        self.timeouts.iter().any(|(owner, _)| *owner == agent)
    }

    pub fn give_order(&mut self, order: Order) {
        if let Err(position) = self.orders.binary_search(&order) {
            self.orders.insert(position, order);
        }
    }

    pub fn set_timer(&mut self, milliseconds: i64, agent: Address, bell: Bell) {
        let due = self.now.saturating_add(milliseconds.max(0).saturating_mul(1000));
        self.timers.insert(self.timers.partition_point(|timer| timer.due <= due), Timer { due, agent, bell });
    }

    /// Stops the timer of a wait, even if it has rung. Gives the milliseconds that were left.
    pub fn stop_timer(&mut self, agent: Address, id: Id) -> i64 {
        self.timeouts.retain(|timeout| *timeout != (agent, id));
        self.members[agent]
            .alarms
            .retain(|alarm| !matches!(alarm, Alarm::Wake(own) | Alarm::Overdue(own) if *own == id));
        let position = self.timers.iter().position(|timer| timer.agent == agent && timer.waiter() == Some(id));
        position.and_then(|position| self.timers.remove(position)).map_or(0, |timer| (timer.due - self.now) / 1000)
    }

    /// Calls `visit` on each term in which a value may be open.
    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        let mail = self.members.iter().flat_map(|member| &member.mail);
        mail.chain(self.posts.iter().map(|post| &post.message)).for_each(|message| message.each_term(visit));
        let set = self
            .timers
            .iter()
            .filter_map(|timer| if let Bell::Alarm(alarm) = &timer.bell { Some(alarm) } else { None });
        self.members.iter().flat_map(|member| &member.alarms).chain(set).for_each(|alarm| alarm.each_term(visit));
    }
}
