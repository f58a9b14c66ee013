use std::path::{Path, PathBuf};

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use crate::report::comparison;
use crate::{Diagnostic, Limit};

/// Tell whether two programs have the same traces, or print a shortest one that only one has
#[derive(Args)]
#[command(after_help = "\
Examples:
  agentlp compare trip.can trip.prs
  agentlp compare miner.asl --second-semantics mine.pl --max-actions 8
  agentlp compare miner.asl --first-theory mine.sit --second-theory mine.pl

Exit status: 0 the same; 1 different; 3 no difference was found before a limit.
Without --max-actions, --max-states or --timeout, it stops after 20 seconds.")]
pub(super) struct Compare {
    /// The first program
    first: PathBuf,
    /// The second program [default: the first, under another semantics or theory]
    second: Option<PathBuf>,
    /// The semantics or prelude of the first program alone
    #[arg(long, value_name = "NAME|FILE.pl")]
    first_semantics: Option<String>,
    /// The semantics or prelude of the second program alone
    #[arg(long, value_name = "NAME|FILE.pl")]
    second_semantics: Option<String>,
    /// The theory of the first program alone; repeat it to join files
    #[arg(long, value_name = "FILE")]
    first_theory: Vec<PathBuf>,
    /// The theory of the second program alone; repeat it to join files
    #[arg(long, value_name = "FILE")]
    second_theory: Vec<PathBuf>,
    /// Compare failed and stuck runs too
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Compare {
    pub fn execute(self) -> Result<Status> {
        let has_own_theory = !self.first_theory.is_empty() || !self.second_theory.is_empty();
        if self.second.is_none() && self.first_semantics.is_none() && self.second_semantics.is_none() && !has_own_theory
        {
            let help = "name a second program, or give `--second-semantics` or `--second-theory`";
            return Err(Diagnostic::error("there is nothing to compare the program with").help(help).into());
        }
        let load = |file: &Path, semantics: &Option<String>, theory: &[PathBuf]| {
            let mut flags = self.flags.clone();
            flags.semantics = semantics.clone().or(flags.semantics);
            if !theory.is_empty() {
                flags.theory = theory.to_vec();
            }
            let own: Vec<_> =
                semantics.iter().cloned().chain(theory.iter().map(|file| file.display().to_string())).collect();
            let under = if own.is_empty() { String::new() } else { format!(" under {}", own.join(" and ")) };
            flags.agent(file).map(|agent| (agent, format!("{}{under}", file.display())))
        };
        let (first, first_name) = load(&self.first, &self.first_semantics, &self.first_theory)?;
        let (second, second_name) =
            load(self.second.as_ref().unwrap_or(&self.first), &self.second_semantics, &self.second_theory)?;
        if first.world.theory.is_some() != second.world.theory.is_some() && !has_own_theory {
            let name = if first.world.theory.is_some() { &first_name } else { &second_name };
            console::note(format_args!("note: only {name} has a theory beside it; `--theory FILE` gives one to both"));
        }
        let found = first.compare(&second, &self.flags.options().all_outcomes(self.all))?;
        let names = [&*first_name, &*second_name];
        if self.flags.json {
            console::line(comparison::json(&found, names));
        } else {
            console::line(comparison::text(&found, names, self.all));
        }
        if matches!(found.limit, Some(Limit::Time(_))) {
            console::note(
                "help: `--timeout SECONDS` gives it longer; if the states never end, bound it with `--max-actions N`",
            );
        }
        Ok(match (found.difference, found.limit) {
            (Some(_), _) => Status::No,
            (None, Some(_)) => Status::Limit,
            (None, None) => Status::Yes,
        })
    }
}
