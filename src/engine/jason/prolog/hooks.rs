//! The host's side of the prelude's `knows/1` and `do/1`.

use std::sync::Arc;

use super::super::agenda::{Effect, Wait, meta_event};
use super::super::host::{Host, Mind, Scratch};
use super::super::messages::Arrival;
use super::super::runtime::Runtime;
use super::super::society::Society;
use super::formulas::{self, Loop};
use super::intentions::{Top, number, task};
use crate::base::error::{Error, Result};
use crate::compile::jason::clauses::{event, fact, simple_step, steps, trigger};
use crate::compile::jason::code::{Code, END, Op};
use crate::compile::jason::plans::PlanId;
use crate::engine::{Detail, Step};
use crate::scryer::Hooks;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, annotate, is_literal, normalized, steps_of};
use crate::term::{Bindings, Term, sym};
use crate::theory::world::Situation;

/// What a host borrows, held by a machine while it runs a cycle.
pub(super) struct Lent {
    runtime: Arc<Runtime>,
    me: usize,
    mind: Mind,
    society: Society,
    situation: Situation,
    step: Step,
    detail: Detail,
    scratch: Scratch,
    loops: Vec<Loop>,
}

impl Lent {
    pub fn new(runtime: Arc<Runtime>) -> Self {
        let (society, step, detail, scratch, loops) = Default::default();
        Self {
            runtime,
            me: 0,
            mind: Mind::blank(),
            society,
            situation: super::super::nowhere(),
            step,
            detail,
            scratch,
            loops,
        }
    }

    /// Takes what the host has, or gives it back.
    pub fn exchange(&mut self, host: &mut Host, loops: &mut Vec<Loop>) {
        (self.me, self.detail) = (host.me, host.detail);
        std::mem::swap(&mut self.mind, host.mind);
        std::mem::swap(&mut self.society, host.society);
        std::mem::swap(&mut self.situation, host.situation);
        std::mem::swap(&mut self.step, host.step);
        std::mem::swap(&mut self.scratch, host.scratch);
        std::mem::swap(&mut self.loops, loops);
    }
}

impl Hooks for Lent {
    fn answer(&mut self, question: &Term) -> Result<Term> {
        let Self { runtime, me, mind, society, situation, step, detail, scratch, loops } = self;
        let host = &mut Host { runtime, me: *me, mind, society, situation, step, detail: *detail, scratch };
        let reply = formulas::answer(question, host, loops).or_else(|| {
            let mut bindings = Bindings::for_term(question);
            let holds = answer(&normalized(question), host, &mut bindings)?;
            Some(reply(holds, &bindings, 0..question.var_bound()))
        });
        host.scratch.fatal.take().map_or(Ok(()), Err)?;
        reply.ok_or_else(|| {
            Error::fault(format!(
                "the prelude asks `{}`, which Jason's host does not answer in this form",
                question.key()
            ))
        })
    }
}

pub(super) fn reply(holds: bool, bindings: &Bindings, variables: std::ops::Range<u32>) -> Term {
    if holds { Term::list(variables.map(|var| bindings.substitute(&Term::Var(var)))) } else { Term::atom("no") }
}

fn int(number: impl Into<i64>) -> Term {
    Term::Int(number.into())
}

fn arrival(arrival: Arrival) -> Term {
    match arrival {
        Arrival::Event(trigger) => event(&trigger),
        Arrival::Timeout(id) => Term::compound("timeout", [int(id)]),
        Arrival::Answer(id, answer) => Term::compound("answer", [int(id), answer]),
    }
}

fn effect(effect: Effect) -> Term {
    match effect {
        Effect::Raise(trigger) => Term::compound("raise", [event(&trigger)]),
        Effect::Wait(wait) => wait.to_term(),
        Effect::Drop(id) => Term::compound("drop", [int(id)]),
        Effect::Suspend(id) => Term::compound("suspend", [int(id)]),
        Effect::Resume(id) => Term::compound("resume", [int(id)]),
        Effect::Succeed(id, depth) => Term::compound("succeed", [int(id), int(depth)]),
        Effect::Fail(id, depth, notes) => Term::compound("fail", [int(id), int(depth), notes]),
    }
}

