//! What the search explores: states as bytes, with their labels and edges.

use std::any::Any;
use std::ops::Range;

use crate::base::error::Result;
use crate::engine::Config;
use crate::term::{Symbol, Term};

/// Which propositions are true in a state, a bit each.
pub(crate) type Label = u64;

/// Marks a mover that does not move by its edge, but counts as one that could.
pub(crate) const HELD_UP: u32 = 1 << 31;

/// Which steps may go before those that they commute with, so that the other orders need not be tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reduction {
    #[default]
    None,
    /// Silent steps. Up to repeated labels, the model then has each run, with no more actions.
    Silent,
    /// Actions too.
    Full,
}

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

    /// How often it has asked its engine.
    fn asked(&self) -> usize {
        0
    }

    /// Each agent, with how many states of its own it has been in.
    fn variety(&self) -> Vec<(Symbol, usize)> {
        Vec::new()
    }

    /// Mends what its reductions have wrongly taken for granted. True if a search must then start again.
    fn revise(&mut self) -> bool {
        false
    }

    /// A hash that a state shares with each state of the unreduced model that it stands for. `None` if the model may have
    /// runs that the system lacks.
    fn likeness(&self, _state: &[u8]) -> Option<u64> {
        None
    }

    /// Hears of loops whose states all put off some move. A state of each does so no more.
    fn hold_back(&mut self, _loops: &[Vec<&[u8]>]) -> Result<()> {
        Ok(())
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
    /// True if some moves have been put off.
    pub is_reduced: bool,
    /// What the model keeps for the thread that has this expansion.
    pub cache: Option<Box<dyn Any + Send>>,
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
    /// Whose move it is, for a random schedule.
    pub who: u32,
}

impl Expansion {
    pub fn clear(&mut self) {
        self.views.clear();
        self.edges.clear();
        self.bytes.clear();
        self.movers.clear();
        self.is_reduced = false;
    }

    /// Makes an edge of the bytes and the movers since the last one.
    #[inline]
    pub fn end_edge(&mut self, action: Option<u32>, who: u32) {
        let (target, movers) = self.edges.last().map_or((0, 0), |last| (last.target.end, last.movers.end));
        self.edges.push(Edge { action, target: target..self.bytes.len(), movers: movers..self.movers.len(), who });
    }

    /// Makes a view of the edges since the last one. A run ends where there is none.
    pub fn end_view(&mut self, label: Label, is_choice: bool) {
        let edges = self.views.last().map_or(0, |last| last.edges.end)..self.edges.len();
        self.views.push(View { label, ends: edges.is_empty(), is_choice, edges });
    }
}
