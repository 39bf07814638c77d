//! Temporal queries on a collection. [`TemporalHits`] has a [`SegmentSearch`] for each segment, and merges
//! them by document name.

use std::fmt;

use super::by_name::{ByName, Sweep};
use super::reader::Collection;
use super::snapshot::{Address, Stretch};
use crate::console::Document;
use crate::error::{Error, Result};
use crate::temporal::{
    TemporalHit, TemporalQuery, TemporalSearch, TimeIndexInfo, TimeIndexReport, TimeProfile, index_times_of,
};

/// The documents of a collection that have hits for a temporal query, in name order, each with its hits.
///
/// An [`Error::Time`] is about one document, and the others follow it. Any other error
/// is the last item.
pub struct TemporalHits<'a> {
    collection: &'a Collection,
    /// The segments that have more.
    waiting: ByName<SegmentSearch<'a>>,
}

self_cell::self_cell! {
    struct Search<'a> {
        owner: (Document, &'a TemporalQuery),
        #[not_covariant]
        dependent: TemporalSearch,
    }
}

struct SegmentSearch<'a> {
    search: Search<'a>,
    /// It starts at a document that may have hits.
    rest: Stretch,
}

impl<'a> Sweep for SegmentSearch<'a> {
    type Context = (&'a Collection, &'a TemporalQuery);

    fn start(&(collection, query): &Self::Context, rest: Stretch) -> Result<Option<Self>> {
        let whole = collection.snapshot.segment(rest.segment)?;
        let search = Search::try_new((whole, query), |(whole, query)| {
            TemporalSearch::among(whole, query, rest.indexes.clone())
        })?;
        Self { search, rest }.move_on(collection)
    }

    fn view(&self) -> &Document {
        &self.search.borrow_owner().0
    }

    fn rest(&self) -> Stretch {
        self.rest.clone()
    }
}

impl SegmentSearch<'_> {
    /// To the next candidate that the collection shows, if there is one.
    fn move_on(mut self, collection: &Collection) -> Result<Option<Self>> {
        while let Some(index) = self.search.with_dependent_mut(|_, search| search.next_candidate())? {
            if collection.shows(self.view(), Address { segment: self.rest.segment, index })? {
                self.rest.indexes.start = index;
                return Ok(Some(self));
            }
        }
        Ok(None)
    }
}

impl fmt::Debug for TemporalHits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TemporalHits").field("collection", self.collection).finish_non_exhaustive()
    }
}

impl Collection {
    /// Starts a temporal query on all the documents. It reads the times only of those that have the pattern's
    /// keywords, and with a [time index](Self::index_times) only of those that reach into the window.
    pub fn temporal_search<'a>(&'a self, query: &'a TemporalQuery) -> Result<TemporalHits<'a>> {
        let waiting = ByName::new(&self.snapshot, self.stretches(), (self, query))?;
        Ok(TemporalHits { collection: self, waiting })
    }

    /// As [`Document::index_times`], for each segment. With `only_missing`, a segment that has a time index
    /// for this profile keeps it. A segment that a later change writes has none until this is called again.
    pub fn index_times(&self, profile: &TimeProfile, only_missing: bool) -> Result<TimeIndexReport> {
        let mut report = TimeIndexReport::default();
        for (segment, whole) in self.segments().enumerate() {
            let whole = whole?;
            if only_missing && whole.has_time_index(profile)? {
                continue;
            }
            let of_segment =
                index_times_of(&whole, profile, |index| self.shows(&whole, Address { segment, index }))?;
            report.size += of_segment.size;
            report.failures.extend(of_segment.failures);
        }
        Ok(report)
    }

    /// Whether every segment has a time index for a profile.
    pub fn has_time_index(&self, profile: &TimeProfile) -> Result<bool> {
        for whole in self.segments() {
            if !whole?.has_time_index(profile)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Those of the segments that have one.
    pub fn time_indexes(&self) -> Result<Vec<TimeIndexInfo>> {
        self.segments().filter_map(|whole| whole.and_then(|whole| whole.time_index()).transpose()).collect()
    }

    /// As [`Document::has_times`], for any segment.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        for whole in self.segments() {
            if whole?.has_times(profile)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl TemporalHits<'_> {
    fn next_document(&mut self) -> Result<Option<(Document, Vec<TemporalHit>)>> {
        while let Some(mut next) = self.waiting.take()? {
            let address = Address { segment: next.rest.segment, index: next.rest.indexes.start };
            let document = self.collection.snapshot.member_in(next.view(), address)?;
            let outcome = next.search.with_dependent_mut(|_, search| search.hits(&document, address.index));
            // The segment moves on before any error is given, so that the search can continue after a fault.
            if let Some(following) = next.move_on(self.collection)? {
                self.waiting.put_back(following)?;
            }
            let hits = outcome?;
            if !hits.is_empty() {
                return Ok(Some((document, hits)));
            }
        }
        Ok(None)
    }
}

impl Iterator for TemporalHits<'_> {
    type Item = Result<(Document, Vec<TemporalHit>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.next_document();
        let can_go_on = matches!(outcome, Ok(_) | Err(Error::Time(_)));
        if !can_go_on {
            self.waiting.clear();
        }
        outcome.transpose()
    }
}

impl std::iter::FusedIterator for TemporalHits<'_> {}
