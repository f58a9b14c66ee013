//! Progression through the successor state axioms: `F(do(a, s)) ≡ γ⁺(a, s) ∨ F(s) ∧ ¬γ⁻(a, s)`.

use smallvec::SmallVec;

use super::eval::Evaluator;
use super::knowledge::Knowledge;
use super::model::OrderedMap;
use super::worlds::{MAX_VARIABLES, Worlds, too_large};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::syntax::sit::Effect;
use crate::term::{Bindings, Term, sym};
use crate::theory::logic::GO_ON;
use crate::theory::logic::each_match;

/// The ground effects of an action.
#[derive(Default)]
pub(super) struct Update {
    pub changes: OrderedMap<Term, Vec<Change>>,
    /// For each choice of the world's, the number of alternatives.
    choices: Vec<usize>,
}

pub(super) struct Change {
    pub value: bool,
    when: Worlds,
    /// The choices, each with its alternative, under which it is made.
    chosen: Vec<(usize, usize)>,
}

impl Evaluator<'_> {
    /// Adds the effects of a ground action to `update`.
    pub(super) fn effects_of(&self, action: &Term, update: &mut Update) -> Result<()> {
        for causes in self.model.actions.get(&action.key()).into_iter().flat_map(|declared| &declared.effects) {
            let mut bindings = Bindings::new(causes.scope.var_count());
            let action = bindings.import(action);
            if bindings.unify(&causes.action, &action) {
                self.ground(&causes.effect, &mut bindings, &Worlds::All, &[], update)
                    .map_err(|error| error.placed(|| causes.scope.span.clone()))?;
            }
        }
        Ok(())
    }

    fn ground(
        &self,
        effect: &Effect,
        bindings: &mut Bindings,
        when: &Worlds,
        chosen: &[(usize, usize)],
        update: &mut Update,
    ) -> Result<()> {
        match effect {
            Effect::Set(fluent, value) => {
                let fluent = bindings.evaluate_literal(fluent)?;
                let mut set = |fluent: Term| {
                    let change = Change { value: *value, when: when.clone(), chosen: chosen.to_vec() };
                    update.changes.entry(fluent).or_default().push(change);
                };
                if fluent.is_ground() || self.relaxed {
                    set(fluent);
                } else if *value {
                    let fluent = fluent.canonical();
                    let diagnostic = Diagnostic::error(format!("the effect `{fluent}` has an unbound variable"));
                    return Err(Error::fault_in(&fluent, diagnostic.help("bind it in the action, or after `if`")));
                } else {
                    self.instances(&fluent, &fluent, bindings)?.into_keys().for_each(set);
                }
            }
            Effect::All(parts) => {
                with_stack(|| parts.iter().try_for_each(|part| self.ground(part, bindings, when, chosen, update)))?;
            }
            Effect::OneOf(alternatives) => {
                let choice = update.choices.len();
                update.choices.push(alternatives.len());
                for (alternative, part) in alternatives.iter().enumerate() {
                    let chosen = [chosen, &[(choice, alternative)]].concat();
                    with_stack(|| self.ground(part, bindings, when, &chosen, update))?;
                }
            }
            Effect::When(condition, inner) => {
                // Answers that give the same effect are one, so that the world chooses once for them.
                let mut variables = Vec::new();
                for term in inner.literals().map(|(fluent, _)| fluent).chain(inner.conditions()) {
                    term.each_var(&mut |var| variables.push(Term::Var(var)));
                }
                let (template, mut instances) = (Term::compound(sym::COMMA, variables), OrderedMap::default());
                self.collect(&template, condition, bindings, when, &mut instances)?;
                for (instance, when) in instances {
                    let when = self.decided(when)?;
                    let instance = (!when.is_none()).then_some(&instance);
                    let _ = each_match(&bindings.evaluate_literal(&template)?, instance, bindings, &mut |bindings| {
                        with_stack(|| self.ground(inner, bindings, &when, chosen, update)).and(GO_ON)
                    })?;
                }
            }
        }
        Ok(())
    }

    /// The states after a ground action that is possible, apart from what it senses. There are several only if it leaves
    /// a free fluent to chance, since such a fluent is never in doubt.
    pub(super) fn progress(&self, action: &Term) -> Result<SmallVec<[Knowledge; 1]>> {
        let mut update = Update::default();
        self.effects_of(action, &mut update)?;
        let Some(chosen) = &self.state.free else { return Ok([self.updated(&update)?].into()) };
        // While the action lasts, the free fluents that it sets are like any other.
        let free: Vec<_> = update.changes.keys().filter_map(|it| self.model.freedom.fluents.get_full(it)).collect();
        let mut before = self.state.clone();
        for &(number, fluent) in &free {
            if chosen.value(number)? {
                before.known.insert(fluent.clone());
            }
        }
        let mut states = SmallVec::from([Evaluator::new(self.model, &before).updated(&update)?]);
        for (number, fluent) in free {
            for state in std::mem::take(&mut states) {
                let side = state.variable_of(fluent, &self.model.order).map_or(Worlds::All, Worlds::variable);
                for mut part in [state.learn(&side)?, state.learn(&side.not())?].into_iter().flatten() {
                    let value = part.known.remove(fluent);
                    part.free = part.free.map(|chosen| chosen.set(number, value)).transpose()?;
                    states.push(part);
                }
            }
        }
        Ok(states)
    }

    fn updated(&self, update: &Update) -> Result<Knowledge> {
        let mut after = self.state.clone();
        let mut uncertain = Vec::new();
        for (fluent, changes) in &update.changes {
            let is_certain = |change: &Change| change.when.is_all() && change.chosen.is_empty();
            if !changes.iter().all(is_certain) || self.state.variable_of(fluent, &self.model.order).is_some() {
                uncertain.push(fluent);
                after.known.remove(fluent);
            } else if changes.iter().any(|change| change.value) {
                after.known.insert(fluent.clone());
            } else {
                after.known.remove(fluent);
            }
        }
        if uncertain.is_empty() { Ok(after) } else { self.image(after, uncertain, update) }
    }

    /// Relates each changed fluent's new value to the old world and the choices, and then forgets those.
    fn image(&self, after: Knowledge, mut changed: Vec<&Term>, update: &Update) -> Result<Knowledge> {
        let (state, order) = (self.state, &self.model.order);
        changed.sort_by_cached_key(|fluent| order.rank(fluent));
        // Each variable's fluent, or `None` for one to forget. A new value stands beside the old.
        let mut variables: Vec<Option<&Term>> = Vec::new();
        let (mut old, mut new) = (Vec::new(), Vec::new());
        let mut choices = vec![None; update.choices.len()];
        let mut open = state.open().iter().peekable();
        for &fluent in &changed {
            let rank = order.rank(fluent);
            while let Some(before) = open.next_if(|other| order.rank(other) <= rank) {
                old.push(Some(variables.len()));
                variables.push((before != fluent).then_some(before));
            }
            for &(choice, _) in update.changes[fluent].iter().flat_map(|change| &change.chosen) {
                if choices[choice].is_none() {
                    choices[choice] = Some(variables.len());
                    variables.resize(variables.len() + update.choices[choice] - 1, None);
                }
            }
            new.push(variables.len());
            variables.push(Some(fluent));
        }
        for rest in open {
            old.push(Some(variables.len()));
            variables.push(Some(rest));
        }
        if variables.len() + self.model.freedom.fluents.len() > MAX_VARIABLES {
            return Err(too_large(format!("{MAX_VARIABLES} fluents in doubt")).into());
        }
        // The first of a choice's variables that is true picks its alternative; if none is, the last is picked.
        let picks = |&(choice, alternative): &(usize, usize)| {
            let first = choices[choice].unwrap_or_default();
            let mut literals: Vec<_> = (0..alternative).map(|at| Worlds::variable(first + at).not()).collect();
            literals.extend((alternative + 1 < update.choices[choice]).then(|| Worlds::variable(first + alternative)));
            Worlds::all_of(literals)
        };
        let mut axioms = Vec::new();
        for (&fluent, &variable) in changed.iter().zip(&new) {
            let (mut made_true, mut made_false) = (Worlds::None, Worlds::None);
            for change in &update.changes[fluent] {
                let when = change
                    .chosen
                    .iter()
                    .try_fold(change.when.renumbered(&old), |when, pick| when.and(&picks(pick)?))?;
                let made = if change.value { &mut made_true } else { &mut made_false };
                *made = made.or(&when)?;
            }
            let before = match state.variable_of(fluent, order) {
                Some(variable) => Worlds::variable(variable).renumbered(&old),
                None => Worlds::constant(state.known.contains(fluent)),
            };
            axioms.push(Worlds::variable(variable).iff(&made_true.or(&before.and(&made_false.not())?)?)?);
        }
        let image = |worlds: &Worlds| -> Result<Worlds> {
            let related = axioms.iter().try_fold(worlds.renumbered(&old), |worlds, axiom| worlds.and(axiom))?;
            Ok(related.forget(|variable| variables[variable].is_none()))
        };
        let possible = image(state.possible())?;
        let actual = if state.actual() == state.possible() { possible.clone() } else { image(state.actual())? };
        Ok(Knowledge::normal(after.known, &variables, &possible, &actual).after(state))
    }
}
