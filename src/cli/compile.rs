use std::path::PathBuf;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use crate::{Diagnostic, Select};

/// Print the Agent Logic Program, or the program in another language
#[derive(Args)]
#[command(
    after_help = "Examples:\n  agentlp compile miner.asl\n  agentlp compile miner.asl --expand\n  agentlp compile trip.can --to prs\n  agentlp compile miner.asl --to prolog > miner.pl\n  agentlp compile rover.asl --open --to sit > world.sit"
)]
pub(super) struct Compile {
    /// The program
    file: PathBuf,
    /// Add the situation arguments, and the theory's axioms
    #[arg(long)]
    expand: bool,
    /// Translate into prolog, with the theory; or a .can file into prs, or a .sub file into 3apl; with --open, sit is the inferred world
    #[arg(long, value_name = "LANGUAGE", conflicts_with = "expand")]
    to: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

impl Compile {
    pub fn execute(self) -> Result<Status> {
        let is_prolog = self.to.as_ref().is_some_and(|language| language.eq_ignore_ascii_case("prolog"));
        if is_prolog && self.flags.options().select.is_some_and(|select| select != Select::Any) {
            let error = Diagnostic::error("the Prolog file has the runs of `--select any`, and no other rule");
            return Err(error.help("leave out `--select`").into());
        }
        let agent = self.flags.agent(&self.file)?;
        let text = match &self.to {
            Some(language) => {
                let translation = agent.translate(language)?;
                translation.warnings.iter().for_each(console::diagnostic);
                translation.text
            }
            None if self.expand => agent.expanded_clauses()?,
            None => agent.clauses()?,
        };
        if self.flags.json {
            console::line(serde_json::json!({ "program": text }));
        } else {
            console::line(text.trim_end());
        }
        Ok(Status::Yes)
    }
}
