//! Recursion that the input cannot overflow.

/// Runs `f`, on a new stack segment if little of this one is left. Every recursion over a tree
/// that the user controls goes through here.
#[inline]
pub(crate) fn deeper<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, f)
}
