//! Which moves a search tries, and the states that they lead to.

use std::sync::Arc;

use super::agents::{Agent, Population, System};
use super::inquiry::{Inquiry, each_way};
use super::link::Chance;
use super::moves::{Move, Scene};
use super::phase::{Part, Phase, Rest};
use super::society::{Bell, Order, Timer};
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::jason::agenda::{Agenda, State, Task};
use crate::engine::jason::cycle::{Circumstance, Reasoner};
use crate::engine::jason::port::Address;
use crate::engine::{Assumption, Config, Detail, Edges, Select, Stepper, Turn};
use crate::term::Symbol;
use crate::term::jason::unknown::Terms;
use crate::theory::world::Situation;

/// The name of the rule by which a timer rings.
pub(crate) const RING: &str = "Ring";

/// What fairness lets move, besides intentions.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Mover {
    /// Under Jason's rule, an agent's whole cycle. Under the others, one of its parts that no intention takes.
    Cycle(Symbol, Option<Part>),
    Post(Address),
    Order(Order),
    Timer(Address, Bell),
}

/// What waits while an agent is sending, or else until it has perceived.
pub(super) fn held_up<C: Circumstance>(agent: &Agent<C>, is_sending: bool) -> impl Iterator<Item = Opaque> + use<C> {
    let name = agent.mind.name;
    let mail = is_sending.then(|| Opaque::new(Mover::Cycle(name, Some(Part::Mail))));
    agent.circumstance.ids().into_iter().map(move |id| Opaque::new((name, id))).chain(mail)
}

impl<R: Reasoner> System<R> {
    pub fn is_in_turn(&self) -> bool {
        self.runtime.setup.select == Select::Jason
    }

    /// True if an action may take effect some cycles after its intention has asked for it.
    fn has_slow_actions(&self) -> bool {
        !self.runtime.setup.assumes(Assumption::InstantActions)
    }

    /// The one list of moves.
    fn moves_of(&self, population: &Population<R::Circumstance>, situation: &Situation) -> Vec<Move> {
        let (society, setup, mut moves) = (&population.society, &self.runtime.setup, Vec::new());
        for (me, _) in society.living().filter(|(me, _)| !society.is_sending(*me)) {
            let (work, phase) = (population.work(me, situation), society.members[me].phase);
            let may_land = || population.may_land(me, &self.runtime) && !setup.relies_on(Assumption::InstantActions);
            moves.extend(phase.open_parts(work, may_land).map(|part| Move::Cycle(me, part)));
        }
        let is_senders_first = |&at: &usize| at == 0 || society.posts[at - 1].sender != society.posts[at].sender;
        moves.extend((0..society.posts.len()).filter(is_senders_first).map(Move::Deliver));
        moves.extend((0..society.orders.len()).map(Move::Obey));
        let mut ringing = society.timers.len();
        if setup.purpose.is_first_format() {
            ringing = ringing.min(1);
        } else if ringing > 0 && setup.assumes(Assumption::PatientTimers) {
            let soonest = society.timers.partition_point(|timer| timer.due == society.timers[0].due);
            ringing = if moves.is_empty() { soonest } else { 0 };
            if ringing < society.timers.len() {
                setup.coverage.rely_on(Assumption::PatientTimers);
            }
        }
        moves.extend((0..ringing).map(Move::Ring));
        moves
    }

    pub(super) fn every_move(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let (population, mut edges) = (self.population(config), Edges::new());
        if population.society.rota.is_some() {
            let mut config = config.clone();
            self.start_cycles(&mut config);
            return self.every_move(&config, detail);
        }
        if population.society.is_stopped {
            return Ok(edges);
        }
        for chosen in self.moves_of(population, &config.situation) {
            self.each_outcome(config, detail, &mut edges, |scene| self.try_move(scene, chosen))?;
        }
        if let Some((step, _)) = edges.first_mut().filter(|_| detail.movers) {
            step.held_up = match self.is_in_turn() {
                true => self.between_turns(population, &config.situation),
                false => self.held_up(population),
            };
        }
        Ok(edges)
    }

