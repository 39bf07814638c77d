//! The table that converts between points and locations.
//!
//! It has a row for each entity reference that holds items: the reference's position, and the
//! number of items in it and in all earlier references. With no such reference it is empty, and a
//! point is a position.

use super::part::Part;
use super::table::Table;
use crate::error::Result;
use crate::units::{Displacement, Location, Point, Position};

#[derive(Clone, Copy)]
pub(crate) struct Shifts<'a> {
    pub head: &'a Part,
    pub table: &'a Table<2>,
}

/// The points that a physical token takes.
pub(crate) struct TokenPoints {
    /// Its own, at displacement 0.
    pub point: Point,
    /// The items inside it, which take the points after that.
    pub items: u64,
}

/// A row of the table.
struct Reference {
    position: u64,
    items_so_far: u64,
}

impl Shifts<'_> {
    /// `None` past the last row.
    fn reference(&self, row: u64) -> Result<Option<Reference>> {
        if row >= self.table.rows {
            return Ok(None);
        }
        let [position, items_so_far] = self.table.get(self.head, row)?;
        Ok(Some(Reference { position, items_so_far }))
    }

    /// The items in the references before this row's.
    fn items_before(&self, row: u64) -> Result<u64> {
        let Some(previous) = row.checked_sub(1) else { return Ok(0) };
        let [_, items_so_far] = self.table.get(self.head, previous)?;
        Ok(items_so_far)
    }

    pub(crate) fn token(&self, position: u64) -> Result<TokenPoints> {
        let row = self.table.partition(self.head, 0..self.table.rows, |[at, _]| at < position)?;
        let shift = self.items_before(row)?;
        let items = match self.reference(row)? {
            Some(reference) if reference.position == position => reference.items_so_far.saturating_sub(shift),
            _ => 0,
        };
        Ok(TokenPoints { point: position.saturating_add(shift), items })
    }

    #[inline]
    pub(crate) fn location(&self, point: Point) -> Result<Location> {
        if self.table.rows == 0 {
            return Ok(Position(point).into());
        }
        // The first reference whose last item is not before the point.
        let ends_before = |[position, items_so_far]: [u64; 2]| position.saturating_add(items_so_far) < point;
        let row = self.table.partition(self.head, 0..self.table.rows, ends_before)?;
        let unshifted = point.saturating_sub(self.items_before(row)?);
        // What lies beyond that reference's position is a displacement inside it.
        let position = match self.reference(row)? {
            Some(reference) => unshifted.min(reference.position),
            None => unshifted,
        };
        Ok(Location { position: Position(position), displacement: Displacement(unshifted - position) })
    }
}
