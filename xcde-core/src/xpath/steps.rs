//! Location paths, a whole set of nodes at a time.
//!
//! A step fetches the nodes that pass its test from wherever its axis can reach, and a `join` keeps
//! those that it does reach. The same join, read the other way, tells which context nodes reach
//! something, which is how a path in a predicate is decided for all of them at once.

use std::ops::Range;

use super::ast::{AXES, Axis, Step, Test};
use super::evaluator::Evaluator;
use super::join::{self, Marks, swapped};
use super::node::{Key, Node, NodeKind, keep, outermost, place_in, to_set};
use super::seeds::Seed;
use crate::error::Result;
use crate::units::Point;

/// An index in a step's context, and a node that it reaches.
pub(super) type Pairs = Vec<(usize, Node)>;

/// What a step selects.
pub(super) struct Stage {
    pub nodes: Vec<Node>,
    /// Who reaches what, if the axis alone does not say.
    pairs: Option<Pairs>,
}

impl Evaluator<'_> {
    pub(super) fn path(&mut self, mut set: Vec<Node>, steps: &[Step]) -> Result<Vec<Node>> {
        for (step, seed) in steps.iter().zip(self.seeds(steps, None)?) {
            set = self.step(&set, step, seed)?.nodes;
        }
        Ok(set)
    }

    /// For each node of a set, whether a path from it reaches a node that `last` accepts. Every node
    /// that it accepts must enclose a point of `seed`.
    pub(super) fn reaches(
        &mut self,
        set: &[Node],
        steps: &[Step],
        seed: Option<Seed>,
        last: impl FnOnce(&mut Self, &[Node]) -> Result<Vec<bool>>,
    ) -> Result<Vec<bool>> {
        let mut stages: Vec<Stage> = Vec::new();
        let outer: usize = self.live;
        for (step, seed) in steps.iter().zip(self.seeds(steps, seed)?) {
            let stage = self.step(stages.last().map_or(set, |stage| &stage.nodes), step, seed)?;
            self.live += size_of_val(&stage.nodes[..]) + stage.pairs.as_deref().map_or(0, size_of_val);
            stages.push(stage);
        }
        let mut mask = last(self, stages.last().map_or(set, |stage| &stage.nodes))?;
        while let Some(Stage { nodes, pairs }) = stages.pop() {
            let from = stages.last().map_or(set, |stage| &stage.nodes);
            let to = keep(nodes, &mask);
            mask = match pairs {
                None => self.join(steps[stages.len()].axis, from, &to)?.0,
                Some(pairs) => pairs.iter().fold(vec![false; from.len()], |mut mask, (index, node)| {
                    mask[*index] |= place_in(&to, node).is_some();
                    mask
                }),
            };
        }
        self.live = outer;
        Ok(mask)
    }

    fn step(&mut self, from: &[Node], step: &Step, seed: Option<Seed>) -> Result<Stage> {
        if from.is_empty() {
            return Ok(Stage { nodes: Vec::new(), pairs: None });
        }
        let is_positional = |id: &usize| self.parts[*id].is_positional();
        let first = step.predicates.iter().position(is_positional).unwrap_or(step.predicates.len());
        let last = step.predicates.iter().rposition(is_positional).map_or(first, |last| last + 1);
        let anchors = self.anchors(step, seed.filter(|_| first == last))?;
        let mut pairs = self.follow(from, step.axis)?;
        let mut nodes = match &pairs {
            Some(pairs) => self.passing(step, to_set(pairs.iter().map(|&(_, node)| node).collect()))?,
            None => self.image(from, step, anchors.as_ref().map(|(points, _)| &points[..]))?,
        };
        let fetched = nodes.len();
        self.charge(from.len() + fetched, size_of_val(&nodes[..]))?;
        nodes = self.filter(nodes, &step.predicates[..first])?;
        if first < last {
            let chosen = self.by_position(from, step, &nodes, pairs.take(), &step.predicates[first..last])?;
            nodes = self
                .filter(to_set(chosen.iter().map(|&(_, node)| node).collect()), &step.predicates[last..])?;
            pairs = (!step.among_siblings).then_some(chosen);
        }
        if let Some(plan) = &mut self.plan {
            let line = plan.entry(step.number).or_insert_with(|| {
                (describe(step, anchors.map(|(points, source)| (points.len(), source))), [0; 4])
            });
            line.1
                .iter_mut()
                .zip([1, from.len(), fetched, nodes.len()])
                .for_each(|(total, more)| *total += more);
        }
        Ok(Stage { nodes, pairs })
    }

    /// The nodes that pass a step's test and that its axis reaches.
    fn image(&mut self, from: &[Node], step: &Step, anchors: Option<&[Point]>) -> Result<Vec<Node>> {
        let root = self.tree.root;
        let attributes =
            || Vec::from_iter(from.iter().copied().filter(|node| node.kind == NodeKind::Attribute));
        let nodes = match step.axis {
            Axis::Child
            | Axis::Descendant
            | Axis::DescendantOrSelf
            | Axis::Following
            | Axis::Preceding
            | Axis::FollowingSibling
            | Axis::PrecedingSibling => {
                let containers = match step.axis {
                    Axis::Following | Axis::Preceding => vec![root],
                    Axis::FollowingSibling | Axis::PrecedingSibling => outermost(&self.parent_set(from)?),
                    _ => outermost(from),
                };
                let mut ranges: Vec<Range<Point>> =
                    containers.iter().map(|node| node.start..node.end).collect();
                match (step.axis, ranges.as_mut_slice()) {
                    (Axis::Following | Axis::FollowingSibling, [first, ..]) => {
                        first.start = first.start.max(from[0].start)
                    }
                    (Axis::Preceding | Axis::PrecedingSibling, [.., last]) => {
                        last.end = last.end.min(from[from.len() - 1].start + 1)
                    }
                    _ => {}
                }
                let mut nodes = self.below(step, &containers, &ranges, anchors)?;
                if step.axis == Axis::DescendantOrSelf {
                    nodes = to_set([nodes, self.passing(step, from.to_vec())?].concat());
                }
                let reached = self.join(step.axis, from, &nodes)?.1;
                return Ok(keep(nodes, &reached));
            }
            Axis::Parent => self.parent_set(from)?,
            Axis::ParentAttribute => self.parent_set(&attributes())?,
            Axis::Ancestor => self.tree.ancestors(from)?,
            Axis::AncestorOrSelf => to_set([self.tree.ancestors(from)?, from.to_vec()].concat()),
            Axis::Attribute => self.tree.attributes(from)?,
            Axis::Namespace => self.namespace_nodes(from)?,
            Axis::SelfAttribute => attributes(),
            _ => from.to_vec(),
        };
        self.passing(step, nodes)
    }

    fn parent_set(&self, set: &[Node]) -> Result<Vec<Node>> {
        self.tree.complete(self.tree.parents(set)?.into_iter().flatten().collect())
    }

    /// The nodes in some containers that pass a step's test. Elements must also start in the ranges.
    fn below(
        &mut self,
        step: &Step,
        containers: &[Node],
        ranges: &[Range<Point>],
        anchors: Option<&[Point]>,
    ) -> Result<Vec<Node>> {
        let mut elements = Vec::new();
        if matches!(step.test, Test::Name(..) | Test::Node) {
            let names = self.names(step)?;
            elements = self.tree.elements(&names.tags, ranges, anchors)?;
            if step.test != Test::Node {
                return if names.is_exact { Ok(elements) } else { self.passing(step, elements) };
            }
        }
        let leaves = self.tree.leaves(containers)?;
        Ok(to_set([elements, self.passing(step, leaves)?].concat()))
    }

    /// `to` must hold only nodes that the axis can lead to.
    fn join(&self, axis: Axis, from: &[Node], to: &[Node]) -> Result<Marks> {
        Ok(match axis {
            Axis::Child | Axis::Attribute | Axis::Namespace => join::children(from, to),
            Axis::Parent => swapped(join::children(to, from)),
            Axis::ParentAttribute => {
                let (mut reaching, reached) = swapped(join::children(to, from));
                reaching
                    .iter_mut()
                    .zip(from)
                    .for_each(|(mark, node)| *mark &= node.kind == NodeKind::Attribute);
                (reaching, reached)
            }
            Axis::Descendant => join::descendants(from, to, false),
            Axis::DescendantOrSelf => join::or_same(join::descendants(from, to, false), from, to),
            Axis::Ancestor => swapped(join::descendants(to, from, true)),
            Axis::AncestorOrSelf => join::or_same(swapped(join::descendants(to, from, true)), from, to),
            Axis::Following => join::following(from, to),
            Axis::Preceding => swapped(join::following(to, from)),
            Axis::FollowingSibling => join::siblings(&self.families(from)?, &self.families(to)?),
            Axis::PrecedingSibling => swapped(join::siblings(&self.families(to)?, &self.families(from)?)),
            _ => join::same(from, to),
        })
    }

    /// Each node's key, and its parent's if it is a child.
    pub(super) fn families(&self, set: &[Node]) -> Result<Vec<(Key, Option<Key>)>> {
        let parents = set.iter().zip(self.tree.parents(set)?);
        Ok(parents
            .map(|(node, parent)| {
                (node.key(), parent.filter(|_| !node.is_attached()).map(|parent| parent.key()))
            })
            .collect())
    }
}

