//! Which documents of an index are worth a join, and their hits.
//!
//! The summaries of the time index and the lists of the keywords that a twig needs leapfrog each other, so a
//! query costs what the more selective of the two does.

use std::borrow::Cow;
use std::ops::Range;

use super::date::{Period, TimeBox};
use super::history::Historian;
use super::index::may_meet;
use super::join::{Join, each_needed};
use super::region::{EFFICACY, Region, TRANSACTION, VALID};
use super::timeline::Timeline;
use super::{TemporalHit, TemporalQuery, words};
use crate::budget;
use crate::console::Document;
use crate::error::Result;
use crate::format::times::Times;
use crate::search::{Query, Sweep};
use crate::units::Point;
use crate::xpath::twig::{Condition, Twig};

pub(crate) struct TemporalSearch<'a> {
    index: &'a Document,
    query: &'a TemporalQuery,
    window: Region,
    times: Option<Times>,
    historian: Historian<'a>,
    join: Join<'a>,
    /// For each step that needs words, the elements that have them, and the last one found.
    leads: Vec<(Sweep<'a>, Option<Point>)>,
    /// The documents not yet looked at.
    remaining: Range<u64>,
}

/// A search for each step that must match, and must hold some words, for the twig to match.
fn leads(index: &Document, twig: &Twig) -> Result<Vec<Query>> {
    let (mut waiting, mut queries) = (twig.path.clone(), Vec::new());
    while let Some(step) = waiting.pop().map(|step| &twig.steps[step]) {
        let mut patterns = Vec::new();
        each_needed(&step.condition, |needed| match needed {
            Condition::Branch(path) => waiting.extend(path),
            Condition::Keywords(test) => patterns.extend(words::patterns(index, &twig.keywords[*test])),
            _ => {}
        });
        if !patterns.is_empty() {
            queries.push(
                patterns
                    .into_iter()
                    .fold(Query::builder().tag(step.name.clone()), |query, word| query.word(word))
                    .build()?,
            );
        }
    }
    Ok(queries)
}

impl<'a> TemporalSearch<'a> {
    pub(crate) fn new(index: &'a Document, query: &'a TemporalQuery) -> Result<Self> {
        let lead = |query: &Query| Ok((Sweep::new(index, query)?, None));
        Ok(Self {
            index,
            query,
            window: query.bounds.0.into(),
            times: index.times(&query.profile)?,
            historian: Historian::new(&query.profile.0),
            leads: leads(index, &query.twig)?.iter().map(lead).collect::<Result<_>>()?,
            join: Join::new(index, &query.twig, &query.profile.0)?,
            remaining: 0..index.documents().len(),
        })
    }

    /// The next document that may have hits.
    pub(crate) fn next_candidate(&mut self) -> Result<Option<u64>> {
        let documents = self.index.documents();
        'documents: while let Some(number) = self.remaining.next() {
            budget::spend(1)?;
            if let Some(times) = &self.times
                && !may_meet(times.summary(number)?, &self.query.bounds)
            {
                continue;
            }
            let (first, end) = documents.edges(number, number + 1)?;
            for (sweep, found) in &mut self.leads {
                if found.is_none_or(|point| point < first.point) {
                    sweep.skip_to(first);
                    *found = sweep.next()?.map(|(start, _)| start);
                }
                match *found {
                    None => self.remaining = 0..0,
                    Some(point) if point >= end.point => {
                        self.remaining.start = documents.at_point(point, number)?.max(number + 1)
                    }
                    Some(_) => continue,
                }
                continue 'documents;
            }
            return Ok(Some(number));
        }
        Ok(None)
    }

    /// The hits in a document, which has this number in the index and comes after any asked for before.
    pub(crate) fn hits(&mut self, document: &Document, number: u64) -> Result<Vec<TemporalHit>> {
        let (&first, &end) = document.edges();
        let stored = self
            .times
            .as_ref()
            .map(|times| Ok::<_, crate::Error>((times.summary(number)?, times.record(number)?, &times.part)));
        let (summary, record, part) = match stored.transpose()? {
            Some((summary, record, part)) if !record.is_empty() => (summary, Cow::Borrowed(record), part),
            _ => {
                let history = self.historian.read(document)?;
                (history.summary(), history.record(first.point).into(), &document.store().body)
            }
        };
        if !may_meet(summary, &self.query.bounds) {
            return Ok(Vec::new());
        }
        let nodes = self.join.run(&Timeline::new(&record, first.point, &self.window, part)?, (first, end))?;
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
