//! Subgoal agents as the facts that `prelude/subgoal.pl` describes.

use super::Logic;
use super::prelude::Prelude;
use super::triple_apl::fact;
use crate::syntax::subgoal::Specification;
use crate::syntax::triple_apl::Rule;
use crate::syntax::triple_apl::plans::Statement;
use crate::term::{Key, Term};

pub(crate) fn logic(agent: &Specification, prelude: Prelude) -> Logic {
    let initial = agent.plans.iter().map(|part| fact("initial_plan", [plan(&part.term)], &part.scope));
    let rules = (agent.rules.iter()).map(|Rule { head, guard, body, scope }| {
        fact("plan_generation", [head.clone(), guard.clone(), plan(body)], scope)
    });
    let defined = vec![Key::new("initial_plan", 1), Key::new("plan_generation", 3)];
    Logic { prelude, compiled: initial.chain(rules).collect(), defined }
}

fn plan(statements: &Term) -> Term {
    Term::list(statements.items().map(|statement| match Statement::of(statement) {
        Statement::Abstract(goal) => Term::compound("achieve", [goal.clone(), Term::atom("new")]),
        _ => statement.clone(),
    }))
}
