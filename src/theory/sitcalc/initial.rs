//! The initial situation, from `initially` and `actually`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::eval::Evaluator;
use super::formula::{Shape, as_literal, atoms, spread};
use super::freedom::Freedom;
use super::knowledge::Knowledge;
use super::model::{Model, Reading};
use super::order::Order;
use super::percepts;
use super::worlds::{MAX_VARIABLES, Worlds, too_large};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::with_stack;
use crate::syntax::Scope;
use crate::syntax::sit::{Actually, Initially, Quantity};
use crate::term::{Bindings, Term, sym};
use crate::theory::facts::Facts;
use crate::theory::logic::GO_ON;

/// The most instances of one statement, and the most fluents that one formula mentions.
const MAX_GROUNDING: usize = 1_000_000;

/// An instance of a statement.
#[derive(Clone)]
pub(super) struct Constraint {
    statement: usize,
    pub quantity: Quantity,
    formulas: Vec<Term>,
    /// The ground fluents that it mentions.
    pub fluents: Vec<Term>,
}

impl Constraint {
    /// Its literals, if it says that one of them is true.
    pub fn as_clause(&self) -> Option<Vec<(&Term, bool)>> {
        match (self.quantity, &self.formulas[..]) {
            (Quantity::AtLeastOne, formulas) | (Quantity::All, formulas @ [_]) => {
                formulas.iter().flat_map(|formula| formula.operands(sym::OR)).map(as_literal).collect()
            }
            _ => None,
        }
    }

    /// A fluent and its value, if that is all it says.
    pub fn as_literal(&self) -> Option<(&Term, bool)> {
        let ([formula], [fluent], Quantity::All) = (&self.formulas[..], &self.fluents[..], self.quantity) else {
            return None;
        };
        as_literal(formula).filter(|(atom, _)| *atom == fluent)
    }
}

/// Also settles the model's order of fluents, and its percepts.
pub(super) fn initial_state(model: &mut Model) -> Result<Knowledge> {
    let mut constraints = Vec::new();
    for (at, statement) in model.domain.initially.iter().enumerate() {
        instantiate(model, at, statement, &mut constraints)
            .map_err(|error| error.placed(|| statement.scope.span.clone()))?;
    }
    model.freedom = Freedom::of(model)?;
    refuse_free(model, &constraints)?;
    model.order = Order::new(&groups(&constraints));
    let stated = constraints.iter().flat_map(|constraint| &constraint.fluents);
    model.ranges.initial = stated.chain(&model.freedom.fluents).cloned().collect();
    let (percepts, settled) = percepts::find(model, &constraints);
    let settle = |(at, constraint): (usize, &Constraint)| match settled.contains(&at) {
        true => Constraint { quantity: Quantity::Unknown, ..constraint.clone() },
        false => constraint.clone(),
    };
    let rest: Vec<_> = constraints.iter().enumerate().map(settle).collect();
    if !settled.is_empty() {
        model.order = model.order.regrouped(groups(&rest));
    }
    model.percepts = percepts;
    let state = Builder { model, constraints: &rest }.solve(&|_| true)?;
    // Errors, and the actual world, are judged by the statements as they are written.
    let percepts = std::mem::take(&mut model.percepts);
    let builder = Builder { model, constraints: &constraints };
    let Some(state) = state else { return Err(builder.contradiction()?.into()) };
    let state = if model.domain.actually.is_empty() { state } else { with_actual_worlds(&builder, &state)? };
    model.percepts = percepts;
    Ok(model.freedom.reopened(&state))
}

/// A free fluent starts with any value.
fn refuse_free(model: &Model, constraints: &[Constraint]) -> Result<()> {
    let is_free = |fluent: &&Term| model.freedom.fluents.contains(*fluent);
    let is_derived_from_free = |atom: &&Term| !model.is_fluent(atom) && model.reads(atom, Reading::Free);
    for Constraint { statement, formulas, fluents, .. } in constraints.iter().filter(|_| model.freedom.has_fluents()) {
        let derived = || formulas.iter().flat_map(atoms).map(|(atom, _)| atom).find(is_derived_from_free);
        if let Some(fluent) = fluents.iter().find(is_free).or_else(derived) {
            let error =
                Diagnostic::error(format!("`{fluent}` is up to a `free` sentence, so it starts with any value"));
            let error = error.at(model.domain.initially[*statement].scope.span.clone());
            return Err(error.help("leave it out here, or let exogenous actions change it").into());
        }
    }
    Ok(())
}

