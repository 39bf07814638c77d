//! Where a step gets its logical nodes: from the lists of the elements, or from those of the time index.
//!
//! The time index has each node's words as a range of keys, and its lifetime. So it is sieved by the keywords'
//! lists directly, with no word map and no decoding of the document's whole history.

use super::nodes::Node;
use super::timeline::{Scene, Timeline};
use super::words::Words;
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::lists::{END, Element};
use crate::format::times::{NodeList, NodeRow, Times};
use crate::search::{ElementUnion, KeyUnion, Query, Sweep};
use crate::text::pattern::Pattern;
use crate::units::Point;

/// It only ever moves on.
pub(super) enum Source<'a> {
    Listed(Box<Listed<'a>>),
    /// One for each name.
    Stored(Vec<Stored<'a>>),
}

pub(super) struct Listed<'a> {
    elements: ElementUnion<'a>,
    /// One that was read too far.
    ahead: Option<Element>,
    /// The places where such an element has all the words, and the last one found.
    lead: Option<(Sweep<'a>, Option<Point>)>,
}

pub(super) struct Stored<'a> {
    list: NodeList,
    words: Vec<KeyUnion<'a>>,
    /// The first row not yet looked at, and the one before it if that has the words and is not yet taken.
    next: u64,
    found: Option<NodeRow>,
}

impl<'a> Source<'a> {
    /// For the elements of some names, which a pattern matches, that must hold some words.
    pub(super) fn new(
        index: &'a Document,
        times: Option<&Times>,
        (pattern, names): (&Pattern, &[u32]),
        words: &[Pattern],
    ) -> Result<Self> {
        let Some(times) = times else {
            let query = words
                .iter()
                .cloned()
                .fold(Query::builder().tag(pattern.clone()), |query, word| query.word(word));
            let lead = (!words.is_empty())
                .then(|| Sweep::new(index, &query.build()?))
                .transpose()?
                .map(|sweep| (sweep, None));
            return Ok(Self::Listed(Box::new(Listed {
                elements: ElementUnion::new(index, names)?,
                ahead: None,
                lead,
            })));
        };
        let ranks = words.iter().map(|word| super::words::ranks(index, word)).collect::<Result<Vec<_>>>()?;
        let stored = |list: NodeList| {
            Ok(Stored {
                list,
                words: ranks.iter().map(|ranks| KeyUnion::new(index, ranks)).collect::<Result<_>>()?,
                next: 0,
                found: None,
            })
        };
        names
            .iter()
            .filter_map(|&name| times.nodes(name))
            .map(stored)
            .collect::<Result<_>>()
            .map(Self::Stored)
    }

    /// A point from the start of a document on, before which there is no node. [`END`] if there is none at all.
    pub(super) fn peek(&mut self, times: Option<&Times>, first: Edge) -> Result<Point> {
        match (self, times) {
            (Self::Stored(lists), Some(times)) => lists.iter_mut().try_fold(END, |least, list| {
                Ok(list.peek(times, first.point)?.map_or(least, |row| least.min(row.start)))
            }),
            (Self::Listed(listed), _) => {
                let Some((sweep, found)) = &mut listed.lead else { return Ok(first.point) };
                if found.is_none_or(|point| point < first.point) {
                    sweep.skip_to(first);
                    *found = sweep.next()?.map(|(start, _)| start);
                }
                Ok(found.unwrap_or(END))
            }
            _ => Ok(first.point),
        }
    }

    /// The nodes that start between two points, are there at some moment of the window, and hold the words of some
    /// tests at any time at all. They are in order.
    pub(super) fn fetch(
        &mut self,
        (start, end): (Point, Point),
        scene: &Scene<'_>,
        needs: (&[usize], &mut [Words<'_>]),
    ) -> Result<Vec<Node>> {
        let mut nodes = Vec::new();
        match (self, scene.times) {
            (Self::Stored(lists), Some(times)) => {
                for list in lists {
                    while let Some(row) = list.peek(times, start)?.filter(|row| row.start < end) {
                        let NodeRow { element, depth, start, end, is_flat, .. } = row;
                        let time = scene.lifetime(row.lifetime)?;
                        nodes.extend((!time.is_empty()).then_some(Node {
                            element,
                            depth,
                            start,
                            end,
                            is_flat,
                            time,
                        }));
                        list.found = None;
                    }
                }
            }
            (Self::Listed(listed), _) => {
                let (tests, words) = needs;
                tests.iter().try_for_each(|&test| words[test].load(scene))?;
                let has_words =
                    |start: Point, end: Point| tests.iter().all(|&test| words[test].are_between(start, end));
                listed.fetch((start, end), scene.timeline()?, has_words, &mut nodes)?;
            }
            (Self::Stored(_), None) => {}
        }
        // What is inside an element's first version comes before its second.
        nodes.sort_by_key(|node| node.start);
        Ok(nodes)
    }
}

impl Listed<'_> {
    fn fetch(
        &mut self,
        (start, end): (Point, Point),
        timeline: &Timeline<'_>,
        has_words: impl Fn(Point, Point) -> bool,
        nodes: &mut Vec<Node>,
    ) -> Result<()> {
        loop {
            self.ahead = self
                .ahead
                .filter(|element| element.start >= start)
                .map_or_else(|| self.elements.next(start, 0), |kept| Ok(Some(kept)))?;
            let Some(element) = self.ahead.take_if(|element| element.start < end) else { return Ok(()) };
            let mut versions =
                timeline.versions(element.start).map(|version| (version.start, version.end)).peekable();
            let itself = versions.peek().is_none().then_some((element.start, element.end));
            for (start, end) in versions.chain(itself).filter(|&(start, end)| has_words(start, end)) {
                let time = Some(timeline.lifetime_at(start)?).filter(|time| !time.is_empty()).cloned();
                nodes.extend(time.map(|time| Node {
                    element: (element.start, element.end),
                    depth: element.depth,
                    start,
                    end,
                    is_flat: false,
                    time,
                }));
            }
        }
    }
}

impl Stored<'_> {
    /// The next node from a point on that holds all the words.
    fn peek(&mut self, times: &Times, start: Point) -> Result<Option<NodeRow>> {
        if self.found.is_some_and(|row| row.start >= start) {
            return Ok(self.found);
        }
        (self.found, self.next) = (None, self.list.first_from(times, self.next, start)?);
        while self.next < self.list.len() {
            let keys = if self.words.is_empty() { 0..END } else { self.list.keys(times, self.next)? };
            let mut farthest = self.farthest(keys.start)?;
            self.next += 1;
            if farthest < keys.end {
                self.found = Some(self.list.row(times, self.next - 1)?);
                break;
            }
            // No node is longer than the longest, so the words' lists can first skip each other.
            let mut floor = keys.start;
            while farthest < END && farthest - floor > self.list.longest {
                floor = farthest - self.list.longest;
                farthest = self.farthest(floor)?;
            }
            self.next = self.list.first_reaching(times, self.next, floor, farthest)?;
        }
        Ok(self.found)
    }

    /// The last of each word's first occurrence from a key on.
    #[inline]
    fn farthest(&mut self, key: u64) -> Result<u64> {
        self.words
            .iter_mut()
            .try_fold(key, |farthest, word| word.seek(key).map(|_| farthest.max(word.current)))
    }
}
