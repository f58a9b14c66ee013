//! Theories from files, by their extension.

use super::sitcalc::SituationCalculus;
use super::{AnyTheory, erase};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::syntax::sit::Domain;

/// The theory that `sources`, of which there is at least one, describe together.
pub(crate) fn from_sources(sources: &[Source]) -> Result<AnyTheory> {
    let mut domain = Domain::default();
    for source in sources {
        if source.extension() != "sit" {
            return Err(
                Diagnostic::error(format!("{} is not a kind of theory that agentlp reads", source.name())).into()
            );
        }
        domain.read(source)?;
    }
    Ok(erase(SituationCalculus::new(domain)?))
}
