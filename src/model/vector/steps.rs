//! Local steps, each remembered by the parts that it read.

use super::state::{NOTHING, SeatNumbers, State};
use super::tables::Tables;
use crate::base::error::{Error, Result};
use crate::engine::Step;
use crate::engine::jason::footprint::Footprint;
use crate::engine::jason::renaming::{ID_SPACING, maker};
use crate::model::memo::{Memo, Recent};
use crate::system::local::{Liberties, LocalMove, LocalOutcome, Locality};
use crate::system::parts::{NativeSystem, Shared};
use crate::system::phase::{Part, Phase};
use crate::term::jason::unknown::IdKind;

/// The parts that only some steps read, a bit each.
const SEEN: u32 = 1;
const SITUATION: u32 = 2;
const RECORDS: u32 = 4;
const UNKNOWNS: u32 = 8;
const IDS: u32 = 16;

/// Marks an entry which says that the step reads more parts.
const READS_MORE: u32 = 1 << 31;

/// The move and the parts that it always reads, and then the others.
pub(super) const KEY: usize = 10;

#[derive(Default)]
pub(super) struct Steps {
    known: Memo<KEY>,
    learnt: boxcar::Vec<Learnt>,
    /// The latest actions after each way of a step.
    pub latest: Memo<3>,
    /// The unknown values that are left with these keys.
    pub unknowns: Memo<3>,
}

/// All ways in which a move can go.
#[derive(Default)]
pub(super) struct Learnt {
    pub number: u32,
    pub effects: Box<[Effect]>,
    pub footprint: Footprint,
    /// False if it changes more than an effect can say, so that the engine must take it on the whole state.
    pub is_local: bool,
    /// True if it reads or narrows a reading of the clock.
    pub reads_clock: bool,
    pub reads_percepts: bool,
}

/// What one way makes of a state. A part that it has not read stays as it is.
pub(super) struct Effect {
    pub own: u32,
    /// Not yet widened.
    pub phase: Option<Phase>,
    pub seen: Option<u32>,
    pub takes_message: bool,
    /// Each receiver, with its message.
    pub sent: Box<[(u32, u32)]>,
    pub commons: u32,
    pub situation: Option<u32>,
    pub records: Option<u32>,
    pub unknowns: Option<u32>,
    pub fails: bool,
    pub action: Option<u32>,
    /// The step, if it bears on `did` or `does`.
    pub deed: Option<Box<Step>>,
    pub movers: Box<[u32]>,
}

/// A move of one agent in one state.
#[derive(Clone, Copy)]
pub(super) struct Attempt<'s> {
    pub state: &'s State,
    pub me: usize,
    pub chosen: LocalMove,
    pub liberties: Liberties,
}

impl Attempt<'_> {
    fn code(self, phase: Phase) -> u32 {
        let (kind, which) = match self.chosen {
            LocalMove::Cycle(part) => (0, phase.code() << 3 | part as u32),
            LocalMove::Deliver => (1, 0),
            LocalMove::Ring(timer) => (2, timer),
            LocalMove::Obey => (3, 0),
            LocalMove::Alarms => (4, 0),
            LocalMove::Task(id) => (5, id),
        };
        let Liberties { is_loose, defers_copies, renumbers } = self.liberties;
        which << 6 | kind << 3 | u32::from(is_loose) << 2 | u32::from(defers_copies) << 1 | u32::from(renumbers)
    }
}

