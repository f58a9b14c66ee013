//! All of an agent but its events and intentions.

use std::sync::Arc;

use super::agenda::Id;
use super::beliefs::Beliefs;
use super::library::Library;
use super::random::Generator;
use super::renaming::Renaming;
use crate::base::opaque::Opaque;
use crate::term::jason::unknown::Terms;
use crate::term::jason::{FROM_SELF, Predicate};
use crate::term::{Symbol, Term, sym};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Mind {
    pub name: Symbol,
    pub(super) beliefs: Beliefs,
    /// The theory's state when the agent last perceived it. What is known there are the agent's percepts.
    pub seen: Option<Opaque>,
    pub library: Arc<Library>,
    pub(super) random: Generator,
    /// The generator that `.set_random_seed` has made.
    pub(super) seeded: Option<Generator>,
    pub(super) questions: Vec<Question>,
    /// The intentions that wait for an event or a formula, in the order in which they wake. Each has the belief whose
    /// change it waits for, or `'$none'`.
    pub(super) listeners: Vec<(Id, Term)>,
    /// In a search, which uses numbers again: the id of each intention that the program has asked for.
    pub public_ids: Vec<(Id, Term)>,
    /// True once a search has closed a loop of tail calls, so that an intention has fewer plans than in Jason.
    pub(super) has_closed_loop: bool,
    /// Each is `[Namespace, Key, Value]`.
    pub(super) properties: Vec<Term>,
}

/// A question that an intention waits on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub asker: Id,
    pub id: Term,
    /// How many were asked, if it went to a list of agents.
    pub audience: Option<usize>,
    pub answers: Vec<Term>,
}

impl Mind {
    /// What stands in the place of an agent that has been killed.
    pub fn blank() -> Self {
        Self::new(sym::NONE, Arc::default(), 0)
    }

    pub fn new(name: Symbol, library: Arc<Library>, seed: u64) -> Self {
        Self {
            name,
            beliefs: Beliefs::default(),
            seen: None,
            library,
            random: Generator::of_agent(seed, name),
            seeded: None,
            questions: Vec::new(),
            listeners: Vec::new(),
            public_ids: Vec::new(),
            has_closed_loop: false,
            properties: Vec::new(),
        }
    }

    /// True if a change of beliefs may end a wait, or meet a goal condition.
    pub fn may_wait_for_beliefs(&self) -> bool {
        !self.listeners.is_empty() || self.library.has_scopes
    }

    /// From now on nothing but its timeout ends the wait of this intention.
    pub fn stop_listening(&mut self, id: Id) {
        self.listeners.retain(|(listener, _)| *listener != id);
    }

    /// The beliefs that are no rules, without the usual source.
    pub fn facts(&self) -> impl Iterator<Item = Term> {
        let facts = self.beliefs.all().filter(|belief| belief.body.is_none());
        facts.map(|belief| if belief.notes == *FROM_SELF { belief.literal.clone() } else { belief.head() })
    }

    pub fn has_rule_for(&self, predicate: Predicate) -> bool {
        self.beliefs.table(predicate).is_some_and(|table| table.iter().any(|belief| belief.body.is_some()))
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.beliefs.predicates()
    }

    /// True if it holds something by which one intention may bear on another, other than a belief.
    pub fn is_entangled(&self) -> bool {
        let library = &self.library;
        library.has_meta_plans
            || library.has_sleep_plans
            || library.has_races
            || self.beliefs.selects_options
            || !(self.questions.is_empty() && self.listeners.is_empty() && self.public_ids.is_empty())
    }

    /// An agent that has drawn from its own generator is never renamed, so a new name brings a new one.
    pub fn rename(&mut self, renaming: &Renaming) {
        if renaming.name(self.name) != self.name {
            self.name = renaming.name(self.name);
            self.random = Generator::of_agent(renaming.seed, self.name);
        }
        self.beliefs.rename(renaming);
        let asked =
            self.questions.iter_mut().flat_map(|question| question.answers.iter_mut().chain([&mut question.id]));
        let held = self.listeners.iter_mut().chain(&mut self.public_ids).map(|(_, term)| term);
        asked.chain(held).chain(&mut self.properties).for_each(|term| renaming.term(term));
    }

    /// Calls `visit` on the terms that it holds, but for those of its plans.
    pub fn each_term(&self, which: Terms, visit: &mut dyn FnMut(&Term)) {
        self.beliefs.each_term(which, visit);
        self.questions.iter().flat_map(|question| question.answers.iter().chain([&question.id])).for_each(&mut *visit);
        self.listeners.iter().chain(&self.public_ids).map(|(_, term)| term).chain(&self.properties).for_each(visit);
    }
}
