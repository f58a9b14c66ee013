//! Judges a formula on a run that is still going on.
//!
//! The monitor is in each state of the formula's automaton that the run so far may have led to. It keeps only those from
//! which some continuation is accepted, so none is left just when the run has become a bad prefix.

use std::collections::hash_map::Entry;
use std::convert::Infallible;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Reaction};
use crate::base::budget::{Budget, Limit};
use crate::model::expansion::Label;
use crate::model::formula::Formula;
use crate::search::components::components;

/// Every continuation is tried for a formula of at most this many atoms, or else propositions.
const MOST_LETTER_BITS: usize = 10;

/// The most reactions that may be spent on whether a state has a future.
const MOST_REACTIONS: usize = 50_000;

/// The memo of reactions starts afresh at this size, so that memory stays flat.
const MEMO_SIZE: usize = 10_000;

/// How a formula stands after some states.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Prospect {
    /// The automaton's states, sorted.
    Open(Vec<u32>),
    /// It is true however the run goes on.
    Met,
    /// It is false however the run goes on.
    Lost,
}

impl Prospect {
    pub fn at_start() -> Self {
        Self::Open(vec![0])
    }
}

pub(crate) struct Monitor {
    automaton: Automaton,
    /// Each label that a state may have; `None` if they are too many.
    letters: Option<Vec<Label>>,
    reactions: FxHashMap<(u32, Label), Reaction>,
    has_future: FxHashMap<u32, bool>,
}

impl Monitor {
    /// `None` if the formula is too wide.
    pub fn new(formula: &Formula) -> Option<Self> {
        let (automaton, (reactions, has_future)) = (Automaton::new(formula)?, Default::default());
        Some(Self { letters: letters(&automaton), automaton, reactions, has_future })
    }

    /// The formulas whose truths are the bits of a label.
    pub fn propositions(&self) -> Vec<Formula> {
        self.automaton.propositions.iter().cloned().collect()
    }

    /// The prospect after one more state. If the run `ends` there, that state repeats for ever.
    pub fn after(&mut self, before: &Prospect, label: Label, ends: bool, budget: &Budget) -> Result<Prospect, Limit> {
        let Prospect::Open(states) = before else { return Ok(before.clone()) };
        let (mut reached, mut kept) = (Vec::new(), Vec::new());
        for &state in states {
            let reaction = self.react(state, label, budget)?;
            if reaction.accepts_all || ends && reaction.accepts_staying {
                return Ok(Prospect::Met);
            }
            reached.extend(reaction.next.iter().filter(|_| !ends).map(|(next, _)| *next));
        }
        reached.sort_unstable();
        reached.dedup();
        for state in reached {
            kept.extend(self.has_future(state, budget)?.then_some(state));
        }
        Ok(if kept.is_empty() { Prospect::Lost } else { Prospect::Open(kept) })
    }

    fn react(&mut self, state: u32, label: Label, budget: &Budget) -> Result<&Reaction, Limit> {
        if self.reactions.len() >= MEMO_SIZE {
            self.reactions.clear();
        }
        Ok(match self.reactions.entry((state, label)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(self.automaton.react(state, label, budget)?),
        })
    }

    /// False if surely no run from this state is accepted.
    fn has_future(&mut self, state: u32, budget: &Budget) -> Result<bool, Limit> {
        if let Some(known) = self.has_future.get(&state) {
            return Ok(*known);
        }
        let found = match self.seek_future(state, budget) {
            // The run itself need never come upon so many ways.
            Err(Limit::Step(_)) => true,
            found => found?,
        };
        self.has_future.insert(state, found);
        Ok(found)
    }

    fn seek_future(&mut self, start: u32, budget: &Budget) -> Result<bool, Limit> {
        let Some(letters) = &self.letters else { return Ok(true) };
        let (mut states, mut edges) = (IndexSet::from([start]), Vec::<IndexSet<(u32, u64)>>::new());
        while let Some(&state) = states.get_index(edges.len()) {
            if edges.len() * letters.len() > MOST_REACTIONS {
                return Ok(true);
            }
            let mut own = IndexSet::new();
            for &letter in letters {
                let Reaction { next, accepts_staying, .. } = self.automaton.react(state, letter, budget)?;
                if accepts_staying {
                    return Ok(true);
                }
                own.extend(next.into_iter().map(|(next, put_off)| (states.insert_full(next).0 as u32, put_off)));
            }
            edges.push(own);
        }
        // A component has an accepting cycle if no `until` is put off by all of its edges.
        let component = components(edges.len(), |node| edges[node as usize].iter().map(|(next, _)| *next));
        let mut always_put_off = FxHashMap::<u32, u64>::default();
        for (own, &within) in edges.iter().zip(&component) {
            for (_, put_off) in own.iter().filter(|(next, _)| component[*next as usize] == within) {
                *always_put_off.entry(within).or_insert(u64::MAX) &= put_off;
            }
        }
        Ok(always_put_off.values().any(|put_off| *put_off == 0))
    }
}

/// The label of each way in which the atoms may be true; or if they are many, every label.
fn letters(automaton: &Automaton) -> Option<Vec<Label>> {
    let (propositions, mut atoms) = (&automaton.propositions, IndexSet::new());
    propositions.iter().for_each(|proposition| proposition.each_atom(&mut |atom| _ = atoms.insert(atom)));
    if atoms.len() > MOST_LETTER_BITS {
        return (propositions.len() <= MOST_LETTER_BITS).then(|| (0..1 << propositions.len()).collect());
    }
    let label = |truths: u32| {
        let is_true =
            &mut |atom| Ok::<_, Infallible>(atoms.get_index_of(&atom).is_some_and(|at| truths >> at & 1 == 1));
        let bits = propositions.iter().enumerate().filter(|(_, proposition)| proposition.is_true(is_true) == Ok(true));
        bits.map(|(bit, _)| 1 << bit).sum::<Label>()
    };
    Some((0..1 << atoms.len()).map(label).collect::<IndexSet<_>>().into_iter().collect())
}
