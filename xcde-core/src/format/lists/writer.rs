//! Writing the lists, one after another in rank order.

use super::blocks::{
    ELEMENT_COLUMNS, ELEMENTS_PER_BLOCK, Element, KEY_COLUMNS, KEYS_PER_BLOCK, LISTS_PER_ROW, skip,
};
use crate::codec::cb;
use crate::error::Result;
use crate::format::part::PartWriter;
use crate::format::spool::{Spool, Workspace};
use crate::format::table::{Table, TableWriter};

/// The entries of one list are pushed, all of one sort, and [`ListsWriter::end_list`] writes them. They
/// have to wait, because the list's length and skip table come before them.
pub(crate) struct ListsWriter {
    part: PartWriter,
    directory: TableWriter<1>,
    lists_written: u32,
    /// The entries of the list in progress, their number, and the last. A key is kept as a start.
    entries: Spool,
    count: usize,
    previous: Element,
    key_skips: TableWriter<KEY_COLUMNS>,
    element_skips: TableWriter<ELEMENT_COLUMNS>,
    /// The skip row of the block of elements in progress, whose reach is not known until it ends.
    element_row: [u64; ELEMENT_COLUMNS],
    /// Reused, since most lists are a few bytes.
    length: Vec<u8>,
}

impl ListsWriter {
    pub(crate) fn new(part: PartWriter, workspace: &Workspace) -> Self {
        Self {
            part,
            directory: TableWriter::new(workspace),
            lists_written: 0,
            entries: Spool::new(workspace),
            count: 0,
            previous: Element::default(),
            key_skips: TableWriter::new(workspace),
            element_skips: TableWriter::new(workspace),
            element_row: [0; ELEMENT_COLUMNS],
            length: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn push_key(&mut self, key: u64) -> Result<()> {
        if self.count > 0 && self.count.is_multiple_of(KEYS_PER_BLOCK) {
            // The first block gets its row only once there is a second.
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
            self.start_element_block()?;
        }
        let has_new_depth = element.depth != self.previous.depth;
        cb::put(&mut self.entries.tail, element.start - self.previous.start);
        cb::put(&mut self.entries.tail, (element.end - element.start) << 1 | u64::from(has_new_depth));
        if has_new_depth {
            cb::put(&mut self.entries.tail, element.depth);
        }
        for column in [skip::REACH, skip::REACH_SO_FAR] {
            self.element_row[column] = self.element_row[column].max(element.end);
        }
        self.previous = element;
        self.count += 1;
        Ok(())
    }

    fn start_element_block(&mut self) -> Result<()> {
        self.element_skips.push(self.element_row)?;
        self.element_row[skip::BASE] = self.previous.start;
        self.element_row[skip::OFFSET] = self.entries.len();
        self.element_row[skip::REACH] = 0;
        // No element has depth 0, so the block's first states its own.
        self.previous.depth = 0;
        self.entries.settle()
    }

    pub(crate) fn push_rank(&mut self, rank: u32) -> Result<()> {
        cb::put(&mut self.entries.tail, rank.into());
        self.entries.settle()
    }

    /// Writes out what was pushed since the last list.
    pub(crate) fn end_list(&mut self) -> Result<()> {
        if self.lists_written.is_multiple_of(LISTS_PER_ROW) {
            self.directory.push([self.part.len()])?;
        }
        let entries_len = self.entries.len();
        if self.element_skips.rows() > 0 {
            self.element_skips.push(self.element_row)?;
            write_skips(&mut self.part, &mut self.element_skips, self.count, entries_len)?;
        } else if self.key_skips.rows() > 0 {
            write_skips(&mut self.part, &mut self.key_skips, self.count, entries_len)?;
        } else {
            self.length.clear();
            cb::put(&mut self.length, entries_len << 1);
            self.part.write(&self.length)?;
        }
        self.entries.drain(1, |bytes| self.part.write(bytes))?;
        self.lists_written += 1;
        self.count = 0;
        self.previous = Element::default();
        self.element_row = [0; ELEMENT_COLUMNS];
        Ok(())
    }

    pub(crate) fn finish(mut self, head: &mut PartWriter) -> Result<(PartWriter, Table<1>)> {
        Ok((self.part, self.directory.finish(head)?))
    }
}

/// Writes all that comes before the entries of a long list.
fn write_skips<const N: usize>(
    part: &mut PartWriter,
    skips: &mut TableWriter<N>,
    count: usize,
    entries_len: u64,
) -> Result<()> {
    let table = skips.shape(0);
    let mut prelude = Vec::new();
    cb::put(&mut prelude, count as u64);
    table.put_shape(&mut prelude);
    let list_len = prelude.len() as u64 + table.byte_len() + entries_len;
    let mut length = Vec::new();
    cb::put(&mut length, list_len << 1 | 1);
    part.write(&length)?;
    part.write(&prelude)?;
    skips.finish(part)?;
    Ok(())
}
