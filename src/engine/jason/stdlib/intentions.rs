//! Desires and intentions, and waiting.

use super::super::agenda::{Awaited, Effect, Id, Level, Owner, State, Task, Wait};
use super::super::chance::origin;
use super::super::departures::Departure;
use super::super::failure::{Failure, failure};
use super::super::port::{Alarm, Command};
use super::call::{ANY, Action, Call, Reply, action, yes_if};
use crate::compile::jason::plans::place_notes;
use crate::engine::{Assumption, Select};
use crate::term::jason::{Kind, Trigger, annotate, unknown, with_notes};
use crate::term::{Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".intend", 1..=2, |call| pursued(call, false)).with_unknowns(),
    action(".desire", 1..=2, |call| pursued(call, true)).with_unknowns(),
    action(".intention", 2..=4, intention).with_unknowns(),
    action(".current_intention", 1..=1, |call| {
        let task = call.solver.agenda.current(Some(call.solver.bindings));
        let row = |task: &Task| vec![Term::compound("intention", [number(call, task.id), stack(call, task)])];
        let rows: Vec<_> = task.iter().map(row).collect();
        call.offer_rows(0, rows)
    }),
    action(".drop_intention", 0..=1, |call| drop_goal(call, false)).with_unknowns(),
    action(".drop_desire", 1..=1, |call| drop_goal(call, true)).with_unknowns(),
    action(".drop_event", 1..=1, |call| {
        let (goal, mut others) = (call.pattern(0)?, call.solver.agenda.others(false));
        others.retain(|task| posted(task).is_some_and(|event| is_goal(call, event, goal)));
        drop_tasks(call, &others)
    }).with_unknowns(),
    action(".drop_future_intention", 1..=1, |call| {
        let goal = call.pattern(0)?;
        let mut doomed = tasks(call, true);
        doomed.retain(|task| {
            let mut steps = task.levels.last().into_iter().flat_map(|level| level.steps(call.solver.actor.plan(level.plan)));
            steps.any(|step| matches!(step.view(), (sym::ACHIEVE | sym::SPAWN, [next]) if call.solver.bindings.could_match(goal, next)))
        });
        drop_tasks(call, &doomed)
    }).with_unknowns(),
    action(".drop_all_events", 0..=0, |call| drop_others(call, |task| posted(task).is_some())),
    action(".drop_all_intentions", 0..=0, |call| drop_all(call, false)),
    action(".drop_all_desires", 0..=0, |call| drop_all(call, true)),
    action(".succeed_goal", 1..=1, |call| end_goal(call, None)).with_unknowns(),
    action(".fail_goal", 1..=2, |call| {
        let notes = if call.args.len() == 2 { call.list(1)?.canonical() } else { Term::NIL };
        end_goal(call, Some(notes))
    }).with_unknowns(),
    action(".done", 0..=1, |call| match call.solver.agenda.current(None).filter(|_| call.args.is_empty()) {
        Some(Task { id, owner: Some(Owner { goal: Some((owner, depth)), .. }), .. }) => {
            call.ask_for([Effect::Drop(id), Effect::Succeed(owner, depth)])
        }
        Some(task) => {
            let depth = task.levels.len().saturating_sub(1) as u32;
            if task.forks().last().is_some_and(|fork| depth < fork.depth) {
                call.solver.actor.depart(Departure::EndedBranch, &task);
            }
            call.ask_for([Effect::Succeed(task.id, depth)])
        }
        None => end_goal(call, None),
    }).with_unknowns(),
    action(".fail", 0..=ANY, |call| {
        let has_message = call.args.iter().any(|note| note.name() == Some("error_msg"));
        let usual = failure("internal_action", "fail");
        let notes = usual.items().take(if has_message { 1 } else { 2 }).chain(call.args);
        if call.args.is_empty() { yes_if(false) } else { Err(Term::list(notes.cloned())) }
    }).with_unknowns(),
    action(".suspend", 0..=1, |call| on_instance(call, |_| true, Effect::Suspend)).with_unknowns(),
    action(".resume", 1..=1, |call| on_instance(call, |task| task.is_suspended, Effect::Resume)).with_unknowns(),
    action(".suspended", 2..=2, |call| {
        let mut held = holders(call)?;
        held.retain(|(task, depth)| !is_event(task, *depth) && !is_runnable(task));
        call.solver.in_any_order(&mut held);
        let reason = held.first().and_then(|(task, _)| reason(call, task));
        call.offer_rows(1, reason.map(|reason| vec![reason]))
    }).with_unknowns(),
    action(".wait", 1..=3, wait).with_formula(0),
    action(".at", 2..=2, |call| {
        let (time, event) = (call.plain(0), call.trigger(1)?);
        let delay = if let Term::Str(text) = time { delay_in(&text) } else { None };
        let delay = delay.ok_or_else(|| call.wrong(0, "a time such as \"now +3 s\""))?;
        let alarm = Alarm::Appointment(Trigger::new(event.kind, &event.subject().canonical()));
        call.solver.actor.emit(Command::SetTimer(delay, alarm));
        yes_if(true)
    }).with_unknowns(),
    action(".signal", 1..=2, |call| {
        let event = call.trigger(0)?;
        let notes = Term::list(call.args.get(1).map(|_| Term::Atom(sym::SIGNAL)));
        call.raise([Trigger::own(event.kind, annotate(&event.subject(), &notes).canonical())])
    }).with_unknowns(),
];

