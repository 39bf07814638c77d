//! The look-ups that a join makes in a document's record.
//!
//! A [`Scene`] is the document that a join is at. A node from the time index knows where its lifetime is in
//! the record. Anything else is found by its point in the scene's [`Timeline`], which is made only if it is
//! needed.

use std::cell::OnceCell;
use std::ops::Range;

use super::history::{Dated, OUTSIDE};
use super::record::{Decoder, read_dated};
use super::region::Region;
use crate::codec::cb;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::units::Point;

pub(super) struct Scene<'a> {
    /// Where the document starts and ends in its index.
    pub first: Edge,
    pub end: Edge,
    record: &'a [u8],
    decoder: Decoder<'a>,
    timeline: OnceCell<Timeline<'a>>,
}

impl<'a> Scene<'a> {
    pub(super) fn new(first: Edge, end: Edge, record: &'a [u8], decoder: Decoder<'a>) -> Self {
        Self { first, end, record, decoder, timeline: OnceCell::new() }
    }

    pub(super) fn points(&self) -> Range<Point> {
        self.first.point..self.end.point
    }

    /// The part that is in the window of the lifetime at an offset in the record.
    pub(super) fn lifetime(&self, offset: u64) -> Result<Region> {
        let rest = self.record.get(offset as usize..);
        let bytes = rest.and_then(|rest| cb::Reader(rest).bytes()).ok_or_else(|| self.decoder.malformed())?;
        self.decoder.lifetime(bytes)
    }

    pub(super) fn timeline(&self) -> Result<&Timeline<'a>> {
        if let Some(known) = self.timeline.get() {
            return Ok(known);
        }
        let timeline = Timeline::new(self.record, self.first.point, self.decoder)?;
        Ok(self.timeline.get_or_init(|| timeline))
    }
}

/// From a point on, up to the next run, everything has one lifetime: that of the innermost dated element.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub start: Point,
    pub lifetime: usize,
}

struct LazyLifetime<'a> {
    bytes: &'a [u8],
    decoded: OnceCell<Region>,
}

/// The lifetime at every point of a document.
pub(super) struct Timeline<'a> {
    dated: Vec<Dated>,
    /// In order, and the first starts at point 0.
    pub runs: Vec<Run>,
    lifetimes: Vec<LazyLifetime<'a>>,
    decoder: Decoder<'a>,
}

impl<'a> Timeline<'a> {
    /// `base` is the document's first point.
    pub(super) fn new(record: &'a [u8], base: Point, decoder: Decoder<'a>) -> Result<Self> {
        let mut reader = cb::Reader(record);
        let dated = read_dated(&mut reader, base).ok_or_else(|| decoder.malformed())?;
        let mut lifetimes = Vec::new();
        while !reader.is_empty() {
            let bytes = reader.bytes().ok_or_else(|| decoder.malformed())?;
            lifetimes.push(LazyLifetime { bytes, decoded: OnceCell::new() });
        }
        Ok(Self { runs: runs_of(&dated), dated, lifetimes, decoder })
    }

    /// The part of a lifetime that is in the window.
    pub(super) fn lifetime(&self, index: usize) -> Result<&Region> {
        let lifetime = self.lifetimes.get(index).ok_or_else(|| self.decoder.malformed())?;
        if let Some(known) = lifetime.decoded.get() {
            return Ok(known);
        }
        let region = self.decoder.lifetime(lifetime.bytes)?;
        Ok(lifetime.decoded.get_or_init(|| region))
    }

    /// The index of the run that holds a point.
    pub(super) fn run_at(&self, point: Point) -> usize {
        self.runs.partition_point(|run| run.start <= point).saturating_sub(1)
    }

    pub(super) fn lifetime_at(&self, point: Point) -> Result<&Region> {
        self.lifetime(self.runs[self.run_at(point)].lifetime)
    }

    /// The versions of the element that starts at a point.
    ///
    /// If it has any, nothing else directly in it can be dated. So the first is the next dated element after
    /// its start, and each later one is the next after the end of the one before.
    pub(super) fn versions(&self, wrapper: Point) -> impl Iterator<Item = &Dated> {
        let mut ahead = &self.dated[..];
        let mut passed = wrapper;
        std::iter::from_fn(move || {
            let skipped = ahead.partition_point(|element| element.start <= passed);
            let (next, rest) = ahead[skipped..].split_first()?;
            ahead = rest;
            passed = next.end;
            (next.wrapper == wrapper).then_some(next)
        })
    }
}

/// A run begins at the start of each dated element, and another after its end.
fn runs_of(dated: &[Dated]) -> Vec<Run> {
    let mut runs = Vec::with_capacity(2 * dated.len() + 1);
    runs.push(Run { start: 0, lifetime: OUTSIDE });
    let mut open: Vec<&Dated> = Vec::new();
    for element in dated {
        while let Some(ended) = open.pop_if(|innermost| innermost.end < element.start) {
            runs.push(run_after(ended, &open));
        }
        runs.push(Run { start: element.start, lifetime: element.lifetime });
        open.push(element);
    }
    while let Some(ended) = open.pop() {
        runs.push(run_after(ended, &open));
    }
    runs
}

fn run_after(ended: &Dated, still_open: &[&Dated]) -> Run {
    let lifetime = still_open.last().map_or(OUTSIDE, |innermost| innermost.lifetime);
    Run { start: ended.end.saturating_add(1), lifetime }
}
