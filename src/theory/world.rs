//! The world as engines see it: the program's own beliefs, over the theory if there is one.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::beliefs::{BeliefBase, Change};
use super::facts::{Facts, Lookup, atom_of};
use super::limits::within;
use super::logic::{Flow, Next, STOP, Solver, each_match, proceed};
use super::{AnyTheory, Watch};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::opaque::Opaque;
use crate::syntax::asl::{Program, Step};
use crate::term::{Bindings, Key, Symbol, Term, is_comparison, literals, sym};

#[derive(Clone)]
pub(crate) struct World {
    pub beliefs: Arc<BeliefBase>,
    pub theory: Option<AnyTheory>,
    pub budget: Arc<Budget>,
    /// A later situation to start from, in place of the initial ones.
    pub start: Option<Situation>,
    /// The agent, in a language that has just one. Jason's agents say who they are when they ask.
    pub agent: Option<Symbol>,
    /// True if each free fluent has a value in every state. If not, it is given one when something depends on it.
    pub lists_values: bool,
    /// The predicates of the percepts, where those are not the fluents.
    pub(super) perceivable: Option<FxHashSet<Key>>,
    /// The theory's predicates and actions, where it can list them.
    pub(super) fluents: Option<FxHashSet<Key>>,
    actions: Option<FxHashSet<Key>>,
    /// The external events of the initial situation.
    events: Vec<Term>,
    /// Those on stored beliefs, which see each change as it is made.
    pub(super) direct_watches: Vec<Watch>,
    /// The others, which compare their answers before and after.
    pub(super) derived_watches: Vec<Watch>,
}

/// A progressed situation.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Situation {
    pub facts: Facts,
    pub state: Option<Opaque>,
    /// The events that the agent has not taken in yet, oldest first.
    pub events: Vec<Term>,
}

/// One way in which an action can go.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Transition {
    /// The instance that is done.
    pub action: Term,
    pub change: Change,
    /// The theory's next state, if the action is one of its own.
    pub state: Option<Opaque>,
}

pub(crate) type Transitions = SmallVec<[Transition; 1]>;

impl Transition {
    fn inert(action: Term) -> Self {
        Self { action, change: Change::default(), state: None }
    }

    /// One that leads to a state of the theory.
    pub fn to(action: Term, state: Opaque) -> Self {
        Self { state: Some(state), ..Self::inert(action) }
    }
}

impl World {
    /// Where the theory and the program speak of the same predicate or action, the theory wins.
    pub fn new(program: &Program, theory: Option<AnyTheory>, any_update: bool) -> Result<Self> {
        let keys = |patterns: Vec<Term>| patterns.iter().map(Term::key).collect::<FxHashSet<_>>();
        let fluents = theory.as_ref().and_then(|theory| theory.fluents()).map(keys);
        let perceivable = theory.as_ref().and_then(|theory| theory.perceivable()).map(keys);
        let shown = perceivable.as_ref().or(fluents.as_ref());
        let replaced = |literal: &Term| shown.is_some_and(|keys| keys.contains(&atom_of(literal).key()));
        let calculus = theory.as_ref().and_then(|theory| theory.calculus());
        // A message may tell anything.
        let any_update = any_update || calculus.is_some_and(|calculus| !calculus.freedom().arrivals.is_empty());
        let mut events = Vec::new();
        for goal in &program.goals {
            let goal = goal.term.literal_evaluated().map_err(|error| error.placed(|| goal.scope.span.clone()))?;
            events.push(Term::compound(sym::PLUS, [Term::compound(sym::ACHIEVE, [goal])]));
        }
        events.extend(theory.iter().flat_map(|theory| theory.events()));
        Ok(Self {
            beliefs: Arc::new(BeliefBase::new(program, any_update, replaced)?),
            actions: theory.as_ref().and_then(|theory| theory.actions()).map(keys),
            budget: Arc::default(),
            start: None,
            agent: None,
            lists_values: false,
            perceivable,
            fluents,
            theory,
            events,
            direct_watches: Vec::new(),
            derived_watches: Vec::new(),
        })
    }

    pub fn watch(&mut self, watch: Watch) {
        if matches!(atom_of(&watch.formula), Term::Var(_)) {
            // A variable stands for what rules derive and for the theory's fluents too.
            let derived = self.beliefs.rules.predicates().map(|predicate| (predicate.key, predicate.negated));
            let fluents = self
                .perceivable
                .as_ref()
                .or(self.fluents.as_ref())
                .into_iter()
                .flatten()
                .flat_map(|&key| [(key, false), (key, true)]);
            let mut predicates: Vec<_> = derived.chain(fluents).collect();
            predicates.sort_by_key(|&(key, negated)| (key.name.name(), key.arity, negated));
            self.derived_watches.extend(predicates.into_iter().filter_map(|(key, negated)| watch.on(key, negated)));
        }
        let formula = &watch.formula;
        let is_stored = literals(formula) == [formula]
            && self.beliefs.rules.for_literal(formula).is_empty()
            && !self.perceives(formula);
        if is_stored { &mut self.direct_watches } else { &mut self.derived_watches }.push(watch);
    }

