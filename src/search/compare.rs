//! Whether two programs have the same traces.
//!
//! Each graph is an automaton over actions, in which a node that is not expanded yet ends in "unknown".
//! The two subset constructions are walked side by side, breadth first, so the first difference is a shortest one.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::graph::{Graph, Space};
use super::states::States;
use super::words::Automaton;
use crate::base::budget::{Budget, Limit};
use crate::base::error::{Error, Result};
use crate::engine::{Outcome, Stepper};
use crate::term::Term;

/// One of the two programs of a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The agent that is compared.
    First,
    /// The one that it is compared with.
    Second,
}

/// A trace that only one of two programs has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The program that has it.
    pub only_in: Side,
    /// The actions, without `sense_act`.
    pub actions: Vec<Term>,
    /// How the run ends.
    pub outcome: Outcome,
}

/// What a comparison found. The traces are the same if there is neither a difference nor a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Comparison {
    /// A difference is certain. It is a shortest one unless there is a limit.
    pub difference: Option<Difference>,
    /// What kept the comparison from being exact.
    pub limit: Option<Limit>,
    /// With a limit, the two agree on every trace of fewer actions than this.
    pub agree_below: usize,
    /// How many states of each program were seen.
    pub states: [usize; 2],
}

/// How a node counts: as the end of a run, or `None` if it has not been expanded.
type Endings = FxHashMap<u32, Option<Outcome>>;

struct Explorer<'a> {
    stepper: &'a dyn Stepper,
    graph: Graph<States<'a>>,
    endings: Endings,
    stopped: Option<Limit>,
    is_spent: bool,
    expansions: usize,
    /// Every node before this one has been tried.
    oldest: u32,
}

impl<'a> Explorer<'a> {
    fn new(stepper: &'a dyn Stepper) -> Result<Self> {
        Ok(Self {
            stepper,
            graph: Graph::new(States::new(stepper)?)?,
            endings: Endings::default(),
            stopped: None,
            is_spent: false,
            expansions: 0,
            oldest: 0,
        })
    }

    fn is_over(&self) -> bool {
        self.is_spent || self.stopped.is_some()
    }

    /// Expands one of the nodes that the fewest actions reach. Silent steps may lead to ever new states,
    /// so every other time it is the oldest, or what lies behind an action would never be seen.
    fn next_node(&mut self, max_actions: Option<usize>) -> Result<Option<u32>> {
        self.expansions += 1;
        if max_actions.is_none() && self.expansions.is_multiple_of(2) {
            while let Some(edges) = self.graph.edges.get(self.oldest as usize) {
                self.oldest += 1;
                if edges.is_none() && self.graph.expand(self.oldest - 1)? {
                    return Ok(Some(self.oldest - 1));
                }
            }
        }
        self.graph.expand_next(max_actions)
    }

