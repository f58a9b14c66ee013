//! Percepts that the initial constraints tie to their causes, such as a stench beside each wumpus.
//!
//! A diagram of those ties grows exponentially with the width of a grid. Where nothing can change a percept or its
//! causes, the ties stay out of it, and the percept is read as "one of its causes, or its own variable".

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::initial::Constraint;
use super::model::{Model, OrderedMap};
use crate::term::{Term, sym};
use crate::theory::facts::Facts;

#[derive(Default)]
pub(super) struct Percepts {
    pub all: Facts,
    /// For each, the disjunction of its causes.
    pub causes: FxHashMap<Term, Term>,
    /// Those that hold only by a cause, and so need no variable.
    pub exact: FxHashSet<Term>,
}

#[derive(Default)]
struct Ties<'a> {
    causes: IndexSet<&'a Term, FxBuildHasher>,
    /// The constraints `cause → percept`.
    implications: Vec<usize>,
    /// The constraints `percept → some of these`.
    converses: Vec<(usize, Vec<&'a Term>)>,
}

/// The percepts, and the numbers of the constraints that they make true.
pub(super) fn find(model: &Model, constraints: &[Constraint]) -> (Percepts, FxHashSet<usize>) {
    let effects = model.domain.effects.iter().flat_map(|causes| causes.effect.literals());
    let changed: FxHashSet<_> =
        effects.map(|(fluent, _)| fluent).chain(&model.freedom.fluents).map(Term::key).collect();
    let is_fixed = |atom: &Term| {
        atom.is_ground() && !atom.has_arithmetic() && model.is_fluent(atom) && !changed.contains(&atom.key())
    };
    let mut ties = OrderedMap::<&Term, Ties>::default();
    for (at, constraint) in constraints.iter().enumerate() {
        let Some(clause) = constraint.as_clause().filter(|clause| clause.iter().all(|(atom, _)| is_fixed(atom))) else {
            continue;
        };
        let [given, some] =
            [false, true].map(|sign| Vec::from_iter(clause.iter().filter(|it| it.1 == sign).map(|it| it.0)));
        let ([given], false) = (&given[..], given.iter().any(|atom| some.contains(atom))) else { continue };
        if let [percept] = some[..] {
            let ties = ties.entry(percept).or_default();
            ties.causes.insert(given);
            ties.implications.push(at);
        }
        ties.entry(given).or_default().converses.push((at, some));
    }
    // A percept with one cause costs the diagram little. No cause may be a percept itself.
    let stated: FxHashSet<_> = constraints.iter().filter_map(Constraint::as_literal).map(|(atom, _)| atom).collect();
    ties.retain(|percept, ties| ties.causes.len() > 1 && !stated.contains(percept));
    let (mut percepts, mut settled) = (Percepts::default(), FxHashSet::default());
    for (&percept, own) in ties.iter().filter(|(_, own)| !own.causes.iter().any(|cause| ties.contains_key(cause))) {
        let is_exact = |some: &[&Term]| own.causes == some.iter().copied().collect::<IndexSet<_, FxBuildHasher>>();
        let converse = own.converses.iter().find(|(_, some)| is_exact(some));
        percepts.all.insert(percept.clone());
        percepts.causes.insert(percept.clone(), Term::join(sym::OR, own.causes.iter().copied().cloned(), Term::FALSE));
        percepts.exact.extend(converse.map(|_| percept.clone()));
        settled.extend(own.implications.iter().chain(converse.map(|(at, _)| at)));
    }
    (percepts, settled)
}
