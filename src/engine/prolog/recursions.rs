//! The recursions that may act without end. Prolog's own order may never get past one, so a condition that reaches one
//! is searched.

use rustc_hash::{FxHashMap, FxHashSet};

use super::predicates::{CALL, Predicates};
use crate::compile::goals::{Goal, extended};
use crate::term::{Key, Term};

#[derive(Default)]
pub(super) struct Recursions {
    /// A search pauses before these.
    pub acting: FxHashSet<Key>,
    /// Those, and the predicates that lead to them.
    pub leading: FxHashSet<Key>,
}

/// The goals that a derivation of `body` goes through, in any order. What is only imagined is left out.
fn steps(body: &Term, predicates: &Predicates) -> Vec<Term> {
    let (mut found, mut open) = (Vec::new(), vec![body.clone()]);
    while let Some(goal) = open.pop() {
        match predicates.kind(&goal) {
            Goal::Not(_) | Goal::FindAll(..) | Goal::ForAll(..) => {}
            Goal::Call(closure, args) if closure.is_callable() => open.push(extended(closure, args.iter().cloned())),
            Goal::Call(..) => found.push(Term::compound(CALL, [goal.clone()])),
            kind if kind.parts().is_empty() => found.push(goal.clone()),
            kind => open.extend(kind.parts().into_iter().map(|(part, _)| part.clone())),
        }
    }
    found
}

impl Recursions {
    pub fn new(predicates: &Predicates, cycle: &[Key]) -> Self {
        let own = &predicates.own;
        let bodies = |key: Key| predicates.written(key).map(|clause| steps(&clause.body, predicates)).collect();
        let bodies: FxHashMap<Key, Vec<Vec<Term>>> = own.iter().map(|&key| (key, bodies(key))).collect();
        let reached_from = |key: Key| {
            let (mut seen, mut open) = (FxHashSet::default(), vec![key]);
            while let Some(caller) = open.pop() {
                let called = bodies.get(&caller).into_iter().flatten().flatten().map(Term::key);
                open.extend(called.filter(|&called| seen.insert(called)));
            }
            seen
        };
        let reached: FxHashMap<Key, _> = own.iter().map(|&key| (key, reached_from(key))).collect();
        let reaches = |from: Key, to: Key| reached.get(&from).is_some_and(|reached| reached.contains(&to));
        let acts_and_recurs = |key: Key, steps: &[Term]| {
            let Some(back) = steps.iter().position(|goal| reaches(goal.key(), key)) else { return false };
            // Within a cycle, a recursion that does but one action walks a term, and is left to Prolog.
            let counts = |at: usize| predicates.pauses_at_do || at != back;
            steps.iter().enumerate().any(|(at, goal)| counts(at) && predicates.does_act(goal))
        };
        let is_endless = |key: &&Key| bodies[key].iter().any(|steps| acts_and_recurs(**key, steps));
        let acting: FxHashSet<Key> = own.iter().filter(is_endless).chain(cycle).copied().collect();
        let is_leading = |key: &&Key| acting.contains(key) || !reached[key].is_disjoint(&acting);
        let mut leading: FxHashSet<Key> = own.iter().filter(is_leading).copied().collect();
        // A goal that is built at run time may be any, but is not taken for the cycle.
        if acting.iter().any(|&key| cycle.iter().all(|&cycle| key != cycle && !reaches(key, cycle))) {
            let call = Key::new(CALL, 1);
            leading.extend(own.iter().copied().filter(|&key| reaches(key, call)).chain([call]));
        }
        Self { acting, leading }
    }

    pub fn is_reached_by(&self, body: &Term, predicates: &Predicates) -> bool {
        !self.leading.is_empty() && steps(body, predicates).iter().any(|goal| self.leading.contains(&goal.key()))
    }
}
