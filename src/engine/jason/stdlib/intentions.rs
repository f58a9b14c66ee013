//! Desires and intentions, and waiting.

use super::super::agenda::{Awaited, Effect, Id, Level, State, Task, Wait};
use super::super::society::Alarm;
use super::{ANY, Action, Call, Failure, Reply, action, failure, yes_if};
use crate::compile::jason::plans::place_notes;
use crate::term::jason::{Kind, Trigger, annotate, with_notes};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".intend", 1..=2, |call| pursued(call, false)),
    action(".desire", 1..=2, |call| pursued(call, true)),
    action(".intention", 2..=4, intention),
    action(".current_intention", 1..=1, |call| {
        let task = call.solver.agenda.current(Some(call.solver.bindings));
        let rows: Vec<_> =
            task.iter().map(|task| vec![Term::compound("intention", [number(task.id), stack(call, task)])]).collect();
        call.offer_rows(0, rows)
    }),
    action(".drop_intention", 0..=1, |call| {
        on_goal(call, |task, depth| (!is_event(task, depth)).then_some(Effect::Drop(task.id)))
    }),
    action(".drop_desire", 1..=1, |call| on_goal(call, |task, _| Some(Effect::Drop(task.id)))),
    action(".drop_event", 1..=1, |call| {
        let (goal, mut others) = (call.pattern(0)?, call.solver.agenda.others(false));
        others.retain(|task| posted(task).is_some_and(|event| is_goal(call, event, goal)));
        call.ask_for(others.iter().map(|task| Effect::Drop(task.id)))
    }),
    action(".drop_future_intention", 1..=1, |call| {
        let goal = call.pattern(0)?;
        let mut doomed = tasks(call, true);
        doomed.retain(|task| {
            let mut steps = task.levels.last().into_iter().flat_map(|level| level.steps(call.solver.host.plan(level.plan)));
            steps.any(|step| matches!(step.view(), (sym::ACHIEVE | sym::SPAWN, [next]) if call.solver.bindings.could_match(goal, next)))
        });
        call.ask_for(doomed.iter().map(|task| Effect::Drop(task.id)))
    }),
    action(".drop_all_events", 0..=0, |call| drop_others(call, |task| posted(task).is_some())),
    action(".drop_all_intentions", 0..=0, |call| drop_all(call, false)),
    action(".drop_all_desires", 0..=0, |call| drop_all(call, true)),
    action(".succeed_goal", 1..=1, |call| on_goal(call, |task, depth| Some(Effect::Succeed(task.id, depth)))),
    action(".fail_goal", 1..=2, |call| {
        let notes = if call.args.len() == 2 { call.list(1)?.canonical() } else { Term::NIL };
        on_goal(call, |task, depth| Some(Effect::Fail(task.id, depth, notes.clone())))
    }),
    action(".done", 0..=1, |call| match call.solver.agenda.current(None).filter(|_| call.args.is_empty()) {
        Some(Task { id, owner: Some((owner, depth)), .. }) => {
            call.ask_for([Effect::Drop(id), Effect::Succeed(owner, depth)])
        }
        Some(task) => call.ask_for([Effect::Succeed(task.id, task.levels.len().saturating_sub(1) as u32)]),
        None => on_goal(call, |task, depth| Some(Effect::Succeed(task.id, depth))),
    }),
    action(".fail", 0..=ANY, |call| {
        let has_message = call.args.iter().any(|note| note.name() == Some("error_msg"));
        let usual = failure("internal_action", "fail");
        let notes = usual.items().take(if has_message { 1 } else { 2 }).chain(call.args);
        if call.args.is_empty() { yes_if(false) } else { Err(Term::list(notes.cloned())) }
    }),
    action(".suspend", 0..=1, |call| on_instance(call, |_| true, Effect::Suspend)),
    action(".resume", 1..=1, |call| on_instance(call, |task| task.is_suspended, Effect::Resume)),
    action(".suspended", 2..=2, |call| {
        let held = holders(call)?.into_iter().filter(|(task, depth)| !is_event(task, *depth));
        let reasons: Vec<_> = held.filter_map(|(task, _)| reason(&task)).take(1).map(|reason| vec![reason]).collect();
        call.offer_rows(1, reasons)
    }),
    action(".wait", 1..=3, wait).with_formula(0),
    action(".at", 2..=2, |call| {
        let (delay, event) = (delay(call.string(0)?), call.trigger(1)?);
        let delay = delay.ok_or_else(|| call.wrong(0, "a time such as \"now +3 s\""))?;
        let host = &mut *call.solver.host;
        host.set_timer(delay, host.me, Alarm::Appointment(Trigger::new(event.kind, &event.subject().canonical())));
        yes_if(true)
    }),
    action(".signal", 1..=2, |call| {
        let event = call.trigger(0)?;
        let notes = Term::list(call.args.get(1).map(|_| Term::Atom(sym::SIGNAL)));
        call.raise([Trigger::own(event.kind, annotate(&event.subject(), &notes).canonical())])
    }),
];

