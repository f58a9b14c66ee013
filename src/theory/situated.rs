//! Who acts and who perceives.

use super::facts::atom_of;
use super::limits::within;
use super::sitcalc::{Knowledge, SituationCalculus};
use super::world::World;
use crate::base::error::Result;
use crate::base::opaque::Opaque;
use crate::term::jason::spelling;
use crate::term::{Symbol, Term};

impl World {
    /// True if the theory may give an agent instances of this literal.
    pub fn perceives(&self, literal: &Term) -> bool {
        self.perceivable
            .as_ref()
            .map_or_else(|| self.asks_theory(literal), |keys| keys.contains(&atom_of(literal).key()))
    }

    /// True if the theory says which percepts there are, apart from its fluents.
    pub fn has_percepts(&self) -> bool {
        self.perceivable.is_some()
    }

    /// The instances of a literal, or of a variable, that an agent perceives. `None` if that is just what is known.
    pub fn percepts(&self, agent: Symbol, literal: &Term, state: &Opaque) -> Result<Option<Vec<Term>>> {
        let Some(theory) = &self.theory else { return Ok(None) };
        let percepts = within(&self.budget, || theory.percepts(agent.name(), literal, state))?;
        Ok(percepts.inspect(|_| self.tell_apart(agent)))
    }

    /// `Knows`, as an agent asks it, or else as the world does.
    pub fn known_to(&self, agent: Option<Symbol>, literal: &Term, state: &Opaque) -> Result<Vec<Term>> {
        let (Some(theory), literal) = (&self.theory, &literal.canonical()) else { return Ok(Vec::new()) };
        match agent.map(|agent| self.percepts(agent, literal, state)).transpose()?.flatten() {
            Some(percepts) => Ok(percepts),
            None => within(&self.budget, || theory.knows(literal, state)),
        }
    }

    /// `Poss`, for an agent if there is one.
    pub(super) fn poss(&self, agent: Option<Symbol>, action: &Term, state: &Opaque) -> Result<Vec<(Term, Opaque)>> {
        let Some(theory) = &self.theory else { return Ok(Vec::new()) };
        within(&self.budget, || {
            if let Some(agent) = agent
                && let Some(answers) = theory.poss_for(agent.name(), action, state)?
            {
                self.tell_apart(agent);
                return Ok(answers);
            }
            theory.poss(action, state)
        })
    }

    /// True if a theory that answers for one agent may answer otherwise for another.
    pub fn minds_names(&self) -> bool {
        self.calculus().is_none_or(SituationCalculus::is_situated)
    }

    fn tell_apart(&self, agent: Symbol) {
        if self.minds_names() {
            spelling::counts(&Term::Atom(agent));
        }
    }

    /// True if the theory has percepts, and may leave something in doubt.
    #[inline]
    pub fn hides_percepts(&self) -> bool {
        self.has_percepts() && self.calculus().is_some_and(SituationCalculus::may_doubt)
    }

    /// True if to perceive this state may tell something that is in doubt.
    #[inline]
    pub fn hides_from_view(&self, state: &Opaque) -> bool {
        self.hides_percepts() && state.get::<Knowledge>().has_doubt()
    }

    /// The states in which an agent has perceived what was in doubt, or with an action, whether it can do that.
    pub fn found_out(&self, agent: Symbol, action: Option<&Term>, state: &Opaque) -> Result<Vec<Opaque>> {
        let Some(calculus) = self.calculus().filter(|_| self.hides_from_view(state)) else {
            return Ok(vec![state.clone()]);
        };
        self.tell_apart(agent);
        let state = state.get::<Knowledge>().clone();
        let parts = within(&self.budget, || match action {
            Some(action) => calculus.tried(agent, action, state),
            None => calculus.looked_at(agent, state),
        });
        Ok(parts?.into_iter().map(Opaque::new).collect())
    }

    /// An agent of the papers' languages perceives each state as soon as it is there.
    #[inline]
    pub(super) fn in_view(&self, state: Opaque) -> Result<Vec<Opaque>> {
        match self.agent {
            Some(agent) => self.found_out(agent, None, &state),
            None => Ok(vec![state]),
        }
    }
}
