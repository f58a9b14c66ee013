//! A variable reaches no further than its atom. This finds the properties that count on more.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::syntax::Scope;
use crate::term::{Term, is_comparison, sym};

/// A variable in one atom, or in one quantifier's range.
#[derive(Clone)]
struct Use {
    within: Term,
    is_negated: bool,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Once,
    /// It joins the parts of its own atom.
    Repeated,
    Quantified,
}

/// How the parts of a property are joined, once the negations around them are moved inside.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joint {
    /// A conjunction under no temporal operator, whose parts could be properties of their own.
    Claims,
    And,
    Or,
    Until,
}

/// The named variables of a part of a property.
#[derive(Default)]
pub(super) struct Uses(IndexMap<u32, Vec<Use>>);

impl Uses {
    /// Notes the variables of `value`, which is what `within` comes to under the quantifiers around it.
    pub fn add(&mut self, value: &Term, within: &Term, is_negated: bool, is_range: bool) {
        let mut kinds = IndexMap::new();
        value.each_var(&mut |var| _ = kinds.entry(var).and_modify(|kind| *kind = Kind::Repeated).or_insert(Kind::Once));
        for (var, kind) in kinds {
            let kind = if is_range { Kind::Quantified } else { kind };
            self.keep(var, Use { within: within.clone(), is_negated, kind });
        }
    }

    fn keep(&mut self, var: u32, new: Use) {
        let kept = self.0.entry(var).or_default();
        if !kept.iter().any(|old| (old.is_negated, old.kind) == (new.is_negated, new.kind)) {
            kept.push(new);
        }
    }

    /// Takes in the variables of another part, and gives none of them a meaning across the two.
    pub fn extend(&mut self, other: Self) {
        other.0.into_iter().for_each(|(var, uses)| uses.into_iter().for_each(|new| self.keep(var, new)));
    }

    /// A warning for each variable that the `later` part shares with this one; an error if it must be meant to join them.
    pub fn shared_with(&self, later: &Self, joint: Joint, scope: &Scope) -> Result<Vec<Diagnostic>> {
        let mut warnings = IndexMap::new();
        for (var, uses) in &later.0 {
            let (Some(name), Some(earlier)) = (scope.names.get(*var as usize), self.0.get(var)) else { continue };
            for pair @ [old, new] in earlier.iter().flat_map(|old| uses.iter().map(move |new| [old, new])) {
                let quantified = pair.iter().filter(|each| each.kind == Kind::Quantified).count();
                // "Some" spreads over `|` and "none" over `&`, so there both readings agree.
                let is_harmless = match joint {
                    _ if quantified > 0 => true,
                    Joint::Claims => pair.iter().any(|each| each.is_negated || each.kind == Kind::Repeated),
                    Joint::And => old.is_negated && new.is_negated,
                    Joint::Or => !old.is_negated && !new.is_negated,
                    Joint::Until => false,
                };
                if quantified == 2 || name.name() == "_" || is_harmless && old.within == new.within {
                    continue;
                }
                let message = format!("`{name}` stands for any value in each atom, not for the same one");
                let place = scope.locate_again(&new.within, usize::from(old.within == new.within));
                let help = format!("to join them, write `forall(range({name}), …)`; for any value, write `_`");
                if !is_harmless {
                    return Err(Diagnostic::error(message).at(place).help(help).into());
                }
                warnings.entry(var).or_insert(Diagnostic::warning("shared-variable", message).at(place).help(help));
            }
        }
        Ok(warnings.into_values().collect())
    }
}

/// Refuses a condition that counts on a value which a variable does not have. It is solved from left to right.
pub(super) fn check_order(condition: &Term, agent: Option<&Term>, scope: &Scope) -> Result<()> {
    let mut bound = FxHashSet::default();
    agent.into_iter().for_each(|agent| agent.each_var(&mut |var| _ = bound.insert(var)));
    let Err((var, is_compared)) = scan(condition, &mut bound, &mut FxHashMap::default()) else { return Ok(()) };
    let (name, place) = (scope.show(&Term::Var(var)), scope.locate(&Term::Var(var)));
    let (message, help) = if is_compared {
        let help = "bind it earlier in the same atom, as in `not (funds(F) & F < 0)` or `bob:(…)`, or by a `forall`";
        (format!("`{name}` has no value where it is compared"), help)
    } else {
        let help = "bind it before the `not`, as in `sent(X) & not paid(X)`; for any value, write `_`";
        (format!("`{name}` stands for any value under `not`, not for the one that it has outside"), help)
    };
    Err(Diagnostic::error(message).at(place).help(help).into())
}

/// `met` has each variable that a literal met unbound, and whether that literal was negated.
/// A fault is the variable, and whether it is compared.
fn scan(formula: &Term, bound: &mut FxHashSet<u32>, met: &mut FxHashMap<u32, bool>) -> Result<(), (u32, bool)> {
    let (literal, is_negated) = match formula.view() {
        (sym::AND, [_, _]) => return formula.operands(sym::AND).iter().try_for_each(|part| scan(part, bound, met)),
        (sym::OR, [_, _]) => {
            let before = bound.clone();
            return formula.operands(sym::OR).iter().try_for_each(|part| {
                let mut own = before.clone();
                scan(part, &mut own, met).map(|()| bound.extend(own))
            });
        }
        // What is bound within stays within.
        (sym::NOT, [inner]) if is_connective(inner) => return scan(inner, &mut bound.clone(), &mut Default::default()),
        (sym::NOT, [inner]) => (inner, true),
        _ => (formula, false),
    };
    let is_test = is_comparison(literal) && !matches!(literal.view().0, sym::UNIFY | sym::UNIV);
    for part in if is_test { compared(literal) } else { literal.subterms().collect() } {
        let Term::Var(var) = *part else { continue };
        if !bound.contains(&var) && (is_test || met.insert(var, is_negated) == Some(!is_negated)) {
            return Err((var, is_test));
        }
    }
    if !is_negated {
        literal.each_var(&mut |var| _ = bound.insert(var));
    }
    Ok(())
}

pub(crate) fn is_connective(term: &Term) -> bool {
    matches!(term.view(), (sym::AND | sym::OR, [_, _]) | (sym::NOT, [_]))
}

/// What a comparison's sums are made of.
pub(crate) fn compared(comparison: &Term) -> Vec<&Term> {
    let is_sum = |term: &Term| term.view().0.is_arithmetic() && !term.args().is_empty();
    comparison.args().iter().flat_map(|side| leaves(side, is_sum)).collect()
}

/// The parts of a term below its operators, in order.
pub(crate) fn leaves(term: &Term, is_operator: impl Fn(&Term) -> bool) -> Vec<&Term> {
    let (mut found, mut open) = (Vec::new(), vec![term]);
    while let Some(part) = open.pop() {
        if is_operator(part) { open.extend(part.args().iter().rev()) } else { found.push(part) }
    }
    found
}
