//! The edges of one state, from the local steps of its agents.

use std::ops::Range;

use smallvec::SmallVec;

use super::Vector;
use super::mail::Sources;
use super::state::{NOTHING, State};
use super::steps::{Attempt, Effect, KEY, Learnt};
use super::symmetry;
use super::tables::Tables;
use super::truths::{LABEL_KEY, Reading};
use super::usage::{Agents, only};
use crate::base::error::Result;
use crate::engine::Assumption;
use crate::model::expansion::{Expansion, HELD_UP};
use crate::model::memo::Recent;
use crate::system::local::{Liberties, LocalMove};
use crate::system::parts::NativeSystem;
use crate::system::phase::{Part, Phase, Work};

/// The thread of a move that is no agent's. The world's is the next.
pub(super) const NO_AGENT: u32 = 0;

/// The thread of an agent's cycle. That of its timers is the next.
pub(super) fn who(agent: usize) -> u32 {
    2 * agent as u32 + 2
}

/// What one thread has lately asked.
#[derive(Default)]
pub(super) struct Cache {
    steps: Recent<KEY>,
    readings: Recent<3>,
    labels: Recent<LABEL_KEY>,
    mail: Recent<2>,
    latest: Recent<3>,
    unknowns: Recent<3>,
    pub percepts: Recent<2>,
    pub symmetry: symmetry::Cache,
}

#[derive(Clone, Copy)]
pub(super) struct Move<'t> {
    pub me: usize,
    pub chosen: LocalMove,
    /// Once it is needed.
    pub learnt: Option<&'t Learnt>,
}

pub(super) struct Edges<'t> {
    pub model: &'t Vector<'t>,
    pub tables: &'t Tables<'t>,
    pub system: &'t NativeSystem,
    pub from: &'t State,
    pub cache: &'t mut Cache,
    /// By agent.
    pub moves: SmallVec<[Move<'t>; 32]>,
    /// True once something is found that only the engine can do, on the whole state.
    pub needs_whole: bool,
}

/// What stands for a step that needs the whole state.
static NO_STEP: std::sync::LazyLock<Learnt> = std::sync::LazyLock::new(Learnt::default);

impl Vector<'_> {
    #[inline]
    pub(super) fn work(&self, state: &State, me: usize, cache: &mut Cache) -> Result<Work> {
        let (seat, now) = (state.seats[me], self.tables.sight(state.situation));
        let is_behind = now != NOTHING && self.sight_of(me, now, cache)? != seat.seen;
        Ok(self.tables.owns[seat.own].outline.standing.work(seat.mail != NOTHING, is_behind))
    }

    /// Lets an agent pass the parts of its cycle that have no work.
    #[inline]
    pub(super) fn widen(&self, state: &mut State, me: usize, cache: &mut Cache) -> Result<()> {
        state.seats[me].phase = match state.seats[me].phase {
            Phase::Anywhere => Phase::Anywhere,
            phase => phase.widened(self.work(state, me, cache)?),
        };
        Ok(())
    }
}

impl<'t> Edges<'t> {
    pub fn new(model: &'t Vector<'t>, system: &'t NativeSystem, from: &'t State, cache: &'t mut Cache) -> Self {
        Self { model, tables: &model.tables, system, from, cache, moves: SmallVec::new(), needs_whole: false }
    }

