//! The kinds of terms, and their annotations.

use super::call::{Action, Call, Reply, action, yes_if};
use crate::compile::jason::plans::place_notes;
use crate::term::jason::{
    annotate, filter_notes, is_internal, is_list, is_literal, is_source, split_namespace, steps_of, told_by, unknown,
};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".atom", 1..=1, |call| is(call, "atom")).with_unknowns(),
    action(".literal", 1..=1, |call| is(call, "literal")).with_unknowns(),
    action(".list", 1..=1, |call| yes_if(is_list(&call.args[0]))).with_unknowns(),
    action(".number", 1..=1, |call| is(call, "number")).with_unknowns(),
    action(".string", 1..=1, |call| is(call, "string")).with_unknowns(),
    action(".structure", 1..=1, |call| is(call, "structure")).with_unknowns(),
    action(".ground", 1..=1, |call| yes_if(call.args[0].is_ground())).with_unknowns(),
    action(".internal_action", 1..=1, |call| yes_if(is_internal(&call.args[0]))),
    action(".type", 2..=2, |call| call.offer(1, types(&call.args[0]).map(Term::atom))).with_unknowns(),
    action(".add_annot", 3..=3, |call| {
        let notes = Term::list([call.args[1].clone()]);
        call.give(2, each(&call.args[0], &|item| if is_literal(item) { annotate(item, &notes) } else { item.clone() }))
    })
    .with_unknowns(),
    action(".add_nested_source", 3..=3, |call| call.give(2, told_by(&call.args[0], &call.args[1]))).with_unknowns(),
    action(".remove_source_annot", 2..=2, |call| call.give(1, each(&call.args[0], &unsigned))).with_unknowns(),
    action(".get_src_info", 2..=2, |call| {
        let notes = Term::list(call.solver.place().iter().flat_map(place_notes));
        if is_literal(&call.args[0]) { call.give(1, annotate(&call.args[0], &notes)) } else { yes_if(false) }
    }),
    action(".copy_term", 2..=2, copy).with_unknowns(),
    action(".rename_apart", 2..=2, copy).with_unknowns(),
    action(".eval", 2..=2, |call| {
        let holds = call.solver.holds(&call.args[1]);
        call.give(0, Term::truth(holds))
    })
    .with_formula(1),
];

/// In the order that `.type` gives them.
fn types(term: &Term) -> impl Iterator<Item = &'static str> {
    // Any value that it may have is of the same kind.
    let term = &if unknown::is_open(term) { unknown::example(term) } else { term.clone() };
    let object = if let (sym::OBJECT, [kind, _]) = term.view() { kind.name() } else { None };
    let tests = [
        ("number", term.as_f64().is_some()),
        ("atom", matches!(split_namespace(term).1, Term::Atom(name) if *name != sym::NIL)),
        ("literal", is_literal(term)),
        ("string", matches!(term, Term::Str(_))),
        ("list", is_list(term)),
        ("set", object == Some("set")),
        ("map", object == Some("map")),
        ("structure", term.is_callable() && object.is_none()),
        ("rule", term.view().0 == sym::NECK),
        ("plan", steps_of(term).is_some() || term.view().0 == sym::PROCEDURE),
        ("queue", object == Some("queue")),
        ("ground", term.is_ground()),
        ("free", matches!(term, Term::Var(_))),
    ];
    tests.into_iter().filter_map(|(name, holds)| holds.then_some(name))
}

fn is(call: &Call, wanted: &str) -> Reply {
    yes_if(types(&call.args[0]).any(|name| name == wanted))
}

/// Changes a term, or each item of a list.
fn each(term: &Term, change: &dyn Fn(&Term) -> Term) -> Term {
    if is_list(term) { term.descend(|| Term::list(term.items().map(|item| each(item, change)))) } else { change(term) }
}

/// A literal, a rule or a plan, without its sources.
pub(super) fn unsigned(term: &Term) -> Term {
    match term.view() {
        (kind @ (sym::PROCEDURE | sym::NECK), [head, rest @ ..]) => {
            Term::compound(kind, std::iter::once(unsigned(head)).chain(rest.iter().cloned()))
        }
        _ => filter_notes(term, |note| !is_source(note)),
    }
}

fn copy(call: &mut Call) -> Reply {
    let copy = call.solver.bindings.import(&call.args[0].canonical());
    call.give(1, copy)
}
