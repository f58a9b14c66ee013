//! The flags that the commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::console;
use crate::base::error::Result;
use crate::{Agent, Assumption, Diagnostic, Engine, Loader, Options, Select, Source};

#[derive(Args, Clone)]
#[command(next_help_heading = "Common options")]
pub(super) struct Flags {
    /// A .sit, .pddl or .pl file of the action theory, or exec:COMMAND; repeat it to join files [default: X.sit beside the program X]
    #[arg(long, value_name = "FILE")]
    pub theory: Vec<PathBuf>,
    /// Infer a world from the program: what nothing makes true may come and go, and undeclared actions succeed
    #[arg(long)]
    pub open: bool,
    /// A built-in semantics, such as agentspeak-l, or a prelude of your own
    #[arg(long, value_name = "NAME|FILE.pl")]
    pub semantics: Option<String>,
    /// A folder in which Jason's `include` looks for files; repeat it for several
    #[arg(long, short = 'I', value_name = "FOLDER")]
    include_path: Vec<PathBuf>,
    /// What carries out the semantics; Prolog derives each answer to a query, whichever finds it
    #[arg(long, value_enum, default_value = "auto")]
    engine: EngineName,
    /// Which desires, plans and intentions may be chosen [default: jason for `run`, else any]
    #[arg(long, value_enum)]
    select: Option<SelectName>,
    /// The seed of a run's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What a search may take for granted: patient-timers, seed, instant-actions or backlog=N; repeat it for several
    #[arg(long, value_name = "WHAT", value_delimiter = ',', value_parser = assumption)]
    assume: Vec<Assumption>,
    /// Keep to the runs of at most N actions
    #[arg(long, value_name = "N")]
    max_actions: Option<usize>,
    /// List at most N answers or traces
    #[arg(long, value_name = "N", value_parser = positive)]
    limit: Option<usize>,
    /// Keep at most N states
    #[arg(long, value_name = "N", value_parser = positive)]
    max_states: Option<usize>,
    /// Use at most this much memory, such as 500M or 2G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Prove on N threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = positive)]
    threads: Option<usize>,
    /// Prove over fair runs: what could move at every step from some point on does move
    #[arg(long)]
    fair: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    Auto,
    Prolog,
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum SelectName {
    Any,
    First,
    Jason,
}

fn assumption(text: &str) -> Result<Assumption, String> {
    match Assumption::named(text) {
        Some(Assumption::Open) => Err("this one comes with `--open`".into()),
        Some(assumption) => Ok(assumption),
        None if text.starts_with("backlog") => Err("expected a bound from 1 up, as in backlog=3".into()),
        None => Err("expected patient-timers, seed, instant-actions or backlog=N".into()),
    }
}

pub(super) fn positive(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a whole number from 1 up".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim_end_matches('s').parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, such as 60 or 0.5".into())
}

fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit.to_ascii_lowercase();
    let power =
        ["", "k", "m", "g", "t"].iter().position(|known| *known == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024_f64.powi(power as i32)) as u64),
        _ => Err("expected a size, such as 500M or 2G".into()),
    }
}

impl Flags {
    pub fn loader(&self, file: &Path) -> Result<Loader> {
        let mut loader = self.include_path.iter().fold(Loader::file(file)?, Loader::include_path);
        for theory in &self.theory {
            loader = match theory.to_str().and_then(|text| text.strip_prefix("exec:")) {
                Some(_) if self.theory.len() > 1 => {
                    let error = Diagnostic::error("a live environment cannot be joined with another theory");
                    return Err(error.help("give `--theory` once").into());
                }
                Some(_) if self.open => {
                    let error = Diagnostic::error("`--open` cannot add to a live environment");
                    return Err(error.help("give a .sit or PDDL theory, or none").into());
                }
                Some(command) => loader.theory_process(command)?,
                None => loader.theory_source(Source::read(theory)?),
            };
        }
        let loader = if self.open { loader.open() } else { loader };
        Ok(match &self.semantics {
            Some(file) if file.contains(['.', '/', '\\']) => loader.prelude(Source::read(file)?),
            Some(name) => loader.semantics(name),
            None => loader,
        })
    }

    /// Loads the program, and shows its warnings and what `--open` has inferred.
    pub fn agent(&self, file: &Path) -> Result<Agent> {
        let agent = self.loader(file)?.load()?;
        agent.warnings().iter().for_each(console::diagnostic);
        agent.open.iter().flat_map(|open| open.summary()).for_each(|line| console::note(format_args!("open: {line}")));
        Ok(agent)
    }

    pub fn options(&self) -> Options {
        Options {
            engine: match self.engine {
                EngineName::Auto => Engine::Auto,
                EngineName::Prolog => Engine::Prolog,
                EngineName::Native => Engine::Native,
            },
            select: self.select.map(|select| match select {
                SelectName::Any => Select::Any,
                SelectName::First => Select::First,
                SelectName::Jason => Select::Jason,
            }),
            seed: self.seed,
            assumed: self.assume.clone(),
            max_actions: self.max_actions,
            limit: self.limit,
            max_states: self.max_states,
            max_memory: self.max_memory,
            timeout: self.timeout,
            interrupt: Some(console::interrupt()),
            threads: self.threads,
            fair: self.fair,
            ..Options::default()
        }
    }
}
