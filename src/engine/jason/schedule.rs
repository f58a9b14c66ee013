//! Whose cycle comes next, and the passing of time.
//!
//! A run takes the agents in turn, by the real clock. A search tries every agent, one stage of a cycle at a time,
//! so that another agent can act between the choice of a plan and its first step, and a property sees a goal that
//! lasts for one cycle. Its clock moves only when nothing else can, or when the agents have kept it waiting for long.

use std::sync::Arc;
use std::time::Duration;

use super::agenda::Id;
use super::host::{Host, Mind, Oracle, Scratch};
use super::society::Alarm;
use super::system::{Agent, Circumstance, Crowd, Reasoner, Stage, System};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::{Chooser, Config, Detail, Edges, Select, Step, Turn};
use crate::term::Term;
use crate::term::jason::{Kind, Trigger};
use crate::theory::world::Situation;

/// The most cycles that a run takes as one move, if none of them shows.
const BATCH: u32 = 512;
/// In a search, the steps after which the next timer is due however busy the agents are.
const PATIENCE: u32 = 1000;
/// The microseconds that a cycle takes in a test.
const SIMULATED_CYCLE: i64 = 10;
/// The microseconds that a test file goes on for after its last test, so that what the tests set off can end.
const AFTERMATH: i64 = 2_000_000;
/// The longest sleep, in microseconds, between looks at the limits and the world.
const NAP: i64 = 20_000;
/// The milliseconds without work after which an agent gets `+jag_sleeping`.
const DROWSY: i64 = 50;

impl<C: Circumstance> Crowd<C> {
    #[inline]
    pub fn can_move(&self, agent: usize) -> bool {
        let member = &self.society.members[agent];
        self.agents[agent].circumstance.can_move() || !member.mail.is_empty() || !member.alarms.is_empty()
    }

    /// The stages that have work, from `first` to the end of the cycle.
    fn stages(&self, agent: usize, first: Stage) -> impl Iterator<Item = Stage> + use<C> {
        let (member, circumstance) = (&self.society.members[agent], &self.agents[agent].circumstance);
        let has_arrivals = !member.mail.is_empty() || !member.alarms.is_empty();
        let work = [
            (Stage::Sense, has_arrivals),
            (Stage::Deliberate, circumstance.can_deliberate()),
            (Stage::Act, circumstance.can_act()),
        ];
        work.into_iter().filter(move |&(stage, has_work)| has_work && stage >= first).map(|(stage, _)| stage)
    }
}

impl<R: Reasoner> System<R> {
    /// Lets one agent take up to `cycles` cycles, while nothing shows and no other agent has work. Gives how many.
    #[inline]
    fn turn(
        &self,
        crowd: &mut Crowd<R::Circumstance>,
        me: usize,
        (cycles, only): (u32, Option<Stage>),
        scene: (&mut Situation, &mut Step, Detail, &mut Scratch),
    ) -> Result<u32> {
        let (situation, step, detail, scratch) = scene;
        let Agent { mind, circumstance } = Arc::make_mut(&mut crowd.agents[me]);
        let mut host =
            Host { runtime: &self.runtime, me, mind, society: &mut crowd.society, situation, step, detail, scratch };
        if host.mind.library.has_sleep_plans {
            host.society.timers.retain(|timer| timer.agent != me || timer.alarm != Alarm::Sleep);
            if std::mem::take(&mut host.mind.is_asleep) {
                host.society.ring(me, Alarm::Event(Trigger::own(Kind::ADDED, Term::atom("jag_awaking"))));
            }
        }
        let mut taken = 0;
        loop {
            self.reasoner.cycle(circumstance, only, &mut host, &self.runtime);
            taken += 1 + std::mem::take(&mut host.scratch.sprinted);
            let (society, scratch) = (&*host.society, &*host.scratch);
            let is_alone = society.timers.is_empty() && society.turns.as_ref().is_some_and(|turns| turns.is_empty());
            let is_uneventful = scratch.fatal.is_none()
                && scratch.births.is_empty()
                && scratch.deaths.is_empty()
                && !society.is_stopped;
            if taken >= cycles
                || !is_alone
                || !circumstance.can_move()
                || !is_uneventful
                || shows(host.step)
                || host.mind.is_asleep
            {
                break;
            }
        }
        if let Some(error) = host.scratch.fatal.take() {
            return Err(error);
        }
        if host.mind.library.has_sleep_plans && !host.mind.is_asleep && !circumstance.can_move() {
            host.set_timer(DROWSY, me, Alarm::Sleep);
        }
        if !scratch.births.is_empty() || !scratch.deaths.is_empty() {
            self.register(crowd, scratch);
        }
        Ok(taken)
    }

