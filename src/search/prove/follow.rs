//! Finds a given run again, on any engine: to confirm a counterexample on Scryer, and to replay a saved one.
//!
//! Engines may differ in their silent steps. So the actions and the labels must agree, up to steps that change
//! neither, and all else that is known of the run only says what to try first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::Limit;
use crate::base::error::{Error, Result};
use crate::engine::{Config, Detail, Outcome, Step, Stepper};
use crate::model::expansion::Label;
use crate::model::latest::{Latest, NO_MATCH};
use crate::model::observer::Observer;
use crate::search::moment::{Moment, Snapshot};
use crate::term::Term;

/// What to look for in a step.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default)]
pub(crate) struct Cue {
    pub action: Option<String>,
    pub intention: Option<String>,
    pub rules: Vec<String>,
    pub learned: Vec<String>,
    pub forgotten: Vec<String>,
    /// What each desire and intention is at afterwards, sorted.
    pub agenda: Vec<String>,
    /// The free fluents that are true afterwards, if the theory has any.
    pub free: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    pub start: Cue,
    pub cues: Vec<Cue>,
    /// The label before each cue, and after the last.
    pub labels: Vec<Label>,
    pub loop_start: Option<usize>,
    pub outcome: Option<Outcome>,
    /// What must be known before some of the cues, or after the last.
    pub known: FxHashMap<usize, Vec<Term>>,
}

impl Script {
    /// The error for a native engine's run, of which Scryer can follow only this many cues.
    pub fn disagreement(&self, steps: usize) -> Error {
        let actions: Vec<_> = self.cues[..steps].iter().filter_map(|cue| cue.action.as_deref()).collect();
        Error::Internal(format!(
            "the engines disagree: Scryer cannot derive the native engine's run past step {steps}, after [{}]",
            actions.join(", ")
        ))
    }
}

pub(crate) enum Followed {
    /// The configurations, each but the first with the step to it.
    Run(Vec<(Option<Step>, Config)>),
    /// The engine has no such run. It can follow this many cues.
    Lost(usize),
}

impl Cue {
    pub fn of(moment: &Moment) -> Self {
        Self {
            action: moment.action.as_ref().map(Term::to_string),
            intention: moment.intention.clone(),
            rules: moment.rules.clone(),
            learned: spelled(&moment.learned),
            forgotten: spelled(&moment.forgotten),
            agenda: agenda(&moment.after),
            free: moment.after.free.as_deref().map(spelled),
        }
    }

    pub fn start(snapshot: &Snapshot) -> Self {
        let free = snapshot.free.as_deref().map(spelled);
        Self { learned: spelled(&snapshot.known), agenda: agenda(snapshot), free, ..Self::default() }
    }

    /// The configuration with this cue's values of the free fluents; `None` if it has others.
    fn with_values(&self, stepper: &dyn Stepper, mut config: Config) -> Option<Config> {
        let (Some(wanted), Some(state)) = (&self.free, &mut config.situation.state) else { return Some(config) };
        *state = stepper.world().nearest(state, |fluent| wanted.contains(&fluent.to_string()));
        let values = spelled(&stepper.world().free_values(Some(state)).unwrap_or_default());
        (values.len() == wanted.len() && values.iter().all(|value| wanted.contains(value))).then_some(config)
    }

    /// The first release left out quotes and brackets that some terms need, as in `go(2nd)`. Such text does not read back.
    fn does(&self, action: Option<&Term>) -> bool {
        let (Some(saved), Some(action)) = (&self.action, action.map(Term::to_string)) else {
            return self.action.is_none() && action.is_none();
        };
        let reads_back = || saved.parse().is_ok_and(|term: Term| term.to_string() == *saved);
        *saved == action || unpunctuated(saved) == unpunctuated(&action) && !reads_back()
    }

    /// 0 for a perfect match.
    fn distance(&self, other: &Self) -> u8 {
        let differ = |these: &[String], those: &[String]| {
            these != those && these.iter().map(|it| unpunctuated(it)).ne(those.iter().map(|it| unpunctuated(it)))
        };
        let intention = |cue: &Self| cue.intention.as_deref().map(|text| unpunctuated(&gist(text)));
        let differences = [
            differ(&self.learned, &other.learned) || differ(&self.forgotten, &other.forgotten),
            differ(&self.agenda, &other.agenda),
            intention(self) != intention(other),
            self.rules != other.rules,
        ];
        differences.into_iter().fold(0, |distance, differs| 2 * distance + u8::from(differs))
    }
}

fn unpunctuated(text: &str) -> String {
    text.replace(['\'', '(', ')', ' '], "")
}

fn spelled(terms: &[Term]) -> Vec<String> {
    terms.iter().map(Term::to_string).collect()
}

/// A task's text, without what only one engine can tell: the plan's trigger, and variables' numbers.
fn gist(text: &str) -> String {
    let mut pieces = text.rsplit("<- ").next().unwrap_or_default().split('_');
    let first = pieces.next().into_iter();
    first
        .chain(pieces.map(|piece| piece.trim_start_matches(|c: char| c.is_ascii_digit())))
        .collect::<Vec<_>>()
        .join("_")
}

fn agenda(snapshot: &Snapshot) -> Vec<String> {
    let mut agenda: Vec<_> = snapshot.agenda.iter().filter_map(|levels| Some(gist(&levels.first()?.text))).collect();
    agenda.sort();
    agenda
}

#[derive(Clone)]
struct Trial {
    config: Config,
    latest: Latest,
    /// How many cues are behind it.
    place: usize,
    /// How many steps it has taken that the script has not.
    extras: usize,
    /// The trial in which this round of the loop began, if a step has been taken since.
    round: Option<usize>,
    parent: Option<usize>,
    step: Option<Step>,
}

