//! Checking a file of any kind.

use super::{in_order, variables};
use crate::agent::Loader;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::syntax::{alp, pddl, sit};
use crate::theory;

impl Loader {
    /// Every error, or else every warning. The file may be a theory, too.
    pub(crate) fn check(mut self, syntax_only: bool) -> Result<Vec<Diagnostic>> {
        if let Some(parsed) = parse_theory(&self.program) {
            parsed?;
            // A PDDL file is half of a theory, and a `.pl` file may be a semantics.
            if syntax_only || self.program.extension() != "sit" {
                return Ok(Vec::new());
            }
            self.theory_sources.push(self.program);
            theory::from_sources(&self.theory_sources)?;
            return Ok(in_order(variables::in_theory(&theory::domain_of(&self.theory_sources)?)));
        }
        if syntax_only {
            return self.parse().map(|_| Vec::new());
        }
        self.read_theory_beside()?;
        let theories = self.theory_sources.clone();
        match self.load() {
            Err(Error::Invalid(mut errors)) => {
                // Loading stops at the first file that does not parse.
                for failure in theories.iter().filter_map(|source| parse_theory(source)?.err()) {
                    let Error::Invalid(more) = failure else { return Err(failure) };
                    let more: Vec<_> = more.into_iter().filter(|error| !errors.contains(error)).collect();
                    errors.extend(more);
                }
                Ok(errors)
            }
            loaded => loaded?.check(),
        }
    }
}

/// `None` if the file is not a theory.
fn parse_theory(source: &Source) -> Option<Result<()>> {
    Some(match &*source.extension() {
        "sit" => sit::Domain::default().read(source),
        "pddl" | "hddl" => pddl::tree::read(source).map(drop).map_err(Error::from),
        "pl" => alp::parse(source).map(drop),
        _ => return None,
    })
}
