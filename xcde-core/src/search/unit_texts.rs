//! A document's text, unit by unit.

use std::collections::{BTreeMap, VecDeque};

use super::units::{Block, Units};
use crate::console::Document;
use crate::error::Result;
use crate::snippet;
use crate::units::{Location, Point, PointSpan, Span, WordKey};

/// A paragraph, a verse or another unit of a plain query, or the text between two.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextUnit {
    /// From its first word to its last.
    pub span: Span,
    /// The start of its element, unless it is the text between two.
    pub element: Option<Location>,
    /// As in a concordance, and without the units inside it.
    pub text: String,
}

/// It stops after an error.
pub(crate) struct UnitTexts<'a> {
    document: &'a Document,
    units: Units<'a>,
    /// Where the next block starts.
    point: Point,
    ready: VecDeque<TextUnit>,
}

impl<'a> UnitTexts<'a> {
    pub(crate) fn new(document: &'a Document, names: &[String]) -> Result<Self> {
        document.expect_proximity()?;
        let point = document.edges().first.point;
        Ok(Self { document, units: Units::new(document, names), point, ready: VecDeque::new() })
    }

    fn advance(&mut self) -> Result<Option<TextUnit>> {
        while self.ready.is_empty() && self.point < self.document.edges().end.point {
            let block = self.units.block_at(self.point)?;
            self.point = block.points.end.max(self.point + 1);
            self.ready = self.read(&block)?.into_values().collect();
        }
        Ok(self.ready.pop_front())
    }

    /// By the start of each unit.
    fn read(&self, block: &Block) -> Result<BTreeMap<Point, TextUnit>> {
        let mut found: BTreeMap<Point, TextUnit> = BTreeMap::new();
        for (place, &(from, owner)) in block.owners.iter().enumerate() {
            let until = block.owners.get(place + 1).map_or(block.points.end, |&(next, _)| next);
            let Some(words) = self.words_in(from, until)? else { continue };
            // It runs between two tags, so that it has the signs around its words.
            let starts_with_own_tag = from == owner && !block.is_gap;
            let ends_with_own_tag = place + 1 == block.owners.len() && !block.is_gap
                || block.owners.get(place + 1).is_some_and(|&(next, unit)| next != unit);
            let start = if starts_with_own_tag { from } else { self.tag_before(from) };
            let end = if ends_with_own_tag { until - 1 } else { until };
            let text = self.text(start, end)?;
            if text.is_empty() {
                continue;
            }
            let element = if block.is_gap { None } else { Some(self.document.location(owner)?) };
            let unit = found.entry(owner).or_insert(TextUnit { span: words, element, text: String::new() });
            unit.span.end = words.end;
            if !unit.text.is_empty() {
                unit.text.push(' ');
            }
            unit.text += &text;
        }
        Ok(found)
    }

    /// The end tag just before a point, or the start of the document.
    fn tag_before(&self, point: Point) -> Point {
        point.saturating_sub(1).max(self.document.edges().first.point)
    }

    fn words_in(&self, from: Point, until: Point) -> Result<Option<Span>> {
        let document = self.document;
        let first = document.word_key_at(from)?;
        let after = document.word_key_at(until)?;
        if first >= after {
            return Ok(None);
        }
        let last = WordKey(after.0 - 1);
        document
            .span(PointSpan { start: document.word_point(first)?, end: document.word_point(last)? })
            .map(Some)
    }

    fn text(&self, start: Point, end: Point) -> Result<String> {
        let document = self.document;
        let end = if end < document.edges().end.point {
            document.location(end)?
        } else {
            document.last_position()?.into()
        };
        let span = Span::new(document.location(start)?, end);
        Ok(snippet::concordance(document, &span.into(), 0)?.text.trim().to_owned())
    }
}

impl Iterator for UnitTexts<'_> {
    type Item = Result<TextUnit>;

    fn next(&mut self) -> Option<Self::Item> {
        let outcome = self.advance();
        if outcome.is_err() {
            self.point = Point::MAX;
        }
        outcome.transpose()
    }
}
