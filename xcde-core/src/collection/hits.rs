//! Searching a collection: one sweep over each segment, merged by document name.

use std::collections::BTreeMap;
use std::fmt;

use super::reader::Collection;
use super::snapshot::Address;
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::search::{self, Finder, Matched, Query};
use crate::snippet::Hit;
use crate::units::{Point, PointSpan, Span};

/// The hits of a query in a collection, each with its document: by document name, and then in
/// document order. They are found as they are asked for. It stops after an error.
pub struct CollectionHits<'a> {
    collection: &'a Collection,
    waiting: Vec<Waiting<'a>>,
    /// The document of the last hit if it has more, and the place of its segment in `waiting`.
    current: Option<(Document, usize)>,
}

/// A segment that has another hit.
struct Waiting<'a> {
    hit: PointSpan,
    matched: Matched,
    /// Of that hit's document.
    name: &'a [u8],
    later: SegmentHits<'a>,
}

impl fmt::Debug for CollectionHits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionHits").field("collection", self.collection).finish_non_exhaustive()
    }
}

/// The hits of one segment that lie within one document that the collection shows.
struct SegmentHits<'a> {
    collection: &'a Collection,
    finder: Finder<'a>,
    /// The end of what the collection has of the segment.
    limit: Point,
    /// The document of the last hit, and its end.
    address: Address,
    end: Edge,
}

impl<'a> SegmentHits<'a> {
    fn new(collection: &'a Collection, segment: usize, query: &Query) -> Result<Self> {
        let view = collection.view(segment);
        let mut finder = Finder::new(view, query)?;
        finder.skip_to(view.edges().first)?;
        Ok(Self {
            collection,
            finder,
            limit: view.edges().end.point,
            address: Address { segment, index: 0 },
            end: Edge::default(),
        })
    }

    #[inline]
    fn next(&mut self) -> Result<Option<PointSpan>> {
        while let Some(hit) = self.finder.next_before(self.limit)? {
            // A document that is not shown is skipped at its first hit, so a second hit is always shown.
            let mut is_shown = true;
            if hit.start >= self.end.point {
                let documents = self.collection.snapshot.segments[self.address.segment].documents();
                self.address.index = documents.at_point(hit.start, self.address.index)?;
                self.end = documents.edge(self.address.index + 1)?;
                is_shown = self.collection.shows(self.address)?;
            }
            if !is_shown {
                self.finder.skip_to(self.end)?;
            } else if hit.end < self.end.point {
                return Ok(Some(hit));
            }
        }
        Ok(None)
    }
}

impl Collection {
    /// Starts a search of all the documents. It finds what [`Document::search`] would in each.
    pub fn search(&self, query: &Query) -> Result<CollectionHits<'_>> {
        let mut waiting = Vec::new();
        for segment in self.segments_in_view() {
            let mut hits = SegmentHits::new(self, segment, query)?;
            if let Some(hit) = hits.next()? {
                let matched = hits.finder.take_matched();
                waiting.push(Waiting { hit, matched, name: self.snapshot.name(hits.address)?, later: hits });
            }
        }
        Ok(CollectionHits { collection: self, waiting, current: None })
    }

    /// The number of hits. It is quicker than counting those of [`Collection::search`], and a long count uses all the cores.
    pub fn count(&self, query: &Query) -> Result<u64> {
        Ok(self.share(|part| part.count_alone(query))?.into_iter().fold(0, u64::saturating_add))
    }

    fn count_alone(&self, query: &Query) -> Result<u64> {
        let mut count: u64 = 0;
        for segment in self.segments_in_view() {
            if self.shows_all(segment)
                && let Some(known) = search::count_whole(self.view(segment), query)?
            {
                count = count.saturating_add(known);
                continue;
            }
            let mut hits = SegmentHits::new(self, segment, query)?;
            while hits.next()?.is_some() {
                count += 1;
            }
        }
        Ok(count)
    }

    /// The number of hits in each document that has some, by its [`Document::number`].
    pub fn count_by_document(&self, query: &Query) -> Result<BTreeMap<u64, u64>> {
        Ok(self.share(|part| part.count_each_alone(query))?.into_iter().flatten().collect())
    }

    fn count_each_alone(&self, query: &Query) -> Result<Vec<(u64, u64)>> {
        // A document's hits come together, so only the last count ever changes.
        let mut counts: Vec<(u64, u64)> = Vec::new();
        for segment in self.segments_in_view() {
            let mut hits = SegmentHits::new(self, segment, query)?;
            while hits.next()?.is_some() {
                let number = hits.address.number();
                match counts.last_mut() {
                    Some((last, count)) if *last == number => *count += 1,
                    _ => counts.push((number, 1)),
                }
            }
        }
        Ok(counts)
    }
}

impl<'a> CollectionHits<'a> {
    /// The document whose hits come next, and the place of its segment in `waiting`.
    fn next_document(&mut self) -> Result<Option<(Document, usize)>> {
        if let Some(current) = self.current.take() {
            return Ok(Some(current));
        }
        let first = self.waiting.iter().enumerate().min_by_key(|(_, waiting)| waiting.name);
        let Some((at, waiting)) = first else { return Ok(None) };
        Ok(Some((self.collection.snapshot.member(waiting.later.address)?, at)))
    }

    fn advance(&mut self) -> Result<Option<(Document, PointSpan, Matched)>> {
        let Some((document, at)) = self.next_document()? else { return Ok(None) };
        let waiting = &mut self.waiting[at];
        let points = waiting.hit;
        let matched = std::mem::take(&mut waiting.matched);
        let address = waiting.later.address;
        if let Some(next) = waiting.later.next()? {
            waiting.hit = next;
            waiting.matched = waiting.later.finder.take_matched();
            if waiting.later.address == address {
                self.current = Some((document.clone(), at));
            } else {
                waiting.name = self.collection.snapshot.name(waiting.later.address)?;
            }
        } else {
            self.waiting.swap_remove(at);
        }
        Ok(Some((document, points, matched)))
    }

    fn next_as<T>(
        &mut self,
        make: impl FnOnce(&Document, PointSpan, Matched) -> Result<T>,
    ) -> Option<Result<(Document, T)>> {
        let outcome = self.advance().transpose()?.and_then(|(document, points, matched)| {
            let hit = make(&document, points, matched)?;
            Ok((document, hit))
        });
        if outcome.is_err() {
            self.waiting.clear();
            self.current = None;
        }
        Some(outcome)
    }

    /// The same hits, each with the reading in which it matched, for [`Document::hit_concordance`].
    pub fn detailed(mut self) -> impl Iterator<Item = Result<(Document, Hit)>> + 'a {
        std::iter::from_fn(move || {
            self.next_as(|document, points, matched| matched.in_document(document, points))
        })
    }
}

impl Iterator for CollectionHits<'_> {
    type Item = Result<(Document, Span)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_as(|document, points, _| document.span(points))
    }
}

impl std::iter::FusedIterator for CollectionHits<'_> {}
