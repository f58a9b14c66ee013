//! Whether a task can be finished: the search behind CANPlan's `Plan`, for both engines.
//!
//! The caller says how a task refines into a list of subtasks. Each task is refined once in each situation,
//! and whoever meets it there again waits for its results, as in Earley's parser. So the search ends on
//! recursive plans, left-recursive ones too, whenever there are finitely many tasks and situations.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::native::stack::Stack;
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::term::{Bindings, Pool, Renaming, Term, sym};
use crate::theory::world::{Situation, World};

/// The most items in one search, unless `--max-states` says otherwise.
const MAX_ITEMS: usize = 5_000_000;

/// What is remembered between searches is forgotten when there is more than this.
const MAX_REMEMBERED: usize = 200_000;

/// One part in this many of the work goes to side trips, so that an endless or hopeless descent hides no solution.
const SIDE_SHARE: usize = 4;

/// A side trip starts from the oldest item, and descends for this many turns.
const SIDE_TURNS: usize = 16;

/// A list of tasks in a situation; within a search, a single task.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Problem(Term, Situation);

impl Problem {
    /// The situation is one that [`World::imagine`] gave.
    pub fn new(task: &Term, imagined: Situation) -> Self {
        Self(task.canonical(), imagined)
    }
}

/// One way to refine a task.
pub(crate) struct Refinement {
    /// The task, with what the refinement bound.
    pub task: Term,
    /// A list that shares the task's variables.
    pub subtasks: Term,
    pub after: Situation,
    /// The number of the plan that it chose, if it chose one.
    pub plan: Option<u32>,
}

/// A finished task, within a solution.
pub(crate) struct Done {
    pub task: Term,
    pub plan: Option<u32>,
    /// How many tasks it lies within.
    pub depth: usize,
}

pub(crate) type Refine<'a> = &'a mut dyn FnMut(&Term, &Situation) -> Result<Vec<Refinement>>;

#[derive(Default)]
pub(crate) struct Lookahead {
    solved: FxHashMap<Problem, bool>,
    /// Every result of each problem that a failed search went through, as the task's instance and the situation.
    exhausted: FxHashMap<Problem, Vec<(Term, Situation)>>,
    /// The tasks that are left after the next refinement of the solution that a run keeps to.
    routes: FxHashMap<Problem, Term>,
}

/// A task that is partly done: `subtasks` are left.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Item {
    call: u32,
    task: Term,
    subtasks: Term,
    situation: u32,
}

/// How an item first came about.
#[derive(Clone, Copy)]
enum Origin {
    Refined { plan: Option<u32> },
    Resumed { waiting: u32, result: u32 },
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
    origins: Vec<Origin>,
    /// The same tasks come up in many situations.
    terms: Pool,
    /// The items that are left to advance, oldest first.
    open: VecDeque<u32>,
    /// Those that side trips made. They are kept apart, so as not to lead the descent astray.
    aside: VecDeque<u32>,
}

impl Lookahead {
    pub fn recall(&self, problem: &Problem) -> Option<bool> {
        self.solved.get(problem).copied()
    }

    /// True if the task can be finished. A limit is an error, and never `false`.
    pub fn solve(&mut self, problem: Problem, world: &World, refine: Refine) -> Result<bool> {
        if let Some(known) = self.recall(&problem) {
            return Ok(known);
        }
        if self.solved.len() + self.exhausted.len() > MAX_REMEMBERED {
            (self.solved, self.exhausted) = Default::default();
        }
        let chart = self.search(&problem, world, refine)?;
        let is_solved = !chart.calls[0].results.is_empty();
        if !is_solved {
            self.remember_failure(chart);
        }
        self.solved.insert(problem, is_solved);
        Ok(is_solved)
    }

