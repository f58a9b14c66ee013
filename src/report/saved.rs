//! A proof as JSON, which is also the stored form of a counterexample. docs/proving.md describes it.

use serde::Deserialize;
use serde_json::{Value, json};

use super::json::{diagnostic, place, terms};
use crate::agent::{Proof, Replay};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::engine::{Assumption, Outcome};
use crate::search::moment::Moment;
use crate::search::prove::follow::{Cue, Script};
use crate::search::prove::witness::Witness;

const FORMAT: &str = "agentlp-proof";
const VERSION: u64 = 1;

pub(crate) fn write(property: &str, proof: &Proof) -> Value {
    json!({
        "format": FORMAT,
        "version": VERSION,
        "property": property,
        "verdict": proof.verdict.to_string(),
        "states": proof.states,
        "reason": proof.limit.as_ref().map(ToString::to_string),
        "depth": proof.limit.as_ref().map(|_| proof.depth),
        "advice": proof.advice,
        "assumptions": proof.assumptions.iter().map(ToString::to_string).collect::<Value>(),
        "witness": proof.witness.as_ref().map(witness),
        "warnings": proof.warnings.iter().map(diagnostic).collect::<Value>(),
    })
}

fn witness(witness: &Witness) -> Value {
    let script = &witness.script;
    let step = |moment: &Moment| {
        let cue = Cue::of(moment);
        let step = json!({
            "action": cue.action,
            "by_world": moment.by_world,
            "intention": moment.intention,
            "rules": moment.rules,
            "place": moment.places.last().map(place),
            "output": moment.output,
            "learned": cue.learned,
            "forgotten": cue.forgotten,
            "agenda": cue.agenda,
        });
        with_values(step, &cue)
    };
    json!({
        "actions": terms(&witness.actions()),
        "loop": terms(&witness.loop_actions()),
        "loop_start": witness.loop_start,
        "outcome": witness.outcome.map(|outcome| outcome.to_string()),
        "start": with_values(json!({ "learned": script.start.learned, "agenda": script.start.agenda }), &script.start),
        "steps": witness.steps.iter().map(step).collect::<Value>(),
    })
}

fn with_values(mut state: Value, cue: &Cue) -> Value {
    cue.free.iter().for_each(|values| state["free"] = json!(values));
    state
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

#[derive(Deserialize)]
struct Saved {
    assumptions: Option<Vec<String>>,
    witness: Option<SavedRun>,
}

#[derive(Deserialize)]
struct SavedRun {
    loop_start: Option<usize>,
    outcome: Option<String>,
    start: Cue,
    steps: Vec<Cue>,
}

pub(crate) fn read(source: &Source) -> Result<Replay> {
    const MAKE: &str = "`agentlp prove FILE PROPERTY --save RUN.json` saves a counterexample";
    let refuse = |why: &str| Diagnostic::error(format!("{} {why}", source.name())).help(MAKE);
    let malformed = |error: serde_json::Error| {
        let line: usize = source.text().split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let at = source.text().floor_char_boundary(line + error.column().saturating_sub(1));
        refuse(&format!("is not a saved run: {error}")).at(source.span(at..at))
    };
    match serde_json::from_str(source.text()).map_err(malformed)? {
        Header { format, version: Some(version) } if format.as_deref() == Some(FORMAT) && version > VERSION => {
            let message = format!("{} is in version {version} of its format, and this is {VERSION}", source.name());
            return Err(Diagnostic::error(message).help("use a later agentlp").into());
        }
        Header { format, version: Some(VERSION) } if format.as_deref() == Some(FORMAT) => {}
        _ => return Err(refuse("is not a saved run").into()),
    }
    let saved: Saved = serde_json::from_str(source.text()).map_err(malformed)?;
    let run = saved.witness.ok_or_else(|| refuse("holds a verdict, but no run"))?;
    let outcome = [Outcome::Success, Outcome::Failed, Outcome::Stuck]
        .into_iter()
        .find(|outcome| Some(outcome.to_string()) == run.outcome);
    if run.loop_start.is_some_and(|start| start >= run.steps.len() || outcome.is_some()) {
        return Err(refuse("has a `loop_start` that does not fit its steps").into());
    }
    let assumption =
        |name: &String| Assumption::named(name).ok_or_else(|| refuse(&format!("assumes `{name}`, which is unknown")));
    let assumptions = saved.assumptions.map(|names| names.iter().map(assumption).collect()).transpose()?;
    let labels = vec![0; run.steps.len() + 1];
    Ok(Replay {
        script: Script {
            start: run.start,
            labels,
            cues: run.steps,
            loop_start: run.loop_start,
            outcome,
            ..Script::default()
        },
        assumptions,
    })
}
