//! Temporal queries on a collection: one search of each segment, merged by document name.

use std::fmt;

use super::Collection;
use crate::console::Document;
use crate::error::Result;
use crate::temporal::{
    TemporalHit, TemporalQuery, TemporalSearch, TimeIndexReport, TimeProfile, index_times_of,
};

/// The documents of a collection that have hits for a temporal query, in name order, each with its hits.
///
/// An [`Error::Time`](crate::Error::Time) is about one document, and the others follow it. Any other error
/// is the last item.
pub struct TemporalHits<'a> {
    collection: &'a Collection,
    /// The segments that have more, each with its next candidate's name and number.
    waiting: Vec<(&'a [u8], (usize, u64), TemporalSearch<'a>)>,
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
        for (segment, whole) in self.state.segments.iter().enumerate() {
            let mut search = TemporalSearch::new(whole, query)?;
            waiting.extend(
                self.next_candidate(segment, &mut search)?
                    .map(|(name, index)| (name, (segment, index), search)),
            );
        }
        Ok(TemporalHits { collection: self, waiting })
    }

    fn next_candidate(
        &self,
        segment: usize,
        search: &mut TemporalSearch<'_>,
    ) -> Result<Option<(&[u8], u64)>> {
        while let Some(index) = search.next_candidate()? {
            if self.shows((segment, index))? {
                return Ok(Some((self.state.segments[segment].documents().name(index)?, index)));
            }
        }
        Ok(None)
    }

    /// As [`Document::index_times`], for each segment. With `only_missing`, a segment that has a time index
    /// for this profile keeps it. A segment that a later change writes has none until this is called again.
    pub fn index_times(&self, profile: &TimeProfile, only_missing: bool) -> Result<TimeIndexReport> {
        let mut report = TimeIndexReport::default();
        for (segment, whole) in self.state.segments.iter().enumerate() {
            if !(only_missing && whole.has_time_index(profile)?) {
                let mut part = index_times_of(whole, profile, |index| self.shows((segment, index)))?;
                report.size += part.size;
                report.failures.append(&mut part.failures);
            }
        }
        Ok(report)
    }

    /// Whether every segment has a time index for a profile.
    pub fn has_time_index(&self, profile: &TimeProfile) -> Result<bool> {
        self.state.segments.iter().try_fold(true, |all, whole| Ok(all && whole.has_time_index(profile)?))
    }

    /// As [`Document::has_times`], for any segment.
    pub fn has_times(&self, profile: &TimeProfile) -> Result<bool> {
        self.state.segments.iter().try_fold(false, |any, whole| Ok(any || whole.has_times(profile)?))
    }
}

impl TemporalHits<'_> {
    fn advance(&mut self) -> Result<Option<(Document, Vec<TemporalHit>)>> {
        while let Some(at) = (0..self.waiting.len()).min_by_key(|&at| self.waiting[at].0) {
            let (name, address, search) = &mut self.waiting[at];
            let document = self.collection.state.member(*address)?;
            let hits = search.hits(&document, address.1);
            match self.collection.next_candidate(address.0, search)? {
                Some(next) => (*name, address.1) = next,
                None => _ = self.waiting.swap_remove(at),
            }
            if !hits.as_ref().is_ok_and(Vec::is_empty) {
                return hits.map(|hits| Some((document, hits)));
            }
        }
        Ok(None)
    }
}

impl Iterator for TemporalHits<'_> {
    type Item = Result<(Document, Vec<TemporalHit>)>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.advance();
        if !matches!(outcome, Ok(_) | Err(crate::Error::Time(_))) {
            self.waiting.clear();
        }
        outcome.transpose()
    }
}

impl std::iter::FusedIterator for TemporalHits<'_> {}
