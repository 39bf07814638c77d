//! Where a full-text test holds in a document.

use super::node::{Node, NodeKind};
use crate::units::Point;

/// The first and last word of a minimal window that passes the test.
#[derive(Clone, Copy)]
pub(super) struct TextHit {
    pub start: Point,
    pub end: Point,
}

/// All the hits of one test. None holds another, so both their starts and their ends are in order.
pub(super) struct TextHits(Vec<TextHit>);

impl TextHits {
    pub(super) fn new(hits: Vec<TextHit>) -> Self {
        Self(hits)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn starts(&self) -> Vec<Point> {
        self.0.iter().map(|hit| hit.start).collect()
    }

    /// Whether a node holds a whole hit.
    pub(super) fn any_within(&self, node: &Node) -> bool {
        // Only text is indexed, so attributes, comments and instructions hold none.
        if !node.is_container() && node.kind != NodeKind::Text {
            return false;
        }
        // Text that starts inside an entity may share its point with the tag before it, and never with a
        // word.
        let first = self.0.partition_point(|hit| hit.start < node.start);
        self.0.get(first).is_some_and(|hit| hit.end <= node.end)
    }
}
