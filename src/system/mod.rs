//! The moves of a whole system: the agents' and the world's. A search tries them all, and a run is a policy over them.
//!
//! `turns.rs` lists the moves of every language. The rest is the agents' side of that list in Jason's dialect, where
//! `moves.rs` has the stages of their cycles, the deliveries and the timers.

mod agents;
mod free;
mod inquiry;
mod intervals;
mod link;
pub(crate) mod local;
mod moves;
pub(crate) mod parts;
pub(crate) mod phase;
mod policy;
mod questions;
mod search;
mod society;
mod stages;
mod standpoint;
mod stepper;
mod turns;
mod unknowns;

pub(crate) use agents::System;
pub(crate) use search::RING;
pub(crate) use standpoint::Standpoint;
pub(crate) use unknowns::Unknowns;
