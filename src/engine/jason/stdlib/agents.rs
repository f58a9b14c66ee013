//! Other agents: messages, births and deaths, and the yellow pages.

use super::super::agenda::{Awaited, Wait};
use super::super::chance::origin;
use super::super::departures::Departure;
use super::super::failure::{Failure, failure};
use super::super::messages::is_question;
use super::super::mind::{Mind, Question};
use super::super::port::{Address, Command, Message};
use super::call::{Action, Call, Reply, action, message_of, yes_if};
use super::hash_order::{Table, first_bucket, in_hash_order};
use super::intentions::{block, delay, running};
use crate::term::jason::unknown::{IdKind, fixed, is_open};
use crate::term::jason::{NONE, filter_notes, is_list, is_literal, source, spelling, split, told_by, with_notes};
use crate::term::{Symbol, Term, sym};

pub(super) const ACTIONS: &[Action] = &[
    action(".send", 3..=5, send).with_unknowns(),
    action(".broadcast", 2..=2, |call| {
        let (mut message, actor) = (message(call, 0)?, &mut *call.solver.actor);
        let names = actor.port.names().into_iter().enumerate();
        let others = names.filter(|(_, name)| name.is_some_and(|name| name != actor.mind.name));
        let others: Vec<_> = others.map(|(address, _)| address).collect();
        if others.len() > 1 {
            message.id = actor.port.fresh_id(IdKind::Message);
        }
        actor.emit(Command::SendToAll(others, message));
        yes_if(true)
    })
    .with_unknowns(),
    action(".my_name", 1..=1, |call| call.give(0, Term::Atom(call.solver.actor.mind.name))),
    action(".all_names", 1..=1, |call| {
        let (actor, names) = (&call.solver.actor, call.solver.actor.port.names());
        if actor.port.records().has_directory && actor.leaves_open() {
            let place = origin(call.solver.place());
            actor.runtime.setup.sample(&format!("the list of agents at {place}, which in Jason has `df` too"));
        }
        let table = Table::Concurrent { most_held: names.len() };
        let names = in_hash_order(names.into_iter().flatten().collect(), table, call.solver);
        call.give(0, names)
    }),
    action(".create_agent", 1..=3, create),
    action(".clone", 1..=1, |call| {
        let (name, actor) = (free_name(call)?, &mut *call.solver.actor);
        let fresh = Mind::new(name, actor.mind.library.clone(), actor.runtime.setup.seed);
        let (beliefs, properties) = (actor.mind.beliefs.clone(), actor.mind.properties.clone());
        let twin = Mind { beliefs, properties, seen: actor.mind.seen.clone(), random: actor.mind.random, ..fresh };
        actor.emit(Command::Spawn(Box::new(twin), Vec::new()));
        yes_if(true)
    }),
    action(".kill_agent", 1..=2, |call| {
        let (name, delay) = (name(call, 0, &call.args[0])?, call.optional(1)?.unwrap_or(0));
        let Some(victim) = call.solver.actor.port.find(name) else { return yes_if(false) };
        call.solver.actor.emit(Command::Kill { victim, delay });
        yes_if(true)
    }),
    action(".stopMAS", 0..=2, |call| {
        let is_failure = call.args.get(1).and_then(Term::as_f64).is_some_and(|status| status != 0.0);
        let delay = call.optional(0)?.unwrap_or(0);
        call.solver.actor.emit(Command::Stop { delay, is_failure });
        yes_if(true)
    }),
    action(".df_register", 1..=2, |call| introduce(call, true)),
    action(".df_subscribe", 1..=2, |call| introduce(call, false)),
    action(".df_deregister", 1..=2, |call| {
        let entry = (call.solver.actor.mind.name, Term::string(call.text(0)));
        call.solver.actor.port.records_mut().providers.retain(|other| *other != entry);
        yes_if(true)
    }),
    action(".df_search", 2..=3, |call| {
        let (service, providers) = (Term::string(call.text(0)), &call.solver.actor.port.records().providers);
        let names = providers.iter().rev().filter(|(_, other)| *other == service).map(|(name, _)| *name);
        let names = in_hash_order(names.collect(), Table::Plain, call.solver);
        call.give(call.last(), names)
    }),
    action(".kqml.told", 3..=3, |call| {
        let told = told_by(&call.args[0], &call.args[1]);
        let items = if is_list(&told) { told } else { Term::list([told]) };
        call.offer(2, items.items().filter(|item| is_literal(item)).cloned())
    })
    .with_unknowns(),
    action(".kqml.answer", 2..=2, answers).with_unknowns(),
    action(".kqml.odd_untell", 0..=0, |call| {
        call.solver.actor.depart_at(Departure::UntoldList, None);
        yes_if(true)
    }),
];

/// The name that `term`, which is or is in the argument at `position`, gives.
#[inline]
fn name(call: &Call, position: usize, term: &Term) -> Result<Symbol, Failure> {
    match term {
        Term::Atom(sym::SELF) => Ok(call.solver.actor.mind.name),
        Term::Atom(name) => Ok(*name),
        Term::Str(name) => Ok(Symbol::new(name)).inspect(|name| spelling::counts(&Term::Atom(*name))),
        _ if is_open(term) => name(call, position, &fixed(term)),
        _ => Err(call.wrong(position, "an agent's name")),
    }
}

