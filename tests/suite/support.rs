//! What the tests share.

use std::path::Path;

use agentlp::{Agent, Engine, Loader, Options, Outcome, Source, Term};

pub const ENGINES: [Engine; 2] = [Engine::Prolog, Engine::Native];

/// The first file is the program, and the others are its theory.
pub fn try_load(files: &[(&str, &str)]) -> agentlp::Result<Agent> {
    let source = |&(name, text): &(&str, &str)| Source::new(name, text);
    files[1..].iter().map(source).fold(Loader::new(source(&files[0])), Loader::theory_source).load()
}

pub fn load(files: &[(&str, &str)]) -> Agent {
    try_load(files).unwrap_or_else(|error| panic!("{error}"))
}

pub fn spell(actions: &[Term]) -> String {
    actions.iter().map(Term::to_string).collect::<Vec<_>>().join(" ")
}

/// Every trace, sorted, as `a b` or `a b : stuck`.
pub fn traces_with(agent: &Agent, options: &Options) -> Vec<String> {
    let found = agent.traces(&options.clone().all_outcomes(true)).unwrap_or_else(|error| panic!("{error}"));
    let mut traces: Vec<_> = (found.traces.iter())
        .map(|trace| match trace.outcome {
            Outcome::Success => spell(&trace.actions),
            outcome => format!("{} : {outcome}", spell(&trace.actions)).trim().to_owned(),
        })
        .collect();
    traces.sort();
    traces
}

/// The traces, on which both engines must agree.
pub fn traces(agent: &Agent, options: &Options) -> Vec<String> {
    let [prolog, native] = ENGINES.map(|engine| traces_with(agent, &options.clone().engine(engine)));
    assert_eq!(prolog, native, "the engines disagree");
    native
}

/// What the command printed, and its exit status.
pub struct Reply {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Reply {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("not JSON: {}\n{}", self.out, self.err))
    }
}

/// Runs the command in `folder`.
pub fn command_in(folder: &Path, args: &[&str]) -> Reply {
    let output =
        assert_cmd::Command::new(env!("CARGO_BIN_EXE_agentlp")).current_dir(folder).args(args).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Reply {
        status: output.status.code().expect("a signal ended it"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Runs the command in the project's root.
pub fn command(args: &[&str]) -> Reply {
    command_in(Path::new(env!("CARGO_MANIFEST_DIR")), args)
}

/// A temporary folder that holds `files`.
pub fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// Runs the command in a temporary folder that holds `files`.
pub fn command_on(files: &[(&str, &str)], args: &[&str]) -> Reply {
    command_in(folder(files).path(), args)
}

/// The seeds of a property test: `usual` many, or that times `AGENTLP_THOROUGH`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("AGENTLP_THOROUGH").map_or(1, |factor| factor.parse().unwrap())
}
