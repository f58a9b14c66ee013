//! What one agent perceives, where the theory has `percept` sentences.
//!
//! To perceive is to sense: it tells the worlds apart, and what is perceived is then known.

use super::SituationCalculus;
use super::chosen::Kind;
use super::eval::Evaluator;
use super::knowledge::Knowledge;
use super::model::OrderedMap;
use super::worlds::Worlds;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::syntax::asl::Rule;
use crate::term::{Symbol, Term};
use crate::theory::check_limits;

impl SituationCalculus {
    pub(super) fn perceived(&self, agent: Symbol, literal: &Term, state: &Knowledge) -> Result<Vec<Term>> {
        let (evaluator, mut perceived) = (self.evaluator(Some(agent), state), Vec::new());
        let mut found = OrderedMap::default();
        for rule in &self.model.domain.percepts {
            let instances = Self::allowed(std::slice::from_ref(rule), literal, &evaluator)?;
            if let Some(open) = instances.keys().find(|instance| !instance.is_ground()) {
                let error = Diagnostic::error(format!("the percept `{open}` has an unbound variable"));
                let diagnostic = error.at(rule.scope.span.clone()).help("bind it after `if`");
                return Err(Error::Fault { diagnostic, culprit: None });
            }
            for (instance, worlds) in instances {
                let all = found.entry(instance).or_insert(Worlds::None);
                *all = evaluator.union(all, &worlds)?;
            }
        }
        for (instance, worlds) in found {
            perceived.extend(state.knows(&evaluator.decided(worlds)?).then_some(instance));
        }
        perceived.sort_unstable();
        Ok(perceived)
    }

    /// The states after an agent has perceived what was in doubt.
    pub fn looked_at(&self, agent: Symbol, state: Knowledge) -> Result<Vec<Knowledge>> {
        self.told_apart(agent, (&self.model.domain.percepts, &Term::Var(0)), state)
    }

    /// The states after an agent has found out, by trying, whether it can do an action.
    pub fn tried(&self, agent: Symbol, action: &Term, state: Knowledge) -> Result<Vec<Knowledge>> {
        let preconditions = self.model.actions.get(&action.key()).map_or(&[][..], |known| &known.preconditions);
        self.told_apart(agent, (preconditions, action), state)
    }

    /// False if all is known in every state.
    pub fn may_doubt(&self) -> bool {
        self.model.has_chance || self.initial.iter().any(Knowledge::has_doubt)
    }

    /// Splits a state until nothing in doubt bears on which instances of `call` the rules give.
    fn told_apart(&self, agent: Symbol, (rules, call): (&[Rule], &Term), state: Knowledge) -> Result<Vec<Knowledge>> {
        let (mut open, mut parts) = (vec![state], Vec::new());
        while let Some(state) = open.pop() {
            check_limits()?;
            match Self::doubtful(rules, call, &self.evaluator(Some(agent), &state))? {
                Some(side) => open.extend([state.learn(&side.not())?, state.learn(&side)?].into_iter().flatten()),
                None => parts.push(state),
            }
        }
        self.settled(parts)
    }

    /// Worlds that the rules tell from the others.
    fn doubtful(rules: &[Rule], call: &Term, evaluator: &Evaluator) -> Result<Option<Worlds>> {
        for worlds in Self::allowed(rules, call, evaluator)?.values() {
            if let Err(side) = evaluator.without(Kind::Doubt, worlds)? {
                return Ok(Some(side));
            }
        }
        Ok(None)
    }
}
