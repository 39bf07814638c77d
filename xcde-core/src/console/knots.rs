//! A search's way around the table of knots.

use std::ops::Range;
use std::sync::Arc;

use super::handle::Document;
use crate::budget;
use crate::error::Result;
use crate::format::knots::Knot;
use crate::format::lists::END;

/// [`Knots::back`] passes no more than this many knots, which keeps each call short.
const MAX_STEPS_BACK: usize = 128;

/// It remembers the last stretch of keys that had no knot, so ordinary text costs two comparisons.
#[derive(Clone)]
pub(crate) struct Knots<'a> {
    document: &'a Document,
    clear: Range<u64>,
    /// The number and the knots of the block used last.
    block: Option<(u64, Arc<Vec<Arc<Knot>>>)>,
}

/// The knots on the two sides of a key.
struct Neighbours {
    /// The last that ends at the key or before it.
    before: Option<Arc<Knot>>,
    /// The one that holds it, or else the first after it.
    from: Option<Arc<Knot>>,
}

impl<'a> Knots<'a> {
    pub(crate) fn new(document: &'a Document) -> Self {
        let clear = if document.has_knots() { 0..0 } else { 0..END };
        Self { document, clear, block: None }
    }

    /// Whether no key from `first` to `last` is in a knot.
    #[inline(always)]
    pub(crate) fn are_clear(&mut self, first: u64, last: u64) -> Result<bool> {
        if self.clear.start <= first && last < self.clear.end {
            return Ok(true);
        }
        self.look_around(first, last)
    }

    #[inline(never)]
    fn look_around(&mut self, first: u64, last: u64) -> Result<bool> {
        let Neighbours { before, from } = self.neighbours(last)?;
        let end = from.map_or(END, |knot| knot.keys.start);
        let start = before.map_or(0, |knot| knot.keys.end);
        self.clear = start..end;
        Ok(start <= first && last < end)
    }

    /// The knot that holds a key, or else the first after it.
    pub(crate) fn from(&mut self, key: u64) -> Result<Option<Arc<Knot>>> {
        let (block, at) = self.place_of(key)?;
        self.get(block, at)
    }

    pub(crate) fn holding(&mut self, key: u64) -> Result<Option<Arc<Knot>>> {
        if self.clear.contains(&key) {
            return Ok(None);
        }
        Ok(self.from(key)?.filter(|knot| knot.keys.start <= key))
    }

    /// No word before the result is within `words` of the word at `key`, in any reading.
    pub(crate) fn back(&mut self, mut key: u64, mut words: u64) -> Result<u64> {
        if self.are_clear(key.saturating_sub(words), key)? {
            return Ok(key.saturating_sub(words));
        }
        if let Some(knot) = self.holding(key)? {
            key = knot.keys.start;
        }
        for _ in 0..MAX_STEPS_BACK {
            let before = if words == 0 { None } else { self.neighbours(key)?.before };
            let Some(knot) = before.filter(|knot| key.saturating_sub(knot.keys.end) < words) else {
                return Ok(key.saturating_sub(words));
            };
            // A solid knot is one word at least, and any other may be none.
            words -= key.saturating_sub(knot.keys.end) + u64::from(knot.is_solid);
            key = knot.keys.start;
        }
        Ok(0)
    }

    fn neighbours(&mut self, key: u64) -> Result<Neighbours> {
        let (block, at) = self.place_of(key)?;
        let from = self.get(block, at)?;
        let before = match (at.checked_sub(1), block.checked_sub(1)) {
            (Some(previous), _) => self.get(block, previous)?,
            (None, Some(previous)) => self.load(previous)?.last().cloned(),
            (None, None) => None,
        };
        Ok(Neighbours { before, from })
    }

    /// The block of the first knot that ends after a key, and its place there.
    fn place_of(&mut self, key: u64) -> Result<(u64, usize)> {
        budget::spend(1)?;
        let store = self.document.store();
        let block = match &self.block {
            Some((number, knots)) if knots[0].keys.start <= key && key < knots[knots.len() - 1].keys.end => {
                *number
            }
            _ => store.header.knots.block_reaching(&store.head, key)?,
        };
        if block == store.header.knots.block_count() {
            return Ok((block, 0));
        }
        Ok((block, self.load(block)?.partition_point(|knot| knot.keys.end <= key)))
    }

    fn get(&mut self, block: u64, at: usize) -> Result<Option<Arc<Knot>>> {
        if block >= self.document.store().header.knots.block_count() {
            return Ok(None);
        }
        // Only a directory that is out of order can point past a block's end.
        let knot = self.load(block)?.get(at).cloned();
        knot.map(Some).ok_or_else(|| self.document.store().head.malformed("knots"))
    }

    fn load(&mut self, block: u64) -> Result<&[Arc<Knot>]> {
        let loaded = match self.block.take() {
            Some(loaded) if loaded.0 == block => loaded,
            _ => (block, self.document.index().knots(block)?),
        };
        let (_, knots) = self.block.insert(loaded);
        Ok(knots)
    }

    /// Visits the knots that hold some of the keys, in order.
    pub(crate) fn each(&mut self, keys: Range<u64>, mut visit: impl FnMut(&Knot)) -> Result<()> {
        let mut key = keys.start;
        while let Some(knot) = self.from(key)?.filter(|knot| knot.keys.start < keys.end) {
            visit(&knot);
            key = knot.keys.end;
        }
        Ok(())
    }
}
