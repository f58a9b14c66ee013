//! Percepts. They are what the theory knows in the state that the agent last perceived, with the source `percept`.

use std::sync::LazyLock;

use indexmap::IndexSet;

use super::actor::Actor;
use super::footprint::Touch;
use super::mind::Mind;
use super::runtime::Runtime;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::Select;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, source, spelling, with_notes};
use crate::term::{Symbol, Term};

static FROM_PERCEPT: LazyLock<Term> = LazyLock::new(|| Term::list([source(Term::atom("percept"))]));

impl Trigger {
    /// An event that comes from the world.
    pub fn perceived(kind: Kind, literal: Term) -> Self {
        Self::with(kind, literal, &FROM_PERCEPT)
    }
}

impl Actor<'_> {
    /// The list of the percepts that are instances of a literal.
    #[inline]
    pub(super) fn percepts(&mut self, literal: &Term) -> Term {
        if self.is_searching() && self.runtime.is_percept(literal) {
            self.touch(Touch::Perceives(&question(literal)));
        }
        let Some(state) = self.mind.seen.clone() else { return Term::NIL };
        match self.runtime.known_instances(&question(literal), &state) {
            Ok(known) => Term::list(known.into_iter().map(|fluent| with_notes(fluent, FROM_PERCEPT.clone()))),
            Err(error) => {
                self.abort(error);
                Term::NIL
            }
        }
    }

    /// Perceives the world in this state. Gives the events of what has gone, and then of what has come.
    pub fn perceive(&mut self, state: &Option<Opaque>) -> Vec<Trigger> {
        self.runtime.watched(self.mind).for_each(|literal| self.touch(Touch::Perceives(&literal)));
        let earlier = std::mem::replace(&mut self.mind.seen, state.clone());
        let (before, after) = match self.watched_in(&earlier).and_then(|before| Ok((before, self.watched_in(state)?))) {
            Ok(both) => both,
            Err(error) => {
                self.abort(error);
                return Vec::new();
            }
        };
        let mut events = Vec::new();
        for (kind, changed) in [(Kind::REMOVED, before.difference(&after)), (Kind::ADDED, after.difference(&before))] {
            let changes = changed.map(|fluent| Trigger::perceived(kind, fluent.clone()));
            let (mut wanted, unwanted): (Vec<_>, Vec<_>) = changes.partition(|event| !self.ignores(event));
            // Jason takes them from a hash table. Under the other rules any event may be selected first, but for a variant.
            if self.select() == Select::Jason || self.scratch.is_variant {
                self.in_any_order(&mut wanted, || Symbol::new("an agent's percepts"));
            }
            events.extend(wanted.into_iter().chain(unwanted));
        }
        events
    }

    /// The known instances of what a plan reacts to, or an intention waits for.
    fn watched_in(&self, state: &Option<Opaque>) -> Result<IndexSet<Term>> {
        let mut known = IndexSet::new();
        let Some(state) = state else { return Ok(known) };
        for literal in self.runtime.watched(self.mind) {
            known.extend(self.runtime.perceived(&literal, state)?);
        }
        Ok(known)
    }
}

impl Runtime {
    /// What the agent asks of the theory whenever it perceives.
    pub fn watched<'a>(&'a self, mind: &'a Mind) -> impl Iterator<Item = Term> + 'a {
        let awaited = mind.listeners.iter().map(|(_, belief)| belief).filter(|belief| **belief != NONE);
        let is_asked = |literal: &&Term| {
            self.is_percept(literal) || self.setup.world.theory.is_some() && Predicate::of(literal).is_open()
        };
        mind.library.watched.iter().chain(awaited).chain(&self.foreseen).filter(is_asked).map(question)
    }

    /// The instances of a literal, or of a variable, that are known in a state.
    pub fn perceived(&self, literal: &Term, state: &Opaque) -> Result<Vec<Term>> {
        match &self.setup.world.theory {
            Some(theory) if Predicate::of(literal).is_open() => {
                let mut known = theory.describe(state)?;
                known.retain(|fluent| literal.unifies_with(fluent));
                known.iter().for_each(spelling::counts);
                Ok(known)
            }
            _ => self.known_instances(literal, state),
        }
    }
}

/// A theory knows nothing of sums or open values, so a variable stands for each.
fn question(literal: &Term) -> Term {
    fn loosened(term: &Term, next: &mut u32) -> Term {
        match term.view().0.is_arithmetic() {
            true => Term::Var(std::mem::replace(next, *next + 1)),
            false if term.has_arithmetic() => term.map_args(|arg| loosened(arg, next)),
            false => term.clone(),
        }
    }
    if !literal.has_arithmetic() {
        return literal.clone();
    }
    let mut next = literal.var_bound();
    literal.map_args(|arg| loosened(arg, &mut next))
}
