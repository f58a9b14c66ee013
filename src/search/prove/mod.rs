//! Model checking: is there a run of which a formula is true?

mod automaton;
pub(crate) mod claim;
mod crew;
mod cycles;
mod explore;
pub(crate) mod follow;
mod growth;
mod ignoring;
pub(crate) mod monitor;
mod portfolio;
mod product;
mod random;
mod sample;
mod strategy;
mod survey;
#[cfg(test)]
mod tests;
mod vacuity;
mod values;
pub(crate) mod variables;
mod visited;
pub(crate) mod witness;

use parking_lot::Mutex;

use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::engine::Stepper;
use crate::model::formula::{Atom, Formula};
use crate::model::observer::Observer;
use automaton::Automaton;
pub(crate) use explore::Bounds;
use strategy::{Decided, Search};
use witness::Witness;

/// How to look for a run.
#[derive(Clone, Copy)]
pub(crate) enum Method {
    /// With each reduction that applies.
    Reduced,
    Unreduced,
    /// By random runs from this seed.
    Random(u64),
}

#[derive(Clone, Copy)]
pub(crate) struct Prover<'a> {
    pub stepper: &'a dyn Stepper,
    pub atoms: &'a [Atom],
    pub bounds: Bounds<'a>,
    pub method: Method,
    /// False if all that matters is whether there is surely no run.
    pub wants_run: bool,
    /// True if a limit is to be explained.
    pub wants_advice: bool,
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
    /// If a limit came first, what made the states so many.
    pub advice: Option<String>,
}

pub(crate) fn too_wide() -> Diagnostic {
    let width = Automaton::WIDTH;
    Diagnostic::error(format!("this property is past the limit of {width} temporal operators or operands"))
        .help("only the parts of a conjunction can be proved one after another")
}

impl<'a> Prover<'a> {
    pub fn seek(&self, formula: &Formula) -> Result<Sought<'a>> {
        self.stepper.world().require_lookahead()?;
        let Some(automaton) = Automaton::new(formula) else { return self.seek_by_halves(formula) };
        let (decided, observer) = self.with_search(formula, automaton, |search| match self.along {
            Some(run) => search.along(run),
            None => search.decide(self.method),
        });
        let Decided { witness, limit, states, depth, is_shortest, advice } = decided?;
        let limit = limit.or_else(|| self.stepper.setup().coverage.gap());
        Ok(Sought { run: witness.map(|witness| (witness, observer)), limit, states, depth, is_shortest, advice })
    }

    /// Lends a search for the formula, whose automaton this is. Also gives what has read the labels.
    fn with_search<T>(
        &self,
        formula: &Formula,
        automaton: Automaton,
        work: impl FnOnce(&Search) -> T,
    ) -> (T, Observer<'a>) {
        let mut observer = Observer::new(self.atoms, automaton.propositions.iter().cloned().collect());
        observer.helpful = formula.helpful_literals();
        // Each finite run is the start of a fair one.
        let bounds = Bounds { fair: self.bounds.fair && automaton.needs_cycles(), ..self.bounds };
        let uses = |test: fn(&Atom) -> bool| observer.used_atoms().any(|(_, atom)| test(atom));
        // The moment of a `does` is part of the step before it, and so may be the end of a run or not.
        let has_last_moment =
            uses(Atom::is_about_end) && uses(|atom| matches!(atom, Atom::Act(act) if act.is_momentary));
        let ignores_last_step = formula.ignores_last_step(self.atoms) && !has_last_moment;
        let search = Search {
            stepper: self.stepper,
            observer: &observer,
            automaton: &Mutex::new(automaton),
            bounds,
            wants_run: self.wants_run,
            wants_advice: self.wants_advice,
            ignores_last_step,
            crew: Default::default(),
            is_compact_unfit: false.into(),
        };
        (work(&search), observer)
    }

    fn seek_by_halves(&self, formula: &Formula) -> Result<Sought<'a>> {
        let [first, second] = formula.halves().ok_or_else(too_wide)?;
        let (first, second) = (self.seek(&first)?, self.seek(&second)?);
        Ok(Sought {
            run: first.run.into_iter().chain(second.run).min_by_key(|(witness, _)| witness.actions().len()),
            limit: first.limit.or(second.limit),
            states: first.states + second.states,
            depth: first.depth.min(second.depth),
            is_shortest: first.is_shortest && second.is_shortest,
            advice: first.advice.or(second.advice),
        })
    }
}
