//! Folding silent steps, and keeping the states nearest the start. Each folding keeps the graph's traces.

use indexmap::{IndexMap, IndexSet};

use crate::search::components::components;
use crate::search::graph::Graph;
use crate::search::states::States;
use crate::term::Term;

/// Layout takes long, and shows little, with more arrows than this for each state.
const ARROWS_PER_NODE: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Folding {
    None,
    /// A state whose only step is silent is merged into the next.
    Chains,
    /// A box is every state that the same actions reach with the same knowledge, and all that follows in silence.
    All,
}

/// A way on from a box.
#[derive(Clone)]
pub(super) struct Hop {
    pub action: Option<Term>,
    /// The edge of the graph that it is named after.
    pub edge: Option<(u32, u32)>,
}

/// A box of the picture.
pub(super) struct Shown {
    /// The node that stands for the others.
    pub node: u32,
    /// True if steps from it are left out.
    pub is_cut: bool,
}

pub(super) struct View {
    pub folding: Folding,
    /// The boxes, by the nodes in them. The roots come first.
    pub boxes: IndexMap<Vec<u32>, Shown>,
    pub roots: usize,
    /// Between positions in `boxes`.
    pub hops: Vec<(usize, Hop, usize)>,
    pub is_cropped: bool,
}

impl View {
    pub fn new(graph: &Graph<States>, folding: Folding, max_nodes: usize) -> Self {
        let folder = Folder::new(graph, folding);
        let shown = |node| Shown { node, is_cut: false };
        let roots = graph.roots.iter().map(|&root| folder.ends[root as usize]);
        let mut boxes: IndexMap<_, _> = roots.map(|root| (folder.closure(vec![root]), shown(root))).collect();
        let is_cropped = boxes.len() > max_nodes;
        boxes.truncate(max_nodes);
        let mut view = Self { folding, roots: boxes.len(), boxes, hops: Vec::new(), is_cropped };
        let mut from = 0;
        while let Some((nodes, _)) = view.boxes.get_index(from) {
            let onward = folder.onward(nodes);
            view.boxes[from].is_cut = nodes.iter().any(|&node| graph.edges[node as usize].is_none());
            for (hop, targets) in onward {
                let (first, next) = (targets[0], folder.closure(targets));
                let fits = view.boxes.len() < max_nodes || view.boxes.contains_key(&next);
                if fits && view.hops.len() < max_nodes.saturating_mul(ARROWS_PER_NODE) {
                    let entry = view.boxes.entry(next);
                    view.hops.push((from, hop, entry.index()));
                    entry.or_insert(shown(first));
                } else {
                    (view.boxes[from].is_cut, view.is_cropped) = (true, true);
                }
            }
            from += 1;
        }
        view
    }
}

struct Folder<'a> {
    graph: &'a Graph<States<'a>>,
    folding: Folding,
    /// By node, the one that it is merged into.
    ends: Vec<u32>,
    /// By node, its component under silent steps alone.
    silent: Vec<u32>,
}

impl<'a> Folder<'a> {
    fn new(graph: &'a Graph<States<'a>>, folding: Folding) -> Self {
        let count = graph.edges.len();
        let silent =
            components(count, |node| graph.edges_from(node).iter().filter(|edge| edge.0.is_none()).map(|edge| edge.1));
        let mut ends: Vec<u32> = (0..count as u32).collect();
        if folding != Folding::None {
            for node in 0..count as u32 {
                if let [(None, next)] = *graph.edges_from(node) {
                    // The last node of a silent cycle finds itself, and stays.
                    ends[node as usize] = end_of(&mut ends, next);
                }
            }
            for node in 0..count as u32 {
                ends[node as usize] = end_of(&mut ends, node);
            }
        }
        Self { graph, folding, ends, silent }
    }

    fn is_folded(&self, action: &Option<Term>) -> bool {
        action.is_none() && self.folding == Folding::All
    }

    /// The nodes with all that their folded steps lead to, in order.
    fn closure(&self, nodes: Vec<u32>) -> Vec<u32> {
        let (mut reached, mut at) = (IndexSet::<u32>::from_iter(nodes), 0);
        while let Some(&node) = reached.get_index(at) {
            let folded = self.graph.edges_from(node).iter().filter(|edge| self.is_folded(&edge.0));
            reached.extend(folded.map(|edge| self.ends[edge.1 as usize]));
            at += 1;
        }
        reached.sort_unstable();
        reached.into_iter().collect()
    }

    /// The hops from a box, each with the nodes that it leads to. A node that ends a run has a box to itself.
    fn onward(&self, nodes: &[u32]) -> Vec<(Hop, Vec<u32>)> {
        let (mut groups, mut silent) = (IndexMap::new(), Vec::new());
        let (unnamed, mut spins) = (Hop { action: None, edge: None }, false);
        for &node in nodes {
            silent.extend((self.graph.ends_a_run(node) && nodes.len() > 1).then(|| (unnamed.clone(), vec![node])));
            for (action, next) in self.graph.edges_from(node) {
                if self.is_folded(action) {
                    spins |= self.silent[node as usize] == self.silent[*next as usize];
                    continue;
                }
                let end = self.ends[*next as usize];
                let apart = (self.folding != Folding::All || self.graph.ends_a_run(end)).then_some(end);
                let group = groups.entry((action, self.graph.space.config(end).situation, apart));
                let hop = || (Hop { action: action.clone(), edge: Some((node, *next)) }, Vec::new());
                group.or_insert_with(hop).1.push(end);
            }
        }
        // The agent may go on in silence for ever.
        silent.extend(spins.then(|| (unnamed, nodes.to_vec())));
        groups.into_values().chain(silent).collect()
    }
}

/// Follows `ends` to a node that is not merged, and halves the way for the next time.
fn end_of(ends: &mut [u32], mut node: u32) -> u32 {
    while ends[node as usize] != node {
        ends[node as usize] = ends[ends[node as usize] as usize];
        node = ends[node as usize];
    }
    node
}
