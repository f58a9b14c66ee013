//! Jason's plan bodies. Statements are calls, as in Jason: `.if_then_else`, `.foreach`, `.loop` and `.fork`.

use std::ops::Range;

use super::super::body::{is_condition, is_data};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::lexer::Kind;
use crate::syntax::parser::{Parsed, Parser};
use crate::term::jason::{steps, steps_of};
use crate::term::{Symbol, Term, sym};

/// A step, and where it stands if that is known.
pub(crate) fn unplaced(step: &Term) -> (&Term, Option<Range<usize>>) {
    match step.view() {
        (sym::AT, [Term::Int(start), Term::Int(end), step]) => (step, Some(*start as usize..*end as usize)),
        _ => (step, None),
    }
}

/// A body or a step as data.
pub(crate) fn without_places(term: &Term) -> Term {
    let term = unplaced(term).0;
    match (steps_of(term), term.view().0) {
        (Some(inner), _) => term.descend(|| steps(inner.items().map(without_places))),
        (_, sym::IF | sym::FOR | sym::WHILE | sym::FORK) => term.map_args(without_places),
        _ => term.clone(),
    }
}

impl Parser<'_> {
    /// Steps joined by `;`, which is optional after a block and at the end.
    pub(super) fn jason_body(&mut self) -> Parsed<Vec<Term>> {
        self.nested(|parser| {
            let mut body = Vec::new();
            loop {
                let is_block = parser.at_statement();
                if is_block {
                    body.push(parser.statement()?);
                } else {
                    body.extend(parser.fork(&[("|||", "or"), ("|&|", "and")])?);
                }
                let goes_on = parser.eat(";") || is_block;
                if !goes_on || matches!(parser.text(), "." | "}" | ")" | "") {
                    // `<- true` is an empty body.
                    let skipped = usize::from(body.first().is_some_and(|step| *unplaced(step).0 == Term::TRUE));
                    return Ok(body.split_off(skipped));
                }
            }
        })
    }

    fn placed(&self, step: Term, start: usize) -> Term {
        Term::compound(sym::AT, [Term::Int(start as i64), Term::Int(self.end as i64), step])
    }

    fn at_statement(&self) -> bool {
        matches!(self.text(), "if" | "for" | "while") && self.text_of(&self.after(&self.token)) == "("
    }

    fn statement(&mut self) -> Parsed<Term> {
        let name = match self.text() {
            "for" => sym::FOR,
            "while" => sym::WHILE,
            _ => sym::IF,
        };
        let start = self.advance().range.start;
        let opened = self.token.range.start;
        self.expect("(")?;
        let condition = self.term()?;
        self.close(")", opened)?;
        let end = self.end;
        let mut parts = vec![condition, self.block()?];
        if name == sym::IF && self.at("elif") {
            parts.push(steps([self.nested(Self::statement)?]));
        } else if name == sym::IF && self.eat("else") {
            if self.at("if") {
                return Err(self.expected("`{`").help("write `elif`"));
            }
            parts.push(self.block()?);
        }
        Ok(Term::compound(sym::AT, [Term::Int(start as i64), Term::Int(end as i64), Term::compound(name, parts)]))
    }

    fn block(&mut self) -> Parsed<Term> {
        let opened = self.token.range.start;
        self.expect("{")?;
        let body = if self.at("}") { Vec::new() } else { self.jason_body()? };
        self.close("}", opened)?;
        Ok(steps(body))
    }

    /// Branches joined by the first of `levels`; the later ones bind tighter.
    fn fork(&mut self, levels: &[(&str, &str)]) -> Parsed<Vec<Term>> {
        let start = self.token.range.start;
        let Some(((sign, name), tighter)) = levels.split_first() else {
            if !self.at("(") || self.opens_comparison() {
                let step = self.jason_step()?;
                return Ok(vec![self.placed(step, start)]);
            }
            self.advance();
            let body = self.jason_body()?;
            return self.close(")", start).map(|()| body);
        };
        let mut branches = self.separated(sign, |parser| parser.fork(tighter))?;
        if branches.len() == 1 {
            return Ok(branches.remove(0));
        }
        let parts = std::iter::once(Term::atom(name)).chain(branches.into_iter().map(steps));
        Ok(vec![self.placed(Term::compound(sym::FORK, parts), start)])
    }

    fn jason_step(&mut self) -> Parsed<Term> {
        let start = self.token.range.start;
        let step = if let Some(sign) = self.sign_among(&[sym::ACHIEVE, sym::SPAWN]) {
            Term::compound(sign, [self.jason_literal("a goal", true)?])
        } else if self.eat("?") {
            Term::compound(sym::TEST, [self.term()?])
        } else if let Some(sign) = self.update_sign() {
            self.update(sign)?
        } else if self.token.kind == Kind::Sign && !matches!(self.text(), "(" | "~" | "[" | "{" | "::") {
            return Err(self.expected("a step"));
        } else {
            let term = self.term()?;
            let is_literal = term.is_callable() && (!is_data(&term) || term.view().0 == sym::TILDE);
            if !(is_condition(&term) || is_literal || matches!(term, Term::Var(_))) {
                let help = "a step is an action, `!goal`, `?test`, `+belief`, `-belief` or a comparison";
                return Err(Diagnostic::error("this is not a step").at(self.span_from(start)).help(help));
            }
            term
        };
        Ok(self.mention(step, start))
    }

    fn update_sign(&mut self) -> Option<Symbol> {
        Some(match self.sign_among(&[sym::PLUS, sym::MINUS, sym::REPLACE])? {
            sym::PLUS if self.eat("+") => sym::ADD_APART,
            sym::PLUS if self.eat(">") => sym::ADD_LAST,
            sym::PLUS if self.eat("<") => sym::PLUS,
            sym::MINUS if self.eat("-") => sym::REMOVE_APART,
            sign => sign,
        })
    }

    fn update(&mut self, sign: Symbol) -> Parsed<Term> {
        if self.at("!") {
            let help = "post a goal with `!goal`; if a new plan starts here, end the last with `.`";
            return Err(self.expected("a belief").help(help));
        }
        let subject =
            if self.at("{") || self.at("(") { self.term_within(0)? } else { self.jason_literal("a belief", true)? };
        Ok(Term::compound(sign, [subject]))
    }
}
