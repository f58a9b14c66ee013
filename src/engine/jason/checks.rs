//! What loading can tell of a Jason program.

use rustc_hash::FxHashSet;

use super::runtime::Settings;
use super::stdlib::{is_function, objection};
use crate::base::diagnostic::Diagnostic;
use crate::compile::jason::Loader;
use crate::compile::jason::code::Op;
use crate::compile::jason::plans::Plan;
use crate::term::jason::is_internal;
use crate::term::{Term, sym};

const MAX_REPORTED: usize = 50;

/// Warns of each call of an internal action or a function that there is not, or not with so many arguments.
pub(crate) fn unknown_calls(
    loader: &Loader,
    settings: &Settings,
    outline: &crate::syntax::asl::Program,
) -> Vec<Diagnostic> {
    let rules = outline.rules.iter().map(|rule| (loader.lowered(&rule.body), Some(rule.scope.span.clone())));
    let own_plans = loader.plans.iter().map(|(_, plan)| plan).filter(|plan| !plan.is_built_in);
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    for (term, place) in own_plans.flat_map(parts).chain(rules) {
        let mut open = vec![&term];
        while let Some(part) = open.pop() {
            let (call, complaint) = match part.view() {
                (sym::FUNCTION, [call]) => {
                    let complaint = || {
                        (
                            format!("there is no function `{}`", call.key()),
                            "docs/jason.md lists the functions".to_owned(),
                        )
                    };
                    (call, (!is_function(call)).then(complaint))
                }
                (sym::IF | sym::FOR | sym::WHILE | sym::FORK, _) => (part, None),
                (name, _) if settings.internal_actions.iter().any(|(other, _)| *other == name) => (part, None),
                _ => (part, if is_internal(part) { objection(part) } else { None }),
            };
            open.extend(call.args());
            if let Some((what, help)) =
                complaint.filter(|_| seen.insert((call.key(), place.as_ref().map(ToString::to_string))))
            {
                let warning = Diagnostic::warning("unknown-internal-action", what).help(help);
                found.push(place.iter().cloned().fold(warning, Diagnostic::at));
            }
        }
    }
    found.truncate(MAX_REPORTED);
    found
}

/// The context and the operand of each step, with their places.
fn parts(plan: &Plan) -> impl Iterator<Item = (Term, Option<crate::Span>)> {
    let steps = plan.code.instructions.iter().zip(0..).filter(|(step, _)| !matches!(step.op, Op::Join));
    let mut steps: Vec<_> = steps.map(|(step, number)| (step.operand.clone(), plan.locate(number))).collect();
    steps.sort_by_key(|(_, place)| place.as_ref().map(|place| place.range.start));
    std::iter::once((plan.context.clone(), plan.span.clone())).chain(steps)
}