/// The open fluents that each constraint relates.
fn groups(constraints: &[Constraint]) -> Vec<Vec<Term>> {
    let stated: FxHashSet<_> =
        constraints.iter().filter_map(Constraint::as_literal).map(|(fluent, _)| fluent).collect();
    let mut groups: Vec<Vec<Term>> = Vec::new();
    // `unknown` relates nothing, so it places only what is left.
    for is_unknown in [false, true] {
        for constraint in constraints.iter().filter(|it| (it.quantity == Quantity::Unknown) == is_unknown) {
            let open = constraint.fluents.iter().filter(|fluent| !stated.contains(fluent)).cloned();
            if is_unknown { groups.extend(open.map(|fluent| vec![fluent])) } else { groups.push(open.collect()) }
        }
    }
    groups
}

fn with_actual_worlds(builder: &Builder, state: &Knowledge) -> Result<Knowledge> {
    let Builder { model, constraints } = builder;
    let mentioned = constraints.iter().flat_map(|constraint| &constraint.fluents).collect();
    let worlds = model.domain.actually.chunk_by(|a, b| a.world == b.world);
    let others = worlds.map(|sentences| Ok(builder.actual_world(state, sentences, &mentioned)?.not()));
    let actual = Worlds::all_of(others.collect::<Result<_>>()?)?.not();
    Ok(Knowledge::normal(state.known.clone(), &state.variables(), state.possible(), &actual))
}

pub(super) fn instantiate(
    model: &Model,
    at: usize,
    statement: &Initially,
    constraints: &mut Vec<Constraint>,
) -> Result<()> {
    let Initially { quantity, scope, .. } = statement;
    let nothing = Knowledge::default();
    let statics = Evaluator::new(model, &nothing);
    let (bindings, mut count) = (&mut Bindings::new(scope.var_count()), 0);
    each_answer(&statics, &statement.each, scope, bindings, &mut |bindings| {
        let (mut formulas, mut seen) = (Vec::new(), FxHashSet::default());
        each_answer(&statics, &statement.over, scope, bindings, &mut |bindings| {
            for formula in &statement.formulas {
                let parts = if *quantity == Quantity::All && formula.is_ground() {
                    formula.operands(sym::AND)
                } else {
                    vec![formula]
                };
                for part in parts {
                    let part = bindings.evaluate_literal(part)?;
                    let instances = if as_literal(&part).is_some() { spread(&part)? } else { vec![part] };
                    count += instances.len();
                    within_grounding_limit(count, scope)?;
                    formulas.extend(instances.into_iter().filter(|instance| seen.insert(instance.clone())));
                }
            }
            Ok(())
        })?;
        let size = if *quantity == Quantity::All { 1 } else { formulas.len().max(1) };
        let none = (formulas.is_empty() && *quantity != Quantity::All).then_some(&[][..]);
        for formulas in formulas.chunks(size).chain(none) {
            let mut fluents = Vec::new();
            for formula in formulas {
                mentioned(
                    &statics,
                    formula,
                    scope,
                    &mut Bindings::new(scope.var_count().max(formula.var_bound())),
                    &mut fluents,
                )?;
            }
            constraints.push(Constraint { statement: at, quantity: *quantity, formulas: formulas.to_vec(), fluents });
        }
        Ok(())
    })
}

fn within_grounding_limit(count: usize, scope: &Scope) -> Result<()> {
    if count <= MAX_GROUNDING {
        return Ok(());
    }
    let diagnostic = Diagnostic::error(format!("this is past the grounding limit of {MAX_GROUNDING} instances"));
    Err(diagnostic.at(scope.span.clone()).help("narrow its ranges, or state a static fact or a rule instead").into())
}

/// Calls `visit` for each answer to a condition on static facts.
pub(super) fn each_answer(
    statics: &Evaluator,
    condition: &Term,
    scope: &Scope,
    bindings: &mut Bindings,
    visit: &mut dyn FnMut(&mut Bindings) -> Result<()>,
) -> Result<()> {
    if let Some((atom, _)) = atoms(condition).into_iter().find(|(atom, _)| statics.model.varies(atom)) {
        let diagnostic = Diagnostic::error(format!("`{}` is not static, so it cannot list instances", atom.key()));
        return Err(diagnostic.at(scope.locate(atom)).help("range over static facts, such as `cell(1..4).`").into());
    }
    statics.solve(condition, bindings, &Worlds::All, &mut |bindings, _| visit(bindings).and(GO_ON)).map(drop)
}

