//! Jason's dialect: one step of one agent.
//!
//! The reasoning cycle is written twice: in `native/`, and in `prelude/jason.pl`, which `prolog/` runs. Both work on an
//! [`actor::Actor`], which has what is written once: beliefs, the plan library and the internal actions. It reaches the
//! other agents, the clock and the world only through a [`port::Port`].

pub(crate) mod actor;
pub(crate) mod agenda;
mod answers;
mod beliefs;
mod birth;
mod chance;
pub(crate) mod checks;
mod choices;
pub(crate) mod cycle;
mod departures;
mod evaluate;
mod failure;
pub(crate) mod footprint;
mod library;
mod messages;
pub(crate) mod mind;
pub(crate) mod native;
mod perception;
pub(crate) mod port;
pub(crate) mod prolog;
mod random;
pub(crate) mod records;
pub(crate) mod renaming;
mod revision;
pub(crate) mod runtime;
pub(crate) mod solve;
mod stacks;
mod stdlib;
mod table;
mod waiting;

pub(crate) use stdlib::files_under;
