//! The events that the theory's world raises. What it knows is read in place, with the source `percept`.

use indexmap::IndexSet;

use super::revision::FROM_PERCEPT;
use super::society::Alarm;
use super::system::{Circumstance, Crowd, Reasoner, System};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::{Config, Turn};
use crate::term::jason::{Kind, Predicate, Trigger};
use crate::term::{Term, sym};

impl<R: Reasoner> System<R> {
    /// Tells the agents what has changed since they last looked, and gives them the turn.
    pub(super) fn perceive(&self, config: &mut Config) -> Result<()> {
        config.turn = Turn::Agent;
        if self.crowd(config).society.seen == config.situation.state && config.situation.events.is_empty() {
            return Ok(());
        }
        let crowd: &mut Crowd<R::Circumstance> = config.mind.get_mut();
        let (before, after) = (self.percepts(&crowd.society.seen)?, self.percepts(&config.situation.state)?);
        crowd.society.seen.clone_from(&config.situation.state);
        let changes = before
            .difference(&after)
            .map(|lost| (Kind::REMOVED, lost))
            .chain(after.difference(&before).map(|gained| (Kind::ADDED, gained)));
        let changes = changes.map(|(kind, fluent)| Trigger::with(kind, fluent.clone(), &FROM_PERCEPT));
        let external = config.situation.events.drain(..).filter_map(|event| Trigger::from_term(&event));
        let events: Vec<_> =
            changes.chain(external.map(|event| Trigger::with(event.kind, event.literal, &FROM_PERCEPT))).collect();
        let living: Vec<_> =
            (0..crowd.agents.len()).filter(|&position| crowd.society.members[position].name.is_some()).collect();
        for event in events {
            // A goal goes to the agents that have plans for it, or else to the first.
            let has_plans = |position: &&usize| {
                event.kind.goal == sym::NONE || !crowd.agents[**position].mind.library.candidates(&event).is_empty()
            };
            let takers: Vec<_> = living.iter().filter(has_plans).collect();
            for position in if takers.is_empty() { living.iter().take(1).collect() } else { takers } {
                crowd.society.ring(*position, Alarm::Event(event.clone()));
            }
        }
        for position in living {
            if !crowd.can_move(position) && !crowd.agents[position].circumstance.ids().is_empty() {
                crowd.society.ring(position, Alarm::Look);
            }
        }
        Ok(())
    }

    /// The known instances of what some plan reacts to.
    fn percepts(&self, state: &Option<Opaque>) -> Result<IndexSet<Term>> {
        let (world, mut known) = (&self.runtime.setup.world, IndexSet::new());
        let (Some(theory), Some(state)) = (&world.theory, state) else { return Ok(known) };
        for literal in &self.runtime.watched {
            if Predicate::of(literal).is_open() {
                known.extend(theory.describe(state)?.into_iter().filter(|fluent| literal.unifies_with(fluent)));
            } else {
                known.extend(self.runtime.known_instances(literal, state)?);
            }
        }
        Ok(known)
    }
}
