//! The lists of several tokens, read as one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::console::Document;
use crate::error::Result;
use crate::format::lists::{END, Element, Elements, Keys};
use crate::units::Point;

/// A cursor over the keys of words or attributes.
pub(crate) struct KeyUnion<'a> {
    /// The least key not yet passed, or [`END`].
    pub current: u64,
    /// The long lists, and if there are several, each one's current key in a heap.
    cursors: Vec<Keys<'a>>,
    heap: BinaryHeap<Reverse<(u64, usize)>>,
    /// The short lists, merged at the outset: a pattern can match thousands of rare words. It
    /// ends with [`END`].
    merged: Vec<u64>,
    passed: usize,
}

impl<'a> KeyUnion<'a> {
    pub(crate) fn new(document: &'a Document, ranks: &[u32]) -> Result<Self> {
        let mut cursors = Vec::new();
        let mut merged = Vec::new();
        for &rank in ranks {
            let list = document.list(rank)?;
            match list.keys()? {
                keys if list.has_skips => cursors.push(keys),
                keys => merged.extend_from_slice(keys.rest_of_block()),
            }
        }
        merged.sort_unstable();
        merged.push(END);
        let heap: BinaryHeap<_> =
            cursors.iter().enumerate().map(|(i, keys)| Reverse((keys.current, i))).collect();
        let current = heap.peek().map_or(END, |top| top.0.0).min(merged[0]);
        Ok(Self { current, cursors, heap, merged, passed: 0 })
    }

    /// The bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        size_of_val(&self.merged[..]) + size_of_val(&self.cursors[..])
    }

    /// Moves to the first key that is at least `key`, and gives the greatest key it passed.
    #[inline(always)]
    pub(crate) fn seek(&mut self, key: u64) -> Result<Option<u64>> {
        if self.current >= key {
            return Ok(None);
        }
        let mut last = if self.merged[self.passed] < key { self.seek_merged(key) } else { 0 };
        let listed = match &mut self.cursors[..] {
            [only] if only.current >= key => only.current,
            [only] => {
                only.seek(key)?;
                last = last.max(only.previous);
                only.current
            }
            _ => self.seek_heap(key, &mut last)?,
        };
        self.current = listed.min(self.merged[self.passed]);
        Ok(Some(last))
    }

    /// All the keys in a range. It moves past them.
    pub(crate) fn keys_in(&mut self, range: std::ops::Range<u64>) -> Result<Vec<u64>> {
        let mut keys = Vec::new();
        self.seek(range.start)?;
        while self.current < range.end {
            keys.push(self.current);
            self.seek(self.current + 1)?;
        }
        Ok(keys)
    }

    fn seek_merged(&mut self, key: u64) -> u64 {
        let rest = &self.merged[self.passed..];
        let near =
            (0..).map(|power| 1 << power).find(|&step| rest.get(step).is_none_or(|&ahead| ahead >= key));
        self.passed += rest[..rest.len().min(near.unwrap_or(0))].partition_point(|&ahead| ahead < key);
        self.merged[self.passed - 1]
    }

    fn seek_heap(&mut self, key: u64, last: &mut u64) -> Result<u64> {
        while let Some(mut top) = self.heap.peek_mut().filter(|top| top.0.0 < key) {
            let cursor = &mut self.cursors[top.0.1];
            cursor.seek(key)?;
            (*last, top.0.0) = (cursor.previous.max(*last), cursor.current);
        }
        Ok(self.heap.peek().map_or(END, |top| top.0.0))
    }
}

/// A cursor over the elements of several names, in the order of their starts.
pub(crate) struct ElementUnion<'a> {
    cursors: Vec<Elements<'a>>,
    heap: BinaryHeap<Reverse<(Element, usize)>>,
}

impl<'a> ElementUnion<'a> {
    pub(crate) fn new(document: &'a Document, ranks: &[u32]) -> Result<Self> {
        let mut cursors =
            ranks.iter().map(|&rank| document.list(rank)?.elements()).collect::<Result<Vec<_>>>()?;
        let mut heap = BinaryHeap::new();
        if cursors.len() > 1 {
            for (i, cursor) in cursors.iter_mut().enumerate() {
                heap.extend(cursor.next(0, 0)?.map(|element| Reverse((element, i))));
            }
        }
        Ok(Self { cursors, heap })
    }

    /// As [`Elements::next`]. No later call may want an element that these bounds rule out.
    #[inline]
    pub(crate) fn next(&mut self, min_start: Point, min_end: Point) -> Result<Option<Element>> {
        Ok(self.next_named(min_start, min_end)?.map(|(element, _)| element))
    }

    /// The same, with the place of the element's name among the ranks.
    #[inline]
    pub(crate) fn next_named(
        &mut self,
        min_start: Point,
        min_end: Point,
    ) -> Result<Option<(Element, usize)>> {
        if let [only] = &mut self.cursors[..] {
            return Ok(only.next(min_start, min_end)?.map(|element| (element, 0)));
        }
        while let Some(mut top) = self.heap.peek_mut() {
            let Reverse((element, i)) = *top;
            match self.cursors[i].next(min_start, min_end)? {
                Some(next) => top.0.0 = next,
                None => _ = PeekMut::pop(top),
            }
            if element.start >= min_start && element.end >= min_end {
                return Ok(Some((element, i)));
            }
        }
        Ok(None)
    }
}
