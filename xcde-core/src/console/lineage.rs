//! The elements around each of a series of points, from the tagstruct.

use std::ops::Range;
use std::sync::Arc;

use super::handle::Document;
use crate::error::Result;
use crate::format::tagstruct::{Ancestor, Window};
use crate::units::Point;

/// It goes on from the last point, so points in order cost one sweep together.
#[derive(Default)]
pub(crate) struct Lineage {
    window: Option<Arc<Window>>,
    /// From the latest point to where the next window begins.
    ahead: Range<Point>,
    /// How many of the window's events have been applied to `open`.
    applied: usize,
    open: Vec<Ancestor>,
}

impl Lineage {
    /// Outermost first. All the points must be of one index.
    #[inline]
    pub(crate) fn around(&mut self, document: &Document, point: Point) -> Result<&[Ancestor]> {
        let window = match &mut self.window {
            Some(window) if self.ahead.contains(&point) => window,
            other => {
                let (window, end) = document.window(point)?;
                self.open.clone_from(&window.open);
                self.ahead.end = end;
                self.applied = 0;
                other.insert(window)
            }
        };
        self.ahead.start = point;
        self.applied += window.apply(self.applied, point, &mut self.open);
        Ok(&self.open)
    }
}
