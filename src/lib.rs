//! Run, query and verify BDI agents as logic programs.

#![warn(missing_docs)]

mod base;
mod compile;
mod engine;
mod scryer;
mod syntax;
mod term;
mod theory;

pub use base::budget::Limit;
pub use base::diagnostic::Diagnostic;
pub use base::error::{Error, Result};
pub use base::source::{Source, Span};
pub use engine::{Outcome, Select};
pub use term::{Compound, Float, Symbol, Term, Text};
pub use theory::{Conformance, Theory, check_limits};
