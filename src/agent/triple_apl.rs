//! Goal-directed 3APL.

use std::sync::Arc;

use rustc_hash::FxHashSet;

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
use crate::syntax::Scope;
use crate::syntax::asl::{Program, Step};
use crate::syntax::triple_apl::plans::outline;
use crate::syntax::triple_apl::{self, Specification};
use crate::term::Term;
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

/// The abstract plans that no rule can replace. To those who know AgentSpeak they look like goals.
fn without_revision(agent: &Specification) -> Vec<Diagnostic> {
    let abstract_plans = |plan: &Term| {
        let steps = outline(plan).into_iter();
        steps.filter_map(|step| if let Step::Achieve(name) = Step::of(&step) { Some(name.clone()) } else { None })
    };
    let heads = agent.plan_revisions.iter().flat_map(|rule| abstract_plans(&rule.head));
    let mut known: FxHashSet<_> = heads.map(|name| name.key()).collect();
    // A variable in a head matches every abstract plan.
    if known.contains(&Term::Var(0).key()) {
        return Vec::new();
    }
    let rules = agent.plan_selections.iter().chain(&agent.plan_revisions);
    let plans =
        (agent.plans.iter().map(|plan| (&plan.term, &plan.scope))).chain(rules.map(|rule| (&rule.body, &rule.scope)));
    let used = plans.flat_map(|(plan, scope)| abstract_plans(plan).map(move |name| (name, scope)));
    let warn = |(name, scope): (Term, &Scope)| {
        let shown = scope.show(&name);
        Diagnostic::warning("no-plan", format!("no rule revises the abstract plan `!{shown}`"))
            .at(scope.locate(&name))
            .help(format!("add `revise !{shown} <- ….`; a `+!` rule is only for a goal in the goal base"))
    };
    used.filter(|(name, _)| name.is_callable() && known.insert(name.key())).map(warn).collect()
}

impl Language for TripleApl {
    fn program(&self) -> &Program {
        &self.agent.program
    }

    fn outline(&self) -> Option<Outline<'_>> {
        Some(Outline::of_3apl(&self.agent))
    }

    fn sites(&self, _: bool) -> Vec<PlanSite> {
        PlanSite::all_of(&Outline::of_3apl(&self.agent).program.plans, &self.agent.plans)
    }

    fn prepare(&self, world: &mut World) -> Vec<Diagnostic> {
        let mut found = checks::against_world(self.program(), world);
        found.extend(checks::foreign_forms(self.program(), "3APL", |_| None));
        found.extend(without_revision(&self.agent));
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