fn mentioned(
    statics: &Evaluator,
    formula: &Term,
    scope: &Scope,
    bindings: &mut Bindings,
    fluents: &mut Vec<Term>,
) -> Result<()> {
    let mut within =
        |part: &Term, bindings: &mut Bindings| with_stack(|| mentioned(statics, part, scope, bindings, fluents));
    match Shape::of(formula) {
        Shape::And(left, right) | Shape::Or(left, right) => {
            within(left, bindings).and_then(|()| within(right, bindings))
        }
        Shape::Not(inner) | Shape::False(inner) => within(inner, bindings),
        Shape::Forall(range, body) | Shape::Exists(range, body) => {
            each_answer(statics, range, scope, bindings, &mut |bindings| within(body, bindings))
        }
        Shape::Atom if statics.model.is_fluent(formula) => {
            let fluent = bindings.evaluate_literal(formula)?;
            if !fluent.is_ground() {
                let diagnostic = Diagnostic::error(format!("`{}` has an unbound variable", scope.show(&fluent)));
                let help = "list its instances after `:`, as in `initially unknown trap(X) : cell(X).`";
                return Err(diagnostic.at(scope.locate(formula)).help(help).into());
            }
            fluents.push(fluent);
            within_grounding_limit(fluents.len(), scope)
        }
        _ => Ok(()),
    }
}

struct Builder<'a> {
    model: &'a Model,
    constraints: &'a [Constraint],
}

