//! The moves of a system of Jason agents, and what each does. Runs and searches both make them here.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::agents::{Agent, Population, System};
use super::link::{Aftermath, Chance, Link, is_prompt};
use super::phase::{Part, Phase, Rest};
use super::society::{Bell, Order, Timer};
use crate::base::error::Result;
use crate::engine::jason::actor::{Actor, Numbering, Scratch};
use crate::engine::jason::cycle::{Circumstance, Reasoner, Stage};
use crate::engine::jason::mind::Mind;
use crate::engine::jason::port::{Address, Alarm, Message};
use crate::engine::{Assumption, Detail, Select, Setup, Step};
use crate::term::Term;
use crate::term::jason::{Kind, Trigger, unknown};
use crate::theory::world::Situation;

/// The milliseconds for which an agent without work waits before its next cycle.
const DROWSY: i64 = 50;

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// An agent takes one part of its reasoning cycle.
    Cycle(Address, Part),
    /// A copy of the post at this position arrives.
    Deliver(usize),
    /// The order at this position is carried out, or taken a step further.
    Obey(usize),
    /// The timer at this position rings.
    Ring(usize),
}

/// A state in which moves are being made, and the step that they add up to.
pub(super) struct Scene<'a, 'c, R: Reasoner> {
    pub system: &'a System<R>,
    pub population: &'a mut Population<R::Circumstance>,
    pub situation: &'a mut Situation,
    pub chance: Chance<'c>,
    pub detail: Detail,
    pub step: Step,
    pub scratch: Scratch,
    pub aftermath: Aftermath,
}

fn own_event(belief: Term) -> Alarm {
    Alarm::Event(Trigger::own(Kind::ADDED, belief))
}

impl<'a, 'c, R: Reasoner> Scene<'a, 'c, R> {
    pub fn new(
        system: &'a System<R>,
        (population, situation): (&'a mut Population<R::Circumstance>, &'a mut Situation),
        chance: Chance<'c>,
        detail: Detail,
    ) -> Self {
        let aftermath = Aftermath { delivered: detail.messages.then(Vec::new), ..Aftermath::default() };
        let (step, mut scratch): (Step, Scratch) = Default::default();
        scratch.is_variant = system.reasoner.is_variant();
        Self { system, population, situation, chance, detail, step, scratch, aftermath }
    }

