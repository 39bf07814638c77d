//! The inverted lists of the `.il` file.
//!
//! A list holds increasing keys (for a word or an attribute), elements (for a tag), or the ranks of
//! an expansion. A long list is cut into blocks behind a skip table, and [`Keys`] and [`Elements`]
//! read only the blocks they are sent to.

use std::ops::Range;

use super::part::{Part, PartWriter};
use super::spool::{Scratch, Spool};
use super::table::{Table, TableWriter};
use crate::codec::cb;
use crate::error::Result;
use crate::units::Point;

/// The directory has the offset of every tenth list.
const LISTS_PER_ROW: u32 = 10;
/// Entries in a block: a seek decodes half as many on average, and each block costs a skip row.
const KEYS_PER_BLOCK: u64 = 128;
const ELEMENTS_PER_BLOCK: u64 = 32;
/// What a cursor gives once it is exhausted.
pub(crate) const END: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Element {
    pub start: Point,
    pub end: Point,
    /// 1 for the root.
    pub depth: u64,
}

pub(crate) struct ListsWriter {
    pub part: PartWriter,
    pub directory: TableWriter<1>,
    lists: u32,
    entries: Spool,
    count: u64,
    previous: Element,
    /// Each block's base (the key before it) and offset.
    key_skips: TableWriter<2>,
    /// The same, then the greatest end in the block, and up to and including it.
    element_skips: TableWriter<4>,
    element_block: [u64; 4],
    prelude: Vec<u8>,
}

impl ListsWriter {
    pub(crate) fn new(part: PartWriter, scratch: &Scratch) -> Self {
        Self {
            part,
            directory: TableWriter::new(scratch),
            lists: 0,
            entries: Spool::new(scratch),
            count: 0,
            previous: Element::default(),
            key_skips: TableWriter::new(scratch),
            element_skips: TableWriter::new(scratch),
            element_block: [0; 4],
            prelude: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push_key(&mut self, key: u64) -> Result<()> {
        if self.count > 0 && self.count.is_multiple_of(KEYS_PER_BLOCK) {
            if self.count == KEYS_PER_BLOCK {
                self.key_skips.push([0, 0])?;
            }
            self.key_skips.push([self.previous.start, self.entries.len()])?;
            self.entries.settle()?;
        }
        cb::put(&mut self.entries.tail, key - self.previous.start);
        self.previous.start = key;
        self.count += 1;
        Ok(())
    }

    #[inline]
    pub(crate) fn push_element(&mut self, element: Element) -> Result<()> {
        if self.count > 0 && self.count.is_multiple_of(ELEMENTS_PER_BLOCK) {
            self.element_skips.push(self.element_block)?;
            self.element_block = [self.previous.start, self.entries.len(), 0, self.element_block[3]];
            self.previous.depth = 0;
            self.entries.settle()?;
        }
        let new_depth = element.depth != self.previous.depth;
        cb::put(&mut self.entries.tail, element.start - self.previous.start);
        cb::put(&mut self.entries.tail, (element.end - element.start) << 1 | u64::from(new_depth));
        if new_depth {
            cb::put(&mut self.entries.tail, element.depth);
        }
        self.element_block[2..].iter_mut().for_each(|reach| *reach = element.end.max(*reach));
        self.previous = element;
        self.count += 1;
        Ok(())
    }

    pub(crate) fn push_rank(&mut self, rank: u32) -> Result<()> {
        cb::put(&mut self.entries.tail, rank.into());
        self.entries.settle()
    }

    /// Writes out what was pushed since the last list.
    pub(crate) fn end_list(&mut self) -> Result<()> {
        if self.lists.is_multiple_of(LISTS_PER_ROW) {
            self.directory.push([self.part.len()])?;
        }
        self.prelude.clear();
        let Self { part, prelude, entries, count, .. } = self;
        if self.element_skips.rows() > 0 {
            self.element_skips.push(self.element_block)?;
            write_skips(part, &mut self.element_skips, *count, entries.len())?;
        } else if self.key_skips.rows() > 0 {
            write_skips(part, &mut self.key_skips, *count, entries.len())?;
        } else {
            cb::put(prelude, entries.len() << 1);
            part.write(prelude)?;
        }
        entries.drain(1, |bytes| part.write(bytes))?;
        (self.lists, self.count, self.previous, self.element_block) =
            (self.lists + 1, 0, Element::default(), [0; 4]);
        Ok(())
    }
}

fn write_skips<const N: usize>(
    part: &mut PartWriter,
    skips: &mut TableWriter<N>,
    count: u64,
    entries_len: u64,
) -> Result<()> {
    let (mut length, mut prelude, table) = (Vec::new(), Vec::new(), skips.shape(0));
    cb::put(&mut prelude, count);
    table.put_shape(&mut prelude);
    cb::put(&mut length, (prelude.len() as u64 + table.byte_len() + entries_len) << 1 | 1);
    part.write(&[length, prelude].concat())?;
    skips.finish(part).map(drop)
}

/// One list, located and not yet read.
#[derive(Clone)]
pub(crate) struct List<'a> {
    part: &'a Part,
    bytes: Range<u64>,
    pub has_skips: bool,
}

impl<'a> List<'a> {
    pub(crate) fn find(head: &Part, directory: &Table<1>, part: &'a Part, number: u32) -> Result<Self> {
        let [offset] = directory.get(head, u64::from(number / LISTS_PER_ROW))?;
        (0..number % LISTS_PER_ROW)
            .try_fold(Self::at(part, offset)?, |list, _| Self::at(part, list.bytes.end))
    }

