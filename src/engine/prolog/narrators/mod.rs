//! The intentions of the languages that only this engine runs, in words.

pub(crate) mod plans;
pub(crate) mod prs;

use crate::term::Term;
use crate::term::print::Notation;

fn show(term: &Term) -> String {
    term.canonical().printed(Notation::AgentSpeak).to_string()
}
