//! A generalised Büchi automaton for a formula, built as far as the search asks for it.
//!
//! A state is a set of obligations. They unfold by `a U b = b | a & next(a U b)` and
//! `a R b = b & (a | next(a R b))`, on the letter in hand. A run is accepted if no `until` is put off for ever.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::budget::{Budget, Limit};
use crate::model::expansion::Label;
use crate::model::formula::Formula;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    Proposition(u32, bool),
    All(Vec<u32>),
    Any(Vec<u32>),
    Until(u32, u32),
    Release(u32, u32),
}

/// One way to meet some obligations in this state.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Way {
    /// Sorted.
    left_over: Vec<u32>,
    put_off: u64,
}

/// What a state of the automaton does on a letter.
#[derive(Default)]
pub(crate) struct Reaction {
    /// Each next state, with a bit for each `until` that it puts off.
    pub next: Vec<(u32, u64)>,
    /// True if every run that goes on from here is accepted.
    pub accepts_all: bool,
    /// True if the run that stays here is accepted.
    pub accepts_staying: bool,
    /// False if no accepting cycle goes through this state.
    pub may_cycle: bool,
}

pub(crate) struct Automaton {
    /// The largest parts of the formula that are about one state.
    pub propositions: IndexSet<Formula, FxBuildHasher>,
    nodes: IndexSet<Node, FxBuildHasher>,
    /// The bit of each `until`.
    untils: FxHashMap<u32, u32>,
    /// The first is the start.
    states: IndexSet<Vec<u32>, FxBuildHasher>,
}

impl Automaton {
    /// The most propositions, and the most `until`s.
    pub const WIDTH: usize = 64;

    /// `None` if the formula is too wide.
    pub fn new(formula: &Formula) -> Option<Self> {
        let (propositions, nodes, untils, states) = Default::default();
        let mut automaton = Self { propositions, nodes, untils, states };
        let root = automaton.node(formula);
        automaton.states.insert(vec![root]);
        (automaton.propositions.len().max(automaton.untils.len()) <= Self::WIDTH).then_some(automaton)
    }

