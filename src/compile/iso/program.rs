//! Ax(P): the time expansion of a built-in prelude and of the program's clauses.

use rustc_hash::FxHashSet;

use super::never;
use crate::base::error::Result;
use crate::compile::Logic;
use crate::compile::expand::Expansion;
use crate::compile::goals::{Goal, conjunction, extended};
use crate::compile::prelude::Prelude;
use crate::syntax::alp::Clause;
use crate::term::{Key, Symbol, Term, sym};
use crate::theory::clauses::Axiom;

/// The clauses that `agent_speak` can reach. A predicate that would be among the `taken` gets a `_` after its name.
pub(super) fn axioms(logic: &Logic, taken: &FxHashSet<Key>) -> Result<Vec<Axiom>> {
    let library = Prelude::built_in("library")?.clauses;
    let written = reachable(&logic.prelude.clauses.iter().chain(&library).collect::<Vec<_>>());
    let with_clauses: FxHashSet<_> = written.iter().copied().chain(&logic.compiled).map(|it| it.head.key()).collect();
    let mut expander =
        Expander { logic, with_clauses: &with_clauses, taken, names: Vec::new(), first: 0, is_compiled: false };
    let mut axioms: Vec<_> = written.into_iter().map(|clause| expander.clause(clause)).collect();
    expander.is_compiled = true;
    axioms.extend(logic.compiled.iter().map(|clause| expander.clause(clause)));
    let empty = logic.defined.iter().filter(|key| !with_clauses.contains(key));
    axioms.extend(empty.map(|&key| never(expander.expanded(key))));
    axioms.extend(
        logic.prelude.cycle.iter().map(|&key| Axiom::fact("cycle_name", [Term::Atom(expander.expanded(key).name)])),
    );
    Ok(axioms)
}

/// It goes by names, since a closure has fewer arguments than its predicate.
fn reachable<'a>(clauses: &[&'a Clause]) -> Vec<&'a Clause> {
    let (mut seen, mut open) = (FxHashSet::default(), vec![Symbol::new("agent_speak")]);
    while let Some(name) = open.pop() {
        if seen.insert(name) {
            let bodies = clauses.iter().filter(|clause| clause.head.key().name == name).map(|clause| &clause.body);
            open.extend(bodies.flat_map(Term::subterms).map(|part| part.key().name));
        }
    }
    clauses.iter().copied().filter(|clause| seen.contains(&clause.head.key().name)).collect()
}

struct Expander<'a> {
    logic: &'a Logic,
    with_clauses: &'a FxHashSet<Key>,
    taken: &'a FxHashSet<Key>,
    /// The variables of the clause in hand, of which those from `first` on are situations.
    names: Vec<Symbol>,
    first: usize,
    is_compiled: bool,
}

impl Expander<'_> {
    fn clause(&mut self, Clause { head, body, scope }: &Clause) -> Axiom {
        (self.names, self.first) = (scope.names.clone(), scope.names.len());
        // The `do(sense_act)` that a cycle starts with is part of the world's turn.
        let goals =
            body.operands(sym::COMMA).into_iter().skip(usize::from(self.logic.prelude.cycle.contains(&head.key())));
        let from = self.fresh();
        let (body, to) = self.expand(&conjunction(goals.cloned()), &from);
        Axiom { head: extended(&self.renamed(head), [from, to]), body, names: self.names.clone() }
    }

    fn expanded(&self, key: Key) -> Key {
        let key = Key { arity: key.arity + 2, ..key };
        let is_taken = self.taken.contains(&key) || key == Key::new("open", 4);
        if is_taken { Key { name: Symbol::new(&format!("{}_", key.name)), ..key } } else { key }
    }

    fn renamed(&self, goal: &Term) -> Term {
        Term::compound(self.expanded(goal.key()).name, goal.args().iter().cloned())
    }
}

impl Expansion for Expander<'_> {
    fn is_defined(&self, key: Key) -> bool {
        self.with_clauses.contains(&key) || self.logic.defined.contains(&key)
    }

    fn fresh(&mut self) -> Term {
        self.names.push(Symbol::new(&format!("S{}", self.names.len() - self.first)));
        Term::Var(self.names.len() as u32 - 1)
    }

    fn leaf(&mut self, goal: &Term, from: &Term) -> (Term, Term) {
        let prelude = &self.logic.prelude;
        let moving = match Goal::of(goal, |key| self.is_defined(key)) {
            Goal::Knows(fluent)
                if let (sym::GOALS, [events], false) = (fluent.view().0, fluent.args(), self.is_compiled) =>
            {
                Term::compound("events", [events.clone()])
            }
            Goal::Knows(_) => return (extended(goal, [from.clone()]), from.clone()),
            Goal::Engine => {
                let plain = match goal.named().0 {
                    "rule" | "dropped" => Term::TRUE,
                    "watched" => Term::atom("fail"),
                    "completes" | "restless" => extended(goal, [from.clone()]),
                    _ => goal.clone(),
                };
                return (plain, from.clone());
            }
            Goal::Do(action) => Term::compound("poss", [action.clone()]),
            Goal::Defined if prelude.cycle.contains(&goal.key()) => Term::compound("cycle", [self.renamed(goal)]),
            Goal::Defined if prelude.choice.contains(&goal.key()) => Term::compound("choice", [self.renamed(goal)]),
            Goal::Defined => self.renamed(goal),
            _ => goal.clone(),
        };
        let to = self.fresh();
        (extended(&moving, [from.clone(), to.clone()]), to)
    }
}
