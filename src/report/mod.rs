//! Results as text for people, as JSON for programs, and as pictures and pages.

pub(crate) mod comparison;
pub(crate) mod coverage;
pub(crate) mod graph;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod proof;
pub(crate) mod saved;
pub(crate) mod suites;
pub(crate) mod text;

/// Text as the content of an XML or HTML element, or of an attribute in double quotes.
pub(crate) fn escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\r' | '\t' => escaped.push_str(&format!("&#{};", u32::from(c))),
            // XML has no way to write these, so they are spelled out.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}
