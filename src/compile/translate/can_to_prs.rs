//! Theorem 5 of the PRS paper: a CAN library without declarative goals, as a PRS library.

use std::fmt::Write;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::asl::{Plan, Program, Step};
use crate::syntax::prs::KEYWORDS;
use crate::syntax::prs::graph::Graph;
use crate::syntax::writing::{written_guard, written_literal, written_step, written_world};
use crate::term::{Symbol, Term, sym};

pub(crate) fn translate(program: &Program) -> Result<String> {
    Error::unless_empty(without_counterpart(program))?;
    let goals = program.goals.iter().map(|goal| format!("!{}.\n", written_literal(&goal.term, &goal.scope.names)));
    Ok(super::joined([written_world(program), goals.collect()].into_iter().chain(program.plans.iter().map(plan_rule))))
}

fn without_counterpart(program: &Program) -> Vec<Diagnostic> {
    let lacks = |what: &str| Diagnostic::error(format!("PRS has no counterpart of {what}"));
    let mut found = Vec::new();
    if program.belief_bases.len() > 1 {
        found.push(lacks("several initial belief bases"));
    }
    found.extend(program.motivations.iter().map(|rule| lacks("a motivation rule").at(rule.scope.span.clone())));
    for plan in &program.plans {
        if plan.trigger.args()[0].view().0 != sym::ACHIEVE {
            found.push(lacks("a plan for a change of belief").at(plan.scope.locate(&plan.trigger)));
        }
        let foreign = plan.steps().into_iter().find_map(|step| match Step::of(step) {
            Step::Goal(..) => Some((step, "a declarative goal")),
            Step::Lookahead(_) => Some((step, "lookahead")),
            _ => None,
        });
        found.extend(foreign.map(|(step, what)| lacks(what).at(plan.scope.locate(step))));
    }
    let last = found.pop().map(|last| last.help("Theorem 5 covers actions, tests, updates, `!event`, `;` and `||`"));
    found.into_iter().chain(last).collect()
}

fn plan_rule(plan: &Plan) -> String {
    let Plan { label, trigger, context, body, scope } = plan;
    let label = label.iter().map(|label| format!("@{} ", written_literal(label, &scope.names))).collect::<String>();
    // CAN tries a plan again with other bindings, where PRS would strike it out.
    let each = if context.is_ground() { "" } else { "each " };
    let guard = written_guard(context, &format!("{each}{}", scope.written(context)));
    let mut text = format!("{label}+!{}{guard}", written_literal(&trigger.args()[0].args()[0], &scope.names));
    if body.is_empty() {
        return text + ".\n";
    }
    let graph = Graph::of_body(body, scope, 0);
    let states =
        |states: &[usize]| states.iter().map(|&state| graph.states[state].name()).collect::<Vec<_>>().join(", ");
    let is_reserved = |name: &str| KEYWORDS.contains(&name) || graph.states.contains(&Symbol::new(name));
    let step = |step: &Term| match Step::of(step) {
        Step::Wait(formula) if formula.is_callable() => format!("wait({})", scope.written(formula)),
        _ => written_step(step, &scope.names, is_reserved),
    };
    text += " <- {\n";
    for transition in &graph.transitions {
        let _ = writeln!(
            text,
            "    {} -> {} -> {};",
            states(&transition.before),
            step(&transition.step),
            states(&transition.after)
        );
    }
    text + "}.\n"
}
