//! Jason's reasoning cycle in Rust. The rules are named as in `prelude/jason.pl`.

mod control;
mod deliberate;
mod execute;
mod intention;
mod queues;
mod recover;
mod sprint;

use std::sync::Arc;

use super::host::Host;
use super::messages::Arrival;
use super::runtime::{Runtime, Settings};
use super::system::{Circumstance, Reasoner, Stage, System};
use crate::base::error::Result;
use crate::compile::jason::project::Project;
use crate::engine::{Setup, Stepper};
use queues::Queues;

pub(crate) fn engine(project: &Project, settings: &Settings, setup: Setup) -> Result<Box<dyn Stepper>> {
    Ok(Box::new(System::new(Native, project, settings, setup)?))
}

struct Native;

impl Reasoner for Native {
    type Circumstance = Queues;
    const IS_QUICK: bool = true;

    #[inline]
    fn cycle(&self, queues: &mut Queues, only: Option<Stage>, host: &mut Host, _: &Arc<Runtime>) {
        let takes = |stage| only.is_none_or(|only| only == stage);
        if takes(Stage::Sense) && host.has_arrivals() {
            while let Some(arrival) = host.next_alarm() {
                queues.take_in(arrival, host);
            }
            if let Some(arrival) = host.next_message() {
                queues.take_in(arrival, host);
            }
            queues.look(host);
        }
        if takes(Stage::Deliberate) {
            queues.deliberate(host);
        }
        // What follows is left to a later stage, if there will be one.
        if !takes(Stage::Act) && (queues.can_act() || takes(Stage::Sense) && queues.can_deliberate()) {
            return;
        }
        if host.mind.library.has_scopes {
            queues.check_goal_conditions(host);
        }
        if takes(Stage::Act) {
            if let Some(intention) = queues.next_acted() {
                queues.hear_of_action(intention, host);
            }
            if let Some(intention) = queues.next_ready(host) {
                if queues.is_deserted(host) { queues.sprint(intention, host) } else { queues.execute(intention, host) }
            }
        }
        queues.look(host);
    }
}

impl Queues {
    /// ProcMsg
    fn take_in(&mut self, arrival: Arrival, host: &mut Host) {
        match arrival {
            Arrival::Timeout(id) => self.time_out(id, host),
            Arrival::Answer(id, answer) => self.answer(id, &answer, host),
            Arrival::Event(event) => self.raise(event, host),
        }
    }
}
