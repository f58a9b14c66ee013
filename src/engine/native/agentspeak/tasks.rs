//! AgentSpeak(L), one desire or intention at a time.

use indexmap::IndexSet;

use super::rules::collect;
use super::stack::{Desire, Intention, TO_ACHIEVE, Task};
use super::{AgentSpeak, Mind};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::Step;
use crate::engine::tasks::{Parts, Reach, TaskStep, Tasks};
use crate::term::{Term, sym};
use crate::theory::footprint::{Footprint, MAX_PATTERNS, matching, pattern};
use crate::theory::world::Situation;

/// A deeper stack is taken to reach everything.
const MAX_FRAMES: usize = 32;

impl Tasks for AgentSpeak {
    fn split(&self, mind: &Opaque) -> Parts {
        let mind: &Mind = mind.get();
        let tasks =
            mind.desires.iter().cloned().map(Task::Desire).chain(mind.intentions.iter().cloned().map(Task::Intention));
        Parts { tasks: tasks.map(Opaque::new).collect(), failed: false, ended: mind.ended }
    }

    fn join(&self, parts: Parts) -> Opaque {
        let mut mind = Mind { ended: parts.ended, ..Mind::default() };
        parts.tasks.iter().for_each(|task| mind.add(Some(task.get::<Task>().clone())));
        mind.sort();
        Opaque::new(mind)
    }

    fn adopt(&self, event: &Term) -> Option<Opaque> {
        Some(Opaque::new(Task::Desire(Desire::external(event))))
    }

    fn is_desire(&self, task: &Opaque) -> bool {
        matches!(task.get(), Task::Desire(_))
    }

    fn steps(&self, task: &Opaque, situation: &Situation) -> Result<Vec<TaskStep>> {
        let is_tallied = self.0.setup.tally.is_some();
        let intention = match task.get() {
            Task::Intention(intention) => intention,
            Task::Desire(desire) => {
                let options = collect(|found| self.0.options(desire, situation, found))?.into_iter();
                let selection = |new: Intention| {
                    let plan = new.top.iter().filter(|_| is_tallied).map(|top| &self.0.plans[top.plan as usize]);
                    let places = plan.map(|plan| plan.scope.span.clone()).collect();
                    TaskStep { places, ..TaskStep::silent(Opaque::new(Task::Intention(new)), situation) }
                };
                return Ok(options.map(selection).collect());
            }
        };
        let mut steps = Vec::new();
        for act in collect(|found| self.0.acts(intention, situation, found))? {
            let action = act.outcomes.first().and_then(|done| Step::doing(&done.action, "").action);
            let afters = act.outcomes.iter().map(|outcome| self.0.setup.world.after(situation, outcome));
            for after in afters.chain(act.outcomes.is_empty().then(|| Ok(situation.clone()))) {
                let task = act.next.clone().map(Opaque::new);
                let places = intention.top.iter().filter(|_| is_tallied).map(|top| self.0.place(top)).collect();
                steps.push(TaskStep { action: action.clone(), situation: after?, task, fails: false, places });
            }
        }
        Ok(steps)
    }

    fn reach(&self, task: &Opaque) -> Option<Reach> {
        let world = &self.0.setup.world;
        // A change of belief could start any plan, and a theory does not say what its actions touch.
        if world.watches().next().is_some() || world.theory.is_some() {
            return None;
        }
        let (mut reach, mut goals) =
            (Reach { next_step: Footprint::default(), ever: Footprint::default() }, IndexSet::new());
        let (top, below) = match task.get() {
            Task::Desire(desire) => {
                let goal = pattern(&Some(desire).filter(|desire| desire.signs == TO_ACHIEVE)?.subject);
                self.each_plan(&goal, |context, _| reach.next_step.add_condition(&context, &world.beliefs));
                goals.insert(goal);
                (None, &desire.below)
            }
            Task::Intention(intention) => (intention.top.as_ref(), &intention.below),
        };
        for (level, frame) in top.into_iter().chain(below.frames()).enumerate() {
            if level == MAX_FRAMES {
                return None;
            }
            let bindings = frame.bindings();
            let left = self.0.plans[frame.plan as usize].body[frame.done as usize..].iter();
            for (position, step) in left.map(|step| bindings.resolve(step)).enumerate() {
                if top.is_some() && (level, position) == (0, 0) {
                    reach.next_step.add_step(&step, &world.beliefs);
                }
                goals.extend(reach.ever.add_step(&step, &world.beliefs).map(pattern));
            }
        }
        let mut done = 0;
        while let Some(goal) = goals.get_index(done).cloned() {
            done += 1;
            if done > MAX_PATTERNS {
                return None;
            }
            self.each_plan(&goal, |context, body| {
                reach.ever.add_condition(&context, &world.beliefs);
                goals.extend(body.iter().filter_map(|step| reach.ever.add_step(step, &world.beliefs)).map(pattern));
            });
        }
        Some(reach)
    }
}

impl AgentSpeak {
    /// Calls `visit` with the context and the body of each plan that may be relevant for some instance of `goal`.
    fn each_plan(&self, goal: &Term, mut visit: impl FnMut(Term, Vec<Term>)) {
        let event = Term::compound(sym::PLUS, [Term::compound(sym::ACHIEVE, [goal.clone()])]);
        for plan in self.0.index.candidates(&event).map(|id| &self.0.plans[id as usize]) {
            if let Some(bindings) = matching(&plan.trigger, plan.scope.var_count(), &event) {
                visit(bindings.resolve(&plan.context), plan.body.iter().map(|step| bindings.resolve(step)).collect());
            }
        }
    }
}
