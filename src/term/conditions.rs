//! The parts of a condition.

use super::{Term, sym};

#[inline]
pub(crate) fn is_comparison(formula: &Term) -> bool {
    matches!(
        formula.view(),
        (
            sym::UNIFY
                | sym::NOT_UNIFY
                | sym::SAME
                | sym::NOT_SAME
                | sym::UNIV
                | sym::LESS
                | sym::AT_MOST
                | sym::GREATER
                | sym::AT_LEAST,
            [_, _]
        )
    )
}

/// The literals of a formula, without its connectives and comparisons.
pub(crate) fn literals(formula: &Term) -> Vec<&Term> {
    let (mut found, mut open) = (Vec::new(), vec![formula]);
    while let Some(part) = open.pop() {
        match part.view() {
            (sym::AND | sym::OR, operands @ [_, _]) | (sym::NOT, operands @ [_]) => open.extend(operands.iter().rev()),
            (sym::TRUE | sym::FALSE, []) => {}
            _ if is_comparison(part) => {}
            _ => found.push(part),
        }
    }
    found
}
