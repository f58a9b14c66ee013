//! What the world may do without an action: change its free fluents, and bring events and messages.

use fastrand::Rng;

use super::limits::within;
use super::sitcalc::{Epoch, Freedom, Knowledge, SituationCalculus};
use super::world::{Situation, Transition, World};
use crate::base::error::{Error, Result, Undecided};
use crate::base::opaque::Opaque;
use crate::base::source::Span;
use crate::syntax::sit::is_message;
use crate::term::{Term, sym};

impl World {
    #[inline]
    pub(super) fn calculus(&self) -> Option<&SituationCalculus> {
        self.theory.as_ref()?.calculus()
    }

    /// `None` unless the theory has free fluents.
    #[inline]
    fn freedom(&self) -> Option<&Freedom> {
        self.calculus().map(SituationCalculus::freedom).filter(|freedom| freedom.has_fluents())
    }

    #[inline]
    pub fn has_free_fluents(&self) -> bool {
        self.freedom().is_some()
    }

    /// The free events and messages, each with its sentence.
    pub fn arrivals(&self) -> impl ExactSizeIterator<Item = (&Term, &Span)> {
        self.calculus().map(|calculus| calculus.freedom().arrivals.iter()).unwrap_or_default()
    }

    pub fn sends_messages(&self) -> bool {
        self.arrivals().any(|(arrival, _)| is_message(arrival))
    }

    /// True if the theory has a `free` sentence, so that something can always happen.
    #[inline]
    pub fn is_free(&self) -> bool {
        self.has_free_fluents() || self.arrivals().len() > 0
    }

    /// True if the theory says in so many words that the world does something by itself.
    pub fn may_act(&self) -> bool {
        self.is_free() || self.calculus().is_some_and(SituationCalculus::has_exogenous_actions)
    }

    /// The state, or where values are listed, one for each that it leaves open.
    pub(super) fn listed(&self, state: Opaque) -> Result<Vec<Opaque>> {
        match self.freedom().filter(|_| self.lists_values) {
            Some(freedom) => {
                Ok(freedom.listed(state.get::<Knowledge>().clone())?.into_iter().map(Opaque::new).collect())
            }
            None => Ok(vec![state]),
        }
    }

    /// The situations after the free fluents have changed in any way, or not at all. Only those that raise events are
    /// given their values.
    pub fn changes(&self, situation: &Situation) -> Result<Vec<Situation>> {
        let (Some(freedom), Some(state)) = (self.freedom(), &situation.state) else { return Ok(Vec::new()) };
        // What is open in the old values is for the caller to split.
        self.watched_answers(situation)?;
        let (mut open, mut changed) = (self.listed(Opaque::new(freedom.reopened(state.get())))?, Vec::new());
        while let Some(state) = open.pop() {
            match self.changed_to(situation, state.clone()) {
                Err(Error::Undecided(undecided)) => open.extend(self.parts(&state, &undecided)?),
                situations => changed.extend(situations?),
            }
            self.budget.check().and_then(|()| self.budget.check_states(changed.len()))?;
        }
        Ok(changed)
    }

    /// One change, by chance.
    pub fn change(&self, situation: &mut Situation, dice: &mut Rng) -> Result<()> {
        let (Some(freedom), Some(state)) = (self.freedom(), &situation.state) else { return Ok(()) };
        let mut changed = self.changed_to(situation, Opaque::new(freedom.changed(state.get(), dice)))?;
        *situation = changed.swap_remove(dice.usize(..changed.len()));
        Ok(())
    }

    fn changed_to(&self, situation: &Situation, state: Opaque) -> Result<Vec<Situation>> {
        let change = |state| Transition::to(Term::Atom(sym::SENSE_ACT), state);
        self.in_view(state)?.into_iter().map(|state| self.after(situation, &change(state))).collect()
    }

    /// Gives the free fluents their first values, by chance.
    pub fn draw(&self, situation: &mut Situation, dice: &mut Rng) {
        if let (Some(freedom), Some(state)) = (self.freedom(), &mut situation.state) {
            *state = Opaque::new(freedom.drawn(state.get(), dice));
        }
    }

    /// Gives each free fluent a value that is still open, and as far as it can the one that `is_wanted` says.
    pub fn nearest(&self, state: &Opaque, is_wanted: impl Fn(&Term) -> bool) -> Opaque {
        self.freedom().map_or_else(|| state.clone(), |freedom| Opaque::new(freedom.nearest(state.get(), is_wanted)))
    }

    /// The free fluents that are surely true; `None` if the theory has none.
    pub fn free_values(&self, state: Option<&Opaque>) -> Option<Vec<Term>> {
        Some(self.freedom()?.true_in(state?.get()).cloned().collect())
    }

    /// True if two states are equal but for their free fluents.
    pub fn differ_only_freely(&self, first: &Opaque, second: &Opaque) -> bool {
        self.freedom()
            .map_or(first == second, |freedom| freedom.reopened(first.get()) == freedom.reopened(second.get()))
    }

    pub fn epoch(&self, state: &Opaque) -> Option<Epoch> {
        self.freedom().and_then(|_| state.get::<Knowledge>().epoch())
    }

    pub fn set_epoch(&self, state: &mut Opaque, epoch: Epoch) {
        if self.epoch(state).is_some_and(|own| own != epoch) {
            state.get_mut::<Knowledge>().set_epoch(epoch);
        }
    }

    /// True if one agent alone holds this state, and some free fluent has no value in it.
    #[inline]
    pub fn is_open_to_one(&self, state: &Opaque) -> bool {
        self.epoch(state) == Some(Epoch::Private) && state.get::<Knowledge>().is_undecided()
    }

    /// The part of a state on one side of a split; `None` if there is none.
    pub fn part(&self, state: &Opaque, undecided: &Undecided, inside: bool) -> Result<Option<Opaque>> {
        Ok(within(&self.budget, || state.get::<Knowledge>().narrowed(undecided, inside))?.map(Opaque::new))
    }

    /// Both parts of the state that has raised the split.
    pub fn parts(&self, state: &Opaque, undecided: &Undecided) -> Result<[Opaque; 2]> {
        match (self.part(state, undecided, true)?, self.part(state, undecided, false)?) {
            (Some(inside), Some(outside)) => Ok([inside, outside]),
            _ => Err(Error::Internal("a split of the free fluents has only one side".into())),
        }
    }

    /// One state for two parts of the same.
    pub fn joined(&self, first: &Opaque, second: &Opaque) -> Result<Opaque> {
        within(&self.budget, || first.get::<Knowledge>().joined(second.get())).map(Opaque::new)
    }
}
