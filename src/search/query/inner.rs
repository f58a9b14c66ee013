//! The search of a goal within `\+`, `findall`, `once` or `->`.

use rustc_hash::FxHashMap;

use super::confirm::Run;
use super::derivations::{Derivations, Resolvent};
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::search::graph::{Edge, Graph, Growth, LARGE};
use crate::term::Term;

/// A derivation that has succeeded.
pub(super) struct Derived {
    pub end: Resolvent,
    pub labels: Vec<Term>,
    /// The agent's runs in it.
    pub runs: Vec<Run>,
}

impl Derivations<'_, '_> {
    /// The first derivation of a goal from where `from` stands, or one to each end. A limit is an error, unless the
    /// first has been found.
    pub(super) fn search(
        &mut self,
        from: &Resolvent,
        answer: &Term,
        goal: &Term,
        wants_all: bool,
    ) -> Result<Vec<Derived>> {
        let max_actions = self.query.max_actions;
        let start = Resolvent { answer: answer.clone(), goals: Term::list([goal.clone()]), ..from.clone() };
        let mut graph = Graph::new(Derivations::new(self.query, start))?;
        // The level at which an answer was first seen. The rest of that level may have one that Prolog finds before it.
        let mut answered = None;
        loop {
            let growth = crate::base::with_stack(|| graph.grow(max_actions))?;
            if !wants_all && graph.ends.iter().any(|&node| graph.space.solved(node).is_some()) {
                answered.get_or_insert(graph.level);
            }
            let cut = match growth {
                _ if answered.is_some_and(|level| level < graph.level || graph.edges.len() >= LARGE) => None,
                Growth::Partial => continue,
                _ if answered.is_some() => None,
                Growth::Stopped(limit) => Some(limit),
                Growth::Spent => graph.gap().or((!graph.is_exhausted()).then_some(Limit::Actions(graph.level))),
            };
            return cut
                .map_or_else(|| Ok(in_order(&graph, if wants_all { usize::MAX } else { 1 })), |it| Err(it.into()));
        }
    }
}

/// A derivation to each of the first `count` ends: fewest actions first, and then in Prolog's order.
fn in_order(graph: &Graph<Derivations>, count: usize) -> Vec<Derived> {
    // By node: the node before it, and the label between them.
    let mut parents = FxHashMap::<u32, Option<(u32, &Option<Term>)>>::default();
    let (mut open, mut next_level, mut found) = (vec![(graph.roots[0], None)], Vec::new(), Vec::new());
    while found.len() < count {
        let Some((node, parent)) = open.pop() else {
            if next_level.is_empty() {
                break;
            }
            open.extend(next_level.drain(..).rev());
            continue;
        };
        if parents.contains_key(&node) {
            continue;
        }
        parents.insert(node, parent);
        if let Some(end) = graph.space.solved(node) {
            let way = std::iter::successors(Some(node), |node| parents[node].map(|(before, _)| before));
            let mut path: Vec<Edge> =
                way.map(|node| (parents[&node].and_then(|(_, label)| label.clone()), node)).collect();
            path.reverse();
            let labels = path.iter().filter_map(|(label, _)| label.clone()).collect();
            found.push(Derived { end: end.clone(), labels, runs: graph.space.runs_on(&path) });
        }
        let onward = graph.edges_from(node).iter().map(|(label, next)| (*next, Some((node, label))));
        let (acting, silent): (Vec<_>, Vec<_>) =
            onward.partition(|(_, parent)| parent.is_some_and(|it| it.1.is_some()));
        next_level.extend(acting);
        open.extend(silent.into_iter().rev());
    }
    found
}