    pub fn setup(&self) -> &'a Setup {
        &self.system.runtime.setup
    }

    pub fn make(&mut self, chosen: Move) -> Result<()> {
        match chosen {
            Move::Cycle(me, Part::Perceive) => self.perceive(me),
            Move::Cycle(me, Part::Mail) => self.reason(me, Stage::Sense..=Stage::Sense, |_, _| false),
            Move::Cycle(me, Part::Resume) => self.resume(me),
            Move::Cycle(me, Part::Deliberate) => self.reason(me, Stage::Deliberate..=Stage::Deliberate, |_, _| false),
            Move::Cycle(me, Part::Act) => self.reason(me, Stage::Act..=Stage::Act, |_, _| false),
            Move::Deliver(post) => {
                self.deliver(post);
                Ok(())
            }
            Move::Obey(order) => self.obey(order),
            Move::Ring(timer) => self.population.society.timers.remove(timer).map_or(Ok(()), |timer| self.ring(timer)),
        }
    }

    /// Lends an agent, with its port, and then carries out what it has set off.
    #[inline]
    pub fn with_actor<T>(
        &mut self,
        me: Address,
        takes_mail: bool,
        work: impl FnOnce(&mut R::Circumstance, &mut Actor) -> T,
    ) -> Result<T> {
        let (runtime, Population { society, agents }) = (&self.system.runtime, &mut *self.population);
        let Agent { mind, circumstance } = Arc::make_mut(&mut agents[me]);
        if let Chance::Search(_) = self.chance {
            self.scratch.numbering = Numbering::avoiding(circumstance.ids());
        }
        let (situation, chance, aftermath) = (&mut *self.situation, &mut self.chance, &mut self.aftermath);
        let port = &mut Link {
            setup: &runtime.setup,
            me,
            society,
            situation,
            chance,
            aftermath,
            takes_mail,
            has_delivered: false,
        };
        let (step, detail, scratch) = (&mut self.step, self.detail, &mut self.scratch);
        let result = work(circumstance, &mut Actor { runtime, mind, port, step, detail, scratch });
        if self.scratch.fatal.is_some() || self.aftermath.has_news() {
            self.clear_up()?;
        }
        Ok(result)
    }

    #[cold]
    fn clear_up(&mut self) -> Result<()> {
        if let Some(error) = self.scratch.fatal.take().or(self.aftermath.fault.take()) {
            return Err(error);
        }
        std::mem::take(&mut self.aftermath.births).into_iter().for_each(|(address, mind)| self.admit(address, mind));
        let delivered = self.aftermath.delivered.as_mut().map(std::mem::take);
        delivered.into_iter().flatten().for_each(|(receiver, message)| self.show_delivery(receiver, &message));
        Ok(())
    }

    /// Takes stages of a cycle, and again for as long as `goes_on`.
    #[inline]
    pub fn reason(
        &mut self,
        me: Address,
        stages: RangeInclusive<Stage>,
        mut goes_on: impl FnMut(&R::Circumstance, &mut Actor) -> bool,
    ) -> Result<()> {
        if self.population.agents[me].mind.library.has_sleep_plans {
            self.population.society.timers.retain(|timer| timer.agent != me || timer.bell != Bell::Sleep);
            if *stages.start() == Stage::Sense {
                self.notice_rest(me);
            }
        }
        let reasoner = &self.system.reasoner;
        self.with_actor(me, true, |circumstance, actor| {
            reasoner.cycle(circumstance, stages.clone(), actor);
            while goes_on(circumstance, actor) {
                reasoner.cycle(circumstance, stages.clone(), actor);
            }
        })?;
        self.let_rest(me);
        Ok(())
    }

    /// Takes in the alarms, but no message.
    pub fn take_alarms(&mut self, me: Address) -> Result<()> {
        let reasoner = &self.system.reasoner;
        self.with_actor(me, false, |circumstance, actor| {
            reasoner.cycle(circumstance, Stage::Sense..=Stage::Sense, actor)
        })?;
        self.let_rest(me);
        Ok(())
    }

    /// Makes the agent's percepts those of the world as it is, and leaves their events among its alarms.
    pub fn look(&mut self, me: Address) -> Result<()> {
        let state = self.situation.state.clone();
        let (events, is_waiting) =
            self.with_actor(me, false, |_, actor| (actor.perceive(&state), actor.mind.may_wait_for_beliefs()))?;
        let looks = is_waiting || self.scratch.is_variant;
        let alarms = events.into_iter().map(Alarm::Event).chain(looks.then_some(Alarm::Look));
        self.population.society.members[me].alarms.extend(alarms);
        Ok(())
    }

    fn perceive(&mut self, me: Address) -> Result<()> {
        if self.population.is_behind(me, self.situation) {
            self.look(me)?;
            if !self.population.society.members[me].alarms.is_empty() {
                self.take_alarms(me)?;
            }
        }
        if self.population.is_waking(me) {
            self.notice_rest(me);
            self.take_alarms(me)?;
        }
        Ok(())
    }

    fn resume(&mut self, me: Address) -> Result<()> {
        let society = &mut self.population.society;
        let timeouts = society.timeouts.extract_if(.., |(owner, _)| *owner == me);
        society.members[me].alarms.extend(timeouts.map(|(_, id)| Alarm::Wake(id)));
        self.take_alarms(me)
    }

    /// Tells the agent that it falls asleep, or wakes up.
    fn notice_rest(&mut self, me: Address) {
        let is_busy = self.population.is_busy(me);
        let member = &mut self.population.society.members[me];
        let (rest, belief) = match (member.rest, is_busy) {
            (Rest::Drowsy, false) => (Rest::Asleep, Some("jag_sleeping")),
            (Rest::Drowsy, true) => (Rest::Awake, None),
            (Rest::Asleep, true) => (Rest::Awake, Some("jag_awaking")),
            (rest, _) => (rest, None),
        };
        member.rest = rest;
        member.alarms.extend(belief.map(|belief| own_event(Term::atom(belief))));
    }

    #[inline]
    fn let_rest(&mut self, me: Address) {
        let society = &self.population.society;
        if self.population.agents[me].mind.library.has_sleep_plans
            && society.members[me].rest == Rest::Awake
            && !self.population.is_busy(me)
            && !society.timers.iter().any(|timer| timer.agent == me && timer.bell == Bell::Sleep)
        {
            self.set_timer(DROWSY, me, Bell::Sleep);
        }
    }

    fn set_timer(&mut self, milliseconds: i64, agent: Address, bell: Bell) {
        self.chance.wind(&mut self.population.society);
        self.population.society.set_timer(milliseconds, agent, bell);
    }

    /// Gives a new agent its place.
    fn admit(&mut self, address: Address, mut mind: Mind) {
        if self.setup().purpose.is_first_format() {
            mind.seen.clone_from(&self.situation.state);
        }
        let Population { society, agents } = &mut *self.population;
        if address < agents.len() {
            agents[address] = Agent::new(mind)
        } else {
            agents.push(Agent::new(mind))
        }
        society.give_turn(address);
        // A variant may have work for an agent that has no event.
        society.members[address].alarms.extend(self.scratch.is_variant.then_some(Alarm::Look));
        society.members[address].phase = Phase::at_start(self.system.runtime.setup.select == Select::Jason);
        // Jason goes through its table of agents as it broadcasts, so it may come upon this one.
        for post in society.posts.iter_mut().filter(|post| post.is_broadcast) {
            if self.chance.race(2) == 1 {
                post.receivers.push(address);
            }
        }
        self.let_rest(address);
    }

    fn deliver(&mut self, position: usize) {
        let posts = &mut self.population.society.posts;
        let post = &mut posts[position];
        let (receiver, message) = (post.receivers.remove(self.chance.race(post.receivers.len())), post.message.clone());
        if post.receivers.is_empty() {
            posts.remove(position);
        }
        self.step.actor = Some(message.sender);
        if self.detail.messages {
            self.show_delivery(receiver, &message);
        }
        if self.detail.notes {
            let receiver = self.population.agents[receiver].mind.name;
            self.step.notes().intention = Some(format!("{}: to {receiver}", message.sender));
        }
        self.population.society.deliver(receiver, message);
    }

    /// Puts a message where a property can see it. What is open in it is first settled as far as the property asks.
    fn show_delivery(&mut self, receiver: Address, message: &Message) {
        let Some(name) = self.population.society.members[receiver].name else { return };
        if unknown::occurs_in(&message.content) {
            for pattern in &self.setup().watched_contents {
                let mut bindings = crate::term::Bindings::for_term(pattern);
                let content = bindings.import(&message.content);
                std::iter::once(&content)
                    .chain(content.items())
                    .for_each(|part| _ = bindings.could_match(pattern, part));
            }
        }
        // The yellow pages tell their news in the step of the agent that registers.
        if Some(message.sender) == self.step.actor {
            let parts = [Term::Atom(name), Term::Atom(message.force), unknown::example(&message.content)];
            self.step.sent.push(Term::compound(".send", parts));
        }
    }

    /// Hands an agent an alarm. Jason's threads put it among the events at once, wherever the cycle is.
    fn alert(&mut self, agent: Address, alarm: Alarm) -> Result<()> {
        self.population.society.alert(agent, alarm);
        if is_prompt(&self.chance, self.setup()) { Ok(()) } else { self.take_alarms(agent) }
    }

    fn obey(&mut self, position: usize) -> Result<()> {
        let warning = |delay| own_event(Term::compound("jag_shutting_down", [Term::Int(delay)]));
        let (agent, bell, delay) = match self.population.society.orders.remove(position) {
            Order::Kill { victim, delay } => {
                if delay != 0 {
                    self.alert(victim, warning(delay))?;
                }
                (victim, Bell::Kill, delay)
            }
            Order::Stop { delay, is_failure, mut warned } => {
                let living = self.population.society.living().map(|(address, _)| address);
                let unwarned: Vec<_> = living.filter(|address| delay != 0 && !warned.contains(address)).collect();
                if let Some(&next) = unwarned.get(self.chance.race(unwarned.len())) {
                    self.alert(next, warning(delay))?;
                    warned.insert(warned.partition_point(|other| *other < next), next);
                }
                if unwarned.len() > 1 {
                    self.population.society.give_order(Order::Stop { delay, is_failure, warned });
                    return Ok(());
                }
                (0, Bell::Stop { is_failure }, delay)
            }
        };
        match delay {
            ..0 => {}
            0 => self.ring(Timer { due: 0, agent, bell })?,
            _ => self.set_timer(delay, agent, bell),
        }
        Ok(())
    }

    /// Carries out every order and delivery that is on its way.
    #[inline]
    pub fn catch_up(&mut self) -> Result<()> {
        while !self.population.society.posts.is_empty() {
            self.make(Move::Deliver(0))?;
        }
        while !self.population.society.orders.is_empty() {
            self.make(Move::Obey(0))?;
        }
        Ok(())
    }

    fn ring(&mut self, Timer { agent, bell, .. }: Timer) -> Result<()> {
        let (society, setup) = (&mut self.population.society, &self.system.runtime.setup);
        // Where timers are patient the agent is idle, and under the other rules its queue has no order.
        let minds_the_cycle = match self.chance {
            Chance::Run(..) => true,
            Chance::Search(_) => {
                setup.select == Select::Jason
                    && !self.scratch.is_loose
                    && !setup.assumes(Assumption::PatientTimers)
                    && !setup.purpose.is_first_format()
            }
        };
        match bell {
            Bell::Alarm(Alarm::Wake(id)) if minds_the_cycle => {
                society.timeouts.push((agent, id));
                society.give_turn(agent);
                Arc::make_mut(&mut self.population.agents[agent]).mind.stop_listening(id);
            }
            Bell::Alarm(alarm) => self.alert(agent, alarm)?,
            Bell::Sleep => {
                society.members[agent].rest = Rest::Drowsy;
                society.give_turn(agent);
            }
            Bell::Kill => self.kill(agent),
            Bell::Stop { is_failure } => {
                society.is_stopped = true;
                society.has_failed |= is_failure;
            }
        }
        Ok(())
    }

    fn kill(&mut self, victim: Address) {
        let (population, runtime) = (&mut *self.population, &self.system.runtime);
        if !is_prompt(&self.chance, &runtime.setup) {
            if population.may_be_acting(victim, runtime) {
                runtime.setup.coverage.rely_on(Assumption::InstantActions);
            }
            if let Some(post) = population.society.posts.iter().find(|post| post.receivers.contains(&victim)) {
                let (sender, victim) = (post.message.sender, population.agents[victim].mind.name);
                let why = format!(
                    "`{victim}` may be killed while `{sender}` sends to it and to others, which would then fail"
                );
                runtime.setup.coverage.leave_out(why);
            }
        }
        population.society.strike_off(victim);
        population.agents[victim] = Agent::blank();
    }
}