/// Whether a question that solves no formula holds; `None` if there is no such question.
fn answer(question: &Term, host: &mut Host, bindings: &mut Bindings) -> Option<bool> {
    let plan_id =
        |term: &Term| number(term).filter(|id| host.runtime.loader.plans.get((*id).into()).is_some()).map(PlanId);
    // The last argument takes the value, which has either the question's variables or its own.
    let value = match question.named() {
        ("has_arrivals", []) => return Some(host.has_arrivals()),
        ("has_scopes", []) => return Some(host.mind.library.has_scopes),
        ("has_meta_plans", []) => return Some(host.mind.library.has_meta_plans),
        ("weighs_all_plans", []) => return Some(host.weighs_all_plans()),
        ("matters", [event]) => return Some(!host.ignores(&trigger(event)?)),
        ("has_plan", [event, scope]) => return Some(host.has_plan_for(&trigger(event)?, scope)),
        ("matches", [left, right]) => return Some(bindings.matches(left, right)),
        ("same_predicate", [left, right]) => {
            return Some(Predicate::of(&trigger(left)?.literal) == Predicate::of(&trigger(right)?.literal));
        }
        ("plan", [id, ..]) => {
            let fact = bindings.import(&plan_id(id).map(|id| fact(id, host.plan(id)))?);
            return Some(bindings.unify(question, &fact));
        }
        ("moves" | "steps", [id]) => {
            host.scratch.steps |= u32::from(question.name() == Some("steps"));
            host.moved(number(id)?);
            return Some(true);
        }
        ("note", [rule, plan, step]) => {
            if host.detail.notes {
                host.note(rule.name()?, plan_id(plan)?, number(step).unwrap_or(END));
            }
            return Some(true);
        }
        ("watch_deadline", [event]) => {
            host.watch_deadline(&trigger(&event.canonical())?);
            return Some(true);
        }
        ("give_up", [intention, failure]) => {
            host.give_up(&task(intention)?, failure);
            return Some(true);
        }
        ("number", [_]) => Some(int(host.fresh_id())),
        ("choose", [count, _]) => Some(int(host.choose(number(count)? as usize) as u32)),
        ("end_wait", [id, _]) => Some(int(host.end_wait(number(id)?))),
        ("alarm", [_]) => host.next_alarm().map(|alarm| bindings.import(&arrival(alarm))),
        ("message", [_]) => host.next_message().map(|message| bindings.import(&arrival(message))),
        ("effects", [_]) => Some(Term::list(host.scratch.effects.drain(..).map(|own| bindings.import(&effect(own))))),
        ("reason", [wait, id, _]) => Some(bindings.import(&Wait::from_term(wait)?.reason(number(id)?))),
        ("body", [body, place, _]) => steps_of(body).map(|_| steps(&Code::new(body), Some(place))),
        ("step", [step, _]) => {
            let (op, operand) = Op::of(step);
            Some(simple_step(&op, operand.clone()))
        }
        ("event", [kind, literal, _]) => {
            let (kind, fits) = match kind.name()? {
                "test" => {
                    (Kind::TEST, is_literal(literal) && matches!(Op::of(crate::term::jason::bare(literal)).0, Op::Act))
                }
                _ => (Kind::ACHIEVE, is_literal(literal)),
            };
            fits.then(|| event(&Trigger::own(kind, literal.clone())))
        }
        ("candidates", [event, scope, place, _]) => {
            let candidates = host.candidates(&trigger(event)?, scope, place.name()? == "library").into_iter();
            Some(Term::list(candidates.map(|(id, scope)| Term::compound(sym::MINUS, [int(id.0), scope]))))
        }
        ("meta_event", [goal, state, reason, _]) => {
            let meta = meta_event(&trigger(goal)?, state.name()?, if *reason == Term::NIL { &NONE } else { reason });
            host.has_plan_for(&meta, &Term::NIL).then(|| bindings.import(&event(&meta)))
        }
        ("no_plan", [event, intention, _]) => {
            let top = Top::of(intention);
            let (scope, at) = top.map_or((&Term::NIL, None), |top| (top.scope, Some((top.plan, top.step))));
            Some(bindings.import(&host.no_plan(&trigger(event)?, scope, at)))
        }
        ("failure_event", [goal, failure, _]) => {
            let (goal, failure) = (trigger(goal)?, bindings.import(&failure.canonical()));
            Some(event(&Trigger::new(goal.kind.with(sym::MINUS), &annotate(&goal.subject(), &failure))))
        }
        _ => return None,
    };
    Some(value.is_some_and(|value| question.args().last().is_some_and(|result| bindings.unify(result, &value))))
}
