//! Beliefs, rules, goals, plans, actions and motivation rules.

use super::{Action, Dialect, Motivation, Plan, Program, Rule, Step};
use crate::base::diagnostic::Diagnostic;
use crate::syntax::Sentence;
use crate::syntax::lexer::Kind;
use crate::syntax::parser::{Parsed, Parser};
use crate::term::{Symbol, Term, sym};

impl Parser<'_> {
    /// Adds the next sentence to `program`.
    pub fn sentence(&mut self, dialect: Dialect, program: &mut Program) -> Parsed<()> {
        if self.eat("!") {
            let term = self.literal("a goal")?;
            if self.at("<-") || self.at(":") {
                return Err(self.expected("`.`").help("a plan for a goal starts with `+!`"));
            }
            program.goals.push(Sentence { term, scope: self.full_stop()? });
        } else if self.at("@") || self.at("+") || self.at("-") {
            program.plans.push(self.plan(dialect)?);
        } else if self.eat_keyword("action") {
            program.actions.push(self.action()?);
        } else if dialect == Dialect::Can && self.is_motivation() {
            program.motivations.push(self.motivation()?);
        } else {
            let head = self.literal("a belief, a goal or a plan")?;
            if self.at("<-") || self.at(":") {
                return Err(self
                    .expected("`.` or `:-`")
                    .help("a plan starts with its trigger, such as `+!goal` or `+belief`"));
            }
            if self.eat(":-") {
                program.rules.push(Rule { head, body: self.term()?, scope: self.full_stop()? });
            } else {
                let mut scope = self.full_stop()?;
                // There may be millions, and each is its own place.
                scope.mentions = Vec::new();
                program.beliefs.push(Sentence { term: head, scope });
            }
        }
        Ok(())
    }

    fn plan(&mut self, dialect: Dialect) -> Parsed<Plan> {
        let label = if self.eat("@") { Some(self.literal("a label")?) } else { None };
        let trigger = self.trigger()?;
        let context = self.condition_after(":")?;
        let body = if self.eat("<-") { self.body(dialect)? } else { Vec::new() };
        let next_is_indented = !self.source.text()[..self.token.range.start].ends_with('\n');
        if !body.is_empty() && next_is_indented && (self.token.kind == Kind::Name || self.at("!") || self.at("?")) {
            return Err(self.expected("`;` or `.`").help("separate the steps of a plan with `;`"));
        }
        Ok(Plan { label, trigger, context, body, scope: self.full_stop()? })
    }

    /// `+!g`, `-b` and the like.
    pub fn trigger(&mut self) -> Parsed<Term> {
        let start = self.token.range.start;
        let Some(sign) = self.sign_among(&[sym::PLUS, sym::MINUS]) else {
            return Err(self.expected("a trigger, such as `+!goal` or `+belief`"));
        };
        let kind = self.sign_among(&[sym::ACHIEVE, sym::TEST]);
        let subject = self.literal_or_variable("a goal or a belief")?;
        let subject = kind.map_or(subject.clone(), |kind| Term::compound(kind, [subject]));
        Ok(self.mention(Term::compound(sign, [subject]), start))
    }

    pub(super) fn literal_or_variable(&mut self, what: &str) -> Parsed<Term> {
        let is_variable = self.token.kind == Kind::Variable && self.text_of(&self.after(&self.token)) != "(";
        if is_variable { self.term_within(0) } else { self.literal(what) }
    }

    /// Takes the next token if it is one of `signs`.
    pub fn sign_among(&mut self, signs: &[Symbol]) -> Option<Symbol> {
        signs.iter().copied().find(|sign| self.eat(sign.name()))
    }

    /// The formula after `sign`, or `true` if the sign is not there.
    pub fn condition_after(&mut self, sign: &str) -> Parsed<Term> {
        if self.eat(sign) { self.term() } else { Ok(Term::TRUE) }
    }

    /// What follows the word `action`.
    pub fn action(&mut self) -> Parsed<Action> {
        let head = self.literal("an action")?;
        let precondition = self.condition_after(":")?;
        let (mut deletes, mut adds) = (Vec::new(), Vec::new());
        if self.eat("<-") && !self.eat("true") {
            loop {
                match self.sign_among(&[sym::PLUS, sym::MINUS]) {
                    Some(sym::PLUS) => adds.push(self.literal_or_variable("a belief")?),
                    Some(_) => deletes.push(self.literal_or_variable("a belief")?),
                    None => return Err(self.expected("an effect").help("write `+belief` or `-belief`")),
                }
                if !self.eat(",") && !self.eat(";") {
                    break;
                }
            }
        }
        Ok(Action { head, precondition, deletes, adds, scope: self.full_stop()? })
    }

    fn is_motivation(&self) -> bool {
        std::iter::successors(Some(self.token.clone()), |token| Some(self.after(token)))
            .map(|token| self.text_of(&token))
            .find(|text| matches!(*text, "~>" | "." | ":-" | "<-" | ""))
            == Some("~>")
    }

    fn motivation(&mut self) -> Parsed<Motivation> {
        let condition = self.term()?;
        self.expect("~>")?;
        let start = self.token.range.start;
        match &self.body(Dialect::Can)?[..] {
            [goal] if matches!(Step::of(goal), Step::Goal(..)) => {
                Ok(Motivation { condition, goal: goal.clone(), scope: self.full_stop()? })
            }
            _ => Err(Diagnostic::error("a motivation rule adopts one declarative goal")
                .at(self.span_from(start))
                .help("write `condition ~> goal(success, !event, failure).`")),
        }
    }
}
