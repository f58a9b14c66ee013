use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::{Error, Result};
use crate::report::json::terms;
use crate::{Decomposition, Diagnostic, Planner, Solution, Source};

/// Solve a total-order HDDL problem by CANPlan's lookahead, and print the plan in the IPC 2020 format
#[derive(Args)]
#[command(
    after_help = "Examples:\n  agentlp plan domain.hddl problem.hddl --timeout 60\n  agentlp plan domain.hddl problem.hddl --library > methods.can"
)]
pub(super) struct Plan {
    /// The HDDL domain
    domain: PathBuf,
    /// The HDDL problem
    problem: PathBuf,
    /// Print the CAN library that the methods become, and do not solve
    #[arg(long)]
    library: bool,
    #[command(flatten)]
    flags: Flags,
}

impl Plan {
    pub fn execute(self) -> Result<Status> {
        if !self.flags.theory.is_empty() || self.flags.semantics.is_some() || self.flags.open {
            let error = Diagnostic::error("`plan` takes its theory from its two files, and its semantics is CANPlan");
            return Err(error.help("leave out `--theory`, `--open` and `--semantics`").into());
        }
        let planner = Planner::new(&Source::read(&self.domain)?, &Source::read(&self.problem)?)?;
        if self.library {
            let text = planner.library();
            if self.flags.json {
                console::line(json!({ "library": text }))
            } else {
                console::line(text.trim_end())
            }
            return Ok(Status::Yes);
        }
        let found = planner.solve(&self.flags.options());
        match (self.flags.json, &found) {
            (true, Ok(Some(solution))) => console::line(as_json(solution)),
            (true, Ok(None)) => console::line(json!({ "actions": [], "outcome": "failed" })),
            (true, Err(Error::Limit(_))) => console::line(json!({ "actions": [], "outcome": "limit" })),
            (false, Ok(Some(solution))) => console::line(solution),
            _ => {}
        }
        if found?.is_some() {
            return Ok(Status::Yes);
        }
        console::note("no plan: no decomposition of the problem's tasks can be carried out, and reach its goal");
        Ok(Status::No)
    }
}

fn as_json(solution: &Solution) -> Value {
    let entry = |(id, Decomposition { task, method, subtasks }): (usize, &Decomposition)| json!({ "id": id, "task": task.to_string(), "method": method, "subtasks": subtasks });
    let decomposition: Value = (solution.actions.len()..).zip(&solution.decomposition).map(entry).collect();
    json!({ "actions": terms(&solution.actions), "outcome": "success", "root": solution.root, "decomposition": decomposition })
}