    /// Adds an edge for each way in which `work` can go, unless it gives false.
    pub(super) fn each_outcome(
        &self,
        config: &Config,
        detail: Detail,
        edges: &mut Edges,
        mut work: impl FnMut(&mut Scene<R>) -> Result<bool>,
    ) -> Result<()> {
        if !self.runtime.setup.world.has_free_fluents() {
            return self.each_way_of(config, detail, edges, work);
        }
        // No percept has a say in whether a part of a cycle can be taken, so each move splits for itself.
        let stepper: &dyn Stepper = self;
        stepper.each_case(config.clone(), |case, is_part| {
            let mut own = Edges::new();
            self.each_way_of(case, detail, &mut own, &mut work)?;
            for (step, _) in own.iter_mut().filter(|_| is_part && detail.notes) {
                step.notes().views = Some(stepper.views(case));
            }
            edges.append(&mut own);
            Ok(())
        })
    }

    fn each_way_of(
        &self,
        config: &Config,
        detail: Detail,
        edges: &mut Edges,
        mut work: impl FnMut(&mut Scene<R>) -> Result<bool>,
    ) -> Result<()> {
        self.inquire(config, |inquiry| {
            let (mut next, mut situation) = (self.population(config).clone(), config.situation.clone());
            let mut scene = Scene::new(self, (&mut next, &mut situation), Chance::Search(inquiry), detail);
            if work(&mut scene)? {
                let step = scene.step;
                self.tidy(&mut next);
                let mut unknowns = inquiry.unknowns.take();
                unknowns.keep_used(|visit| next.each_term(Terms::Open, &self.runtime, visit));
                next.society.unknowns = unknowns;
                next.widen_phases(&situation);
                edges.push((step, Config { mind: Opaque::new(next), situation, turn: Turn::World }));
            }
            Ok(())
        })
    }

    /// Calls `work` once for each way in which chance can answer it.
    pub(super) fn inquire(&self, config: &Config, work: impl FnMut(&Inquiry) -> Result<()>) -> Result<()> {
        let population = self.population(config);
        let each_term = |visit: &mut dyn FnMut(&_)| population.each_term(Terms::Open, &self.runtime, visit);
        each_way(&self.runtime.setup, (&population.society.unknowns, &each_term), work).map(drop)
    }

    /// Leaves out of a state what would only tell it from an equal one.
    pub(super) fn tidy(&self, population: &mut Population<R::Circumstance>) {
        for agent in population.agents.iter_mut().filter(|agent| !agent.mind.public_ids.is_empty()) {
            let ids = agent.circumstance.ids();
            if agent.mind.public_ids.iter().any(|(id, _)| !ids.contains(id)) {
                Arc::make_mut(agent).mind.public_ids.retain(|(id, _)| ids.contains(id));
            }
        }
        if !self.runtime.setup.purpose.is_first_format() {
            population.society.sort_timers();
        }
        // No selection rule has a say once the system has come to rest for good.
        let society = &population.society;
        if society.is_in_turn == Some(true)
            && self.runtime.setup.world.is_inert()
            && society.is_still()
            && !(0..population.agents.len())
                .any(|me| population.is_busy(me) || society.members[me].rest == Rest::Drowsy)
        {
            population.society.is_in_turn = Some(false);
        }
    }

    /// False if the move turns out to be none that the agent could make now.
    pub(super) fn try_move(&self, scene: &mut Scene<R>, chosen: Move) -> Result<bool> {
        if scene.detail.movers {
            scene.step.movers.extend(self.mover(scene.population, chosen).map(Opaque::new));
        }
        if scene.detail.notes {
            self.describe(scene, chosen);
        }
        match chosen {
            Move::Cycle(me, part) => {
                scene.step.actor = scene.population.society.members[me].name;
                scene.make(chosen)?;
                if !self.move_on(scene, me, part) {
                    return Ok(false);
                }
            }
            Move::Ring(timer) => self.ring(scene, timer)?,
            Move::Deliver(_) | Move::Obey(_) => scene.make(chosen)?,
        }
        if self.runtime.setup.purpose.is_first_format() {
            scene.catch_up()?;
        }
        Ok(true)
    }

