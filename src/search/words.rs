//! The distinct action sequences that lead to an ending, fewest actions first: `traces` and `query`.
//!
//! The graph is an automaton over actions. Its words are listed through the subset construction, guided by
//! each node's distance to an ending, so every prefix that is tried leads to a word.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::components;
use super::graph::Graph;
use crate::base::budget::{Budget, Limit};
use crate::base::error::{Error, Result};
use crate::engine::{Config, Stepper};
use crate::term::Term;

const FAR: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub max_actions: Option<usize>,
    pub max_words: Option<usize>,
    /// The most words to list if there prove to be infinitely many and nothing else bounds them.
    pub max_of_endless: usize,
    /// True if one word to each ending is enough.
    pub merges: bool,
}

pub(crate) struct Words<T> {
    /// Each with how its run ends.
    pub words: Vec<(Vec<Term>, T)>,
    /// Why there may be more.
    pub cut: Option<Limit>,
}

/// `ending` says how a run that ends in a configuration counts, or that it does not.
pub(crate) fn words<T: Clone + Ord>(
    stepper: &dyn Stepper,
    bounds: Bounds,
    ending: impl Fn(&Config) -> Result<Option<T>>,
) -> Result<Words<T>> {
    let mut graph = Graph::new(stepper)?;
    let mut endings = FxHashMap::default();
    let mut stage = 32;
    loop {
        // The graph may be infinite, so the words are listed each time that it has doubled.
        let (mut stopped, mut is_spent) = (None, false);
        while graph.edges.len() < stage && stopped.is_none() && !is_spent {
            match graph.expand_next(bounds.max_actions) {
                Ok(Some(node)) if graph.edges_from(node).is_empty() => {
                    endings.extend(ending(&graph.config(node))?.map(|end| (node, end)))
                }
                Ok(found) => is_spent = found.is_none(),
                Err(Error::Limit(limit)) => stopped = Some(limit),
                Err(error) => return Err(error),
            }
        }
        stage = graph.edges.len() * 2;
        let is_last = is_spent || stopped.is_some();
        if !is_last && (endings.is_empty() || bounds.max_words.is_none() && bounds.max_actions.is_some()) {
            continue;
        }
        let automaton = Automaton::new(&graph, &endings);
        let is_whole = is_spent && graph.is_exhausted();
        let unbounded = bounds.max_actions.is_none() && bounds.max_words.is_none();
        let max_words =
            if unbounded && automaton.is_endless() { Some(bounds.max_of_endless) } else { bounds.max_words };
        if !is_last && max_words.is_none() {
            continue;
        }
        let max_actions = if is_whole { bounds.max_actions } else { Some(graph.level) };
        // What a search that was stopped has found is still listed, within a little more time.
        let grace = Budget { timeout: Some(std::time::Duration::from_secs(1)), ..Budget::default() };
        grace.start();
        let mut found = automaton.list(
            max_actions,
            max_words,
            bounds.merges,
            if stopped.is_some() { &grace } else { &stepper.world().budget },
        );
        let is_full = Some(found.words.len()) == max_words;
        if is_last || is_full {
            let unexplored = (!is_whole).then_some(if is_full {
                Limit::Answers(found.words.len())
            } else {
                Limit::Actions(graph.level)
            });
            found.cut = stopped.or(found.cut).or(graph.gap()).or(unexplored);
            return Ok(found);
        }
    }
}

pub(super) struct Automaton<'a, T> {
    graph: &'a Graph<'a>,
    endings: &'a FxHashMap<u32, T>,
    /// By node, the fewest actions to an ending.
    distances: Vec<u32>,
}

