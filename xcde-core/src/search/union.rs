//! The lists of several tokens, read as one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::console::Document;
use crate::error::Result;
use crate::format::lists::{END, Element, Elements, Keys};
use crate::units::Point;

/// What one of several cursors has next. In a heap, the least comes first.
type Waiting<T> = Reverse<(T, usize)>;

/// A cursor over the keys of words or attributes.
pub(crate) struct KeyUnion<'a> {
    /// The least key not yet passed, or [`END`].
    pub current: u64,
    /// The longest list. Of the spellings of a word, one mostly has nearly all the occurrences.
    leader: Option<Box<Keys<'a>>>,
    /// The least key not yet passed in all the others.
    others: u64,
    /// The other long lists, and each one's current key in a heap.
    cursors: Vec<Keys<'a>>,
    heap: BinaryHeap<Waiting<u64>>,
    /// The short lists, merged at the outset: a pattern can match thousands of rare words. It
    /// ends with [`END`].
    merged: Vec<u64>,
    /// How many of those have been passed.
    passed: usize,
}

impl<'a> KeyUnion<'a> {
    pub(crate) fn new(document: &'a Document, ranks: &[u32]) -> Result<Self> {
        let mut cursors = Vec::new();
        let mut merged = Vec::new();
        let mut longest = (0, 0);
        for &rank in ranks {
            let list = document.list(rank)?;
            if let Some(key) = list.only_key {
                merged.push(key);
            } else if list.has_skips {
                longest = longest.max((list.byte_len(), cursors.len()));
                cursors.push(list.keys()?);
            } else {
                merged.extend_from_slice(list.keys()?.rest_of_block());
            }
        }
        merged.sort_unstable();
        merged.push(END);
        let leader = (!cursors.is_empty()).then(|| Box::new(cursors.swap_remove(longest.1)));
        let mut union =
            Self { current: 0, leader, others: 0, cursors, heap: BinaryHeap::new(), merged, passed: 0 };
        union.start();
        Ok(union)
    }

    /// A cursor over keys that are in order.
    pub(super) fn of_keys(keys: &[u64]) -> Self {
        let merged = [keys, &[END]].concat();
        let first = merged[0];
        Self {
            current: first,
            leader: None,
            others: first,
            cursors: Vec::new(),
            heap: BinaryHeap::new(),
            merged,
            passed: 0,
        }
    }

    /// With every list at its first key.
    fn start(&mut self) {
        self.heap =
            self.cursors.iter().enumerate().map(|(index, keys)| Reverse((keys.current, index))).collect();
        self.passed = 0;
        self.others = least_key(&self.heap).min(self.merged[0]);
        self.current = self.leader.as_ref().map_or(END, |leader| leader.current).min(self.others);
    }

    /// The bytes that it holds.
    pub(crate) fn weight(&self) -> usize {
        size_of_val(&self.merged[..])
            + size_of_val(&self.cursors[..])
            + self.leader.as_deref().map_or(0, size_of_val)
    }

    /// Moves to the first key that is at least `key`, and gives the greatest key it passed.
    #[inline(always)]
    pub(crate) fn seek(&mut self, key: u64) -> Result<Option<u64>> {
        if self.current >= key {
            return Ok(None);
        }
        let mut last = if self.others < key { self.seek_others(key)? } else { 0 };
        self.current = self.others;
        if let Some(leader) = &mut self.leader {
            if leader.current < key {
                leader.seek(key)?;
                last = last.max(leader.previous);
            }
            self.current = self.current.min(leader.current);
        }
        Ok(Some(last))
    }

    fn seek_others(&mut self, key: u64) -> Result<u64> {
        let mut last = if self.merged[self.passed] < key { self.seek_merged(key) } else { 0 };
        self.others = self.seek_heap(key, &mut last)?.min(self.merged[self.passed]);
        Ok(last)
    }

    /// Goes back to the first key. None must have been given back.
    pub(super) fn rewind(&mut self) -> Result<()> {
        for cursor in self.cursors.iter_mut().chain(self.leader.as_deref_mut()) {
            cursor.rewind()?;
        }
        self.start();
        Ok(())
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

    /// Goes back over the last keys that it passed, which are given in order.
    pub(super) fn give_back(&mut self, keys: &[u64]) {
        let Some(&first) = keys.first() else { return };
        // They go before the short lists' keys, with room to spare so that this is seldom a move.
        if self.passed < keys.len() {
            let room = keys.len() + self.merged.len();
            self.merged.splice(..0, std::iter::repeat_n(0, room));
            self.passed += room;
        }
        self.passed -= keys.len();
        self.merged[self.passed..][..keys.len()].copy_from_slice(keys);
        self.others = first;
        self.current = first;
    }

    /// Gives the greatest key that it passed. There must be one.
    fn seek_merged(&mut self, key: u64) -> u64 {
        let rest = &self.merged[self.passed..];
        // Most seeks are short, so the range to search is doubled until it reaches the key.
        let mut reach = 1;
        while rest.get(reach).is_some_and(|&ahead| ahead < key) {
            reach *= 2;
        }
        self.passed += rest[..rest.len().min(reach)].partition_point(|&ahead| ahead < key);
        self.merged[self.passed - 1]
    }

    /// Gives the least key left in the long lists, and raises `last` to the greatest that it passed.
    fn seek_heap(&mut self, key: u64, last: &mut u64) -> Result<u64> {
        while let Some(mut top) = self.heap.peek_mut() {
            let Reverse((current, index)) = *top;
            if current >= key {
                return Ok(current);
            }
            let cursor = &mut self.cursors[index];
            cursor.seek(key)?;
            *last = cursor.previous.max(*last);
            *top = Reverse((cursor.current, index));
        }
        Ok(END)
    }
}

fn least_key(heap: &BinaryHeap<Waiting<u64>>) -> u64 {
    heap.peek().map_or(END, |&Reverse((key, _))| key)
}

/// A cursor over the elements of several names, in the order of their starts.
pub(crate) struct ElementUnion<'a> {
    cursors: Vec<Elements<'a>>,
    heap: BinaryHeap<Waiting<Element>>,
}

impl<'a> ElementUnion<'a> {
    pub(crate) fn new(document: &'a Document, ranks: &[u32]) -> Result<Self> {
        let mut cursors =
            ranks.iter().map(|&rank| document.list(rank)?.elements()).collect::<Result<Vec<_>>>()?;
        let mut heap = BinaryHeap::new();
        // One cursor is read directly, and so must not be read ahead.
        if cursors.len() > 1 {
            for (i, cursor) in cursors.iter_mut().enumerate() {
                if let Some(element) = cursor.next(0, 0)? {
                    heap.push(Reverse((element, i)));
                }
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
            if let Some(next) = self.cursors[i].next(min_start, min_end)? {
                *top = Reverse((next, i));
            } else {
                PeekMut::pop(top);
            }
            // It was fetched under earlier bounds.
            if element.start >= min_start && element.end >= min_end {
                return Ok(Some((element, i)));
            }
        }
        Ok(None)
    }
}
