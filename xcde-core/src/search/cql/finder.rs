//! The hits of a query in an index.
//!
//! Every match has an anchor: a token that passes the rarest test that it needs. The finder jumps to a little before each
//! anchor, and goes further back only if a match could have started there. So it costs what the anchors do.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::elements::ElementSet;
use super::run::{Machine, Match, Run};
use super::tree::Cql;
use super::verdicts::{self, Candidate, Listed};
use crate::console::Document;
use crate::error::Result;
use crate::format::lists::{END, Element};
use crate::search::token_stream::{Strand, TokenStream, WINDOW};
use crate::search::union::KeyUnion;
use crate::units::{Point, PointSpan, WordKey};

/// The points that are first read on each side of an anchor.
const LEAST_REACH: u64 = 16;

pub(crate) struct CqlFinder<'a> {
    /// One document, or a whole index.
    document: &'a Document,
    cql: Arc<Cql>,
    tests: Vec<Listed<'a>>,
    machine: Machine<'a>,
    /// `None` if a match can be anywhere.
    anchors: Option<Anchors<'a>>,
    /// The document that it is in.
    text: Option<Text>,
    /// The tokens that start before this point have been read, or passed over.
    position: Point,
    /// The points before an anchor that were enough last time.
    reach: u64,
    /// The points to read next, while a match goes on.
    stride: u64,
    ready: VecDeque<PointSpan>,
    /// The last element that was a hit.
    given: Option<Element>,
}

struct Anchors<'a> {
    attributes: KeyUnion<'a>,
    words: KeyUnion<'a>,
    /// The last that was passed.
    passed: Option<Point>,
}

impl Anchors<'_> {
    fn first_from(&mut self, document: &Document, point: Point) -> Result<Point> {
        self.passed = self.passed.max(self.attributes.seek(point)?);
        if self.words.current == END {
            return Ok(self.attributes.current);
        }
        if let Some(key) = self.words.seek(document.word_key_at(point)?.0)? {
            self.passed = self.passed.max(Some(document.word_point(WordKey(key))?));
        }
        let word =
            if self.words.current == END { END } else { document.word_point(WordKey(self.words.current))? };
        Ok(word.min(self.attributes.current))
    }
}

/// The runs in one document.
struct Text {
    stream: TokenStream,
    /// That of the main text is the first.
    runs: Vec<(Strand, Run)>,
    /// The place of the last token's run.
    latest: Option<usize>,
    /// The point after that token.
    floor: Point,
    /// Those of the strands that have ended.
    found: Vec<Match>,
}

impl Text {
    fn restart(&mut self, main: Run, floor: Point) {
        for (_, run) in &mut self.runs {
            self.found.append(&mut run.found);
        }
        self.runs = vec![(Strand::Main, main)];
        self.latest = None;
        self.floor = floor;
    }

    /// Ends the strands after the first `kept`.
    fn end_runs(&mut self, kept: usize, cql: &Cql, machine: &mut Machine<'_>) -> Result<()> {
        for (_, mut run) in self.runs.drain(kept..) {
            run.finish(cql, machine, run.ceiling)?;
            self.found.append(&mut run.found);
        }
        Ok(())
    }

    /// The run of a token that starts at a point. A strand ends when one that began before it goes on, or a later knot begins.
    fn enter(&mut self, strand: Strand, start: Point, cql: &Cql, machine: &mut Machine<'_>) -> Result<usize> {
        if let Some(latest) = self.latest {
            self.runs[latest].1.ceiling = start;
        }
        let place = match self.runs.iter().position(|(known, _)| *known == strand) {
            Some(place) => place,
            None => {
                let may_go_on = |(known, _): &(Strand, Run)| match (*known, strand) {
                    (Strand::Aside(knot, _), Strand::Aside(other, _)) => knot == other,
                    (Strand::Lone(_), _) => false,
                    (Strand::Main | Strand::Aside(..), _) => true,
                };
                self.end_runs(self.runs.iter().take_while(|run| may_go_on(run)).count(), cql, machine)?;
                self.runs.push((strand, Run::default()));
                self.runs.len() - 1
            }
        };
        if place + 1 < self.runs.len() {
            self.end_runs(place + 1, cql, machine)?;
        }
        self.latest = Some(place);
        Ok(place)
    }

