//! The values of the free fluents, as far as they have been chosen.
//!
//! A search chooses none until something depends on it. A state holds the set of values that are still open, and a
//! question whose answer differs among them fails with [`Undecided`]. The search then splits the set, and asks again.

use std::sync::Arc;

use super::eval::Evaluator;
use super::knowledge::Knowledge;
use super::worlds::Worlds;
use crate::base::error::{Error, Result, Undecided};
use crate::base::opaque::Opaque;

/// Tells which states of one configuration show the free fluents at the same time, and so must be chosen together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Epoch {
    /// The world has not changed since.
    Present,
    /// Several agents have last perceived the world at this earlier time.
    Shared(usize),
    /// Only one has.
    Private,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Chosen {
    pub epoch: Epoch,
    /// Over the numbers of the free fluents.
    pub open: Worlds,
    /// By number, each value that all of those have.
    pub values: Vec<Option<bool>>,
}

/// One side of a split.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Side {
    epoch: Epoch,
    worlds: Worlds,
}

impl Chosen {
    pub fn new(epoch: Epoch, open: &Worlds, count: usize) -> Arc<Self> {
        Arc::new(Self { epoch, open: shifted(open, count, 0, 0), values: open.fixed_values(count) })
    }

    pub fn within(&self, open: &Worlds) -> Arc<Self> {
        Self::new(self.epoch, open, self.values.len())
    }

    pub fn value(&self, number: usize) -> Result<bool> {
        self.values[number].ok_or_else(|| self.undecided(Worlds::variable(number)))
    }

    /// After an action has set a fluent that had a value.
    pub fn set(&self, number: usize, value: bool) -> Result<Arc<Self>> {
        let literal = if value { Worlds::variable(number) } else { Worlds::variable(number).not() };
        Ok(self.within(&self.open.forget(|other| other == number).and(&literal)?))
    }

    fn undecided(&self, worlds: Worlds) -> Error {
        Error::Undecided(Undecided { side: Opaque::new(Side { epoch: self.epoch, worlds }), asker: None })
    }
}

/// Moves `count` variables, which start at `from`, so that they start at `to`.
fn shifted(worlds: &Worlds, count: usize, from: usize, to: usize) -> Worlds {
    let numbers: Vec<_> = std::iter::repeat_n(None, from).chain((to..to + count).map(Some)).collect();
    worlds.renumbered(&numbers)
}

impl Undecided {
    pub(crate) fn epoch(&self) -> Epoch {
        self.side.get::<Side>().epoch
    }
}

impl Knowledge {
    pub(crate) fn epoch(&self) -> Option<Epoch> {
        self.free.as_ref().map(|chosen| chosen.epoch)
    }

    pub(crate) fn set_epoch(&mut self, epoch: Epoch) {
        self.free.iter_mut().for_each(|chosen| Arc::make_mut(chosen).epoch = epoch);
    }

    /// True if some free fluent has no value yet.
    pub(crate) fn is_undecided(&self) -> bool {
        self.free.iter().any(|chosen| chosen.values.contains(&None))
    }

    /// The part of this state that lies inside the side, or outside it; `None` if there is none.
    pub(crate) fn narrowed(&self, undecided: &Undecided, inside: bool) -> Result<Option<Self>> {
        let Side { worlds, .. } = undecided.side.get();
        self.restricted(&if inside { worlds.clone() } else { worlds.not() })
    }

    pub(super) fn restricted(&self, worlds: &Worlds) -> Result<Option<Self>> {
        let Some(chosen) = &self.free else { return Ok(None) };
        let open = chosen.open.and(worlds)?;
        Ok((!open.is_none()).then(|| self.clone().with_free(Some(chosen.within(&open)))))
    }

    /// One state for two that differ only in their free fluents.
    pub(crate) fn joined(&self, other: &Self) -> Result<Self> {
        let both = self.free.as_ref().zip(other.free.as_ref());
        let free = both.map(|(own, other)| own.open.or(&other.open).map(|open| own.within(&open))).transpose()?;
        Ok(self.clone().with_free(free))
    }
}

/// The two kinds of variable in a condition's worlds. The free fluents follow those in doubt.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Doubt,
    Free,
}

impl Evaluator<'_> {
    /// The worlds, over the fluents in doubt alone.
    #[inline]
    pub(super) fn decided(&self, worlds: Worlds) -> Result<Worlds> {
        let first = self.state.open().len();
        let reads_free = |_: &&Arc<Chosen>| !self.relaxed && worlds.last_variable() >= Some(first);
        let Some(chosen) = self.state.free.as_ref().filter(reads_free) else { return Ok(worlds) };
        if first > 0 {
            let side = |side| chosen.undecided(shifted(&side, chosen.values.len(), first, 0));
            return self.without(Kind::Free, &worlds)?.map_err(side);
        }
        match [true, false].map(|inside| chosen.open.has_world(inside, &worlds)) {
            [true, true] => Err(chosen.undecided(worlds)),
            [is_inside, _] => Ok(Worlds::constant(is_inside)),
        }
    }

    /// The same set without the variables of one kind. If it depends on those, the error is a set over them that
    /// makes a difference.
    pub(super) fn without(&self, kind: Kind, worlds: &Worlds) -> Result<Result<Worlds, Worlds>> {
        let (first, count) = (self.state.open().len(), self.model.freedom.fluents.len());
        let free = self.state.free.as_ref().map_or(Worlds::All, |chosen| shifted(&chosen.open, count, 0, first));
        let (domain, is_gone) =
            (free.and(self.state.possible())?, |variable| (variable >= first) == (kind == Kind::Free));
        let (inside, outside) = (worlds.and(&domain)?.forget(is_gone), worlds.not().and(&domain)?.forget(is_gone));
        let torn = inside.and(&outside)?;
        if torn.is_none() {
            return Ok(Ok(if outside.is_none() { Worlds::All } else { inside }));
        }
        let example = Worlds::only(&torn.nearest(vec![false; first + count])).forget(is_gone);
        Ok(Err(worlds.and(&example)?.forget(|variable| !is_gone(variable))))
    }
}
