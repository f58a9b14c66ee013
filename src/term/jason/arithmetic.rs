//! Jason's arithmetic, in which every number is a double.

use super::unknown;
use crate::term::{Symbol, Term, sym};

/// Whole numbers up to this size are exact as doubles.
const EXACT: u64 = 1 << 53;

/// The value of an operator on whole numbers, where that is whole and exact.
#[inline]
pub(crate) fn calculate_whole(operator: Symbol, a: i64, b: i64) -> Option<i64> {
    let whole = match operator {
        sym::PLUS => a.checked_add(b),
        sym::MINUS => a.checked_sub(b),
        sym::TIMES => a.checked_mul(b),
        sym::MOD => a.checked_rem(b),
        _ => None,
    };
    whole.filter(|value| value.unsigned_abs() <= EXACT)
}

/// The value of an operator on numbers; `None` if an operand is not one.
pub(crate) fn calculate(operator: Symbol, operands: &[Term]) -> Option<Term> {
    if let [Term::Int(a), Term::Int(b)] = *operands
        && let Some(value) = calculate_whole(operator, a, b)
    {
        return Some(Term::Int(value));
    }
    if operands.iter().any(unknown::is_open) {
        let is_operator = !matches!(operator, sym::FUNCTION | sym::UNKNOWN | sym::ID);
        return unknown::applied(operator, operands).filter(|_| is_operator);
    }
    let value = match (operator, operands) {
        (sym::PLUS, [a]) => a.as_f64()?,
        (sym::MINUS, [a]) => -a.as_f64()?,
        (_, [a, b]) => {
            let (a, b) = (a.as_f64()?, b.as_f64()?);
            match operator {
                sym::PLUS => a + b,
                sym::MINUS => a - b,
                sym::TIMES => a * b,
                sym::SLASH => a / b,
                sym::DIV => (a.trunc() / b.trunc()).trunc(),
                sym::MOD => a % b,
                sym::POWER => a.powf(b),
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(Term::number(value))
}

/// The function of one number that has this name.
pub(crate) fn unary_function(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name.strip_prefix("math.")? {
        "abs" => f64::abs,
        "acos" => f64::acos,
        "asin" => f64::asin,
        "atan" => f64::atan,
        "ceil" => f64::ceil,
        "cos" => f64::cos,
        "floor" => f64::floor,
        "log" => f64::ln,
        "round" => |value| (value + 0.5).floor(),
        "sin" => f64::sin,
        "sqrt" => f64::sqrt,
        "tan" => f64::tan,
        _ => return None,
    })
}
