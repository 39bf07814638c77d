//! Recursion over an expression, which may be deeper than the thread's stack.

/// With less stack than this left, more is allocated. It must cover all the frames between two calls of
/// [`deep`].
const RED_ZONE: usize = 128 << 10;

/// The size of each further piece of stack: many red zones, so that a deep expression needs few pieces.
const SEGMENT: usize = 2 << 20;

/// Recurses on more stack if need be, so that no expression can overflow it.
#[inline]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}
