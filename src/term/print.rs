//! Terms as text.

use std::fmt::{self, Write};
use std::sync::LazyLock;

use super::operators::{AGENTSPEAK, ISO, Operators, PROLOG};
use super::{Symbol, Term, sym};

/// A notation to print in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// For results: `at(agent,1)`. A capitalised atom needs no quotes, since variables print as `_0`.
    Result,
    /// AgentSpeak source that parses back to the term: `at(agent, X)`.
    AgentSpeak,
    /// ISO Prolog for people to read.
    Prolog,
}

/// A term, ready to display in a notation.
#[derive(Clone, Copy)]
pub(crate) struct Printed<'a> {
    term: &'a Term,
    notation: Notation,
    names: &'a [Symbol],
    priority: u16,
}

/// Triggers and plan steps print with their signs, as in `+!at(1)`.
static WITH_SIGNS: LazyLock<Operators> = LazyLock::new(|| AGENTSPEAK.clone().with(&[(200, "fy", "! !! ? ?? -+")]));

impl Term {
    pub(crate) fn printed(&self, notation: Notation) -> Printed<'_> {
        Printed { term: self, notation, names: &[], priority: 1200 }
    }

    /// What `.print` shows: a string without its quotes, and any other term as usual.
    pub(crate) fn plain_text(&self) -> String {
        if let Self::Str(text) = self { text.to_string() } else { self.to_string() }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printed(Notation::Result).fmt(f)
    }
}

impl<'a> Printed<'a> {
    /// Names the variables, by their numbers.
    pub fn with_names(self, names: &'a [Symbol]) -> Self {
        Self { names, ..self }
    }

    /// Brackets the term if its operator is looser than `priority`.
    pub fn within(self, priority: u16) -> Self {
        Self { priority, ..self }
    }

    fn part(self, term: &'a Term, priority: u16) -> Self {
        Self { term, priority, ..self }
    }

    fn is_prolog(self) -> bool {
        self.notation == Notation::Prolog
    }

    fn is_operator(self, name: Symbol) -> bool {
        let table = if self.is_prolog() { &*PROLOG } else { &*WITH_SIGNS };
        table.prefix(name).or(table.infix(name)).is_some()
    }

    fn name(self, name: Symbol, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = name.name();
        let is_word = |word: &str| word.starts_with(starts_atom) && word.chars().all(continues_name);
        let bare = match self.notation {
            _ if name == sym::NIL => true,
            Notation::Prolog => is_word(text) || name == sym::ACHIEVE || is_symbolic(text),
            Notation::Result if text.starts_with(char::is_alphanumeric) && text.chars().all(continues_name) => {
                !text.chars().all(|c| c.is_ascii_digit())
            }
            Notation::AgentSpeak if self.is_operator(name) => false,
            _ => text.strip_prefix('.').unwrap_or(text).split('.').all(is_word),
        };
        if bare { f.write_str(text) } else { self.quoted(text, '\'', f) }
    }

    fn quoted(self, text: &str, quote: char, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char(quote)?;
        for c in text.chars() {
            match c {
                '\n' => f.write_str("\\n")?,
                '\t' => f.write_str("\\t")?,
                '\r' => f.write_str("\\r")?,
                _ if c == quote || c == '\\' => write!(f, "\\{c}")?,
                _ if c.is_control() && !self.is_prolog() => write!(f, "\\u{:04x}", c as u32)?,
                _ if c.is_control() => write!(f, "\\x{:x}\\", c as u32)?,
                _ => f.write_char(c)?,
            }
        }
        f.write_char(quote)
    }

    fn sequence(self, items: impl Iterator<Item = &'a Term>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spaced = matches!(self.notation, Notation::AgentSpeak | Notation::Prolog);
        for (position, item) in items.enumerate() {
            if position > 0 {
                f.write_str(if spaced { ", " } else { "," })?;
            }
            fmt::Display::fmt(&self.part(item, if self.is_prolog() { 999 } else { 1200 }), f)?;
        }
        Ok(())
    }

    fn list(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = self.term.items();
        f.write_char('[')?;
        self.sequence(&mut items, f)?;
        if *items.rest != Term::NIL {
            // In AgentSpeak `|` is also "or", so a list's items are printed within it.
            write!(f, "|{}", self.part(items.rest, 999))?;
        }
        f.write_char(']')
    }

