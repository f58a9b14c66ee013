//! The prelude's questions that work on a plan's variables: contexts, tests and the other steps.

use indexmap::IndexSet;

use super::super::actor::Actor;
use super::super::agenda::Effect;
use super::super::failure::{Failure, failure};
use super::super::solve::Solver;
use super::intentions::{Loop, Numbers, Shown, Top, number};
use crate::compile::jason::clauses::{event, trigger};
use crate::compile::jason::plans::PlanId;
use crate::term::jason::{NONE, Trigger, normalized};
use crate::term::{Bindings, Term};

/// The plan that asks, its variables, and the intentions, from `running(I, S)` or `choosing(Plan, Variables, Current, S)`.
fn place<'a>(term: &'a Term, numbers: &'a Numbers) -> Option<(PlanId, &'a Term, Shown<'a>)> {
    match term.named() {
        ("running", [current, others]) => Top::of(current)
            .map(|top| (top.plan, top.variables, Shown { current: Some(current), is_running: true, others, numbers })),
        ("choosing", [plan, variables, current, others]) => Some((
            PlanId(number(plan)?),
            variables,
            Shown { current: current.items().next(), is_running: false, others, numbers },
        )),
        _ => None,
    }
}

/// Bindings for `term`, whose first variables are the plan's own, so that messages can name them.
fn with_own(variables: &Term, term: &Term) -> Bindings {
    let mut bindings = Bindings::new(term.var_bound().max(variables.items().count() as u32));
    variables.items().zip(0..).for_each(|(value, var)| _ = bindings.unify(&Term::Var(var), value));
    bindings
}

pub(super) fn reply(holds: bool, bindings: &Bindings, variables: std::ops::Range<u32>) -> Term {
    if holds { Term::list(variables.map(|var| bindings.substitute(&Term::Var(var)))) } else { Term::atom("no") }
}

/// Which argument of a question says where it is asked.
fn position_of_place(question: &Term) -> Option<usize> {
    match question.named() {
        ("solve", [_, _]) | ("value" | "withdraw" | "call" | "act", [_, _, _]) => Some(1),
        ("update" | "next" | "failure", [_, _, _, _]) => Some(2),
        ("options", [_, _, _, _, _]) => Some(3),
        _ => None,
    }
}

pub(super) fn is_question(term: &Term) -> bool {
    position_of_place(term).is_some()
}

