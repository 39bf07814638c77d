//! A document's history as a compact record, and the look-ups that a join makes in it.
//!
//! A query always goes through a record, whether that came from the time index or was made just now.
//! Lifetimes are decoded, and cut to the window, only when they are asked for.

use std::cell::OnceCell;

use super::date::{ALWAYS, Day, Interval};
use super::history::{Dated, History};
use super::region::{Cell, Region};
use crate::codec::cb;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::part::Part;
use crate::format::times::{Summary, Times};
use crate::units::Point;

impl History {
    /// The box around all its lifetimes, if it has any.
    pub(super) fn hull(&self) -> Option<Cell> {
        self.lifetimes[0].0.first().copied()
    }

    /// The bytes that docs/format.md gives, and the offset of each lifetime in them. `base` is the document's first point.
    pub(super) fn record(&self, base: Point) -> (Vec<u8>, Vec<u64>) {
        let mut record = Vec::new();
        let mut offsets = Vec::new();
        let mut cells = Vec::new();
        let mut previous = base;
        cb::put(&mut record, self.dated.len() as u64);
        for &Dated { start, end, wrapper, lifetime } in &self.dated {
            for number in [
                start - std::mem::replace(&mut previous, start),
                end - start,
                start - wrapper,
                lifetime as u64,
            ] {
                cb::put(&mut record, number);
            }
        }
        let origin = self.hull().unwrap_or_default().map(|[from, _]| from);
        for lifetime in &self.lifetimes {
            cells.clear();
            for (&[from, until], origin) in lifetime.0.iter().flat_map(|cell| cell.iter().zip(origin)) {
                cb::put(&mut cells, (from - origin).into());
                cb::put(&mut cells, if until == ALWAYS[1] { 0 } else { (until - from).into() });
            }
            offsets.push(record.len() as u64);
            cb::put_bytes(&mut record, &cells);
        }
        (record, offsets)
    }
}

/// What it takes to read a lifetime of one document.
#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    pub summary: Summary,
    pub window: &'a Region,
    /// The file to blame for a record that makes no sense.
    pub part: &'a Part,
}

impl Decoder<'_> {
    /// The part of a lifetime that is in the window.
    fn decode(&self, bytes: Option<&[u8]>) -> Result<Region> {
        let mut reader = cb::Reader(bytes.ok_or_else(|| self.part.malformed("history"))?);
        let mut cells = Vec::new();
        while !reader.is_empty() {
            let mut interval = |axis: usize| -> Option<Interval> {
                let from = (self.summary[2 * axis] as Day).checked_add(reader.int()?)?;
                let until = reader
                    .int()
                    .and_then(|days: Day| if days == 0 { Some(ALWAYS[1]) } else { from.checked_add(days) })?;
                (from < until && until <= ALWAYS[1]).then_some([from, until])
            };
            let cell = (|| Some([interval(0)?, interval(1)?, interval(2)?]))();
            cells.push(cell.ok_or_else(|| self.part.malformed("history"))?);
        }
        Region(cells).within(self.window)
    }
}

/// The document that a join is at.
pub(super) struct Scene<'a> {
    pub first: Edge,
    pub end: Edge,
    pub times: Option<&'a Times>,
    pub record: &'a [u8],
    pub decoder: Decoder<'a>,
    pub timeline: OnceCell<Timeline<'a>>,
}

impl<'a> Scene<'a> {
    /// The lifetime at an offset in the record.
    pub(super) fn lifetime(&self, offset: u64) -> Result<Region> {
        self.decoder.decode(self.record.get(offset as usize..).and_then(|bytes| cb::Reader(bytes).bytes()))
    }

    pub(super) fn timeline(&self) -> Result<&Timeline<'a>> {
        match self.timeline.get() {
            Some(timeline) => Ok(timeline),
            None => Timeline::new(self.record, self.first.point, self.decoder)
                .map(|timeline| self.timeline.get_or_init(|| timeline)),
        }
    }
}

pub(super) struct Timeline<'a> {
    dated: Vec<Dated>,
    /// From each point on, the lifetime of the innermost dated element.
    pub runs: Vec<(Point, usize)>,
    lifetimes: Vec<(&'a [u8], OnceCell<Region>)>,
    decoder: Decoder<'a>,
}

impl<'a> Timeline<'a> {
    pub(super) fn new(record: &'a [u8], base: Point, decoder: Decoder<'a>) -> Result<Self> {
        let mut timeline = Self { dated: Vec::new(), runs: Vec::new(), lifetimes: Vec::new(), decoder };
        timeline
            .parse(cb::Reader(record), base)
            .map(|()| timeline)
            .ok_or_else(|| decoder.part.malformed("history"))
    }

    fn parse(&mut self, mut reader: cb::Reader<'a>, mut start: Point) -> Option<()> {
        let count = reader.int::<usize>()?;
        self.dated.reserve(count.min(reader.0.len()));
        self.runs.reserve(2 * self.dated.capacity() + 1);
        self.runs.push((0, 0));
        let mut above: Vec<Dated> = Vec::new();
        let mut leave = |above: &mut Vec<Dated>, next: Option<Dated>| {
            while let Some(left) = above.pop_if(|parent| next.is_none_or(|next| parent.end < next.start)) {
                self.runs
                    .push((left.end.saturating_add(1), above.last().map_or(0, |parent| parent.lifetime)));
            }
            self.runs.extend(next.map(|next| (next.start, next.lifetime)));
            above.extend(next);
        };
        for _ in 0..count {
            start = start.checked_add(reader.u64()?)?;
            let end = start.checked_add(reader.u64()?)?;
            let wrapper = start.checked_sub(reader.u64()?)?;
            let element = Dated { start, end, wrapper, lifetime: reader.int()? };
            leave(&mut above, Some(element));
            self.dated.push(element);
        }
        leave(&mut above, None);
        while !reader.is_empty() {
            self.lifetimes.push((reader.bytes()?, OnceCell::new()));
        }
        Some(())
    }

    /// The part of a lifetime that is in the window.
    pub(super) fn lifetime(&self, index: usize) -> Result<&Region> {
        let (bytes, known) =
            self.lifetimes.get(index).ok_or_else(|| self.decoder.part.malformed("history"))?;
        match known.get() {
            Some(region) => Ok(region),
            None => self.decoder.decode(Some(bytes)).map(|region| known.get_or_init(|| region)),
        }
    }

    /// The index of the run that holds a point.
    pub(super) fn run_at(&self, point: Point) -> usize {
        self.runs.partition_point(|&(start, _)| start <= point).saturating_sub(1)
    }

    pub(super) fn lifetime_at(&self, point: Point) -> Result<&Region> {
        self.lifetime(self.runs[self.run_at(point)].1)
    }

    /// The versions of the element that starts at a point. Nothing else in it can be dated.
    pub(super) fn versions(&self, wrapper: Point) -> impl Iterator<Item = &Dated> {
        let mut rest = &self.dated[..];
        let mut passed = wrapper;
        std::iter::from_fn(move || {
            let next;
            (next, rest) = rest[rest.partition_point(|element| element.start <= passed)..].split_first()?;
            passed = next.end;
            (next.wrapper == wrapper).then_some(next)
        })
    }
}