    fn bracketed(self, priority: u16, inside: fmt::Arguments<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if priority > self.priority { write!(f, "({inside})") } else { f.write_fmt(inside) }
    }

    fn compound(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (functor, args) = self.term.view();
        let table = if self.is_prolog() { &*ISO } else { &*WITH_SIGNS };
        match (functor, args) {
            (sym::CONS, [_, _]) => return self.list(f),
            // What one agent of several believes.
            (sym::COLON, [agent @ Term::Atom(_), belief]) if self.notation == Notation::Result => {
                return write!(f, "{}:{}", self.part(agent, 0), self.part(belief, 200));
            }
            (sym::ANNOTATED, [literal, notes]) if !self.is_prolog() => {
                return write!(f, "{}{}", self.part(literal, 100), self.part(notes, 0));
            }
            (_, [left, right]) if let Some(operator) = table.infix(functor) => {
                let tight = self.notation == Notation::Result
                    && operator.priority < 700
                    && !functor.name().starts_with(char::is_alphabetic)
                    && !starts_with_sign(right);
                let (before, after) = match functor {
                    sym::COMMA => ("", " "),
                    _ if tight => ("", ""),
                    _ => (" ", " "),
                };
                let (left, right) = (self.part(left, operator.left), self.part(right, operator.right));
                let priority = if functor == sym::OR { 1201 } else { operator.priority };
                return self.bracketed(priority, format_args!("{left}{before}{functor}{after}{right}"), f);
            }
            (_, [operand]) if let Some(operator) = table.prefix(functor) => {
                let space = if operator.priority > 200 { " " } else { "" };
                // `-(1)` is not the number `-1`, and Prolog would read `+-a` as one sign.
                let is_number = operand.as_f64().is_some() || operand.big_digits().is_some();
                let ambiguous = is_number || self.is_prolog() || operand.view().0 == sym::PLUS;
                let operand = self.part(operand, operator.right);
                if space.is_empty() && ambiguous {
                    return write!(f, "{functor}({})", operand.within(999));
                }
                return self.bracketed(operator.priority, format_args!("{functor}{space}{operand}"), f);
            }
            _ => {}
        }
        if functor == sym::NIL { self.quoted("[]", '\'', f) } else { self.name(functor, f) }?;
        f.write_char('(')?;
        self.sequence(args.iter(), f)?;
        f.write_char(')')
    }
}

impl fmt::Display for Printed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.term {
            Term::Var(var) => match self.names.get(*var as usize) {
                Some(name) => f.write_str(name.name()),
                None => write!(f, "_{var}"),
            },
            Term::Int(value) => write!(f, "{value}"),
            Term::Float(value) => {
                let text = format!("{:?}", value.get());
                // Prolog wants a fraction before an exponent.
                f.write_str(&if text.contains('.') { text } else { text.replace('e', ".0e") })
            }
            Term::Atom(name)
                if self.notation == Notation::Prolog && self.priority != 999 && self.is_operator(*name) =>
            {
                f.write_char('(')?;
                self.name(*name, f)?;
                f.write_char(')')
            }
            Term::Atom(name) => self.name(*name, f),
            Term::Str(text) => self.quoted(text, '"', f),
            _ if let Some(digits) = self.term.big_digits() => f.write_str(digits),
            Term::Compound(_) => self.term.descend(|| self.compound(f)),
        }
    }
}

fn starts_with_sign(term: &Term) -> bool {
    match term.view() {
        (sym::MINUS | sym::PLUS, [_]) => true,
        (functor, [left, _]) if AGENTSPEAK.infix(functor).is_some() => term.descend(|| starts_with_sign(left)),
        _ if let Some(digits) = term.big_digits() => digits.starts_with('-'),
        _ => term.as_f64().is_some_and(|value| value < 0.0),
    }
}

/// A letter that is not a capital, in any script.
pub(crate) fn starts_atom(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

pub(crate) fn continues_name(c: char) -> bool {
    c == '_' || c.is_ascii_alphanumeric() || !c.is_ascii() && unicode_ident::is_xid_continue(c)
}

/// A character of a Prolog atom such as `=..`.
pub(crate) fn is_symbol_char(c: char) -> bool {
    r"+-*/\^<>=~:.?@#&$".contains(c)
}

fn is_symbolic(text: &str) -> bool {
    !text.is_empty() && text != "." && !text.contains("/*") && text.chars().all(is_symbol_char)
}
