use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use crate::report::html::Recording;
use crate::report::{json, saved, text};
use crate::{Ending, Event, Outcome, Source, Standing};

/// Make one execution, and print its actions as they happen
#[derive(Args)]
#[command(
    after_help = "Examples:\n  agentlp run agent.asl\n  agentlp run trip.can --verbose\n  agentlp run miner.asl --select any --seed 7\n  agentlp run robot.asl --theory 'exec:python3 robot.py' --properties safe.ltl"
)]
pub(super) struct Run {
    /// The program
    file: PathBuf,
    /// Tell of every step on standard error, with the rule behind it
    #[arg(long, short)]
    verbose: bool,
    /// Also write a page that steps through the run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Take the steps of a counterexample that `prove --save` wrote
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    /// Stop at the first step that breaks a `name: formula.` of this file for good
    #[arg(long, value_name = "FILE")]
    properties: Option<PathBuf>,
    #[command(flatten)]
    flags: Flags,
}

const LOOP: &str = "\
note: this run is in a loop that nothing can break, since `run` takes the first applicable plan and never goes back
help: `agentlp query` searches all the choices for a run that ends";

impl Run {
    pub fn execute(self) -> Result<Status> {
        let agent = self.flags.agent(&self.file)?;
        let options = self.flags.options().verbose(self.verbose || self.html.is_some());
        let mut page = self.html.as_ref().map(|path| (path, Recording::default()));
        let (mut actions, mut output) = (Vec::new(), Vec::new());
        let mut observe = |event: Event| {
            match event {
                Event::Action(action) if self.flags.json => actions.push(action.clone()),
                Event::Output(line) if self.flags.json => output.push(line.to_owned()),
                Event::Action(action) => console::line(action),
                Event::Output(line) => console::line(line),
                Event::Warning(warning) => console::diagnostic(warning),
                Event::Step(moment) => {
                    page.iter_mut().filter(|_| !moment.is_idle()).for_each(|(_, recording)| recording.add(moment));
                    if self.verbose {
                        console::note(format_args!("  {}", text::moment(moment)));
                    }
                }
                Event::Loop => console::note(LOOP),
            }
            // JSON and the page are written at the end, and this run would have none.
            let needs_end = self.flags.json || page.is_some();
            let is_endless = matches!(event, Event::Loop) && needs_end && options.max_actions.is_none();
            if is_endless { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let file = self.replay.as_ref().map(Source::read).transpose()?;
        let script = file.as_ref().map(saved::read).transpose()?;
        let (saved, mut judgements) = (file.as_ref().map(Source::name).zip(script.as_ref()), Vec::new());
        let ended = match (self.properties.as_ref().map(Source::read).transpose()?, saved) {
            (Some(properties), _) => agent.watch_run(&properties, saved, &options, &mut observe).map(|watched| {
                judgements = watched.properties;
                watched.ending
            }),
            (None, Some(saved)) => agent.replay(saved, &options, observe),
            (None, None) => agent.run_with(&options, observe),
        };
        if self.flags.json {
            let mut result = json::run(&actions, &output, ended.as_ref().ok());
            if self.properties.is_some() {
                result["properties"] = judgements.iter().map(json::judgement).collect();
            }
            console::line(result);
        }
        if let Some((path, recording)) = page {
            console::save(path, &recording.run_page(agent.source.name(), &ended))?;
        }
        let status = report(&ended?);
        judgements.iter().for_each(|judgement| console::note(text::judgement(judgement)));
        Ok(if judgements.iter().any(|judgement| judgement.standing == Standing::Broken) { Status::No } else { status })
    }
}

fn report(ending: &Ending) -> Status {
    ending.blocked.iter().for_each(console::diagnostic);
    match (ending.outcome, &ending.limit) {
        (Outcome::Success, _) => return Status::Yes,
        (_, Some(limit)) => console::note(format_args!("stopped: {limit}")),
        (Outcome::Stuck, _) => console::note("stuck: work is left, and nothing can move"),
        _ => console::note("failed: an intention was dropped unfinished"),
    }
    if ending.limit.is_some() { Status::Limit } else { Status::No }
}
