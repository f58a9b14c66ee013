//! Asks the engine what the compact model does not know yet.

use std::sync::atomic::Ordering::Relaxed;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::memory::{Fork, Memory};
use super::state::Numbers;
use super::{Compact, Reduction};
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::engine::tasks::{Parts, TaskStep};
use crate::engine::{Config, Step, Turn};
use crate::model::formula::Atom;
use crate::model::latest::{Latest, NO_MATCH};
use crate::term::Term;
use crate::theory::facts::Lookup;
use crate::theory::world::{Situation, Transition};

/// The most steps that are merged into one, since they may go on for ever.
const MAX_MERGED: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Question {
    Steps(u32),
    Review(u32),
    Exogenous,
    Sensing,
    /// One effect if the atom is true, of this task or else of the beliefs.
    Truth(u32, Option<u32>),
}

/// What keeps a state from being expanded.
pub(super) enum Unknown {
    Answer(Question, Vec<u32>),
    /// Whether the next step of a task is independent of each of these.
    Conflicts(u32, Vec<u32>),
    /// The reduced model cannot follow a restless world, or an agent that waits for a plan to become applicable.
    Irreducible,
}

/// A [`TaskStep`] in numbers.
#[derive(Default)]
pub(super) struct Effect {
    pub action: Option<u32>,
    /// What the property can tell of the action.
    pub latest: Latest,
    pub lost: SmallVec<[u32; 2]>,
    pub gained: SmallVec<[u32; 2]>,
    pub tasks: SmallVec<[u32; 2]>,
    pub fails: bool,
    /// If it changes the theory's state: whether the new one is restless.
    pub is_restless: Option<bool>,
    /// True if further steps have been merged into it.
    pub is_merged: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Task {
    pub is_desire: bool,
    pub steps: Fork,
    pub review: Fork,
    /// How many steps led to it when it was first seen.
    pub age: u32,
}

/// All that has been learned.
#[derive(Default)]
pub(super) struct Tables {
    pub memory: Memory,
    pub answers: Vec<Box<[Effect]>>,
    pub values: IndexSet<Opaque, rustc_hash::FxBuildHasher>,
    pub tasks: Vec<Task>,
    pub actions: IndexSet<Term, rustc_hash::FxBuildHasher>,
    /// Each with whether it is restless.
    theory_states: IndexMap<Opaque, bool, rustc_hash::FxBuildHasher>,
    pub exogenous: Fork,
    pub sensing: Fork,
    /// By atom.
    pub belief_truths: Vec<Fork>,
    /// By atom and task.
    pub task_truths: FxHashMap<(u32, u32), Fork>,
}

impl Tables {
    #[inline]
    fn tree(&self, question: Question) -> Option<Fork> {
        match question {
            Question::Steps(task) => Some(self.tasks[task as usize].steps),
            Question::Review(task) => Some(self.tasks[task as usize].review),
            Question::Exogenous => Some(self.exogenous),
            Question::Sensing => Some(self.sensing),
            Question::Truth(atom, None) => Some(self.belief_truths[atom as usize]),
            Question::Truth(atom, Some(task)) => self.task_truths.get(&(atom, task)).copied(),
        }
    }

    #[inline]
    pub fn recall(&self, question: Question, facts: &[u32]) -> Result<&[Effect], Unknown> {
        match self.tree(question).and_then(|tree| self.memory.recall(tree, facts)) {
            Some(answer) => Ok(&self.answers[answer as usize]),
            None => Err(Unknown::Answer(question, facts.to_vec())),
        }
    }
}

impl Compact<'_> {
    pub(super) fn learn(&mut self, unknown: Unknown) -> Result<()> {
        self.stepper.world().budget.check()?;
        match unknown {
            Unknown::Answer(question, facts) => self.learn_answer(question, &facts),
            Unknown::Conflicts(task, others) => {
                self.independence.learn(task, &others, &self.tables, self.engine);
                Ok(())
            }
            Unknown::Irreducible => Err(Error::fault("the reductions do not apply")),
        }
    }

