//! Which atoms are true of one agent, and so a state's label.

use super::state::{NOTHING, SeatNumbers, State};
use super::tables::Tables;
use crate::base::error::Result;
use crate::engine::Question;
use crate::model::expansion::Label;
use crate::model::formula::Atom;
use crate::model::intern::Interner;
use crate::model::memo::{Memo, Recent};
use crate::model::observer::Observer;
use crate::system::parts::NativeSystem;
use crate::term::{Term, is_comparison, literals, sym};
use crate::theory::world::World;

/// A bit for each atom that asks about the agents.
pub(super) type Reading = u128;

/// The readings, `failed`, whether a timer runs, the latest actions and the situation.
pub(super) const LABEL_KEY: usize = 7;

pub(super) struct Truths<'a> {
    /// The atoms about the agents, in order, and what each asks.
    atoms: Vec<u32>,
    questions: Vec<Question<'a>>,
    /// False if the label needs more than each agent's reading and the world.
    pub are_local: bool,
    /// The atoms that may become true sooner, and those that may become false.
    pub may_rise: Reading,
    pub may_fall: Reading,
    pub sees_world: bool,
    pub sees_failure: bool,
    pub sees_ends: bool,
    pub sees_timers: bool,
    pub sees_goals: bool,
    by_sight: Memo<3>,
    readings: Interner<Option<Reading>>,
    by_reading: Memo<LABEL_KEY>,
    /// `None` where the world splits.
    labels: Interner<Option<Label>>,
}

impl<'a> Truths<'a> {
    pub fn new(observer: &'a Observer, world: &World) -> Self {
        let atoms = || observer.used_atoms().map(|(_, atom)| atom);
        let of_world = |atom: &'a Atom| {
            if let Atom::Holds(formula) = atom {
                Some(formula).filter(|formula| world.reaches_theory(formula))
            } else {
                None
            }
        };
        let of_agents = observer.used_atoms().filter(|(_, atom)| of_world(atom).is_none());
        let (numbers, questions): (Vec<_>, Vec<_>) =
            of_agents.filter_map(|(number, atom)| Some((number, atom.question()?))).unzip();
        let helpful = |truth| {
            let bits = numbers.iter().zip(0..Reading::BITS);
            bits.filter(|(atom, _)| observer.helpful.binary_search(&(**atom, truth)).is_ok())
                .map(|(_, bit)| 1 << bit)
                .sum()
        };
        let is_theorys = |formula: &Term| literals(formula).into_iter().all(|literal| world.asks_theory(literal));
        let (by_sight, readings, by_reading, labels) = Default::default();
        let sees_ends = atoms().any(Atom::is_about_end);
        Self {
            are_local: questions.len() <= Reading::BITS as usize
                && atoms().filter_map(of_world).all(is_theorys)
                && !(sees_ends && world.has_free_fluents()),
            may_rise: helpful(true),
            may_fall: helpful(false),
            sees_world: atoms().any(|atom| of_world(atom).is_some()),
            sees_failure: atoms().any(|atom| matches!(atom, Atom::Failed | Atom::Done)),
            sees_ends,
            sees_timers: atoms().any(|atom| *atom == Atom::Standstill),
            sees_goals: atoms().any(|atom| matches!(atom, Atom::Pursues(..))),
            atoms: numbers,
            questions,
            by_sight,
            readings,
            by_reading,
            labels,
        }
    }
}

/// True if a formula only asks for one belief that passes some comparisons. A belief that fails them cannot bear on it.
fn is_filter(question: Question) -> bool {
    let Question::Knows(formula) = question else { return false };
    let formula = if let (sym::COLON, [_, formula]) = formula.view() { formula } else { formula };
    let parts = formula.operands(sym::AND);
    let is_inert = |part: &Term| !part.name().is_some_and(|name| name.contains('.')) && part.view().0 != sym::ANNOTATED;
    let mut lookups = parts.into_iter().filter(|part| !is_comparison(part));
    formula.subterms().all(is_inert)
        && lookups.next().is_some_and(|only| only.view().0.is_ordinary() && literals(only) == [only])
        && lookups.next().is_none()
}

