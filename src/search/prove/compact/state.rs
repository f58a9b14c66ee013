//! A state as the numbers of its tasks and its beliefs, and as bytes.

use smallvec::SmallVec;

use crate::search::prove::intern::{put, take};

/// Sorted.
pub(super) type Numbers = SmallVec<[u32; 32]>;

pub(super) const FAILED: u32 = 1;
pub(super) const ENDED: u32 = 2;
/// The reduced model's copy of a state in which the agent is stuck.
pub(super) const HALTED: u32 = 4;

pub(super) struct State {
    /// What the property can tell of the latest action.
    pub deed: u32,
    pub flags: u32,
    pub tasks: Numbers,
    pub facts: Numbers,
}

impl State {
    #[inline]
    pub fn read(mut bytes: &[u8]) -> Self {
        let head = take(&mut bytes);
        let (mut state, mut last) =
            (Self { deed: head >> 3, flags: head & 7, tasks: Numbers::new(), facts: Numbers::new() }, 0);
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

/// Writes each number as its distance from the one before, so that most take a byte. A zero ends the tasks.
#[inline]
pub(super) fn write(bytes: &mut Vec<u8>, deed: u32, flags: u32, tasks: &[u32], facts: &[u32]) {
    put(bytes, deed << 3 | flags);
    let mut last = 0;
    tasks.iter().for_each(|&task| put(bytes, task - std::mem::replace(&mut last, task) + 1));
    bytes.push(0);
    last = 0;
    facts.iter().for_each(|&fact| put(bytes, fact - std::mem::replace(&mut last, fact)));
}

/// Makes `changed` the multiset `numbers`, less one of each of `lost`, and with `gained`.
#[inline]
pub(super) fn change(changed: &mut Numbers, numbers: &[u32], lost: &[u32], gained: &[u32]) {
    changed.clear();
    changed.extend_from_slice(numbers);
    for number in lost {
        if let Ok(at) = changed.binary_search(number) {
            changed.remove(at);
        }
    }
    for &number in gained {
        changed.insert(changed.partition_point(|&other| other < number), number);
    }
}
