//! The goals and plans of 3APL and of subgoal agents.

use super::show;
use crate::base::source::Span;
use crate::engine::Level;
use crate::engine::prolog::Narrator;
use crate::syntax::asl::{Plan, Step};
use crate::syntax::triple_apl::plans::{outline, written};
use crate::term::Term;

const SHOWN_STEPS: usize = 4;

pub(crate) struct PlanNarrator {
    /// What each sentence does and asks.
    pub outlines: Vec<Plan>,
    /// The initial goals, and where each stands.
    pub goals: Vec<(Term, Span)>,
}

impl PlanNarrator {
    /// Where an action, a query or a subgoal is written. A plan is pieced together from many sentences,
    /// so the place is given only if no other could be meant.
    fn locate(&self, subject: &Term) -> Option<Span> {
        let mut places = self.outlines.iter().flat_map(|plan| {
            let written = plan.body.iter().map(|step| match Step::of(step) {
                Step::Test(inner) | Step::Achieve(inner) => inner,
                _ => step,
            });
            let origins = written.filter(|term| term.without_arithmetic().unifies_with(&subject.without_arithmetic()));
            origins
                .filter_map(|term| plan.scope.mentions.iter().rfind(|(other, _)| other == term))
                .map(|(_, range)| plan.scope.span.source.span(range.clone()))
        });
        places.next().filter(|_| places.next().is_none())
    }
}

impl Narrator for PlanNarrator {
    fn levels(&self, task: &Term) -> Vec<Level> {
        match task.named() {
            ("goal", [goal]) => {
                let place = self.goals.iter().find(|(initial, _)| initial == goal).map(|(_, place)| place.clone());
                vec![Level::desire(format_args!("!{}", show(goal)), place)]
            }
            ("plan", [steps, aim @ ..]) if *steps != Term::NIL => {
                let goals: Vec<_> =
                    aim.iter().take(1).flat_map(Term::items).map(|goal| format!("!{}", show(goal))).collect();
                let arrow = if goals.is_empty() { "" } else { " <- " };
                let more = if steps.items().nth(SHOWN_STEPS).is_some() { "; …" } else { "" };
                let text =
                    format!("{}{arrow}{}{more}", goals.join(", "), written(steps.items().take(SHOWN_STEPS), &[]));
                let next = outline(&Term::list(steps.items().take(1).cloned())).into_iter().next();
                let place = next.and_then(|step| match Step::of(&step) {
                    Step::Test(inner) | Step::Achieve(inner) => self.locate(inner),
                    _ => self.locate(&step),
                });
                vec![Level::new(text, place)]
            }
            ("rule" | "plan", _) => Vec::new(),
            _ => vec![Level::new(show(task), None)],
        }
    }

    fn place(&self, _: &Term, subject: &Term) -> Option<Span> {
        self.locate(subject)
    }
}
