//! The papers' translations from one agent language into another, as source text.

pub(crate) mod can_to_prs;
pub(crate) mod subgoal_to_3apl;

/// The parts of a file that are not empty, with a blank line between them.
fn joined(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}
