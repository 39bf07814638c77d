//! The keys by which dictionaries are sorted.

use super::fold;

/// The order of an index's dictionaries, which its format fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SortOrder {
    Format1,
    Format2,
}

impl SortOrder {
    pub(crate) fn key(self, text: &str) -> Vec<u8> {
        fold::sort_key(text)
    }
}
