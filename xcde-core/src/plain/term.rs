//! One word, pattern or phrase of a plain query.

use crate::text::pattern::Mode;

/// A word, a pattern or a phrase of a [`PlainQuery`](crate::PlainQuery).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlainTerm {
    text: String,
    mode: Mode,
    is_phrase: bool,
}

impl PlainTerm {
    pub(super) fn word(mode: Mode, text: impl Into<String>) -> Self {
        Self { text: text.into(), mode, is_phrase: false }
    }

    pub(super) fn phrase(text: impl Into<String>) -> Self {
        Self { text: text.into(), mode: Mode::Exact, is_phrase: true }
    }

    /// The text as its [`mode`](Self::mode) takes it: `lov*` gives `lov`, and `m*re` gives `m.*re`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How the text is compared with a word. A phrase is [`Mode::Exact`].
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// Whether it was in quotes.
    pub fn is_phrase(&self) -> bool {
        self.is_phrase
    }
}
