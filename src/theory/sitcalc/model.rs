//! A domain, checked and indexed.

use indexmap::IndexMap;
use parking_lot::RwLock;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::formula::{MY_NAME, Shape, as_literal, atoms, spread};
use super::freedom::Freedom;
use super::order::Order;
use super::percepts::Percepts;
use super::ranges::Ranges;
use super::tables::Answers;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::Scope;
use crate::syntax::asl::Rule;
use crate::syntax::sit::{Causes, Domain, Effect, Initially, Quantity, Sensor};
use crate::term::{Key, Term, sym};
use crate::theory::facts::{Facts, atom_of};

pub(super) type OrderedMap<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Default)]
pub(super) struct Model {
    pub domain: Domain,
    pub statics: Facts,
    pub predicates: OrderedMap<Key, Predicate>,
    pub actions: OrderedMap<Key, Action>,
    pub order: Order,
    pub percepts: Percepts,
    pub ranges: Ranges,
    pub freedom: Freedom,
    /// True if the world chooses among some action's effects.
    pub has_chance: bool,
    /// The answers to calls of rules over static facts.
    pub memo: RwLock<FxHashMap<Term, Answers>>,
}

#[derive(Default)]
pub(super) struct Predicate {
    /// Its instances are part of the state.
    pub is_fluent: bool,
    /// It is a fluent or `.my_name`, or is derived from one.
    pub varies: bool,
    /// By [`Reading`], whether it is that or is derived from it.
    reads: [bool; 2],
    pub has_facts: bool,
    pub rules: Vec<Rule>,
    /// The same for predicates that are defined through each other.
    pub component: usize,
}

/// What a condition may read that not every sentence has.
#[derive(Clone, Copy)]
pub(super) enum Reading {
    Name,
    Free,
}

#[derive(Default)]
pub(super) struct Action {
    pub preconditions: Vec<Rule>,
    pub effects: Vec<Causes>,
    pub sensors: Vec<Sensor>,
}

impl Model {
    pub fn new(domain: Domain) -> Result<Self> {
        let has_chance =
            domain.effects.iter().flat_map(|it| it.effect.parts()).any(|it| matches!(it, Effect::OneOf(_)));
        let mut model = Self { domain, has_chance, ..Self::default() };
        model.index_actions();
        model.show_bare_percepts();
        model.index_predicates()?;
        model.find_components()?;
        model.refuse_nameless()?;
        model.store_facts()?;
        Ok(model)
    }

    pub fn varies(&self, atom: &Term) -> bool {
        self.predicates.get(&atom.key()).is_some_and(|predicate| predicate.varies)
    }

    pub fn is_fluent(&self, atom: &Term) -> bool {
        self.predicates.get(&atom.key()).is_some_and(|predicate| predicate.is_fluent)
    }

    pub fn reads(&self, atom: &Term, what: Reading) -> bool {
        self.predicates.get(&atom.key()).is_some_and(|predicate| predicate.reads[what as usize])
    }

    /// True if it matters who acts or who looks.
    pub fn is_situated(&self) -> bool {
        self.predicates.contains_key(&*MY_NAME)
    }

    /// `percept f.` shows `f` as it is, if the theory says anything of `f`.
    fn show_bare_percepts(&mut self) {
        let Domain { facts, rules, effects, initially, free, signatures, percepts, .. } = &mut self.domain;
        let changed = effects.iter().flat_map(|causes| causes.effect.literals()).map(|(fluent, _)| fluent);
        let stated = initially.iter().chain(&*free).flat_map(|it| &it.formulas).flat_map(atoms).map(|(atom, _)| atom);
        let defined = facts.iter().map(|fact| &fact.term).chain(rules.iter().map(|rule| &rule.head));
        let keys: FxHashSet<_> =
            changed.chain(stated).chain(defined).map(Term::key).chain(signatures.iter().map(|(key, _)| *key)).collect();
        for rule in
            percepts.iter_mut().filter(|rule| rule.body == Term::TRUE && keys.contains(&atom_of(&rule.head).key()))
        {
            rule.body = rule.head.clone();
        }
    }

    /// The world's own actions have no agent.
    fn refuse_nameless(&self) -> Result<()> {
        let mut conditions = Vec::new();
        for rule in &self.domain.exogenous {
            conditions.push((&rule.body, &rule.scope));
            let Some(action) = self.actions.get(&rule.head.key()) else { continue };
            let preconditions = action.preconditions.iter().filter(|own| own.head.unifies_with(&rule.head));
            conditions.extend(preconditions.map(|own| (&own.body, &own.scope)));
            for causes in action.effects.iter().filter(|own| own.action.unifies_with(&rule.head)) {
                conditions.extend(causes.effect.conditions().map(|condition| (condition, &causes.scope)));
            }
        }
        for statement in &self.domain.initially {
            conditions.extend(statement.formulas.iter().map(|formula| (formula, &statement.scope)));
        }
        let named = conditions.into_iter().filter_map(|(condition, scope)| {
            let (atom, _) = atoms(condition).into_iter().find(|(atom, _)| self.reads(atom, Reading::Name))?;
            let error = Diagnostic::error("no agent acts or perceives here, so `.my_name` has no answer");
            Some(error.at(scope.locate(atom)).help("name the agent, or range over the agents"))
        });
        Error::unless_empty(named.collect())
    }

