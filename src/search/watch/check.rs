//! A part of a property, with what reads its labels and what judges them.

use std::collections::BTreeSet;

use crate::base::error::Result;
use crate::engine::{Chooser, Config, Outcome, Stepper};
use crate::model::expansion::Label;
use crate::model::formula::{Atom, Formula};
use crate::model::latest::{Latest, NO_MATCH};
use crate::model::observer::{Observer, unsettled};
use crate::search::prove::claim::Claim;
use crate::search::prove::monitor::{Monitor, Prospect};
use crate::search::prove::too_wide;

/// The most parts of a conjunction in one automaton, whose states may double with each.
const MOST_JOINED: usize = 8;

pub(super) struct Check<'a> {
    pub observer: Observer<'a>,
    pub monitor: Monitor,
}

/// All that a check remembers of a run.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub(super) latest: Latest,
    pub(super) prospect: Prospect,
}

impl Position {
    pub(super) fn at_start() -> Self {
        Self { latest: NO_MATCH, prospect: Prospect::at_start() }
    }
}

impl<'a> Check<'a> {
    /// The property holds if each is met or, for `possibly`, if one is.
    pub fn all_of(claim: &'a Claim) -> Result<Vec<Self>> {
        let (mut open, mut checks) = (independent_parts(&claim.sought), Vec::new());
        while let Some(sought) = open.pop() {
            match Monitor::new(&if claim.is_possibility { sought.clone() } else { sought.clone().negated() }) {
                Some(monitor) => {
                    checks.push(Self { observer: Observer::new(&claim.atoms, monitor.propositions()), monitor })
                }
                None => open.extend(sought.halves().ok_or_else(too_wide)?),
            }
        }
        Ok(checks)
    }

    /// Takes in a state, and before it the moment of a `does`. Gives the position if the run goes on, and the prospect if
    /// it ends there. `outcome` is how it would end, if a check can tell.
    pub fn after(
        &mut self,
        stepper: &dyn Stepper,
        config: &mut Config,
        Position { mut latest, mut prospect }: Position,
        outcome: Option<Outcome>,
        chooser: &mut Chooser,
    ) -> Result<(Position, Prospect)> {
        let (budget, mut at_end) = (&stepper.world().budget, prospect.clone());
        loop {
            let lasting = self.observer.latest.after_moment(latest);
            let label = self.label(stepper, config, latest, None, chooser)?;
            let last_label = match outcome.is_some() && self.sees_ends() {
                true => self.label(stepper, config, latest, outcome, chooser)?,
                false => label,
            };
            prospect = self.monitor.after(&prospect, label, false, budget)?;
            at_end = self.monitor.after(&at_end, last_label, lasting.is_none(), budget)?;
            match lasting {
                Some(lasting) => latest = lasting,
                None => return Ok((Position { latest, prospect }, at_end)),
            }
        }
    }

    pub fn sees_ends(&self) -> bool {
        self.observer.used_atoms().any(|(_, atom)| atom.is_about_end())
    }

    /// It is told whether the run ends, since a live world cannot say what would follow.
    fn label(
        &self,
        stepper: &dyn Stepper,
        config: &mut Config,
        latest: Latest,
        outcome: Option<Outcome>,
        chooser: &mut Chooser,
    ) -> Result<Label> {
        let is_done = self.sees_ends() && stepper.is_done_in_free_world(config)?;
        let given = |atom: u32| match self.observer.atoms[atom as usize] {
            Atom::Done => Some(is_done || outcome == Some(Outcome::Success)),
            Atom::Stuck => Some(outcome == Some(Outcome::Stuck)),
            _ => None,
        };
        if let Some(label) = self.observer.label_given(stepper, config.clone(), latest, given)? {
            return Ok(label);
        }
        // A run has one actual world, so it keeps to one answer from here on.
        for (_, atom) in self.observer.used_atoms() {
            if let Atom::Holds(formula) = atom
                && stepper.world().reaches_theory(formula)
                && let Some(mut answers) = stepper.holds(config, formula)?.filter(|answers| answers.len() > 1)
            {
                config.situation = answers.swap_remove(chooser.index(answers.len())).1;
            }
        }
        self.observer.label_given(stepper, config.clone(), latest, given)?.ok_or_else(unsettled)
    }
}

/// Formulas whose disjunction is this one. Parts that share an atom stay together if they are few, since only those can
/// contradict each other.
fn independent_parts(sought: &Formula) -> Vec<Formula> {
    let (mut open, mut groups) = (vec![sought.clone()], Vec::<(BTreeSet<u32>, Vec<Formula>)>::new());
    while let Some(part) = open.pop() {
        // An invariant is one proposition, however large.
        let is_temporal = !part.parts().iter().all(Formula::is_about_one_state);
        if let Some(halves) = part.halves().filter(|_| is_temporal) {
            open.extend(halves);
            continue;
        }
        let mut atoms = BTreeSet::new();
        part.each_atom(&mut |atom| _ = atoms.insert(atom));
        let (shared, mut parts) = (atoms.clone(), vec![part]);
        for (more, others) in groups.extract_if(.., |(theirs, _)| !theirs.is_disjoint(&shared)) {
            atoms.extend(more);
            parts.extend(others);
        }
        groups.push((atoms, parts));
    }
    let joined = |(_, parts): (_, Vec<_>)| if parts.len() > MOST_JOINED { parts } else { vec![Formula::any(parts)] };
    groups.into_iter().flat_map(joined).collect()
}
