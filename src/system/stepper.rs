//! A system of Jason agents as one graph of configurations.

use std::sync::Arc;

use super::agents::{Agent, Population, System};
use super::moves::Move;
use super::phase::Part;
use super::society::{Member, Society};
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::engine::jason::cycle::{Circumstance, Reasoner};
use crate::engine::jason::port::{Alarm, Message};
use crate::engine::{
    Attitude, Chooser, Config, Detail, Edges, Level, Purpose, Question, Setup, Step, Stepper, Turn, Views,
};
use crate::term::jason::{NONE, Trigger};
use crate::term::{Term, sym};
use crate::theory::world::Situation;

impl<R: Reasoner> System<R> {
    /// Hands out the events that come from outside. A goal goes to the agents that have plans for it, or else to the first.
    fn hand_out_events(&self, config: &mut Config) {
        let Population::<R::Circumstance> { society, agents } = config.mind.get_mut();
        let living: Vec<_> = society.living().map(|(address, _)| address).collect();
        for event in config.situation.events.drain(..).filter_map(|event| Trigger::from_term(&event)) {
            let event = Trigger::perceived(event.kind, event.literal);
            let has_plans = |address: &&usize| {
                event.kind.goal == sym::NONE || !agents[**address].mind.library.candidates(&event).is_empty()
            };
            let takers: Vec<_> = living.iter().filter(has_plans).collect();
            self.setup().coverage.tell_apart(&event.literal);
            self.setup().coverage.tell_apart_where(|_| takers.is_empty());
            for address in if takers.is_empty() { living.iter().take(1).collect() } else { takers } {
                society.alert(*address, Alarm::Event(event.clone()));
            }
        }
    }

    fn rule_of(&self, config: &Config) -> Option<bool> {
        self.population(config).society.is_in_turn
    }

    fn take_in_world(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<Edges> {
        config.turn = Turn::Agent;
        if !config.situation.events.is_empty() {
            self.hand_out_events(config);
        }
        self.notice_world(config);
        let mut edges = self.perceived_at_once(config, detail)?;
        edges.iter_mut().for_each(|(own, _)| *own = step.clone().followed_by(std::mem::take(own)));
        if !edges.is_empty() {
            (*step, *config) = edges.remove(0);
        }
        Ok(edges)
    }

    /// Nothing can come before the first percepts of an agent that is alone in a still world.
    fn must_perceive_first(&self, config: &Config) -> Result<bool> {
        let population = self.population(config);
        Ok(matches!(&population.agents[..], [only] if only.mind.seen.is_none())
            && population.is_behind(0, &config.situation)
            && !self.setup().world.is_free()
            && self.setup().world.exogenous(&config.situation)?.is_empty())
    }

    /// The states after the agents have perceived, where that is no move of its own.
    fn perceived_at_once(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let (population, setup, mut edges) = (self.population(config), &self.runtime.setup, Edges::new());
        let behind = || (0..population.agents.len()).filter(|&me| population.is_behind(me, &config.situation));
        match () {
            _ if config.situation.state.is_none() || behind().next().is_none() => {}
            // In the first release every agent perceived each state.
            _ if setup.purpose.is_first_format() => self.each_outcome(config, detail, &mut edges, |scene| {
                behind().try_for_each(|me| scene.look(me)).map(|()| true)
            })?,
            _ if setup.purpose == Purpose::Search && self.must_perceive_first(config)? => {
                let perceive = Move::Cycle(0, Part::Perceive);
                self.each_outcome(config, Detail::default(), &mut edges, |scene| self.try_move(scene, perceive))?;
            }
            _ => {}
        }
        edges.iter_mut().for_each(|(_, config)| config.turn = Turn::Agent);
        Ok(edges)
    }
}

impl<R: Reasoner> Stepper for System<R> {
    fn setup(&self) -> &Setup {
        &self.runtime.setup
    }

