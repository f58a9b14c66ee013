//! Terms as text that reads back.

use std::fmt::{self, Write};
use std::sync::LazyLock;

use parking_lot::RwLock;
use rustc_hash::FxHashSet;

use super::operators::{AGENTSPEAK, CONDITIONS, ISO, Operators, PROLOG, WITH_SIGNS};
use super::{Symbol, Term, sym};

/// A notation to print in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// For results: `at(agent,1)`.
    Result,
    /// For messages about a program: `+!at(agent, X)`.
    AgentSpeak,
    /// For a program's file, where a sign is no operator, and `math.abs` is Jason's unless it is quoted.
    Source,
    /// ISO Prolog for people to read.
    Prolog,
    /// The same with the operators `&` and `<=`.
    Directive,
    /// The same for any Prolog: in ASCII, and with no operator on which they differ.
    Portable,
}

/// A term, ready to display in a notation.
#[derive(Clone, Copy)]
pub(crate) struct Printed<'a> {
    term: &'a Term,
    notation: Notation,
    names: &'a [Symbol],
    priority: u16,
    is_operand: bool,
}

/// The words that SWI-Prolog or Scryer takes for operators, and ISO does not.
const FOREIGN_OPERATORS: &str = "as divmod initialization meta_predicate module_transparent multifile \
    non_counted_backtracking public rdiv table tdiv thread_initialization thread_local tnot volatile xor";

static BARE: LazyLock<RwLock<FxHashSet<Symbol>>> = LazyLock::new(RwLock::default);

/// Lets results spell a name without quotes, as a language without variables does: there a capital starts an atom.
pub(crate) fn spell_bare(name: Symbol) {
    BARE.write().insert(name);
}

