//! The files of a theory and the libraries that they use, as one text for Scryer.

use std::fmt::Write;
use std::ops::Range;

use indexmap::IndexMap;

use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::base::source::{Source, Span};
use crate::syntax::lexer::{self, Family, Kind, Token};
use crate::term::{Key, Symbol};

macro_rules! libraries {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../../prelude/", $name, ".pl")))),*] };
}

const LIBRARIES: [(&str, &str); 4] =
    libraries!("situation_calculus" "fluent_calculus" "event_calculus" "possible_worlds");

/// `!` stays the cut, so an event is written `+(!(goal))`.
const SIGNS: &str = ":- op(200, fy, ~).\n";

/// A clause or a directive, as far as its tokens tell. Only Scryer knows the operators of its libraries.
struct Sentence {
    source: Source,
    tokens: Vec<Token>,
}

#[derive(Default)]
pub(super) struct Text {
    /// In the order of loading, without the directives that are obeyed here.
    sentences: Vec<Sentence>,
    libraries: Vec<&'static str>,
}

impl Sentence {
    fn range(&self) -> Range<usize> {
        self.tokens[0].range.start..self.tokens[self.tokens.len() - 1].range.end
    }

    fn words(&self) -> Vec<&str> {
        self.tokens.iter().map(|token| &self.source.text()[token.range.clone()]).collect()
    }

    /// The predicate of a clause whose head is written `name(…)` or `name`.
    fn key(&self) -> Option<Key> {
        let words = self.words();
        let name = match self.tokens[0].kind {
            Kind::Name => Symbol::new(words[0]),
            Kind::Quoted(name) => name,
            _ => return None,
        };
        let (mut depth, mut arity) = (0, 0);
        for &word in &words[1..] {
            match (word, depth) {
                ("." | ":-", 0) => return Some(Key::new(name, arity)),
                ("-->", 0) => return Some(Key::new(name, arity + 2)),
                ("(", 0) => (depth, arity) = (1, 1),
                (_, 0) => return None,
                ("(" | "[" | "{", _) => depth += 1,
                (")" | "]" | "}", _) => depth -= 1,
                (",", 1) => arity += 1,
                _ => {}
            }
        }
        None
    }
}

impl Text {
    pub fn add(&mut self, source: &Source) -> Result<(), Diagnostic> {
        let (mut tokens, mut at) = (Vec::new(), 0);
        loop {
            let token = lexer::token(source.text(), at, Family::Prolog);
            at = token.range.end;
            let is_stop = &source.text()[token.range.clone()] == "." && !source.text()[at..].starts_with('(');
            match (&token.kind, tokens.last()) {
                (Kind::End, None) => return Ok(()),
                (Kind::End, Some(Token { range, .. })) => {
                    return Err(Diagnostic::error("expected `.` here")
                        .at(source.span(range.end..range.end))
                        .help("end each clause with `.`"));
                }
                (Kind::Bad(what, fix), _) => {
                    return Err(Diagnostic::error(*what).at(source.span(token.range)).help(*fix));
                }
                _ => tokens.push(token),
            }
            if is_stop {
                self.add_sentence(Sentence { source: source.clone(), tokens: std::mem::take(&mut tokens) })?;
            }
        }
    }

    fn add_sentence(&mut self, sentence: Sentence) -> Result<(), Diagnostic> {
        match sentence.words()[..] {
            [":-", "use_module", "(", "library", "(", wanted, ")", ")", "."] => {
                if let Some((name, text)) = LIBRARIES.into_iter().find(|(name, _)| *name == wanted) {
                    if self.libraries.contains(&name) {
                        return Ok(());
                    }
                    if let Some(other) =
                        self.libraries.iter().find(|other| other.ends_with("calculus") && name.ends_with("calculus"))
                    {
                        let error = Diagnostic::error(format!("this theory already uses `{other}`"));
                        return Err(error
                            .at(sentence.source.span(sentence.range()))
                            .help("a theory is in one calculus"));
                    }
                    self.libraries.push(name);
                    return self.add(&Source::new(format!("prelude/{name}.pl"), text));
                }
                if let Some(name) = near_miss(wanted, LIBRARIES.map(|(name, _)| name)) {
                    let error = Diagnostic::error(format!("there is no library `{wanted}`"));
                    return Err(error
                        .at(sentence.source.span(sentence.range()))
                        .help(format!("did you mean `{name}`?")));
                }
            }
            // All the files are one module, and any predicate may be spread over them.
            [":-", "module" | "discontiguous" | "multifile", ..] => return Ok(()),
            _ => {}
        }
        self.sentences.push(sentence);
        Ok(())
    }

    pub fn defines(&self, key: Key) -> bool {
        self.sentences.iter().any(|sentence| sentence.key() == Some(key))
    }

    /// The text of the first `count` sentences. Scryer would drop the earlier clauses of a predicate whose clauses
    /// stand apart, so the later ones move up to them; the directives keep their order, and come first.
    pub fn program(&self, count: usize) -> String {
        let mut groups: IndexMap<Option<Key>, String> = IndexMap::from([(None, String::new())]);
        for sentence in self.sentences.iter().take(count) {
            let text = &sentence.source.text()[sentence.range()];
            let _ = match sentence.words()[..] {
                // Scryer has no prefix operator `dynamic`.
                [":-", "dynamic", next, ..] if next != "(" => {
                    let indicators = &sentence.source.text()[sentence.tokens[2].range.start..sentence.range().end - 1];
                    writeln!(groups[0], ":- dynamic([{indicators}]).")
                }
                _ => writeln!(groups.entry(sentence.key()).or_default(), "{text}"),
            };
        }
        [SIGNS.to_string()].into_iter().chain(groups.into_values()).collect()
    }

    pub fn len(&self) -> usize {
        self.sentences.len()
    }

    pub fn place(&self, sentence: usize) -> Span {
        let sentence = &self.sentences[sentence];
        sentence.source.span(sentence.range())
    }
}
