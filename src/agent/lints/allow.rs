//! Turning warnings off.

use crate::base::diagnostic::Diagnostic;

/// The name of every warning.
pub(crate) const WARNINGS: &[&str] = &[
    "no-plan",
    "unused-plan",
    "uncalled",
    "singleton",
    "never-true",
    "not-a-number",
    "replaced",
    "encoding",
    "unknown-internal-action",
    "bad-call",
    // No warning has this name now, but a program may still allow it.
    "seeded",
    "failed",
    "failed-test",
    "stuck",
    "translation",
    "unknown-name",
    "first-state",
    "shared-variable",
    "changing-range",
    "ambiguous",
    "vacuous",
    "idle",
    "still-world",
    "never-learnt",
    "not-shortest",
    "unconfirmed",
    "not-jasons-choice",
    "early-timer",
];

/// True if a comment `allow: NAME, …` names this warning: on its line, alone on the line before, or among the
/// comments that open the file.
pub(crate) fn is_allowed_in_source(warning: &Diagnostic) -> bool {
    let (Some(name), Some(place)) = (warning.warning_name(), warning.places().first()) else { return false };
    let allows = |line: &str| {
        line.rsplit_once("allow:").is_some_and(|(before, names)| {
            before.trim_end().ends_with(['/', '%', ';']) && names.split([',', ' ', '\t']).any(|allowed| allowed == name)
        })
    };
    let is_comment = |line: &&str| ["//", "%", ";"].iter().any(|mark| line.trim_start().starts_with(mark));
    let text = place.source().text();
    let (before, rest) = text.split_at(text[..place.range.start].rfind('\n').map_or(0, |at| at + 1));
    let opening = text.lines().take_while(|line| line.trim().is_empty() || is_comment(line));
    opening.chain(before.lines().next_back().filter(is_comment)).chain(rest.lines().next()).any(allows)
}
