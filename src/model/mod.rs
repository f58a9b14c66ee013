//! What a search explores: states as short strings of bytes, with their labels and edges.
//!
//! `vector/` is the model of every language, selection rule and theory. `tasks/` has the reductions of the papers'
//! languages, whose minds are multisets of tasks.

pub(crate) mod expansion;
pub(crate) mod formula;
pub(crate) mod intern;
pub(crate) mod latest;
mod memo;
pub(crate) mod observer;
pub(crate) mod tasks;
pub(crate) mod vector;

use crate::base::error::Error;

pub(crate) fn unrepeatable() -> Error {
    Error::Internal(
        "a step of the search could not be taken again; does the theory always give the same answers?".into(),
    )
}