    pub fn watches(&self) -> impl Iterator<Item = &Watch> {
        self.direct_watches.iter().chain(&self.derived_watches)
    }

    pub fn initial(&self) -> Result<Vec<Situation>> {
        if let Some(start) = &self.start {
            return Ok(vec![start.clone()]);
        }
        let mut states = Vec::from_iter(self.theory.is_none().then_some(None));
        for state in self.theory.as_ref().map_or(Ok(Vec::new()), |theory| within(&self.budget, || theory.initial()))? {
            for state in self.in_view(state)? {
                states.extend(self.listed(state)?.into_iter().map(Some));
            }
        }
        if states.is_empty() {
            return Err(Diagnostic::error("the theory has no initial state").into());
        }
        let situation = |facts: &Facts, state: &Option<Opaque>| Situation {
            facts: facts.clone(),
            state: state.clone(),
            events: self.events.clone(),
        };
        Ok(self
            .beliefs
            .initial
            .iter()
            .flat_map(|facts| states.iter().map(move |state| situation(facts, state)))
            .collect())
    }

    /// True if the theory may have answers for this literal.
    pub fn asks_theory(&self, literal: &Term) -> bool {
        self.theory.is_some() && self.fluents.as_ref().is_none_or(|keys| keys.contains(&atom_of(literal).key()))
    }

    /// True if the theory says that what an agent knows of this literal comes from it.
    pub fn is_theory_fluent(&self, literal: &Term) -> bool {
        (self.fluents.is_some() || self.has_percepts()) && self.perceives(literal)
    }

    pub fn is_theory_action(&self, key: Key) -> bool {
        self.actions.as_ref().is_some_and(|keys| keys.contains(&key))
    }

    /// True if the program's own declaration of this action is the one that counts.
    pub fn is_own_action(&self, key: Key) -> bool {
        self.beliefs.actions.contains_key(&key) && !self.is_theory_action(key)
    }

    /// Every declared action, or `None` if any action may be meant.
    pub fn declared_actions(&self) -> Option<Vec<Key>> {
        let of_theory = if self.theory.is_some() { self.actions.clone()? } else { FxHashSet::default() };
        let all: Vec<_> = of_theory.into_iter().chain(self.beliefs.actions.keys().copied()).collect();
        (!all.is_empty()).then_some(all)
    }

