//! Reading the lists of `lists`: cursors that skip to a block and decode it whole.

use std::ops::Range;

use super::lists::{ELEMENTS_PER_BLOCK, END, Element, KEYS_PER_BLOCK};
use super::part::Part;
use super::table::Table;
use crate::codec::cb;
use crate::error::Result;
use crate::units::Point;

const KEYS: usize = KEYS_PER_BLOCK as usize;
/// An element is three numbers at most.
const ELEMENT_NUMBERS: usize = (3 * ELEMENTS_PER_BLOCK as usize).next_power_of_two();

/// The blocks of a list. A short list is one block with no skip row.
pub(super) struct Blocks<'a, const N: usize> {
    pub part: &'a Part,
    pub skips: Table<N>,
    pub entries: Range<u64>,
    /// The first block not yet entered.
    pub next: u64,
}

impl<'a, const N: usize> Blocks<'a, N> {
    /// A block's skip row and bytes, or `None` past the last.
    #[inline]
    fn enter(&mut self, block: u64) -> Result<Option<([u64; N], &'a [u8])>> {
        crate::budget::spend(32)?;
        let Range { start, mut end } = self.entries;
        self.next = block + 1;
        if block >= self.skips.rows.max(1) {
            return Ok(None);
        }
        let row = if self.skips.rows > 0 { self.skips.get(self.part, block)? } else { [0; N] };
        if self.next < self.skips.rows {
            end = start.saturating_add(self.skips.get(self.part, self.next)?[1]);
        }
        Ok(Some((row, self.part.get(start.saturating_add(row[1])..end)?)))
    }
}

/// A cursor over increasing keys.
pub(crate) struct Keys<'a> {
    blocks: Blocks<'a, 2>,
    /// The key under the cursor, or [`END`].
    pub current: u64,
    /// The key before it, once the cursor has moved.
    pub previous: u64,
    /// The block at hand, its length, and the cursor's place in it.
    keys: [u64; KEYS],
    len: usize,
    at: usize,
}

impl<'a> Keys<'a> {
    pub(super) fn new(blocks: Blocks<'a, 2>) -> Result<Self> {
        let mut cursor = Self { blocks, current: 0, previous: 0, keys: [0; KEYS], len: 0, at: 0 };
        cursor.load(0).map(|()| cursor)
    }

    fn load(&mut self, block: u64) -> Result<()> {
        (self.len, self.at) = (0, 0);
        if let Some(([base, _], bytes)) = self.blocks.enter(block)? {
            self.len = cb::sums(bytes, base, &mut self.keys);
            self.previous = base;
        }
        self.current = if self.len > 0 { self.keys[0] } else { END };
        Ok(())
    }

    /// The keys from the cursor to the end of its block. In a list without skips, that is all.
    pub(crate) fn rest_of_block(&self) -> &[u64] {
        &self.keys[self.at..self.len]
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
            let last = self.keys[(self.len - 1) % KEYS];
            if last < key {
                self.previous = last;
                let Blocks { part, skips, next, .. } = &self.blocks;
                self.load(skips.gallop(part, next + 1, |[base, _]| base < key)? - 1)?;
                continue;
            }
            // Two rounds of eight comparisons with no branch cover all but the longest steps.
            let is_below = |at: usize| usize::from(self.keys[at.min(self.len - 1) % KEYS] < key);
            let far = self.at + 8 * (1..8).map(|i| is_below(self.at + 8 * i)).sum::<usize>();
            self.at = (far + 1 + (1..8).map(|i| is_below(far + i)).sum::<usize>()).min(self.len - 1);
            (self.previous, self.current) = (self.keys[(self.at - 1) % KEYS], self.keys[self.at % KEYS]);
        }
        Ok(())
    }
}

/// A cursor over the elements of one name, in the order of their starts.
pub(crate) struct Elements<'a> {
    blocks: Blocks<'a, 4>,
    previous: Element,
    /// The greatest end in the block at hand.
    reach: Point,
    /// The running sums of its numbers, how many there are, how many were used, and their sum.
    sums: [u64; ELEMENT_NUMBERS],
    len: usize,
    at: usize,
    used: u64,
}

impl<'a> Elements<'a> {
    pub(super) fn new(blocks: Blocks<'a, 4>) -> Self {
        Self {
            blocks,
            previous: Element::default(),
            reach: 0,
            sums: [0; ELEMENT_NUMBERS],
            len: 0,
            at: 0,
            used: 0,
        }
    }

    /// The next element that starts at `min_start` or later and ends at `min_end` or later.
    /// Those passed over are gone for good.
    #[inline]
    pub(crate) fn next(&mut self, min_start: Point, min_end: Point) -> Result<Option<Element>> {
        // An element ends after it starts, so one bound rules blocks out for both.
        let min_end = min_end.max(min_start);
        loop {
            let mut element = self.previous;
            let mut at = self.at;
            let mut used = self.used;
            while at < self.len && self.reach >= min_end {
                let mut number = || {
                    at += 1;
                    let sum = self.sums[(at - 1) % ELEMENT_NUMBERS];
                    sum.wrapping_sub(std::mem::replace(&mut used, sum))
                };
                let start = element.start.saturating_add(number());
                let length = number();
                let depth = if length & 1 == 1 { number() } else { element.depth };
                element = Element { start, end: start.saturating_add(length >> 1).min(END - 1), depth };
                if start >= min_start && element.end >= min_end {
                    (self.previous, self.at, self.used) = (element, at, used);
                    return Ok(Some(element));
                }
            }
            if !self.jump(min_start, min_end)? {
                return Ok(None);
            }
        }
    }

    /// Enters the next block that can hold such an element.
    fn jump(&mut self, min_start: Point, min_end: Point) -> Result<bool> {
        let Blocks { part, skips, next, .. } = &self.blocks;
        let first = skips.gallop(part, next + 1, |[base, ..]| base < min_start)? - 1;
        let mut block = skips.gallop(part, first, |[.., reach_so_far]| reach_so_far < min_end)?;
        // Inside an element of this same name, the running maximum says nothing.
        while block < skips.rows && skips.get(part, block)?[2] < min_end {
            block += 1;
        }
        (self.len, self.at, self.used) = (0, 0, 0);
        let Some(([base, _, reach, _], bytes)) = self.blocks.enter(block)? else { return Ok(false) };
        self.len = cb::sums(bytes, 0, &mut self.sums);
        self.previous = Element { start: base, ..Element::default() };
        self.reach = if self.blocks.skips.rows > 0 { reach } else { END };
        Ok(true)
    }
}
