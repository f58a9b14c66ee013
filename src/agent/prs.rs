//! PRS.

use std::sync::Arc;

use super::checks;
use super::language::{Language, prelude};
use super::lints::Outline;
use super::sites::{PlanSite, is_action};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::{self, Logic};
use crate::engine::Select;
use crate::engine::prolog::Narrator;
use crate::engine::prolog::narrators::prs::PrsNarrator;
use crate::engine::tally::Sign;
use crate::syntax::asl::{Plan, Program, Step};
use crate::syntax::prs::{self, Library};
use crate::theory::world::World;

struct Prs(Arc<Library>);

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(Prs(Arc::new(prs::parse(source)?))))
}

impl Language for Prs {
    fn program(&self) -> &Program {
        &self.0.program
    }

    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of_prs(&self.0))
    }

    fn sites(&self, _: bool) -> Vec<PlanSite> {
        let site = |(plan, rule): (&Plan, &prs::PlanRule)| {
            let is_own = |step| matches!(prs::UserProgram::of(step), prs::UserProgram::Shared(_));
            let acting = rule.graph.transitions.iter().filter(|it| is_own(&it.step) && is_action(&it.step));
            let actions = acting.map(|it| (it.place.clone(), Sign::Does(it.step.clone()))).collect();
            PlanSite { place: plan.scope.span.clone(), is_initial: false, actions }
        };
        self.program().plans.iter().zip(&self.0.rules).map(site).collect()
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(self.program(), world);
        found.extend(checks::foreign_forms(self.program(), "PRS", |step| {
            matches!(step, Step::Spawn(_)).then_some("use `||`, or a split in a graph")
        }));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        Ok(compile::prs::logic(&self.0, prelude(own_prelude, "prs")?))
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        Arc::new(PrsNarrator(self.0.clone()))
    }
}
