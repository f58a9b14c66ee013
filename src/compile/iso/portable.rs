//! A clause as text that every Prolog reads in the same way, and with no warning.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;
use crate::compile::goals::{conjunction, leaves};
use crate::compile::listing::clause_text;
use crate::scryer::{MAX_ARITY, too_wide};
use crate::term::print::Notation;
use crate::term::{Symbol, Term, sym};
use crate::theory::clauses::Axiom;

type Variables = FxHashSet<u32>;

/// Each compound in a goal takes one of Scryer's 255 registers.
const MAX_COMPOUNDS: usize = 240;

/// What it refuses, it looks for in `sources`.
pub(super) fn text(Axiom { head, body, mut names }: Axiom, sources: &[&Source]) -> Result<String, Diagnostic> {
    if let Some((name, error)) = inexpressible(&head, &body) {
        let place =
            sources.iter().find_map(|source| source.text().find(name).map(|at| source.span(at..at + name.len())));
        return Err(place.into_iter().fold(error, Diagnostic::at));
    }
    let first = names.len().max(head.var_bound().max(body.var_bound()) as usize);
    names.resize(first, "_".into());
    let mut letters = IndexSet::new();
    let [head, body] = [head, body].map(|term| unpacked(&term, first, &mut letters));
    let mut equations = Vec::new();
    for letter in letters {
        equations.push(Term::compound(sym::UNIFY, [Term::Var(names.len() as u32), Term::Atom(letter)]));
        names.push(Symbol::new(&letter.name().to_uppercase()));
    }
    // Prologs differ on whether a name that starts with `_` may be repeated.
    let is_usual = |name: &str| name.is_ascii() && name.starts_with(char::is_uppercase);
    let names: Vec<_> = names.iter().map(|&name| if is_usual(name.name()) { name } else { "_".into() }).collect();
    let mut next = names.len() as u32;
    let clause = Term::compound(sym::NECK, [head, conjunction(equations.into_iter().chain([body]))]);
    let clause = anonymous(&clause, &Variables::default(), &Variables::default(), &mut next);
    Ok(clause_text(&clause.args()[0], &clause.args()[1], &names, Notation::Portable))
}

/// The name at fault, and why.
fn inexpressible(head: &Term, body: &Term) -> Option<(&'static str, Diagnostic)> {
    for (name, args) in head.subterms().chain(body.subterms()).map(Term::named) {
        let is_reserved = name == "[]" || name.starts_with('$') && name != sym::ANNOTATED.name();
        if args.len() > MAX_ARITY {
            return Some((name, too_wide(name)));
        } else if name == "[|]" || is_reserved && !args.is_empty() {
            let error = Diagnostic::error(format!("the name `{name}` has a meaning of its own in the Prolog file"));
            return Some((name, error.help("choose another")));
        }
    }
    let compounds =
        |goal: &Term| goal.subterms().filter(|it| !it.args().is_empty() && it.view().0 != sym::CONS).count();
    let (goal, _) = leaves(body, |_| false).into_iter().find(|(goal, _)| compounds(goal) > MAX_COMPOUNDS)?;
    let name = goal.args().first()?.named().0;
    let error = Diagnostic::error(format!("the condition `{name}` holds more than {MAX_COMPOUNDS} compound terms"));
    Some((name, error.help("Scryer cannot compile that; state the large term as a belief")))
}

/// Scryer 0.10 packs the one-letter atoms of a list as a string, and then gets it wrong. So variables take their place.
/// ISO has no strings, so those are wrapped.
fn unpacked(term: &Term, first: usize, letters: &mut IndexSet<Symbol>) -> Term {
    match term.view() {
        (sym::CONS, [Term::Atom(letter), rest]) if letter.name().chars().count() == 1 => {
            let variable = Term::Var((first + letters.insert_full(*letter).0) as u32);
            Term::list_onto([variable], term.descend(|| unpacked(rest, first, letters)))
        }
        _ if let Term::Str(text) = term => Term::compound(sym::STRING, [Term::atom(text)]),
        _ => term.map_args(|arg| unpacked(arg, first, letters)),
    }
}

/// Gives a new variable, with no name, to each occurrence that no derivation can share with another.
/// `before` are the variables that may be bound when the goal is reached, and `after` those that are used after it.
fn anonymous(goal: &Term, before: &Variables, after: &Variables, next: &mut u32) -> Term {
    match goal.view() {
        (functor @ (sym::NECK | sym::COMMA | sym::ARROW), [first, second]) => goal.descend(|| {
            let (mut bound, mut used) = (before.clone(), after.clone());
            binds(first, &mut bound);
            second.each_var(&mut |var| _ = used.insert(var));
            Term::compound(functor, [anonymous(first, before, &used, next), anonymous(second, &bound, after, next)])
        }),
        (sym::SEMICOLON, [_, _]) => goal.map_args(|branch| anonymous(branch, before, after, next)),
        (sym::NAF, [_]) => goal.map_args(|inner| anonymous(inner, before, &Variables::default(), next)),
        _ => {
            let (mut seen, mut repeated) = (Variables::default(), Variables::default());
            goal.each_var(&mut |var| repeated.extend((!seen.insert(var)).then_some(var)));
            let is_shared = |var| [&repeated, before, after].iter().any(|set| set.contains(&var));
            goal.map_vars(&mut |var| Term::Var(if is_shared(var) { var } else { std::mem::replace(next, *next + 1) }))
        }
    }
}

fn binds(goal: &Term, bound: &mut Variables) {
    match goal.view() {
        (sym::NAF, [_]) => {}
        (sym::COMMA | sym::SEMICOLON | sym::ARROW, parts @ [_, _]) => {
            goal.descend(|| parts.iter().for_each(|part| binds(part, bound)))
        }
        _ => goal.each_var(&mut |var| _ = bound.insert(var)),
    }
}
