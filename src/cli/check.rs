use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::flags::Flags;
use super::{Status, console};
use crate::Loader;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::report::json::diagnostic;
use crate::report::text::counted;

/// Find errors and likely slips, without running
#[derive(Args)]
#[command(after_help = "Examples:
  agentlp check agent.asl
  agentlp check miner.asl --theory ring.sit --allow singleton
  agentlp check --syntax-only src/*.asl

A comment `// allow: NAME` turns a warning off for its line and the next, or at the top for the whole file.")]
pub(super) struct Check {
    /// Programs, projects, theories, or properties in a .ltl file
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Only parse: read no theory, and follow no include
    #[arg(long)]
    syntax_only: bool,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Check {
    pub fn execute(self) -> Result<Status> {
        let (mut errors, mut warnings) = (Vec::new(), Vec::new());
        // Files may share a theory or an include.
        let mut told = rustc_hash::FxHashSet::default();
        for file in &self.files {
            let mut found = self.findings(file)?;
            found.retain(|finding| console::is_wanted(finding) && told.insert(diagnostic(finding).to_string()));
            for finding in found {
                console::diagnostic(&finding);
                console::note("");
                if finding.warning_name().is_some() { &mut warnings } else { &mut errors }.push(finding);
            }
        }
        if self.flags.json {
            let list = |found: &[Diagnostic]| found.iter().map(diagnostic).collect::<Value>();
            console::line(json!({ "errors": list(&errors), "warnings": list(&warnings) }));
        } else {
            let (files, errors) = (counted(self.files.len(), "file"), counted(errors.len(), "error"));
            console::note(format_args!("checked {files}: {errors}, {}", counted(warnings.len(), "warning")));
        }
        Ok(match (&errors[..], &warnings[..]) {
            ([_, ..], _) => Status::BadInput,
            (_, [_, ..]) if self.strict => Status::No,
            _ => Status::Yes,
        })
    }

    fn findings(&self, file: &Path) -> Result<Vec<Diagnostic>> {
        let check = if self.syntax_only { Loader::check_syntax } else { Loader::check };
        match self.flags.loader(file).and_then(check) {
            Ok(found) | Err(Error::Invalid(found)) => Ok(found),
            Err(Error::Fault { diagnostic, .. }) => Ok(vec![diagnostic]),
            Err(Error::Read { path, cause }) => {
                Ok(vec![Diagnostic::error(format!("cannot read {}: {cause}", path.display()))])
            }
            Err(error) => Err(error),
        }
    }
}
