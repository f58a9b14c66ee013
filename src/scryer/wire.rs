//! Reads the operator-free terms that Scryer writes.

use rustc_hash::FxHashMap;

use crate::syntax::lexer::{self, Family, Kind};
use crate::term::{Args, Symbol, Term, sym};

/// The numbers that a term may have, and an agent has not.
#[derive(Default)]
pub(super) struct Numbers {
    pub float_or_big: bool,
    /// Scryer writes a rational number as it does the compound `rdiv(1, 3)`.
    pub rational: bool,
}

pub(super) fn read(text: &str) -> Option<(Term, Numbers)> {
    let mut reader = Reader { rest: text, variables: FxHashMap::default(), numbers: Numbers::default() };
    let term = reader.term().filter(|_| reader.rest.is_empty())?;
    Some((term, reader.numbers))
}

struct Reader<'a> {
    rest: &'a str,
    variables: FxHashMap<&'a str, u32>,
    numbers: Numbers,
}

impl Reader<'_> {
    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn term(&mut self) -> Option<Term> {
        let name = if self.eat("'.'") {
            sym::CONS
        } else if self.rest.starts_with('\'') {
            let token = lexer::token(self.rest, 0, Family::Prolog);
            let Kind::Quoted(name) = token.kind else { return None };
            self.rest = &self.rest[token.range.end..];
            name
        } else {
            let end = self.rest.bytes().position(|byte| matches!(byte, b'(' | b')' | b',')).unwrap_or(self.rest.len());
            let word;
            (word, self.rest) = self.rest.split_at(end);
            match word.as_bytes() {
                [] => return None,
                [b'_', ..] => {
                    let next = self.variables.len() as u32;
                    return Some(Term::Var(*self.variables.entry(word).or_insert(next)));
                }
                [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => {
                    if let Ok(whole) = word.parse() {
                        return Some(Term::Int(whole));
                    }
                    self.numbers.float_or_big = true;
                    let is_whole = word.bytes().skip(1).all(|byte| byte.is_ascii_digit());
                    return if is_whole { Some(Term::integer(word)) } else { word.parse().map(Term::float).ok() };
                }
                _ => Symbol::new(word),
            }
        };
        let mut args = Args::new();
        if self.eat("(") {
            while args.is_empty() || self.eat(",") {
                args.push(crate::base::with_stack(|| self.term())?);
            }
            self.eat(")").then_some(())?;
        }
        let is_whole = |term: &Term| matches!(term, Term::Int(_)) || term.big_digits().is_some();
        self.numbers.rational |= name == sym::RDIV && args.len() == 2 && args.iter().all(is_whole);
        Some(match (name, &args[..]) {
            (sym::STRING, [Term::Atom(text)]) => Term::string(text.name()),
            (sym::FLOAT, [Term::Atom(text)]) if matches!(text.name(), "inf" | "-inf" | "NaN") => {
                Term::number(text.name().parse().ok()?)
            }
            _ => Term::from_args(name, args),
        })
    }
}
