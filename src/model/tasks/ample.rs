//! Partial-order reduction: where one task's steps may stand for all (Peled's ample sets).

use rustc_hash::FxHashMap;

use super::learn::{Effect, Tables, Unknown};
use crate::engine::tasks::{Reach, Tasks};
use crate::model::formula::Atom;
use crate::model::latest::NO_MATCH;
use crate::model::observer::Observer;
use crate::theory::beliefs::BeliefBase;
use crate::theory::footprint::Footprint;

/// A task that has gone first this often lets the others move, so that one that never ends starves none.
const PATIENCE: u32 = 32;

pub(super) struct Independence {
    /// What the property reads.
    observed: Footprint,
    /// By task, once it is needed.
    reaches: Vec<Option<Box<Known>>>,
    /// Whether the next step of the one may conflict with any step of the other.
    conflicts: FxHashMap<(u32, u32), bool>,
    /// True if a task may go first with an action. That may make a run longer than it need be.
    with_actions: bool,
}

struct Known {
    reach: Reach,
    is_invisible: bool,
}

impl Independence {
    pub fn new(observer: &Observer, beliefs: &BeliefBase, mut with_actions: bool) -> Self {
        let mut observed = Footprint::default();
        for (_, atom) in observer.used_atoms() {
            match atom {
                Atom::Knows(formula) | Atom::Holds(formula) => observed.add_condition(formula, beliefs),
                // Each action ends the one before it being the latest.
                Atom::Act(act) if !act.is_momentary => with_actions = false,
                _ => {}
            }
        }
        Self { observed, reaches: Vec::new(), conflicts: FxHashMap::default(), with_actions }
    }

    /// True if the steps of the task at `position` are an ample set.
    #[inline]
    pub fn is_ample(&self, tasks: &[u32], position: usize, steps: &[Effect], tables: &Tables) -> Result<bool, Unknown> {
        let task = tasks[position];
        let age = tables.tasks[task as usize].age;
        // Some step of any cycle leads to a task that is no older, and there all tasks may move.
        let ages = |next: &u32| (age + 1..(age / PATIENCE + 1) * PATIENCE).contains(&tables.tasks[*next as usize].age);
        let is_unseen = |step: &Effect| step.action.is_none() || self.with_actions && step.latest == NO_MATCH;
        let may_go_first = |step: &Effect| is_unseen(step) && step.tasks.iter().all(ages);
        if steps.is_empty() || !steps.iter().all(may_go_first) {
            return Ok(false);
        }
        let unknown = || Unknown::Conflicts(task, tasks.to_vec());
        if !self.reaches.get(task as usize).and_then(Option::as_ref).ok_or_else(unknown)?.is_invisible {
            return Ok(false);
        }
        for &other in tasks[..position].iter().chain(&tasks[position + 1..]) {
            if *self.conflicts.get(&(task, other)).ok_or_else(unknown)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn learn(&mut self, task: u32, others: &[u32], tables: &Tables, engine: &dyn Tasks) {
        self.reaches.resize_with(tables.tasks.len(), || None);
        for &task in others {
            self.reaches[task as usize].get_or_insert_with(|| {
                let reach = engine.reach(&tables.values[task as usize]);
                Box::new(Known {
                    is_invisible: reach.as_ref().is_some_and(|reach| !reach.next_step.conflicts_with(&self.observed)),
                    reach: reach
                        .unwrap_or_else(|| Reach { next_step: Footprint::everything(), ever: Footprint::everything() }),
                })
            });
        }
        let Some(own) = self.reaches[task as usize].as_ref().filter(|own| own.is_invisible) else { return };
        for (&other, known) in others.iter().filter_map(|other| Some((other, self.reaches[*other as usize].as_ref()?)))
        {
            self.conflicts
                .entry((task, other))
                .or_insert_with(|| own.reach.next_step.conflicts_with(&known.reach.ever));
        }
    }
}
