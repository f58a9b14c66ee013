//! Jason's reasoning cycle in Rust. The rules are named as in `prelude/jason.pl`.

mod branches;
mod control;
mod deliberate;
mod execute;
mod intention;
mod loose;
mod queues;
mod recover;
mod sprint;

use std::ops::RangeInclusive;

use super::actor::Actor;
use super::cycle::{Circumstance, Reasoner, Stage};
use super::messages::Arrival;
pub(crate) use loose::Place;
pub(crate) use queues::Queues;

pub(crate) struct Native;

impl Reasoner for Native {
    type Circumstance = Queues;
    const IS_QUICK: bool = true;

    #[inline]
    fn cycle(&self, queues: &mut Queues, stages: RangeInclusive<Stage>, actor: &mut Actor) {
        let takes = |stage| stages.contains(&stage);
        if takes(Stage::Sense) && actor.port.has_arrivals() {
            while let Some(alarm) = actor.port.next_alarm() {
                queues.take_in(actor.take_alarm(alarm), actor);
            }
            if let Some(message) = actor.port.next_message() {
                actor.rule("ProcMsg");
                queues.take_in(actor.take_message(message), actor);
            }
            queues.notice(actor);
            queues.look(actor);
        }
        if takes(Stage::Deliberate) {
            queues.deliberate(actor);
        }
        // What follows is left to a later stage, if there will be one.
        if !takes(Stage::Act) && (queues.can_act() || takes(Stage::Sense) && queues.can_deliberate()) {
            return;
        }
        if actor.mind.library.has_scopes {
            queues.check_goal_conditions(actor);
        }
        if takes(Stage::Act) {
            if let Some(intention) = queues.next_acted() {
                queues.hear_of_action(intention, actor);
            }
            if let Some(intention) = queues.next_ready(actor) {
                if queues.is_deserted(actor) {
                    queues.sprint(intention, actor)
                } else {
                    queues.execute(intention, actor)
                }
            }
        }
        queues.look(actor);
    }
}

impl Queues {
    fn take_in(&mut self, arrival: Option<Arrival>, actor: &mut Actor) {
        match arrival {
            Some(Arrival::Timeout(id)) => self.time_out(id, actor),
            Some(Arrival::Answer(id, answer)) => self.answer(id, &answer, actor),
            Some(Arrival::Event(event)) => self.raise(event, actor),
            None => {}
        }
    }
}
