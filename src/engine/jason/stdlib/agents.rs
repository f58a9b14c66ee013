//! Other agents: messages, births and deaths, and the yellow pages.

use super::super::agenda::{Awaited, Wait};
use super::super::messages::{Message, Question, is_question};
use super::super::society::Alarm;
use super::intentions::{block, running};
use super::{Action, Call, Failure, Reply, action, message_of, yes_if};
use crate::term::jason::{Kind, NONE, Trigger, filter_notes, is_list, is_literal, source, split, told_by, with_notes};
use crate::term::{Symbol, Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".send", 3..=5, send),
    action(".broadcast", 2..=2, |call| {
        let (message, host) = (message(call, 0, NONE)?, &mut *call.solver.host);
        for agent in 0..host.society.members.len() {
            if agent != host.me && host.society.members[agent].name.is_some() {
                host.send(agent, message.clone());
            }
        }
        yes_if(true)
    }),
    action(".my_name", 1..=1, |call| call.give(0, Term::Atom(call.solver.host.mind.name))),
    action(".all_names", 1..=1, |call| call.give(0, Term::list(call.solver.host.society.names().map(Term::Atom)))),
    action(".create_agent", 1..=3, create),
    action(".clone", 1..=1, |call| {
        let (name, host) = (free_name(call)?, &mut *call.solver.host);
        let twin = super::super::host::Mind { name, questions: Vec::new(), ..host.mind.clone() };
        host.scratch.births.push((host.society.enrol(name), twin));
        yes_if(true)
    }),
    action(".kill_agent", 1..=2, |call| {
        let (name, delay, host) =
            (name(call, 0, &call.args[0])?, call.optional(1)?.unwrap_or(0), &mut *call.solver.host);
        let Some(agent) = host.society.position(name) else { return yes_if(false) };
        if delay > 0 {
            host.society.ring(agent, shutting_down(delay));
            host.set_timer(delay, agent, Alarm::Kill);
        } else {
            host.scratch.deaths.push(agent);
        }
        yes_if(true)
    }),
    action(".stopMAS", 0..=2, |call| {
        let (delay, host) = (call.optional(0)?.unwrap_or(0), &mut *call.solver.host);
        let is_failure = call.args.get(1).and_then(Term::as_f64).is_some_and(|status| status != 0.0);
        if delay > 0 {
            for agent in host.society.names().filter_map(|name| host.society.position(name)).collect::<Vec<_>>() {
                host.society.ring(agent, shutting_down(delay));
            }
            host.set_timer(delay, host.me, Alarm::Stop(is_failure));
        } else {
            host.society.is_stopped = true;
            host.society.has_failed |= is_failure;
        }
        yes_if(true)
    }),
    action(".df_register", 1..=2, |call| introduce(call, true)),
    action(".df_subscribe", 1..=2, |call| introduce(call, false)),
    action(".df_deregister", 1..=2, |call| {
        let entry = (call.solver.host.mind.name, Term::string(call.text(0)));
        call.solver.host.society.records().providers.retain(|other| *other != entry);
        yes_if(true)
    }),
    action(".df_search", 2..=3, |call| {
        let (service, providers) = (Term::string(call.text(0)), &call.solver.host.society.records.providers);
        let names = providers.iter().rev().filter(|(_, other)| *other == service).map(|(name, _)| Term::Atom(*name));
        call.give(call.last(), Term::list(names))
    }),
    action(".kqml.told", 3..=3, |call| {
        let told = told_by(&call.args[0], &call.args[1]);
        let items = if is_list(&told) { told } else { Term::list([told]) };
        call.offer(2, items.items().filter(|item| is_literal(item)).cloned())
    }),
    action(".kqml.answer", 2..=2, answers),
];

fn shutting_down(delay: i64) -> Alarm {
    Alarm::Event(Trigger::own(Kind::ADDED, Term::compound("jag_shutting_down", [Term::Int(delay)])))
}

/// The name that `term`, which is or is in the argument at `position`, gives.
#[inline]
fn name(call: &Call, position: usize, term: &Term) -> Result<Symbol, Failure> {
    match term {
        Term::Atom(sym::SELF) => Ok(call.solver.host.mind.name),
        Term::Atom(name) => Ok(*name),
        Term::Str(name) => Ok(Symbol::new(name)),
        _ => Err(call.wrong(position, "an agent's name")),
    }
}

/// The message whose performative is at `position`, with the content after it.
fn message(call: &Call, position: usize, tag: Term) -> Result<Message, Failure> {
    let Term::Atom(force) = call.args[position] else {
        return Err(call.wrong(position, "a performative, such as `tell`"));
    };
    let content = &call.args[position + 1];
    let content = if content.is_ground() { content.clone() } else { content.canonical() };
    Ok(Message { sender: call.solver.host.mind.name, force, content, tag })
}

