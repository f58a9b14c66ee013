//! AgentSpeak(L) by its operational semantics. Thielscher's Theorem 4 says that this agrees with the prelude.

pub(crate) mod rules;
pub(crate) mod stack;
mod tasks;

use std::collections::VecDeque;

use super::stack::sort_by_hash;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::engine::tasks::Tasks;
use crate::engine::{Attitude, Chooser, Config, Detail, Edges, Level, Select, Setup, Step, Stepper, Turn, choose_move};
use crate::syntax::asl::Plan;
use crate::term::Term;
use crate::theory::logic::STOP;
use crate::theory::world::{Situation, Transition};
use rules::{Act, Rules, collect};
use stack::{Desire, Duty, Frame, Intention, Stack, TO_ACHIEVE, Task};

pub(crate) struct AgentSpeak(pub Rules);

/// Under `Select::Jason` both queues are in order of age. Otherwise they are multisets, and kept sorted.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Mind {
    pub desires: VecDeque<Desire>,
    pub intentions: VecDeque<Intention>,
    /// Figure 2's `select([], [])` has been resolved.
    pub ended: bool,
}

/// A whole cycle: the desire selected, by position, with its new intention; and the intention that acts.
#[derive(Default)]
struct Cycle {
    selected: Option<(usize, Intention)>,
    /// The new intention stands after the others.
    actor: usize,
    act: Act,
}

impl Mind {
    pub fn add(&mut self, task: Option<Task>) {
        match task {
            Some(Task::Desire(desire)) => self.desires.push_back(desire),
            Some(Task::Intention(intention)) => self.intentions.push_back(intention),
            None => {}
        }
    }

    fn is_empty(&self) -> bool {
        self.desires.is_empty() && self.intentions.is_empty()
    }

    fn sort(&mut self) {
        sort_by_hash(&mut self.desires);
        sort_by_hash(&mut self.intentions);
    }
}

impl AgentSpeak {
    pub fn new(plans: &[Plan], setup: Setup) -> Self {
        Self(Rules::new(plans, setup))
    }

    /// Events in order, the first applicable plan, intentions in turn. False if there is no cycle.
    /// A cycle is large, so it is filled in where it stands.
    fn cycle_in_turn(&self, mind: &Mind, situation: &Situation, cycle: &mut Cycle) -> Result<bool> {
        let Cycle { selected, actor, act } = cycle;
        let mut finds_act = |new: Option<&Intention>| -> Result<bool> {
            for (position, intention) in mind.intentions.iter().chain(new).enumerate() {
                let keep = &mut |found| {
                    (*actor, *act) = (position, found);
                    STOP
                };
                if self.0.acts(intention, situation, keep)?.is_break() {
                    return Ok(true);
                }
            }
            Ok(false)
        };
        for (position, desire) in mind.desires.iter().enumerate() {
            let keep = &mut |new| {
                *selected = Some((position, new));
                STOP
            };
            if self.0.options(desire, situation, keep)?.is_break() && finds_act(selected.as_ref().map(|(_, new)| new))?
            {
                return Ok(true);
            }
        }
        Ok(mind.desires.is_empty() && finds_act(None)?)
    }

    /// While a desire is pending, each cycle must select one; and some intention must then act.
    fn every_cycle(&self, mind: &Mind, situation: &Situation) -> Result<Vec<Cycle>> {
        let mut selections = if mind.desires.is_empty() { vec![None] } else { Vec::new() };
        for (position, desire) in mind.desires.iter().enumerate() {
            let options = collect(|found| self.0.options(desire, situation, found))?;
            selections.extend(options.into_iter().map(|new| Some((position, new))));
        }
        let mut cycles = Vec::new();
        for selected in selections {
            for (actor, intention) in mind.intentions.iter().chain(selected.as_ref().map(|(_, new)| new)).enumerate() {
                let acts = collect(|found| self.0.acts(intention, situation, found))?;
                cycles.extend(acts.into_iter().map(|act| Cycle { selected: selected.clone(), actor, act }));
            }
        }
        Ok(cycles)
    }

    fn label(&self, mind: &Mind, cycle: &Cycle, detail: Detail) -> Step {
        let done = cycle.act.outcomes.first();
        let mut step = done.map_or_else(Step::default, |outcome| Step::doing(&outcome.action, &self.0.setup.name));
        let new = cycle.selected.as_ref().map(|(_, new)| new);
        if detail.movers {
            step.movers
                .extend(cycle.selected.as_ref().map(|(position, _)| Opaque::new(mind.desires[*position].clone())));
            step.movers.extend(mind.intentions.get(cycle.actor).map(|intention| Opaque::new(intention.clone())));
        }
        if detail.notes {
            let notes = step.notes();
            if let Some(frame) = new.and_then(|new| new.top.as_ref()) {
                notes.rules.push("select".into());
                notes.places.push(self.0.plans[frame.plan as usize].scope.span.clone());
            }
            let actor = mind.intentions.get(cycle.actor).or(new);
            let top = actor.and_then(|actor| actor.top.as_ref());
            let rule = match actor.and_then(|actor| self.0.next_step(actor)).map(|step| step.named().0) {
                None if top.is_none() => "end of intention",
                None => "end of plan",
                Some("!") => "subgoal",
                Some("?") => "test",
                Some(_) => "action",
            };
            notes.rules.push(rule.into());
            notes.places.extend(top.map(|frame| self.0.place(frame)));
            notes.intention = top.map(|frame| self.0.level(frame).text);
        }
        step
    }

