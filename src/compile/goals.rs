//! The kinds of goal in a clause's body.

use crate::term::{Key, Term, sym};

/// The predicates of Scryer's that a clause may call. None has a side effect.
const PURE: &str = r"true/0 false/0 fail/0 =/2 \=/2 ==/2 \==/2 @</2 @=</2 @>/2 @>=/2 compare/3 is/2 =:=/2 =\=/2
    </2 =</2 >/2 >=/2 var/1 nonvar/1 atom/1 number/1 integer/1 float/1 atomic/1 compound/1 callable/1 ground/1
    functor/3 arg/3 =../2 copy_term/2 term_variables/2 subsumes_term/2 sort/2 keysort/2 atom_length/2 atom_chars/2
    atom_concat/3 sub_atom/5 number_chars/2 member/2 memberchk/2 select/3 append/2 append/3 length/2 reverse/2 nth0/3
    nth1/3 sum_list/2 list_max/2 list_min/2 list_to_set/2 permutation/2 same_length/2 unify_with_occurs_check/2";

/// The predicates that the engine gives to preludes; docs/syntax-alp.md describes them.
const ENGINE: &str = "value/2 literal_value/2 watched/1 rule/1 dropped/1 completes/2 route/3 restless/0";

pub(crate) const CUT: Term = Term::Atom(sym::ACHIEVE);

fn listed(list: &'static str) -> impl Iterator<Item = &'static str> {
    list.split_whitespace()
}

/// `name/arity` for all that needs no clause.
pub(crate) fn built_ins() -> impl Iterator<Item = &'static str> {
    listed(PURE).chain(listed(ENGINE)).chain(listed("do/1 knows/1 once/1 choose/1 findall/3 forall/2"))
}

pub(crate) enum Goal<'a> {
    And(&'a Term, &'a Term),
    Or(&'a Term, &'a Term),
    /// `(If -> Then ; Else)`
    If(&'a Term, &'a Term, &'a Term),
    Not(&'a Term),
    Once(&'a Term),
    /// `choose(G)`: every solution under `--select any`, and else the first.
    Choose(&'a Term),
    FindAll(&'a Term, &'a Term, &'a Term),
    ForAll(&'a Term, &'a Term),
    /// `call(G, Args…)`, or a variable.
    Call(&'a Term, &'a [Term]),
    Cut,
    Do(&'a Term),
    Knows(&'a Term),
    /// One of the program's predicates.
    Defined,
    Pure,
    Engine,
    Unknown,
}

impl<'a> Goal<'a> {
    /// A predicate that the program defines hides a built-in one of the same name.
    pub fn of(goal: &'a Term, is_defined: impl Fn(Key) -> bool) -> Self {
        match goal.named() {
            (",", [first, second]) => Self::And(first, second),
            (";", [first, second]) => match first.view() {
                (sym::ARROW, [condition, then]) => Self::If(condition, then, second),
                _ => Self::Or(first, second),
            },
            ("->", [condition, then]) => Self::If(condition, then, &Term::FALSE),
            (r"\+", [inner]) => Self::Not(inner),
            ("!", []) => Self::Cut,
            ("do", [action]) => Self::Do(action),
            ("knows", [fluent]) => Self::Knows(fluent),
            _ if matches!(goal, Term::Var(_)) => Self::Call(goal, &[]),
            _ if is_defined(goal.key()) => Self::Defined,
            ("once", [inner]) => Self::Once(inner),
            ("choose", [inner]) => Self::Choose(inner),
            ("findall", [template, inner, list]) => Self::FindAll(template, inner, list),
            ("forall", [condition, inner]) => Self::ForAll(condition, inner),
            ("call", [closure, args @ ..]) => Self::Call(closure, args),
            _ => {
                let indicator = goal.key().to_string();
                let among = |list| listed(list).any(|known| known == indicator);
                if among(PURE) {
                    Self::Pure
                } else if among(ENGINE) {
                    Self::Engine
                } else {
                    Self::Unknown
                }
            }
        }
    }

    /// The goals within it, each with whether the derivation goes on through it. A condition's does not.
    pub fn parts(&self) -> Vec<(&'a Term, bool)> {
        match *self {
            Self::And(first, second) | Self::Or(first, second) => vec![(first, true), (second, true)],
            Self::If(condition, then, otherwise) => vec![(condition, false), (then, true), (otherwise, true)],
            Self::Not(inner) | Self::Once(inner) | Self::Choose(inner) | Self::FindAll(_, inner, _) => {
                vec![(inner, false)]
            }
            Self::ForAll(condition, inner) => vec![(condition, false), (inner, false)],
            _ => Vec::new(),
        }
    }
}

/// The goals of a body that hold no other, each with whether the derivation goes on through it.
pub(crate) fn leaves(body: &Term, is_defined: impl Fn(Key) -> bool + Copy) -> Vec<(&Term, bool)> {
    let (mut found, mut open) = (Vec::new(), vec![(body, true)]);
    while let Some((goal, onward)) = open.pop() {
        match &Goal::of(goal, is_defined).parts()[..] {
            [] => found.push((goal, onward)),
            parts => open.extend(parts.iter().rev().map(|&(part, through)| (part, onward && through))),
        }
    }
    found
}

/// True if a body has a cut that cuts its clause. One within a condition is local to that.
pub(crate) fn has_cut(body: &Term) -> bool {
    leaves(body, |_| true).into_iter().any(|(goal, onward)| onward && *goal == CUT)
}

pub(crate) fn conjunction(goals: impl IntoIterator<Item = Term>) -> Term {
    let goals: Vec<Term> = goals.into_iter().collect();
    let flat = goals.iter().flat_map(|goal| goal.operands(sym::COMMA)).filter(|goal| **goal != Term::TRUE);
    Term::join(sym::COMMA, flat.cloned(), Term::TRUE)
}

/// `goal` with further arguments.
pub(crate) fn extended(goal: &Term, more: impl IntoIterator<Item = Term>) -> Term {
    Term::compound(goal.view().0, goal.args().iter().cloned().chain(more))
}

/// The list of a term's variables, each once.
pub(crate) fn variables_of(term: &Term) -> Term {
    let mut variables = indexmap::IndexSet::new();
    term.each_var(&mut |var| variables.extend([Term::Var(var)]));
    Term::list(variables)
}
