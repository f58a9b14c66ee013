//! Random runs with prioritised schedules, after Burckhardt and others' PCT.
//!
//! Each thread, such as an agent or its timers, has a random priority, and the highest that can move does so. Now and
//! then the thread that has moved falls to the bottom. So a run lets one agent get far ahead, which a uniform choice
//! at each step hardly ever does.

use std::hash::BuildHasher;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explore::Tail;
use super::sample::{Run, States, Whole};
use super::strategy::{Decided, Search};
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::model::expansion::{Edge, Expansion, Model};
use crate::model::vector::{Reductions, Vector};

/// Most runs are cut at this length. Half as many go on for twice as long, and so on.
const USUAL_LENGTH: usize = 500;
const MOST_DOUBLINGS: u32 = 8;

/// A run ends once it has come back to an earlier state this often.
const MOST_RETURNS: usize = 64;

/// How many states a random search goes through if nothing else limits it.
const STATES_WITHOUT_LIMIT: usize = 1_000_000;

/// The tables are dropped when they have this many parts, so that a long search needs no more memory.
const MOST_PARTS: usize = 200_000;

const RUNS_PER_ROUND: u64 = 16;

/// The states that may be spent on making a run shorter.
const SHORTENING: usize = 50_000;

/// A move of a schedule: its thread and its action, and which of those that have both.
#[derive(Clone, Copy)]
struct Turn {
    who: u32,
    action: Option<u32>,
    nth: usize,
}

impl Turn {
    fn fits(self, edge: &Edge) -> bool {
        (edge.who, edge.action) == (self.who, self.action)
    }
}

/// Walks from `start` for as long as `choose` gives an edge. It is told whether the walk has been there before.
fn walk(whole: Whole, start: &[u8], mut choose: impl FnMut(&[Edge], bool) -> Option<usize>) -> Result<States> {
    let (mut states, mut state, out) = (States::default(), start.to_vec(), &mut Expansion::default());
    loop {
        match whole.expand(&state, out) {
            // The search of these states meets it again, and says how a run gets there.
            Err(Error::Fault { .. } | Error::Limit(Limit::Step(_))) => out.clear(),
            other => other?,
        }
        let has_returned = !states.insert(state);
        let Some(edge) = (!out.edges.is_empty()).then(|| choose(&out.edges, has_returned)).flatten() else {
            return Ok(states);
        };
        state = out.bytes[out.edges[edge].target.clone()].to_vec();
    }
}

/// The fewest actions first, and then the fewest steps.
pub(super) fn size((hops, tail): &Run) -> (usize, usize) {
    let prefix = if let Tail::Loop(start) = *tail { &hops[..start] } else { hops };
    (prefix.iter().filter(|hop| hop.action.is_some()).count(), hops.len())
}

