//! The cursor over tokens that every language's parser drives.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Scope;
use super::lexer::{self, Family, Kind, Token};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::term::operators::{AGENTSPEAK, Operators, PROLOG};
use crate::term::{Symbol, Term};

const MAX_NESTING: usize = 10_000;
const MAX_ERRORS: usize = 50;

pub(crate) type Parsed<T> = std::result::Result<T, Diagnostic>;

pub(crate) struct Parser<'a> {
    pub source: &'a Source,
    pub family: Family,
    /// True if Jason's own forms of terms are allowed.
    pub jason: bool,
    pub operators: Cow<'static, Operators>,
    /// The next token.
    pub token: Token,
    /// Where the last token ended.
    pub end: usize,
    /// Where the sentence in hand began.
    start: usize,
    nesting: usize,
    numbers: FxHashMap<&'a str, u32>,
    names: Vec<Symbol>,
    mentions: Vec<(Term, Range<usize>)>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, family: Family) -> Self {
        let token = lexer::token(source.text(), 0, family);
        Self {
            source,
            family,
            jason: false,
            operators: Cow::Borrowed(if family == Family::Prolog { &*PROLOG } else { &*AGENTSPEAK }),
            start: token.range.start,
            token,
            end: 0,
            nesting: 0,
            numbers: FxHashMap::default(),
            names: Vec::new(),
            mentions: Vec::new(),
        }
    }

    /// Calls `sentence` until the text ends. After an error it goes on from the next full stop,
    /// so that one pass finds all the errors.
    pub fn sentences(&mut self, mut sentence: impl FnMut(&mut Self) -> Parsed<()>) -> Result<()> {
        let mut errors = Vec::new();
        while self.token.kind != Kind::End && errors.len() < MAX_ERRORS {
            let start = self.token.range.start;
            if let Err(error) = sentence(self) {
                errors.push(error);
                self.recover(start);
                self.scope();
            }
        }
        Error::unless_empty(errors)
    }

    fn recover(&mut self, sentence_start: usize) {
        let moved = |parser: &Self| parser.token.range.start > sentence_start;
        let text = self.source.text();
        // A token at the left margin most likely starts the next sentence.
        let at_margin = |parser: &Self| text[..parser.token.range.start].ends_with('\n') && !parser.at("<-");
        if moved(self) && text[..self.end].ends_with('.') {
            return;
        }
        while self.token.kind != Kind::End && !(moved(self) && at_margin(self)) && !self.eat(".") {
            self.advance();
        }
    }

    /// Parses the whole text as one term, which may end in a full stop.
    pub fn sole_term(&mut self) -> Parsed<super::Sentence> {
        let term = self.term()?;
        self.eat(".");
        if self.token.kind != Kind::End {
            return Err(self.expected("an operator or the end"));
        }
        Ok(super::Sentence { term, scope: self.scope() })
    }

    /// Ends the sentence in hand, and starts the next with no variables.
    pub fn scope(&mut self) -> Scope {
        let span = self.source.span(self.start.min(self.end)..self.end);
        self.start = self.token.range.start;
        self.nesting = 0;
        self.numbers.clear();
        Scope { span, names: std::mem::take(&mut self.names), mentions: std::mem::take(&mut self.mentions) }
    }

    /// Takes the full stop, and ends the sentence.
    pub fn full_stop(&mut self) -> Parsed<Scope> {
        if self.eat(".") {
            return Ok(self.scope());
        }
        let on_new_line = self.source.text()[self.end..self.token.range.start].contains('\n');
        if self.token.kind == Kind::End || on_new_line && !matches!(self.token.kind, Kind::Bad(..)) {
            let gap = self.source.span(self.end..self.end);
            return Err(Diagnostic::error("expected `.` here").at(gap).help("end each sentence with `.`"));
        }
        Err(self.expected("`.`"))
    }

    pub fn text_of(&self, token: &Token) -> &'a str {
        &self.source.text()[token.range.clone()]
    }

    /// The next token's text.
    pub fn text(&self) -> &'a str {
        self.text_of(&self.token)
    }

    /// The token after `token`.
    pub fn after(&self, token: &Token) -> Token {
        lexer::token(self.source.text(), token.range.end, self.family)
    }

    pub fn advance(&mut self) -> Token {
        self.end = self.token.range.end;
        let next = self.after(&self.token);
        std::mem::replace(&mut self.token, next)
    }

    /// True if the next token is this sign or word.
    pub fn at(&self, text: &str) -> bool {
        self.text() == text
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    /// Takes `word` only where it is a keyword, that is, where a name follows it.
    pub fn eat_keyword(&mut self, word: &str) -> bool {
        self.at(word) && matches!(self.after(&self.token).kind, Kind::Name | Kind::Quoted(_)) && self.eat(word)
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The error for a next token that is not `wanted`.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let here = self.source.span(self.token.range.clone());
        let found = match self.token.kind {
            Kind::Bad(what, fix) => return Diagnostic::error(what).at(here).help(fix),
            Kind::End => {
                let end = self.source.span(self.end..self.end);
                return Diagnostic::error(format!("expected {wanted}, but the text ends")).at(end);
            }
            _ => self.text().chars().take(40).collect::<String>(),
        };
        let error = Diagnostic::error(format!("expected {wanted}, found `{found}`")).at(here);
        match (self.family, found.as_str()) {
            (Family::AgentSpeak, ",") => error.help("join conditions with `&`, and the steps of a plan with `;`"),
            (Family::AgentSpeak, "and") => error.help("write `&`"),
            (Family::AgentSpeak, "or") => error.help("write `|`"),
            (Family::AgentSpeak, "!") if self.text_of(&self.after(&self.token)) == "=" => error.help(r"write `\==`"),
            (Family::AgentSpeak, "!") if self.source.text()[..self.end].ends_with("\n+") => {
                error.help("if a new plan starts here, end the one before with `.`")
            }
            (Family::AgentSpeak, ":-") => error.help("a plan's body follows `<-`"),
            (Family::AgentSpeak, "{" | "::" | "|&|" | "|||" | "^" | "<:") if !self.jason => {
                error.help("only Jason's dialect has this form: an `.asl` file with no `// semantics:` line")
            }
            (Family::Prolog, "<-") => error.help("a clause's body follows `:-`"),
            _ => error,
        }
    }

    /// From `start` to the end of the last token.
    pub fn span_from(&self, start: usize) -> Span {
        self.source.span(start..self.end.max(start))
    }

    /// Records that `term` stands from `start` to the end of the last token.
    pub fn mention(&mut self, term: Term, start: usize) -> Term {
        self.mentions.push((term.clone(), start..self.end));
        term
    }

    /// The sentence's variable of this name.
    pub fn variable(&mut self, name: &'a str) -> Term {
        let next = self.names.len() as u32;
        let number = if name == "_" { next } else { *self.numbers.entry(name).or_insert(next) };
        if number == next {
            self.names.push(Symbol::new(name));
        }
        Term::Var(number)
    }

    /// Runs a parser that may call itself, within the nesting limit.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let here = self.source.span(self.token.range.clone());
            let message = format!("this is past the nesting limit of {MAX_NESTING} levels");
            return Err(Diagnostic::error(message).at(here).help("use a list, or name the inner parts"));
        }
        self.nesting += 1;
        let parsed = crate::base::with_stack(|| parse(self));
        self.nesting -= 1;
        parsed
    }

    /// One or more items with `separator` between them.
    pub fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
