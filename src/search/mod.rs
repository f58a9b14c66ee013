//! What is done with the graph of configurations, once for all languages and engines.

pub(crate) mod compare;
pub(crate) mod components;
pub(crate) mod graph;
pub(crate) mod moment;
pub(crate) mod prove;
pub(crate) mod query;
pub(crate) mod run;
pub(crate) mod states;
pub(crate) mod walk;
pub(crate) mod watch;
pub(crate) mod words;
