//! What an agent makes of its alarms and its mail.

use super::actor::Actor;
use super::agenda::Id;
use super::mind::Question;
use super::port::{Alarm, Message};
use crate::term::jason::unknown::{IdKind, same};
use crate::term::jason::{Kind, NONE, Trigger, annotate, is_list, source, told_by};
use crate::term::{Symbol, Term, sym};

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

impl Actor<'_> {
    /// `None` if nothing comes of it.
    pub(super) fn take_alarm(&mut self, alarm: Alarm) -> Option<Arrival> {
        match alarm {
            Alarm::Event(trigger) | Alarm::Appointment(trigger) => Some(Arrival::Event(trigger)),
            Alarm::Wake(id) => {
                self.mind.stop_listening(id);
                Some(Arrival::Timeout(id))
            }
            Alarm::Overdue(id) => {
                let question = self.mind.questions.iter().find(|question| question.asker == id)?;
                let answer = question.audience.map_or(Term::atom("timeout"), |_| gathered(&question.answers));
                self.end_wait(id);
                Some(Arrival::Answer(id, answer))
            }
            Alarm::Look => None,
        }
    }

    /// `None` if it brings no news.
    #[inline]
    pub(super) fn take_message(&mut self, mut message: Message) -> Option<Arrival> {
        if message.reply_to != NONE && IdKind::Question.may_be(&message.reply_to) {
            return self.take_reply(&message);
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
    fn take_reply(&mut self, reply: &Message) -> Option<Arrival> {
        let position = self.mind.questions.iter().position(|question| same(&question.id, &reply.reply_to))?;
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
        self.end_wait(asker);
        Some(Arrival::Answer(asker, audience.map_or_else(|| answers[0].clone(), |_| gathered(&answers))))
    }

    /// The goal `kqml_received(Sender, Force, Content, Id)`, for the plans that take messages.
    fn kqml_event(&mut self, message: Message) -> Trigger {
        let id = if message.id == NONE { self.port.fresh_id(IdKind::Message) } else { message.id };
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
}

/// The answers as a list, each with variables of its own.
pub(super) fn gathered(answers: &[Term]) -> Term {
    let mut used = 0;
    Term::list(answers.iter().map(|answer| {
        used += answer.var_bound();
        answer.shifted(used - answer.var_bound())
    }))
}
