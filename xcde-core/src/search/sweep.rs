//! The join of a query's words and its tags, in which each makes the other skip.

use std::collections::VecDeque;

use super::holders::{Fences, Holders};
use super::query::Query;
use super::rivals;
use super::scope::Scope;
use super::window::WordWindow;
use super::windows::MinimalWindows;
use crate::budget;
use crate::console::{Document, Knots};
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::lists::Element;
use crate::snippet::Hit;
use crate::units::{Point, PointSpan, WordKey};

/// When the next element is more than this many points ahead, a look-up in the word map costs less
/// than trying the windows in between.
const WORTH_SKIPPING: u64 = 256;

/// The hits in a whole index, as points, in the order of their starts. A window may run from one
/// document into the next, and a phrase around an aside ends after one inside it.
pub(crate) struct Sweep<'a> {
    document: &'a Document,
    cursors: Cursors<'a>,
    /// The keys of the words that the last hit matched, if it touches a knot.
    matched: Vec<u64>,
}

enum Cursors<'a> {
    /// Some word is not in the index at all.
    Nothing,
    Elements(Scope<'a>),
    Words(Box<Words<'a>>),
}

struct Words<'a> {
    windows: MinimalWindows<'a>,
    holders: Option<Holders<'a>>,
    fences: Option<Box<Fences<'a>>>,
    /// `None` if rival readings are all to be reported.
    knots: Option<Knots<'a>>,
    /// Hits that have been compared with their rivals, and the one that was read beyond their knot.
    distinct: VecDeque<WordWindow>,
    beyond: Option<WordWindow>,
}

impl<'a> Sweep<'a> {
    /// Readings that match at one place give one hit.
    pub(crate) fn new(document: &'a Document, query: &Query) -> Result<Self> {
        Self::start(document, query, document.has_knots().then(|| Knots::new(document)))
    }

    /// Each reading gives its own hits, for a caller that asks which elements hold one.
    pub(crate) fn with_rivals(document: &'a Document, query: &Query) -> Result<Self> {
        Self::start(document, query, None)
    }

    fn start(document: &'a Document, query: &Query, knots: Option<Knots<'a>>) -> Result<Self> {
        if query.proximity.is_some() {
            document.expect_proximity()?;
        }
        let cursors = if query.terms.is_empty() {
            Cursors::Elements(Scope::new(document, &query.tags)?)
        } else if let Some(windows) = MinimalWindows::new(document, query)? {
            Cursors::Words(Box::new(Words {
                windows,
                holders: Holders::new(document, &query.tags)?,
                fences: Fences::new(document, query)?,
                knots,
                distinct: VecDeque::new(),
                beyond: None,
            }))
        } else {
            Cursors::Nothing
        };
        Ok(Self { document, cursors, matched: Vec::new() })
    }

    /// Passes over the hits that start before the edge of a document.
    pub(crate) fn skip_to(&mut self, edge: Edge) {
        match &mut self.cursors {
            Cursors::Nothing => {}
            Cursors::Elements(scope) => scope.skip_to(edge.point),
            Cursors::Words(words) => {
                words.skip_to(self.document.word_key(edge));
                if let Some(holders) = &mut words.holders {
                    holders.scope.skip_to(edge.point);
                }
            }
        }
    }

    /// Passes over the windows that start before any point.
    pub(super) fn skip_words_to(&mut self, point: Point) -> Result<()> {
        if let Cursors::Words(words) = &mut self.cursors {
            words.skip_to(self.document.word_key_at(point)?);
        }
        Ok(())
    }

    pub(crate) fn next(&mut self) -> Result<Option<PointSpan>> {
        let words = match &mut self.cursors {
            Cursors::Nothing => return Ok(None),
            Cursors::Elements(scope) => return Ok(scope.next(0)?.map(Element::span)),
            Cursors::Words(words) => words,
        };
        let Some(window) = words.next(self.document)? else { return Ok(None) };
        let points = match &words.holders {
            // Unless others have been read beyond it, this is the window whose points were found last.
            Some(holders) if words.beyond.is_none() && window.words.is_empty() => holders.points,
            _ => points_of(self.document, &window)?,
        };
        self.matched = window.words;
        Ok(Some(points))
    }

    /// The first and the last word of the next hit, for a caller that needs no points.
    #[inline]
    pub(super) fn next_words(&mut self) -> Result<Option<(WordKey, WordKey)>> {
        let Cursors::Words(words) = &mut self.cursors else { return Ok(None) };
        Ok(words.next(self.document)?.map(|window| (window.first, window.last)))
    }

    /// The next hit that ends before the edge of a document.
    #[inline]
    pub(crate) fn next_before(&mut self, edge: Point) -> Result<Option<PointSpan>> {
        while let Some(points) = self.next()?.filter(|points| points.start < edge) {
            if points.end < edge {
                return Ok(Some(points));
            }
        }
        Ok(None)
    }

    /// What the last hit matched, for [`Matched::in_document`].
    pub(crate) fn take_matched(&mut self) -> Matched {
        let is_lone = matches!(&self.cursors, Cursors::Words(words) if words.windows.is_lone());
        Matched { keys: std::mem::take(&mut self.matched), is_lone }
    }

