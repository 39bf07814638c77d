//! Temporal queries on a collection. [`TemporalHits`] has a [`SegmentSearch`] for each segment, and merges
//! them by document name.

use std::fmt;

use super::reader::Collection;
use super::snapshot::Address;
use crate::console::Document;
use crate::error::{Error, Result};
use crate::temporal::{
    TemporalHit, TemporalQuery, TemporalSearch, TimeIndexReport, TimeProfile, index_times_of,
};

/// The documents of a collection that have hits for a temporal query, in name order, each with its hits.
///
/// An [`Error::Time`] is about one document, and the others follow it. Any other error
/// is the last item.
pub struct TemporalHits<'a> {
    collection: &'a Collection,
    /// The segments that have more.
    waiting: Vec<SegmentSearch<'a>>,
}

struct SegmentSearch<'a> {
    segment: usize,
    search: TemporalSearch<'a>,
    next: Candidate<'a>,
}

/// A document that may have hits.
struct Candidate<'a> {
    name: &'a [u8],
    /// In its segment.
    index: u64,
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
        let mut waiting = Vec::new();
        for (segment, whole) in self.snapshot.segments.iter().enumerate() {
            let mut search = TemporalSearch::new(whole, query)?;
            if let Some(next) = self.next_candidate(segment, &mut search)? {
                waiting.push(SegmentSearch { segment, search, next });
            }
        }
        Ok(TemporalHits { collection: self, waiting })
    }

    /// The next candidate of a segment's search that the collection shows.
    fn next_candidate(
        &self,
        segment: usize,
        search: &mut TemporalSearch<'_>,
    ) -> Result<Option<Candidate<'_>>> {
        while let Some(index) = search.next_candidate()? {
            if self.shows(Address { segment, index })? {
                let name = self.snapshot.segments[segment].documents().name(index)?;
                return Ok(Some(Candidate { name, index }));
            }
        }
        Ok(None)
    }

    /// As [`Document::index_times`], for each segment. With `only_missing`, a segment that has a time index
    /// for this profile keeps it. A segment that a later change writes has none until this is called again.
    pub fn index_times(&self, profile: &TimeProfile, only_missing: bool) -> Result<TimeIndexReport> {
        let mut report = TimeIndexReport::default();
        for (segment, whole) in self.snapshot.segments.iter().enumerate() {
            if only_missing && whole.has_time_index(profile)? {
                continue;
            }
            let of_segment = index_times_of(whole, profile, |index| self.shows(Address { segment, index }))?;
            report.size += of_segment.size;
            report.failures.extend(of_segment.failures);
        }
        Ok(report)
    }

    /// Whether every segment has a time index for a profile.
    pub fn has_time_index(&self, profile: &TimeProfile) -> Result<bool> {
        for whole in self.snapshot.segments.iter() {
            if !whole.has_time_index(profile)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// As [`Document::has_times`], for any segment.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        for whole in self.snapshot.segments.iter() {
            if whole.has_times(profile)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl TemporalHits<'_> {
    /// The index in `waiting` of the segment whose candidate has the first name.
    fn first_waiting(&self) -> Option<usize> {
        (0..self.waiting.len()).min_by_key(|&place| self.waiting[place].next.name)
    }

    fn next_document(&mut self) -> Result<Option<(Document, Vec<TemporalHit>)>> {
        while let Some(place) = self.first_waiting() {
            let SegmentSearch { segment, search, next } = &mut self.waiting[place];
            let document =
                self.collection.snapshot.member(Address { segment: *segment, index: next.index })?;
            let outcome = search.hits(&document, next.index);
            // The segment moves on before any error is given, so that the search can continue after a fault.
            if let Some(following) = self.collection.next_candidate(*segment, search)? {
                *next = following;
            } else {
                self.waiting.swap_remove(place);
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
