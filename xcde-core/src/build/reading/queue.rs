//! The tokens that are held back, with the signs and groups among them.

use std::ops::Range;

use crate::build::stream::{Entry, Origin};
use crate::format::layout::Kind;
use crate::text::gap::Sign;
use crate::text::words::Run;

/// A stretch of the text that is not simply read through.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    Aside,
    /// It holds readings, and asides between them. Any other text in it is not read.
    Place {
        /// A reading without letters does not count.
        needs_letters: bool,
    },
    Reading(Standing),
}

/// Whose reading it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Standing {
    pub is_edited: bool,
    pub is_source: bool,
}

/// A run of letters, whose kind of token is not known yet.
#[derive(Clone)]
pub(super) struct Letters {
    /// In [`Queue::text`].
    pub text: Range<usize>,
    pub origin: Origin,
    pub run: Run,
    /// It is the text of an attribute, and so is silent.
    pub is_attribute: bool,
}

#[derive(Clone)]
pub(super) enum Held {
    Token(Entry),
    Letters(Letters),
    /// The physical token that stands for all since the last one. Its text is in [`Queue::text`].
    Reference(Kind, Range<usize>),
    Sign(Sign),
    Open(Group, Origin),
    Close(Origin),
    /// Where a group was opened that turned out to be none.
    Nothing,
}

#[derive(Default)]
pub(super) struct Queue {
    pub items: Vec<Held>,
    pub text: String,
}

impl Queue {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Keeps a text, and tells where.
    #[inline]
    pub(super) fn keep(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.text.clear();
    }
}
