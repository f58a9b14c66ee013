//! The least and the greatest value of a sum, given those of its operands.

use crate::term::jason::{calculate, unary_function};
use crate::term::{Symbol, Term, sym};

/// Both ends are included. Only a single value can be NaN.
#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub least: f64,
    pub most: f64,
}

impl Interval {
    pub fn of(value: f64) -> Self {
        Self { least: value, most: value }
    }

    /// Its value, if it has but one.
    pub fn value(self) -> Option<f64> {
        (self.least == self.most || self.least.is_nan()).then_some(self.least)
    }

    fn has_zero(self) -> bool {
        self.least <= 0.0 && self.most >= 0.0
    }

    fn around(values: &[f64]) -> Option<Self> {
        let (least, most) = (values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?);
        values.iter().all(|value| value.is_finite()).then_some(Self { least, most })
    }
}

/// True for what gives only whole numbers.
pub(super) fn rounds(name: Symbol) -> bool {
    name == sym::DIV || matches!(name.name(), "math.floor" | "math.ceil" | "math.round")
}

fn value(name: Symbol, operands: &[f64]) -> Option<f64> {
    match (name.name(), operands) {
        ("math.min", [a, b]) => Some(a.min(*b)),
        ("math.max", [a, b]) => Some(a.max(*b)),
        (function, [a]) if let Some(function) = unary_function(function) => Some(function(*a)),
        (_, [a]) => calculate(name, &[Term::number(*a)])?.as_f64(),
        (_, [a, b]) => calculate(name, &[Term::number(*a), Term::number(*b)])?.as_f64(),
        _ => None,
    }
}

/// An interval with every value of an operator or a function; `None` if it cannot be told.
///
/// Rounding to a double keeps the order, so what only rises or only falls with each operand is extreme at the ends.
pub(super) fn applied(name: Symbol, operands: &[Interval]) -> Option<Interval> {
    match *operands {
        [a] if let Some(a) = a.value() => value(name, &[a]).map(Interval::of),
        [a, b] if let (Some(a), Some(b)) = (a.value(), b.value()) => value(name, &[a, b]).map(Interval::of),
        [a] => match name.name() {
            "math.sin" | "math.cos" => Some(Interval { least: -1.0, most: 1.0 }),
            "math.tan" => None,
            "math.abs" if a.has_zero() => Interval::around(&[0.0, -a.least, a.most]),
            _ => Interval::around(&[value(name, &[a.least])?, value(name, &[a.most])?]),
        },
        [a, b] => match name {
            sym::SLASH if b.has_zero() => None,
            sym::DIV if b.least < 1.0 && b.most > -1.0 => None,
            sym::POWER if a.least < 0.0 => None,
            sym::MOD => remainders(a, b.value()?.abs()),
            _ => {
                let corner = |a, b| value(name, &[a, b]).unwrap_or(f64::NAN);
                let (low, high) = (a.least, a.most);
                Interval::around(&[
                    corner(low, b.least),
                    corner(low, b.most),
                    corner(high, b.least),
                    corner(high, b.most),
                ])
            }
        },
        _ => None,
    }
}

/// A remainder has the sign of the dividend, and rises with it between two multiples of the divisor.
fn remainders(dividend: Interval, divisor: f64) -> Option<Interval> {
    let ends = [dividend.least % divisor, dividend.most % divisor];
    let is_one_slope = dividend.least * dividend.most >= 0.0 && dividend.most - dividend.least < divisor;
    match Interval::around(&ends)? {
        slope if is_one_slope && ends[0] < ends[1] => Some(slope),
        _ => Interval::around(&[dividend.least.clamp(-divisor, 0.0), dividend.most.clamp(0.0, divisor)]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_has_every_value() {
        let functions = ["abs", "acos", "atan", "ceil", "cos", "floor", "log", "round", "sqrt", "tan"];
        let unary = functions.map(|name| (Symbol::new(&format!("math.{name}")), 1));
        let operators = [sym::PLUS, sym::MINUS, sym::TIMES, sym::SLASH, sym::DIV, sym::MOD, sym::POWER];
        let binary = operators.into_iter().chain(["math.min", "math.max"].map(Symbol::new)).map(|name| (name, 2));
        let (mut random, mut told) = (fastrand::Rng::with_seed(1), 0);
        for (name, arity) in unary.into_iter().chain([(sym::MINUS, 1)]).chain(binary) {
            for _ in 0..2_000 {
                // Each operand is the middle one of three quarters, which are often the same.
                let mut three = || {
                    let (first, spread) = (random.i32(-20..20), random.i32(0..3) * 8);
                    let mut three = [(); 3].map(|()| f64::from(first + random.i32(0..=spread)) / 4.0);
                    three.sort_by(f64::total_cmp);
                    (Interval { least: three[0], most: three[2] }, three[1])
                };
                let (intervals, values): (Vec<_>, Vec<_>) = (0..arity).map(|_| three()).unzip();
                let Some(Interval { least, most }) = applied(name, &intervals) else { continue };
                let exact = value(name, &values).unwrap();
                assert!((least..=most).contains(&exact) || exact.is_nan() && least.is_nan(), "{name}{values:?}");
                told += 1;
            }
        }
        assert!(told > 25_000, "{told}");
    }
}