fn number(id: Id) -> Term {
    Term::Int(id.into())
}

fn tasks(call: &Call, details: bool) -> Vec<Task> {
    let current = call.solver.agenda.current(details.then_some(call.solver.bindings));
    current.into_iter().chain(others(call, details)).collect()
}

/// But for those that only do the built-in plans' business.
fn others(call: &Call, details: bool) -> Vec<Task> {
    let mut others = call.solver.agenda.others(details);
    others.retain(|task| !matches!(&task.levels[..], [only] if call.solver.host.plan(only.plan).is_built_in && posted(task).is_none()));
    others
}

fn posted(task: &Task) -> Option<&Trigger> {
    if let State::Posted(event) = &task.state { Some(event) } else { None }
}

fn is_event(task: &Task, depth: u32) -> bool {
    depth as usize == task.levels.len()
}

fn is_goal(call: &mut Call, trigger: &Trigger, goal: &Term) -> bool {
    trigger.kind == Kind::ACHIEVE && call.solver.bindings.could_match(goal, &trigger.subject())
}

/// The intentions that pursue the goal in the first argument, each with its outermost depth; with no
/// argument, the running one.
fn holders(call: &mut Call) -> Result<Vec<(Task, u32)>, Failure> {
    if call.args.is_empty() {
        return Ok(call.solver.agenda.current(None).map(|task| (task, 0)).into_iter().collect());
    }
    let goal = call.pattern(0)?;
    let holder = |task: Task, call: &mut Call| {
        let depth = task
            .levels
            .iter()
            .map(|level| &level.trigger)
            .chain(posted(&task))
            .position(|trigger| is_goal(call, trigger, goal))?;
        Some((task, depth as u32))
    };
    Ok(tasks(call, false).into_iter().filter_map(|task| holder(task, call)).collect())
}

fn on_goal(call: &mut Call, effect: impl Fn(&Task, u32) -> Option<Effect>) -> Reply {
    let holders = holders(call)?;
    call.ask_for(holders.iter().filter_map(|(task, depth)| effect(task, *depth)))
}

/// As in Jason, the first intention that is found binds the goal's variables, so the others must agree with it.
fn on_instance(call: &mut Call, is_wanted: fn(&Task) -> bool, effect: fn(Id) -> Effect) -> Reply {
    let mut holders = holders(call)?;
    holders.retain(|(task, depth)| {
        is_wanted(task)
            && call.args.first().is_none_or(|goal| {
                let trigger = task.levels.get(*depth as usize).map(|level| &level.trigger).or(posted(task));
                let instance = trigger.map_or(Term::NIL, |trigger| call.solver.bindings.import(&trigger.subject()));
                call.solver.bindings.tries(goal, &instance)
            })
    });
    call.ask_for(holders.iter().map(|(task, _)| effect(task.id)))
}

fn drop_others(call: &mut Call, is_doomed: impl Fn(&Task) -> bool) -> Reply {
    let others = others(call, false);
    call.ask_for(others.iter().filter(|task| is_doomed(task)).map(|task| Effect::Drop(task.id)))
}

fn drop_all(call: &mut Call, desires_too: bool) -> Reply {
    let host = &mut *call.solver.host;
    host.society.timers.retain(|timer| timer.agent != host.me || !matches!(timer.alarm, Alarm::Appointment(_)));
    drop_others(call, |task| {
        !task.levels.is_empty() || desires_too && posted(task).is_some_and(|event| event.kind.goal != sym::NONE)
    })
}

/// `.intend`, or with `pending` `.desire`, which also counts events and suspended intentions.
fn pursued(call: &mut Call, pending: bool) -> Reply {
    let (goal, tasks) = (call.pattern(0)?, tasks(call, false));
    let events = tasks.iter().filter(|_| pending).filter_map(|task| Some((posted(task)?, task.id)));
    let active = tasks.iter().filter(|task| pending || !task.is_suspended);
    let plans = active.flat_map(|task| task.levels.iter().rev().map(|level| (&level.trigger, task.id)));
    let found = events.chain(plans).filter(|(trigger, _)| is_goal(call, trigger, goal));
    let rows: Vec<_> = found.map(|(trigger, id)| vec![trigger.subject(), number(id)]).collect();
    call.offer_rows(0, rows)
}

