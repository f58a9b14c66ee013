//! Which models to search, and in what order.
//!
//! A reduced model has all the agent's runs, and perhaps more. So it can show that there is no run, but a run that it
//! finds is only a hint: its actions then guide a search of the exact model.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use super::automaton::Automaton;
use super::compact::{Compact, Reduction};
use super::configs::Configs;
use super::explore::{Bounds, Explored, Finding, Hop, Tail, explore};
use super::formula::Atom;
use super::model::Model;
use super::observer::Observer;
use super::product::{Product, Word};
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Stepper;
use crate::engine::tasks::Tasks;

/// The reduced model may be infinite where the exact one is small, so each first gets this many states.
const TRIAL: usize = 10_000;

/// The states that may be spent on making a run shorter, if finding it took fewer.
const SHORTENING: usize = 2_000_000;

pub(super) struct Search<'a> {
    pub stepper: &'a dyn Stepper,
    pub observer: &'a Observer<'a>,
    pub automaton: &'a Mutex<Automaton>,
    pub bounds: Bounds<'a>,
    /// If not, the search may stop, as at a limit, once it cannot show that there is no run.
    pub wants_run: bool,
    pub is_compact_unfit: AtomicBool,
}

pub(super) struct Decided {
    pub witness: Option<Witness>,
    pub limit: Option<Limit>,
    pub states: usize,
    pub depth: usize,
    pub is_shortest: bool,
}

impl Search<'_> {
    pub fn decide(&self, reduce: bool) -> Result<Decided> {
        match self.stepper.tasks().map(|tasks| self.compactly(tasks, reduce)) {
            Some(decided) if decided.is_ok() || !self.is_compact_unfit.load(Relaxed) => decided,
            _ => self.exactly(&mut Configs::new(self.stepper, self.observer, self.bounds.fair), None, usize::MAX),
        }
    }

    /// Keeps to the runs that do the actions of this one.
    pub fn along(&self, run: &Witness) -> Result<Decided> {
        let word = Word { loop_start: run.actions().len(), actions: [run.actions(), run.loop_actions()].concat() };
        self.exactly(&mut Configs::new(self.stepper, self.observer, self.bounds.fair), Some(&word), usize::MAX)
    }

    fn compactly(&self, tasks: &dyn Tasks, reduce: bool) -> Result<Decided> {
        // The reductions move selections in time.
        let sees_tasks = self.observer.used_atoms().any(|(_, atom)| matches!(atom, Atom::Pursues(..)));
        if reduce
            && !sees_tasks
            && let Some(decided) = self.by_reduction(tasks)?
        {
            return Ok(decided);
        }
        self.exactly(&mut self.compact(tasks, Reduction::None), None, usize::MAX)
    }

    fn compact<'s>(&'s self, tasks: &'s dyn Tasks, reduction: Reduction) -> Compact<'s> {
        Compact::new((self.stepper, tasks), self.observer, reduction, self.bounds.fair, &self.is_compact_unfit)
    }

    fn explore(&self, model: &mut dyn Model, word: Option<&Word>, max_states: usize) -> Result<Explored> {
        let product = Product { automaton: self.automaton, budget: &self.stepper.world().budget, word };
        explore(model, &product, Bounds { max_states: self.bounds.max_states.min(max_states), ..self.bounds })
    }

    fn exactly(&self, model: &mut dyn Model, word: Option<&Word>, max_states: usize) -> Result<Decided> {
        let Explored { finding, states, depth } = self.explore(model, word, max_states)?;
        let (witness, limit) = match finding {
            Finding::Run(hops, tail) => (Some(Witness::new(&hops, tail, model, self.stepper, self.observer)?), None),
            Finding::NoRun => (None, None),
            Finding::Cut(limit) => (None, Some(limit)),
        };
        Ok(Decided { witness, limit, states, depth, is_shortest: true })
    }

    /// `None` if the model meets a fault, which the agent itself need not.
    fn reduced(&self, tasks: &dyn Tasks, reduction: Reduction, max_states: usize) -> Result<Option<Explored>> {
        match self.explore(&mut self.compact(tasks, reduction), None, max_states) {
            Err(Error::Fault { .. }) if !self.is_compact_unfit.load(Relaxed) => Ok(None),
            explored => explored.map(Some),
        }
    }

    /// `None` if the exact model must decide.
    fn by_reduction(&self, tasks: &dyn Tasks) -> Result<Option<Decided>> {
        let reduction =
            if self.bounds.fair || self.bounds.max_actions.is_some() { Reduction::Silent } else { Reduction::Full };
        let mut explored = self.reduced(tasks, reduction, TRIAL)?;
        if let Some(Explored { finding: Finding::Cut(Limit::States(TRIAL)), .. }) = explored {
            let tried = self.exactly(&mut self.compact(tasks, Reduction::None), None, TRIAL)?;
            if tried.limit.is_none() {
                return Ok(Some(tried));
            }
            explored = self.reduced(tasks, reduction, usize::MAX)?;
        }
        let Some(Explored { finding, states, depth }) = explored else { return Ok(None) };
        let without_run = |limit| Ok(Some(Decided { witness: None, limit, states, depth, is_shortest: true }));
        let (mut word, mut is_shortest) = match finding {
            Finding::NoRun => return without_run(None),
            Finding::Cut(limit @ (Limit::Time(_) | Limit::Memory(_) | Limit::Interrupted)) => {
                return without_run(Some(limit));
            }
            Finding::Cut(_) => return Ok(None),
            Finding::Run(..) if !self.wants_run => return without_run(Some(Limit::Answers(0))),
            Finding::Run(hops, tail) => (word_of(&hops, tail), reduction == Reduction::Silent),
        };
        if !is_shortest
            && let Some(Explored { finding: Finding::Run(hops, tail), .. }) =
                self.reduced(tasks, Reduction::Silent, SHORTENING.max(2 * states))?
        {
            (word, is_shortest) = (word_of(&hops, tail), true);
        }
        let guided = self.exactly(&mut self.compact(tasks, Reduction::None), Some(&word), usize::MAX)?;
        Ok(guided.witness.is_some().then_some(Decided { states, is_shortest, ..guided }))
    }
}

fn word_of(hops: &[Hop], tail: Tail) -> Word {
    let actions = |hops: &[Hop]| hops.iter().filter_map(|hop| hop.action.clone()).collect::<Vec<_>>();
    let prefix = if let Tail::Loop(start) = tail { &hops[..start] } else { hops };
    Word { actions: actions(hops), loop_start: actions(prefix).len() }
}
