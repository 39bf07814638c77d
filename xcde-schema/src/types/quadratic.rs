//! Inclusion by constraints: every co-occurrence and every order that the larger type demands must follow
//! from the smaller one. It takes the product of their sizes.
//!
//! It compares a [`Forest`] of the smaller type, "ours", with a [`Stretch`] of the larger, "theirs".

use super::flaw::Flaw;
use super::tree::{Kind, Node, Operator, ROOT, Tree};

/// Some children of one node, taken as a node of that sort. Or one node alone.
pub(super) struct Forest<'a> {
    pub tree: &'a Tree,
    pub roots: &'a [usize],
}

/// Some children of one node that are next to each other, as the range of their subtrees.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub parent: usize,
    pub start: usize,
    pub end: usize,
}

impl Stretch {
    /// All the children of a node.
    pub(super) fn whole(tree: &Tree, parent: usize) -> Self {
        Self { parent, start: parent + 1, end: tree.nodes[parent].end }
    }

    pub(super) fn len(self) -> usize {
        self.end - self.start
    }
}

impl Tree {
    /// The same answer as [`Tree::flaw`], without its short cuts.
    pub(super) fn flaw_by_constraints(&self, other: &Self) -> Option<Flaw> {
        if let Some(flaw) = self.flat_flaw(other) {
            return Some(flaw);
        }
        if self.nodes.is_empty() {
            return None;
        }
        Forest { tree: self, roots: &[ROOT] }.flaw(other, Stretch::whole(other, ROOT))
    }
}

impl Forest<'_> {
    /// Checks order and co-occurrence against a stretch of `theirs`, which has all of the forest's symbols.
    pub(super) fn flaw(&self, theirs: &Tree, stretch: Stretch) -> Option<Flaw> {
        let ours = self.extract();
        let shared = Vec::from_iter(ours.atoms().filter_map(|(our_node, atom)| {
            Some(Shared { symbol: atom.symbol, our_node, their_node: theirs.node_of(atom.symbol)? })
        }));
        let check = Check { ours: &ours, theirs, stretch, shared };
        check.co_occurrence().or_else(|| check.order())
    }

    /// As a tree of its own, which cannot look up symbols.
    fn extract(&self) -> Tree {
        let source = &self.tree.nodes;
        let mut nodes = Vec::new();
        let has_common_root = self.roots.len() > 1;
        if has_common_root {
            let parent = &source[source[self.roots[0]].parent];
            nodes.push(Node { parent: ROOT, children: Vec::new(), ..*parent });
        }
        for &root in self.roots {
            let start = nodes.len();
            if has_common_root {
                nodes[ROOT].children.push(start);
            }
            let moved = |index: usize| index - root + start;
            for index in self.tree.subtree(root) {
                let node = &source[index];
                nodes.push(Node {
                    parent: if index == root { ROOT } else { moved(node.parent) },
                    children: node.children.iter().copied().map(moved).collect(),
                    end: moved(node.end),
                    ..*node
                });
            }
        }
        nodes[ROOT].end = nodes.len();
        Tree { nodes, nodes_by_symbol: Vec::new() }
    }
}

/// A symbol, and its atom in each type.
struct Shared {
    symbol: usize,
    our_node: usize,
    their_node: usize,
}

/// How one symbol may stand to another in a word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Free,
    /// No word has both.
    Exclusive,
    Before,
    After,
}

struct Check<'a> {
    ours: &'a Tree,
    theirs: &'a Tree,
    stretch: Stretch,
    /// In the order of our nodes.
    shared: Vec<Shared>,
}

impl Check<'_> {
    /// A word that has any symbol of one of their products must have one of each of its required children.
    fn co_occurrence(&self) -> Option<Flaw> {
        let mut is_covered = vec![false; self.ours.nodes.len()];
        for required in self.stretch.start..self.stretch.end {
            let Node { is_nullable, parent, .. } = self.theirs.nodes[required];
            if is_nullable || !self.theirs.nodes[parent].is_product() {
                continue;
            }
            self.find_covered(required, &mut is_covered);
            let product = self.theirs.subtree(parent);
            for shared in &self.shared {
                if !is_covered[shared.our_node] && product.contains(&shared.their_node) {
                    return Some(Flaw::Lacks { symbol: shared.symbol, required });
                }
            }
        }
        None
    }

    /// Sets, for each of our nodes, whether every word that uses it has a symbol under their node `required`.
    fn find_covered(&self, required: usize, is_covered: &mut [bool]) {
        let nodes = &self.ours.nodes;
        let required = self.theirs.subtree(required);
        for shared in &self.shared {
            is_covered[shared.our_node] = required.contains(&shared.their_node);
        }
        // Upwards: the groups whose own non-empty words all have such a symbol.
        for (index, node) in nodes.iter().enumerate().rev() {
            if node.children.is_empty() {
                continue;
            }
            let is_always_covering = |&child: &usize| is_covered[child] && !nodes[child].is_nullable;
            is_covered[index] = node.children.iter().all(|&child| is_covered[child])
                || (node.is_product() && node.children.iter().any(is_always_covering));
        }
        // Downwards: a word that uses a node uses those above it too.
        for (index, node) in nodes.iter().enumerate().skip(1) {
            is_covered[index] |= is_covered[node.parent];
        }
    }

    /// Two symbols that can be in one word of ours must stand there as they may in theirs.
    fn order(&self) -> Option<Flaw> {
        let all_of_ours = Stretch { parent: ROOT, start: ROOT, end: self.ours.nodes.len() };
        let mut in_ours = vec![Relation::Free; all_of_ours.len()];
        let mut in_theirs = vec![Relation::Free; self.stretch.len()];
        for (index, left) in self.shared.iter().enumerate() {
            relate(self.ours, all_of_ours, left.our_node, &mut in_ours);
            relate(self.theirs, self.stretch, left.their_node, &mut in_theirs);
            // Only later atoms are tried, so our relation is never `After`.
            for right in &self.shared[index + 1..] {
                match (in_ours[right.our_node], in_theirs[right.their_node - self.stretch.start]) {
                    (Relation::Exclusive, _) | (_, Relation::Free) | (Relation::Before, Relation::Before) => {
                    }
                    (_, Relation::Before) => {
                        return Some(Flaw::Order { first: right.symbol, second: left.symbol });
                    }
                    (_, Relation::After | Relation::Exclusive) => {
                        return Some(Flaw::Order { first: left.symbol, second: right.symbol });
                    }
                }
            }
        }
        None
    }
}

/// Sets how an atom stands to every other atom in a stretch, which their lowest common ancestor decides.
/// `relations` counts from the stretch's start.
fn relate(tree: &Tree, stretch: Stretch, atom: usize, relations: &mut [Relation]) {
    let mut node = atom;
    while node != stretch.parent {
        let parent = tree.nodes[node].parent;
        let (to_earlier, to_later) = match tree.nodes[parent].kind {
            Kind::Group(Operator::Sequence) => (Relation::After, Relation::Before),
            Kind::Group(Operator::Choice) => (Relation::Exclusive, Relation::Exclusive),
            Kind::Group(Operator::Interleave) | Kind::Atom(_) => (Relation::Free, Relation::Free),
        };
        let offset = |index: usize| index.max(stretch.start).min(stretch.end) - stretch.start;
        relations[offset(parent)..offset(node)].fill(to_earlier);
        relations[offset(tree.nodes[node].end)..offset(tree.nodes[parent].end)].fill(to_later);
        node = parent;
    }
}
