//! A permutation of the agents, applied to what they hold.

use rustc_hash::FxHashMap;

use crate::term::jason::{Trigger, normal, sorted_notes};
use crate::term::{Symbol, Term, sym};

/// An agent's ids start at its address and go up by this much, so that they seldom depend on those of the others.
pub(crate) const ID_SPACING: usize = 100;

/// The address of the agent that made an id with this number.
pub(crate) fn maker(number: i64) -> usize {
    (number as usize - 1) % ID_SPACING
}

pub(crate) struct Renaming {
    names: FxHashMap<Symbol, Symbol>,
    /// The new address of each agent that moves, by its old one.
    addresses: FxHashMap<usize, usize>,
    /// Of the agents' generators.
    pub(super) seed: u64,
}

impl Renaming {
    /// Each pair is an old address and a new one. `names` has the names by address.
    pub fn new(moves: impl Iterator<Item = (usize, usize)>, names: &[Symbol], seed: u64) -> Self {
        let addresses: FxHashMap<_, _> = moves.filter(|(old, new)| old != new).collect();
        Self { names: addresses.iter().map(|(&old, &new)| (names[old], names[new])).collect(), addresses, seed }
    }

    pub fn name(&self, name: Symbol) -> Symbol {
        self.names.get(&name).copied().unwrap_or(name)
    }

    pub fn address(&self, address: usize) -> usize {
        self.addresses.get(&address).copied().unwrap_or(address)
    }

    pub fn apply(&self, term: &Term) -> Term {
        match (term, term.view()) {
            (Term::Atom(name), _) => Term::Atom(self.name(*name)),
            (_, (sym::ID, [kind, Term::Int(number)])) => {
                let shift = self.address(maker(*number)) as i64 - maker(*number) as i64;
                Term::compound(sym::ID, [kind.clone(), Term::Int(number + shift)])
            }
            (Term::Compound(_), (functor, args)) => {
                let renamed: crate::term::Args = term.descend(|| args.iter().map(|arg| self.apply(arg)).collect());
                match functor {
                    _ if renamed[..] == *args => term.clone(),
                    sym::ANNOTATED => normal(functor, renamed),
                    _ => Term::from_args(functor, renamed),
                }
            }
            _ => term.clone(),
        }
    }

    pub fn term(&self, term: &mut Term) {
        *term = self.apply(term);
    }

    /// A list of annotations, sorted again.
    pub(super) fn notes(&self, notes: &Term) -> Term {
        let renamed = self.apply(notes);
        if renamed == *notes {
            return renamed;
        }
        let mut items = renamed.items();
        sorted_notes(items.by_ref().cloned().collect(), items.rest.clone())
    }

    pub(super) fn trigger(&self, trigger: &mut Trigger) {
        *trigger = Trigger::with(trigger.kind, self.apply(&trigger.literal), &self.notes(trigger.notes()));
    }
}
