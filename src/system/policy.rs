//! Which moves a run makes: whole cycles of the agents in turn, each timer when the clock says, and all else at once.

use std::time::Duration;

use super::agents::{Population, System};
use super::link::Chance;
use super::moves::{Move, Scene};
use super::phase::{Part, Rest};
use super::society::Rota;
use crate::base::error::Result;
use crate::engine::jason::actor::Numbering;
use crate::engine::jason::agenda::Id;
use crate::engine::jason::cycle::{Circumstance, Reasoner, Stage};
use crate::engine::jason::port::Address;
use crate::engine::{Chooser, Config, Detail, Select, Step, Turn};
use crate::term::jason::unknown::{Terms, each_source};
use crate::term::{Term, sym};
use crate::theory::world::Situation;

/// The most cycles that a run takes as one step, if none of them shows.
const BATCH: u32 = 512;
/// The microseconds that a cycle takes in a test.
const SIMULATED_CYCLE: i64 = 10;
/// The microseconds that a test file goes on for after its last test, so that what the tests set off can end.
const AFTER_TESTS: i64 = 2_000_000;
/// The longest sleep, in microseconds, between looks at the limits and the world.
const NAP: i64 = 20_000;

impl<R: Reasoner> System<R> {
    pub(super) fn next_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        let population: &mut Population<R::Circumstance> = config.mind.get_mut();
        let last_intention = self.draw_up_rota(population, &config.situation);
        // The agents sense a theory before each cycle.
        let is_inert = self.runtime.setup.world.is_inert();
        let batch = if is_inert && !detail.notes && R::IS_QUICK { BATCH } else { 1 };
        let chance = Chance::Run(chooser, (!self.runtime.settings.is_testing()).then_some(self.started));
        let mut scene = Scene::new(self, (population, &mut config.situation), chance, detail);
        scene.scratch.numbering = Numbering::After(last_intention);
        let turn = match self.runtime.setup.shows_stages {
            true => scene.take_stage()?,
            false => (scene.take_cycles(batch)? > 0 || shows(&scene.step) || scene.sleep()).then_some(Turn::World),
        };
        if let (Numbering::After(last), Some(rota)) = (&scene.scratch.numbering, &mut scene.population.society.rota) {
            rota.last_intention = *last;
        }
        let Some(turn) = turn else { return Ok(None) };
        let (step, society) = (scene.step, &mut population.society);
        if let Some(log) = &self.runtime.settings.tests {
            log.lock().clone_from(&society.records.tests);
            let last_end = society.records.tests.iter().map(|test| test.ended_at.unwrap_or(i64::MAX)).max();
            society.is_stopped |= society.now > last_end.unwrap_or(0).saturating_add(AFTER_TESTS);
        }
        config.turn = if is_inert { Turn::Agent } else { turn };
        Ok(Some(step))
    }

    /// Gives every agent a turn at the start, and whenever the world has changed. Gives the last intention's number.
    fn draw_up_rota(&self, population: &mut Population<R::Circumstance>, situation: &Situation) -> Id {
        let is_new = population.society.rota.is_none();
        let mut rota = population.society.rota.take().unwrap_or_else(|| Box::new(self.first_rota(population)));
        let (has_changed, last_intention) = (rota.shown != situation.state, rota.last_intention);
        rota.shown.clone_from(&situation.state);
        population.society.rota = Some(rota);
        if is_new || has_changed {
            (0..population.agents.len()).for_each(|agent| population.society.give_turn(agent));
        }
        last_intention
    }

    /// A run may start where a search has left off, so its numbers go on from those in use.
    fn first_rota(&self, population: &Population<R::Circumstance>) -> Rota {
        let last_intention = population.agents.iter().flat_map(|agent| agent.circumstance.ids()).max().unwrap_or(0);
        let mut last_message = 0;
        let mut note = |source: &Term| {
            if let (sym::ID, [_, Term::Int(number)]) = source.view() {
                last_message = last_message.max(*number);
            }
        };
        population.each_term(Terms::Open, &self.runtime, &mut |term| each_source(term, &mut note));
        Rota { last_intention, last_message, ..Rota::default() }
    }
}

