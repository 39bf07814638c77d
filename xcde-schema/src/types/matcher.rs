//! Membership, a symbol at a time. A [`Matcher`] has a [`Slot`] for each node of a [`Tree`].
//!
//! A symbol opens its atom and the fresh nodes above it. A sequence closes the child that it leaves. Each
//! node opens and closes at most once in a word, and only those are reset, so a word costs its length and the
//! nodes that it touches, however large the type is.

use super::tree::{Kind, Operator, ROOT, Tree};

/// In a link to a child or a sibling. It is the root's index, and the root is neither.
const NO_NODE: u32 = ROOT as u32;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    /// The word has no symbol of it so far.
    #[default]
    Fresh,
    Open,
    /// A sequence has gone on past it.
    Closed,
}

/// The open children of a node are a list, from its `last_entered` on through their `entered_before`.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// An atom's symbols, or the required children of a product that have been entered.
    count: u64,
    last_entered: u32,
    entered_before: u32,
    status: Status,
}

/// The state of one word of one tree.
#[derive(Default)]
pub(crate) struct Matcher {
    slots: Vec<Slot>,
    /// The nodes that are not fresh.
    touched: Vec<u32>,
    /// The stack of a walk over open nodes, kept for its memory.
    waiting: Vec<u32>,
}

impl Matcher {
    pub(crate) fn new(tree: &Tree) -> Self {
        Self { slots: vec![Slot::default(); tree.nodes.len()], ..Self::default() }
    }

    /// Takes a run of one symbol. It is refused, and nothing changes, if the word could no longer be
    /// completed; so an error shows at the first symbol that is out of place.
    #[inline]
    pub(crate) fn feed(&mut self, tree: &Tree, symbol: usize, count: u64) -> bool {
        let Some(atom) = tree.node_of(symbol) else { return false };
        if !self.allows(tree, atom, count) {
            return false;
        }
        if self.is_fresh(atom) && !self.leaves_nothing_undone(tree, atom) {
            return false;
        }
        self.slots[atom].count = self.slots[atom].count.saturating_add(count);
        self.open(tree, atom);
        true
    }

    /// The symbols that [`feed`](Self::feed) would take.
    pub(crate) fn expected(&mut self, tree: &Tree) -> Vec<usize> {
        let mut symbols = Vec::new();
        for (node, atom) in tree.atoms() {
            if self.allows(tree, node, 1) && self.leaves_nothing_undone(tree, node) {
                symbols.push(atom.symbol);
            }
        }
        symbols
    }

    /// Whether the word may end here.
    #[inline]
    pub(crate) fn accepts(&self, tree: &Tree) -> bool {
        if self.touched.is_empty() {
            return tree.is_nullable();
        }
        self.touched.iter().all(|&node| self.is_complete(tree, node as usize))
    }

    #[inline]
    pub(crate) fn reset(&mut self) {
        for node in self.touched.drain(..) {
            self.slots[node as usize] = Slot::default();
        }
    }

    #[inline]
    fn is_fresh(&self, node: usize) -> bool {
        self.slots[node].status == Status::Fresh
    }

    /// Whether a node has all that it needs, given that its children have.
    #[inline]
    fn is_complete(&self, tree: &Tree, node: usize) -> bool {
        let needed = match tree.nodes[node].kind {
            Kind::Atom(atom) => atom.min,
            Kind::Group(_) => tree.nodes[node].required,
        };
        self.slots[node].count >= needed
    }

    /// Whether an atom's symbol can come next, as far as order, choice and upper bounds go.
    #[inline]
    fn allows(&self, tree: &Tree, mut node: usize, count: u64) -> bool {
        if let Kind::Atom(atom) = tree.nodes[node].kind
            && self.slots[node].count.saturating_add(count) > atom.max
        {
            return false;
        }
        while self.is_fresh(node) && node != ROOT {
            let parent = tree.nodes[node].parent;
            let last_entered = self.slots[parent].last_entered;
            let is_ruled_out = match tree.nodes[parent].kind {
                Kind::Group(Operator::Choice) => last_entered != NO_NODE,
                Kind::Group(Operator::Sequence) => last_entered as usize > node,
                Kind::Group(Operator::Interleave) | Kind::Atom(_) => false,
            };
            if is_ruled_out {
                return false;
            }
            node = parent;
        }
        self.slots[node].status != Status::Closed
    }

    /// Whether opening a fresh node skips no required part of a sequence, and closes nothing incomplete.
    fn leaves_nothing_undone(&mut self, tree: &Tree, mut node: usize) -> bool {
        while self.is_fresh(node) && node != ROOT {
            let parent = tree.nodes[node].parent;
            if tree.nodes[parent].is(Operator::Sequence) {
                let Slot { count, last_entered, .. } = self.slots[parent];
                if count < tree.nodes[node].required_before {
                    return false;
                }
                if last_entered != NO_NODE && !self.may_close(tree, last_entered) {
                    return false;
                }
            }
            node = parent;
        }
        true
    }

    /// Opens a node if it is fresh, and likewise those above it.
    #[inline]
    fn open(&mut self, tree: &Tree, mut node: usize) {
        while self.is_fresh(node) {
            self.slots[node].status = Status::Open;
            self.touched.push(node as u32);
            if node == ROOT {
                break;
            }
            let parent = tree.nodes[node].parent;
            let sibling = std::mem::replace(&mut self.slots[parent].last_entered, node as u32);
            if sibling != NO_NODE && tree.nodes[parent].is(Operator::Sequence) {
                self.close(sibling);
            } else {
                self.slots[node].entered_before = sibling;
            }
            self.slots[parent].count += u64::from(!tree.nodes[node].is_nullable);
            node = parent;
        }
    }

    /// Whether an open child of a sequence is complete, with the open nodes below it.
    fn may_close(&mut self, tree: &Tree, top: u32) -> bool {
        self.waiting.clear();
        let mut next = Some(top);
        while let Some(node) = next {
            if !self.is_complete(tree, node as usize) {
                return false;
            }
            next = self.next_open(node);
        }
        true
    }

    /// Closes an open child of a sequence, and the open nodes below it.
    fn close(&mut self, top: u32) {
        self.waiting.clear();
        let mut next = Some(top);
        while let Some(node) = next {
            self.slots[node as usize].status = Status::Closed;
            next = self.next_open(node);
        }
    }

    /// One step of a walk over open nodes. A child of a sequence links to no sibling, so a walk that starts
    /// at one stays below it.
    #[inline]
    fn next_open(&mut self, node: u32) -> Option<u32> {
        let Slot { last_entered, entered_before, .. } = self.slots[node as usize];
        for link in [last_entered, entered_before] {
            if link != NO_NODE {
                self.waiting.push(link);
            }
        }
        self.waiting.pop()
    }
}
