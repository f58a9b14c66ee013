//! A state as the numbers of its tasks and its beliefs, and as bytes.

use smallvec::SmallVec;

use crate::model::intern::{put, take};
use crate::model::latest::Latest;

/// Sorted.
pub(super) type Numbers = SmallVec<[u32; 32]>;

pub(super) const FAILED: u32 = 1;
pub(super) const ENDED: u32 = 2;
/// The reduced model's copy of a state in which the agent is stuck.
pub(super) const HALTED: u32 = 4;
/// In the theory's state, an exogenous action is possible or sensing tells something.
pub(super) const RESTLESS: u32 = 8;
/// It is the world's turn. The events that are on their way are among the tasks already.
pub(super) const WORLD: u32 = 16;
const FLAG_BITS: u32 = 5;

#[derive(Clone)]
pub(super) struct State {
    pub latest: Latest,
    pub flags: u32,
    pub tasks: Numbers,
    pub facts: Numbers,
}

impl State {
    #[inline]
    pub fn read(mut bytes: &[u8]) -> Self {
        let head = take(&mut bytes);
        let (mut state, mut last) = (
            Self {
                latest: head >> FLAG_BITS,
                flags: head % (1 << FLAG_BITS),
                tasks: Numbers::new(),
                facts: Numbers::new(),
            },
            0,
        );
        while let step @ 1.. = take(&mut bytes) {
            last += step - 1;
            state.tasks.push(last);
        }
        last = 0;
        while !bytes.is_empty() {
            last += take(&mut bytes);
            state.facts.push(last);
        }
        state
    }
}

/// A sorted multiset, less one of each of `lost`, and with `gained`. Those are sorted too.
#[derive(Clone, Copy)]
pub(super) struct Changed<'a> {
    pub numbers: &'a [u32],
    pub lost: &'a [u32],
    pub gained: &'a [u32],
}

impl<'a> Changed<'a> {
    pub fn same(numbers: &'a [u32]) -> Self {
        Self { numbers, lost: &[], gained: &[] }
    }

    #[inline]
    fn each(self, mut visit: impl FnMut(u32)) {
        let (mut lost, mut gained) = (self.lost.iter().copied(), self.gained.iter().copied());
        let (mut next_lost, mut next_gained) = (lost.next().unwrap_or(u32::MAX), gained.next().unwrap_or(u32::MAX));
        for &number in self.numbers {
            while next_gained < number {
                visit(std::mem::replace(&mut next_gained, gained.next().unwrap_or(u32::MAX)));
            }
            if number == next_lost {
                next_lost = lost.next().unwrap_or(u32::MAX);
            } else {
                visit(number);
            }
        }
        if next_gained != u32::MAX {
            visit(next_gained);
            gained.for_each(visit);
        }
    }

    #[inline]
    pub fn copy_to(self, numbers: &mut Numbers) {
        numbers.clear();
        self.each(|number| numbers.push(number));
    }
}

/// Writes each number as its distance from the one before, so that most take a byte. A zero ends the tasks.
#[inline]
pub(super) fn write(bytes: &mut Vec<u8>, latest: Latest, flags: u32, tasks: Changed, facts: Changed) {
    put(bytes, latest << FLAG_BITS | flags);
    let mut last = 0;
    tasks.each(|task| put(bytes, task - std::mem::replace(&mut last, task) + 1));
    bytes.push(0);
    last = 0;
    facts.each(|fact| put(bytes, fact - std::mem::replace(&mut last, fact)));
}
