//! Checking a file of any kind.

use super::{beliefs, in_order, variables};
use crate::agent::Loader;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::syntax::{alp, pddl, property, sit};
use crate::theory;

impl Loader {
    /// Finds every error, or else every warning, without running. The file may be a `.sit` theory, too.
    ///
    /// ```
    /// use agentlp::{Loader, Source};
    ///
    /// let found = Loader::new(Source::new("tea.asl", "!tea. +!tea <- !boil. +!biol <- heat.")).check()?;
    /// assert_eq!(found[0].warning_name(), Some("no-plan"));
    /// assert_eq!(found[0].hints(), ["did you mean `biol/0`?"]);
    /// # Ok::<(), agentlp::Error>(())
    /// ```
    pub fn check(self) -> Result<Vec<Diagnostic>> {
        listed(self.findings())
    }

    /// The errors of parsing alone.
    pub(crate) fn check_syntax(self) -> Result<Vec<Diagnostic>> {
        listed(parse_other(&self.program).unwrap_or_else(|| self.parse().map(drop)).map(|()| Vec::new()))
    }

    fn findings(mut self) -> Result<Vec<Diagnostic>> {
        if let Some(parsed) = parse_other(&self.program) {
            parsed?;
            // A PDDL file is half of a theory, and a `.pl` file may be a semantics.
            if self.program.extension() != "sit" {
                return Ok(Vec::new());
            }
            self.theory_sources.push(self.program);
            theory::from_sources(&self.theory_sources, &mut Vec::new())?;
            let domain = theory::domain_of(&self.theory_sources)?;
            return Ok(in_order([variables::in_theory(&domain), beliefs::in_theory(&domain)].concat()));
        }
        self.read_theory_beside()?;
        let theories = self.theory_sources.clone();
        match self.load() {
            Err(Error::Invalid(mut errors)) => {
                // Loading stops at the first file that does not parse.
                for failure in theories.iter().filter_map(|source| parse_other(source)?.err()) {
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

fn listed(found: Result<Vec<Diagnostic>>) -> Result<Vec<Diagnostic>> {
    match found {
        Err(Error::Invalid(errors)) => Ok(errors),
        Err(Error::Fault { diagnostic, .. }) => Ok(vec![diagnostic]),
        other => other,
    }
}

/// Parses a file that is not a program; `None` if it is one.
fn parse_other(source: &Source) -> Option<Result<()>> {
    Some(match &*source.extension() {
        "sit" => sit::Domain::default().read(source),
        "pddl" | "hddl" => pddl::tree::read(source).map(drop).map_err(Error::from),
        "ltl" => property::parse_file(source).map(drop),
        "pl" => alp::parse(source).map(drop),
        _ => return None,
    })
}
