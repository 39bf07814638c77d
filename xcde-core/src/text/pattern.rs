//! What a caller asks a token to look like.

use super::fold::Folding;

/// How a [`Pattern`]'s text is compared with a token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The token is the text.
    #[default]
    Exact,
    /// The token starts with the text.
    Prefix,
    /// The token ends with the text.
    Suffix,
    /// The token contains the text.
    Contained,
    /// The text is a regular expression, in the syntax of the `regex` crate, that matches the whole
    /// token.
    Regex,
    /// The token is at most this many inserted, deleted or replaced characters away from the text.
    /// Case is always ignored.
    Errors(u32),
}

/// A condition on a word, an element name, or an attribute's name or value.
///
/// ```
/// use xcde_core::{Mode, Pattern};
/// let tears = Pattern::new(Mode::Prefix, "lagrim").ignore_case(true);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub(crate) mode: Mode,
    pub(crate) text: String,
    pub(crate) folding: Folding,
}

impl Pattern {
    /// A text as the `ft:` functions match it.
    pub(crate) fn loose(text: impl Into<String>) -> Self {
        Self::exact(text).ignore_case(true).ignore_accents(true)
    }

    /// A pattern that heeds case and accents.
    pub fn new(mode: Mode, text: impl Into<String>) -> Self {
        Self { mode, text: text.into(), folding: Folding::default() }
    }

    /// Short for [`Pattern::new`] with [`Mode::Exact`].
    pub fn exact(text: impl Into<String>) -> Self {
        Self::new(Mode::Exact, text)
    }

    /// Compares after full Unicode case folding, so that `STRASSE` is `Straße`.
    #[must_use]
    pub fn ignore_case(mut self, yes: bool) -> Self {
        self.folding.case = yes;
        self
    }

    /// Compares after NFKD with marks removed, so that `Deſignée` is `Designee`.
    #[must_use]
    pub fn ignore_accents(mut self, yes: bool) -> Self {
        self.folding.accents = yes;
        self
    }
}

impl From<&str> for Pattern {
    fn from(text: &str) -> Self {
        Self::exact(text)
    }
}
