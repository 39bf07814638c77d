//! A node as a small value. There is no tree: position and depth say how any two nodes are related.
//!
//! A [`Node`] is ordered and identified by its [`Key`]. A set of nodes is a vector in that order, with none
//! twice, and a mask is a `bool` for each node of a set. A [`Family`] and a [`Link`] say what a node alone
//! cannot.

use std::ops::Range;

use crate::units::Point;

/// The seven kinds of node in XPath.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    /// The document itself, which is the parent of the root element.
    Root,
    /// An element.
    Element,
    /// A namespace that is in scope on an element.
    Namespace,
    /// An attribute.
    Attribute,
    /// A maximal run of character data.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    Instruction,
}

impl NodeKind {
    /// As XPath's data model calls it, such as `processing-instruction`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Root => "root",
            Self::Element => "element",
            Self::Namespace => "namespace",
            Self::Attribute => "attribute",
            Self::Text => "text",
            Self::Comment => "comment",
            Self::Instruction => "processing-instruction",
        }
    }
}

// The values of `Node::order`, in the document order of nodes that start at one point. Each of the last three
// begins a range, wide enough for its nodes to add their places to it.
const ROOT: u32 = 0;
const ELEMENT: u32 = 1;
const NAMESPACES: u32 = 2;
const ATTRIBUTES: u32 = 1 << 28;
const LEAVES: u32 = 1 << 29;

/// A node's start and order. It sorts nodes as the document does, and identifies them.
pub(super) type Key = (Point, u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// That of the owner, for an attribute or a namespace.
    pub start: Point,
    /// The point of its last token.
    pub end: Point,
    /// Among the nodes that start at one point.
    order: u32,
    /// One more than its parent's. The root has 0.
    pub depth: u32,
    /// That of its name, or of its first token. For a namespace, the index of its prefix.
    pub rank: u32,
    pub kind: NodeKind,
}

impl Node {
    /// The root of a document, which ends where the next document starts.
    pub(super) fn root(start: Point, end: Point) -> Self {
        Self { start, end, order: ROOT, depth: 0, rank: 0, kind: NodeKind::Root }
    }

    #[inline]
    pub(super) fn element(start: Point, end: Point, depth: u32, rank: u32) -> Self {
        Self { start, end, order: ELEMENT, depth, rank, kind: NodeKind::Element }
    }

    /// A text node, comment or instruction of one token. `place` is 0, unless that token is in an expansion.
    #[inline]
    pub(super) fn leaf(kind: NodeKind, start: Point, place: usize, depth: u32, rank: u32) -> Self {
        Self { start, end: start, order: LEAVES.saturating_add(place as u32), depth, rank, kind }
    }

    /// The attribute at some place in this element's start tag.
    #[inline]
    pub(super) fn attribute(&self, place: u32, rank: u32) -> Self {
        self.attached(NodeKind::Attribute, ATTRIBUTES + place, rank)
    }

    /// This element's namespace node for the prefix with some index.
    #[inline]
    pub(super) fn namespace(&self, index: u32) -> Self {
        self.attached(NodeKind::Namespace, NAMESPACES + index, index)
    }

    #[inline]
    fn attached(&self, kind: NodeKind, order: u32, rank: u32) -> Self {
        Self { start: self.start, end: self.start, order, depth: self.depth + 1, rank, kind }
    }

    /// For a leaf that starts in an expansion, such as an entity's, the place there of its first token.
    #[inline]
    pub(super) fn place_in_expansion(&self) -> Option<usize> {
        (self.order > LEAVES).then(|| (self.order - LEAVES) as usize)
    }

    /// The points at which a container, and each element in it, start.
    #[inline]
    pub(super) fn extent(&self) -> Range<Point> {
        self.start..self.end
    }

    #[inline]
    pub(super) fn key(&self) -> Key {
        (self.start, self.order)
    }

    /// Whatever follows it has a greater key.
    #[inline]
    pub(super) fn last_key(&self) -> Key {
        if self.is_container() { (self.end, 0) } else { self.key() }
    }

    #[inline]
    pub(super) fn is_container(&self) -> bool {
        matches!(self.kind, NodeKind::Root | NodeKind::Element)
    }

    /// It has a parent, and is not that parent's child.
    #[inline]
    pub(super) fn is_attached(&self) -> bool {
        matches!(self.kind, NodeKind::Attribute | NodeKind::Namespace)
    }

    /// Whether it is an ancestor of `other`.
    #[inline]
    pub(super) fn holds(&self, other: &Self) -> bool {
        self.is_container() && self.key() < other.key() && other.start < self.end
    }
}

/// A node among its siblings.
#[derive(Clone, Copy)]
pub(super) struct Family {
    pub key: Key,
    /// `None` unless it is a child, so for the root, attributes and namespaces.
    pub parent: Option<Key>,
}

/// A context node of a step, and one node that the step reaches from it.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// An index in the set of context nodes.
    pub source: usize,
    pub target: Node,
}

/// Puts nodes in document order, once each, which is how every set of them is kept.
pub(super) fn to_set(mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort_by_key(Node::key);
    nodes.dedup_by_key(|node| node.key());
    nodes
}

/// The union of two sets.
pub(super) fn merged(first: &[Node], second: &[Node]) -> Vec<Node> {
    to_set([first, second].concat())
}

/// The set of the nodes that some links lead to.
pub(super) fn targets(links: &[Link]) -> Vec<Node> {
    to_set(links.iter().map(|link| link.target).collect())
}

pub(super) fn index_in(set: &[Node], node: &Node) -> Option<usize> {
    set.binary_search_by_key(&node.key(), Node::key).ok()
}

/// How many nodes of a set have this key or an earlier one, which is the index of the first that is later.
#[inline]
pub(super) fn count_up_to(set: &[Node], key: Key) -> usize {
    set.partition_point(|node| node.key() <= key)
}

#[inline]
pub(super) fn of_kind(set: &[Node], kind: NodeKind) -> impl Iterator<Item = Node> {
    set.iter().copied().filter(move |node| node.kind == kind)
}

/// The containers of a set that are not inside another of them.
pub(super) fn outermost(set: &[Node]) -> Vec<Node> {
    let mut outer: Vec<Node> = Vec::new();
    for node in set.iter().filter(|node| node.is_container()) {
        if !outer.last().is_some_and(|last| last.holds(node)) {
            outer.push(*node);
        }
    }
    outer
}

/// The nodes of a set that a mask marks.
pub(super) fn keep(mut set: Vec<Node>, mask: &[bool]) -> Vec<Node> {
    let mut mask = mask.iter();
    set.retain(|_| mask.next() == Some(&true));
    set
}

/// A mask, with a verdict for each node that it marks.
pub(super) fn narrowed(mut mask: Vec<bool>, verdicts: Vec<bool>) -> Vec<bool> {
    for (mark, verdict) in mask.iter_mut().filter(|mark| **mark).zip(verdicts) {
        *mark = verdict;
    }
    mask
}
