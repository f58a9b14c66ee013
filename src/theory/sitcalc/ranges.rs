//! What the variables of `~f` range over: for each argument, the values that it can ever take.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use rustc_hash::FxHashSet;

use super::eval::Evaluator;
use super::knowledge::Knowledge;
use super::model::{Model, OrderedMap};
use super::progress::Update;
use super::tables::matching;
use super::worlds::Worlds;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::term::{Bindings, Key, Term};
use crate::theory::check_limits;
use crate::theory::facts::Facts;

/// The search for reachable fluents gives up after this many effects.
const MAX_EFFECTS: usize = 1_000_000;
const MAX_INSTANCES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Ranges {
    /// The fluents that the initial statements mention.
    pub initial: Facts,
    reachable: OnceLock<Reachable>,
}

pub(super) struct Reachable {
    /// Every fluent that could become true, if none ever became false.
    pub state: Knowledge,
    /// The predicates that were still gaining instances when the search gave up.
    endless: FxHashSet<Key>,
}

impl Model {
    /// The ground instances of an atom, true or not, in the standard order.
    pub fn instances_of(&self, atom: &Term, state: &Knowledge) -> Result<Vec<Term>> {
        let mut rows = vec![Vec::new()];
        for (arg, values) in atom.args().iter().zip(self.values_of(atom, state)?) {
            let values = match arg.is_ground() {
                true => vec![arg.clone()],
                false => values.into_iter().filter(|value| arg.unifies_with(value)).collect(),
            };
            if rows.len() * values.len() > MAX_INSTANCES {
                return Err(unlisted(atom));
            }
            rows = rows
                .iter()
                .flat_map(|row| values.iter().map(move |value| [row, &[value.clone()][..]].concat()))
                .collect();
        }
        let instances = rows.into_iter().map(|row| Term::compound(atom.key().name, row));
        Ok(instances.filter(|instance| atom.unifies_with(instance)).collect())
    }

    fn values_of(&self, atom: &Term, state: &Knowledge) -> Result<Vec<BTreeSet<Term>>> {
        let key = atom.key();
        if let Some((_, sorts)) = self.domain.signatures.iter().find(|(declared, _)| *declared == key) {
            return Ok(sorts.iter().map(|sort| sort.iter().cloned().collect()).collect());
        }
        let mut examples = Vec::new();
        let mut add_examples = |state: &Knowledge| -> Result<()> {
            let mut evaluator = Evaluator::new(self, state);
            evaluator.relaxed = true;
            let instances = |call: Term| evaluator.instances(&call, &call, &mut Bindings::for_term(&call));
            // A rule may need the arguments that are bound.
            let found = instances(key.pattern()).or_else(|_| instances(atom.canonical()))?;
            examples.extend(found.into_keys());
            Ok(())
        };
        add_examples(state)?;
        if self.is_endless(atom)? {
            return Err(unlisted(atom));
        }
        if self.varies(atom) {
            add_examples(&self.reachable()?.state)?;
        }
        let column = |at: usize| {
            examples.iter().map(|example| &example.args()[at]).filter(|it| it.is_ground()).cloned().collect()
        };
        Ok((0..key.arity as usize).map(column).collect())
    }

    /// True if ever more instances of the atom may become true.
    pub fn is_endless(&self, atom: &Term) -> Result<bool> {
        if !self.varies(atom) {
            return Ok(false);
        }
        let endless = &self.reachable()?.endless;
        Ok(endless.contains(&atom.key()) || !self.is_fluent(atom) && !endless.is_empty())
    }

    pub fn reachable(&self) -> Result<&Reachable> {
        if let Some(reachable) = self.ranges.reachable.get() {
            return Ok(reachable);
        }
        let mut state = Knowledge::default();
        state.known = self.ranges.initial.clone();
        let mut effects = 0;
        let endless = loop {
            check_limits()?;
            let added = self.relaxed_effects(&state)?;
            effects += added.len() + state.known.len();
            let gained: FxHashSet<_> =
                added.into_iter().filter(|it| state.known.insert(it.clone())).map(|it| it.key()).collect();
            if gained.is_empty() || effects > MAX_EFFECTS {
                break gained;
            }
        };
        Ok(self.ranges.reachable.get_or_init(|| Reachable { state, endless }))
    }

    /// The fluents that some action could make true. What faults could not happen, and is left out.
    fn relaxed_effects(&self, state: &Knowledge) -> Result<Vec<Term>> {
        let mut evaluator = Evaluator::new(self, state);
        evaluator.relaxed = true;
        let unless_fault =
            |outcome: Result<()>| if let Err(Error::Limit(limit)) = outcome { Err(limit) } else { Ok(()) };
        let (mut actions, mut update) = (OrderedMap::default(), Update::default());
        for rule in self.actions.values().flat_map(|action| &action.preconditions).chain(&self.domain.exogenous) {
            let collect = |bindings: &mut Bindings| {
                evaluator.collect(&rule.head, &rule.body, bindings, &Worlds::All, &mut actions)
            };
            unless_fault(matching(rule, &rule.head.key().pattern(), collect).map(drop))?;
        }
        for action in actions.keys() {
            unless_fault(evaluator.effects_of(action, &mut update))?;
        }
        let added = update.changes.into_iter().filter(|(_, changes)| changes.iter().any(|change| change.value));
        Ok(added.map(|(fluent, _)| fluent).filter(Term::is_ground).collect())
    }
}

fn unlisted(atom: &Term) -> Error {
    let atom = atom.canonical();
    let diagnostic = Diagnostic::error(format!("`~{atom}` has too many instances to list"));
    Error::fault_in(&atom, diagnostic.help("bind its variables first"))
}
