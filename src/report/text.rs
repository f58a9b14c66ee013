//! Results as lines of text.

use crate::agent::{Answer, Trace};
use crate::engine::Outcome;
use crate::search::moment::Moment;
use crate::search::watch::{Judgement, Standing};
use crate::term::Term;

/// As in "3 traces".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn actions<'a>(actions: impl IntoIterator<Item = &'a Term>) -> String {
    let actions: Vec<_> = actions.into_iter().map(Term::to_string).collect();
    if actions.is_empty() { "(no action)".into() } else { actions.join(", ") }
}

pub(crate) fn answer(answer: &Answer) -> String {
    let bindings: Vec<_> = answer.bindings.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let bindings = if bindings.is_empty() { "yes".into() } else { bindings.join(", ") };
    if answer.actions.is_empty() { bindings } else { format!("{bindings}, after {}", actions(&answer.actions)) }
}

pub(crate) fn trace(trace: &Trace) -> String {
    match trace.outcome {
        Outcome::Success => actions(&trace.actions),
        outcome => format!("{} : {outcome}", actions(&trace.actions)),
    }
}

/// What a step changed, as in `+at(2) -at(1)`.
pub(crate) fn changes(moment: &Moment) -> String {
    const SHOWN: usize = 12;
    let is_implied = |fact: &&Term| {
        // To learn `f` says that `~f` is no longer known, and the other way round.
        moment.learned.iter().take(SHOWN).any(|other| {
            other.args() == std::slice::from_ref(*fact) && other.name() == Some("~")
                || fact.name() == Some("~") && fact.args()[0] == *other
        })
    };
    let learned = moment.learned.iter().map(|fact| format!("+{fact}"));
    let all: Vec<_> = learned
        .chain(moment.forgotten.iter().filter(|fact| !is_implied(fact)).map(|fact| format!("-{fact}")))
        .collect();
    let more = if all.len() > SHOWN { format!(" and {} more", all.len() - SHOWN) } else { String::new() };
    format!("{}{more}", all[..all.len().min(SHOWN)].join(" "))
}

/// A step in one line: its action or its rules, its place, the intention, and what became known.
pub(crate) fn moment(moment: &Moment) -> String {
    let mut parts = Vec::new();
    parts.extend(moment.action.as_ref().map(Term::to_string));
    match (moment.by_world, &moment.action) {
        (true, Some(_)) => parts.push("(by the world)".into()),
        (true, None) if moment.rules.is_empty() => parts.push("(sensing)".into()),
        _ if !moment.rules.is_empty() => parts.push(format!("({})", moment.rules.join(", "))),
        (false, None) => parts.push("(silent)".into()),
        _ => {}
    }
    parts.extend(moment.places.last().map(|place| format!("at {place}")));
    parts.extend(moment.intention.as_ref().map(|intention| format!("in `{intention}`")));
    parts
        .extend(Some(changes(moment)).filter(|changes| !changes.is_empty()).map(|changes| format!("known: {changes}")));
    parts.join("  ")
}

/// As in "safe: broken at step 7, by go".
pub(crate) fn judgement(Judgement { name, standing, step, action }: &Judgement) -> String {
    let when = match (standing, step, action) {
        (Standing::Broken, Some(0), _) => " at the start".into(),
        (Standing::Broken, Some(step), Some(action)) => format!(" at step {step}, by {action}"),
        (Standing::Broken, Some(step), None) => format!(" at step {step}"),
        _ => String::new(),
    };
    format!("{name}: {standing}{when}")
}
