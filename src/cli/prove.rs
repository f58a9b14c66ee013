use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use indicatif::{HumanCount, ProgressBar};
use serde_json::{Value, json};

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use crate::report::html::Recording;
use crate::report::{coverage, proof as text, saved};
use crate::syntax::{Sentence, property};
use crate::{Agent, Diagnostic, Options, Proof, Search, Source, Verdict};

/// Prove a temporal property of every run, or show a counterexample
#[derive(Args)]
#[command(after_help = "Examples:
  agentlp prove table.asl 'always not stuck'
  agentlp prove table.asl 'always eventually did(eat(1))' --fair --save starves.json
  agentlp prove table.asl --properties table.ltl")]
pub(super) struct Prove {
    /// The program
    file: PathBuf,
    /// A formula with always, eventually, until and possibly, over knows, holds, did, does, desires, intends, done, failed and stuck
    #[arg(required_unless_present = "properties")]
    property: Option<String>,
    /// Prove each `name: formula.` of a file
    #[arg(long, value_name = "FILE", conflicts_with_all = ["property", "save"])]
    properties: Option<PathBuf>,
    /// Save the verdict with its counterexample, for `run --replay`
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Also write a page that steps through the counterexample; with --properties, through the first
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Visit every interleaving and every silent step
    #[arg(long)]
    no_reduce: bool,
    /// How to look for a counterexample
    #[arg(long, value_enum, value_name = "HOW", default_value = "full")]
    search: SearchName,
    /// Also list the plans and actions that no run takes
    #[arg(long)]
    coverage: bool,
    /// Exit with status 1 if there is a warning
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum SearchName {
    /// Through every state
    Full,
    /// By random runs from the seed, which never show that there is none
    Random,
}

impl Prove {
    pub fn execute(self) -> Result<Status> {
        let agent = self.flags.agent(&self.file)?;
        let search = if matches!(self.search, SearchName::Random) { Search::Random } else { Search::Full };
        let options = self.flags.options().reduce(!self.no_reduce).search(search);
        if self.coverage {
            agent.require_coverage()?;
        }
        if let Some(path) = &self.properties {
            return self.each_of(path, &agent, &options);
        }
        let written = self.property.as_deref().unwrap_or_default();
        let proof = prove(&agent, &property::parse(&Source::new("property", written))?, &options)?;
        if !self.flags.json {
            show("", &proof);
        }
        if let Some(path) = &self.save {
            console::save(path, &format!("{:#}\n", saved::write(written, &proof)))?;
        }
        self.write_page(written, &proof)?;
        self.conclude(saved::write(written, &proof), &agent, &options)?;
        Ok(self.status(proof.verdict, &agent, &proof.warnings))
    }

    /// Prints the JSON of the verdicts if that is wanted, and the coverage if that is.
    fn conclude(&self, mut result: Value, agent: &Agent, options: &Options) -> Result<()> {
        console::flush();
        let found = self.coverage.then(|| with_progress(options, || agent.coverage(options))).transpose()?;
        if self.flags.json {
            found.iter().for_each(|found| result["coverage"] = coverage::json(found));
            console::line(result);
        } else {
            found.iter().flat_map(coverage::lines).for_each(console::line);
        }
        Ok(())
    }

    fn status(&self, verdict: Verdict, agent: &Agent, warnings: &[Diagnostic]) -> Status {
        match verdict {
            _ if self.strict && agent.warnings().iter().chain(warnings).any(console::is_wanted) => Status::No,
            Verdict::Proved => Status::Yes,
            Verdict::Refuted => Status::No,
            Verdict::Inconclusive => Status::Limit,
        }
    }

    fn write_page(&self, property: &str, proof: &Proof) -> Result<()> {
        let page = || Recording::proof_page(&self.file.display().to_string(), property, proof);
        self.html.iter().try_for_each(|path| console::save(path, &page()))
    }

    fn each_of(&self, path: &Path, agent: &Agent, options: &Options) -> Result<Status> {
        let (mut verdicts, mut results, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for named in property::parse_file(&Source::read(path)?)? {
            let proof = prove(agent, &named.formula, &options.clone().fair(options.fair || named.fair))?;
            // The page shows the latest verdict, until one is a refutation.
            if !verdicts.contains(&Verdict::Refuted) {
                self.write_page(&named.name, &proof)?;
            }
            if self.flags.json {
                let mut result = saved::write(named.formula.scope.locate(&named.formula.term).text(), &proof);
                result["name"] = Value::from(named.name);
                results.push(result);
            } else {
                show(&format!("{}: ", named.name), &proof);
            }
            verdicts.push(proof.verdict);
            warnings.extend(proof.warnings);
        }
        let worst = [Verdict::Refuted, Verdict::Inconclusive].into_iter().find(|verdict| verdicts.contains(verdict));
        let worst = worst.unwrap_or(Verdict::Proved);
        if !self.flags.json {
            let proved = verdicts.iter().filter(|&&verdict| verdict == Verdict::Proved).count();
            console::line(format_args!("{proved} of {} proved", verdicts.len()));
        }
        self.conclude(json!({ "verdict": worst.to_string(), "properties": results }), agent, options)?;
        Ok(self.status(worst, agent, &warnings))
    }
}

/// Proves, and shows the warnings.
fn prove(agent: &Agent, property: &Sentence, options: &Options) -> Result<Proof> {
    let proof = with_progress(options, || agent.prove_parsed(property, options))?;
    proof.warnings.iter().for_each(console::diagnostic);
    Ok(proof)
}

/// Searches with a progress line on a terminal.
fn with_progress<T>(options: &Options, search: impl FnOnce() -> T) -> T {
    let (working, waiting) = channel::<()>();
    let show_progress = move || {
        let (line, start) = (ProgressBar::new_spinner(), Instant::now());
        while waiting.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
            let states = HumanCount(options.progress.load(Relaxed) as u64);
            line.set_message(format!("{states} states in {} s; Ctrl-C stops", start.elapsed().as_secs()));
        }
        line.finish_and_clear();
    };
    std::thread::scope(|scope| {
        let _working = working;
        if std::io::stderr().is_terminal() {
            scope.spawn(show_progress);
        }
        search()
    })
}

fn show(name: &str, proof: &Proof) {
    console::line(format_args!("{name}{}", text::verdict(proof)));
    let indent = if name.is_empty() { "" } else { "  " };
    for line in proof.advice.iter().flat_map(|advice| advice.lines()) {
        console::line(format_args!("{indent}{line}"));
    }
    for line in proof.witness.iter().flat_map(text::witness) {
        console::line(format!("{indent}{line}").trim_end());
    }
}
