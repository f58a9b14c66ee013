//! Runs a saved counterexample again.

use std::ops::ControlFlow;

use super::{Agent, Options, with_foresight};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::{Assumption, Outcome, Purpose, Select, Setup, Stepper};
use crate::search::moment::{Moment, Snapshot};
use crate::search::prove::follow::{Followed, Script, follow};
use crate::search::run::{Ending, Event, Observer, ending, tell, tell_step};
use crate::search::states::NO_PROPERTY;
use crate::search::watch::Watcher;

/// A saved run.
pub(crate) struct Replay {
    pub script: Script,
    /// `None` if the first release saved it.
    pub assumptions: Option<Vec<Assumption>>,
}

impl Agent {
    /// Looks for the run in each way in which its steps may have been cut.
    fn find_again(&self, saved: &Replay, mut setup: Setup, options: &Options) -> Result<(Box<dyn Stepper>, Followed)> {
        setup.assumed.extend(saved.assumptions.iter().flatten());
        let attempt = |purpose| {
            with_foresight(Setup { purpose, ..setup.clone() }, |setup| {
                let stepper = self.stepper(options.engine, setup)?;
                follow(&*stepper, &NO_PROPERTY, &saved.script, stepper.initial()?).map(|followed| (stepper, followed))
            })
        };
        if saved.assumptions.is_some() || !self.language.has_agents() {
            return attempt(Purpose::Search);
        }
        match attempt(Purpose::FirstFormat { has_clock: false }) {
            Ok((_, Followed::Lost(_))) | Err(Error::Limit(Limit::Step(_))) => {
                attempt(Purpose::FirstFormat { has_clock: true })
            }
            found => found,
        }
    }

    /// Takes the script's steps, those of a loop once. `name` is the file that it came from.
    pub(crate) fn replay(
        &self,
        saved: (&str, &Replay),
        options: &Options,
        mut observe: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<Ending> {
        self.take_again(saved, self.setup(options, Select::Any), options, None, &mut observe)
    }

    pub(super) fn take_again(
        &self,
        (name, saved): (&str, &Replay),
        setup: Setup,
        options: &Options,
        watcher: Option<&mut Watcher>,
        observe: Observer,
    ) -> Result<Ending> {
        let stale = |why: String| {
            let error = Diagnostic::error(format!("{name} is not a run of this agent: {why}"));
            let was_open = self.open.is_none() && saved.assumptions.iter().flatten().any(|it| *it == Assumption::Open);
            let error = error.help("give the program, the theory and `--select` as they were in the proof");
            Error::from(if was_open { error.help("the proof was made with `--open`") } else { error })
        };
        self.explaining(|| {
            let script = &saved.script;
            let (stepper, mut run) = match self.find_again(saved, setup, options) {
                Ok((stepper, Followed::Run(run))) => (stepper, run),
                Ok((_, Followed::Lost(place))) => {
                    let next =
                        (1..).zip(&script.cues).skip(place).find_map(|(at, cue)| Some((at, cue.action.as_ref()?)));
                    return Err(stale(next.map_or_else(
                        || "it does not end as the saved one does".into(),
                        |(at, action)| format!("`{action}` cannot be done at step {at}"),
                    )));
                }
                Err(Error::Limit(Limit::Step(why))) => return Err(stale(why.into())),
                Err(other) => return Err(other),
            };
            let stepper = &*stepper;
            let breach =
                watcher.map_or(Ok(None), |watcher| watcher.retrace(stepper, &run, script.outcome.is_some()))?;
            breach.iter().for_each(|(at, _)| run.truncate(at + 1));
            for [(_, before), (step, after)] in run.array_windows() {
                let Some(step) = step else { continue };
                if options.verbose {
                    let moment =
                        Moment::new(step.clone(), &Snapshot::of(stepper, before)?, Snapshot::of(stepper, after)?);
                    tell(Event::Step(&moment), observe)?;
                }
                tell_step(step, observe)?;
            }
            let steps = run.len() as u64 - 1;
            let limit = match (run.last(), script.outcome, script.loop_start) {
                _ if let Some((_, limit)) = breach => limit,
                (Some((_, last)), Some(_), _) => return ending(stepper, last, steps),
                (.., Some(start)) => {
                    Limit::SavedLoop(script.cues[start..].iter().filter(|cue| cue.action.is_some()).count())
                }
                _ => Limit::SavedRun,
            };
            Ok(Ending { outcome: Outcome::Limit, limit: Some(limit), steps, blocked: Vec::new() })
        })
    }
}
