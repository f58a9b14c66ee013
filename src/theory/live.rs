//! What a run adds for a live environment: steps are chosen on predictions, and then really done.

use super::limits::within;
use super::world::{Situation, Transition, World};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::term::{Symbol, Term};

/// As much of the situation before a step as it takes to undo the theory's prediction.
pub(crate) struct Before {
    state: Option<Opaque>,
    events: usize,
}

impl Before {
    #[inline]
    pub fn of(situation: &Situation) -> Self {
        Self { state: situation.state.clone(), events: situation.events.len() }
    }
}

pub(super) fn cannot_look_ahead() -> Error {
    let diagnostic = Diagnostic::error("this needs to look ahead, and the live environment cannot")
        .help("use `run` without `plan`, or let the process answer \"predict\", or give a model of it as the theory");
    Error::Fault { diagnostic, culprit: None }
}

impl World {
    pub(super) fn can_look_ahead(&self) -> bool {
        self.theory.as_ref().is_none_or(|theory| theory.can_look_ahead())
    }

    #[inline]
    pub fn require_lookahead(&self) -> Result<()> {
        if !self.can_look_ahead() {
            return Err(cannot_look_ahead());
        }
        if self.wait()? {
            let diagnostic = Diagnostic::error("the live environment may change by itself, which no search can cover")
                .help("use `run`, or leave out \"more\" and predict those changes for `sense_act`");
            return Err(Error::Fault { diagnostic, culprit: None });
        }
        Ok(())
    }

    /// Has a live environment do the action that led to `situation`, and puts what came of it in the prediction's place.
    #[inline]
    pub fn commit(
        &self,
        agent: Option<Symbol>,
        action: &Term,
        before: Before,
        situation: &mut Situation,
    ) -> Result<()> {
        let Some(theory) = self.theory.as_ref().filter(|_| !self.is_own_action(action.key())) else { return Ok(()) };
        let perform = || agent.map_or_else(|| theory.perform(action), |agent| theory.perform_for(agent.name(), action));
        if let Some((state, events)) = within(&self.budget, perform)? {
            situation.state = before.state;
            situation.events.truncate(before.events);
            self.apply_watched(situation, &Transition::to(action.clone(), state))?;
            situation.events.extend(events);
        }
        Ok(())
    }

    /// True if sensing a live environment has brought an event, or changed what is so or what the agent perceives.
    pub fn has_news(&self, earlier: &Before, later: &Before, agent: &str) -> Result<bool> {
        let shown = |state| {
            let Some((theory, state)) = self.theory.as_ref().zip(state) else { return Ok(None) };
            within(&self.budget, || {
                Ok::<_, Error>(Some((theory.describe(state)?, theory.percepts(agent, &Term::Var(0), state)?)))
            })
        };
        Ok(earlier.events != later.events
            || earlier.state != later.state && shown(earlier.state.as_ref())? != shown(later.state.as_ref())?)
    }

    /// True if a live environment may yet change by itself.
    pub fn wait(&self) -> Result<bool> {
        self.theory.as_ref().map_or(Ok(false), |theory| within(&self.budget, || theory.wait()))
    }
}
