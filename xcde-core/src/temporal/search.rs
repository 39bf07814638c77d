//! Which documents of an index are worth a join, and their hits.
//!
//! The summaries of the time index and the lists of the keywords that a twig needs leapfrog each other, so a
//! query costs what the more selective of the two does.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::ops::Range;

use super::date::{Period, TimeBox};
use super::history::Historian;
use super::index::{may_meet, open_times};
use super::join::Join;
use super::region::{EFFICACY, Region, TRANSACTION, VALID};
use super::timeline::{Decoder, Scene};
use super::{TemporalHit, TemporalQuery};
use crate::budget;
use crate::console::Document;
use crate::error::Result;
use crate::format::times::Times;

/// The hits of a query in one document.
pub(crate) fn search(document: &Document, query: &TemporalQuery) -> Result<Vec<TemporalHit>> {
    let number = document.documents().at_point(document.edges().0.point, 0)?;
    TemporalSearch::new(document, query)?.hits(document, number)
}

pub(crate) struct TemporalSearch<'a> {
    index: &'a Document,
    query: &'a TemporalQuery,
    window: Region,
    times: Option<Times>,
    historian: Historian<'a>,
    join: Join<'a>,
    /// The documents not yet looked at.
    remaining: Range<u64>,
}

impl<'a> TemporalSearch<'a> {
    pub(crate) fn new(index: &'a Document, query: &'a TemporalQuery) -> Result<Self> {
        let times = open_times(index, &query.profile)?;
        let profile = &query.profile.0;
        let join = Join::new(index, &query.twig, profile, times.as_ref())?;
        let remaining = 0..index.documents().len();
        Ok(Self {
            index,
            query,
            window: query.bounds.0.into(),
            times,
            historian: Historian::new(profile),
            join,
            remaining,
        })
    }

    /// The next document that may have hits, or is known to have a fault.
    pub(crate) fn next_candidate(&mut self) -> Result<Option<u64>> {
        let documents = self.index.documents();
        let times = self.times.as_ref();
        let faulty = times.and_then(|times| times.faulty.range(self.remaining.start..).next().copied());
        while let Some(number) = self.remaining.next() {
            budget::spend(1)?;
            if faulty == Some(number) {
                return Ok(faulty);
            } else if let Some(times) = times
                && !may_meet(times.summary(number)?, &self.query.bounds)
            {
                continue;
            }
            let (first, end) = documents.edges(number, number + 1)?;
            match self.join.peek(times, first, end)? {
                point if point < end.point => return Ok(Some(number)),
                point => {
                    self.remaining.start =
                        documents.at_point(point, number)?.max(number + 1).min(faulty.unwrap_or(u64::MAX))
                }
            }
        }
        Ok(None)
    }

    /// The hits in a document, which has this number in the index and comes after any asked for before.
    pub(crate) fn hits(&mut self, document: &Document, number: u64) -> Result<Vec<TemporalHit>> {
        let (&first, &end) = document.edges();
        let times = self.times.as_ref();
        let (summary, record, part) = match times {
            Some(times) if !times.faulty.contains(&number) => {
                (times.summary(number)?, Cow::Borrowed(times.record(number)?), &times.part)
            }
            Some(times) => {
                return Err(self
                    .historian
                    .read(document)
                    .err()
                    .unwrap_or_else(|| times.part.malformed("list of faults")));
            }
            None => {
                let history = self.historian.read(document)?;
                (history.summary(), history.record(first.point).0.into(), &document.store().body)
            }
        };
        if !may_meet(summary, &self.query.bounds) {
            return Ok(Vec::new());
        }
        let decoder = Decoder { summary, window: &self.window, part };
        let nodes = self.join.run(&Scene {
            first,
            end,
            times,
            record: &record,
            decoder,
            timeline: OnceCell::new(),
        })?;
        let hits = nodes.into_iter().map(|node| {
            let times = node.time.0.iter().map(|cell| TimeBox {
                valid: Period(cell[VALID]),
                efficacy: Period(cell[EFFICACY]),
                transaction: Period(cell[TRANSACTION]),
            });
            Ok(TemporalHit {
                span: document.span(node.start, node.end)?,
                element: document.span(node.element.0, node.element.1)?,
                times: times.collect(),
            })
        });
        hits.collect()
    }
}
