//! A step, told for a person.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::engine::{Config, Level, Step, Stepper};
use crate::term::Term;

/// One step of a run or a counterexample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Moment {
    /// The action, if the step does one that shows in traces.
    pub action: Option<Term>,
    /// True if the world took the step: an exogenous action, a free change, event or message, or an answer to sensing.
    pub by_world: bool,
    /// The intention that moved, in a few words.
    pub intention: Option<String>,
    /// The rules of the semantics behind the step, outermost first.
    pub rules: Vec<String>,
    /// The plans that it chose and the steps that it did; the last is the most exact.
    pub places: Vec<Span>,
    /// What became known; `~f` if `f` became known to be false.
    pub learned: Vec<Term>,
    /// What is known no longer.
    pub forgotten: Vec<Term>,
    /// What it printed.
    pub output: Vec<String>,
    /// Such as an intention that failed.
    pub warnings: Vec<Diagnostic>,
    pub(crate) after: Snapshot,
    /// See [`Snapshot::news`].
    pub(crate) news: Option<String>,
}

/// What the agent knows and has in mind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapshot {
    pub known: Vec<Term>,
    pub agenda: Vec<Vec<Level>>,
    /// The free fluents that are true, if the theory has any.
    pub free: Option<Vec<Term>>,
}

impl Snapshot {
    pub fn of(stepper: &dyn Stepper, config: &Config) -> Result<Self> {
        let free = stepper.world().free_values(config.situation.state.as_ref());
        Ok(Self { known: stepper.known(config)?, agenda: stepper.agenda(config)?, free })
    }

    /// The innermost level of a desire or an intention that `before` lacks. It tells one silent step from another.
    pub fn news(&self, before: &Self) -> Option<&str> {
        let old: FxHashSet<_> = before.tops().collect();
        self.tops().find(|top| !old.contains(top))
    }

    fn tops(&self) -> impl Iterator<Item = &str> {
        self.agenda.iter().filter_map(|levels| Some(&*levels.first()?.text))
    }
}

impl Moment {
    pub(crate) fn new(step: Step, before: &Snapshot, after: Snapshot) -> Self {
        let only_in = |these: &[Term], those: &[Term]| {
            let those: FxHashSet<_> = those.iter().collect();
            these.iter().filter(|fact| !those.contains(fact)).cloned().collect()
        };
        let mut notes = step.notes.map(|notes| *notes).unwrap_or_default();
        notes.rules.extend((step.changes_world && before.free != after.free).then(|| "change".into()));
        Self {
            action: step.action,
            by_world: step.by_world,
            intention: notes.intention,
            rules: notes.rules,
            places: notes.places,
            learned: only_in(&after.known, &before.known),
            forgotten: only_in(&before.known, &after.known),
            output: step.output,
            warnings: notes.warnings,
            news: after.news(before).map(String::from),
            after,
        }
    }

    /// True for a turn of the world in which nothing happened.
    pub(crate) fn is_idle(&self) -> bool {
        let is_quiet = self.learned.is_empty() && self.forgotten.is_empty() && self.warnings.is_empty();
        self.by_world && self.action.is_none() && self.news.is_none() && self.intention.is_none() && is_quiet
    }
}
