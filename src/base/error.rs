//! The library's errors.

use std::path::Path;

use super::budget::Limit;
use super::diagnostic::Diagnostic;
use super::opaque::Opaque;
use super::source::Span;
use crate::term::{Symbol, Term};

/// A result with the library's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error("error: cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: Box<Path>,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A program, theory, goal, property or option is wrong.
    #[error("{}", .0.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n"))]
    Invalid(Vec<Diagnostic>),
    /// A step that was reached has no meaning, such as a division by zero.
    #[error("{diagnostic}")]
    #[non_exhaustive]
    Fault {
        /// What went wrong, and where.
        diagnostic: Diagnostic,
        /// The term at fault, if one is.
        culprit: Option<Term>,
    },
    /// A limit was reached before there was anything to report.
    #[error("error: {0}")]
    Limit(Limit),
    /// A fault of this library, such as a disagreement between its engines.
    #[error("internal error: {0}\nhelp: this is a fault in agentlp, not in your program; please report it")]
    Internal(String),
    /// The answer depends on a free fluent that has no value yet. A search gives it each, and asks again.
    #[doc(hidden)]
    #[error("internal error: a free fluent was asked about where no search gives it a value")]
    Undecided(Undecided),
}

/// Which values a search must tell apart, and in whose view of the world.
#[derive(Clone, Debug)]
pub struct Undecided {
    /// The set of values that one side has.
    pub(crate) side: Opaque,
    /// The agent that asked, if it has a view of its own.
    pub(crate) asker: Option<Symbol>,
}

impl Error {
    /// An [`Error::Fault`] with this message, for a [`Theory`](crate::Theory) to return.
    pub fn fault(message: impl Into<String>) -> Self {
        Self::Fault { diagnostic: Diagnostic::error(message), culprit: None }
    }

    /// A fault whose place can be found later from the term.
    pub(crate) fn fault_in(culprit: &Term, diagnostic: Diagnostic) -> Self {
        Self::Fault { diagnostic, culprit: Some(culprit.clone()) }
    }

    /// Names the term in which a fault arose, so that its place can be found.
    pub(crate) fn blaming(self, term: &Term) -> Self {
        match self {
            Self::Fault { diagnostic, culprit: None } => Self::fault_in(term, diagnostic),
            other => other,
        }
    }

    /// Gives a place to a fault that has none yet.
    pub(crate) fn placed(self, place: impl FnOnce() -> Span) -> Self {
        match self {
            Self::Fault { diagnostic, culprit } if diagnostic.places().is_empty() => {
                Self::Fault { diagnostic: diagnostic.at(place()), culprit }
            }
            other => other,
        }
    }

    /// `Ok` if there is nothing to complain of.
    pub(crate) fn unless_empty(errors: Vec<Diagnostic>) -> Result<()> {
        if errors.is_empty() { Ok(()) } else { Err(Self::Invalid(errors)) }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}