    /// Lets the time pass until a timer rings. The other timers come nearer only if something can tell.
    fn ring(&self, scene: &mut Scene<R>, position: usize) -> Result<()> {
        let (society, setup) = (&mut scene.population.society, &self.runtime.setup);
        let (now, lapse) = (society.now, (society.timers[position].due - society.now).max(0));
        scene.step.takes_time = lapse > 0;
        if setup.assumes(Assumption::PatientTimers) || setup.assumes(Assumption::Seed) {
            society.timers.iter_mut().for_each(|timer| timer.due = now.max(timer.due - lapse));
            society.passed.iter_mut().for_each(|passed| *passed = passed.saturating_add(lapse));
        }
        scene.make(Move::Ring(position))?;
        // The first release rang all the timers of one instant in one step.
        while setup.purpose.is_first_format()
            && scene.population.society.timers.front().is_some_and(|next| next.due <= now)
        {
            scene.make(Move::Ring(0))?;
        }
        Ok(())
    }

    /// Gives an agent its phase after a part of its cycle; false if the phase before did not allow what it did.
    fn move_on(&self, scene: &mut Scene<R>, me: Address, part: Part) -> bool {
        self.vet_action(scene, me);
        let (population, setup) = (&mut *scene.population, &self.runtime.setup);
        let (before, agent) = (population.society.members[me].phase, &population.agents[me]);
        let work = || population.work(me, scene.situation);
        let is_slow = || self.has_slow_actions() && population.may_be_acting(me, &self.runtime);
        let has_acted = || agent.circumstance.others(false).iter().any(|task| matches!(task.state, State::Acted));
        let after = match part {
            _ if self.is_in_turn() => Phase::after(part),
            // With nothing to perceive, no part has a place.
            _ if scene.situation.state.is_none() && !agent.mind.library.has_sleep_plans => Phase::Anywhere,
            _ if setup.purpose.is_first_format() => Phase::Anywhere,
            Part::Mail | Part::Resume if before == Phase::Unperceived => before,
            Part::Perceive | Part::Mail | Part::Resume if work().has(Part::Deliberate) => Phase::Reasoning,
            Part::Act if !before.allows(part) && !has_acted() => return false,
            Part::Act if !before.allows(part) || !self.has_slow_actions() || !has_acted() => Phase::Unperceived,
            Part::Act if before == Phase::Acting && agent.circumstance.ids().len() == 1 => Phase::Unperceived,
            _ if is_slow() => Phase::Acting,
            Part::Deliberate if !work().has(Part::Act) => Phase::Unperceived,
            _ => Phase::Reasoning,
        };
        population.society.members[me].phase = after;
        true
    }

    pub(super) fn vet_action(&self, scene: &Scene<R>, me: Address) {
        if scene.step.action.is_some() && self.needs_instant_action(scene.population, me) {
            self.runtime.setup.coverage.rely_on(Assumption::InstantActions);
        }
    }

    /// True if something that the search leaves out could come between the start of an action and its end.
    fn needs_instant_action(&self, population: &Population<R::Circumstance>, me: Address) -> bool {
        let (agent, society) = (&population.agents[me], &population.society);
        let library = &agent.mind.library;
        let has_company = || {
            self.runtime.setup.world.theory.is_some()
                || society.members.len() > 1
                || agent.circumstance.ids().len() > 1
                || !(society.timers.is_empty() && society.timeouts.is_empty() && society.orders.is_empty())
                || !society.members[me].mail.is_empty()
        };
        library.has_sleep_plans || (library.has_races || !self.has_slow_actions()) && has_company()
    }

