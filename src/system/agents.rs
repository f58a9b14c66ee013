//! A system of Jason agents, and its state.

use std::sync::Arc;
use std::time::Instant;

use super::phase::{Phase, Rest, Standing, Work};
use super::society::Society;
use crate::base::error::Result;
use crate::compile::jason::project::Project;
use crate::engine::jason::cycle::{Circumstance, Reasoner};
use crate::engine::jason::mind::Mind;
use crate::engine::jason::port::Address;
use crate::engine::jason::runtime::{Runtime, Settings};
use crate::engine::{Assumption, Config, Purpose, Select, Setup};
use crate::term::Term;
use crate::term::jason::unknown::Terms;
use crate::theory::world::Situation;

pub(crate) struct System<R> {
    pub(super) runtime: Runtime,
    pub(super) reasoner: R,
    /// When the clock of a run read 0.
    pub(super) started: Instant,
    /// The system under Jason's selection rule, where a search must add its runs. They are what `run` shows.
    pub(super) in_turn: Option<Box<Self>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Agent<C> {
    /// First, since it changes at each step, and so ends a comparison soonest.
    pub circumstance: C,
    pub mind: Mind,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Population<C> {
    pub society: Society,
    /// By address; a dead agent's is blank.
    pub agents: Vec<Arc<Agent<C>>>,
}

impl<R: Reasoner> System<R> {
    pub fn new(reasoner: R, project: &Project, settings: &Settings, setup: Setup) -> Result<Self> {
        let in_turn = reasoner.in_turn().filter(|_| setup.purpose == Purpose::Search).map(|reasoner| {
            let setup = Setup { select: Select::Jason, coverage: Arc::default(), ..setup.clone() };
            Self::new(reasoner, project, settings, setup).map(Box::new)
        });
        let (in_turn, runtime) = (in_turn.transpose()?, Runtime::new(project, settings, setup)?);
        Ok(Self { runtime, reasoner, started: Instant::now(), in_turn })
    }

    /// Does work on the system whose selection rule a state follows.
    pub(super) fn by_rule<T>(&self, is_in_turn: Option<bool>, work: impl FnOnce(&Self) -> T) -> T {
        let Some(in_turn) = self.in_turn.as_ref().filter(|_| is_in_turn == Some(true)) else { return work(self) };
        let result = work(in_turn);
        self.runtime.setup.coverage.absorb_but(&in_turn.runtime.setup.coverage, &[Assumption::InstantActions]);
        result
    }

    pub(super) fn population<'c>(&self, config: &'c Config) -> &'c Population<R::Circumstance> {
        config.mind.get()
    }
}

impl<C: Circumstance> Agent<C> {
    pub fn new(mind: Mind) -> Arc<Self> {
        Arc::new(Self { circumstance: C::default(), mind })
    }

    /// Calls `visit` on the terms of its plans that were made at run time.
    pub fn each_plan_term(&self, runtime: &Runtime, visit: &mut dyn FnMut(&Term)) {
        if runtime.has_made_plans() {
            self.circumstance.each_plan(&mut |plan| runtime.each_term_of(plan, visit));
            self.mind.library.iter().for_each(|plan| runtime.each_term_of(plan, visit));
        }
    }

    /// What stands in the place of an agent that is not there.
    pub fn blank() -> Arc<Self> {
        Self::new(Mind::blank())
    }
}

impl<C: Circumstance> Population<C> {
    /// True if a cycle would do something besides perceiving.
    #[inline]
    pub fn is_busy(&self, agent: Address) -> bool {
        let member = &self.society.members[agent];
        self.agents[agent].circumstance.can_move()
            || !member.mail.is_empty()
            || !member.alarms.is_empty()
            || self.society.has_timeouts(agent)
    }

    /// True if the world is not as the agent last perceived it.
    #[inline]
    pub fn is_behind(&self, agent: Address, situation: &Situation) -> bool {
        situation.state.is_some()
            && self.agents[agent].mind.seen != situation.state
            && self.society.members[agent].name.is_some()
    }

    #[inline]
    pub fn is_waking(&self, agent: Address) -> bool {
        self.society.members[agent].rest == Rest::Asleep && self.is_busy(agent)
    }

    pub fn standing(&self, agent: Address) -> Standing {
        let (member, circumstance) = (&self.society.members[agent], &self.agents[agent].circumstance);
        Standing {
            has_alarms: !member.alarms.is_empty(),
            has_timeouts: self.society.has_timeouts(agent),
            can_deliberate: circumstance.can_deliberate(),
            can_act: circumstance.can_act(),
            rest: member.rest,
        }
    }

    pub fn work(&self, agent: Address, situation: &Situation) -> Work {
        self.standing(agent).work(!self.society.members[agent].mail.is_empty(), self.is_behind(agent, situation))
    }

    pub fn can_widen_phases(&self, situation: &Situation) -> bool {
        let mut members = self.society.members.iter().enumerate();
        self.society.rota.is_none() && members.any(|(me, member)| self.widened_phase(me, situation) != member.phase)
    }

    /// Lets each agent pass the parts of its cycle that have no work.
    pub fn widen_phases(&mut self, situation: &Situation) {
        for me in 0..self.agents.len() {
            self.society.members[me].phase = self.widened_phase(me, situation);
        }
    }

    fn widened_phase(&self, agent: Address, situation: &Situation) -> Phase {
        match self.society.members[agent].phase {
            Phase::Anywhere => Phase::Anywhere,
            phase => phase.widened(self.work(agent, situation)),
        }
    }

    /// True if, were actions slow, one of the agent's could be under way.
    pub fn may_be_acting(&self, agent: Address, runtime: &Runtime) -> bool {
        self.agents[agent].circumstance.others(false).iter().any(|task| task.may_be_acting(&runtime.loader.plans))
    }

    /// True if the slow action of one intention may take effect, though another has ended the cycle.
    pub fn may_land(&self, agent: Address, runtime: &Runtime) -> bool {
        self.agents[agent].circumstance.ids().len() > 1 && self.may_be_acting(agent, runtime)
    }

    pub fn each_term(&self, which: Terms, runtime: &Runtime, visit: &mut dyn FnMut(&Term)) {
        self.society.each_term(visit);
        for agent in &self.agents {
            agent.mind.each_term(which, visit);
            agent.circumstance.each_term(which, visit);
            agent.each_plan_term(runtime, visit);
        }
    }
}
