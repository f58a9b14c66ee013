//! The intentions of PRS.

use std::sync::Arc;

use super::show;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::engine::Level;
use crate::engine::prolog::Narrator;
use crate::syntax::prs::graph::Transition;
use crate::syntax::prs::{Library, PlanRule};
use crate::term::Term;

/// The most goals that a failure names.
const SHOWN_GOALS: usize = 8;

pub(crate) struct PrsNarrator(pub Arc<Library>);

/// `!e` or `achieve(F)`.
fn goal(goal: &Term) -> String {
    match goal.named() {
        ("event", [event]) => format!("!{}", show(event)),
        ("condition", [formula]) => format!("achieve({})", show(formula)),
        _ => show(goal),
    }
}

/// A program as it would be written, without the graphs that run within it.
fn source(program: &Term) -> String {
    match program.named() {
        ("nil", []) => "true".into(),
        ("act", [action]) => show(action),
        ("test", [formula]) => format!("?{}", show(formula)),
        ("wait" | "waiting", [formula]) => format!("wait({})", show(formula)),
        ("post" | "options", [posted, ..]) => goal(posted),
        ("try", [_, options]) => source(options),
        ("preserve", [kind, inner, formula]) => {
            let name = if kind.name() == Some("active") { "maintain" } else { "preserve" };
            format!("{name}({}, {})", source(inner), show(formula))
        }
        ("suspended", [_, preserve]) => format!("{} (suspended)", source(preserve)),
        _ => show(program),
    }
}

/// A graph under way, on the path from an intention down to a step that is next.
struct Frame<'a> {
    goal: &'a Term,
    /// The current nodes.
    states: &'a Term,
    transitions: &'a Term,
    /// The first transition that is active, and its program.
    active: Option<(&'a Term, &'a Term)>,
}

/// The graphs under way, outermost first, and the innermost program.
fn frames(mut program: &Term) -> (Vec<Frame<'_>>, &Term) {
    let mut frames = Vec::new();
    loop {
        match program.named() {
            ("try", [graph, options]) if let ("graph", [_, states, transitions, _]) = graph.named() => {
                let active = transitions.items().find_map(|node| Some((node.args().first()?, node.args().get(1)?)));
                frames.push(Frame { goal: options, states, transitions, active });
                let Some((_, inner)) = active else { return (frames, graph) };
                program = inner;
            }
            ("preserve", [_, inner, _]) | ("suspended", [inner, _]) => program = inner,
            _ => return (frames, program),
        }
    }
}

impl PrsNarrator {
    /// The rule that a node's number belongs to, and that number.
    fn rule(&self, node: &Term) -> Option<(&PlanRule, usize)> {
        let node = if let Term::Int(node) = node { usize::try_from(*node).ok()? } else { return None };
        Some((self.0.rules[..self.0.rules.partition_point(|rule| rule.first_node <= node)].last()?, node))
    }

    fn transition(&self, node: &Term) -> Option<&Transition> {
        let (rule, node) = self.rule(node)?;
        rule.graph.transitions.get(node.checked_sub(rule.first_transition())?)
    }

    /// The transitions that the state nodes are inputs of.
    fn exits<'a>(&'a self, nodes: &'a Term) -> impl Iterator<Item = &'a Transition> {
        nodes.items().filter_map(|node| self.rule(node)).flat_map(|(rule, node)| {
            rule.graph
                .transitions
                .iter()
                .filter(move |transition| transition.before.contains(&(node - rule.first_node)))
        })
    }

    fn states(&self, nodes: &Term) -> Vec<&'static str> {
        let states = nodes.items().filter_map(|node| self.rule(node));
        states.filter_map(|(rule, node)| Some(rule.graph.states.get_index(node - rule.first_node)?.name())).collect()
    }

    fn locate(&self, frame: &Frame) -> Option<Span> {
        let transition = match frame.active {
            Some((node, _)) => self.transition(node),
            None => self.tests(frame).into_iter().chain(self.exits(frame.states)).next(),
        };
        transition.map(|transition| transition.place.clone())
    }

    /// The exits that a graph with no active transition could take by themselves; a join waits for others.
    fn tests<'a>(&'a self, frame: &Frame<'a>) -> Vec<&'a Transition> {
        self.exits(frame.states).filter(|transition| transition.before.len() == 1).collect()
    }
}

impl Narrator for PrsNarrator {
    fn dropped(&self, intention: &Term) -> Diagnostic {
        let (frames, step) = frames(intention);
        let (text, place) = (source(step), frames.last().and_then(|frame| self.locate(frame)));
        let why = match (step.named(), frames.last()) {
            (("act", [action]), _) if !action.is_ground() => format!("`{text}` has an unbound variable"),
            (("act", _), _) => format!("`{text}` is not possible"),
            (("post", _), _) => format!("no plan is relevant to `{text}`"),
            (("options", _), _) => format!("no plan for `{text}` is applicable"),
            (("graph", _), Some(frame)) => match &self.tests(frame)[..] {
                [test] => format!("`{}` does not hold", test.place.text()),
                _ => format!("no transition can fire from `{}`", self.states(frame.states).join("`, `")),
            },
            _ => format!("`{}` was aborted", place.as_ref().map_or(&*text, Span::text)),
        };
        let warning = Diagnostic::warning("failed", format!("the intention `{}` failed: {why}", source(intention)));
        let goals: Vec<_> = frames.iter().rev().take(SHOWN_GOALS).map(|frame| source(frame.goal)).collect();
        let help =
            (!goals.is_empty()).then(|| format!("no other plan is applicable to `{}`", goals.join("`, nor to `")));
        help.into_iter().fold(place.into_iter().fold(warning, Diagnostic::at), Diagnostic::help)
    }

    fn levels(&self, intention: &Term) -> Vec<Level> {
        let level = |frame: &Frame| {
            let active = frame.transitions.items().filter_map(|node| node.args().get(1)).map(source);
            let nodes: Vec<_> =
                active.chain(self.states(frame.states).into_iter().map(|state| format!("at {state}"))).collect();
            Level::new(format!("{} <- {}", source(frame.goal), nodes.join(" || ")), self.locate(frame))
        };
        let levels: Vec<_> = frames(intention).0.iter().rev().map(level).collect();
        if levels.is_empty() { vec![Level::desire(source(intention), None)] } else { levels }
    }

    fn place(&self, _: &Term, node: &Term) -> Option<Span> {
        self.transition(node).map(|transition| transition.place.clone())
    }
}
