//! The answers of an internal action, made one at a time.

use super::renaming::Renaming;
use crate::term::Term;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Answers {
    No,
    /// One, which is in the bindings already.
    Yes,
    /// The pattern against each item of a list.
    Each(Term, Term),
    Range {
        pattern: Term,
        next: i64,
        last: i64,
        step: i64,
    },
    /// So many random numbers, or items of a list; 0 is no end.
    Draws {
        pattern: Term,
        left: i64,
        from: Option<Term>,
    },
    /// The prefixes of a list or a string from `length` down to `least`; with `sliding`, then those of its tails.
    Prefixes {
        pattern: Term,
        whole: Term,
        length: usize,
        least: usize,
        sliding: bool,
    },
    Suffixes {
        pattern: Term,
        whole: Term,
    },
}

pub(super) fn length_of(sequence: &Term) -> usize {
    if let Term::Str(text) = sequence { text.chars().count() } else { sequence.items().count() }
}

fn without_first(sequence: &Term) -> Option<Term> {
    match sequence {
        Term::Str(text) => text.chars().next().map(|first| Term::string(&text[first.len_utf8()..])),
        list => list.args().get(1).filter(|tail| crate::term::jason::is_list(tail)).cloned(),
    }
}

impl Answers {
    pub fn each_term(&self, visit: &mut dyn FnMut(&Term)) {
        match self {
            Self::No | Self::Yes => {}
            Self::Range { pattern, .. } => visit(pattern),
            Self::Draws { pattern, from, .. } => from.iter().chain([pattern]).for_each(visit),
            Self::Each(pattern, whole) | Self::Prefixes { pattern, whole, .. } | Self::Suffixes { pattern, whole } => {
                [pattern, whole].into_iter().for_each(visit);
            }
        }
    }

    pub fn rename(&mut self, renaming: &Renaming) {
        match self {
            Self::No | Self::Yes => {}
            Self::Range { pattern, .. } => renaming.term(pattern),
            Self::Draws { pattern, from, .. } => from.iter_mut().chain([pattern]).for_each(|term| renaming.term(term)),
            Self::Each(pattern, whole) | Self::Prefixes { pattern, whole, .. } | Self::Suffixes { pattern, whole } => {
                [pattern, whole].into_iter().for_each(|term| renaming.term(term));
            }
        }
    }

    /// The first answer, as a pattern and its value, and the others. `draw` gives an item of a list, or else a fraction.
    pub fn split_first(self, draw: impl FnOnce(Option<&Term>) -> Option<Term>) -> Option<(Term, Term, Self)> {
        match self {
            Self::No | Self::Yes => None,
            Self::Each(pattern, items) => {
                let mut items = items.items();
                let first = items.next()?.clone();
                let others = if items.rest.args().is_empty() {
                    Self::No
                } else {
                    Self::Each(pattern.clone(), items.rest.clone())
                };
                Some((pattern, first, others))
            }
            Self::Range { pattern, next, last, step } => {
                let others = next.checked_add(step).map_or(Self::No, |next| Self::Range {
                    pattern: pattern.clone(),
                    next,
                    last,
                    step,
                });
                (if step > 0 { next <= last } else { next >= last }).then_some((pattern, Term::Int(next), others))
            }
            Self::Draws { pattern, left, from } => {
                let value = draw(from.as_ref())?;
                let others = if left == 1 {
                    Self::No
                } else {
                    Self::Draws { pattern: pattern.clone(), left: left.max(1) - 1, from }
                };
                Some((pattern, value, others))
            }
            Self::Prefixes { pattern, whole, length, least, sliding } => {
                let value = match &whole {
                    Term::Str(text) => Term::string(text.chars().take(length).collect::<String>()),
                    list => Term::list(list.items().take(length).cloned()),
                };
                let more = |whole, length| Self::Prefixes { pattern: pattern.clone(), whole, length, least, sliding };
                let others = match without_first(&whole).filter(|_| sliding) {
                    // The empty list comes once, at the very end.
                    Some(tail) if length <= least.max(1) => more(tail.clone(), length_of(&tail)),
                    _ if length > least => more(whole, length - 1),
                    _ => Self::No,
                };
                Some((pattern, value, others))
            }
            Self::Suffixes { pattern, whole } => {
                let others =
                    without_first(&whole).map_or(Self::No, |whole| Self::Suffixes { pattern: pattern.clone(), whole });
                Some((pattern, whole, others))
            }
        }
    }
}
