//! CAN programs as the terms and clauses that `prelude/can.pl` describes.

use indexmap::IndexSet;

use super::Logic;
use super::agentspeak::kappa;
use super::prelude::Prelude;
use crate::syntax::alp::Clause;
use crate::syntax::asl::{Plan, Program, Step};
use crate::term::{Key, Term, sym};

pub(crate) const NIL: Term = Term::Atom(sym::CAN_NIL);

pub(crate) fn logic(program: &Program, prelude: Prelude) -> Logic {
    let clause = |head, body, plan: &Plan| Clause { head, body, scope: plan.scope.clone() };
    let rules = program.plans.iter().enumerate().map(|(id, plan)| {
        clause(
            Term::compound("plan_rule", [plan.trigger.clone(), instance(id, plan), body(plan)]),
            kappa(&plan.context),
            plan,
        )
    });
    let mut seen = IndexSet::new();
    let triggers = program.plans.iter().filter(|plan| seen.insert(plan.trigger.canonical()));
    let relevant = triggers.map(|plan| {
        let mut clause = clause(Term::compound("relevant", [plan.trigger.clone()]), Term::TRUE, plan);
        // A step that has the place of the whole plan has chosen it.
        clause.scope.span.range.end -= 1;
        clause
    });
    Logic {
        prelude,
        compiled: rules.chain(relevant).collect(),
        defined: vec![Key::new("plan_rule", 3), Key::new("relevant", 1)],
    }
}

/// `Id-Bindings`: the plan's number, and the variables of its trigger and context. It is not tried twice with the same.
pub(crate) fn instance(id: usize, plan: &Plan) -> Term {
    let mut variables = IndexSet::new();
    [&plan.trigger, &plan.context]
        .into_iter()
        .for_each(|term| term.each_var(&mut |var| variables.extend([Term::Var(var)])));
    Term::compound(sym::MINUS, [Term::Int(id as i64), Term::list(variables)])
}

/// The number of the plan that this is an [`instance`] of.
pub(crate) fn plan_of(instance: &Term) -> Option<u32> {
    if let (sym::MINUS, [Term::Int(id), _]) = instance.view() { Some(*id as u32) } else { None }
}

pub(crate) fn body(plan: &Plan) -> Term {
    sequence(plan.body.iter())
}

fn sequence<'a>(steps: impl Iterator<Item = &'a Term>) -> Term {
    Term::join(sym::CAN_SEQ, steps.map(program), NIL)
}

/// The program for one step.
pub(crate) fn program(step: &Term) -> Term {
    step.descend(|| match Step::of(step) {
        Step::Achieve(_) => Term::compound(sym::CAN_EVENT, [Term::compound(sym::PLUS, [step.clone()])]),
        Step::Test(formula) => Term::compound(sym::CAN_TEST, [formula.clone()]),
        Step::Wait(formula) => Term::compound(sym::CAN_WAIT, [formula.clone()]),
        Step::Parallel(left, right) => Term::compound(sym::CAN_PAR, [sequence(left.items()), sequence(right.items())]),
        Step::Goal(success, means, failure) => {
            Term::compound(sym::CAN_GOAL, [success.clone(), program(means), failure.clone()])
        }
        Step::Lookahead(steps) => Term::compound(sym::CAN_PLAN, [sequence(steps.items())]),
        _ => Term::compound(sym::CAN_ACT, [step.clone()]),
    })
}
