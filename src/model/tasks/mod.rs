//! The tuned model, for an engine whose mind is a multiset of tasks. docs/reductions.md argues for its reductions.
//!
//! A state is the numbers of its tasks and its beliefs. The engine is asked about one task at a time, and only
//! about beliefs that it has not been asked about before. So most states are expanded without touching a term.

mod ample;
mod edges;
mod learn;
mod memory;
mod state;

use std::sync::atomic::AtomicBool;

use smallvec::SmallVec;

use crate::base::error::Result;
use crate::engine::tasks::{Parts, Tasks};
use crate::engine::{Config, Stepper, Turn};
use crate::model::expansion::{Expansion, Label, Model, Reduction};
use crate::model::formula::Atom;
use crate::model::latest::NO_MATCH;
use crate::model::observer::Observer;
use crate::term::Term;
use ample::Independence;
use edges::Edges;
use learn::{Question, Tables, Unknown};
use state::{Changed, ENDED, FAILED, HALTED, RESTLESS, State, WORLD, write};

pub(crate) struct Compact<'a> {
    stepper: &'a dyn Stepper,
    engine: &'a dyn Tasks,
    observer: &'a Observer<'a>,
    reduction: Reduction,
    reviews: bool,
    sees_stuck: bool,
    with_movers: bool,
    tables: Tables,
    independence: Independence,
    /// Is set, and a fault given, where `holds` has two answers or an event cannot be adopted by itself.
    is_unfit: &'a AtomicBool,
}

impl<'a> Compact<'a> {
    pub fn new(
        (stepper, engine): (&'a dyn Stepper, &'a dyn Tasks),
        observer: &'a Observer,
        reduction: Reduction,
        with_movers: bool,
        is_unfit: &'a AtomicBool,
    ) -> Self {
        let mut tables = Tables::default();
        tables.belief_truths = observer.atoms.iter().map(|_| tables.memory.new_tree()).collect();
        (tables.exogenous, tables.sensing) = (tables.memory.new_tree(), tables.memory.new_tree());
        let independence = Independence::new(observer, &stepper.world().beliefs, reduction == Reduction::Full);
        Self {
            stepper,
            engine,
            observer,
            reduction,
            reviews: engine.reviews(),
            sees_stuck: observer.used_atoms().any(|(_, atom)| *atom == Atom::Stuck),
            with_movers,
            tables,
            independence,
            is_unfit,
        }
    }

    fn expand_known(&self, state: &State, out: &mut Expansion) -> Result<(), Unknown> {
        if let Some(lasting) = self.observer.latest.after_moment(state.latest) {
            return self.expand_moment(state, &State { latest: lasting, ..state.clone() }, out);
        }
        let mut edges = Edges { model: self, from: state, out };
        let is = |flags| state.flags & flags != 0;
        if is(RESTLESS) && self.reduction != Reduction::None {
            return Err(Unknown::Irreducible);
        } else if is(WORLD) {
            edges.happenings()?;
            edges.sensing()?;
        } else if state.tasks.is_empty() || is(HALTED) {
            if !is(FAILED | ENDED | HALTED) {
                edges.flag(ENDED);
            }
        } else if self.reduction == Reduction::None {
            edges.cycles()?;
            if is(RESTLESS) && edges.out.edges.is_empty() {
                edges.happenings()?;
                // The agent waits for the world, which need never oblige.
                if !edges.out.edges.is_empty() {
                    edges.flag(0);
                }
            }
        } else {
            edges.free_steps()?;
        }
        let ends = out.edges.is_empty();
        out.end_view(self.label(state, ends)?, !is(WORLD));
        Ok(())
    }

    /// The moment of a `does` leads only to the state `after` it, and is stuck wherever that one is.
    fn expand_moment(&self, moment: &State, after: &State, out: &mut Expansion) -> Result<(), Unknown> {
        let mut ends = SmallVec::<[bool; 2]>::new();
        if self.sees_stuck {
            self.expand_known(after, out)?;
            ends.extend(out.views.iter().map(|view| view.ends && !after.tasks.is_empty()));
            out.clear();
        } else {
            ends.push(false);
        }
        for is_stuck in ends {
            Edges { model: self, from: after, out }.flag(if is_stuck && self.reduction != Reduction::None {
                HALTED
            } else {
                0
            });
            out.end_view(self.label(moment, is_stuck)?, false);
        }
        Ok(())
    }

