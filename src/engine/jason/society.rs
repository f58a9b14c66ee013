//! What lies between the agents: their names and mailboxes, the clock, and the yellow pages.

use std::collections::VecDeque;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::agenda::Id;
use super::messages::Message;
use super::stdlib::{Object, TestCase};
use super::system::Stage;
use crate::base::opaque::Opaque;
use crate::term::jason::Trigger;
use crate::term::{Symbol, Term};

/// Something for an agent to take in at the start of its next cycle.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Alarm {
    Event(Trigger),
    /// An event of `.at`, which `.drop_all_intentions` cancels.
    Appointment(Trigger),
    /// The time that an intention would wait is up.
    Wake(Id),
    /// The world has changed, so what is waited for may hold.
    Look,
    /// The agent has had nothing to do for a while.
    Sleep,
    Kill,
    /// Ends the run, as a failure or not.
    Stop(bool),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Timer {
    /// In microseconds.
    pub due: i64,
    pub agent: usize,
    pub alarm: Alarm,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Member {
    /// `None` once the agent is killed.
    pub name: Option<Symbol>,
    pub mail: VecDeque<Message>,
    pub alarms: VecDeque<Alarm>,
    /// True while it stands in `Society::turns`.
    pub has_turn: bool,
    /// In a search under `Select::Jason`, how far its cycle has come.
    pub stage: Stage,
}

/// Each member's position by its name. The members say the same, so comparisons skip it.
#[derive(Clone, Default)]
struct Positions(Arc<FxHashMap<Symbol, usize>>);

impl PartialEq for Positions {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Positions {}

impl Hash for Positions {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// What few programs change.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Records {
    /// Pairs of an agent and a service.
    pub providers: Vec<(Symbol, Term)>,
    pub subscribers: Vec<(Symbol, Term)>,
    pub objects: Vec<Arc<Object>>,
    pub tests: Vec<TestCase>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Society {
    /// In a run, the agents that may have work, in the order of their turns. A search leaves it empty.
    /// It comes first, so that a run's look for a loop seldom compares all the members.
    pub turns: Option<VecDeque<usize>>,
    pub members: Vec<Member>,
    positions: Positions,
    /// Soonest first.
    pub timers: VecDeque<Timer>,
    /// The clock, in microseconds. The logical clock stays put, and brings the timers nearer instead.
    pub now: i64,
    /// How far the logical clock has gone, if the program can tell.
    pub passed: i64,
    /// The steps taken since the logical clock last moved, while a timer runs.
    pub patience: u32,
    pub records: Arc<Records>,
    /// The theory's state when the agents last looked; `None` before they first do.
    pub seen: Option<Opaque>,
    pub has_failed: bool,
    pub is_stopped: bool,
}

impl Society {
    #[inline]
    pub fn position(&self, name: Symbol) -> Option<usize> {
        self.positions.0.get(&name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.members.iter().filter_map(|member| member.name)
    }

    pub fn records(&mut self) -> &mut Records {
        Arc::make_mut(&mut self.records)
    }

    /// Gives a new agent its position, which may be that of a dead one.
    pub fn enrol(&mut self, name: Symbol) -> usize {
        let has_gaps = self.positions.0.len() < self.members.len();
        let gap = if has_gaps { self.members.iter().position(|member| member.name.is_none()) } else { None };
        let position = gap.unwrap_or_else(|| {
            self.members.push(Member::default());
            self.members.len() - 1
        });
        self.members[position].name = Some(name);
        Arc::make_mut(&mut self.positions.0).insert(name, position);
        position
    }

    pub fn strike_off(&mut self, agent: usize) {
        let member = &mut self.members[agent];
        let Some(name) = member.name else { return };
        *member = Member { has_turn: member.has_turn, ..Member::default() };
        Arc::make_mut(&mut self.positions.0).remove(&name);
        self.timers.retain(|timer| timer.agent != agent || matches!(timer.alarm, Alarm::Stop(_)));
        let records = self.records();
        records.providers.retain(|(provider, _)| *provider != name);
        records.subscribers.retain(|(subscriber, _)| *subscriber != name);
    }

    /// Forgets whose turn it is, as a search has no turns.
    pub fn end_run(&mut self) {
        self.turns.take().into_iter().flatten().for_each(|agent| self.members[agent].has_turn = false);
    }

    #[inline]
    pub fn give_turn(&mut self, agent: usize) {
        if let Some(turns) = &mut self.turns
            && !std::mem::replace(&mut self.members[agent].has_turn, true)
        {
            turns.push_back(agent);
        }
    }

    pub fn ring(&mut self, agent: usize, alarm: Alarm) {
        self.members[agent].alarms.push_back(alarm);
        self.give_turn(agent);
    }

    #[inline]
    pub fn post(&mut self, agent: usize, message: Message) {
        self.members[agent].mail.push_back(message);
        self.give_turn(agent);
    }

    pub fn set_timer(&mut self, milliseconds: i64, agent: usize, alarm: Alarm) {
        let due = self.now.saturating_add(milliseconds.max(0).saturating_mul(1000));
        self.timers.insert(self.timers.partition_point(|timer| timer.due <= due), Timer { due, agent, alarm });
    }

    /// Gives the milliseconds that were left, if the timer was running.
    pub fn cancel_timer(&mut self, agent: usize, alarm: &Alarm) -> Option<i64> {
        self.members[agent].alarms.retain(|rung| rung != alarm);
        let position = self.timers.iter().position(|timer| timer.agent == agent && timer.alarm == *alarm)?;
        self.timers.remove(position).map(|timer| (timer.due - self.now) / 1000)
    }
}
