//! Logical nodes with their times, and the stack-based joins that carry those times down and up.
//!
//! [`descend`] takes times down a step, from one list of [`Node`]s to the next. [`ascend`] takes them back
//! up, with a [`Gatherer`], which passes whatever is [`Found`] to the nodes around it. Every list is in the
//! order of its starts.

use std::borrow::Cow;

use super::region::Region;
use crate::error::Result;
use crate::format::times::NodeRow;
use crate::units::Point;
use crate::xpath::twig::TwigAxis;

/// An element without versions, or one version of an element.
#[derive(Clone, Debug)]
pub(super) struct Node {
    /// The element that names it: its two ends and its depth.
    pub element_start: Point,
    pub element_end: Point,
    pub depth: u64,
    /// What holds its content: the version, or the element again.
    pub start: Point,
    pub end: Point,
    /// It is known to hold nothing dated, so all its words are there whenever it is.
    pub is_flat: bool,
    /// When all that has been matched so far holds.
    pub time: Region,
}

impl Node {
    pub(super) fn from_row(row: NodeRow, time: Region) -> Self {
        let NodeRow { element_start, element_end, depth, start, end, is_flat, .. } = row;
        Self { element_start, element_end, depth, start, end, is_flat, time }
    }

    /// Depths count the hidden version elements too, so a version's children are one level further down.
    fn child_depth(&self) -> u64 {
        let is_version = self.start != self.element_start;
        self.depth + 1 + u64::from(is_version)
    }
}

/// Gives each node a new time, and drops those that have none.
pub(super) fn retimed(nodes: &[Node], times: Vec<Region>) -> Vec<Node> {
    let kept = nodes.iter().zip(times).filter(|(_, time)| !time.is_empty());
    kept.map(|(node, time)| Node { time, ..*node }).collect()
}

/// A node on the stack of [`descend`].
struct Holder<'a> {
    node: &'a Node,
    /// When a step can come from it: its own time, and on the descendant axis that of any holder around it
    /// too.
    time: Cow<'a, Region>,
}

/// Cuts the time of each of `lower` to when one of `upper` is its parent, or its ancestor, and drops those
/// that have none left.
pub(super) fn descend(upper: &[Node], mut lower: Vec<Node>, axis: TwigAxis) -> Result<Vec<Node>> {
    // The nodes of `upper` around the current point, outermost first.
    let mut holders: Vec<Holder<'_>> = Vec::new();
    let mut ahead = upper.iter().peekable();
    for node in &mut lower {
        while let Some(above) = ahead.next_if(|above| above.start < node.start) {
            while holders.pop_if(|holder| holder.node.end < above.start).is_some() {}
            let time = match holders.last() {
                Some(outer) if axis == TwigAxis::Descendant => {
                    Cow::Owned(Region::clone(&outer.time).or(&above.time)?)
                }
                _ => Cow::Borrowed(&above.time),
            };
            holders.push(Holder { node: above, time });
        }
        while holders.pop_if(|holder| holder.node.end < node.start).is_some() {}

        // The node is left with no time, unless the innermost holder reaches it.
        let own_time = std::mem::take(&mut node.time);
        if let Some(innermost) = holders.last()
            && (axis == TwigAxis::Descendant || innermost.node.child_depth() == node.depth)
        {
            node.time = own_time.within(&innermost.time)?;
        }
    }
    lower.retain(|node| !node.time.is_empty());
    Ok(lower)
}

/// For each of `upper`, the part of its time in which one of `lower` is its child, or its descendant.
pub(super) fn ascend(upper: &[Node], lower: Vec<Node>, axis: TwigAxis) -> Result<Vec<Region>> {
    let mut gatherer = Gatherer::new(upper);
    for Node { start, end, depth, time, .. } in lower {
        let counts_for = match axis {
            TwigAxis::Child => CountsFor::Parent { depth },
            TwigAxis::Descendant => CountsFor::Ancestors,
        };
        gatherer.add(Found { start, end, counts_for, time })?;
    }
    gatherer.finish()
}

/// Something that is passed up to the nodes around it: a node, a word or a phrase.
pub(super) struct Found {
    pub start: Point,
    pub end: Point,
    pub counts_for: CountsFor,
    pub time: Region,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CountsFor {
    /// Only the node whose children have this depth.
    Parent {
        depth: u64,
    },
    Ancestors,
}

/// A node on the stack of a [`Gatherer`].
struct Collector {
    index: usize,
    times: Vec<Region>,
    /// What it has collected counts for the nodes around it too.
    passes_up: bool,
}

/// Works out, for each of some nodes, the part of its time in which it holds something found.
///
/// A find goes only to the innermost node around it. That hands the union of its finds on when it ends, so
/// the work does not grow with the depth.
pub(super) struct Gatherer<'a> {
    nodes: &'a [Node],
    /// The first node that has not been opened.
    next: usize,
    /// The nodes around the current point, outermost first.
    open: Vec<Collector>,
    times: Vec<Region>,
}

impl<'a> Gatherer<'a> {
    pub(super) fn new(nodes: &'a [Node]) -> Self {
        Self { nodes, next: 0, open: Vec::new(), times: vec![Region::default(); nodes.len()] }
    }

    /// The finds must come in the order of their starts.
    #[inline]
    pub(super) fn add(&mut self, found: Found) -> Result<()> {
        let nodes = self.nodes;
        while let Some(node) = nodes.get(self.next)
            && node.start < found.start
        {
            self.close_before(node.start)?;
            self.open.push(Collector { index: self.next, times: Vec::new(), passes_up: false });
            self.next += 1;
        }
        self.close_before(found.start)?;

        // A phrase may run on past the end of the innermost nodes that it starts in.
        let enclosing = self.open.partition_point(|collector| found.end <= nodes[collector.index].end);
        let Some(collector) = self.open[..enclosing].last_mut() else { return Ok(()) };
        let counts = match found.counts_for {
            CountsFor::Parent { depth } => depth == nodes[collector.index].child_depth(),
            CountsFor::Ancestors => true,
        };
        // The same time again would add nothing to the union.
        if counts && collector.times.last() != Some(&found.time) {
            collector.times.push(found.time);
            collector.passes_up = found.counts_for == CountsFor::Ancestors;
        }
        Ok(())
    }

    /// The time of each node.
    pub(super) fn finish(mut self) -> Result<Vec<Region>> {
        self.close_before(Point::MAX)?;
        Ok(self.times)
    }

    #[inline]
    fn close_before(&mut self, point: Point) -> Result<()> {
        let nodes = self.nodes;
        while let Some(ended) = self.open.pop_if(|collector| nodes[collector.index].end < point) {
            let collected = Region::union(ended.times)?;
            self.times[ended.index] = collected.and(&nodes[ended.index].time)?;
            if ended.passes_up
                && let Some(outer) = self.open.last_mut()
            {
                outer.times.push(collected);
                outer.passes_up = true;
            }
        }
        Ok(())
    }
}
