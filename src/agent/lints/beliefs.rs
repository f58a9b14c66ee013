//! `never-true`: a condition on a belief or a fluent that nothing can make true.

use rustc_hash::FxHashSet;

use super::{MAX_REPORTED, Patterns, Subject};
use crate::base::diagnostic::Diagnostic;
use crate::engine::native::index::parts;
use crate::syntax::Scope;
use crate::syntax::asl::{Program, Step};
use crate::syntax::sit::Domain;
use crate::term::jason::{core, is_internal, is_literal};
use crate::term::{Term, sym};
use crate::theory::formula::{as_literal, atoms};

/// The literals that a theory can make true, and among them those that its actions can.
pub(crate) fn theory_makers(domain: &Domain) -> (Vec<&Term>, Vec<&Term>) {
    let caused = domain.effects.iter().flat_map(|causes| causes.effect.literals());
    let caused = caused.filter(|(_, value)| *value).map(|(fluent, _)| fluent);
    let caused: Vec<_> = caused.chain(domain.free.iter().flat_map(|statement| &statement.formulas)).collect();
    let stated = domain.initially.iter().flat_map(|statement| &statement.formulas);
    let stated = stated.filter(|formula| as_literal(formula).is_none_or(|(_, value)| value)).flat_map(atoms);
    let all = (domain.facts.iter().map(|fact| &fact.term))
        .chain(domain.rules.iter().map(|rule| &rule.head))
        .chain(stated.map(|(atom, _)| atom))
        .chain(caused.iter().copied());
    (all.collect(), caused)
}

/// The beliefs that the program's steps and actions add.
fn added<'a>(subject: &Subject<'a>) -> impl Iterator<Item = &'a Term> {
    let steps = subject.program.plans.iter().flat_map(|plan| plan.steps());
    let added = steps.filter_map(|step| match step.view() {
        (sym::PLUS | sym::REPLACE, [belief]) => Some(belief),
        _ => None,
    });
    added.chain(subject.program.actions.iter().flat_map(|action| &action.adds))
}

/// The beliefs that a program starts with, derives by a rule, or answers by a plan.
pub(crate) fn stated_beliefs(program: &Program) -> impl Iterator<Item = &Term> {
    let answered = program.plans.iter().map(|plan| parts(&plan.trigger)).filter(|((_, kind), _)| *kind == sym::TEST);
    (program.beliefs.iter().map(|belief| &belief.term))
        .chain(program.belief_bases.iter().flatten())
        .chain(program.rules.iter().map(|rule| &rule.head))
        .chain(answered.map(|(_, literal)| literal))
}

/// All that may be true at some time.
pub(super) fn makers(subject: &Subject) -> Patterns {
    let told = subject.events.iter().map(parts).filter(|((_, kind), _)| *kind == sym::NONE);
    stated_beliefs(subject.program)
        .chain(told.map(|(_, literal)| literal))
        .chain(added(subject))
        .chain(theory_makers(subject.domain).0)
        .chain(subject.domain.percepts.iter().map(|rule| &rule.head))
        .collect()
}

pub(super) fn in_program(subject: &Subject) -> Vec<Diagnostic> {
    if subject.is_open {
        return Vec::new();
    }
    let program = subject.program;
    let mut conditions: Vec<(&Term, &Scope)> = Vec::new();
    let asked = |step| match Step::of(step) {
        Step::Test(formula) | Step::Wait(formula) | Step::Goal(formula, ..) => Some(formula),
        _ => None,
    };
    for plan in &program.plans {
        let formulas = plan.steps().into_iter().filter_map(asked).chain([&plan.context]);
        conditions.extend(formulas.map(|formula| (formula, &plan.scope)));
    }
    conditions.extend(program.rules.iter().map(|rule| (&rule.body, &rule.scope)));
    conditions.extend(program.actions.iter().map(|action| (&action.precondition, &action.scope)));
    conditions.extend(program.motivations.iter().map(|rule| (&rule.condition, &rule.scope)));
    let changing = added(subject).chain(theory_makers(subject.domain).1).collect();
    never_true(conditions, &makers(subject), &changing, |literal| subject.quoted.contains(&core(literal).key().name))
}

pub(super) fn in_theory(domain: &Domain) -> Vec<Diagnostic> {
    let (all, caused) = theory_makers(domain);
    // A PDDL domain serves many problems, and each may leave some predicate empty.
    let own = crate::theory::conditions(domain)
        .into_iter()
        .filter(|(_, scope)| scope.span.source().extension() == "sit")
        .collect();
    never_true(own, &all.into_iter().collect(), &caused.into_iter().collect(), |_| false)
}

fn never_true(
    conditions: Vec<(&Term, &Scope)>,
    makers: &Patterns,
    changing: &Patterns,
    is_excused: impl Fn(&Term) -> bool,
) -> Vec<Diagnostic> {
    let literals =
        conditions.into_iter().flat_map(|(formula, scope)| atoms(formula).into_iter().map(move |atom| (atom, scope)));
    let mut told = FxHashSet::default();
    // That a table of facts lacks some row is no slip.
    let is_impossible = |literal: &Term, positive| {
        !makers.has_key(literal) || positive && changing.has_key(literal) && !makers.covers(literal)
    };
    let impossible = literals.filter(|&((literal, positive), _)| {
        is_literal(literal)
            && !is_internal(core(literal))
            && is_impossible(literal, positive)
            && !is_excused(literal)
            && told.insert((core(literal).key(), positive))
    });
    let warnings = impossible.take(MAX_REPORTED).filter_map(|((literal, positive), scope)| {
        let key = core(literal).key();
        let help = match makers.near(key) {
            _ if makers.has_key(literal) => format!("no `{key}` that is stated or added has these arguments"),
            Some(near) if near.name == key.name => format!("what is stated or added is `{near}`"),
            Some(near) => format!("did you mean `{near}`?"),
            // `not raining` often stands ready for another scenario.
            None if !positive => return None,
            None => {
                "state it at the start, let a step or an action add it, or give its theory with `--theory`".to_owned()
            }
        };
        let message = format!("nothing can make `{}` true", scope.show(core(literal)));
        Some(Diagnostic::warning("never-true", message).at(scope.locate(literal)).help(help))
    });
    warnings.collect()
}
