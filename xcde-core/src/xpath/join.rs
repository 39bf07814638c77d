//! Which nodes of one set reach which of another along an axis, in one pass over both.
//!
//! Every set is in document order. A join gives [`Marks`] for both sets, so it serves a step forwards and a
//! predicate backwards, and the opposite axis is the same join with its sets exchanged. The joins that go up
//! and down share an [`Ancestry`].

use foldhash::HashMap;

use super::node::{Family, Key, Node};

/// The outcome of a join from one set to another.
pub(super) struct Marks {
    /// For each node of the first set, whether it reaches some node of the second.
    pub reaching: Vec<bool>,
    /// For each node of the second set, whether some node of the first reaches it.
    pub reached: Vec<bool>,
}

impl Marks {
    /// No node reaches any.
    pub(super) fn none(from: &[Node], to: &[Node]) -> Self {
        Self { reaching: vec![false; from.len()], reached: vec![false; to.len()] }
    }

    /// The marks for the opposite axis, from the second set to the first.
    pub(super) fn reversed(self) -> Self {
        Self { reaching: self.reached, reached: self.reaching }
    }

    /// Lets each node that is in both sets reach itself too.
    pub(super) fn or_self(mut self, from: &[Node], to: &[Node]) -> Self {
        let mut to_index = 0;
        for (from_index, node) in from.iter().enumerate() {
            while to.get(to_index).is_some_and(|other| other.key() < node.key()) {
                to_index += 1;
            }
            if to.get(to_index).is_some_and(|other| other.key() == node.key()) {
                self.reaching[from_index] = true;
                self.reached[to_index] = true;
            }
        }
        self
    }
}

/// Finds the ancestors, within one set, of a series of nodes in document order. Each node of the set is
/// pushed and popped at most once, so the whole series takes linear time.
pub(super) struct Ancestry<'a> {
    set: &'a [Node],
    /// The nodes of the set that hold the node last asked about, outermost first.
    open: Vec<usize>,
    /// The first node of the set that has not been looked at.
    next: usize,
}

impl<'a> Ancestry<'a> {
    pub(super) fn new(set: &'a [Node]) -> Self {
        Self { set, open: Vec::new(), next: 0 }
    }

    /// The indexes in the set of a node's ancestors, outermost first.
    #[inline]
    pub(super) fn ancestors_of(&mut self, node: &Node) -> &[usize] {
        let set = self.set;
        // Those that have ended are the innermost, so they are on top.
        while self.open.pop_if(|top| set[*top].end <= node.start).is_some() {}
        while let Some(earlier) = set.get(self.next)
            && earlier.key() < node.key()
        {
            // One that does not hold this node holds no later one either.
            if earlier.holds(node) {
                self.open.push(self.next);
            }
            self.next += 1;
        }
        &self.open
    }

    /// The index in the set of a node's parent, if it is there.
    #[inline]
    pub(super) fn parent_of(&mut self, node: &Node) -> Option<usize> {
        let innermost = *self.ancestors_of(node).last()?;
        (self.set[innermost].depth + 1 == node.depth).then_some(innermost)
    }
}

/// From parents to their children, attributes and namespaces.
pub(super) fn children(upper: &[Node], lower: &[Node]) -> Marks {
    let mut marks = Marks::none(upper, lower);
    let mut ancestry = Ancestry::new(upper);
    for (index, node) in lower.iter().enumerate() {
        if let Some(parent) = ancestry.parent_of(node) {
            marks.reaching[parent] = true;
            marks.reached[index] = true;
        }
    }
    marks
}

/// From nodes to their descendants, which are never attributes or namespaces.
pub(super) fn descendants(upper: &[Node], lower: &[Node]) -> Marks {
    enclosed(upper, lower, |node| !node.is_attached())
}

/// From nodes to their ancestors. This is not quite the reverse of [`descendants`], since attributes and
/// namespaces do have ancestors.
pub(super) fn ancestors(lower: &[Node], upper: &[Node]) -> Marks {
    enclosed(upper, lower, |_| true).reversed()
}

/// From each of `upper` to those of `lower` that it holds and that count.
fn enclosed(upper: &[Node], lower: &[Node], counts: impl Fn(&Node) -> bool) -> Marks {
    let mut marks = Marks::none(upper, lower);
    let mut ancestry = Ancestry::new(upper);
    for (index, node) in lower.iter().enumerate() {
        if !counts(node) {
            continue;
        }
        let ancestors = ancestry.ancestors_of(node);
        marks.reached[index] = !ancestors.is_empty();
        for &ancestor in ancestors.iter().rev() {
            // Those above a marked one are marked already. Stopping here keeps the join linear.
            if marks.reaching[ancestor] {
                break;
            }
            marks.reaching[ancestor] = true;
        }
    }
    marks
}

/// From nodes to those that start after they end. Only the first to end and the last to start matter.
pub(super) fn following(earlier: &[Node], later: &[Node]) -> Marks {
    let first_end = earlier.iter().map(Node::last_key).min();
    let last_start = later.last().map(Node::key);
    let is_followed = |node: &Node| last_start.is_some_and(|start| node.last_key() < start);
    let follows = |node: &Node| first_end.is_some_and(|end| end < node.key());
    Marks {
        reaching: earlier.iter().map(is_followed).collect(),
        reached: later.iter().map(follows).collect(),
    }
}

/// From nodes to their later siblings. Under each parent, only the first of `earlier` and the last of `later`
/// matter.
pub(super) fn following_siblings(earlier: &[Family], later: &[Family]) -> Marks {
    let first_child = last_under_each_parent(earlier.iter().rev());
    let last_child = last_under_each_parent(later.iter());
    let is_followed = |node: &Family| {
        let last = node.parent.and_then(|parent| last_child.get(&parent));
        last.is_some_and(|&last| node.key < last)
    };
    let follows = |node: &Family| {
        let first = node.parent.and_then(|parent| first_child.get(&parent));
        first.is_some_and(|&first| first < node.key)
    };
    Marks {
        reaching: earlier.iter().map(is_followed).collect(),
        reached: later.iter().map(follows).collect(),
    }
}

/// By parent, the last of its children in a series.
fn last_under_each_parent<'a>(nodes: impl Iterator<Item = &'a Family>) -> HashMap<Key, Key> {
    let mut last = HashMap::default();
    for node in nodes {
        if let Some(parent) = node.parent {
            last.insert(parent, node.key);
        }
    }
    last
}
