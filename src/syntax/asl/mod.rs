//! The surface that AgentSpeak(L), Jason's dialect and CAN share.

mod body;
pub(crate) mod jason;
mod sentences;

use super::lexer::Family;
use super::parser::Parser;
use super::{Scope, Sentence};
use crate::base::error::Result;
use crate::base::source::{Source, Span};
use crate::term::{Term, sym};

/// The language that a file of this surface is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dialect {
    AgentSpeakL,
    Jason,
    Can,
    Prs,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub beliefs: Vec<Sentence>,
    /// Further beliefs, of which a run starts with any one set.
    pub belief_bases: Vec<Vec<Term>>,
    pub rules: Vec<Rule>,
    /// The initial goals, without their `!`.
    pub goals: Vec<Sentence>,
    pub plans: Vec<Plan>,
    pub actions: Vec<Action>,
    pub motivations: Vec<Motivation>,
}

/// `head :- body.`
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Term,
    pub body: Term,
    pub scope: Scope,
}

/// `@label trigger : context <- body.`
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub label: Option<Term>,
    /// `+(!(g))`, `-(!(g))`, `+(?(g))`, `-(?(g))`, `+(b)` or `-(b)`.
    pub trigger: Term,
    pub context: Term,
    /// The steps; [`Step::of`] tells them apart.
    pub body: Vec<Term>,
    pub scope: Scope,
}

/// `action head : precondition <- -deleted, +added.`
#[derive(Clone, Debug)]
pub(crate) struct Action {
    pub head: Term,
    pub precondition: Term,
    pub deletes: Vec<Term>,
    pub adds: Vec<Term>,
    pub scope: Scope,
}

/// CAN's `condition ~> goal(S, !e, F).`
#[derive(Clone, Debug)]
pub(crate) struct Motivation {
    pub condition: Term,
    pub goal: Term,
    pub scope: Scope,
}

/// A step of a plan's body, seen by its kind. Bodies are terms, so that both engines can hold them.
#[derive(Clone, Copy)]
pub(crate) enum Step<'a> {
    /// `!g`
    Achieve(&'a Term),
    /// `!!g`
    Spawn(&'a Term),
    /// `?f`; a comparison such as `X = 1` is short for `?(X = 1)`.
    Test(&'a Term),
    /// `??f`
    Wait(&'a Term),
    /// `+b`, `-b` or `-+b`: the belief. The step itself is a silent action.
    Update(&'a Term),
    /// `P || Q`: two lists of steps.
    Parallel(&'a Term, &'a Term),
    /// CAN's `goal(S, !e, F)`: `S`, the step `!e` or `plan(P)`, and `F`.
    Goal(&'a Term, &'a Term, &'a Term),
    /// CAN's `plan(P)`: a list of steps.
    Lookahead(&'a Term),
    /// An action, or an internal action such as `.print(X)`.
    Act(&'a Term),
}

impl<'a> Step<'a> {
    #[inline]
    pub fn of(step: &'a Term) -> Self {
        match step.view() {
            (sym::ACHIEVE, [goal]) => Self::Achieve(goal),
            (sym::SPAWN, [goal]) => Self::Spawn(goal),
            (sym::TEST, [formula]) => Self::Test(formula),
            (sym::WAIT, [formula]) => Self::Wait(formula),
            (sym::PLUS | sym::MINUS | sym::REPLACE, [belief]) => Self::Update(belief),
            (sym::PARALLEL, [left, right]) => Self::Parallel(left, right),
            (sym::GOAL, [success, event, failure]) => Self::Goal(success, event, failure),
            (sym::PLAN, [steps]) => Self::Lookahead(steps),
            _ => Self::Act(step),
        }
    }
}

impl Plan {
    /// Every step, those within `||`, `goal` and `plan` too, in the order written.
    pub fn steps(&self) -> Vec<&Term> {
        steps_within(&self.body)
    }
}

impl Motivation {
    /// The goal, and the steps within it.
    pub fn steps(&self) -> Vec<&Term> {
        steps_within(std::slice::from_ref(&self.goal))
    }
}

fn steps_within(body: &[Term]) -> Vec<&Term> {
    let mut open: Vec<&Term> = body.iter().rev().collect();
    let mut steps = Vec::new();
    while let Some(step) = open.pop() {
        steps.push(step);
        match Step::of(step) {
            Step::Parallel(..) | Step::Lookahead(_) => {
                open.extend(step.args().iter().flat_map(Term::items).collect::<Vec<_>>().into_iter().rev());
            }
            Step::Goal(_, means, _) => open.push(means),
            _ => {}
        }
    }
    steps
}

impl Program {
    /// Every sentence that a run evaluates.
    pub fn scopes(&self) -> impl Iterator<Item = &Scope> {
        (self.plans.iter().map(|plan| &plan.scope))
            .chain(self.actions.iter().map(|action| &action.scope))
            .chain(self.rules.iter().map(|rule| &rule.scope))
            .chain(self.goals.iter().map(|goal| &goal.scope))
            .chain(self.motivations.iter().map(|motivation| &motivation.scope))
    }
}

pub(crate) fn parse(source: &Source, dialect: Dialect) -> Result<Program> {
    let mut program = Program::default();
    if dialect == Dialect::Jason {
        jason::outline(&jason::parse(source)?, &mut program);
    } else {
        Parser::new(source, Family::AgentSpeak).sentences(|parser| parser.sentence(dialect, &mut program))?;
    }
    Ok(program)
}

/// The name in a line `// semantics: NAME` among the comments that open the file.
pub(crate) fn declared_semantics(source: &Source) -> Option<Span> {
    let text = source.text();
    let opening = &text[..super::lexer::token(text, 0, Family::AgentSpeak).range.start];
    opening.lines().find_map(|line| {
        let (key, name) = line.trim_start().strip_prefix("//")?.split_once(':')?;
        let name = name.trim();
        let start = name.as_ptr() as usize - text.as_ptr() as usize;
        key.trim().eq_ignore_ascii_case("semantics").then(|| source.span(start..start + name.len()))
    })
}
