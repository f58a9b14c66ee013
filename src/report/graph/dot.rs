//! A picture in Graphviz's language.

use super::{Kind, Picture};
use crate::engine::Outcome;

impl Picture {
    pub fn dot(&self) -> String {
        let mut lines = vec![
            format!("digraph {} {{", quoted(std::slice::from_ref(&self.title))),
            format!("  label={};", quoted(&self.caption())),
            "  node [shape=box, style=rounded, fontname=monospace];".to_owned(),
            "  edge [fontname=monospace];".to_owned(),
        ];
        for (number, state) in self.states.iter().enumerate() {
            let look = match state.outcome {
                Some(Outcome::Success) => ", color=darkgreen, peripheries=2",
                Some(_) => ", color=red, peripheries=2",
                None if state.is_cut => ", style=\"rounded,dotted\"",
                None if state.is_initial => ", penwidth=2",
                None => "",
            };
            lines.push(format!("  {number} [label={}{look}];", quoted(&state.text(number))));
        }
        for arrow in &self.arrows {
            let look = match arrow.kind {
                Kind::Action => "",
                Kind::World => ", color=darkorange, fontcolor=darkorange",
                Kind::Silent => ", style=dashed, color=gray50, fontcolor=gray40",
            };
            lines.push(format!("  {} -> {} [label={}{look}];", arrow.from, arrow.to, quoted(&arrow.text())));
        }
        lines.join("\n") + "\n}\n"
    }
}

/// Graphviz reads escapes such as `\N`, and entities such as `&lt;`, in a label.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}
