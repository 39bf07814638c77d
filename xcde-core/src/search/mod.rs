//! Queries, answered from the dictionaries and the lists. The body is never read.
//!
//! A [`Query`] is made by `query` or parsed by `syntax`. Its patterns become ranks (`terms`), the
//! lists of those ranks are merged (`union`), and two cursors run over them: `scope` gives the
//! elements that match the tags, `windows` the minimal windows of the words. [`Hits`] joins the two.

mod query;
mod scope;
mod syntax;
mod terms;
mod union;
mod windows;

use std::fmt;

pub use query::{AttributeCondition, Query, QueryBuilder, TagCondition};

use crate::console::Document;
use crate::error::Result;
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
    /// Both are `None` once there are no more hits.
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
        let mut hits = Hits { document: self, scope: None, windows: None, element: None };
        if query.proximity.is_some() {
            self.expect_proximity()?;
        }
        if !query.terms.is_empty() {
            hits.windows = Windows::new(self, &query.terms, query.proximity)?;
        }
        if !query.tags.is_empty() && (hits.windows.is_some() || query.terms.is_empty()) {
            hits.scope = Some(Scope::new(self, &query.tags)?);
        }
        Ok(hits)
    }

    /// The number of hits. It is quicker than counting those of [`Document::search`].
    pub fn count(&self, query: &Query) -> Result<u64> {
        let (mut hits, mut count) = (self.search(query)?, 0);
        if let (Some(windows), None) = (&mut hits.windows, &hits.scope) {
            while windows.next()?.is_some() {
                count += 1;
            }
        } else {
            while hits.next_points()?.is_some() {
                count += 1;
            }
        }
        Ok(count)
    }
}

impl Hits<'_> {
    fn next_points(&mut self) -> Result<Option<(Point, Point)>> {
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
        let hit = self
            .next_points()
            .transpose()
            .map(|points| points.and_then(|(start, end)| self.document.span(start, end)));
        if !matches!(hit, Some(Ok(_))) {
            (self.scope, self.windows) = (None, None);
        }
        hit
    }
}

impl std::iter::FusedIterator for Hits<'_> {}
