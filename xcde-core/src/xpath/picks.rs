//! Steps such as `preceding::pb[1]`, whose axis runs to an end of the document and whose answer is nearly always close.

use super::ast::{Form, PartId, Step, Test};
use super::axis::Axis;
use super::evaluator::{Context, Evaluator};
use super::node::{Link, Node, keep, targets};
use super::signatures::Function;
use super::steps::Stage;
use crate::error::Result;

/// How far beyond the context nodes it looks at first, in points, and how that grows.
const FIRST_REACH: u64 = 1 << 10;
const GROWTH: u64 = 8;
/// A document with fewer points is searched whole.
const SMALL: u64 = 64 * FIRST_REACH;

impl Evaluator<'_> {
    /// Its first predicate that depends on position, if that is a number or `last()` and so keeps one node.
    pub(super) fn pick_of(&self, step: &Step) -> Option<PartId> {
        let first = *step.predicates.iter().find(|&&id| self.parts[id].is_positional())?;
        matches!(self.parts[first].form, Form::Number(_) | Form::Call(Function::Last, _)).then_some(first)
    }

    pub(super) fn picks_nearby(&self, step: &Step) -> bool {
        let root = self.tree.root;
        let is_open = matches!(
            step.axis,
            Axis::Following | Axis::Preceding | Axis::FollowingSibling | Axis::PrecedingSibling
        );
        is_open
            && root.end - root.start > SMALL
            && matches!(step.test, Test::Name(_))
            && self.pick_of(step).is_some_and(|id| matches!(self.parts[id].form, Form::Number(_)))
    }

    /// Looks ever further, for the context nodes that have not found theirs.
    pub(super) fn pick_nearby(&mut self, from: &[Node], step: &Step) -> Result<Stage> {
        let pick = self.pick_of(step);
        let (picking, later) = step
            .predicates
            .split_at(step.predicates.iter().position(|&id| Some(id) == pick).map_or(0, |at| at + 1));
        let up_to_pick = Step { predicates: picking.to_vec(), ..step.clone() };
        let is_forward = matches!(step.axis, Axis::Following | Axis::FollowingSibling);
        let mut sources = Vec::from_iter(0..from.len());
        let mut links = Vec::new();
        let mut reach = FIRST_REACH;
        while !sources.is_empty() {
            let set = Vec::from_iter(sources.iter().map(|&source| from[source]));
            let last_end = set.iter().map(|node| node.end).max().unwrap_or(0);
            let window = if is_forward {
                0..last_end.saturating_add(reach)
            } else {
                set[0].start.saturating_sub(reach)..u64::MAX
            };
            let mut is_found = vec![false; set.len()];
            for link in self.step(&set, &up_to_pick, None, Some(&window))?.links.unwrap_or_default() {
                is_found[link.source] = true;
                links.push(Link { source: sources[link.source], ..link });
            }
            let mut flags = is_found.into_iter();
            sources.retain(|_| flags.next() == Some(false));
            let bounds = match step.axis {
                Axis::Following | Axis::Preceding => vec![self.tree.root],
                _ => self.tree.parent_set(&Vec::from_iter(sources.iter().map(|&source| from[source])))?,
            };
            if bounds.iter().all(|bound| window.start <= bound.start && bound.end <= window.end) {
                break;
            }
            reach = reach.saturating_mul(GROWTH);
        }
        // Each list is now one node, so a later position is 1 of 1.
        let mut nodes = targets(&links);
        for &id in later {
            let mask = if self.parts[id].is_positional() {
                nodes.iter().map(|&node| self.holds(id, Context::alone(node))).collect::<Result<_>>()?
            } else {
                self.verdicts(id, &nodes)?
            };
            nodes = keep(nodes, &mask);
        }
        Ok(Stage { nodes, links: Some(links) })
    }
}
