//! A document's history as bytes, laid out as `docs/format.md` says.
//!
//! A query always goes through a [`Record`], whether that came from the time index or was made just now. A
//! [`Decoder`] reads its lifetimes, each only when it is asked for.

use super::days::{Day, Interval, OPEN_END};
use super::history::{Dated, History};
use super::region::{Cell, DIMENSIONS, Region};
use crate::codec::cb;
use crate::error::{Error, Result};
use crate::format::part::Part;
use crate::format::times::Summary;
use crate::units::Point;

/// The length that is stored for an interval with no end. No other has it, since none is empty.
const ENDLESS: Day = 0;

pub(super) struct Record {
    pub bytes: Vec<u8>,
    /// Where each lifetime is in the bytes.
    pub lifetime_offsets: Vec<u64>,
}

impl Record {
    /// `base` is the document's first point.
    pub(super) fn new(history: &History, base: Point) -> Self {
        let mut bytes = Vec::new();
        put_dated(&mut bytes, &history.dated, base);

        let origins = origins(&history.summary());
        let mut lifetime_offsets = Vec::new();
        let mut lifetime_bytes = Vec::new();
        for lifetime in &history.lifetimes {
            lifetime_bytes.clear();
            for cell in &lifetime.cells {
                put_cell(&mut lifetime_bytes, cell, origins);
            }
            lifetime_offsets.push(bytes.len() as u64);
            cb::put_bytes(&mut bytes, &lifetime_bytes);
        }
        Self { bytes, lifetime_offsets }
    }
}

fn put_dated(out: &mut Vec<u8>, dated: &[Dated], base: Point) {
    cb::put(out, dated.len() as u64);
    let mut previous_start = base;
    for element in dated {
        cb::put(out, element.start - previous_start);
        cb::put(out, element.end - element.start);
        cb::put(out, element.start - element.wrapper);
        cb::put(out, element.lifetime as u64);
        previous_start = element.start;
    }
}

/// Reads the dated elements at the start of a record. `None` if they are malformed.
pub(super) fn read_dated(reader: &mut cb::Reader<'_>, base: Point) -> Option<Vec<Dated>> {
    let count: usize = reader.int()?;
    // The count is not trusted, and there cannot be more elements than bytes.
    let mut dated = Vec::with_capacity(count.min(reader.0.len()));
    let mut start = base;
    for _ in 0..count {
        start = start.checked_add(reader.u64()?)?;
        let end = start.checked_add(reader.u64()?)?;
        let wrapper = start.checked_sub(reader.u64()?)?;
        dated.push(Dated { start, end, wrapper, lifetime: reader.int()? });
    }
    Some(dated)
}

/// In each dimension, the day that starts are counted from: the document's earliest.
type Origins = [Day; DIMENSIONS];

fn origins(summary: &Summary) -> Origins {
    summary.hull.map(|[from, _]| from)
}

fn put_cell(out: &mut Vec<u8>, cell: &Cell, origins: Origins) {
    for (days, origin) in cell.iter().zip(origins) {
        let length = if days.until == OPEN_END { ENDLESS } else { days.until - days.from };
        cb::put(out, (days.from - origin).into());
        cb::put(out, length.into());
    }
}

fn read_cell(reader: &mut cb::Reader<'_>, origins: Origins) -> Option<Cell> {
    let mut cell = Cell::default();
    for (days, origin) in cell.iter_mut().zip(origins) {
        let from = origin.checked_add(reader.int()?)?;
        let length: Day = reader.int()?;
        let until = if length == ENDLESS { OPEN_END } else { from.checked_add(length)? };
        *days = Interval { from, until };
        if days.is_empty() || until > OPEN_END {
            return None;
        }
    }
    Some(cell)
}

/// What it takes to read the lifetimes of one document.
#[derive(Clone, Copy)]
pub(super) struct Decoder<'a> {
    origins: Origins,
    window: &'a Region,
    /// The file to blame for a record that makes no sense.
    part: &'a Part,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(summary: &Summary, window: &'a Region, part: &'a Part) -> Self {
        Self { origins: origins(summary), window, part }
    }

    /// The part of a lifetime that is in the window.
    pub(super) fn lifetime(&self, bytes: &[u8]) -> Result<Region> {
        let mut reader = cb::Reader(bytes);
        let mut cells = Vec::new();
        while !reader.is_empty() {
            cells.push(read_cell(&mut reader, self.origins).ok_or_else(|| self.malformed())?);
        }
        Region { cells }.within(self.window)
    }

    pub(super) fn malformed(&self) -> Error {
        self.part.malformed("history")
    }
}
