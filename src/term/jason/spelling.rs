//! Where a step depends on how a name is spelt. A search may swap equal agents only if no step does so with theirs.

use super::core;
use super::unknown::ask;
use crate::term::Term;

/// Tells the search that the names in a term could not be swapped for others.
#[inline]
pub(crate) fn counts(term: &Term) {
    ask(|judge| judge.read_names(term));
}

/// The same for the order of a list of annotations, which are sorted by their spelling.
pub(crate) fn orders(notes: &Term) {
    if notes.items().nth(1).is_some() {
        for note in notes.items() {
            let has_rival = || notes.items().filter(|other| core(other).name() == core(note).name()).nth(1).is_some();
            if note.args().is_empty() || !note.view().0.is_ordinary() || has_rival() {
                counts(note);
            }
        }
    }
}