impl Builder<'_> {
    fn scope(&self, statement: usize) -> &Scope {
        &self.model.domain.initially[statement].scope
    }

    /// The state that some of the statements describe; `None` if no world fits them.
    fn solve(&self, is_kept: &dyn Fn(usize) -> bool) -> Result<Option<Knowledge>> {
        let kept = || self.constraints.iter().filter(|constraint| is_kept(constraint.statement));
        let (mut values, mut known) = (FxHashMap::default(), Facts::default());
        for (fluent, value) in kept().filter_map(Constraint::as_literal) {
            if values.insert(fluent, value) == Some(!value) {
                return Ok(None);
            }
            if value {
                known.insert(fluent.clone());
            }
        }
        let mentioned = self.constraints.iter().flat_map(|constraint| &constraint.fluents);
        let mut open: Vec<_> = mentioned
            .filter(|fluent| !values.contains_key(fluent) && !self.model.percepts.exact.contains(fluent))
            .collect();
        open.sort_by_cached_key(|fluent| self.model.order.rank(fluent));
        open.dedup();
        if open.len() > MAX_VARIABLES {
            return Err(too_large(format!("{MAX_VARIABLES} fluents in doubt")).into());
        }
        let free = Knowledge::raw(known, open.into_iter().cloned().collect(), Worlds::All, Worlds::All);
        let evaluator = Evaluator::new(self.model, &free);
        let others = kept().filter(|constraint| constraint.as_literal().is_none());
        let sets = others.map(|constraint| self.worlds(constraint, &evaluator)).collect::<Result<Vec<_>>>()?;
        let possible = Worlds::all_of(sets)?;
        Ok((!possible.is_none())
            .then(|| Knowledge::normal(free.known.clone(), &free.variables(), &possible, &possible)))
    }

    fn worlds(&self, constraint: &Constraint, evaluator: &Evaluator) -> Result<Worlds> {
        if constraint.quantity == Quantity::Unknown {
            return Ok(Worlds::All);
        }
        let sets =
            constraint.formulas.iter().map(|formula| evaluator.worlds(formula, &mut Bindings::for_term(formula)));
        let sets = sets
            .collect::<Result<Vec<_>>>()
            .map_err(|error| error.placed(|| self.scope(constraint.statement).span.clone()))?;
        counted(constraint.quantity, sets)
    }

    /// Names statements that contradict each other, none of which can be left out.
    fn contradiction(&self) -> Result<Diagnostic> {
        let mut kept = vec![true; self.model.domain.initially.len()];
        for size in (0..=kept.len().ilog2()).rev().map(|power| 1 << power) {
            for start in (0..kept.len()).step_by(size) {
                let dropped = start..kept.len().min(start + size);
                if kept[dropped.clone()].contains(&true)
                    && self.solve(&|at| kept[at] && !dropped.contains(&at))?.is_none()
                {
                    kept[dropped].fill(false);
                }
            }
        }
        let error = Diagnostic::error("the initial knowledge is inconsistent: no world fits all of this");
        let error =
            (0..kept.len()).filter(|&at| kept[at]).fold(error, |error, at| error.at(self.scope(at).span.clone()));
        Ok(error.help("weaken or remove one of these statements"))
    }

    /// `actually` lists the true fluents among those left open.
    fn actual_world(&self, state: &Knowledge, sentences: &[Actually], mentioned: &FxHashSet<&Term>) -> Result<Worlds> {
        let (mut world, mut denied) = (Knowledge::default(), Vec::new());
        world.known = state.known.clone();
        for Actually { literals, scope, .. } in sentences {
            for literal in
                literals.iter().flat_map(|literal| literal.operands(sym::AND)).filter(|it| **it != Term::TRUE)
            {
                let error = |message: String| Diagnostic::error(message).at(scope.locate(literal));
                let Some((atom, value)) = as_literal(literal).filter(|_| literal.is_ground()) else {
                    return Err(error("`actually` lists ground fluents".into())
                        .help("write `actually at(gold, 4), wet.`")
                        .into());
                };
                let instances = atom.literal_evaluated().and_then(|atom| spread(&atom));
                for fluent in instances.map_err(|error| error.placed(|| scope.span.clone()))? {
                    if !value {
                        denied.push((fluent, scope.locate(literal)));
                    } else if mentioned.contains(&fluent) {
                        world.known.insert(fluent);
                    } else if !self.model.statics.contains(&fluent) {
                        let error = error(format!(
                            "the initial knowledge rules out this actual world: `{fluent}` is not left open"
                        ));
                        return Err(error.help("a fluent that no `initially` mentions is known to be false").into());
                    }
                }
            }
        }
        let ruled_out = || Diagnostic::error("the initial knowledge rules out this actual world");
        let evaluator = Evaluator::new(self.model, &world);
        for (fluent, place) in denied {
            if evaluator.worlds(&fluent, &mut Bindings::default())?.is_all() {
                return Err(ruled_out().at(place).help(format!("`{fluent}` is true in it")).into());
            }
        }
        for constraint in self.constraints {
            if self.worlds(constraint, &evaluator)?.is_none() {
                let error =
                    sentences.iter().take(8).fold(ruled_out(), |error, sentence| error.at(sentence.scope.span.clone()));
                let error = error.at(self.scope(constraint.statement).span.clone());
                return Err(Error::from(error.help("list every true fluent that is left open; the rest are false")));
            }
        }
        let value = |(variable, fluent)| match world.known.contains(fluent) {
            true => Worlds::variable(variable),
            false => Worlds::variable(variable).not(),
        };
        Worlds::all_of(state.open().iter().enumerate().map(value).collect())
    }
}

/// The worlds that lie in this many of the sets.
pub(super) fn counted(quantity: Quantity, mut sets: Vec<Worlds>) -> Result<Worlds> {
    sets.sort_by_cached_key(Worlds::last_variable);
    match quantity {
        Quantity::One => Ok(none_and_one(&sets)?.1),
        Quantity::AtMostOne => none_and_one(&sets).and_then(|(none, one)| none.or(&one)),
        Quantity::AtLeastOne => Ok(Worlds::all_of(sets.iter().map(Worlds::not).collect())?.not()),
        Quantity::All => Worlds::all_of(sets),
        Quantity::Unknown => Ok(Worlds::All),
    }
}

/// The worlds that lie in none of the sets, and those that lie in just one.
fn none_and_one(sets: &[Worlds]) -> Result<(Worlds, Worlds)> {
    match sets {
        [] => Ok((Worlds::All, Worlds::None)),
        [set] => Ok((set.not(), set.clone())),
        _ => {
            let (left, right) = sets.split_at(sets.len() / 2);
            let ((none_left, one_left), (none_right, one_right)) = (none_and_one(left)?, none_and_one(right)?);
            Ok((none_left.and(&none_right)?, one_left.and(&none_right)?.or(&none_left.and(&one_right)?)?))
        }
    }
}
