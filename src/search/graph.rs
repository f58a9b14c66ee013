//! The graph of configurations, explored fewest actions first and kept whole.

use std::collections::VecDeque;
use std::sync::LazyLock;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::{Config, Stepper};
use crate::model::expansion::{Expansion, Model};
use crate::model::observer::Observer;
use crate::model::vector::{Reductions, Tables, Vector};
use crate::term::Term;

/// Asks nothing of a state.
static NO_PROPERTY: LazyLock<Observer> = LazyLock::new(|| Observer::new(&[], Vec::new()));

/// An edge's action, and the node that it leads to.
pub(crate) type Edge = (Option<Term>, u32);

pub(crate) struct Graph<'a> {
    stepper: &'a dyn Stepper,
    model: Vector<'a>,
    states: IndexSet<Box<[u8]>, FxBuildHasher>,
    expansion: Expansion,
    pub roots: Vec<u32>,
    /// By node; `None` until it is expanded, and empty where a run ends.
    pub edges: Vec<Option<Box<[Edge]>>>,
    /// Every node that fewer actions than this reach has been expanded.
    pub level: usize,
    this_level: VecDeque<u32>,
    next_level: VecDeque<u32>,
    /// A limit that kept some node from being expanded.
    skipped: Option<Limit>,
}

impl<'a> Graph<'a> {
    pub fn new(stepper: &'a dyn Stepper) -> Result<Self> {
        let (this_level, next_level, states, expansion) = Default::default();
        let mut graph = Self {
            stepper,
            model: Vector::new(&Tables::new(stepper, &NO_PROPERTY, false), Reductions::default())?,
            states,
            expansion,
            roots: Vec::new(),
            edges: Vec::new(),
            level: 0,
            this_level,
            next_level,
            skipped: None,
        };
        graph.roots = graph.model.initial()?.iter().map(|state| graph.node(state)).collect();
        graph.this_level.extend(&graph.roots);
        Ok(graph)
    }

    pub fn config(&self, node: u32) -> Config {
        self.model.config(&self.states[node as usize])
    }

    fn node(&mut self, state: &[u8]) -> u32 {
        let node = self.states.get_index_of(state).unwrap_or_else(|| {
            self.edges.push(None);
            self.states.insert_full(state.into()).0
        });
        node as u32
    }

    /// Why there may be runs that the graph lacks, however far it is expanded.
    pub fn gap(&self) -> Option<Limit> {
        self.skipped.clone().or_else(|| self.lacking_edges())
    }

    /// Why a node that has been expanded may lack some edge.
    pub fn lacking_edges(&self) -> Option<Limit> {
        self.stepper.setup().coverage.gap()
    }

    /// True if no node waits to be expanded.
    pub fn is_exhausted(&self) -> bool {
        self.this_level.iter().chain(&self.next_level).all(|&node| self.edges[node as usize].is_some())
    }

    /// Expands the next node that at most `max_actions` reach, and gives it; `None` if there is none.
    pub fn expand_next(&mut self, max_actions: Option<usize>) -> Result<Option<u32>> {
        loop {
            if self.this_level.is_empty() && !self.next_level.is_empty() && max_actions != Some(self.level) {
                self.this_level = std::mem::take(&mut self.next_level);
                self.level += 1;
            }
            let Some(&node) = self.this_level.front() else { return Ok(None) };
            if self.edges[node as usize].is_some() {
                self.this_level.pop_front();
                continue;
            }
            if self.expand(node)? {
                return Ok(Some(node));
            }
            self.this_level.pop_front();
        }
    }

    /// Expands a node; false if a limit on its step keeps it from that. After one out of turn, `level` means nothing.
    pub fn expand(&mut self, node: u32) -> Result<bool> {
        let budget = &self.stepper.world().budget;
        budget.check_states(self.edges.len()).and_then(|()| budget.check())?;
        let mut out = std::mem::take(&mut self.expansion);
        out.clear();
        match self.model.expand(&self.states[node as usize], &mut out) {
            // The other nodes may still have answers.
            Err(Error::Limit(limit @ Limit::Step(_))) => {
                self.skipped = Some(limit);
                return Ok(false);
            }
            other => other?,
        };
        let mut edges = Vec::<Edge>::with_capacity(out.edges.len());
        for edge in &out.edges {
            edges.push((
                edge.action.map(|action| self.model.action(action)),
                self.node(&out.bytes[edge.target.clone()]),
            ));
        }
        self.expansion = out;
        edges.dedup();
        for (action, next) in edges.iter().filter(|(_, next)| self.edges[*next as usize].is_none()) {
            if action.is_some() { &mut self.next_level } else { &mut self.this_level }.push_back(*next);
        }
        self.edges[node as usize] = Some(edges.into());
        Ok(true)
    }

    /// True if the node has been expanded, and has no edge.
    pub fn ends_a_run(&self, node: u32) -> bool {
        self.edges[node as usize].as_ref().is_some_and(|edges| edges.is_empty())
    }

    /// The edges of a node; none if it has not been expanded.
    pub fn edges_from(&self, node: u32) -> &[Edge] {
        self.edges[node as usize].as_deref().unwrap_or_default()
    }
}
