//! An engine's configurations, each under its number.

use std::sync::LazyLock;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::graph::{Edge, Space};
use crate::base::budget::{Budget, Limit};
use crate::base::error::Result;
use crate::engine::{Config, Stepper};
use crate::model::expansion::{Expansion, Model};
use crate::model::observer::Observer;
use crate::model::vector::{Reductions, Tables, Vector};

/// Asks nothing of a state.
pub(crate) static NO_PROPERTY: LazyLock<Observer> = LazyLock::new(|| Observer::new(&[], Vec::new()));

pub(crate) struct States<'a> {
    pub stepper: &'a dyn Stepper,
    model: Vector<'a>,
    states: IndexSet<Box<[u8]>, FxBuildHasher>,
    expansion: Expansion,
}

impl<'a> States<'a> {
    pub fn new(stepper: &'a dyn Stepper) -> Result<Self> {
        let model = Vector::new(&Tables::new(stepper, &NO_PROPERTY, false), Reductions::default())?;
        Ok(Self { stepper, model, states: IndexSet::default(), expansion: Expansion::default() })
    }

    pub fn config(&self, node: u32) -> Config {
        self.model.config(&self.states[node as usize])
    }

    pub fn number(&mut self, config: Config) -> Result<u32> {
        Ok(self.node(&self.model.state_of(config)?))
    }

    fn node(&mut self, state: &[u8]) -> u32 {
        self.states.get_index_of(state).unwrap_or_else(|| self.states.insert_full(state.into()).0) as u32
    }
}

impl Space for States<'_> {
    fn budget(&self) -> &Budget {
        &self.stepper.world().budget
    }

    fn count(&self) -> usize {
        self.states.len()
    }

    fn starts(&mut self) -> Result<Vec<u32>> {
        Ok(self.model.initial()?.iter().map(|state| self.node(state)).collect())
    }

    fn edges(&mut self, node: u32) -> Result<Vec<Edge>> {
        let mut out = std::mem::take(&mut self.expansion);
        out.clear();
        self.model.expand(&self.states[node as usize], &mut out)?;
        let mut edges = Vec::with_capacity(out.edges.len());
        for edge in &out.edges {
            let action = edge.action.map(|action| self.model.action(action));
            edges.push((action, self.node(&out.bytes[edge.target.clone()])));
        }
        self.expansion = out;
        edges.dedup();
        Ok(edges)
    }

    fn gap(&self) -> Option<Limit> {
        self.stepper.setup().coverage.gap()
    }
}
