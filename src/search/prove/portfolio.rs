//! Several searches of one system, which take turns. The first to decide ends them all.
//!
//! No one search suits every system: the most reduced model may be infinite where the plain one is small, and a deep
//! fault is out of reach of any search that goes by the fewest actions.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::explore::{ASKING, Bounds, Explored, Explorer, Finding, Tail};
use super::random::size;
use super::sample::{Run, Whole};
use super::strategy::{Decided, Search};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::Stepper;
use crate::model::expansion::{Model, Reduction};
use crate::model::vector::{Reductions, Tables, Vector};
use crate::system::parts::NativeSystem;

/// The work that the plain search has to itself, in states. It decides the smallest systems at once.
pub(super) const HEAD_START: usize = 4_000;

/// The work that each search gets in the first round. It grows by half with each.
const FIRST_ROUND: usize = 500;

/// The first search that is still going gets this many times the work of each other one.
const LEAD: usize = 16;

/// How long a system of Jason agents is searched for a run with fewer actions than one that is in hand.
const SHORTENING: usize = 400_000;

const ALL: Reductions =
    Reductions { order: Reduction::Full, loose: true, percepts: true, renumbering: true, symmetry: true };

/// A model that may have more runs than the system, or other names. It can show that there is no run.
struct Abstraction<'a> {
    explorer: Explorer<'a>,
    tables: &'a Arc<Tables<'a>>,
    system: &'a NativeSystem,
}

struct Portfolio<'s, 'a> {
    search: &'s Search<'s>,
    /// The most reduced first.
    abstractions: Vec<Abstraction<'a>>,
    /// The searches whose runs are the system's, the most reduced first.
    exact: Vec<Explorer<'a>>,
    whole: Whole<'a>,
    /// The work that may be spent on finding a run with fewer actions.
    shortening: usize,
    probes: u64,
    /// The work that random runs may still take. It is negative after a long one.
    credit: isize,
    /// The end of an abstraction that has found no run, but a gap. That may lie on a run which the system lacks.
    unsure: Option<Decided>,
    /// What is left to say if every search reaches a limit.
    cut: Option<Decided>,
}

impl Search<'_> {
    /// Those of the reductions that the formula allows.
    fn allowed(&self, reductions: Reductions) -> Reductions {
        match self.ignores_last_step {
            true => reductions,
            false => Reductions { order: Reduction::None, loose: false, percepts: false, ..reductions },
        }
    }

    pub fn by_portfolio(&self, system: &NativeSystem, head_start: usize) -> Result<Decided> {
        let (tables, product) = (self.tables(), self.product(None));
        let mut plain = Vector::new(&tables, Reductions::default())?;
        let mut plain = Explorer::new(&mut plain, &product, self.bounds);
        let plain = match plain.resume(head_start)? {
            Some(Explored { finding: Finding::Cut(Limit::States(_)), .. }) => None,
            Some(explored) => return self.decided(&plain, explored),
            None => Some(plain),
        };
        let mut all = vec![self.allowed(ALL), self.allowed(Reductions { loose: false, ..ALL })];
        all.dedup();
        // They do not keep the number of actions.
        all.retain(|_| self.bounds.max_actions.is_none());
        let systems: Vec<_> = all.iter().map(|_| system.apart()).collect();
        let own_tables: Vec<_> = systems.iter().map(|system| Tables::new(system, self.observer, false)).collect();
        let mut models =
            own_tables.iter().zip(all).map(|(tables, own)| Vector::new(tables, own)).collect::<Result<Vec<_>>>()?;
        let unfair = Bounds { fair: false, ..self.bounds };
        let abstraction = |((model, tables), system)| Abstraction {
            explorer: Explorer::new(model, &product, unfair),
            tables,
            system,
        };
        let abstractions = models
            .iter_mut()
            .map(|model| model as &mut dyn Model)
            .zip(&own_tables)
            .zip(&systems)
            .map(abstraction)
            .collect();
        let mut ordered =
            Vector::new(&tables, self.allowed(Reductions { order: Reduction::Silent, ..Reductions::default() }))?;
        let mut sampled = Vector::new(&tables, Reductions::default())?;
        let whole = Whole { starts: &sampled.initial()?, model: &sampled };
        let ordered = Explorer::new(&mut ordered, &product, self.bounds);
        let exact = [ordered].into_iter().chain(plain.filter(|_| self.ignores_last_step)).collect();
        Portfolio { abstractions, ..Portfolio::new(self, exact, whole, SHORTENING) }.decide()
    }

    /// A free world may raise events without end before any action, so the plain search alone may never come to one.
    pub fn beside_random_runs(&self) -> Result<Decided> {
        let (tables, product) = (self.tables(), self.product(None));
        let mut plain = Vector::new(&tables, Reductions::default())?;
        let mut sampled = Vector::new(&tables, Reductions::default())?;
        let whole = Whole { starts: &sampled.initial()?, model: &sampled };
        Portfolio::new(self, vec![Explorer::new(&mut plain, &product, self.bounds)], whole, 2 * HEAD_START).decide()
    }
}

impl<'s, 'a> Portfolio<'s, 'a> {
    fn new(search: &'s Search<'s>, exact: Vec<Explorer<'a>>, whole: Whole<'a>, shortening: usize) -> Self {
        Self {
            search,
            abstractions: Vec::new(),
            exact,
            whole,
            shortening,
            probes: 0,
            credit: 0,
            unsure: None,
            cut: None,
        }
    }

    fn decide(mut self) -> Result<Decided> {
        let mut work = FIRST_ROUND;
        while !(self.abstractions.is_empty() && self.exact.is_empty()) {
            match self.round(work) {
                Ok(None) => work += work / 2,
                Ok(Some(decided)) => return Ok(decided),
                Err(Error::Limit(limit)) => return self.stopped_by(limit),
                Err(error) => return Err(error),
            }
        }
        self.cut.ok_or_else(|| Error::Internal("no search has come to an end".into()))
    }