    /// False if the engine must take the whole state.
    pub fn add_to(mut self, out: &mut Expansion) -> Result<bool> {
        let (tables, from) = (self.tables, self.from);
        let (commons, setup) = (&tables.commons[from.commons], tables.stepper.setup());
        let is_alone_unperceived = matches!(from.seats[..], [only] if only.seen == NOTHING && tables.sight(from.situation) != NOTHING)
            && !self.model.is_loose(0);
        if from.is_worlds_turn || !tables.truths.are_local || is_alone_unperceived {
            return Ok(self.give_up());
        }
        let (mut reading, mut has_timers) = (0, commons.has_timers());
        for me in (0..from.seats.len()).filter(|&me| commons.names[me].is_some()) {
            let portrait = &tables.owns[from.seats[me].own];
            match self.reading(from, me)? {
                Some(own) if !portrait.has_sleep_plans && portrait.sources.keys < Sources::MANY_KEYS => reading |= own,
                _ => return Ok(self.give_up()),
            }
            has_timers |= portrait.timers > 0;
        }
        let moment = tables.observer.latest.after_moment(from.latest);
        if let Some(latest) = moment {
            // The moment is also the end of the run, if nothing follows it.
            if tables.truths.sees_ends && (commons.is_stopped || !self.can_go_on()?) {
                return Ok(false);
            }
            self.model.write_sorted(State { latest, ..from.copy() }, self.cache, &mut out.bytes)?;
            out.end_edge(None, NO_AGENT);
        } else if !commons.is_stopped {
            self.list_moves()?;
            // A ring that brings all the other timers nearer is no local step.
            let has_lapses = setup.assumes(Assumption::PatientTimers) || setup.assumes(Assumption::Seed);
            self.needs_whole |= has_timers && !self.keep_patient() && has_lapses;
            self.needs_whole |= !commons.is_calm() && !commons.stops_at_once();
            if !self.needs_whole {
                self.add_moves(out)?;
            }
            if self.needs_whole {
                // The forecast must still hear of each step.
                (0..self.moves.len()).try_for_each(|at| self.learnt(at).map(drop))?;
            }
            if self.needs_whole || out.edges.is_empty() {
                return Ok(false);
            }
        }
        let flags = [has_timers && !commons.is_stopped, commons.is_stopped];
        let Some(label) = tables.label(from, (reading, flags), &mut self.cache.labels)? else {
            return Ok(self.give_up());
        };
        out.end_view(label, moment.is_none());
        Ok(true)
    }

    /// True if some local step surely has an edge.
    fn can_go_on(&mut self) -> Result<bool> {
        self.list_moves()?;
        for at in 0..self.moves.len() {
            if !self.learnt(at)?.effects.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn give_up(&mut self) -> bool {
        self.tables.usage.note_unruly();
        self.needs_whole = true;
        false
    }

    #[inline]
    pub fn reading(&mut self, state: &State, me: usize) -> Result<Option<Reading>> {
        self.tables.reading(self.system, (state, me), state.seats[me], &mut self.cache.readings)
    }

    /// The moves of `system/search.rs`, by agent, and with every timer.
    pub fn list_moves(&mut self) -> Result<()> {
        let (tables, from, setup) = (self.tables, self.from, self.tables.stepper.setup());
        let names = &tables.commons[from.commons].names;
        for (me, seat) in from.seats.iter().enumerate().filter(|(me, _)| names[*me].is_some()) {
            let (portrait, moves) = (&tables.owns[seat.own], &mut self.moves);
            let mut add = |chosen| moves.push(Move { me, chosen, learnt: None });
            if portrait.is_sending {
                add(LocalMove::Deliver);
            } else if !self.model.is_loose(me) {
                let may_land = || portrait.outline.may_land && !setup.relies_on(Assumption::InstantActions);
                let work = self.model.work(from, me, self.cache)?;
                seat.phase.open_parts(work, may_land).for_each(|part| add(LocalMove::Cycle(part)));
            } else {
                if self.model.work(from, me, self.cache)?.has(Part::Perceive) {
                    add(LocalMove::Cycle(Part::Perceive));
                }
                if seat.phase != Phase::Unperceived {
                    // The first that is private goes first, and to end what has been started keeps the agent small.
                    portrait.tasks.iter().rev().for_each(|(id, _)| add(LocalMove::Task(*id)));
                    if portrait.outline.standing.has_alarms {
                        add(LocalMove::Alarms);
                    } else if seat.mail != NOTHING {
                        add(LocalMove::Cycle(Part::Mail));
                    }
                }
            }
            (0..portrait.timers).for_each(|timer| add(LocalMove::Ring(timer)));
        }
        Ok(())
    }

    /// Leaves out the timers if they are patient and something else can move. True if it has.
    pub fn keep_patient(&mut self) -> bool {
        let is_step = |listed: &Move| !matches!(listed.chosen, LocalMove::Ring(_));
        let is_busy = self.moves.iter().any(is_step) || self.tables.commons[self.from.commons].has_orders();
        let waits = is_busy && self.tables.stepper.setup().relies_on(Assumption::PatientTimers);
        self.moves.retain(|listed| !waits || is_step(listed));
        waits
    }

    /// The positions of an agent's moves.
    pub fn moves_of(&self, me: usize) -> Range<usize> {
        self.moves.partition_point(|listed| listed.me < me)..self.moves.partition_point(|listed| listed.me <= me)
    }

    #[inline]
    pub fn learnt(&mut self, at: usize) -> Result<&'t Learnt> {
        let Move { me, chosen, learnt } = self.moves[at];
        let learnt = learnt.map_or_else(|| self.look_up(me, chosen), Ok)?;
        self.moves[at].learnt = Some(learnt);
        Ok(learnt)
    }

    #[inline]
    fn look_up(&mut self, me: usize, chosen: LocalMove) -> Result<&'t Learnt> {
        let liberties = Liberties {
            is_loose: self.model.is_loose(me),
            defers_copies: self.model.forecast.defers_copies,
            renumbers: self.model.forecast.renumbered & only(me) != 0,
        };
        let attempt = Attempt { state: self.from, me, chosen, liberties };
        match self.tables.local_step(self.system, attempt, &mut self.cache.steps)? {
            Some(learnt) if learnt.is_local => return Ok(learnt),
            Some(learnt) if learnt.footprint.is_global => self.needs_whole = true,
            _ => _ = self.give_up(),
        }
        Ok(&NO_STEP)
    }

