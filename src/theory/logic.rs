//! Answers to a formula, from facts and rules, depth first.

use std::cell::Cell;
use std::ops::ControlFlow::{self, Break, Continue};

use rustc_hash::FxHashMap;

use super::facts::Predicate;
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::syntax::asl::Rule;
use crate::term::{Bindings, Term, is_comparison, sym};

const MAX_RULE_DEPTH: u32 = 200_000;

/// `Break` ends the search for answers.
pub(crate) type Flow = Result<ControlFlow<()>>;

/// What to do with an answer, which lies in the bindings.
pub(crate) type Next<'a> = &'a mut dyn FnMut(&mut Bindings) -> Flow;

pub(crate) const GO_ON: Flow = Ok(Continue(()));
pub(crate) const STOP: Flow = Ok(Break(()));

/// Returns from the function if the flow has ended.
macro_rules! proceed {
    ($flow:expr) => {
        if $flow?.is_break() {
            return $crate::theory::logic::STOP;
        }
    };
}
pub(crate) use proceed;

/// Rules by the predicate of their head, in source order.
#[derive(Default)]
pub(crate) struct Rules(FxHashMap<Predicate, Vec<Rule>>);

impl Rules {
    pub fn add(&mut self, rule: Rule) {
        self.0.entry(Predicate::of(&rule.head)).or_default().push(rule);
    }

    pub fn predicates(&self) -> impl Iterator<Item = Predicate> {
        self.0.keys().copied()
    }

    #[inline]
    pub fn for_literal(&self, literal: &Term) -> &[Rule] {
        if self.0.is_empty() { &[] } else { self.0.get(&Predicate::of(literal)).map_or(&[], Vec::as_slice) }
    }
}

/// Calls `next` for each fact that matches a literal, whose arguments are evaluated.
pub(crate) type Lookup<'a> = &'a dyn Fn(&Term, &mut Bindings, Next) -> Flow;

pub(crate) struct Solver<'a> {
    lookup: Lookup<'a>,
    rules: &'a Rules,
    budget: &'a Budget,
    lookups: Cell<u32>,
}

/// Calls `next` with `pattern` bound to each of `instances` that it unifies with.
#[inline]
pub(crate) fn each_match<'t>(
    pattern: &Term,
    instances: impl IntoIterator<Item = &'t Term>,
    bindings: &mut Bindings,
    next: Next,
) -> Flow {
    let mark = bindings.mark();
    for instance in instances {
        let instance = if instance.is_ground() { instance } else { &bindings.import(instance) };
        let flow = if bindings.unify(pattern, instance) { next(bindings) } else { GO_ON };
        bindings.undo(mark);
        proceed!(flow);
    }
    GO_ON
}

impl<'a> Solver<'a> {
    pub fn new(lookup: Lookup<'a>, rules: &'a Rules, budget: &'a Budget) -> Self {
        Self { lookup, rules, budget, lookups: Cell::new(0) }
    }

    /// Calls `next` for each answer, and leaves the bindings as they were.
    pub fn solve(&self, formula: &Term, bindings: &mut Bindings, next: Next) -> Flow {
        self.formula(formula, 0, bindings, next)
    }

    /// The distinct instances of `formula` that hold, in the order found.
    pub fn instances(&self, formula: &Term) -> Result<Vec<Term>> {
        let mut found = indexmap::IndexSet::<_, rustc_hash::FxBuildHasher>::default();
        let _ = self.solve(formula, &mut Bindings::for_term(formula), &mut |bindings| {
            found.insert(bindings.resolve(formula).canonical());
            if formula.is_ground() { STOP } else { GO_ON }
        })?;
        Ok(found.into_iter().collect())
    }