fn send(call: &mut Call) -> Reply {
    let position = |receiver: &Term| {
        let name = name(call, 0, receiver)?;
        let missing = || super::failure("receiver_not_found", format!("there is no agent `{name}` to send to"));
        call.solver.host.society.position(name).ok_or_else(missing)
    };
    let to_list = is_list(&call.args[0]);
    let receivers: smallvec::SmallVec<[_; 2]> = if to_list {
        call.args[0].items().map(position).collect::<Result<_, _>>()?
    } else {
        smallvec::smallvec![position(&call.args[0])?]
    };
    let mut message = message(call, 1, NONE)?;
    match call.args.get(3) {
        None => {}
        Some(_) if is_question(message.force) && receivers.is_empty() => return call.give(3, Term::NIL),
        Some(answer) if is_question(message.force) => {
            let (asker, limit, mind) = (running(call)?, call.optional(4)?.unwrap_or(-1), &mut *call.solver.host.mind);
            // The lowest tag that is free, so that the states of a search repeat.
            let taken: rustc_hash::FxHashSet<_> = mind.questions.iter().map(|question| &question.tag).collect();
            let tag =
                |number| Term::compound("mid", [Term::Atom(mind.name), Term::Int(asker.into()), Term::Int(number)]);
            message.tag = (0..).map(tag).find(|tag| !taken.contains(tag)).unwrap_or(NONE);
            let audience = to_list.then_some(receivers.len());
            mind.questions.push(Question {
                asker: Some(asker),
                tag: message.tag.clone(),
                audience,
                answers: Vec::new(),
            });
            block(call, Wait { on: Awaited::Answer(answer.clone()), limit, elapsed: None })?;
        }
        Some(tag) => message.tag = Term::compound("reply", [tag.canonical()]),
    }
    for (receiver, message) in receivers.iter().zip(std::iter::repeat_n(message, receivers.len())) {
        call.solver.host.send(*receiver, message);
    }
    yes_if(true)
}

/// The first argument as a name, with a number added if it is taken.
fn free_name(call: &Call) -> Result<Symbol, Failure> {
    let wanted = match call.is_var(0) {
        true => Some(call.text(0).to_lowercase()).filter(|name| !name.starts_with('_')).unwrap_or("agent".into()),
        false => name(call, 0, &call.args[0])?.to_string(),
    };
    let names =
        std::iter::once(Symbol::new(&wanted)).chain((1..).map(|number| Symbol::new(&format!("{wanted}_{number}"))));
    names
        .into_iter()
        .find(|name| call.solver.host.society.position(*name).is_none())
        .ok_or_else(|| call.wrong(0, "a free name"))
}

fn create(call: &mut Call) -> Reply {
    if call.args.get(2).is_some_and(|classes| *classes != Term::NIL) {
        return Err(call.error(format!("the customisations `{}` need Java; remove them", call.text(2))));
    }
    let (name, loader) = (free_name(call)?, &call.solver.host.runtime.loader);
    let from = call.solver.plan.and_then(|plan| plan.span.as_ref()).map(|span| &span.source);
    let unit = match call.args.len() {
        1 => Ok(Default::default()),
        _ => loader.find(call.string(1)?, from).and_then(|file| loader.unit(&file, sym::DEFAULT)),
    };
    unit.and_then(|unit| call.solver.host.give_birth(name, &unit)).map_err(|error| call.error(message_of(&error)))?;
    if call.is_var(0) { call.give(0, Term::string(name.name())) } else { yes_if(true) }
}

/// Enters the agent as a provider or a subscriber, and tells each subscriber of each provider that is new to it.
fn introduce(call: &mut Call, provides: bool) -> Reply {
    let (service, host) = (Term::string(call.text(0)), &mut *call.solver.host);
    let (me, records) = (host.mind.name, host.society.records());
    let (own, others) = if provides {
        (&mut records.providers, &records.subscribers)
    } else {
        (&mut records.subscribers, &records.providers)
    };
    if own.contains(&(me, service.clone())) {
        return yes_if(true);
    }
    own.push((me, service.clone()));
    let others: Vec<_> = others.iter().filter(|(_, other)| *other == service).map(|(name, _)| *name).collect();
    for other in others {
        let (provider, subscriber) = if provides { (me, other) } else { (other, me) };
        if let Some(subscriber) = host.society.position(subscriber) {
            host.tell("df", subscriber, Term::compound("provider", [Term::Atom(provider), service.clone()]));
        }
    }
    yes_if(true)
}

/// The beliefs that answer a question, with their annotations but for `source(self)`.
fn answers(call: &mut Call) -> Reply {
    let (literal, wanted) = split(&call.args[0]);
    let (notes, own) = (Term::Var(call.solver.bindings.fresh(1)), source(Term::Atom(sym::SELF)));
    let asked = with_notes(literal.clone(), Term::list_onto(wanted.items().cloned().collect::<Vec<_>>(), notes));
    let mut found = Vec::new();
    call.solver.each(&asked, |solver| found.push(vec![filter_notes(&solver.evaluate(&asked), |note| *note != own)]));
    call.offer_rows(1, found)
}
