//! How far context goes without a word.
//!
//! Context is so many words, but thousands of empty elements can stand between two. It ends before such a stretch, so
//! that the cost and the size of a hit do not depend on the document.

use super::stretch::View;
use crate::console::{Item, Walker};
use crate::error::Result;

/// The most bytes between two words of context. No token counts for less than the next, so it is 1,024 tokens at most.
const MAX_GAP: usize = 16 << 10;
const LEAST_BYTES: usize = 16;

/// What has been passed since the last letters.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    view: View,
    bytes: usize,
}

impl Reach {
    pub(super) fn new(view: View) -> Self {
        Self { view, bytes: 0 }
    }

    /// Takes a token, and tells whether the context still reaches beyond it. A line of text shows no markup, so
    /// there the size of that does not count.
    #[inline(always)]
    pub(super) fn goes_past(&mut self, item: Item, walker: &mut Walker) -> Result<bool> {
        if item.kind.is_piece() {
            self.bytes = 0;
            return Ok(true);
        }
        let is_shown = item.kind.is_read() || self.view == View::Xml;
        let len = if is_shown { walker.reader.found(item.rank)?.len() } else { 0 };
        self.bytes += len.max(LEAST_BYTES);
        Ok(self.bytes <= MAX_GAP)
    }

    /// Whether so little has been passed that a look ahead would not pay.
    #[inline]
    pub(super) fn is_short(&self) -> bool {
        self.bytes < MAX_GAP / 16
    }

    /// Steps to the next letters, or else to the end of the document. If it reaches neither, the walker stays.
    #[inline(always)]
    pub(super) fn step_to_piece(
        mut self,
        walker: &mut Walker,
        step: impl Fn(&mut Walker) -> Result<Option<Item>>,
    ) -> Result<Reached> {
        let here = walker.cursor.clone();
        while let Some(item) = step(walker)? {
            if item.kind.is_piece() {
                return Ok(Reached::Piece(item));
            }
            if !self.goes_past(item, walker)? {
                walker.cursor = here;
                return Ok(Reached::Nothing);
            }
        }
        Ok(Reached::End)
    }
}

pub(super) enum Reached {
    Piece(Item),
    End,
    Nothing,
}
