//! 3APL agents as the facts that `prelude/3apl.pl` describes.

use super::Logic;
use super::prelude::Prelude;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::syntax::triple_apl::{Rule, Specification};
use crate::term::{Key, Term};

pub(crate) fn logic(agent: &Specification, prelude: Prelude) -> Logic {
    let (mut compiled, mut defined) = (Vec::new(), Vec::new());
    for (name, sentences) in [("initial_goal", &agent.goals), ("initial_plan", &agent.plans)] {
        defined.push(Key::new(name, 1));
        compiled.extend(sentences.iter().map(|sentence| fact(name, [sentence.term.clone()], &sentence.scope)));
    }
    let mut ids = (0..).map(Term::Int);
    let kinds = [
        ("goal_revision", &agent.goal_revisions),
        ("plan_selection", &agent.plan_selections),
        ("plan_revision", &agent.plan_revisions),
    ];
    for (name, rules) in kinds {
        defined.push(Key::new(name, 4));
        for (Rule { head, guard, body, scope }, id) in rules.iter().zip(&mut ids) {
            compiled.push(fact(name, [id, head.clone(), guard.clone(), body.clone()], scope));
        }
    }
    Logic { prelude, compiled, defined }
}

pub(super) fn fact(name: &str, args: impl IntoIterator<Item = Term>, scope: &Scope) -> Clause {
    Clause { head: Term::compound(name, args), body: Term::TRUE, scope: scope.clone() }
}
