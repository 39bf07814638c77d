//! A [`Flaw`] is why one type is not included in another. Those that need no look at the types' shapes are
//! found here.

use super::tree::Tree;

/// What some word of the first type does, and none of the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Empty,
    /// It has a symbol this many times.
    Count {
        symbol: usize,
        count: u64,
    },
    /// It has the first symbol before the second.
    Order {
        first: usize,
        second: usize,
    },
    /// It has a symbol, and none of those under a node that the second type then requires.
    Lacks {
        symbol: usize,
        required: usize,
    },
}

impl Tree {
    /// The check of nullability and of each atom's bounds, which both algorithms start with. Once it has
    /// passed, every symbol of this type is in the other.
    pub(super) fn flat_flaw(&self, other: &Self) -> Option<Flaw> {
        if self.is_nullable() && !other.is_nullable() {
            return Some(Flaw::Empty);
        }
        for (_, ours) in self.atoms() {
            let symbol = ours.symbol;
            let theirs = other.node_of(symbol).and_then(|node| other.nodes[node].atom());
            let Some(theirs) = theirs.filter(|theirs| theirs.min <= ours.min) else {
                return Some(Flaw::Count { symbol, count: ours.min });
            };
            if ours.max > theirs.max {
                return Some(Flaw::Count { symbol, count: ours.min.max(theirs.max + 1) });
            }
        }
        None
    }
}