    /// Carries out the births and deaths of a cycle.
    pub(super) fn register(&self, crowd: &mut Crowd<R::Circumstance>, scratch: &mut Scratch) {
        for (position, mind) in scratch.births.drain(..) {
            if mind.library.has_sleep_plans {
                crowd.society.set_timer(DROWSY, position, Alarm::Sleep);
            }
            let agent = Arc::new(Agent { mind, circumstance: Default::default() });
            if position < crowd.agents.len() { crowd.agents[position] = agent } else { crowd.agents.push(agent) }
        }
        scratch.deaths.drain(..).for_each(|position| self.kill(crowd, position));
    }

    fn kill(&self, crowd: &mut Crowd<R::Circumstance>, position: usize) {
        crowd.society.strike_off(position);
        crowd.agents[position] = Arc::new(Agent { mind: Mind::blank(), circumstance: Default::default() });
    }

    /// Sets off the timers that are due.
    fn fire(&self, crowd: &mut Crowd<R::Circumstance>) {
        let now = crowd.society.now;
        while let Some(timer) = crowd.society.timers.pop_front_if(|timer| timer.due <= now) {
            match timer.alarm {
                Alarm::Kill => self.kill(crowd, timer.agent),
                Alarm::Stop(is_failure) => {
                    crowd.society.is_stopped = true;
                    crowd.society.has_failed |= is_failure;
                }
                alarm => crowd.society.ring(timer.agent, alarm),
            }
        }
    }

    pub(super) fn every_move(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let crowd = self.crowd(config);
        let mut edges = Edges::new();
        if crowd.society.is_stopped {
            return Ok(edges);
        }
        // Under Jason's rule the stages keep their order. Under the others any may come, as messages and actions take time.
        let is_in_turn = self.runtime.setup.select == Select::Jason;
        let stages = |me: usize| {
            crowd
                .stages(me, crowd.society.members[me].stage)
                .take(if is_in_turn { 1 } else { 3 })
                .map(move |stage| (me, stage))
        };
        for (me, stage) in (0..crowd.agents.len()).filter(|_| crowd.society.patience < PATIENCE).flat_map(stages) {
            let mut ids = crowd.agents[me].circumstance.ids();
            ids.sort_unstable();
            ids.dedup();
            let mut script = Some(Vec::new());
            while let Some(choices) = script {
                let (mut next, mut situation, mut step) = (crowd.clone(), config.situation.clone(), Step::default());
                let mut scratch =
                    Scratch::new(Oracle::Search { script: choices, position: 0, ids_in_use: ids.clone() });
                step.actor = Some(crowd.agents[me].mind.name);
                next.society.end_run();
                self.turn(&mut next, me, (1, Some(stage)), (&mut situation, &mut step, detail, &mut scratch))?;
                if detail.notes && stage == Stage::Sense {
                    step.notes().rules.insert(0, "ProcMsg".into());
                    step.notes().intention = Some(crowd.agents[me].mind.name.to_string());
                }
                if is_in_turn {
                    next.society.members[me].stage =
                        next.stages(me, stage).find(|later| *later > stage).unwrap_or_default();
                }
                next.society.patience =
                    if next.society.timers.is_empty() { 0 } else { next.society.patience + scratch.steps };
                step.movers.extend(
                    (detail.movers && (is_in_turn || stage == Stage::Sense)).then(|| Opaque::new((me, Id::MAX))),
                );
                edges.push((step, Config { mind: Opaque::new(next), situation, turn: Turn::World }));
                script = scratch.oracle.next_script();
                if edges.len().is_multiple_of(256) {
                    self.runtime.setup.world.budget.check()?;
                }
            }
        }
        if let Some(timer) = crowd.society.timers.front().filter(|_| edges.is_empty()) {
            let (mut next, lapse) = (crowd.clone(), (timer.due - crowd.society.now).max(0));
            next.society.end_run();
            next.society.timers.iter_mut().for_each(|timer| timer.due -= lapse);
            next.society.passed += if self.runtime.reads_clock { lapse } else { 0 };
            next.society.patience = 0;
            self.fire(&mut next);
            let mut step = Step::default();
            step.movers.extend(detail.movers.then(|| Opaque::new((usize::MAX, Id::MAX))));
            if detail.notes {
                step.notes().rules.push(format!("{} ms pass", lapse / 1000));
            }
            edges.push((
                step,
                Config { mind: Opaque::new(next), situation: config.situation.clone(), turn: Turn::World },
            ));
        }
        Ok(edges)
    }

