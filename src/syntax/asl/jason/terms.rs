//! The terms that only Jason has.

use super::without_places;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::lexer::Kind;
use crate::syntax::parser::{Parsed, Parser};
use crate::term::jason::{NONE, steps};
use crate::term::{Symbol, Term, sym};

impl Parser<'_> {
    /// The operand ahead, if it is in a form of Jason's own.
    pub fn jason_operand(&mut self) -> Parsed<Option<Term>> {
        let (start, text) = (self.token.range.start, self.text());
        let term = match self.token.kind {
            Kind::Sign if text == "{" => self.braced()?,
            // Jason undoes only these two escapes; `\u` is an error there.
            Kind::Constant(Term::Str(_)) if text.contains('\\') && !text.contains("\\u") => {
                self.advance();
                Term::string(text[1..text.len() - 1].replace("\\n", "\n").replace("\\\"", "\""))
            }
            Kind::Sign if text == "." && self.source.text()[start + 1..].starts_with(|c: char| c.is_ascii_digit()) => {
                self.advance();
                let value = format!("0.{}", self.text()).parse().map_err(|_| self.expected("a number"))?;
                self.advance();
                Term::number(value)
            }
            _ if self.at_namespace() => {
                let space = match self.token.kind {
                    Kind::Sign => Term::atom("this_ns"),
                    Kind::Variable => self.variable(text),
                    _ => Term::Atom(Symbol::new(text)),
                };
                if text != "::" {
                    self.advance();
                }
                self.advance();
                let literal = self.jason_literal("a literal after `::`", true)?;
                self.mention(Term::compound(sym::NAMESPACE, [space, literal]), start)
            }
            _ => return Ok(None),
        };
        Ok(Some(term))
    }

    fn at_namespace(&self) -> bool {
        let is_name = matches!(self.token.kind, Kind::Name | Kind::Variable) && !self.at("not");
        self.at("::") || is_name && self.source.text()[self.token.range.end..].trim_start().starts_with("::")
    }

    /// A literal with any namespace; with `open`, a variable may stand for it.
    pub(super) fn jason_literal(&mut self, what: &str, open: bool) -> Parsed<Term> {
        if self.at_namespace() || open && self.at("~") {
            self.term_within(0)
        } else if open {
            self.literal_or_variable(what)
        } else {
            self.literal(what)
        }
    }

    /// `{ … }`: a plan, a trigger, a rule or a body.
    fn braced(&mut self) -> Parsed<Term> {
        let start = self.advance().range.start;
        let term = if self.at_plan_term() { self.plan_term()? } else { self.body_or_rule()? };
        self.close("}", start)?;
        Ok(term)
    }

    /// `{+b}` and `{+b; c}` are bodies, and `{+b <- c}` is a plan.
    fn at_plan_term(&self) -> bool {
        let mut token = self.after(&self.token);
        match (self.text(), self.text_of(&token)) {
            ("@" | "^", _) | ("+" | "-", "!" | "?") => return true,
            ("+" | "-", _) => {}
            _ => return false,
        }
        let mut depth = 0_usize;
        loop {
            match self.text_of(&token) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                ":" | "<-" if depth == 0 => return true,
                ";" | "}" if depth == 0 => return false,
                "" => return false,
                _ => {}
            }
            token = self.after(&token);
        }
    }

    fn plan_term(&mut self) -> Parsed<Term> {
        let (label, trigger, context) = self.plan_head()?;
        let is_trigger = label == NONE && self.at("}");
        let trigger = Term::compound(sym::TRIGGER, [trigger]);
        if is_trigger && context == Term::TRUE {
            return Ok(trigger);
        }
        let body = if self.eat("<-") { self.jason_body()? } else { Vec::new() };
        Ok(Term::compound(sym::PROCEDURE, [label, trigger, context, without_places(&steps(body))]))
    }

    fn body_or_rule(&mut self) -> Parsed<Term> {
        let start = self.token.range.start;
        let body = without_places(&steps(if self.at("}") { Vec::new() } else { self.jason_body()? }));
        let body = &body.args()[0];
        match (self.at(":-"), body.args()) {
            (false, _) => Ok(Term::compound(sym::BODY, [body.clone()])),
            (true, [head, Term::Atom(sym::NIL)]) => {
                self.advance();
                Ok(Term::compound(sym::NECK, [head.clone(), self.term()?]))
            }
            (true, _) => Err(Diagnostic::error("a rule's head is one literal").at(self.span_from(start))),
        }
    }
}
