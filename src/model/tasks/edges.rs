//! The edges of one state of the compact model.

use smallvec::SmallVec;

use super::Compact;
use super::learn::{Effect, Question, Unknown};
use super::state::{Changed, FAILED, HALTED, Numbers, RESTLESS, State, WORLD, write};
use crate::model::expansion::Expansion;

pub(super) struct Edges<'a> {
    pub model: &'a Compact<'a>,
    pub from: &'a State,
    pub out: &'a mut Expansion,
}

/// A step whose review is under way.
struct Reviewing<'a> {
    effect: &'a Effect,
    movers: &'a [u32],
    facts: &'a [u32],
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

    /// The desires or the intentions, each once.
    fn distinct(&self, desires: bool) -> impl Iterator<Item = u32> + use<'a> {
        let known = &self.model.tables.tasks;
        self.from
            .tasks
            .chunk_by(u32::eq)
            .map(|same| same[0])
            .filter(move |&task| known[task as usize].is_desire == desires)
    }

    /// Whole cycles: while a desire is pending, each must select one; and some intention must then step.
    pub fn cycles(&mut self) -> Result<(), Unknown> {
        let tasks = &self.from.tasks;
        if self.distinct(true).next().is_none() {
            for actor in self.distinct(false) {
                self.steps(actor)?.iter().try_for_each(|effect| self.add(tasks, actor, effect, &[actor]))?;
            }
            return Ok(());
        }
        let (mut acts, mut is_asked, mut selected) = (SmallVec::<[(u32, &Effect); 16]>::new(), false, Numbers::new());
        for desire in self.distinct(true) {
            for option in self.steps(desire)? {
                // Without a selection nothing steps, and so no step's fault is reached.
                if !std::mem::replace(&mut is_asked, true) {
                    for actor in self.distinct(false) {
                        self.steps(actor)?.iter().for_each(|effect| acts.push((actor, effect)));
                    }
                }
                let new = option.tasks[0];
                Changed { numbers: tasks, lost: &[desire], gained: &[new] }.copy_to(&mut selected);
                acts.iter().try_for_each(|&(actor, effect)| self.add(&selected, actor, effect, &[desire, actor]))?;
                self.steps(new)?.iter().try_for_each(|effect| self.add(&selected, new, effect, &[desire]))?;
            }
        }
        Ok(())
    }

    /// The reduced model's edges, in which a selection is a step of its own, and no task waits for one.
    pub fn free_steps(&mut self) -> Result<(), Unknown> {
        let tasks = &self.from.tasks;
        let (mut steps, mut can_cycle) = (SmallVec::<[(&[Effect], bool); 16]>::new(), false);
        for &task in tasks {
            let own = self.steps(task)?;
            if self.is_desire(task) && own.is_empty() {
                return Err(Unknown::Irreducible);
            }
            // Whether the agent itself could move it, whatever its other tasks are at.
            let mut is_ready = false;
            for step in own.iter().filter(|_| !can_cycle || self.model.with_movers) {
                is_ready =
                    is_ready || !self.is_desire(task) || step.is_merged || !self.steps(step.tasks[0])?.is_empty();
            }
            can_cycle |= is_ready;
            steps.push((own, is_ready));
        }
        if !can_cycle {
            // The agent is stuck as it comes here, or after steps that were merged on the way.
            self.out.end_view(self.model.label(self.from, true)?, true);
            self.flag(HALTED);
        }
        let mut moving = 0..tasks.len();
        for position in moving.clone().filter(|_| tasks.len() > 1 && !self.model.with_movers) {
            if self.model.independence.is_ample(tasks, position, steps[position].0, &self.model.tables)? {
                moving = position..position + 1;
                break;
            }
        }
        for position in moving.clone().filter(|&at| at == moving.start || tasks[at] != tasks[at - 1]) {
            let (own, is_ready) = steps[position];
            let movers = &tasks[position..position + usize::from(is_ready)];
            own.iter().try_for_each(|effect| self.add(tasks, tasks[position], effect, movers))?;
        }
        Ok(())
    }

    /// The exogenous actions.
    pub fn happenings(&mut self) -> Result<(), Unknown> {
        let effects = self.model.tables.recall(Question::Exogenous, &self.from.facts)?;
        effects.iter().try_for_each(|effect| self.arrive((&self.from.tasks, &[]), effect, &[], false))
    }

    pub fn sensing(&mut self) -> Result<(), Unknown> {
        let effects = self.model.tables.recall(Question::Sensing, &self.from.facts)?;
        effects.iter().try_for_each(|effect| self.arrive((&self.from.tasks, &[]), effect, &[], true))
    }

    pub fn flag(&mut self, flag: u32) {
        let State { latest, flags, tasks, facts } = self.from;
        write(&mut self.out.bytes, *latest, flags | flag, Changed::same(tasks), Changed::same(facts));
        self.out.end_edge(None, 0);
    }

    /// Adds the edges in which `actor`, one of `tasks`, has this effect.
    #[inline]
    fn add(&mut self, tasks: &[u32], actor: u32, effect: &Effect, movers: &[u32]) -> Result<(), Unknown> {
        self.arrive((tasks, &[actor]), effect, movers, false)
    }

    /// The world has its turn next, unless it has just been sensed or has nothing to do.
    #[inline]
    fn arrive(
        &mut self,
        (tasks, lost): (&[u32], &[u32]),
        effect: &Effect,
        movers: &[u32],
        is_sensed: bool,
    ) -> Result<(), Unknown> {
        let mut flags = self.from.flags & FAILED;
        if effect.is_restless.unwrap_or(self.from.flags & RESTLESS != 0) {
            flags |= if is_sensed { RESTLESS } else { RESTLESS | WORLD };
        }
        let tasks = Changed { numbers: tasks, lost, gained: &effect.tasks };
        let facts = Changed { numbers: &self.from.facts, lost: &effect.lost, gained: &effect.gained };
        if !self.model.reviews || flags & WORLD != 0 {
            self.end(tasks, facts, flags, effect, movers);
            return Ok(());
        }
        let (mut next_tasks, mut next_facts) = (Numbers::new(), Numbers::new());
        tasks.copy_to(&mut next_tasks);
        facts.copy_to(&mut next_facts);
        self.review(&Reviewing { effect, movers, facts: &next_facts }, &next_tasks, &mut Numbers::new(), flags)
    }

    /// Adds an edge for each way in which the review of the tasks that are `left` can go.
    fn review(&mut self, step: &Reviewing, left: &[u32], kept: &mut Numbers, mut flags: u32) -> Result<(), Unknown> {
        for (position, &task) in left.iter().enumerate() {
            let ways = self.model.tables.recall(Question::Review(task), step.facts)?;
            let Some((last, others)) = ways.split_last() else { return Ok(()) };
            let failure = |way: &Effect| if way.fails { FAILED } else { 0 };
            for way in others {
                let mut kept = kept.iter().chain(&way.tasks).copied().collect();
                self.review(step, &left[position + 1..], &mut kept, flags | failure(way))?;
            }
            last.tasks.iter().for_each(|&task| kept.push(task));
            flags |= failure(last);
        }
        kept.sort_unstable();
        self.end(Changed::same(kept), Changed::same(step.facts), flags, step.effect, step.movers);
        Ok(())
    }

    #[inline]
    fn end(&mut self, tasks: Changed, facts: Changed, flags: u32, effect: &Effect, movers: &[u32]) {
        let latest = if effect.action.is_some() { effect.latest } else { self.from.latest };
        write(&mut self.out.bytes, latest, flags, tasks, facts);
        if self.model.with_movers {
            self.out.movers.extend_from_slice(movers);
        }
        self.out.end_edge(effect.action, 0);
    }
}
