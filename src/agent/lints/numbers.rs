//! `not-a-number`: a name in lower case where a variable was meant.

use rustc_hash::FxHashSet;

use super::MAX_REPORTED;
use crate::base::diagnostic::Diagnostic;
use crate::syntax::asl::Program;
use crate::term::Term;

/// The atom in `n + 1` or `n < 3`. A name with a dot, such as `math.pi`, is a function.
fn misplaced(term: &Term) -> Option<&Term> {
    let ("+" | "-" | "*" | "/" | "div" | "mod" | "<" | "<=" | ">" | ">=", operands) = term.named() else { return None };
    let ([atom @ Term::Atom(name), number] | [number, atom @ Term::Atom(name)]) = operands else { return None };
    (number.as_f64().is_some() && name.name().chars().all(char::is_alphanumeric)).then_some(atom)
}

pub(super) fn in_program(program: &Program) -> Vec<Diagnostic> {
    let found = program.scopes().flat_map(|scope| {
        let mut told = FxHashSet::default();
        let slips = scope.mentions.iter().filter_map(|(term, range)| Some((misplaced(term)?, range)));
        slips.filter(move |(atom, _)| told.insert(*atom)).map(|(atom, range)| {
            let warning = Diagnostic::warning("not-a-number", format!("`{atom}` is an atom, not a number"));
            warning.at(scope.span.source().span(range.clone())).help("a variable starts with a capital")
        })
    });
    found.take(MAX_REPORTED).collect()
}
