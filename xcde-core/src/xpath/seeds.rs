//! Starting from the rarest list.
//!
//! If the rest of a path goes down to something rare, only the elements around its occurrences can
//! matter, and a step skips to those. A [`Seed`] is such a thing, with its frequency.

use std::rc::Rc;

use super::ast::{Axis, Form, Id, Operator, Step, Test};
use super::deep;
use super::evaluator::Evaluator;
use super::functions::Windows;
use super::predicates::Goal;
use crate::error::Result;
use crate::search::KeyUnion;
use crate::units::Point;

/// Skipping pays when the seed is this many times rarer than the step's own elements.
const RARER: u64 = 4;

#[derive(Clone)]
pub(super) struct Seed {
    count: u64,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Elements(Rc<super::names::Names>),
    Attributes(Rc<Vec<u32>>),
    Words(Windows),
}

impl Seed {
    pub(super) fn of_words(windows: &Windows) -> Self {
        Self { count: windows.len() as u64, source: Source::Words(windows.clone()) }
    }
}

fn rarer(a: Option<Seed>, b: Option<Seed>) -> Option<Seed> {
    a.into_iter().chain(b).min_by_key(|seed| seed.count)
}

/// The points that a step skips to, and what they are.
pub(super) type Anchors = (Rc<Vec<Point>>, &'static str);

impl Evaluator<'_> {
    /// For each step, something that every node which it usefully selects must enclose.
    pub(super) fn seeds(&mut self, steps: &[Step], mut below: Option<Seed>) -> Result<Vec<Option<Seed>>> {
        let mut seeds = vec![None; steps.len()];
        for (step, seed) in steps.iter().zip(&mut seeds).rev() {
            *seed = rarer(self.own_seeds(step)?.1, below);
            below = rarer(seed.clone(), self.own_seeds(step)?.0).filter(|_| step.axis.goes_down());
        }
        Ok(seeds)
    }

    /// The step's own elements, and the rarest thing that its predicates need.
    fn own_seeds(&mut self, step: &Step) -> Result<(Option<Seed>, Option<Seed>)> {
        if let Some(known) = self.seeds.get(&step.number) {
            return Ok(known.clone());
        }
        let mut own = (None, None);
        if matches!(step.test, Test::Name(..))
            && !matches!(step.axis, Axis::Attribute | Axis::SelfAttribute | Axis::Namespace)
        {
            let names = self.names(step)?;
            let count = names
                .tags
                .iter()
                .map(|&rank| self.tree.document.list(rank)?.element_count())
                .try_fold(0u64, |sum, count| count.map(|count| sum.saturating_add(count)))?;
            own.0 = Some(Seed { count, source: Source::Elements(names) });
        }
        for &id in &step.predicates {
            own.1 = rarer(own.1, self.needed_by(id)?);
        }
        self.seeds.insert(step.number, own.clone());
        Ok(own)
    }

    /// Something that a node must enclose for a predicate to hold.
    fn needed_by(&mut self, id: Id) -> Result<Option<Seed>> {
        if let Form::Binary(Operator::And, left, right) = self.parts[id].form {
            return deep(|| Ok(rarer(self.needed_by(left)?, self.needed_by(right)?)));
        }
        let Some(reach) = self.as_reach(id)? else { return Ok(None) };
        let last = match (&reach.goal, self.final_attributes(&reach)?) {
            (Goal::Words(windows), _) => Some(Seed::of_words(windows)),
            (_, Some(ranks)) => Some(self.attribute_seed(&ranks)?),
            _ => None,
        };
        let Some(first) = reach.steps.first() else { return Ok(last) };
        let inner = deep(|| self.seeds(reach.steps, last))?.swap_remove(0);
        Ok(rarer(inner, self.own_seeds(first)?.0).filter(|_| first.axis.goes_down()))
    }

    pub(super) fn attribute_seed(&self, ranks: &Rc<Vec<u32>>) -> Result<Seed> {
        // Many values are not rare, and counting them all would cost what skipping could save.
        let count = if ranks.len() > 64 {
            u64::MAX
        } else {
            ranks.iter().try_fold(0u64, |sum, &rank| {
                self.tree.document.list(rank)?.key_count().map(|count| sum.saturating_add(count))
            })?
        };
        Ok(Seed { count, source: Source::Attributes(ranks.clone()) })
    }

    pub(super) fn anchors(&mut self, step: &Step, seed: Option<Seed>) -> Result<Option<Anchors>> {
        let Some(seed) = seed else { return Ok(None) };
        if self.own_seeds(step)?.0.is_none_or(|own| seed.count.saturating_mul(RARER) > own.count) {
            return Ok(None);
        }
        // The evaluator's caches keep every source alive, so its address names it.
        let address = match &seed.source {
            Source::Elements(names) => Rc::as_ptr(names).addr(),
            Source::Attributes(ranks) => Rc::as_ptr(ranks).addr(),
            Source::Words(windows) => Rc::as_ptr(windows).addr(),
        };
        if let Some(known) = self.anchors.get(&address) {
            return Ok(Some(known.clone()));
        }
        let root = self.tree.root;
        let (points, what): (Vec<Point>, _) = match seed.source {
            Source::Elements(names) => (
                self.tree
                    .elements(&names.tags, std::slice::from_ref(&(root.start..root.end)), None)?
                    .iter()
                    .map(|node| node.start)
                    .collect(),
                "rarer elements",
            ),
            Source::Words(windows) => (windows.iter().map(|&(start, _)| start).collect(), "full-text hits"),
            Source::Attributes(ranks) => {
                (KeyUnion::new(self.tree.document, &ranks)?.keys_in(root.start..root.end)?, "attributes")
            }
        };
        Ok(Some(self.anchors.entry(address).or_insert((Rc::new(points), what)).clone()))
    }
}