    fn add_moves(&mut self, out: &mut Expansion) -> Result<()> {
        let ample = self.ample()?;
        out.is_reduced = ample.is_some();
        for at in 0..self.moves.len() {
            if ample.as_ref().is_none_or(|ample| ample.has(at, self.moves[at].me)) {
                let (Move { me, chosen, .. }, learnt) = (self.moves[at], self.learnt(at)?);
                let thread = who(me) + u32::from(matches!(chosen, LocalMove::Ring(_)));
                let taken = ample
                    .as_ref()
                    .and_then(|ample| ample.only_way())
                    .map_or(0..learnt.effects.len(), |way| way..way + 1);
                taken.into_iter().try_for_each(|way| self.add_edge((me, chosen), learnt, way, thread, out))?;
            }
        }
        // Stopping ends a run wherever it is, so it is never put off and never goes first.
        if self.tables.commons[self.from.commons].stops_at_once() {
            let learnt = self.look_up(0, LocalMove::Obey)?;
            (0..learnt.effects.len())
                .try_for_each(|way| self.add_edge((0, LocalMove::Obey), learnt, way, NO_AGENT, out))?;
        }
        if self.tables.detail.movers && !out.edges.is_empty() {
            self.add_held_up(out)?;
        }
        Ok(())
    }

    /// Adds to the last edge what does not move by any, and is not excused by that.
    fn add_held_up(&mut self, out: &mut Expansion) -> Result<()> {
        for at in (0..self.moves.len()).filter(|_| out.is_reduced) {
            out.movers
                .extend(self.learnt(at)?.effects.iter().flat_map(|effect| &effect.movers).map(|mover| mover | HELD_UP));
        }
        for seat in self.from.seats.iter().filter(|_| !self.system.is_in_turn()) {
            let portrait = &self.tables.owns[seat.own];
            if portrait.is_sending || seat.phase == Phase::Unperceived {
                out.movers.extend(portrait.held_up.iter().map(|mover| mover | HELD_UP));
            }
        }
        let end = out.movers.len();
        out.edges.last_mut().into_iter().for_each(|edge| edge.movers.end = end);
        Ok(())
    }