    /// The number of hits in all the documents of the index.
    pub(super) fn count_all(mut self) -> Result<u64> {
        let documents = self.document.documents();
        let mut count = 0;
        if let Cursors::Elements(scope) = &mut self.cursors {
            while scope.next(0)?.is_some() {
                count += 1;
            }
        }
        let Cursors::Words(words) = &mut self.cursors else { return Ok(count) };
        // Of the document that the last window started in.
        let mut index = 0;
        let mut end = WordKey(0);
        while let Some(window) = words.next(self.document)? {
            if window.first >= end {
                index = documents.at_point(self.document.word_point(window.first)?, index)?;
                end = self.document.word_key(documents.edge(index + 1)?);
            }
            count += u64::from(window.last < end);
        }
        Ok(count)
    }

    /// The number of hits from here to the edge of a document.
    pub(super) fn count_up_to(mut self, edge: Edge) -> Result<u64> {
        let mut count = 0;
        if let Cursors::Words(words) = &mut self.cursors {
            // The windows need not be turned into points.
            let end = self.document.word_key(edge);
            while let Some(window) = words.next(self.document)?.filter(|window| window.first < end) {
                count += u64::from(window.last < end);
            }
        } else {
            while self.next_before(edge.point)?.is_some() {
                count += 1;
            }
        }
        Ok(count)
    }
}

/// The words that a hit matched, where its span alone does not tell.
#[derive(Clone, Default)]
pub(crate) struct Matched {
    pub(super) keys: Vec<u64>,
    pub(super) is_lone: bool,
}

impl Matched {
    pub(crate) fn in_document(&self, document: &Document, points: PointSpan) -> Result<Hit> {
        let location = |&key: &u64| document.location(document.word_point(WordKey(key))?);
        let words = self.keys.iter().map(location).collect::<Result<_>>()?;
        Ok(Hit::new(document.span(points)?, words, self.is_lone))
    }
}

impl Words<'_> {
    fn skip_to(&mut self, key: WordKey) {
        self.windows.skip_to(key);
        self.distinct.retain(|window| window.first >= key);
        self.beyond.take_if(|window| window.first < key);
    }

    #[inline(always)]
    fn next(&mut self, document: &Document) -> Result<Option<WordWindow>> {
        if !self.distinct.is_empty() {
            return Ok(self.distinct.pop_front());
        }
        let window = if self.beyond.is_some() { self.beyond.take() } else { self.next_held(document)? };
        match window {
            Some(window) if !window.words.is_empty() => self.compare_rivals(window, document),
            _ => Ok(window),
        }
    }

    /// Reads all the hits that start in the same knot as this one, and gives the first that is kept.
    #[inline(never)]
    fn compare_rivals(&mut self, window: WordWindow, document: &Document) -> Result<Option<WordWindow>> {
        let Some(knots) = &mut self.knots else { return Ok(Some(window)) };
        let Some(knot) = knots.holding(window.first.0)? else { return Ok(Some(window)) };
        let mut hits = vec![window];
        while let Some(next) = self.next_held(document)? {
            if next.first.0 >= knot.keys.end {
                self.beyond = Some(next);
                break;
            }
            hits.push(next);
            budget::afford(size_of_val(&hits[..]))?;
        }
        if hits.len() > 1 {
            drop_overruns(document, &mut hits)?;
        }
        rivals::keep_one_each(&knot, &mut hits);
        self.distinct = hits.into();
        Ok(self.distinct.pop_front())
    }

    /// The next window that is in the right elements.
    #[inline(always)]
    fn next_held(&mut self, document: &Document) -> Result<Option<WordWindow>> {
        if self.fences.is_some() { self.next_admitted(document) } else { self.next_tagged(document) }
    }

    #[inline(never)]
    fn next_admitted(&mut self, document: &Document) -> Result<Option<WordWindow>> {
        while let Some(window) = self.next_tagged(document)? {
            let points = points_of(document, &window)?;
            if self.fences.as_mut().map_or(Ok(true), |fences| fences.admit(points))? {
                return Ok(Some(window));
            }
        }
        Ok(None)
    }

    /// The next window that a matching element holds, if the query has tags.
    #[inline(always)]
    fn next_tagged(&mut self, document: &Document) -> Result<Option<WordWindow>> {
        let Some(holders) = &mut self.holders else { return self.windows.next() };
        while let Some(window) = self.windows.next()? {
            let points = points_of(document, &window)?;
            if holders.hold(points)? {
                return Ok(Some(window));
            }
            // A later window may end sooner, in an element that has started.
            if holders.reach >= Some(points.start) {
                continue;
            }
            let Some(element) = holders.upcoming else { break };
            if element.start - points.start > WORTH_SKIPPING {
                self.windows.skip_to(document.word_key_at(element.start)?);
            }
        }
        Ok(None)
    }
}

/// Of hits that start in one document, drops those that run into the next, so that none stands for a true
/// hit. If all do, they are left for the caller to drop.
fn drop_overruns(document: &Document, hits: &mut Vec<WordWindow>) -> Result<()> {
    let documents = document.documents();
    if documents.len() < 2 {
        return Ok(());
    }
    let index = documents.at_point(document.word_point(hits[0].first)?, 0)?;
    let end = document.word_key(documents.edge(index + 1)?);
    if hits.iter().any(|hit| hit.last < end) {
        hits.retain(|hit| hit.last < end);
    }
    Ok(())
}

#[inline(always)]
fn points_of(document: &Document, window: &WordWindow) -> Result<PointSpan> {
    let start = document.word_point(window.first)?;
    let end = if window.last == window.first { start } else { document.word_point(window.last)? };
    Ok(PointSpan { start, end })
}
