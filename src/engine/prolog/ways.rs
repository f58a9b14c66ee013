//! The choices that a derivation has made before an action.
//!
//! When what follows an action depends on its outcome, the same goals are resolved again once the world has answered.
//! The agent must then keep to its choices, or it would have known the outcome when it made them. So a derivation
//! leaves a mark wherever it tries to act, and only one with the same marks may go on. A mark has the number of its
//! situation first:
//!
//! - `try(At, N)`: the `N`th action, condition or predicate with a cut that was tried after the marks before it;
//! - `open(At, N)`: its `N`th clause or branch;
//! - `shut(At, N)`: the same, once it has committed. The marks within it are dropped, since it may try them all.

use super::predicates::Predicates;
use crate::compile::expand::if_then_else;
use crate::compile::goals::{Goal, conjunction, extended, has_cut};
use crate::term::{Term, sym};

/// What the names of the goals that leave marks start with. `runtime.pl` defines them.
pub(super) const MARKING: &str = "$way_";

/// The marks of a token, oldest first, as far as the situation `last`.
pub(super) fn marks(ways: &Term, last: usize) -> Vec<Term> {
    let is_early = |mark: &&Term| matches!(mark.args()[0], Term::Int(at) if at as usize <= last);
    let mut marks: Vec<Term> = ways.items().filter(is_early).cloned().collect();
    marks.reverse();
    marks
}

/// True if a derivation makes the choices of an earlier one. The outcome may still decide whether a clause reaches its
/// cut, and so whether a later clause or branch is taken.
pub(super) fn keeps_to(marks: &[Term], earlier: &[Term]) -> bool {
    match earlier.iter().zip(marks).find(|(old, new)| old != new) {
        None => marks.len() >= earlier.len(),
        Some((old, new)) => match (old.named(), new.named()) {
            (("shut", old), ("open" | "shut", new)) => new >= old,
            (("open", old), ("shut", new)) => new == old,
            _ => false,
        },
    }
}

/// Adds to a clause the goals that leave marks. `do/1` leaves its own.
pub(super) struct Marker<'a> {
    pub predicates: &'a Predicates,
    pub chooses_first: bool,
    pub next_var: &'a mut u32,
}

impl Marker<'_> {
    /// The body of the clause at `position`, if that is of a predicate that may act before a cut.
    pub fn clause(&mut self, body: &Term, position: Option<usize>) -> Term {
        match position {
            Some(position) => {
                let (open, shut) = self.branch(position);
                conjunction([open, self.body(body, Some(&shut))])
            }
            None => self.body(body, None),
        }
    }

    /// The goals that open a clause or a branch, and that shut it.
    fn branch(&mut self, position: usize) -> (Term, Term) {
        let marks = Term::Var(*self.next_var);
        *self.next_var += 1;
        (Term::compound("$way_open", [Term::Int(position as i64), marks.clone()]), Term::compound("$way_shut", [marks]))
    }

    fn condition(&mut self, inner: &Term) -> Term {
        let (open, shut) = self.branch(0);
        conjunction([next_try(), open, self.body(inner, Some(&shut)), shut])
    }

    /// `shut` goes before each cut.
    fn body(&mut self, body: &Term, shut: Option<&Term>) -> Term {
        let predicates = self.predicates;
        crate::base::with_stack(|| match predicates.kind(body) {
            Goal::And(..) => conjunction(body.operands(sym::COMMA).into_iter().map(|goal| self.body(goal, shut))),
            Goal::Or(..) => body.map_args(|branch| self.body(branch, shut)),
            Goal::If(condition, then, otherwise) => {
                let (then, otherwise) = (self.body(then, shut), self.body(otherwise, shut));
                if !predicates.can_act(condition) {
                    return if_then_else(condition.clone(), then, otherwise);
                }
                let same_try = Term::compound("$way_try", [Term::Int(0)]);
                if_then_else(self.condition(condition), then, conjunction([same_try, self.branch(1).0, otherwise]))
            }
            Goal::Cut => conjunction(shut.cloned().into_iter().chain([body.clone()])),
            _ if !predicates.can_act(body) => body.clone(),
            Goal::Choose(_) if !self.chooses_first => body.map_args(|inner| self.body(inner, None)),
            Goal::Once(_) | Goal::Choose(_) => body.map_args(|inner| self.condition(inner)),
            Goal::Call(closure, args) if closure.is_callable() => {
                let called = extended(closure, args.iter().cloned());
                let marked = match has_cut(&called) {
                    true => conjunction([next_try(), self.clause(&called, Some(0))]),
                    false => self.body(&called, None),
                };
                Term::compound("call", [marked])
            }
            Goal::Defined if predicates.cuts_after_acting(body.key()) => conjunction([next_try(), body.clone()]),
            _ => body.clone(),
        })
    }
}

fn next_try() -> Term {
    Term::compound("$way_try", [Term::Int(1)])
}