    /// The tasks of one solution, each before its subtasks.
    pub fn solution(problem: &Problem, world: &World, refine: Refine) -> Result<Option<Vec<Done>>> {
        let chart = Self::default().search(problem, world, refine)?;
        let Some(&root) = chart.calls[0].results.first() else { return Ok(None) };
        let (mut solution, mut open) = (Vec::new(), vec![(root, 0)]);
        while let Some((mut id, depth)) = open.pop() {
            // The chart shares subtasks, so a solution may be far larger than it.
            if solution.len().is_multiple_of(4096) {
                world.budget.check()?;
            }
            let task = chart.items[id as usize].task.clone();
            let plan = loop {
                match chart.origins[id as usize] {
                    Origin::Refined { plan } => break plan,
                    Origin::Resumed { waiting, result } => {
                        open.push((result, depth + 1));
                        id = waiting;
                    }
                }
            };
            solution.push(Done { task, plan, depth });
        }
        Ok(Some(solution))
    }

    /// Fills a chart until its first call has a result, or nothing is left to try.
    fn search(&self, problem: &Problem, world: &World, refine: Refine) -> Result<Chart> {
        let mut chart = Chart::default();
        let situation = chart.situations.insert_full(problem.1.clone()).0 as u32;
        self.call(&mut chart, problem.0.clone(), situation, world, refine)?;
        let most = world.budget.max_states.unwrap_or(MAX_ITEMS);
        let (mut work, mut side_work, mut side_turns, mut checked) = (0, 0, 0_usize, 0);
        while chart.calls[0].results.is_empty() {
            let is_aside = (side_work + 1) * SIDE_SHARE < work;
            let next = match is_aside {
                true if side_turns.is_multiple_of(SIDE_TURNS) => chart.take_oldest(),
                true => chart.aside.pop_back().or_else(|| chart.open.pop_front()),
                false => chart.open.pop_back().or_else(|| chart.aside.pop_back()),
            };
            let Some(id) = next else { break };
            if chart.items.len() > most {
                return Err(Limit::Step(format!("lookahead went past its limit of {most} states").into()).into());
            }
            if work >= checked + 256 {
                checked = work;
                world.budget.check()?;
            }
            let before = chart.open.len();
            self.advance(&mut chart, id, world, refine)?;
            let cost = 1 + chart.open.len() - before;
            work += cost;
            if is_aside {
                (side_work, side_turns) = (side_work + cost, side_turns + 1);
                chart.aside.extend(chart.open.drain(before..));
            }
        }
        Ok(chart)
    }

    /// What [`Self::route`] would give, if it has been worked out.
    pub fn recall_route(&self, problem: &Problem) -> Option<Vec<Term>> {
        match self.routes.get(problem) {
            Some(next) => Some(vec![problem.0.clone(), next.clone()]),
            None if problem.0 == Term::NIL => Some(vec![Term::NIL]),
            None => (self.recall(problem) == Some(false)).then(Vec::new),
        }
    }

    /// The lists of tasks that one step may leave, for a run that keeps to one solution: the first, in the
    /// order of the refinements, among those that meet a task again within itself, in the same situation, least often.
    pub fn route(&mut self, problem: Problem, world: &World, refine: Refine) -> Result<Vec<Term>> {
        let mut repeats = 1;
        loop {
            if let Some(route) = self.recall_route(&problem) {
                return Ok(route);
            }
            if self.solve(problem.clone(), world, refine)? {
                self.find_route(problem.clone(), repeats, world, refine)?;
                repeats *= 2;
            }
        }
    }