    /// The theory and its state. Whatever depends on the state gets it here, so that [`Facts::noting`] sees that.
    #[inline]
    pub(super) fn theory_in<'a>(&'a self, situation: &'a Situation) -> Option<(&'a AnyTheory, &'a Opaque)> {
        self.theory.as_ref().zip(situation.state.as_ref()).inspect(|_| situation.facts.note(|| Lookup::Theory))
    }

    fn with_solver<R>(&self, situation: &Situation, work: impl FnOnce(&Solver) -> R) -> R {
        let lookup = |literal: &Term, bindings: &mut Bindings, next: Next| {
            let is_asked = if self.agent.is_some() { self.perceives(literal) } else { self.asks_theory(literal) };
            if is_asked && let Some((_, state)) = self.theory_in(situation) {
                proceed!(each_match(literal, &self.known_to(self.agent, literal, state)?, bindings, next));
            }
            self.beliefs.lookup(&situation.facts, literal, bindings, next)
        };
        work(&Solver::new(&lookup, &self.beliefs.rules, &self.budget))
    }

    /// `Knows`, literal by literal: calls `next` for each answer to a context or a test.
    #[inline]
    pub fn solve(&self, situation: &Situation, formula: &Term, bindings: &mut Bindings, next: Next) -> Flow {
        if *formula == Term::TRUE {
            return next(bindings);
        }
        self.with_solver(situation, |solver| solver.solve(formula, bindings, next))
    }

    /// True if some instance of the formula is known.
    pub fn knows(&self, situation: &Situation, formula: &Term) -> Result<bool> {
        Ok(self.solve(situation, formula, &mut Bindings::for_term(formula), &mut |_| STOP)?.is_break())
    }

    /// The distinct instances of the formula that are known.
    pub fn instances(&self, situation: &Situation, formula: &Term) -> Result<Vec<Term>> {
        self.with_solver(situation, |solver| solver.instances(formula))
    }

    /// What is known, to show to a person: the beliefs that can change, and the theory's fluents.
    pub fn known(&self, situation: &Situation) -> Result<Vec<Term>> {
        let mut known: Vec<_> = situation.facts.iter().cloned().collect();
        if let Some((theory, state)) = self.theory_in(situation) {
            known.extend(within(&self.budget, || theory.describe(state))?);
        }
        known.sort();
        known.dedup();
        Ok(known)
    }

    /// `Poss`: the ways in which instances of `action`, whose arithmetic is worked out, can go.
    #[inline]
    pub fn transitions(&self, situation: &Situation, action: &Term) -> Result<Transitions> {
        self.transitions_for(self.agent, situation, action)
    }

    /// The same for one of several agents.
    pub fn transitions_for(&self, agent: Option<Symbol>, situation: &Situation, action: &Term) -> Result<Transitions> {
        let mut found = Transitions::new();
        let mut add = |action, change| found.push(Transition { action, change, state: None });
        let key = action.key();
        match Step::of(action) {
            Step::Update(_) => return self.beliefs.update(action, &situation.facts, &mut add).map(|()| found),
            Step::Act(_) if key.name == sym::PRINT => return Ok([Transition::inert(action.clone())].into()),
            Step::Act(_) if action.is_callable() && !is_comparison(action) => {}
            Step::Act(_) => return Err(Error::fault(format!("`{}` is not an action", action.canonical()))),
            _ => return Ok(found),
        }
        if self.is_own_action(key) {
            self.with_solver(situation, |solver| self.beliefs.perform(action, &situation.facts, solver, &mut add))?;
        } else if let Some((_, state)) = self.theory_in(situation)
            && self.actions.as_ref().is_none_or(|keys| !keys.is_empty() || key.name == sym::SENSE_ACT)
        {
            found = self.of_states(self.poss(agent, &action.canonical(), state)?)?;
        } else if self.beliefs.actions.is_empty() {
            found.push(Transition::inert(action.clone()));
        }
        if found.is_empty() && *action == Term::Atom(sym::SENSE_ACT) {
            found.push(Transition::inert(action.clone()));
        }
        ground(found)
    }

    /// The ways in which each declared action can go. `sense_act` is not among them.
    pub fn possible(&self, situation: &Situation) -> Result<Transitions> {
        let mut found = Transitions::new();
        for action in self.own_actions() {
            found.extend(self.transitions(situation, &action)?);
        }
        found.extend(self.possible_in_theory(self.agent, situation)?);
        Ok(found)
    }

    /// A pattern for each action that the program declares, and the theory does not.
    pub fn own_actions(&self) -> Vec<Term> {
        patterns(self.beliefs.actions.keys().filter(|key| self.is_own_action(**key)))
    }

    /// Those of [`Self::possible`] that are the theory's.
    pub fn possible_in_theory(&self, agent: Option<Symbol>, situation: &Situation) -> Result<Transitions> {
        let listed = self.actions.as_ref().map(|keys| patterns(keys.iter()));
        let Some((_, state)) = self.theory_in(situation).filter(|_| listed != Some(Vec::new())) else {
            let none = Diagnostic::error("an unbound action stands for the declared ones, and none is declared");
            return match self.own_actions().is_empty() {
                true => Err(none.help("declare the actions, or give a theory").into()),
                false => Ok(Transitions::new()),
            };
        };
        let mut found = Transitions::new();
        for action in listed.unwrap_or_else(|| vec![Term::Var(0)]) {
            found.extend(self.of_states(self.poss(agent, &action, state)?)?);
        }
        found.retain(|way| way.action != Term::Atom(sym::SENSE_ACT) && !self.is_own_action(way.action.key()));
        ground(found)
    }

    /// The ways in which `sense_act` can go.
    pub fn sensing(&self, situation: &Situation) -> Result<Transitions> {
        self.transitions(situation, &Term::Atom(sym::SENSE_ACT))
    }

    pub fn exogenous(&self, situation: &Situation) -> Result<Transitions> {
        match self.theory_in(situation) {
            Some((theory, state)) => self.of_states(within(&self.budget, || theory.exogenous(state))?),
            _ => Ok(Transitions::new()),
        }
    }

    /// True if the world never does anything by itself, and sensing never tells anything.
    #[inline]
    pub fn is_inert(&self) -> bool {
        self.theory.is_none() && !self.declares_sensing()
    }

    /// True if the program has a `sense_act` of its own.
    #[inline]
    pub fn declares_sensing(&self) -> bool {
        !self.beliefs.actions.is_empty() && self.beliefs.actions.contains_key(&Key::new(sym::SENSE_ACT, 0))
    }

    /// Moves `situation` on, and adds the events that the change of knowledge raises.
    pub fn apply(&self, situation: &mut Situation, transition: &Transition) -> Result<()> {
        match &transition.state {
            None if transition.change == Change::default() => {}
            // Nothing can be asked of this state; a run puts the real one in its place.
            Some(state) if !self.can_look_ahead() => situation.state = Some(state.clone()),
            _ => return self.apply_watched(situation, transition),
        }
        Ok(())
    }

    /// The known instances of a watch's formula. A theory that lists no fluents is asked for all that it knows.
    fn watched(&self, situation: &Situation, formula: &Term) -> Result<Vec<Term>> {
        let Some((_, state)) = self.theory_in(situation).filter(|_| !atom_of(formula).is_callable()) else {
            return self.instances(situation, formula);
        };
        let mut known = self.known_to(self.agent, formula, state)?;
        known.extend(situation.facts.iter().filter(|fact| formula.unifies_with(fact)).cloned());
        Ok(known)
    }

    #[inline]
    pub(super) fn watched_answers(&self, situation: &Situation) -> Result<Vec<Vec<Term>>> {
        self.derived_watches.iter().map(|watch| self.watched(situation, &watch.formula)).collect()
    }

    pub(super) fn apply_watched(&self, situation: &mut Situation, transition: &Transition) -> Result<()> {
        let before = self.watched_answers(situation)?;
        let mut changes = Vec::new();
        transition.change.apply(&mut situation.facts, |gained, fact| {
            let watches =
                self.direct_watches.iter().filter(|watch| watch.gained == gained && watch.formula.unifies_with(fact));
            changes.extend(watches.map(|watch| (watch, fact.clone())));
        });
        if let Some(state) = &transition.state {
            situation.state = Some(state.clone());
        }
        for ((watch, before), after) in self.derived_watches.iter().zip(before).zip(self.watched_answers(situation)?) {
            let (with, without) = if watch.gained { (after, before) } else { (before, after) };
            let without: FxHashSet<_> = without.into_iter().collect();
            changes.extend(
                with.into_iter().filter(|instance| !without.contains(instance)).map(|instance| (watch, instance)),
            );
        }
        let mut raised = FxHashSet::default();
        for (watch, instance) in changes {
            let event = watch.event_for(&instance, self, situation)?;
            situation.events.extend(event.filter(|event| raised.insert(event.clone())));
        }
        Ok(())
    }

    /// The situation after a transition.
    pub fn after(&self, situation: &Situation, transition: &Transition) -> Result<Situation> {
        let mut after = situation.clone();
        self.apply(&mut after, transition)?;
        Ok(after)
    }

    fn of_states(&self, answers: Vec<(Term, Opaque)>) -> Result<Transitions> {
        let mut transitions = Transitions::new();
        for (action, state) in answers {
            match self.hides_from_view(&state) {
                true => {
                    transitions.extend(self.in_view(state)?.into_iter().map(|to| Transition::to(action.clone(), to)))
                }
                false => transitions.push(Transition::to(action, state)),
            }
        }
        Ok(transitions)
    }
}