impl<'a, T: Clone + Ord> Automaton<'a, T> {
    pub fn new(graph: &'a Graph, endings: &'a FxHashMap<u32, T>) -> Self {
        let mut sources = vec![Vec::new(); graph.edges.len()];
        for node in 0..graph.edges.len() as u32 {
            graph
                .edges_from(node)
                .iter()
                .for_each(|(action, next)| sources[*next as usize].push((node, u32::from(action.is_some()))));
        }
        let mut distances = vec![FAR; graph.edges.len()];
        let mut open: VecDeque<_> = endings.keys().map(|&node| (node, 0)).collect();
        while let Some((node, distance)) = open.pop_front() {
            if distances[node as usize] == FAR {
                distances[node as usize] = distance;
                for &(source, cost) in &sources[node as usize] {
                    if cost == 0 { open.push_front((source, distance)) } else { open.push_back((source, distance + 1)) }
                }
            }
        }
        Self { graph, endings, distances }
    }

    fn is_live(&self, node: u32) -> bool {
        self.distances[node as usize] != FAR
    }

    /// True if an action lies on a cycle from which an ending can be reached.
    fn is_endless(&self) -> bool {
        let component =
            components(self.distances.len(), |node| self.graph.edges_from(node).iter().map(|(_, next)| *next));
        (0..component.len() as u32).filter(|&node| self.is_live(node)).any(|node| {
            let mut edges = self.graph.edges_from(node).iter();
            edges.any(|(action, next)| action.is_some() && component[*next as usize] == component[node as usize])
        })
    }

    fn list(&self, max_actions: Option<usize>, max_words: Option<usize>, merges: bool, budget: &Budget) -> Words<T> {
        // Each prefix is its last action and the prefix before that.
        let mut prefixes: Vec<(Term, Option<usize>)> = Vec::new();
        let mut open = BinaryHeap::new();
        let (mut words, mut seen) = (Vec::new(), FxHashSet::default());
        let entry = |nodes: Vec<u32>, length: usize, prefix: Option<usize>| {
            let distance =
                nodes.iter().map(|&node| self.distances[node as usize]).min().filter(|&distance| distance != FAR)?;
            Some((Reverse(length + distance as usize), length, Reverse(prefix), nodes))
        };
        open.extend(entry(self.graph.roots.clone(), 0, None));
        while let Some((Reverse(shortest), length, Reverse(prefix), mut nodes)) = open.pop() {
            nodes.retain(|&node| !merges || seen.insert(node));
            if nodes.is_empty() {
                continue;
            }
            if let Some(most) = max_actions.filter(|&most| shortest > most) {
                return Words { words, cut: Some(Limit::Actions(most)) };
            }
            if let Err(limit) = budget.check() {
                return Words { words, cut: Some(limit) };
            }
            let (ends, onward) = self.close(nodes);
            for end in ends {
                if Some(words.len()) == max_words {
                    return Words { cut: Some(Limit::Answers(words.len())), words };
                }
                let mut word: Vec<_> =
                    std::iter::successors(prefix, |&at| prefixes[at].1).map(|at| prefixes[at].0.clone()).collect();
                word.reverse();
                words.push((word, end.clone()));
            }
            for (action, nodes) in onward {
                prefixes.push((action.clone(), prefix));
                open.extend(entry(nodes, length + 1, Some(prefixes.len() - 1)));
            }
        }
        Words { words, cut: None }
    }

    /// The endings that silent steps from `nodes` reach, and the nodes that each action then leads to.
    pub fn close(&self, mut open: Vec<u32>) -> (BTreeSet<&T>, BTreeMap<&Term, Vec<u32>>) {
        let (mut seen, mut ends, mut onward) = (FxHashSet::default(), BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
        while let Some(node) = open.pop() {
            if !seen.insert(node) {
                continue;
            }
            ends.extend(self.endings.get(&node));
            for (action, next) in self.graph.edges_from(node).iter().filter(|(_, next)| self.is_live(*next)) {
                match action {
                    Some(action) => onward.entry(action).or_default().push(*next),
                    None => open.push(*next),
                }
            }
        }
        (ends, onward)
    }
}