impl Term {
    pub(crate) fn printed(&self, notation: Notation) -> Printed<'_> {
        Printed { term: self, notation, names: &[], priority: 1200, is_operand: false }
    }

    /// What `.print` shows: a string or a single word without quotes, and any other term as usual.
    pub(crate) fn plain_text(&self) -> String {
        match self {
            Self::Str(text) => text.to_string(),
            Self::Atom(name) if is_plain(name.name()) => name.to_string(),
            _ => self.to_string(),
        }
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

    /// Brackets the term as an operand that may be no looser than `priority`.
    pub fn within(self, priority: u16) -> Self {
        Self { priority, is_operand: true, ..self }
    }

    fn operand(self, term: &'a Term, priority: u16) -> Self {
        Self { term, ..self }.within(priority)
    }

    fn argument(self, term: &'a Term) -> Self {
        Self { term, priority: if self.is_prolog() { 999 } else { 1200 }, is_operand: false, ..self }
    }

    fn is_prolog(self) -> bool {
        matches!(self.notation, Notation::Prolog | Notation::Directive | Notation::Portable)
    }

    fn operators(self) -> &'static Operators {
        match self.notation {
            Notation::Result | Notation::AgentSpeak => &WITH_SIGNS,
            Notation::Source => &AGENTSPEAK,
            Notation::Prolog => &ISO,
            Notation::Directive | Notation::Portable => &CONDITIONS,
        }
    }

    /// True if the reader may take the name for an operator.
    fn is_operator(self, name: Symbol) -> bool {
        let table = if self.is_prolog() { &*PROLOG } else { &*WITH_SIGNS };
        let is_foreign = || is_symbolic(name.name()) || FOREIGN_OPERATORS.split(' ').any(|word| word == name.name());
        table.prefix(name).or(table.infix(name)).is_some() || self.notation == Notation::Portable && is_foreign()
    }

    fn name(self, name: Symbol, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = name.name();
        let is_word = |word: &str| word.starts_with(starts_atom) && word.chars().all(continues_name);
        let is_dotted = || text.strip_prefix('.').unwrap_or(text).split('.').all(is_word);
        let bare = match self.notation {
            _ if name == sym::NIL => true,
            Notation::Portable if !text.is_ascii() => false,
            _ if self.is_prolog() => is_word(text) || name == sym::ACHIEVE || is_symbolic(text),
            Notation::Result if name == sym::MOD || name == sym::DIV => !self.is_operand,
            _ if self.is_operator(name) => false,
            Notation::Source => is_word(text),
            Notation::Result => is_dotted() || is_plain(text) && BARE.read().contains(&name),
            _ => is_dotted(),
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
                _ if c.is_control() || !c.is_ascii() && self.notation == Notation::Portable => {
                    write!(f, "\\x{:x}\\", c as u32)?
                }
                _ => f.write_char(c)?,
            }
        }
        f.write_char(quote)
    }

    /// Arguments, or the items of a list.
    fn sequence(self, items: impl Iterator<Item = &'a Term>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, item) in items.enumerate() {
            if position > 0 {
                f.write_str(if self.notation == Notation::Result { "," } else { ", " })?;
            }
            fmt::Display::fmt(&self.argument(item), f)?;
        }
        Ok(())
    }

    fn list(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = self.term.items();
        f.write_char('[')?;
        self.sequence(&mut items, f)?;
        if *items.rest != Term::NIL {
            write!(f, "|{}", self.operand(items.rest, 999))?;
        }
        f.write_char(']')
    }

    fn bracketed(self, priority: u16, inside: fmt::Arguments<'_>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if priority > self.priority { write!(f, "({inside})") } else { f.write_fmt(inside) }
    }

    /// True if the term is printed with its name first, or is a variable, so that annotations can follow it.
    fn can_be_annotated(self, term: &Term) -> bool {
        let (functor, args) = term.view();
        let is_special = matches!(functor, sym::CONS | sym::NIL | sym::ANNOTATED | sym::BIG);
        matches!(term, Term::Var(_))
            || term.is_callable() && !is_special && (args.is_empty() || !self.is_operator(functor))
    }

    fn compound(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (functor, args) = self.term.view();
        match (functor, args) {
            // A colon is an operator only where it tells what one agent of several believes.
            (sym::COLON, [agent, _])
                if !self.is_prolog() && (self.notation != Notation::Result || !matches!(agent, Term::Atom(_))) => {}
            (sym::CONS, [_, _]) => return self.list(f),
            (sym::ANNOTATED, [literal, notes])
                if !self.is_prolog()
                    && self.can_be_annotated(literal)
                    && (*notes == Term::NIL || matches!(notes.view(), (sym::CONS, [_, _]))) =>
            {
                return write!(f, "{}{}", self.operand(literal, 0), self.operand(notes, 0));
            }
            (_, [left, right]) if let Some(operator) = self.operators().infix(functor) => {
                let (left, right) = (self.operand(left, operator.left), self.operand(right, operator.right));
                let is_tight = self.notation == Notation::Result
                    && operator.priority < 700
                    && !functor.name().starts_with(char::is_alphabetic)
                    && !starts_with_sign(right.term);
                let (before, after) = match functor {
                    sym::COMMA => ("", " "),
                    _ if is_tight => ("", ""),
                    _ => (" ", " "),
                };
                // In a list, `|` would start the tail.
                let priority = if functor == sym::OR { 1201 } else { operator.priority };
                return self.bracketed(priority, format_args!("{left}{before}{functor}{after}{right}"), f);
            }
            (_, [operand]) if let Some(operator) = self.operators().prefix(functor) => {
                let space = if operator.priority > 200 { " " } else { "" };
                // Prolog would read `+-a` as one sign.
                if space.is_empty() && self.is_prolog() {
                    return write!(f, "{functor}({})", self.argument(operand));
                }
                let first = first_part(operand, self.operators(), operator.right);
                // Before `<=(a)`, the prefix operator would be taken for an operand.
                let is_infix = self.operators().infix(first.view().0).is_some() && first.args().len() == 2;
                if self.is_prolog() && !is_infix && !first.args().is_empty() && PROLOG.infix(first.view().0).is_some() {
                    let operand = self.operand(operand, 1200);
                    return self.bracketed(operator.priority, format_args!("{functor} ({operand})"), f);
                }
                // `-(1)` is not the number `-1`, nor is `!(!a)` the step `!!a`.
                let runs_on = first.as_f64().is_some()
                    || first.big_digits().is_some()
                    || matches!(first.view(), (sym::PLUS, [_]))
                    || [functor, first.view().0].iter().all(|sign| sign.name().starts_with(['!', '?']));
                if space.is_empty() && runs_on {
                    return self.bracketed(operator.priority, format_args!("{functor}({})", self.argument(operand)), f);
                }
                let operand = self.operand(operand, operator.right);
                return self.bracketed(operator.priority, format_args!("{functor}{space}{operand}"), f);
            }
            _ => {}
        }
        if functor == sym::NIL { self.quoted("[]", '\'', f) } else { self.argument(self.term).name(functor, f) }?;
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
                if self.is_prolog() && (self.is_operand || self.priority > 999) && self.is_operator(*name) =>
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

/// The operand that a term starts with, where operators up to `priority` have no brackets.
fn first_part<'a>(mut term: &'a Term, operators: &Operators, priority: u16) -> &'a Term {
    while let (functor, [left, _]) = term.view()
        && operators.infix(functor).is_some_and(|operator| operator.priority <= priority)
    {
        term = left;
    }
    term
}

fn starts_with_sign(term: &Term) -> bool {
    let first = first_part(term, &WITH_SIGNS, 1200);
    matches!(first.view(), (sym::MINUS | sym::PLUS | sym::REPLACE, [_]))
        || first.big_digits().is_some_and(|digits| digits.starts_with('-'))
        || first.as_f64().is_some_and(|value| value < 0.0)
}

/// True for one word that is no whole number, however it starts.
fn is_plain(text: &str) -> bool {
    text.starts_with(char::is_alphanumeric)
        && text.chars().all(continues_name)
        && !text.chars().all(|c| c.is_ascii_digit())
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
