//! Reads the operator-free terms that Scryer writes.

use rustc_hash::FxHashMap;

use crate::syntax::lexer::{self, Family, Kind};
use crate::term::{Args, Symbol, Term, sym};

pub(super) fn read(text: &str) -> Option<Term> {
    let mut reader = Reader { rest: text, variables: FxHashMap::default() };
    reader.term().filter(|_| reader.rest.is_empty())
}

struct Reader<'a> {
    rest: &'a str,
    variables: FxHashMap<&'a str, u32>,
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
                    return word.parse().map(Term::Int).or_else(|_| word.parse().map(Term::number)).ok();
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
        Some(match (name, &args[..]) {
            (sym::STRING, [Term::Atom(text)]) => Term::string(text.name()),
            _ => Term::from_args(name, args),
        })
    }
}
