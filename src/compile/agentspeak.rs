//! Thielscher's Definition 6: a plan becomes a clause for `procedure/2`.

use super::Logic;
use super::prelude::Prelude;
use crate::syntax::alp::Clause;
use crate::syntax::asl::{Plan, Program};
use crate::term::{Key, Term, sym};

pub(crate) fn logic(program: &Program, prelude: Prelude) -> Logic {
    Logic { prelude, compiled: program.plans.iter().map(procedure).collect(), defined: vec![Key::new("procedure", 2)] }
}

fn procedure(plan: &Plan) -> Clause {
    let head = Term::compound("procedure", [plan.trigger.clone(), Term::list(plan.body.iter().cloned())]);
    Clause { head, body: kappa(&plan.context), scope: plan.scope.clone() }
}

/// κ: a literal `b` becomes `knows(b)`, and `not b` becomes `\+ knows(b)`.
pub(crate) fn kappa(formula: &Term) -> Term {
    let within = |functor, operands: &[Term]| formula.descend(|| Term::compound(functor, operands.iter().map(kappa)));
    match formula.view() {
        (sym::TRUE | sym::FALSE, []) => formula.clone(),
        (sym::AND, operands @ [_, _]) => within(sym::COMMA, operands),
        (sym::OR, operands @ [_, _]) => within(sym::SEMICOLON, operands),
        (sym::NOT, operands @ [_]) => within(sym::NAF, operands),
        _ => Term::compound(sym::KNOWS, [formula.clone()]),
    }
}
