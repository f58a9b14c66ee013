//! A message about the user's input, with its place and the likely fix.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::source::Span;

/// An error or a warning. It displays with an excerpt of the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    /// The name of a warning; an error has none.
    warning: Option<&'static str>,
    message: String,
    places: Vec<Span>,
    help: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self(Box::new(Parts { warning: None, message: message.into(), places: Vec::new(), help: Vec::new() }))
    }

    pub(crate) fn warning(name: &'static str, message: impl Into<String>) -> Self {
        let mut warning = Self::error(message);
        warning.0.warning = Some(name);
        warning
    }

    /// Adds a place; the first one is the main one.
    pub(crate) fn at(mut self, place: Span) -> Self {
        self.0.places.push(place);
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help.push(help.into());
        self
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it is wrong, the main place first.
    pub fn places(&self) -> &[Span] {
        &self.0.places
    }

    /// The likely fixes.
    pub fn hints(&self) -> &[String] {
        &self.0.help
    }

    /// The name that turns a warning off, or `None` for an error.
    pub fn warning_name(&self) -> Option<&str> {
        self.0.warning
    }
}

/// With `{:#}`, in colour.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = match self.0.warning {
            Some(name) => Level::WARNING.primary_title(self.message()).id(name),
            None => Level::ERROR.primary_title(self.message()),
        };
        let excerpts = self.places().iter().map(|place| {
            // The first line of a long stretch is enough to find it.
            let (line, start) = place.first_line();
            Snippet::source(line)
                .line_start(place.line())
                .path(place.source.name())
                .annotation(AnnotationKind::Primary.span(start..(start + place.range.len()).min(line.len())))
        });
        let mut report = vec![Group::with_title(title).elements(excerpts)];
        report.extend(self.hints().iter().map(|help| Group::with_title(Level::HELP.primary_title(help))));
        let renderer = if f.alternate() { Renderer::styled() } else { Renderer::plain() };
        if self.places().is_empty() {
            // As one report, these would have an empty margin between them.
            return f.write_str(&report.chunks(1).map(|part| renderer.render(part)).collect::<Vec<_>>().join("\n"));
        }
        f.write_str(&renderer.render(&report))
    }
}

/// The candidate that `word` is most likely a slip for.
pub(crate) fn near_miss<T: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let allowed = (word.chars().count() / 3).clamp(1, 3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref().len().abs_diff(word.len()) <= 4 * allowed && word.len() <= 256)
        .map(|candidate| (strsim::osa_distance(word, candidate.as_ref()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|(a, first), (b, second)| a.cmp(b).then(first.as_ref().cmp(second.as_ref())))
        .map(|(_, candidate)| candidate)
}
