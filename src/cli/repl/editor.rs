//! Line editing, with history and completion.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context};

use super::COMMANDS;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::cli::console;
use crate::term::print::continues_name;

pub(super) struct Editor {
    lines: rustyline::Editor<Words, FileHistory>,
    history: Option<PathBuf>,
    pub is_interactive: bool,
}

/// The names that Tab completes.
struct Words(BTreeSet<String>);

impl Editor {
    pub fn new() -> Result<Self> {
        let is_interactive = std::io::stdin().is_terminal();
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true).build();
        let mut lines = rustyline::Editor::with_config(config).map_err(unreadable)?;
        let history = history_file().filter(|_| is_interactive);
        // A session works without its history.
        let _ = history.as_ref().map(|file| lines.load_history(file));
        Ok(Self { lines, history, is_interactive })
    }

    /// The next line; `None` at the end of the input.
    pub fn read(&mut self, prompt: &str, words: impl FnOnce() -> BTreeSet<String>) -> Result<Option<String>> {
        console::flush();
        self.lines.set_helper(self.is_interactive.then(|| Words(words())));
        match self.lines.readline(if self.is_interactive { prompt } else { "" }) {
            Ok(line) => {
                let _ = self.history.as_ref().map(|file| self.lines.append_history(file));
                Ok(Some(line))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(String::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn unreadable(cause: ReadlineError) -> Error {
    Diagnostic::error(format!("cannot read the input: {cause}")).into()
}

fn history_file() -> Option<PathBuf> {
    let named = |variable| std::env::var_os(variable).filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let state =
        named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA")).or_else(|| Some(named("HOME")?.join(".local/state")));
    let folder = state?.join("agentlp");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

impl Words {
    /// Where the last word of `before` starts, and what it may become.
    fn completions(&self, before: &str) -> (usize, Vec<String>) {
        if before.starts_with(':') && !before.contains(' ') {
            return (
                0,
                COMMANDS.iter().map(|command| command.0.to_owned()).filter(|name| name.starts_with(before)).collect(),
            );
        }
        let start = before.trim_end_matches(continues_name).len();
        (start, self.0.iter().filter(|word| word.starts_with(&before[start..])).cloned().collect())
    }
}

impl rustyline::completion::Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.completions(&line[..at]))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}

impl rustyline::validate::Validator for Words {}

impl rustyline::Helper for Words {}

#[cfg(test)]
mod tests {
    #[test]
    fn tab_completes_commands_and_names() {
        let words = super::Words(["gold", "go", "grab"].map(String::from).into());
        assert_eq!(words.completions(":b"), (0, vec![":back".into(), ":beliefs".into()]));
        assert_eq!(words.completions(":post +!has(é, go"), (16, vec!["go".into(), "gold".into()]));
    }
}