    fn at(part: &'a Part, offset: u64) -> Result<Self> {
        let bytes = part.get(offset..part.len().min(offset.saturating_add(cb::MAX_LEN as u64)))?;
        let mut reader = cb::Reader(bytes);
        let length = reader.u64().ok_or_else(|| part.malformed("list"))?;
        let start = offset + (bytes.len() - reader.0.len()) as u64;
        Ok(Self { part, bytes: start..start + (length >> 1), has_skips: length & 1 == 1 })
    }

    /// The number of entries if it is stored, the skip table, and the entries.
    fn open<const N: usize>(&self) -> Result<(Option<u64>, Blocks<'a, N>)> {
        let Range { mut start, end } = self.bytes;
        let (mut count, mut skips) = (None, Table::default());
        if self.has_skips {
            let bytes = self.part.get(start..end.min(start + (2 * cb::MAX_LEN + N) as u64))?;
            let mut reader = cb::Reader(bytes);
            count = reader.u64();
            skips = Table::read_shape(&mut reader).ok_or_else(|| self.part.malformed("skip table"))?;
            skips.offset = start + (bytes.len() - reader.0.len()) as u64;
            start = skips.offset + skips.byte_len();
        }
        Ok((count, Blocks { part: self.part, skips, entries: start..end, next: 0, reader: cb::Reader(&[]) }))
    }

    pub(crate) fn keys(&self) -> Result<Keys<'a>> {
        let mut keys = Keys { blocks: self.open()?.1, current: 0, previous: None };
        keys.step().map(|()| keys)
    }

    pub(crate) fn elements(&self) -> Result<Elements<'a>> {
        Ok(Elements { blocks: self.open()?.1, previous: Element::default(), block_reach: 0 })
    }

    pub(crate) fn key_count(&self) -> Result<u64> {
        match self.open::<2>()?.0 {
            Some(count) => Ok(count),
            None => Ok(self.part.get(self.bytes.clone())?.iter().filter(|&&byte| byte < 0x80).count() as u64),
        }
    }

    pub(crate) fn element_count(&self) -> Result<u64> {
        if let Some(count) = self.open::<4>()?.0 {
            return Ok(count);
        }
        let (mut elements, mut count) = (self.elements()?, 0);
        while elements.next(0, 0)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub(crate) fn ranks(&self) -> Result<Vec<u32>> {
        let (mut reader, mut ranks) = (cb::Reader(self.part.get(self.bytes.clone())?), Vec::new());
        while !reader.is_empty() {
            ranks.push(reader.int().ok_or_else(|| self.part.malformed("expansion"))?);
        }
        Ok(ranks)
    }
}

/// The blocks of a list. A short list is one block with no skip row.
struct Blocks<'a, const N: usize> {
    part: &'a Part,
    skips: Table<N>,
    entries: Range<u64>,
    /// The first block not yet entered.
    next: u64,
    reader: cb::Reader<'a>,
}

