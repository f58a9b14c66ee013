//! All the text that Scryer reads, in ASCII and without operators. It holds no term that Scryer gets wrong.
//!
//! Scryer would pack `[a, b]` as a string, and its index would miss a big integer in a head; `guards.pl` says
//! more. So a variable stands in the place of each such constant, and is bound to it once the text has been read.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use super::goals::{guarded, needs_expansion};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::term::{Key, Symbol, Term, sym};

/// Scryer keeps an arity in eight bits.
pub(crate) const MAX_ARITY: usize = 255;

/// Integers from this size on may be in Scryer's big form.
const BIG: u64 = 1 << 54;

/// Each compound in a body's list takes a register. So a long list that moves there is built in pieces of this size.
const PIECE: usize = 100;

/// A predicate, and its module unless that is `user`.
type Name = (Option<Symbol>, Key);

/// A head's module, if it names one, and the rest.
fn unqualified(head: &Term) -> (Option<Symbol>, &Term) {
    if let (sym::COLON, [Term::Atom(module), head]) = head.view() { (Some(*module), head) } else { (None, head) }
}

/// Clauses for [`Machine::new`](super::Machine::new), in any order.
#[derive(Default)]
pub(crate) struct Program {
    /// Scryer's libraries to import, besides [`Self::USUAL`].
    pub libraries: IndexSet<Term>,
    dynamic: IndexSet<Name>,
    /// True if the dynamic predicates may be changed. They then have no index, in which Scryer would lose clauses.
    pub is_changing: bool,
    /// They come before all the clauses.
    pub directives: Vec<Term>,
    predicates: IndexMap<Name, Vec<(Term, Term)>>,
}

impl Program {
    /// The libraries that every program has.
    pub const USUAL: [&str; 2] = ["lists", "iso_ext"];

    pub fn add(&mut self, clause: &Term) {
        let (head, body) = match clause.view() {
            (sym::NECK, [head, body]) => (head.clone(), body.clone()),
            _ => (clause.clone(), Term::TRUE),
        };
        let (module, head) = unqualified(&head);
        self.predicates.entry((module, head.key())).or_default().push((head.clone(), body));
    }

    /// Makes the predicate of a head dynamic.
    pub fn declare(&mut self, head: &Term) {
        let (module, head) = unqualified(head);
        self.dynamic.insert((module, head.key()));
    }

    /// The text, with `own` before the clauses. That is written by hand, and has no list of one-letter atoms.
    pub fn text(&self, own: &str) -> Result<String> {
        let indicator = |(module, key): &Name| {
            let plain = Term::compound(sym::SLASH, [Term::Atom(key.name), Term::Int(key.arity.into())]);
            module.map_or(plain.clone(), |module| Term::compound(sym::COLON, [Term::Atom(module), plain]))
        };
        // An engine's names have a sign that those of a library lack, and may be very many.
        let defined = self.predicates.keys().chain(&self.dynamic).filter(|name| !name.1.name.name().contains(':'));
        let defined = Term::list(defined.map(indicator));
        let libraries: IndexSet<Term> = Self::USUAL.map(Term::atom).into_iter().chain(self.libraries.clone()).collect();
        let imports = libraries.into_iter().map(|library| Term::compound("$import", [library, defined.clone()]));
        let dynamic = self.dynamic.iter().map(|key| Term::compound("dynamic", [indicator(key)]));
        let mut writer = Writer::default();
        for directive in imports.chain(dynamic).chain(self.directives.iter().cloned()) {
            writer.term(&Term::compound(sym::NECK, [directive]))?;
            writer.text.push_str(".\n");
        }
        writer.hoisted.clear();
        let _ = writeln!(writer.text, "'$expands'(true).\n{own}'$expands'(false).");
        let _ = writeln!(writer.text, "'$is_changing'({}).", self.is_changing);
        let is_defined = |key| self.predicates.contains_key(&(None, key)) || self.dynamic.contains(&(None, key));
        // Scryer drops the earlier clauses of a predicate whose clauses stand apart.
        for (name @ (module, _), clauses) in &self.predicates {
            writer.kind = match self.dynamic.contains(name) {
                true if self.is_changing => Kind::Changing,
                true => Kind::Dynamic,
                false => Kind::Static,
            };
            for (head, body) in clauses {
                let expands = *body != Term::TRUE && (module.is_some() || needs_expansion(body, is_defined));
                if expands != std::mem::replace(&mut writer.expands, expands) {
                    let _ = writeln!(writer.text, "'$expands'({expands}).");
                }
                writer.clause(*module, head, body)?;
            }
        }
        Ok(writer.text)
    }
}

