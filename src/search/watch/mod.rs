//! Properties that watch one run. They see the states that a proof would see on it, and no others.

mod check;
mod retrace;

use super::prove::claim::Claim;
use super::prove::monitor::Prospect;
use crate::base::budget::Limit;
use crate::base::error::Result;
use crate::engine::{Chooser, Config, Step, Stepper, Turn};
use crate::term::Term;
use crate::theory::Before;
use check::Check;
pub(crate) use check::Position;

/// What one run has shown of a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It is true of this run, however that might have gone on.
    Held,
    /// It is false of this run, however that might have gone on.
    Broken,
    /// The run was cut short too soon to tell, or has not reached what `possibly` asks for.
    Undecided,
}

impl std::fmt::Display for Standing {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Held => "held",
            Self::Broken => "broken",
            Self::Undecided => "undecided",
        })
    }
}

/// How one property has fared in a watched run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Judgement {
    /// Its name in the file.
    pub name: String,
    /// In a word.
    pub standing: Standing,
    /// The step that decided it, counting silent ones too; 0 is the start.
    pub step: Option<u64>,
    /// The action of that step, if it did one.
    pub action: Option<Term>,
}

/// A step, and its number.
#[derive(Clone, Default)]
struct Numbered(Step, u64);

/// A check that has not been decided.
struct Open<'a> {
    property: usize,
    check: Check<'a>,
    position: Position,
    /// While the run may yet turn out to end where it is: the prospect if it does.
    at_end: Option<Prospect>,
    /// The position before the latest state.
    earlier: Position,
}

pub(crate) struct Watcher<'a> {
    claims: Vec<&'a Claim>,
    pub judgements: Vec<Judgement>,
    open: Vec<Open<'a>>,
    /// Dice of its own, so that the run draws as it would unwatched.
    chooser: Chooser,
    /// The step to the latest state.
    last: Numbered,
    /// True if a proof passes over that state, so that its step and the next are one.
    is_passed_over: bool,
    /// The situation there, if it is passed over unless sensing brings news. Only a live world's can.
    unsensed: Option<Before>,
}

impl<'a> Watcher<'a> {
    pub fn new(seed: u64) -> Self {
        let (claims, judgements, open, last, is_passed_over, unsensed) = Default::default();
        let chooser = Chooser(fastrand::Rng::with_seed(seed).fork());
        Self { claims, judgements, open, chooser, last, is_passed_over, unsensed }
    }

    pub fn add(&mut self, name: &str, claim: &'a Claim) -> Result<()> {
        let (property, position) = (self.claims.len(), Position::at_start());
        let open =
            |check| Open { property, check, position: position.clone(), at_end: None, earlier: position.clone() };
        self.open.extend(Check::all_of(claim)?.into_iter().map(open));
        self.claims.push(claim);
        self.judgements.push(Judgement { name: name.into(), standing: Standing::Undecided, step: None, action: None });
        Ok(())
    }

    pub fn sees_messages(&self) -> bool {
        self.open.iter().any(|open| open.check.observer.latest.sees_messages())
    }

    /// A run repeats itself only if these do too.
    pub fn positions(&self) -> Vec<Position> {
        self.open.iter().map(|open| open.position.clone()).collect()
    }

    /// Hears that the step of this number has led to `config`. Like [`Self::go_on`], it fails if a property is broken.
    pub fn arrive(&mut self, stepper: &dyn Stepper, step: &Step, number: u64, config: &mut Config) -> Result<()> {
        if self.open.is_empty() {
            return Ok(());
        }
        if !self.is_passed_over {
            self.last = Numbered(step.clone(), number);
        }
        self.is_passed_over = stepper.passes_over(config)?;
        if self.is_passed_over {
            return Ok(());
        }
        let may_end = config.turn == Turn::Agent;
        self.unsensed = (!may_end && stepper.is_quiet(&config.situation)?).then(|| Before::of(&config.situation));
        let outcome = match self.open.iter().any(|open| may_end && open.check.sees_ends()) {
            true => Some(stepper.outcome(config)?),
            false => None,
        };
        for Open { check, position, at_end, earlier, .. } in &mut self.open {
            let latest = check.observer.latest.after_step(position.latest, &self.last.0);
            let from = Position { latest, prospect: position.prospect.clone() };
            let (onward, last) = check.after(stepper, config, from, outcome, &mut self.chooser)?;
            (*earlier, *at_end) = (std::mem::replace(position, onward), may_end.then_some(last));
        }
        if self.unsensed.is_none() { self.decide() } else { Ok(()) }
    }

