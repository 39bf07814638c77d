//! A node as a small value. There is no tree: position and depth say how any two nodes are related.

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

/// The ranges of [`Node::order`]. A namespace or attribute adds its place on the element, and any other
/// leaf its place in an entity's expansion.
pub(super) const ELEMENT: u32 = 1;
pub(super) const NAMESPACES: u32 = 2;
pub(super) const ATTRIBUTES: u32 = 1 << 28;
pub(super) const LEAVES: u32 = 1 << 29;

/// Orders nodes as the document does, and identifies them.
pub(super) type Key = (Point, u32);

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    /// That of the owner, for an attribute or a namespace.
    pub start: Point,
    /// The point of its last token.
    pub end: Point,
    /// Among the nodes that start at one point.
    pub order: u32,
    /// One more than its parent's. The root has 0.
    pub depth: u32,
    /// Its name or its token. For a namespace, which prefix it is.
    pub rank: u32,
    pub kind: NodeKind,
}

impl Node {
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

/// Puts nodes in document order, once each, which is how every set of them is kept.
pub(super) fn to_set(mut nodes: Vec<Node>) -> Vec<Node> {
    nodes.sort_by_key(Node::key);
    nodes.dedup_by_key(|node| node.key());
    nodes
}

pub(super) fn place_in(set: &[Node], node: &Node) -> Option<usize> {
    set.binary_search_by_key(&node.key(), Node::key).ok()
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

pub(super) fn keep(mut set: Vec<Node>, mask: &[bool]) -> Vec<Node> {
    let mut mask = mask.iter();
    set.retain(|_| mask.next() == Some(&true));
    set
}
