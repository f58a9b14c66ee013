//! Results as text for people, and as JSON for programs.

pub(crate) mod comparison;
pub(crate) mod json;
pub(crate) mod suites;
pub(crate) mod text;
