//! What the `free` sentences leave to the world: fluents that may change at any time, events and messages.

use std::sync::Arc;

use fastrand::Rng;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::chosen::{Chosen, Epoch};
use super::eval::Evaluator;
use super::formula::spread;
use super::initial::{Constraint, counted, each_answer, instantiate};
use super::knowledge::Knowledge;
use super::model::{Model, OrderedMap};
use super::worlds::{MAX_VARIABLES, Worlds, too_large};
use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Span;
use crate::syntax::asl::Rule;
use crate::syntax::sit::{Quantity, subject_of, with_subject};
use crate::term::{Bindings, Term};
use crate::theory::facts::Facts;

/// The most values of all free fluents together that are listed one by one.
const MAX_LISTED: usize = 4096;

#[derive(Default)]
pub(crate) struct Freedom {
    /// By number.
    pub(super) fluents: IndexSet<Term, FxBuildHasher>,
    /// The same, to look up.
    pub(super) index: Facts,
    /// The numbers of the fluents that a run draws together, each with how many of them are true.
    groups: Vec<(Quantity, Vec<usize>)>,
    /// All that the sentences allow.
    unchosen: Option<Arc<Chosen>>,
    /// The events, and the messages as `'.send'(Receiver, Performative, Content)`, each with its sentence.
    pub arrivals: OrderedMap<Term, Span>,
}

impl Freedom {
    pub(super) fn of(model: &Model) -> Result<Self> {
        let (mut freedom, mut allowed) = (Self::default(), Worlds::All);
        for (at, statement) in model.domain.free.iter().enumerate() {
            let (mut constraints, place) = (Vec::new(), || statement.scope.span.clone());
            instantiate(model, at, statement, &mut constraints).map_err(|error| error.placed(place))?;
            for Constraint { quantity, fluents, .. } in constraints {
                let members: Vec<_> = fluents.into_iter().map(|fluent| freedom.fluents.insert_full(fluent).0).collect();
                // The other half is for the fluents in doubt.
                if freedom.fluents.len() > MAX_VARIABLES / 2 {
                    return Err(too_large(format!("{} free fluents", MAX_VARIABLES / 2)).into());
                }
                if quantity == Quantity::Unknown {
                    freedom.groups.extend(members.into_iter().map(|member| (quantity, vec![member])));
                } else {
                    allowed =
                        allowed.and(&counted(quantity, members.iter().copied().map(Worlds::variable).collect())?)?;
                    freedom.groups.extend((!members.is_empty()).then_some((quantity, members)));
                }
            }
            if allowed.is_none() {
                let error = Diagnostic::error("no values of the free fluents fit this").at(place());
                return Err(error.help("see that it has an instance, and agrees with the sentences before it").into());
            }
        }
        let count = freedom.fluents.len();
        freedom.index = freedom.fluents.iter().cloned().collect();
        freedom.unchosen = (count > 0).then(|| Chosen::new(Epoch::Present, &allowed, count));
        for rule in &model.domain.arrivals {
            let place = || rule.scope.span.clone();
            let arrivals = instances(model, rule).map_err(|error| error.placed(place))?;
            freedom.arrivals.extend(arrivals.into_iter().map(|arrival| (arrival, place())));
        }
        Ok(freedom)
    }

    pub fn has_fluents(&self) -> bool {
        self.unchosen.is_some()
    }

    /// The state after a change to any values.
    pub fn reopened(&self, state: &Knowledge) -> Knowledge {
        state.clone().with_free(self.unchosen.clone())
    }

    /// A state for each of the values that are open in this one.
    pub fn listed(&self, state: Knowledge) -> Result<Vec<Knowledge>> {
        let (mut open, mut listed) = (vec![state], Vec::new());
        while let Some(state) = open.pop() {
            match state.free.iter().find_map(|chosen| chosen.values.iter().position(Option::is_none)) {
                None if listed.len() == MAX_LISTED => {
                    let why = format!("this lists the values of the free fluents, and they are more than {MAX_LISTED}");
                    return Err(Limit::Step(why.into()).into());
                }
                None => listed.push(state),
                Some(number) => {
                    for side in [Worlds::variable(number), Worlds::variable(number).not()] {
                        open.extend(state.restricted(&side)?);
                    }
                }
            }
        }
        Ok(listed)
    }

    /// The free fluents that are surely true.
    pub fn true_in<'a>(&'a self, state: &'a Knowledge) -> impl Iterator<Item = &'a Term> {
        let values = state.free.iter().flat_map(|chosen| &chosen.values);
        self.fluents.iter().zip(values).filter(|(_, value)| **value == Some(true)).map(|(fluent, _)| fluent)
    }

    /// Gives every free fluent a value that is still open, and as far as it can the one that `is_wanted` says.
    pub fn nearest(&self, state: &Knowledge, is_wanted: impl Fn(&Term) -> bool) -> Knowledge {
        with_values(state, self.fluents.iter().map(is_wanted).collect())
    }

    /// Gives every free fluent a value by chance.
    pub fn drawn(&self, state: &Knowledge, dice: &mut Rng) -> Knowledge {
        let mut values = vec![false; self.fluents.len()];
        self.groups.iter().for_each(|group| draw(group, &mut values, dice));
        with_values(&self.reopened(state), values)
    }

    /// Changes one fluent by chance, or one set that belongs together.
    pub fn changed(&self, state: &Knowledge, dice: &mut Rng) -> Knowledge {
        let mut values: Vec<_> = state.free.iter().flat_map(|it| &it.values).map(|it| *it == Some(true)).collect();
        match &self.groups[dice.usize(..self.groups.len())] {
            (Quantity::Unknown, members) => values[members[0]] ^= true,
            group => draw(group, &mut values, dice),
        }
        with_values(&self.reopened(state), values)
    }
}

fn draw((quantity, members): &(Quantity, Vec<usize>), values: &mut [bool], dice: &mut Rng) {
    let chosen = match quantity {
        Quantity::One => Some(dice.usize(..members.len())),
        Quantity::AtMostOne => Some(dice.usize(..=members.len())),
        _ => None,
    };
    for (at, &member) in members.iter().enumerate() {
        values[member] = chosen.map_or_else(|| dice.bool(), |chosen| chosen == at);
    }
}

fn with_values(state: &Knowledge, wanted: Vec<bool>) -> Knowledge {
    state
        .clone()
        .with_free(state.free.as_ref().map(|chosen| chosen.within(&Worlds::only(&chosen.open.nearest(wanted)))))
}

/// The events or messages that a sentence stands for.
fn instances(model: &Model, Rule { head, body, scope }: &Rule) -> Result<Vec<Term>> {
    let (nothing, mut found) = (Knowledge::default(), Vec::new());
    each_answer(
        &Evaluator::new(model, &nothing),
        body,
        scope,
        &mut Bindings::new(scope.var_count()),
        &mut |bindings| {
            let subjects = spread(&bindings.evaluate_literal(subject_of(head))?)?;
            for subject in subjects {
                let arrival = match bindings.resolve(head).view() {
                    (send, [receiver, force, _]) => Term::compound(send, [receiver.clone(), force.clone(), subject]),
                    _ => with_subject(head, subject),
                };
                if !arrival.is_ground() {
                    let error = Diagnostic::error("this has an unbound variable").at(scope.locate(subject_of(head)));
                    return Err(error
                        .help("list its instances after `:`, as in `free event +!serve(T) : table(T).`")
                        .into());
                }
                found.push(arrival);
            }
            Ok(())
        },
    )?;
    Ok(found)
}
