//! The host's side of the prelude's `knows/1` and `do/1`.

use scoped_tls_hkt::scoped_thread_local;

use super::super::actor::Actor;
use super::super::agenda::{Effect, Wait, meta_event};
use super::super::departures::Departure;
use super::super::messages::Arrival;
use super::formulas::{self, reply};
use super::intentions::{Loop, Top, number, task};
use crate::base::error::{Error, Result};
use crate::compile::jason::clauses::{event, fact, simple_step, steps, trigger};
use crate::compile::jason::code::{Code, END, Op};
use crate::compile::jason::plans::PlanId;
use crate::scryer::Hooks;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, annotate, is_literal, normalized, steps_of};
use crate::term::{Bindings, Term, sym};

// A machine outlives the actor that it asks, so it cannot hold it.
scoped_thread_local!(static mut ANSWER: for<'a> &'a mut (dyn FnMut(&Term) -> Result<Term> + 'a));

/// Passes a machine's questions to the actor of [`answering`].
pub(super) struct AskActor;

impl Hooks for AskActor {
    fn answer(&mut self, question: &Term) -> Result<Term> {
        if !ANSWER.is_set() {
            return Err(Error::fault("the prelude asks its host outside a cycle"));
        }
        ANSWER.with(|answer| answer(question))
    }
}

/// Does work on a machine, whose questions the actor answers meanwhile.
pub(super) fn answering<R>(actor: &mut Actor, loops: &mut Vec<Loop>, work: impl FnOnce() -> R) -> R {
    let mut respond = |question: &Term| {
        let reply = formulas::answer(question, actor, loops).or_else(|| {
            let mut bindings = Bindings::for_term(question);
            let holds = answer(&normalized(question), actor, &mut bindings)?;
            Some(reply(holds, &bindings, 0..question.var_bound()))
        });
        actor.scratch.fatal.take().map_or(Ok(()), Err)?;
        reply.ok_or_else(|| {
            let key = question.key();
            Error::fault(format!("the prelude asks `{key}`, which Jason's host does not answer in this form"))
        })
    };
    ANSWER.set(&mut respond, work)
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
fn answer(question: &Term, actor: &mut Actor, bindings: &mut Bindings) -> Option<bool> {
    let plan_id =
        |term: &Term| number(term).filter(|id| actor.runtime.loader.plans.get((*id).into()).is_some()).map(PlanId);
    // The last argument takes the value, which has either the question's variables or its own.
    let value = match question.named() {
        ("has_arrivals", []) => return Some(actor.port.has_arrivals()),
        ("has_scopes", []) => return Some(actor.mind.library.has_scopes),
        ("has_meta_plans", []) => return Some(actor.mind.library.has_meta_plans),
        ("weighs_all_plans", []) => return Some(actor.weighs_all_plans()),
        ("matters", [event]) => return Some(!actor.ignores(&trigger(event)?)),
        ("has_plan", [event, scope]) => return Some(actor.has_plan_for(&trigger(event)?, scope)),
        ("matches", [left, right]) => return Some(bindings.matches(left, right)),
        ("same_predicate", [left, right]) => {
            return Some(Predicate::of(&trigger(left)?.literal) == Predicate::of(&trigger(right)?.literal));
        }
        ("plan", [id, ..]) => {
            let fact = bindings.import(&plan_id(id).map(|id| fact(id, actor.plan(id)))?);
            return Some(bindings.unify(question, &fact));
        }
        ("moves" | "steps", [id]) => {
            actor.moved(number(id)?);
            return Some(true);
        }
        ("note", [rule, plan, step]) => {
            if actor.detail.notes {
                actor.note(rule.name()?, plan_id(plan)?, number(step).unwrap_or(END));
            }
            return Some(true);
        }
        ("watch_deadline", [event]) => {
            actor.watch_deadline(&trigger(&event.canonical())?);
            return Some(true);
        }
        ("give_up", [intention, failure]) => {
            actor.give_up(&task(intention)?, failure);
            return Some(true);
        }
        ("is_faithful", []) => return Some(actor.is_faithful()),
        ("is_covering", []) => return Some(actor.is_covering()),
        ("vet_failure", [intention, scope, ready]) => {
            actor.vet_failure(&task(intention)?, scope, *ready != Term::NIL);
            return Some(true);
        }
        ("vet_meta_events", [intention]) => {
            actor.vet_meta_events(&task(intention)?);
            return Some(true);
        }
        ("depart", [departure, intention]) => {
            actor.depart(Departure::named(departure.name()?)?, &task(intention)?);
            return Some(true);
        }
        ("wake_first", [ids]) => {
            actor.wake_first(&ids.items().map(number).collect::<Option<Vec<_>>>()?);
            return Some(true);
        }
        ("close_loop", []) => {
            actor.mind.has_closed_loop = true;
            return Some(true);
        }
        ("loop_reach", [_]) => Some(int(actor.loop_reach())),
        ("listeners", [_]) => Some(Term::list(actor.mind.listeners.iter().map(|(id, _)| int(*id)))),
        ("time_waited", [intention, Term::Int(limit), Term::Int(left), _]) => {
            Some(actor.time_waited(*limit, *left, Top::of(intention).map(|top| (top.plan, top.step))))
        }
        ("number", [_]) => Some(int(actor.next_number())),
        ("choose", [count, _]) => Some(int(actor.choose(number(count)? as usize) as u32)),
        ("end_wait", [id, _]) => Some(int(actor.end_wait(number(id)?))),
        ("alarm", [_]) => actor.next_alarm().map(|alarm| bindings.import(&arrival(alarm))),
        ("message", [_]) => actor.next_message().map(|message| bindings.import(&arrival(message))),
        ("effects", [_]) => Some(Term::list(actor.scratch.effects.drain(..).map(|own| bindings.import(&effect(own))))),
        ("reason", [_, _, _]) if !actor.mind.library.has_meta_plans => Some(Term::NIL),
        ("reason", [wait, id, _]) => Some(bindings.import(&actor.reason(&Wait::from_term(wait)?, number(id)?))),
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
            let candidates = actor.candidates(&trigger(event)?, scope, place.name()? == "library").into_iter();
            Some(Term::list(candidates.map(|(id, scope)| Term::compound(sym::MINUS, [int(id.0), scope]))))
        }
        ("meta_event", [goal, state, reason, _]) => {
            let meta = meta_event(&trigger(goal)?, state.name()?, if *reason == Term::NIL { &NONE } else { reason });
            actor.has_plan_for(&meta, &Term::NIL).then(|| bindings.import(&event(&meta)))
        }
        ("no_plan", [event, intention, _]) => {
            let top = Top::of(intention);
            let (scope, at) = top.map_or((&Term::NIL, None), |top| (top.scope, Some((top.plan, top.step))));
            Some(bindings.import(&actor.no_plan(&trigger(event)?, scope, at)))
        }
        ("failure_event", [goal, failure, _]) => {
            let (goal, failure) = (trigger(goal)?, bindings.import(&failure.canonical()));
            Some(event(&Trigger::new(goal.kind.with(sym::MINUS), &annotate(&goal.subject(), &failure))))
        }
        _ => return None,
    };
    Some(value.is_some_and(|value| question.args().last().is_some_and(|result| bindings.unify(result, &value))))
}
