//! Percepts. They are what the theory shows the agent in the state that the agent last perceived, with the source `percept`.

use std::sync::LazyLock;

use indexmap::IndexSet;

use super::actor::Actor;
use super::footprint::Touch;
use super::mind::Mind;
use super::port::Command;
use super::runtime::Runtime;
use crate::base::error::{Error, Result, Undecided};
use crate::base::opaque::Opaque;
use crate::engine::Select;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, source, spelling, split_namespace, with_notes};
use crate::term::{Symbol, Term, sym};
use crate::theory::world::Transition;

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
        if !self.runtime.may_be_percept(literal) {
            return Term::NIL;
        }
        if self.is_searching() {
            self.touch(Touch::Perceives(&question(literal)));
        }
        let Some(state) = self.mind.seen.clone() else { return Term::NIL };
        match self.runtime.perceived(self.mind.name, &question(literal), &state) {
            Ok(known) => Term::list(known.into_iter().map(|fluent| with_notes(fluent, FROM_PERCEPT.clone()))),
            Err(error) => {
                self.abort(error);
                Term::NIL
            }
        }
    }

    /// True if a search must try the percepts in every order: a theory does not say in which they reached the agent.
    #[inline]
    pub(super) fn shuffles_percepts(&self) -> bool {
        self.runtime.setup.world.theory.is_some() && self.is_covering()
    }

    /// Perceives the world in this state. Gives the events of what has gone, and then of what has come.
    pub fn perceive(&mut self, state: &Option<Opaque>) -> Vec<Trigger> {
        self.runtime.watched(self.mind).for_each(|literal| self.touch(Touch::Perceives(&literal)));
        let state = &self.find_out(None).or_else(|| state.clone());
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

    /// Where the theory has percepts, what is in doubt is settled when an agent sees it, or tries an action that needs
    /// it. Gives the world's new state.
    #[inline]
    pub(super) fn find_out(&mut self, action: Option<&Term>) -> Option<Opaque> {
        let world = &self.runtime.setup.world;
        if !world.hides_percepts() {
            return None;
        }
        let state = self.port.world().state.clone().filter(|state| world.hides_from_view(state))?;
        let mut parts = world.found_out(self.mind.name, action, &state).map_err(|error| self.abort(error)).ok()?;
        let part = parts.swap_remove(self.choose(parts.len()));
        self.emit(Command::Do(Transition::to(Term::Atom(sym::SENSE_ACT), part.clone())));
        Some(part)
    }

    /// The known instances of what a plan reacts to, or an intention waits for.
    fn watched_in(&self, state: &Option<Opaque>) -> Result<IndexSet<Term>> {
        let mut known = IndexSet::new();
        let Some(state) = state else { return Ok(known) };
        for literal in self.runtime.watched(self.mind) {
            known.extend(self.runtime.perceived(self.mind.name, &literal, state)?);
        }
        Ok(known)
    }
}

impl Runtime {
    /// A variable may stand for any percept.
    #[inline]
    fn may_be_percept(&self, literal: &Term) -> bool {
        self.is_percept(literal) || self.setup.world.theory.is_some() && Predicate::of(literal).is_open()
    }

    /// What the agent asks of the theory whenever it perceives.
    pub fn watched<'a>(&'a self, mind: &'a Mind) -> impl Iterator<Item = Term> + 'a {
        let awaited = mind.listeners.iter().map(|(_, belief)| belief).filter(|belief| **belief != NONE);
        let is_asked = |literal: &&Term| self.may_be_percept(literal);
        mind.library.watched.iter().chain(awaited).chain(&self.foreseen).filter(is_asked).map(question)
    }

    /// The instances of a literal, or of a variable, that an agent perceives in a state.
    pub fn perceived(&self, agent: Symbol, literal: &Term, state: &Opaque) -> Result<Vec<Term>> {
        let world = &self.setup.world;
        let known = match &world.theory {
            Some(theory) if Predicate::of(literal).is_open() => {
                let all = world.percepts(agent, &Term::Var(0), state);
                let all = all.and_then(|all| all.map_or_else(|| theory.describe(state), Ok));
                all.map(|all| {
                    all.into_iter().filter(|fluent| split_namespace(literal).1.unifies_with(fluent)).collect()
                })
            }
            _ if self.is_percept(literal) => {
                world.known_to(Some(agent), literal, state).inspect(|_| spelling::counts(literal))
            }
            _ => Ok(Vec::new()),
        };
        match known {
            Err(Error::Undecided(undecided)) => Err(Error::Undecided(Undecided { asker: Some(agent), ..undecided })),
            known => known.inspect(|known: &Vec<_>| known.iter().for_each(spelling::counts)),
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
