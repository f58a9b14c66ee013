//! Whether a proof may hold only because the agent does little: each run gets stuck, none acts, or the world or time
//! stands still.

use rustc_hash::FxHashSet;

use super::Prover;
use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::{Chooser, Setup};
use crate::model::expansion::{Expansion, Model};
use crate::model::formula::{Act, Atom, Formula};
use crate::model::observer::Observer;
use crate::model::vector::{Reductions, Tables, Vector};
use crate::term::Term;

/// The steps of the sample run, besides a small share of what the proof took.
const SAMPLE_STEPS: usize = 2_000;

/// A loop that is left alone this often by chance is taken to be fair.
const FAIR_ROUNDS: usize = 50;

/// What one run shows. As a rule it acts and is not stuck, which spares the searches.
#[derive(Default)]
pub(crate) struct Sample {
    acts: bool,
    is_stuck: bool,
}

impl Prover<'_> {
    /// True if there is surely no run of which the formula is true.
    pub fn excludes(&self, formula: &Formula) -> Result<bool> {
        match self.seek(formula) {
            Ok(sought) => Ok(sought.run.is_none() && sought.limit.is_none()),
            Err(error @ Error::Internal(_)) => Err(error),
            // The verdict stands, whatever keeps this search from its end.
            Err(_) => Ok(false),
        }
    }

    /// Follows one run until it ends or repeats itself. `states` is the size of the proof.
    pub fn sample(&self, states: usize) -> Result<Sample> {
        let atoms = [&any_deed()[..], &[Atom::Stuck]].concat();
        let observer = Observer::new(&atoms, vec![acts(), Formula::Literal(2, true)]);
        let mut model = Vector::new(&Tables::new(self.stepper, &observer, false), Reductions::default())?;
        let (mut sample, mut chooser) = (Sample::default(), Chooser(fastrand::Rng::with_seed(0)));
        let (mut seen, mut repeats, out) = (FxHashSet::default(), 0, &mut Expansion::default());
        let mut starts = model.initial()?;
        let mut state = starts.swap_remove(chooser.index(starts.len()));
        while seen.len() + repeats < SAMPLE_STEPS + states / 256 {
            self.stepper.world().budget.check()?;
            out.clear();
            model.expand(&state, out)?;
            let label = out.views.first().map_or(0, |view| view.label);
            (sample.acts, sample.is_stuck) = (sample.acts || label & 1 != 0, label & 2 != 0);
            // The moment of an action is no step.
            repeats += usize::from(label & 1 == 0 && !seen.insert(state));
            if out.edges.is_empty() || repeats > if self.bounds.fair { FAIR_ROUNDS } else { 0 } {
                break;
            }
            state = out.bytes[out.edges[chooser.index(out.edges.len())].target.clone()].to_vec();
        }
        Ok(sample)
    }

    pub fn is_always_stuck(&self, sample: &Sample) -> Result<bool> {
        let prover = Prover { atoms: &[Atom::Stuck], wants_run: true, ..*self };
        Ok(sample.is_stuck && prover.excludes(&Formula::Literal(0, false).always())?)
    }

    /// Why it is not sure that time goes on in every run. A patient timer waits for ever if the agents never rest.
    pub fn standstill(&self) -> Result<Option<Limit>> {
        const WHY: &str = "with patient timers time can stand still for ever, since some agent never rests; \
            drop `--assume patient-timers`";
        let prover = Prover { atoms: &[Atom::Standstill], ..*self };
        let sought = prover.seek(&Formula::Literal(0, true).always().eventually())?;
        Ok(sought.run.map(|_| Limit::Uncovered(WHY.into())).or(sought.limit))
    }

    /// True if the theory says that the world does something by itself, and in no run it does.
    pub fn world_never_moves(&self) -> Result<bool> {
        let (setup, has_moved) = (self.stepper.setup(), |setup: &Setup| setup.coverage.world_has_moved());
        // The property may have cut the proof short of the world's first move.
        Ok(setup.world.may_act() && !has_moved(setup) && self.survey(&has_moved)?.is_none() && !has_moved(setup))
    }

    /// True if no run does an action or sends a message.
    pub fn never_acts(&self, sample: &Sample) -> Result<bool> {
        Ok(!sample.acts && Prover { atoms: &any_deed(), wants_run: true, ..*self }.excludes(&acts().eventually())?)
    }
}

/// The atoms of any action, and of any message.
fn any_deed() -> [Atom; 2] {
    let any = [Term::Var(0), Term::compound(".send", (0..3).map(Term::Var))];
    any.map(|pattern| Atom::Act(Act { is_momentary: true, has_agent: false, pattern }))
}

fn acts() -> Formula {
    Formula::any([0, 1].map(|atom| Formula::Literal(atom, true)))
}
