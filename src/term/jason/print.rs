//! Terms as Jason prints them.

use rustc_hash::FxHashMap;

use super::{NONE, unknown};
use crate::term::operators::AGENTSPEAK;
use crate::term::print::{continues_name, starts_atom};
use crate::term::{Symbol, Term, sym};

/// The term's text. `names` are those of its variables; the others are numbered as they come.
pub(crate) fn show(term: &Term, names: &[Symbol]) -> String {
    let mut printer = Printer { text: String::new(), names, unnamed: FxHashMap::default() };
    printer.term(term);
    printer.text
}

/// A number as Java prints a double, but whole ones without a fraction.
pub(crate) fn show_number(value: f64) -> String {
    if value.is_infinite() {
        return if value > 0.0 { "Infinity" } else { "-Infinity" }.into();
    }
    if value.is_nan() || (1e-3..1e7).contains(&value.abs()) || value == 0.0 {
        return format!("{value:?}");
    }
    let text = format!("{value:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}

struct Printer<'a> {
    text: String,
    names: &'a [Symbol],
    unnamed: FxHashMap<u32, usize>,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn term(&mut self, term: &Term) -> &mut Self {
        match term {
            Term::Var(var) => match self.names.get(*var as usize).map(|name| name.name()) {
                Some(name) if name != "_" => self.put(name),
                _ => {
                    let next = self.unnamed.len() + 1;
                    let number = *self.unnamed.entry(*var).or_insert(next);
                    self.put(&format!("_{number}"))
                }
            },
            Term::Int(value) => self.put(&value.to_string()),
            Term::Float(value) => self.put(&show_number(value.get())),
            Term::Str(text) => self.put("\"").put(text).put("\""),
            Term::Atom(name) => self.name(*name),
            Term::Compound(_) => {
                term.descend(|| self.compound(term));
                self
            }
        }
    }

    fn name(&mut self, name: Symbol) -> &mut Self {
        let text = name.name();
        // An agent's name or a local namespace need not be an atom that could be written.
        let is_plain = text.starts_with(|c| starts_atom(c) || c == '.' || c == '#')
            && text.chars().all(|c| continues_name(c) || c == '.' || c == '#');
        if is_plain || name == sym::NIL { self.put(text) } else { self.put("'").put(text).put("'") }
    }

    fn each<'t>(&mut self, terms: impl Iterator<Item = &'t Term>, between: &str) -> &mut Self {
        for (position, term) in terms.enumerate() {
            self.put(if position > 0 { between } else { "" }).term(term);
        }
        self
    }

    fn steps(&mut self, steps: &Term) -> &mut Self {
        for (position, step) in steps.items().enumerate() {
            self.put(if position > 0 { "; " } else { "" }).signed(step);
        }
        self
    }

    /// A step or a trigger, whose signs are not arithmetic.
    fn signed(&mut self, term: &Term) -> &mut Self {
        match term.view() {
            (sign, [rest]) if sign != sym::TILDE && sign.name().starts_with(['+', '-', '!', '?', '^']) => {
                self.put(sign.name()).signed(rest)
            }
            (sym::TRIGGER, [trigger]) => self.signed(trigger),
            _ => self.term(term),
        }
    }

    fn compound(&mut self, term: &Term) {
        match term.view() {
            (sym::CONS, [_, _]) => {
                let mut items = term.items();
                self.put("[").each(&mut items, ",");
                if *items.rest != Term::NIL {
                    self.put("|").term(items.rest);
                }
                self.put("]")
            }
            (sym::ANNOTATED, [literal, tail @ Term::Var(_)]) => self.term(literal).put("[|").term(tail).put("]"),
            (sym::ANNOTATED, [literal, notes]) => self.term(literal).term(notes),
            (sym::NAMESPACE, [space, literal]) => self.term(space).put("::").term(literal),
            (sym::TILDE, [atom]) => self.put("~").term(atom),
            (sym::FUNCTION, [call]) => self.term(call),
            (sym::UNKNOWN | sym::ID, _) => self.term(&unknown::example(term)),
            (sym::NOT, [formula]) => self.put("not (").term(formula).put(")"),
            (sym::BODY, [Term::Atom(sym::NIL)]) => self.put("{ }"),
            (sym::BODY, [steps]) => self.put("{ ").steps(steps).put(" }"),
            (sym::STEPS, [steps]) => self.steps(steps),
            (sym::TRIGGER, [trigger]) => self.put("{ ").signed(trigger).put(" }"),
            (sym::NECK, [head, body]) => self.put("{ ").term(head).put(" :- ").term(body).put(" }"),
            (sym::OBJECT, [Term::Str(text)]) => self.put(text),
            (sym::PROCEDURE, [label, trigger, context, body]) => {
                self.put("{ ");
                if *label != NONE {
                    self.put("@").term(label).put(" ");
                }
                self.signed(trigger);
                if *context != Term::TRUE {
                    self.put(" : ").term(context);
                }
                if super::steps_of(body) != Some(&Term::NIL) {
                    self.put(" <- ").term(body);
                }
                self.put(" }")
            }
            (sign @ (sym::PLUS | sym::MINUS), [operand]) => self.put("(").put(sign.name()).term(operand).put(")"),
            (name, [left, right]) if let Some(operator) = AGENTSPEAK.infix(name) => {
                let gap = if operator.priority >= 700 || matches!(name, sym::DIV | sym::MOD) { " " } else { "" };
                self.put("(").term(left).put(gap).put(name.name()).put(gap).term(right).put(")")
            }
            (name, args) => self.name(name).put("(").each(args.iter(), ",").put(")"),
        };
    }
}
