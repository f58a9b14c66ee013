//! CAN, one intention at a time: each is asked about as an agent of its own.

use super::program::Intention;
use super::{Can, Mind};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::native::stack::sort_by_hash;
use crate::engine::posts;
use crate::engine::tasks::{Parts, TaskStep, Tasks};
use crate::engine::{Config, Detail, Step, Stepper, Turn};
use crate::term::{Term, sym};
use crate::theory::world::Situation;

impl Can {
    fn alone(&self, task: &Opaque, situation: &Situation) -> Config {
        let mind = self.join(Parts { tasks: vec![task.clone()], ..Parts::default() });
        Config { mind, situation: situation.clone(), turn: Turn::Agent }
    }

    fn task_step(&self, (step, next): (Step, Config)) -> TaskStep {
        let mut parts = self.split(&next.mind);
        let places = step.notes.map(|notes| notes.places).unwrap_or_default();
        TaskStep {
            action: step.action,
            situation: next.situation,
            task: parts.tasks.pop(),
            fails: parts.failed,
            places,
        }
    }
}

impl Tasks for Can {
    fn split(&self, mind: &Opaque) -> Parts {
        let mind: &Mind = mind.get();
        Parts {
            tasks: mind.intentions.iter().cloned().map(Opaque::new).collect(),
            failed: mind.failed,
            ended: mind.ended,
        }
    }

    fn join(&self, parts: Parts) -> Opaque {
        let mut intentions = parts.tasks.iter().map(|task| task.get::<Intention>().clone()).collect();
        sort_by_hash(&mut intentions);
        Opaque::new(Mind { intentions, failed: parts.failed, ended: parts.ended })
    }

    fn adopt(&self, event: &Term) -> Option<Opaque> {
        posts(event, &Term::Var(0)).then(|| Opaque::new(Intention::of(Term::compound(sym::CAN_EVENT, [event.clone()]))))
    }

    fn steps(&self, task: &Opaque, situation: &Situation) -> Result<Vec<TaskStep>> {
        let detail = Detail { notes: self.setup().tally.is_some(), ..Detail::default() };
        let moves = self.moves(&self.alone(task, situation), detail)?;
        Ok(moves.into_iter().map(|edge| self.task_step(edge)).collect())
    }

    fn reviews(&self) -> bool {
        true
    }

    fn review(&self, task: &Opaque, situation: &Situation) -> Result<Vec<TaskStep>> {
        let (mut first, mut step) = (self.alone(task, situation), Step::default());
        let others = self.settle(&mut first, &mut step, Detail::default())?;
        Ok([(step, first)].into_iter().chain(others).map(|edge| self.task_step(edge)).collect())
    }
}
