//! The distinct action sequences that lead to an ending, fewest actions first: `traces` and `query`.
//!
//! The graph is an automaton over actions. Its words are listed through the subset construction, guided by
//! each node's distance to an ending, so every prefix that is tried leads to a word.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::components;
use super::graph::{Graph, Growth, Space};
use crate::base::budget::{Budget, Limit};
use crate::base::error::{Error, Result};
use crate::term::Term;

const FAR: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub max_actions: Option<usize>,
    pub max_words: Option<usize>,
    /// The most words to list if there prove to be infinitely many and nothing else bounds them.
    pub max_of_endless: usize,
    /// Words that differ only in such actions count as one, which is a shortest.
    pub is_hidden: Option<fn(&Term) -> bool>,
}

pub(crate) struct Words<T> {
    /// Each with how its run ends.
    pub words: Vec<(Vec<Term>, T)>,
    /// Why there may be more.
    pub cut: Option<Limit>,
}

/// `ending` says how a run that ends at a node counts, or that it does not.
pub(crate) fn words<S: Space, T: Clone + Ord>(
    graph: &mut Graph<S>,
    bounds: Bounds,
    mut ending: impl FnMut(&mut S, u32) -> Result<Option<T>>,
) -> Result<Words<T>> {
    let (mut endings, mut judged) = (FxHashMap::default(), 0);
    loop {
        // The graph may be infinite, so the words are listed each time that it has doubled.
        let growth = graph.grow(bounds.max_actions)?;
        let (is_spent, is_last) = (matches!(growth, Growth::Spent), !matches!(growth, Growth::Partial));
        let mut stopped = if let Growth::Stopped(limit) = growth { Some(limit) } else { None };
        for &node in &graph.ends[std::mem::replace(&mut judged, graph.ends.len())..] {
            match ending(&mut graph.space, node) {
                Err(Error::Limit(limit)) => stopped = stopped.or(Some(limit)),
                end => endings.extend(end?.map(|end| (node, end))),
            }
        }
        let is_last = is_last || stopped.is_some();
        if !is_last && (endings.is_empty() || bounds.max_words.is_none() && bounds.max_actions.is_some()) {
            continue;
        }
        let automaton = Automaton::new(graph, &endings);
        let is_whole = is_spent && graph.is_exhausted();
        let unbounded = bounds.max_actions.is_none() && bounds.max_words.is_none();
        let max_words =
            if unbounded && automaton.is_endless() { Some(bounds.max_of_endless) } else { bounds.max_words };
        if !is_last && max_words.is_none() {
            continue;
        }
        let max_actions = bounds.max_actions.into_iter().chain((!is_whole).then(|| graph.horizon())).min();
        stopped.iter().for_each(|_| graph.space.budget().excuse());
        let mut found = automaton.list(Bounds { max_actions, max_words, ..bounds }, graph.space.budget());
        let is_full = Some(found.words.len()) == max_words;
        if is_last || is_full {
            let unexplored = (!is_whole).then_some(if is_full {
                Limit::Answers(found.words.len())
            } else {
                Limit::Actions(graph.level)
            });
            // What lies beyond the horizon is not listed for want of room, and not by the bound on actions.
            let cut = found.cut.filter(|cut| !is_full || matches!(cut, Limit::Answers(_)) || is_whole);
            found.cut = stopped.or(cut).or(graph.gap()).or(unexplored);
            return Ok(found);
        }
    }
}

/// What the prefixes are without their hidden actions. Each such word has a number, and the empty one 0.
struct Shown<'a, T> {
    is_hidden: fn(&Term) -> bool,
    /// By prefix.
    words: Vec<usize>,
    longer: FxHashMap<(usize, Term), usize>,
    /// By node and word, the fewest actions of a prefix that has led there.
    lengths: FxHashMap<(u32, usize), usize>,
    listed: BTreeSet<(usize, &'a T)>,
}

impl<'a, T: Ord> Shown<'a, T> {
    fn new(is_hidden: fn(&Term) -> bool) -> Self {
        let (words, longer, lengths, listed) = Default::default();
        Self { is_hidden, words, longer, lengths, listed }
    }

    fn word(&self, prefix: Option<usize>) -> usize {
        prefix.map_or(0, |prefix| self.words[prefix])
    }

    /// Hears of the next prefix.
    fn extend(&mut self, prefix: Option<usize>, action: &Term) {
        let (word, next) = (self.word(prefix), self.longer.len() + 1);
        self.words.push(if (self.is_hidden)(action) {
            word
        } else {
            *self.longer.entry((word, action.clone())).or_insert(next)
        });
    }

    fn is_shortest_to(&mut self, node: u32, prefix: Option<usize>, length: usize) -> bool {
        let fewest = self.lengths.entry((node, self.word(prefix))).or_insert(usize::MAX);
        length < std::mem::replace(fewest, length.min(*fewest))
    }

    fn is_first_to(&mut self, end: &'a T, prefix: Option<usize>) -> bool {
        self.listed.insert((self.word(prefix), end))
    }
}

pub(super) struct Automaton<'a, S, T> {
    graph: &'a Graph<S>,
    endings: &'a FxHashMap<u32, T>,
    /// By node, the fewest actions to an ending.
    distances: Vec<u32>,
}

impl<'a, S, T: Clone + Ord> Automaton<'a, S, T> {
    pub fn new(graph: &'a Graph<S>, endings: &'a FxHashMap<u32, T>) -> Self {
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

    fn list(&self, Bounds { max_actions, max_words, is_hidden, .. }: Bounds, budget: &Budget) -> Words<T> {
        // Each prefix is its last action and the prefix before that.
        let mut prefixes: Vec<(Term, Option<usize>)> = Vec::new();
        let mut shown = is_hidden.map(Shown::new);
        let mut open = BinaryHeap::new();
        let mut words = Vec::new();
        let entry = |nodes: Vec<u32>, length: usize, prefix: Option<usize>| {
            let distance =
                nodes.iter().map(|&node| self.distances[node as usize]).min().filter(|&distance| distance != FAR)?;
            Some((Reverse(length + distance as usize), length, Reverse(prefix), nodes))
        };
        open.extend(entry(self.graph.roots.clone(), 0, None));
        while let Some((Reverse(shortest), length, Reverse(prefix), mut nodes)) = open.pop() {
            nodes.retain(|&node| shown.as_mut().is_none_or(|shown| shown.is_shortest_to(node, prefix, length)));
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
            for end in ends.into_iter().filter(|end| shown.as_mut().is_none_or(|shown| shown.is_first_to(*end, prefix)))
            {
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
                shown.iter_mut().for_each(|shown| shown.extend(prefix, action));
                open.extend(entry(nodes, length + 1, Some(prefixes.len() - 1)));
            }
        }
        Words { words, cut: None }
    }

    /// The endings that silent steps from `nodes` reach, and the nodes that each action then leads to.
    pub fn close(&self, mut open: Vec<u32>) -> (BTreeSet<&'a T>, BTreeMap<&'a Term, Vec<u32>>) {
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