    fn expand(&mut self, max_actions: Option<usize>, all_outcomes: bool) -> Result<()> {
        let ending = self.next_node(max_actions).and_then(|node| {
            self.is_spent = node.is_none();
            let Some(node) = node.filter(|&node| self.graph.edges_from(node).is_empty()) else { return Ok(None) };
            // Until its outcome is had, it is as good as unexpanded.
            self.endings.insert(node, None);
            Ok(Some((node, self.stepper.outcome(&self.graph.space.config(node))?)))
        });
        match ending {
            Ok(Some((node, outcome))) if all_outcomes || outcome == Outcome::Success => {
                _ = self.endings.insert(node, Some(outcome))
            }
            Ok(Some((node, _))) => _ = self.endings.remove(&node),
            Ok(None) => {}
            Err(Error::Limit(limit)) => self.stopped = Some(limit),
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn endings(&self) -> Endings {
        let unexpanded = (0..).zip(&self.graph.edges).filter(|(_, edges)| edges.is_none());
        let unsure = self.graph.roots.iter().copied().filter(|_| self.graph.space.gap().is_some());
        let known = self.endings.clone().into_iter();
        known.chain(unexpanded.map(|(node, _)| node).chain(unsure).map(|node| (node, None))).collect()
    }
}

/// `explain` places a fault in the program of that side.
pub(crate) fn compare(
    steppers: [&dyn Stepper; 2],
    max_actions: Option<usize>,
    all_outcomes: bool,
    explain: impl Fn(usize, Error) -> Error,
) -> Result<Comparison> {
    let start = |side: usize| Explorer::new(steppers[side]).map_err(|error| explain(side, error));
    let mut sides = [start(0)?, start(1)?];
    let mut expansions = 64;
    loop {
        // The graphs may be infinite, so they are compared each time that the work has doubled.
        for _ in 0..expansions {
            // The smaller graph goes on, since the silent steps of one level may never end.
            let open = (0..2).filter(|&side| !sides[side].is_over());
            let Some(side) = open.min_by_key(|&side| sides[side].graph.edges.len()) else { break };
            sides[side].expand(max_actions, all_outcomes).map_err(|error| explain(side, error))?;
        }
        expansions *= 2;
        let stopped = sides.iter().find_map(|side| side.stopped.clone());
        let (is_last, budget) = (sides.iter().all(Explorer::is_over), &steppers[0].world().budget);
        if is_last && stopped.is_some() {
            budget.excuse();
        }
        let Walk { mut difference, mut unknown_from, cut } = walk(&sides, budget);
        if let Some(most) =
            max_actions.filter(|&most| difference.as_ref().is_some_and(|found| found.actions.len() > most))
        {
            (difference, unknown_from) = (None, Some(unknown_from.map_or(most + 1, |from| from.min(most + 1))));
        }
        let unknown_from =
            unknown_from.filter(|&from| difference.as_ref().is_none_or(|found| from < found.actions.len()));
        // Time that ran out in the walk stops the graphs at their next step, and the last walk has its grace.
        if unknown_from.is_none() || is_last {
            let gap = sides.iter().find_map(|side| side.graph.gap());
            let limit = unknown_from.and(stopped.or(cut).or(gap).or(max_actions.map(Limit::Actions)));
            let agree_below =
                unknown_from.or(difference.as_ref().map(|found| found.actions.len())).unwrap_or(usize::MAX);
            return Ok(Comparison { difference, limit, agree_below, states: sides.map(|side| side.graph.edges.len()) });
        }
    }
}

struct Walk {
    difference: Option<Difference>,
    /// The fewest actions of a trace that one of the two may have without our knowing.
    unknown_from: Option<usize>,
    cut: Option<Limit>,
}

/// Where one program may be after some actions.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Subset {
    nodes: Vec<u32>,
    /// True if those actions pass a node that has not been expanded, so that it may be elsewhere too.
    is_partial: bool,
}

fn walk(sides: &[Explorer; 2], budget: &Budget) -> Walk {
    let endings = [0, 1].map(|side| sides[side].endings());
    let automata = [0, 1].map(|side| Automaton::new(&sides[side].graph, &endings[side]));
    // Each pair has the pair before it with the action between them, and the count of actions so far.
    let mut pairs = IndexMap::<[Subset; 2], (Option<(usize, Term)>, usize), FxBuildHasher>::default();
    pairs.insert([0, 1].map(|side| Subset { nodes: sides[side].graph.roots.clone(), is_partial: false }), (None, 0));
    let (mut at, mut unknown_from) = (0, None);
    while let Some((pair, &(_, length))) = pairs.get_index(at) {
        if let Err(limit) = budget.check() {
            return Walk { difference: None, unknown_from: unknown_from.or(Some(length)), cut: Some(limit) };
        }
        let closed = [0, 1].map(|side| automata[side].close(pair[side].nodes.clone()));
        let is_partial = [0, 1].map(|side| pair[side].is_partial || closed[side].0.contains(&None));
        for (has, lacks, only_in) in [(0, 1, Side::First), (1, 0, Side::Second)] {
            let alone = closed[has].0.difference(&closed[lacks].0).find_map(|outcome| **outcome);
            if let Some(outcome) = alone.filter(|_| !is_partial[lacks]) {
                let steps = std::iter::successors(pairs[at].0.as_ref(), |(before, _)| pairs[*before].0.as_ref());
                let mut actions: Vec<_> = steps.map(|(_, action)| action.clone()).collect();
                actions.reverse();
                return Walk { difference: Some(Difference { only_in, actions, outcome }), unknown_from, cut: None };
            }
        }
        if is_partial != [false; 2] {
            unknown_from.get_or_insert(length);
        }
        // Where both are partial, neither can be shown to lack a trace.
        let onward = closed.iter().flat_map(|(_, onward)| onward.keys()).filter(|_| is_partial != [true; 2]);
        for action in onward.collect::<BTreeSet<_>>() {
            let next = [0, 1].map(|side| {
                let mut nodes = closed[side].1.get(action).cloned().unwrap_or_default();
                nodes.sort_unstable();
                nodes.dedup();
                Subset { nodes, is_partial: is_partial[side] }
            });
            pairs.entry(next).or_insert((Some((at, (*action).clone())), length + 1));
        }
        at += 1;
    }
    Walk { difference: None, unknown_from, cut: None }
}
