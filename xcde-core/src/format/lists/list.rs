//! Locating one list, and opening it as the sort that its token's kind calls for.

use std::ops::Range;

use super::blocks::{Blocks, ELEMENT_COLUMNS, KEY_COLUMNS, LISTS_PER_ROW, form};
use super::cursors::{Elements, Keys};
use crate::codec::cb;
use crate::error::Result;
use crate::format::header::Version;
use crate::format::part::Part;
use crate::format::table::Table;

/// One list, located and not yet read.
#[derive(Clone)]
pub(crate) struct List<'a> {
    part: &'a Part,
    /// All that follows its length.
    bytes: Range<u64>,
    pub has_skips: bool,

    /// The key of a list that is stored as that alone.
    pub only_key: Option<u64>,
    version: Version,
}

/// What a long list has before its entries.
struct Prelude<const N: usize> {
    count: u64,
    skips: Table<N>,
}

impl<'a> List<'a> {
    pub(crate) fn find(
        head: &Part,
        directory: &Table<1>,
        part: &'a Part,
        number: u32,
        version: Version,
    ) -> Result<Self> {
        let [offset] = directory.get(head, u64::from(number / LISTS_PER_ROW))?;
        let form_bits = if version == Version::One { 1 } else { form::BITS };
        let mut list = Self { part, bytes: offset..offset, has_skips: false, only_key: None, version };
        let mut last_only_key = 0u64;
        for _ in 0..=number % LISTS_PER_ROW {
            let offset = list.bytes.end;
            let bytes = part.get(offset..part.len().min(offset.saturating_add(cb::MAX_LEN as u64)))?;
            let mut reader = cb::Reader(bytes);
            let first = reader.u64().ok_or_else(|| part.malformed("list"))?;
            let start = offset + (bytes.len() - reader.rest().len()) as u64;
            let amount = first >> form_bits;
            let form = first & ((1 << form_bits) - 1);
            list.has_skips = form == form::SKIPPING;
            list.only_key = match form {
                form::ABOVE => Some(last_only_key.wrapping_add(amount)),
                form::BELOW => Some(last_only_key.wrapping_sub(amount)),
                _ => None,
            };
            last_only_key = list.only_key.unwrap_or(last_only_key);
            list.bytes = start..if list.only_key.is_some() { start } else { start + amount };
        }
        Ok(list)
    }

    pub(crate) fn byte_len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    fn prelude<const N: usize>(&self) -> Result<Option<Prelude<N>>> {
        if !self.has_skips {
            return Ok(None);
        }
        let Range { start, end } = self.bytes;
        // The two counts, and a width for each column.
        let longest = (2 * cb::MAX_LEN + N) as u64;
        let bytes = self.part.get(start..end.min(start + longest))?;
        let mut reader = cb::Reader(bytes);
        let malformed = || self.part.malformed("skip table");
        let count = reader.u64().ok_or_else(malformed)?;
        let mut skips = Table::read_shape(&mut reader).ok_or_else(malformed)?;
        skips.offset = start + (bytes.len() - reader.rest().len()) as u64;
        Ok(Some(Prelude { count, skips }))
    }

    fn blocks<const N: usize>(&self) -> Result<Blocks<'a, N>> {
        let mut blocks = Blocks {
            part: self.part,
            skips: Table::default(),
            entries: self.bytes.clone(),
            only_key: self.only_key,
            next: 0,
        };
        if let Some(Prelude { skips, .. }) = self.prelude()? {
            blocks.skips = skips;
            blocks.entries.start = skips.offset + skips.byte_len();
        }
        Ok(blocks)
    }

    pub(crate) fn keys(&self) -> Result<Keys<'a>> {
        Keys::new(self.blocks()?)
    }

    pub(crate) fn elements(&self) -> Result<Elements<'a>> {
        Ok(Elements::new(self.blocks()?, self.version))
    }

    pub(crate) fn key_count(&self) -> Result<u64> {
        if let Some(prelude) = self.prelude::<KEY_COLUMNS>()? {
            return Ok(prelude.count);
        }
        Ok(cb::count(self.part.get(self.bytes.clone())?) as u64 + u64::from(self.only_key.is_some()))
    }

    pub(crate) fn element_count(&self) -> Result<u64> {
        if let Some(prelude) = self.prelude::<ELEMENT_COLUMNS>()? {
            return Ok(prelude.count);
        }
        let mut elements = self.elements()?;
        let mut count = 0;
        while elements.next(0, 0)?.is_some() {
            count += 1;
        }
        Ok(count)
    }

    /// The ranks of an expansion.
    pub(crate) fn ranks(&self) -> Result<Vec<u32>> {
        let mut reader = cb::Reader(self.part.get(self.bytes.clone())?);
        let mut ranks = Vec::new();
        while !reader.is_empty() {
            ranks.push(reader.int().ok_or_else(|| self.part.malformed("expansion"))?);
        }
        Ok(ranks)
    }
}
