//! Values that a search leaves open until something depends on them.
//!
//! | value | term |
//! |---|---|
//! | a number that was drawn, or read from the clock | `'$unknown'(Key)` |
//! | an operator or a function of such numbers | `'$unknown'(Name, Operand, …)` |
//! | a string that is joined from such values | `'$unknown'(text, Parts)` |
//! | the id of a message or an intention, which equals no other | `'$id'(Kind, Number)` |
//!
//! Unification and ordering meet these terms, and have no port to ask. So a search sets a [`Judge`] for each step.

use std::cmp::Ordering;

use scoped_tls_hkt::scoped_thread_local;

use crate::term::{Symbol, Term, sym};

/// Knows what an open value may be, and narrows that as it answers. A search tries each answer that it can give.
pub(crate) trait Judge {
    /// Whether `accepts` the order of two numbers.
    fn compares(&self, left: &Term, right: &Term, accepts: fn(Ordering) -> bool) -> bool;

    /// The value of a number, which it keeps from then on.
    fn fix(&self, number: &Term) -> Term;

    /// The value of a number if it has but one, and else its range, to print.
    fn example(&self, number: &Term) -> Term;

    /// Hears that something depends on how an id is spelt.
    fn spell(&self);

    /// Hears that something depends on how the names in a term are spelt.
    fn read_names(&self, term: &Term);
}

scoped_thread_local!(static JUDGE: for<'a> &'a (dyn Judge + 'a));

pub(crate) fn judged_by<R>(judge: &dyn Judge, work: impl FnOnce() -> R) -> R {
    JUDGE.set(judge, work)
}

/// `None` in a run, where only ids are open.
pub(super) fn ask<R>(question: impl FnOnce(&dyn Judge) -> R) -> Option<R> {
    JUDGE.is_set().then(|| JUDGE.with(question))
}

/// Which of the terms that something holds are to be visited.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Terms {
    All,
    /// At least those with an open value. A deep stack or a large table that has none is passed over.
    Open,
}

/// What has an id. Jason spells that of a message `mid7`, or `samid7` if the sender waits for the reply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdKind {
    Message,
    Question,
    Intention,
}

impl IdKind {
    fn prefix(self) -> &'static str {
        match self {
            Self::Message => "mid",
            Self::Question => "samid",
            Self::Intention => "intention",
        }
    }

    pub fn id(self, number: i64) -> Term {
        Term::compound(sym::ID, [Term::atom(self.prefix()), Term::Int(number)])
    }

    /// True for an id of this kind, and for a constant that could be the spelling of one.
    pub fn may_be(self, term: &Term) -> bool {
        match term {
            Term::Int(_) => self == Self::Intention,
            Term::Atom(name) if self != Self::Intention => {
                name.name().strip_prefix(self.prefix()).is_some_and(|digits| digits.parse::<u64>().is_ok())
            }
            _ => matches!(term.view(), (sym::ID, [kind, _]) if kind.name() == Some(self.prefix())),
        }
    }
}

/// The number that was drawn or read under this key.
pub(crate) fn number(key: u32) -> Term {
    Term::compound(sym::UNKNOWN, [Term::Int(key.into())])
}

/// The string of these parts, each as it prints.
pub(crate) fn text(parts: impl IntoIterator<Item = Term>) -> Term {
    Term::compound(sym::UNKNOWN, [Term::atom("text"), Term::list(parts)])
}

/// An operator or a function of numbers, some of them open; `None` if an operand is no number.
pub(crate) fn applied(name: Symbol, operands: &[Term]) -> Option<Term> {
    let are_numbers = operands.iter().all(|operand| operand.as_f64().is_some() || is_number(operand));
    let sum = Term::compound(sym::UNKNOWN, std::iter::once(Term::Atom(name)).chain(operands.iter().cloned()));
    let mut has_ids = false;
    each_source(&sum, &mut |source| has_ids |= source.view().0 == sym::ID);
    // Once it can have but one value it is that value, so that a counter which starts from a draw does not grow.
    are_numbers.then(|| Some(example(&sum)).filter(|value| value.as_f64().is_some() && !has_ids).unwrap_or(sum))
}

#[inline]
pub(crate) fn is_open(term: &Term) -> bool {
    matches!(term.view(), (sym::UNKNOWN | sym::ID, [_, ..]))
}

