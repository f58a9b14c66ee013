//! The order of fluents in the decision diagrams. Fluents that constrain each other should stand close.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::Term;

/// A constraint on more fluents than this is taken for a count, which any order serves.
const LOCAL: usize = 8;

#[derive(Default)]
pub(super) struct Order {
    positions: FxHashMap<Term, usize>,
    /// The first position of a fluent with these arguments.
    by_arguments: FxHashMap<Box<[Term]>, usize>,
}

impl Order {
    /// Orders the fluents of the initial constraints breadth first, as Cuthill and McKee order a band matrix.
    /// Each group holds the fluents of one constraint.
    pub fn new(groups: &[Vec<Term>]) -> Self {
        let fluents: IndexSet<&Term, FxBuildHasher> = groups.iter().flatten().collect();
        let groups: Vec<Vec<usize>> = groups
            .iter()
            .map(|group| group.iter().filter_map(|fluent| fluents.get_index_of(fluent)).collect())
            .collect();
        let mut neighbours = vec![Vec::new(); fluents.len()];
        for group in groups.iter().filter(|group| group.len() <= LOCAL) {
            group.iter().for_each(|&member| neighbours[member].extend(group));
        }
        let mut order = Self::default();
        let (mut probed, mut placed) = (vec![false; fluents.len()], vec![false; fluents.len()]);
        for first in 0..fluents.len() {
            let Some(&far_end) = breadth_first(first, &neighbours, &mut probed).last() else { continue };
            for member in breadth_first(far_end, &neighbours, &mut placed).into_iter().rev() {
                let (fluent, position) = (fluents[member], order.positions.len());
                order.positions.insert(fluent.clone(), position);
                order.by_arguments.entry(fluent.args().into()).or_insert(position);
            }
        }
        order
    }

    /// The order for fewer constraints, in which the fluents that those do not relate stand as they do here.
    pub fn regrouped(&self, groups: Vec<Vec<Term>>) -> Self {
        let mut fluents: Vec<_> = self.positions.keys().collect();
        fluents.sort_by_key(|fluent| self.positions[*fluent]);
        Self::new(&fluents.into_iter().map(|fluent| vec![fluent.clone()]).chain(groups).collect::<Vec<_>>())
    }

    /// A fluent that comes into doubt later stands beside one about the same objects, from which it most
    /// likely takes its value.
    pub fn rank<'a>(&self, fluent: &'a Term) -> (usize, &'a [Term], &'a Term) {
        let position = self.positions.get(fluent).or_else(|| self.by_arguments.get(fluent.args()));
        (position.copied().unwrap_or(usize::MAX), fluent.args(), fluent)
    }
}

fn breadth_first(start: usize, neighbours: &[Vec<usize>], seen: &mut [bool]) -> Vec<usize> {
    let (mut order, mut open) = (Vec::new(), VecDeque::from([start]));
    while let Some(member) = open.pop_front() {
        if !std::mem::replace(&mut seen[member], true) {
            order.push(member);
            open.extend(&neighbours[member]);
        }
    }
    order
}