/// The reply; `None` if there is no such question.
pub(super) fn answer(question: &Term, actor: &mut Actor, numbers: &Numbers, loops: &mut Vec<Loop>) -> Option<Term> {
    let position = position_of_place(question)?;
    let own = place(&question.args()[position], numbers)?.1.items().count() as u32;
    let (variables, question) = (own..own + question.var_bound(), normalized(&question.shifted(own)));
    let (plan, values, agenda) = place(&question.args()[position], numbers)?;
    let (plan, mut bindings) = (actor.runtime.loader.plans.get(plan.0.into())?, with_own(values, &question));
    let solver = &mut Solver { actor, agenda: &agenda, bindings: &mut bindings, plan: Some(plan), names: &plan.names };
    let failed = |solver: &mut Solver, failure: &Failure, code: &Term| {
        let failure = solver.blamed(failure, code);
        Term::compound("failed", [solver.bindings.import(&failure)])
    };
    let value = match question.named() {
        ("solve", [formula, _]) => return Some(reply(solver.solve(formula), &bindings, variables)),
        ("value", [term, ..]) => Some(solver.evaluate(term)),
        ("options", [wanted, context, option, ..]) => Some(options(solver, wanted.name()? == "all", context, option)?),
        ("next", [generator, earlier, ..]) => next(solver, generator, values, earlier, loops),
        ("failure", [why, code, ..]) => {
            let (failure, code) = match why.named() {
                ("no_goal", [value]) => (solver.not_a("goal", value), code),
                ("no_step", []) => (solver.not_a("step", code), code),
                (kind @ ("test" | "constraint"), []) => (solver.untrue(code, kind == "test"), code),
                (kind, _) => {
                    let step = plan.code.instructions.get(solver.agenda.running()?.2 as usize);
                    (
                        failure(kind, super::super::failure::disappointment(kind)),
                        step.map_or(&NONE, |step| &step.operand),
                    )
                }
            };
            Some(failed(solver, &failure, code).args()[0].clone())
        }
        ("update", [Term::Atom(sign), belief, ..]) => {
            let value = solver.evaluate(belief);
            Some(match solver.update(*sign, &value) {
                Ok(changes) => Term::compound("changed", changes.map(|change| events(solver, change))),
                Err(failure) => failed(solver, &failure, belief),
            })
        }
        ("withdraw", [belief, ..]) => {
            let removal = solver.withdraw(belief);
            Some(events(solver, removal))
        }
        ("call", [call, ..]) => {
            let done = solver.call(call);
            Some(match (solver.actor.scratch.effects.pop_if(|effect| matches!(effect, Effect::Wait(_))), done) {
                (Some(Effect::Wait(wait)), _) => wait.to_term(),
                (_, Ok(())) => Term::compound("done", [Term::NIL]),
                (_, Err(failure)) => failed(solver, &failure, call),
            })
        }
        ("act", [action, ..]) => {
            let value = solver.evaluate(action);
            let result = match solver.act(&value) {
                Ok(raised) => Term::compound("done", [events(solver, raised)]),
                Err(failure) => failed(solver, &failure, action),
            };
            Some(Term::compound("acted", [solver.bindings.import(&value.canonical()), result]))
        }
        _ => return None,
    };
    let holds = value.is_some_and(|value| question.args().last().is_some_and(|result| bindings.unify(result, &value)));
    Some(reply(holds, &bindings, variables))
}

fn events(solver: &mut Solver, triggers: impl IntoIterator<Item = Trigger>) -> Term {
    Term::list(triggers.into_iter().map(|trigger| solver.bindings.import(&event(&trigger))))
}

/// The instances of `option(Plan, Scope, Variables, Goal)` under the context: the first, or all that differ.
fn options(solver: &mut Solver, wants_all: bool, context: &Term, option: &Term) -> Option<Term> {
    let (posted, mut found) = (trigger(option.args().last()?.args().first()?)?, IndexSet::new());
    let mut keep = |solver: &mut Solver| {
        if solver.prefers(&posted) {
            found.insert(solver.bindings.substitute(option).canonical());
        }
    };
    if wants_all {
        solver.each(context, keep);
    } else if solver.solve(context) {
        keep(solver);
    }
    Some(Term::list(found.iter().map(|option| solver.bindings.import(option))))
}

/// Binds the plan's variables to the next answer, and gives what stands for the others.
fn next(solver: &mut Solver, generator: &Term, values: &Term, earlier: &Term, loops: &mut Vec<Loop>) -> Option<Term> {
    let own = values.items().count() as u32;
    let (mut state, start) = match earlier.args() {
        [position] => (loops.get(number(position)? as usize)?.clone(), None),
        _ => {
            // Numbered afresh, so that equal loops are equal whatever else the question held.
            let both = Term::compound("both", [values.clone(), generator.clone()]).canonical().shifted(own);
            (Loop { bindings: with_own(&both.args()[0], &both), open: Vec::new() }, Some(both.args()[1].clone()))
        }
    };
    let found = Solver { actor: solver.actor, bindings: &mut state.bindings, ..*solver }
        .resume(start.as_ref(), &mut state.open);
    let answer = solver.bindings.import(&state.bindings.substitute(&Term::list((0..own).map(Term::Var))));
    loops.push(state);
    (found && solver.bindings.unify(values, &answer))
        .then(|| Term::compound("$loop", [Term::Int(loops.len() as i64 - 1)]))
}
