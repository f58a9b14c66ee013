//! The one list of moves, for every language: the agents' moves, and between them the world's turn.
//!
//! The world's turn is a step of its own, so a sensing result that leaves the agent stuck is a state,
//! and a property sees the situation both before and after sensing. A turn in which nothing can
//! happen is folded into the move before it.

use crate::base::error::{Error, Result};
use crate::engine::{Attitude, Chooser, Config, Detail, Edges, Outcome, Select, Step, Stepper, Turn, posts};
use crate::term::{Term, sym};
use crate::theory::Before;
use crate::theory::world::{Situation, Transition, Transitions, World};

impl dyn Stepper + '_ {
    pub fn world(&self) -> &World {
        &self.setup().world
    }

    /// The configurations that a run may start in.
    pub fn initial(&self) -> Result<Vec<Config>> {
        let starts = self.world().initial()?.into_iter().map(|situation| self.starting_in(situation));
        Ok(starts.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The same for a run from this situation.
    pub fn starting_in(&self, mut situation: Situation) -> Result<Vec<Config>> {
        let mut edges = Edges::new();
        situation.facts.order_counts = self.setup().select != Select::Any;
        self.arrive(Step::default(), self.begin(situation)?, Detail::default(), &mut edges)?;
        Ok(edges.into_iter().map(|(_, config)| config).collect())
    }

    /// Every edge from `config`; none if a run ends here.
    ///
    /// If they depend on a free fluent that has no value yet, there are two silent edges that come nearer to one. What can
    /// move, and whether the run ends, may differ between those.
    pub fn successors(&self, config: &Config, detail: Detail) -> Result<Edges> {
        self.world().require_lookahead()?;
        match self.edges_from(config, detail) {
            Err(Error::Undecided(undecided)) => {
                Ok(self.split(config, &undecided)?.into_iter().map(|part| (sensing_step(), part)).collect())
            }
            edges => edges,
        }
    }

    fn edges_from(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let (world, mut edges) = (self.world(), Edges::new());
        if config.turn == Turn::Agent {
            for (step, next) in self.moves(config, detail)? {
                self.arrive(step, next, detail, &mut edges)?;
            }
            if !edges.is_empty() || self.is_finished(config)? {
                return Ok(edges);
            }
        }
        let exogenous = self.world_moves(config)?;
        for transition in exogenous.iter().flatten() {
            let mut next = config.clone();
            let step = self.happen(&mut next, transition)?;
            self.arrive(step, next, detail, &mut edges)?;
        }
        let changed = if exogenous.is_some() { self.changed(config)? } else { Vec::new() };
        for arrival in (0..world.arrivals().len()).filter(|_| exogenous.is_some()) {
            let mut next = config.clone();
            edges.extend(self.bring(&mut next, arrival, detail)?.map(|step| (step, next)));
        }
        edges.extend(changed.iter().map(|next| (change_step(true), next.clone())));
        if config.turn == Turn::Agent {
            // The agent waits for the world, which need never oblige.
            edges.extend((!edges.is_empty()).then(|| (sensing_step(), config.clone())));
            return Ok(edges);
        }
        // A change may leave each value as it is. So the values are kept only where something can tell that from a
        // change: agents that have nothing new to perceive can come to rest.
        let keeps_values = changed.is_empty() || self.only_perceives(config);
        if keeps_values {
            self.sense(sensing_step(), config, detail, &mut edges)?;
        }
        for next in changed {
            self.each_case(next, |next, _| {
                let mut sensed = Edges::new();
                self.sense(change_step(keeps_values), next, detail, &mut sensed).map(|()| edges.append(&mut sensed))
            })?;
        }
        Ok(edges)
    }

    /// The exogenous actions that are possible; `None` if the world can do nothing at all by itself, or must wait.
    #[inline]
    fn world_moves(&self, config: &Config) -> Result<Option<Transitions>> {
        let exogenous = self.world().exogenous(&config.situation)?;
        if exogenous.is_empty() && !self.world().is_free() || self.is_held_back(config)? {
            return Ok(None);
        }
        self.setup().coverage.note_worlds_turn();
        Ok(Some(exogenous))
    }

    /// Ends the world's turn.
    fn sense(&self, step: Step, config: &Config, detail: Detail, edges: &mut Edges) -> Result<()> {
        let first = edges.len();
        for situation in self.sensed(&config.situation)? {
            self.take_in(step.clone(), Config { situation, ..config.clone() }, detail, edges)?;
        }
        // A free world need not stop with an agent that has just dropped its last intention.
        for at in (first..edges.len()).filter(|_| self.world().is_free() && !self.only_perceives(config)) {
            let (step, settled) = edges[at].clone();
            edges.extend(self.is_spent(&settled)?.then_some((step, Config { turn: Turn::World, ..settled })));
        }
        Ok(())
    }

    /// Follows one edge in place; `None` if the run ends here.
    pub fn advance(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        let world = self.world();
        if config.turn == Turn::Agent
            && let Some(mut step) = self.make_move(config, chooser, detail)?
        {
            if config.turn == Turn::World && world.is_inert() {
                self.settle(config, &mut step, detail)?;
            }
            return Ok(Some(step));
        }
        let (exogenous, waiting) = (self.world_moves(config)?, config.turn == Turn::Agent);
        let mut is_woken = || self.may_wake(config) && chooser.index(self.setup().persistence) > 0;
        if waiting && (exogenous.is_none() || self.is_finished(config)? && !is_woken()) {
            return Ok(None);
        }
        // An agent that can go on does so three times in four.
        if let Some(exogenous) = exogenous.filter(|_| waiting || chooser.index(4) == 0) {
            let arrivals = world.arrivals().len();
            let chosen = chooser.index(exogenous.len() + arrivals + usize::from(world.has_free_fluents()));
            return match chosen.checked_sub(exogenous.len()) {
                None => self.happen(config, &exogenous[chosen]).map(Some),
                Some(arrival) if arrival < arrivals => {
                    Ok(self.bring(config, arrival, detail)?.or(Some(sensing_step())))
                }
                Some(_) => {
                    world.change(&mut config.situation, &mut chooser.0)?;
                    config.turn = Turn::World;
                    self.notice_world(config);
                    Ok(Some(change_step(true)))
                }
            };
        }
        if self.senses()
            && let Some(transition) = chooser.transition(world, world.sensing(&config.situation)?)
        {
            world.apply(&mut config.situation, &transition)?;
        }
        let mut step = sensing_step();
        self.settle(config, &mut step, detail)?;
        Ok(Some(step))
    }

    /// Like [`Self::advance`], in a world that may be live: it is really sensed, and an idle agent waits for it.
    /// The step's action is done only by [`World::commit`], so the caller may still refuse it.
    pub fn advance_live(
        &self,
        config: &mut Config,
        chooser: &mut Chooser,
        detail: Detail,
    ) -> Result<Option<(Step, Before)>> {
        let world = self.world();
        loop {
            if config.turn == Turn::World {
                world.commit(
                    None,
                    &Term::Atom(sym::SENSE_ACT),
                    Before::of(&config.situation),
                    &mut config.situation,
                )?;
            }
            let before = Before::of(&config.situation);
            match self.advance(config, chooser, detail)? {
                None if world.wait()? => config.turn = Turn::World,
                step => return Ok(step.map(|step| (step, before))),
            }
        }
    }

    /// How a run that ends in `config` has ended.
    pub fn outcome(&self, config: &Config) -> Result<Outcome> {
        Ok(match (self.is_finished(config)?, self.has_failed(config)?) {
            (false, _) => Outcome::Stuck,
            (true, true) => Outcome::Failed,
            (true, false) => Outcome::Success,
        })
    }

    /// `desires(G)` or `intends(G)`. A goal that is still on its way to the agent is pending too.
    pub fn has_attitude(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        let on_its_way =
            attitude == Attitude::Desires && config.situation.events.iter().any(|event| posts(event, goal));
        Ok(on_its_way || self.pursues(config, attitude, goal)?)
    }

    fn happen(&self, config: &mut Config, transition: &Transition) -> Result<Step> {
        self.world().apply(&mut config.situation, transition)?;
        config.turn = Turn::World;
        self.notice_world(config);
        Ok(Step { action: Some(transition.action.clone()), takes_time: true, ..sensing_step() })
    }

    pub fn sensed(&self, situation: &Situation) -> Result<Vec<Situation>> {
        if !self.senses() {
            return Ok(vec![situation.clone()]);
        }
        self.world().sensing(situation)?.iter().map(|transition| self.world().after(situation, transition)).collect()
    }

    /// True if nothing can happen in the world's turn.
    pub fn is_quiet(&self, situation: &Situation) -> Result<bool> {
        let world = self.world();
        if world.is_inert() {
            return Ok(true);
        }
        Ok(!world.is_free() && world.exogenous(situation)?.is_empty() && self.sensed(situation)? == [situation.clone()])
    }

    fn arrive(&self, step: Step, config: Config, detail: Detail, edges: &mut Edges) -> Result<()> {
        if config.turn == Turn::World && self.is_quiet(&config.situation)? {
            return self.take_in(step, config, detail, edges);
        }
        edges.push((step, config));
        Ok(())
    }

    fn take_in(&self, mut step: Step, mut config: Config, detail: Detail, edges: &mut Edges) -> Result<()> {
        let others = self.settle(&mut config, &mut step, detail)?;
        edges.push((step, config));
        edges.extend(others);
        Ok(())
    }
}

fn sensing_step() -> Step {
    Step { by_world: true, ..Step::default() }
}

fn change_step(takes_time: bool) -> Step {
    Step { changes_world: true, takes_time, ..sensing_step() }
}
