//! Parses the sentences that can be read in only one way. To have Scryer parse one takes longer than to load it.

use rustc_hash::FxHashMap;

use crate::syntax::lexer::{Kind, Token};
use crate::term::{Symbol, Term, sym};

/// What is nested deeper is left to Scryer.
const MAX_DEPTH: usize = 100;

/// The priority and the kind, such as `xfy`, of each operator with a name.
pub(super) type Operators = FxHashMap<Symbol, Vec<(i64, &'static str)>>;

/// The term of a sentence's tokens, without the full stop. `None` if it is wrong, or has anything doubtful: an
/// operator as an operand, a postfix operator, a sign apart from its number, an escape, braces or double quotes.
pub(super) fn parse(text: &str, tokens: &[Token], operators: &Operators) -> Option<Term> {
    let mut parser = Parser { text, tokens, operators, variables: Vec::new() };
    parser.term(1200, 0).filter(|_| parser.tokens.is_empty())
}

struct Parser<'a> {
    text: &'a str,
    tokens: &'a [Token],
    operators: &'a Operators,
    variables: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    fn word(&self) -> &'a str {
        self.tokens.first().map_or("", |token| &self.text[token.range.clone()])
    }

    fn eat(&mut self, word: &str) -> bool {
        (self.word() == word).then(|| self.tokens = &self.tokens[1..]).is_some()
    }

    fn is_glued(&self) -> bool {
        self.tokens.first().is_some_and(|token| token.glued)
    }

    fn operator(&self, name: Symbol, fits: impl Fn(&str) -> bool) -> Option<(i64, &'static str)> {
        self.operators.get(&name)?.iter().copied().find(|(_, kind)| fits(kind))
    }

    fn term(&mut self, most: i64, depth: usize) -> Option<Term> {
        let (mut left, mut level) = self.operand(most, (depth < MAX_DEPTH).then_some(depth + 1)?)?;
        while !matches!(self.word(), "" | ")" | "]" | "|") {
            let name = Symbol::new(self.word());
            let (priority, kind) = self.operator(name, |kind| kind.len() == 3)?;
            if priority > most {
                break;
            }
            let room = |side: usize| priority - i64::from(kind.as_bytes()[side] == b'x');
            // In `a xfy b yfx c`, either operator may be the outer one.
            let is_rival = |&(other, kind): &(i64, &str)| other == priority && kind == "xfy";
            let is_doubtful = kind == "yfx" && self.operators.values().flatten().any(is_rival);
            (level <= room(0) && !is_doubtful).then_some(())?;
            self.tokens = &self.tokens[1..];
            let right = self.term(room(2), depth + 1)?;
            (left, level) = (Term::compound(name, [left, right]), priority);
        }
        Some(left)
    }

    /// With its priority.
    fn operand(&mut self, most: i64, depth: usize) -> Option<(Term, i64)> {
        let (word, token) = (self.word(), self.tokens.split_off_first()?);
        let name = match (&token.kind, word) {
            _ if !word.is_ascii() => return None,
            (Kind::Variable, _) => {
                let known = self.variables.iter().position(|other| *other == word && word != "_");
                let number = known.unwrap_or(self.variables.len());
                self.variables.extend(known.is_none().then_some(word));
                return Some((Term::Var(number as u32), 0));
            }
            (Kind::Constant(number), _) => return is_decimal(word).then(|| (number.clone(), 0)),
            (_, "-") if self.word().starts_with(|c: char| c.is_ascii_digit()) => {
                let negative = format!("-{}", self.word()).parse().ok().filter(|_| self.is_glued())?;
                self.tokens = &self.tokens[1..];
                return Some((Term::Int(negative), 0));
            }
            (_, "(") => return self.term(1200, depth).filter(|_| self.eat(")")).map(|inner| (inner, 0)),
            (_, "[") if self.eat("]") => return Some((Term::NIL, 0)),
            (_, "[") => {
                let items = self.arguments(depth)?;
                let tail = if self.eat("|") { self.term(999, depth)? } else { Term::NIL };
                return self.eat("]").then(|| (Term::list_onto(items, tail), 0));
            }
            (_, ")" | "]" | "{" | "}" | "," | "|" | ".") => return None,
            (Kind::Quoted(name), _) if !word.contains(|c: char| "\\$".contains(c) || c.is_control()) => *name,
            (Kind::Name | Kind::Sign, _) => Symbol::new(word),
            _ => return None,
        };
        if self.is_glued() && self.eat("(") {
            let args = self.arguments(depth)?;
            return self.eat(")").then(|| (Term::compound(name, args), 0));
        }
        if !self.operators.contains_key(&name) {
            return Some((Term::Atom(name), 0));
        }
        let (priority, kind) = self.operator(name, |kind| kind.starts_with('f')).filter(|it| it.0 <= most)?;
        (name != sym::MINUS && name != sym::PLUS).then_some(())?;
        // The same doubt arises in `fy a yfx b`.
        let inner = self.term(priority - 1, depth)?;
        let next = self.operator(Symbol::new(self.word()), |kind| kind.len() == 3);
        (kind == "fx" || next.is_none_or(|(other, _)| other != priority)).then_some(())?;
        Some((Term::compound(name, [inner]), priority))
    }

    fn arguments(&mut self, depth: usize) -> Option<Vec<Term>> {
        let mut found = vec![self.term(999, depth)?];
        while self.eat(",") {
            found.push(self.term(999, depth)?);
        }
        Some(found)
    }
}

fn is_decimal(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
}
