//! The tuned engines: the papers' operational rules in Rust.

pub(crate) mod agentspeak;
pub(crate) mod index;
