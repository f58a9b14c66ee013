//! What the search explores: states as bytes, with their labels and edges.

use std::ops::Range;

use super::automaton::Label;
use crate::base::error::Result;
use crate::engine::Config;
use crate::term::Term;

/// Marks a mover that does not move by its edge, but counts as one that could.
pub(crate) const HELD_UP: u32 = 1 << 31;

pub(crate) trait Model: Send + Sync {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>>;

    /// Writes what follows a state into an empty `out`. False if that needs [`Self::expand_learning`].
    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool>;

    /// Like [`Self::expand`], but it may change the model, and so one thread does it.
    fn expand_learning(&mut self, state: &[u8], out: &mut Expansion) -> Result<()> {
        self.expand(state, out).map(drop)
    }

    fn action(&self, number: u32) -> Term;

    fn config(&self, state: &[u8]) -> Config;

    /// What [`Self::config`] gives for the state of this configuration.
    fn in_own_form(&self, config: Config) -> Result<Config> {
        Ok(config)
    }
}

#[derive(Default)]
pub(crate) struct Expansion {
    /// Several if the actual world is open, and the property asks about it.
    pub views: Vec<View>,
    pub edges: Vec<Edge>,
    /// The edges' targets, one after another.
    pub bytes: Vec<u8>,
    /// The edges' movers, one after another. A number stands for a desire or an intention while it does not move.
    pub movers: Vec<u32>,
}

pub(crate) struct View {
    pub label: Label,
    /// True if a run ends here.
    pub ends: bool,
    /// True if the agent chooses here, so that a task which does not move is passed over.
    pub is_choice: bool,
    pub edges: Range<usize>,
}

pub(crate) struct Edge {
    pub action: Option<u32>,
    pub target: Range<usize>,
    pub movers: Range<usize>,
}

impl Expansion {
    pub fn clear(&mut self) {
        self.views.clear();
        self.edges.clear();
        self.bytes.clear();
        self.movers.clear();
    }

    /// Makes an edge of the bytes and the movers since the last one.
    #[inline]
    pub fn end_edge(&mut self, action: Option<u32>) {
        let (target, movers) = self.edges.last().map_or((0, 0), |last| (last.target.end, last.movers.end));
        self.edges.push(Edge { action, target: target..self.bytes.len(), movers: movers..self.movers.len() });
    }

    /// Makes a view of the edges since the last one. A run ends where there is none.
    pub fn end_view(&mut self, label: Label, is_choice: bool) {
        let edges = self.views.last().map_or(0, |last| last.edges.end)..self.edges.len();
        self.views.push(View { label, ends: edges.is_empty(), is_choice, edges });
    }
}
