//! The situation calculus, with Scherl and Levesque's knowledge.
//!
//! A state stands for a set of worlds and never lists them. It is split only where the agent senses, the world
//! acts, or a property asks what is true.

mod axioms;
mod chosen;
mod clauses;
mod eval;
pub(crate) mod formula;
mod freedom;
mod initial;
mod knowledge;
mod model;
#[cfg(test)]
mod oracle;
mod order;
mod percepts;
mod progress;
mod ranges;
mod situated;
mod tables;
#[cfg(test)]
mod tests;
mod worlds;

pub(crate) use self::chosen::Epoch;
pub(crate) use self::clauses::axioms_of;
use self::eval::Evaluator;
use self::formula::MY_NAME;
pub(crate) use self::freedom::Freedom;
pub(crate) use self::knowledge::Knowledge;
use self::knowledge::narrowed;
pub(crate) use self::model::conditions;
use self::model::{Model, OrderedMap, Reading};
use self::tables::matching;
use self::worlds::Worlds;
use super::facts::atom_of;
use super::logic::{GO_ON, each_match};
use super::{Theory, check_limits};
use crate::base::error::{Error, Result};
use crate::syntax::asl::Rule;
use crate::syntax::sit::Domain;
use crate::term::{Bindings, Key, Symbol, Term, sym};

pub(crate) struct SituationCalculus {
    model: Model,
    initial: Vec<Knowledge>,
}

impl SituationCalculus {
    pub fn new(domain: Domain) -> Result<Self> {
        let load = || {
            let mut model = Model::new(domain)?;
            let state = initial::initial_state(&mut model)?;
            let theory = Self { model, initial: Vec::new() };
            Ok(Self { initial: theory.settled(vec![state])?, ..theory })
        };
        load().map_err(|error| if let Error::Fault { diagnostic, .. } = error { diagnostic.into() } else { error })
    }

    pub fn freedom(&self) -> &Freedom {
        &self.model.freedom
    }

    pub fn has_exogenous_actions(&self) -> bool {
        !self.model.domain.exogenous.is_empty()
    }

    /// True if it makes a difference to the theory which agent is which.
    pub fn is_situated(&self) -> bool {
        self.model.is_situated()
    }

    fn evaluator<'a>(&'a self, agent: Option<Symbol>, state: &'a Knowledge) -> Evaluator<'a> {
        let mut evaluator = Evaluator::new(&self.model, state);
        evaluator.agent = agent;
        evaluator
    }

    /// The instances of `action` that these rules allow, each with the worlds in which they do.
    fn allowed(rules: &[Rule], action: &Term, evaluator: &Evaluator) -> Result<OrderedMap<Term, Worlds>> {
        let mut found = OrderedMap::default();
        for rule in rules {
            matching(rule, action, |bindings| {
                evaluator.collect(&rule.head, &rule.body, bindings, &Worlds::All, &mut found)
            })?;
        }
        if !action.is_ground() || found.len() > 1 || rules.iter().any(|rule| rule.head.has_arithmetic()) {
            found.retain(|instance, _| instance.unifies_with(action));
            found.sort_unstable_keys();
        }
        Ok(found)
    }

    /// The exogenous actions, each with the worlds in which it is possible.
    fn happenings(&self, state: &Knowledge) -> Result<OrderedMap<Term, Worlds>> {
        let evaluator = Evaluator::new(&self.model, state);
        let mut found = OrderedMap::default();
        for rule in &self.model.domain.exogenous {
            for (action, declared) in Self::allowed(std::slice::from_ref(rule), &rule.head.canonical(), &evaluator)? {
                let instances = match self.model.actions.get(&action.key()) {
                    Some(known) => Self::allowed(&known.preconditions, &action, &evaluator)?,
                    None => OrderedMap::from_iter([(action, Worlds::All)]),
                };
                for (instance, possible) in instances {
                    if !instance.is_ground() {
                        let message =
                            format!("the exogenous action `{instance}` has an unbound variable; bind it after `if`");
                        return Err(Error::fault(message).placed(|| rule.scope.span.clone()));
                    }
                    let worlds = found.entry(instance).or_insert(Worlds::None);
                    *worlds = evaluator.union(worlds, &declared.and(&possible)?)?;
                }
            }
        }
        found.into_iter().map(|(action, worlds)| Ok((action, evaluator.decided(worlds)?))).collect()
    }

    /// Splits states so that in each, either all actual worlds let something happen or none does.
    /// Otherwise a run that is stuck in some worlds would be hidden behind the moves of the others.
    fn settled(&self, states: Vec<Knowledge>) -> Result<Vec<Knowledge>> {
        // Where fluents are free, something can always happen.
        if !self.has_exogenous_actions() || self.freedom().has_fluents() {
            return Ok(states);
        }
        let mut settled = Vec::new();
        for state in states {
            if state.open().is_empty() {
                settled.push(state);
                continue;
            }
            let evaluator = Evaluator::new(&self.model, &state);
            let lively =
                self.happenings(&state)?.values().try_fold(Worlds::None, |all, one| evaluator.union(&all, one))?;
            settled.extend(state.decide(&lively)?.into_iter().map(|(_, part)| part));
        }
        Ok(settled)
    }

