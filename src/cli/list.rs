use std::path::PathBuf;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::Limit;
use crate::base::error::Result;
use crate::report::{json, text};

/// Find the answers to a logic goal, fewest actions first
#[derive(Args)]
#[command(
    after_help = "Examples:\n  agentlp query miner.asl\n  agentlp query miner.asl 'agent_speak(s0, S), knows(at(gold, X), S)' --limit 1\n  agentlp query miner.asl 'forall(agent_speak, knows(at(gold, 1)))'"
)]
pub(super) struct Query {
    /// The program
    file: PathBuf,
    /// A goal in Prolog syntax
    #[arg(default_value = "agent_speak")]
    goal: String,
    #[command(flatten)]
    flags: Flags,
}

/// List the distinct action sequences of the successful runs
#[derive(Args)]
#[command(after_help = "Examples:\n  agentlp traces trip.can --all\n  agentlp traces miner.asl --max-actions 8")]
pub(super) struct Traces {
    /// The program
    file: PathBuf,
    /// List failed and stuck runs too
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Query {
    pub fn execute(self) -> Result<Status> {
        let found = self.flags.agent(&self.file)?.query(&self.goal, &self.flags.options())?;
        found.warnings.iter().for_each(console::diagnostic);
        match (self.flags.json, &found.answers[..], &found.limit) {
            (true, ..) => console::line(json::answers(&found)),
            (false, [], None) => console::line("no"),
            (false, answers, _) => answers.iter().map(text::answer).for_each(console::line),
        }
        Ok(conclude(found.answers.len(), "answer", found.limit))
    }
}

impl Traces {
    pub fn execute(self) -> Result<Status> {
        let found = self.flags.agent(&self.file)?.traces(&self.flags.options().all_outcomes(self.all))?;
        if self.flags.json {
            console::line(json::traces(&found));
        } else {
            found.traces.iter().map(text::trace).for_each(console::line);
        }
        if found.traces.is_empty() && found.limit.is_none() {
            console::note(if self.all {
                "no run ends"
            } else {
                "no run succeeds; `--all` lists the failed and stuck ones"
            });
        }
        Ok(conclude(found.traces.len(), "trace", found.limit))
    }
}

fn conclude(count: usize, noun: &str, limit: Option<Limit>) -> Status {
    match &limit {
        Some(Limit::Answers(_)) => console::note(format_args!(
            "note: there may be more than {}; `--limit N` lists N",
            text::counted(count, noun)
        )),
        Some(limit) if count == 0 => console::note(format_args!("stopped before any {noun} was found: {limit}")),
        Some(limit) => console::note(format_args!("note: there may be more: {limit}")),
        None => {}
    }
    match (count, limit) {
        (1.., _) => Status::Yes,
        (0, None) => Status::No,
        (0, Some(_)) => Status::Limit,
    }
}
