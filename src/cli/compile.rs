use std::path::PathBuf;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;

/// Print the Agent Logic Program
#[derive(Args)]
#[command(after_help = "Examples:\n  agentlp compile miner.asl\n  agentlp compile miner.asl --expand")]
pub(super) struct Compile {
    /// The program
    file: PathBuf,
    /// Add the situation arguments, and the theory's axioms
    #[arg(long)]
    expand: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Compile {
    pub fn execute(self) -> Result<Status> {
        let agent = self.flags.agent(&self.file)?;
        let text = if self.expand { agent.expanded_clauses()? } else { agent.clauses()? };
        if self.flags.json {
            console::line(serde_json::json!({ "program": text }));
        } else {
            console::line(text.trim_end());
        }
        Ok(Status::Yes)
    }
}