impl Tables<'_> {
    /// `None` if chance or another part of the state has a say.
    #[inline]
    pub(super) fn reading(
        &self,
        system: &NativeSystem,
        (state, me): (&State, usize),
        seat: SeatNumbers,
        recent: &mut Recent<3>,
    ) -> Result<Option<Reading>> {
        let portrait = &self.owns[seat.own];
        if let Some(&reading) = portrait.reading.get() {
            return Ok(reading);
        }
        let unknowns = if portrait.sources.keys == 0 { NOTHING } else { state.unknowns };
        let number = self.truths.by_sight.get([seat.own, seat.seen, unknowns], recent, || {
            let (reading, reads_seen) = self.read(system, state, me, seat)?;
            if !reads_seen && portrait.sources.keys == 0 {
                portrait.reading.get_or_init(|| reading);
            }
            Ok(self.truths.readings.number(reading))
        })?;
        Ok(self.truths.readings[number])
    }

    /// Asks the engine. Also says whether percepts had a say.
    #[cold]
    fn read(
        &self,
        system: &NativeSystem,
        state: &State,
        me: usize,
        seat: SeatNumbers,
    ) -> Result<(Option<Reading>, bool)> {
        let questions = &self.truths.questions;
        if questions.is_empty() {
            return Ok((Some(0), false));
        }
        let locality = self.locality(state, me, SeatNumbers { mail: NOTHING, ..seat });
        let Some(answers) = system.local_answers(locality, questions.iter().copied())? else { return Ok((None, true)) };
        let (mind, mut reading, mut reads_seen) = (self.owns.key(seat.own).mind(), 0, false);
        for (bit, ((answer, footprint), &question)) in answers.iter().zip(questions).enumerate() {
            if footprint.reads_world || footprint.reads_records || footprint.reads_logical_clock {
                return Ok((None, true));
            }
            reading |= Reading::from(*answer) << bit;
            reads_seen |= !footprint.percepts.is_empty();
            let is_filter = is_filter(question) && !footprint.reads.iter().any(|&read| mind.has_rule_for(read));
            self.usage.note(me, |conduct| {
                conduct.is_entangled |= footprint.is_entangled;
                conduct.percepts.extend(footprint.percepts.iter().cloned());
                for &predicate in &footprint.reads {
                    if is_filter {
                        *conduct.filtered.entry(predicate).or_default() |= 1 << bit;
                    } else {
                        conduct.observed.insert(predicate);
                    }
                }
            });
        }
        Ok((Some(reading), reads_seen))
    }

    /// Of a state that has stopped, or that some edge leaves; `None` if it has several.
    #[inline]
    pub(super) fn label(
        &self,
        state: &State,
        (reading, [has_timers, is_stopped]): (Reading, [bool; 2]),
        recent: &mut Recent<LABEL_KEY>,
    ) -> Result<Option<Label>> {
        let flags = u32::from(is_stopped) << 2
            | u32::from(state.has_failed) << 1
            | u32::from(has_timers && self.truths.sees_timers);
        let [a, b, c, d] = [0, 32, 64, 96].map(|shift| (reading >> shift) as u32);
        let key = [a, b, c, d, flags, state.latest, if self.truths.sees_world { state.situation } else { 0 }];
        let number = self.truths.by_reading.get(key, recent, || {
            let given = |atom: u32| match self.observer.atoms[atom as usize] {
                Atom::Done => Some(is_stopped && !state.has_failed),
                Atom::Stuck => Some(false),
                _ => self.truths.atoms.binary_search(&atom).ok().map(|bit| reading >> bit & 1 == 1),
            };
            Ok(self.truths.labels.number(self.observer.label_given(
                self.stepper,
                self.decode(state),
                state.latest,
                given,
            )?))
        })?;
        Ok(self.truths.labels[number])
    }
}