impl<R: Reasoner> Scene<'_, '_, R> {
    /// Takes up to `batch` cycles, until one shows. Gives how many.
    fn take_cycles(&mut self, batch: u32) -> Result<u32> {
        let mut taken = 0;
        self.catch_up()?;
        while taken < batch && !shows(&self.step) && !self.population.society.is_stopped {
            if !self.population.society.timers.is_empty() {
                self.ring_due_timers(taken.is_multiple_of(16))?;
            }
            let Some(me) = self.next_agent()? else { break };
            let cycles = self.take_turn(me, batch - taken)?;
            taken += cycles;
            if self.system.runtime.settings.is_testing() {
                self.population.society.now += SIMULATED_CYCLE * i64::from(cycles);
            }
            if self.population.is_busy(me) {
                self.population.society.give_turn(me);
            }
            self.catch_up()?;
        }
        Ok(taken)
    }

    fn ring_due_timers(&mut self, reads_clock: bool) -> Result<()> {
        if reads_clock {
            self.chance.wind(&mut self.population.society);
        }
        while self.population.society.timers.front().is_some_and(|timer| timer.due <= self.population.society.now) {
            self.make(Move::Ring(0))?;
        }
        Ok(())
    }

    /// Takes the next agent off the rota.
    #[inline]
    pub(super) fn next_in_turn(&mut self) -> Option<Address> {
        let society = &mut self.population.society;
        let rota = society.rota.as_mut().filter(|_| !society.is_stopped)?;
        if self.system.runtime.setup.select != Select::Jason && rota.turns.len() > 1 {
            let chosen = self.chance.choose(rota.turns.len());
            rota.turns.swap(0, chosen);
        }
        let me = rota.turns.pop_front()?;
        society.members[me].has_turn = false;
        Some(me)
    }

    /// The next agent that has work when it has perceived.
    #[inline]
    fn next_agent(&mut self) -> Result<Option<Address>> {
        loop {
            let Some(me) = self.next_in_turn() else { return Ok(None) };
            if self.population.is_behind(me, self.situation) {
                self.make(Move::Cycle(me, Part::Perceive))?;
            }
            if self.population.is_busy(me) || self.population.society.members[me].rest == Rest::Drowsy {
                return Ok(Some(me));
            }
        }
    }

    /// One cycle, or up to `most` while nothing shows and nothing else can move. Gives how many.
    #[inline]
    fn take_turn(&mut self, me: Address, most: u32) -> Result<u32> {
        let society = &self.population.society;
        if society.has_timeouts(me) {
            self.make(Move::Cycle(me, Part::Mail))?;
            self.make(Move::Cycle(me, Part::Resume))?;
            return self.reason(me, Stage::Deliberate..=Stage::Act, |_, _| false).map(|()| 1);
        }
        let is_alone = society.timers.is_empty() && society.rota.as_ref().is_some_and(|rota| rota.turns.is_empty());
        self.scratch.may_sprint = most > 1
            && is_alone
            && self.setup().select == Select::Jason
            && !self.population.agents[me].mind.library.has_sleep_plans;
        let mut taken = 0;
        self.reason(me, Stage::Sense..=Stage::Act, |circumstance, actor| {
            taken += 1 + std::mem::take(&mut actor.scratch.sprinted);
            let scratch = &actor.scratch;
            scratch.may_sprint
                && taken < most
                && circumstance.can_move()
                && scratch.fatal.is_none()
                && !shows(actor.step)
        })?;
        self.scratch.may_sprint = false;
        Ok(taken)
    }

    /// Lets time pass towards the next timer; false if there is none.
    pub(super) fn sleep(&mut self) -> bool {
        let society = &mut self.population.society;
        let Some(due) = society.timers.front().map(|timer| timer.due).filter(|_| !society.is_stopped) else {
            return false;
        };
        if self.system.runtime.settings.is_testing() {
            society.now = society.now.max(due);
        } else {
            std::thread::sleep(Duration::from_micros((due - society.now).clamp(1, NAP) as u64));
            self.chance.wind(society);
        }
        true
    }
}

#[inline]
fn shows(step: &Step) -> bool {
    step.action.is_some() || !step.output.is_empty() || step.notes.is_some()
}
