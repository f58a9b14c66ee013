//! Clauses as text that a logician can read, and that reads back.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Logic;
use super::expand::expanded;
use crate::syntax::Scope;
use crate::syntax::alp::Clause;
use crate::term::print::{Notation, is_symbol_char};
use crate::term::{Key, Symbol, Term, sym};

const WIDTH: usize = 100;

/// The clauses, after the prelude's own directives; with `expand`, after the time expansion.
pub(crate) fn listing(logic: &Logic, expand: bool) -> String {
    let heads = logic.prelude.clauses.iter().chain(&logic.compiled).map(|clause| clause.head.key());
    let with_clauses: FxHashSet<Key> = heads.collect();
    let is_defined =
        |key| with_clauses.contains(&key) || logic.defined.contains(&key) || logic.prelude.dynamic.contains(&key);
    let mut text = String::new();
    if !expand {
        let empty = logic.defined.iter().filter(|key| !with_clauses.contains(key)).map(|&key| ("dynamic", key));
        for (directive, key) in logic.prelude.declarations().chain(empty) {
            let _ = writeln!(text, ":- {directive}({}/{}).", Term::Atom(key.name).printed(Notation::Prolog), key.arity);
        }
    }
    let compiled = logic.compiled.iter().map(|clause| Clause { body: asking_beliefs(&clause.body), ..clause.clone() });
    let (mut file, mut predicate) = (None, None);
    for clause in logic.prelude.clauses.iter().cloned().chain(compiled) {
        let (name, key) = (in_comment(clause.scope.span.source().name()), clause.head.key());
        if file.as_ref() != Some(&name) {
            let _ = writeln!(text, "\n% {name}\n");
            (file, predicate) = (Some(name), None);
        }
        if predicate.replace(key).is_some_and(|last| last != key) {
            text.push('\n');
        }
        let Clause { head, body, scope } = if expand { expanded(&clause, &is_defined) } else { clause };
        text += &clause_text(&head, &body, &scope.names, Notation::Prolog);
    }
    text.trim_start().to_owned()
}

/// In a written clause `knows(goals(E))` gives the events. So a compiled one asks for such a belief in a conjunction.
fn asking_beliefs(body: &Term) -> Term {
    match body.view() {
        (sym::KNOWS, [belief]) if belief.key() == Key::new(sym::GOALS, 1) => {
            Term::compound(sym::KNOWS, [Term::compound(sym::AND, [belief.clone(), Term::TRUE])])
        }
        (sym::KNOWS, _) => body.clone(),
        _ => body.map_args(asking_beliefs),
    }
}

/// A user's text, which must not end its comment.
pub(crate) fn in_comment(text: &str) -> String {
    text.replace(char::is_control, " ")
}

pub(crate) fn directive_text(directive: &Term, scope: Option<&Scope>) -> String {
    let names = distinct(scope.map_or(&[], |scope| &scope.names), &[directive]);
    format!(":- {}.\n", directive.printed(Notation::Directive).with_names(&names))
}

pub(super) fn clause_text(head: &Term, body: &Term, names: &[Symbol], notation: Notation) -> String {
    let names = distinct(names, &[head, body]);
    let show = |term: &Term| term.printed(notation).with_names(&names).within(999).to_string();
    // A sign would run on into the full stop.
    let stop = |text: String| if text.ends_with(is_symbol_char) { text + " .\n" } else { text + ".\n" };
    let head = show(head);
    if *body == Term::TRUE {
        return stop(head);
    }
    let goals: Vec<_> = body.operands(sym::COMMA).into_iter().map(show).collect();
    let line = stop(format!("{head} :- {}", goals.join(", ")));
    if line.chars().count() <= WIDTH { line } else { stop(format!("{head} :-\n    {}", goals.join(",\n    "))) }
}

/// Names that tell the variables of these terms apart. A compiler may repeat a variable that was written `_`.
fn distinct(names: &[Symbol], terms: &[&Term]) -> Vec<Symbol> {
    let mut counts = vec![0; terms.iter().map(|term| term.var_bound() as usize).fold(names.len(), usize::max)];
    terms.iter().for_each(|term| term.each_var(&mut |var| counts[var as usize] += 1));
    let anonymous = Symbol::new("_");
    let given = |var: usize| names.get(var).copied().filter(|_| counts[var] > 0).unwrap_or(anonymous);
    let (mut taken, mut used): (FxHashSet<_>, FxHashSet<_>) = ((0..counts.len()).map(given).collect(), <_>::default());
    let name = |var: usize| match given(var) {
        name if if name == anonymous { counts[var] < 2 } else { used.insert(name) } => name,
        name => {
            let stem = if name == anonymous { "V" } else { name.name() };
            (1..).map(|number| Symbol::new(&format!("{stem}{number}"))).find(|&new| taken.insert(new)).unwrap_or(name)
        }
    };
    (0..counts.len()).map(name).collect()
}
