//! Searching a collection: one sweep over each segment, merged by document name.

use std::collections::BTreeMap;
use std::fmt;

use super::{Collection, number_of};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::search::{Query, Sweep};
use crate::units::{Point, Span};

/// The hits of a query in a collection, each with its document: by document name, and then in
/// document order. They are found as they are asked for. It stops after an error.
pub struct CollectionHits<'a> {
    collection: &'a Collection,
    /// The segments that have a hit waiting, with that hit and its document's name.
    waiting: Vec<(SegmentHits<'a>, (Point, Point), &'a [u8])>,
    /// The document of the last hit, and the place of its segment in `waiting`.
    current: Option<(Document, usize)>,
}

impl fmt::Debug for CollectionHits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionHits").field("collection", self.collection).finish_non_exhaustive()
    }
}

/// The hits of one segment that lie within one document that the collection shows.
struct SegmentHits<'a> {
    collection: &'a Collection,
    segment: usize,
    sweep: Sweep<'a>,
    /// The document of the last hit, and its end.
    index: u64,
    end: Edge,
}

impl SegmentHits<'_> {
    #[inline]
    fn next(&mut self) -> Result<Option<(Point, Point)>> {
        while let Some((start, end)) = self.sweep.next()? {
            let mut is_shown = true;
            if start >= self.end.point {
                let documents = self.collection.state.segments[self.segment].documents();
                self.index = documents.at_point(start, self.index)?;
                self.end = documents.edge(self.index + 1)?;
                is_shown = self.collection.shows((self.segment, self.index))?;
            }
            if is_shown && end < self.end.point {
                return Ok(Some((start, end)));
            }
            // Once a window runs past the document's end, so do all that start after it.
            self.sweep.skip_to(self.end);
        }
        Ok(None)
    }
}

impl Collection {
    fn segment_hits(&self, segment: usize, query: &Query) -> Result<SegmentHits<'_>> {
        let sweep = Sweep::new(&self.state.segments[segment], query)?;
        Ok(SegmentHits { collection: self, segment, sweep, index: 0, end: Edge::default() })
    }

    /// Starts a search of all the documents. It finds what [`Document::search`] would in each.
    pub fn search(&self, query: &Query) -> Result<CollectionHits<'_>> {
        let mut waiting = Vec::new();
        for segment in 0..self.state.segments.len() {
            let mut hits = self.segment_hits(segment, query)?;
            if let Some(first) = hits.next()? {
                let name = self.state.segments[hits.segment].documents().name(hits.index)?;
                waiting.push((hits, first, name));
            }
        }
        Ok(CollectionHits { collection: self, waiting, current: None })
    }

    /// The number of hits. It is quicker than counting those of [`Collection::search`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        let mut count = 0;
        for (segment, (whole, record)) in
            self.state.segments.iter().zip(&self.state.manifest.segments).enumerate()
        {
            if self.filter.is_none()
                && record.removed.is_empty()
                && let Some(known) = whole.count_from_lengths(query)?
            {
                count = known.saturating_add(count);
                continue;
            }
            let mut hits = self.segment_hits(segment, query)?;
            while hits.next()?.is_some() {
                count += 1;
            }
        }
        Ok(count)
    }

    /// The number of hits in each document that has some, by its [`Document::number`].
    pub fn count_by_document(&self, query: &Query) -> Result<BTreeMap<u64, u64>> {
        let mut counts: Vec<(u64, u64)> = Vec::new();
        for segment in 0..self.state.segments.len() {
            let mut hits = self.segment_hits(segment, query)?;
            while hits.next()?.is_some() {
                match (counts.last_mut(), number_of((segment, hits.index))) {
                    (Some((last, count)), number) if *last == number => *count += 1,
                    (_, number) => counts.push((number, 1)),
                }
            }
        }
        Ok(counts.into_iter().collect())
    }
}

impl CollectionHits<'_> {
    fn advance(&mut self) -> Result<Option<(Document, Span)>> {
        let state = &*self.collection.state;
        let (document, at) = match self.current.take() {
            Some(current) => current,
            None => {
                let Some((at, (hits, ..))) =
                    self.waiting.iter().enumerate().min_by_key(|(_, (.., name))| *name)
                else {
                    return Ok(None);
                };
                (state.member((hits.segment, hits.index))?, at)
            }
        };
        let (hits, waiting, name) = &mut self.waiting[at];
        let span = document.span(waiting.0, waiting.1)?;
        let index = hits.index;
        match hits.next()? {
            Some(next) if hits.index == index => {
                (*waiting, self.current) = (next, Some((document.clone(), at)))
            }
            Some(next) => {
                (*waiting, *name) = (next, state.segments[hits.segment].documents().name(hits.index)?)
            }
            None => _ = self.waiting.swap_remove(at),
        }
        Ok(Some((document, span)))
    }
}

impl Iterator for CollectionHits<'_> {
    type Item = Result<(Document, Span)>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().inspect_err(|_| self.waiting.clear()).transpose()
    }
}

impl std::iter::FusedIterator for CollectionHits<'_> {}
