//! CAN's intentions in words, for both engines.

use super::program::{Program, parts};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::compile::can::{self as compile, NIL, plan_of};
use crate::engine::Level;
use crate::engine::prolog::Narrator;
use crate::syntax::asl::Plan;
use crate::term::print::Notation;
use crate::term::{Term, sym};

/// The most goals that a failure lists the plans of.
const SHOWN_GOALS: usize = 8;

/// The most goals that a step is told within.
const HEADLINE_GOALS: usize = 3;

pub(crate) struct CanNarrator {
    pub plans: Vec<Plan>,
}

fn show(term: &Term) -> String {
    term.canonical().printed(Notation::AgentSpeak).to_string()
}

/// `!g` for a goal, and `+b` for a belief event.
fn show_event(event: &Term) -> String {
    show(event.args().first().filter(|posted| posted.view().0 == sym::ACHIEVE).unwrap_or(event))
}

/// A program as it would be written, cut short below `depth`.
fn source(program: &Term, depth: usize) -> String {
    let inner = |part| source(part, depth - 1);
    match Program::of(program) {
        _ if depth == 0 => "…".into(),
        Program::Nil => "true".into(),
        Program::Act(action) => show(action),
        Program::Test(formula) => format!("?{}", show(formula)),
        Program::Wait(formula) => format!("??{}", show(formula)),
        Program::Event(event) | Program::Options(event, _) => show_event(event),
        Program::Seq(first, second) if *first == NIL => inner(second),
        Program::Seq(first, second) => format!("{}; {}", inner(first), inner(second)),
        Program::Par(left, right) => format!("({} || {})", inner(left), inner(right)),
        Program::Goal(success, means, failure) | Program::Pursue(success, _, means, failure) => {
            format!("goal({}, {}, {})", show(success), inner(means), show(failure))
        }
        Program::Plan(steps) => format!("plan({})", inner(steps)),
        Program::Try(_, backup) => inner(backup),
    }
}

/// The parts from the whole program down to a step that is next, outermost first. `rules` may say which branch of a `||`.
fn path<'a>(program: &'a Term, rules: &[String]) -> Vec<&'a Term> {
    let mut branches = rules.iter().filter_map(|rule| ["||1", "||2"].iter().position(|name| name == rule));
    let next = |part: &&'a Term| match Program::of(part) {
        Program::Par(..) => branches.next().map(|branch| &part.args()[branch]).or_else(|| next_part(part)),
        _ => next_part(part),
    };
    std::iter::successors(Some(program), next).collect()
}

fn next_part(program: &Term) -> Option<&Term> {
    match Program::of(program) {
        Program::Seq(first, second) if *first == NIL => Some(second),
        _ => parts(program).iter().find(|part| **part != NIL),
    }
}

impl CanNarrator {
    fn plan(&self, instance: &Term) -> Option<&Plan> {
        self.plans.get(plan_of(instance)? as usize)
    }

    /// The plan that `P ▷ options` is running.
    fn running(&self, program: &Term) -> Option<&Plan> {
        let Program::Try(_, backup) = Program::of(program) else { return None };
        self.plan(backup.args().get(1)?.items().next()?)
    }

    /// Where a step stands in its plan.
    fn locate(plan: &Plan, step: &Term) -> Span {
        let written = match Program::of(step) {
            Program::Act(term) | Program::Test(term) | Program::Wait(term) => Some(term),
            Program::Event(event) | Program::Options(event, _) => event.args().first(),
            _ => None,
        };
        // The trigger and the context come first.
        let found = written.and_then(|term| plan.scope.origins(term).last());
        found.or_else(|| Self::locate_construct(plan, step)).unwrap_or_else(|| plan.scope.span.clone())
    }

    /// The `goal` or `plan` that a step has come of, if its plan has just one that fits.
    fn locate_construct(plan: &Plan, step: &Term) -> Option<Span> {
        let any = Term::Var(step.var_bound());
        let written = match Program::of(step) {
            Program::Plan(_) => Term::compound(sym::PLAN, [any]),
            Program::Goal(success, _, failure) | Program::Pursue(success, _, _, failure) => {
                Term::compound(sym::GOAL, [success.clone(), any, failure.clone()])
            }
            Program::Test(formula) if *formula == Term::FALSE => Term::compound(sym::GOAL, (0..3).map(Term::Var)),
            _ => return None,
        };
        let mut places = plan.scope.origins(&written);
        places.next().filter(|_| places.next().is_none())
    }

    /// A plan's place, and the values with which it was tried.
    fn show_instance(&self, instance: &Term) -> Option<String> {
        let id = plan_of(instance)? as usize;
        let (scope, general) = (&self.plans[id].scope, compile::instance(id, &self.plans[id]));
        let pairs = general.args()[1].items().zip(instance.args()[1].items());
        let named = pairs.map(|(variable, value)| (scope.show(variable), value));
        let bound = named.filter(|(name, value)| !name.starts_with('_') && !matches!(value, Term::Var(_)));
        let values: Vec<_> = bound.map(|(name, value)| format!("{name} = {}", show(value))).collect();
        Some(if values.is_empty() { scope.span.to_string() } else { format!("{} ({})", scope.span, values.join(", ")) })
    }

