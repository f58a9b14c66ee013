use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::flags::Flags;
use super::{Status, console};
use crate::base::error::Result;
use crate::report::graph::{Picture, Size};
use crate::{Diagnostic, Select};

/// Unless `--max-states` says. A picture holds far fewer.
const MAX_STATES: usize = 10_000;

/// Draw the state graph
#[derive(Args)]
#[command(after_help = "Examples:
  agentlp graph trip.can -o trip.svg
  agentlp graph miner.asl --html miner.html
  agentlp graph miner.asl --format dot | dot -Tpdf > miner.pdf")]
pub(super) struct Graph {
    /// The program
    file: PathBuf,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: by the name of the output, else svg]
    #[arg(long, value_enum, conflicts_with = "json")]
    format: Option<Format>,
    /// Short for --format html -o FILE
    #[arg(long, value_name = "FILE", conflicts_with_all = ["output", "format", "json"])]
    html: Option<PathBuf>,
    /// Draw at most N states [default: 60, or 2000 for dot and json]
    #[arg(long, value_name = "N", value_parser = super::flags::positive)]
    max_nodes: Option<usize>,
    /// Fold the silent steps of a small graph too
    #[arg(long)]
    fold: bool,
    /// Draw every silent step
    #[arg(long, conflicts_with = "fold")]
    no_fold: bool,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    #[value(alias = "gv")]
    Dot,
    #[value(alias = "htm")]
    Html,
    Json,
}

impl Graph {
    pub fn execute(self) -> Result<Status> {
        let format = self.format()?;
        let agent = self.flags.agent(&self.file)?;
        let mut options = self.flags.options();
        options.max_states.get_or_insert(MAX_STATES.max(self.max_nodes.unwrap_or(0)));
        let size = Size {
            max_nodes: self.max_nodes.unwrap_or(if matches!(format, Format::Dot | Format::Json) { 2000 } else { 60 }),
            max_actions: options.max_actions,
            fold: (self.fold || self.no_fold).then_some(self.fold),
        };
        let picture = agent.explaining(|| {
            let stepper = agent.stepper(options.engine, agent.setup(&options, Select::Any))?;
            Picture::new(format!("States of {}", agent.source.name()), &*stepper, size)
        })?;
        let text = match format {
            Format::Svg => picture.svg(true),
            Format::Dot => picture.dot(),
            Format::Html => picture.html(),
            Format::Json => format!("{}\n", picture.json()),
        };
        match self.output.or(self.html) {
            Some(path) => console::save(&path, &text)?,
            None => console::line(text.trim_end()),
        }
        console::note(picture.caption().join(" "));
        Ok(Status::Yes)
    }

    fn format(&self) -> Result<Format> {
        let implied = [(self.html.is_some(), Format::Html), (self.flags.json, Format::Json)];
        let extension = self.output.as_ref().and_then(|path| path.extension()).map(|name| name.to_string_lossy());
        match (self.format.or(implied.into_iter().find_map(|(is_set, format)| is_set.then_some(format))), extension) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Svg),
            (None, Some(extension)) => Format::from_str(&extension, true).map_err(|_| {
                let error = Diagnostic::error(format!("a graph cannot be written as `.{extension}`"));
                error.help("name the file .svg, .dot, .html or .json, or give `--format`").into()
            }),
        }
    }
}