fn describe(step: &Step, anchors: Option<(usize, &str)>) -> String {
    let axis = AXES.iter().find(|(_, axis)| *axis == step.axis).map_or("", |(name, _)| name);
    let (test, source) = match &step.test {
        Test::Name(prefix, local) => (
            format!(
                "{}{}",
                prefix.as_ref().map_or(String::new(), |prefix| format!("{prefix}:")),
                local.as_deref().unwrap_or("*")
            ),
            "its list",
        ),
        Test::Node => ("node()".into(), "the lists and the body"),
        Test::Text => ("text()".into(), "the body"),
        Test::Comment => ("comment()".into(), "the body"),
        Test::Instruction(_) => ("processing-instruction()".into(), "the body"),
    };
    let source = match (step.axis, anchors) {
        (Axis::Itself | Axis::SelfAttribute, _) => "the context".into(),
        (Axis::Attribute | Axis::Namespace, _) => "the start tags".into(),
        (Axis::Parent | Axis::ParentAttribute | Axis::Ancestor | Axis::AncestorOrSelf, _) => {
            "the tagstruct".into()
        }
        (Axis::Id | Axis::IdInverse, _) => "the references".into(),
        (_, Some((count, rarest))) => format!("{source}, skipping to {count} {rarest}"),
        _ => source.to_owned(),
    };
    format!("{axis}::{test}{} from {source}", "[…]".repeat(step.predicates.len()))
}
