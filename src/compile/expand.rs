//! The paper's time expansion: each goal gets the situations that it starts and ends in.

use super::goals::{CUT, Goal, conjunction, extended, has_cut};
use crate::syntax::alp::Clause;
use crate::term::{Key, Symbol, Term, sym};

/// How the goals that hold no other are spelled; the control constructs are expanded here.
pub(crate) trait Expansion {
    fn is_defined(&self, key: Key) -> bool;

    /// A variable that is new to the clause.
    fn fresh(&mut self) -> Term;

    /// The goal from the situation `from`, and the situation that it ends in.
    fn leaf(&mut self, goal: &Term, from: &Term) -> (Term, Term);

    /// True if `choose/1` gives only its first solution.
    fn chooses_first(&self) -> bool {
        false
    }

    /// The goal within a `\+`, or with its template within a `findall`. What it does is only imagined.
    fn imagined(&mut self, inner: &Term, from: &Term, _template: Option<&Term>) -> Term {
        self.expand(inner, from).0
    }

    /// A goal of which only the first solution counts.
    fn committed(&mut self, inner: &Term, from: &Term) -> (Term, Term) {
        self.expand(inner, from)
    }

    /// Any body from the situation `from`, and the situation that it ends in.
    fn expand(&mut self, body: &Term, from: &Term) -> (Term, Term) {
        let (functor, _) = body.view();
        crate::base::with_stack(|| match Goal::of(body, |key| self.is_defined(key)) {
            Goal::And(..) => {
                let (mut goals, mut now) = (Vec::new(), from.clone());
                for part in body.operands(sym::COMMA).split_inclusive(|goal| has_cut(goal)) {
                    let (before_cut, rest) = part.split_at(if part.last() == Some(&&CUT) { part.len() - 1 } else { 0 });
                    let mut expanded;
                    (expanded, now) = self.committed(&conjunction(before_cut.iter().copied().cloned()), &now);
                    goals.push(expanded);
                    for goal in rest {
                        (expanded, now) = self.expand(goal, &now);
                        goals.push(expanded);
                    }
                }
                (conjunction(goals), now)
            }
            Goal::Or(first, second) => {
                let branches = [self.expand(first, from), self.expand(second, from)];
                let ([first, second], to) = self.meet(branches, from);
                (Term::compound(sym::SEMICOLON, [first, second]), to)
            }
            Goal::If(condition, then, otherwise) => {
                let (condition, middle) = self.committed(condition, from);
                let branches = [self.expand(then, &middle), self.expand(otherwise, from)];
                let ([then, otherwise], to) = self.meet(branches, from);
                (if_then_else(condition, then, otherwise), to)
            }
            Goal::Choose(inner) if !self.chooses_first() => self.expand(inner, from),
            Goal::Once(inner) | Goal::Choose(inner) => {
                let (inner, to) = self.committed(inner, from);
                (if_then_else(inner, Term::TRUE, Term::FALSE), to)
            }
            Goal::Not(inner) => (Term::compound(functor, [self.imagined(inner, from, None)]), from.clone()),
            Goal::FindAll(template, inner, list) => (
                Term::compound(functor, [template.clone(), self.imagined(inner, from, Some(template)), list.clone()]),
                from.clone(),
            ),
            Goal::ForAll(condition, inner) => {
                let negated = |goal| Term::compound(sym::NAF, [goal]);
                self.expand(&negated(conjunction([condition.clone(), negated(inner.clone())])), from)
            }
            Goal::Cut | Goal::Pure => (body.clone(), from.clone()),
            Goal::Call(closure, args) if closure.is_callable() => {
                let called = extended(closure, args.iter().cloned());
                let (goal, to) = self.expand(&called, from);
                (if has_cut(&called) { Term::compound(functor, [goal]) } else { goal }, to)
            }
            _ => self.leaf(body, from),
        })
    }

    /// Makes two branches end in one situation.
    fn meet(&mut self, branches: [(Term, Term); 2], from: &Term) -> ([Term; 2], Term) {
        if branches.iter().all(|(_, to)| to == from) {
            return (branches.map(|(goal, _)| goal), from.clone());
        }
        let end = self.fresh();
        (branches.map(|(goal, to)| conjunction([goal, Term::compound(sym::UNIFY, [end.clone(), to])])), end)
    }
}

pub(crate) fn if_then_else(condition: Term, then: Term, otherwise: Term) -> Term {
    Term::compound(sym::SEMICOLON, [Term::compound(sym::ARROW, [condition, then]), otherwise])
}

/// The clause as the paper reads it: `do(A)` is `poss(A, S0, S1)` and `knows(F)` is `knows(F, S)`.
pub(crate) fn expanded(clause: &Clause, is_defined: &dyn Fn(Key) -> bool) -> Clause {
    let mut paper = Paper { is_defined, names: clause.scope.names.clone(), situations: 0 };
    let from = paper.fresh();
    let (body, to) = paper.expand(&clause.body, &from);
    let mut scope = clause.scope.clone();
    scope.names = paper.names;
    Clause { head: extended(&clause.head, [from, to]), body, scope }
}

struct Paper<'a> {
    is_defined: &'a dyn Fn(Key) -> bool,
    names: Vec<Symbol>,
    situations: usize,
}

impl Expansion for Paper<'_> {
    fn is_defined(&self, key: Key) -> bool {
        (self.is_defined)(key)
    }

    fn fresh(&mut self) -> Term {
        loop {
            let name = Symbol::new(&format!("S{}", self.situations));
            self.situations += 1;
            if !self.names.contains(&name) {
                self.names.push(name);
                return Term::Var(self.names.len() as u32 - 1);
            }
        }
    }

    fn leaf(&mut self, goal: &Term, from: &Term) -> (Term, Term) {
        let named = match Goal::of(goal, self.is_defined) {
            Goal::Engine if !matches!(goal.name(), Some("completes" | "route" | "restless")) => {
                return (goal.clone(), from.clone());
            }
            Goal::Knows(_) | Goal::Engine => return (extended(goal, [from.clone()]), from.clone()),
            Goal::Do(action) => Term::compound("poss", [action.clone()]),
            Goal::Call(closure, []) => Term::compound("call", [closure.clone()]),
            _ => goal.clone(),
        };
        let to = self.fresh();
        (extended(&named, [from.clone(), to.clone()]), to)
    }
}
