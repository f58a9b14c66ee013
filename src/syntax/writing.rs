//! Parts of the shared surface as text that parses back to them.

use std::fmt::Write;

use super::asl::{Action, Program, Rule, Step};
use crate::term::print::Notation;
use crate::term::{Symbol, Term, sym};

/// A belief, a goal or an action, with its name in front even if that is an operator.
pub(crate) fn written_literal(literal: &Term, names: &[Symbol]) -> String {
    let show = |term: &Term| term.printed(Notation::Source).with_names(names).to_string();
    let args = || literal.args().iter().map(show).collect::<Vec<_>>().join(", ");
    match literal.view() {
        (sym::TILDE, [atom]) if atom.is_callable() => format!("~{}", written_literal(atom, names)),
        (sym::ANNOTATED, _) | (_, []) => show(literal),
        // Only without quotes is `mod(a, b)` an action.
        (name @ (sym::MOD | sym::DIV), _) => format!("{name}({})", args()),
        (sym::NIL, _) => format!("'[]'({})", args()),
        (name, _) => format!("{}({})", show(&Term::Atom(name)), args()),
    }
}

/// A step that holds no other. An action is quoted if its name `is_reserved`.
pub(crate) fn written_step(step: &Term, names: &[Symbol], is_reserved: impl Fn(&str) -> bool) -> String {
    let (name, args) = step.named();
    match (Step::of(step), written_literal(step, names)) {
        (Step::Act(_), text) if name == ".print" => text.replacen("'.print'", name, 1),
        (Step::Act(_), text) if is_reserved(name) && text.starts_with(name) => {
            format!("'{name}'{}", &text[name.len()..])
        }
        (Step::Act(_), text) => text,
        (Step::Test(formula) | Step::Wait(formula), _) => {
            format!("{name}{}", formula.printed(Notation::Source).with_names(names))
        }
        _ => format!("{name}{}", written_literal(&args[0], names)),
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
        let _ = writeln!(text, "{}.", written_literal(&belief.term, &belief.scope.names));
    }
    for belief in program.belief_bases.iter().flatten() {
        let _ = writeln!(text, "{}.", written_literal(belief, &[]));
    }
    for Rule { head, body, scope } in &program.rules {
        let _ = writeln!(text, "{} :- {}.", written_literal(head, &scope.names), scope.written(body));
    }
    if !text.is_empty() && !program.actions.is_empty() {
        text.push('\n');
    }
    for Action { head, precondition, deletes, adds, scope } in &program.actions {
        let deleted = deletes.iter().map(|belief| format!("-{}", written_literal(belief, &scope.names)));
        let effects: Vec<_> =
            deleted.chain(adds.iter().map(|belief| format!("+{}", written_literal(belief, &scope.names)))).collect();
        let (guard, arrow) =
            (written_guard(precondition, &scope.written(precondition)), if effects.is_empty() { "" } else { " <- " });
        let _ = writeln!(text, "action {}{guard}{arrow}{}.", written_literal(head, &scope.names), effects.join(", "));
    }
    text
}
