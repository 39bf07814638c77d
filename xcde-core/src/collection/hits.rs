//! Searching a collection: one sweep over each segment, merged by document name.

use std::collections::BTreeMap;
use std::fmt;

use super::by_name::{ByName, Sweep};
use super::reader::Collection;
use super::snapshot::{Address, Stretch};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::search::{self, Finder, Matched, Query};
use crate::snippet::Hit;
use crate::units::{PointSpan, Span};

/// The hits of a query in a collection, each with its document: by document name, and then in
/// document order. They are found as they are asked for. It stops after an error.
pub struct CollectionHits<'a> {
    collection: &'a Collection,
    waiting: ByName<NextHit<'a>>,
    /// The document of the last hit, if it has more.
    current: Option<(Document, NextHit<'a>)>,
}

impl fmt::Debug for CollectionHits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CollectionHits").field("collection", self.collection).finish_non_exhaustive()
    }
}

self_cell::self_cell! {
    struct Search {
        owner: Document,
        #[not_covariant]
        dependent: Finder,
    }
}

/// The hits of one segment that lie within one document that the collection shows.
struct SegmentHits<'a> {
    collection: &'a Collection,
    search: Search,
    /// The document of the last hit, and its end.
    address: Address,
    end: Edge,
    /// The index after the last document to search.
    limit: u64,
}

impl<'a> SegmentHits<'a> {
    fn new(collection: &'a Collection, stretch: Stretch, query: &Query) -> Result<Self> {
        let search = Search::try_new(collection.view(&stretch)?, |view| -> Result<Finder<'_>> {
            let mut finder = Finder::new(view, query)?;
            finder.skip_to(view.edges().first)?;
            Ok(finder)
        })?;
        let address = Address { segment: stretch.segment, index: stretch.indexes.start };
        Ok(Self { collection, search, address, end: Edge::default(), limit: stretch.indexes.end })
    }

    #[inline]
    fn next(&mut self) -> Result<Option<PointSpan>> {
        let Self { collection, search, address, end, .. } = self;
        search.with_dependent_mut(|view, finder| {
            while let Some(hit) = finder.next_before(view.edges().end.point)? {
                // A document that is not shown is skipped at its first hit, so a second hit is always shown.
                let mut is_shown = true;
                if hit.start >= end.point {
                    let documents = view.documents();
                    address.index = documents.at_point(hit.start, address.index)?;
                    *end = documents.edge(address.index + 1)?;
                    is_shown = collection.shows(view, *address)?;
                }
                if !is_shown {
                    finder.skip_to(*end)?;
                } else if hit.end < end.point {
                    return Ok(Some(hit));
                }
            }
            Ok(None)
        })
    }
}

/// A segment that has another hit.
struct NextHit<'a> {
    hit: PointSpan,
    later: SegmentHits<'a>,
}

impl<'a> Sweep for NextHit<'a> {
    type Context = (&'a Collection, Query);

    fn start((collection, query): &Self::Context, stretch: Stretch) -> Result<Option<Self>> {
        let mut later = SegmentHits::new(collection, stretch, query)?;
        Ok(later.next()?.map(|hit| Self { hit, later }))
    }

    fn view(&self) -> &Document {
        self.later.search.borrow_owner()
    }

    fn rest(&self) -> Stretch {
        let Address { segment, index } = self.later.address;
        Stretch { segment, indexes: index..self.later.limit }
    }
}

impl Collection {
    /// Starts a search of all the documents. It finds what [`Document::search`] would in each.
    pub fn search(&self, query: &Query) -> Result<CollectionHits<'_>> {
        let waiting = ByName::new(&self.snapshot, self.stretches(), (self, query.clone()))?;
        Ok(CollectionHits { collection: self, waiting, current: None })
    }

    /// The number of hits. It is quicker than counting those of [`Collection::search`], and a long count uses all the cores.
    pub fn count(&self, query: &Query) -> Result<u64> {
        Ok(self.share(|part| part.count_alone(query))?.into_iter().fold(0, u64::saturating_add))
    }

    fn count_alone(&self, query: &Query) -> Result<u64> {
        let mut count: u64 = 0;
        for stretch in self.stretches() {
            if self.shows_all(&stretch)
                && let Some(known) = search::count_whole(&self.view(&stretch)?, query)?
            {
                count = count.saturating_add(known);
                continue;
            }
            let mut hits = SegmentHits::new(self, stretch, query)?;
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
        for stretch in self.stretches() {
            let mut hits = SegmentHits::new(self, stretch, query)?;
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
    /// The document whose hits come next.
    fn next_document(&mut self) -> Result<Option<(Document, NextHit<'a>)>> {
        let Some(next) = self.waiting.take()? else { return Ok(None) };
        Ok(Some((self.collection.snapshot.member_in(next.view(), next.later.address)?, next)))
    }

    fn advance(&mut self) -> Result<Option<(Document, PointSpan, Matched)>> {
        if self.current.is_none() {
            self.current = self.next_document()?;
        }
        let Some((document, next)) = &mut self.current else { return Ok(None) };
        let matched = next.later.search.with_dependent_mut(|_, finder| finder.take_matched());
        let found = (document.clone(), next.hit, matched);
        let address = next.later.address;
        match next.later.next()? {
            Some(hit) => next.hit = hit,
            None => self.current = None,
        }
        if let Some((_, next)) = self.current.take_if(|(_, next)| next.later.address != address) {
            self.waiting.put_back(next)?;
        }
        Ok(Some(found))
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
