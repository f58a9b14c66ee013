//! The moves of a run that a property watches: those that `policy.rs` picks, but one to a step, as a search takes them.

use super::moves::{Move, Scene};
use super::phase::Part;
use super::society::Progress;
use crate::base::error::Result;
use crate::engine::jason::cycle::Reasoner;
use crate::engine::{Stepper, Turn};

impl<R: Reasoner> Scene<'_, '_, R> {
    /// Makes one move, and says whose turn follows. `None` if there is none to make.
    pub(super) fn take_stage(&mut self) -> Result<Option<Turn>> {
        let Some(chosen) = self.next_stage() else { return self.pause() };
        if let Move::Cycle(me, part) = chosen {
            self.step.actor = self.population.society.members[me].name;
            let progress = self.progress();
            progress.cycle = Some((me, part as usize + 1));
            progress.has_reasoned |= part != Part::Perceive;
        }
        if self.detail.notes {
            self.system.describe(self, chosen);
        }
        self.make(chosen)?;
        if self.population.society.posts.is_empty()
            && self.rest_of_cycle().is_none()
            && let Some((me, _)) = self.progress().cycle.take()
            && self.population.is_busy(me)
        {
            self.population.society.give_turn(me);
        }
        let (has_acted, is_obeyed) = (self.step.action.is_some(), self.population.society.orders.is_empty());
        let progress = self.progress();
        // The world has its turn where it has in any other run: after a cycle and all that it set off.
        let is_over = has_acted || progress.has_reasoned && progress.cycle.is_none() && is_obeyed;
        (progress.has_reasoned, progress.is_unsensed) = (progress.has_reasoned && !is_over, !is_over);
        Ok(Some(if is_over { Turn::World } else { Turn::Agent }))
    }

    fn progress(&mut self) -> &mut Progress {
        &mut self.population.society.rota.get_or_insert_default().progress
    }

    fn next_stage(&mut self) -> Option<Move> {
        let society = &self.population.society;
        if society.is_stopped {
            return None;
        }
        let delivery = (!society.posts.is_empty()).then_some(Move::Deliver(0));
        let order = (!society.orders.is_empty()).then_some(Move::Obey(0));
        if let Some(chosen) = delivery.or_else(|| self.rest_of_cycle()).or(order) {
            return Some(chosen);
        }
        let society = &mut self.population.society;
        if !society.timers.is_empty() {
            self.chance.wind(society);
        }
        if society.timers.front().is_some_and(|timer| timer.due <= society.now) {
            return Some(Move::Ring(0));
        }
        loop {
            self.progress().cycle = self.next_in_turn().map(|me| (me, 0));
            self.progress().cycle?;
            if let Some(chosen) = self.rest_of_cycle() {
                return Some(chosen);
            }
        }
    }

    /// The next part of the cycle under way that has work.
    fn rest_of_cycle(&mut self) -> Option<Move> {
        let (me, behind) = self.progress().cycle?;
        let work = self.population.work(me, self.situation);
        Part::ALL[behind..].iter().find(|part| work.has(**part)).map(|part| Move::Cycle(me, *part))
    }

    /// The step of a system in which nobody can move.
    fn pause(&mut self) -> Result<Option<Turn>> {
        let is_unsensed = std::mem::take(&mut self.progress().is_unsensed);
        if self.sleep() {
            return Ok(Some(Turn::World));
        }
        // In a search the world has a turn after the last move too, so the run does not end with that move.
        let stepper: &dyn Stepper = self.system;
        Ok((is_unsensed && !stepper.is_quiet(self.situation)?).then_some(Turn::Agent))
    }
}
