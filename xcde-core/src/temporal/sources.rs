//! Where a step gets its logical nodes.
//!
//! Without a time index, a [`Source`] is [`Listed`]: it reads the lists of the elements, and finds their
//! versions in the timeline. With one it is [`Stored`], and has a [`NodeCursor`] for each name. The time
//! index has each node's words as a range of keys, and its lifetime. So it is sieved by the keywords' lists
//! directly, with no word map and no decoding of the document's whole history.

use std::ops::Range;
use std::sync::Arc;

use super::nodes::Node;
use super::timeline::{Scene, Timeline};
use super::words::{Words, word_ranks};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::lists::{END, Element};
use crate::format::times::{NodeList, NodeRow, Times};
use crate::search::{ElementUnion, KeyUnion, Query, Sweep};
use crate::text::pattern::Pattern;
use crate::units::Point;

/// The nodes that one step wants.
pub(super) struct Wanted<'a> {
    /// The step's name, and the ranks of the visible element names that it matches.
    pub name: &'a Pattern,
    pub name_ranks: Vec<u32>,
    /// The keyword tests that each node must pass itself, and all their words.
    pub keyword_tests: Vec<usize>,
    pub words: Vec<Pattern>,
}

/// It only ever moves on.
pub(super) enum Source<'a> {
    Listed(Box<Listed<'a>>),
    Stored(Stored<'a>),
}

impl<'a> Source<'a> {
    pub(super) fn new(index: &'a Document, times: Option<&Arc<Times>>, wanted: Wanted<'_>) -> Result<Self> {
        Ok(match times {
            Some(times) => Self::Stored(Stored::new(index, times.clone(), &wanted)?),
            None => Self::Listed(Box::new(Listed::new(index, wanted)?)),
        })
    }

    /// A point from the start of a document on, before which there is no node. [`END`] if there is none at
    /// all.
    pub(super) fn peek(&mut self, first: Edge) -> Result<Point> {
        match self {
            Self::Listed(listed) => listed.peek(first),
            Self::Stored(stored) => stored.peek(first.point),
        }
    }

    /// The nodes that start in a range, are there at some moment of the window, and hold the wanted words at
    /// any time at all. They are in order. `words` serves every keyword test of the twig.
    pub(super) fn fetch(
        &mut self,
        starts: Range<Point>,
        scene: &Scene<'_>,
        words: &mut [Words<'_>],
    ) -> Result<Vec<Node>> {
        let mut nodes = match self {
            Self::Listed(listed) => listed.fetch(starts, scene, words)?,
            Self::Stored(stored) => stored.fetch(starts, scene)?,
        };
        // They come an element or a name at a time, but what is inside a first version is before the second.
        nodes.sort_by_key(|node| node.start);
        Ok(nodes)
    }
}

pub(super) struct Listed<'a> {
    elements: ElementUnion<'a>,
    /// One that was read too far.
    ahead: Option<Element>,
    keyword_tests: Vec<usize>,
    /// If there are words, an ordinary search for them in such an element, and the start of its latest hit.
    search: Option<Sweep<'a>>,
    latest_hit: Option<Point>,
}

impl<'a> Listed<'a> {
    fn new(index: &'a Document, wanted: Wanted<'_>) -> Result<Self> {
        let mut search = None;
        if !wanted.words.is_empty() {
            let mut query = Query::builder().tag(wanted.name.clone());
            for word in wanted.words {
                query = query.word(word);
            }
            search = Some(Sweep::with_rivals(index, &query.build()?)?);
        }
        let elements = ElementUnion::new(index, &wanted.name_ranks)?;
        Ok(Self { elements, ahead: None, keyword_tests: wanted.keyword_tests, search, latest_hit: None })
    }

    fn peek(&mut self, first: Edge) -> Result<Point> {
        let Some(search) = &mut self.search else { return Ok(first.point) };
        if self.latest_hit.is_none_or(|hit| hit < first.point) {
            search.skip_to(first);
            self.latest_hit = search.next()?.map(|hit| hit.start);
        }
        Ok(self.latest_hit.unwrap_or(END))
    }

    fn fetch(
        &mut self,
        starts: Range<Point>,
        scene: &Scene<'_>,
        words: &mut [Words<'_>],
    ) -> Result<Vec<Node>> {
        for &test in &self.keyword_tests {
            words[test].load(scene)?;
        }
        let timeline = scene.timeline()?;
        let mut nodes = Vec::new();
        while let Some(element) = self.next_element(&starts)? {
            for (start, end) in content_holders(&element, timeline) {
                if !self.keyword_tests.iter().all(|&test| words[test].are_between(start, end)) {
                    continue;
                }
                let time = timeline.lifetime_at(start)?;
                if !time.is_empty() {
                    nodes.push(Node {
                        element_start: element.start,
                        element_end: element.end,
                        depth: element.depth,
                        start,
                        end,
                        is_flat: false,
                        time: time.clone(),
                    });
                }
            }
        }
        Ok(nodes)
    }

    /// The next element that starts in a range. One that starts after it is kept for a later range.
    fn next_element(&mut self, starts: &Range<Point>) -> Result<Option<Element>> {
        if self.ahead.is_none_or(|element| element.start < starts.start) {
            self.ahead = self.elements.next(starts.start, 0)?;
        }
        Ok(self.ahead.take_if(|element| element.start < starts.end))
    }
}

/// The start and end of each version of an element, or its own if it has none.
fn content_holders(element: &Element, timeline: &Timeline<'_>) -> impl Iterator<Item = (Point, Point)> {
    let mut versions =
        timeline.versions(element.start).map(|version| (version.start, version.end)).peekable();
    let itself = versions.peek().is_none().then_some((element.start, element.end));
    versions.chain(itself)
}

pub(super) struct Stored<'a> {
    times: Arc<Times>,
    /// One for each name.
    cursors: Vec<NodeCursor<'a>>,
}

impl<'a> Stored<'a> {
    fn new(index: &'a Document, times: Arc<Times>, wanted: &Wanted<'_>) -> Result<Self> {
        let mut ranks_by_word = Vec::new();
        for word in &wanted.words {
            ranks_by_word.push(word_ranks(index, word)?);
        }
        let mut cursors = Vec::new();
        for &name in &wanted.name_ranks {
            let Some(list) = times.nodes(name) else { continue };
            let words =
                ranks_by_word.iter().map(|ranks| KeyUnion::new(index, ranks)).collect::<Result<_>>()?;
            cursors.push(NodeCursor { list, words, next_row: 0, found: None });
        }
        Ok(Self { times, cursors })
    }

    fn peek(&mut self, from: Point) -> Result<Point> {
        let mut earliest = END;
        for cursor in &mut self.cursors {
            if let Some(row) = cursor.peek(&self.times, from)? {
                earliest = earliest.min(row.start);
            }
        }
        Ok(earliest)
    }

    fn fetch(&mut self, starts: Range<Point>, scene: &Scene<'_>) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        for cursor in &mut self.cursors {
            while let Some(row) = cursor.peek(&self.times, starts.start)?
                && row.start < starts.end
            {
                let time = scene.lifetime(row.lifetime)?;
                if !time.is_empty() {
                    nodes.push(Node::from_row(row, time));
                }
                cursor.found = None;
            }
        }
        Ok(nodes)
    }
}

