//! Jason's order of terms: numbers, strings, lists, literals, variables.

use std::cmp::Ordering;

use super::{core, is_list, spelling, split, split_namespace, unknown};
use crate::term::{Term, sym};

fn rank(term: &Term) -> u8 {
    match term {
        Term::Int(_) | Term::Float(_) => 0,
        Term::Str(_) => 1,
        Term::Var(_) => 4,
        _ if unknown::is_number(term) => 0,
        _ if unknown::is_text(term) => 1,
        _ if is_list(term) => 2,
        _ => 3,
    }
}

/// The order of two terms, where a program can tell it.
#[inline]
pub(crate) fn compare(left: &Term, right: &Term) -> Ordering {
    if rank(left) > 1 && rank(left) == rank(right) {
        [left, right].into_iter().for_each(spelling::counts);
    }
    in_order(left, right)
}

pub(super) fn in_order(left: &Term, right: &Term) -> Ordering {
    if let (Term::Int(a), Term::Int(b)) = (left, right) {
        return a.cmp(b);
    }
    match (rank(left), rank(right)) {
        (a, b) if a != b => a.cmp(&b),
        _ if left == right => Ordering::Equal,
        (0, _) if unknown::is_open(left) || unknown::is_open(right) => {
            let holds = |accepts| unknown::numbers_compare(left, right, accepts);
            match holds(Ordering::is_lt) {
                true => Ordering::Less,
                false if holds(Ordering::is_eq) => Ordering::Equal,
                false => Ordering::Greater,
            }
        }
        _ if unknown::is_open(left) || unknown::is_open(right) => {
            in_order(&unknown::fixed(left), &unknown::fixed(right))
        }
        (2, _) => left.descend(|| in_turn(left.args(), right.args())),
        (3, _) => left.descend(|| literals(left, right)),
        _ => left.cmp(right),
    }
}

/// True if `accepts` the order of the terms. It asks no more of an unknown number than that.
pub(crate) fn compares(left: &Term, right: &Term, accepts: fn(Ordering) -> bool) -> bool {
    if (unknown::is_open(left) || unknown::is_open(right)) && rank(left) == 0 && rank(right) == 0 {
        return unknown::numbers_compare(left, right, accepts);
    }
    accepts(compare(left, right))
}

fn literals(left: &Term, right: &Term) -> Ordering {
    let ((left, left_notes), (right, right_notes)) = (split(left), split(right));
    let ((left_space, left), (right_space, right)) = (split_namespace(left), split_namespace(right));
    let name = |literal: &Term| (core(literal).name(), literal.view().0 == sym::TILDE);
    in_order(left_space, right_space)
        .then_with(|| name(left).cmp(&name(right)))
        .then_with(|| in_turn(core(left).args(), core(right).args()))
        .then_with(|| in_order(left_notes, right_notes))
        .then_with(|| left.cmp(right))
}

fn in_turn(left: &[Term], right: &[Term]) -> Ordering {
    let differing = left.iter().zip(right).map(|(a, b)| in_order(a, b)).find(|order| order.is_ne());
    differing.unwrap_or(left.len().cmp(&right.len()))
}

/// A term that sorts in Jason's order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ordered(pub Term);

impl Ord for Ordered {
    fn cmp(&self, other: &Self) -> Ordering {
        compare(&self.0, &other.0)
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
