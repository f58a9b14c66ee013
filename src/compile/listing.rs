//! Clauses as text that a logician can read.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::Logic;
use super::expand::expanded;
use crate::syntax::alp::Clause;
use crate::term::print::Notation;
use crate::term::{Key, Term, sym};

const WIDTH: usize = 100;

/// The whole program; with `expand`, after the time expansion.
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
    let (mut file, mut predicate) = (None, None);
    for clause in logic.prelude.clauses.iter().chain(&logic.compiled) {
        let (name, key) = (clause.scope.span.source().name(), clause.head.key());
        if file.replace(name) != Some(name) {
            let _ = writeln!(text, "\n% {}\n", name.replace(char::is_control, " "));
            predicate = None;
        }
        if predicate.replace(key).is_some_and(|last| last != key) {
            text.push('\n');
        }
        text += &if expand { clause_text(&expanded(clause, &is_defined)) } else { clause_text(clause) };
    }
    text.trim_start().to_owned()
}

fn clause_text(clause: &Clause) -> String {
    let show = |term: &Term| term.printed(Notation::Prolog).with_names(&clause.scope.names).within(999).to_string();
    let head = show(&clause.head);
    if clause.body == Term::TRUE {
        return format!("{head}.\n");
    }
    let goals: Vec<_> = clause.body.operands(sym::COMMA).into_iter().map(show).collect();
    let line = format!("{head} :- {}.\n", goals.join(", "));
    if line.chars().count() <= WIDTH { line } else { format!("{head} :-\n    {}.\n", goals.join(",\n    ")) }
}
