//! The answers to a logic goal, fewest actions first. docs/queries.md says what a goal means.
//!
//! Scryer solves the pieces of a goal, and each engine makes its runs. The control between them is searched here, on a
//! graph of derivations, so that a repeat is seen wherever it is.

mod bounds;
mod confirm;
mod derivations;
mod history;
mod inner;
mod lowering;
mod resolve;
mod running;
mod runs;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::graph::{Edge, Graph, Space};
use super::words::{Bounds, Words, words};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Stepper;
use crate::model::formula::{Atom, Formula};
use crate::term::Term;
use bounds::Finding;
use derivations::{Derivations, Resolvent};
use history::Needs;
pub(crate) use lowering::Lowering;
pub(crate) use runs::Engines;
use runs::Runs;

/// What all searches of one query share.
pub(crate) struct Query<'a> {
    lowering: Lowering,
    runs: Runs<'a>,
    needs: Needs,
    /// By question, what the prover has found.
    findings: IndexMap<(Vec<Atom>, Formula), Finding>,
    /// True if the agent runs on a native engine.
    pub is_native: bool,
    pub max_actions: Option<usize>,
    pub threads: usize,
    /// False if the prover has given a run that may not be the shortest.
    pub is_in_order: bool,
}

/// Starts the engine on Scryer.
pub(crate) type Reference<'r> = &'r dyn Fn() -> Result<Box<dyn Stepper>>;

/// The values of the variables, and the actions of the query's own situation.
type Answer = (Term, Vec<Term>);

pub(crate) struct Found {
    pub answers: Vec<Answer>,
    /// Why there may be more.
    pub cut: Option<Limit>,
}

impl<'a> Query<'a> {
    pub fn new(lowering: Lowering, engines: &'a Engines<'a>) -> Result<Self> {
        let (runs, (needs, findings, is_native, max_actions)) = (Runs::new(engines)?, Default::default());
        Ok(Self { lowering, runs, needs, findings, is_native, max_actions, threads: 1, is_in_order: true })
    }

    /// The answers to a goal that has been lowered; `None` if only Scryer can find them.
    pub fn answers(
        &mut self,
        variables: &Term,
        goal: &Term,
        limit: Option<usize>,
        reference: Reference,
    ) -> Result<Option<Found>> {
        loop {
            let found = self.search(Resolvent::new(variables.clone(), goal.clone()), limit, reference);
            match std::mem::take(&mut self.needs.have_grown) {
                false => return found.map(Some),
                true if self.needs.needs_scryer => return Ok(None),
                true => {}
            }
        }
    }

    fn search(&mut self, start: Resolvent, limit: Option<usize>, reference: Reference) -> Result<Found> {
        let max_actions = self.max_actions;
        let mut graph = Graph::new(Derivations::new(self, start))?;
        let mut bounds =
            Bounds { max_actions, max_words: limit, max_of_endless: usize::MAX, is_hidden: Some(is_hidden) };
        let limit = limit.unwrap_or(usize::MAX);
        loop {
            let Words { words, mut cut } = words(&mut graph, bounds, answer_at)?;
            let (count, mut answers) = (words.len(), IndexMap::new());
            for (labels, values) in words {
                let now =
                    labels.iter().filter(|label| label.name() == Some("now")).map(|label| label.args()[0].clone());
                answers.entry((spelt_out(&values, &labels), now.collect())).or_insert((labels, values));
            }
            // Two words may spell one answer, if they share its actions out differently among its runs.
            if matches!(cut, Some(Limit::Answers(_))) || answers.len() > limit {
                if answers.len() < limit {
                    bounds.max_words = Some(2 * count);
                    continue;
                }
                answers.truncate(limit);
                cut = Some(Limit::Answers(limit));
            }
            return confirmed(&graph, answers, cut, reference);
        }
    }
}

/// The answers, as far as Scryer has derived their runs. Each comes with its word: the labels and the values.
fn confirmed(
    graph: &Graph<Derivations>,
    answers: IndexMap<Answer, (Vec<Term>, Term)>,
    cut: Option<Limit>,
    reference: Reference,
) -> Result<Found> {
    // What was found in time is told, though the time is up.
    if matches!(cut, Some(Limit::Time(_) | Limit::Memory(_) | Limit::Interrupted)) {
        graph.space.budget().start();
        graph.space.budget().excuse();
    }
    let (mut derived, mut scryer, mut found) = (FxHashSet::default(), None, Found { answers: Vec::new(), cut });
    for (answer, (labels, values)) in answers {
        let path = if graph.space.query.is_native { path(graph, &labels, &values) } else { Vec::new() };
        for run in graph.space.runs_on(&path).into_iter().filter(|run| derived.insert(run.clone())) {
            let scryer = match &mut scryer {
                Some(scryer) => scryer,
                none => none.insert(reference()?),
            };
            match run.confirm(&graph.space.query.runs, &**scryer) {
                Err(Error::Limit(limit)) => return Ok(Found { cut: Some(limit), ..found }),
                confirmed => confirmed?,
            }
        }
        found.answers.push(answer);
    }
    Ok(found)
}

fn is_hidden(label: &Term) -> bool {
    label.name() == Some("hidden")
}

/// The values of the variables where a derivation has succeeded. The runs in them must be told by the labels.
fn answer_at(derivations: &mut Derivations, node: u32) -> Result<Option<Term>> {
    let Some(values) = derivations.solved(node).map(|end| history::untagged(&end.answer)) else { return Ok(None) };
    let needs = &mut derivations.query.needs;
    match values.subterms().filter_map(history::as_left_out).filter(|(_, site)| needs.shown.insert(*site)).count() {
        0 => Ok(Some(values)),
        _ => Err(needs.grown()),
    }
}

/// The term with the actions that it leaves out.
fn spelt_out(term: &Term, labels: &[Term]) -> Term {
    let Some((run, _)) = history::as_left_out(term) else { return term.map_args(|arg| spelt_out(arg, labels)) };
    labels.iter().fold(spelt_out(&term.args()[2], labels), |before, label| match label.named() {
        ("run", [number, action]) if *number == Term::Int(run.into()) => history::after(action, &before),
        _ => before,
    })
}

/// A path with these labels to an answer with these values. Each node has the label that leads to it.
fn path(graph: &Graph<Derivations>, labels: &[Term], values: &Term) -> Vec<Edge> {
    let (mut path, mut seen) = (Vec::new(), FxHashSet::default());
    let mut open = vec![((None, graph.roots[0]), 0, 0)];
    while let Some((edge, depth, done)) = open.pop() {
        let node = edge.1;
        if !seen.insert((node, done)) {
            continue;
        }
        path.truncate(depth);
        path.push(edge);
        if done == labels.len() && graph.space.solved(node).is_some_and(|end| history::untagged(&end.answer) == *values)
        {
            return path;
        }
        let onward =
            graph.edges_from(node).iter().filter(|(label, _)| label.is_none() || label.as_ref() == labels.get(done));
        open.extend(onward.rev().map(|edge| (edge.clone(), depth + 1, done + usize::from(edge.0.is_some()))));
    }
    unreachable!("each word that is listed has a path")
}