    fn earliest_start(&self) -> Option<Point> {
        self.runs.iter().filter_map(|(_, run)| run.earliest_start()).min()
    }
}

impl<'a> CqlFinder<'a> {
    pub(crate) fn new(document: &'a Document, cql: &Arc<Cql>) -> Result<Self> {
        document.expect_proximity()?;
        let tests = Listed::all(document, cql)?;
        let counts = Vec::from_iter(tests.iter().map(|test| test.count));
        let mut anchors = None;
        if let Some(needed) = cql.pattern.needed(&cql.parts.conditions, &counts) {
            let union = |is_of_words: bool| {
                let own = needed
                    .tests
                    .iter()
                    .map(|&test| &tests[test])
                    .filter(|test| test.is_of_words == is_of_words);
                KeyUnion::new(document, &Vec::from_iter(own.flat_map(|test| test.ranks.iter().copied())))
            };
            anchors = Some(Anchors { attributes: union(false)?, words: union(true)?, passed: None });
        }
        let elements =
            cql.parts.elements.iter().map(|test| ElementSet::new(document, test)).collect::<Result<_>>()?;
        Ok(Self {
            document,
            cql: cql.clone(),
            tests,
            machine: Machine::new(cql, elements),
            anchors,
            text: None,
            position: document.edges().first.point,
            reach: LEAST_REACH,
            stride: LEAST_REACH,
            ready: VecDeque::new(),
            given: None,
        })
    }

    /// Passes over what is before the edge of a document.
    pub(crate) fn skip_to(&mut self, edge: Point) {
        self.ready.retain(|hit| hit.start >= edge);
        if edge >= self.position {
            self.position = edge;
            self.text = None;
        }
    }

    pub(crate) fn next(&mut self) -> Result<Option<PointSpan>> {
        while self.ready.is_empty() {
            let anchor = match &mut self.anchors {
                Some(anchors) => anchors.first_from(self.document, self.position)?,
                None => self.position,
            };
            match self.text.take() {
                Some(text) => self.text = self.advance(text, anchor)?,
                None if anchor >= self.document.edges().end.point => return Ok(None),
                None => self.text = Some(self.enter_document(anchor)?),
            }
        }
        Ok(self.ready.pop_front())
    }

    fn enter_document(&mut self, point: Point) -> Result<Text> {
        let member = self.document.member(self.document.documents().at_point(point, 0)?, 0)?;
        let stream = TokenStream::new(&member, &self.cql.token_names)?;
        if !stream.points().contains(&point) {
            return Err(self.document.store().head.malformed("list of documents"));
        }
        self.position = stream.points().start;
        Ok(Text {
            stream,
            runs: vec![(Strand::Main, Run::default())],
            latest: None,
            floor: self.position,
            found: Vec::new(),
        })
    }

    /// Reads some more tokens. `None` at the end of the document.
    fn advance(&mut self, mut text: Text, anchor: Point) -> Result<Option<Text>> {
        let end = text.stream.points().end;
        let passed = self.anchors.as_ref().map_or(Some(END), |anchors| anchors.passed);
        // A match that started after the last anchor must reach the next, and is found from there.
        let goes_on = text.earliest_start().is_some_and(|start| Some(start) <= passed);
        if self.position >= end || anchor >= end && !goes_on {
            if let Some(latest) = text.latest {
                text.runs[latest].1.ceiling = end;
            }
            if self.position >= end {
                text.end_runs(1, &self.cql, &mut self.machine)?;
                text.runs[0].1.finish(&self.cql, &mut self.machine, end)?;
            }
            text.restart(Run::default(), end);
            self.release(&mut text)?;
            self.position = end;
            return Ok(None);
        }
        if goes_on || anchor - self.position <= self.reach {
            self.stride = (2 * self.stride).min(WINDOW);
            self.read(&mut text, self.position..end.min(self.position + self.stride), None)?;
        } else {
            self.jump(&mut text, anchor)?;
        }
        self.release(&mut text)?;
        Ok(Some(text))
    }

