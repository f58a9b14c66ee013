//! A graph whose edges may have actions, explored fewest actions first and kept whole.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Limit};
use crate::base::error::{Error, Result};
use crate::term::Term;

/// A graph of this many nodes is worth a look ahead.
pub(super) const LARGE: usize = 1000;

/// An edge's action, and the node that it leads to.
pub(crate) type Edge = (Option<Term>, u32);

/// The nodes and edges to explore. Nodes are numbered from 0, as they are met.
pub(crate) trait Space {
    fn budget(&self) -> &Budget;

    fn count(&self) -> usize;

    fn starts(&mut self) -> Result<Vec<u32>>;

    fn edges(&mut self, node: u32) -> Result<Vec<Edge>>;

    /// Why a node may lack some edge.
    fn gap(&self) -> Option<Limit>;

    /// Finds out more for [`Self::floor`] and [`Self::is_promising`], with about the effort that the graph has taken.
    /// False if there is nothing to find out.
    fn look_ahead(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// No path through the node that ends as is wanted has fewer actions than this.
    fn floor(&self, _node: u32) -> usize {
        0
    }

    /// True if the node is thought to lie on such a path.
    fn is_promising(&self, _node: u32) -> bool {
        false
    }
}

/// How far [`Graph::grow`] has come.
pub(crate) enum Growth {
    Partial,
    /// Every node within the bound on actions has been expanded.
    Spent,
    Stopped(Limit),
}

pub(crate) struct Graph<S> {
    pub space: S,
    pub roots: Vec<u32>,
    /// By node; `None` until it is expanded, and empty where a run ends.
    pub edges: Vec<Option<Box<[Edge]>>>,
    /// The nodes where a run ends, as they were found.
    pub ends: Vec<u32>,
    /// Every node that fewer actions than this reach has been expanded.
    pub level: usize,
    this_level: VecDeque<u32>,
    next_level: VecDeque<u32>,
    /// The nodes that a dive has expanded before their turn.
    ahead: FxHashSet<u32>,
    /// A limit that kept some node from being expanded.
    skipped: Option<Limit>,
}

impl<S: Space> Graph<S> {
    pub fn new(mut space: S) -> Result<Self> {
        let roots = space.starts()?;
        let (edges, this_level) = (vec![None; space.count()], roots.iter().copied().collect());
        let (ends, level, next_level, ahead, skipped) = Default::default();
        Ok(Self { space, roots, edges, ends, level, this_level, next_level, ahead, skipped })
    }

    /// Why there may be runs that the graph lacks, however far it is expanded.
    pub fn gap(&self) -> Option<Limit> {
        self.skipped.clone().or_else(|| self.space.gap())
    }

    fn is_waiting(&self, node: u32) -> bool {
        self.edges[node as usize].is_none() || self.ahead.contains(&node)
    }

    /// True if no node waits to be expanded.
    pub fn is_exhausted(&self) -> bool {
        !self.this_level.iter().chain(&self.next_level).any(|&node| self.is_waiting(node))
    }

    /// Every wanted path with fewer actions than this is in the graph.
    pub fn horizon(&self) -> usize {
        let waiting = self.this_level.iter().chain(&self.next_level).filter(|&&node| self.is_waiting(node));
        waiting.map(|&node| self.space.floor(node).max(self.level)).min().unwrap_or(usize::MAX)
    }

    /// Makes the graph twice as large.
    pub fn grow(&mut self, max_actions: Option<usize>) -> Result<Growth> {
        let grown = (|| {
            let stage = (2 * self.edges.len()).max(32);
            if self.edges.len() >= LARGE && self.space.look_ahead()? {
                self.dive(self.horizon().min(max_actions.unwrap_or(usize::MAX)), stage)?;
            }
            // A dive must not starve the search that is sure to find all.
            let stage = stage.max(self.edges.len() + stage / 8);
            while self.edges.len() < stage {
                if self.expand_next(max_actions)?.is_none() {
                    return Ok(Growth::Spent);
                }
            }
            Ok(Growth::Partial)
        })();
        grown.or_else(|error| if let Error::Limit(limit) = error { Ok(Growth::Stopped(limit)) } else { Err(error) })
    }

    /// Goes depth first along the paths of at most `most` actions, until the graph has `stage` nodes.
    fn dive(&mut self, most: usize, stage: usize) -> Result<()> {
        if most == usize::MAX {
            return Ok(());
        }
        let mut open: Vec<_> = self.roots.iter().rev().map(|&root| (root, 0)).collect();
        let mut fewest = FxHashMap::default();
        while let Some((node, actions)) = open.pop().filter(|_| self.edges.len() < stage) {
            if actions > most || self.space.floor(node) > most || fewest.get(&node).is_some_and(|&old| old <= actions) {
                continue;
            }
            fewest.insert(node, actions);
            if self.edges[node as usize].is_none() && self.find_edges(node)? {
                self.ahead.insert(node);
            }
            let (first, onward) = (open.len(), self.edges_from(node).iter().rev());
            open.extend(onward.map(|(action, next)| (*next, actions + usize::from(action.is_some()))));
            open[first..].sort_by_key(|&(next, _)| self.space.is_promising(next));
        }
        Ok(())
    }

    /// Expands the next node that at most `max_actions` reach, and gives it; `None` if there is none.
    pub fn expand_next(&mut self, max_actions: Option<usize>) -> Result<Option<u32>> {
        loop {
            if self.this_level.is_empty() && !self.next_level.is_empty() && max_actions != Some(self.level) {
                self.this_level = std::mem::take(&mut self.next_level);
                self.level += 1;
            }
            let Some(&node) = self.this_level.front() else { return Ok(None) };
            if self.is_waiting(node) && self.expand(node)? {
                return Ok(Some(node));
            }
            self.this_level.pop_front();
        }
    }

    /// Expands a node; false if a limit on its step keeps it from that. After one out of turn, `level` means nothing.
    pub fn expand(&mut self, node: u32) -> Result<bool> {
        if !self.ahead.remove(&node) && !self.find_edges(node)? {
            return Ok(false);
        }
        for (action, next) in self.edges[node as usize].iter().flatten() {
            if self.is_waiting(*next) {
                if action.is_some() { &mut self.next_level } else { &mut self.this_level }.push_back(*next);
            }
        }
        Ok(true)
    }

    fn find_edges(&mut self, node: u32) -> Result<bool> {
        let budget = self.space.budget();
        budget.check_states(self.edges.len()).and_then(|()| budget.check())?;
        let edges = match self.space.edges(node) {
            // The other nodes may still have answers.
            Err(Error::Limit(limit @ (Limit::Step(_) | Limit::Uncovered(_) | Limit::Actions(_)))) => {
                self.skipped = Some(limit);
                return Ok(false);
            }
            other => other?,
        };
        self.edges.resize(self.space.count(), None);
        self.ends.extend(edges.is_empty().then_some(node));
        self.edges[node as usize] = Some(edges.into());
        Ok(true)
    }
}

impl<S> Graph<S> {
    /// True if the node has been expanded, and has no edge.
    pub fn ends_a_run(&self, node: u32) -> bool {
        self.edges[node as usize].as_ref().is_some_and(|edges| edges.is_empty())
    }

    /// The edges of a node; none if it has not been expanded.
    pub fn edges_from(&self, node: u32) -> &[Edge] {
        self.edges[node as usize].as_deref().unwrap_or_default()
    }
}
