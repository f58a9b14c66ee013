//! Model checking: is there a run of which a formula is true?

mod automaton;
pub(crate) mod claim;
mod compact;
mod configs;
mod cycles;
mod explore;
pub(crate) mod follow;
pub(crate) mod formula;
mod intern;
mod latest;
mod model;
pub(crate) mod observer;
mod product;
mod strategy;
#[cfg(test)]
mod tests;
mod vacuity;
pub(crate) mod variables;
mod visited;
pub(crate) mod witness;

use parking_lot::Mutex;

use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::Stepper;
use automaton::Automaton;
pub(crate) use explore::Bounds;
use formula::{Atom, Formula};
use observer::Observer;
use strategy::{Decided, Search};
use witness::Witness;

#[derive(Clone, Copy)]
pub(crate) struct Prover<'a> {
    pub stepper: &'a dyn Stepper,
    pub atoms: &'a [Atom],
    pub bounds: Bounds<'a>,
    pub reduce: bool,
    /// False if all that matters is whether there is surely no run.
    pub wants_run: bool,
    /// A run whose actions are the only ones to try.
    pub along: Option<&'a Witness>,
}

/// The result of a search. With neither a run nor a limit, there is no such run.
pub(crate) struct Sought<'a> {
    /// A run with the fewest actions, and what read its labels.
    pub run: Option<(Witness, Observer<'a>)>,
    pub limit: Option<Limit>,
    pub states: usize,
    /// Every state that fewer actions than this reach has been looked at.
    pub depth: usize,
    /// False if there may be a run with fewer actions.
    pub is_shortest: bool,
}

impl<'a> Prover<'a> {
    pub fn seek(&self, formula: &Formula) -> Result<Sought<'a>> {
        self.stepper.world().require_lookahead()?;
        let Some(automaton) = Automaton::new(formula) else { return self.seek_by_halves(formula) };
        let observer = Observer::new(self.atoms, automaton.propositions.iter().cloned().collect());
        // Each finite run is the start of a fair one.
        let bounds = Bounds { fair: self.bounds.fair && automaton.needs_cycles(), ..self.bounds };
        let search = Search {
            stepper: self.stepper,
            observer: &observer,
            automaton: &Mutex::new(automaton),
            bounds,
            wants_run: self.wants_run,
            is_compact_unfit: false.into(),
        };
        let Decided { witness, limit, states, depth, is_shortest } = match self.along {
            Some(run) => search.along(run)?,
            None => search.decide(self.reduce)?,
        };
        let limit = limit.or_else(|| self.stepper.setup().coverage.gap());
        Ok(Sought { run: witness.map(|witness| (witness, observer)), limit, states, depth, is_shortest })
    }

    fn seek_by_halves(&self, formula: &Formula) -> Result<Sought<'a>> {
        let [first, second] = formula.halves().ok_or_else(|| {
            let width = Automaton::WIDTH;
            Diagnostic::error(format!("this property is past the limit of {width} temporal operators or operands"))
                .help("only the parts of a conjunction can be proved one after another")
        })?;
        let (first, second) = (self.seek(&first)?, self.seek(&second)?);
        Ok(Sought {
            run: first.run.into_iter().chain(second.run).min_by_key(|(witness, _)| witness.actions().len()),
            limit: first.limit.or(second.limit),
            states: first.states + second.states,
            depth: first.depth.min(second.depth),
            is_shortest: first.is_shortest && second.is_shortest,
        })
    }
}

fn unrepeatable() -> Error {
    Error::Internal(
        "a step of the search could not be taken again; does the theory always give the same answers?".into(),
    )
}