impl<const N: usize> Blocks<'_, N> {
    /// Goes to the start of a block and gives its skip row, or `None` past the last.
    fn enter(&mut self, block: u64) -> Result<Option<[u64; N]>> {
        let Range { start, mut end } = self.entries;
        (self.next, self.reader) = (block + 1, cb::Reader(&[]));
        if block >= self.skips.rows.max(1) {
            return Ok(None);
        }
        let row = if self.skips.rows > 0 { self.skips.get(self.part, block)? } else { [0; N] };
        if self.next < self.skips.rows {
            end = start.saturating_add(self.skips.get(self.part, self.next)?[1]);
        }
        self.reader = cb::Reader(self.part.get(start.saturating_add(row[1])..end)?);
        Ok(Some(row))
    }

    /// The last block not yet entered whose base is below `key`, if any.
    #[inline]
    fn block_for(&self, key: u64) -> Result<Option<u64>> {
        let after = self.skips.gallop(self.part, self.next, |row| row[0] < key)?;
        Ok((after > self.next).then(|| after - 1))
    }

    #[inline]
    fn number(&mut self) -> Result<u64> {
        self.reader.u64().ok_or_else(|| self.part.malformed("list"))
    }
}

/// A cursor over increasing keys.
pub(crate) struct Keys<'a> {
    blocks: Blocks<'a, 2>,
    /// The key under the cursor, or [`END`].
    pub current: u64,
    /// The key before it.
    pub previous: Option<u64>,
}

impl Keys<'_> {
    #[inline]
    fn step(&mut self) -> Result<()> {
        if self.blocks.reader.is_empty() && self.blocks.enter(self.blocks.next)?.is_none() {
            self.current = END;
        } else {
            self.current = self.current.saturating_add(self.blocks.number()?);
        }
        Ok(())
    }

    /// Moves to the next key.
    #[inline]
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.previous = Some(self.current);
        self.step()
    }

    /// Moves to the first key that is at least `key`. It never moves back.
    #[inline]
    pub(crate) fn seek(&mut self, key: u64) -> Result<()> {
        if self.current >= key {
            return Ok(());
        }
        self.advance()?;
        if self.current < key
            && let Some(block) = self.blocks.block_for(key)?
            && let Some([base, _]) = self.blocks.enter(block)?
        {
            self.current = base;
        }
        while self.current < key {
            self.advance()?;
        }
        Ok(())
    }
}

/// A cursor over the elements of one name, in the order of their starts.
pub(crate) struct Elements<'a> {
    blocks: Blocks<'a, 4>,
    previous: Element,
    /// The greatest end in the block being read.
    block_reach: Point,
}

impl Elements<'_> {
    /// The next element that starts at `min_start` or later and ends at `min_end` or later.
    /// Those passed over are gone for good.
    #[inline]
    pub(crate) fn next(&mut self, min_start: Point, min_end: Point) -> Result<Option<Element>> {
        // An element ends after it starts, so one bound rules blocks out for both.
        let min_end = min_end.max(min_start);
        loop {
            if (self.blocks.reader.is_empty() || self.block_reach < min_end)
                && !self.jump(min_start, min_end)?
            {
                return Ok(None);
            }
            let start = self.previous.start.saturating_add(self.blocks.number()?);
            let length = self.blocks.number()?;
            let depth = if length & 1 == 1 { self.blocks.number()? } else { self.previous.depth };
            self.previous = Element { start, end: start.saturating_add(length >> 1).min(END - 1), depth };
            if start >= min_start && self.previous.end >= min_end {
                return Ok(Some(self.previous));
            }
        }
    }

    /// Enters the next block that can hold such an element.
    fn jump(&mut self, min_start: Point, min_end: Point) -> Result<bool> {
        let Blocks { part, skips, next, .. } = &self.blocks;
        let first = self.blocks.block_for(min_start)?.unwrap_or(*next);
        let mut block = skips.gallop(part, first, |[.., reach_so_far]| reach_so_far < min_end)?;
        // Inside an element of this same name, the running maximum says nothing.
        while block < skips.rows && skips.get(part, block)?[2] < min_end {
            block += 1;
        }
        let Some([base, _, reach, _]) = self.blocks.enter(block)? else { return Ok(false) };
        self.previous = Element { start: base, ..Element::default() };
        self.block_reach = if self.blocks.skips.rows > 0 { reach } else { END };
        Ok(true)
    }
}
