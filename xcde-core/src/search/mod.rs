//! Queries, answered from the dictionaries and the lists. The body is never read.
//!
//! A [`Query`] is made by `query` or parsed by `syntax`. Its patterns become ranks (`terms`), the
//! lists of those ranks are merged (`union`), and two cursors run over them: `scope` gives the
//! elements that match the tags, `windows` the minimal windows of the words. [`Sweep`] joins the two.

mod query;
mod scope;
mod syntax;
mod terms;
mod union;
mod windows;

use std::fmt;

pub use query::{AttributeCondition, Query, QueryBuilder, TagCondition};

pub(crate) use union::{ElementUnion, KeyUnion};

use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::layout::Kind;
use crate::format::lists::Element;
use crate::units::{Point, Span};
use scope::Scope;
use windows::Windows;

/// When the next element is more than this many points ahead, a look-up in the word map costs less
/// than trying the windows in between.
const WORTH_SKIPPING: u64 = 256;

/// The hits of a query, in document order, found as they are asked for. It stops after an error.
pub struct Hits<'a> {
    document: &'a Document,
    /// `None` once there are no more hits.
    sweep: Option<Sweep<'a>>,
}

/// The hits in a whole index, as points. A window may run from one document into the next.
pub(crate) struct Sweep<'a> {
    document: &'a Document,
    /// Both are `None` if nothing can match.
    scope: Option<Scope<'a>>,
    windows: Option<Windows<'a>>,
    /// The first matching element that reaches the end of the last window.
    element: Option<Element>,
}

impl fmt::Debug for Hits<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Hits").field("document", self.document).finish_non_exhaustive()
    }
}

impl Document {
    /// Starts a search.
    ///
    /// With words, a hit is a minimal window, from its first word to its last. Without, it is an
    /// element that matches the last tag.
    pub fn search(&self, query: &Query) -> Result<Hits<'_>> {
        let mut sweep = Sweep::new(self, query)?;
        sweep.skip_to(*self.edges().0);
        Ok(Hits { document: self, sweep: Some(sweep) })
    }

    /// The number of hits. It is quicker than counting those of [`Document::search`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        if let Some(count) = self.count_from_lengths(query)? {
            return Ok(count);
        }
        let mut sweep = Sweep::new(self, query)?;
        let mut count = 0;
        sweep.skip_to(*self.edges().0);
        if let (Some(windows), None) = (&mut sweep.windows, &sweep.scope) {
            let end = self.word_key(*self.edges().1);
            while windows.next()?.is_some_and(|(_, last)| last < end) {
                count += 1;
            }
        } else {
            while sweep.next()?.is_some_and(|(_, last)| last < self.edges().1.point) {
                count += 1;
            }
        }
        Ok(count)
    }

    /// Each occurrence of a lone word is a hit, so in a whole index the lengths of its lists are enough.
    pub(crate) fn count_from_lengths(&self, query: &Query) -> Result<Option<u64>> {
        let ([term], [], None, true) = (
            &query.terms[..],
            &query.tags[..],
            query.proximity,
            self.end().0 == self.store().header.body.len,
        ) else {
            return Ok(None);
        };
        let [word] = &term.words(self)?[..] else { return Ok(None) };
        let add = |count: u64, rank: u32| Ok(count.saturating_add(self.list(rank)?.key_count()?));
        self.matching(Kind::Word, word)?.into_iter().try_fold(0, add).map(Some)
    }
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(document: &'a Document, query: &Query) -> Result<Self> {
        let mut sweep = Self { document, scope: None, windows: None, element: None };
        if query.proximity.is_some() {
            document.expect_proximity()?;
        }
        if !query.terms.is_empty() {
            sweep.windows = Windows::new(document, &query.terms, query.proximity)?;
        }
        if !query.tags.is_empty() && (sweep.windows.is_some() || query.terms.is_empty()) {
            sweep.scope = Some(Scope::new(document, &query.tags)?);
        }
        Ok(sweep)
    }

    /// Passes over the hits that start before the edge of a document.
    pub(crate) fn skip_to(&mut self, edge: Edge) {
        self.windows.iter_mut().for_each(|windows| windows.skip_to(self.document.word_key(edge)));
        self.scope.iter_mut().for_each(|scope| scope.skip_to(edge.point));
    }

    /// The points of the next hit's two ends.
    pub(crate) fn next(&mut self) -> Result<Option<(Point, Point)>> {
        let Some(windows) = &mut self.windows else {
            let element = self.scope.as_mut().map_or(Ok(None), |scope| scope.next(0))?;
            return Ok(element.map(|element| (element.start, element.end)));
        };
        while let Some((first, last)) = windows.next()? {
            let start = self.document.word_point(first)?;
            let end = if last == first { start } else { self.document.word_point(last)? };
            let Some(scope) = &mut self.scope else { return Ok(Some((start, end))) };
            if self.element.is_none_or(|element| element.end < end) {
                self.element = scope.next(end)?;
            }
            // Any other element that reaches this far starts later still.
            let Some(element) = self.element else { break };
            if element.start <= start {
                return Ok(Some((start, end)));
            } else if element.start - start > WORTH_SKIPPING {
                windows.skip_to(
                    self.document
                        .word_map()
                        .map_or(Ok(element.start), |map| map.words_before(element.start))?,
                );
            }
        }
        Ok(None)
    }
}

impl Iterator for Hits<'_> {
    type Item = Result<Span>;

    fn next(&mut self) -> Option<Result<Span>> {
        let points = self
            .sweep
            .as_mut()?
            .next()
            .map(|points| points.filter(|&(_, end)| end < self.document.edges().1.point));
        let hit =
            points.transpose().map(|points| points.and_then(|(start, end)| self.document.span(start, end)));
        if !matches!(hit, Some(Ok(_))) {
            self.sweep = None;
        }
        hit
    }
}

impl std::iter::FusedIterator for Hits<'_> {}
