//! The runs that a query's goals stand for, and the states that they pass. All searches of one query share them.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::any_action::AnyAction;
use crate::engine::prolog::PrologEngine;
use crate::engine::{Config, Outcome, Select, Setup, Stepper, Turn};
use crate::search::graph::{Edge, Space};
use crate::search::states::States;
use crate::system::Standpoint;
use crate::term::Term;
use crate::theory::Actual;
use crate::theory::world::{Situation, World};

/// What makes a run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Runner {
    Agent,
    AnyAction,
    /// Scryer, on a piece that calls a predicate of the program which acts.
    Program,
    /// Scryer, on another piece. Where that cannot go on, it may wait for the world.
    Piece {
        waits: bool,
    },
}

/// The engines of a query.
pub(crate) struct Engines<'a> {
    /// That of `agent_speak`, unless it is solved as any predicate is.
    agent: Option<&'a dyn Stepper>,
    /// True if that is a system of Jason agents, whose states a query sees as [`Standpoint`]s.
    pub(super) has_agents: bool,
    any_action: AnyAction,
    program: PrologEngine,
    /// One that does not wait, and one that does.
    pieces: [PrologEngine; 2],
}

impl<'a> Engines<'a> {
    pub fn new(agent: Option<&'a dyn Stepper>, has_agents: bool, program: PrologEngine) -> Self {
        let pieces = [false, true].map(|waits| program.for_own_goals(waits));
        Self { agent, has_agents, any_action: AnyAction(program.setup().clone()), pieces, program }
    }

    pub(super) fn setup(&self) -> &Setup {
        self.program.setup()
    }

    pub(super) fn stepper(&self, runner: Runner) -> &dyn Stepper {
        match (runner, self.agent) {
            (Runner::Agent, Some(agent)) => agent,
            (Runner::Agent | Runner::Program, _) => &self.program,
            (Runner::AnyAction, _) => &self.any_action,
            (Runner::Piece { waits }, _) => &self.pieces[usize::from(waits)],
        }
    }
}

/// The configurations of one engine, and what is known of each.
struct Explored<'a> {
    configs: States<'a>,
    edges: FxHashMap<u32, Rc<[Edge]>>,
}

pub(super) struct Runs<'a> {
    pub engines: &'a Engines<'a>,
    explored: FxHashMap<Runner, Explored<'a>>,
    /// Each is a configuration with `no_mind`, which knows whether the order of beliefs counts.
    states: IndexSet<Config, FxBuildHasher>,
    no_mind: Opaque,
    /// The states that a run may start in, and the parts that they have been split into.
    pub initial: IndexSet<u32>,
    /// How many of those are whole.
    whole: usize,
}

impl<'a> Runs<'a> {
    pub fn new(engines: &'a Engines<'a>) -> Result<Self> {
        let (explored, states, initial) = Default::default();
        let mut runs = Self { engines, explored, states, no_mind: Opaque::new(()), initial, whole: 0 };
        runs.world().require_lookahead()?;
        for mut situation in runs.world().initial()? {
            situation.facts.order_counts = engines.setup().select != Select::Any;
            let state = runs.state(situation);
            runs.initial.insert(state);
        }
        Ok(Self { whole: runs.initial.len(), ..runs })
    }

