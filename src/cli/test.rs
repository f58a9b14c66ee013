use std::path::{Component, Path, PathBuf};
use std::time::Instant;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::{Error, Result};
use crate::engine::jason::files_under;
use crate::report::suites::{Suite, json, junit};
use crate::report::text::counted;
use crate::{Diagnostic, Event, Limit, Source};

/// Run the @[test] plans of Jason programs
#[derive(Args)]
#[command(after_help = "Examples:\n  agentlp test test_miner.asl\n  agentlp test src/test --junit report.xml")]
pub(super) struct Test {
    /// Programs, projects, or folders to search for programs with tests
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write the results to this file as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Show what the agents print and do, even where their tests pass
    #[arg(long, short)]
    verbose: bool,
    #[command(flatten)]
    flags: Flags,
}

/// The most lines of a failing file's output that are kept to be shown.
const LINES_KEPT: usize = 200;

impl Test {
    pub fn execute(self) -> Result<Status> {
        let (mut suites, mut trouble) = (Vec::new(), None);
        for file in self.paths.iter().flat_map(|path| files_at(path)) {
            let start = Instant::now();
            let outcome = self.run(&file);
            let is_interrupted = matches!(outcome, Err(Error::Limit(Limit::Interrupted)));
            let outcome = outcome.map_err(|error| {
                trouble.get_or_insert(super::fail(&error));
                error.to_string()
            });
            let suite = Suite { file: file.display().to_string(), seconds: start.elapsed().as_secs_f64(), outcome };
            if !self.flags.json {
                show(&suite);
            }
            suites.push(suite);
            if is_interrupted {
                break;
            }
        }
        let total: usize = suites.iter().map(|suite| suite.tests().len()).sum();
        let failed: usize = suites.iter().map(Suite::failed).sum();
        // As in Jason, a file that asks for the tester may have its tests turned off.
        let asks_for_tester =
            |suite: &Suite| Source::read(&suite.file).is_ok_and(|source| source.text().contains("tester_agent.asl"));
        if total == 0 && trouble.is_none() && !suites.iter().any(asks_for_tester) {
            let help = "label a plan as in `@[test] +!adds <- !assert_equals(2, 1 + 1).`";
            return Err(Diagnostic::error("there are no tests").help(help).into());
        }
        if self.flags.json {
            console::line(json(&suites));
        } else {
            let broken = suites.iter().filter(|suite| suite.outcome.is_err()).count();
            let broken =
                if broken > 0 { format!("; {} could not be run", counted(broken, "file")) } else { String::new() };
            console::line(format_args!("{} passed, {failed} failed{broken}", total - failed));
        }
        if let Some(path) = &self.junit {
            console::save(path, &junit(&suites))?;
        }
        Ok(trouble.unwrap_or(if failed > 0 { Status::No } else { Status::Yes }))
    }

    fn run(&self, file: &Path) -> Result<Vec<crate::engine::jason::records::TestCase>> {
        let mut kept = std::collections::VecDeque::new();
        // Jason's tests see their own file as `./path`.
        let file = if matches!(file.components().next(), Some(Component::Normal(_))) {
            &Path::new(".").join(file)
        } else {
            file
        };
        let tests = self.flags.loader(file)?.test(&self.flags.options(), |event| {
            let line = match event {
                Event::Action(action) => action.to_string(),
                Event::Output(line) => line.to_owned(),
                Event::Warning(warning) => return console::diagnostic(warning),
                _ => return,
            };
            if self.verbose {
                return console::note(line);
            }
            kept.push_back(line);
            kept.drain(..kept.len().saturating_sub(LINES_KEPT));
        });
        if !tests.as_ref().is_ok_and(|tests| tests.iter().all(|test| test.failures.is_empty())) {
            kept.iter().for_each(console::note);
        }
        tests
    }
}

/// The file, or the programs under the folder that have a test's label.
fn files_at(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let label = regex_lite::Regex::new(r"@[^\[@]{0,80}\[([^\]]*,)?\s*test\s*[,\]]").expect("the pattern is valid");
    let mut files = files_under(path);
    files.retain(|file| file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("asl")));
    files.retain(|file| Source::read(file).map_or(true, |source| label.is_match(source.text())));
    files
}

fn show(suite: &Suite) {
    let assertions = counted(suite.tests().iter().map(|test| test.assertions).sum(), "assertion");
    let (file, tests) = (&suite.file, counted(suite.tests().len(), "test"));
    match (&suite.outcome, suite.failed()) {
        (Err(_), _) => console::line(format_args!("ERROR {file}")),
        (_, 0) => console::line(format_args!("ok    {file}: {tests}, {assertions}")),
        (_, failed) => console::line(format_args!("FAIL  {file}: {failed} of {tests}")),
    }
    for test in suite.tests() {
        for failure in &test.failures {
            console::line(format_args!("      {}: {}", test.name, failure.replace('\n', "\n        ")));
        }
    }
}
