//! Prolog's exceptions in plain words.

use crate::base::diagnostic::Diagnostic;
use crate::base::error::Error;
use crate::term::Term;
use crate::term::print::Notation;

const LOADS: &str = "$loads";
const CHANGES: &str = "$changes";

/// What a machine has been found to lack. One that is built with it may do the job.
pub(crate) enum Lack {
    File(Term),
    /// [`Program::is_changing`](super::Program::is_changing)
    Changes,
}

impl Lack {
    pub fn of<T>(result: &Result<T, Error>) -> Option<Self> {
        let Err(Error::Fault { culprit: Some(culprit), .. }) = result else { return None };
        match culprit.named() {
            (LOADS, [file]) if file.is_ground() => Some(Self::File(file.clone())),
            (CHANGES, []) => Some(Self::Changes),
            _ => None,
        }
    }
}

pub(super) fn explain(exception: &Term) -> Error {
    let show = |term: &Term| term.canonical().printed(Notation::Prolog).to_string();
    let words = |term: &Term| term.plain_text().replace('_', " ");
    let indicator = |term: &Term| match term.named() {
        ("/", [name, arity]) => format!("{}/{arity}", name.named().0),
        _ => show(term),
    };
    let ("error", [error, context]) = exception.named() else {
        return Error::fault(format!("`{}` was thrown and not caught", show(exception)));
    };
    let what = match error.named() {
        ("existence_error", [_, missing]) => return Error::fault(format!("`{}` is not defined", indicator(missing))),
        ("halts", [goal]) => return Error::fault(format!("a theory cannot call `{}`", indicator(goal))),
        ("loads", [file, goal]) => {
            let what = format!("a theory cannot load a file with `{}` here", indicator(goal));
            let error = Diagnostic::error(what).help("load it in a directive, or with `--theory`");
            return Error::fault_in(&Term::compound(LOADS, [file.clone()]), error);
        }
        ("changes", []) => {
            return Error::fault_in(&Term::atom(CHANGES), Diagnostic::error("this program cannot assert or retract"));
        }
        ("pending", [constraint]) => {
            let constraint = if let (":", [_, goal]) = constraint.named() { goal } else { constraint };
            return Error::fault(format!("an answer leaves the constraint `{}` open", show(constraint)));
        }
        ("instantiation_error", []) => "a variable is unbound where a value is needed".to_owned(),
        ("type_error", [kind, found]) if kind.named().0 == "evaluable" => {
            format!("`{}` is not a number", indicator(found))
        }
        ("type_error" | "domain_error", [kind, found]) => format!("expected {}, found `{}`", words(kind), show(found)),
        ("evaluation_error", [kind]) if kind.named().0 == "zero_divisor" => "division by zero".to_owned(),
        ("evaluation_error", [kind]) => format!("arithmetic has no value: {}", words(kind)),
        (kind, args) => {
            format!("{}: {}", kind.replace('_', " "), args.iter().map(words).collect::<Vec<_>>().join(", "))
        }
    };
    match context.named() {
        ("/", [name, Term::Int(arity @ 0..=255)]) => {
            let call = Term::compound(name.view().0, (0..*arity as u32).map(Term::Var));
            Error::fault(format!("{what}, in `{}`", indicator(context))).blaming(&call)
        }
        _ => Error::fault(what),
    }
}
