//! A Jason file as a plain [`Program`], for the tools that look at what it mentions.

use super::{Item, Plan, unplaced};
use crate::syntax::asl::body::is_condition;
use crate::syntax::asl::{self, Program, Rule};
use crate::syntax::{Scope, Sentence};
use crate::term::jason::{NONE, bare, steps_of};
use crate::term::{Term, sym};

/// Statements are flattened, with their conditions as tests, so the outline cannot be run.
pub(crate) fn outline(items: &[Item], program: &mut Program) {
    for item in items {
        match item {
            Item::Belief(Sentence { term, scope }) if let (sym::NECK, [head, body]) = term.view() => {
                program.rules.push(Rule { head: head.clone(), body: body.clone(), scope: scope.clone() });
            }
            Item::Belief(belief) => program.beliefs.push(belief.clone()),
            Item::Goal(goal) => program.goals.push(goal.clone()),
            Item::Action(action) => program.actions.push((**action).clone()),
            Item::Plan(plan, scope) => add_plan(plan, scope, program),
            Item::Directive(_, inner) => outline(inner.as_deref().unwrap_or_default(), program),
        }
    }
}

fn add_plan(plan: &Plan, scope: &Scope, program: &mut Program) {
    let (mut body, mut open) = (Vec::new(), vec![&plan.body]);
    while let Some(step) = open.pop() {
        let step = unplaced(step).0;
        match step.view() {
            _ if let Some(steps) = steps_of(step) => open.extend(steps.items().collect::<Vec<_>>().into_iter().rev()),
            (name @ (sym::IF | sym::FOR | sym::WHILE | sym::FORK), [first, blocks @ ..]) => {
                body.extend((name != sym::FORK).then(|| Term::compound(sym::TEST, [first.clone()])));
                open.extend(blocks.iter().rev());
            }
            (sym::ADD_APART | sym::ADD_LAST, [belief]) => body.push(Term::compound(sym::PLUS, [belief.clone()])),
            (sym::REMOVE_APART, [belief]) => body.push(Term::compound(sym::MINUS, [belief.clone()])),
            _ if is_condition(step) => body.push(Term::compound(sym::TEST, [step.clone()])),
            (sym::TRUE, []) => {}
            _ => body.push(bare(step).clone()),
        }
    }
    let label = Some(plan.label.clone()).filter(|label| *label != NONE);
    let scope = Scope { span: scope.span.source.span(plan.range.clone()), ..scope.clone() };
    let (trigger, context) = (plan.trigger.clone(), plan.context.clone());
    program.plans.push(asl::Plan { label, trigger, context, body, scope: scope.clone() });
    plan.subplans.iter().for_each(|subplan| crate::base::with_stack(|| add_plan(subplan, &scope, program)));
}