    /// What can be said when the time or the memory has run out.
    fn stopped_by(&mut self, limit: Limit) -> Result<Decided> {
        let all = self.abstractions.iter().map(|abstraction| &abstraction.explorer).chain(&self.exact);
        let states = all.map(Explorer::states).max().unwrap_or(0);
        match self.exact.first() {
            Some(first) => {
                self.search.decided(first, Explored { finding: Finding::Cut(limit), states, depth: first.depth() })
            }
            None => Ok(Decided { limit: Some(limit), ..self.cut.take().unwrap_or_default() }),
        }
    }

    fn round(&mut self, work: usize) -> Result<Option<Decided>> {
        let share = |position: usize| if position == 0 { LEAD * work } else { work };
        let mut at = 0;
        while let Some(abstraction) = self.abstractions.get_mut(at) {
            let explored = match abstraction.explorer.resume(share(at)) {
                Ok(None) => {
                    at += 1;
                    continue;
                }
                // The system itself need not meet this fault.
                Err(Error::Fault { .. }) => None,
                explored => explored?,
            };
            let abstraction = self.abstractions.remove(at);
            if let Some(decided) = explored.map(|explored| self.conclude(&abstraction, explored)).transpose()?.flatten()
            {
                return Ok(Some(decided));
            }
        }
        let mut at = 0;
        while let Some(explorer) = self.exact.get_mut(at) {
            let Some(explored) = explorer.resume(share(self.abstractions.len() + at))? else {
                at += 1;
                continue;
            };
            match &explored.finding {
                Finding::Cut(Limit::States(_)) => {
                    let explorer = self.exact.remove(at);
                    if self.cut.is_none() || at == 0 && !self.exact.is_empty() {
                        self.cut = Some(self.search.decided(&explorer, explored)?);
                    }
                }
                Finding::Cut(limit @ (Limit::Time(_) | Limit::Memory(_))) => return Err(limit.clone().into()),
                _ => return self.search.decided(explorer, explored).map(Some),
            }
        }
        // With a gap of the system's own, nothing could come of going on.
        let unsure = self.unsure.take_if(|_| self.search.stepper.setup().coverage.gap().is_some());
        unsure.map_or_else(|| self.probe(work), |unsure| Ok(Some(unsure)))
    }

    /// `None` if the other searches must go on.
    fn conclude(&mut self, abstraction: &Abstraction, explored: Explored) -> Result<Option<Decided>> {
        let (Explored { finding, states, depth }, model) = (explored, &*abstraction.explorer.model);
        let (coverage, own) = (&self.search.stepper.setup().coverage, &abstraction.system.setup().coverage);
        let mut plain = Vector::new(abstraction.tables, Reductions::default())?;
        let whole = Whole { starts: &plain.initial()?, model: &plain };
        // Without loose agents, the next abstraction is the same.
        if model.likeness(&whole.starts[0]).is_some() && own.gap().is_none() {
            self.abstractions.clear();
        }
        let decided = Decided { states, depth, is_shortest: true, ..Decided::default() };
        match finding {
            Finding::NoRun if own.gap().is_none() || !own.unforeseen().is_empty() => {
                coverage.absorb(own);
                Ok(Some(decided))
            }
            Finding::NoRun => Ok(self.unsure.replace(decided).and(None)),
            Finding::Cut(limit @ (Limit::Time(_) | Limit::Memory(_) | Limit::Interrupted)) => Err(limit.into()),
            Finding::Run(hops, tail) => {
                // These tables do not know who moves.
                let is_sure = |(_, tail): &Run| !(self.search.bounds.fair && matches!(tail, Tail::Loop(_)));
                let run = self.search.run_like(whole, model, &(hops, tail))?.filter(is_sure);
                run.map(|run| self.shortest(whole, run, states)).transpose()
            }
            _ => Ok(None),
        }
    }

    fn probe(&mut self, work: usize) -> Result<Option<Decided>> {
        self.credit += work as isize;
        while self.credit > 0 {
            let (asked, most) = (self.whole.model.asked(), self.search.bounds.max_states);
            let (run, states) = self.search.probe(self.whole, 0, self.probes, [most.min(work), asked + work])?;
            self.probes += 1;
            // Each state is expanded twice, with every edge.
            self.credit -= (4 * states + ASKING * (self.whole.model.asked() - asked)) as isize;
            if let Some(run) = run {
                let states = self.exact.iter().map(Explorer::states).max().unwrap_or(states);
                return self.shortest(self.whole, run, states).map(Some);
            }
        }
        Ok(None)
    }

    /// Decides by a run that is in hand, unless the search by the fewest actions soon finds one.
    fn shortest(&mut self, whole: Whole, run: Run, states: usize) -> Result<Decided> {
        let search = self.search;
        self.abstractions.clear();
        self.exact.truncate(usize::from(search.wants_run));
        let may_shorten = search.wants_run && (std::ptr::addr_eq(whole.model, self.whole.model) || !search.bounds.fair);
        let (run, mut depth) = (if may_shorten { search.shortened(whole, run)? } else { run }, 0);
        for explorer in &mut self.exact {
            match explorer.resume(if size(&run).0 <= explorer.depth() { HEAD_START } else { self.shortening }) {
                Ok(Some(explored @ Explored { finding: Finding::Run(..), .. })) => {
                    return search.decided(explorer, explored);
                }
                _ => depth = explorer.depth(),
            }
        }
        search.decided_by_run(whole, run, states, depth)
    }
}
