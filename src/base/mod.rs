//! What every layer needs: source files, errors, limits, and values of erased type.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod error;
pub(crate) mod opaque;
pub(crate) mod source;

/// Runs `work` with room on the stack, for recursion whose depth the input decides.
#[inline]
pub(crate) fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 * 1024, 4 * 1024 * 1024, work)
}
