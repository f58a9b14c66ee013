//! The plans and actions that no run takes, as text and as JSON.

use serde_json::{Value, json};

use super::json::place;
use crate::agent::{Coverage, Untaken};

pub(crate) fn lines(Coverage { plans, actions, limit, assumptions }: &Coverage) -> Vec<String> {
    let names: Vec<_> = assumptions.iter().map(ToString::to_string).collect();
    let assuming = if names.is_empty() { String::new() } else { format!(", assuming {}", names.join(", ")) };
    let heading = match limit {
        _ if plans.is_empty() && actions.is_empty() => "coverage: some run takes each plan and each action".into(),
        None => format!("coverage: no run takes these{assuming}"),
        Some(limit) => format!("coverage: {limit}, so these are only what was not reached so far"),
    };
    let line = |(kind, Untaken { text, place }): (&str, &Untaken)| {
        format!("  {}{kind} {text}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())
    };
    let listed = plans.iter().map(|plan| ("plan", plan)).chain(actions.iter().map(|action| ("action", action)));
    [heading].into_iter().chain(listed.map(line)).collect()
}

pub(crate) fn json(Coverage { plans, actions, limit, assumptions }: &Coverage) -> Value {
    let listed = |all: &[Untaken]| -> Value {
        all.iter().map(|untaken| json!({ "text": untaken.text, "place": untaken.place.as_ref().map(place) })).collect()
    };
    json!({
        "plans": listed(plans),
        "actions": listed(actions),
        "complete": limit.is_none(),
        "reason": limit.as_ref().map(ToString::to_string),
        "assumptions": assumptions.iter().map(ToString::to_string).collect::<Value>(),
    })
}
