//! The nodes of a path a batch at a time, so that memory does not grow with the document.
//!
//! The steps before the first common one are taken whole. That step is then taken in one window of the document after
//! another, and the rest from each window's elements. They only go down, so what they find is in order too.

use std::ops::Range;

use super::ast::{Form, PartId, Start, Step, Test};
use super::axis::Axis;
use super::evaluator::Evaluator;
use super::node::Node;
use super::seeds::Seed;
use crate::error::Result;
use crate::search::ElementUnion;
use crate::units::Point;

/// The elements in a window. Their text should fit the cache of blocks, since each column of a table reads it.
const BATCH: usize = 1024;
/// It ends sooner if they cover this many points. A thread can hold the output of so many until its turn comes.
const BATCH_POINTS: Point = 256 << 10;
/// The pages of the files that have been read are let go after so many positions of the body.
const POSITIONS_BETWEEN_RELEASES: u64 = 32 << 20;

pub(super) struct Batches<'a> {
    /// Those found and not yet given.
    found: std::vec::IntoIter<Node>,
    windows: Option<Windows<'a>>,
    /// How many have been given.
    pub passed: usize,
    /// How many there are in all, if that was asked for.
    pub size: usize,
    /// The windows that have been begun or passed over.
    pub windows_seen: u64,
    /// Only the windows whose numbers leave the first remainder by the second are evaluated.
    pub turn: (u64, u64),
}

struct Windows<'a> {
    from: Vec<Node>,
    step: &'a Step,
    seed: Option<Seed>,
    rest: &'a [Step],
    /// Where the next one starts.
    start: Point,
}

impl Batches<'_> {
    pub(super) fn of(nodes: Vec<Node>) -> Self {
        Self {
            size: nodes.len(),
            found: nodes.into_iter(),
            windows: None,
            passed: 0,
            windows_seen: 0,
            turn: (0, 1),
        }
    }

    pub(super) fn has_windows(&self) -> bool {
        self.windows.is_some()
    }
}

impl<'a> Evaluator<'a> {
    /// For a part that gives nodes, with the root as its context.
    pub(super) fn batches(&mut self, id: PartId, needs_size: bool) -> Result<Batches<'a>> {
        let is_small = self.tree.document.element_count() <= BATCH as u64;
        let steps = match &self.part(id).form {
            Form::Path(Start::Root | Start::Context, steps) if !needs_size && !is_small => steps,
            _ => return Ok(Batches::of(self.nodes_of(id, self.root_context())?)),
        };
        let mut from = vec![self.tree.root];
        let seeds = self.seeds(steps, None)?;
        for (index, (step, seed)) in steps.iter().zip(seeds).enumerate() {
            let rest = &steps[index + 1..];
            if from.len() <= BATCH && self.is_worth_windows(step, seed.as_ref(), rest)? {
                let start = from.first().map_or(self.tree.root.end, |first| first.start);
                let windows = Some(Windows { from, step, seed, rest, start });
                return Ok(Batches { windows, ..Batches::of(Vec::new()) });
            }
            from = self.step_within(&from, step, seed, None)?;
        }
        Ok(Batches::of(from))
    }

    fn is_worth_windows(&mut self, step: &Step, seed: Option<&Seed>, rest: &[Step]) -> Result<bool> {
        let can_be_cut = matches!(step.axis, Axis::Child | Axis::Descendant | Axis::DescendantOrSelf)
            && matches!(step.test, Test::Name(_))
            && !step.predicates.iter().any(|&id| self.parts[id].is_positional())
            && rest.iter().all(|step| step.axis.goes_down());
        let is_common = |seed: &Seed| seed.count > BATCH as u64;
        Ok(can_be_cut && seed.is_none_or(is_common) && is_common(&self.element_seed(step)?))
    }

    /// It is empty only at the end.
    pub(super) fn next_batch(&mut self, batches: &mut Batches<'a>) -> Result<Vec<Node>> {
        // What was worked out for single nodes is of no use to later ones.
        self.memo.verdicts.clear();
        self.memo.values.clear();
        self.live_bytes = 0;
        while batches.found.len() == 0
            && let Some(windows) = &mut batches.windows
            && let Some(window) = self.next_window(windows)?
        {
            let (remainder, divisor) = batches.turn;
            batches.windows_seen += 1;
            if (batches.windows_seen - 1) % divisor != remainder {
                continue;
            }
            let elements =
                self.step_within(&windows.from, windows.step, windows.seed.clone(), Some(&window))?;
            batches.found = self.path(elements, windows.rest)?.into_iter();
        }
        let batch: Vec<Node> = batches.found.by_ref().take(BATCH).collect();
        batches.passed += batch.len();
        Ok(batch)
    }

    fn next_window(&mut self, windows: &mut Windows<'_>) -> Result<Option<Range<Point>>> {
        let limit = windows.from.iter().map(|node| node.end).max().unwrap_or(0);
        let start = windows.start;
        if start >= limit {
            return Ok(None);
        }
        // What is found in an element must not come after an element inside it that a later window has.
        let keeps_whole =
            windows.rest.iter().any(|step| !matches!(step.axis, Axis::Attribute | Axis::Itself));
        let mut elements = ElementUnion::new(self.tree.document, &self.resolved_name(windows.step)?.tags)?;
        let mut count = 0;
        let mut reach = start;
        let mut covered = 0;
        let mut covered_to = start;
        windows.start = limit;
        while let Some(element) = elements.next(start, 0)?.filter(|element| element.start < limit) {
            // A cut inside an element would have both windows read the same text.
            let is_long = covered >= BATCH_POINTS && element.start > covered_to;
            if is_long || count >= BATCH && element.start > reach {
                windows.start = element.start;
                break;
            }
            count += 1;
            covered += element.end.saturating_sub(element.start.max(covered_to));
            covered_to = covered_to.max(element.end);
            reach = reach.max(if keeps_whole { element.end } else { element.start });
        }
        if start / POSITIONS_BETWEEN_RELEASES != windows.start / POSITIONS_BETWEEN_RELEASES {
            self.tree.document.store().release_pages();
        }
        Ok(Some(start..windows.start))
    }
}
