//! A proof as text for people.

use super::text::{actions, changes, counted};
use crate::agent::{Proof, Verdict};
use crate::base::budget::Limit;
use crate::engine::{Assumption, Outcome};
use crate::search::moment::Moment;
use crate::search::prove::witness::Witness;

/// The widest that a column grows.
const WIDTH: usize = 50;

/// The verdict in one line.
pub(crate) fn verdict(proof: &Proof) -> String {
    let states = counted(proof.states, "state");
    match &proof.limit {
        Some(Limit::Uncovered(why)) => format!("{} ({states}): {why}", proof.verdict),
        Some(limit) if proof.depth == 0 => format!("{}: {limit}, after {states}", proof.verdict),
        Some(limit) => {
            let depth = counted(proof.depth, "action");
            format!("{}: {limit}, after {states}; the search has come to runs of {depth}", proof.verdict)
        }
        None if proof.witness.is_none() && !proof.assumptions.is_empty() => {
            let names: Vec<_> = proof.assumptions.iter().map(ToString::to_string).collect();
            format!("{} ({states}), assuming {}", proof.verdict, names.join(" and "))
        }
        None if proof.verdict == Verdict::Proved && proof.assumptions.contains(&Assumption::Open) => {
            format!("{} ({states}), assuming {}", proof.verdict, Assumption::Open)
        }
        None => format!("{} ({states})", proof.verdict),
    }
}

/// The run in a line, and then a table of its steps.
pub(crate) fn witness(witness: &Witness) -> Vec<String> {
    let mut lines = vec![format!("run: {}", actions(&witness.actions()))];
    lines.extend(witness.loop_start.map(|_| format!("then for ever: {}", actions(&witness.loop_actions()))));
    let first_values = witness.start.free.as_deref().filter(|values| !values.is_empty());
    lines.extend(first_values.map(|values| format!("true at first: {}", actions(values))));
    let header = ["", "step", "place", "intention", "known"].map(String::from);
    // A world that acts has a turn after each step, and as a rule does nothing with it.
    let (before, within) = witness.steps.split_at(witness.loop_start.unwrap_or(witness.steps.len()));
    let is_shown = |step: &&Moment| !step.is_idle();
    let mut steps: Vec<_> = before.iter().filter(is_shown).collect();
    let loop_start = witness.loop_start.map(|_| steps.len());
    steps.extend(within.iter().filter(is_shown));
    steps.extend(within.first().filter(|_| loop_start == Some(steps.len())));
    let rows: Vec<_> = [header].into_iter().chain((1..).zip(steps).map(|(number, step)| row(number, step))).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count().min(WIDTH)).max().unwrap_or_default();
    let widths = [0, 1, 2, 3].map(width);
    lines.extend((rows.len() > 1).then(String::new));
    for (position, [number, step, place, intention, known]) in rows.iter().enumerate().filter(|_| rows.len() > 1) {
        lines.extend((loop_start.map(|start| start + 1) == Some(position)).then(|| "the loop:".into()));
        let [a, b, c, d] = widths;
        lines.push(format!("  {number:>a$}  {step:b$}  {place:c$}  {intention:d$}  {known}").trim_end().to_owned());
    }
    lines.extend(ending(witness));
    lines
}

fn row(number: usize, moment: &Moment) -> [String; 5] {
    let step = match (&moment.action, moment.by_world) {
        (Some(action), true) => format!("{action} (by the world)"),
        (Some(action), false) => action.to_string(),
        (None, _) if !moment.output.is_empty() => moment.output.join(" ").replace('\n', " "),
        (None, _) if !moment.rules.is_empty() => {
            format!("({})", moment.rules[moment.rules.len().saturating_sub(2)..].join(", "))
        }
        (None, true) => "(sensing)".into(),
        (None, false) => "(silent)".into(),
    };
    let place = moment.places.last().map(|place| {
        let file = place.source().path().file_name().unwrap_or_default().to_string_lossy();
        format!("{file}:{}", place.line())
    });
    let mut intention = moment.intention.clone().unwrap_or_default();
    if intention.chars().count() > WIDTH {
        intention = intention.chars().take(WIDTH - 1).chain(['…']).collect();
    }
    let failures = moment.warnings.iter().map(|warning| format!("[{}]", warning.message()));
    let known: Vec<_> = [changes(moment)].into_iter().filter(|changes| !changes.is_empty()).chain(failures).collect();
    [number.to_string(), step, place.unwrap_or_default(), intention, known.join(" ")]
}

fn ending(witness: &Witness) -> Vec<String> {
    const SHOWN: usize = 20;
    let Some(outcome) = witness.outcome else { return Vec::new() };
    let last = witness.steps.last().map_or(&witness.start, |step| &step.after);
    let waiting = last.agenda.iter().filter(|_| outcome == Outcome::Stuck).filter_map(|levels| levels.first());
    let mut waiting: Vec<_> = waiting.map(|top| format!("  waits: {}", top.text)).collect();
    waiting.sort();
    [format!("the run ends here: {outcome}")].into_iter().chain(waiting.into_iter().take(SHOWN)).collect()
}
