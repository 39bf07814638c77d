//! Inclusion by constraints: every co-occurrence and every order that the larger type demands must follow
//! from the smaller one. It takes the product of their sizes.

use super::{Flaw, Kind, Node, Operator, Tree};

/// How one symbol may stand to another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Free,
    Exclusive,
    Before,
    After,
}

/// Some children of one node, taken as a node of that sort. Or one node alone.
pub(super) struct Forest<'a> {
    pub tree: &'a Tree,
    pub roots: &'a [usize],
}

/// A run of one node's children, as the range of their subtrees.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub parent: usize,
    pub start: usize,
    pub end: usize,
}

impl Stretch {
    pub(super) fn whole(tree: &Tree, parent: usize) -> Self {
        Self { parent, start: parent + 1, end: tree.nodes[parent].end }
    }
}

impl Forest<'_> {
    /// As a tree of its own, which has no table of atoms.
    fn extract(&self) -> Tree {
        let all = &self.tree.nodes;
        let mut nodes = Vec::from_iter((self.roots.len() > 1).then(|| Node {
            parent: 0,
            children: Vec::new(),
            ..all[all[self.roots[0]].parent]
        }));
        for &root in self.roots {
            let start = nodes.len();
            let moved = |index: usize| index - root + start;
            nodes.first_mut().into_iter().for_each(|top| top.children.push(start));
            nodes.extend((root..all[root].end).map(|index| Node {
                parent: if index == root { 0 } else { moved(all[index].parent) },
                children: all[index].children.iter().copied().map(moved).collect(),
                end: moved(all[index].end),
                ..all[index]
            }));
        }
        nodes[0].end = nodes.len();
        Tree { nodes, atoms: Vec::new() }
    }

    /// Checks order and co-occurrence against a stretch of `other`, which has all of the forest's symbols.
    pub(super) fn flaw(&self, other: &Tree, top: Stretch) -> Option<Flaw> {
        let tree = self.extract();
        // Each atom here, its symbol, and its counterpart.
        let atoms = Vec::from_iter(
            tree.atoms_under(0).filter_map(|(atom, symbol, ..)| Some((atom, symbol, other.atom(symbol)?))),
        );
        co_occurrence(&tree, &atoms, other, top).or_else(|| order(&tree, &atoms, other, top))
    }
}

fn co_occurrence(tree: &Tree, atoms: &[(usize, usize, usize)], other: &Tree, top: Stretch) -> Option<Flaw> {
    // Whether every non-empty word of a node, or of one above it, has a symbol of the required part.
    let mut covered = vec![false; tree.nodes.len()];
    for required in top.start..top.end {
        let Node { nullable, parent, end, .. } = other.nodes[required];
        if nullable || !other.nodes[parent].is_product() {
            continue;
        }
        atoms
            .iter()
            .for_each(|&(atom, _, counterpart)| covered[atom] = (required..end).contains(&counterpart));
        for (index, node) in tree.nodes.iter().enumerate().rev().filter(|(_, node)| !node.children.is_empty())
        {
            covered[index] = node.children.iter().all(|&child| covered[child])
                || node.is_product()
                    && node.children.iter().any(|&child| covered[child] && !tree.nodes[child].nullable);
        }
        (1..tree.nodes.len()).for_each(|index| covered[index] |= covered[tree.nodes[index].parent]);
        let product = parent..other.nodes[parent].end;
        if let Some(&(_, symbol, _)) =
            atoms.iter().find(|(atom, _, counterpart)| !covered[*atom] && product.contains(counterpart))
        {
            return Some(Flaw::Lacks(symbol, required));
        }
    }
    None
}

fn order(tree: &Tree, atoms: &[(usize, usize, usize)], other: &Tree, top: Stretch) -> Option<Flaw> {
    let mut ours = vec![Relation::Free; tree.nodes.len()];
    let mut theirs = vec![Relation::Free; top.end - top.start];
    for (number, &(atom, symbol, counterpart)) in atoms.iter().enumerate() {
        relate(tree, Stretch { parent: 0, start: 0, end: tree.nodes.len() }, atom, &mut ours);
        relate(other, top, counterpart, &mut theirs);
        for &(later, second, counterpart) in &atoms[number + 1..] {
            match (ours[later], theirs[counterpart - top.start]) {
                (Relation::Exclusive, _) | (_, Relation::Free) | (Relation::Before, Relation::Before) => {}
                (_, Relation::Before) => return Some(Flaw::Order(second, symbol)),
                _ => return Some(Flaw::Order(symbol, second)),
            }
        }
    }
    None
}

/// Sets how an atom stands to every other node in `top`, which their lowest common ancestor decides.
fn relate(tree: &Tree, top: Stretch, mut node: usize, relations: &mut [Relation]) {
    while node != top.parent {
        let parent = tree.nodes[node].parent;
        let (left, right) = match tree.nodes[parent].kind {
            Kind::Group(Operator::Sequence) => (Relation::After, Relation::Before),
            Kind::Group(Operator::Choice) => (Relation::Exclusive, Relation::Exclusive),
            _ => (Relation::Free, Relation::Free),
        };
        relations[parent.saturating_sub(top.start)..node - top.start].fill(left);
        relations[tree.nodes[node].end - top.start..tree.nodes[parent].end.min(top.end) - top.start]
            .fill(right);
        node = parent;
    }
}

impl Tree {
    /// The same answer as [`Tree::flaw`], without its short cuts.
    pub(super) fn flaw_by_constraints(&self, other: &Self) -> Option<Flaw> {
        let whole = || Forest { tree: self, roots: &[0] }.flaw(other, Stretch::whole(other, 0));
        self.flat_flaw(other).or_else(|| (!self.nodes.is_empty()).then(whole).flatten())
    }
}