struct Follower<'a> {
    stepper: &'a dyn Stepper,
    observer: &'a Observer<'a>,
    script: &'a Script,
    trials: Vec<Trial>,
    /// Fewest extra steps, furthest along, most alike, newest.
    open: BinaryHeap<(Reverse<usize>, usize, Reverse<u8>, usize)>,
}

/// A step that only the script has is tried last.
const SKIPPED: u8 = u8::MAX;

const DETAIL: Detail = Detail { notes: true, movers: false, messages: false };

pub(crate) fn follow(
    stepper: &dyn Stepper,
    observer: &Observer,
    script: &Script,
    starts: Vec<Config>,
) -> Result<Followed> {
    let mut follower = Follower { stepper, observer, script, trials: Vec::new(), open: BinaryHeap::new() };
    for config in starts.into_iter().filter_map(|config| script.start.with_values(stepper, config)) {
        let distance = Cue::start(&Snapshot::of(stepper, &config)?).distance(&script.start);
        let start = Trial { config, latest: NO_MATCH, place: 0, extras: 0, round: None, parent: None, step: None };
        follower.add(start, distance);
    }
    let (mut seen, mut furthest, most) = (FxHashSet::default(), 0, 2_000 + 4 * script.cues.len());
    while let Some((.., number)) = follower.open.pop() {
        let trial = &follower.trials[number];
        if !seen.insert((trial.config.clone(), trial.latest, trial.place, trial.round)) {
            continue;
        }
        furthest = trial.place.max(furthest);
        stepper.world().budget.check()?;
        if seen.len() > most {
            return Err(Limit::Step(format!("the run was not found again among {most} states").into()).into());
        }
        if follower.try_out(number)? {
            let path =
                std::iter::successors(Some(number), |&at| follower.trials[at].parent).map(|at| &follower.trials[at]);
            let is_step = |trial: &&Trial| trial.step.is_some() || trial.parent.is_none();
            let mut run: Vec<_> =
                path.filter(is_step).map(|trial| (trial.step.clone(), trial.config.clone())).collect();
            run.reverse();
            return Ok(Followed::Run(run));
        }
    }
    Ok(Followed::Lost(furthest))
}

impl Follower<'_> {
    fn add(&mut self, trial: Trial, distance: u8) {
        self.open.push((Reverse(trial.extras), trial.place, Reverse(distance), self.trials.len()));
        self.trials.push(trial);
    }

    /// True if the trial ends the script. If not, adds those that go on from it.
    fn try_out(&mut self, number: usize) -> Result<bool> {
        let (stepper, script) = (self.stepper, self.script);
        let trial = Trial { parent: Some(number), step: None, ..self.trials[number].clone() };
        let (cue, label) = (script.cues.get(trial.place), script.labels[trial.place]);
        if let (None, Some(place)) = (cue, script.loop_start) {
            if self.has_come_round(number) {
                return Ok(true);
            }
            self.add(Trial { place, extras: trial.extras + 1, round: None, ..trial.clone() }, 0);
        }
        let last_cue = trial.place.checked_sub(1).map_or(&script.start, |last| &script.cues[last]);
        let in_loop = script.loop_start.is_some_and(|start| trial.place >= start);
        let knows_as_told = script
            .known
            .get(&trial.place)
            .map_or(Ok(true), |told| Ok::<_, Error>(stepper.known(&trial.config)? == *told))?;
        let observations = self.observer.observe(stepper, trial.config.clone(), trial.latest, DETAIL)?;
        for mut observed in observations.into_iter().filter(|observed| observed.label == label) {
            let edges = observed.take_edges(stepper)?;
            let ends_in = |outcome| Ok::<_, Error>(edges.is_empty() && stepper.outcome(&observed.config)? == outcome);
            if cue.is_none() && !in_loop && knows_as_told && script.outcome.map_or(Ok(true), ends_in)? {
                return Ok(true);
            }
            if cue.is_some_and(|cue| cue.action.is_none() && cue.free == last_cue.free)
                && script.labels[trial.place + 1] == label
            {
                self.add(Trial { place: trial.place + 1, ..trial.clone() }, SKIPPED);
            }
            let before = if edges.len() > 1 { Some(Snapshot::of(stepper, &observed.config)?) } else { None };
            for (step, config) in edges {
                let latest = self.observer.latest.after_step(trial.latest, &step);
                let round = trial.round.or(in_loop.then_some(number));
                let next = |cue: &Cue| {
                    let config = cue.with_values(stepper, config.clone())?;
                    Some(Trial { config, latest, round, step: Some(step.clone()), ..trial.clone() })
                };
                if let Some(next) = step.action.is_none().then(|| next(last_cue)).flatten() {
                    self.add(Trial { extras: trial.extras + 1, ..next }, 0);
                }
                if let Some(cue) = cue.filter(|cue| knows_as_told && cue.does(step.action.as_ref()))
                    && let Some(next) = next(cue)
                {
                    let distance = match &before {
                        Some(before) => {
                            Cue::of(&Moment::new(step, before, Snapshot::of(stepper, &next.config)?)).distance(cue)
                        }
                        None => 0,
                    };
                    self.add(Trial { place: trial.place + 1, ..next }, distance);
                }
            }
        }
        Ok(false)
    }

    /// True if this round of the loop has ended where it, or an earlier one, began.
    fn has_come_round(&self, number: usize) -> bool {
        let last = &self.trials[number];
        let key = |trial: &Trial| (trial.config.clone(), trial.latest);
        let mut rounds = std::iter::successors(Some(last), |trial| trial.parent.map(|at| &self.trials[at]))
            .filter_map(|trial| trial.round);
        rounds.any(|start| key(&self.trials[start]) == key(last))
    }
}
