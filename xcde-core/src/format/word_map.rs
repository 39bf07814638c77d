//! The map between word numbers and points, at the start of the `.il` file.
//!
//! Word lists hold word numbers alone, since each determines its point. The points are kept here
//! once, in Elias-Fano blocks.

use super::part::{Part, PartWriter};
use super::spool::Workspace;
use super::table::{self, Table, TableWriter};
use crate::codec::elias_fano;
use crate::error::Result;
use crate::units::Point;

/// Finding a word scans its block's high bits, and each block costs a row of the directory.
const WORDS_PER_BLOCK: u64 = 256;

pub(crate) struct WordMapWriter {
    /// Of the block being filled.
    points: Vec<Point>,
    encoded: Vec<u8>,
    /// Each block's first point and offset; the last row only ends the last block.
    directory: TableWriter<2>,
}

impl WordMapWriter {
    pub(crate) fn new(workspace: &Workspace) -> Self {
        Self { points: Vec::new(), encoded: Vec::new(), directory: TableWriter::new(workspace) }
    }

    #[inline]
    pub(crate) fn push(&mut self, point: Point, lists: &mut PartWriter) -> Result<()> {
        self.points.push(point);
        if self.points.len() as u64 == WORDS_PER_BLOCK {
            self.flush(lists)?;
        }
        Ok(())
    }

    fn flush(&mut self, lists: &mut PartWriter) -> Result<()> {
        let Some(&first) = self.points.first() else { return Ok(()) };
        self.encoded.clear();
        elias_fano::encode(&self.points, &mut self.encoded);
        self.points.clear();
        let stored = lists.put(&self.encoded)?;
        self.directory.push([first, stored.offset])
    }

    pub(crate) fn finish(mut self, lists: &mut PartWriter, head: &mut PartWriter) -> Result<Table<2>> {
        self.flush(lists)?;
        self.directory.push([0, lists.len()])?;
        self.directory.finish(head)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct WordMap<'a> {
    pub head: &'a Part,
    pub lists: &'a Part,
    pub directory: &'a Table<2>,
    pub words: u64,
}

impl WordMap<'_> {
    /// Where the word of a number is. Numbers count through the whole index.
    #[inline]
    pub(crate) fn point(&self, word: u64) -> Result<Point> {
        let block = word / WORDS_PER_BLOCK;
        let index = word % WORDS_PER_BLOCK;
        if word >= self.words {
            return Err(self.lists.malformed("word number"));
        }
        let ([first, start], [_, end]) = self.directory.pair(self.head, block)?;
        let count = (self.words - block * WORDS_PER_BLOCK).min(WORDS_PER_BLOCK);
        let offset = elias_fano::offset(self.lists.get(start..end)?, count as usize, index as usize);
        offset.and_then(|offset| first.checked_add(offset)).ok_or_else(|| self.lists.malformed("word map"))
    }

    /// The number of words before a point, which is the number of the first word at or after it.
    pub(crate) fn words_before(&self, point: Point) -> Result<u64> {
        let blocks = self.directory.rows.saturating_sub(1);
        let begun = self.directory.partition(self.head, 0..blocks, |[first, _]| first < point)?;
        // The answer is in the last block that begins before the point, or just after it.
        let first_word = begun.saturating_sub(1) * WORDS_PER_BLOCK;
        let end_word = self.words.min(begun * WORDS_PER_BLOCK);
        table::partition(first_word..end_word, |word| Ok(self.point(word)? < point))
    }
}
