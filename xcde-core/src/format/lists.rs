//! The inverted lists of the `.il` file.
//!
//! A list holds increasing keys (for a word or an attribute), elements (for a tag), or the ranks of
//! an expansion. A long list is cut into blocks behind a skip table, and [`Keys`] and [`Elements`]
//! read only the blocks they are sent to.

use std::ops::Range;

pub(crate) use super::cursors::{Elements, Keys};

use super::cursors::Blocks;
use super::part::{Part, PartWriter};
use super::spool::{Scratch, Spool};
use super::table::{Table, TableWriter};
use crate::codec::cb;
use crate::error::Result;
use crate::units::Point;

/// The directory has the offset of every tenth list.
const LISTS_PER_ROW: u32 = 10;
/// Entries in a block: a seek decodes half as many on average, and each block costs a skip row.
pub(super) const KEYS_PER_BLOCK: u64 = 128;
pub(super) const ELEMENTS_PER_BLOCK: u64 = 32;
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
    let mut length = Vec::new();
    let mut prelude = Vec::new();
    let table = skips.shape(0);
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
        let mut count = None;
        let mut skips = Table::default();
        if self.has_skips {
            let bytes = self.part.get(start..end.min(start + (2 * cb::MAX_LEN + N) as u64))?;
            let mut reader = cb::Reader(bytes);
            count = reader.u64();
            skips = Table::read_shape(&mut reader).ok_or_else(|| self.part.malformed("skip table"))?;
            skips.offset = start + (bytes.len() - reader.0.len()) as u64;
            start = skips.offset + skips.byte_len();
        }
        Ok((count, Blocks { part: self.part, skips, entries: start..end, next: 0 }))
    }

    pub(crate) fn keys(&self) -> Result<Keys<'a>> {
        Keys::new(self.open()?.1)
    }

    pub(crate) fn elements(&self) -> Result<Elements<'a>> {
        Ok(Elements::new(self.open()?.1))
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
        let mut elements = self.elements()?;
        let mut count = 0;
        while elements.next(0, 0)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    pub(crate) fn ranks(&self) -> Result<Vec<u32>> {
        let mut reader = cb::Reader(self.part.get(self.bytes.clone())?);
        let mut ranks = Vec::new();
        while !reader.is_empty() {
            ranks.push(reader.int().ok_or_else(|| self.part.malformed("expansion"))?);
        }
        Ok(ranks)
    }
}
