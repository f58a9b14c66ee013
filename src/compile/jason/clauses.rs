//! Plans and events as `prelude/jason.pl` has them.

use super::Loader;
use super::code::{Code, END, Op};
use super::plans::{Plan, PlanId};
use crate::base::error::Result;
use crate::compile::Logic;
use crate::compile::prelude::Prelude;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::term::jason::{Kind, Trigger};
use crate::term::{Key, Symbol, Term, sym};

const CHANGES: [(Symbol, &str); 3] = [(sym::PLUS, "add"), (sym::MINUS, "remove"), (sym::META, "state")];
const GOALS: [(Symbol, &str); 3] = [(sym::ACHIEVE, "achieve"), (sym::TEST, "test"), (sym::NONE, "belief")];

/// `event(Change, Kind, Literal)`
pub(crate) fn event(trigger: &Trigger) -> Term {
    let word = |words: [(Symbol, &str); 3], sign| {
        Term::atom(words.iter().find(|word| word.0 == sign).map_or("", |word| word.1))
    };
    Term::compound("event", [word(CHANGES, trigger.kind.change), word(GOALS, trigger.kind.goal), trigger.subject()])
}

pub(crate) fn trigger(event: &Term) -> Option<Trigger> {
    let ("event", [change, goal, literal]) = event.named() else { return None };
    let sign =
        |words: [(Symbol, &str); 3], given: &Term| Some(words.iter().find(|word| Some(word.1) == given.name())?.0);
    Some(Trigger::new(Kind { change: sign(CHANGES, change)?, goal: sign(GOALS, goal)? }, literal))
}

/// The prelude, with a clause for each plan that has been read.
pub(crate) fn logic(loader: &Loader, prelude: Prelude) -> Result<Logic> {
    loader.kqml()?;
    let clause = |(id, plan): (PlanId, &Plan)| {
        let scope = Scope { names: plan.names.to_vec(), ..Scope::at(plan.span.clone()?) };
        Some(Clause { head: fact(id, plan), body: Term::TRUE, scope })
    };
    Ok(Logic { prelude, compiled: loader.plans.iter().map_while(clause).collect(), defined: vec![Key::new("plan", 6)] })
}

/// `plan(Plan, Variables, Event, Context, Steps, Traits)`
pub(crate) fn fact(id: PlanId, plan: &Plan) -> Term {
    let traits = [
        plan.is_atomic.then(|| Term::atom("atomic")),
        plan.is_built_in.then(|| Term::atom("built_in")),
        (plan.inherited != Term::NIL).then(|| Term::compound("inherits", [plan.inherited.clone()])),
        plan.is_scoped().then(|| Term::compound("shares", [plan.shared.clone()])),
        plan.until.clone().map(|until| Term::compound("until", [until])),
    ];
    let (variables, traits) =
        (Term::list((0..plan.var_count).map(Term::Var)), Term::list(traits.into_iter().flatten()));
    let parts = [
        Term::Int(id.0.into()),
        variables,
        event(&plan.trigger),
        plan.context.clone(),
        steps(&plan.code, None),
        traits,
    ];
    Term::compound("plan", parts)
}

/// The list of `at(Place, Step)`. A step's place is its number, unless one is given for all.
pub(crate) fn steps(code: &Code, place: Option<&Term>) -> Term {
    block(code, code.start, END, place)
}

fn block(code: &Code, first: u32, end: u32, place: Option<&Term>) -> Term {
    let (mut steps, mut at) = (Vec::new(), first);
    while let Some(instruction) = code.instructions.get(at as usize).filter(|_| at != end) {
        let (operand, next) = (instruction.operand.clone(), instruction.next);
        let inner = |first, end| crate::base::with_stack(|| block(code, first, end, place));
        let step = match &instruction.op {
            Op::If { then, otherwise } => Term::compound("if", [operand, inner(*then, next), inner(*otherwise, next)]),
            Op::While { body } => Term::compound("while", [operand, inner(*body, at)]),
            Op::For { body } => Term::compound("for", [operand, inner(*body, at), Term::atom("start")]),
            Op::Fork { all, branches } => {
                let branches = Term::list(branches.iter().map(|first| inner(*first, next)));
                Term::compound("fork", [Term::atom(if *all { "all" } else { "any" }), branches])
            }
            Op::Join => Term::atom("join"),
            op => simple_step(op, operand),
        };
        steps.push(Term::compound("at", [place.cloned().unwrap_or(Term::Int(at.into())), step]));
        at = next;
    }
    Term::list(steps)
}

/// A step that holds no other.
pub(crate) fn simple_step(op: &Op, operand: Term) -> Term {
    let name = match op {
        Op::Update(sign) => return Term::compound("update", [Term::Atom(*sign), operand]),
        Op::Achieve => "achieve",
        Op::Spawn => "spawn",
        Op::Test => "test",
        Op::Constraint => "constraint",
        Op::Internal => "internal",
        Op::Act => "act",
        _ => "variable",
    };
    Term::compound(name, [operand])
}
