//! The bodies of plans.

use super::Dialect;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::lexer::Kind;
use crate::syntax::parser::{Parsed, Parser};
use crate::term::operators::AGENTSPEAK;
use crate::term::{Symbol, Term, sym};

impl Parser<'_> {
    /// Steps joined by `;`, which binds tighter than `||`.
    pub fn body(&mut self, dialect: Dialect) -> Parsed<Vec<Term>> {
        self.nested(|parser| {
            let start = parser.token.range.start;
            let left = parser.sequence(dialect)?;
            if !parser.eat("||") {
                return Ok(left);
            }
            let right = parser.body(dialect)?;
            Ok(vec![parser.mention(Term::compound(sym::PARALLEL, [Term::list(left), Term::list(right)]), start)])
        })
    }

    fn sequence(&mut self, dialect: Dialect) -> Parsed<Vec<Term>> {
        let mut steps = Vec::new();
        loop {
            let start = self.token.range.start;
            if self.at("(") && !self.opens_comparison() {
                self.advance();
                steps.extend(self.body(dialect)?);
                self.close(")", start)?;
            } else {
                steps.extend(Some(self.step(dialect)?).filter(|step| *step != Term::TRUE));
            }
            if !self.eat(";") || self.at(".") || self.at(")") {
                return Ok(steps);
            }
        }
    }

    /// True if the bracket ahead is followed, once closed, by an operator, as in `(X + 1) > 2`.
    pub(super) fn opens_comparison(&self) -> bool {
        let (mut depth, mut token) = (0_usize, self.token.clone());
        loop {
            match self.text_of(&token) {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" | ";" | "||" | "|||" | "|&|" | "!" | "?" | "." => return false,
                _ => {}
            }
            token = self.after(&token);
            if depth == 0 {
                return AGENTSPEAK.infix(Symbol::new(self.text_of(&token))).is_some();
            }
            if depth > 64 {
                return false;
            }
        }
    }

    /// One step that holds no other.
    pub fn step(&mut self, dialect: Dialect) -> Parsed<Term> {
        let start = self.token.range.start;
        let step = if let Some(sign) = self.sign_among(&[sym::ACHIEVE, sym::SPAWN]) {
            Term::compound(sign, [self.literal_or_variable("a goal")?])
        } else if let Some(sign) = self.sign_among(&[sym::TEST, sym::WAIT]) {
            Term::compound(sign, [self.term()?])
        } else if let Some(sign) = self.sign_among(&[sym::PLUS, sym::MINUS, sym::REPLACE]) {
            if self.at("!") {
                return Err(self
                    .expected("a belief")
                    .help("post a goal with `!goal`; if a new plan starts here, end the last with `.`"));
            }
            Term::compound(sign, [self.literal_or_variable("a belief")?])
        } else if dialect == Dialect::Can && self.eat_call("goal") {
            self.declarative_goal(start)?
        } else if dialect == Dialect::Can && self.eat_call("plan") {
            self.lookahead(start)?
        } else if dialect == Dialect::Prs
            && let Some(step) = self.prs_step()?
        {
            step
        } else if self.token.kind == Kind::Sign && !self.at("(") && !self.at("~") && !self.at("[") {
            return Err(self.expected("a step"));
        } else {
            let is_call = self.at_call("mod") || self.at_call("div");
            let term = self.term()?;
            let is_call = is_call && matches!(term.view().0, sym::MOD | sym::DIV);
            if is_condition(&term) {
                Term::compound(sym::TEST, [term])
            } else if is_call || matches!(term, Term::Var(_)) || term.is_callable() && !is_data(&term) {
                return Ok(term);
            } else {
                let help = "a step is an action, `!goal`, `?test`, `+belief`, `-belief` or a comparison";
                return Err(Diagnostic::error("this is not a step").at(self.span_from(start)).help(help));
            }
        };
        Ok(self.mention(step, start))
    }

    pub fn eat_call(&mut self, name: &str) -> bool {
        self.at_call(name) && self.eat(name) && self.eat("(")
    }

    /// The rest of `goal(S, !e, F)`.
    fn declarative_goal(&mut self, start: usize) -> Parsed<Term> {
        let shape = |error: Diagnostic| error.help("write `goal(success, !event, failure)`");
        let success = self.term().map_err(shape)?;
        self.expect(",").and_then(|()| self.expect("!")).map_err(shape)?;
        let event = Term::compound(sym::ACHIEVE, [self.literal_or_variable("an event")?]);
        self.expect(",").map_err(shape)?;
        let failure = self.term()?;
        self.close(")", start + "goal".len())?;
        Ok(Term::compound(sym::GOAL, [success, event, failure]))
    }

    /// The rest of `plan(P)`, or of `plan(S, P, F)`, which the paper defines as `goal(S, plan(P; ?S), F)`.
    fn lookahead(&mut self, start: usize) -> Parsed<Term> {
        let plan = |steps| Term::compound(sym::PLAN, [Term::list(steps)]);
        let step = if self.comma_ahead() {
            let success = self.term()?;
            self.expect(",")?;
            let mut steps = self.body(Dialect::Can)?;
            self.expect(",").map_err(|error| error.help("write `plan(steps)` or `plan(success, steps, failure)`"))?;
            steps.push(Term::compound(sym::TEST, [success.clone()]));
            Term::compound(sym::GOAL, [success, plan(steps), self.term()?])
        } else {
            plan(self.body(Dialect::Can)?)
        };
        self.close(")", start + "plan".len())?;
        Ok(step)
    }

    /// True if a formula and then a comma lie ahead.
    fn comma_ahead(&self) -> bool {
        let (mut depth, mut token) = (0_usize, self.token.clone());
        loop {
            match self.text_of(&token) {
                "(" | "[" => depth += 1,
                ")" | "]" if depth > 0 => depth -= 1,
                "," if depth == 0 => return true,
                "" | ")" | ";" | "||" | "!" | "?" | "." | "plan" => return false,
                _ => {}
            }
            token = self.after(&token);
        }
    }
}

pub(super) fn is_condition(term: &Term) -> bool {
    let (functor, args) = term.view();
    match args.len() {
        0 => functor == sym::FALSE,
        1 => functor == sym::NOT,
        2 => AGENTSPEAK.infix(functor).is_some_and(|operator| operator.priority >= 700),
        _ => false,
    }
}

pub(super) fn is_data(term: &Term) -> bool {
    let (functor, args) = term.view();
    matches!(functor, sym::CONS | sym::NIL | sym::TILDE) || args.len() == 2 && AGENTSPEAK.infix(functor).is_some()
}
