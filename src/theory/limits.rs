//! The limits of the work that a theory is being asked for.

use std::cell::RefCell;
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::error::Result;

thread_local! {
    static CURRENT: RefCell<Arc<Budget>> = RefCell::default();
}

/// Runs `work`, which asks a theory, under `budget`.
pub(crate) fn within<R>(budget: &Arc<Budget>, work: impl FnOnce() -> R) -> R {
    let outer = CURRENT.replace(budget.clone());
    let result = work();
    CURRENT.set(outer);
    result
}

/// Fails if the run or search that is asking this theory has spent its time or memory, or was interrupted.
///
/// A [`Theory`](super::Theory) whose answers may take long calls this now and then, and passes the error on.
pub fn check_limits() -> Result<()> {
    Ok(CURRENT.with_borrow(|budget| budget.check())?)
}
