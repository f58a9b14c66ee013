//! A search of every step that some run takes, which no property cuts short.

use super::automaton::Automaton;
use super::explore::{Explorer, Finding};
use super::strategy::Search;
use super::{Method, Prover};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::{Setup, Stepper};
use crate::model::expansion::{Model, Reduction};
use crate::model::formula::Formula;
use crate::model::vector::{Reductions, Tables, Vector, native_system};

/// The states between two looks at whether enough has been seen. It grows by half with each.
const FIRST_ROUND: usize = 100;

/// The states that a search of whole cycles gets before one of tasks takes over.
const PLAIN_STATES: usize = 300;

type IsEnough<'a> = &'a dyn Fn(&Setup) -> bool;

impl Prover<'_> {
    /// Takes every step, unless the engine's setup shows sooner that `is_enough`. Gives why some may have been missed.
    pub fn survey(&self, is_enough: IsEnough) -> Result<Option<Limit>> {
        self.stepper.world().require_lookahead()?;
        let never = Formula::FALSE.eventually();
        let automaton = Automaton::new(&never).ok_or_else(super::too_wide)?;
        let reduces = matches!(self.method, Method::Reduced);
        let (found, _) = self.with_search(&never, automaton, |search| search.survey(reduces, is_enough));
        match found {
            Err(Error::Limit(limit)) => Ok(Some(limit)),
            // A proof may have ended before it came here, and its verdict stands.
            Err(Error::Fault { diagnostic, .. }) => {
                Ok(Some(Limit::Uncovered(format!("a run meets a fault: {}", diagnostic.message()).into())))
            }
            found => found,
        }
    }
}

impl Search<'_> {
    fn survey(&self, reduces: bool, is_enough: IsEnough) -> Result<Option<Limit>> {
        // Only silent steps may be moved if the number of actions is to be kept.
        let is_bounded = self.bounds.max_actions.is_some();
        let order = if is_bounded { Reduction::Silent } else { Reduction::Full };
        if let Some(system) = native_system(self.stepper).filter(|_| reduces).map(|system| system.apart()) {
            // These add no run, and each step that they put off is still taken.
            let reductions =
                Reductions { order, renumbering: !is_bounded, symmetry: !is_bounded, ..Reductions::default() };
            let mut model = Vector::new(&Tables::new(&system, self.observer, false), reductions)?;
            let found = self.go_through(&mut model, system.setup(), usize::MAX, is_enough);
            self.stepper.setup().coverage.absorb(&system.setup().coverage);
            return found;
        }
        let (setup, mut plain) = (
            self.stepper.setup(),
            Vector::new(&Tables::new(self.stepper, self.observer, false), Reductions::default())?,
        );
        if let Some(tasks) = self.stepper.tasks().filter(|_| reduces) {
            // A model of tasks may try a step that no whole cycle has, so a small agent is better off without.
            match self.go_through(&mut plain, setup, PLAIN_STATES, is_enough)? {
                Some(Limit::States(PLAIN_STATES)) => {}
                found => return Ok(found),
            }
            for reduction in [order, Reduction::None] {
                match self.go_through(&mut self.compact(tasks, reduction), setup, usize::MAX, is_enough) {
                    // The model does not suit the agent, or has met a fault that the agent need not.
                    Err(Error::Fault { .. }) => {}
                    found => return found,
                }
            }
        }
        self.go_through(&mut plain, setup, usize::MAX, is_enough)
    }

    /// `setup` is that of the model's engine.
    fn go_through(
        &self,
        model: &mut dyn Model,
        setup: &Setup,
        max_states: usize,
        is_enough: IsEnough,
    ) -> Result<Option<Limit>> {
        let product = self.product(None);
        let (mut explorer, mut work) = (Explorer::new(model, &product, self.at_most(max_states)), FIRST_ROUND);
        loop {
            match explorer.resume(work)?.map(|explored| explored.finding) {
                _ if is_enough(setup) => return Ok(None),
                Some(Finding::Cut(limit)) => return Ok(Some(limit)),
                Some(_) => return Ok(setup.coverage.gap()),
                None => work += work / 2,
            }
        }
    }
}