    /// Reads up to an anchor and a little beyond, from as late a point as will do.
    fn jump(&mut self, text: &mut Text, anchor: Point) -> Result<()> {
        let document = text.stream.document.clone();
        let end = text.stream.points().end.min(anchor + self.reach.min(WINDOW));
        // The anchor may be in an aside, which is then read from its start.
        let mut latest_start = anchor;
        if document.has_knots() {
            let key = document.word_key_at(anchor)?.0;
            for key in [key.saturating_sub(1), key] {
                latest_start =
                    latest_start.min(text.stream.around_knot(key.max(document.edges().first.words))?.start);
            }
        }
        let kept = std::mem::take(&mut text.runs);
        let latest = text.latest;
        let floor = text.floor;
        let mut reach = self.reach;
        loop {
            let start = anchor.saturating_sub(reach).min(latest_start);
            if start <= self.position || reach > WINDOW {
                // It goes on from where it was.
                (text.runs, text.latest, text.floor) = (kept, latest, floor);
                self.stride = LEAST_REACH;
                while self.position <= anchor {
                    self.read(text, self.position..end.min(self.position + WINDOW), None)?;
                }
                return Ok(());
            }
            text.restart(Run::from_anywhere(&self.cql), start);
            if self.read(text, start..end, Some(anchor))? {
                text.found.extend(kept.into_iter().flat_map(|(_, run)| run.found));
                // It shrinks a little each time, so that one long match does not slow all that follow.
                self.reach = (reach - reach / 16).max(LEAST_REACH);
                self.stride = self.reach / 2;
                return Ok(());
            }
            reach *= 2;
        }
    }

    /// Feeds the tokens of a range to their runs. It fails if a match that reaches the anchor may have started earlier.
    fn read(&mut self, text: &mut Text, range: Range<Point>, anchor: Option<Point>) -> Result<bool> {
        let (tokens, end) = text.stream.load(range, false)?;
        let masks = verdicts::masks(&mut self.tests, &tokens)?;
        for (token, mask) in tokens.iter().zip(masks) {
            if anchor.is_some_and(|anchor| token.points.end >= anchor) && text.runs[0].1.is_unsure() {
                return Ok(false);
            }
            let place = text.enter(token.strand, token.points.start, &self.cql, &mut self.machine)?;
            let mut candidate = Candidate::new(&self.cql, &mut text.stream, token, mask);
            text.runs[place].1.step(&self.cql, &mut self.machine, &mut candidate, text.floor)?;
            text.floor = token.points.end + 1;
        }
        if text.runs[0].1.is_unsure() {
            return Ok(false);
        }
        self.position = end;
        Ok(true)
    }

    /// Makes hits of the matches that no later one can hold or precede.
    fn release(&mut self, text: &mut Text) -> Result<()> {
        let unsettled = text.earliest_start().unwrap_or(END);
        let mut settled = Vec::from_iter(text.found.extract_if(.., |found| found.origin.start < unsettled));
        for (_, run) in &mut text.runs {
            settled
                .extend(run.found.drain(..run.found.partition_point(|found| found.origin.start < unsettled)));
        }
        settled.sort_by_key(|found| found.origin.start);
        for found in settled {
            if !self.cql.gives_element {
                if self.contains_all(found)? {
                    self.ready.push_back(PointSpan { start: found.origin.start, end: found.end });
                }
            } else if found.holder > self.given {
                self.given = found.holder;
                self.ready.extend(found.holder.map(Element::span));
            }
        }
        Ok(())
    }

    fn contains_all(&mut self, found: Match) -> Result<bool> {
        let is_inside =
            |element: &Element| found.origin.floor <= element.start && element.end < found.ceiling;
        for &wanted in &self.cql.containing {
            if self.machine.elements[wanted].find(found.origin.start, found.end, is_inside)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
