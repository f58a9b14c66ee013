//! A search of every step that some run takes, which no property cuts short.

use super::automaton::Automaton;
use super::explore::{Explorer, Finding};
use super::strategy::Search;
use super::{Method, Prover};
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::{Setup, Stepper};
use crate::model::expansion::Reduction;
use crate::model::formula::Formula;
use crate::model::vector::{Reductions, Tables, Vector, native_system};

/// The states between two looks at whether enough has been seen. It grows by half with each.
const FIRST_ROUND: usize = 100;

impl Prover<'_> {
    /// Takes every step, unless the engine's setup shows sooner that `is_enough`. Gives why some may have been missed.
    pub fn survey(&self, is_enough: &dyn Fn(&Setup) -> bool) -> Result<Option<Limit>> {
        self.stepper.world().require_lookahead()?;
        let never = Formula::FALSE.eventually();
        let automaton = Automaton::new(&never).ok_or_else(super::too_wide)?;
        let reduces = matches!(self.method, Method::Reduced);
        let (found, _) = self.with_search(&never, automaton, |search| {
            let Some(system) = native_system(self.stepper).filter(|_| reduces).map(|system| system.apart()) else {
                return search.survey(self.stepper, Reductions::default(), is_enough);
            };
            // These add no run, and each step that they put off is still taken. Only the first keeps the number of actions.
            let reductions = match self.bounds.max_actions {
                Some(_) => Reductions { order: Reduction::Silent, ..Reductions::default() },
                None => {
                    Reductions { order: Reduction::Full, renumbering: true, symmetry: true, ..Reductions::default() }
                }
            };
            let found = search.survey(&system, reductions, is_enough);
            self.stepper.setup().coverage.absorb(&system.setup().coverage);
            found
        });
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
    fn survey(
        &self,
        stepper: &dyn Stepper,
        reductions: Reductions,
        is_enough: &dyn Fn(&Setup) -> bool,
    ) -> Result<Option<Limit>> {
        let (mut model, product) =
            (Vector::new(&Tables::new(stepper, self.observer, false), reductions)?, self.product(None));
        let (mut explorer, mut work) = (Explorer::new(&mut model, &product, self.bounds), FIRST_ROUND);
        loop {
            match explorer.resume(work)?.map(|explored| explored.finding) {
                _ if is_enough(stepper.setup()) => return Ok(None),
                Some(Finding::Cut(limit)) => return Ok(Some(limit)),
                Some(_) => return Ok(stepper.setup().coverage.gap()),
                None => work += work / 2,
            }
        }
    }
}
