//! Membership, a symbol at a time.
//!
//! A symbol opens its atom and the fresh nodes above it. A sequence closes the child that it leaves. Each node
//! opens and closes at most once in a word, and only those are reset, so a word costs its length and the nodes
//! that it touches, however large the type is.

use super::{Kind, Operator, Tree};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Fresh,
    Open,
    Closed,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// An atom's symbols, or the required children of a product that have been entered.
    count: u64,
    /// Its child that was entered last, and the sibling that was entered before it. 0 is none.
    entered: u32,
    earlier: u32,
    status: Status,
}

/// The state of one word of one tree.
#[derive(Default)]
pub(crate) struct Matcher {
    slots: Vec<Slot>,
    /// The nodes that are not fresh.
    trail: Vec<u32>,
    closing: Vec<u32>,
}

impl Matcher {
    pub(crate) fn new(tree: &Tree) -> Self {
        Self { slots: vec![Slot::default(); tree.nodes.len()], ..Self::default() }
    }

    /// Whether a symbol can come next, as far as order, choice and upper bounds go.
    #[inline]
    fn allows(&self, tree: &Tree, symbol: usize, count: u64) -> bool {
        let Some(mut node) = tree.atom(symbol) else { return false };
        if matches!(tree.nodes[node].kind, Kind::Atom { max, .. } if self.slots[node].count.saturating_add(count) > max)
        {
            return false;
        }
        while self.slots[node].status == Status::Fresh && node > 0 {
            let parent = tree.nodes[node].parent;
            match (tree.nodes[parent].kind, self.slots[parent].entered as usize) {
                (Kind::Group(Operator::Choice), 1..) => return false,
                (Kind::Group(Operator::Sequence), entered) if entered > node => return false,
                _ => node = parent,
            }
        }
        self.slots[node].status != Status::Closed
    }

    /// Takes a run of one symbol. It is refused, and nothing changes, if the word could no longer be completed;
    /// so an error shows at the first symbol that is out of place.
    #[inline]
    pub(crate) fn feed(&mut self, tree: &Tree, symbol: usize, count: u64) -> bool {
        let Some(mut node) = tree.atom(symbol).filter(|_| self.allows(tree, symbol, count)) else {
            return false;
        };
        if self.slots[node].status == Status::Fresh && !self.leaves_nothing_undone(tree, node) {
            return false;
        }
        self.slots[node].count = self.slots[node].count.saturating_add(count);
        while self.slots[node].status == Status::Fresh {
            self.slots[node].status = Status::Open;
            self.trail.push(node as u32);
            if node == 0 {
                break;
            }
            let parent = tree.nodes[node].parent;
            let earlier = std::mem::replace(&mut self.slots[parent].entered, node as u32);
            if earlier > 0 && tree.nodes[parent].kind == Kind::Group(Operator::Sequence) {
                self.close(earlier);
            } else {
                self.slots[node].earlier = earlier;
            }
            self.slots[parent].count += u64::from(!tree.nodes[node].nullable);
            node = parent;
        }
        true
    }

    /// Whether opening a fresh node skips no required part of a sequence, and closes nothing incomplete.
    fn leaves_nothing_undone(&mut self, tree: &Tree, mut node: usize) -> bool {
        while self.slots[node].status == Status::Fresh && node > 0 {
            let parent = tree.nodes[node].parent;
            if tree.nodes[parent].kind == Kind::Group(Operator::Sequence) {
                let Slot { count, entered, .. } = self.slots[parent];
                if count < tree.nodes[node].required_before
                    || entered > 0 && !self.all_open(entered, |node, slot| is_complete(tree, node, slot))
                {
                    return false;
                }
            }
            node = parent;
        }
        true
    }

    fn close(&mut self, node: u32) {
        self.all_open(node, |_, slot| {
            slot.status = Status::Closed;
            true
        });
    }

    /// Tests an open node and the open nodes below it.
    #[inline]
    fn all_open(&mut self, top: u32, mut test: impl FnMut(usize, &mut Slot) -> bool) -> bool {
        self.closing.clear();
        let mut next = Some(top);
        while let Some(node) = next {
            let slot = &mut self.slots[node as usize];
            self.closing.extend(
                [slot.entered, if node == top { 0 } else { slot.earlier }]
                    .into_iter()
                    .filter(|&other| other > 0),
            );
            if !test(node as usize, slot) {
                return false;
            }
            next = self.closing.pop();
        }
        true
    }

    /// The symbols that [`feed`](Self::feed) would take.
    pub(crate) fn expected(&mut self, tree: &Tree) -> Vec<usize> {
        let mut fits = |&(node, symbol, ..): &(usize, usize, u64, u64)| {
            self.allows(tree, symbol, 1) && self.leaves_nothing_undone(tree, node)
        };
        tree.atoms_under(0).filter(&mut fits).map(|(_, symbol, ..)| symbol).collect()
    }

    /// Whether the word may end here.
    #[inline]
    pub(crate) fn accepts(&self, tree: &Tree) -> bool {
        match self.trail.is_empty() {
            true => tree.is_nullable(),
            false => {
                self.trail.iter().all(|&node| is_complete(tree, node as usize, &self.slots[node as usize]))
            }
        }
    }

    #[inline]
    pub(crate) fn reset(&mut self) {
        self.trail.drain(..).for_each(|node| self.slots[node as usize] = Slot::default());
    }
}

#[inline]
fn is_complete(tree: &Tree, node: usize, slot: &Slot) -> bool {
    match tree.nodes[node].kind {
        Kind::Atom { min, .. } => slot.count >= min,
        Kind::Group(_) => slot.count >= tree.nodes[node].required,
    }
}
