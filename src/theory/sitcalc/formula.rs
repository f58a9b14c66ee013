//! The shapes of a theory's conditions.

use std::sync::LazyLock;

use crate::base::error::{Error, Result};
use crate::term::{Key, Symbol, Term, is_comparison, sym};

pub(crate) static FORALL: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("forall"));
pub(crate) static EXISTS: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("exists"));

/// `.my_name(A)`: `A` is the agent that acts or perceives.
pub(crate) static MY_NAME: LazyLock<Key> = LazyLock::new(|| Key::new(".my_name", 1));

const MAX_RANGE: i64 = 1_000_000;

pub(super) enum Shape<'a> {
    Constant(bool),
    And(&'a Term, &'a Term),
    Or(&'a Term, &'a Term),
    /// No instance holds.
    Not(&'a Term),
    /// `~f`: this instance does not hold.
    False(&'a Term),
    /// Each answer to the first satisfies the second.
    Forall(&'a Term, &'a Term),
    /// Some answer to the first satisfies the second; it binds nothing.
    Exists(&'a Term, &'a Term),
    Comparison,
    Atom,
}

impl<'a> Shape<'a> {
    #[inline]
    pub fn of(formula: &'a Term) -> Self {
        match formula.view() {
            (sym::TRUE, []) => Self::Constant(true),
            (sym::FALSE, []) => Self::Constant(false),
            (sym::AND, [left, right]) => Self::And(left, right),
            (sym::OR, [left, right]) => Self::Or(left, right),
            (sym::NOT, [inner]) => Self::Not(inner),
            (sym::TILDE, [inner]) => Self::False(inner),
            (name, [range, body]) if name == *FORALL => Self::Forall(range, body),
            (name, [range, body]) if name == *EXISTS => Self::Exists(range, body),
            _ if is_comparison(formula) => Self::Comparison,
            _ => Self::Atom,
        }
    }
}

/// The atoms of a formula, each with whether it stands under an even number of negations.
pub(crate) fn atoms(formula: &Term) -> Vec<(&Term, bool)> {
    let (mut found, mut open) = (Vec::new(), vec![(formula, true)]);
    while let Some((part, positive)) = open.pop() {
        match Shape::of(part) {
            Shape::Constant(_) | Shape::Comparison => {}
            Shape::And(left, right) | Shape::Or(left, right) | Shape::Exists(left, right) => {
                open.extend([(right, positive), (left, positive)]);
            }
            Shape::Not(inner) | Shape::False(inner) => open.push((inner, !positive)),
            Shape::Forall(range, body) => open.extend([(body, positive), (range, !positive)]),
            Shape::Atom => found.push((part, positive)),
        }
    }
    found
}

/// A fluent and its value, if the formula is a literal.
pub(crate) fn as_literal(formula: &Term) -> Option<(&Term, bool)> {
    let (atom, value) = match Shape::of(formula) {
        Shape::Not(inner) | Shape::False(inner) => (inner, false),
        _ => (formula, true),
    };
    (matches!(Shape::of(atom), Shape::Atom) && atom.is_callable()).then_some((atom, value))
}

/// The terms that `cell(1..2, 1..3)` stands for. Its arithmetic is worked out.
pub(super) fn spread(term: &Term) -> Result<Vec<Term>> {
    let too_many = || Error::fault(format!("`{term}` stands for more than {MAX_RANGE} terms"));
    match term.view() {
        (sym::RANGE, [Term::Int(low), Term::Int(high)]) if high.saturating_sub(*low) >= MAX_RANGE => Err(too_many()),
        (sym::RANGE, [Term::Int(low), Term::Int(high)]) => Ok((*low..=*high).map(Term::Int).collect()),
        (sym::RANGE, [_, _]) => Err(Error::fault(format!("the ends of `{}` are not whole numbers", term.canonical()))),
        _ if !term.subterms().any(|part| part.view().0 == sym::RANGE) => Ok(vec![term.clone()]),
        (functor, args) => {
            let mut rows = vec![Vec::new()];
            for arg in args {
                let values = term.descend(|| spread(arg))?;
                if rows.len() * values.len() > MAX_RANGE as usize {
                    return Err(too_many());
                }
                let extended = |row: &Vec<Term>| -> Vec<Vec<Term>> {
                    values.iter().map(|value| row.iter().chain([value]).cloned().collect()).collect()
                };
                rows = rows.iter().flat_map(extended).collect();
            }
            Ok(rows.into_iter().map(|row| Term::compound(functor, row)).collect())
        }
    }
}
