//! Which documents of an index are worth a join, and their hits.
//!
//! The summaries of the time index and the lists of the keywords that a twig needs leapfrog each other, so a
//! query costs what the more selective of the two does.

use std::ops::Range;
use std::sync::Arc;

use super::date::TimeBox;
use super::historian::Historian;
use super::index::open_times;
use super::join::Join;
use super::nodes::Node;
use super::query::{TemporalHit, TemporalQuery};
use super::record::{Decoder, Record};
use super::region::Region;
use super::timeline::Scene;
use crate::budget;
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edges;
use crate::format::times::Times;
use crate::units::PointSpan;

/// The hits of a query in one document.
pub(crate) fn search(document: &Document, query: &TemporalQuery) -> Result<Vec<TemporalHit>> {
    let first_edge = &document.edges().first;
    let number = document.documents().at_point(first_edge.point, 0)?;
    TemporalSearch::new(document, query)?.hits(document, number)
}

/// One query on the documents of one index, which it knows by their numbers there.
pub(crate) struct TemporalSearch<'a> {
    index: &'a Document,
    query: &'a TemporalQuery,
    window: Region,
    /// The time index, if there is one for the query's profile.
    times: Option<Arc<Times>>,
    historian: Historian<'a>,
    join: Join<'a>,
    /// The documents not yet looked at.
    remaining: Range<u64>,
}

impl<'a> TemporalSearch<'a> {
    pub(crate) fn new(index: &'a Document, query: &'a TemporalQuery) -> Result<Self> {
        Self::among(index, query, 0..index.documents().len())
    }

    /// Its candidates are only the documents at these places.
    pub(crate) fn among(
        index: &'a Document,
        query: &'a TemporalQuery,
        remaining: Range<u64>,
    ) -> Result<Self> {
        let rules = query.profile.rules();
        let times = open_times(index, &query.profile)?.map(Arc::new);
        Ok(Self {
            index,
            query,
            window: query.bounds.window.into(),
            historian: Historian::new(rules),
            join: Join::new(index, &query.twig, rules, times.as_ref())?,
            times,
            remaining,
        })
    }

    /// The next document that may have hits, or is known to have a fault.
    pub(crate) fn next_candidate(&mut self) -> Result<Option<u64>> {
        let documents = self.index.documents();
        let next_faulty = self.times.as_ref().and_then(|times| times.next_faulty(self.remaining.start));
        while let Some(number) = self.remaining.next() {
            budget::spend(1)?;
            if next_faulty == Some(number) {
                return Ok(Some(number));
            }
            if let Some(times) = &self.times
                && !self.query.bounds.may_meet(&times.summary(number)?)
            {
                continue;
            }
            let Edges { first, end } = documents.edges(number)?;
            let earliest_match = self.join.peek(first, end)?;
            if earliest_match < end.point {
                return Ok(Some(number));
            }
            // Skip to the document of that match, but not past a fault, which has to be reported.
            let next = documents.at_point(earliest_match, number)?.max(number + 1);
            self.remaining.start = next_faulty.map_or(next, |faulty| next.min(faulty));
        }
        Ok(None)
    }

    /// The hits in a document, which has this number in the index and comes after any asked for before.
    pub(crate) fn hits(&mut self, document: &Document, number: u64) -> Result<Vec<TemporalHit>> {
        let Edges { first, end } = *document.edges();
        let fresh_record;
        let (summary, record, part) = match &self.times {
            Some(times) if times.is_faulty(number) => {
                // The time index knows only that there is a fault. Reading the document tells what it is.
                self.historian.read(document)?;
                return Err(times.part.malformed("list of faults"));
            }
            Some(times) => (times.summary(number)?, times.record(number)?, &times.part),
            None => {
                let history = self.historian.read(document)?;
                fresh_record = Record::new(&history, first.point);
                (history.summary(), &fresh_record.bytes[..], &document.store().body)
            }
        };
        if !self.query.bounds.may_meet(&summary) {
            return Ok(Vec::new());
        }
        let scene = Scene::new(first, end, record, Decoder::new(&summary, &self.window, part));
        self.join.run(&scene)?.into_iter().map(|node| hit(document, &node)).collect()
    }
}

fn hit(document: &Document, node: &Node) -> Result<TemporalHit> {
    Ok(TemporalHit {
        span: document.span(PointSpan { start: node.start, end: node.end })?,
        element: document.span(PointSpan { start: node.element_start, end: node.element_end })?,
        times: node.time.cells.iter().map(TimeBox::of_cell).collect(),
    })
}