    /// `K(s'', do(a, s)) ≡ ∃s' K(s', s) ∧ Poss(a, s') ∧ s'' = do(a, s') ∧ SR(a, s) = SR(a, s')`,
    /// for each sensing result that the actual world may give.
    fn outcomes(&self, agent: Option<Symbol>, action: &Term, state: &Knowledge) -> Result<Vec<Knowledge>> {
        let mut outcomes = Vec::new();
        for sensed in self.sense(agent, action, false, state.clone())? {
            for after in self.evaluator(agent, &sensed).progress(action)? {
                outcomes.extend(self.sense(agent, action, true, after)?);
            }
        }
        if outcomes.len() > 1 {
            outcomes =
                outcomes.into_iter().map(|state| (state, ())).collect::<OrderedMap<_, _>>().into_keys().collect();
        }
        self.settled(outcomes)
    }

    fn sense(
        &self,
        agent: Option<Symbol>,
        action: &Term,
        after_effects: bool,
        state: Knowledge,
    ) -> Result<Vec<Knowledge>> {
        if state.open().is_empty() {
            return Ok(vec![state]);
        }
        let evaluator = self.evaluator(agent, &state);
        let mut results = Vec::new();
        let sensors = self.model.actions.get(&action.key()).into_iter().flat_map(|declared| &declared.sensors);
        for sensor in sensors.filter(|sensor| sensor.after_effects == after_effects) {
            let bindings = &mut Bindings::new(sensor.scope.var_count());
            let flow = each_match(&sensor.action, [action], bindings, &mut |bindings| {
                let template = bindings.evaluate_literal(&sensor.formula)?;
                let mut instances = evaluator.instances(&template, &sensor.each, bindings)?;
                instances.sort_unstable_keys();
                for (formula, applies) in instances {
                    let worlds = evaluator.worlds(&formula, &mut Bindings::for_term(&formula))?;
                    results.push(evaluator.decided(applies.and(&worlds)?)?);
                }
                GO_ON
            });
            flow.map(drop).map_err(|error| error.placed(|| sensor.scope.span.clone()))?;
        }
        results.retain(|worlds| !state.knows(worlds) && state.possible().has_world(true, worlds));
        if results.is_empty() {
            return Ok(vec![state]);
        }
        let mut parts = vec![(state.possible().clone(), state.actual().clone())];
        for worlds in results {
            let sides = [worlds.clone(), worlds.not()];
            for (possible, actual) in std::mem::take(&mut parts) {
                check_limits()?;
                for side in &sides {
                    parts.extend(narrowed(&possible, &actual, side)?);
                }
            }
        }
        let variables = state.variables();
        Ok(parts
            .iter()
            .map(|(possible, actual)| {
                Knowledge::normal(state.known.clone(), &variables, possible, actual).after(&state)
            })
            .collect())
    }

    /// True if every instance of `action` is the world's.
    fn is_exogenous(&self, action: &Term) -> bool {
        self.model.domain.exogenous.iter().any(|rule| {
            let mut bindings = Bindings::for_term(action);
            let head = bindings.import(&rule.head);
            bindings.unify(&head, action) && bindings.resolve(action).canonical() == action.canonical()
        })
    }

    /// The instances of a literal whose worlds pass a test.
    fn instances(evaluator: &Evaluator, literal: &Term, test: impl Fn(&Worlds) -> bool) -> Result<Vec<Term>> {
        let mut found = Vec::new();
        for (instance, worlds) in evaluator.instances(literal, literal, &mut Bindings::for_term(literal))? {
            found.extend(test(&evaluator.decided(worlds)?).then_some(instance));
        }
        Ok(found)
    }

    fn known(&self, agent: Option<Symbol>, fluent: &Term, state: &Knowledge) -> Result<Vec<Term>> {
        let atom = atom_of(fluent);
        let Some(predicate) = self.model.predicates.get(&atom.key()) else { return Ok(Vec::new()) };
        let is_stored = predicate.rules.is_empty()
            && self.model.percepts.all.candidates(atom).next().is_none()
            && !(self.freedom().has_fluents() && self.model.reads(atom, Reading::Free));
        let mut known: Vec<_> = if is_stored && std::ptr::eq(atom, fluent) {
            let stored = if predicate.is_fluent { &state.known } else { &self.model.statics };
            stored.candidates(atom).filter(|fact| atom.unifies_with(fact)).cloned().collect()
        } else {
            Self::instances(&self.evaluator(agent, state), fluent, |worlds| state.knows(worlds))?
        };
        // Equal states may have gained their fluents in different orders.
        if predicate.varies {
            known.sort_unstable();
        }
        Ok(known)
    }

