//! The part of a model that some walks have been through, as a model of its own. Each of its runs is a run of the whole.

use rustc_hash::FxHashSet;

use super::explore::{Bounds, Finding, Hop, Tail, explore};
use super::strategy::Search;
use crate::base::error::Result;
use crate::engine::Config;
use crate::model::expansion::{Expansion, HELD_UP, Model};
use crate::term::Term;

pub(super) type States = FxHashSet<Vec<u8>>;

/// A run that the automaton accepts.
pub(super) type Run = (Vec<Hop>, Tail);

/// A model with no reductions, and its initial states.
#[derive(Clone, Copy)]
pub(super) struct Whole<'m> {
    pub model: &'m dyn Model,
    pub starts: &'m [Vec<u8>],
}

struct Sample<'m> {
    whole: Whole<'m>,
    states: &'m States,
}

impl Whole<'_> {
    /// Each edge's target stands in `out.bytes`.
    pub fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<()> {
        out.clear();
        self.model.expand(state, out).map(drop)
    }
}

impl Model for Sample<'_> {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        Ok(self.whole.starts.iter().filter(|start| self.states.contains(*start)).cloned().collect())
    }

    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool> {
        self.whole.expand(state, out)?;
        let mut all = std::mem::take(&mut out.edges).into_iter();
        for view in &mut out.views {
            let (first, mut left_out) = (out.edges.len(), Vec::new());
            for edge in all.by_ref().take(view.edges.len()) {
                if self.states.contains(&out.bytes[edge.target.clone()]) {
                    out.edges.push(edge);
                } else {
                    left_out.extend(out.movers[edge.movers].iter().map(|mover| mover | HELD_UP));
                }
            }
            view.edges = first..out.edges.len();
            // Fairness still owes a move to those whose edges are left out.
            if let Some(last) = out.edges[first..].last_mut() {
                let start = out.movers.len();
                out.movers.extend_from_within(last.movers.clone());
                out.movers.extend(left_out);
                last.movers = start..out.movers.len();
            }
        }
        Ok(true)
    }

    fn action(&self, number: u32) -> Term {
        self.whole.model.action(number)
    }

    fn config(&self, state: &[u8]) -> Config {
        self.whole.model.config(state)
    }
}

impl Search<'_> {
    /// A run through these states with the fewest actions, if they hold one.
    pub fn run_within(&self, whole: Whole, states: &States) -> Result<Option<Run>> {
        let bounds = Bounds { threads: 1, max_states: usize::MAX, progress: &Default::default(), ..self.bounds };
        let explored = explore(&mut Sample { whole, states }, &self.product(None), bounds)?;
        self.stepper.world().budget.check()?;
        Ok(if let Finding::Run(hops, tail) = explored.finding { Some((hops, tail)) } else { None })
    }

    /// A run of the whole model that goes as `run` does in the `reduced` one, with the agents' real names.
    pub fn run_like(&self, whole: Whole, reduced: &dyn Model, (hops, tail): &Run) -> Result<Option<Run>> {
        let likenesses = hops.iter().map(|hop| reduced.likeness(&hop.state)).collect::<Option<Vec<_>>>();
        let Some(likenesses) = likenesses else { return Ok(None) };
        // A loop may have to go round several times until each agent is back in its own part.
        let back = if let Tail::Loop(start) = *tail { Some(start) } else { None };
        let after = |at: usize| back.filter(|_| at + 2 == hops.len()).unwrap_or(at + 1);
        let (mut seen, mut states, out) = (FxHashSet::default(), States::default(), &mut Expansion::default());
        let mut open: Vec<_> = whole.starts.iter().map(|start| (start.clone(), 0)).collect();
        while let Some((state, at)) = open.pop() {
            if reduced.likeness(&state) != Some(likenesses[at]) || seen.len() > 100 * hops.len() {
                continue;
            }
            let is_new = seen.insert((state.clone(), at));
            states.insert(state.clone());
            if (at + 1 == hops.len() || !is_new && back == Some(at))
                && let Some(run) = self.run_within(whole, &states)?
            {
                return Ok(Some(run));
            }
            if is_new {
                whole.expand(&state, out)?;
                // An agent may first have to perceive in vain.
                for at in [at, after(at)].into_iter().filter(|&at| at < hops.len()) {
                    open.extend(out.edges.iter().map(|edge| (out.bytes[edge.target.clone()].to_vec(), at)));
                }
            }
        }
        Ok(None)
    }
}
