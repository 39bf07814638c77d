//! A full check of an index: every checksum, and that its structures tell the same story.

use std::hash::BuildHasher;

use bitvec::vec::BitVec;

use super::{Document, Walker};
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::format::lists::END;
use crate::format::part::Part;
use crate::format::tagstruct::{Ancestor, Window};
use crate::format::times::Times;
use crate::text::fold::sort_key;
use crate::units::{Point, Rank};

/// Stands for the rank of a word written in pieces, which only the lists know.
const PIECES: u32 = u32::MAX;

/// A sum of hashes, which compares two multisets in any order and in constant memory.
#[derive(Clone, Default)]
struct Tally {
    hasher: foldhash::quality::RandomState,
    sum: u64,
}

impl Tally {
    fn add(&mut self, rank: u32, entry: [u64; 3]) {
        self.sum = self.sum.wrapping_add(self.hasher.hash_one((rank, entry)));
    }
}

fn disagrees(part: &Part, what: &str) -> Error {
    Error::damaged(part.path(), format!("{what} does not agree with the body"))
}

impl Document {
    /// Reads the whole index. It checks every checksum, that the source comes back, that the
    /// dictionaries are in order, and that the lists and the tagstruct agree with the body.
    /// In a collection, it checks the document's whole segment.
    pub fn verify(&self) -> Result<()> {
        self.store().check()?;
        if let Some(times) = Times::open(self.store())? {
            times.part.get(0..times.part.len())?;
        }
        let count = self.documents().len();
        let (first, end) = self.documents().edges(0, count)?;
        let whole = self.view(first, end, Default::default(), 0);
        let extract =
            || (0..count).try_for_each(|index| self.member(index, 0)?.extract(std::io::sink()).map(drop));
        let (extracted, rest) =
            self.threads().join(extract, || whole.verify_order().and_then(|()| whole.verify_lists()));
        extracted.and(rest)
    }

    fn verify_order(&self) -> Result<()> {
        let mut reader = self.reader();
        for section in self.layout().sections.iter().filter(|section| section.kind.is_searchable()) {
            let mut previous = Vec::new();
            for rank in section.ranks.clone() {
                let key = sort_key(reader.token(Rank(rank))?);
                if key < previous {
                    let part = &self.store().dictionaries[section.kind.dictionary() as usize];
                    return Err(Error::damaged(part.path(), "its tokens are out of order"));
                }
                previous = key;
            }
        }
        Ok(())
    }

    fn verify_lists(&self) -> Result<()> {
        let mut in_body = Tally::default();
        let mut pieced = BitVec::new();
        let mut in_lists = in_body.clone();
        self.tally_body(&mut in_body, &mut pieced)?;
        for section in self.layout().sections.iter().filter(|section| section.kind.is_searchable()) {
            for rank in section.ranks.clone() {
                let list = self.list(rank)?;
                if section.kind == Kind::Tag {
                    let mut elements = list.elements()?;
                    while let Some(element) = elements.next(0, 0)? {
                        in_lists.add(rank, [element.start, element.end, element.depth]);
                    }
                    continue;
                }
                let mut keys = list.keys()?;
                while keys.current != END {
                    let is_pieced = section.kind == Kind::Word
                        && pieced.get(keys.current as usize).is_some_and(|bit| *bit);
                    in_lists.add(if is_pieced { PIECES } else { rank }, [keys.current, 0, 0]);
                    keys.advance()?;
                }
            }
        }
        if in_body.sum == in_lists.sum {
            Ok(())
        } else {
            Err(disagrees(&self.store().lists, "an inverted list"))
        }
    }

    /// Walks the logical view, tallying what the lists should hold and marking the keys of the
    /// words written in pieces. The word map and the tagstruct are checked on the way.
    fn tally_body(&self, tally: &mut Tally, pieced: &mut BitVec) -> Result<()> {
        let store = self.store();
        let mut walker = Walker::new(self);
        let mut windows = Replay::default();
        let (mut open, mut names): (Vec<Ancestor>, Vec<u32>) = Default::default();
        let mut words = 0;
        let mut tag_start = 0;
        let mut latest = None;
        while let Some(item) = walker.next()? {
            if item.kind == Kind::Attribute {
                tally.add(item.rank, [tag_start, 0, 0]);
            } else if item.kind == Kind::Tag {
                let entry = self.section(item.rank)?.entry(item.rank);
                open.push(Ancestor { entry, start: tag_start });
                names.push(item.rank);
                windows.expect(self, (tag_start, Some(entry)), &open)?;
            }
            if !item.kind.is_item() {
                continue;
            }
            let point =
                self.point(item.location).ok().filter(|&point| latest < Some(point) && point >> 56 == 0);
            let point = point.ok_or_else(|| disagrees(&store.head, "the table of entities"))?;
            latest = Some(point);
            if item.kind == Kind::Open {
                tag_start = point;
            } else if item.kind.ends_element() {
                let (ancestor, name) =
                    open.pop().zip(names.pop()).ok_or_else(|| store.body.malformed("nesting"))?;
                tally.add(name, [ancestor.start, point, open.len() as u64 + 1]);
                windows.expect(self, (point + 1, None), &open)?;
            } else {
                let key = if self.has_proximity() { words } else { point };
                if self.word_point(key)? != point {
                    return Err(disagrees(&store.lists, "the word map"));
                } else if item.kind == Kind::WordHead {
                    pieced.resize(key as usize, false);
                    pieced.push(true);
                }
                tally.add(if item.kind == Kind::WordHead { PIECES } else { item.rank }, [key, 0, 0]);
                words += 1;
            }
        }
        if words == self.word_count() && open.is_empty() {
            Ok(())
        } else {
            Err(disagrees(&store.head, "a count"))
        }
    }
}

/// Follows the tagstruct's windows along the body's tags.
#[derive(Default)]
struct Replay {
    windows_read: u64,
    events: std::vec::IntoIter<(Point, Option<u32>)>,
}

impl Replay {
    /// An event is the next of its window, or else starts a window with `open` as it then stands.
    fn expect(&mut self, document: &Document, event: (Point, Option<u32>), open: &[Ancestor]) -> Result<()> {
        let store = document.store();
        let Some(part) = &store.tagstruct else { return Ok(()) };
        let agrees = match self.events.next() {
            Some(stored) => stored == event,
            None => {
                let [first, _] = store.header.windows.get(&store.head, self.windows_read)?;
                let window = Window::read(&store.head, &store.header.windows, part, self.windows_read)?;
                (self.events, self.windows_read) = (window.events.into_iter(), self.windows_read + 1);
                match self.windows_read {
                    1 => window.open.is_empty() && self.events.next() == Some(event),
                    _ => first == event.0 && window.open == open,
                }
            }
        };
        if agrees { Ok(()) } else { Err(disagrees(part, "a window")) }
    }
}
