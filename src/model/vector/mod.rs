//! The model of any engine under any theory. A state is a vector of numbered parts.
//!
//! In Jason's dialect each agent has parts of its own, and a step is remembered by the parts that it read. So most
//! states are expanded without touching a term. docs/reductions.md argues for the reductions.

mod ample;
mod edges;
mod forecast;
mod mail;
mod percepts;
mod state;
mod steps;
mod symmetry;
mod tables;
mod truths;
mod usage;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::expansion::{Expansion, HELD_UP, Model, Reduction};
use super::latest::NO_MATCH;
use crate::base::error::Result;
use crate::engine::{Config, Step, Turn};
use crate::system::phase::Phase;
use crate::term::{Symbol, Term, sym};
use ample::Sticky;
use edges::{Cache, Edges};
use forecast::Forecast;
use percepts::Percepts;
use state::{NOTHING, State};
use symmetry::Symmetry;
pub(crate) use tables::{Tables, native_system};
use usage::only;

/// All but `order` may add runs or rename agents, so a run that is found with them is only a hint.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reductions {
    /// Which steps may go first, without the others being tried before them.
    pub order: Reduction,
    /// An agent whose intentions do not bear on each other has no cycle.
    pub loose: bool,
    /// An agent perceives only when what it asks of the world has changed.
    pub percepts: bool,
    /// Intentions that differ only in their numbers are taken for equal.
    pub renumbering: bool,
    /// Equal agents are put in one order.
    pub symmetry: bool,
}

pub(crate) struct Vector<'t> {
    tables: Arc<Tables<'t>>,
    reductions: Reductions,
    starts: Vec<State>,
    /// The sets of agents that are equal at the start.
    equals: Vec<Vec<usize>>,
    forecast: Forecast,
    /// Both follow from the forecast.
    percepts: Option<Percepts>,
    symmetry: Option<Symmetry>,
    sticky: Sticky,
}

impl<'t> Vector<'t> {
    /// A model with symmetry needs tables that no other has used, and an engine that is `apart`.
    pub fn new(tables: &Arc<Tables<'t>>, reductions: Reductions) -> Result<Self> {
        let reductions = if tables.system.is_some() { reductions } else { Reductions::default() };
        let configs = tables.starts(|configs| {
            if reductions.symmetry {
                symmetry::watch_names(tables, configs);
            }
        })?;
        let starts: Vec<_> = configs.iter().map(|config| tables.encode(config.clone(), NO_MATCH)).collect();
        let equals = if reductions.symmetry { symmetry::equal_agents(tables, &starts) } else { Vec::new() };
        let (forecast, sticky) = Default::default();
        let mut model = Self {
            tables: tables.clone(),
            reductions,
            starts,
            equals,
            forecast,
            percepts: None,
            symmetry: None,
            sticky,
        };
        model.revise();
        Ok(model)
    }

    pub fn state_of(&self, config: Config) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write(self.tables.encode(config, NO_MATCH), &mut Cache::default(), &mut bytes).map(|()| bytes)
    }

    /// Writes a state in the one form that stands for all which the reductions take for equal.
    fn write(&self, mut state: State, cache: &mut Cache, bytes: &mut Vec<u8>) -> Result<()> {
        if self.percepts.is_some() || self.forecast.loose != 0 {
            for me in 0..state.seats.len() {
                state.seats[me].seen = self.sight_of(me, state.seats[me].seen, cache)?;
                if self.is_loose(me) && state.seats[me].phase != Phase::Anywhere {
                    state.seats[me].phase =
                        if state.seats[me].seen == NOTHING { Phase::Unperceived } else { Phase::Anywhere };
                }
                self.widen(&mut state, me, cache)?;
            }
        }
        self.write_sorted(state, cache, bytes)
    }

    #[inline]
    fn write_sorted(&self, mut state: State, cache: &mut Cache, bytes: &mut Vec<u8>) -> Result<()> {
        if let Some(symmetry) = &self.symmetry {
            symmetry.sort(&self.tables, &mut state, &mut cache.symmetry)?;
        }
        state.write(bytes);
        Ok(())
    }

    #[inline]
    fn is_loose(&self, me: usize) -> bool {
        self.forecast.loose & only(me) != 0
    }

    /// The state of the theory that stands for `sight`, as far as this agent can tell.
    #[inline]
    fn sight_of(&self, me: usize, sight: u32, cache: &mut Cache) -> Result<u32> {
        match &self.percepts {
            _ if self.forecast.blind & only(me) != 0 => Ok(NOTHING),
            Some(percepts) if sight != NOTHING => percepts.representative(&self.tables, me, sight, &mut cache.percepts),
            _ => Ok(sight),
        }
    }

    /// The state with each agent that has nothing to perceive up to date.
    fn exact(&self, state: &State) -> State {
        let (mut exact, now, cache) = (state.copy(), self.tables.sight(state.situation), &mut Cache::default());
        for (me, seat) in exact.seats.iter_mut().enumerate() {
            if self.sight_of(me, now, cache).is_ok_and(|sight| sight == seat.seen) {
                seat.seen = now;
            }
        }
        exact
    }

    /// Has the engine take the whole state.
    fn expand_whole(&self, state: &State, cache: &mut Cache, out: &mut Expansion) -> Result<()> {
        let Tables { stepper, observer, detail, movers, actions, .. } = &*self.tables;
        let names = self.tables.system.map_or(&[][..], |_| &self.tables.commons[state.commons].names);
        let config = self.tables.decode(&self.exact(state));
        for mut observed in observer.observe(*stepper, config, state.latest, *detail)? {
            let edges = observed.take_edges(*stepper)?;
            self.tables.bulk.fetch_add(1 + edges.len(), Relaxed);
            // An agent that waits for the world has its turn too; one that plays out a derivation has not.
            let is_own = |(step, next): &(Step, Config)| !step.by_world || *next == observed.config;
            let is_choice = !observed.is_momentary
                && match observed.config.turn {
                    Turn::Agent => edges.iter().any(is_own),
                    Turn::World => detail.movers && stepper.starves_nobody(&observed.config)?,
                };
            for (step, next) in edges {
                stepper.setup().tally.iter().for_each(|tally| tally.record(&step));
                let next = self.tables.encode(next, observer.latest.after_step(state.latest, &step));
                self.write(next, cache, &mut out.bytes)?;
                let actor = step.actor.and_then(|actor| names.iter().position(|name| *name == Some(actor)));
                out.movers.extend(step.movers.into_iter().map(|mover| movers.number(mover)));
                out.movers.extend(step.held_up.into_iter().map(|mover| movers.number(mover) | HELD_UP));
                let who = actor.map_or(edges::NO_AGENT + u32::from(step.by_world), edges::who);
                out.end_edge(step.action.map(|action| actions.number(action)), who);
            }
            out.end_view(observed.label, is_choice);
        }
        Ok(())
    }
}