    /// Hears that the run does not end where it is, before the next step is carried out. That step starts from `before`.
    pub fn go_on(&mut self, stepper: &dyn Stepper, before: &Before) -> Result<()> {
        if let Some(unsensed) = self.unsensed.take()
            && !stepper.world().has_news(&unsensed, before, &stepper.setup().name)?
        {
            self.is_passed_over = true;
            self.open.iter_mut().for_each(|open| open.position = open.earlier.clone());
        }
        self.open.iter_mut().for_each(|open| open.at_end = None);
        self.decide()
    }

    /// Hears that the run ends where it is.
    pub fn end(&mut self) {
        for open in &mut self.open {
            open.at_end.take().into_iter().for_each(|prospect| open.position.prospect = prospect);
        }
        self.record();
    }

    /// Judges a saved run as a whole. Gives the number of the first step that breaks a property, and why the run stops there.
    pub fn retrace(
        &mut self,
        stepper: &dyn Stepper,
        run: &[(Option<Step>, Config)],
        ends: bool,
    ) -> Result<Option<(usize, Limit)>> {
        let mut decisions = Vec::new();
        for Open { property, check, .. } in &mut self.open {
            let ways = check.retrace(stepper, run, ends)?;
            // One way that shows what a proof seeks is enough. The opposite must be so in all.
            let sought = if self.claims[*property].is_possibility { Prospect::Met } else { Prospect::Lost };
            let first = ways.iter().filter(|(prospect, _)| *prospect == sought).min_by_key(|(_, at)| *at);
            let is_settled = ways.iter().all(|(prospect, _)| !matches!(prospect, Prospect::Open(_)));
            decisions.push(first.or(ways.iter().filter(|_| is_settled).max_by_key(|(_, at)| *at)).cloned());
        }
        for (at, (step, _)) in run.iter().enumerate() {
            self.last = Numbered(step.clone().unwrap_or_default(), at as u64);
            let mut rest = Vec::new();
            for (open, decision) in self.open.iter_mut().zip(decisions) {
                match decision {
                    Some((prospect, when)) if when == at => open.position.prospect = prospect,
                    later => rest.push(later),
                }
            }
            decisions = rest;
            self.record();
            if let Some(limit) = self.breach() {
                return Ok(Some((at, limit)));
            }
        }
        Ok(None)
    }

    fn decide(&mut self) -> Result<()> {
        self.record();
        self.breach().map_or(Ok(()), |limit| Err(limit.into()))
    }

    fn breach(&self) -> Option<Limit> {
        let broken = self.judgements.iter().find(|judgement| judgement.standing == Standing::Broken);
        broken.map(|judgement| Limit::Broken(judgement.name.as_str().into()))
    }

    /// Closes the checks that are decided whether or not the run ends here.
    fn record(&mut self) {
        let is_decided = |Open { position: Position { prospect, .. }, at_end, .. }: &mut Open| {
            !matches!(prospect, Prospect::Open(_)) && at_end.as_ref().is_none_or(|at_end| at_end == prospect)
        };
        let mut decided: Vec<_> = self.open.extract_if(.., is_decided).collect();
        decided.sort_by_key(|open| open.position.prospect == Prospect::Met);
        for Open { property, position, .. } in decided {
            let (is_possibility, judgement) = (self.claims[property].is_possibility, &mut self.judgements[property]);
            let is_last = self.open.iter().all(|open| open.property != property);
            judgement.standing = match position.prospect {
                _ if judgement.standing != Standing::Undecided => continue,
                Prospect::Met if is_possibility || is_last => Standing::Held,
                Prospect::Lost if !is_possibility => Standing::Broken,
                _ => continue,
            };
            (judgement.step, judgement.action) = (Some(self.last.1), self.last.0.action.clone());
        }
    }
}