impl Search<'_> {
    /// Tries the run with this number, for `most` steps or until the engine has been asked `most_asked` times in all.
    /// Gives how many states it went through.
    pub fn probe(
        &self,
        whole: Whole,
        seed: u64,
        number: u64,
        [most, most_asked]: [usize; 2],
    ) -> Result<(Option<Run>, usize)> {
        let rng = &mut Rng::with_seed(FxBuildHasher.hash_one((Rng::with_seed(seed).u64(..), number)));
        // Nobody knows how long a run is, so changes of priority come at any rate from each step to hardly ever.
        let (rarity, mut left) =
            (1 << rng.u32(..10), most.min(USUAL_LENGTH << rng.u32(..).trailing_zeros().min(MOST_DOUBLINGS)));
        let (mut priorities, mut lowest, mut returns, mut running) = (FxHashMap::default(), 0, 0, None);
        let budget = &self.stepper.world().budget;
        let states = walk(whole, &whole.starts[rng.usize(..whole.starts.len())], |edges, has_returned| {
            (left, returns) = (left.checked_sub(1)?, returns + usize::from(has_returned));
            if returns > MOST_RETURNS || whole.model.asked() > most_asked || left % 8 == 0 && budget.check().is_err() {
                return None;
            }
            if let Some(who) = running.filter(|_| has_returned || rng.usize(..rarity) == 0) {
                lowest -= 1;
                priorities.insert(who, lowest);
            }
            let mut priority = |who: &u32| *priorities.entry(*who).or_insert_with(|| rng.i64(0..));
            running = edges.iter().map(|edge| edge.who).max_by_key(&mut priority);
            let own = || (0..edges.len()).filter(|&at| Some(edges[at].who) == running);
            own().nth(rng.usize(..own().count()))
        })?;
        Ok((self.run_within(whole, &states)?, states.len()))
    }

    /// Leaves out whole threads and then ever smaller stretches of the schedule, wherever a run is still found.
    pub fn shortened(&self, whole: Whole, mut run: Run) -> Result<Run> {
        let (mut schedule, mut spent) = (schedule_of(whole, &run)?, 0);
        let mut threads: Vec<_> = schedule.iter().map(|turn| turn.who).collect();
        threads.sort_unstable();
        threads.dedup();
        let (mut width, mut from) = (schedule.len() / 2, 0);
        while width > 0 && spent < SHORTENING {
            let thread = threads.pop();
            let is_cut =
                |at: usize, turn: &Turn| thread.map_or((from..from + width).contains(&at), |who| who == turn.who);
            let mut turns = schedule.iter().enumerate().filter(|(at, turn)| !is_cut(*at, turn)).map(|(_, turn)| *turn);
            // A run that must end, or come round, goes on with the first move each time.
            let mut spare = if run.1 == Tail::Open { 0 } else { run.0.len() };
            let states = walk(whole, &run.0[0].state, |edges, _| {
                let place = |turn: Turn| (0..edges.len()).filter(|&at| turn.fits(&edges[at])).take(turn.nth + 1).last();
                turns.find_map(place).or_else(|| spare.checked_sub(1).map(|left| spare = left).map(|()| 0))
            });
            let shorter = states.and_then(|states| {
                spent += states.len();
                self.run_within(whole, &states)
            });
            match shorter {
                Ok(Some(shorter)) if size(&shorter) < size(&run) => {
                    (schedule, run) = (schedule_of(whole, &shorter)?, shorter)
                }
                Err(Error::Limit(_)) => break,
                _ if thread.is_none() => from += width,
                _ => {}
            }
            if from >= schedule.len() {
                (width, from) = (width / 2, 0);
            }
        }
        Ok(run)
    }

    /// Decides by a run that is in hand. No run has fewer than `depth` actions.
    pub fn decided_by_run(&self, whole: Whole, run: Run, states: usize, depth: usize) -> Result<Decided> {
        let is_shortest = size(&run).0 <= depth;
        self.renew_time();
        let witness = Witness::new(&run.0, run.1, whole.model, self.stepper, self.observer)?;
        Ok(Decided { witness: Some(witness), states, depth, is_shortest, ..Decided::default() })
    }

    /// Tries random runs until one is accepted or a limit is reached.
    pub fn at_random(&self, seed: u64) -> Result<Decided> {
        let (budget, mut runs, mut states) = (&self.stepper.world().budget, 0, 0);
        let most = match self.bounds.max_states {
            usize::MAX if budget.timeout.is_none() => STATES_WITHOUT_LIMIT,
            most => most,
        };
        let limit = 'search: loop {
            let tables = self.tables();
            let mut model = Vector::new(&tables, Reductions::default())?;
            let whole = Whole { starts: &model.initial()?, model: &model };
            while tables.asked() < MOST_PARTS {
                for probed in self.round(whole, seed, runs, most) {
                    let (run, length) = match probed {
                        Err(Error::Limit(limit)) => break 'search limit,
                        probed => probed?,
                    };
                    (runs, states) = (runs + 1, states + length);
                    self.bounds.progress.store(states, Relaxed);
                    if let Some(run) = run {
                        return self.decided_by_run(whole, self.shortened(whole, run)?, states, 0);
                    }
                    if states >= most {
                        break 'search Limit::States(most);
                    }
                }
            }
        };
        let tried =
            || format!("none of {runs} random runs decides it, and {limit}; only a full search covers all runs");
        let limit = if limit == Limit::Interrupted { limit } else { Limit::Uncovered(tried().into()) };
        Ok(Decided { limit: Some(limit), states, is_shortest: true, ..Decided::default() })
    }

    /// Tries the next runs from `first` on, on all threads. They come in order, so the threads make no difference.
    fn round(&self, whole: Whole, seed: u64, first: u64, most: usize) -> Vec<Result<(Option<Run>, usize)>> {
        let mut shares: Vec<_> = (0..self.bounds.threads).map(|_| Vec::new()).collect();
        self.crew.each(&mut shares, |thread, probed| {
            for number in (first + thread as u64 * RUNS_PER_ROUND..).take(RUNS_PER_ROUND as usize) {
                if probed.last().is_none_or(|last| matches!(last, Ok((None, _)))) {
                    probed.push(self.probe(whole, seed, number, [most, usize::MAX]));
                }
            }
        });
        shares.into_iter().flatten().collect()
    }
}

fn schedule_of(whole: Whole, (hops, _): &Run) -> Result<Vec<Turn>> {
    let (out, mut schedule) = (&mut Expansion::default(), Vec::new());
    for [from, to] in hops.array_windows() {
        whole.expand(&from.state, out)?;
        let Some(at) = out.edges.iter().position(|edge| out.bytes[edge.target.clone()] == to.state) else { break };
        let turn = Turn { who: out.edges[at].who, action: out.edges[at].action, nth: 0 };
        schedule.push(Turn { nth: out.edges[..at].iter().filter(|edge| turn.fits(edge)).count(), ..turn });
    }
    Ok(schedule)
}
