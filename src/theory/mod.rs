//! Action theories: the world behind the two questions `Knows` and `Poss`.

pub(crate) mod beliefs;
pub(crate) mod clauses;
pub(crate) mod conformance;
mod erased;
pub(crate) mod facts;
mod files;
pub(crate) mod footprint;
mod free;
pub(crate) mod limits;
mod live;
pub(crate) mod logic;
mod process;
mod prolog;
mod sitcalc;
mod situated;
mod strips_axioms;
mod truth;
mod watch;
pub(crate) mod world;

use std::hash::Hash;

use crate::base::error::Result;
use crate::term::Term;
pub use conformance::Conformance;
pub(crate) use erased::{AnyTheory, erase};
pub(crate) use files::{domain_of, from_domain, from_sources};
pub use limits::check_limits;
pub(crate) use live::Before;
pub(crate) use process::Process;
pub(crate) use sitcalc::{Epoch, axioms_of, conditions, formula};
pub(crate) use strips_axioms::strips_axioms;
pub(crate) use truth::Actual;
pub(crate) use watch::Watch;

/// What an agent knows of its world, and how actions change that.
///
/// [`initial`](Self::initial), [`knows`](Self::knows) and [`poss`](Self::poss) are all that a theory must give.
/// Each must give the same answers, in the same order, whenever it is asked the same question.
/// A world in which it matters who acts or who looks also gives [`poss_for`](Self::poss_for) and [`percepts`](Self::percepts).
pub trait Theory: Send + Sync + 'static {
    /// A situation, progressed: it holds what is known now, and not the history. Search ends when
    /// states repeat, so situations that cannot be told apart should be equal.
    type State: Clone + Eq + Hash + Send + Sync + 'static;

    /// The states that a run may start in.
    fn initial(&self) -> Result<Vec<Self::State>>;

    /// `Knows(f, s)`: the ground instances of `fluent` that are known to be true, each once.
    /// The fluent `~f` asks for those of `f` that are known to be false.
    fn knows(&self, fluent: &Term, state: &Self::State) -> Result<Vec<Term>>;

    /// `Poss(a, s, t)`: each ground instance of `action` that is known to be possible, with the state after it.
    ///
    /// An instance stands several times if the world decides among its effects or its sensing results.
    /// The agent does `sense_act` before each cycle; no answer for it means that it changes nothing.
    fn poss(&self, action: &Term, state: &Self::State) -> Result<Vec<(Term, Self::State)>>;

    /// [`poss`](Self::poss) for the agent of this name. `None` says that it makes no difference who acts.
    #[allow(clippy::type_complexity, reason = "an alias would hide the signature from those who implement it")]
    fn poss_for(&self, _agent: &str, _action: &Term, _state: &Self::State) -> Result<Option<Vec<(Term, Self::State)>>> {
        Ok(None)
    }

    /// The ground instances of `fluent` that the agent of this name perceives, each once. A variable asks for all.
    ///
    /// They take the place of what [`knows`](Self::knows) gives. `None` says that every agent perceives just that, in
    /// every state.
    fn percepts(&self, _agent: &str, _fluent: &Term, _state: &Self::State) -> Result<Option<Vec<Term>>> {
        Ok(None)
    }

    /// A pattern for each of the [`percepts`](Self::percepts), if they are not the [`fluents`](Self::fluents).
    ///
    /// The agents are then asked about no other fluent, and may have beliefs of their own by the same names.
    fn perceivable(&self) -> Option<Vec<Term>> {
        None
    }

    /// The actions that the world may do by itself, each with the state after it.
    ///
    /// A waiting agent is not stuck while there is an answer. So a state that stands for several actual worlds must
    /// not mix worlds in which something can happen with worlds in which nothing can: give two states instead.
    fn exogenous(&self, _state: &Self::State) -> Result<Vec<(Term, Self::State)>> {
        Ok(Vec::new())
    }

    /// Whether `formula` is true in the actual world; its variables are existential.
    ///
    /// If the state leaves that open, there are two answers, and each state commits the actual world to its
    /// answer without telling the agent. `None` says that what is true is just what is known.
    #[allow(clippy::type_complexity, reason = "an alias would hide the signature from those who implement it")]
    fn holds(&self, _formula: &Term, _state: &Self::State) -> Result<Option<Vec<(bool, Self::State)>>> {
        Ok(None)
    }

    /// The ground instances of `fluent` that may be true in the actual world, known or not.
    ///
    /// A query's `holds` takes its variables' values from these, and refuses to answer if they do not cover what holds.
    fn may_hold(&self, fluent: &Term, state: &Self::State) -> Result<Vec<Term>> {
        self.knows(fluent, state)
    }

    /// The state in which the agent knows just the same, and any world that it considers possible may be the actual one.
    ///
    /// A lookahead starts there, so that it cannot foretell what the agent will sense. `None` says that `state`
    /// holds nothing that the agent does not know.
    fn as_known(&self, _state: &Self::State) -> Result<Option<Self::State>> {
        Ok(None)
    }

    /// The external events, such as `+!has(agent,gold)`, that the first `sense_act` delivers.
    fn events(&self) -> Vec<Term> {
        Vec::new()
    }

    /// A pattern for each action, if the theory can list them. A program's other actions are then load errors.
    fn actions(&self) -> Option<Vec<Term>> {
        None
    }

    /// A pattern for each fluent, static fact and derived predicate, if the theory can list them.
    fn fluents(&self) -> Option<Vec<Term>> {
        None
    }

    /// The literals that show a person what is known in `state`, in any order.
    fn describe(&self, state: &Self::State) -> Result<Vec<Term>> {
        let known = self.fluents().unwrap_or_default().into_iter().map(|pattern| self.knows(&pattern, state));
        // A derived predicate may need its arguments bound; it is then left out.
        Ok(known.flatten().flatten().collect())
    }

    /// The theory's axioms as text, for `compile --expand`.
    fn axioms(&self) -> Option<String> {
        None
    }

    /// For a live environment: really does a ground action, or `sense_act`, that [`poss`](Self::poss) allowed.
    ///
    /// Only a run calls it, once it has chosen its step. It gives the state that came of the action, which takes
    /// the place of the predicted one, and the external events since the last call. A model gives `None`.
    fn perform(&self, _action: &Term) -> Result<Option<(Self::State, Vec<Term>)>> {
        Ok(None)
    }

    /// [`perform`](Self::perform) for the agent of this name. A run calls it for each action but `sense_act`.
    fn perform_for(&self, _agent: &str, action: &Term) -> Result<Option<(Self::State, Vec<Term>)>> {
        self.perform(action)
    }

    /// For a live environment: true if it may yet change by itself, so that an idle agent should go on sensing.
    /// It may pause first.
    fn wait(&self) -> Result<bool> {
        Ok(false)
    }

    /// False for a live environment whose [`poss`](Self::poss) cannot tell what an action would do.
    /// Whatever searches is then refused.
    fn can_look_ahead(&self) -> bool {
        true
    }
}
