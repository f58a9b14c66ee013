//! Jason's grammar: the shared surface, with directives, statements, namespaces and plans as terms.

mod body;
mod outline;
mod terms;

use std::ops::Range;

use super::Action;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::syntax::lexer::{Family, Kind};
use crate::syntax::parser::{Parsed, Parser};
use crate::syntax::{Scope, Sentence};
use crate::term::jason::NONE;
use crate::term::{Term, sym};
pub(crate) use body::{unplaced, without_places};
pub(crate) use outline::outline;

/// A sentence of a Jason file. Their order matters, since a directive governs what follows it.
#[derive(Clone)]
pub(crate) enum Item {
    /// A belief, or the rule `':-'(Head, Body)`.
    Belief(Sentence),
    Goal(Sentence),
    Plan(Box<Plan>, Scope),
    Action(Box<Action>),
    /// `{ name(…) }`, or `{ begin name(…) } … { end }` with the items that it encloses.
    Directive(Sentence, Option<Vec<Item>>),
}

/// `@label trigger : context <: until <- body. { subplans }`
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Plan {
    /// `'$none'` if there is none; `undefined[…]` if it is only annotations.
    pub label: Term,
    pub trigger: Term,
    pub context: Term,
    pub until: Option<Term>,
    /// `'$steps'(…)`; a step from a file is `'$at'(Start, End, Step)`.
    pub body: Term,
    /// They share the plan's variables.
    pub subplans: Vec<Plan>,
    pub range: Range<usize>,
}

fn parser(source: &Source) -> Parser<'_> {
    let mut parser = Parser::new(source, Family::AgentSpeak);
    parser.jason = true;
    // In Jason `-X ** 2` is a square.
    parser.operators.to_mut().declare(150, "fy", "- +");
    parser
}

pub(crate) fn parse(source: &Source) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    let mut open: Vec<(Sentence, Vec<Item>)> = Vec::new();
    parser(source).sentences(|parser| {
        let start = parser.token.range.start;
        if !parser.eat("{") {
            items.push(parser.item()?);
        } else if parser.eat("end") {
            parser.close("}", start)?;
            let unopened = Diagnostic::error("this ends no directive").at(parser.scope().span);
            let (directive, outer) = open.pop().ok_or(unopened.help("remove it, or add its `{ begin … }`"))?;
            let inner = std::mem::replace(&mut items, outer);
            items.push(Item::Directive(directive, Some(inner)));
        } else {
            let encloses = parser.eat_keyword("begin");
            let term = parser.literal("a directive, such as `include(\"file.asl\")`")?;
            parser.close("}", start)?;
            let directive = Sentence { term, scope: parser.scope() };
            if encloses && open.len() == 100 {
                return Err(Diagnostic::error("directives nest more than 100 deep").at(directive.scope.span));
            } else if encloses {
                open.push((directive, std::mem::take(&mut items)));
            } else {
                items.push(Item::Directive(directive, None));
            }
        }
        Ok(())
    })?;
    match open.pop() {
        Some((directive, _)) => {
            let unclosed = Diagnostic::error("this directive is never ended").at(directive.scope.span);
            Err(unclosed.help("add `{ end }` after the last plan that it covers").into())
        }
        None => Ok(items),
    }
}

/// A term or a formula that is the whole of `source`.
pub(crate) fn parse_term(source: &Source) -> Parsed<Sentence> {
    parser(source).sole_term()
}

impl Parser<'_> {
    fn item(&mut self) -> Parsed<Item> {
        if self.at_plan() {
            let plan = self.jason_plan()?;
            return Ok(Item::Plan(Box::new(plan), self.scope()));
        }
        if self.eat_keyword("action") {
            return Ok(Item::Action(Box::new(self.action()?)));
        }
        if self.eat("!") {
            let term = self.jason_literal("a goal", false)?;
            if self.at("<-") || self.at(":") {
                return Err(self.expected("`.`").help("a plan for a goal starts with `+!`"));
            }
            return Ok(Item::Goal(Sentence { term, scope: self.full_stop()? }));
        }
        let head = self.jason_literal("a belief, a goal or a plan", false)?;
        if self.at("<-") || self.at(":") {
            return Err(self
                .expected("`.` or `:-`")
                .help("a plan starts with its trigger, such as `+!goal` or `+belief`"));
        }
        if self.eat(":-") {
            let term = Term::compound(sym::NECK, [head, self.term()?]);
            return Ok(Item::Belief(Sentence { term, scope: self.full_stop()? }));
        }
        Ok(Item::Belief(Sentence { term: head, scope: Scope { mentions: Vec::new(), ..self.full_stop()? } }))
    }

    fn at_plan(&self) -> bool {
        matches!(self.text(), "@" | "+" | "-" | "^")
    }

    fn jason_plan(&mut self) -> Parsed<Plan> {
        let start = self.token.range.start;
        let (label, trigger, context) = self.plan_head()?;
        let until = if self.eat("<:") { Some(self.term()?) } else { None };
        let has_body = self.eat("<-");
        let body = if has_body { self.jason_body()? } else { Vec::new() };
        let next_is_indented = !self.source.text()[..self.token.range.start].ends_with('\n');
        if has_body && next_is_indented && (self.token.kind == Kind::Name || self.at("!") || self.at("?")) {
            return Err(self.expected("`;` or `.`").help("separate the steps of a plan with `;`"));
        }
        if !self.eat(".") {
            self.full_stop()?;
        }
        let range = start..self.end;
        let mut subplans = Vec::new();
        if self.at("{") && matches!(self.text_of(&self.after(&self.token)), "@" | "+" | "-" | "^" | "}") {
            let opened = self.advance().range.start;
            while self.at_plan() {
                subplans.push(self.nested(Self::jason_plan)?);
            }
            self.close("}", opened)?;
        }
        Ok(Plan { label, trigger, context, until, body: crate::term::jason::steps(body), subplans, range })
    }

    /// The label, the trigger and the context.
    fn plan_head(&mut self) -> Parsed<(Term, Term, Term)> {
        let label = match self.eat("@") {
            false => NONE,
            true if self.at("[") => Term::compound(sym::ANNOTATED, [Term::atom("undefined"), self.list()?]),
            true => self.jason_literal("a label", true)?,
        };
        let start = self.token.range.start;
        let Some(sign) = self.sign_among(&[sym::PLUS, sym::MINUS, sym::META]) else {
            return Err(self.expected("a trigger, such as `+!goal` or `+belief`"));
        };
        let kind = self.sign_among(&[sym::ACHIEVE, sym::TEST]);
        let subject = self.jason_literal("a goal or a belief", true)?;
        let subject = kind.map_or(subject.clone(), |kind| Term::compound(kind, [subject]));
        let trigger = self.mention(Term::compound(sign, [subject]), start);
        Ok((label, trigger, self.condition_after(":")?))
    }
}
