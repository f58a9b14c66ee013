//! Jason's view of terms: literals with a namespace and annotations, and plans and bodies as data.
//!
//! | source | term |
//! |---|---|
//! | `ns::~p(X)[a]` | `'$annotated'('::'(ns, ~(p(X))), [a])`, in this order, with the annotations sorted |
//! | `{a; !b}` | `'$body'([a, !(b)])`; a body within a plan or a statement is `'$steps'(…)` |
//! | `{+!g}` | `'$trigger'(+(!(g)))` |
//! | `{@l +!g : c <- b}` | `'$procedure'(l, '$trigger'(…), c, '$steps'(…))`; no label is `'$none'` |
//! | `math.abs(X)` | `'$function'('math.abs'(X))` |

mod arithmetic;
mod order;
mod print;
pub(crate) mod spelling;
mod trigger;
mod unify;
pub(crate) mod unknown;

use std::sync::LazyLock;

use super::{Symbol, Term, sym};
pub(crate) use arithmetic::{calculate, calculate_whole, unary_function};
pub(crate) use order::{Ordered, compare, compares};
pub(crate) use print::{show, show_number};
pub(crate) use trigger::{Kind, Predicate, Trigger};

pub(crate) const NONE: Term = Term::Atom(sym::NONE);

/// `[source(self)]`
pub(crate) static FROM_SELF: LazyLock<Term> = LazyLock::new(|| Term::list([source(Term::Atom(sym::SELF))]));

pub(crate) fn source(agent: Term) -> Term {
    Term::compound(sym::SOURCE, [agent])
}

pub(crate) fn is_source(note: &Term) -> bool {
    bare(note).view().0 == sym::SOURCE
}

/// A literal without its annotations, and their list.
#[inline]
pub(crate) fn split(term: &Term) -> (&Term, &Term) {
    static NO_NOTES: Term = Term::NIL;
    if let (sym::ANNOTATED, [literal, notes]) = term.view() { (literal, notes) } else { (term, &NO_NOTES) }
}

#[inline]
pub(crate) fn bare(term: &Term) -> &Term {
    split(term).0
}

/// The namespace of a literal without annotations, and the rest of it.
#[inline]
pub(crate) fn split_namespace(literal: &Term) -> (&Term, &Term) {
    static DEFAULT: Term = Term::Atom(sym::DEFAULT);
    if let (sym::NAMESPACE, [space, rest]) = literal.view() { (space, rest) } else { (&DEFAULT, literal) }
}

/// A literal without its annotations, namespace and `~`.
#[inline]
pub(crate) fn core(term: &Term) -> &Term {
    let rest = split_namespace(bare(term)).1;
    if let (sym::TILDE, [atom]) = rest.view() { atom } else { rest }
}

/// The literal with `change` applied to its core.
pub(crate) fn map_core(term: &Term, change: impl FnOnce(&Term) -> Term) -> Term {
    match term.view() {
        (sym::ANNOTATED, [inner, notes]) => Term::compound(sym::ANNOTATED, [map_core(inner, change), notes.clone()]),
        (sym::NAMESPACE, [space, inner]) => Term::compound(sym::NAMESPACE, [space.clone(), map_core(inner, change)]),
        (sym::TILDE, [inner]) => Term::compound(sym::TILDE, [map_core(inner, change)]),
        _ => change(term),
    }
}

pub(crate) fn sorted_notes(mut notes: Vec<Term>, tail: Term) -> Term {
    notes.sort_by(order::in_order);
    notes.dedup();
    Term::list_onto(notes, tail)
}

/// The literal with more annotations. A term that cannot have any stays as it is.
pub(crate) fn annotate(term: &Term, notes: &Term) -> Term {
    let (literal, old) = split(term);
    if *notes == Term::NIL || !(is_literal(literal) || matches!(core(literal), Term::Var(_))) {
        return term.clone();
    }
    let (mut old_items, mut new_items) = (old.items(), notes.items());
    let all = old_items.by_ref().chain(new_items.by_ref()).cloned().collect();
    let tail = if *new_items.rest == Term::NIL { old_items.rest } else { new_items.rest };
    with_notes(literal.clone(), sorted_notes(all, tail.clone()))
}

/// A literal without annotations, given a list of them that is already sorted.
pub(crate) fn with_notes(literal: Term, notes: Term) -> Term {
    if notes == Term::NIL { literal } else { Term::compound(sym::ANNOTATED, [literal, notes]) }
}

