//! The limits on a document's markup. Those on expanding entities are in `entities`.

use super::fault::{Step, fault};

/// The longest tag, comment, processing instruction or document type declaration. Each must be in
/// memory whole, so without a limit one that is never closed would take in the rest of the file.
pub(crate) const MAX_MARKUP: usize = 128 << 20;

/// The deepest nesting of elements. The names of all the open ones are in memory.
pub(super) const MAX_DEPTH: usize = 1_000_000;

/// For markup that starts at `at` and passes [`MAX_MARKUP`].
pub(super) fn too_long<T>(at: usize) -> Step<T> {
    let mebibytes = MAX_MARKUP >> 20;
    fault(at, format!("this markup is never closed, or is longer than the limit of {mebibytes} MiB"))
}
