//! A logic program's predicates: that all it calls is defined, and which can reach a pause.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::error::{Error, Result};
use crate::compile::Logic;
use crate::compile::goals::{Goal, built_ins, leaves};
use crate::compile::prelude::Prelude;
use crate::syntax::alp::Clause;
use crate::term::{Key, Term, sym};

pub(super) struct Entry {
    pub clause: Clause,
    /// Its place among the compiled clauses, if it is one.
    pub compiled: Option<usize>,
}

pub(super) struct Predicates {
    pub clauses: IndexMap<Key, Vec<Entry>>,
    /// Without a declared cycle, resolution pauses after each `do`.
    pub pauses_at_do: bool,
    /// It then also pauses before these recursive predicates, so that search sees a repeat.
    pub revisited: FxHashSet<Key>,
    /// Those whose derivation can reach a pause.
    pub pausing: FxHashSet<Key>,
}

impl Predicates {
    pub fn new(logic: &Logic, query: &Clause) -> Result<Self> {
        let mut clauses: IndexMap<Key, Vec<Entry>> = IndexMap::new();
        clauses.extend(logic.defined.iter().chain(&logic.prelude.dynamic).map(|&key| (key, Vec::new())));
        let written = logic.prelude.clauses.iter().chain([query]).map(|clause| (clause, None));
        for (clause, compiled) in written.chain(logic.compiled.iter().zip((0..).map(Some))) {
            clauses.entry(clause.head.key()).or_default().push(Entry { clause: clause.clone(), compiled });
        }
        let own: FxHashSet<Key> = clauses.keys().copied().collect();
        for clause in
            Prelude::built_in("library")?.clauses.into_iter().filter(|clause| !own.contains(&clause.head.key()))
        {
            clauses.entry(clause.head.key()).or_default().push(Entry { clause, compiled: None });
        }
        let pauses_at_do = logic.prelude.cycle.is_empty();
        let mut predicates =
            Self { clauses, pauses_at_do, revisited: FxHashSet::default(), pausing: FxHashSet::default() };
        if pauses_at_do {
            predicates.revisited = own
                .into_iter()
                .filter(|&key| predicates.is_recursive(key) && predicates.cut_in(key).is_none())
                .collect();
        }
        predicates.find_pausing(logic.prelude.cycle.iter().chain(&logic.prelude.choice));
        predicates.check(logic)?;
        Ok(predicates)
    }

    pub fn is_defined(&self, key: Key) -> bool {
        self.clauses.contains_key(&key)
    }

    pub fn kind<'a>(&self, goal: &'a Term) -> Goal<'a> {
        Goal::of(goal, |key| self.is_defined(key))
    }

    pub fn leaves<'a>(&self, body: &'a Term) -> Vec<(&'a Term, bool)> {
        leaves(body, |key| self.is_defined(key))
    }

    /// True if a derivation of `body` can reach a pause.
    pub fn can_pause(&self, body: &Term) -> bool {
        self.leaves(body).into_iter().any(|(goal, onward)| {
            onward
                && (self.pausing.contains(&goal.key()) || self.pauses_at_do && matches!(self.kind(goal), Goal::Do(_)))
        })
    }

    fn find_pausing<'a>(&mut self, declared: impl Iterator<Item = &'a Key>) {
        self.pausing = declared.copied().chain(self.revisited.iter().copied()).collect();
        loop {
            let reaching = |(key, entries): &(&Key, &Vec<Entry>)| {
                !self.pausing.contains(key)
                    && entries.iter().any(|entry| entry.compiled.is_none() && self.can_pause(&entry.clause.body))
            };
            // A predicate with a cut runs straight through, and its actions are handed back one by one.
            let more: Vec<Key> = self.clauses.iter().filter(reaching).map(|(key, _)| *key).collect();
            let more: Vec<Key> =
                more.into_iter().filter(|&key| !self.pauses_at_do || self.cut_in(key).is_none()).collect();
            if more.is_empty() {
                return;
            }
            self.pausing.extend(more);
        }
    }

    fn calls(&self, key: Key) -> impl Iterator<Item = (&Clause, &Term)> {
        let entries = self.clauses.get(&key).into_iter().flatten();
        entries.flat_map(|entry| self.leaves(&entry.clause.body).into_iter().map(|(goal, _)| (&entry.clause, goal)))
    }

    fn cut_in(&self, key: Key) -> Option<&Clause> {
        self.calls(key).find(|(_, goal)| goal.view() == (sym::ACHIEVE, &[])).map(|(clause, _)| clause)
    }

    fn is_recursive(&self, key: Key) -> bool {
        let (mut seen, mut open) = (FxHashSet::default(), vec![key]);
        while let Some(caller) = open.pop() {
            open.extend(self.calls(caller).map(|(_, goal)| goal.key()).filter(|&called| seen.insert(called)));
        }
        seen.contains(&key)
    }

    fn check(&self, logic: &Logic) -> Result<()> {
        let mut errors = Vec::new();
        for (directive, key) in logic.prelude.declarations().filter(|(_, key)| !self.is_defined(*key)) {
            errors.push(Diagnostic::error(format!("`:- {directive}({key}).` names a predicate that is not defined")));
        }
        for (&key, entries) in &self.clauses {
            if let Some(Entry { clause, .. }) =
                entries.first().filter(|first| !matches!(self.kind(&first.clause.head), Goal::Defined))
            {
                let help = if matches!(key.name, sym::DO | sym::KNOWS) {
                    "the action theory answers it"
                } else {
                    "it is a control construct"
                };
                errors.push(
                    Diagnostic::error(format!("`{key}` cannot be defined"))
                        .at(clause.scope.locate(&clause.head))
                        .help(help),
                );
            }
            if let Some(clause) = self.cut_in(key).filter(|_| self.pausing.contains(&key)) {
                let error = Diagnostic::error("a cut cannot stand in a predicate that leads to the next cycle");
                errors.push(
                    error
                        .at(clause.scope.locate(&Term::Atom(sym::ACHIEVE)))
                        .help("use `( If -> Then ; Else )` or `once/1`"),
                );
            }
            let unknown = self.calls(key).filter(|(_, goal)| matches!(self.kind(goal), Goal::Unknown));
            errors.extend(unknown.map(|(clause, goal)| self.undefined(goal).at(clause.scope.locate(goal))));
        }
        Error::unless_empty(errors)
    }

    fn undefined(&self, goal: &Term) -> Diagnostic {
        if !goal.is_callable() {
            return Diagnostic::error(format!("`{goal}` is not a goal"));
        }
        let known = self.clauses.keys().map(Key::to_string).chain(built_ins().map(String::from));
        let help = match near_miss(&goal.key().to_string(), known) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "an action is done with `do(Action)`, and a fluent is asked with `knows(Fluent)`".to_owned(),
        };
        Diagnostic::error(format!("`{}` is not defined", goal.key())).help(help)
    }
}
