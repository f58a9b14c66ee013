//! Goal-directed 3APL.

use std::sync::Arc;

use super::checks;
use super::language::{Language, prelude};
use super::lints::Outline;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::compile::{self, Logic};
use crate::engine::Select;
use crate::engine::prolog::Narrator;
use crate::engine::prolog::narrators::plans::PlanNarrator;
use crate::syntax::Scope;
use crate::syntax::asl::Program;
use crate::syntax::triple_apl::{self, Specification};
use crate::theory::world::World;

struct TripleApl {
    agent: Specification,
    prelude: &'static str,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(TripleApl { agent: triple_apl::parse(source)?, prelude: "3apl" }))
}

/// The same language, with no deliberation to narrow its runs.
pub(super) fn load_general(source: &Source) -> Result<Box<dyn Language>> {
    Ok(Box::new(TripleApl { agent: triple_apl::parse(source)?, prelude: "3apl_general" }))
}

impl Language for TripleApl {
    fn program(&self) -> &Program {
        &self.agent.program
    }

    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of_3apl(&self.agent))
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(self.program(), world);
        found.extend(checks::foreign_forms(self.program(), "3APL", |_| None));
        found
    }

    fn logic(&self, own_prelude: Option<&Source>, _: Select) -> Result<Logic> {
        Ok(compile::triple_apl::logic(&self.agent, prelude(own_prelude, self.prelude)?))
    }

    fn narrator(&self) -> Arc<dyn Narrator> {
        let goals = self.agent.goals.iter().map(|goal| (goal.term.clone(), goal.scope.locate(&goal.term))).collect();
        Arc::new(PlanNarrator { outlines: self.program().plans.clone(), goals })
    }

    fn scopes(&self) -> Vec<&Scope> {
        self.program().scopes().chain(self.agent.goals.iter().map(|goal| &goal.scope)).collect()
    }
}
