//! Paths in an expression that is evaluated for one node after another.
//!
//! Following a path from one node opens lists and windows, which costs nearly what it does from a thousand. So it is
//! followed from all the nodes together, and each then finds its own part of every step by binary search.

use std::borrow::Cow;

use super::ast::{Form, PartId, Start, Step};
use super::axis::Axis;
use super::evaluator::Evaluator;
use super::node::{Key, Node, count_up_to, index_in, to_set};
use super::steps::Stage;
use crate::error::Result;
use crate::stack::deep;

/// From this many nodes on, it pays.
const MANY_NODES: usize = 16;

/// What one step selects from all its context nodes.
pub(super) enum SharedStep {
    /// With the key of the context node that leads to each, in order.
    Linked(Vec<Key>, Vec<Node>),
    /// On an axis whose nodes are one stretch of the document.
    InOrder(Axis, Vec<Node>),
    /// On an axis that goes by levels.
    Layered(Axis, Layers),
    /// With the parents of the context nodes.
    Siblings(Axis, Layers, Layers),
}

/// Nodes by depth, and then in document order.
pub(super) struct Layers(Vec<Node>);

impl Layers {
    fn new(mut set: Vec<Node>) -> Self {
        // The sort is stable.
        set.sort_by_key(|node| node.depth);
        Self(set)
    }

    fn count_up_to(&self, depth: u32, key: Key) -> usize {
        self.0.partition_point(|node| (node.depth, node.key()) <= (depth, key))
    }

    /// Those at a depth that are after one key, and not after another.
    fn between(&self, depth: u32, after: Key, last: Key) -> &[Node] {
        let rest = &self.0[self.count_up_to(depth, after)..];
        // Most are a few, so the end is sought near the start first.
        let is_inside = |node: &Node| node.depth == depth && node.key() <= last;
        let near = if rest.get(MANY_NODES).is_some_and(is_inside) {
            rest
        } else {
            &rest[..rest.len().min(MANY_NODES)]
        };
        &near[..near.partition_point(is_inside)]
    }

    /// The one at a depth that is a node or holds it.
    fn around(&self, depth: u32, node: &Node) -> Option<&Node> {
        let last = self.0[..self.count_up_to(depth, node.key())].last()?;
        (last.depth == depth && (last.holds(node) || last.key() == node.key())).then_some(last)
    }

    fn parent(&self, node: &Node) -> Option<&Node> {
        self.around(node.depth.checked_sub(1)?, node)
    }
}

impl SharedStep {
    /// What it selects from one node, in document order.
    fn from(&self, node: &Node) -> Cow<'_, [Node]> {
        match self {
            Self::Linked(sources, targets) => {
                let first = sources.partition_point(|&source| source < node.key());
                let count = sources[first..].partition_point(|&source| source == node.key());
                targets[first..][..count].into()
            }
            Self::InOrder(Axis::Following, nodes) => nodes[count_up_to(nodes, node.last_key())..].into(),
            Self::InOrder(Axis::Itself, nodes) => {
                index_in(nodes, node).map_or(&[][..], |at| &nodes[at..=at]).into()
            }
            Self::InOrder(Axis::Preceding, nodes) => {
                let started = nodes[..count_up_to(nodes, node.key())].iter().copied();
                started.filter(|earlier| earlier.last_key() < node.key()).collect()
            }
            Self::InOrder(axis, nodes) => {
                let after = &nodes[count_up_to(nodes, node.key())..];
                let inside = &after[..count_up_to(after, node.last_key())];
                if *axis == Axis::Descendant {
                    return inside.into();
                }
                // An attribute can be among the nodes as the self of another context node.
                let itself = index_in(nodes, node).map(|at| nodes[at]);
                itself
                    .into_iter()
                    .chain(inside.iter().copied().filter(|below| !below.is_attached()))
                    .collect()
            }
            Self::Layered(Axis::Parent, layers) => {
                layers.parent(node).map_or(&[][..], std::slice::from_ref).into()
            }
            Self::Layered(axis @ (Axis::Ancestor | Axis::AncestorOrSelf), layers) => {
                let depths = 0..node.depth + u32::from(*axis == Axis::AncestorOrSelf);
                depths.filter_map(|depth| layers.around(depth, node)).copied().collect()
            }
            Self::Layered(_, layers) => layers.between(node.depth + 1, node.key(), node.last_key()).into(),
            Self::Siblings(axis, layers, parents) => {
                match parents.parent(node).filter(|_| !node.is_attached()) {
                    Some(parent) if *axis == Axis::FollowingSibling => {
                        layers.between(node.depth, node.key(), parent.last_key()).into()
                    }
                    Some(parent) => {
                        let up_to_itself = layers.between(node.depth, parent.key(), node.key());
                        up_to_itself[..up_to_itself.partition_point(|sibling| sibling.key() < node.key())]
                            .into()
                    }
                    None => Cow::default(),
                }
            }
        }
    }
}

