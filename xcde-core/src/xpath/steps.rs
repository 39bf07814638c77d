//! Location paths, a whole set of nodes at a time.
//!
//! A step fetches the nodes that pass its test from wherever its axis can reach, and a `join` keeps
//! those that it does reach. The same join, read the other way, tells which context nodes reach
//! something, which is how a path in a predicate is decided for all of them at once.

use std::ops::Range;

use super::ast::{PartId, Step, Test};
use super::axis::Axis;
use super::evaluator::Evaluator;
use super::join::{self, Marks};
use super::node::{Link, Node, NodeKind, index_in, keep, merged, of_kind, outermost, targets};
use super::plan::Counts;
use super::references::Role;
use super::seeds::Seed;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Point;

/// What a step selects.
#[derive(Default)]
pub(super) struct Stage {
    pub nodes: Vec<Node>,
    /// Which context node reaches which, if a join on the axis cannot tell. Predicates may have dropped some
    /// of the targets from `nodes`.
    pub links: Option<Vec<Link>>,
}

impl Stage {
    /// The bytes that it holds.
    fn weight(&self) -> usize {
        size_of_val(&self.nodes[..]) + self.links.as_deref().map_or(0, size_of_val)
    }
}

/// A step's predicates in three runs. Only the middle one has to see each context node's own list.
struct PredicateRuns<'a> {
    leading: &'a [PartId],
    /// From the first that depends on position to the last.
    positional: &'a [PartId],
    trailing: &'a [PartId],
}

/// How the nodes of an axis are found.
enum Route {
    /// They are known from the context nodes.
    Direct(Vec<Node>),
    /// They are among the nodes of an area, and a join tells which.
    Search(SearchArea),
    /// Each context node leads to its own.
    Links(Vec<Link>),
}

/// Where the nodes of an axis can be.
struct SearchArea {
    /// In order and apart.
    containers: Vec<Node>,
    /// In order, the points at which an element can start.
    ranges: Vec<Range<Point>>,
}

impl SearchArea {
    fn inside(containers: Vec<Node>) -> Self {
        let ranges = containers.iter().map(Node::extent).collect();
        Self { containers, ranges }
    }

    /// Leaves out the elements that start outside a window.
    fn within(mut self, window: Option<&Range<Point>>) -> Self {
        if let Some(window) = window {
            self.ranges.retain_mut(|range| {
                *range = range.start.max(window.start)..range.end.min(window.end);
                !range.is_empty()
            });
        }
        self
    }

    /// Leaves out the elements that start before the first node of a set.
    fn after(mut self, set: &[Node]) -> Self {
        if let (Some(range), Some(first)) = (self.ranges.first_mut(), set.first()) {
            range.start = range.start.max(first.start);
        }
        self
    }

    /// Leaves out the elements that start after the last node of a set.
    fn before(mut self, set: &[Node]) -> Self {
        if let (Some(range), Some(last)) = (self.ranges.last_mut(), set.last()) {
            range.end = range.end.min(last.start + 1);
        }
        self
    }
}

