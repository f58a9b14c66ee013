//! What the parser remembers of a sentence, for messages and listings.

use std::ops::Range;

use crate::base::source::Span;
use crate::term::print::Notation;
use crate::term::{Symbol, Term};

/// One sentence's place, its variables' names, and where each of its terms stands.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub span: Span,
    /// By variable number; each `_` is a variable of its own.
    pub names: Vec<Symbol>,
    /// Every atom, compound and variable, inner ones first.
    pub mentions: Vec<(Term, Range<usize>)>,
}

impl Scope {
    /// A scope for something that was made from the text at `span`, and not parsed.
    pub fn at(span: Span) -> Self {
        Self { span, names: Vec::new(), mentions: Vec::new() }
    }

    pub fn var_count(&self) -> u32 {
        self.names.len() as u32
    }

    /// Where `term` first stands; the whole sentence if it does not.
    pub fn locate(&self, term: &Term) -> Span {
        self.locate_again(term, 0)
    }

    /// Where `term` stands after `earlier` other occurrences.
    pub fn locate_again(&self, term: &Term, earlier: usize) -> Span {
        let found = self.mentions.iter().filter(|(mentioned, _)| mentioned == term).nth(earlier);
        found.map_or_else(|| self.span.clone(), |(_, range)| self.span.source.span(range.clone()))
    }

    /// The places of the terms that could have become `instance`.
    pub fn origins<'a>(&'a self, instance: &'a Term) -> impl Iterator<Item = Span> + 'a {
        self.mentions
            .iter()
            .filter(move |(term, _)| term.key() == instance.key() && term.without_arithmetic().unifies_with(instance))
            .map(|(_, range)| self.span.source.span(range.clone()))
    }

    /// A term of this sentence, for a message.
    pub fn show(&self, term: &Term) -> String {
        term.printed(Notation::AgentSpeak).with_names(&self.names).to_string()
    }

    /// The same for a program's file.
    pub fn written(&self, term: &Term) -> String {
        term.printed(Notation::Source).with_names(&self.names).to_string()
    }
}

/// A term that is a sentence by itself: a belief, a goal, a clause.
#[derive(Clone, Debug)]
pub(crate) struct Sentence {
    pub term: Term,
    pub scope: Scope,
}
