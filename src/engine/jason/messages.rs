//! The post: sending, and matching replies to the questions that wait for them.

use super::agenda::Id;
use super::host::Host;
use super::society::Alarm;
use crate::term::jason::{Kind, NONE, Trigger, annotate, is_list, source, told_by};
use crate::term::{Symbol, Term, sym};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Message {
    pub sender: Symbol,
    pub force: Symbol,
    /// With variables of its own.
    pub content: Term,
    /// `'$none'`, the tag of a question that is waited for, or `reply(Tag)`.
    pub tag: Term,
}

/// A question that an intention waits on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    /// `None` once it is given up. It is kept until its replies are in, so that they are not taken for another's.
    pub asker: Option<Id>,
    pub tag: Term,
    /// How many were asked, if it went to a list of agents.
    pub audience: Option<usize>,
    pub answers: Vec<Term>,
}

/// What a cycle takes in before it deliberates.
pub(super) enum Arrival {
    Event(Trigger),
    /// The time that the intention would wait is up.
    Timeout(Id),
    Answer(Id, Term),
}

impl Message {
    /// The event for a goal or a signal that was sent.
    fn told(&self, kind: Kind) -> Trigger {
        let sender = Term::Atom(self.sender);
        match self.content.view().0 {
            sym::ANNOTATED => Trigger::new(kind, &told_by(&self.content, &sender)),
            _ => Trigger::with(kind, self.content.clone(), &Term::list([source(sender)])),
        }
    }
}

pub(super) fn is_question(force: Symbol) -> bool {
    matches!(force.name(), "askOne" | "askAll" | "askHow")
}

impl Host<'_> {
    /// True if something has come for the agent.
    #[inline]
    pub fn has_arrivals(&self) -> bool {
        let member = &self.society.members[self.me];
        !member.alarms.is_empty() || !member.mail.is_empty()
    }

    /// The next of the alarms, all of which a cycle takes in.
    pub fn next_alarm(&mut self) -> Option<Arrival> {
        loop {
            let alarms = &mut self.society.members[self.me].alarms;
            let Some(alarm) = alarms.pop_front() else {
                alarms.shrink_to(1);
                return None;
            };
            match alarm {
                Alarm::Event(trigger) | Alarm::Appointment(trigger) => return Some(Arrival::Event(trigger)),
                Alarm::Wake(id) => {
                    let Some(question) = self.mind.questions.iter().find(|question| question.asker == Some(id)) else {
                        return Some(Arrival::Timeout(id));
                    };
                    let answer = question.audience.map_or(Term::atom("timeout"), |_| gathered(&question.answers));
                    self.end_wait(id);
                    return Some(Arrival::Answer(id, answer));
                }
                Alarm::Sleep => {
                    self.mind.is_asleep = true;
                    return Some(Arrival::Event(Trigger::own(Kind::ADDED, Term::atom("jag_sleeping"))));
                }
                Alarm::Look | Alarm::Kill | Alarm::Stop(_) => {}
            }
        }
    }

    /// The oldest message; a cycle takes in one.
    #[inline]
    pub fn next_message(&mut self) -> Option<Arrival> {
        let mut message = self.society.members[self.me].mail.pop_front()?;
        if let ("reply", [tag]) = message.tag.named()
            && tag.args().len() == 3
        {
            return self.take_reply(tag, &message);
        }
        if message.sender == self.mind.name {
            message.sender = sym::SELF;
        }
        let event = match message.force {
            _ if !self.is_direct(&message) => self.kqml_event(message),
            sym::TELL => self.believe(&told_by(&message.content, &Term::Atom(message.sender)), false)?,
            sym::SIGNAL => {
                let signal = annotate(&message.told(Kind::ADDED).subject(), &Term::list([Term::Atom(sym::SIGNAL)]));
                Trigger::new(Kind::ADDED, &signal)
            }
            _ => message.told(Kind::ACHIEVE),
        };
        Some(Arrival::Event(event))
    }

    /// A reply that comes too late is dropped.
    fn take_reply(&mut self, tag: &Term, reply: &Message) -> Option<Arrival> {
        let position = self.mind.questions.iter().position(|question| question.tag == *tag)?;
        let question = &mut self.mind.questions[position];
        let sender = Term::Atom(reply.sender);
        let sign = |item: &Term| match item.view() {
            (sym::PROCEDURE, [label, rest @ ..]) => {
                let label = annotate(label, &Term::list([source(sender.clone())]));
                Term::compound(sym::PROCEDURE, std::iter::once(label).chain(rest.iter().cloned()))
            }
            _ => told_by(item, &sender),
        };
        question.answers.push(match &reply.content {
            _ if reply.force.name() == "untell" => Term::FALSE,
            items if is_list(items) => Term::list(items.items().map(sign)),
            item => sign(item),
        });
        if question.answers.len() < question.audience.unwrap_or(1) {
            return None;
        }
        let Question { asker, audience, answers, .. } = self.mind.questions.remove(position);
        let asker = asker?;
        self.end_wait(asker);
        Some(Arrival::Answer(asker, audience.map_or_else(|| answers[0].clone(), |_| gathered(&answers))))
    }

    /// The goal `kqml_received(Sender, Force, Content, Id)`, for the plans that take messages.
    fn kqml_event(&mut self, message: Message) -> Trigger {
        let id = match message.tag.named() {
            ("mid", _) => message.tag,
            _ => Term::compound("mid", [Term::Int(if self.is_searching() { 0 } else { self.fresh_id().into() })]),
        };
        let parts = [Term::Atom(message.sender), Term::Atom(message.force), message.content, id];
        Trigger::with(Kind::ACHIEVE, Term::compound("kqml_received", parts), &Term::NIL)
    }

    /// True if the message takes effect at once, and needs no plan.
    #[inline]
    fn is_direct(&self, message: &Message) -> bool {
        matches!(message.force, sym::TELL | sym::ACHIEVE_FORCE | sym::SIGNAL)
            && crate::term::jason::is_literal(&message.content)
            && !self.mind.library.has_kqml_plans
    }

    /// Posts a message of this agent's, where a property can see it.
    #[inline]
    pub fn send(&mut self, receiver: usize, message: Message) {
        if let (true, Some(name)) = (self.detail.messages, self.society.members[receiver].name) {
            let parts = [Term::Atom(name), Term::Atom(message.force), message.content.clone()];
            self.step.sent.push(Term::compound(".send", parts));
        }
        self.society.post(receiver, message);
    }

    pub fn tell(&mut self, sender: &str, agent: usize, belief: Term) {
        self.society.post(agent, Message { sender: Symbol::new(sender), force: sym::TELL, content: belief, tag: NONE });
    }
}

/// The answers as a list, each with variables of its own.
pub(super) fn gathered(answers: &[Term]) -> Term {
    let mut used = 0;
    Term::list(answers.iter().map(|answer| {
        used += answer.var_bound();
        answer.shifted(used - answer.var_bound())
    }))
}
