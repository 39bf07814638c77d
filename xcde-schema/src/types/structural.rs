//! Inclusion by structure. Where two types are cut alike, their parts are compared pairwise, so similar types
//! take linear time. Only the parts that are cut differently go to `quadratic`.
//!
//! Every rule is an equivalence about the non-empty words, so there is no backtracking.

use super::quadratic::Forest;
use super::{Flaw, Kind, Operator, Tree};

/// The comparison would take more steps than it was allowed.
#[derive(Debug)]
pub(crate) struct TooCostly;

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
        // Some children of one product, or one node; and a node of the other type that has all their symbols.
        let mut pairs = Vec::from_iter((!self.nodes.is_empty()).then(|| (vec![0], 0)));
        while let Some((mut parts, top)) = pairs.pop() {
            let theirs = &other.nodes[top];
            if theirs.children.is_empty() {
                continue;
            }
            let home = |part: usize| {
                Some(other.child_towards(top, reach[part].0))
                    .filter(|&child| reach[part].1 < other.nodes[child].end)
            };
            if let [only] = parts[..]
                && home(only).is_none()
            {
                parts.clone_from(&self.nodes[only].children);
                if !self.nodes[only].is_product() {
                    pairs.extend(parts.into_iter().map(|alternative| (vec![alternative], top)));
                    continue;
                }
            }
            let Some(mut homes) =
                parts.iter().map(|&part| Some((home(part)?, part))).collect::<Option<Vec<_>>>()
            else {
                let size: usize = parts.iter().map(|&part| self.nodes[part].end - part).sum();
                *steps = steps.checked_sub(size as u64 * (theirs.end - top) as u64).ok_or(TooCostly)?;
                match (Forest { tree: self, roots: &parts }).flaw(other, top) {
                    None => continue,
                    flaw => return Ok(flaw),
                }
            };
            if let Some(flaw) = self.misordered(&homes, theirs.kind) {
                return Ok(Some(flaw));
            }
            homes.sort_unstable();
            let groups = Vec::from_iter(homes.chunk_by(|a, b| a.0 == b.0));
            // A required child is sure to be there if some part in it is required, or if all the parts are in it.
            let is_sure = |group: &&[(usize, usize)]| {
                groups.len() == 1 || group.iter().any(|&(_, part)| !self.nodes[part].nullable)
            };
            let sure = Vec::from_iter(
                groups
                    .iter()
                    .copied()
                    .filter(is_sure)
                    .map(|group| group[0].0)
                    .filter(|&child| !other.nodes[child].nullable),
            );
            if (sure.len() as u64) < theirs.required {
                let lacking = theirs
                    .children
                    .iter()
                    .find(|child| !other.nodes[**child].nullable && sure.binary_search(child).is_err());
                let elsewhere = |&child: &usize| {
                    homes
                        .iter()
                        .find(|(home, _)| *home != child)
                        .map(|&(_, part)| Flaw::Lacks(self.first_symbol(part), child))
                };
                return Ok(lacking.and_then(elsewhere));
            }
            pairs.extend(
                groups.into_iter().map(|group| (group.iter().map(|&(_, part)| part).collect(), group[0].0)),
            );
        }
        Ok(None)
    }

    /// The parts of a product, in order, each with the child that holds it in a node of this kind.
    fn misordered(&self, homes: &[(usize, usize)], theirs: Kind) -> Option<Flaw> {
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