pub(crate) fn is_text(term: &Term) -> bool {
    matches!(term.view(), (sym::UNKNOWN, [name, _]) if name.name() == Some("text"))
}

/// True for an open value that is a number.
pub(crate) fn is_number(term: &Term) -> bool {
    match term.view() {
        (sym::UNKNOWN, [_, ..]) => !is_text(term),
        (sym::ID, _) => IdKind::Intention.may_be(term),
        _ => false,
    }
}

/// Calls `visit` on each id, and on each number that was drawn or read.
pub(crate) fn each_source(term: &Term, visit: &mut dyn FnMut(&Term)) {
    match term.view() {
        _ if !term.has_arithmetic() => {}
        (sym::ID, _) | (sym::UNKNOWN, [_]) => visit(term),
        (_, args) => term.descend(|| args.iter().for_each(|arg| each_source(arg, visit))),
    }
}

#[inline]
pub(crate) fn occurs_in(term: &Term) -> bool {
    let mut occurs = false;
    if term.has_arithmetic() {
        each_source(term, &mut |_| occurs = true);
    }
    occurs
}

/// The term with `of_number` in the place of each unknown number, and with its ids and strings spelt out.
pub(crate) fn spelt(term: &Term, of_number: &dyn Fn(&Term) -> Term, on_id: &dyn Fn()) -> Term {
    match term.view() {
        _ if !term.has_arithmetic() => term.clone(),
        (sym::ID, [kind, number]) => {
            on_id();
            if is_number(term) { number.clone() } else { Term::atom(&format!("{kind}{number}")) }
        }
        (sym::UNKNOWN, [_, parts]) if is_text(term) => {
            let part = |part: &Term| match term.descend(|| spelt(part, of_number, on_id)) {
                Term::Str(text) => text.to_string(),
                other => super::show(&other, &[]),
            };
            Term::string(parts.items().map(part).collect::<String>())
        }
        (sym::UNKNOWN, [_, ..]) => of_number(term),
        _ => term.map_args(|arg| spelt(arg, of_number, on_id)),
    }
}

/// What stands for a number where no judge is set.
fn some_number() -> Term {
    Term::atom("some_number")
}

/// The term with a value for all that is open in it.
#[inline]
pub(crate) fn fixed(term: &Term) -> Term {
    if !occurs_in(term) {
        return term.clone();
    }
    spelt(term, &|number| ask(|judge| judge.fix(number)).unwrap_or_else(some_number), &|| {
        ask(|judge| judge.spell());
    })
}

/// The term with what is known of its open values, to print.
pub(crate) fn example(term: &Term) -> Term {
    spelt(term, &|number| ask(|judge| judge.example(number)).unwrap_or_else(some_number), &|| {})
}

/// Whether `accepts` the order of two numbers, of which one at least is open.
pub(super) fn numbers_compare(left: &Term, right: &Term, accepts: fn(Ordering) -> bool) -> bool {
    if left == right {
        return accepts(Ordering::Equal);
    }
    ask(|judge| judge.compares(left, right, accepts)).unwrap_or_else(|| accepts(example(left).cmp(&example(right))))
}

/// `==`, for terms that may hold open values.
#[inline]
pub(crate) fn same(left: &Term, right: &Term) -> bool {
    left == right || (left.has_arithmetic() || right.has_arithmetic()) && have_same_value(left, right)
}

fn have_same_value(left: &Term, right: &Term) -> bool {
    let is_numeric = |term: &Term| term.as_f64().is_some() || is_number(term);
    let is_string = |term: &Term| matches!(term, Term::Str(_)) || is_text(term);
    let could_be_one_id =
        || [IdKind::Message, IdKind::Question].iter().any(|kind| kind.may_be(left) && kind.may_be(right));
    match (left.view(), right.view()) {
        ((sym::ID, _), (sym::ID, _)) => false,
        _ if !is_open(left) && !is_open(right) => {
            let pairs = || left.args().iter().zip(right.args());
            !left.args().is_empty() && left.key() == right.key() && left.descend(|| pairs().all(|(a, b)| same(a, b)))
        }
        _ if is_numeric(left) && is_numeric(right) => numbers_compare(left, right, Ordering::is_eq),
        _ => (is_string(left) && is_string(right) || could_be_one_id()) && fixed(left) == fixed(right),
    }
}
