//! An interactive session.

mod editor;
mod session;

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use editor::Editor;
use session::Session;

/// Step through a program, and ask it goals
#[derive(Args)]
#[command(after_help = "Examples:\n  agentlp repl miner.asl\n  echo ':next' | agentlp repl trip.can")]
pub(super) struct Repl {
    /// The program
    file: PathBuf,
    #[command(flatten)]
    flags: Flags,
}

/// Each command, its arguments, and its job.
const COMMANDS: &[(&str, &str, &str)] = &[
    (":next", "", "list the possible next steps"),
    (":step", "[N]", "take step N of that list, or the first; a number alone does the same"),
    (":run", "[N]", "take steps until the run ends, or at most N (100)"),
    (":back", "[N]", "take back N steps, or one"),
    (":beliefs", "[PATTERN]", "show what is known now"),
    (":desires", "", "show the events that wait for a plan"),
    (":intentions", "", "show the plans under way, innermost first"),
    (":trace", "", "show the actions so far"),
    (":post", "EVENT", "post +!goal, add +belief or remove -belief; in a project, bob: +!goal"),
    (":start", "[N]", "go back to the start, or to the Nth if there are several"),
    (":reload", "", "read the files again, and start anew"),
    (":help", "", "show this"),
    (":quit", "", "leave; so does Ctrl-D"),
];

fn help() {
    let asking = [
        ("FORMULA", "ask what is known now, such as at(X) & X > 1; in a project, bob: at(X)"),
        ("GOAL", "ask a logic goal from the present situation, such as do(go), knows(at(X))"),
        (";", "show the next answer"),
    ];
    asking.iter().for_each(|(form, job)| console::line(format_args!("  {form:<20}{job}")));
    for (name, arguments, job) in COMMANDS {
        console::line(format_args!("  {:<20}{job}", format!("{name} {arguments}")));
    }
}

impl Repl {
    pub fn execute(self) -> Result<Status> {
        let mut session = Session::open(&self.file, &self.flags)?;
        let mut editor = Editor::new()?;
        if editor.is_interactive {
            console::line(format_args!("{} is loaded. `:help` lists the commands.", self.file.display()));
        }
        let mut status = Status::Yes;
        while let Some(line) = editor.read(&format!("{}> ", session.depth()), || session.words())? {
            console::interrupt().store(false, Relaxed);
            match session.obey(line.trim()) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => status = super::fail(&error),
            }
        }
        // A script should learn that one of its lines failed.
        Ok(if editor.is_interactive { Status::Yes } else { status })
    }
}
