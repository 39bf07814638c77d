//! A hit with what its span cannot tell.

use crate::units::{Location, Span};

/// A hit that knows which reading matched, where the text has several.
///
/// [`Hits::detailed`](crate::Hits::detailed) gives these, and any [`Span`] converts to one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    /// Its first and last word, or its element.
    pub span: Span,
    /// Of the words that matched. It is empty if the text there has only one reading.
    pub(super) words: Vec<Location>,
    /// It holds no other words than those.
    pub(super) is_exact: bool,
}

impl Hit {
    pub(crate) fn new(span: Span, words: Vec<Location>, is_lone: bool) -> Self {
        Self { span, is_exact: is_lone && !words.is_empty(), words }
    }
}

impl From<Span> for Hit {
    fn from(span: Span) -> Self {
        Self::new(span, Vec::new(), false)
    }
}