    fn label(&self, state: &State, ends: bool) -> Result<Label, Unknown> {
        let is_true = |atom, task| Ok(!self.tables.recall(Question::Truth(atom, task), &state.facts)?.is_empty());
        let mut truth = |atom: u32| match self.observer.atoms[atom as usize] {
            Atom::Knows(_) | Atom::Holds(_) => is_true(atom, None),
            Atom::Pursues(..) => state
                .tasks
                .iter()
                .map(|&task| is_true(atom, Some(task)))
                .find(|truth| !matches!(truth, Ok(false)))
                .unwrap_or(Ok(false)),
            Atom::Act(_) => Ok(self.observer.latest.is_true(state.latest, atom)),
            Atom::Done => Ok(state.flags & ENDED != 0),
            Atom::Failed => Ok(state.flags & FAILED != 0),
            Atom::Stuck => Ok(ends && !state.tasks.is_empty()),
            Atom::Standstill => Ok(false),
        };
        let mut propositions = self.observer.propositions.iter().enumerate();
        propositions
            .try_fold(0, |label, (bit, proposition)| Ok(label | Label::from(proposition.is_true(&mut truth)?) << bit))
    }
}

impl Model for Compact<'_> {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        let configs = self.stepper.initial()?;
        let encoded = |config: Config| {
            let config = self.in_own_form(config)?;
            let (mut parts, mut bytes) = (self.engine.split(&config.mind), Vec::new());
            // Tasks are tried in the order of their numbers, which should not hang on how they hash.
            parts.tasks.sort_by_cached_key(|task| {
                let mind = self.engine.join(Parts { tasks: vec![task.clone()], ..Parts::default() });
                let agenda = self.stepper.agenda(&Config { mind, ..config.clone() });
                agenda.into_iter().flatten().flatten().map(|level| level.text).collect::<Vec<_>>()
            });
            let (facts, is_restless) = self.fact_numbers(&config.situation)?;
            let flags = [(parts.failed, FAILED), (is_restless, RESTLESS), (config.turn == Turn::World, WORLD)];
            let flags = flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, flag)| flag).sum();
            let (tasks, _) = self.task_numbers(parts.tasks, 0, Some(&config.situation));
            write(&mut bytes, NO_MATCH, flags, Changed::same(&tasks), Changed::same(&facts));
            Ok(bytes)
        };
        configs.into_iter().map(encoded).collect()
    }

    fn expand(&self, state: &[u8], out: &mut Expansion) -> Result<bool> {
        Ok(self.expand_known(&State::read(state), out).is_ok())
    }

    fn expand_learning(&mut self, state: &[u8], out: &mut Expansion) -> Result<()> {
        let state = State::read(state);
        while let Err(unknown) = self.expand_known(&state, out) {
            out.clear();
            self.learn(unknown)?;
        }
        Ok(())
    }

    fn action(&self, number: u32) -> Term {
        self.tables.actions[number as usize].clone()
    }

    fn config(&self, state: &[u8]) -> Config {
        let State { flags, tasks, facts, .. } = State::read(state);
        let tasks = tasks.iter().map(|&task| self.tables.values[task as usize].clone()).collect();
        let mind = self.engine.join(Parts { tasks, failed: flags & FAILED != 0, ended: flags & ENDED != 0 });
        Config {
            mind,
            situation: self.situation(&facts),
            turn: if flags & WORLD == 0 { Turn::Agent } else { Turn::World },
        }
    }

    fn in_own_form(&self, mut config: Config) -> Result<Config> {
        let mut parts = self.engine.split(&config.mind);
        parts.tasks.extend(self.adopted(&std::mem::take(&mut config.situation.events))?);
        Ok(Config { mind: self.engine.join(parts), ..config })
    }
}
