//! The tuned engines: the papers' operational rules in Rust.

pub(crate) mod agentspeak;
pub(crate) mod can;
pub(crate) mod index;
pub(crate) mod stack;
