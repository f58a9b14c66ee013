//! Derived predicates, by tabling: each call is answered once, and recursion runs to its least fixed point.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::eval::{Evaluator, Next};
use super::model::{OrderedMap, Predicate};
use super::worlds::Worlds;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::syntax::asl::Rule;
use crate::term::{Bindings, Term};
use crate::theory::logic::{Flow, GO_ON, STOP, each_match, proceed};

const MAX_CALLS: usize = 100_000;
const MAX_ANSWERS: usize = 1_000_000;
/// The memo of static calls starts afresh at this size, so that a long run stays in flat memory.
const MEMO_CALLS: usize = 100_000;

pub(super) type Answers = Arc<[(Term, Worlds)]>;

#[derive(Default)]
pub(super) struct Tables {
    complete: FxHashMap<Term, Answers>,
    /// Each calls only the components below it, which lie further on.
    active: Vec<Fixpoint>,
}

/// The calls of one component that are being answered together.
#[derive(Default)]
struct Fixpoint {
    component: usize,
    calls: OrderedMap<Term, Call>,
    /// The call whose rules are running.
    current: usize,
    /// The calls that have read answers which have grown since.
    stale: IndexSet<usize, FxBuildHasher>,
}

#[derive(Default)]
struct Call {
    answers: OrderedMap<Term, Worlds>,
    readers: IndexSet<usize, FxBuildHasher>,
}

impl Evaluator<'_> {
    pub(super) fn derived(
        &self,
        atom: &Term,
        predicate: &Predicate,
        bindings: &mut Bindings,
        within: &Worlds,
        next: Next,
    ) -> Flow {
        let mut answer = |instance: &Term, worlds: &Worlds| {
            each_match(atom, [instance], bindings, &mut |bindings| self.narrow(within, worlds, bindings, next))
        };
        let call = atom.canonical();
        let is_shared = !predicate.varies && !self.relaxed;
        let stored = match is_shared {
            true => self.model.memo.read().get(&call).cloned(),
            false => self.tables.borrow().complete.get(&call).cloned(),
        };
        let is_recursive =
            || self.tables.borrow().active.last().is_some_and(|last| last.component == predicate.component);
        let answers = match stored {
            Some(answers) => answers,
            None if is_recursive() => {
                let at = self.start(call)?;
                self.fixpoint(|fixpoint| fixpoint.calls[at].readers.insert(fixpoint.current));
                // The table may grow while it is read.
                let row = |index| {
                    self.fixpoint(|fixpoint| {
                        fixpoint.calls[at].answers.get_index(index).map(|(a, b)| (a.clone(), b.clone()))
                    })
                };
                for (instance, worlds) in (0..).map_while(row) {
                    proceed!(answer(&instance, &worlds));
                }
                return GO_ON;
            }
            None => self.complete(call, predicate.component, is_shared)?,
        };
        for (instance, worlds) in answers.iter() {
            proceed!(answer(instance, worlds));
        }
        GO_ON
    }

    fn fixpoint<R>(&self, work: impl FnOnce(&mut Fixpoint) -> R) -> R {
        work(self.tables.borrow_mut().active.last_mut().expect("a rule runs only within a fixpoint"))
    }

    fn complete(&self, call: Term, component: usize, is_shared: bool) -> Result<Answers> {
        self.tables.borrow_mut().active.push(Fixpoint { component, ..Fixpoint::default() });
        let outcome = self.start(call).and_then(|_| {
            std::iter::from_fn(|| self.fixpoint(|fixpoint| fixpoint.stale.pop())).try_for_each(|at| self.run(at))
        });
        let mut tables = self.tables.borrow_mut();
        let calls = tables.active.pop().unwrap_or_default().calls;
        outcome?;
        let finished: Vec<(Term, Answers)> =
            calls.into_iter().map(|(call, found)| (call, found.answers.into_iter().collect())).collect();
        let first = finished[0].1.clone();
        if is_shared {
            // The order of an inner call's answers depends on its caller, and the memo must not.
            let mut memo = self.model.memo.write();
            if memo.len() >= MEMO_CALLS {
                memo.clear();
            }
            memo.extend(finished.into_iter().take(1));
        } else {
            tables.complete.extend(finished);
        }
        Ok(first)
    }

    /// The place of a call in the fixpoint in hand. A new one is run at once.
    fn start(&self, call: Term) -> Result<usize> {
        if let Some(at) = self.fixpoint(|fixpoint| fixpoint.calls.get_index_of(&call)) {
            return Ok(at);
        }
        let rules = &self.model.predicates[&call.key()].rules;
        let (at, _) = self.fixpoint(|fixpoint| fixpoint.calls.insert_full(call, Call::default()));
        if at >= MAX_CALLS {
            return Err(endless(&rules[0], format!("{MAX_CALLS} calls")));
        }
        with_stack(|| self.run(at)).map(|()| at)
    }

    fn run(&self, at: usize) -> Result<()> {
        let (call, caller) =
            self.fixpoint(|fixpoint| (fixpoint.calls.keys()[at].clone(), std::mem::replace(&mut fixpoint.current, at)));
        for fact in self.model.statics.candidates(&call).filter(|fact| call.unifies_with(fact)) {
            self.record(at, fact.clone(), &Worlds::All)?;
        }
        for rule in &self.model.predicates[&call.key()].rules {
            let flow = matching(rule, &call, |bindings| {
                self.solve(&rule.body, bindings, &Worlds::All, &mut |bindings, worlds| {
                    let instance = bindings.evaluate_literal(&rule.head)?.canonical();
                    if rule.head.has_arithmetic() && !instance.unifies_with(&call) {
                        return GO_ON;
                    }
                    if self.record(at, instance, worlds)? >= MAX_ANSWERS {
                        return Err(endless(rule, format!("{MAX_ANSWERS} answers")));
                    }
                    if call.is_ground() && worlds.is_all() { STOP } else { GO_ON }
                })
            });
            if flow?.is_some_and(|flow| flow.is_break()) {
                break;
            }
        }
        self.fixpoint(|fixpoint| fixpoint.current = caller);
        Ok(())
    }

    /// Adds an answer, and gives the number of answers.
    fn record(&self, at: usize, instance: Term, worlds: &Worlds) -> Result<usize> {
        self.fixpoint(|Fixpoint { calls, stale, .. }| {
            let Call { answers, readers } = &mut calls[at];
            let before = answers.get(&instance).unwrap_or(&Worlds::None);
            if readers.is_empty() || self.state.possible().has_world(true, &worlds.and(&before.not())?) {
                let after = self.union(before, worlds)?;
                answers.insert(instance, after);
                stale.extend(readers.iter());
            }
            Ok(answers.len())
        })
    }
}

