//! AgentSpeak(L).

use std::sync::Arc;

use super::checks;
use super::language::{Language, prelude};
use super::open::Control;
use super::sites::PlanSite;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::{self, Logic};
use crate::engine::native::agentspeak::AgentSpeak;
use crate::engine::native::agentspeak::rules::{place_of, steps_left};
use crate::engine::prolog::Narrator;
use crate::engine::tally::Sign;
use crate::engine::{Level, Select, Setup, Stepper};
use crate::syntax::Scope;
use crate::syntax::asl::{self, Dialect, Program, Step};
use crate::term::{Term, sym};
use crate::theory::Watch;
use crate::theory::world::World;

struct AgentSpeakL(Program);

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(AgentSpeakL(asl::parse(source, Dialect::AgentSpeakL)?)))
}

pub(super) fn prelude_for(select: Select) -> &'static str {
    if select == Select::Jason { "agentspeak_in_turn" } else { "agentspeak" }
}

impl Language for AgentSpeakL {
    fn program(&self) -> &Program {
        &self.0
    }

    fn control(&self) -> Control {
        Control::InOrder
    }

    fn watches(&self) -> Vec<(Watch, Scope)> {
        checks::belief_watches(&self.0, true)
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(&self.0, world);
        found.extend(checks::foreign_forms(&self.0, "AgentSpeak(L)", |step| match step {
            Step::Parallel(..) => Some("`||` is CAN's: name the file `.can`"),
            Step::Wait(_) => Some("`??` is CAN's; here a test `?` waits until it holds"),
            Step::Spawn(_) => Some(checks::JASON_ONLY),
            _ => None,
        }));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, select: Select) -> Result<Logic> {
        Ok(compile::agentspeak::logic(&self.0, prelude(own_prelude, prelude_for(select))?))
    }

    fn sites(&self, is_native: bool) -> Vec<PlanSite> {
        let site = |plan| match is_native {
            true => PlanSite::with(plan, |position, _| Sign::ActsAt(place_of(plan, position))),
            false => PlanSite::of(plan),
        };
        self.0.plans.iter().map(site).collect()
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        Arc::new(Figure2)
    }

    fn native(&self, setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        Ok(Some(Box::new(AgentSpeak::new(&self.0.plans, setup))))
    }
}

/// Reads the prelude's desires `(Event, Stack)` and intentions, which are stacks of bodies.
struct Figure2;

impl Narrator for Figure2 {
    fn levels(&self, task: &Term) -> Vec<Level> {
        let (event, stack) = match task.view() {
            (sym::COMMA, [event, stack]) => (Some(event), stack),
            (sym::CONS | sym::NIL, _) => (None, task),
            _ => (Some(task), &Term::NIL),
        };
        let bodies = stack.items().filter(|body| matches!(body.view().0, sym::CONS | sym::NIL));
        let bodies = bodies.map(|body| Level::new(steps_left(body.items().cloned()), None));
        event.map(Level::pending).into_iter().chain(bodies).collect()
    }
}
