//! A run in which a person picks each step, and may go back.

use crate::base::error::Result;
use crate::engine::{Chooser, Config, Detail, Step, Stepper, Turn};
use crate::search::moment::{Moment, Snapshot};
use crate::term::{Bindings, Term, sym};

const DETAIL: Detail = Detail { notes: true, movers: false, messages: false };

pub(crate) struct Walk {
    pub stepper: Box<dyn Stepper>,
    pub config: Config,
    /// How many states a run may start in.
    pub starts: usize,
    /// Each earlier configuration, with the action that was done from it.
    past: Vec<(Config, Option<Term>)>,
    chooser: Chooser,
}

impl Walk {
    pub fn new(stepper: Box<dyn Stepper>, seed: u64) -> Result<Self> {
        // To step back is to look ahead from an earlier state.
        stepper.world().require_lookahead()?;
        let mut initial = stepper.initial()?;
        let chooser = Chooser(fastrand::Rng::with_seed(seed));
        Ok(Self { starts: initial.len(), config: initial.swap_remove(0), stepper, past: Vec::new(), chooser })
    }

    /// Goes back to the start with this position; false if there is none.
    pub fn restart(&mut self, start: usize) -> Result<bool> {
        let Some(config) = self.stepper.initial()?.into_iter().nth(start) else { return Ok(false) };
        (self.config, self.past) = (config, Vec::new());
        Ok(true)
    }

    /// How many steps have been taken.
    pub fn depth(&self) -> usize {
        self.past.len()
    }

    pub fn actions(&self) -> impl Iterator<Item = &Term> {
        self.past.iter().filter_map(|(_, action)| action.as_ref())
    }

    /// Every step that is possible now, with where it leads.
    pub fn choices(&self) -> Result<Vec<(Moment, Config)>> {
        let before = Snapshot::of(&*self.stepper, &self.config)?;
        let tell =
            |(step, next): (Step, Config)| Ok((Moment::new(step, &before, Snapshot::of(&*self.stepper, &next)?), next));
        self.stepper.successors(&self.config, DETAIL)?.into_iter().map(tell).collect()
    }

    pub fn take(&mut self, moment: &Moment, next: Config) {
        self.past.push((std::mem::replace(&mut self.config, next), moment.action.clone()));
    }

    /// Takes a step as `run` would; `None` if the run ends here.
    pub fn advance(&mut self) -> Result<Option<Moment>> {
        self.stepper.world().budget.check()?;
        let mut next = self.config.clone();
        let step = self.stepper.advance(&mut next, &mut self.chooser, DETAIL)?;
        let moment = step.map(|step| self.arrive(step, next)).transpose()?;
        // As in the list of choices, sensing that can tell nothing is no step of its own.
        if moment.is_some()
            && self.config.turn == Turn::World
            && let Ok([(sensing, next)]) = <[_; 1]>::try_from(self.choices()?)
            && sensing.is_idle()
        {
            self.config = next;
        }
        Ok(moment)
    }

    /// Takes back up to `count` steps, and says how many.
    pub fn back(&mut self, count: usize) -> usize {
        let count = count.min(self.depth());
        if let Some((config, _)) = self.past.drain(self.past.len() - count..).next() {
            self.config = config;
        }
        count
    }

    /// Delivers an external event, as a step of its own; to the one agent that is named, if any is.
    pub fn post(&mut self, agent: Option<Term>, event: &Term) -> Result<Moment> {
        if self.stepper.world().is_theory_fluent(&event.args()[0]) {
            let message = format!("`{}` belongs to the theory, so only its actions change it", event.args()[0].key());
            return Err(crate::Diagnostic::error(message).into());
        }
        let mut next = self.config.clone();
        self.stepper.receive(&mut next, &addressed(agent, event.clone()))?;
        let mut step = Step { by_world: true, ..Step::default() };
        // In the world's turn, sensing is still to come, and delivers it.
        if next.turn == Turn::Agent {
            self.stepper.settle(&mut next, &mut step, DETAIL)?;
        }
        self.arrive(step, next)
    }

    /// For each answer to a formula now, the values of its variables.
    pub fn answers(&self, agent: Option<Term>, formula: &Term) -> Result<Vec<Vec<Term>>> {
        let asked = addressed(agent, formula.clone());
        let values = |instance: &Term| {
            let mut bindings = Bindings::for_term(&asked);
            let instance = bindings.import(instance);
            bindings.unify(&asked, &instance);
            (0..asked.var_bound()).map(|var| bindings.resolve(&Term::Var(var))).collect()
        };
        Ok(self.stepper.instances(&self.config, &asked)?.iter().map(values).collect())
    }

    fn arrive(&mut self, step: Step, next: Config) -> Result<Moment> {
        let before = Snapshot::of(&*self.stepper, &self.config)?;
        let moment = Moment::new(step, &before, Snapshot::of(&*self.stepper, &next)?);
        self.take(&moment, next);
        Ok(moment)
    }
}

fn addressed(agent: Option<Term>, subject: Term) -> Term {
    agent.into_iter().fold(subject, |subject, agent| Term::compound(sym::COLON, [agent, subject]))
}