    fn learn_answer(&mut self, question: Question, facts: &[u32]) -> Result<()> {
        let situation = self.situation(facts);
        let value = |task: u32| &self.tables.values[task as usize];
        let (steps, lookups) = self.noting(&situation, |situation| match question {
            Question::Steps(task) => self.engine.steps(value(task), situation),
            Question::Review(task) => self.engine.review(value(task), situation),
            Question::Exogenous => {
                let world = self.stepper.world();
                let step = |done: Transition| Ok(taskless(world.after(situation, &done)?, Some(done.action)));
                let possible = world.exogenous(situation)?.into_iter();
                possible.inspect(|_| self.stepper.setup().coverage.note_worlds_turn()).map(step).collect()
            }
            Question::Sensing => {
                Ok(self.stepper.sensed(situation)?.into_iter().map(|after| taskless(after, None)).collect())
            }
            Question::Truth(atom, task) => {
                let mind = self
                    .engine
                    .join(Parts { tasks: task.map(value).into_iter().cloned().collect(), ..Parts::default() });
                let config = Config { mind, situation: situation.clone(), turn: Turn::Agent };
                let is_true = match &self.observer.atoms[atom as usize] {
                    Atom::Pursues(attitude, goal) => self.stepper.has_attitude(&config, *attitude, goal)?,
                    Atom::Knows(formula) => self.stepper.knows(&config, formula)?,
                    Atom::Holds(formula) => match self.stepper.holds(&config, formula)?.as_deref() {
                        None => self.stepper.knows(&config, formula)?,
                        Some([(truth, _)]) => *truth,
                        Some(_) => return Err(self.give_up()),
                    },
                    Atom::Act(_) | Atom::Done | Atom::Failed | Atom::Stuck | Atom::Standstill => false,
                };
                Ok(is_true.then(|| taskless(config.situation, None)).into_iter().collect())
            }
        });
        let age = match question {
            Question::Steps(task) | Question::Review(task) => self.tables.tasks[task as usize].age + 1,
            Question::Exogenous | Question::Sensing | Question::Truth(..) => 0,
        };
        let merges = matches!(question, Question::Steps(_));
        let effects = steps?
            .into_iter()
            .map(|step| self.effect(step, facts, age, merges.then_some(&situation)))
            .collect::<Result<_>>()?;
        let tables = &mut self.tables;
        tables.answers.push(effects);
        let tree = tables.tree(question).unwrap_or_else(|| tables.memory.new_tree());
        if let Question::Truth(atom, Some(task)) = question {
            tables.task_truths.insert((atom, task), tree);
        }
        tables.memory.keep(tree, facts, &lookups, tables.answers.len() as u32 - 1)
    }

    /// Does work on a situation, and gives the lookups that it made among the beliefs that can change.
    fn noting<R>(&self, situation: &Situation, work: impl FnOnce(&Situation) -> R) -> (R, Vec<Lookup>) {
        let (done, mut lookups) = situation.facts.noting(|facts| work(&Situation { facts, ..situation.clone() }));
        let beliefs = &self.stepper.world().beliefs;
        lookups.retain(|lookup| !matches!(lookup, Lookup::Matches(literal) if beliefs.is_static(literal)));
        (done, lookups)
    }

    pub(super) fn situation(&self, facts: &[u32]) -> Situation {
        let facts = facts.iter().map(|&fact| self.tables.memory.fact(fact));
        let state = facts.clone().find_map(|fact| match fact {
            Term::Int(number) => Some(self.tables.theory_states.keys()[*number as usize].clone()),
            _ => None,
        });
        Situation { facts: facts.filter(|fact| fact.is_callable()).cloned().collect(), state, events: Vec::new() }
    }

    /// The numbers of the situation's facts, and whether it is restless.
    pub(super) fn fact_numbers(&mut self, situation: &Situation) -> Result<(Numbers, bool)> {
        let mut is_restless = false;
        let mut numbers: Numbers = situation.facts.iter().map(|fact| self.tables.memory.fact_number(fact)).collect();
        if let Some(state) = &situation.state {
            let number = match self.tables.theory_states.get_index_of(state) {
                Some(number) => number,
                None => self.tables.theory_states.insert_full(state.clone(), !self.stepper.is_quiet(situation)?).0,
            };
            is_restless = self.tables.theory_states[number];
            numbers.push(self.tables.memory.fact_number(&Term::Int(number as i64)));
        }
        numbers.sort_unstable();
        Ok((numbers, is_restless))
    }

