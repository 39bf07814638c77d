//! What the writer and the readers of a list agree on: its entries, its blocks and their skip rows.

use std::ops::Range;

use crate::budget;
use crate::error::Result;
use crate::format::part::Part;
use crate::format::table::Table;
use crate::units::{Point, PointSpan};

/// The directory has the offset of every tenth list. The others are found by their lengths.
pub(super) const LISTS_PER_ROW: u32 = 10;
/// Entries in a block: a seek decodes a whole one, and each costs a skip row.
pub(super) const KEYS_PER_BLOCK: usize = 128;
/// A block of elements ends once it has this many numbers. In format 1 it has 32 elements, so no more than this.
pub(super) const NUMBERS_PER_BLOCK: usize = 96;

/// The low bits of a list's first number.
pub(super) mod form {
    /// The rest is a length, and the entries follow.
    pub(in crate::format::lists) const PLAIN: u64 = 0;
    /// The same, with a skip table before them.
    pub(in crate::format::lists) const SKIPPING: u64 = 1;
    /// The rest is how far the list's only key is above or below the last such key. Not in format 1.
    pub(in crate::format::lists) const ABOVE: u64 = 2;
    pub(in crate::format::lists) const BELOW: u64 = 3;
    pub(in crate::format::lists) const BITS: u32 = 2;
}
/// What a cursor gives once it is exhausted.
pub(crate) const END: u64 = u64::MAX;

/// The columns of a skip row. Keys have the first two, and elements all four.
pub(super) mod skip {
    /// The key or start before the block, from which its first gap counts.
    pub(in crate::format::lists) const BASE: usize = 0;
    /// Of the block, from the first entry.
    pub(in crate::format::lists) const OFFSET: usize = 1;
    /// The greatest end in the block.
    pub(in crate::format::lists) const REACH: usize = 2;
    /// The greatest end in the block and all before it.
    pub(in crate::format::lists) const REACH_SO_FAR: usize = 3;
}
pub(super) const KEY_COLUMNS: usize = 2;
pub(super) const ELEMENT_COLUMNS: usize = 4;

/// What entering a block counts for in a query's budget.
const BLOCK_WORK: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Element {
    pub start: Point,
    pub end: Point,
    /// 1 for the root.
    pub depth: u64,
}

impl Element {
    #[inline]
    pub(crate) fn span(self) -> PointSpan {
        PointSpan { start: self.start, end: self.end }
    }
}

/// The blocks of a list. A short list is one block with no skip row.
pub(super) struct Blocks<'a, const N: usize> {
    pub part: &'a Part,
    pub skips: Table<N>,
    /// The bytes of all the blocks.
    pub entries: Range<u64>,
    /// For a list that is only this key, and has no bytes.
    pub only_key: Option<u64>,
    /// The first block not yet entered.
    pub next: u64,
}

pub(super) struct Block<'a, const N: usize> {
    /// Zeros in a list that has no skips.
    pub row: [u64; N],
    pub bytes: &'a [u8],
}

impl<'a, const N: usize> Blocks<'a, N> {
    /// `None` past the last block.
    #[inline]
    pub(super) fn enter(&mut self, block: u64) -> Result<Option<Block<'a, N>>> {
        budget::spend(BLOCK_WORK)?;
        self.next = block + 1;
        if block >= self.skips.rows.max(1) {
            return Ok(None);
        }
        if let Some(key) = self.only_key {
            let mut row = [0; N];
            row[skip::BASE] = key;
            return Ok(Some(Block { row, bytes: &[0] }));
        }
        let row = if self.skips.rows > 0 { self.skips.get(self.part, block)? } else { [0; N] };
        let start = self.entries.start.saturating_add(row[skip::OFFSET]);
        let end = if self.next < self.skips.rows {
            let next_row = self.skips.get(self.part, self.next)?;
            self.entries.start.saturating_add(next_row[skip::OFFSET])
        } else {
            self.entries.end
        };
        Ok(Some(Block { row, bytes: self.part.get(start..end)? }))
    }

    /// Of the blocks not yet entered, the first that can hold a key or a start of `least` or more.
    #[inline]
    pub(super) fn first_reaching(&self, least: u64) -> Result<u64> {
        // A block's base is the last entry of the block before it.
        let after = self.skips.gallop(self.part, self.next + 1, |row| row[skip::BASE] < least)?;
        Ok(after - 1)
    }
}