    fn possible(&self, agent: Option<Symbol>, action: &Term, state: &Knowledge) -> Result<Vec<(Term, Knowledge)>> {
        let Some(declared) = self.model.actions.get(&action.key()) else { return Ok(Vec::new()) };
        let (evaluator, mut answers) = (self.evaluator(agent, state), Vec::new());
        for (instance, worlds) in Self::allowed(&declared.preconditions, action, &evaluator)? {
            if !self.is_exogenous(&instance) && state.knows(&evaluator.decided(worlds)?) {
                // The caller reports an unbound variable, at its place in the program.
                let outcomes =
                    if instance.is_ground() { self.outcomes(agent, &instance, state)? } else { vec![state.clone()] };
                answers.extend(outcomes.into_iter().map(|after| (instance.clone(), after)));
            }
        }
        Ok(answers)
    }
}

impl Theory for SituationCalculus {
    type State = Knowledge;

    fn initial(&self) -> Result<Vec<Knowledge>> {
        Ok(self.initial.clone())
    }

    fn knows(&self, fluent: &Term, state: &Knowledge) -> Result<Vec<Term>> {
        self.known(None, fluent, state)
    }

    fn poss(&self, action: &Term, state: &Knowledge) -> Result<Vec<(Term, Knowledge)>> {
        self.possible(None, action, state)
    }

    fn poss_for(&self, agent: &str, action: &Term, state: &Knowledge) -> Result<Option<Vec<(Term, Knowledge)>>> {
        self.is_situated().then(|| self.possible(Some(agent.into()), action, state)).transpose()
    }

    fn percepts(&self, agent: &str, fluent: &Term, state: &Knowledge) -> Result<Option<Vec<Term>>> {
        match fluent {
            _ if !self.model.domain.percepts.is_empty() => self.perceived(agent.into(), fluent, state).map(Some),
            _ if !self.is_situated() && !self.freedom().has_fluents() => Ok(None),
            Term::Var(_) => {
                (0..self.freedom().fluents.len())
                    .try_for_each(|at| state.free.iter().try_for_each(|it| it.value(at).map(drop)))?;
                self.describe(state).map(Some)
            }
            _ => self.known(Some(agent.into()), fluent, state).map(Some),
        }
    }

    fn perceivable(&self) -> Option<Vec<Term>> {
        let percepts = &self.model.domain.percepts;
        (!percepts.is_empty()).then(|| percepts.iter().map(|rule| atom_of(&rule.head).key().pattern()).collect())
    }

    fn exogenous(&self, state: &Knowledge) -> Result<Vec<(Term, Knowledge)>> {
        let mut answers = Vec::new();
        for (action, worlds) in self.happenings(state)? {
            // The agent sees it happen, and so learns that it was possible.
            if let Some(before) = state.learn(&worlds)? {
                answers.extend(self.outcomes(None, &action, &before)?.into_iter().map(|after| (action.clone(), after)));
            }
        }
        Ok(answers)
    }

    fn holds(&self, formula: &Term, state: &Knowledge) -> Result<Option<Vec<(bool, Knowledge)>>> {
        let evaluator = Evaluator::new(&self.model, state);
        state.decide(&evaluator.decided(evaluator.worlds(formula, &mut Bindings::for_term(formula))?)?).map(Some)
    }

    fn may_hold(&self, fluent: &Term, state: &Knowledge) -> Result<Vec<Term>> {
        let evaluator = Evaluator::new(&self.model, state);
        let mut found = Self::instances(&evaluator, fluent, |worlds| state.actual().has_world(true, worlds))?;
        found.sort_unstable();
        Ok(found)
    }

    fn as_known(&self, state: &Knowledge) -> Result<Option<Knowledge>> {
        Ok(state.uncommitted())
    }

    fn events(&self) -> Vec<Term> {
        self.model.domain.events.clone()
    }

    fn actions(&self) -> Option<Vec<Term>> {
        let heads =
            self.model.actions.values().flat_map(|action| &action.preconditions).map(|rule| rule.head.canonical());
        Some(heads.filter(|head| *head != Term::Atom(sym::SENSE_ACT) && !self.is_exogenous(head)).collect())
    }

    fn fluents(&self) -> Option<Vec<Term>> {
        Some(self.model.predicates.keys().copied().filter(|key| *key != *MY_NAME).map(Key::pattern).collect())
    }

    /// The true fluents, and the false ones that were in doubt at first.
    fn describe(&self, state: &Knowledge) -> Result<Vec<Term>> {
        let is_false =
            |fluent: &&Term| !state.known.contains(fluent) && state.variable_of(fluent, &self.model.order).is_none();
        let (percepts, negated) =
            (&self.model.percepts.all, |fluent: &Term| Term::compound(sym::TILDE, [fluent.clone()]));
        let doubted = self.initial[0].open().iter().filter(|fluent| !percepts.contains(fluent));
        let mut known: Vec<_> = state.known.iter().cloned().chain(doubted.filter(is_false).map(negated)).collect();
        known.extend(self.freedom().true_in(state).cloned());
        for literal in percepts.iter().flat_map(|percept| [percept.clone(), negated(percept)]) {
            known.extend(self.knows(&literal, state)?);
        }
        Ok(known)
    }

    fn axioms(&self) -> Option<String> {
        Some(axioms::of(&self.model))
    }
}
