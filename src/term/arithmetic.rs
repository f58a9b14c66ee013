//! Arithmetic, which both engines share.

use super::{Args, Bindings, SHALLOW, Symbol, Term, sym};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};

/// The first sum that has no value, and why.
type Fault = Option<(Term, &'static str)>;

#[inline]
fn or_fault(work_out: impl FnOnce(&mut Fault) -> Term) -> Result<Term> {
    let mut fault = None;
    let value = work_out(&mut fault);
    fault.map_or(Ok(value), |(culprit, why)| {
        Err(Error::fault_in(&culprit, Diagnostic::error(format!("`{culprit}` {why}")).help("test the operands first")))
    })
}

impl Bindings {
    /// The term with the bindings applied and its arithmetic worked out.
    ///
    /// An operator whose operands are not all numbers is data, as in `a - b`.
    #[inline]
    pub fn evaluate(&self, term: &Term) -> Result<Term> {
        or_fault(|fault| self.worked_out(term, 1, fault))
    }

    /// The same for a literal, a step or a condition. As its predicate, `mod` or `div` is a name like any other.
    #[inline]
    pub fn evaluate_literal(&self, formula: &Term) -> Result<Term> {
        or_fault(|fault| self.literal_worked_out(formula, fault))
    }

    fn literal_worked_out(&self, formula: &Term, fault: &mut Fault) -> Term {
        let formula = self.walk(formula);
        match formula.view() {
            _ if formula.is_ground() && !formula.has_arithmetic() => formula.clone(),
            (sym::PLUS | sym::MINUS | sym::REPLACE | sym::ACHIEVE | sym::TEST | sym::TILDE | sym::NOT, [_])
            | (sym::AND | sym::OR | sym::CONS, [_, _]) => formula.map_args(|part| self.literal_worked_out(part, fault)),
            (sym::MOD | sym::DIV, _) => formula.map_args(|arg| self.worked_out(arg, 1, fault)),
            _ => self.worked_out(formula, 1, fault),
        }
    }

    /// A sum that has no value goes to `fault`, so that the common case hands back only a term.
    #[inline]
    fn worked_out(&self, term: &Term, depth: u32, fault: &mut Fault) -> Term {
        let term = self.walk(term);
        match term {
            Term::Compound(_) if !term.is_ground() || term.has_arithmetic() => self.compound_value(term, depth, fault),
            _ => term.clone(),
        }
    }

    fn compound_value(&self, term: &Term, depth: u32, fault: &mut Fault) -> Term {
        // Bindings can chain shallow terms into a deep one.
        if depth.is_multiple_of(SHALLOW) {
            return crate::base::with_stack(|| self.compound_value(term, 1, fault));
        }
        let (functor, args) = term.view();
        if let ([left, right], true) = (args, functor.is_arithmetic())
            && let (left @ Term::Int(_), right @ Term::Int(_)) = (self.walk(left), self.walk(right))
            && let Ok(value) = calculate(functor, left, right)
        {
            return value;
        }
        // A plan hands its bindings back by an equation between two goals.
        if functor == sym::ACHIEVE && args.len() == 1 {
            return self.literal_worked_out(term, fault);
        }
        let mut values = Args::new();
        args.iter().for_each(|arg| values.push(self.worked_out(arg, depth + 1, fault)));
        if !functor.is_arithmetic() || !values.iter().all(|value| value.as_f64().is_some()) {
            return Term::from_args(functor, values);
        }
        let result = match (functor, &values[..]) {
            (sym::PLUS, [value]) => Ok(value.clone()),
            (sym::MINUS, [value]) => calculate(functor, &Term::Int(0), value),
            (_, [left, right]) => calculate(functor, left, right),
            _ => return Term::from_args(functor, values),
        };
        result.unwrap_or_else(|why| fault.get_or_insert((Term::from_args(functor, values), why)).0.clone())
    }
}

impl Term {
    /// The term with its arithmetic worked out.
    pub(crate) fn evaluated(&self) -> Result<Self> {
        if self.has_arithmetic() { Bindings::for_term(self).evaluate(self) } else { Ok(self.clone()) }
    }

    /// The literal, step or condition with the arithmetic in its arguments worked out.
    pub(crate) fn literal_evaluated(&self) -> Result<Self> {
        if self.has_arithmetic() { Bindings::for_term(self).evaluate_literal(self) } else { Ok(self.clone()) }
    }

    /// A pattern for all that the term can evaluate to: a fresh variable stands for each sum in its arguments.
    pub(crate) fn without_arithmetic(&self) -> Self {
        fn open(term: &Term, next: &mut u32) -> Term {
            match term {
                _ if !term.has_arithmetic() => term.clone(),
                _ if term.view().0.is_arithmetic() => Term::Var(std::mem::replace(next, *next + 1)),
                _ => term.map_args(|arg| open(arg, next)),
            }
        }
        let mut next = self.var_bound();
        if self.view().0 == sym::TILDE {
            return self.map_args(|atom| atom.map_args(|arg| open(arg, &mut next)));
        }
        self.map_args(|arg| open(arg, &mut next))
    }

    /// The value of a number.
    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(*value as f64),
            Self::Float(value) => Some(value.get()),
            _ => None,
        }
    }
}

/// Exact on whole numbers while the result is one; in floating point otherwise.
fn calculate(operator: Symbol, left: &Term, right: &Term) -> Result<Term, &'static str> {
    if matches!(operator, sym::SLASH | sym::DIV | sym::MOD) && *right == Term::Int(0) {
        return Err("divides by zero");
    }
    if let (&Term::Int(a), &Term::Int(b)) = (left, right) {
        let exact = match operator {
            sym::PLUS => a.checked_add(b),
            sym::MINUS => a.checked_sub(b),
            sym::TIMES => a.checked_mul(b),
            sym::SLASH => a.checked_div(b).filter(|quotient| quotient * b == a),
            sym::DIV => a.checked_div(b),
            sym::MOD => a.checked_rem(b),
            _ => u32::try_from(b).ok().and_then(|exponent| a.checked_pow(exponent)),
        };
        if let Some(value) = exact {
            return Ok(Term::Int(value));
        }
    }
    let (a, b) = (left.as_f64().unwrap_or(f64::NAN), right.as_f64().unwrap_or(f64::NAN));
    let value = match operator {
        sym::PLUS => a + b,
        sym::MINUS => a - b,
        sym::TIMES => a * b,
        sym::SLASH => a / b,
        sym::DIV => (a / b).trunc(),
        sym::MOD => a % b,
        _ => a.powf(b),
    };
    if value.is_finite() { Ok(Term::number(value)) } else { Err("has no finite value") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str) -> Result<String> {
        Ok(text.parse::<Term>()?.evaluated()?.to_string())
    }

    #[test]
    fn whole_results_are_integers() {
        assert_eq!(value("[6 / 2, 7 / 2, 7 div 2, -7 mod 2, 2 ** 10, 1.5 * 2]").unwrap(), "[3,3.5,3,-1,1024,3]");
        assert_eq!(value("f(1 + 2 * 3, 10 - 2 - 3, -(2), a - 1, X + (1 + 1))").unwrap(), "f(7,5,-2,a-1,_0+2)");
        assert_eq!(value("9223372036854775807 + 1").unwrap(), "9.223372036854776e18");
    }

    #[test]
    fn a_sum_without_a_value_is_a_fault() {
        assert!(value("1 mod 0").unwrap_err().to_string().contains("divides by zero"));
        assert!(value("10 ** 400").unwrap_err().to_string().contains("no finite value"));
    }
}
