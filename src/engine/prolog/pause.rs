//! Where a derivation has paused, as `'$step'/4` in `pause.pl` tells it.
//!
//! To print and to parse a mind takes longer than to derive a step of it. So Scryer tells only how the pending goals
//! differ from those that it was given, and keeps them for the next job where there is but one way on.

use crate::term::Term;

pub(super) struct Pause {
    /// `done`, `cycle`, `choice`, `acted` or `again`.
    pub kind: &'static str,
    /// `m(Answer, Goals)`
    pub pending: Term,
    /// The number of its situation.
    pub at: usize,
    /// The lists in the token.
    pub notes: Term,
    pub ways: Term,
}

impl Pause {
    /// `told` is `t(Kind, Values, Goals, At)`, with any notes and ways after those, for a job that has started with `before`.
    pub fn read(told: &Term, before: &Term) -> Self {
        let [kind, values, goals, Term::Int(at), lists @ ..] = told.args() else {
            unreachable!("`'$step'/4` tells of four things at least")
        };
        let values: Vec<_> = values.items().collect();
        let before = before.map_vars(&mut |var| values[var as usize].clone());
        let [answer, old] = before.args() else { unreachable!("a mind has an answer and goals") };
        let goals = match (goals.named(), old.args()) {
            (("c", [first, rest]), [old_first, old_rest]) => {
                let args = first.args().iter().zip(old_first.args()).map(|(edits, old)| edited(edits, old));
                Term::list_onto([Term::compound(first.view().0, args)], edited(rest, old_rest))
            }
            _ => edited(goals, old),
        };
        let pending = Term::compound("m", [answer.clone(), goals]).canonical();
        let [notes, ways] = [0, 1].map(|at| lists.get(at).cloned().unwrap_or(Term::NIL));
        Self { kind: kind.named().0, pending, at: *at as usize, notes, ways }
    }
}

/// The term that these edits make of `old`.
fn edited<'t>(mut edits: &'t Term, old: &'t Term) -> Term {
    let (mut items, mut old) = (Vec::new(), old.items());
    loop {
        let (item, rest) = match edits.named() {
            ("k", [rest]) => (old.next(), rest),
            ("d", [rest]) => (old.nth(1), rest),
            ("i", [item, rest]) => (Some(item), rest),
            (_, [new]) => return Term::list_onto(items, new.clone()),
            _ => return Term::list_onto(items, if *edits == Term::Int(0) { old.rest.clone() } else { Term::NIL }),
        };
        items.extend(item.cloned());
        edits = rest;
    }
}