    #[inline]
    fn add_edge(
        &mut self,
        (me, chosen): (usize, LocalMove),
        learnt: &Learnt,
        way: usize,
        thread: u32,
        out: &mut Expansion,
    ) -> Result<()> {
        let effect = &learnt.effects[way];
        let mut next = self.after(me, effect)?;
        if let Some(deed) = &effect.deed {
            let key = [self.from.latest, learnt.number, way as u32];
            let latest = || Ok(self.tables.observer.latest.after_step(self.from.latest, deed));
            next.latest = self.tables.steps.latest.get(key, &mut self.cache.latest, latest)?;
        }
        if self.model.forecast.is_reducing {
            self.vet((me, chosen), learnt, effect, &next)?;
        }
        self.model.write_sorted(next, self.cache, &mut out.bytes)?;
        out.movers.extend_from_slice(&effect.movers);
        out.end_edge(effect.action, thread);
        Ok(())
    }

    /// The state that an effect leads to, but for its latest actions.
    #[inline]
    pub fn after(&mut self, me: usize, effect: &Effect) -> Result<State> {
        let (model, tables, mut next) = (self.model, self.tables, self.from.copy());
        let seat = &mut next.seats[me];
        seat.own = effect.own;
        seat.phase = match effect.situation {
            _ if !model.is_loose(me) => effect.phase.unwrap_or(seat.phase),
            // All that a loose agent keeps of its cycle is that it perceives after it has changed the world.
            Some(_) => Phase::Unperceived,
            None => seat.phase,
        };
        if let Some(seen) = effect.seen {
            seat.seen = model.sight_of(me, seen, self.cache)?;
        }
        if effect.takes_message {
            seat.mail = tables.mailboxes.without_oldest(seat.mail);
        }
        for &(to, message) in &effect.sent {
            let mail = &mut next.seats[to as usize].mail;
            *mail = tables
                .mailboxes
                .appended
                .get([*mail, message], &mut self.cache.mail, || Ok(tables.mailboxes.with(*mail, message)))?;
        }
        (next.commons, next.has_failed) = (effect.commons, next.has_failed || effect.fails);
        (next.records, next.unknowns) =
            (effect.records.unwrap_or(next.records), effect.unknowns.unwrap_or(next.unknowns));
        if next.unknowns != NOTHING {
            self.forget_unknowns(&mut next)?;
        }
        if let Some(situation) = effect.situation {
            next.situation = situation;
            (0..next.seats.len()).try_for_each(|other| model.widen(&mut next, other, self.cache))?;
        } else {
            model.widen(&mut next, me, self.cache)?;
        }
        if !tables.is_quiet(next.situation)? {
            tables.usage.note_unruly();
            next.is_worlds_turn = true;
        }
        Ok(next)
    }

    /// Leaves out the unknown values that nothing holds, so that states repeat.
    fn forget_unknowns(&mut self, state: &mut State) -> Result<()> {
        let tables = self.tables;
        let keys = tables.sources(state).fold(0, |keys, sources| keys | sources.keys);
        if keys >= Sources::MANY_KEYS {
            self.give_up();
        }
        let kept = || {
            let mut unknowns = tables.unknowns[state.unknowns].clone();
            unknowns.keep(|key| keys.checked_shr(key).is_some_and(|keys| keys & 1 == 1));
            Ok(tables.unknowns.number(unknowns))
        };
        state.unknowns = tables.steps.unknowns.get(
            [state.unknowns, keys as u32, (keys >> 32) as u32],
            &mut self.cache.unknowns,
            kept,
        )?;
        Ok(())
    }

    /// The agents whose percepts an effect changes.
    pub fn disturbed(&mut self, effect: &Effect) -> Result<Agents> {
        let Some(situation) = effect.situation else { return Ok(0) };
        let (sights, mut disturbed) =
            ([self.from.situation, situation].map(|situation| self.tables.sight(situation)), 0);
        for other in 0..self.from.seats.len() {
            if self.model.sight_of(other, sights[0], self.cache)?
                != self.model.sight_of(other, sights[1], self.cache)?
            {
                disturbed |= only(other);
            }
        }
        Ok(disturbed)
    }
}
