//! The join of a query's words and its tags, in which each makes the other skip.

use super::query::Query;
use super::scope::Scope;
use super::windows::{MinimalWindows, WordWindow};
use crate::console::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::lists::Element;
use crate::units::PointSpan;

/// When the next element is more than this many points ahead, a look-up in the word map costs less
/// than trying the windows in between.
const WORTH_SKIPPING: u64 = 256;

/// The hits in a whole index, as points. A window may run from one document into the next.
pub(crate) struct Sweep<'a> {
    document: &'a Document,
    cursors: Cursors<'a>,
}

/// One for each shape of query.
enum Cursors<'a> {
    /// Some word is not in the index at all.
    Nothing,
    Elements(Scope<'a>),
    Words(MinimalWindows<'a>),
    WordsInElements(ScopedWindows<'a>),
}

struct ScopedWindows<'a> {
    windows: MinimalWindows<'a>,
    scope: Scope<'a>,
    /// The first matching element that reaches the end of the last window.
    element: Option<Element>,
}

impl<'a> Sweep<'a> {
    pub(crate) fn new(document: &'a Document, query: &Query) -> Result<Self> {
        if query.proximity.is_some() {
            document.expect_proximity()?;
        }
        let cursors = if query.terms.is_empty() {
            Cursors::Elements(Scope::new(document, &query.tags)?)
        } else {
            match MinimalWindows::new(document, &query.terms, query.proximity)? {
                None => Cursors::Nothing,
                Some(windows) if query.tags.is_empty() => Cursors::Words(windows),
                Some(windows) => {
                    let scope = Scope::new(document, &query.tags)?;
                    Cursors::WordsInElements(ScopedWindows { windows, scope, element: None })
                }
            }
        };
        Ok(Self { document, cursors })
    }

    /// Passes over the hits that start before the edge of a document.
    pub(crate) fn skip_to(&mut self, edge: Edge) {
        let key = self.document.word_key(edge);
        match &mut self.cursors {
            Cursors::Nothing => {}
            Cursors::Elements(scope) => scope.skip_to(edge.point),
            Cursors::Words(windows) => windows.skip_to(key),
            Cursors::WordsInElements(scoped) => {
                scoped.windows.skip_to(key);
                scoped.scope.skip_to(edge.point);
            }
        }
    }

    pub(crate) fn next(&mut self) -> Result<Option<PointSpan>> {
        match &mut self.cursors {
            Cursors::Nothing => Ok(None),
            Cursors::Elements(scope) => Ok(scope.next(0)?.map(Element::span)),
            Cursors::Words(windows) => {
                windows.next()?.map(|window| points_of(self.document, window)).transpose()
            }
            Cursors::WordsInElements(scoped) => scoped.next(self.document),
        }
    }

    /// The number of hits from here to the edge of a document.
    pub(super) fn count_up_to(mut self, edge: Edge) -> Result<u64> {
        let mut count = 0;
        if let Cursors::Words(windows) = &mut self.cursors {
            // With no element to hold them, the windows need not be turned into points.
            let end = self.document.word_key(edge);
            while windows.next()?.is_some_and(|window| window.last < end) {
                count += 1;
            }
        } else {
            while self.next()?.is_some_and(|points| points.end < edge.point) {
                count += 1;
            }
        }
        Ok(count)
    }
}

impl ScopedWindows<'_> {
    #[inline]
    fn next(&mut self, document: &Document) -> Result<Option<PointSpan>> {
        while let Some(window) = self.windows.next()? {
            let points = points_of(document, window)?;
            if self.element.is_none_or(|element| element.end < points.end) {
                self.element = self.scope.next(points.end)?;
            }
            // Any other element that reaches this far starts later still.
            let Some(element) = self.element else { break };
            if element.start <= points.start {
                return Ok(Some(points));
            }
            if element.start - points.start > WORTH_SKIPPING {
                self.windows.skip_to(document.word_key_at(element.start)?);
            }
        }
        Ok(None)
    }
}

#[inline(always)]
fn points_of(document: &Document, window: WordWindow) -> Result<PointSpan> {
    let start = document.word_point(window.first)?;
    let end = if window.last == window.first { start } else { document.word_point(window.last)? };
    Ok(PointSpan { start, end })
}
