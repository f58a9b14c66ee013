//! Which models to search, and in what order.
//!
//! A reduced model has all the agent's runs, and perhaps more. So it can show that there is no run, but a run that it
//! finds is only a hint: its actions then guide a search of the exact model.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Method;
use super::automaton::Automaton;
use super::crew::Crew;
use super::explore::{Bounds, Explored, Explorer, Finding, Hop, Tail, explore};
use super::product::{Product, Word};
use super::witness::Witness;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Stepper;
use crate::engine::tasks::Tasks;
use crate::model::expansion::{Model, Reduction};
use crate::model::formula::Atom;
use crate::model::observer::Observer;
use crate::model::tasks::Compact;
use crate::model::vector::{Reductions, Tables, Vector, native_system};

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
    pub wants_advice: bool,
    /// False if the formula can tell which of several silent steps is the last of a run.
    pub ignores_last_step: bool,
    pub crew: Crew,
    pub is_compact_unfit: AtomicBool,
}

#[derive(Default)]
pub(super) struct Decided {
    pub witness: Option<Witness>,
    pub limit: Option<Limit>,
    pub states: usize,
    pub depth: usize,
    pub is_shortest: bool,
    pub advice: Option<String>,
}

impl<'a> Search<'a> {
    pub fn decide(&self, method: Method) -> Result<Decided> {
        let reduce = match method {
            Method::Random(seed) => return self.at_random(seed),
            Method::Reduced => true,
            Method::Unreduced => false,
        };
        if let Some(system) = native_system(self.stepper).filter(|_| reduce) {
            return self.by_portfolio(system, super::portfolio::HEAD_START);
        }
        match self.stepper.tasks().map(|tasks| self.compactly(tasks, reduce)) {
            Some(decided) if decided.is_ok() || !self.is_compact_unfit.load(Relaxed) => decided,
            _ if reduce && self.stepper.world().is_free() => self.beside_random_runs(),
            _ => self.plainly(None),
        }
    }

    /// Keeps to the runs that do the actions of this one.
    pub fn along(&self, run: &Witness) -> Result<Decided> {
        self.plainly(Some(&Word {
            loop_start: run.actions().len(),
            actions: [run.actions(), run.loop_actions()].concat(),
        }))
    }

    /// What was found in time is told, though the time is up.
    pub fn renew_time(&self) {
        let budget = &self.stepper.world().budget;
        if matches!(budget.check(), Err(Limit::Time(_))) {
            budget.start();
        }
    }

    pub fn tables(&self) -> Arc<Tables<'a>> {
        Tables::new(self.stepper, self.observer, self.bounds.fair)
    }

    pub fn product<'w>(&'w self, word: Option<&'w Word>) -> Product<'w> {
        Product { automaton: self.automaton, budget: &self.stepper.world().budget, crew: &self.crew, word }
    }

    fn plainly(&self, word: Option<&Word>) -> Result<Decided> {
        self.exactly(&mut Vector::new(&self.tables(), Reductions::default())?, word, usize::MAX)
    }

    /// What the search of a model that has only the system's runs has found.
    pub fn decided(&self, explorer: &Explorer, Explored { finding, states, depth }: Explored) -> Result<Decided> {
        let mut decided = Decided { states, depth, is_shortest: true, ..Decided::default() };
        match finding {
            Finding::Run(hops, tail) => {
                decided.witness = Some(Witness::new(&hops, tail, explorer.model, self.stepper, self.observer)?);
            }
            Finding::NoRun => {}
            Finding::Cut(limit) => {
                decided.advice = self.advice(explorer, &limit);
                decided.limit = Some(limit);
            }
        }
        Ok(decided)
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

    pub fn compact<'s>(&'s self, tasks: &'s dyn Tasks, reduction: Reduction) -> Compact<'s> {
        Compact::new((self.stepper, tasks), self.observer, reduction, self.bounds.fair, &self.is_compact_unfit)
    }

    pub fn at_most(&self, states: usize) -> Bounds<'a> {
        Bounds { max_states: self.bounds.max_states.min(states), ..self.bounds }
    }

    fn exactly(&self, model: &mut dyn Model, word: Option<&Word>, max_states: usize) -> Result<Decided> {
        let product = self.product(word);
        let mut explorer = Explorer::new(model, &product, self.at_most(max_states));
        let explored = explorer.finish()?;
        self.decided(&explorer, explored)
    }

    /// `None` if the model meets a fault, which the agent itself need not.
    fn reduced(&self, tasks: &dyn Tasks, reduction: Reduction, max_states: usize) -> Result<Option<Explored>> {
        match explore(&mut self.compact(tasks, reduction), &self.product(None), self.at_most(max_states)) {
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
        let without_run = |limit| Ok(Some(Decided { limit, states, depth, is_shortest: true, ..Decided::default() }));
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