/// The distinct ways, each of which must have a ground action.
#[inline]
fn ground(mut found: Transitions) -> Result<Transitions> {
    if let Some(open) = found.iter().find(|transition| !transition.action.is_ground()) {
        let action = open.action.canonical();
        let diagnostic = Diagnostic::error(format!("the action `{action}` has an unbound variable"));
        return Err(Error::fault_in(&action, diagnostic.help("bind it in the context, a test or the precondition")));
    }
    if found.len() > 1 {
        let mut seen = FxHashSet::default();
        found.retain(|transition| seen.insert(transition.clone()));
    }
    Ok(found)
}

/// The most general action of each of these, but for `sense_act`, in order.
fn patterns<'a>(keys: impl Iterator<Item = &'a Key>) -> Vec<Term> {
    let mut keys: Vec<_> = keys.filter(|key| key.name != sym::SENSE_ACT).collect();
    keys.sort_by_key(|key| (key.name.name(), key.arity));
    keys.into_iter().map(|key| key.pattern()).collect()
}

/// The outcomes of each instance of an action, together.
pub(crate) fn by_instance(transitions: Transitions) -> SmallVec<[Transitions; 1]> {
    if transitions.len() == 1 {
        return [transitions].into();
    }
    let mut groups = indexmap::IndexMap::<Term, Transitions>::new();
    for transition in transitions {
        groups.entry(transition.action.clone()).or_default().push(transition);
    }
    groups.into_values().collect()
}
