//! Subgoal achievement agents.

use std::sync::Arc;

use super::checks;
use super::language::{Language, prelude};
use super::lints::Outline;
use super::sites::PlanSite;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::{self, Logic};
use crate::engine::Select;
use crate::engine::prolog::Narrator;
use crate::engine::prolog::narrators::plans::PlanNarrator;
use crate::syntax::asl::Program;
use crate::syntax::subgoal::{self, Specification};
use crate::theory::world::World;

pub(super) struct Subgoal(pub Specification);

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(Subgoal(subgoal::parse(source)?)))
}

impl Language for Subgoal {
    fn program(&self) -> &Program {
        &self.0.program
    }

    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of_subgoals(self.program()))
    }

    fn sites(&self, _: bool) -> Vec<PlanSite> {
        PlanSite::all_of(&self.program().plans, &self.0.plans)
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(self.program(), world);
        found.extend(checks::foreign_forms(self.program(), "a subgoal agent", |_| None));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        Ok(compile::subgoal::logic(&self.0, prelude(own_prelude, "subgoal")?))
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        Arc::new(PlanNarrator { outlines: self.program().plans.clone(), goals: Vec::new() })
    }
}