impl Evaluator<'_> {
    /// The nodes that a path reaches from any node of a set.
    pub(super) fn path(&mut self, mut set: Vec<Node>, steps: &[Step]) -> Result<Vec<Node>> {
        let seeds = self.seeds(steps, None)?;
        for (step, seed) in steps.iter().zip(seeds) {
            set = self.step_within(&set, step, seed, None)?;
        }
        Ok(set)
    }

    /// What one step selects. With a `window`, only the elements that start in it.
    pub(super) fn step_within(
        &mut self,
        from: &[Node],
        step: &Step,
        seed: Option<Seed>,
        window: Option<&Range<Point>>,
    ) -> Result<Vec<Node>> {
        Ok(self.step(from, step, seed, window)?.nodes)
    }

    /// For each node of a set, whether a path from it reaches a node that `accepts` marks. Every node
    /// that it marks must enclose a point of `goal_seed`.
    pub(super) fn reaches(
        &mut self,
        set: &[Node],
        steps: &[Step],
        goal_seed: Option<Seed>,
        accepts: impl FnOnce(&mut Self, &[Node]) -> Result<Vec<bool>>,
    ) -> Result<Vec<bool>> {
        // Forwards, keeping what each step selects.
        let live_before = self.live_bytes;
        let seeds = self.seeds(steps, goal_seed)?;
        let mut stages: Vec<Stage> = Vec::new();
        for (step, seed) in steps.iter().zip(seeds) {
            let stage = self.step(latest(&stages, set), step, seed, None)?;
            self.live_bytes += stage.weight();
            stages.push(stage);
        }
        // Backwards. The mask is always over the latest stage, and marks the nodes that lead to the goal.
        let mut mask = accepts(self, latest(&stages, set))?;
        while let Some(Stage { nodes, links }) = stages.pop() {
            let from = latest(&stages, set);
            let to = keep(nodes, &mask);
            mask = match links {
                Some(links) => linked_to(from, &links, &to),
                None => self.join(steps[stages.len()].axis, from, &to)?.reaching,
            };
        }
        self.live_bytes = live_before;
        Ok(mask)
    }

    pub(super) fn step(
        &mut self,
        from: &[Node],
        step: &Step,
        seed: Option<Seed>,
        window: Option<&Range<Point>>,
    ) -> Result<Stage> {
        if from.is_empty() {
            return Ok(Stage::default());
        }
        if window.is_none() && self.picks_nearby(step) {
            return self.pick_nearby(from, step);
        }
        let predicates = self.predicate_runs(&step.predicates);
        let anchors = match seed {
            // Skipping a node would change the positions of the others.
            Some(seed) if predicates.positional.is_empty() => self.anchors(step, &seed)?,
            _ => None,
        };
        let anchor_points = anchors.as_ref().map(|anchors| &anchors.points[..]);
        let Stage { mut nodes, mut links } = self.along_axis(from, step, anchor_points, window)?;
        let reached = nodes.len();
        self.charge(from.len() + reached, size_of_val(&nodes[..]))?;

        nodes = self.filter(nodes, predicates.leading)?;
        if !predicates.positional.is_empty() {
            let axis_links = links.take().unwrap_or_default();
            let chosen = self.by_position(from, step, &nodes, axis_links, predicates.positional)?;
            nodes = self.filter(targets(&chosen), predicates.trailing)?;
            // A position among siblings is the same from every context node, so there the axis still tells.
            if !step.among_siblings {
                links = Some(chosen);
            }
        }
        if let Some(plan) = &mut self.plan {
            plan.record(step, anchors.as_ref(), Counts { context: from.len(), reached, kept: nodes.len() });
        }
        Ok(Stage { nodes, links })
    }

    fn predicate_runs<'p>(&self, predicates: &'p [PartId]) -> PredicateRuns<'p> {
        let is_positional = |id: &PartId| self.parts[*id].is_positional();
        let start = predicates.iter().position(is_positional).unwrap_or(predicates.len());
        let end = predicates.iter().rposition(is_positional).map_or(start, |last| last + 1);
        PredicateRuns {
            leading: &predicates[..start],
            positional: &predicates[start..end],
            trailing: &predicates[end..],
        }
    }

    /// The nodes that a step's axis reaches and that pass its test.
    fn along_axis(
        &mut self,
        from: &[Node],
        step: &Step,
        anchors: Option<&[Point]>,
        window: Option<&Range<Point>>,
    ) -> Result<Stage> {
        let nodes = match self.route(from, step.axis)? {
            Route::Direct(nodes) => self.passing(step, nodes)?,
            Route::Search(area) => {
                let area = area.within(window);
                let mut candidates = self.search(step, &area, anchors)?;
                if step.axis == Axis::DescendantOrSelf {
                    let mut selves = self.passing(step, from.to_vec())?;
                    selves.retain(|node| window.is_none_or(|window| window.contains(&node.start)));
                    candidates = merged(&candidates, &selves);
                }
                let marks = self.join(step.axis, from, &candidates)?;
                keep(candidates, &marks.reached)
            }
            Route::Links(links) => {
                let nodes = self.passing(step, targets(&links))?;
                return Ok(Stage { nodes, links: Some(links) });
            }
        };
        Ok(Stage { nodes, links: None })
    }

    fn route(&mut self, from: &[Node], axis: Axis) -> Result<Route> {
        let tree = &mut self.tree;
        let attributes = || of_kind(from, NodeKind::Attribute).collect::<Vec<_>>();
        Ok(match axis {
            Axis::Child | Axis::Descendant | Axis::DescendantOrSelf => {
                Route::Search(SearchArea::inside(outermost(from)))
            }
            Axis::Following => Route::Search(SearchArea::inside(vec![tree.root]).after(from)),
            Axis::Preceding => Route::Search(SearchArea::inside(vec![tree.root]).before(from)),
            Axis::FollowingSibling => {
                let parents = outermost(&tree.parent_set(from)?);
                Route::Search(SearchArea::inside(parents).after(from))
            }
            Axis::PrecedingSibling => {
                let parents = outermost(&tree.parent_set(from)?);
                Route::Search(SearchArea::inside(parents).before(from))
            }

            Axis::Itself => Route::Direct(from.to_vec()),
            Axis::SelfAttribute => Route::Direct(attributes()),
            Axis::Parent => Route::Direct(tree.parent_set(from)?),
            Axis::ParentAttribute => Route::Direct(tree.parent_set(&attributes())?),
            Axis::Ancestor => Route::Direct(tree.ancestors(from)?),
            Axis::AncestorOrSelf => Route::Direct(merged(&tree.ancestors(from)?, from)),
            Axis::Attribute => Route::Direct(tree.attributes(from)?),
            Axis::Namespace => Route::Direct(self.namespace_nodes(from)?),

            Axis::Id => Route::Links(self.references.follow(tree, from, Role::Reference)?),
            Axis::IdInverse => Route::Links(self.references.follow(tree, from, Role::Id)?),
            Axis::Next => Route::Links(self.neighbours.next(tree, from)?),
            Axis::Previous => Route::Links(self.neighbours.previous(tree, from)?),
            Axis::NextSibling => Route::Links(self.neighbours.next_sibling(tree, from)?),
            Axis::PreviousSibling => Route::Links(self.neighbours.previous_sibling(tree, from)?),
        })
    }

    /// The nodes in an area that pass a step's test.
    fn search(&mut self, step: &Step, area: &SearchArea, anchors: Option<&[Point]>) -> Result<Vec<Node>> {
        match step.test {
            Test::Name(_) => {
                let name = self.resolved_name(step)?;
                let elements = self.tree.elements(&name.tags, &area.ranges, anchors)?;
                if name.is_exact { Ok(elements) } else { self.passing(step, elements) }
            }
            Test::Node => {
                let every_name = self.resolved_name(step)?;
                let elements = self.tree.elements(&every_name.tags, &area.ranges, anchors)?;
                Ok(merged(&elements, &self.tree.leaves(&area.containers)?))
            }
            Test::Comment if !self.tree.may_have(Kind::Comment) => Ok(Vec::new()),
            Test::Instruction(_) if !self.tree.may_have(Kind::Instruction) => Ok(Vec::new()),
            Test::Text | Test::Comment | Test::Instruction(_) => {
                let leaves = self.tree.leaves(&area.containers)?;
                self.passing(step, leaves)
            }
        }
    }

    /// `to` must hold only nodes of the kinds that the axis can lead to.
    fn join(&self, axis: Axis, from: &[Node], to: &[Node]) -> Result<Marks> {
        let tree = &self.tree;
        Ok(match axis {
            Axis::Itself | Axis::SelfAttribute => Marks::none(from, to).or_self(from, to),
            Axis::Child | Axis::Attribute | Axis::Namespace => join::children(from, to),
            Axis::Parent => join::children(to, from).reversed(),
            Axis::ParentAttribute => {
                let mut marks = join::children(to, from).reversed();
                for (mark, node) in marks.reaching.iter_mut().zip(from) {
                    *mark &= node.kind == NodeKind::Attribute;
                }
                marks
            }
            Axis::Descendant => join::descendants(from, to),
            Axis::DescendantOrSelf => join::descendants(from, to).or_self(from, to),
            Axis::Ancestor => join::ancestors(from, to),
            Axis::AncestorOrSelf => join::ancestors(from, to).or_self(from, to),
            Axis::Following => join::following(from, to),
            Axis::Preceding => join::following(to, from).reversed(),
            Axis::FollowingSibling => join::following_siblings(&tree.families(from)?, &tree.families(to)?),
            Axis::PrecedingSibling => {
                join::following_siblings(&tree.families(to)?, &tree.families(from)?).reversed()
            }
            // A stage of one of these has its links, unless its context was empty.
            Axis::Id
            | Axis::IdInverse
            | Axis::Next
            | Axis::Previous
            | Axis::NextSibling
            | Axis::PreviousSibling => Marks::none(from, to),
        })
    }
}

/// The nodes of the last stage, or before any step those that the path starts from.
fn latest<'a>(stages: &'a [Stage], start: &'a [Node]) -> &'a [Node] {
    stages.last().map_or(start, |stage| &stage.nodes)
}

/// For each of `from`, whether it has a link to one of `to`.
fn linked_to(from: &[Node], links: &[Link], to: &[Node]) -> Vec<bool> {
    let mut mask = vec![false; from.len()];
    for link in links {
        mask[link.source] |= index_in(to, &link.target).is_some();
    }
    mask
}