    fn start(&self) -> Result<Opaque> {
        let has_clock = self.setup().purpose == Purpose::FirstFormat { has_clock: true };
        let mut society = Society::default();
        society.passed = has_clock.then_some(0);
        // The first agent takes the place of the blank one that makes them all.
        let mind = Opaque::new(Population::<R::Circumstance> { society, agents: vec![Agent::blank()] });
        let situation = Situation { facts: Default::default(), state: None, events: Vec::new() };
        let mut starts = Edges::new();
        self.each_outcome(&Config { mind, situation, turn: Turn::World }, Detail::default(), &mut starts, |scene| {
            scene.with_actor(0, false, |_, actor| {
                let mut agents =
                    self.runtime.roles.iter().flat_map(|role| role.names.iter().map(move |name| (*name, &role.unit)));
                agents.try_for_each(|(name, unit)| {
                    actor.runtime.setup.world.budget.check()?;
                    actor.give_birth(name, unit)
                })
            })??;
            scene.population.agents.truncate(scene.population.society.members.len());
            Ok(true)
        })?;
        if starts.len() > 1 {
            self.setup().sample("every way in which chance makes the initial beliefs and goals");
        }
        let first = starts.into_iter().next().map(|(_, config)| config.mind);
        first.ok_or_else(|| Error::Internal("the agents have no state to start in".into()))
    }

    fn begin(&self, situation: Situation) -> Result<Config> {
        let mut config = Config { mind: self.start()?, situation, turn: Turn::World };
        self.start_cycles(&mut config);
        Ok(config)
    }

    fn settle(&self, config: &mut Config, step: &mut Step, detail: Detail) -> Result<Edges> {
        let mut edges = Edges::new();
        if let Some(in_turn) = self.in_turn.as_ref().filter(|_| self.rule_of(config).is_none()) {
            let (mut step, mut other) = (step.clone(), config.clone());
            for (config, is_in_turn) in [(&mut *config, false), (&mut other, true)] {
                config.mind.get_mut::<Population<R::Circumstance>>().society.is_in_turn = Some(is_in_turn);
            }
            in_turn.start_cycles(&mut other);
            edges = self.settle(&mut other, &mut step, detail)?;
            edges.push((step, other));
        }
        edges.splice(..0, self.by_rule(self.rule_of(config), |system| system.take_in_world(config, step, detail))?);
        Ok(edges)
    }

    fn notice_world(&self, config: &mut Config) {
        if config.situation.state.is_some() && self.population(config).can_widen_phases(&config.situation) {
            config.mind.get_mut::<Population<R::Circumstance>>().widen_phases(&config.situation);
        }
    }

    fn deliver(&self, config: &mut Config, arrival: &Term) -> Result<bool> {
        if self.has_stopped(config) {
            return Ok(false);
        }
        let [Term::Atom(receiver), Term::Atom(force), content] = arrival.args() else {
            config.situation.events.push(arrival.clone());
            self.hand_out_events(config);
            return Ok(true);
        };
        self.setup().coverage.tell_apart(arrival);
        let Some(address) = self.population(config).society.address(*receiver) else { return Ok(false) };
        let message = Message { sender: sym::WORLD, force: *force, content: content.clone(), id: NONE, reply_to: NONE };
        config.mind.get_mut::<Population<R::Circumstance>>().society.deliver(address, message);
        Ok(true)
    }

    fn backlog(&self, config: &Config) -> Result<usize> {
        let Population { society, agents } = self.population(config);
        let of_agent = |(member, agent): (&Member, &Arc<Agent<R::Circumstance>>)| {
            let events = member.alarms.iter().filter(|alarm| matches!(alarm, Alarm::Event(_) | Alarm::Appointment(_)));
            agent.circumstance.ids().len() + member.mail.len() + events.count()
        };
        Ok(society.members.iter().zip(agents).map(of_agent).max().unwrap_or(0) + config.situation.events.len())
    }

    fn reacts(&self, config: &Config) -> bool {
        let watches = |agent: &Arc<Agent<R::Circumstance>>| self.runtime.watched(&agent.mind).next().is_some();
        self.reasoner.is_variant() || self.population(config).agents.iter().any(watches)
    }

    fn only_perceives(&self, config: &Config) -> bool {
        let population = self.population(config);
        population.society.is_stopped || !(0..population.agents.len()).any(|me| population.is_busy(me))
    }

