//! The choices that a caller can make about a run or a search.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::base::budget::Budget;
use crate::engine::{Assumption, Select};

/// What carries out the semantics.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The native engine where the language has one, and else Scryer.
    #[default]
    Auto,
    /// The prelude on embedded Scryer Prolog: the reference.
    Prolog,
    /// The operational rules in Rust: the fast one.
    Native,
}

/// How a proof looks for a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Through every state, so that it can show that there is none.
    #[default]
    Full,
    /// By random runs from the seed. It may find one in a system of any size, but never shows that there is none.
    Random,
}

/// Options for [`Agent`](crate::Agent)'s methods. Each method takes those that apply to it.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) engine: Engine,
    pub(crate) select: Option<Select>,
    pub(crate) seed: u64,
    pub(crate) assumed: Vec<Assumption>,
    pub(crate) max_actions: Option<usize>,
    pub(crate) limit: Option<usize>,
    pub(crate) max_states: Option<usize>,
    pub(crate) max_memory: Option<u64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    pub(crate) threads: Option<usize>,
    pub(crate) all_outcomes: bool,
    pub(crate) verbose: bool,
    pub(crate) fair: bool,
    pub(crate) no_reduce: bool,
    pub(crate) search: Search,
    /// Counts the states of a proof as it goes.
    pub(crate) progress: Arc<std::sync::atomic::AtomicUsize>,
}

impl Options {
    /// The engine. A query always runs on Scryer.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// The selection rule. A run takes [`Select::Jason`] by default, and all else [`Select::Any`].
    pub fn select(self, select: Select) -> Self {
        Self { select: Some(select), ..self }
    }

    /// The seed of a run's random choices; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Narrows the search by one more assumption.
    pub fn assume(mut self, assumption: Assumption) -> Self {
        self.assumed.push(assumption);
        self
    }

    /// Keeps to the runs of at most this many actions.
    pub fn max_actions(self, actions: usize) -> Self {
        Self { max_actions: Some(actions), ..self }
    }

    /// The most answers or traces to list.
    pub fn limit(self, count: usize) -> Self {
        Self { limit: Some(count), ..self }
    }

    /// The most states that a search or a lookahead may keep.
    pub fn max_states(self, states: usize) -> Self {
        Self { max_states: Some(states), ..self }
    }

    /// The most memory that the process may hold, in bytes. On Linux it is half of what the system grants by default.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// The longest time that one call may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// A flag that stops the work soon after it is set.
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    /// How many threads a proof may use; one for each core by default.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Whether failed and stuck runs are among the traces.
    pub fn all_outcomes(self, all_outcomes: bool) -> Self {
        Self { all_outcomes, ..self }
    }

    /// Whether a run tells of every step, as an [`Event::Step`](crate::Event::Step).
    pub fn verbose(self, verbose: bool) -> Self {
        Self { verbose, ..self }
    }

    /// Whether a proof keeps to fair runs: those in which a desire or intention that could move at every step from some point on does move.
    pub fn fair(self, fair: bool) -> Self {
        Self { fair, ..self }
    }

    /// Whether a proof may merge silent steps and leave out interleavings that cannot matter; it may by default.
    pub fn reduce(self, reduce: bool) -> Self {
        Self { no_reduce: !reduce, ..self }
    }

    /// How a proof looks for a run; [`Search::Full`] by default.
    pub fn search(self, search: Search) -> Self {
        Self { search, ..self }
    }

    /// How many threads a proof may use.
    pub(crate) fn cores(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1)
    }

    /// The limits, with the clock started.
    pub(crate) fn budget(&self) -> Budget {
        let (max_states, max_memory, timeout) = (self.max_states, self.max_memory, self.timeout);
        let budget = Budget { max_states, max_memory, timeout, interrupt: self.interrupt.clone(), ..Budget::default() };
        budget.start();
        budget
    }
}
