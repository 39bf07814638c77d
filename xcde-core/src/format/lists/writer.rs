//! Writing the lists, one after another in rank order.

use super::blocks::{
    ELEMENT_COLUMNS, Element, KEY_COLUMNS, KEYS_PER_BLOCK, LISTS_PER_ROW, NUMBERS_PER_BLOCK, form, skip,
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
    /// In the block of elements in progress.
    numbers: usize,
    /// Of the last list in the row that was only one key.
    last_only_key: u64,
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
            numbers: 0,
            last_only_key: 0,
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
        if self.numbers >= NUMBERS_PER_BLOCK {
            self.start_element_block()?;
        }
        let previous = self.previous;
        let length = element.end - element.start;
        let has_new_depth = element.depth != previous.depth;
        let has_length = has_new_depth || length != previous.end - previous.start;
        let base = if has_new_depth { previous.start } else { previous.end };
        // Only the elements of a forged segment that is being merged could overlap.
        cb::put(&mut self.entries.tail, element.start.saturating_sub(base) << 1 | u64::from(has_length));
        if has_length {
            cb::put(&mut self.entries.tail, length << 1 | u64::from(has_new_depth));
        }
        if has_new_depth {
            cb::put(&mut self.entries.tail, element.depth);
        }
        self.numbers += 1 + usize::from(has_length) + usize::from(has_new_depth);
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
        self.numbers = 0;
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
            self.last_only_key = 0;
        }
        let entries_len = self.entries.len();
        if self.element_skips.rows() > 0 {
            self.element_skips.push(self.element_row)?;
            write_skips(&mut self.part, &mut self.element_skips, self.count, entries_len)?;
        } else if self.key_skips.rows() > 0 {
            write_skips(&mut self.part, &mut self.key_skips, self.count, entries_len)?;
        } else {
            let first = self.first_number_of_short_list();
            self.length.clear();
            cb::put(&mut self.length, first);
            self.part.write(&self.length)?;
        }
        self.entries.drain(1, |bytes| self.part.write(bytes))?;
        self.lists_written += 1;
        self.count = 0;
        self.numbers = 0;
        self.previous = Element::default();
        self.element_row = [0; ELEMENT_COLUMNS];
        Ok(())
    }

    /// An only key goes into it. Most tokens occur once, and identifiers that sort together lie together.
    fn first_number_of_short_list(&mut self) -> u64 {
        let is_one_key = self.count == 1 && self.numbers == 0;
        if !is_one_key {
            return self.entries.len() << form::BITS | form::PLAIN;
        }
        self.entries.tail.clear();
        let key = self.previous.start;
        let last = std::mem::replace(&mut self.last_only_key, key);
        key.abs_diff(last) << form::BITS | if key < last { form::BELOW } else { form::ABOVE }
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
    cb::put(&mut length, list_len << form::BITS | form::SKIPPING);
    part.write(&length)?;
    part.write(&prelude)?;
    skips.finish(part)?;
    Ok(())
}