/// The literal with the annotations that `keep` accepts.
pub(crate) fn filter_notes(term: &Term, keep: impl Fn(&Term) -> bool) -> Term {
    let (literal, notes) = split(term);
    with_notes(literal.clone(), Term::list(notes.items().filter(|note| keep(note)).cloned()))
}

/// The literal as `sender` told it: its own sources become annotations of `source(sender)`.
pub(crate) fn told_by(term: &Term, sender: &Term) -> Term {
    if is_list(term) {
        return term.descend(|| Term::list(term.items().map(|item| told_by(item, sender))));
    }
    if let (sym::NECK, [head, body]) = term.view() {
        return Term::compound(sym::NECK, [told_by(head, sender), body.clone()]);
    }
    let sources = Term::list(split(term).1.items().filter(|note| is_source(note)).cloned());
    let rest = filter_notes(term, |note| !is_source(note));
    annotate(&rest, &Term::list([with_notes(source(sender.clone()), sources)]))
}

/// A compound in its normal form, given arguments that are in theirs.
pub(crate) fn normal(functor: Symbol, args: super::Args) -> Term {
    match (functor, &args[..]) {
        (sym::ANNOTATED, [term, notes]) => match term.view() {
            (sym::NECK, [head, body]) => Term::compound(sym::NECK, [annotate(head, notes), body.clone()]),
            _ => annotate(term, notes),
        },
        (sym::NAMESPACE, [space, term]) => {
            let (literal, notes) = split(term);
            let rest = split_namespace(literal).1.clone();
            let is_named = is_literal(&rest) || matches!(core(&rest), Term::Var(_));
            let stays_bare = *space == Term::Atom(sym::DEFAULT) || !is_named;
            with_notes(if stays_bare { rest } else { Term::compound(functor, [space.clone(), rest]) }, notes.clone())
        }
        (sym::TILDE, [term]) => {
            let (literal, notes) = split(term);
            let negated = Term::compound(sym::TILDE, [core(literal).clone()]);
            let placed = normal(sym::NAMESPACE, [split_namespace(literal).0.clone(), negated].into_iter().collect());
            with_notes(placed, notes.clone())
        }
        (sym::BODY | sym::STEPS, [steps]) if steps.items().any(|step| steps_of(step).is_some()) => {
            let spliced = steps.items().flat_map(|step| match steps_of(step) {
                Some(inner) => inner.items().cloned().collect(),
                None => vec![step.clone()],
            });
            Term::compound(functor, [Term::list(spliced)])
        }
        _ => Term::from_args(functor, args),
    }
}

/// The normal form of a term that was put together by plain substitution.
pub(crate) fn normalized(term: &Term) -> Term {
    if !term.is_decorated() {
        return term.clone();
    }
    normal(term.view().0, term.descend(|| term.args().iter().map(normalized).collect()))
}

/// The term without annotations, at any depth.
pub(crate) fn stripped(term: &Term) -> Term {
    if term.is_decorated() { bare(term).map_args(stripped) } else { term.clone() }
}

/// The list of steps, if the term is a body.
pub(crate) fn steps_of(term: &Term) -> Option<&Term> {
    if let (sym::BODY | sym::STEPS, [steps]) = term.view() { Some(steps) } else { None }
}

pub(crate) fn steps(steps: impl IntoIterator<Item = Term>) -> Term {
    Term::compound(sym::STEPS, [Term::list(steps)])
}

pub(crate) fn is_list(term: &Term) -> bool {
    matches!(term.view(), (sym::CONS, [_, _]) | (sym::NIL, []))
}

/// True for what can be believed or pursued: a name with any arguments.
#[inline]
pub(crate) fn is_literal(term: &Term) -> bool {
    term.view().0.is_ordinary()
        || !matches!(
            core(term).view().0,
            sym::NONE
                | sym::CONS
                | sym::NIL
                | sym::BODY
                | sym::STEPS
                | sym::TRIGGER
                | sym::PROCEDURE
                | sym::OBJECT
                | sym::UNKNOWN
                | sym::ID
        )
}

/// True for a call such as `.print(X)` or `tools.route(A, B)`.
pub(crate) fn is_internal(term: &Term) -> bool {
    let name = term.view().0.name();
    name.contains('.') && name.ends_with(super::print::continues_name)
}