    fn index_actions(&mut self) {
        let Self { domain, actions, .. } = self;
        for rule in &domain.preconditions {
            actions.entry(rule.head.key()).or_default().preconditions.push(rule.clone());
        }
        for causes in &domain.effects {
            actions.entry(causes.action.key()).or_default().effects.push(causes.clone());
        }
        for sensor in &domain.sensors {
            actions.entry(sensor.action.key()).or_default().sensors.push(sensor.clone());
        }
        // An action with no `poss` is always possible.
        for (&key, action) in actions.iter_mut().filter(|(_, action)| action.preconditions.is_empty()) {
            let scopes = action.effects.iter().map(|causes| &causes.scope);
            let first = scopes.chain(action.sensors.iter().map(|sensor| &sensor.scope)).next();
            let always =
                |scope: &Scope| Rule { head: key.pattern(), body: Term::TRUE, scope: Scope::at(scope.span.clone()) };
            action.preconditions.extend(first.map(always));
        }
    }

    fn index_predicates(&mut self) -> Result<()> {
        let Self { domain, predicates, .. } = self;
        let mut errors = Vec::new();
        predicates.extend(domain.signatures.iter().map(|(key, _)| (*key, Predicate::default())));
        for fact in &domain.facts {
            let predicate = predicates.entry(fact.term.key()).or_default();
            predicate.has_facts = true;
            if !fact.term.is_ground() {
                predicate.rules.push(Rule { head: fact.term.clone(), body: Term::TRUE, scope: fact.scope.clone() });
            }
        }
        for rule in &domain.rules {
            predicates.entry(rule.head.key()).or_default().rules.push(rule.clone());
        }
        let changed =
            domain.effects.iter().flat_map(|causes| causes.effect.literals().map(|(atom, _)| (atom, &causes.scope)));
        let stated = domain.initially.iter().flat_map(|statement| {
            statement.formulas.iter().filter_map(as_literal).map(|(atom, _)| (atom, &statement.scope))
        });
        let mut free = Vec::new();
        for (formula, scope) in domain.free.iter().flat_map(|it| it.formulas.iter().map(|formula| (formula, &it.scope)))
        {
            if as_literal(formula).is_some_and(|(_, value)| value) && !is_internal_action(formula) {
                predicates.entry(formula.key()).or_default().reads[Reading::Free as usize] = true;
                free.push((formula, scope));
            } else {
                let error = Diagnostic::error(format!("`{}` is not a fluent", scope.show(formula)));
                errors.push(
                    error
                        .at(scope.locate(formula))
                        .help("write `free f, g.`, `free event +!goal.` or `free .send(…).`"),
                );
            }
        }
        for (atom, scope) in changed.chain(stated).chain(free) {
            let predicate = predicates.entry(atom.key()).or_default();
            match predicate.rules.first() {
                None => predicate.is_fluent = true,
                Some(_)
                    if domain
                        .initially
                        .iter()
                        .any(|it| it.scope.span == scope.span && it.quantity != Quantity::Unknown) => {}
                Some(rule) => errors.push(
                    Diagnostic::error(format!("`{}` is derived by a rule, so it cannot be set", atom.key()))
                        .at(scope.locate(atom))
                        .at(rule.scope.span.clone())
                        .help("set the fluents that the rule derives it from"),
                ),
            }
        }
        for (atom, _) in domain.initially.iter().flat_map(|statement| &statement.formulas).flat_map(atoms) {
            let predicate = predicates.entry(atom.key()).or_default();
            predicate.is_fluent |= !predicate.has_facts && predicate.rules.is_empty();
        }
        for (condition, scope) in conditions(domain) {
            for (atom, _) in atoms(condition) {
                if atom.key() == *MY_NAME {
                    predicates.entry(atom.key()).or_default().reads[Reading::Name as usize] = true;
                } else if is_internal_action(atom) && !predicates.contains_key(&atom.key()) {
                    let error = Diagnostic::error(format!("a theory cannot call `{}`", atom.key()));
                    errors.push(error.at(scope.locate(atom)).help(
                        "its one internal action is `.my_name(A)`; for chance write `or` between effects, or a `free` fluent",
                    ));
                } else if atom.is_callable() && !matches!(atom.view().0, sym::RANGE | sym::CONS) {
                    predicates.entry(atom.key()).or_default();
                } else {
                    errors.push(
                        Diagnostic::error(format!("`{}` is not a condition", scope.show(atom))).at(scope.locate(atom)),
                    );
                }
            }
        }
        let heads = domain.facts.iter().map(|fact| (&fact.term, &fact.scope));
        for (head, scope) in heads.chain(domain.rules.iter().map(|rule| (&rule.head, &rule.scope))) {
            if !matches!(Shape::of(head), Shape::Atom) || head.key() == *MY_NAME {
                errors.push(
                    Diagnostic::error(format!("`{}` is built in", head.key()))
                        .at(scope.locate(head))
                        .help("choose another name"),
                );
            }
        }
        Error::unless_empty(errors)
    }