    /// The plan in which `subject` is a next step.
    fn plan_at<'a>(&'a self, program: &Term, subject: &Term) -> Option<&'a Plan> {
        let mut open = vec![(program, None)];
        while let Some((part, plan)) = open.pop() {
            if part.key() == subject.key() && part.without_arithmetic().unifies_with(subject) && plan.is_some() {
                return plan;
            }
            let plan = self.running(part).or(plan);
            if let Program::Goal(_, means, _) = Program::of(part) {
                open.push((means, plan));
            }
            open.extend(
                parts(part).iter().chain(next_part(part).filter(|_| parts(part) == [NIL])).map(|inner| (inner, plan)),
            );
        }
        None
    }
}

impl Narrator for CanNarrator {
    fn dropped(&self, intention: &Term) -> Diagnostic {
        let path = path(intention, &[]);
        let at = path.iter().position(|part| matches!(Program::of(part), Program::Plan(_))).unwrap_or(path.len() - 1);
        let (around, step) = (&path[..at], path[at]);
        let text = source(step, 4);
        let why = match Program::of(step) {
            Program::Act(action) if !action.is_ground() => format!("`{text}` has an unbound variable"),
            Program::Act(_) => format!("`{text}` is not possible"),
            Program::Test(formula) if *formula == Term::FALSE => {
                "it came to `?false`, as a goal does when its failure condition holds".into()
            }
            Program::Event(_) => format!("no plan is relevant to `{text}`"),
            Program::Options(..) => format!("no plan for `{text}` is applicable"),
            Program::Goal(success, _, failure) if !success.is_ground() || !failure.is_ground() => {
                format!("the conditions of `{text}` have an unbound variable")
            }
            Program::Goal(..) => format!("`{text}` has no plan"),
            Program::Plan(_) => format!("lookahead finds no way to finish `{text}`"),
            _ => format!("`{text}` does not hold"),
        };
        let mut warning =
            Diagnostic::warning("failed", format!("the intention `{}` failed: {why}", source(intention, 3)));
        if let Some(plan) = around.iter().rev().find_map(|part| self.running(part)) {
            warning = warning.at(Self::locate(plan, step));
        }
        for part in around.iter().rev().filter(|part| self.running(part).is_some()).take(SHOWN_GOALS) {
            let options = part.args()[1].args();
            let mut tried: Vec<_> = options[1].items().collect();
            tried.sort();
            let more = if tried.len() > SHOWN_GOALS {
                format!(", and {} more", tried.len() - SHOWN_GOALS)
            } else {
                String::new()
            };
            let tried: Vec<_> =
                tried.iter().take(SHOWN_GOALS).filter_map(|instance| self.show_instance(instance)).collect();
            warning = warning.help(format!("for `{}` it tried {}{more}", show_event(&options[0]), tried.join(", ")));
        }
        warning
    }

    fn levels(&self, intention: &Term) -> Vec<Level> {
        let path = path(intention, &[]);
        let mut levels = Vec::new();
        for (at, part) in path.iter().enumerate() {
            if let (Some(plan), Program::Try(current, backup)) = (self.running(part), Program::of(part)) {
                let step = path[at + 1..]
                    .iter()
                    .find(|inner| !matches!(Program::of(inner), Program::Seq(..) | Program::Par(..)));
                let step = step.map(|step| if self.running(step).is_some() { &step.args()[1] } else { step });
                let place = step.map_or_else(|| plan.scope.span.clone(), |step| Self::locate(plan, step));
                levels.push(Level::new(format!("{} <- {}", source(backup, 1), source(current, 6)), Some(place)));
            }
        }
        if levels.is_empty() {
            levels.push(Level::desire(source(intention, 6), None));
        }
        levels.reverse();
        levels
    }

    fn place(&self, intention: &Term, subject: &Term) -> Option<Span> {
        match Program::of(subject) {
            Program::Act(_) | Program::Test(_) | Program::Wait(_) | Program::Event(_) => {
                self.plan_at(intention, subject).map(|plan| Self::locate(plan, subject))
            }
            _ => self.plan(subject).map(|chosen| chosen.scope.span.clone()),
        }
    }

    /// The goals that the step lies within, and what is next: in a recovery, the step that is blocked.
    fn headline(&self, intention: &Term, rules: &[String]) -> Option<String> {
        let path = path(intention, rules);
        let goals: Vec<_> = path.iter().filter(|part| self.running(part).is_some()).collect();
        let hidden = goals.len().saturating_sub(HEADLINE_GOALS);
        let mut words = Vec::from_iter((hidden > 0).then(|| "…".to_owned()));
        words.extend(goals[hidden..].iter().map(|goal| source(goal, 2)));
        let next = path.last().filter(|last| self.running(last).is_none());
        words.extend(next.map(|next| source(next, 4)));
        Some(words.join(" > "))
    }
}