fn number(call: &mut Call, id: Id) -> Term {
    call.solver.actor.public_id(id)
}

/// The running intention, and then the others, which the caller may stop or ask how far they are.
fn tasks(call: &Call, details: bool) -> Vec<Task> {
    let current = call.solver.agenda.current(details.then_some(call.solver.bindings));
    current.into_iter().chain(interruptible(call, details)).collect()
}

/// A search does an action in one step, so nothing can come between its start and its end.
fn interruptible(call: &Call, details: bool) -> Vec<Task> {
    let (others, actor) = (others(call, details), &call.solver.actor);
    if actor.is_searching() && others.iter().any(|task| task.may_be_acting(&actor.runtime.loader.plans)) {
        actor.runtime.setup.coverage.rely_on(Assumption::InstantActions);
    }
    others
}

/// Puts intentions in any order in which Jason may find them. It keeps those that wait in a hash table, and under the
/// rules but Jason's a search forgets the order of the others. The running one stays first.
fn in_jasons_order<T>(call: &mut Call, found: &mut [(Task, T)]) {
    let running = call.solver.agenda.current(None).filter(|_| found.len() > 1).map(|task| task.id);
    let first = found.iter().take_while(|(task, _)| Some(task.id) == running).count();
    let is_queued = |(task, _): &(Task, T)| !task.is_suspended && matches!(task.state, State::Ready | State::Posted(_));
    if call.solver.actor.select() != Select::Jason || !found.iter().all(is_queued) {
        call.solver.in_any_order(&mut found[first..]);
    }
}

/// Says that the program looks at plans which Jason would have kept on a stack, and this search has not.
fn miss_closed_loop(call: &Call) {
    let actor = &call.solver.actor;
    if actor.mind.has_closed_loop && actor.is_covering() {
        let place = origin(call.solver.place());
        let why =
            format!("{place} looks into an intention that loops through several goals, and in Jason grows for ever");
        actor.runtime.setup.coverage.leave_out(why);
    }
}

