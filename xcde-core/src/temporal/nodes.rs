//! Logical nodes with their times, and the stack-based joins that carry those times down and up.

use std::borrow::Cow;

use super::region::Region;
use crate::error::Result;
use crate::units::Point;

/// An element without versions, or one version of an element.
#[derive(Clone, Debug)]
pub(super) struct Node {
    /// The element that names it: its two ends and its depth.
    pub element: (Point, Point),
    pub depth: u64,
    /// What holds its content: the version, or the same again.
    pub start: Point,
    pub end: Point,
    /// It is known to hold nothing dated, so all its words are there whenever it is.
    pub is_flat: bool,
    /// When all that has been matched so far holds.
    pub time: Region,
}

impl Node {
    fn child_depth(&self) -> u64 {
        self.depth + 1 + u64::from(self.start != self.element.0)
    }
}

/// Something that is passed up to the nodes around it: a node, a word or a phrase.
pub(super) struct Found {
    pub start: Point,
    pub end: Point,
    /// `Some` if only its parent may have it.
    pub depth: Option<u64>,
    pub time: Region,
}

/// Cuts the time of each of `lower` to when one of `upper` is its parent, or its ancestor. Both are in order.
pub(super) fn descend(upper: &[Node], mut lower: Vec<Node>, is_child: bool) -> Result<Vec<Node>> {
    // Each open node, and the union of the times on the stack up to it.
    let mut stack: Vec<(&Node, Cow<'_, Region>)> = Vec::new();
    let mut upper = upper.iter().peekable();
    for node in &mut lower {
        let start = node.start;
        while let Some(above) = upper.next_if(|above| above.start < start) {
            while stack.pop_if(|(open, _)| open.end < above.start).is_some() {}
            let outer =
                stack.last().filter(|_| !is_child).map(|(_, time)| Region::clone(time).or(&above.time));
            stack.push((above, outer.transpose()?.map_or(Cow::Borrowed(&above.time), Cow::Owned)));
        }
        while stack.pop_if(|(open, _)| open.end < start).is_some() {}
        node.time = match stack.last() {
            Some((above, time)) if !is_child || above.child_depth() == node.depth => {
                std::mem::take(&mut node.time).within(time)?
            }
            _ => Region::default(),
        };
    }
    lower.retain(|node| !node.time.is_empty());
    Ok(lower)
}

/// For each of `upper`, the part of its time in which it holds one of `lower`. Both are in order of their starts.
pub(super) fn gather(upper: &[Node], lower: impl IntoIterator<Item = Result<Found>>) -> Result<Vec<Region>> {
    let mut times = vec![Region::default(); upper.len()];
    let mut next = 0;
    // Each open node, with what it has collected and whether that counts for its ancestors too.
    let mut stack: Vec<(usize, Vec<Region>, bool)> = Vec::new();
    let mut leave = |stack: &mut Vec<(usize, Vec<Region>, bool)>, point: Point| -> Result<()> {
        while let Some((index, collected, rises)) = stack.pop_if(|(index, ..)| upper[*index].end < point) {
            let time = Region::union(collected)?;
            times[index] = time.and(&upper[index].time)?;
            if let Some((_, collected, outer_rises)) = stack.last_mut().filter(|_| rises) {
                collected.push(time);
                *outer_rises = true;
            }
        }
        Ok(())
    };
    for found in lower {
        let Found { start, end, depth, time } = found?;
        while let Some(above) = upper.get(next).filter(|above| above.start < start) {
            leave(&mut stack, above.start)?;
            stack.push((next, Vec::new(), false));
            next += 1;
        }
        leave(&mut stack, start)?;
        let around = stack.partition_point(|(index, ..)| end <= upper[*index].end);
        if let Some((index, collected, rises)) = stack[..around].last_mut()
            && depth.is_none_or(|depth| depth == upper[*index].child_depth())
            && collected.last() != Some(&time)
        {
            collected.push(time);
            *rises = depth.is_none();
        }
    }
    leave(&mut stack, Point::MAX).map(|()| times)
}

/// Gives each node a new time, and drops those that have none.
pub(super) fn retimed(nodes: &[Node], times: Vec<Region>) -> Vec<Node> {
    let kept = nodes.iter().zip(times).filter(|(_, time)| !time.is_empty());
    kept.map(|(node, time)| Node { time, ..*node }).collect()
}