/// Runs `work` with the rule's head bound to `call`, if they match. A sum in the head matches anything.
pub(super) fn matching<R>(
    rule: &Rule,
    call: &Term,
    work: impl FnOnce(&mut Bindings) -> Result<R>,
) -> Result<Option<R>> {
    let mut bindings = Bindings::new(rule.scope.var_count().max(rule.head.var_bound()));
    let head = match rule.head.has_arithmetic() {
        true => open_sums(&rule.head, &mut bindings),
        false => rule.head.clone(),
    };
    let call = bindings.import(call);
    if !bindings.unify(&head, &call) {
        return Ok(None);
    }
    work(&mut bindings).map(Some).map_err(|error| error.placed(|| rule.scope.span.clone()))
}

fn open_sums(head: &Term, bindings: &mut Bindings) -> Term {
    let (own, open) = (head.var_bound(), head.without_arithmetic());
    let first = bindings.fresh(open.var_bound().saturating_sub(own));
    open.map_vars(&mut |var| Term::Var(if var < own { var } else { first + var - own }))
}

fn endless(rule: &Rule, limit: String) -> Error {
    let message = format!("the rule for `{}` does not end: it is past the limit of {limit}", rule.head.key());
    let diagnostic = Diagnostic::error(message).at(rule.scope.span.clone());
    Error::Fault { diagnostic: diagnostic.help("bound the numbers or terms that it builds"), culprit: None }
}
