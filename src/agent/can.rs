//! CAN and CANPlan.

use std::sync::Arc;

use super::checks;
use super::language::{Language, prelude};
use super::open::Control;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::{self, Logic};
use crate::engine::native::can::narrator::CanNarrator;
use crate::engine::native::index::parts;
use crate::engine::prolog::Narrator;
use crate::engine::{Select, Setup, Stepper, native};
use crate::syntax::asl::{self, Dialect, Motivation, Program, Step};
use crate::syntax::{Scope, can_verify};
use crate::term::{Term, sym};
use crate::theory::Watch;
use crate::theory::world::World;

pub(crate) struct Can {
    program: Program,
    narrator: Arc<CanNarrator>,
    is_can_verify: bool,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    let is_can_verify = can_verify::recognises(source);
    let program = if is_can_verify { can_verify::parse(source)? } else { asl::parse(source, Dialect::Can)? };
    Ok(Box::new(Can { narrator: Arc::new(CanNarrator { plans: program.plans.clone() }), program, is_can_verify }))
}

/// The paper asks that a motivation's condition bind every variable of its goal.
fn unbound_in(motivation: &Motivation) -> Option<Diagnostic> {
    let Motivation { condition, goal, scope } = motivation;
    let unbound = goal
        .subterms()
        .find(|part| matches!(part, Term::Var(_)) && !condition.subterms().any(|other| other == *part))?;
    let message = format!("`{}` does not occur in the motivation's condition", scope.show(unbound));
    Some(
        Diagnostic::error(message)
            .at(scope.locate(unbound))
            .help("a goal is adopted only when it has no unbound variable"),
    )
}

impl Language for Can {
    fn program(&self) -> &Program {
        &self.program
    }

    fn has_variables(&self) -> bool {
        !self.is_can_verify
    }

    fn control(&self) -> Control {
        Control::Retrying
    }

    fn watches(&self) -> Vec<(Watch, Scope)> {
        let motivations = self.program.motivations.iter().map(|Motivation { condition, goal, scope }| {
            let event = compile::can::program(goal);
            (Watch { gained: true, formula: condition.clone(), guard: Term::TRUE, event }, scope.clone())
        });
        checks::belief_watches(&self.program, false).into_iter().chain(motivations).collect()
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(&self.program, world);
        found.extend(checks::foreign_forms(&self.program, "CAN", |step| {
            matches!(step, Step::Spawn(_)).then_some("use `||`, or a motivation rule")
        }));
        found.extend(self.program.motivations.iter().filter_map(unbound_in));
        let is_foreign = |trigger| matches!(parts(trigger).0, (sym::MINUS, sym::ACHIEVE) | (_, sym::TEST));
        found.extend(self.program.plans.iter().filter(|plan| is_foreign(&plan.trigger)).map(|plan| {
            Diagnostic::error("CAN has no such trigger: it has `+!event`, `+belief` and `-belief`")
                .at(plan.scope.locate(&plan.trigger))
                .help("when a plan fails, CAN tries the event's other plans by itself")
        }));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        Ok(compile::can::logic(&self.program, prelude(own_prelude, "can")?))
    }

    fn native(&self, setup: Setup) -> Result<Option<Box<dyn Stepper>>> {
        Ok(Some(Box::new(native::can::Can::new(self.narrator.clone(), setup))))
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        self.narrator.clone()
    }
}
