//! Whether a task can be finished: the search behind CANPlan's `Plan`, for both engines.
//!
//! The caller says how a task refines into a list of subtasks. Each task is refined once in each situation,
//! and whoever meets it there again waits for its results, as in Earley's parser. So the search ends on
//! recursive plans, left-recursive ones too, whenever there are finitely many tasks and situations.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Limit};
use crate::base::error::Result;
use crate::term::{Bindings, Renaming, Term, sym};
use crate::theory::world::Situation;

/// The most items in one search, unless `--max-states` says otherwise.
const MAX_ITEMS: usize = 5_000_000;

/// What is remembered between searches is forgotten when there is more than this.
const MAX_REMEMBERED: usize = 200_000;

/// One turn in this many goes to the oldest item, so that an endless descent hides no solution.
const BREADTH_TURN: usize = 16;

/// A task in a situation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Problem(Term, Situation);

impl Problem {
    pub fn new(task: &Term, situation: &Situation) -> Self {
        Self(task.canonical(), without_events(situation.clone()))
    }
}

/// Lookahead is local to one intention, so the events that it would raise do not matter.
fn without_events(situation: Situation) -> Situation {
    Situation { events: Vec::new(), ..situation }
}

/// One way to refine a task: the task with what it bound, a list of subtasks that shares its variables,
/// and the situation after.
pub(crate) type Refinement = (Term, Term, Situation);

pub(crate) type Refine<'a> = &'a mut dyn FnMut(&Term, &Situation) -> Result<Vec<Refinement>>;

#[derive(Default)]
pub(crate) struct Lookahead {
    solved: FxHashMap<Problem, bool>,
    /// Every result of each problem that a failed search went through, as the task's instance and the situation.
    exhausted: FxHashMap<Problem, Vec<(Term, Situation)>>,
}

/// A task that is partly done: `subtasks` are left.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Item {
    call: u32,
    task: Term,
    subtasks: Term,
    situation: u32,
}

#[derive(Default)]
struct Call {
    /// The items whose first subtask it is.
    waiting: Vec<u32>,
    /// Its items that have no subtask left.
    results: Vec<u32>,
}

#[derive(Default)]
struct Chart {
    situations: IndexSet<Situation, FxBuildHasher>,
    problems: IndexSet<(Term, u32), FxBuildHasher>,
    calls: Vec<Call>,
    items: IndexSet<Item, FxBuildHasher>,
    /// For each item, the waiting item and the result that it came from, unless it is a refinement.
    origins: Vec<Option<(u32, u32)>>,
    open: VecDeque<u32>,
}

impl Lookahead {
    pub fn recall(&self, problem: &Problem) -> Option<bool> {
        self.solved.get(problem).copied()
    }

    /// True if the task can be finished. A limit is an error, and never `false`.
    pub fn solve(&mut self, problem: Problem, budget: &Budget, refine: Refine) -> Result<bool> {
        if let Some(known) = self.recall(&problem) {
            return Ok(known);
        }
        if self.solved.len() + self.exhausted.len() > MAX_REMEMBERED {
            *self = Self::default();
        }
        let mut chart = Chart::default();
        let situation = chart.situations.insert_full(problem.1.clone()).0 as u32;
        self.call(&mut chart, problem.0.clone(), situation, refine)?;
        let most = budget.max_states.unwrap_or(MAX_ITEMS);
        let mut turn = 0_usize;
        while chart.calls[0].results.is_empty() {
            turn += 1;
            let next = if turn.is_multiple_of(BREADTH_TURN) { chart.open.pop_front() } else { chart.open.pop_back() };
            let Some(id) = next else { break };
            if chart.items.len() > most {
                return Err(Limit::Step(format!("lookahead went past its limit of {most} states").into()).into());
            }
            if turn.is_multiple_of(256) {
                budget.check()?;
            }
            self.advance(&mut chart, id, refine)?;
        }
        let found = chart.calls[0].results.first().copied();
        match found {
            Some(result) => self.remember_solution(&chart, result),
            None => self.remember_failure(chart),
        }
        self.solved.insert(problem, found.is_some());
        Ok(found.is_some())
    }

