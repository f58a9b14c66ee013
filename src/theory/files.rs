//! Theories from files, by their extension.

use super::prolog::PrologTheory;
use super::sitcalc::SituationCalculus;
use super::{AnyTheory, erase};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::syntax::pddl::{Definitions, Vocabulary};
use crate::syntax::sit::Domain;

/// The theory that `sources`, of which there is at least one, describe together.
pub(crate) fn from_sources(sources: &[Source], warnings: &mut Vec<Diagnostic>) -> Result<AnyTheory> {
    let (prolog, others): (Vec<_>, Vec<_>) = sources.iter().partition(|source| source.extension() == "pl");
    match (prolog.first(), others.first()) {
        (None, _) => {
            let mut domain = domain_of(sources)?;
            warnings.append(&mut domain.warnings);
            from_domain(domain)
        }
        (Some(_), None) => Ok(erase(PrologTheory::new(&prolog)?)),
        (Some(first), Some(other)) => {
            let error = Diagnostic::error(format!("{} cannot be joined with {}", first.name(), other.name()));
            Err(error.help("join .pl files with each other, and .sit files with each other or with PDDL").into())
        }
    }
}

/// The sentences of `.sit` and PDDL files.
pub(crate) fn domain_of(sources: &[Source]) -> Result<Domain> {
    let (mut sit, mut pddl) = (Vec::new(), Vec::new());
    for source in sources {
        match &*source.extension() {
            "sit" => sit.push(source),
            "pddl" | "hddl" => pddl.push(source),
            _ => {
                let error = Diagnostic::error(format!("{} is not a kind of theory that agentlp reads", source.name()));
                return Err(error.help("a theory is a .sit, .pddl or .pl file, or `exec:COMMAND`").into());
            }
        }
    }
    let mut domain = Domain::default();
    if !pddl.is_empty() {
        let definitions = Definitions::read(&pddl)?;
        definitions.translate(&mut Vocabulary::new(&definitions)?, &mut domain)?;
    }
    sit.into_iter().try_for_each(|source| domain.read(source))?;
    Ok(domain)
}

pub(crate) fn from_domain(domain: Domain) -> Result<AnyTheory> {
    Ok(erase(SituationCalculus::new(domain)?))
}