impl Evaluator<'_> {
    /// Follows from a whole set each path in an expression that allows it, and tells which those were.
    pub(super) fn share_paths(&mut self, expression: PartId, set: &[Node]) -> Result<Vec<PartId>> {
        let mut shared = Vec::new();
        let mut waiting = Vec::from_iter((set.len() >= MANY_NODES).then_some(expression));
        while let Some(id) = waiting.pop() {
            match &self.part(id).form {
                Form::Path(Start::Context, steps) if self.can_share(steps) => {
                    let steps = deep(|| self.shared_steps(set, steps))?;
                    self.memo.shared_paths.insert(id, steps);
                    shared.push(id);
                }
                form => waiting.extend(form.operands()),
            }
        }
        Ok(shared)
    }

    pub(super) fn unshare_paths(&mut self, shared: Vec<PartId>) {
        for path in shared {
            self.memo.shared_paths.remove(&path);
        }
    }

    /// What a path reaches from one node, if it has been followed from a whole set.
    pub(super) fn share_of_path(&self, path: PartId, from: &Node) -> Option<Cow<'_, [Node]>> {
        let (first, rest) = self.memo.shared_paths.get(&path)?.split_first()?;
        let mut set = first.from(from);
        for step in rest {
            set = match &set[..] {
                [] => break,
                [only] => step.from(only),
                several => {
                    let mut reached = Vec::new();
                    for node in several {
                        reached.extend_from_slice(&step.from(node));
                    }
                    to_set(reached).into()
                }
            };
        }
        Some(set)
    }

    /// Where the parts of several nodes overlap, taking each would be quadratic. So such a step must come while there is
    /// only one node, and must list no more than one for each.
    fn can_share(&self, steps: &[Step]) -> bool {
        let mut is_single = true;
        for step in steps {
            let is_positional = step.predicates.iter().any(|&id| self.parts[id].is_positional());
            let picks_one = self.pick_of(step).is_some() && !step.among_siblings;
            let is_apart = matches!(
                step.axis,
                Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Itself | Axis::Parent
            );
            let lists_many = is_positional && !picks_one && !step.among_siblings;
            if matches!(step.axis, Axis::SelfAttribute | Axis::ParentAttribute)
                || !is_apart && !picks_one && (!is_single || lists_many)
            {
                return false;
            }
            is_single &= picks_one || matches!(step.axis, Axis::Itself | Axis::Parent);
        }
        !steps.iter().all(Step::is_identity)
    }

    fn shared_steps(&mut self, set: &[Node], steps: &[Step]) -> Result<Vec<SharedStep>> {
        let mut shared = Vec::with_capacity(steps.len());
        let mut from = set.to_vec();
        for (step, seed) in steps.iter().zip(self.seeds(steps, None)?) {
            let Stage { nodes, links } = self.step(&from, step, seed, None)?;
            self.live_bytes += size_of_val(&nodes[..]);
            shared.push(match (links, step.axis) {
                (Some(mut links), _) => {
                    links.retain(|link| index_in(&nodes, &link.target).is_some());
                    links.sort_by_key(|link| (link.source, link.target.key()));
                    links.dedup_by_key(|link| (link.source, link.target.key()));
                    let (sources, targets) =
                        links.iter().map(|link| (from[link.source].key(), link.target)).unzip();
                    SharedStep::Linked(sources, targets)
                }
                (None, axis @ (Axis::FollowingSibling | Axis::PrecedingSibling)) => SharedStep::Siblings(
                    axis,
                    Layers::new(nodes.clone()),
                    Layers::new(self.tree.parent_set(&from)?),
                ),
                (
                    None,
                    axis @ (Axis::Itself
                    | Axis::Descendant
                    | Axis::DescendantOrSelf
                    | Axis::Following
                    | Axis::Preceding),
                ) => SharedStep::InOrder(axis, nodes.clone()),
                (None, axis) => SharedStep::Layered(axis, Layers::new(nodes.clone())),
            });
            from = nodes;
        }
        Ok(shared)
    }
}