    pub(super) fn adopted(&self, events: &[Term]) -> Result<Vec<Opaque>> {
        events.iter().map(|event| self.engine.adopt(event).ok_or_else(|| self.give_up())).collect()
    }

    fn give_up(&self) -> Error {
        self.is_unfit.store(true, Relaxed);
        Error::fault("the compact model does not apply")
    }

    /// With `merging`, any situation, the tasks take the steps that can be merged.
    fn effect(&mut self, step: TaskStep, before: &[u32], age: u32, merging: Option<&Situation>) -> Result<Effect> {
        self.tally(&step);
        let (after, is_restless) = self.fact_numbers(&step.situation)?;
        let only_in = |these: &[u32], those: &[u32]| {
            these.iter().copied().filter(|fact| those.binary_search(fact).is_err()).collect()
        };
        let gained: SmallVec<[u32; 2]> = only_in(&after, before);
        let changes_theory = gained.iter().any(|&fact| !self.tables.memory.fact(fact).is_callable());
        let tasks = step.task.into_iter().chain(self.adopted(&step.situation.events)?);
        let (tasks, is_merged) = self.task_numbers(tasks, age, merging);
        Ok(Effect {
            latest: self.observer.latest.after_step(NO_MATCH, &Step { action: step.action.clone(), ..Step::default() }),
            action: step.action.map(|action| self.tables.actions.insert_full(action).0 as u32),
            lost: only_in(before, &after),
            gained,
            is_restless: changes_theory.then_some(is_restless),
            tasks,
            fails: step.fails,
            is_merged,
        })
    }

    /// The tasks' numbers, sorted, and whether any has taken a step first.
    pub(super) fn task_numbers(
        &mut self,
        tasks: impl IntoIterator<Item = Opaque>,
        age: u32,
        merging: Option<&Situation>,
    ) -> (SmallVec<[u32; 2]>, bool) {
        let (mut numbers, mut is_merged) = (SmallVec::<[u32; 2]>::new(), false);
        for task in tasks {
            let mut task = Some(task);
            for _ in 0..if self.reduction == Reduction::None { 0 } else { MAX_MERGED } {
                let Some(next) = task.as_ref().zip(merging).and_then(|(task, any)| self.private_step(task, any)) else {
                    break;
                };
                (task, is_merged) = (next, true);
            }
            let Some(task) = task else { continue };
            let (is_desire, tables) = (self.engine.is_desire(&task), &mut self.tables);
            let (number, is_new) = tables.values.insert_full(task);
            if is_new {
                tables.tasks.push(Task {
                    is_desire,
                    steps: tables.memory.new_tree(),
                    review: tables.memory.new_tree(),
                    age,
                });
            }
            numbers.push(number as u32);
        }
        numbers.sort_unstable();
        (numbers, is_merged)
    }

    /// What the task becomes if its only step is silent, and the same whatever is believed. No other task and no
    /// property can tell when such a step is taken, so it is taken at once.
    fn private_step(&self, task: &Opaque, any: &Situation) -> Option<Option<Opaque>> {
        let only = |ask: &dyn Fn(&Situation) -> Result<Vec<TaskStep>>| {
            let (steps, lookups) = self.noting(any, ask);
            let [step] = <[TaskStep; 1]>::try_from(steps.ok()?).ok()?;
            (lookups.is_empty() && step.action.is_none() && !step.fails).then_some(step)
        };
        let is_safe = |task: &Opaque| {
            only(&|situation| self.engine.review(task, situation)).is_some_and(|step| step.task.as_ref() == Some(task))
        };
        let next = only(&|situation| self.engine.steps(task, situation))?;
        (!self.engine.reviews() || is_safe(task) && next.task.as_ref().is_some_and(is_safe)).then(|| {
            self.tally(&next);
            next.task
        })
    }

    fn tally(&self, step: &TaskStep) {
        self.stepper.setup().tally.iter().for_each(|tally| tally.record_at(&step.places, step.action.as_ref()));
    }
}

fn taskless(situation: Situation, action: Option<Term>) -> TaskStep {
    TaskStep { action, situation, task: None, fails: false, places: Vec::new() }
}
