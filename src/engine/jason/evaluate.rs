//! The values of terms, and comparisons.

use std::cmp::Ordering;

use super::solve::Solver;
use crate::base::with_stack;
use crate::term::jason::{
    annotate, calculate, calculate_whole, compares, core, is_list, is_literal, map_core, normal, spelling, split,
    split_namespace, unknown,
};
use crate::term::{Args, Term, is_comparison, sym};

impl Solver<'_, '_> {
    /// The term with the bindings applied, and its sums and functions worked out where their operands allow.
    #[inline(always)]
    pub fn evaluate(&mut self, term: &Term) -> Term {
        self.evaluate_at(term, 0)
    }

    #[inline(always)]
    fn evaluate_at(&mut self, term: &Term, depth: u32) -> Term {
        match self.whole(term) {
            Some(value) => Term::Int(value),
            None => self.evaluate_other(term, depth),
        }
    }

    /// The value of a whole number, or of one operator on two: the usual cases.
    #[inline(always)]
    fn whole(&self, term: &Term) -> Option<i64> {
        let operand = |term| if let Term::Int(value) = self.bindings.walk(term) { Some(*value) } else { None };
        match term.view() {
            (operator, [left, right]) if operator.is_arithmetic() => {
                calculate_whole(operator, operand(left)?, operand(right)?)
            }
            _ => operand(term),
        }
    }

    fn evaluate_other(&mut self, term: &Term, depth: u32) -> Term {
        let value = self.bindings.walk(term);
        if !matches!(value, Term::Compound(_)) || value.is_ground() && !value.has_arithmetic() {
            value.clone()
        } else if matches!(term, Term::Var(_)) {
            self.evaluate_compound(&value.clone(), depth)
        } else {
            self.evaluate_compound(term, depth)
        }
    }

    fn evaluate_compound(&mut self, term: &Term, depth: u32) -> Term {
        if depth % 32 == 31 {
            return with_stack(|| self.evaluate_compound(term, depth + 1));
        }
        let (functor, args) = term.view();
        match (functor, args) {
            (sym::FUNCTION, [call]) => self.function(call).unwrap_or_else(|| self.bindings.substitute(term)),
            (sym::UNKNOWN | sym::ID, _) => term.clone(),
            (sym::BODY | sym::STEPS | sym::PROCEDURE | sym::NECK, _) => {
                let code = self.bindings.substitute(term);
                if self.actor.is_faithful() { self.with_functions_called(&code) } else { code }
            }
            (_, [left, right]) if functor.is_arithmetic() => {
                let operands = [self.evaluate_at(left, depth + 1), self.evaluate_at(right, depth + 1)];
                calculate(functor, &operands).unwrap_or_else(|| Term::compound(functor, operands))
            }
            _ => {
                let mut values = Args::with_capacity(args.len());
                for arg in args {
                    values.push(self.evaluate_at(arg, depth + 1));
                }
                if functor.is_ordinary() {
                    return Term::from_args(functor, values);
                }
                let sum = if functor.is_arithmetic() { calculate(functor, &values) } else { None };
                sum.unwrap_or_else(|| normal(functor, values))
            }
        }
    }

    /// The sums in code are worked out when it runs. Its functions are called as soon as they have a value, as in Jason.
    fn with_functions_called(&mut self, code: &Term) -> Term {
        match code.view() {
            _ if !code.has_arithmetic() => code.clone(),
            (sym::FUNCTION | sym::UNKNOWN | sym::ID, _) => self.evaluate(code),
            _ => code.map_args(|part| self.with_functions_called(part)),
        }
    }

    /// Whether a comparison holds; `None` if the term is not one. A false one may leave bindings behind.
    #[inline]
    pub fn compare(&mut self, formula: &Term) -> Option<bool> {
        let ((operator, [left, right]), true) = (formula.view(), is_comparison(formula)) else { return None };
        if let Some(right) = self.whole(right) {
            match (operator, self.whole(left), self.bindings.walk(left)) {
                (sym::LESS, Some(left), _) => return Some(left < right),
                (sym::AT_MOST, Some(left), _) => return Some(left <= right),
                (sym::GREATER, Some(left), _) => return Some(left > right),
                (sym::AT_LEAST, Some(left), _) => return Some(left >= right),
                (sym::UNIFY, _, &Term::Var(var)) => {
                    self.bindings.bind(var, Term::Int(right));
                    return Some(true);
                }
                _ => {}
            }
        }
        let (left, right) = (self.evaluate(left), self.evaluate(right));
        Some(match operator {
            sym::UNIFY => self.bindings.matches(&left, &right),
            sym::NOT_UNIFY => !self.holds(&Term::compound(sym::UNIFY, [left, right])),
            sym::SAME => unknown::same(&left, &right),
            sym::NOT_SAME => !unknown::same(&left, &right),
            sym::LESS => compares(&left, &right, Ordering::is_lt),
            sym::AT_MOST => compares(&left, &right, Ordering::is_le),
            sym::GREATER => compares(&left, &right, Ordering::is_gt),
            sym::AT_LEAST => compares(&left, &right, Ordering::is_ge),
            _ => self.take_apart(&left, &right),
        })
    }

    /// `Literal =.. [Namespace, Name, Arguments, Annotations]`; the namespace may be left out.
    fn take_apart(&mut self, whole: &Term, parts: &Term) -> bool {
        [whole, parts].into_iter().for_each(spelling::counts);
        if matches!(core(whole), Term::Var(_)) {
            let built = put_together(parts).inspect(spelling::counts);
            return built.is_some_and(|built| self.bindings.matches(whole, &built));
        }
        if let (sym::PROCEDURE, own) = whole.view() {
            return self.bindings.matches(&Term::list(own.iter().cloned()), parts);
        }
        let whole = &if unknown::is_open(whole) { unknown::fixed(whole) } else { whole.clone() };
        let (literal, notes) = split(whole);
        let (space, rest) = split_namespace(literal);
        let name = map_core(rest, |core| Term::Atom(core.view().0));
        let own = [space.clone(), name, Term::list(core(rest).args().iter().cloned()), notes.clone()];
        is_literal(whole)
            && self.bindings.matches(&Term::list(own.into_iter().skip(usize::from(parts.items().count() == 3))), parts)
    }
}

fn put_together(parts: &Term) -> Option<Term> {
    let (default, parts) = (Term::Atom(sym::DEFAULT), parts.items().collect::<Vec<_>>());
    let (space, name, args, notes) = match parts[..] {
        [_, _, _, body] if crate::term::jason::steps_of(body).is_some() => {
            return Some(Term::compound(sym::PROCEDURE, parts.into_iter().cloned()));
        }
        [space, name, args, notes] => (space, name, args, notes),
        [name, args, notes] => (&default, name, args, notes),
        [name, args] => (&default, name, args, &Term::NIL),
        [name] => (&default, name, &Term::NIL, &Term::NIL),
        _ => return None,
    };
    let name = match unknown::fixed(name) {
        Term::Str(text) => Term::atom(&text),
        other => other,
    };
    if !is_literal(&name) || !is_list(args) || !is_list(notes) {
        return None;
    }
    let literal = map_core(split(&name).0, |core| Term::compound(core.view().0, args.items().cloned()));
    Some(annotate(&normal(sym::NAMESPACE, [space.clone(), literal].into_iter().collect()), notes))
}
