//! Events that a change of knowledge raises.

use super::logic::STOP;
use super::world::{Situation, World};
use crate::base::error::Result;
use crate::term::{Bindings, Key, Term, sym};

/// Raises `event` when an instance of `formula` becomes known, or ceases to be, if `guard` holds then.
/// The three terms share their variables.
#[derive(Clone)]
pub(crate) struct Watch {
    pub gained: bool,
    pub formula: Term,
    pub guard: Term,
    pub event: Term,
}

impl Watch {
    /// The same watch for one predicate alone, if its formula covers that.
    pub(super) fn on(&self, key: Key, negated: bool) -> Option<Self> {
        let mut bindings = self.bindings();
        let first = bindings.fresh(key.arity);
        let atom = Term::compound(key.name, (first..first + key.arity).map(Term::Var));
        let literal = if negated { Term::compound(sym::TILDE, [atom]) } else { atom };
        bindings.unify(&self.formula, &literal).then(|| {
            let [formula, guard, event] = [&self.formula, &self.guard, &self.event].map(|term| bindings.resolve(term));
            Self { gained: self.gained, formula, guard, event }
        })
    }

    fn bindings(&self) -> Bindings {
        Bindings::new([&self.formula, &self.guard, &self.event].map(Term::var_bound).into_iter().fold(0, u32::max))
    }

    /// The event, if this instance raises it in `situation`.
    pub(super) fn event_for(&self, instance: &Term, world: &World, situation: &Situation) -> Result<Option<Term>> {
        let mut bindings = self.bindings();
        let instance = bindings.import(instance);
        if !bindings.unify(&self.formula, &instance) {
            return Ok(None);
        }
        let applies =
            world.solve(situation, &self.guard, &mut bindings, &mut |_| STOP).or_else(|error| match error {
                // The fault will show when the plan is chosen, with its place.
                crate::base::error::Error::Fault { .. } => STOP,
                other => Err(other),
            })?;
        Ok(applies.is_break().then(|| bindings.resolve(&self.event).canonical()))
    }
}