    fn mover(&self, population: &Population<R::Circumstance>, chosen: Move) -> Option<Mover> {
        let society = &population.society;
        Some(match chosen {
            Move::Cycle(me, _) if self.is_in_turn() => Mover::Cycle(population.agents[me].mind.name, None),
            Move::Cycle(_, Part::Deliberate | Part::Act) => return None,
            Move::Cycle(me, part) => Mover::Cycle(population.agents[me].mind.name, Some(part)),
            Move::Deliver(post) => Mover::Post(society.posts[post].sender),
            Move::Obey(order) => Mover::Order(society.orders[order].clone()),
            Move::Ring(timer) => Mover::Timer(society.timers[timer].agent, society.timers[timer].bell.clone()),
        })
    }

    /// What cannot move only because its agent is sending, or must perceive first. Fairness still owes it a move.
    fn held_up(&self, population: &Population<R::Circumstance>) -> Vec<Opaque> {
        let society = &population.society;
        let is_held =
            |&(me, _): &(Address, _)| society.is_sending(me) || society.members[me].phase == Phase::Unperceived;
        let of_agent = |(me, _): (Address, _)| held_up(&population.agents[me], society.is_sending(me));
        society.living().filter(is_held).flat_map(of_agent).collect()
    }

    /// What waits for its stage to come round. Jason's rule takes each in turn, but a variant may pass one over.
    fn between_turns(&self, population: &Population<R::Circumstance>, situation: &Situation) -> Vec<Opaque> {
        let (society, mut held) = (&population.society, Vec::new());
        for (me, name) in society.living().filter(|_| self.reasoner.is_variant()) {
            let (work, phase) = (population.work(me, situation), society.members[me].phase);
            let is_held = |task: &Task| {
                let part = if let State::Posted(_) = task.state { Part::Deliberate } else { Part::Act };
                work.has(part) && (society.is_sending(me) || !phase.allows(part))
            };
            let tasks = population.agents[me].circumstance.others(false).into_iter();
            held.extend(tasks.filter(is_held).map(|task| Opaque::new((name, task.id))));
        }
        held
    }

    /// Names a move that is no intention's, for a person.
    pub(super) fn describe(&self, scene: &mut Scene<R>, chosen: Move) {
        let society = &scene.population.society;
        let (rule, agent) = match chosen {
            Move::Cycle(_, Part::Deliberate | Part::Act) => return,
            Move::Cycle(me, Part::Perceive) => ("Perceive".into(), Some(me)),
            Move::Cycle(me, Part::Mail) => ("ProcMsg".into(), Some(me)),
            Move::Cycle(me, Part::Resume) => ("Resume".into(), Some(me)),
            Move::Deliver(_) => ("Deliver".into(), None),
            Move::Obey(order) => match society.orders[order] {
                Order::Kill { victim, .. } => ("Kill".into(), Some(victim)),
                Order::Stop { .. } => ("Stop".into(), None),
            },
            Move::Ring(timer) if self.runtime.setup.purpose.is_first_format() => {
                (format!("{} ms pass", (society.timers[timer].due - society.now).max(0) / 1000), None)
            }
            Move::Ring(timer) => match &society.timers[timer] {
                Timer { bell: Bell::Stop { .. }, .. } => (RING.into(), None),
                Timer { agent, .. } => (RING.into(), Some(*agent)),
            },
        };
        let notes = scene.step.notes.get_or_insert_default();
        notes.rules.push(rule);
        notes.intention = agent.and_then(|agent| society.members[agent].name).map(|name| name.to_string());
    }

    /// Puts every agent at the start of a cycle, as it is between the turns of a run. A search can go on from there.
    pub(super) fn start_cycles(&self, config: &mut Config) {
        let population: &mut Population<R::Circumstance> = config.mind.get_mut();
        population.society.rota = None;
        for member in &mut population.society.members {
            (member.has_turn, member.phase) = (false, Phase::at_start(self.is_in_turn()));
        }
        population.widen_phases(&config.situation);
    }
}
