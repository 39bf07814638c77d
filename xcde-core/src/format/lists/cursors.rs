//! Cursors over one list, which skip to a block and decode it whole.
//!
//! Indexes into a decoded block are taken modulo its size, a power of two. That never changes one,
//! and spares the bounds check.

use std::ops::Range;

use super::blocks::{
    Block, Blocks, ELEMENT_COLUMNS, END, Element, KEY_COLUMNS, KEYS_PER_BLOCK, NUMBERS_PER_BLOCK, skip,
};
use crate::codec::cb;
use crate::error::Result;
use crate::format::header::Version;
use crate::units::Point;

/// An element is three numbers at most.
const ELEMENT_NUMBERS: usize = (NUMBERS_PER_BLOCK + 2).next_power_of_two();
/// A search inside a block narrows its range this many times in each round.
const FAN: usize = 8;

/// A cursor over increasing keys.
pub(crate) struct Keys<'a> {
    blocks: Blocks<'a, KEY_COLUMNS>,
    /// The key under the cursor, or [`END`].
    pub current: u64,
    /// The key before it, once the cursor has moved.
    pub previous: u64,
    /// The block at hand, its length, and the cursor's place in it.
    keys: [u64; KEYS_PER_BLOCK],
    len: usize,
    at: usize,
}

impl<'a> Keys<'a> {
    pub(super) fn new(blocks: Blocks<'a, KEY_COLUMNS>) -> Result<Self> {
        let mut cursor = Self { blocks, current: 0, previous: 0, keys: [0; KEYS_PER_BLOCK], len: 0, at: 0 };
        cursor.load(0)?;
        Ok(cursor)
    }

    fn load(&mut self, block: u64) -> Result<()> {
        self.len = 0;
        self.at = 0;
        if let Some(Block { row, bytes }) = self.blocks.enter(block)? {
            self.len = cb::sums(bytes, row[skip::BASE], &mut self.keys);
            self.previous = row[skip::BASE];
        }
        self.current = if self.len > 0 { self.keys[0] } else { END };
        Ok(())
    }

    /// Goes back to the first key.
    pub(crate) fn rewind(&mut self) -> Result<()> {
        self.load(0)
    }

    /// The keys from the cursor to the end of its block. In a list without skips, that is all.
    pub(crate) fn rest_of_block(&self) -> &[u64] {
        &self.keys[self.at..self.len]
    }

    /// The number of its keys in some ranges, which are in order and apart.
    pub(crate) fn count_in(mut self, mut ranges: &[Range<u64>]) -> Result<u64> {
        let mut count = 0;
        while let Some(range) = ranges.first().filter(|_| self.current != END) {
            self.seek(range.start)?;
            while self.current < range.end {
                let inside = self.rest_of_block().partition_point(|&key| key < range.end).max(1);
                count += inside as u64;
                self.at += inside - 1;
                self.advance()?;
            }
            ranges = &ranges[1..];
            ranges = &ranges[ranges.partition_point(|range| range.end <= self.current)..];
        }
        Ok(count)
    }

    /// Moves to the next key.
    #[inline]
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.previous = self.current;
        if self.at + 1 >= self.len {
            return self.load(self.blocks.next);
        }
        self.at += 1;
        self.current = self.keys[self.at];
        Ok(())
    }

    /// Moves to the first key that is at least `key`. It never moves back.
    #[inline]
    pub(crate) fn seek(&mut self, key: u64) -> Result<()> {
        while self.current < key {
            let last = self.key_at(self.len - 1);
            if last < key {
                self.previous = last;
                self.load(self.blocks.first_reaching(key)?)?;
            } else {
                self.approach(key);
            }
        }
        Ok(())
    }

    /// Moves towards a key that this block reaches, by up to `FAN * FAN` places. Counting the smaller
    /// keys, first in long strides and then in short, takes no branch that could be mispredicted.
    #[inline(always)]
    fn approach(&mut self, key: u64) {
        let last = self.len - 1;
        let is_below = |at: usize| usize::from(self.key_at(at.min(last)) < key);
        let strides: usize = (1..FAN).map(|stride| is_below(self.at + FAN * stride)).sum();
        let near = self.at + FAN * strides;
        let steps: usize = (1..FAN).map(|step| is_below(near + step)).sum();
        self.at = (near + steps + 1).min(last);
        self.previous = self.key_at(self.at - 1);
        self.current = self.key_at(self.at);
    }

    #[inline(always)]
    fn key_at(&self, at: usize) -> u64 {
        self.keys[at % KEYS_PER_BLOCK]
    }
}

/// A cursor over the elements of one name, in the order of their starts.
pub(crate) struct Elements<'a> {
    blocks: Blocks<'a, ELEMENT_COLUMNS>,
    version: Version,
    /// The last one given, from which the next is a gap.
    previous: Element,
    /// The greatest end in the block at hand.
    reach: Point,
    /// The running sums of the block's numbers, and how many there are.
    sums: [u64; ELEMENT_NUMBERS],
    len: usize,
    read: Progress,
}

