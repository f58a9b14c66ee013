//! Triggers: what an event is about.

use super::{FROM_SELF, core, is_source, split, split_namespace, steps_of, with_notes};
use crate::term::{Key, Symbol, Term, sym};

/// The signs of a trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kind {
    /// `+`, `-` or `^`.
    pub change: Symbol,
    /// `!`, `?`, or `sym::NONE` for a belief.
    pub goal: Symbol,
}

impl Kind {
    pub const ACHIEVE: Self = Self { change: sym::PLUS, goal: sym::ACHIEVE };
    pub const TEST: Self = Self { change: sym::PLUS, goal: sym::TEST };
    pub const ADDED: Self = Self { change: sym::PLUS, goal: sym::NONE };
    pub const REMOVED: Self = Self { change: sym::MINUS, goal: sym::NONE };

    /// True for `+!` and `+?`.
    pub fn is_goal(self) -> bool {
        self.change == sym::PLUS && self.goal != sym::NONE
    }

    pub fn with(self, change: Symbol) -> Self {
        Self { change, ..self }
    }
}

/// What a literal is about, such as `ns::~p/2`. A variable name or namespace is `sym::NONE`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Predicate {
    pub key: Key,
    pub space: Symbol,
    pub negated: bool,
}

impl std::hash::Hash for Predicate {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher
            .write_u64(u64::from(self.key.name.number() ^ self.key.arity << 24) | u64::from(self.space.number()) << 32);
    }
}

impl Predicate {
    /// Of a literal without annotations.
    #[inline]
    pub fn of(literal: &Term) -> Self {
        let key = literal.key();
        if !matches!(key.name, sym::NAMESPACE | sym::TILDE) {
            return Self { key, space: sym::DEFAULT, negated: false };
        }
        Self::of_qualified(literal)
    }

    fn of_qualified(literal: &Term) -> Self {
        let (space, rest) = split_namespace(literal);
        Self { key: core(rest).key(), space: space.view().0, negated: rest.view().0 == sym::TILDE }
    }

    /// True if a variable leaves the predicate open.
    #[inline]
    pub fn is_open(self) -> bool {
        self.key.name == sym::NONE || self.space == sym::NONE
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Trigger {
    pub kind: Kind,
    /// Without its annotations.
    pub literal: Term,
    /// `None` stands for `[source(self)]`, which most events have.
    notes: Option<Term>,
}

impl Trigger {
    pub fn new(kind: Kind, literal: &Term) -> Self {
        let (literal, notes) = split(literal);
        Self::with(kind, literal.clone(), notes)
    }

    /// Of a literal without annotations, and their sorted list.
    pub fn with(kind: Kind, literal: Term, notes: &Term) -> Self {
        Self { kind, literal, notes: Some(notes).filter(|notes| **notes != *FROM_SELF).cloned() }
    }

    /// The agent itself is the source, unless the literal names one.
    #[inline]
    pub fn own(kind: Kind, literal: Term) -> Self {
        match literal.view() {
            (sym::ANNOTATED, [_, notes]) if notes.items().any(is_source) => Self::new(kind, &literal),
            (sym::ANNOTATED, _) => Self::new(kind, &super::annotate(&literal, &FROM_SELF)),
            _ => Self { kind, literal, notes: None },
        }
    }

    /// Reads `+(!(g))`, `{+!g}`, or the body `{+b}`.
    pub fn from_term(term: &Term) -> Option<Self> {
        if let Some(steps) = steps_of(term) {
            let [step, Term::Atom(sym::NIL)] = steps.args() else { return None };
            return Self::from_term(step);
        }
        match term.view() {
            (sym::TRIGGER, [trigger]) => Self::from_term(trigger),
            (change @ (sym::PLUS | sym::MINUS | sym::META), [subject]) => Some(match subject.view() {
                (goal @ (sym::ACHIEVE | sym::TEST), [literal]) => Self::new(Kind { change, goal }, literal),
                _ => Self::new(Kind { change, goal: sym::NONE }, subject),
            }),
            _ => None,
        }
    }

    #[inline]
    pub fn notes(&self) -> &Term {
        self.notes.as_ref().unwrap_or_else(|| &FROM_SELF)
    }

    /// The annotations, unless they are just `[source(self)]`.
    #[inline]
    pub fn unusual_notes(&self) -> Option<&Term> {
        self.notes.as_ref()
    }

    /// True for `+!name(…)[source(self)]`.
    #[inline]
    pub fn is_own_goal(&self, key: Key) -> bool {
        self.kind == Kind::ACHIEVE && self.notes.is_none() && self.literal.key() == key
    }

    /// The literal with its annotations.
    pub fn subject(&self) -> Term {
        with_notes(self.literal.clone(), self.notes().clone())
    }

    /// `+(!(g))`
    pub fn to_term(&self) -> Term {
        let subject = self.subject();
        let subject = if self.kind.goal == sym::NONE { subject } else { Term::compound(self.kind.goal, [subject]) };
        Term::compound(self.kind.change, [subject])
    }

    /// `{+!g}`
    pub fn quoted(&self) -> Term {
        Term::compound(sym::TRIGGER, [self.to_term()])
    }

    #[inline]
    pub fn var_bound(&self) -> u32 {
        self.literal.var_bound().max(self.notes.as_ref().map_or(0, Term::var_bound))
    }

    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        self.notes.iter().chain([&self.literal]).for_each(visit);
    }

    /// The trigger with `change` applied to its literal and to its annotations.
    #[inline]
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Self {
        Self { kind: self.kind, literal: change(&self.literal), notes: self.notes.as_ref().map(change) }
    }
}
