//! A conflict-free type as a [`Tree`] of [`Node`]s, each of which is an [`Atom`] or a group.
//!
//! A *product* is a sequence or an interleaving: a group whose words have a word of each of its children.

use std::ops::Range;

/// The upper bound of what may repeat without end.
pub(crate) const UNBOUNDED: u64 = u64::MAX;

/// The first node, since they are in document order.
pub(super) const ROOT: usize = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Sequence,
    Choice,
    Interleave,
}

/// A symbol, so many times in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Atom {
    pub symbol: usize,
    /// At least 1. An atom that may be absent has a nullable node.
    pub min: u64,
    pub max: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Atom(Atom),
    Group(Operator),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub kind: Kind,
    /// Whether it accepts the empty word. This alone records ε, `?` and `!`.
    pub is_nullable: bool,
    /// The root is its own parent.
    pub parent: usize,
    pub children: Vec<usize>,
    /// How many of its children are not nullable, if it is a product.
    pub required: u64,
    /// The same of its siblings before it.
    pub required_before: u64,
    /// Its subtree is the nodes from itself up to this one.
    pub end: usize,
}

impl Node {
    #[inline]
    pub(super) fn is(&self, operator: Operator) -> bool {
        matches!(self.kind, Kind::Group(own) if own == operator)
    }

    pub(super) fn is_product(&self) -> bool {
        self.is(Operator::Sequence) || self.is(Operator::Interleave)
    }

    #[inline]
    pub(super) fn atom(&self) -> Option<Atom> {
        match self.kind {
            Kind::Atom(atom) => Some(atom),
            Kind::Group(_) => None,
        }
    }
}

/// The nodes in document order, so a subtree is a range and children are ordered by index. ε has no nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub(super) nodes: Vec<Node>,
    pub(super) nodes_by_symbol: Vec<Option<usize>>,
}

impl Tree {
    pub(super) fn is_nullable(&self) -> bool {
        self.nodes.first().is_none_or(|root| root.is_nullable)
    }

    /// The node of a symbol's atom.
    #[inline]
    pub(super) fn node_of(&self, symbol: usize) -> Option<usize> {
        self.nodes_by_symbol.get(symbol).copied().flatten()
    }

    pub(super) fn subtree(&self, node: usize) -> Range<usize> {
        node..self.nodes[node].end
    }

    /// All the atoms, each with its node.
    pub(super) fn atoms(&self) -> impl Iterator<Item = (usize, Atom)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| Some((index, node.atom()?)))
    }

    pub(super) fn symbols_under(&self, node: usize) -> impl Iterator<Item = usize> {
        self.nodes[self.subtree(node)].iter().filter_map(Node::atom).map(|atom| atom.symbol)
    }
}
