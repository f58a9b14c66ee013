//! Parts of the shared surface as text that parses back to them.

use std::fmt::Write;

use super::asl::{Action, Program, Rule, Step};
use crate::term::print::Notation;
use crate::term::{Symbol, Term};

/// A step that holds no other. An action is quoted if its name `is_reserved`.
pub(crate) fn written_step(step: &Term, names: &[Symbol], is_reserved: impl Fn(&str) -> bool) -> String {
    let show = |term: &Term| term.printed(Notation::Source).with_names(names).to_string();
    let (name, args) = step.named();
    match Step::of(step) {
        // Only with its name in front is `mod(a, b)` an action.
        Step::Act(_) if let ("mod" | "div", [left, right]) = (name, args) => {
            format!("{name}({}, {})", show(left), show(right))
        }
        Step::Act(_) if name == ".print" => show(step).replacen("'.print'", name, 1),
        Step::Act(_) if is_reserved(name) && show(step).starts_with(name) => {
            format!("'{name}'{}", &show(step)[name.len()..])
        }
        Step::Act(_) => show(step),
        _ => format!("{name}{}", show(&args[0])),
    }
}

/// ` : formula`, or nothing for `true`.
pub(crate) fn written_guard(formula: &Term, shown: &str) -> String {
    if *formula == Term::TRUE { String::new() } else { format!(" : {shown}") }
}

/// A program's beliefs, rules and actions, a sentence to a line.
pub(crate) fn written_world(program: &Program) -> String {
    let mut text = String::new();
    for belief in &program.beliefs {
        let _ = writeln!(text, "{}.", belief.scope.written(&belief.term));
    }
    for belief in program.belief_bases.iter().flatten() {
        let _ = writeln!(text, "{}.", belief.printed(Notation::Source));
    }
    for Rule { head, body, scope } in &program.rules {
        let _ = writeln!(text, "{} :- {}.", scope.written(head), scope.written(body));
    }
    if !text.is_empty() && !program.actions.is_empty() {
        text.push('\n');
    }
    for Action { head, precondition, deletes, adds, scope } in &program.actions {
        let deleted = deletes.iter().map(|belief| format!("-{}", scope.written(belief)));
        let effects: Vec<_> = deleted.chain(adds.iter().map(|belief| format!("+{}", scope.written(belief)))).collect();
        let (guard, arrow) =
            (written_guard(precondition, &scope.written(precondition)), if effects.is_empty() { "" } else { " <- " });
        let _ = writeln!(text, "action {}{guard}{arrow}{}.", scope.written(head), effects.join(", "));
    }
    text
}
