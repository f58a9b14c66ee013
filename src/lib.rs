//! Run, query and verify BDI agents as logic programs.
//!
//! An [`Agent`] is a program, joined to its semantics and to an action theory.
//!
//! ```
//! use agentlp::{Agent, Options, Outcome, Verdict};
//!
//! let miner = Agent::load("programs/gold_miner.asl")?; // with gold_miner.sit beside it
//! let options = Options::default().max_actions(3);
//! assert_eq!(miner.query("agent_speak", &options)?.answers[0].actions.len(), 3);
//! assert_eq!(miner.traces(&options)?.traces[0].outcome, Outcome::Success);
//! assert_eq!(miner.run(&options)?.ending.outcome, Outcome::Limit);
//! assert_eq!(miner.prove("always not stuck", &Options::default())?.verdict, Verdict::Proved);
//! # Ok::<(), agentlp::Error>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | load text, other theories or another semantics | [`Loader`], [`Source`] |
//! | choose an engine, a selection rule or limits | [`Options`] |
//! | watch a run as it happens | [`Agent::run_with`], [`Event`], [`Moment`] |
//! | check properties on a run as it happens | [`Agent::watch`], [`Judgement`] |
//! | read a counterexample | [`Proof`], [`Witness`] |
//! | find the plans that no run takes | [`Agent::coverage`] |
//! | write an action theory in Rust | [`Theory`], [`Conformance`], [`Term`] |
//! | report bad input | [`Error`], [`Diagnostic`] |

#![warn(missing_docs)]

mod agent;
mod base;
#[doc(hidden)]
pub mod cli;
mod compile;
mod engine;
mod model;
mod report;
mod scryer;
mod search;
mod syntax;
mod system;
mod term;
mod theory;

pub use agent::{
    Agent, Answer, Answers, Engine, Loader, Options, Proof, Run, Search, Trace, Traces, Translation, Verdict, Watched,
};
pub use agent::{Coverage, Decomposition, Planner, Solution, Untaken};
pub use base::budget::Limit;
pub use base::diagnostic::Diagnostic;
pub use base::error::{Error, Result};
pub use base::source::{Source, Span};
pub use engine::{Assumption, Outcome, Select};
pub use search::compare::{Comparison, Difference, Side};
pub use search::moment::Moment;
pub use search::prove::witness::Witness;
pub use search::run::{Ending, Event};
pub use search::watch::{Judgement, Standing};
pub use term::{Compound, Float, Symbol, Term, Text};
pub use theory::{Conformance, Theory, check_limits};