    /// Depth first, through the refinements that can still finish.
    fn find_route(&mut self, start: Problem, repeats: usize, world: &World, refine: Refine) -> Result<()> {
        let mut path: Vec<Problem> = Vec::new();
        // Each entry: how long the path before it is, whether it had rivals, and the tasks that it lies within,
        // each with the number of tasks after it.
        let mut open = vec![(start, 0, false, Stack::<(Problem, usize)>::default())];
        while let Some((problem, depth, has_rivals, mut within)) = open.pop() {
            world.budget.check()?;
            if has_rivals && !self.solve(problem.clone(), world, refine)? {
                continue;
            }
            path.truncate(depth);
            path.push(problem.clone());
            let (sym::CONS, [task, rest]) = problem.0.view() else {
                if self.routes.len() > MAX_REMEMBERED {
                    self.routes.clear();
                }
                self.solved.extend(path.iter().map(|problem| (problem.clone(), true)));
                self.routes.extend(path.windows(2).map(|pair| (pair[0].clone(), pair[1].0.clone())));
                return Ok(());
            };
            let after = rest.items().count();
            while let Some((_, outer)) = within.popped().filter(|((_, later), _)| *later > after) {
                within = outer.clone();
            }
            let here = Problem::new(task, problem.1.clone());
            if within.frames().filter(|(outer, _)| *outer == here).count() >= repeats {
                continue;
            }
            let refinements = refine(&here.0, &here.1)?;
            let (within, has_rivals) = (within.pushed((here, after)), refinements.len() > 1);
            for Refinement { task: done, subtasks, after, .. } in refinements.into_iter().rev() {
                let mut bindings = Bindings::for_term(&problem.0);
                let offset = bindings.fresh(done.var_bound().max(subtasks.var_bound()));
                bindings.unify(task, &done.shifted(offset));
                let tasks =
                    Term::list_onto(subtasks.shifted(offset).items().cloned().collect::<Vec<_>>(), rest.clone());
                open.push((
                    Problem::new(&bindings.resolve(&tasks), world.imagine(&after)?),
                    path.len(),
                    has_rivals,
                    within.clone(),
                ));
            }
        }
        Ok(())
    }

    fn advance(&self, chart: &mut Chart, id: u32, world: &World, refine: Refine) -> Result<()> {
        let item = chart.items[id as usize].clone();
        if let (sym::CONS, [subtask, _]) = item.subtasks.view() {
            let call = self.call(chart, subtask.canonical(), item.situation, world, refine)?;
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
    fn call(&self, chart: &mut Chart, task: Term, situation: u32, world: &World, refine: Refine) -> Result<usize> {
        let (call, is_new) = chart.problems.insert_full((task.clone(), situation));
        if is_new {
            chart.calls.push(Call::default());
            let problem = Problem(task, chart.situations[situation as usize].clone());
            let plain = |task, subtasks, after| Refinement { task, subtasks, after, plan: None };
            let refinements = match self.exhausted.get(&problem) {
                Some(results) => {
                    results.iter().map(|(task, after)| plain(task.clone(), Term::NIL, after.clone())).collect()
                }
                None if matches!(problem.0.view().0, sym::CONS | sym::NIL) => {
                    vec![plain(problem.0.clone(), problem.0, problem.1.clone())]
                }
                None => refine(&problem.0, &problem.1)?,
            };
            for Refinement { task, subtasks, after, plan } in refinements.into_iter().rev() {
                let after = if after == problem.1 {
                    situation
                } else {
                    chart.situations.insert_full(world.imagine(&after)?).0 as u32
                };
                chart.add(call as u32, &task, &subtasks, after, Origin::Refined { plan });
            }
        }
        Ok(call)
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
    fn take_oldest(&mut self) -> Option<u32> {
        [&mut self.open, &mut self.aside]
            .into_iter()
            .filter(|queue| !queue.is_empty())
            .min_by_key(|queue| queue[0])?
            .pop_front()
    }

    fn add(&mut self, call: u32, task: &Term, subtasks: &Term, situation: u32, origin: Origin) {
        let mut renaming = Renaming::default();
        let (id, is_new) = self.items.insert_full(Item {
            call,
            task: self.terms.share(&renaming.apply(task)),
            subtasks: self.terms.share(&renaming.apply(subtasks)),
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
            self.add(item.call, &task, &rest, done.situation, Origin::Resumed { waiting, result });
        }
    }
}
