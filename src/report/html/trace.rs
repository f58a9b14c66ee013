//! The page that steps through a run or a counterexample.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::{Value, json};

use super::{agenda, clipped, page};
use crate::agent::{Proof, Verdict};
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::report::json::terms;
use crate::search::moment::Moment;
use crate::search::run::Ending;
use crate::term::Term;

/// Of a longer run, the page keeps the end.
const MAX_STEPS: usize = 5000;
/// A source of up to this many lines is held whole; of a longer one, this many around each place.
const WHOLE: usize = 2000;
const AROUND: usize = 15;

/// Steps, kept as their changes, so that a large belief base is held once.
#[derive(Default)]
pub(crate) struct Recording {
    /// What is known before the first step that is kept.
    known: BTreeSet<Term>,
    steps: VecDeque<(Vec<Term>, Vec<Term>, Value)>,
    dropped: usize,
    /// Each with the lines that a step speaks of.
    sources: Vec<(Source, BTreeSet<usize>)>,
    loop_start: Option<usize>,
}

impl Recording {
    pub fn add(&mut self, moment: &Moment) {
        if self.steps.is_empty() {
            self.known = moment.after.known.iter().cloned().collect();
            self.change(&moment.forgotten, &moment.learned);
        }
        let step = json!({
            "action": moment.action.as_ref().map(|action| clipped(&action.to_string())),
            "world": moment.by_world,
            "intention": moment.intention.as_deref().map(clipped),
            "rules": moment.rules,
        "news": moment.news.as_deref().map(clipped),
            "places": moment.places.iter().map(|place| self.place(place)).collect::<Value>(),
            "learned": terms(&moment.learned),
            "forgotten": terms(&moment.forgotten),
            "output": moment.output,
            "warnings": moment.warnings.iter().map(|warning| warning.message()).collect::<Value>(),
            "agenda": agenda(&moment.after.agenda, |place| self.place(place)),
        });
        self.steps.push_back((moment.learned.clone(), moment.forgotten.clone(), step));
        if self.steps.len() > MAX_STEPS
            && let Some((learned, forgotten, _)) = self.steps.pop_front()
        {
            self.change(&learned, &forgotten);
            self.dropped += 1;
        }
    }

    /// The page of a proof, whose steps are those of its witness.
    pub fn proof_page(file: &str, property: &str, proof: &Proof) -> String {
        let mut recording = Self::default();
        let mut summary = format!("{property}: {}.", crate::report::proof::verdict(proof));
        if let Some(witness) = &proof.witness {
            witness.steps.iter().for_each(|moment| recording.add(moment));
            recording.loop_start = witness.loop_start;
            summary
                .extend(witness.loop_start.map(|start| format!(" The steps from {} on repeat for ever.", start + 1)));
            summary.extend(witness.outcome.map(|outcome| format!(" The run ends: {outcome}.")));
        }
        let what = if proof.verdict == Verdict::Refuted && proof.witness.is_some() {
            "counterexample for"
        } else {
            "property of"
        };
        recording.html(&format!("A {what} {file}"), &summary)
    }

    fn change(&mut self, gained: &[Term], lost: &[Term]) {
        lost.iter().for_each(|fact| _ = self.known.remove(fact));
        self.known.extend(gained.iter().cloned());
    }

    fn place(&mut self, place: &Span) -> Value {
        let file =
            self.sources.iter().position(|(source, _)| source.name() == place.source().name()).unwrap_or_else(|| {
                self.sources.push((place.source().clone(), BTreeSet::new()));
                self.sources.len() - 1
            });
        let (first, text) = (place.line(), place.text());
        self.sources[file].1.insert(first);
        let start = json!([first, place.column() - 1]);
        let end = match text.rsplit_once('\n') {
            Some((_, last)) => json!([first + text.matches('\n').count(), last.chars().count()]),
            None => json!([first, place.column() - 1 + text.chars().count()]),
        };
        json!({ "name": place.to_string(), "file": file, "start": start, "end": end })
    }

    pub fn run_page(self, file: &str, ended: &Result<Ending>) -> String {
        let ending = match ended {
            Ok(Ending { limit: Some(limit), .. }) | Err(Error::Limit(limit)) => format!("Stopped: {limit}."),
            Ok(ending) => format!("Outcome: {}.", ending.outcome),
            Err(Error::Fault { diagnostic, .. }) => format!("An error ended it: {}.", diagnostic.message()),
            Err(_) => "An error ended it.".to_owned(),
        };
        self.html(&format!("A run of {file}"), &ending)
    }

    /// `ending` says how the run ended, or what it shows.
    fn html(self, title: &str, ending: &str) -> String {
        let sources = self.sources.iter().map(|(source, wanted)| {
            let is_short = source.text().lines().nth(WHOLE).is_none();
            let is_near = |number: usize| wanted.range(number.saturating_sub(AROUND)..=number + AROUND).next().is_some();
            let lines = (1..).zip(source.text().lines()).filter(|(number, _)| is_short || is_near(*number));
            json!({ "name": source.name(), "lines": lines.map(|(number, line)| (number, clipped(line))).collect::<BTreeMap<_, _>>() })
        });
        let data = json!({
            "sources": sources.collect::<Value>(),
            "known": terms(&self.known),
            "dropped": self.dropped,
            "loop": self.loop_start,
            "steps": self.steps.into_iter().map(|(.., step)| step).collect::<Value>(),
        });
        let summary = match self.dropped {
            0 => ending.to_owned(),
            dropped => format!("{ending} The first {dropped} steps are left out."),
        };
        page(title, &summary, include_str!("trace.html"), &data, include_str!("trace.js"))
    }
}
