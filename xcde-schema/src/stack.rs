//! Recursion whose depth the input decides.

/// The stack that must be left for the work between two calls of [`deep`].
const RED_ZONE: usize = 512 << 10;
/// The stack that is added when less is left. It is several red zones, so that growing is rare.
const GROWTH: usize = 4 << 20;

/// Recurses on more stack if need be, so that no schema can overflow it.
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, GROWTH, work)
}
