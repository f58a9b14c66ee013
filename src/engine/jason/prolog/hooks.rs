//! The prelude's questions and commands that work on no plan's variables.

use super::super::actor::Actor;
use super::super::agenda::{Effect, Wait, meta_event};
use super::super::departures::Departure;
use super::super::failure::failure;
use super::super::messages::Arrival;
use super::intentions::{Numbers, Top, number};
use crate::compile::jason::clauses::{event, fact, simple_step, steps, trigger};
use crate::compile::jason::code::{Code, END, Op};
use crate::compile::jason::plans::PlanId;
use crate::engine::Select;
use crate::term::jason::{Kind, NONE, Predicate, Trigger, annotate, is_literal, steps_of};
use crate::term::{Bindings, Term, sym};

/// What a variant's `knows/1` asks the host, and not the beliefs.
const QUESTIONS: &str = "selection/1 has_arrivals/0 has_scopes/0 has_meta_plans/0 weighs_all_plans/0 is_faithful/0 \
    is_covering/0 matters/1 has_plan/2 matches/2 same_predicate/2 plan/6 loop_reach/1 listeners/1 reason/3 body/3 step/2 \
    event/3 candidates/4 meta_event/4 no_plan/3 failure_event/3 choose/2 forgets_plans/0";

pub(super) fn is_question(term: &Term) -> bool {
    let key = term.key().to_string();
    QUESTIONS.split(' ').any(|known| known == key)
}

pub(super) fn selection(select: Select) -> &'static str {
    match select {
        Select::Any => "any",
        Select::First => "first",
        Select::Jason => "jason",
    }
}

fn int(number: impl Into<i64>) -> Term {
    Term::Int(number.into())
}

/// To take what brings no news must not fail, or backtracking would put it back. No intention has the number 0.
fn arrival(arrival: Option<Arrival>, numbers: &Numbers) -> Term {
    match arrival {
        Some(Arrival::Event(trigger)) => event(&trigger),
        Some(Arrival::Timeout(id)) => Term::compound("timeout", [numbers.shown(id)]),
        Some(Arrival::Answer(id, answer)) => Term::compound("answer", [numbers.shown(id), answer]),
        None => Term::compound("timeout", [int(0)]),
    }
}

fn effect(effect: Effect, numbers: &Numbers) -> Term {
    match effect {
        Effect::Raise(trigger) => Term::compound("raise", [event(&trigger)]),
        Effect::Wait(wait) => wait.to_term(),
        Effect::Drop(id) => Term::compound("drop", [numbers.shown(id)]),
        Effect::Suspend(id) => Term::compound("suspend", [numbers.shown(id)]),
        Effect::Resume(id) => Term::compound("resume", [numbers.shown(id)]),
        Effect::Succeed(id, depth) => Term::compound("succeed", [numbers.shown(id), int(depth)]),
        Effect::Fail(id, depth, notes) => Term::compound("fail", [numbers.shown(id), int(depth), notes]),
    }
}

/// Whether a question that solves no formula holds; `None` if there is no such question.
pub(super) fn answer(
    question: &Term,
    actor: &mut Actor,
    numbers: &mut Numbers,
    bindings: &mut Bindings,
) -> Option<bool> {
    let runtime = actor.runtime;
    let plan_id = |term: &Term| number(term).map(PlanId).filter(|id| runtime.loader.plans.get(id.0.into()).is_some());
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
            actor.moved(numbers.id(id)?);
            return Some(true);
        }
        ("note", [rule, plan, step]) => {
            if actor.detail.notes {
                actor.note(rule.name()?, plan_id(plan)?, number(step).unwrap_or(END));
            }
            return Some(true);
        }
        ("rule", [rule]) => {
            let (name, subject) =
                if let (sym::MINUS, [name, subject]) = rule.view() { (name, subject) } else { (rule, &NONE) };
            match subject.named() {
                ("at", [plan, step]) if let Some(plan) = plan_id(plan) => {
                    actor.note(&name.plain_text(), plan, number(step).unwrap_or(END));
                }
                _ => actor.rule(&name.plain_text()),
            }
            return Some(true);
        }
        ("watched", [goal]) => return Some(runtime.setup.watched.iter().any(|watched| watched.unifies_with(goal))),
        ("restless", []) => return Some(actor.port.world().state != actor.mind.seen),
        ("dropped", [intention]) => {
            actor.give_up(&numbers.task(intention)?, &failure("dropped", "the prelude has dropped it"));
            return Some(true);
        }
        ("watch_deadline", [event]) => {
            actor.watch_deadline(&trigger(&event.canonical())?);
            return Some(true);
        }
        ("give_up", [intention, failure]) => {
            actor.give_up(&numbers.task(intention)?, failure);
            return Some(true);
        }
        ("is_faithful", []) => return Some(actor.is_faithful()),
        ("forgets_plans", []) => return Some(actor.forgets_plans()),
        ("is_covering", []) => return Some(actor.is_covering()),
        ("vet_failure", [intention, scope, ready]) => {
            actor.vet_failure(&numbers.task(intention)?, scope, *ready != Term::NIL);
            return Some(true);
        }
        ("vet_meta_events", [intention]) => {
            actor.vet_meta_events(&numbers.task(intention)?);
            return Some(true);
        }
        ("depart", [departure, intention]) => {
            actor.depart(Departure::named(departure.name()?)?, &numbers.task(intention)?);
            return Some(true);
        }
        ("wake_first", [ids]) => {
            actor.wake_first(&ids.items().map(|id| numbers.id(id)).collect::<Option<Vec<_>>>()?);
            return Some(true);
        }
        ("close_loop", []) => {
            actor.mind.has_closed_loop = true;
            return Some(true);
        }
        ("selection", [_]) => Some(Term::atom(selection(actor.select()))),
        ("value", [term, _]) => term.evaluated().map_err(|error| actor.abort(error)).ok(),
        ("literal_value", [term, _]) => term.literal_evaluated().map_err(|error| actor.abort(error)).ok(),
        ("loop_reach", [_]) => Some(int(actor.loop_reach())),
        ("listeners", [_]) => Some(Term::list(actor.mind.listeners.iter().map(|(id, _)| numbers.shown(*id)))),
        ("time_waited", [intention, Term::Int(limit), Term::Int(left), _]) => {
            Some(actor.time_waited(*limit, *left, Top::of(intention).map(|top| (top.plan, top.step))))
        }
        ("number", [_]) => Some(numbers.add(actor.next_number())),
        ("choose", [count, _]) => {
            number(count).filter(|count| *count > 0).map(|count| int(actor.choose(count as usize) as u32))
        }
        ("end_wait", [id, _]) => Some(int(actor.end_wait(numbers.id(id)?))),
        ("alarm", [_]) => {
            actor.port.next_alarm().map(|alarm| bindings.import(&arrival(actor.take_alarm(alarm), numbers)))
        }
        ("message", [_]) => {
            actor.port.next_message().map(|message| bindings.import(&arrival(actor.take_message(message), numbers)))
        }
        ("effects", [_]) => {
            Some(Term::list(actor.scratch.effects.drain(..).map(|own| bindings.import(&effect(own, numbers)))))
        }
        ("reason", [_, _, _]) if !actor.mind.library.has_meta_plans => Some(Term::NIL),
        ("reason", [wait, id, _]) => Some(bindings.import(&actor.reason(&Wait::from_term(wait)?, numbers.id(id)?))),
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
            let (scope, at) =
                Top::of(intention).map_or((&Term::NIL, None), |top| (top.scope, Some((top.plan, top.step))));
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