impl<'a> FromIterator<&'a Term> for Program {
    fn from_iter<I: IntoIterator<Item = &'a Term>>(clauses: I) -> Self {
        let mut program = Self::default();
        clauses.into_iter().for_each(|clause| program.add(clause));
        program
    }
}

/// What `'$ask'/2` reads.
pub(super) fn reply(answer: &Term) -> Result<String> {
    match (answer, answer.view()) {
        (_, (sym::NIL, [])) => return Ok("n".into()),
        (_, (sym::CONS, [first, rest])) if [first, rest] == [&Term::NIL; 2] => return Ok("y".into()),
        (_, (truth @ (sym::TRUE | sym::FALSE), [])) => return Ok(truth.name()[..1].into()),
        (Term::Int(number @ 1..=3), _) => return Ok(number.to_string()),
        _ => {}
    }
    let mut writer = Writer { text: String::from("ok("), ..Writer::default() };
    writer.term(answer)?;
    if !writer.hoisted.is_empty() {
        let (variables, constants) = writer.chains()?;
        let _ = write!(writer.text, ",{variables},{constants}");
    }
    writer.text.push_str(").\n");
    Ok(writer.text)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Static,
    Dynamic,
    Changing,
}

#[derive(Default)]
struct Writer {
    text: String,
    /// The kind of the predicate in hand.
    kind: Kind,
    /// True if Scryer expands the goals of the clause in hand.
    expands: bool,
    /// The constants for which variables stand, by the variables' numbers.
    hoisted: IndexSet<Term>,
}

impl Writer {
    fn clause(&mut self, module: Option<Symbol>, head: &Term, body: &Term) -> Result<()> {
        let (start, kind, is_dynamic) = (self.text.len(), self.kind, self.kind != Kind::Static);
        let is_hoisted = |arg: &Term| match arg {
            Term::Var(_) => false,
            _ if kind == Kind::Changing => true,
            Term::Int(value) => value.unsigned_abs() >= BIG,
            _ => arg.big_digits().is_some(),
        };
        if let Some(module) = module {
            self.text.push_str("':'(");
            self.name(module);
            self.text.push(',');
        }
        self.application(head, is_hoisted)?;
        self.text.extend(module.map(|_| ')'));
        let neck = self.text.len();
        // Only goal expansion reaches the guards from another module.
        self.term(&if module.is_some() { body.clone() } else { guarded(body, self.expands) })?;
        let goals = self.text.split_off(neck);
        if is_dynamic {
            self.term(body)?;
        }
        let given = self.text.split_off(neck);
        // An atom alone may be an operator, or `end_of_file`.
        if *body == Term::TRUE && !is_dynamic && self.hoisted.is_empty() && !head.args().is_empty() {
            self.text.push_str(".\n");
            return Ok(());
        }
        self.text.insert_str(start, "':-'(");
        let _ = match (self.hoisted.is_empty(), self.chains()?) {
            (_, (variables, constants)) if is_dynamic => {
                writeln!(self.text, ",','(':'(user,'$kept'({variables},{constants},{given})),{goals})).")
            }
            (true, _) => writeln!(self.text, ",{goals})."),
            (false, (variables, constants)) => writeln!(self.text, ",','('='({variables},{constants}),{goals}))."),
        };
        Ok(())
    }

