//! `singleton`: a variable that is used once.

use rustc_hash::FxHashSet;

use super::MAX_REPORTED;
use crate::base::diagnostic::{Diagnostic, near_miss};
use crate::syntax::Scope;
use crate::syntax::asl::Program;
use crate::syntax::sit::Domain;
use crate::term::{Term, sym};

pub(super) fn in_program(program: &Program, scopes: Vec<&Scope>) -> Vec<Diagnostic> {
    let declared = program.actions.iter().map(|action| (&action.scope, &action.head));
    singletons(declared.chain(scopes.into_iter().map(|scope| (scope, &Term::TRUE))))
}

pub(super) fn in_theory(domain: &Domain) -> Vec<Diagnostic> {
    let declared = (domain.preconditions.iter().chain(&domain.exogenous).map(|rule| (&rule.scope, &rule.head)))
        .chain(domain.effects.iter().map(|causes| (&causes.scope, &causes.action)))
        .chain(domain.sensors.iter().map(|sensor| (&sensor.scope, &sensor.action)));
    let rules = domain.rules.iter().chain(&domain.percepts).chain(&domain.arrivals).map(|rule| &rule.scope);
    let others = rules.chain(domain.initially.iter().chain(&domain.free).map(|it| &it.scope));
    singletons(declared.chain(others.map(|scope| (scope, &Term::TRUE))).filter(|(scope, _)| {
        // The others were translated, and their variables are not the user's.
        scope.span.source().extension() == "sit"
    }))
}

/// Each sentence comes with the action that it declares, whose variables may stand just to name its parameters.
fn singletons<'a>(sentences: impl Iterator<Item = (&'a Scope, &'a Term)>) -> Vec<Diagnostic> {
    let mut sentences: Vec<_> = sentences.filter(|(scope, _)| !scope.names.is_empty()).collect();
    let start = |scope: &'a Scope| (scope.span.source().name(), scope.mentions.first().map(|(_, range)| range.start));
    sentences.sort_by_key(|(scope, _)| start(scope));
    let same = |a: &(&'a Scope, _), b: &(&'a Scope, _)| start(a.0) == start(b.0);
    let found = sentences.chunk_by(same).flat_map(|copies| {
        let mut parameters = FxHashSet::default();
        copies.iter().for_each(|(_, action)| action.each_var(&mut |var| _ = parameters.insert(var)));
        in_sentence(copies[0].0, parameters)
    });
    found.take(MAX_REPORTED).collect()
}

fn in_sentence(scope: &Scope, parameters: FxHashSet<u32>) -> impl Iterator<Item = Diagnostic> {
    let mut uses = vec![FxHashSet::default(); scope.names.len()];
    for (term, range) in &scope.mentions {
        if let (Term::Var(var), _) | (_, (sym::NAMESPACE, [Term::Var(var), _])) = (term, term.view()) {
            uses[*var as usize].insert(range.start);
        }
    }
    (0..).zip(uses).filter_map(move |(var, uses)| {
        let name = scope.names[var as usize].name();
        let start = *uses.iter().next().filter(|_| uses.len() == 1 && !parameters.contains(&var))?;
        // Jason's `.puts` reads variables in a string.
        let is_in_text = || scope.span.text().contains(&format!("#{{{name}}}"));
        if name.starts_with('_') || !scope.span.source().text()[start..].starts_with(name) || is_in_text() {
            return None;
        }
        let others = scope.names.iter().map(|other| other.name()).filter(|other| *other != name && other.len() > 2);
        let help = match near_miss(name, others) {
            Some(near) => format!("did you mean `{near}`? If its value does not matter, write `_{name}`"),
            None => format!("if its value does not matter, write `_{name}` or `_`"),
        };
        let place = scope.span.source().span(start..start + name.len());
        Some(Diagnostic::warning("singleton", format!("the variable `{name}` is used once")).at(place).help(help))
    })
}
