//! The table that converts between points and locations.
//!
//! It has a row for each entity reference that holds items: the reference's position, and the
//! number of items in it and in all earlier references. With no such reference it is empty, and a
//! point is a position.

use super::part::Part;
use super::table::{self, Table};
use crate::error::Result;
use crate::units::{Displacement, Location, Point, Position};

#[derive(Clone, Copy)]
pub(crate) struct Shifts<'a> {
    pub head: &'a Part,
    pub table: &'a Table<2>,
}

impl Shifts<'_> {
    /// The items in the references before this row's.
    fn before(&self, row: u64) -> Result<u64> {
        row.checked_sub(1).map_or(Ok(0), |row| Ok(self.table.get(self.head, row)?[1]))
    }

    /// The point of a position's token, and the number of items inside that token.
    pub(crate) fn token(&self, position: u64) -> Result<(Point, u64)> {
        let row = self.table.partition(self.head, 0..self.table.rows, |[at, _]| at < position)?;
        let shift = self.before(row)?;
        let items = match (row < self.table.rows).then(|| self.table.get(self.head, row)).transpose()? {
            Some([at, total]) if at == position => total.saturating_sub(shift),
            _ => 0,
        };
        Ok((position.saturating_add(shift), items))
    }

    #[inline]
    pub(crate) fn location(&self, point: Point) -> Result<Location> {
        if self.table.rows == 0 {
            return Ok(Position(point).into());
        }
        // The first reference whose last item is not before the point.
        let row = table::partition(0..self.table.rows, |row| {
            self.table.get(self.head, row).map(|[at, total]| at.saturating_add(total) < point)
        })?;
        let unshifted = point.saturating_sub(self.before(row)?);
        let reference = if row < self.table.rows { self.table.get(self.head, row)?[0] } else { u64::MAX };
        let position = unshifted.min(reference);
        Ok(Location { position: Position(position), displacement: Displacement(unshifted - position) })
    }
}
