//! The `agentlp` command: arguments in, text and an exit status out.

mod check;
mod compare;
mod compile;
mod completions;
mod console;
mod flags;
mod graph;
mod list;
mod new;
mod plan;
mod prove;
mod repl;
mod run;
mod test;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::base::error::{Error, Result};

/// Run, query and verify BDI agents as logic programs.
#[derive(Parser)]
#[command(name = "agentlp", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Turn a warning off by the name in its brackets; repeat it, or join names with commas
    #[arg(long, global = true, value_name = "WARNING", value_delimiter = ',', help_heading = "Common options")]
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(crate::agent::lints::WARNINGS), hide_possible_values = true)]
    allow: Vec<String>,
}

const AFTER_HELP: &str = "\
Examples:
  agentlp run agent.asl
  agentlp query miner.asl 'agent_speak, knows(at(gold, X))'
  agentlp prove table.asl 'always not stuck'

Exit status: 0 success, proved, or an answer; 1 failed, stuck, refuted, or no answer;
2 bad input; 3 a limit came before an answer.";

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Query(list::Query),
    Traces(list::Traces),
    Prove(prove::Prove),
    Compare(compare::Compare),
    Compile(compile::Compile),
    Test(test::Test),
    Check(check::Check),
    Repl(repl::Repl),
    Graph(graph::Graph),
    New(new::New),
    Completions(completions::Completions),
    Plan(plan::Plan),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Limit = 3,
    OurFault = 4,
}

impl Command {
    fn execute(self) -> Result<Status> {
        match self {
            Self::Run(command) => command.execute(),
            Self::Query(command) => command.execute(),
            Self::Traces(command) => command.execute(),
            Self::Prove(command) => command.execute(),
            Self::Compare(command) => command.execute(),
            Self::Compile(command) => command.execute(),
            Self::Test(command) => command.execute(),
            Self::Check(command) => command.execute(),
            Self::Repl(command) => command.execute(),
            Self::Graph(command) => command.execute(),
            Self::New(command) => command.execute(),
            Self::Completions(command) => Ok(command.execute()),
            Self::Plan(command) => command.execute(),
        }
    }
}

/// Runs the command that the process's arguments give.
pub fn main() -> ExitCode {
    let Arguments { command, allow } = Arguments::parse();
    console::allow(allow);
    console::report_panics();
    let status = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        command.execute().unwrap_or_else(|error| fail(&error))
    }));
    console::flush();
    ExitCode::from(status.unwrap_or(Status::OurFault) as u8)
}

/// Reports an error, and gives its status.
fn fail(error: &Error) -> Status {
    match error {
        Error::Invalid(diagnostics) => diagnostics.iter().for_each(console::diagnostic),
        Error::Fault { diagnostic, .. } => console::diagnostic(diagnostic),
        _ => console::note(error),
    }
    match error {
        Error::Limit(_) => Status::Limit,
        Error::Internal(_) | Error::Undecided(_) => Status::OurFault,
        _ => Status::BadInput,
    }
}