    /// False if each accepted run has a finite prefix that shows it.
    pub fn needs_cycles(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Release(..)))
    }

    fn node(&mut self, formula: &Formula) -> u32 {
        let node = match formula {
            Formula::Until(pair) => Node::Until(self.node(&pair[0]), self.node(&pair[1])),
            Formula::Release(pair) => Node::Release(self.node(&pair[0]), self.node(&pair[1])),
            Formula::All(parts) | Formula::Any(parts) if parts.is_empty() || !formula.is_about_one_state() => {
                let is_all = matches!(formula, Formula::All(_));
                let (now, mut later): (Vec<_>, _) = parts.iter().cloned().partition(Formula::is_about_one_state);
                later.extend((!now.is_empty()).then(|| if is_all { Formula::all(now) } else { Formula::any(now) }));
                let parts = later.iter().map(|part| self.node(part)).collect();
                if is_all { Node::All(parts) } else { Node::Any(parts) }
            }
            _ => match self.propositions.get_index_of(&formula.clone().negated()) {
                Some(bit) => Node::Proposition(bit as u32, false),
                None => Node::Proposition(self.propositions.insert_full(formula.clone()).0 as u32, true),
            },
        };
        let is_until = matches!(node, Node::Until(..));
        let (id, is_new) = self.nodes.insert_full(node);
        if is_until && is_new {
            self.untils.insert(id as u32, self.untils.len() as u32);
        }
        id as u32
    }

    pub fn react(&mut self, state: u32, label: Label, budget: &Budget) -> Result<Reaction, Limit> {
        let obligations = self.states[state as usize].clone();
        let mut ways = self.ways_of_all(&obligations, label, budget)?;
        for way in &mut ways {
            // `always a` will ask for `a` again.
            let implied: Vec<_> = way.left_over.iter().filter_map(|&node| self.invariant(node)).collect();
            way.left_over.retain(|node| !implied.contains(node));
        }
        let ways = best(ways);
        Ok(Reaction {
            accepts_all: ways.iter().any(|way| way.left_over.is_empty()),
            accepts_staying: obligations.iter().all(|&node| self.is_true_staying(node, label)),
            may_cycle: obligations.iter().any(|&node| matches!(self.nodes[node as usize], Node::Release(..))),
            next: ways.into_iter().map(|way| (self.states.insert_full(way.left_over).0 as u32, way.put_off)).collect(),
        })
    }

    /// The `a` of `always a`.
    fn invariant(&self, node: u32) -> Option<u32> {
        match self.nodes[node as usize] {
            Node::Release(release, kept) if self.nodes[release as usize] == Node::Any(Vec::new()) => Some(kept),
            _ => None,
        }
    }

    fn ways(&self, node: u32, label: Label, budget: &Budget) -> Result<Vec<Way>, Limit> {
        let ways = |node: u32| self.ways(node, label, budget);
        let again = |put_off| Way { left_over: vec![node], put_off };
        Ok(match self.nodes[node as usize] {
            Node::Proposition(..) => self.is_true_staying(node, label).then(Way::default).into_iter().collect(),
            Node::All(ref parts) => self.ways_of_all(parts, label, budget)?,
            Node::Any(ref parts) => best(parts.iter().map(|&part| ways(part)).collect::<Result<Vec<_>, _>>()?.concat()),
            Node::Until(meanwhile, at_last) => {
                best([ways(at_last)?, both(&ways(meanwhile)?, &[again(1 << self.untils[&node])], budget)?].concat())
            }
            Node::Release(release, kept) => both(&ways(kept)?, &[ways(release)?, vec![again(0)]].concat(), budget)?,
        })
    }

    fn ways_of_all(&self, nodes: &[u32], label: Label, budget: &Budget) -> Result<Vec<Way>, Limit> {
        nodes.iter().try_fold(vec![Way::default()], |ways, &node| both(&ways, &self.ways(node, label, budget)?, budget))
    }

    fn is_true_staying(&self, node: u32, label: Label) -> bool {
        match &self.nodes[node as usize] {
            Node::Proposition(bit, truth) => (label >> bit & 1 == 1) == *truth,
            Node::All(parts) => parts.iter().all(|&part| self.is_true_staying(part, label)),
            Node::Any(parts) => parts.iter().any(|&part| self.is_true_staying(part, label)),
            Node::Until(_, last) | Node::Release(_, last) => self.is_true_staying(*last, label),
        }
    }
}

fn both(these: &[Way], those: &[Way], budget: &Budget) -> Result<Vec<Way>, Limit> {
    const MAX_WAYS: usize = 20_000;
    budget.check()?;
    if these.len() * those.len() > MAX_WAYS {
        return Err(Limit::Step(format!("the property can be broken in over {MAX_WAYS} ways at once").into()));
    }
    let join = |this: &Way, that: &Way| {
        let mut left_over = [&this.left_over[..], &that.left_over].concat();
        left_over.sort_unstable();
        left_over.dedup();
        Way { left_over, put_off: this.put_off | that.put_off }
    };
    Ok(best(these.iter().flat_map(|this| those.iter().map(move |that| join(this, that))).collect()))
}

/// Leaves out each way that asks for all that another does.
fn best(mut ways: Vec<Way>) -> Vec<Way> {
    ways.sort_by_cached_key(|way| (way.left_over.len(), way.put_off.count_ones(), way.clone()));
    let mut kept: Vec<Way> = Vec::new();
    for way in ways {
        let is_easier = |other: &Way| {
            other.put_off & !way.put_off == 0 && other.left_over.iter().all(|node| way.left_over.contains(node))
        };
        if !kept.iter().any(is_easier) {
            kept.push(way);
        }
    }
    kept
}
