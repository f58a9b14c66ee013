//! The agent that may do any declared action, and may stop at any time. Its runs end in every situation there can be.

use super::{Attitude, Config, Detail, Edges, Level, Setup, Step, Stepper, Turn};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::term::Term;

/// Its mind is whether it has stopped.
pub(crate) struct AnyAction(pub Setup);

impl Stepper for AnyAction {
    fn setup(&self) -> &Setup {
        &self.0
    }

    fn start(&self) -> Result<Opaque> {
        Ok(Opaque::new(false))
    }

    fn senses(&self) -> bool {
        false
    }

    fn settle(&self, config: &mut Config, _: &mut Step, _: Detail) -> Result<Edges> {
        config.turn = Turn::Agent;
        // Nothing takes them in, and they would pile up.
        let mut seen = rustc_hash::FxHashSet::default();
        config.situation.events.retain(|event| seen.insert(event.clone()));
        Ok(Edges::new())
    }

    fn moves(&self, config: &Config, _: Detail) -> Result<Edges> {
        if self.is_finished(config)? {
            return Ok(Edges::new());
        }
        let (world, stopped) = (&self.0.world, Config { mind: Opaque::new(true), ..config.clone() });
        let mut edges = vec![(Step::default(), stopped)];
        for way in world.possible(&config.situation)? {
            let situation = world.after(&config.situation, &way)?;
            let next = Config { mind: config.mind.clone(), situation, turn: Turn::World };
            edges.push((Step::doing(&way.action, &self.0.name), next));
        }
        Ok(edges)
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        Ok(*config.mind.get())
    }

    fn pursues(&self, _: &Config, _: Attitude, _: &Term) -> Result<bool> {
        Ok(false)
    }

    fn agenda(&self, _: &Config) -> Result<Vec<Vec<Level>>> {
        Ok(Vec::new())
    }
}