    fn is_spent(&self, config: &Config) -> Result<bool> {
        let (Population { society, agents }, situation) = (self.population(config), &config.situation);
        let is_through = |(me, _): (usize, _)| {
            let seen = agents[me].mind.seen.as_ref().zip(situation.state.as_ref());
            self.population(config).standing(me).work(!society.members[me].mail.is_empty(), false).is_none()
                && agents[me].circumstance.ids().is_empty()
                && seen.is_some_and(|(seen, now)| self.setup().world.differ_only_freely(seen, now))
        };
        Ok(society.is_stopped || situation.events.is_empty() && society.is_still() && society.living().all(is_through))
    }

    fn views(&self, config: &Config) -> Views {
        let seen = self.population(config).agents.iter().map(|agent| (Some(agent.mind.name), agent.mind.seen.clone()));
        [(None, config.situation.state.clone())].into_iter().chain(seen).collect()
    }

    fn set_views(&self, config: &mut Config, views: Views) {
        let mut views = views.into_iter().map(|(_, view)| view);
        config.situation.state = views.next().flatten();
        for (agent, seen) in config.mind.get_mut::<Population<R::Circumstance>>().agents.iter_mut().zip(views) {
            if agent.mind.seen != seen {
                Arc::make_mut(agent).mind.seen = seen;
            }
        }
    }

    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges> {
        self.by_rule(self.rule_of(config), |system| system.every_move(config, detail))
    }

    fn make_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        self.by_rule(self.rule_of(config), |system| system.next_move(config, chooser, detail))
    }

    fn passes_over(&self, config: &Config) -> Result<bool> {
        Ok(config.turn == Turn::Agent && self.must_perceive_first(config)?)
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        let population = self.population(config);
        let Population { society, agents } = population;
        let is_done =
            |me: usize| population.work(me, &config.situation).is_none() && agents[me].circumstance.ids().is_empty();
        Ok(society.is_stopped || society.is_still() && (0..agents.len()).all(is_done))
    }

    fn has_failed(&self, config: &Config) -> Result<bool> {
        Ok(self.population(config).society.has_failed)
    }

    fn has_onlookers(&self, config: &Config) -> bool {
        let society = &self.population(config).society;
        !society.is_stopped && society.living().next().is_some()
    }

    fn has_stopped(&self, config: &Config) -> bool {
        self.population(config).society.is_stopped
    }

    fn has_timers(&self, config: &Config) -> bool {
        let society = &self.population(config).society;
        !society.timers.is_empty() && !society.is_stopped
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        self.sure_answer(config, |inquiry| self.answer(config, Question::Pursues(attitude, goal), None, inquiry))
    }

    fn knows(&self, config: &Config, formula: &Term) -> Result<bool> {
        self.sure_answer(config, |inquiry| self.answer(config, Question::Knows(formula), None, inquiry))
    }

    fn instances(&self, config: &Config, formula: &Term) -> Result<Vec<Term>> {
        self.sure_answer(config, |inquiry| self.believed_instances(config, formula, inquiry))
    }

    fn holds(&self, config: &Config, formula: &Term) -> Result<Option<Vec<(bool, Situation)>>> {
        self.holds_in_world(config, formula)
    }

    fn cases(&self, config: &Config, questions: &mut dyn Iterator<Item = Question>) -> Result<Vec<Config>> {
        self.cases_for(config, questions)
    }

    fn informed(&self, mut config: Config) -> Config {
        for agent in &mut config.mind.get_mut::<Population<R::Circumstance>>().agents {
            Arc::make_mut(agent).mind.seen.clone_from(&config.situation.state);
        }
        config
    }

    fn receive(&self, config: &mut Config, event: &Term) -> Result<()> {
        self.hand_in(config, event)
    }

    fn perform(&self, config: &Config, action: &Term) -> Result<Edges> {
        self.act_at_once(config, action)
    }

    fn known(&self, config: &Config) -> Result<Vec<Term>> {
        self.sure_answer(config, |_| self.all_known(config))
    }

    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>> {
        let mut agenda = Vec::new();
        self.inquire(config, |_| {
            agenda = self.all_intentions(config);
            Ok(())
        })?;
        Ok(agenda)
    }
}
