//! A run that decides a property, told for a person.

use super::automaton::Label;
use super::explore::{Hop, Tail};
use super::follow::{Cue, Script};
use super::model::Model;
use super::observer::Observer;
use crate::base::error::Result;
use crate::engine::{Config, Detail, Outcome, Step, Stepper};
use crate::search::graph::Keyed;
use crate::search::moment::{Moment, Snapshot};
use crate::term::Term;

/// A counterexample, or the run that `possibly` asks for: a prefix, and perhaps a loop that repeats for ever.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// Every step, silent ones too.
    pub steps: Vec<Moment>,
    /// The position of the first step of the loop, if there is one.
    pub loop_start: Option<usize>,
    /// How the run ends after its last step, if it does.
    pub outcome: Option<Outcome>,
    pub(crate) start: Snapshot,
    /// The label of each state.
    labels: Vec<Label>,
}

impl Witness {
    /// The actions before the loop.
    pub fn actions(&self) -> Vec<Term> {
        actions_of(&self.steps[..self.loop_start.unwrap_or(self.steps.len())])
    }

    /// The actions of the loop. A loop may have only silent steps.
    pub fn loop_actions(&self) -> Vec<Term> {
        actions_of(&self.steps[self.loop_start.unwrap_or(self.steps.len())..])
    }

    /// Takes the hops again on the engine itself, which so checks the model.
    pub(super) fn new(
        hops: &[Hop],
        tail: Tail,
        model: &dyn Model,
        stepper: &dyn Stepper,
        observer: &Observer,
    ) -> Result<Self> {
        let (detail, mut deed) = (Detail { notes: true, ..Detail::default() }, Observer::NO_DEED);
        let is_at = |hop: &Hop| {
            let wanted = Keyed::new(model.config(&hop.state), stepper);
            move |config: &Config| {
                model.in_own_form(config.clone()).is_ok_and(|config| Keyed::new(config, stepper) == wanted)
            }
        };
        let mut config = stepper.initial()?.into_iter().find(is_at(&hops[0])).ok_or_else(super::unrepeatable)?;
        let mut witness = Self {
            steps: Vec::new(),
            loop_start: if let Tail::Loop(start) = tail { Some(start) } else { None },
            outcome: None,
            start: Snapshot::of(stepper, &config)?,
            labels: hops.iter().map(|hop| hop.label).collect(),
        };
        for (position, hop) in hops.iter().enumerate() {
            let sight = observer.sights(stepper, config.clone(), deed, detail)?.into_iter().nth(hop.view);
            let mut sight = sight.filter(|sight| sight.label == hop.label).ok_or_else(super::unrepeatable)?;
            let edges = sight.take_edges(stepper, detail)?;
            let Some(next) = hops.get(position + 1) else {
                witness.outcome = edges.is_empty().then(|| stepper.outcome(&config)).transpose()?;
                break;
            };
            let is_next = is_at(next);
            let is_taken = |(step, target): &(Step, Config)| step.action == hop.action && is_next(target);
            let step;
            (step, config) = edges.into_iter().find(is_taken).ok_or_else(super::unrepeatable)?;
            deed = observer.deed_after(deed, step.action.as_ref());
            let before = witness.steps.last().map_or(&witness.start, |last| &last.after);
            witness.steps.push(Moment::new(step, before, Snapshot::of(stepper, &config)?));
        }
        if witness.outcome.is_some() == (tail == Tail::Ends) { Ok(witness) } else { Err(super::unrepeatable()) }
    }

    pub(crate) fn script(&self) -> Script {
        Script {
            start: Cue::start(&self.start),
            cues: self.steps.iter().map(Cue::of).collect(),
            labels: self.labels.clone(),
            loop_start: self.loop_start,
            outcome: self.outcome,
        }
    }
}

fn actions_of(steps: &[Moment]) -> Vec<Term> {
    steps.iter().filter_map(|step| step.action.clone()).collect()
}