    /// Finds what varies and what is recursive, and refuses recursion through negation, which has no least model.
    fn find_components(&mut self) -> Result<()> {
        let index = |atom: &Term| self.predicates.get_index_of(&atom.key());
        let calls = |predicate: &Predicate| -> Vec<usize> {
            predicate.rules.iter().flat_map(|rule| atoms(&rule.body)).filter_map(|(atom, _)| index(atom)).collect()
        };
        let calls: Vec<_> = self.predicates.values().map(calls).collect();
        let reach = |start: usize| {
            let (mut seen, mut open) = (FxHashSet::from_iter([start]), vec![start]);
            while let Some(caller) = open.pop() {
                open.extend(calls[caller].iter().filter(|&&callee| seen.insert(callee)));
            }
            seen
        };
        let reaches: Vec<_> = (0..calls.len()).map(reach).collect();
        for (at, reached) in reaches.iter().enumerate() {
            let reads = [0, 1].map(|what| reached.iter().any(|&other| self.predicates[other].reads[what]));
            let varies = reads.contains(&true) || reached.iter().any(|&other| self.predicates[other].is_fluent);
            (self.predicates[at].reads, self.predicates[at].varies) = (reads, varies);
            let mutual = reached.iter().filter(|&&other| reaches[other].contains(&at));
            self.predicates[at].component = mutual.copied().min().unwrap_or(at);
        }
        let mut errors = Vec::new();
        for predicate in self.predicates.values() {
            for rule in &predicate.rules {
                let is_cyclic = |atom: &Term| self.predicates[&atom.key()].component == predicate.component;
                if let Some((atom, _)) =
                    atoms(&rule.body).into_iter().find(|(atom, positive)| !positive && is_cyclic(atom))
                {
                    errors.push(
                        Diagnostic::error(format!("`{}` is defined through its own negation", rule.head.key()))
                            .at(rule.scope.locate(atom))
                            .help("a rule may negate only what is defined without its head"),
                    );
                }
            }
        }
        Error::unless_empty(errors)
    }

    /// A fact about a fluent says what is true at first.
    fn store_facts(&mut self) -> Result<()> {
        for fact in self.domain.facts.iter().filter(|fact| fact.term.is_ground()) {
            if self.is_fluent(&fact.term) {
                self.domain.initially.push(Initially {
                    quantity: Quantity::All,
                    formulas: vec![fact.term.clone()],
                    over: Term::TRUE,
                    each: Term::TRUE,
                    scope: fact.scope.clone(),
                });
            } else {
                let instances = fact.term.literal_evaluated().and_then(|term| spread(&term));
                for instance in instances.map_err(|error| error.placed(|| fact.scope.span.clone()))? {
                    self.statics.insert(instance);
                }
            }
        }
        Ok(())
    }
}

fn is_internal_action(atom: &Term) -> bool {
    atom.name().and_then(|name| name.strip_prefix('.')).is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

/// Every formula of the domain.
pub(crate) fn conditions(domain: &Domain) -> Vec<(&Term, &Scope)> {
    let rules = domain.rules.iter().chain(&domain.preconditions).chain(&domain.exogenous);
    let rules = rules.chain(&domain.percepts).chain(&domain.arrivals);
    let mut found: Vec<_> = rules.map(|rule| (&rule.body, &rule.scope)).collect();
    for causes in &domain.effects {
        found.extend(causes.effect.conditions().map(|condition| (condition, &causes.scope)));
    }
    for sensor in &domain.sensors {
        found.extend([(&sensor.formula, &sensor.scope), (&sensor.each, &sensor.scope)]);
    }
    for statement in &domain.initially {
        let formulas = statement.formulas.iter().chain([&statement.over, &statement.each]);
        found.extend(formulas.map(|formula| (formula, &statement.scope)));
    }
    for statement in &domain.free {
        found.extend([(&statement.over, &statement.scope), (&statement.each, &statement.scope)]);
    }
    found
}
