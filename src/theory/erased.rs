//! A theory whose type of state is hidden, so that no engine knows which theory it has.

use std::any::Any;
use std::sync::Arc;

use super::Theory;
use super::sitcalc::SituationCalculus;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::term::Term;

pub(crate) type AnyTheory = Arc<dyn ErasedTheory>;

pub(crate) trait ErasedTheory: Theory<State = Opaque> {
    /// The theory itself, if it is in `.sit` or PDDL. No other kind has free fluents.
    fn calculus(&self) -> Option<&SituationCalculus>;
}

impl<T: Theory> ErasedTheory for Erased<T> {
    fn calculus(&self) -> Option<&SituationCalculus> {
        (&self.0 as &dyn Any).downcast_ref()
    }
}

pub(crate) fn erase(theory: impl Theory) -> AnyTheory {
    Arc::new(Erased(theory))
}

struct Erased<T>(T);

impl<T: Theory> Erased<T> {
    fn hide<A>(answers: Vec<(A, T::State)>) -> Vec<(A, Opaque)> {
        answers.into_iter().map(|(answer, state)| (answer, Opaque::new(state))).collect()
    }
}

impl<T: Theory> Theory for Erased<T> {
    type State = Opaque;

    fn initial(&self) -> Result<Vec<Opaque>> {
        Ok(self.0.initial()?.into_iter().map(Opaque::new).collect())
    }

    fn knows(&self, fluent: &Term, state: &Opaque) -> Result<Vec<Term>> {
        self.0.knows(fluent, state.get())
    }

    fn poss(&self, action: &Term, state: &Opaque) -> Result<Vec<(Term, Opaque)>> {
        self.0.poss(action, state.get()).map(Self::hide)
    }

    fn poss_for(&self, agent: &str, action: &Term, state: &Opaque) -> Result<Option<Vec<(Term, Opaque)>>> {
        Ok(self.0.poss_for(agent, action, state.get())?.map(Self::hide))
    }

    fn percepts(&self, agent: &str, fluent: &Term, state: &Opaque) -> Result<Option<Vec<Term>>> {
        self.0.percepts(agent, fluent, state.get())
    }

    fn perceivable(&self) -> Option<Vec<Term>> {
        self.0.perceivable()
    }

    fn exogenous(&self, state: &Opaque) -> Result<Vec<(Term, Opaque)>> {
        self.0.exogenous(state.get()).map(Self::hide)
    }

    fn holds(&self, formula: &Term, state: &Opaque) -> Result<Option<Vec<(bool, Opaque)>>> {
        Ok(self.0.holds(formula, state.get())?.map(Self::hide))
    }

    fn may_hold(&self, fluent: &Term, state: &Opaque) -> Result<Vec<Term>> {
        self.0.may_hold(fluent, state.get())
    }

    fn as_known(&self, state: &Opaque) -> Result<Option<Opaque>> {
        Ok(self.0.as_known(state.get())?.map(Opaque::new))
    }

    fn events(&self) -> Vec<Term> {
        self.0.events()
    }

    fn actions(&self) -> Option<Vec<Term>> {
        self.0.actions()
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        self.0.fluents()
    }

    fn axioms(&self) -> Option<String> {
        self.0.axioms()
    }

    fn describe(&self, state: &Opaque) -> Result<Vec<Term>> {
        self.0.describe(state.get())
    }

    fn perform(&self, action: &Term) -> Result<Option<(Opaque, Vec<Term>)>> {
        Ok(self.0.perform(action)?.map(|(state, events)| (Opaque::new(state), events)))
    }

    fn perform_for(&self, agent: &str, action: &Term) -> Result<Option<(Opaque, Vec<Term>)>> {
        Ok(self.0.perform_for(agent, action)?.map(|(state, events)| (Opaque::new(state), events)))
    }

    fn wait(&self) -> Result<bool> {
        self.0.wait()
    }

    fn can_look_ahead(&self) -> bool {
        self.0.can_look_ahead()
    }
}
