//! The tuned model, for an engine whose mind is a multiset of tasks. docs/proving.md argues for its reductions.
//!
//! A state is the numbers of its tasks and its beliefs. The engine is asked about one task at a time, and only
//! about beliefs that it has not been asked about before. So most states are expanded without touching a term.

mod ample;
mod learn;
mod memory;
mod state;

use smallvec::SmallVec;

use super::automaton::Label;
use super::formula::Atom;
use super::model::{Expansion, Model};
use super::observer::Observer;
use crate::base::error::Result;
use crate::engine::tasks::{Parts, Tasks};
use crate::engine::{Config, Stepper, Turn};
use crate::term::Term;
use ample::Independence;
use learn::{Effect, Question, Tables, Unknown};
use state::{ENDED, FAILED, HALTED, Numbers, State, change, write};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    None,
    /// Tasks move freely, private steps are merged, and independent silent steps go first. Up to repeated labels,
    /// this has each of the agent's runs, with no more actions, and perhaps others.
    Silent,
    /// Independent actions go first too.
    Full,
}

pub(crate) struct Compact<'a> {
    stepper: &'a dyn Stepper,
    engine: &'a dyn Tasks,
    observer: &'a Observer<'a>,
    reduction: Reduction,
    reviews: bool,
    with_movers: bool,
    tables: Tables,
    independence: Independence,
}

/// Writes the edges of one state.
struct Edges<'a> {
    model: &'a Compact<'a>,
    from: &'a State,
    out: &'a mut Expansion,
    tasks: Numbers,
    facts: Numbers,
}

impl<'a> Compact<'a> {
    pub fn new(
        (stepper, engine): (&'a dyn Stepper, &'a dyn Tasks),
        observer: &'a Observer,
        reduction: Reduction,
        with_movers: bool,
    ) -> Self {
        let mut tables = Tables::default();
        tables.belief_truths = observer.atoms.iter().map(|_| tables.memory.new_tree()).collect();
        let independence = Independence::new(observer, &stepper.world().beliefs, reduction == Reduction::Full);
        Self { stepper, engine, observer, reduction, reviews: engine.reviews(), with_movers, tables, independence }
    }

    fn expand_known(&self, state: &State, out: &mut Expansion) -> Result<(), Unknown> {
        let mut edges = Edges { model: self, from: state, out, tasks: Numbers::new(), facts: Numbers::new() };
        if state.tasks.is_empty() && state.flags == 0 {
            edges.flag(ENDED);
        } else if state.tasks.is_empty() || state.flags & HALTED != 0 {
        } else if self.reduction == Reduction::None {
            edges.cycles()?;
        } else {
            edges.free_steps()?;
        }
        let ends = out.edges.is_empty();
        out.end_view(self.label(state, ends)?, true);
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
            Atom::Did(_) => Ok(self.observer.did(state.deed, atom)),
            Atom::Done => Ok(state.flags & ENDED != 0),
            Atom::Failed => Ok(state.flags & FAILED != 0),
            Atom::Stuck => Ok(ends && !state.tasks.is_empty()),
        };
        let mut propositions = self.observer.propositions.iter().enumerate();
        propositions
            .try_fold(0, |label, (bit, proposition)| Ok(label | Label::from(proposition.is_true(&mut truth)?) << bit))
    }
}

