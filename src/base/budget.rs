//! The limits that cut work short.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// What cut a run or a search short.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The most actions in a run.
    #[error("the limit of {0} actions was reached")]
    Actions(usize),
    /// The most answers or traces to list.
    #[error("the limit of {0} answers was reached")]
    Answers(usize),
    /// The most states to keep.
    #[error("the limit of {0} states was reached")]
    States(usize),
    /// The most memory to use, in bytes.
    #[error("the memory limit of {} MiB was reached", .0 >> 20)]
    Memory(u64),
    /// The longest time to take.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// The caller asked to stop.
    #[error("the work was interrupted")]
    Interrupted,
    /// The run is in a loop that nothing can break.
    #[error("the run is in a loop that nothing can break")]
    Loop,
    /// A saved run has been replayed, and could go on.
    #[error("the saved run goes no further")]
    SavedRun,
    /// A saved run has been replayed as far as the end of its loop, which has this many actions.
    #[error("the saved run has been round its loop once (actions in the loop: {0})")]
    SavedLoop(usize),
    /// A watched run has broken the property of this name.
    #[error("the property `{0}` is broken")]
    Broken(Box<str>),
    /// One step took too much reasoning; the text says of what kind.
    #[error("{0}")]
    Step(Box<str>),
    /// The program may do something that the search cannot follow; the text says what.
    #[error("{0}")]
    Uncovered(Box<str>),
}

const GRACE: Duration = Duration::from_secs(2);

static EPOCH: LazyLock<Instant> = LazyLock::new(Instant::now);

/// The limits on the work in hand. Whatever may take long calls [`Budget::check`] now and then.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    pub max_states: Option<usize>,
    pub max_memory: Option<u64>,
    pub timeout: Option<Duration>,
    pub interrupt: Option<Arc<AtomicBool>>,
    pub started_ms: AtomicU64,
    pub memory_read_ms: AtomicU64,
    pub excused_until_ms: AtomicU64,
}

impl Budget {
    /// Starts the clock again.
    pub fn start(&self) {
        self.started_ms.store(EPOCH.elapsed().as_millis() as u64, Relaxed);
    }

    /// Lifts the limits for a little while, so that a search which they have stopped can tell what it has found.
    pub fn excuse(&self) {
        self.excused_until_ms.store((EPOCH.elapsed() + GRACE).as_millis() as u64, Relaxed);
    }

    /// Fails if time or memory is spent. It reads the clock, so hot loops call it once in a while.
    pub fn check(&self) -> Result<(), Limit> {
        let now = EPOCH.elapsed().as_millis() as u64;
        if now < self.excused_until_ms.load(Relaxed) {
            return Ok(());
        }
        if self.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Limit::Interrupted);
        }
        if let Some(timeout) = self.timeout
            && u128::from(now.saturating_sub(self.started_ms.load(Relaxed))) >= timeout.as_millis()
        {
            return Err(Limit::Time(timeout));
        }
        if now >= self.memory_read_ms.load(Relaxed) + 10 {
            self.memory_read_ms.store(now, Relaxed);
            if let Some(most) = self.max_memory.or(*DEFAULT_MEMORY)
                && resident_bytes() > most
            {
                return Err(Limit::Memory(most));
            }
        }
        Ok(())
    }

    /// Fails if `states` is more than may be kept.
    pub fn check_states(&self, states: usize) -> Result<(), Limit> {
        match self.max_states {
            Some(most) if states > most => Err(Limit::States(most)),
            _ => Ok(()),
        }
    }
}

/// Half of what the system grants, so that a search ends with a verdict and is not killed.
static DEFAULT_MEMORY: LazyLock<Option<u64>> = LazyLock::new(|| {
    let number_after = |file: &str, key: &str| -> Option<u64> {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(key)?.1.split_whitespace().next()?.parse().ok()
    };
    let grants = [
        number_after("/proc/meminfo", "MemTotal:").map(|kib| kib << 10),
        number_after("/sys/fs/cgroup/memory.max", ""),
        number_after("/proc/self/limits", "Max address space"),
    ];
    grants.into_iter().flatten().min().map(|bytes| bytes / 2)
});

fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}
