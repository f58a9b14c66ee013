//! Run, query and verify BDI agents as logic programs.

#![warn(missing_docs)]

mod agent;
mod base;
#[doc(hidden)]
pub mod cli;
mod compile;
mod engine;
mod report;
mod scryer;
mod search;
mod syntax;
mod term;
mod theory;

pub use agent::{Agent, Answer, Answers, Engine, Loader, Options, Proof, Run, Trace, Traces, Translation, Verdict};
pub use agent::{Decomposition, Planner, Solution};
pub use base::budget::Limit;
pub use base::diagnostic::Diagnostic;
pub use base::error::{Error, Result};
pub use base::source::{Source, Span};
pub use engine::{Outcome, Select};
pub use search::compare::{Comparison, Difference, Side};
pub use search::moment::Moment;
pub use search::prove::witness::Witness;
pub use search::run::{Ending, Event};
pub use term::{Compound, Float, Symbol, Term, Text};
pub use theory::{Conformance, Theory, check_limits};
