//! Mailboxes by number. Each is an earlier one with one more message, so they share their fronts.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::state::NOTHING;
use crate::engine::coverage::Coverage;
use crate::engine::jason::port::Message;
use crate::model::intern::Table;
use crate::model::memo::Memo;
use crate::term::jason::unknown::each_source;
use crate::term::{Term, sym};

/// The open values that a part holds.
#[derive(Clone, Default)]
pub(super) struct Sources {
    /// A bit for the key of each unknown number. The last stands for all further ones.
    pub keys: u64,
    pub ids: SmallVec<[i64; 1]>,
}

impl Sources {
    pub const MANY_KEYS: u64 = 1 << 63;

    /// Also tells apart the agents whose names stand in the term where a renaming would miss them.
    pub fn add(&mut self, term: &Term, coverage: &Coverage) {
        each_source(term, &mut |source| match source.view() {
            (sym::ID, [_, Term::Int(number)]) if !self.ids.contains(number) => self.ids.push(*number),
            (sym::UNKNOWN, [Term::Int(key)]) => self.keys |= 1 << (*key).min(63),
            _ => {}
        });
        coverage.tell_apart_within(term);
    }
}

pub(super) struct Mailboxes {
    messages: Table<Message, Sources>,
    /// By the mailbox before, and the last message.
    boxes: Table<[u32; 2], Mailbox>,
    /// What [`Self::with`] has given.
    pub appended: Memo<2>,
}

#[derive(Default)]
struct Mailbox {
    oldest: u32,
    /// The mailbox without the oldest message.
    rest: OnceLock<u32>,
    sources: Sources,
}

impl Mailboxes {
    pub fn new() -> Self {
        let mailboxes = Self { messages: Table::default(), boxes: Table::default(), appended: Memo::default() };
        mailboxes.boxes.number([u32::MAX; 2], |_| Mailbox::default());
        mailboxes
    }

    pub fn number_message(&self, message: Message, coverage: &Coverage) -> u32 {
        self.messages.number(message, |message| {
            let mut sources = Sources::default();
            message.each_term(&mut |term| sources.add(term, coverage));
            sources
        })
    }

    pub fn number(&self, mail: impl IntoIterator<Item = Message>, coverage: &Coverage) -> u32 {
        mail.into_iter().fold(NOTHING, |before, message| self.with(before, self.number_message(message, coverage)))
    }

    pub fn with(&self, before: u32, message: u32) -> u32 {
        self.boxes.number([before, message], |_| {
            let (mut sources, new) = (self.boxes[before].sources.clone(), &self.messages[message]);
            sources.keys |= new.keys;
            sources.ids.extend(new.ids.iter().copied().filter(|id| !self.boxes[before].sources.ids.contains(id)));
            match before {
                NOTHING => Mailbox { oldest: message, rest: NOTHING.into(), sources },
                _ => Mailbox { oldest: self.boxes[before].oldest, rest: OnceLock::new(), sources },
            }
        })
    }

    /// The mailbox with only the oldest message.
    pub fn front(&self, mailbox: u32) -> u32 {
        self.oldest(mailbox).map_or(NOTHING, |oldest| self.with(NOTHING, oldest))
    }

    #[inline]
    pub fn oldest(&self, mailbox: u32) -> Option<u32> {
        (mailbox != NOTHING).then(|| self.boxes[mailbox].oldest)
    }

    /// Of a mailbox that is not empty.
    #[inline]
    pub fn without_oldest(&self, mut mailbox: u32) -> u32 {
        let mut longer = Vec::new();
        let known = loop {
            match self.boxes[mailbox].rest.get() {
                Some(&rest) => break rest,
                None => {
                    longer.push(mailbox);
                    mailbox = self.boxes.key(mailbox)[0];
                }
            }
        };
        longer.into_iter().rev().fold(known, |rest, mailbox| {
            let rest = self.with(rest, self.boxes.key(mailbox)[1]);
            *self.boxes[mailbox].rest.get_or_init(|| rest)
        })
    }

    /// Oldest first.
    pub fn messages(&self, mut mailbox: u32) -> Vec<u32> {
        let mut messages = Vec::new();
        while mailbox != NOTHING {
            let [before, message] = *self.boxes.key(mailbox);
            messages.push(message);
            mailbox = before;
        }
        messages.reverse();
        messages
    }

    pub fn message(&self, number: u32) -> &Message {
        self.messages.key(number)
    }

    pub fn sources(&self, mailbox: u32) -> &Sources {
        &self.boxes[mailbox].sources
    }
}
