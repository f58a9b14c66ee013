//! Self-contained pages. A page holds its data as JSON, and its script writes that only as text.

mod trace;

use serde_json::{Value, json};

use super::graph::Picture;
use super::{escaped, json::terms};
use crate::base::source::Span;
use crate::engine::Level;
pub(crate) use trace::Recording;

/// How many of a state's facts, and of its desires and intentions, a page holds.
const MAX_FACTS: usize = 500;
const MAX_TASKS: usize = 30;

fn page(title: &str, summary: &str, body: &str, data: &Value, script: &str) -> String {
    // Nothing in the data may end its element.
    let data = data.to_string().replace('<', r"\u003c");
    let (title, summary) = (escaped(title), escaped(summary));
    let (style, shared) = (include_str!("page.css"), include_str!("page.js"));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<header><h1>{title}</h1><p id="summary">{summary}</p></header>
{body}
<noscript>This page needs JavaScript to show its steps.</noscript>
<script type="application/json" id="data">{data}</script>
<script>
{shared}{script}</script>
</body>
</html>
"#
    )
}

/// The desires and intentions, each a list of levels; `place` gives a level's place.
fn agenda(agenda: &[Vec<Level>], mut place: impl FnMut(&Span) -> Value) -> Value {
    let mut level =
        |level: &Level| json!({ "text": clipped(&level.text), "place": level.place.as_ref().map(&mut place) });
    let tasks = agenda.iter().take(MAX_TASKS).map(|levels| levels.iter().map(&mut level).collect());
    let more =
        (agenda.len() > MAX_TASKS).then(|| json!([{ "text": format!("and {} more", agenda.len() - MAX_TASKS) }]));
    tasks.chain(more).collect()
}

fn clipped(text: &str) -> String {
    const MOST: usize = 1000;
    text.char_indices().nth(MOST).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

fn named(place: &Span) -> Value {
    json!({ "name": place.to_string() })
}

impl Picture {
    pub fn json(&self) -> Value {
        let states = self.states.iter().map(|state| {
            let known = &state.snapshot.known;
            json!({
                "initial": state.is_initial,
                "outcome": state.outcome.map(|outcome| outcome.to_string()),
                "cut": state.is_cut,
                "known": terms(known.iter().take(MAX_FACTS)),
                "known_count": known.len(),
                "agenda": agenda(&state.snapshot.agenda, named),
            })
        });
        let arrows = self.arrows.iter().map(|arrow| {
            let (labels, place) = (Vec::from_iter(&arrow.labels), arrow.place.as_ref().map(named));
            json!({ "from": arrow.from, "to": arrow.to, "kind": arrow.kind.name(), "labels": labels, "place": place })
        });
        json!({
            "states": states.collect::<Value>(),
            "edges": arrows.collect::<Value>(),
            "found": self.found,
            "complete": self.limit.is_none(),
            "caption": self.caption(),
        })
    }

    pub fn html(&self) -> String {
        let body = include_str!("graph.html").replace("<!--picture-->", &self.svg(false));
        page(&self.title, &self.caption().join(" "), &body, &self.json(), include_str!("graph.js"))
    }
}
