//! The agents' runs as a theory, so that a query's goal can speak of them: `do` takes a move, and `knows` asks the agents.

use parking_lot::Mutex;

use super::agents::System;
use crate::base::error::Result;
use crate::compile::Logic;
use crate::compile::jason::project::Project;
use crate::engine::jason::prolog::{Reference, reference};
use crate::engine::jason::runtime::Settings;
use crate::engine::{Config, Detail, Outcome, Setup, Stepper};
use crate::syntax::asl::Program;
use crate::term::{Term, sym};
use crate::theory::world::World;
use crate::theory::{Theory, erase};

type Moves = Vec<(Term, Config)>;

struct Runs {
    system: System<Reference>,
    /// The moves of the state last asked about, since a derivation asks several times.
    latest: Mutex<Option<(Config, Moves)>>,
}

/// The clauses of `agent_speak`, and the world in which they follow the agents' cycles.
pub(crate) fn for_query(
    mut logic: Logic,
    project: &Project,
    settings: &Settings,
    mut setup: Setup,
) -> Result<(Logic, Setup)> {
    let system = System::new(reference(&logic, setup.select)?, project, settings, setup.clone())?;
    let runs = Runs { system, latest: Mutex::default() };
    let budget = setup.world.budget;
    setup.world = World::new(&Program::default(), Some(erase(runs)), false)?;
    setup.world.budget = budget;
    logic.prelude.clauses.retain(|clause| clause.head.name() == Some("agent_speak"));
    Ok((Logic { prelude: logic.prelude, ..Logic::default() }, setup))
}

impl Runs {
    fn stepper(&self) -> &dyn Stepper {
        &self.system
    }

    /// A silent move is a `sense_act`.
    fn moves(&self, config: &Config) -> Result<Moves> {
        let mut latest = self.latest.lock();
        if latest.as_ref().is_none_or(|(asked, _)| asked != config) {
            let edges = self.stepper().successors(config, Detail::default())?.into_iter();
            *latest = Some((
                config.clone(),
                edges.map(|(step, next)| (step.action.unwrap_or(Term::Atom(sym::SENSE_ACT)), next)).collect(),
            ));
        }
        Ok(latest.iter().flat_map(|(_, moves)| moves.clone()).collect())
    }
}

impl Theory for Runs {
    type State = Config;

    fn initial(&self) -> Result<Vec<Config>> {
        self.stepper().initial()
    }

    fn knows(&self, fluent: &Term, config: &Config) -> Result<Vec<Term>> {
        match fluent.name() {
            Some("$succeeded") => {
                let has_succeeded =
                    self.moves(config)?.is_empty() && self.stepper().outcome(config)? == Outcome::Success;
                Ok(Vec::from_iter(has_succeeded.then(|| fluent.clone())))
            }
            Some("$next") => {
                let actions: indexmap::IndexSet<_> =
                    self.moves(config)?.into_iter().map(|(action, _)| action).collect();
                Ok(actions.into_iter().map(|action| Term::compound("$next", [action])).collect())
            }
            _ => self.stepper().instances(config, fluent),
        }
    }

    fn poss(&self, action: &Term, config: &Config) -> Result<Moves> {
        Ok(self.moves(config)?.into_iter().filter(|(done, _)| action.unifies_with(done)).collect())
    }
}