/// But for those that only run the tests. Those that handle a message count, as in Jason.
fn others(call: &Call, details: bool) -> Vec<Task> {
    let (actor, mut others) = (&call.solver.actor, call.solver.agenda.others(details));
    let is_hidden = |level: &Level| {
        let takes_message = level.trigger.literal.name().is_some_and(|name| name.starts_with("kqml_"));
        actor.plan(level.plan).is_built_in && (!takes_message || actor.runtime.setup.purpose.is_first_format())
    };
    others.retain(|task| !matches!(&task.levels[..], [only] if is_hidden(only) && posted(task).is_none()));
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

fn awaits_subgoal(task: &Task) -> bool {
    posted(task).is_some() && !task.levels.is_empty()
}

/// The innermost goal of an intention that fits the pattern, but for one that has no plan yet if another does.
fn instance(call: &mut Call, task: &Task, goal: &Term) -> Option<Term> {
    let mut triggers = task.levels.iter().rev().map(|level| &level.trigger).chain(posted(task));
    triggers.find(|trigger| is_goal(call, trigger, goal)).map(Trigger::subject)
}

/// Gives the variables in the first argument the values that they have in this intention.
fn bind(call: &mut Call, task: &Task) -> bool {
    let Some(goal) = call.args.first() else { return true };
    instance(call, task, goal).is_some_and(|instance| {
        let instance = call.solver.bindings.import(&instance);
        call.solver.bindings.tries(goal, &instance)
    })
}

/// `.drop_intention`, or with `pending` `.drop_desire`. The first intention that Jason finds binds the variables.
fn drop_goal(call: &mut Call, pending: bool) -> Reply {
    let (events, mut intentions): (Vec<_>, Vec<_>) =
        holders(call)?.into_iter().partition(|(task, depth)| is_event(task, *depth));
    let mut doomed: Vec<_> = intentions.iter().map(|(task, _)| task.clone()).collect();
    if let Some(goal) = call.args.first().filter(|goal| !goal.is_ground() && call.solver.actor.is_faithful()) {
        intentions.dedup_by_key(|(task, _)| instance(call, task, goal));
        in_jasons_order(call, &mut intentions);
        intentions.iter().take(1).for_each(|(task, _)| _ = bind(call, task));
    }
    for (task, _) in events.into_iter().filter(|_| pending) {
        if posted(&task).is_some_and(|event| call.args.iter().all(|goal| is_goal(call, event, goal))) {
            doomed.push(task);
        }
    }
    drop_tasks(call, &doomed)
}

fn drop_tasks(call: &mut Call, doomed: &[Task]) -> Reply {
    let own = call.solver.agenda.running().map(|(id, ..)| id);
    doomed
        .iter()
        .filter(|task| Some(task.id) == own || posted(task).is_some())
        .for_each(|task| call.solver.actor.vet_meta_events(task));
    if doomed.iter().any(|task| !task.forks().is_empty()) {
        // In Jason the others then wait at the join for ever.
        let mut spared = tasks(call, false);
        spared.retain(|task| doomed.iter().all(|other| other.id != task.id));
        let is_missed = |task: &&Task| {
            task.forks().iter().any(|fork| fork.all && spared.iter().any(|other| other.forks().contains(fork)))
        };
        doomed.iter().filter(is_missed).for_each(|task| call.solver.actor.depart(Departure::EndedBranch, task));
    }
    call.ask_for(doomed.iter().map(|task| Effect::Drop(task.id)))
}

/// `.succeed_goal`, or with the annotations of a failure `.fail_goal`.
fn end_goal(call: &mut Call, failure: Option<Term>) -> Reply {
    let effect = |id, depth| failure.clone().map_or(Effect::Succeed(id, depth), |notes| Effect::Fail(id, depth, notes));
    let mut holders = holders(call)?;
    let Some(goal) = call.args.first().filter(|_| call.solver.actor.is_faithful()) else {
        return call.ask_for(holders.iter().map(|(task, depth)| effect(task.id, *depth)));
    };
    let current = call.solver.agenda.current(None);
    let is_own = |task: &Task| current.as_ref().is_some_and(|current| current.id == task.id);
    let rank = |task: &Task| match task.state {
        State::Posted(_) if !is_own(task) => u8::from(task.is_suspended),
        _ if is_own(task) => 3,
        State::Ready if !task.is_suspended => 2,
        _ => 4,
    };
    holders.sort_by_key(|(task, _)| rank(task));
    if call.solver.actor.select() == Select::Jason || !goal.is_ground() {
        holders.chunk_by_mut(|(a, _), (b, _)| rank(a) == rank(b)).for_each(|alike| in_jasons_order(call, alike));
    }
    // The first that is found binds the variables. Jason frees them for the next, but not after one that keeps its turn.
    // Those that wait come last, and bind nothing.
    let (open, mut effects) = (call.solver.bindings.substitute(goal).canonical(), Vec::new());
    let mut pattern = goal.clone();
    for (task, _) in &holders {
        if rank(task) == 4 {
            pattern = call.solver.bindings.import(&open);
        }
        let Some(instance) = instance(call, task, &pattern) else { continue };
        let instance = call.solver.bindings.import(&instance);
        call.solver.bindings.tries(&pattern, &instance);
        let mut triggers = task.levels.iter().map(|level| &level.trigger).chain(posted(task));
        let Some(depth) = triggers.position(|trigger| is_goal(call, trigger, &pattern)).map(|depth| depth as u32)
        else {
            continue;
        };
        if failure.is_some() || depth == 0 || rank(task) != 2 {
            pattern = call.solver.bindings.import(&open);
        }
        let departure = match task.forks().last().or(task.joined()) {
            Some(fork) if depth < fork.depth + u32::from(failure.is_some()) => Some(Departure::EndedBranch),
            _ if task.is_suspended && (depth > 0 || is_event(task, depth)) => Some(Departure::EndedWhileSuspended),
            _ if failure.is_none() || is_event(task, depth) => None,
            _ if depth == 0 => Some(Departure::FailedOnlyGoal),
            _ => is_own(task).then_some(Departure::FailedOwnGoal),
        };
        departure.into_iter().for_each(|departure| call.solver.actor.depart(departure, task));
        if failure.is_some() || awaits_subgoal(task) {
            call.solver.actor.vet_meta_events(task);
        }
        effects.push(effect(task.id, depth));
    }
    call.ask_for(effects)
}

/// As in Jason, the first intention that is found binds the goal's variables, so the others must agree with it.
fn on_instance(call: &mut Call, is_wanted: fn(&Task) -> bool, effect: fn(Id) -> Effect) -> Reply {
    let mut holders = holders(call)?;
    holders.retain(|(task, _)| is_wanted(task));
    let is_resumed = call.name.name() == ".resume" && call.solver.actor.select() == Select::Jason;
    if is_resumed || !call.args.iter().all(Term::is_ground) {
        in_jasons_order(call, &mut holders);
    }
    holders.retain(|(task, depth)| {
        if call.solver.actor.is_faithful() {
            return bind(call, task);
        }
        call.args.first().is_none_or(|goal| {
            let trigger = task.levels.get(*depth as usize).map(|level| &level.trigger).or(posted(task));
            let instance = trigger.map_or(Term::NIL, |trigger| call.solver.bindings.import(&trigger.subject()));
            call.solver.bindings.tries(goal, &instance)
        })
    });
    for (task, _) in &holders {
        if !task.forks().is_empty() {
            call.solver.actor.depart(Departure::SuspendedBranch, task);
        } else if awaits_subgoal(task) {
            call.solver.actor.vet_meta_events(task);
        }
    }
    call.ask_for(holders.iter().map(|(task, _)| effect(task.id)))
}

fn drop_others(call: &mut Call, is_doomed: impl Fn(&Task) -> bool) -> Reply {
    let mut others = interruptible(call, false);
    others.retain(is_doomed);
    if others.iter().filter_map(posted).any(|event| event.kind.change == sym::META) {
        call.solver.actor.depart_at(Departure::MetaEvents, call.solver.place());
    }
    drop_tasks(call, &others)
}

fn drop_all(call: &mut Call, desires_too: bool) -> Reply {
    call.solver.actor.emit(Command::CancelAppointments);
    drop_others(call, |task| {
        !task.levels.is_empty() || posted(task).is_none_or(|event| desires_too && event.kind.goal != sym::NONE)
    })
}

/// `.intend`, or with `pending` `.desire`, which also counts events and suspended intentions.
fn pursued(call: &mut Call, pending: bool) -> Reply {
    let (goal, current) = (call.pattern(0)?, call.solver.agenda.current(None));
    let tasks: Vec<_> = current.into_iter().chain(others(call, false)).collect();
    let (mut events, mut intentions) = (Vec::new(), Vec::new());
    for task in tasks {
        if let Some(event) = posted(&task).filter(|event| pending && is_goal(call, event, goal)) {
            events.push((task.clone(), vec![event.subject()]));
        }
        let triggers = task.levels.iter().rev().map(|level| &level.trigger).filter(|_| pending || !task.is_suspended);
        let goals: Vec<_> = triggers.filter(|trigger| is_goal(call, trigger, goal)).map(Trigger::subject).collect();
        intentions.extend((!goals.is_empty()).then_some((task, goals)));
    }
    if call.solver.actor.scratch.is_collecting && !intentions.is_empty() {
        miss_closed_loop(call);
        let is_new = |task: &&Task| {
            task.levels.last().is_some_and(|top| {
                let is_at_start = top.step == call.solver.actor.plan(top.plan).code.start && posted(task).is_none();
                pending && is_at_start && is_runnable(task) && top.trigger.literal.key() == goal.key()
            })
        };
        if let Some(task) = intentions.iter().map(|(task, _)| task).find(is_new) {
            call.solver.actor.depart(Departure::SelectedEvent, task);
        }
    }
    let mut rows = Vec::new();
    for mut found in [events, intentions] {
        if call.args.len() == 2 || !goal.is_ground() && found.windows(2).any(|pair| pair[0].1 != pair[1].1) {
            in_jasons_order(call, &mut found);
        }
        for (task, goals) in found {
            let id = (call.args.len() == 2).then(|| number(call, task.id));
            rows.extend(goals.into_iter().map(|goal| std::iter::once(goal).chain(id.clone()).collect()));
        }
    }
    call.offer_rows(0, rows)
}

fn intention(call: &mut Call) -> Reply {
    let mut tasks: Vec<_> = tasks(call, call.args.len() > 2).into_iter().map(|task| (task, ())).collect();
    if call.args.get(3).is_some_and(|which| which.name() == Some("current")) {
        tasks.truncate(1);
    }
    tasks.retain(|(task, ())| !task.levels.is_empty());
    if call.is_var(0) {
        in_jasons_order(call, &mut tasks);
    }
    let row = |(task, ()): &(Task, ())| {
        let state = match reason(call, task) {
            _ if task.is_suspended => Term::atom("suspended"),
            Some(reason) => with_notes(Term::atom("waiting"), Term::list([Term::compound("reason", [reason])])),
            None => Term::atom("running"),
        };
        let stack = if call.args.len() > 2 { stack(call, task) } else { Term::NIL };
        vec![number(call, task.id), state, stack, Term::atom("current")]
    };
    let rows: Vec<_> = tasks.iter().map(row).collect();
    call.offer_rows(0, rows)
}

/// The list of `im(Label, Trigger, Body, Unifier)`, innermost first.
fn stack(call: &Call, task: &Task) -> Term {
    miss_closed_loop(call);
    let means = |level: &Level| {
        let plan = call.solver.actor.plan(level.plan);
        let place = plan.span.iter().flat_map(place_notes);
        let bound = plan.names.iter().zip(&level.values).filter(|(_, value)| !matches!(value, Term::Var(_)));
        let unifier = Term::list(bound.map(|(name, value)| Term::compound("map", [Term::Atom(*name), value.clone()])));
        let body = Term::compound(sym::BODY, [Term::list(level.steps(plan))]);
        Term::compound("im", [annotate(&plan.label, &Term::list(place)), level.trigger.quoted(), body, unifier])
            .canonical()
    };
    super::super::messages::gathered(&task.levels.iter().rev().map(means).collect::<Vec<_>>())
}

fn is_runnable(task: &Task) -> bool {
    !task.is_suspended && !matches!(task.state, State::Acted | State::Waiting(_))
}

/// Why an intention cannot move.
fn reason(call: &mut Call, task: &Task) -> Option<Term> {
    match &task.state {
        State::Acted => Some(Term::atom("act")),
        State::Waiting(wait) => Some(call.solver.actor.reason(wait, task.id)),
        _ => task.is_suspended.then(|| Term::atom("suspend_ia")),
    }
}

/// The milliseconds at `position`, if the call has so many arguments.
pub(super) fn delay(call: &mut Call, position: usize) -> Result<Option<i64>, Failure> {
    let Some(number) = call.args.get(position) else { return Ok(None) };
    call.solver.actor.delay(number).map(Some).ok_or_else(|| call.wrong(position, "a number"))
}

fn wait(call: &mut Call) -> Reply {
    let subject = &call.args[0];
    let is_sum = subject.view().0.is_arithmetic() && !unknown::is_text(subject);
    let value = if is_sum { call.solver.evaluate(subject) } else { call.plain(0) };
    let wait = match call.solver.actor.delay(&value) {
        Some(limit) => {
            let ends_always = call.solver.actor.runtime.setup.purpose.is_first_format();
            Wait { on: Awaited::Time, limit: if ends_always { limit.max(0) } else { limit }, elapsed: None }
        }
        None if is_sum || call.is_var(0) => return Err(call.wrong(0, "a time, a trigger or a formula")),
        None => {
            let is_trigger = matches!(value, Term::Str(_)) || Trigger::from_term(&value).is_some();
            let on = if is_trigger { Awaited::Event(call.trigger(0)?) } else { Awaited::Formula(value) };
            if matches!(&on, Awaited::Formula(formula) if call.solver.solve(formula)) {
                return if call.args.len() == 3 { call.give(2, Term::Int(0)) } else { yes_if(true) };
            }
            Wait { on, limit: delay(call, 1)?.unwrap_or(-1), elapsed: call.args.get(2).cloned() }
        }
    };
    block(call, wait)
}

/// Makes the running intention wait.
pub(super) fn block(call: &mut Call, wait: Wait) -> Reply {
    let id = running(call)?;
    call.solver.actor.begin_wait(id, &wait);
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
fn delay_in(text: &str) -> Option<i64> {
    let rest = text.strip_prefix("now")?.trim().strip_prefix('+')?.trim();
    let (amount, unit) = rest.split_once(' ').unwrap_or((rest, ""));
    let units = [("s", "second", 1000), ("m", "minute", 60_000), ("h", "hour", 3_600_000), ("d", "day", 86_400_000)];
    let unit = units.into_iter().find(|(short, long, _)| unit.trim() == *short || unit.trim().starts_with(long));
    amount.parse::<i64>().ok()?.checked_mul(unit.map_or(1, |(.., length)| length))
}