    /// Takes the hoisted constants, and gives two terms whose unification binds their variables.
    fn chains(&mut self) -> Result<(String, String)> {
        let (before, mut variables, mut count) = (std::mem::take(&mut self.text), String::new(), 0);
        // A hoisted argument may itself hold constants to hoist.
        while let Some(constant) = self.hoisted.get_index(count).cloned() {
            let _ = write!(variables, "'-'(_c{count},");
            self.text.push_str("'-'(");
            self.term(&constant)?;
            self.text.push(',');
            count += 1;
        }
        self.hoisted.clear();
        let end = format!("[]{}", ")".repeat(count));
        Ok((variables + &end, std::mem::replace(&mut self.text, before) + &end))
    }

    fn hoist(&mut self, constant: &Term) {
        let _ = write!(self.text, "_c{}", self.hoisted.insert_full(constant.clone()).0);
    }

    fn term(&mut self, term: &Term) -> Result<()> {
        match term {
            Term::Var(var) => _ = write!(self.text, "_{var}"),
            Term::Int(value) => _ = write!(self.text, "{value}"),
            Term::Float(value) if value.get().is_finite() => _ = write!(self.text, "{term}"),
            // Scryer has neither infinity nor NaN.
            Term::Float(value) => _ = write!(self.text, "'$float'('{}')", value.get()),
            Term::Atom(name) => self.name(*name),
            Term::Str(text) => {
                self.text.push_str("'$string'(");
                self.quoted(text);
                self.text.push(')');
            }
            _ if let Some(digits) = term.big_digits() => self.text.push_str(digits),
            _ if let (sym::CONS, [_, _]) = term.view() => term.descend(|| self.list(term))?,
            _ => term.descend(|| self.application(term, |_| false))?,
        }
        Ok(())
    }

    fn list(&mut self, list: &Term) -> Result<()> {
        let (mut items, mut before, mut compounds) = (list.items(), '[', 0);
        while compounds < PIECE
            && let Some(item) = items.next()
        {
            self.text.push(std::mem::replace(&mut before, ','));
            compounds += usize::from(self.kind == Kind::Changing && !item.args().is_empty());
            match item {
                Term::Atom(name) if is_one_letter(name.name()) => self.hoist(item),
                _ => self.term(item)?,
            }
        }
        if *items.rest != Term::NIL {
            self.text.push('|');
            if compounds == PIECE { self.hoist(items.rest) } else { self.term(items.rest)? }
        }
        self.text.push(']');
        Ok(())
    }

    fn application(&mut self, term: &Term, is_hoisted: impl Fn(&Term) -> bool) -> Result<()> {
        let (name, args) = term.view();
        if args.len() > MAX_ARITY {
            return Err(Error::fault_in(term, too_wide(name.name())));
        }
        if name == sym::NIL {
            self.quoted("[]")
        } else {
            self.name(name)
        }
        for (position, arg) in args.iter().enumerate() {
            self.text.push(if position == 0 { '(' } else { ',' });
            if is_hoisted(arg) { self.hoist(arg) } else { self.term(arg)? }
        }
        if !args.is_empty() {
            self.text.push(')');
        }
        Ok(())
    }

    fn name(&mut self, name: Symbol) {
        let text = name.name();
        let is_word = text.starts_with(|c: char| c.is_ascii_lowercase())
            && text.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric());
        if is_word || name == sym::NIL { self.text.push_str(text) } else { self.quoted(text) }
    }

    fn quoted(&mut self, text: &str) {
        self.text.push('\'');
        for c in text.chars() {
            match c {
                '\'' | '\\' => self.text.extend(['\\', c]),
                ' '..='~' => self.text.push(c),
                _ => self.text.push_str(&escaped(c)),
            }
        }
        self.text.push('\'');
    }
}

/// Scryer reads only some scripts between quotes, but any character by its code.
pub(crate) fn escaped(c: char) -> String {
    format!("\\x{:x}\\", c as u32)
}

fn is_one_letter(name: &str) -> bool {
    name.chars().next().is_some_and(|first| first.len_utf8() == name.len())
}

pub(crate) fn too_wide(name: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` has more than the {MAX_ARITY} arguments that Prolog allows")).help("use a list")
}
