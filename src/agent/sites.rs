//! A program's plans and their action steps, each with how a search can tell that it is taken.

use crate::base::source::Span;
use crate::engine::tally::Sign;
use crate::syntax::asl::{Plan, Step};
use crate::term::{Term, sym};

pub(crate) struct PlanSite {
    pub place: Span,
    /// True if the agent starts with it, so that nothing chooses it.
    pub is_initial: bool,
    pub actions: Vec<(Span, Sign)>,
}

/// True for a step that is written as an action that shows in traces.
pub(super) fn is_action(step: &Term) -> bool {
    matches!(Step::of(step), Step::Act(_))
        && step.is_callable()
        && !matches!(step.view().0, sym::PRINT | sym::SENSE_ACT | sym::TRUE)
}

impl PlanSite {
    /// For an engine that does not say which step has done an action. A step then counts as taken if one fits it.
    pub fn of(plan: &Plan) -> Self {
        Self::with(plan, |_, step| Sign::Does(step.clone()))
    }

    /// `sign` is given the position of each action among the plan's steps.
    pub fn with(plan: &Plan, sign: impl Fn(usize, &Term) -> Sign) -> Self {
        let (scope, mut actions) = (&plan.scope, Vec::new());
        // From the end, since the trigger and the context may have the same terms.
        let mut end = scope.span.range.end;
        for (position, step) in plan.steps().into_iter().enumerate().rev() {
            let written = match Step::of(step) {
                Step::Achieve(inner)
                | Step::Spawn(inner)
                | Step::Test(inner)
                | Step::Wait(inner)
                | Step::Update(inner) => inner,
                Step::Act(action) => action,
                _ => continue,
            };
            let found = scope.mentions.iter().rfind(|(term, range)| term == written && range.end <= end);
            let place = found.map_or_else(|| scope.locate(written), |(_, range)| scope.span.source.span(range.clone()));
            end = found.map_or(end, |(_, range)| range.start);
            actions.extend(is_action(step).then(|| (place, sign(position, step))));
        }
        actions.reverse();
        Self { place: scope.span.clone(), is_initial: false, actions }
    }

    /// For 3APL's kin, whose `initial` plans stand among the rules.
    pub fn all_of(plans: &[Plan], initial: &[crate::syntax::Sentence]) -> Vec<Self> {
        let is_initial = |plan: &Plan| initial.iter().any(|sentence| sentence.scope.span == plan.scope.span);
        plans.iter().map(|plan| Self { is_initial: is_initial(plan), ..Self::of(plan) }).collect()
    }
}
