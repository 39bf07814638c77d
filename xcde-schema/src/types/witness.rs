//! A short word that shows a [`Flaw`], as [`Run`]s.

use super::flaw::Flaw;
use super::tree::{Kind, Node, Operator, ROOT, Tree};

/// One symbol many times in a row. Words are made of these, since a bound may be too large to write out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Run<S = usize> {
    pub symbol: S,
    pub count: u64,
}

impl Tree {
    /// A word of this type that `other` refuses for a flaw. Where there is a choice, it takes the symbols
    /// whose `cost` is least.
    pub(crate) fn witness(&self, other: &Self, flaw: Flaw, cost: impl Fn(usize) -> u64) -> Vec<Run> {
        let wanted_symbols = match flaw {
            Flaw::Empty => return Vec::new(),
            Flaw::Count { symbol, .. } | Flaw::Lacks { symbol, .. } => vec![symbol],
            Flaw::Order { first, second } => vec![first, second],
        };
        let wanted = Vec::from_iter(wanted_symbols.into_iter().filter_map(|symbol| self.node_of(symbol)));
        let must_avoid = |symbol: usize| match flaw {
            Flaw::Lacks { required, .. } => {
                other.node_of(symbol).is_some_and(|node| other.subtree(required).contains(&node))
            }
            _ => false,
        };
        let costs = self.costs(|symbol| if must_avoid(symbol) { f64::INFINITY } else { cost(symbol) as f64 });

        let mut word = Vec::new();
        let mut waiting = vec![ROOT];
        while let Some(index) = waiting.pop() {
            let node = &self.nodes[index];
            let Kind::Atom(atom) = node.kind else {
                waiting.extend(self.children_to_write(node, &wanted, &costs).into_iter().rev());
                continue;
            };
            let count = match flaw {
                Flaw::Count { symbol, count } if symbol == atom.symbol => count,
                _ => atom.min,
            };
            word.push(Run { symbol: atom.symbol, count });
        }
        word
    }

    /// The cost of each node's cheapest non-empty word.
    fn costs(&self, symbol_cost: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut costs = vec![0.0; self.nodes.len()];
        // Backwards, so that children come before their parent.
        for (index, node) in self.nodes.iter().enumerate().rev() {
            costs[index] = if let Kind::Atom(atom) = node.kind {
                atom.min as f64 * symbol_cost(atom.symbol)
            } else if node.required > 0 {
                let required = node.children.iter().filter(|&&child| !self.nodes[child].is_nullable);
                required.map(|&child| costs[child]).sum()
            } else {
                cheapest_child(node, &costs).map_or(0.0, |child| costs[child])
            };
        }
        costs
    }

    /// The children of a group that give a non-empty word with the `wanted` atoms, in the order to write
    /// them.
    fn children_to_write(&self, group: &Node, wanted: &[usize], costs: &[f64]) -> Vec<usize> {
        let first_wanted_in =
            |child: usize| wanted.iter().position(|atom| self.subtree(child).contains(atom));
        let is_required = |child: usize| group.is_product() && !self.nodes[child].is_nullable;
        let mut children = group.children.clone();
        children.retain(|&child| first_wanted_in(child).is_some() || is_required(child));
        if children.is_empty() {
            return Vec::from_iter(cheapest_child(group, costs));
        }
        // An interleaving allows any order, and a flaw of order needs that of `wanted`.
        if group.is(Operator::Interleave) && wanted.len() > 1 {
            children.sort_by_key(|&child| first_wanted_in(child));
        }
        children
    }
}

fn cheapest_child(group: &Node, costs: &[f64]) -> Option<usize> {
    group.children.iter().copied().min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
}
