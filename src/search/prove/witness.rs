//! A run that decides a property, told for a person.

use super::explore::{Hop, Tail};
use super::follow::{Cue, Script};
use crate::base::error::Result;
use crate::engine::{Config, Detail, Outcome, Step, Stepper};
use crate::model::expansion::Model;
use crate::model::latest::NO_MATCH;
use crate::model::observer::Observer;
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
    /// How to find it again. This also has the moments of `does`, which are no steps.
    pub(crate) script: Script,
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
        let (detail, mut latest) = (Detail { notes: true, ..Detail::default() }, NO_MATCH);
        let is_at = |hop: &Hop| {
            let wanted = model.config(&hop.state);
            move |config: &Config| model.in_own_form(config.clone()).is_ok_and(|config| config == wanted)
        };
        let mut config = stepper.initial()?.into_iter().find(is_at(&hops[0])).ok_or_else(crate::model::unrepeatable)?;
        let (start, mut steps) = (Snapshot::of(stepper, &config)?, Vec::<Moment>::new());
        let mut script = Script {
            start: Cue::start(&start),
            labels: hops.iter().map(|hop| hop.label).collect(),
            loop_start: if let Tail::Loop(start) = tail { Some(start) } else { None },
            ..Script::default()
        };
        let mut loop_start = None;
        for (position, hop) in hops.iter().enumerate() {
            if script.loop_start == Some(position) {
                loop_start = Some(steps.len());
            }
            let observed = observer.observe(stepper, config.clone(), latest, detail)?.into_iter().nth(hop.view);
            let mut observed =
                observed.filter(|observed| observed.label == hop.label).ok_or_else(crate::model::unrepeatable)?;
            let edges = observed.take_edges(stepper)?;
            let Some(next) = hops.get(position + 1) else {
                script.outcome = edges.is_empty().then(|| stepper.outcome(&config)).transpose()?;
                break;
            };
            let is_next = is_at(next);
            let is_taken = |(step, target): &(Step, Config)| step.action == hop.action && is_next(target);
            let step;
            (step, config) = edges.into_iter().find(is_taken).ok_or_else(crate::model::unrepeatable)?;
            latest = observer.latest.after_step(latest, &step);
            let before = steps.last().map_or(&start, |last| &last.after);
            let moment = Moment::new(step, before, Snapshot::of(stepper, &config)?);
            script.cues.push(Cue::of(&moment));
            steps.extend((!observed.is_momentary).then_some(moment));
        }
        if script.outcome.is_some() != (tail == Tail::Ends) {
            return Err(crate::model::unrepeatable());
        }
        Ok(Self { steps, loop_start, outcome: script.outcome, start, script })
    }
}

fn actions_of(steps: &[Moment]) -> Vec<Term> {
    steps.iter().filter_map(|step| step.action.clone()).collect()
}
