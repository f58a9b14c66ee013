//! What a variant asks of the agent's beliefs. The answers come one at a time, since a rule may have no end of them.

use rustc_hash::FxHashSet;

use super::super::actor::Actor;
use super::super::agenda::Agenda;
use super::super::choices::Choice;
use super::super::solve::Solver;
use crate::term::{Bindings, Term, sym};

pub(super) struct BeliefQuery {
    /// `None` once the first answer has been sought.
    formula: Option<Term>,
    variables: Term,
    bindings: Bindings,
    open: Vec<Choice>,
    seen: FxHashSet<Term>,
}

/// The formula with Jason's signs in the place of Prolog's.
fn respelt(formula: &Term) -> Term {
    let parts = || formula.args().iter().map(|part| formula.descend(|| respelt(part)));
    match formula.named() {
        ("," | "&", [_, _]) => Term::compound(sym::AND, parts()),
        (";" | "|", [_, _]) => Term::compound(sym::OR, parts()),
        (r"\+" | "not", [_]) => Term::compound(sym::NOT, parts()),
        ("=<", sides @ [_, _]) => Term::compound("<=", sides.iter().cloned()),
        _ => formula.clone(),
    }
}

impl BeliefQuery {
    pub fn new(formula: &Term, actor: &Actor) -> Self {
        Self {
            formula: Some(actor.runtime.loader.lowered(&respelt(formula))),
            variables: Term::list((0..formula.var_bound()).map(Term::Var)),
            bindings: Bindings::for_term(formula),
            open: Vec::new(),
            seen: FxHashSet::default(),
        }
    }

    /// The values of the variables in the next answer that is new.
    pub fn next(&mut self, actor: &mut Actor, agenda: &dyn Agenda) -> Option<Term> {
        let mut solver = Solver { actor, agenda, bindings: &mut self.bindings, plan: None, names: &[] };
        while solver.resume(self.formula.take().as_ref(), &mut self.open) {
            let values = solver.bindings.substitute(&self.variables).canonical();
            if self.seen.insert(values.clone()) {
                return Some(values);
            }
        }
        None
    }
}