impl<'a> Edges<'a> {
    #[inline]
    fn steps(&self, task: u32) -> Result<&'a [Effect], Unknown> {
        self.model.tables.recall(Question::Steps(task), &self.from.facts)
    }

    #[inline]
    fn is_desire(&self, task: u32) -> bool {
        self.model.tables.tasks[task as usize].is_desire
    }

    /// The tasks, each once.
    fn distinct(&self) -> impl Iterator<Item = u32> + use<'a> {
        self.from.tasks.chunk_by(u32::eq).map(|same| same[0])
    }

    /// Whole cycles: while a desire is pending, each must select one; and some intention must then step.
    fn cycles(&mut self) -> Result<(), Unknown> {
        let (desires, intentions): (Numbers, Numbers) = self.distinct().partition(|&task| self.is_desire(task));
        let (mut acts, mut is_asked) = (SmallVec::<[(u32, &Effect); 16]>::new(), false);
        let mut selected = Numbers::new();
        let mut selections: SmallVec<[_; 8]> = desires.is_empty().then_some(None).into_iter().collect();
        for &desire in &desires {
            selections.extend(self.steps(desire)?.iter().map(|option| Some((desire, option.tasks[0]))));
        }
        for selection in selections {
            // Without a selection nothing steps, and so no step's fault is reached.
            for &intention in intentions.iter().filter(|_| !is_asked) {
                acts.extend(self.steps(intention)?.iter().map(|effect| (intention, effect)));
            }
            is_asked = true;
            let Some((desire, new)) = selection else {
                return acts
                    .iter()
                    .try_for_each(|&(actor, effect)| self.add(&self.from.tasks, actor, effect, &[actor]));
            };
            change(&mut selected, &self.from.tasks, &[desire], &[new]);
            acts.iter().try_for_each(|&(actor, effect)| self.add(&selected, actor, effect, &[desire, actor]))?;
            self.steps(new)?.iter().try_for_each(|effect| self.add(&selected, new, effect, &[desire]))?;
        }
        Ok(())
    }

    /// The reduced model's edges, in which a selection is a step of its own, and no task waits for one.
    fn free_steps(&mut self) -> Result<(), Unknown> {
        let tasks = &self.from.tasks;
        let (mut steps, mut can_cycle) = (SmallVec::<[&[Effect]; 16]>::new(), false);
        for &task in tasks {
            let own = self.steps(task)?;
            if self.is_desire(task) && own.is_empty() {
                return Err(Unknown::WaitingDesire);
            }
            for step in own {
                can_cycle =
                    can_cycle || !self.is_desire(task) || step.is_merged || !self.steps(step.tasks[0])?.is_empty();
            }
            steps.push(own);
        }
        if !can_cycle {
            // The agent is stuck as it comes here, or after steps that were merged on the way.
            self.out.end_view(self.model.label(self.from, true)?, true);
            self.flag(HALTED);
        }
        let mut moving = 0..tasks.len();
        for position in moving.clone().filter(|_| tasks.len() > 1) {
            if self.model.independence.is_ample(tasks, position, steps[position], &self.model.tables)? {
                moving = position..position + 1;
                break;
            }
        }
        for position in moving.clone().filter(|&at| at == moving.start || tasks[at] != tasks[at - 1]) {
            steps[position].iter().try_for_each(|effect| self.add(tasks, tasks[position], effect, &[]))?;
        }
        Ok(())
    }

    fn flag(&mut self, flag: u32) {
        write(&mut self.out.bytes, self.from.deed, self.from.flags | flag, &self.from.tasks, &self.from.facts);
        self.out.end_edge(None);
    }

    /// Adds the edges in which `actor`, one of `tasks`, has this effect.
    #[inline]
    fn add(&mut self, tasks: &[u32], actor: u32, effect: &Effect, movers: &[u32]) -> Result<(), Unknown> {
        change(&mut self.tasks, tasks, &[actor], &effect.tasks);
        change(&mut self.facts, &self.from.facts, &effect.lost, &effect.gained);
        if self.model.reviews {
            return self.review(0, &mut Numbers::new(), self.from.flags, effect, movers);
        }
        self.end(None, self.from.flags, effect, movers);
        Ok(())
    }

    /// Adds an edge for each way in which the review of the tasks from `start` on can go.
    fn review(
        &mut self,
        start: usize,
        kept: &mut Numbers,
        mut flags: u32,
        effect: &Effect,
        movers: &[u32],
    ) -> Result<(), Unknown> {
        for position in start..self.tasks.len() {
            let ways = self.model.tables.recall(Question::Review(self.tasks[position]), &self.facts)?;
            let Some((last, others)) = ways.split_last() else { return Ok(()) };
            let failure = |way: &Effect| if way.fails { FAILED } else { 0 };
            for way in others {
                let mut kept = kept.iter().chain(&way.tasks).copied().collect();
                self.review(position + 1, &mut kept, flags | failure(way), effect, movers)?;
            }
            last.tasks.iter().for_each(|&task| kept.push(task));
            flags |= failure(last);
        }
        kept.sort_unstable();
        self.end(Some(kept), flags, effect, movers);
        Ok(())
    }

    #[inline]
    fn end(&mut self, kept: Option<&[u32]>, flags: u32, effect: &Effect, movers: &[u32]) {
        let deed = if effect.action.is_some() { effect.deed } else { self.from.deed };
        write(&mut self.out.bytes, deed, flags, kept.unwrap_or(&self.tasks), &self.facts);
        if self.model.with_movers {
            self.out.movers.extend_from_slice(movers);
        }
        self.out.end_edge(effect.action);
    }
}

impl Model for Compact<'_> {
    fn initial(&mut self) -> Result<Vec<Vec<u8>>> {
        let configs = self.stepper.initial()?;
        let encoded = |config: Config| {
            let (parts, mut bytes) = (self.engine.split(&config.mind), Vec::new());
            let facts = self.fact_numbers(&config.situation.facts);
            let (tasks, _) = self.task_numbers(parts.tasks, 0, Some(&config.situation));
            write(&mut bytes, Observer::NO_DEED, if parts.failed { FAILED } else { 0 }, &tasks, &facts);
            bytes
        };
        Ok(configs.into_iter().map(encoded).collect())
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
        Config { mind, situation: self.situation(&facts), turn: Turn::Agent }
    }
}
