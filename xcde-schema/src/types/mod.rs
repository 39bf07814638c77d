//! Conflict-free types: regular expressions with interleaving and counting, in which no symbol occurs twice.
//!
//! A [`Tree`] is one, flattened. `matcher` decides membership in linear time. `structural` decides inclusion,
//! and falls back on `quadratic`; both give a [`Flaw`], from which `witness` makes a word. `syntax` is the
//! public [`Type`], whose symbols have names. Nothing here recurses.

mod matcher;
mod quadratic;
mod structural;
mod syntax;
mod witness;

pub(crate) use matcher::Matcher;
pub use syntax::{Counterexample, Mismatch, Type};

pub(crate) const UNBOUNDED: u64 = u64::MAX;

/// A word as runs of one symbol, since a bound may be too large to write out.
pub(crate) type Runs = Vec<(usize, u64)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Sequence,
    Choice,
    Interleave,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// `min` is at least 1. An atom that may be absent is nullable.
    Atom {
        symbol: usize,
        min: u64,
        max: u64,
    },
    Group(Operator),
}

#[derive(Clone, Debug)]
struct Node {
    kind: Kind,
    /// Whether it accepts the empty word. This alone records ε, `?` and `!`.
    nullable: bool,
    /// The root is its own parent.
    parent: usize,
    children: Vec<usize>,
    /// How many of its children are not nullable, if it is a product.
    required: u64,
    /// The same of its siblings before it.
    required_before: u64,
    /// Its subtree is the nodes from itself up to this one.
    end: usize,
}

impl Node {
    fn is_product(&self) -> bool {
        matches!(self.kind, Kind::Group(Operator::Sequence | Operator::Interleave))
    }
}

/// The nodes in document order, so a subtree is a range and children are ordered by index. ε has no nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    nodes: Vec<Node>,
    /// By symbol, its atom.
    atoms: Vec<Option<usize>>,
}

/// A part of a type in a [`Builder`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// `None` for ε.
    node: Option<usize>,
    pub nullable: bool,
}

impl Part {
    pub(crate) const EMPTY: Self = Self { node: None, nullable: true };

    pub(crate) fn optional(self) -> Self {
        Self { nullable: true, ..self }
    }

    /// Without the empty word, unless there is no other.
    pub(crate) fn non_empty(self) -> Option<Self> {
        self.node.map(|_| Self { nullable: false, ..self })
    }
}

/// Builds a tree from the leaves up. The caller sees to it that no symbol is used twice.
#[derive(Default)]
pub(crate) struct Builder(Vec<(Kind, Vec<Part>)>);

impl Builder {
    pub(crate) fn atom(&mut self, symbol: usize, min: u64, max: u64) -> Part {
        self.0.push((Kind::Atom { symbol, min: min.max(1), max }, Vec::new()));
        Part { node: (max > 0).then_some(self.0.len() - 1), nullable: min == 0 }
    }

    pub(crate) fn group(&mut self, operator: Operator, mut parts: Vec<Part>) -> Part {
        let nullable = accepts_empty(operator, &parts);
        parts.retain(|part| part.node.is_some());
        if parts.len() > 1 {
            self.0.push((Kind::Group(operator), parts));
            return Part { node: Some(self.0.len() - 1), nullable };
        }
        parts.pop().map_or(Part::EMPTY, |only| Part { nullable, ..only })
    }

    pub(crate) fn finish(self, root: Part) -> Tree {
        let mut tree = Tree::default();
        let mut waiting = vec![(root, 0)];
        while let Some((Part { node: Some(built), nullable }, parent)) = waiting.pop() {
            let (kind, parts) = &self.0[built];
            let index = tree.nodes.len();
            // A group melts into a parent of its own sort, unless `?` or `!` has set it apart.
            let melts = match (tree.nodes.get(parent).map(|parent| parent.kind), *kind) {
                (Some(outer), Kind::Group(operator)) if outer == *kind => {
                    operator == Operator::Choice || nullable == accepts_empty(operator, parts)
                }
                _ => false,
            };
            waiting.extend(parts.iter().rev().map(|&part| (part, if melts { parent } else { index })));
            let required_before = tree.nodes.get(parent).map_or(0, |parent| parent.required);
            if melts {
                continue;
            } else if let Some(parent) = tree.nodes.get_mut(parent) {
                parent.children.push(index);
                parent.required += u64::from(parent.is_product() && !nullable);
            }
            if let Kind::Atom { symbol, .. } = *kind {
                tree.atoms.resize(tree.atoms.len().max(symbol + 1), None);
                tree.atoms[symbol] = Some(index);
            }
            tree.nodes.push(Node {
                kind: *kind,
                nullable,
                parent,
                children: Vec::new(),
                required: 0,
                required_before,
                end: index + 1,
            });
        }
        for index in (1..tree.nodes.len()).rev() {
            let Node { parent, end, .. } = tree.nodes[index];
            tree.nodes[parent].end = tree.nodes[parent].end.max(end);
        }
        tree
    }
}

fn accepts_empty(operator: Operator, parts: &[Part]) -> bool {
    match operator {
        Operator::Choice => parts.iter().any(|part| part.nullable),
        _ => parts.iter().all(|part| part.nullable),
    }
}

/// Why one type is not included in another: what some word of the first does, and none of the second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Empty,
    /// It has a symbol this many times.
    Count(usize, u64),
    /// It has the first symbol before the second.
    Order(usize, usize),
    /// It has a symbol, and none of those under a node of the second type.
    Lacks(usize, usize),
}

impl Tree {
    fn is_nullable(&self) -> bool {
        self.nodes.first().is_none_or(|root| root.nullable)
    }

    #[inline]
    fn atom(&self, symbol: usize) -> Option<usize> {
        self.atoms.get(symbol).copied().flatten()
    }

    /// The atoms under a node: each one's index, symbol and bounds.
    fn atoms_under(&self, node: usize) -> impl Iterator<Item = (usize, usize, u64, u64)> {
        (node..self.nodes.get(node).map_or(0, |node| node.end)).filter_map(|index| {
            match self.nodes[index].kind {
                Kind::Atom { symbol, min, max } => Some((index, symbol, min, max)),
                Kind::Group(_) => None,
            }
        })
    }

    /// The check of nullability and of each atom's bounds, which both algorithms start with.
    fn flat_flaw(&self, other: &Self) -> Option<Flaw> {
        let mut counts = self.atoms_under(0).filter_map(|(_, symbol, min, max)| {
            match other.atom(symbol).map(|atom| other.nodes[atom].kind) {
                Some(Kind::Atom { min: least, max: most, .. }) if least <= min => {
                    (max > most).then(|| Flaw::Count(symbol, min.max(most + 1)))
                }
                _ => Some(Flaw::Count(symbol, min)),
            }
        });
        (self.is_nullable() && !other.is_nullable()).then_some(Flaw::Empty).or_else(|| counts.next())
    }
}