fn intention(call: &mut Call) -> Reply {
    let mut tasks = tasks(call, call.args.len() > 2);
    if call.args.get(3).is_some_and(|which| which.name() == Some("current")) {
        tasks.truncate(1);
    }
    let row = |task: &Task| {
        let state = match reason(task) {
            _ if task.is_suspended => Term::atom("suspended"),
            Some(reason) => with_notes(Term::atom("waiting"), Term::list([Term::compound("reason", [reason])])),
            None => Term::atom("running"),
        };
        vec![number(task.id), state, stack(call, task), Term::atom("current")]
    };
    let rows: Vec<_> = tasks.iter().filter(|task| !task.levels.is_empty()).map(row).collect();
    call.offer_rows(0, rows)
}

/// The list of `im(Label, Trigger, Body, Unifier)`, innermost first.
fn stack(call: &Call, task: &Task) -> Term {
    let means = |level: &Level| {
        let plan = call.solver.host.plan(level.plan);
        let place = plan.span.iter().flat_map(place_notes);
        let bound = plan.names.iter().zip(&level.values).filter(|(_, value)| !matches!(value, Term::Var(_)));
        let unifier = Term::list(bound.map(|(name, value)| Term::compound("map", [Term::Atom(*name), value.clone()])));
        let body = Term::compound(sym::BODY, [Term::list(level.steps(plan))]);
        Term::compound("im", [annotate(&plan.label, &Term::list(place)), level.trigger.quoted(), body, unifier])
            .canonical()
    };
    super::super::messages::gathered(&task.levels.iter().rev().map(means).collect::<Vec<_>>())
}

/// Why an intention cannot move.
fn reason(task: &Task) -> Option<Term> {
    match &task.state {
        State::Acted => Some(Term::atom("act")),
        State::Waiting(wait) => Some(wait.reason(task.id)),
        _ => task.is_suspended.then(|| Term::atom("suspend_ia")),
    }
}

impl Wait {
    pub fn reason(&self, id: Id) -> Term {
        let note = match &self.on {
            Awaited::Answer(_) => return Term::atom("waiting_ask"),
            Awaited::Goal => return Term::atom("wait_goal_condition"),
            Awaited::Time => Term::compound("time", [Term::Int(self.limit)]),
            Awaited::Event(trigger) => trigger.subject(),
            Awaited::Formula(formula) => formula.clone(),
        };
        with_notes(Term::compound("wait", [number(id)]), Term::list([note])).canonical()
    }
}

fn wait(call: &mut Call) -> Reply {
    let subject = &call.args[0];
    let is_sum = subject.view().0.is_arithmetic();
    let value = if is_sum { call.solver.evaluate(subject) } else { subject.clone() };
    let wait = match value.as_f64() {
        Some(time) => Wait { on: Awaited::Time, limit: (time as i64).max(0), elapsed: None },
        None if is_sum || call.is_var(0) => return Err(call.wrong(0, "a time, a trigger or a formula")),
        None => {
            let is_trigger = matches!(value, Term::Str(_)) || Trigger::from_term(&value).is_some();
            let on = if is_trigger { Awaited::Event(call.trigger(0)?) } else { Awaited::Formula(value) };
            if matches!(&on, Awaited::Formula(formula) if call.solver.solve(formula)) {
                return if call.args.len() == 3 { call.give(2, Term::Int(0)) } else { yes_if(true) };
            }
            Wait { on, limit: call.optional(1)?.unwrap_or(-1), elapsed: call.args.get(2).cloned() }
        }
    };
    block(call, wait)
}

/// Makes the running intention wait.
pub(super) fn block(call: &mut Call, wait: Wait) -> Reply {
    let id = running(call)?;
    if wait.limit >= 0 {
        let host = &mut *call.solver.host;
        host.set_timer(wait.limit, host.me, Alarm::Wake(id));
    }
    call.ask_for([Effect::Wait(wait)])
}

pub(super) fn running(call: &Call) -> Result<Id, Failure> {
    call.solver
        .agenda
        .running()
        .map(|(id, ..)| id)
        .filter(|_| call.is_step)
        .ok_or_else(|| call.error("only a step of a plan can wait"))
}

/// The milliseconds in `now +3 s`.
fn delay(text: &str) -> Option<i64> {
    let rest = text.strip_prefix("now")?.trim().strip_prefix('+')?.trim();
    let (amount, unit) = rest.split_once(' ').unwrap_or((rest, ""));
    let units = [("s", "second", 1000), ("m", "minute", 60_000), ("h", "hour", 3_600_000), ("d", "day", 86_400_000)];
    let unit = units.into_iter().find(|(short, long, _)| unit.trim() == *short || unit.trim().starts_with(long));
    amount.parse::<i64>().ok()?.checked_mul(unit.map_or(1, |(.., length)| length))
}
