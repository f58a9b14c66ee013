//! A situation: the fluents that are known to be true, and a set of worlds over those that are in doubt.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::chosen::Chosen;
use super::order::Order;
use super::worlds::Worlds;
use crate::base::error::Result;
use crate::term::Term;
use crate::theory::facts::Facts;

/// It is in a normal form: a fluent is in doubt only if the possible worlds disagree on it.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Knowledge {
    pub(super) known: Facts,
    /// `None` if all is known; a step is then a plain STRIPS update.
    doubt: Option<Arc<Doubt>>,
    /// The values of the free fluents, which are independent of all else. `None` if the theory has none.
    pub(super) free: Option<Arc<Chosen>>,
}

#[derive(PartialEq, Eq)]
struct Doubt {
    hash: u64,
    /// By the number of their variable, which follows the theory's [`Order`].
    fluents: Arc<[Term]>,
    /// Scherl and Levesque's K: the worlds that the agent considers possible.
    possible: Worlds,
    /// Those among them that may be the actual one. The agent cannot see this.
    actual: Worlds,
}

impl Hash for Doubt {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

impl Knowledge {
    /// Takes the fluents as they are, with no normal form.
    pub(super) fn raw(known: Facts, fluents: Arc<[Term]>, possible: Worlds, actual: Worlds) -> Self {
        let hash = FxBuildHasher.hash_one((&fluents, &possible, &actual));
        let actual = if actual == possible { possible.clone() } else { actual };
        let doubt = (!fluents.is_empty()).then(|| Arc::new(Doubt { hash, fluents, possible, actual }));
        Self { known, doubt, free: None }
    }

    /// The same, with the free fluents as they are in `earlier`.
    pub(super) fn after(self, earlier: &Self) -> Self {
        self.with_free(earlier.free.clone())
    }

    pub(super) fn with_free(self, free: Option<Arc<Chosen>>) -> Self {
        Self { free, ..self }
    }

    /// `variables` gives each variable's fluent, or `None` for one that the sets do not depend on.
    /// `actual` is a subset of `possible`, and is not empty.
    pub(super) fn normal(mut known: Facts, variables: &[Option<&Term>], possible: &Worlds, actual: &Worlds) -> Self {
        let (mut fluents, mut numbers) = (Vec::new(), Vec::new());
        for (fluent, fixed) in variables.iter().zip(possible.fixed_values(variables.len())) {
            numbers.push((fluent.is_some() && fixed.is_none()).then_some(fluents.len()));
            match (fluent, fixed) {
                (Some(fluent), None) => fluents.push((*fluent).clone()),
                (Some(fluent), Some(true)) => drop(known.insert((*fluent).clone())),
                _ => {}
            }
        }
        let renumbered = possible.renumbered(&numbers);
        let actual = if actual == possible { renumbered.clone() } else { actual.renumbered(&numbers) };
        Self::raw(known, fluents.into(), renumbered, actual)
    }

    pub(crate) fn has_doubt(&self) -> bool {
        self.doubt.is_some()
    }

    /// The fluents in doubt.
    pub(super) fn open(&self) -> &[Term] {
        self.doubt.as_ref().map_or(&[], |doubt| &doubt.fluents)
    }

    pub(super) fn possible(&self) -> &Worlds {
        self.doubt.as_ref().map_or(&Worlds::All, |doubt| &doubt.possible)
    }

    pub(super) fn actual(&self) -> &Worlds {
        self.doubt.as_ref().map_or(&Worlds::All, |doubt| &doubt.actual)
    }

    /// The variable of a ground fluent that is in doubt.
    pub(super) fn variable_of(&self, fluent: &Term, order: &Order) -> Option<usize> {
        let open = self.open();
        if open.len() <= 32 {
            return open.iter().position(|other| other == fluent);
        }
        let rank = order.rank(fluent);
        open.binary_search_by(|other| order.rank(other).cmp(&rank)).ok()
    }

    /// True if the agent knows that it is in one of these worlds.
    pub(super) fn knows(&self, worlds: &Worlds) -> bool {
        !self.possible().has_world(false, worlds)
    }

    /// What the agent knows on learning that it is in one of `worlds`; `None` if it cannot be.
    pub(super) fn learn(&self, worlds: &Worlds) -> Result<Option<Self>> {
        if self.knows(worlds) {
            return Ok(Some(self.clone()));
        }
        let Some((possible, actual)) = narrowed(self.possible(), self.actual(), worlds)? else { return Ok(None) };
        Ok(Some(Self::normal(self.known.clone(), &self.variables(), &possible, &actual).after(self)))
    }

    /// The state in which any possible world may be the actual one, unless this is it.
    pub(super) fn uncommitted(&self) -> Option<Self> {
        let doubt = self.doubt.as_ref().filter(|doubt| doubt.actual != doubt.possible)?;
        Some(
            Self::raw(self.known.clone(), doubt.fluents.clone(), doubt.possible.clone(), doubt.possible.clone())
                .after(self),
        )
    }

    pub(super) fn variables(&self) -> Vec<Option<&Term>> {
        self.open().iter().map(Some).collect()
    }

    /// Whether the actual world is among `worlds`: one answer, or both, with the state committed to each.
    pub(super) fn decide(&self, worlds: &Worlds) -> Result<Vec<(bool, Self)>> {
        let inside = self.actual().has_world(true, worlds);
        let Some(doubt) = self.doubt.as_ref().filter(|doubt| inside && doubt.actual.has_world(false, worlds)) else {
            return Ok(vec![(inside, self.clone())]);
        };
        let same: Vec<_> = (0..doubt.fluents.len()).map(Some).collect();
        let commit = |truth: bool| {
            let actual = doubt.actual.and(&if truth { worlds.clone() } else { worlds.not() })?.renumbered(&same);
            Ok((
                truth,
                Self::raw(self.known.clone(), doubt.fluents.clone(), doubt.possible.clone(), actual).after(self),
            ))
        };
        [true, false].into_iter().map(commit).collect()
    }
}

/// The possible and the actual worlds that lie in `worlds`, if an actual one does.
pub(super) fn narrowed(possible: &Worlds, actual: &Worlds, worlds: &Worlds) -> Result<Option<(Worlds, Worlds)>> {
    if !actual.has_world(true, worlds) {
        return Ok(None);
    }
    let within = possible.and(worlds)?;
    let actual = if actual == possible { within.clone() } else { actual.and(worlds)? };
    Ok(Some((within, actual)))
}
