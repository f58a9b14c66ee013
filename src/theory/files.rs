//! Theories from files, by their extension.

use super::AnyTheory;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;

/// The theory that `sources`, of which there is at least one, describe together.
pub(crate) fn from_sources(sources: &[Source]) -> Result<AnyTheory> {
    Err(Diagnostic::error(format!("{} is not a kind of theory that agentlp reads", sources[0].name())).into())
}
