//! Reads a `.pl` file: the lexer finds where each sentence ends, and Scryer parses it.

use super::NoHooks;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::scryer::{MAX_ARITY, Machine, Wanted, escaped, too_wide};
use crate::syntax::lexer::{self, Family, Kind};
use crate::term::Term;

/// A clause or a directive.
#[derive(Clone)]
pub(super) struct Sentence {
    pub term: Term,
    pub place: Span,
}

pub(super) struct Reader {
    machine: Machine<NoHooks>,
    /// Scryer's operators before any was declared.
    operators: Term,
    /// The flag `double_quotes`.
    pub quotes: Term,
}

impl Reader {
    pub fn new() -> Result<Self> {
        let machine = Machine::new(include_str!("reader.pl"), NoHooks);
        let mut reader = Self { machine, operators: Term::NIL, quotes: Term::atom("chars") };
        // The check would make a walk along a list take quadratic time.
        reader.obey(&Term::compound("$occurs_check", [Term::FALSE]))?;
        reader.operators = reader.value("$operators", [])?.unwrap_or(Term::NIL);
        Ok(reader)
    }

    /// The last argument of the first solution of a goal that lacks it.
    pub fn value<const N: usize>(&mut self, name: &str, args: [Term; N]) -> Result<Option<Term>> {
        let last = Term::Var(args.iter().map(Term::var_bound).max().unwrap_or(0));
        self.machine.solve_for_syntax(&last, &Term::compound(name, args.into_iter().chain([last.clone()])))
    }

    pub fn obey(&mut self, directive: &Term) -> Result<()> {
        self.machine.solve(&Term::NIL, directive, Wanted::First).map(drop)
    }

    /// The first sentence at or after `at`, which moves past it.
    pub fn next(&mut self, source: &Source, at: &mut usize) -> Result<Option<Sentence>> {
        let Some((text, place)) = next_text(source, at)? else { return Ok(None) };
        match self.value("$sentence", [Term::string(text), self.quotes.clone()]) {
            Ok(Some(term)) => Ok(Some(Sentence { term, place })),
            Ok(None) | Err(Error::Fault { .. }) => Err(Diagnostic::error("this is not Prolog syntax")
                .at(place)
                .help("check its brackets, commas and full stop, and that each operator is declared")
                .into()),
            Err(error) => Err(error),
        }
    }

    /// A machine takes long to build, so this one goes on to run the theory.
    pub fn into_machine(mut self) -> Result<Machine<NoHooks>> {
        self.obey(&Term::compound("$restore", [self.operators.clone()]))?;
        Ok(self.machine)
    }
}

/// The next sentence in a form that Scryer reads rightly, and its place.
fn next_text(source: &Source, at: &mut usize) -> Result<Option<(String, Span)>, Diagnostic> {
    let (whole, mut text, mut start) = (source.text(), String::new(), None);
    // For each open bracket, the name that it follows, if any, and its commas so far.
    let (mut open, mut name) = (Vec::<(Option<Span>, usize)>::new(), None);
    loop {
        let token = lexer::token(whole, *at, Family::Prolog);
        let (word, place) = (&whole[token.range.clone()], source.span(token.range.clone()));
        match token.kind {
            Kind::End if start.is_none() => return Ok(None),
            Kind::End => {
                let error = Diagnostic::error("expected `.` here").at(source.span(*at..*at));
                return Err(error.help("end each clause with `.`"));
            }
            Kind::Bad(what, fix) => return Err(Diagnostic::error(what).at(place).help(fix)),
            _ => text.push_str(if token.glued { "" } else { " " }),
        }
        let start = *start.get_or_insert(token.range.start);
        *at = token.range.end;
        if word.starts_with(['\'', '"']) || word.starts_with("0'") {
            let word = word.replace("\r\n", "\n");
            word.chars().for_each(|c| if c.is_ascii() { text.push(c) } else { text.push_str(&escaped(c)) });
        } else {
            text.push_str(word);
        }
        match (word, open.last_mut()) {
            (".", _) if !whole[*at..].starts_with('(') => return Ok(Some((bracketed(text), source.span(start..*at)))),
            ("(" | "[" | "{", _) => open.push((name.filter(|_| word == "(" && token.glued), 0)),
            (")" | "]" | "}", _) => _ = open.pop(),
            (",", Some((Some(name), commas))) if *commas + 1 == MAX_ARITY => {
                return Err(too_wide(name.text()).at(name.clone()));
            }
            (",", Some((_, commas))) => *commas += 1,
            _ => {}
        }
        name = (!matches!(word, "(" | "[" | "{" | "," | "|")).then_some(place);
    }
}

/// Scryer lacks the prefix operators of `:- dynamic a/1, b/2.` and its like.
fn bracketed(sentence: String) -> String {
    let directive = sentence.trim_start().strip_prefix(":-").unwrap_or_default().trim_start();
    match directive.split_once(' ') {
        Some((name @ ("dynamic" | "discontiguous" | "multifile" | "initialization" | "meta_predicate"), rest)) => {
            format!(":- {name}(({})).\n", &rest[..rest.len() - 1])
        }
        _ => sentence + "\n",
    }
}
