//! Programs to Agent Logic Program clauses, and the time expansion.

pub(crate) mod agentspeak;
pub(crate) mod can;
pub(crate) mod directives;
pub(crate) mod expand;
pub(crate) mod goals;
pub(crate) mod htn;
pub(crate) mod iso;
pub(crate) mod jason;
pub(crate) mod listing;
pub(crate) mod prelude;
pub(crate) mod prs;
pub(crate) mod recognise;
pub(crate) mod subgoal;
pub(crate) mod translate;
pub(crate) mod triple_apl;

use crate::syntax::alp::Clause;
use crate::term::Key;
use prelude::Prelude;

/// An Agent Logic Program: a semantics, and the clauses of one agent.
#[derive(Clone, Default)]
pub(crate) struct Logic {
    pub prelude: Prelude,
    /// Compiled from a program in another language: its names are data, and each clause keeps its source's place.
    pub compiled: Vec<Clause>,
    /// The predicates that the compiler defines, even where it gives them no clause.
    pub defined: Vec<Key>,
}
