//! Plans by their trigger, and by whichever of its arguments an event binds.

use rustc_hash::FxHashMap;

use crate::term::{Key, Symbol, Term, sym};
use crate::theory::facts::{Predicate, atom_of};

/// A group of up to this many plans is scanned.
const FEW: usize = 4;

/// The signs of a trigger, as in `+` and `!`.
pub(crate) type Signs = (Symbol, Symbol);

#[derive(Default)]
pub(crate) struct PlanIndex {
    groups: FxHashMap<(Signs, Predicate), Group>,
    /// The plans whose trigger is a variable, as in `+!G`.
    open: Vec<u32>,
    all: Vec<u32>,
}

#[derive(Default)]
struct Group {
    plans: Vec<u32>,
    columns: Vec<Column>,
}

#[derive(Default)]
struct Column {
    bound: FxHashMap<Principal, Vec<u32>>,
    unbound: Vec<u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Principal {
    Constant(Term),
    Functor(Key),
}

fn principal(arg: &Term) -> Option<Principal> {
    match arg {
        Term::Var(_) => None,
        Term::Compound(_) => Some(Principal::Functor(arg.key())),
        _ => Some(Principal::Constant(arg.clone())),
    }
}

/// The signs of a trigger or an event, and what it is about.
#[inline]
pub(crate) fn parts(trigger: &Term) -> (Signs, &Term) {
    let (sign, [subject]) = trigger.view() else { return ((sym::NONE, sym::NONE), trigger) };
    match subject.view() {
        (kind @ (sym::ACHIEVE | sym::TEST), [goal]) => ((sign, kind), goal),
        _ => ((sign, sym::NONE), subject),
    }
}

impl PlanIndex {
    pub fn new<'a>(triggers: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut index = Self::default();
        for (plan, trigger) in (0..).zip(triggers) {
            index.all.push(plan);
            let (signs, subject) = parts(trigger);
            if !atom_of(subject).is_callable() {
                index.open.push(plan);
                continue;
            }
            let args = atom_of(subject).args();
            let group = index.groups.entry((signs, Predicate::of(subject))).or_default();
            group.plans.push(plan);
            group.columns.resize_with(args.len(), Column::default);
            for (column, arg) in group.columns.iter_mut().zip(args) {
                match principal(arg) {
                    Some(key) => column.bound.entry(key).or_default().push(plan),
                    None => column.unbound.push(plan),
                }
            }
        }
        index
    }

    /// The plans that may be relevant to `event`, in source order. The caller unifies.
    pub fn candidates(&self, event: &Term) -> impl Iterator<Item = u32> + use<'_> {
        let (signs, subject) = parts(event);
        self.candidates_for(signs, subject)
    }

    #[inline]
    pub fn candidates_for(&self, signs: Signs, subject: &Term) -> impl Iterator<Item = u32> + use<'_> {
        let mut lists: [&[u32]; 3] = [&[], &[], &self.open];
        if !atom_of(subject).is_callable() {
            lists[2] = &self.all;
        } else if let Some(group) = self.groups.get(&(signs, Predicate::of(subject))) {
            lists[0] = &group.plans;
            for (column, arg) in group.columns.iter().zip(atom_of(subject).args()).filter(|_| group.plans.len() > FEW) {
                let count = lists[0].len() + lists[1].len();
                let Some(key) = (count > FEW).then(|| principal(arg)).flatten() else { continue };
                let bound = column.bound.get(&key).map_or(&[][..], Vec::as_slice);
                if bound.len() + column.unbound.len() < count {
                    (lists[0], lists[1]) = (bound, &column.unbound);
                }
            }
        }
        std::iter::from_fn(move || {
            let [a, b, c] = lists.map(|list| list.first().copied().unwrap_or(u32::MAX));
            lists[if a < b.min(c) { 0 } else { 1 + usize::from(c < b) }].split_off_first().copied()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::print::Notation;

    #[test]
    fn a_bound_argument_narrows_the_plans_and_keeps_their_order() {
        let event = |goal: &str| Term::compound("+", [Term::compound("!", [goal.parse().unwrap()])]);
        let goals = ["g(a, 1)", "g(X, 2)", "G", "g(a, Y)", "g(a, 3)", "g(b, 2)", "h", "g(a, f(1))"];
        let triggers = goals.map(event);
        let index = PlanIndex::new(&triggers);
        for (goal, expected) in
            [("g(Z, 2)", &[1, 2, 3, 5][..]), ("g(b, Z)", &[1, 2, 5]), ("k", &[2]), ("Z", &[0, 1, 2, 3, 4, 5, 6, 7])]
        {
            let event = event(goal);
            assert_eq!(
                index.candidates(&event).collect::<Vec<_>>(),
                expected,
                "{}",
                event.printed(Notation::AgentSpeak)
            );
        }
    }
}