/// How many of a block's numbers have been read, and their sum.
#[derive(Clone, Copy, Default)]
struct Progress {
    count: usize,
    sum: u64,
}

impl Progress {
    /// The next number, which is the difference between two running sums.
    #[inline(always)]
    fn next(&mut self, sums: &[u64; ELEMENT_NUMBERS]) -> u64 {
        let sum = sums[self.count % ELEMENT_NUMBERS];
        let number = sum.wrapping_sub(self.sum);
        self.count += 1;
        self.sum = sum;
        number
    }

    #[inline(always)]
    fn element(&mut self, sums: &[u64; ELEMENT_NUMBERS], previous: Element) -> Element {
        let gap_and_flag = self.next(sums);
        // Elements of one depth do not nest, so the gap counts from the previous one's end.
        let mut base = previous.end;
        let mut length = previous.end.wrapping_sub(previous.start);
        let mut depth = previous.depth;
        if gap_and_flag & 1 == 1 {
            let length_and_flag = self.next(sums);
            length = length_and_flag >> 1;
            if length_and_flag & 1 == 1 {
                depth = self.next(sums);
                base = previous.start;
            }
        }
        let start = base.saturating_add(gap_and_flag >> 1);
        Element { start, end: start.saturating_add(length).min(END - 1), depth }
    }

    #[inline(always)]
    fn element_of_format_1(&mut self, sums: &[u64; ELEMENT_NUMBERS], previous: Element) -> Element {
        let start = previous.start.saturating_add(self.next(sums));
        let length_and_flag = self.next(sums);
        let depth = if length_and_flag & 1 == 1 { self.next(sums) } else { previous.depth };
        Element { start, end: start.saturating_add(length_and_flag >> 1).min(END - 1), depth }
    }
}

impl<'a> Elements<'a> {
    pub(super) fn new(blocks: Blocks<'a, ELEMENT_COLUMNS>, version: Version) -> Self {
        Self {
            blocks,
            version,
            previous: Element::default(),
            reach: 0,
            sums: [0; ELEMENT_NUMBERS],
            len: 0,
            read: Progress::default(),
        }
    }

    /// The next element that starts at `min_start` or later and ends at `min_end` or later.
    /// Those passed over are gone for good.
    #[inline]
    pub(crate) fn next(&mut self, min_start: Point, min_end: Point) -> Result<Option<Element>> {
        // An element ends after it starts, so one bound rules blocks out for both.
        let min_end = min_end.max(min_start);
        loop {
            // Copies stay in registers, and are stored only with an answer.
            let mut element = self.previous;
            let mut read = self.read;
            while read.count < self.len && self.reach >= min_end {
                element = match self.version {
                    Version::One => read.element_of_format_1(&self.sums, element),
                    Version::Two => read.element(&self.sums, element),
                };
                if element.start >= min_start && element.end >= min_end {
                    self.previous = element;
                    self.read = read;
                    return Ok(Some(element));
                }
            }
            if !self.jump(min_start, min_end)? {
                return Ok(None);
            }
        }
    }

    /// The last element that starts at a point or before it, and the next. The cursor must be new.
    pub(crate) fn around(mut self, point: Point) -> Result<[Option<Element>; 2]> {
        // A block's base is the last start in the block before it.
        let block = self.blocks.first_reaching(point.saturating_add(1))?;
        let Blocks { part, skips, .. } = &self.blocks;
        let base = if block > 0 { skips.get(part, block)?[skip::BASE] } else { 0 };
        let mut last = None;
        loop {
            match self.next(base, 0)? {
                Some(element) if element.start <= point => last = Some(element),
                next => return Ok([last, next]),
            }
        }
    }

    /// Enters the next block that can hold such an element, if there is one.
    fn jump(&mut self, min_start: Point, min_end: Point) -> Result<bool> {
        let first = self.blocks.first_reaching(min_start)?;
        let Blocks { part, skips, .. } = &self.blocks;
        let mut block = skips.gallop(part, first, |row| row[skip::REACH_SO_FAR] < min_end)?;
        // Inside an element of this same name, the running maximum says nothing.
        while block < skips.rows && skips.get(part, block)?[skip::REACH] < min_end {
            block += 1;
        }
        self.len = 0;
        self.read = Progress::default();
        let Some(Block { row, bytes }) = self.blocks.enter(block)? else { return Ok(false) };
        self.len = cb::sums(bytes, 0, &mut self.sums);
        self.previous = Element { start: row[skip::BASE], ..Element::default() };
        self.reach = if self.blocks.skips.rows > 0 { row[skip::REACH] } else { END };
        Ok(true)
    }
}
