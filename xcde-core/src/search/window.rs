//! A hit among the words, before it has points.

use crate::units::WordKey;

#[derive(Clone)]
pub(super) struct WordWindow {
    pub first: WordKey,
    pub last: WordKey,
    /// The keys of the words that matched, if the window touches a knot. Otherwise it is empty.
    pub words: Vec<u64>,
}

impl WordWindow {
    #[inline]
    pub(super) fn plain(first: u64, last: u64) -> Self {
        Self { first: WordKey(first), last: WordKey(last), words: Vec::new() }
    }
}