    pub fn world(&self) -> &'a World {
        &self.engines.setup().world
    }

    pub fn state(&mut self, situation: Situation) -> u32 {
        self.states.insert_full(Config { mind: self.no_mind.clone(), situation, turn: Turn::Agent }).0 as u32
    }

    pub fn has_state(&self, state: u32) -> bool {
        (state as usize) < self.states.len()
    }

    pub fn situation(&self, state: u32) -> &Situation {
        &self.states[state as usize].situation
    }

    /// What tells a final state from another: what is known in it.
    pub fn knowledge(&self, state: u32) -> Result<(Situation, Vec<Term>)> {
        let (world, situation) = (self.world(), self.situation(state));
        if !self.engines.has_agents {
            return Ok((world.imagine(situation)?, Vec::new()));
        }
        let system = self.engines.stepper(Runner::Agent).world();
        Ok((system.imagine(&Standpoint::of(situation).config.situation)?, world.known(situation)?))
    }

    /// The initial states, settled.
    pub fn starts(&mut self, watched: &IndexSet<Term>) -> Result<Vec<u32>> {
        let mut starts = Vec::new();
        for position in 0..self.whole {
            starts.extend(self.settled(self.initial[position], watched)?);
        }
        self.initial.extend(&starts);
        Ok(starts)
    }

    /// The parts of a state in which each `Formula-Variables` has the same answers, whichever world is the actual one.
    pub fn settled(&mut self, state: u32, watched: &IndexSet<Term>) -> Result<Vec<u32>> {
        let (mut open, mut settled) = (vec![(state, 0)], Vec::new());
        while let Some((state, next)) = open.pop() {
            self.world().budget.check()?;
            let Some([formula, variables]) = watched.get_index(next).map(Term::args) else {
                settled.push(state);
                continue;
            };
            match self.world().actual(self.situation(state), formula, variables)? {
                Actual::Instances(_) => open.push((state, next + 1)),
                Actual::Open(parts) => open.extend(parts.into_iter().rev().map(|part| (self.state(part), next))),
            }
        }
        Ok(settled)
    }

    fn explored(&mut self, runner: Runner) -> Result<&mut Explored<'a>> {
        Ok(match self.explored.entry(runner) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(unknown) => {
                let configs = States::new(self.engines.stepper(runner))?;
                unknown.insert(Explored { configs, edges: FxHashMap::default() })
            }
        })
    }

    pub fn node(&mut self, runner: Runner, config: Config) -> Result<u32> {
        self.explored(runner)?.configs.number(config)
    }

    pub fn config(&self, runner: Runner, node: u32) -> Config {
        self.explored[&runner].configs.config(node)
    }

    fn is_system(&self, runner: Runner) -> bool {
        runner == Runner::Agent && self.engines.has_agents
    }

    /// Where the runs of a piece, or of an engine's own goal, start. With `is_first`, nothing has come before them.
    pub fn begin(&mut self, runner: Runner, piece: Option<&Term>, state: u32, is_first: bool) -> Result<Vec<u32>> {
        let (situation, engines) = (self.situation(state).clone(), self.engines);
        let configs = match piece {
            Some(piece) => {
                let has_turn = is_first && !engines.has_agents && !engines.program.has_cycle();
                let turn = if has_turn { Turn::World } else { Turn::Agent };
                vec![Config { mind: PrologEngine::before(piece), situation, turn }]
            }
            None if self.is_system(runner) => vec![Standpoint::of(&situation).config.clone()],
            None => engines.stepper(runner).starting_in(situation)?,
        };
        configs.into_iter().map(|config| self.node(runner, config)).collect()
    }

    pub fn edges(&mut self, runner: Runner, node: u32) -> Result<Rc<[Edge]>> {
        let Explored { configs, edges } = self.explored(runner)?;
        if let Some(known) = edges.get(&node) {
            return Ok(known.clone());
        }
        let found = configs.edges(node)?;
        Ok(edges.entry(node).or_insert(found.into()).clone())
    }

    /// The values of the goal's variables, if a run that ends at this node has succeeded.
    pub fn answer(&self, runner: Runner, node: u32) -> Result<Option<Term>> {
        let config = self.config(runner, node);
        Ok(match runner {
            Runner::Agent | Runner::AnyAction => {
                (self.engines.stepper(runner).outcome(&config)? == Outcome::Success).then_some(Term::NIL)
            }
            _ => PrologEngine::answer(&config),
        })
    }

    pub fn state_at(&mut self, runner: Runner, node: u32) -> u32 {
        let config = self.config(runner, node);
        self.state(if self.is_system(runner) { Standpoint::reached(config) } else { config.situation })
    }

    /// The node that is like this one, but for a part of its state.
    pub fn narrowed(&mut self, runner: Runner, node: u32, part: u32) -> Result<u32> {
        let situation = self.situation(part).clone();
        let config = match self.is_system(runner) {
            true => Standpoint::of(&situation).config.clone(),
            false => Config { situation, ..self.config(runner, node) },
        };
        self.node(runner, config)
    }
}
