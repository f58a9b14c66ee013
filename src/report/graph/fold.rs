//! Folding silent steps, and keeping the states nearest the start. Each folding keeps the graph's traces.

use indexmap::{IndexMap, IndexSet};

use crate::search::components::components;
use crate::search::graph::Graph;
use crate::term::Term;

/// Layout takes long, and shows little, with more arrows than this for each state.
const ARROWS_PER_NODE: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Folding {
    None,
    /// A state whose only step is silent is merged into the next.
    Chains,
    /// Only the states after an action are left, and those where a run ends.
    All,
}

/// A way on from a state that is drawn.
pub(super) struct Hop {
    pub action: Option<Term>,
    /// The edge of the graph that it is named after.
    pub edge: Option<(u32, u32)>,
}

pub(super) struct View {
    pub folding: Folding,
    /// The nodes to draw, each with whether steps from it are left out. The roots come first.
    pub nodes: IndexMap<u32, bool>,
    pub roots: usize,
    /// Between positions in `nodes`.
    pub hops: Vec<(usize, Hop, usize)>,
    pub is_cropped: bool,
}

impl View {
    pub fn new(graph: &Graph, folding: Folding, max_nodes: usize) -> Self {
        let folder = Folder::new(graph, folding);
        let mut nodes: IndexMap<_, _> = graph.roots.iter().map(|&root| (folder.ends[root as usize], false)).collect();
        let is_cropped = nodes.len() > max_nodes;
        nodes.truncate(max_nodes);
        let mut view = Self { folding, roots: nodes.len(), nodes, hops: Vec::new(), is_cropped };
        let mut from = 0;
        while let Some((&node, _)) = view.nodes.get_index(from) {
            let (onward, is_whole) = folder.onward(node);
            view.nodes[from] = !is_whole;
            for ((action, next), edge) in onward {
                let fits = view.nodes.len() < max_nodes || view.nodes.contains_key(&next);
                if fits && view.hops.len() < max_nodes.saturating_mul(ARROWS_PER_NODE) {
                    let entry = view.nodes.entry(next);
                    view.hops.push((from, Hop { action, edge }, entry.index()));
                    entry.or_default();
                } else {
                    (view.nodes[from], view.is_cropped) = (true, true);
                }
            }
            from += 1;
        }
        view
    }
}

type Onward = IndexMap<(Option<Term>, u32), Option<(u32, u32)>>;

struct Folder<'a> {
    graph: &'a Graph<'a>,
    folding: Folding,
    /// By node, the one that it is merged into.
    ends: Vec<u32>,
    /// By node, its component under silent steps alone.
    silent: Vec<u32>,
}

impl<'a> Folder<'a> {
    fn new(graph: &'a Graph, folding: Folding) -> Self {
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

    /// The hops from a node, and whether the search had found them all.
    fn onward(&self, start: u32) -> (Onward, bool) {
        let (mut onward, mut is_whole) = (Onward::new(), true);
        let (mut reached, mut at) = (IndexSet::from([start]), 0);
        while let Some(&node) = reached.get_index(at) {
            at += 1;
            match self.graph.edges[node as usize].as_deref() {
                None => is_whole = false,
                Some([]) if node != start => _ = onward.insert((None, node), None),
                Some(_) => {}
            }
            for (action, next) in self.graph.edges_from(node) {
                if action.is_some() || self.folding != Folding::All {
                    onward.entry((action.clone(), self.ends[*next as usize])).or_insert(Some((node, *next)));
                    continue;
                }
                reached.insert(*next);
                if self.silent[node as usize] == self.silent[*next as usize] {
                    // The agent may go on in silence for ever.
                    onward.insert((None, start), None);
                }
            }
        }
        (onward, is_whole)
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
