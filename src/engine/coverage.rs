//! What a search assumes, and what it finds that it has left out.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use parking_lot::Mutex;

use crate::base::budget::Limit;
use crate::term::Term;

/// What a search of a Jason program may take for granted. docs/proving.md says what each leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Assumption {
    /// A timer rings only when no agent can move, soonest first.
    PatientTimers,
    /// The only random numbers are those of the seed, and the clock is a logical one.
    Seed,
    /// An action has ended by its agent's next cycle. It comes with [`Select::Jason`](crate::Select::Jason).
    InstantActions,
}

impl Assumption {
    pub(crate) const ALL: [Self; 3] = [Self::PatientTimers, Self::Seed, Self::InstantActions];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::PatientTimers => "patient-timers",
            Self::Seed => "seed",
            Self::InstantActions => "instant-actions",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|assumption| assumption.name() == name)
    }
}

impl std::fmt::Display for Assumption {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

/// All threads of a search write here. What they write does not depend on their order.
#[derive(Default)]
pub(crate) struct Coverage {
    /// A bit for each assumption that has kept something from the search.
    relied_on: AtomicU8,
    gap: Mutex<Option<String>>,
    unforeseen: Mutex<BTreeSet<Term>>,
}

impl Coverage {
    pub fn rely_on(&self, assumption: Assumption) {
        if !self.relies_on(assumption) {
            self.relied_on.fetch_or(1 << assumption as u8, Relaxed);
        }
    }

    pub fn relies_on(&self, assumption: Assumption) -> bool {
        self.relied_on.load(Relaxed) & 1 << assumption as u8 != 0
    }

    pub fn assumptions(&self) -> Vec<Assumption> {
        Assumption::ALL.into_iter().filter(|&assumption| self.relies_on(assumption)).collect()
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

    /// Why the search may have missed a run, even if it has seen all its states.
    pub fn gap(&self) -> Option<Limit> {
        let late = |belief: &Term| format!("an agent learns a plan for `{}`, whose events were dropped", belief.key());
        let why = self.gap.lock().clone().or_else(|| self.unforeseen.lock().first().map(late));
        why.map(|why| Limit::Uncovered(why.into()))
    }
}
