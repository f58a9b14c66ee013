//! Each result as one JSON object. Terms are strings.

use serde_json::{Map, Value, json};

use crate::agent::{Answers, Traces};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::engine::Outcome;
use crate::search::run::Ending;
use crate::search::watch::Judgement;
use crate::term::Term;

pub(crate) fn terms<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Value {
    terms.into_iter().map(Term::to_string).collect()
}

pub(crate) fn place(span: &Span) -> Value {
    json!({ "file": span.source().name(), "line": span.line(), "column": span.column() })
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic) -> Value {
    json!({
        "message": diagnostic.message(),
        "name": diagnostic.warning_name(),
        "places": diagnostic.places().iter().map(place).collect::<Value>(),
        "help": diagnostic.hints(),
    })
}

/// A run that an error broke off has no ending, and counts as failed.
pub(crate) fn run(actions: &[Term], output: &[String], ending: Option<&Ending>) -> Value {
    let outcome = ending.map_or(Outcome::Failed, |ending| ending.outcome).to_string();
    json!({ "actions": terms(actions), "outcome": outcome, "output": output, "steps": ending.map(|ending| ending.steps) })
}

pub(crate) fn judgement(Judgement { name, standing, step, action }: &Judgement) -> Value {
    json!({ "name": name, "verdict": standing.to_string(), "step": step, "action": action.as_ref().map(Term::to_string) })
}

pub(crate) fn answers(found: &Answers) -> Value {
    let answers = found.answers.iter().map(|answer| {
        let bindings: Map<_, _> =
            answer.bindings.iter().map(|(name, value)| (name.clone(), value.to_string().into())).collect();
        json!({ "bindings": bindings, "actions": terms(&answer.actions) })
    });
    json!({ "answers": answers.collect::<Value>(), "complete": found.limit.is_none() })
}

pub(crate) fn traces(found: &Traces) -> Value {
    let traces = found
        .traces
        .iter()
        .map(|trace| json!({ "actions": terms(&trace.actions), "outcome": trace.outcome.to_string() }));
    json!({ "traces": traces.collect::<Value>(), "complete": found.limit.is_none() })
}
