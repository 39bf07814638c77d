//! A window in the engine's terms, and the test of a document's [`Summary`] against it.

use super::days::Interval;
use super::region::{Cell, meet};
use crate::format::times::Summary;

/// What a query or a slice asks about.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub window: Cell,
    pub published: Interval,
}

impl Bounds {
    /// Whether a document can have anything in the window.
    #[inline]
    pub(super) fn may_meet(&self, summary: &Summary) -> bool {
        let is_published_then = self.published == Interval::ALWAYS
            || summary.published.is_some_and(|day| self.published.contains(day));
        let hull = summary.hull.map(|[from, until]| Interval { from, until });
        is_published_then && meet(&hull, &self.window).is_some()
    }
}
