//! `no-plan` and `unused-plan`: goals and plans that do not meet.

use rustc_hash::FxHashSet;

use super::{MAX_REPORTED, Patterns, Subject, beliefs};
use crate::base::diagnostic::Diagnostic;
use crate::engine::native::index::parts;
use crate::syntax::Scope;
use crate::syntax::asl::{Plan, Program, Step};
use crate::term::jason::{core, split};
use crate::term::{Term, sym};

/// The goal that a step posts, if it does.
fn goal_of(step: &Term) -> Option<&Term> {
    match Step::of(step) {
        Step::Achieve(goal) | Step::Spawn(goal) => Some(goal),
        _ => None,
    }
}

/// Each goal that the program posts, with its sentence and the plan that posts it.
fn posted(program: &Program) -> Vec<(&Term, &Scope, Option<&Plan>)> {
    let initial = program.goals.iter().map(|goal| (&goal.term, &goal.scope, None));
    let adopted = program.motivations.iter().filter_map(|rule| match Step::of(&rule.goal) {
        Step::Goal(_, means, _) => Some((goal_of(means)?, &rule.scope, None)),
        _ => None,
    });
    let subgoals = program
        .plans
        .iter()
        .flat_map(|plan| plan.steps().into_iter().filter_map(goal_of).map(move |goal| (goal, &plan.scope, Some(plan))));
    initial.chain(adopted).chain(subgoals).filter(|(goal, ..)| core(goal).is_callable()).collect()
}

/// What the triggers or events with `!` are about, if `wanted` takes their sign.
fn goals_among<'a>(triggers: impl Iterator<Item = &'a Term>, wanted: impl Fn(crate::Symbol) -> bool) -> Vec<&'a Term> {
    triggers
        .map(parts)
        .filter(|((sign, kind), _)| *kind == sym::ACHIEVE && wanted(*sign))
        .map(|(_, goal)| goal)
        .collect()
}

pub(super) fn without_plan(subject: &Subject) -> Vec<Diagnostic> {
    let triggers = || subject.program.plans.iter().map(|plan| &plan.trigger);
    // A goal with only a failure plan is handled as it was meant to be.
    let handled: Patterns = goals_among(triggers(), |sign| sign != sym::META).into_iter().collect();
    let is_taught = |(term, _): &(Term, _)| matches!(term.named().0, ".add_plan" | ".include" | "askHow");
    if handled.has_variable || subject.program.scopes().flat_map(|scope| &scope.mentions).any(is_taught) {
        return Vec::new();
    }
    let believed: Patterns =
        triggers().map(parts).filter(|(signs, _)| *signs == (sym::PLUS, sym::NONE)).map(|(_, it)| it).collect();
    let help = |goal: &Term, shown: &str| match handled.near(core(goal).key()) {
        _ if handled.has_key(goal) => format!("no plan for `{}` takes these arguments", core(goal).key()),
        Some(near) if near.name == core(goal).key().name => format!("the plans are for `{near}`"),
        Some(near) => format!("did you mean `{near}`?"),
        None if believed.has_key(goal) => format!("`+{shown}` is a plan for a belief; one for a goal starts with `+!`"),
        None => format!("add a plan `+!{shown} <- ….`"),
    };
    let warn = |goal: &Term, shown: String| {
        Diagnostic::warning("no-plan", format!("no plan handles the goal `{shown}`")).help(help(goal, &shown))
    };
    let met = if subject.goals_are_conditions { beliefs::makers(subject) } else { Patterns::default() };
    let own = posted(subject.program).into_iter().filter(|(goal, ..)| !handled.covers(goal) && !met.covers(goal));
    // Other agents may send it a plan, so only a likely slip is told.
    let own = own
        .take(MAX_REPORTED)
        .filter(|(goal, ..)| !subject.is_open || handled.has_key(goal) || handled.near(core(goal).key()).is_some());
    let external = goals_among(subject.events.iter(), |sign| sign == sym::PLUS);
    let external = external.into_iter().filter(|goal| !handled.covers(goal)).take(MAX_REPORTED);
    (own.map(|(goal, scope, _)| warn(goal, scope.show(core(goal))).at(scope.locate(goal))))
        .chain(external.map(|goal| warn(goal, goal.to_string()).help("the theory posts it, with `event`")))
        .collect()
}

pub(super) fn unused_plans(subject: &Subject) -> Vec<Diagnostic> {
    if subject.is_open {
        return Vec::new();
    }
    let posted = posted(subject.program);
    let external = || goals_among(subject.events.iter(), |_| true).into_iter();
    let is_recursive = |goal: &Term, plan: &Plan| {
        let ((_, kind), own) = parts(&plan.trigger);
        kind == sym::ACHIEVE && core(own).key() == core(goal).key()
    };
    let entered = posted.iter().filter(|(goal, _, plan)| !plan.is_some_and(|plan| is_recursive(goal, plan)));
    let entered: Patterns = entered.map(|(goal, ..)| *goal).chain(external()).collect();
    let all: Patterns = posted.iter().map(|(goal, ..)| *goal).chain(external()).collect();
    let changed = beliefs::makers(subject);
    let is_test = |plan: &Plan| {
        plan.label.as_ref().is_some_and(|label| split(label).1.items().any(|note| note.name() == Some("test")))
    };
    let tests: Patterns =
        subject.program.plans.iter().filter(|plan| is_test(plan)).map(|plan| parts(&plan.trigger).1).collect();
    let mut told = FxHashSet::default();
    let unused = subject.program.plans.iter().filter_map(|plan| {
        let ((_, kind), about) = parts(&plan.trigger);
        let key = core(about).key();
        if !core(about).is_callable()
            || *about == Term::TRUE
            || subject.quoted.contains(&key.name)
            || tests.has_key(about)
        {
            return None;
        }
        let shown = || plan.scope.show(core(about));
        let help = match kind {
            sym::ACHIEVE if entered.has_key(about) && all.covers(about) => return None,
            sym::ACHIEVE if entered.has_key(about) => format!("no goal `{key}` is posted with these arguments"),
            sym::ACHIEVE if told.insert((kind, key)) => match entered.near(key) {
                Some(near) => format!("the goal that is posted is `{near}`"),
                None => format!("post `!{}` in a plan, or as an initial goal", shown()),
            },
            sym::NONE if !changed.has_key(about) && told.insert((kind, key)) => match changed.near(key) {
                _ if all.has_key(about) => format!("a plan for the goal starts with `+!{}`", shown()),
                Some(near) => format!("did you mean `{near}`?"),
                None => format!("nothing adds the belief `{key}`"),
            },
            _ => return None,
        };
        let warning = Diagnostic::warning("unused-plan", "nothing triggers this plan");
        Some(warning.at(plan.scope.locate(&plan.trigger)).help(help))
    });
    unused.take(MAX_REPORTED).collect()
}