impl Tables<'_> {
    /// `None` if the state holds too many ids to tell.
    #[inline]
    pub(super) fn local_step(
        &self,
        system: &NativeSystem,
        attempt: Attempt,
        recent: &mut Recent<KEY>,
    ) -> Result<Option<&Learnt>> {
        let Attempt { state, me, chosen, .. } = attempt;
        let seat = state.seats[me];
        // An agent that is alone has company only while it has mail.
        let reads_mail = chosen == LocalMove::Cycle(Part::Mail) || state.seats.len() == 1;
        let oldest = if reads_mail { self.mailboxes.oldest(seat.mail) } else { None };
        let phase = if system.is_in_turn() { Phase::Anywhere } else { seat.phase };
        let (code, has_seen) = (attempt.code(phase), u32::from(seat.seen != NOTHING));
        let (mut reads, mut ids) = (0, 0);
        let key = |reads: u32, ids: u32| {
            let part = |bit: u32, number: u32| if reads & bit == 0 { 0 } else { number };
            [
                code,
                seat.own,
                oldest.map_or(0, |oldest| oldest + 1),
                state.commons,
                (me as u32) << 6 | reads << 1 | has_seen,
                part(SEEN, seat.seen),
                part(SITUATION, state.situation),
                part(RECORDS, state.records),
                part(UNKNOWNS, state.unknowns),
                part(IDS, ids),
            ]
        };
        loop {
            let entry = self.steps.known.get(key(reads, ids), recent, || {
                let mail = if reads_mail { self.mailboxes.front(seat.mail) } else { NOTHING };
                let (number, read) = self.learn(system, attempt, SeatNumbers { mail, phase, ..seat })?;
                if read & !reads == 0 {
                    return Ok(number);
                }
                if let Some(ids) = if (reads | read) & IDS == 0 { Some(0) } else { self.ids_of(state, me) } {
                    self.steps.known.shared(key(reads | read, ids), || Ok(number))?;
                }
                Ok(READS_MORE | reads | read)
            })?;
            if entry & READS_MORE == 0 {
                return Ok(Some(&self.steps.learnt[entry as usize]));
            }
            reads = entry & !READS_MORE;
            if reads & IDS != 0 {
                let Some(held) = self.ids_of(state, me) else { return Ok(None) };
                ids = held;
            }
        }
    }

    /// The numbers of the ids that an agent must not use again.
    fn held_ids(&self, state: &State, me: usize) -> impl Iterator<Item = i64> {
        self.sources(state).flat_map(|sources| &sources.ids).copied().filter(move |&id| maker(id) == me % ID_SPACING)
    }

    /// The same, a bit each.
    fn ids_of(&self, state: &State, me: usize) -> Option<u32> {
        let bit = |id: i64| 1_u32.checked_shl(((id as usize - 1) / ID_SPACING) as u32);
        self.held_ids(state, me).try_fold(0, |bits, id| Some(bits | bit(id)?))
    }

    pub(super) fn locality(&self, state: &State, me: usize, seat: SeatNumbers) -> Locality {
        Locality {
            me,
            seat: self.seat(seat),
            shared: Shared { has_failed: false, ..self.shared(state) },
            situation: self.situation(state.situation).clone(),
            ids: self.held_ids(state, me).map(|id| IdKind::Message.id(id)).collect(),
        }
    }

    /// Asks the engine. Gives the step's number, and the parts that it has read.
    #[cold]
    fn learn(&self, system: &NativeSystem, attempt: Attempt, seat: SeatNumbers) -> Result<(u32, u32)> {
        let Attempt { state, me, chosen, liberties } = attempt;
        let (outcomes, mut footprint) =
            match system.local_step(self.locality(state, me, seat), (chosen, liberties), self.detail) {
                // A free fluent gets its value in each view that shows it, and so on the whole state.
                Err(Error::Undecided(_)) => {
                    return Ok((self.steps.learnt.push(Learnt::default()) as u32, SEEN | SITUATION));
                }
                taken => taken?,
            };
        let (unknowns, perceives) = (&self.unknowns[state.unknowns], chosen == LocalMove::Cycle(Part::Perceive));
        let holds_unknowns = self.owns[seat.own].sources.keys | self.mailboxes.sources(seat.mail).keys != 0;
        let reads_unknowns = holds_unknowns || outcomes.iter().any(|outcome| outcome.shared.unknowns != *unknowns);
        let reads_seen = perceives || !footprint.percepts.is_empty() || footprint.reads_world && footprint.is_entangled;
        let read = [
            (SEEN, reads_seen),
            (SITUATION, footprint.reads_world || perceives),
            (RECORDS, footprint.reads_records),
            (UNKNOWNS, reads_unknowns),
            (IDS, footprint.reads_ids),
        ];
        let read = read.into_iter().filter(|(_, is_read)| *is_read).map(|(bit, _)| bit).sum();
        let names = &self.commons[state.commons].names;
        let is_local =
            |outcome: &LocalOutcome| outcome.shared.commons.names == *names && outcome.situation.events.is_empty();
        let is_local = outcomes.iter().all(is_local);
        let reads_clock = reads_unknowns && outcomes.iter().any(|outcome| outcome.shared.unknowns.has_readings());
        let effects: Box<[_]> =
            outcomes.into_iter().map(|outcome| self.effect(system, attempt, seat, outcome, read)).collect();
        self.note_step(attempt, &footprint, &effects, reads_clock);
        footprint.percepts = Vec::new();
        let learnt = |number: usize| Learnt {
            number: number as u32,
            effects,
            footprint,
            is_local,
            reads_clock,
            reads_percepts: reads_seen,
        };
        Ok((self.steps.learnt.push_with(learnt) as u32, read))
    }

    fn effect(
        &self,
        system: &NativeSystem,
        attempt: Attempt,
        before: SeatNumbers,
        outcome: LocalOutcome,
        read: u32,
    ) -> Effect {
        let (Attempt { state, me, chosen, .. }, coverage) = (attempt, &self.stepper.setup().coverage);
        let LocalOutcome { mut step, seat, shared, situation, sent } = outcome;
        self.stepper.setup().tally.iter().for_each(|tally| tally.record(&step));
        let takes_message = before.mail != NOTHING && chosen == LocalMove::Cycle(Part::Mail);
        let to_itself = seat.mail.into_iter().skip(usize::from(before.mail != NOTHING && !takes_message));
        let sent = to_itself.map(|message| (me, message)).chain(sent);
        let changed =
            |bit: u32, old: u32, new: &mut dyn FnMut() -> u32| (read & bit != 0).then(new).filter(|new| *new != old);
        let movers = std::mem::take(&mut step.movers).into_iter().map(|mover| self.movers.number(mover)).collect();
        Effect {
            own: self.number_own(system, seat.own, me, &shared.commons),
            phase: Some(seat.phase).filter(|_| matches!(chosen, LocalMove::Cycle(_))),
            seen: changed(SEEN, before.seen, &mut || self.sights.number(seat.seen.clone())),
            takes_message,
            sent: sent.map(|(to, message)| (to as u32, self.mailboxes.number_message(message, coverage))).collect(),
            commons: self.commons.number(shared.commons),
            situation: changed(SITUATION, state.situation, &mut || self.number_situation(situation.clone())),
            records: changed(RECORDS, state.records, &mut || self.records.number(shared.records.clone())),
            unknowns: changed(UNKNOWNS, state.unknowns, &mut || self.unknowns.number(shared.unknowns.clone())),
            fails: shared.has_failed,
            action: step.action.clone().map(|action| self.actions.number(action)),
            movers,
            deed: self
                .observer
                .latest
                .is_moved_by(&step)
                .then(|| Box::new(Step { notes: None, output: Vec::new(), ..step })),
        }
    }
}