/// The message whose performative is at `position`, with the content after it.
fn message(call: &Call, position: usize) -> Result<Message, Failure> {
    let Term::Atom(force) = call.plain(position) else {
        return Err(call.wrong(position, "a performative, such as `tell`"));
    };
    let content = &call.args[position + 1];
    let content = if content.is_ground() { content.clone() } else { content.canonical() };
    Ok(Message { sender: call.solver.actor.mind.name, force, content, id: NONE, reply_to: NONE })
}

/// As in Jason, a receiver that is missing ends it, and those before it keep their copies.
fn send(call: &mut Call) -> Reply {
    let (mut message, to_list) = (message(call, 1)?, is_list(&call.args[0]));
    let (mut receivers, mut missing) = (smallvec::SmallVec::<[Address; 2]>::new(), None);
    for receiver in call.args[0].items().chain(Some(&call.args[0]).filter(|_| !to_list)) {
        let name = name(call, 0, receiver)?;
        let Some(address) = call.solver.actor.port.find(name) else {
            if name == sym::WORLD
                && !is_question(message.force)
                && call.solver.actor.runtime.setup.world.sends_messages()
            {
                // The sender of free messages takes any answer.
                let (actor, content) = (&mut *call.solver.actor, fixed(&message.content));
                let sent = Term::compound(".send", [Term::Atom(name), Term::Atom(message.force), content]);
                actor.step.sent.extend(actor.detail.messages.then_some(sent));
                continue;
            }
            missing = Some(failure("receiver_not_found", format!("there is no agent `{name}` to send to")));
            break;
        };
        receivers.push(address);
    }
    match call.args.get(3) {
        Some(answer) if is_question(message.force) => {
            message.id = call.solver.actor.port.fresh_id(IdKind::Question);
            match missing {
                None if receivers.is_empty() => return call.give(3, Term::NIL),
                None => await_reply(call, answer, &message, to_list.then_some(receivers.len()))?,
                Some(_) => {}
            }
        }
        asked => {
            message.reply_to = asked.map_or(NONE, Term::canonical);
            if receivers.len() > 1 {
                message.id = call.solver.actor.port.fresh_id(IdKind::Message);
            }
        }
    }
    for (receiver, message) in receivers.iter().zip(std::iter::repeat_n(message, receivers.len())) {
        call.solver.actor.emit(Command::Send(*receiver, message));
    }
    missing.map_or(yes_if(true), Err)
}

fn await_reply(call: &mut Call, answer: &Term, question: &Message, audience: Option<usize>) -> Result<(), Failure> {
    // Here a negative timeout is up at once.
    let (asker, limit) = (running(call)?, delay(call, 4)?.map_or(-1, |limit| limit.max(0)));
    call.solver.actor.mind.questions.push(Question { asker, id: question.id.clone(), audience, answers: Vec::new() });
    block(call, Wait { on: Awaited::Answer(answer.clone()), limit, elapsed: None }).map(drop)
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
        .find(|name| call.solver.actor.port.find(*name).is_none())
        .ok_or_else(|| call.wrong(0, "a free name"))
}

fn create(call: &mut Call) -> Reply {
    if call.args.get(2).is_some_and(|classes| *classes != Term::NIL) {
        return Err(call.error(format!("the customisations `{}` need Java; remove them", call.text(2))));
    }
    let (name, loader) = (free_name(call)?, &call.solver.actor.runtime.loader);
    let from = call.solver.plan.and_then(|plan| plan.span.as_ref()).map(|span| &span.source);
    let unit = match call.args.len() {
        1 => Ok(Default::default()),
        _ => loader.find(call.string(1)?, from).and_then(|file| loader.unit(&file, sym::DEFAULT)),
    };
    unit.and_then(|unit| call.solver.actor.give_birth(name, &unit)).map_err(|error| call.error(message_of(&error)))?;
    if call.is_var(0) { call.give(0, Term::string(name.name())) } else { yes_if(true) }
}

/// Enters the agent as a provider or a subscriber, and tells each subscriber of each provider that is new to it.
fn introduce(call: &mut Call, provides: bool) -> Reply {
    let (service, actor) = (Term::string(call.text(0)), &mut *call.solver.actor);
    let (me, is_covering, records) = (actor.mind.name, actor.is_covering(), actor.port.records_mut());
    records.has_directory = true;
    let (own, others) = if provides {
        (&mut records.providers, &records.subscribers)
    } else {
        (&mut records.subscribers, &records.providers)
    };
    if own.contains(&(me, service.clone())) {
        return yes_if(true);
    }
    own.push((me, service.clone()));
    if is_covering {
        // Only the order within a bucket can be seen, and the rest would tell equal states apart.
        own.sort_by_cached_key(|(name, service)| (service.clone(), first_bucket(*name)));
    }
    let others: Vec<_> = others.iter().filter(|(_, other)| *other == service).map(|(name, _)| *name).collect();
    let news = |provider: Symbol| {
        let content = Term::compound("provider", [Term::Atom(provider), service.clone()]);
        Message { sender: Symbol::new("df"), force: sym::TELL, content, id: NONE, reply_to: NONE }
    };
    if provides {
        let subscribers = others.into_iter().filter_map(|name| actor.port.find(name)).collect();
        actor.emit(Command::SendToAll(subscribers, news(me)));
    } else if let Some(subscriber) = actor.port.find(me) {
        for provider in in_hash_order(others, Table::Plain, call.solver).items() {
            call.solver.actor.emit(Command::Send(subscriber, news(provider.view().0)));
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
