use std::path::PathBuf;

use clap::Args;

use super::{Status, console};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;

/// Write a first agent, with a theory and properties
#[derive(Args)]
#[command(after_help = "Examples:\n  agentlp new courier")]
pub(super) struct New {
    /// The folder to make; the files take its name
    name: PathBuf,
}

const FILES: [(&str, &str); 3] =
    [("asl", include_str!("agent.asl")), ("sit", include_str!("agent.sit")), ("ltl", include_str!("agent.ltl"))];

impl New {
    pub fn execute(self) -> Result<Status> {
        let folder = self.name.display();
        let failure = |cause| Diagnostic::error(format!("cannot make {folder}: {cause}"));
        std::fs::create_dir_all(&self.name).map_err(failure)?;
        // `new .` takes the name of the present folder.
        let whole = self.name.canonicalize().map_err(failure)?;
        let name = whole.file_name().map_or("agent".into(), |name| name.to_string_lossy());
        let paths = FILES.map(|(extension, _)| self.name.join(format!("{name}.{extension}")));
        if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
            let error = Diagnostic::error(format!("{} is already there", taken.display()));
            return Err(error.help("choose another name; nothing was written").into());
        }
        for (path, (_, text)) in paths.iter().zip(FILES) {
            console::save(path, text)?;
            console::line(format_args!("wrote {}", path.display()));
        }
        let [program, _, properties] = paths.map(|path| for_shell(&path.display().to_string()));
        console::line(format_args!(
            "\nTry:\n  agentlp run {program}\n  agentlp prove {program} --properties {properties}"
        ));
        Ok(Status::Yes)
    }
}

fn for_shell(path: &str) -> String {
    let is_plain = path.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c) || c == std::path::MAIN_SEPARATOR);
    if is_plain { path.to_owned() } else { format!("'{}'", path.replace('\'', r"'\''")) }
}
