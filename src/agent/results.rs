//! What a run, a query and a listing of traces give.

use crate::base::budget::Limit;
use crate::base::diagnostic::Diagnostic;
use crate::engine::Outcome;
use crate::search::run::Ending;
use crate::term::Term;

/// One execution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// The actions, without `sense_act`.
    pub actions: Vec<Term>,
    /// The printed lines, each `[agent] text`.
    pub output: Vec<String>,
    /// Such as the intentions that failed.
    pub warnings: Vec<Diagnostic>,
    /// How it ended.
    pub ending: Ending,
}

/// One answer to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The goal's variables with their values, but for those whose name starts with `_`.
    pub bindings: Vec<(String, Term)>,
    /// The situation that the goal ends in, as the actions that lead there.
    pub actions: Vec<Term>,
}

/// The answers to a goal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    /// Fewest actions first.
    pub answers: Vec<Answer>,
    /// Why there may be more; `None` if these are all.
    pub limit: Option<Limit>,
    /// Such as that the answers may not be in order.
    pub warnings: Vec<Diagnostic>,
}

/// The actions of some run, and how it ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Trace {
    /// The actions, without `sense_act`.
    pub actions: Vec<Term>,
    /// How the run ends.
    pub outcome: Outcome,
}

/// The traces of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Traces {
    /// Fewest actions first.
    pub traces: Vec<Trace>,
    /// Why there may be more; `None` if these are all.
    pub limit: Option<Limit>,
}