    /// Makes the cycle's change to the mind. Only the outcomes of its action are left in it.
    fn commit(&self, mind: &mut Mind, cycle: &mut Cycle) {
        if let Some((position, _)) = cycle.selected {
            mind.desires.remove(position);
        }
        if cycle.actor < mind.intentions.len() {
            mind.intentions.remove(cycle.actor);
            mind.intentions.extend(cycle.selected.take().map(|(_, new)| new));
        }
        mind.add(cycle.act.next.take());
    }

    /// The last move of an agent with nothing left to do.
    fn end(config: &mut Config) -> Option<Step> {
        let mind: &Mind = config.mind.get();
        (mind.is_empty() && !mind.ended).then(|| {
            config.mind.get_mut::<Mind>().ended = true;
            Step::default()
        })
    }

    /// Each task's duty and the frames below it, with the frame on top if it is an intention.
    fn stacks<'a>(&self, mind: &'a Mind) -> impl Iterator<Item = (&'a Duty, &'a Stack, Result<&'a Frame, &'a Desire>)> {
        let desires = mind.desires.iter().map(|desire| (&desire.duty, &desire.below, Err(desire)));
        desires.chain(
            mind.intentions
                .iter()
                .filter_map(|intention| intention.top.as_ref().map(|top| (&top.duty, &intention.below, Ok(top)))),
        )
    }
}

impl Stepper for AgentSpeak {
    fn setup(&self) -> &Setup {
        &self.0.setup
    }

    fn start(&self) -> Result<Opaque> {
        Ok(Opaque::new(Mind::default()))
    }

    fn settle(&self, config: &mut Config, _: &mut Step, _: Detail) -> Result<Edges> {
        config.turn = Turn::Agent;
        if !config.situation.events.is_empty() {
            let mind: &mut Mind = config.mind.get_mut();
            mind.desires.extend(config.situation.events.drain(..).map(|event| Desire::external(&event)));
            if self.0.setup.select != Select::Jason {
                mind.sort();
            }
        }
        Ok(Edges::new())
    }

    fn moves(&self, config: &Config, detail: Detail) -> Result<Edges> {
        let (mind, in_turn): (&Mind, _) = (config.mind.get(), self.0.setup.select == Select::Jason);
        if mind.is_empty() {
            let mut next = config.clone();
            return Ok(Self::end(&mut next).map(|step| (step, next)).into_iter().collect());
        }
        let mut cycles = if in_turn { vec![Cycle::default()] } else { self.every_cycle(mind, &config.situation)? };
        if in_turn && !self.cycle_in_turn(mind, &config.situation, &mut cycles[0])? {
            cycles.clear();
        }
        let mut edges = Edges::new();
        for cycle in &mut cycles {
            let (step, mut next) = (self.label(mind, cycle, detail), mind.clone());
            self.commit(&mut next, cycle);
            let outcomes = &cycle.act.outcomes;
            if !in_turn {
                next.sort();
            }
            let mind = Opaque::new(next);
            let after = |outcome: &Transition| self.0.setup.world.after(&config.situation, outcome);
            let unchanged = outcomes.is_empty().then(|| Ok(config.situation.clone()));
            for situation in outcomes.iter().map(after).chain(unchanged) {
                edges.push((step.clone(), Config { mind: mind.clone(), situation: situation?, turn: Turn::World }));
            }
        }
        Ok(edges)
    }

    fn make_move(&self, config: &mut Config, chooser: &mut Chooser, detail: Detail) -> Result<Option<Step>> {
        let setup = &self.0.setup;
        if setup.select != Select::Jason {
            return Ok(choose_move(setup, self.moves(config, detail)?, config, chooser));
        }
        let mind: &mut Mind = config.mind.get_mut();
        let cycle = &mut Cycle::default();
        if !self.cycle_in_turn(mind, &config.situation, cycle)? {
            return Ok(Self::end(config));
        }
        let step = self.label(mind, cycle, detail);
        self.commit(mind, cycle);
        if !cycle.act.outcomes.is_empty()
            && let Some(outcome) = chooser.transition(&setup.world, std::mem::take(&mut cycle.act.outcomes))
        {
            setup.world.apply(&mut config.situation, &outcome)?;
        }
        config.turn = Turn::World;
        Ok(Some(step))
    }

    fn is_finished(&self, config: &Config) -> Result<bool> {
        Ok(config.mind.get::<Mind>().is_empty())
    }

    fn pursues(&self, config: &Config, attitude: Attitude, goal: &Term) -> Result<bool> {
        let mind: &Mind = config.mind.get();
        let serves = |duty: &Duty| duty.serving.items().any(|served| served.unifies_with(goal));
        Ok(match attitude {
            Attitude::Desires => {
                mind.desires.iter().any(|desire| desire.signs == TO_ACHIEVE && desire.subject.unifies_with(goal))
            }
            Attitude::Intends => self.stacks(mind).any(|(duty, below, _)| {
                serves(duty) || self.0.frames_below(duty, below).any(|frame| serves(&frame.duty))
            }),
        })
    }

    fn tasks(&self) -> Option<&dyn Tasks> {
        self.0.setup.is_plain().then_some(self)
    }

    fn agenda(&self, config: &Config) -> Result<Vec<Vec<Level>>> {
        let levels = |(duty, below, top): (&Duty, &Stack, Result<&Frame, &Desire>)| {
            let top = top.map_or_else(|desire| Level::pending(&desire.event()), |frame| self.0.level(frame));
            Level::innermost(
                [top].into_iter().chain(self.0.frames_below(duty, below).map(|frame| self.0.level(&frame))),
            )
        };
        Ok(self.stacks(config.mind.get()).map(levels).collect())
    }
}
