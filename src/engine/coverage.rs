//! What a search assumes, and what it finds that it has left out.

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::base::budget::Limit;
use crate::term::{Symbol, Term};

/// What a search may take for granted. docs/proving.md says what each leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Assumption {
    /// A timer rings only when no agent can move, soonest first.
    PatientTimers,
    /// The only random numbers are those of the seed, and the clock is a logical one.
    Seed,
    /// An action has ended by its agent's next cycle. It comes with [`Select::Jason`](crate::Select::Jason).
    InstantActions,
    /// The world does nothing by itself while some agent has this many events, messages and intentions together.
    Backlog(usize),
    /// The world that was inferred from the program is all that can happen.
    Open,
}

impl Assumption {
    /// Those whose name says all.
    const PLAIN: [Self; 4] = [Self::PatientTimers, Self::Seed, Self::InstantActions, Self::Open];

    pub(crate) fn named(name: &str) -> Option<Self> {
        match name.strip_prefix("backlog=") {
            Some(bound) => bound.parse().ok().filter(|bound| *bound > 0).map(Self::Backlog),
            None => Self::PLAIN.into_iter().find(|assumption| assumption.to_string() == name),
        }
    }

    /// A search has at most one of each kind.
    fn bit(self) -> u8 {
        1 << Self::PLAIN.iter().position(|plain| *plain == self).unwrap_or(Self::PLAIN.len())
    }
}

impl std::fmt::Display for Assumption {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::PatientTimers => f.write_str("patient-timers"),
            Self::Seed => f.write_str("seed"),
            Self::InstantActions => f.write_str("instant-actions"),
            Self::Backlog(bound) => write!(f, "backlog={bound}"),
            Self::Open => f.write_str("open"),
        }
    }
}

/// All threads of a search write here. What they write does not depend on their order.
#[derive(Default)]
pub(crate) struct Coverage {
    /// The assumptions that have kept something from the search, and a bit for each.
    relied_on: Mutex<BTreeSet<Assumption>>,
    bits: AtomicU8,
    world_has_moved: AtomicBool,
    gap: Mutex<Option<String>>,
    /// The gap of an inferred world, which is known before the search starts.
    inherent: Option<String>,
    unforeseen: Mutex<BTreeSet<Term>>,
    /// The agents that a search would like to swap, each with whether a step has told it from the others.
    alike: OnceLock<FxHashMap<Symbol, AtomicBool>>,
}

impl Coverage {
    pub fn of_open_world(gap: Option<String>) -> Self {
        let coverage = Self { inherent: gap, ..Self::default() };
        coverage.rely_on(Assumption::Open);
        coverage
    }

    /// For a search that starts again in the same world.
    pub fn afresh(&self) -> Self {
        if self.relies_on(Assumption::Open) { Self::of_open_world(self.inherent.clone()) } else { Self::default() }
    }

    pub fn rely_on(&self, assumption: Assumption) {
        if !self.relies_on(assumption) {
            self.relied_on.lock().insert(assumption);
            self.bits.fetch_or(assumption.bit(), Relaxed);
        }
    }

    pub fn relies_on(&self, assumption: Assumption) -> bool {
        self.bits.load(Relaxed) & assumption.bit() != 0
    }

    pub fn assumptions(&self) -> Vec<Assumption> {
        self.relied_on.lock().iter().copied().collect()
    }

    /// Records that the world could do something by itself.
    pub fn note_worlds_turn(&self) {
        if !self.world_has_moved() {
            self.world_has_moved.store(true, Relaxed);
        }
    }

    pub fn world_has_moved(&self) -> bool {
        self.world_has_moved.load(Relaxed)
    }

    /// Records behaviour that the search does not cover, so that it can prove nothing.
    pub fn leave_out(&self, why: String) {
        let mut gap = self.gap.lock();
        if gap.as_ref().is_none_or(|other| why < *other) {
            *gap = Some(why);
        }
    }

    /// Records that an agent has learnt a plan for a belief whose events the search was dropping.
    pub fn learn(&self, belief: Term) {
        self.unforeseen.lock().insert(belief);
    }

    /// The beliefs whose events the search must keep if it starts again.
    pub fn unforeseen(&self) -> Vec<Term> {
        self.unforeseen.lock().iter().cloned().collect()
    }

    /// Takes in what another search of the same system has found.
    pub fn absorb(&self, other: &Self) {
        self.absorb_but(other, &[]);
    }

    /// The same, for a search whose runs this one would have without these assumptions too.
    pub fn absorb_but(&self, other: &Self, needless: &[Assumption]) {
        other.assumptions().into_iter().filter(|it| !needless.contains(it)).for_each(|it| self.rely_on(it));
        self.world_has_moved.fetch_or(other.world_has_moved(), Relaxed);
        other.gap.lock().iter().for_each(|why| self.leave_out(why.clone()));
        self.unforeseen.lock().extend(other.unforeseen());
    }

    /// From now on, notes which of these agents are told apart.
    pub fn take_for_alike(&self, names: impl Iterator<Item = Symbol>) {
        self.alike.get_or_init(|| names.map(|name| (name, false.into())).collect());
    }

    /// The agents that are being watched, while two of them may still be swapped.
    fn alike(&self) -> Option<&FxHashMap<Symbol, AtomicBool>> {
        self.alike.get().filter(|alike| alike.values().filter(|is_told| !is_told.load(Relaxed)).nth(1).is_some())
    }

    pub fn watches_names(&self) -> bool {
        self.alike().is_some()
    }

    /// Records that something depends on the spelling of the names in a term.
    pub fn tell_apart(&self, term: &Term) {
        if let Some(alike) = self.alike() {
            term.subterms()
                .filter_map(|part| alike.get(&part.view().0))
                .for_each(|is_told| is_told.store(true, Relaxed));
        }
    }

    /// The same for the names that stand in a string or as a functor, where a renaming would miss them.
    pub fn tell_apart_within(&self, term: &Term) {
        for part in self.alike().into_iter().flat_map(|_| term.subterms()) {
            match part {
                Term::Str(text) => self.tell_apart_where(|name| text.contains(name)),
                Term::Compound(_) => self.tell_apart(&Term::Atom(part.view().0)),
                _ => {}
            }
        }
    }

    /// The same for the agents whose names `is_told`.
    pub fn tell_apart_where(&self, is_told: impl Fn(&str) -> bool) {
        let named = self.alike.get().into_iter().flatten().filter(|(name, _)| is_told(name.name()));
        named.for_each(|(_, is_told)| is_told.store(true, Relaxed));
    }

    pub fn is_alike(&self, name: Symbol) -> bool {
        self.alike.get().and_then(|alike| alike.get(&name)).is_some_and(|is_told| !is_told.load(Relaxed))
    }

    /// Why the search may have missed a run, even if it has seen all its states.
    pub fn gap(&self) -> Option<Limit> {
        let late = |belief: &Term| format!("an agent learns a plan for `{}`, whose events were dropped", belief.key());
        let found = || self.gap.lock().clone().or_else(|| self.unforeseen.lock().first().map(late));
        let why = self.inherent.clone().or_else(found);
        why.map(|why| Limit::Uncovered(why.into()))
    }
}
