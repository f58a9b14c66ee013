//! Loops on which a reduced model puts off some move for ever.

use super::visited::Node;
use crate::search::components::components;

/// The most loops to mend at once, and the most states to look at on each.
const MOST: usize = 64;

/// The arcs from the states that put off some move.
#[derive(Default)]
pub(super) struct Ignoring {
    arcs: Vec<(Node, Node)>,
}

impl Ignoring {
    #[inline]
    pub fn add_arc(&mut self, from: Node, to: Node) {
        self.arcs.push((from, to));
    }

    /// Some nodes of each of a few loops that these arcs make by themselves.
    pub fn loops(&self) -> Vec<Vec<Node>> {
        // The order of the search decides, since a node's number depends on the threads.
        let nodes: Vec<_> = self.arcs.chunk_by(|a, b| a.0 == b.0).collect();
        let mut positions: Vec<_> = nodes.iter().zip(0_u32..).map(|(arcs, position)| (arcs[0].0, position)).collect();
        positions.sort_unstable();
        let position = |node| positions.binary_search_by_key(&node, |(node, _)| *node).ok().map(|at| positions[at].1);
        let successors = |from: u32| nodes[from as usize].iter().filter_map(|(_, to)| position(*to));
        let numbers = components(nodes.len(), successors);
        let mut loops = indexmap::IndexMap::<_, Vec<_>>::new();
        for (from, number) in (0..).zip(&numbers) {
            if (loops.len() < MOST || loops.contains_key(number))
                && successors(from).any(|to| numbers[to as usize] == *number)
            {
                let members = loops.entry(*number).or_default();
                members.extend((members.len() < MOST).then_some(nodes[from as usize][0].0));
            }
        }
        loops.into_values().collect()
    }
}
