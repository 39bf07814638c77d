//! The hits of a query in one document, and their number.

use std::fmt;
use std::iter::FusedIterator;

use super::finder::Finder;
use super::query::Query;
use crate::console::{self, Document};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::snippet::Hit;
use crate::units::{PointSpan, Span};

/// The hits of a query, in document order, found as they are asked for. It stops after an error.
pub struct Hits<'a> {
    document: &'a Document,
    /// `None` once there are no more hits.
    finder: Option<Finder<'a>>,
}

impl fmt::Debug for Hits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").field("document", self.document).finish_non_exhaustive()
    }
}

impl<'a> Hits<'a> {
    pub(crate) fn new(document: &'a Document, query: &Query) -> Result<Self> {
        let mut finder = Finder::new(document, query)?;
        finder.skip_to(document.edges().first)?;
        Ok(Self { document, finder: Some(finder) })
    }

    /// The same hits, each with the reading in which it matched, for [`Document::hit_concordance`].
    pub fn detailed(mut self) -> impl Iterator<Item = Result<Hit>> + 'a {
        std::iter::from_fn(move || {
            self.next_as(|document, finder, points| finder.take_matched().in_document(document, points))
        })
    }

    #[inline]
    fn next_as<T>(
        &mut self,
        make: impl FnOnce(&Document, &mut Finder<'_>, PointSpan) -> Result<T>,
    ) -> Option<Result<T>> {
        let finder = self.finder.as_mut()?;
        let points = finder.next_before(self.document.edges().end.point).transpose();
        let hit = points.map(|points| make(self.document, finder, points?));
        if !matches!(hit, Some(Ok(_))) {
            self.finder = None;
        }
        hit
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Span>;

    fn next(&mut self) -> Option<Result<Span>> {
        self.next_as(|document, _, points| document.span(points))
    }
}

impl FusedIterator for Hits<'_> {}

pub(crate) fn count(document: &Document, query: &Query) -> Result<u64> {
    if let Some(count) = count_from_lengths(document, query)? {
        return Ok(count);
    }
    let mut finder = Finder::new(document, query)?;
    finder.skip_to(document.edges().first)?;
    finder.count_up_to(document.edges().end)
}

/// The number of hits in all the documents of an index, if it can be had without going through them.
pub(crate) fn count_whole(index: &Document, query: &Query) -> Result<Option<u64>> {
    if let Some(count) = count_from_lengths(index, query)? {
        return Ok(Some(count));
    }
    if query.cql.is_some() || query.combination.is_some() {
        return Ok(None);
    }
    match Finder::new(index, query)? {
        Finder::Swept(sweep) => sweep.count_all().map(Some),
        Finder::Combined(_) | Finder::Tokens(_) => Ok(None),
    }
}

/// The number of hits, if it can be had without reading a list. Each occurrence of a lone word is a hit,
/// so the lengths of its lists are enough, unless other documents share them or two are readings of one place.
fn count_from_lengths(document: &Document, query: &Query) -> Result<Option<u64>> {
    if !document.fills_index() {
        return Ok(None);
    }
    let Some(term) = query.lone_term() else { return Ok(None) };
    let words = term.words(document)?;
    let [word] = &words[..] else { return Ok(None) };
    let ranks = console::matching(document, Kind::Word, word)?;
    let store = document.store();
    if store.header.knots.may_have_rivals(&store.head, &ranks)? {
        return Ok(None);
    }
    let mut count: u64 = 0;
    for rank in ranks {
        count = count.saturating_add(document.list(rank)?.key_count()?);
    }
    Ok(Some(count))
}
