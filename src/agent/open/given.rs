//! What a theory that the user gives already has.

use rustc_hash::{FxHashMap, FxHashSet};

use super::values::Mark;
use crate::agent::lints::{Patterns, plain, theory_makers};
use crate::syntax::sit::{Domain, Effect, Quantity};
use crate::term::jason::{Predicate, Trigger, core};
use crate::term::{Key, Term, literals, sym};
use crate::theory::conditions;

#[derive(Default)]
pub(super) struct Given {
    /// What the theory can make true, by predicate, with a mark for what it works out.
    rows: FxHashMap<Key, Vec<Term>>,
    makers: Patterns,
    pub actions: FxHashSet<Key>,
    /// Its events, and those that its messages raise.
    pub arrivals: Vec<Trigger>,
    /// The predicates that its conditions ask.
    pub asked: FxHashSet<Key>,
    pub has_percepts: bool,
    /// True if what the agent knows may be less than what is true.
    pub has_doubt: bool,
}

/// A literal of a theory as a row of a table.
pub(super) fn loosened(literal: &Term) -> Term {
    plain(literal).map_vars(&mut |_| Mark::Any.term())
}

impl Given {
    pub fn of(domain: &Domain) -> Self {
        let mut given = Self { has_percepts: !domain.percepts.is_empty(), ..Self::default() };
        let signatures: Vec<_> = domain.signatures.iter().map(|(key, _)| key.pattern()).collect();
        let percepts = domain.percepts.iter().map(|rule| &rule.head);
        for literal in theory_makers(domain).0.into_iter().chain(&signatures).chain(percepts) {
            given.makers.add(literal);
            given.rows.entry(core(literal).key()).or_default().push(loosened(literal));
        }
        let rules = domain.preconditions.iter().chain(&domain.exogenous).map(|rule| &rule.head);
        let others = domain.effects.iter().map(|it| &it.action).chain(domain.sensors.iter().map(|it| &it.action));
        given.actions = rules.chain(others).map(Term::key).chain([Key::new(sym::SENSE_ACT, 0)]).collect();
        given.arrivals = domain.all_events().iter().filter_map(Trigger::from_term).collect();
        let asked = conditions(domain).into_iter().flat_map(|(formula, _)| formula.subterms());
        given.asked = asked.flat_map(literals).map(Term::key).collect();
        given.has_doubt = domain.initially.iter().any(|statement| {
            statement.quantity != Quantity::All || statement.formulas.iter().any(|it| it.view().0 == sym::OR)
        }) || domain
            .effects
            .iter()
            .flat_map(|causes| causes.effect.parts())
            .any(|it| matches!(it, Effect::OneOf(_)));
        given
    }

    pub fn has(&self, predicate: Predicate) -> bool {
        predicate.space == sym::DEFAULT && self.rows.contains_key(&predicate.key)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.rows.keys().chain(&self.asked).any(|key| key.name.name() == name)
    }

    pub fn covers(&self, literal: &Term) -> bool {
        self.makers.covers(literal)
    }

    pub fn rows(&self, predicate: Predicate) -> Vec<Term> {
        match self.rows.get(&predicate.key).filter(|_| self.has(predicate)) {
            Some(_) if predicate.negated => vec![loosened(&predicate.key.pattern())],
            rows => rows.cloned().unwrap_or_default(),
        }
    }
}