    fn advance(&self, chart: &mut Chart, id: u32, refine: Refine) -> Result<()> {
        let item = chart.items[id as usize].clone();
        if let (sym::CONS, [subtask, _]) = item.subtasks.view() {
            let call = self.call(chart, subtask.canonical(), item.situation, refine)?;
            chart.calls[call].waiting.push(id);
            chart.calls[call].results.clone().into_iter().rev().for_each(|result| chart.resume(id, result));
        } else {
            let call = &mut chart.calls[item.call as usize];
            call.results.push(id);
            call.waiting.clone().into_iter().rev().for_each(|waiting| chart.resume(waiting, id));
        }
        Ok(())
    }

    /// The call for a problem; a new one starts with its refinements, the first on top.
    fn call(&self, chart: &mut Chart, task: Term, situation: u32, refine: Refine) -> Result<usize> {
        let (call, is_new) = chart.problems.insert_full((task.clone(), situation));
        if is_new {
            chart.calls.push(Call::default());
            let problem = Problem(task, chart.situations[situation as usize].clone());
            let refinements = match self.exhausted.get(&problem) {
                Some(results) => results.iter().map(|(task, after)| (task.clone(), Term::NIL, after.clone())).collect(),
                None => refine(&problem.0, &problem.1)?,
            };
            for (task, subtasks, after) in refinements.into_iter().rev() {
                let situation = chart.situations.insert_full(without_events(after)).0 as u32;
                chart.add(call as u32, &task, &subtasks, situation, None);
            }
        }
        Ok(call)
    }

    /// Each call on the way to `result` can be finished.
    fn remember_solution(&mut self, chart: &Chart, result: u32) {
        let (mut seen, mut open) = (FxHashSet::default(), vec![result]);
        while let Some(id) = open.pop() {
            let (task, situation) = &chart.problems[chart.items[id as usize].call as usize];
            self.solved.insert(Problem(task.clone(), chart.situations[*situation as usize].clone()), true);
            open.extend(
                chart.origins[id as usize].into_iter().flat_map(<[u32; 2]>::from).filter(|&id| seen.insert(id)),
            );
        }
    }

    /// A search that failed ran to its end, so it knows every result of every call.
    fn remember_failure(&mut self, chart: Chart) {
        let situation = |id: u32| chart.situations[id as usize].clone();
        for ((task, start), call) in chart.problems.iter().zip(&chart.calls).take(MAX_REMEMBERED / 2) {
            let results = call.results.iter().map(|&id| &chart.items[id as usize]);
            self.exhausted.insert(
                Problem(task.clone(), situation(*start)),
                results.map(|item| (item.task.clone(), situation(item.situation))).collect(),
            );
        }
    }
}

impl Chart {
    fn add(&mut self, call: u32, task: &Term, subtasks: &Term, situation: u32, origin: Option<(u32, u32)>) {
        let mut renaming = Renaming::default();
        let (id, is_new) = self.items.insert_full(Item {
            call,
            task: renaming.apply(task),
            subtasks: renaming.apply(subtasks),
            situation,
        });
        if is_new {
            self.origins.push(origin);
            self.open.push_back(id as u32);
        }
    }

    /// Moves a waiting item past its first subtask.
    fn resume(&mut self, waiting: u32, result: u32) {
        let (item, done) = (&self.items[waiting as usize], &self.items[result as usize]);
        let [subtask, rest] = item.subtasks.args() else { return };
        let mut bindings = Bindings::new(item.task.var_bound().max(item.subtasks.var_bound()));
        let instance = bindings.import(&done.task);
        if bindings.unify(subtask, &instance) {
            let (task, rest) = (bindings.resolve(&item.task), bindings.resolve(rest));
            self.add(item.call, &task, &rest, done.situation, Some((waiting, result)));
        }
    }
}
