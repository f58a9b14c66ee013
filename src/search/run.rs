//! One execution. It never goes back over a step.

use std::ops::ControlFlow;

use super::moment::{Moment, Snapshot};
use super::watch::{Position, Watcher};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::engine::{Chooser, Config, Detail, Outcome, Step, Stepper};
use crate::term::Term;

/// Something that happens in a run.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// An action was done.
    Action(&'a Term),
    /// A line `[agent] text` was printed.
    Output(&'a str),
    /// Such as an intention that failed.
    Warning(&'a Diagnostic),
    /// A step was taken, silent ones too; only with [`Options::verbose`](crate::Options::verbose).
    Step(&'a Moment),
    /// The run has come back to where it was, and no choice lies between. This comes once.
    Loop,
}

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ending {
    /// In a word.
    pub outcome: Outcome,
    /// The limit that cut it short, if one did.
    pub limit: Option<Limit>,
    /// How many steps it took, silent ones too.
    pub steps: u64,
    /// If it is stuck, what each desire and intention waits at.
    pub blocked: Vec<Diagnostic>,
}

pub(crate) type Observer<'a> = &'a mut dyn FnMut(Event) -> ControlFlow<()>;

pub(crate) struct Runner<'a, 'w> {
    pub stepper: &'a dyn Stepper,
    pub seed: u64,
    pub max_actions: Option<usize>,
    pub verbose: bool,
    pub watcher: Option<&'a mut Watcher<'w>>,
    pub observe: Observer<'a>,
}

/// Brent's cycle finding: compares each configuration with one that is saved ever more rarely.
struct LoopFinder {
    saved: Config,
    dice: u64,
    positions: Vec<Position>,
    next_save: u64,
    /// True if the run has shown anything since the save.
    was_heard: bool,
}

impl Runner<'_, '_> {
    pub fn run(mut self) -> Result<Ending> {
        let mut steps = 0;
        match self.follow(&mut steps) {
            Ok(last) => ending(self.stepper, &last, steps),
            Err(Error::Limit(limit)) => {
                Ok(Ending { outcome: Outcome::Limit, limit: Some(limit), steps, blocked: Vec::new() })
            }
            Err(error) => Err(error),
        }
    }

    fn follow(&mut self, steps: &mut u64) -> Result<Config> {
        let (stepper, mut chooser) = (self.stepper, Chooser(fastrand::Rng::with_seed(self.seed)));
        let mut initial = stepper.initial()?;
        let mut config = initial.swap_remove(chooser.index(initial.len()));
        drop(initial);
        stepper.world().draw(&mut config.situation, &mut chooser.0);
        let mut snapshot = if self.verbose { Some(Snapshot::of(stepper, &config)?) } else { None };
        let messages = self.watcher.as_ref().is_some_and(|watcher| watcher.sees_messages());
        let detail = Detail { notes: self.verbose, messages, movers: false };
        if let Some(watcher) = &mut self.watcher {
            watcher.arrive(stepper, &Step::default(), 0, &mut config)?;
        }
        let (mut finder, mut actions) = (Some(self.save(&config, &chooser, 8)), 0);
        while let Some((step, before)) = stepper.advance_live(&mut config, &mut chooser, detail)? {
            if let Some(watcher) = &mut self.watcher {
                watcher.go_on(stepper, &before)?;
            }
            if let Some(action) = &step.action {
                if self.max_actions == Some(actions) {
                    return Err(Limit::Actions(actions).into());
                }
                actions += 1;
                // The later actions of one derivation count as the world's steps too, but take no time.
                let agent = step.actor.or(stepper.world().agent).filter(|_| !(step.by_world && step.takes_time));
                stepper.world().commit(agent, action, before, &mut config.situation)?;
            }
            *steps += 1;
            if steps.is_multiple_of(256) {
                stepper.world().budget.check()?;
            }
            if let Some(before) = &mut snapshot {
                let moment = Moment::new(step.clone(), before, Snapshot::of(stepper, &config)?);
                self.tell(Event::Step(&moment))?;
                *before = moment.after;
            }
            tell_step(&step, self.observe)?;
            if let Some(watcher) = &mut self.watcher {
                watcher.arrive(stepper, &step, *steps, &mut config)?;
            }
            let Some(looking) = &mut finder else { continue };
            looking.was_heard |= step.action.is_some() || !step.output.is_empty();
            // A long run looks less often. Its loop then shows after more rounds.
            if (*steps < 1024 || steps.is_multiple_of(16))
                && looking.dice == chooser.0.get_seed()
                && looking.saved == config
                && looking.positions == self.positions()
            {
                // To go on with a loop that shows nothing would only hang.
                if (self.observe)(Event::Loop).is_break() || !looking.was_heard {
                    return Err(Limit::Loop.into());
                }
                finder = None;
            } else if *steps == looking.next_save {
                *looking = self.save(&config, &chooser, *steps * 2);
            }
        }
        self.watcher.iter_mut().for_each(|watcher| watcher.end());
        Ok(config)
    }

    fn save(&self, config: &Config, chooser: &Chooser, next_save: u64) -> LoopFinder {
        let (dice, positions) = (chooser.0.get_seed(), self.positions());
        LoopFinder { saved: config.clone(), dice, positions, next_save, was_heard: false }
    }

    fn positions(&self) -> Vec<Position> {
        self.watcher.as_ref().map_or_else(Vec::new, |watcher| watcher.positions())
    }

    fn tell(&mut self, event: Event) -> Result<()> {
        tell(event, self.observe)
    }
}

pub(crate) fn tell(event: Event, observe: Observer) -> Result<()> {
    if observe(event).is_break() { Err(Limit::Interrupted.into()) } else { Ok(()) }
}

pub(crate) fn tell_step(step: &Step, observe: Observer) -> Result<()> {
    step.action.iter().try_for_each(|action| tell(Event::Action(action), observe))?;
    step.output.iter().try_for_each(|line| tell(Event::Output(line), observe))?;
    step.notes.iter().flat_map(|notes| &notes.warnings).try_for_each(|warning| tell(Event::Warning(warning), observe))
}

/// The ending of a run that can go no further than `last`.
pub(crate) fn ending(stepper: &dyn Stepper, last: &Config, steps: u64) -> Result<Ending> {
    const SHOWN: usize = 10;
    let outcome = stepper.outcome(last)?;
    let agenda = if outcome == Outcome::Stuck { stepper.agenda(last)? } else { Vec::new() };
    let waiting = |levels: Vec<crate::engine::Level>| {
        let top = levels.first()?;
        let warning = Diagnostic::warning("stuck", format!("no step is possible for `{}`", top.text));
        Some(levels.iter().find_map(|level| level.place.clone()).into_iter().fold(warning, Diagnostic::at))
    };
    Ok(Ending { outcome, limit: None, steps, blocked: agenda.into_iter().filter_map(waiting).take(SHOWN).collect() })
}
