use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Arguments, Status, console};

/// Print a shell's completion script
#[derive(Args)]
#[command(after_help = "Examples:
  agentlp completions bash > ~/.local/share/bash-completion/completions/agentlp
  agentlp completions zsh > ~/.zfunc/_agentlp
  agentlp completions fish > ~/.config/fish/completions/agentlp.fish")]
pub(super) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Status {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "agentlp", &mut script);
        console::line(String::from_utf8_lossy(&script).trim_end());
        Status::Yes
    }
}
