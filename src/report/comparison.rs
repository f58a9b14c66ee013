//! What `compare` found, for people and for programs. `names` are those of the two programs.

use serde_json::{Value, json};

use super::json::terms;
use super::text::{actions, counted};
use crate::engine::Outcome;
use crate::search::compare::{Comparison, Side};

pub(crate) fn text(found: &Comparison, names: [&str; 2], all_outcomes: bool) -> String {
    let kind = if all_outcomes { "traces" } else { "successful traces" };
    let states = format!("{} and {}", found.states[0], counted(found.states[1], "state"));
    match (&found.difference, &found.limit) {
        (Some(difference), limit) => {
            let name = names[usize::from(difference.only_in == Side::Second)];
            let ending = if difference.outcome == Outcome::Success {
                String::new()
            } else {
                format!(" : {}", difference.outcome)
            };
            let doubt = limit.iter().map(|limit| format!("\nthere may be a shorter one: {limit}")).collect::<String>();
            format!("different: only {name} has the trace\n  {}{ending}{doubt}", actions(&difference.actions))
        }
        (None, None) => format!("same: {} and {} have the same {kind} ({states})", names[0], names[1]),
        (None, Some(limit)) => {
            let agreement = match found.agree_below.checked_sub(1) {
                Some(most) => format!("they have the same {kind} of up to {}", counted(most, "action")),
                None => "no difference was found".into(),
            };
            format!("inconclusive: {agreement}, and then {limit} ({states})")
        }
    }
}

pub(crate) fn json(found: &Comparison, names: [&str; 2]) -> Value {
    let verdict = match (&found.difference, &found.limit) {
        (Some(_), _) => "different",
        (None, Some(_)) => "inconclusive",
        (None, None) => "same",
    };
    let witness = found.difference.as_ref().map(|difference| {
        let (side, name) = if difference.only_in == Side::First { ("first", names[0]) } else { ("second", names[1]) };
        json!({ "actions": terms(&difference.actions), "outcome": difference.outcome.to_string(), "only_in": side, "program": name })
    });
    json!({
        "verdict": verdict,
        "complete": found.limit.is_none(),
        "reason": found.limit.as_ref().map(ToString::to_string),
        "agree_below": found.limit.as_ref().map(|_| found.agree_below),
        "states": found.states,
        "witness": witness,
    })
}
