//! A short word that shows a flaw.

use super::{Flaw, Kind, Operator, Runs, Tree};

impl Tree {
    /// A word of this type that `other` refuses for a flaw. Where there is a choice, it takes the symbols whose
    /// `cost` is least.
    pub(crate) fn witness(&self, other: &Self, flaw: &Flaw, cost: impl Fn(usize) -> u64) -> Runs {
        let (wanted, avoided): (&[usize], _) = match flaw {
            Flaw::Empty => return Vec::new(),
            Flaw::Count(symbol, _) => (std::slice::from_ref(symbol), 0..0),
            Flaw::Order(first, second) => (&[*first, *second], 0..0),
            Flaw::Lacks(symbol, node) => (std::slice::from_ref(symbol), *node..other.nodes[*node].end),
        };
        // The cost of each node's cheapest non-empty word. It is infinite if that needs an avoided symbol.
        let mut costs = vec![0.0f64; self.nodes.len()];
        let cheapest = |costs: &[f64], children: &[usize]| {
            children.iter().copied().min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        };
        for (index, node) in self.nodes.iter().enumerate().rev() {
            costs[index] = match node.kind {
                Kind::Atom { symbol, .. }
                    if other.atom(symbol).is_some_and(|atom| avoided.contains(&atom)) =>
                {
                    f64::INFINITY
                }
                Kind::Atom { symbol, min, .. } => min as f64 * cost(symbol) as f64,
                _ if node.required > 0 => node
                    .children
                    .iter()
                    .filter(|&&child| !self.nodes[child].nullable)
                    .map(|&child| costs[child])
                    .sum(),
                _ => cheapest(&costs, &node.children).map_or(0.0, |child| costs[child]),
            };
        }
        let wanted = Vec::from_iter(wanted.iter().filter_map(|&symbol| self.atom(symbol)));
        let holds = |node: usize| wanted.iter().position(|atom| (node..self.nodes[node].end).contains(atom));
        let mut word = Vec::new();
        let mut waiting = vec![0];
        while let Some(node) = waiting.pop().map(|index| &self.nodes[index]) {
            if let Kind::Atom { symbol, min, .. } = node.kind {
                word.push((
                    symbol,
                    if let Flaw::Count(counted, count) = *flaw
                        && counted == symbol
                    {
                        count
                    } else {
                        min
                    },
                ));
                continue;
            }
            let is_needed =
                |&child: &usize| holds(child).is_some() || node.is_product() && !self.nodes[child].nullable;
            let mut children = Vec::from_iter(node.children.iter().copied().filter(is_needed));
            if children.is_empty() {
                children.extend(cheapest(&costs, &node.children));
            } else if node.kind == Kind::Group(Operator::Interleave) && wanted.len() > 1 {
                children.sort_by_key(|&child| holds(child));
            }
            waiting.extend(children.into_iter().rev());
        }
        word
    }
}
