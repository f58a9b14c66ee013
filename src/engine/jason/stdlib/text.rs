//! Strings. Positions count characters.

use regex_lite::Regex;

use super::super::failure::Failure;
use super::call::{Action, Call, Reply, action, count, yes_if};
use crate::term::Term;

pub(super) const ACTIONS: &[Action] = &[
    action(".substring", 2..=4, substring),
    action(".lower_case", 2..=2, |call| call.give(1, Term::string(call.text(0).to_lowercase()))),
    action(".upper_case", 2..=2, |call| call.give(1, Term::string(call.text(0).to_uppercase()))),
    action(".replace", 4..=4, |call| {
        // Java reads `$1x` as group 1 and an `x`.
        let group = Regex::new(r"\$(\d)").map_err(|error| call.error(error))?;
        let replacement = group.replace_all(call.string(2)?, "$${$1}");
        let replaced = Term::string(regex(call, 1)?.replace_all(&call.text(0), &*replacement));
        call.give(3, replaced)
    }),
    action(".term2string", 2..=2, |call| match (call.is_var(0), call.is_var(1)) {
        (true, true) => Err(call.wrong(1, "a string")),
        (true, false) => {
            let text = call.text(1);
            let term = call.parse(&text).unwrap_or_else(|_| Term::atom(&text));
            let term = call.solver.evaluate(&term);
            call.give(0, term)
        }
        (false, _) => call.give(1, Term::string(call.solver.show(&call.args[0]))),
    }),
];

pub(super) fn regex(call: &Call, position: usize) -> Result<Regex, Failure> {
    Regex::new(call.string(position)?).map_err(|error| call.wrong(position, &format!("a regular expression ({error})")))
}

/// `.substring(Part, Whole, Start, End)` finds a part; with one of the texts unbound, it cuts the other.
fn substring(call: &mut Call) -> Reply {
    let (part, whole) = (call.text(0), call.text(1));
    if call.args.len() == 2 {
        return yes_if(whole.contains(&part));
    }
    if let Some(result) = (0..2).find(|&position| call.is_var(position))
        && let Term::Int(start) = call.args[2]
    {
        let text = if result == 0 { whole } else { part };
        let length = text.chars().count() as i64;
        let end = call.args.get(3).and_then(Term::as_f64).map_or(length, |end| end as i64);
        if start < 0 || start > end || end > length {
            return Err(call.error(format!("{start} to {end} is out of bounds ({length})")));
        }
        return call
            .give(result, Term::string(text.chars().take(end as usize).skip(start as usize).collect::<String>()));
    }
    let length = part.chars().count() as i64;
    let starts = whole.char_indices().enumerate().filter(|(_, (at, _))| whole[*at..].starts_with(&part));
    call.offer_rows(2, starts.map(|(start, _)| vec![count(start), Term::Int(start as i64 + length - 1)]))
}