/// Goes through the stored nodes of one name that hold all of some words.
///
/// Nodes and words meet in keys, which are word numbers, or points in an index without those.
struct NodeCursor<'a> {
    list: NodeList,
    words: Vec<KeyUnion<'a>>,
    /// The first row not yet looked at.
    next_row: u64,
    /// The row before that, if it has the words and has not been taken.
    found: Option<NodeRow>,
}

impl NodeCursor<'_> {
    /// The next node from a point on that holds all the words.
    fn peek(&mut self, times: &Times, from: Point) -> Result<Option<NodeRow>> {
        if self.found.is_some_and(|row| row.start >= from) {
            return Ok(self.found);
        }
        self.found = None;
        self.next_row = self.list.first_from(times, self.next_row, from)?;
        while self.next_row < self.list.len() {
            let row = self.next_row;
            self.next_row += 1;
            // With no words every node will do, so its keys are not read.
            let keys = if self.words.is_empty() { 0..END } else { self.list.keys(times, row)? };
            let farthest = self.farthest_word(keys.start)?;
            if farthest < keys.end {
                self.found = Some(self.list.row(times, row)?);
                break;
            }
            self.skip_rows(times, keys.start, farthest)?;
        }
        Ok(self.found)
    }

    /// Passes the rows that cannot hold all the words, given the farthest of them from the key `floor` on.
    #[inline]
    fn skip_rows(&mut self, times: &Times, mut floor: u64, mut farthest: u64) -> Result<()> {
        // No node is longer than the longest, so the words' lists can first skip each other.
        while farthest < END && farthest - floor > self.list.longest {
            floor = farthest - self.list.longest;
            farthest = self.farthest_word(floor)?;
        }
        self.next_row = self.list.first_reaching(times, self.next_row, floor, farthest)?;
        Ok(())
    }

    /// The last of each word's first occurrence from a key on. A node from there must reach it to hold them
    /// all.
    #[inline]
    fn farthest_word(&mut self, key: u64) -> Result<u64> {
        let mut farthest = key;
        for word in &mut self.words {
            word.seek(key)?;
            farthest = farthest.max(word.current);
        }
        Ok(farthest)
    }
}
