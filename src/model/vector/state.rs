//! A state as a vector of numbered parts, and as bytes.

use smallvec::SmallVec;

use crate::model::intern::{put, take};
use crate::model::latest::Latest;
use crate::system::phase::Phase;

/// The number of an empty mailbox, of no unknown values, and of having seen nothing.
pub(super) const NOTHING: u32 = 0;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct State {
    pub latest: Latest,
    pub is_worlds_turn: bool,
    pub has_failed: bool,
    /// Without seats, the whole mind.
    pub commons: u32,
    pub situation: u32,
    pub records: u32,
    pub unknowns: u32,
    /// By address.
    pub seats: SmallVec<[SeatNumbers; 16]>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct SeatNumbers {
    pub own: u32,
    pub mail: u32,
    pub seen: u32,
    pub phase: Phase,
}

impl State {
    pub fn read(mut bytes: &[u8]) -> Self {
        let bytes = &mut bytes;
        let [head, commons, situation] = [(); 3].map(|()| take(bytes));
        let (latest, is_worlds_turn, has_failed) = (head >> 2, head & 1 != 0, head & 2 != 0);
        let (records, unknowns, seats) = (take(bytes), take(bytes), SmallVec::new());
        let mut state = Self { latest, is_worlds_turn, has_failed, commons, situation, records, unknowns, seats };
        while !bytes.is_empty() {
            let (own, mail, sight) = (take(bytes), take(bytes), take(bytes));
            state.seats.push(SeatNumbers { own, mail, seen: sight >> 5, phase: Phase::from_code(sight & 31) });
        }
        state
    }

    #[inline]
    pub fn write(&self, bytes: &mut Vec<u8>) {
        put(bytes, self.latest << 2 | u32::from(self.has_failed) << 1 | u32::from(self.is_worlds_turn));
        put(bytes, self.commons);
        put(bytes, self.situation);
        if !self.seats.is_empty() {
            put(bytes, self.records);
            put(bytes, self.unknowns);
        }
        for seat in &self.seats {
            put(bytes, seat.own);
            put(bytes, seat.mail);
            put(bytes, seat.seen << 5 | seat.phase.code());
        }
    }

    #[inline]
    pub fn copy(&self) -> Self {
        Self { seats: SmallVec::from_slice(&self.seats), ..*self }
    }
}