    fn formula(&self, formula: &Term, depth: u32, bindings: &mut Bindings, next: Next) -> Flow {
        match formula.view() {
            (sym::TRUE, []) => next(bindings),
            (sym::FALSE, []) => GO_ON,
            (sym::AND, [left, right]) => with_stack(|| {
                self.formula(left, depth, bindings, &mut |bindings| {
                    with_stack(|| self.formula(right, depth, bindings, next))
                })
            }),
            (sym::OR, [left, right]) => with_stack(|| {
                proceed!(self.formula(left, depth, bindings, next));
                self.formula(right, depth, bindings, next)
            }),
            (sym::NOT, [inner]) => match with_stack(|| self.formula(inner, depth, bindings, &mut |_| STOP))? {
                Break(()) => GO_ON,
                Continue(()) => next(bindings),
            },
            _ if is_comparison(formula) => compare(formula, bindings, next),
            _ if formula.is_callable() => self.literal(&bindings.evaluate_literal(formula)?, depth, bindings, next),
            _ => match bindings.resolve(formula) {
                bound if bound.is_callable() => self.formula(&bound, depth, bindings, next),
                Term::Var(_) => Err(Error::fault("an unbound variable stands for a condition")),
                other => Err(Error::fault(format!("`{other}` is not a condition"))),
            },
        }
    }

    fn literal(&self, literal: &Term, depth: u32, bindings: &mut Bindings, next: Next) -> Flow {
        self.lookups.set(self.lookups.get().wrapping_add(1));
        if self.lookups.get().is_multiple_of(4096) {
            self.budget.check()?;
        }
        proceed!((self.lookup)(literal, bindings, next));
        for rule in self.rules.for_literal(literal) {
            if depth >= MAX_RULE_DEPTH {
                return Err(looping(rule));
            }
            let mark = bindings.mark();
            let offset = bindings.fresh(rule.scope.var_count());
            let flow = if bindings.unify(&rule.head.shifted(offset), literal) {
                // Returning through a deep derivation takes stack too.
                let next = &mut |bindings: &mut Bindings| with_stack(|| next(bindings));
                with_stack(|| self.formula(&rule.body.shifted(offset), depth + 1, bindings, next))
            } else {
                GO_ON
            };
            bindings.undo(mark);
            proceed!(flow);
        }
        GO_ON
    }
}

fn looping(rule: &Rule) -> Error {
    let key = Predicate::of(&rule.head).key;
    let diagnostic =
        Diagnostic::error(format!("the rule for `{key}` loops: it is past the rule depth limit of {MAX_RULE_DEPTH}"))
            .at(rule.scope.span.clone())
            .help("rules are tried depth first: put a condition that makes progress before the recursive one");
    Error::Fault { diagnostic, culprit: None }
}

/// Calls `next` if a comparison holds. It needs no facts.
pub(crate) fn compare(comparison: &Term, bindings: &mut Bindings, next: Next) -> Flow {
    let (operator, [left, right]) = comparison.view() else { return GO_ON };
    let (mut left, mut right) = (bindings.evaluate(left)?, bindings.evaluate(right)?);
    if operator == sym::UNIV {
        (left, right) = univ(left, right);
    }
    let mark = bindings.mark();
    let holds = match operator {
        sym::UNIFY | sym::UNIV => bindings.unify(&left, &right),
        sym::NOT_UNIFY => {
            let unifies = bindings.unify(&left, &right);
            bindings.undo(mark);
            !unifies
        }
        sym::SAME => left == right,
        sym::NOT_SAME => left != right,
        _ if !left.is_ground() || !right.is_ground() => {
            let culprit = Term::compound(operator, [left, right]).canonical();
            let message = format!("`{culprit}` compares an unbound variable");
            return Err(Error::fault_in(&culprit, Diagnostic::error(message).help("bind the variable earlier")));
        }
        sym::LESS => left < right,
        sym::AT_MOST => left <= right,
        sym::GREATER => left > right,
        _ => left >= right,
    };
    let flow = if holds { next(bindings) } else { GO_ON };
    bindings.undo(mark);
    flow
}

/// The two terms that `Literal =.. [Functor, Arguments, Annotations]` unifies.
fn univ(literal: Term, parts: Term) -> (Term, Term) {
    if literal.is_callable() {
        let (functor, args) = literal.view();
        return (Term::list([Term::Atom(functor), Term::list(args.iter().cloned()), Term::NIL]), parts);
    }
    match parts.items().collect::<Vec<_>>()[..] {
        [Term::Atom(functor), args, ..] => (literal, Term::compound(*functor, args.items().cloned())),
        _ => (Term::TRUE, Term::FALSE),
    }
}