impl Model for Vector<'_> {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        let written = |state: &State| {
            let mut bytes = Vec::new();
            self.write(state.copy(), &mut Cache::default(), &mut bytes).map(|()| bytes)
        };
        self.starts.iter().map(written).collect()
    }

    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool> {
        let mut kept = out.cache.take().unwrap_or_else(|| Box::new(Cache::default()));
        let (state, cache) = (State::read(state), kept.downcast_mut().expect("an expansion serves one model"));
        let is_done = match self.tables.system {
            Some(system) => Edges::new(self, system, &state, cache).add_to(out),
            None => Ok(false),
        };
        let done = is_done.and_then(|is_done| {
            if !is_done {
                out.clear();
                self.expand_whole(&state, cache, out)?;
            }
            Ok(true)
        });
        out.cache = Some(kept);
        done
    }

    fn action(&self, number: u32) -> Term {
        self.tables.actions[number].clone()
    }

    fn config(&self, state: &[u8]) -> Config {
        self.tables.decode(&self.exact(&State::read(state)))
    }

    fn asked(&self) -> usize {
        self.tables.asked()
    }

    fn variety(&self) -> Vec<(Symbol, usize)> {
        let mut counts = FxHashMap::default();
        let names = (0..self.tables.owns.len() as u32).map(|own| self.tables.owns.key(own).mind().name);
        names.filter(|name| *name != sym::NONE).for_each(|name| *counts.entry(name).or_default() += 1);
        counts.into_iter().collect()
    }

    fn revise(&mut self) -> bool {
        let forecast = Forecast::of(&self.tables, self.reductions, &self.equals);
        if forecast == self.forecast {
            return false;
        }
        let names = || &self.tables.commons[self.starts[0].commons].names;
        self.percepts = forecast.questions.as_deref().map(|questions| Percepts::new(questions, names()));
        self.symmetry = Some(&forecast.classes)
            .filter(|classes| !classes.is_empty())
            .map(|classes| Symmetry::new(&self.tables, classes, &self.starts[0]));
        self.forecast = forecast;
        true
    }

    fn likeness(&self, state: &[u8]) -> Option<u64> {
        (self.forecast.loose == 0)
            .then(|| symmetry::likeness(&self.tables, self.symmetry.as_ref(), &State::read(state)))
    }

    fn hold_back(&mut self, loops: &[Vec<&[u8]>]) -> Result<()> {
        let Some(system) = self.tables.system else { return Ok(()) };
        let spots = |state: &&[u8]| Edges::new(self, system, &State::read(state), &mut Cache::default()).ample_spots();
        let loops = loops.iter().map(|states| Ok(states.iter().map(spots).collect::<Result<Vec<_>>>()?.concat()));
        let loops = loops.collect::<Result<Vec<_>>>()?;
        if self.sticky.add_one_of_each(loops) { Ok(()) } else { Err(super::unrepeatable()) }
    }
}
