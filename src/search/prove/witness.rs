//! A run that decides a property, told for a person.

use super::explore::{Hop, Tail};
use super::follow::{Cue, Script};
use super::values::{Station, values};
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
        let loop_start = if let Tail::Loop(start) = tail { Some(start) } else { None };
        let (first, mut taken, mut stations) = (config.clone(), Vec::<Taken>::new(), Vec::new());
        let mut outcome = None;
        for (position, hop) in hops.iter().enumerate() {
            let observed = observer.observe(stepper, config.clone(), latest, detail)?.into_iter().nth(hop.view);
            let mut observed =
                observed.filter(|observed| observed.label == hop.label).ok_or_else(crate::model::unrepeatable)?;
            let (edges, mut views) = (observed.take_edges(stepper)?, stepper.views(&observed.config));
            let is_after_change = taken.last().is_some_and(|last| last.step.changes_world);
            if let Some(next) = hops.get(position + 1) {
                let is_next = is_at(next);
                let is_taken = |(step, target): &(Step, Config)| step.action == hop.action && is_next(target);
                let mut step;
                (step, config) = edges.into_iter().find(is_taken).ok_or_else(crate::model::unrepeatable)?;
                latest = observer.latest.after_step(latest, &step);
                views = step.notes.as_mut().and_then(|notes| notes.views.take()).unwrap_or(views);
                taken.push(Taken { step, to: config.clone(), is_momentary: observed.is_momentary });
            } else {
                outcome = edges.is_empty().then(|| stepper.outcome(&observed.config)).transpose()?;
            }
            stations.push(Station { views, is_after_change });
        }
        if outcome.is_some() != (tail == Tail::Ends) {
            return Err(crate::model::unrepeatable());
        }
        let script =
            Script { labels: hops.iter().map(|hop| hop.label).collect(), loop_start, outcome, ..Script::default() };
        Self::told(stepper, (first, taken), &stations, script)
    }

    /// Puts the steps into words, and into the script.
    fn told(
        stepper: &dyn Stepper,
        (first, taken): (Config, Vec<Taken>),
        stations: &[Station],
        mut script: Script,
    ) -> Result<Self> {
        let world = stepper.world();
        let values = if world.has_free_fluents() { values(world, stations, script.loop_start) } else { Vec::new() };
        let snapshot = |position: usize, mut config: Config| {
            if let (Some(values), Some(state)) = (values.get(position), &mut config.situation.state) {
                *state = world.nearest(state, |fluent| values.contains(fluent));
            }
            Snapshot::of(stepper, &config)
        };
        let (start, mut steps, mut loop_start) = (snapshot(0, first)?, Vec::<Moment>::new(), None);
        script.start = Cue::start(&start);
        for (position, Taken { step, to, is_momentary }) in taken.into_iter().enumerate() {
            if script.loop_start == Some(position) {
                loop_start = Some(steps.len());
            }
            let moment =
                Moment::new(step, steps.last().map_or(&start, |last| &last.after), snapshot(position + 1, to)?);
            script.cues.push(Cue::of(&moment));
            steps.extend((!is_momentary).then_some(moment));
        }
        Ok(Self { steps, loop_start, outcome: script.outcome, start, script })
    }
}

/// A step of the engine's.
struct Taken {
    step: Step,
    to: Config,
    /// True if it only ends the moment of a `does`.
    is_momentary: bool,
}

fn actions_of(steps: &[Moment]) -> Vec<Term> {
    steps.iter().filter_map(|step| step.action.clone()).collect()
}
