//! A system of Jason agents as a theory, so that a query can speak of its states: `knows` asks the agents, and `do` has
//! one of them act outside its cycle.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::{Config, Stepper, Turn};
use crate::syntax::asl::Program;
use crate::term::{Symbol, Term, sym};
use crate::theory::world::{Situation, Transitions, World};
use crate::theory::{Theory, erase};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Standpoint {
    pub config: Config,
    /// True if no run has led here, so that the agents are asked as if they had perceived all.
    is_informed: bool,
}

impl Standpoint {
    /// The world whose states are those of this system.
    pub fn world(system: Arc<dyn Stepper>) -> Result<World> {
        let budget = system.world().budget.clone();
        let mut world = World::new(&Program::default(), Some(erase(Agents(system))), false)?;
        world.budget = budget;
        Ok(world)
    }

    /// The situation of that world in which a run has come to `config`.
    pub fn reached(config: Config) -> Situation {
        let state = Some(Opaque::new(Self { config, is_informed: false }));
        Situation { facts: Default::default(), state, events: Vec::new() }
    }

    pub fn of(situation: &Situation) -> &Self {
        situation.state.as_ref().expect("the world of a system has a theory").get()
    }

    fn within(&self, situation: Situation) -> Self {
        Self { config: Config { situation, ..self.config.clone() }, ..*self }
    }
}

struct Agents(Arc<dyn Stepper>);

impl Agents {
    fn asked(&self, Standpoint { config, is_informed }: &Standpoint) -> Config {
        if *is_informed { self.0.informed(config.clone()) } else { config.clone() }
    }

    /// The ways in which some agent can act.
    fn by_anyone(
        &self,
        state: &Standpoint,
        ways: impl Fn(Option<Symbol>) -> Result<Transitions>,
    ) -> Result<Transitions> {
        let names = self.0.views(&state.config).into_iter().filter_map(|(name, _)| name.filter(|it| *it != sym::NONE));
        let mut found = IndexSet::new();
        for name in names.take(if self.0.world().minds_names() { usize::MAX } else { 1 }) {
            found.extend(ways(Some(name))?);
        }
        Ok(found.into_iter().collect())
    }

    fn after(&self, ways: Transitions, before: &Standpoint) -> Result<Vec<(Term, Standpoint)>> {
        let mut found = Vec::new();
        for way in ways {
            let mut config = before.within(self.0.world().after(&before.config.situation, &way)?).config;
            config.turn = Turn::World;
            self.0.notice_world(&mut config);
            found.push((way.action, Standpoint { config, is_informed: true }));
        }
        Ok(found)
    }
}

impl Theory for Agents {
    type State = Standpoint;

    fn initial(&self) -> Result<Vec<Standpoint>> {
        Ok(self.0.initial()?.into_iter().map(|config| Standpoint { config, is_informed: true }).collect())
    }

    fn knows(&self, fluent: &Term, state: &Standpoint) -> Result<Vec<Term>> {
        self.0.instances(&self.asked(state), fluent)
    }

    fn poss(&self, action: &Term, state: &Standpoint) -> Result<Vec<(Term, Standpoint)>> {
        let (world, situation) = (self.0.world(), &state.config.situation);
        if let Term::Var(_) = action {
            let mut found = Vec::new();
            for own in world.own_actions() {
                found.extend(self.poss(&own, state)?);
            }
            found
                .extend(self.after(self.by_anyone(state, |agent| world.possible_in_theory(agent, situation))?, state)?);
            return Ok(found);
        }
        if *action == Term::Atom(sym::SENSE_ACT) {
            return self.after(world.sensing(situation)?, state);
        }
        if !world.is_own_action(action.key()) {
            return self.after(self.by_anyone(state, |agent| world.transitions_for(agent, situation, action))?, state);
        }
        let done = self.0.perform(&self.asked(state), action)?.into_iter();
        Ok(done.filter_map(|(step, config)| Some((step.action?, Standpoint { config, is_informed: true }))).collect())
    }

    fn exogenous(&self, state: &Standpoint) -> Result<Vec<(Term, Standpoint)>> {
        self.after(self.0.world().exogenous(&state.config.situation)?, state)
    }

    fn holds(&self, formula: &Term, state: &Standpoint) -> Result<Option<Vec<(bool, Standpoint)>>> {
        if !self.0.world().reaches_theory(formula) {
            return Ok(None);
        }
        let answers = self.0.holds(&self.asked(state), formula)?;
        Ok(answers.map(|answers| answers.into_iter().map(|(truth, part)| (truth, state.within(part))).collect()))
    }

    fn may_hold(&self, fluent: &Term, state: &Standpoint) -> Result<Vec<Term>> {
        match self.0.world() {
            world if world.asks_theory(fluent) => world.may_hold(&state.config.situation, fluent),
            _ => self.knows(fluent, state),
        }
    }

    fn describe(&self, state: &Standpoint) -> Result<Vec<Term>> {
        self.0.known(&self.asked(state))
    }

    fn can_look_ahead(&self) -> bool {
        self.0.world().require_lookahead().is_ok()
    }
}
