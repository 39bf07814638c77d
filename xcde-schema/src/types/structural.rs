//! Inclusion by structure. Where two types are cut alike, their parts are compared pairwise, so similar types
//! take linear time. Only the parts that are cut differently go to `quadratic`.
//!
//! Every rule is an equivalence about the non-empty words, so there is no backtracking.

use super::quadratic::{Forest, Stretch};
use super::{Flaw, Kind, Operator, Tree};

/// The comparison would take more steps than it was allowed.
#[derive(Debug)]
pub(crate) struct TooCostly;

/// Some parts of a product, in order, and the run of the other type's children that their symbols are in.
struct Group {
    first: usize,
    last: usize,
    parts: Vec<usize>,
}

/// Joins the parts whose runs overlap. Every operator is associative, so a run can stand for one child.
fn group(mut homes: Vec<([usize; 2], usize)>) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    homes.sort_unstable();
    for ([first, last], part) in homes {
        match groups.last_mut().filter(|group| first <= group.last) {
            Some(group) => {
                group.last = group.last.max(last);
                group.parts.push(part);
            }
            None => groups.push(Group { first, last, parts: vec![part] }),
        }
    }
    groups.iter_mut().for_each(|group| group.parts.sort_unstable());
    groups
}

impl Tree {
    /// The child of a node that holds a descendant.
    fn child_towards(&self, node: usize, descendant: usize) -> usize {
        let children = &self.nodes[node].children;
        children[children.partition_point(|&child| child <= descendant) - 1]
    }

    fn first_symbol(&self, node: usize) -> usize {
        self.atoms_under(node).next().map_or(0, |(_, symbol, ..)| symbol)
    }

    /// Why some word of this type is not in the other, if one is not. The quadratic steps are taken from `steps`.
    pub(crate) fn flaw(&self, other: &Self, steps: &mut u64) -> Result<Option<Flaw>, TooCostly> {
        if let Some(flaw) = self.flat_flaw(other) {
            return Ok(Some(flaw));
        }
        // For each node, the first and last atom of the other type that its symbols have.
        let mut reach = vec![(usize::MAX, 0); self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Kind::Atom { symbol, .. } = node.kind {
                reach[index] = other.atom(symbol).map_or((0, 0), |atom| (atom, atom));
            }
            reach[node.parent] =
                (reach[node.parent].0.min(reach[index].0), reach[node.parent].1.max(reach[index].1));
        }
        // Some children of one product, or one node; and a stretch of the other type that has all their symbols.
        let mut pairs = Vec::from_iter((!self.nodes.is_empty()).then(|| (vec![0], Stretch::whole(other, 0))));
        while let Some((mut parts, theirs)) = pairs.pop() {
            if other.nodes[theirs.parent].children.is_empty() {
                continue;
            }
            let home = |part: usize| {
                [reach[part].0, reach[part].1].map(|atom| other.child_towards(theirs.parent, atom))
            };
            if let [only] = parts[..]
                && matches!(home(only), [first, last] if first != last)
            {
                parts.clone_from(&self.nodes[only].children);
                if !self.nodes[only].is_product() {
                    pairs.extend(parts.into_iter().map(|alternative| (vec![alternative], theirs)));
                    continue;
                }
            }
            let groups = group(parts.iter().map(|&part| (home(part), part)).collect());
            let flaw = if matches!(groups[..], [Group { first, last, .. }] if first != last) {
                let size: usize = parts.iter().map(|&part| self.nodes[part].end - part).sum();
                *steps =
                    steps.checked_sub(size as u64 * (theirs.end - theirs.start) as u64).ok_or(TooCostly)?;
                Forest { tree: self, roots: &parts }.flaw(other, theirs)
            } else {
                let flaw = self
                    .misordered(&groups, other.nodes[theirs.parent].kind)
                    .or_else(|| self.lacking(&groups, other, theirs));
                pairs.extend(groups.into_iter().map(|Group { first, last, parts }| match first == last {
                    true => (parts, Stretch::whole(other, first)),
                    false => (parts, Stretch { start: first, end: other.nodes[last].end, ..theirs }),
                }));
                flaw
            };
            if flaw.is_some() {
                return Ok(flaw);
            }
        }
        Ok(None)
    }

    /// A required child of the other type that a word can do without.
    fn lacking(&self, groups: &[Group], other: &Self, theirs: Stretch) -> Option<Flaw> {
        let parent = Some(&other.nodes[theirs.parent]).filter(|parent| parent.is_product())?;
        let required = |first: usize, last: usize| {
            other.nodes[last].required_before + u64::from(!other.nodes[last].nullable)
                - other.nodes[first].required_before
        };
        // A group is sure to be there if some part in it is required, or if there is no other.
        let is_sure =
            |group: &&Group| groups.len() == 1 || group.parts.iter().any(|&part| !self.nodes[part].nullable);
        let sure = Vec::from_iter(groups.iter().filter(is_sure));
        let children = theirs.start..=other.child_towards(theirs.parent, theirs.end - 1);
        if sure.iter().map(|group| required(group.first, group.last)).sum::<u64>()
            == required(*children.start(), *children.end())
        {
            return None;
        }
        let holds = |group: &Group, child: usize| (group.first..=group.last).contains(&child);
        let is_met = |child: usize| {
            sure.get(sure.partition_point(|group| group.last < child))
                .is_some_and(|group| holds(group, child))
        };
        let &child = parent
            .children
            .iter()
            .find(|&&child| children.contains(&child) && !other.nodes[child].nullable && !is_met(child))?;
        groups
            .iter()
            .find(|group| !holds(group, child))
            .map(|group| Flaw::Lacks(self.first_symbol(group.parts[0]), child))
    }

    /// Two parts of a product whose groups cannot stand so in a node of this kind.
    fn misordered(&self, groups: &[Group], theirs: Kind) -> Option<Flaw> {
        let mut homes = Vec::from_iter(
            groups.iter().flat_map(|group| group.parts.iter().map(|&part| (group.first, part))),
        );
        homes.sort_unstable_by_key(|&(_, part)| part);
        let is_ordered = self.nodes[self.nodes[homes[0].1].parent].kind == Kind::Group(Operator::Sequence);
        let mut steps = homes.windows(2).filter(|pair| pair[0].0 != pair[1].0);
        let (first, second) = steps.find_map(|pair| match theirs {
            Kind::Group(Operator::Choice) => Some((pair[0].1, pair[1].1)),
            Kind::Group(Operator::Sequence) if pair[0].0 > pair[1].0 => Some((pair[0].1, pair[1].1)),
            Kind::Group(Operator::Sequence) if !is_ordered => Some((pair[1].1, pair[0].1)),
            _ => None,
        })?;
        Some(Flaw::Order(self.first_symbol(first), self.first_symbol(second)))
    }
}
