//! The plans of 3APL (Definition 4). A plan is a list of statements, in the form that the preludes read.

use crate::base::diagnostic::Diagnostic;
use crate::syntax::asl::{Dialect, Step};
use crate::syntax::parser::{Parsed, Parser};
use crate::syntax::writing::{written_literal, written_step};
use crate::term::print::Notation;
use crate::term::{Symbol, Term, sym};

#[derive(Clone, Copy)]
pub(crate) enum Statement<'a> {
    /// A basic action, a belief update or `.print`.
    Act(&'a Term),
    Test(&'a Term),
    /// `!p`: an abstract plan, or in a subgoal agent `achieve(p)`.
    Abstract(&'a Term),
    If(&'a Term, &'a Term, &'a Term),
    While(&'a Term, &'a Term),
    /// `π1 + π2`
    Either(&'a Term, &'a Term),
}

impl<'a> Statement<'a> {
    pub fn of(statement: &'a Term) -> Self {
        match statement.named() {
            ("act", [action]) => Self::Act(action),
            ("test", [query]) => Self::Test(query),
            ("abstract" | "achieve", [goal, ..]) => Self::Abstract(goal),
            ("if", [query, then, otherwise]) => Self::If(query, then, otherwise),
            ("while", [query, body]) => Self::While(query, body),
            ("either", [left, right]) => Self::Either(left, right),
            _ => Self::Act(statement),
        }
    }
}

/// Every action, test, condition and abstract plan in a plan, as a step of the shared surface.
pub(crate) fn outline(plan: &Term) -> Vec<Term> {
    let test = |query: &Term| vec![Term::compound(sym::TEST, [query.clone()])];
    let steps = plan.items().flat_map(|statement| match Statement::of(statement) {
        Statement::Act(action) => vec![action.clone()],
        Statement::Test(query) => test(query),
        Statement::Abstract(goal) => vec![Term::compound(sym::ACHIEVE, [goal.clone()])],
        Statement::If(query, then, otherwise) => [test(query), outline(then), outline(otherwise)].concat(),
        Statement::While(query, body) => [test(query), outline(body)].concat(),
        Statement::Either(left, right) => [outline(left), outline(right)].concat(),
    });
    plan.descend(|| steps.collect())
}

/// A plan as text that parses back to it, where `names` are those of its variables.
pub(crate) fn written<'a>(plan: impl Iterator<Item = &'a Term>, names: &[Symbol]) -> String {
    let show = |term: &Term| term.printed(Notation::Source).with_names(names).to_string();
    let block = |plan: &Term| format!("{{ {} }}", plan.descend(|| written(plan.items(), names)));
    let statements = plan.map(|statement| match Statement::of(statement) {
        Statement::Act(action) => written_step(action, names, |name| matches!(name, "if" | "while")),
        Statement::Test(query) => format!("?{}", show(query)),
        Statement::Abstract(goal) => format!("!{}", written_literal(goal, names)),
        Statement::If(query, then, &Term::NIL) => format!("if ({}) {}", show(query), block(then)),
        Statement::If(query, then, otherwise) => {
            format!("if ({}) {} else {}", show(query), block(then), block(otherwise))
        }
        Statement::While(query, body) => format!("while ({}) {}", show(query), block(body)),
        Statement::Either(left, right) => format!("either {} or {}", block(left), block(right)),
    });
    let statements: Vec<_> = statements.collect();
    if statements.is_empty() { "true".into() } else { statements.join("; ") }
}

impl Parser<'_> {
    /// Statements joined by `;`, which may be left out after `}`.
    pub(super) fn statements(&mut self) -> Parsed<Term> {
        let mut plan = Vec::new();
        while !self.at("}") {
            plan.extend(self.plan_statement()?);
            let after_block = self.source.text()[..self.end].ends_with('}');
            if !(self.eat(";") || after_block) || [".", ":", "<-", ""].contains(&self.text()) {
                break;
            }
        }
        Ok(Term::list(plan))
    }

    fn plan_statement(&mut self) -> Parsed<Option<Term>> {
        let start = self.token.range.start;
        Ok(Some(if self.eat_call("if") {
            self.conditional(start)?
        } else if self.eat_call("while") {
            Term::compound("while", [self.guard(start)?, self.plan_block()?])
        } else if self.eat_word("if") || self.eat_word("while") {
            return Err(self.expected("`(`").help("write `if (condition) { steps }` or `while (condition) { steps }`"));
        } else if self.eat_word("either") {
            let first = self.branch()?;
            self.expect("or").map_err(|error| error.help("write `either { steps } or { steps }`"))?;
            let mut branches = vec![first];
            branches.extend(self.separated("or", Self::branch)?);
            let either = |right, left| Term::list([Term::compound("either", [left, right])]);
            return Ok(branches.into_iter().rev().reduce(either).and_then(|plan| plan.items().next().cloned()));
        } else {
            return self.simple_statement();
        }))
    }

    /// An action, a test or `!p`; nothing for `true`.
    pub(in crate::syntax) fn simple_statement(&mut self) -> Parsed<Option<Term>> {
        let start = self.token.range.start;
        let step = self.step(Dialect::AgentSpeakL)?;
        let refuse =
            |help| Err(Diagnostic::error("this language has no such step").at(self.span_from(start)).help(help));
        match Step::of(&step) {
            _ if self.at("||") => {
                Err(self.expected("`;` or `.`").help("`||` is CAN's and PRS's; here a plan is a sequence"))
            }
            _ if step == Term::TRUE => Ok(None),
            Step::Test(query) => Ok(Some(Term::compound("test", [query.clone()]))),
            Step::Achieve(goal) => Ok(Some(Term::compound("abstract", [goal.clone()]))),
            Step::Wait(_) => refuse("a test `?` waits until it holds"),
            Step::Spawn(_) => refuse("write `!`"),
            _ => Ok(Some(Term::compound("act", [step]))),
        }
    }

    /// What follows `if (`.
    fn conditional(&mut self, start: usize) -> Parsed<Term> {
        let (query, then) = (self.guard(start)?, self.plan_block()?);
        let has_else = self.eat("else");
        let start = self.token.range.start;
        let otherwise = if self.eat_call(if has_else { "if" } else { "elif" }) {
            Term::list([self.nested(|parser| parser.conditional(start))?])
        } else if has_else {
            self.plan_block()?
        } else {
            Term::NIL
        };
        Ok(Term::compound("if", [query, then, otherwise]))
    }

    fn guard(&mut self, from: usize) -> Parsed<Term> {
        let query = self.term()?;
        self.close(")", from + self.source.text()[from..].find('(').unwrap_or_default())?;
        Ok(query)
    }

    fn plan_block(&mut self) -> Parsed<Term> {
        self.within_braces(Self::statements)
    }

    /// A choice is made by a step of the branch, so an empty one is `?true`.
    fn branch(&mut self) -> Parsed<Term> {
        let plan = self.plan_block()?;
        Ok(if plan == Term::NIL { Term::list([Term::compound("test", [Term::TRUE])]) } else { plan })
    }
}