    pub(super) fn next_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        let crowd: &mut Crowd<R::Circumstance> = config.mind.get_mut();
        if crowd.society.turns.is_none() {
            crowd.society.turns = Some(Default::default());
            for (position, agent) in crowd.agents.iter_mut().enumerate() {
                Arc::make_mut(agent).mind.last_id = agent.circumstance.ids().into_iter().max().unwrap_or(0);
                crowd.society.members[position].stage = Stage::Sense;
                crowd.society.give_turn(position);
            }
        }
        // The agents sense a theory before each cycle.
        let is_inert = self.runtime.setup.world.is_inert();
        let batch = if is_inert && !detail.notes && R::IS_QUICK { BATCH } else { 1 };
        let (mut step, mut taken) = (Step::default(), 0);
        let mut scratch = Scratch::new(Oracle::Run(Chooser(chooser.0.clone())));
        scratch.may_sprint = batch > 1 && self.runtime.setup.select == Select::Jason;
        while taken < batch && !shows(&step) && !crowd.society.is_stopped {
            if !crowd.society.timers.is_empty() {
                if taken % 16 == 0 {
                    self.runtime.wind(&mut crowd.society);
                }
                self.fire(crowd);
            }
            let Some(me) = self.next_agent(crowd, &mut scratch.oracle) else { break };
            let cycles =
                self.turn(crowd, me, (batch - taken, None), (&mut config.situation, &mut step, detail, &mut scratch))?;
            taken += cycles;
            if self.runtime.settings.is_testing() {
                crowd.society.now += SIMULATED_CYCLE * i64::from(cycles);
            }
            if crowd.can_move(me) {
                crowd.society.give_turn(me);
            }
        }
        if let Oracle::Run(used) = scratch.oracle {
            *chooser = used;
        }
        if taken == 0 && !self.sleep(crowd) {
            return Ok(None);
        }
        if let Some(log) = &self.runtime.settings.tests {
            log.lock().clone_from(&crowd.society.records.tests);
            let last_end = crowd.society.records.tests.iter().map(|test| test.ended_at.unwrap_or(i64::MAX)).max();
            crowd.society.is_stopped |= crowd.society.now > last_end.unwrap_or(0).saturating_add(AFTERMATH);
        }
        config.turn = if is_inert { Turn::Agent } else { Turn::World };
        Ok(Some(step))
    }

    #[inline]
    fn next_agent(&self, crowd: &mut Crowd<R::Circumstance>, oracle: &mut Oracle) -> Option<usize> {
        loop {
            let turns = crowd.society.turns.as_mut().filter(|_| !crowd.society.is_stopped)?;
            if self.runtime.setup.select != Select::Jason && turns.len() > 1 {
                turns.swap(0, oracle.choose(turns.len()));
            }
            let me = turns.pop_front()?;
            crowd.society.members[me].has_turn = false;
            if crowd.can_move(me) {
                return Some(me);
            }
        }
    }

    /// Lets time pass towards the next timer; false if there is none.
    fn sleep(&self, crowd: &mut Crowd<R::Circumstance>) -> bool {
        let society = &mut crowd.society;
        let Some(due) = society.timers.front().map(|timer| timer.due).filter(|_| !society.is_stopped) else {
            return false;
        };
        if self.runtime.settings.is_testing() {
            society.now = society.now.max(due);
        } else {
            std::thread::sleep(Duration::from_micros((due - society.now).clamp(1, NAP) as u64));
            self.runtime.wind(society);
        }
        true
    }
}

#[inline]
fn shows(step: &Step) -> bool {
    step.action.is_some() || !step.output.is_empty() || step.notes.is_some()
}
