//! Starting from the rarest list.
//!
//! If the rest of a path goes down to something rare, only the elements around its occurrences can matter,
//! and a step skips to those. Seeds are passed from the end of a path to its start, and out of its
//! predicates, for as long as the steps go down.

use std::rc::Rc;
use std::sync::Arc;

use super::ast::{Form, PartId, Step, Test};
use super::evaluator::Evaluator;
use super::node::NodeKind;
use super::operator::Operator;
use super::reach::Goal;
use super::seeds::{Anchors, Seed, SeedSource, StepSeeds, rarer};
use crate::error::Result;
use crate::search::KeyUnion;
use crate::stack::deep;
use crate::units::Point;

/// Skipping pays when the seed is this many times rarer than the step's own elements.
const RARER: u64 = 4;

/// They are held for the whole document, and more would outweigh a stream of its nodes.
const MAX_ANCHORS: u64 = 1 << 20;

/// More attribute values than this are taken not to be rare, since counting them all would cost what skipping
/// could save.
const MAX_COUNTED_VALUES: usize = 64;

impl Evaluator<'_> {
    /// For each step, something that every node which it usefully selects must enclose. `goal` is such a
    /// thing for the last step.
    pub(super) fn seeds(&mut self, steps: &[Step], goal: Option<Seed>) -> Result<Vec<Option<Seed>>> {
        let mut seeds = vec![None; steps.len()];
        let mut below = goal;
        for (step, seed) in steps.iter().zip(&mut seeds).rev() {
            let own = self.own_seeds(step)?;
            *seed = rarer(own.needed, below);
            below = seed_of_context(step, seed.clone(), own.elements);
        }
        Ok(seeds)
    }

    fn own_seeds(&mut self, step: &Step) -> Result<StepSeeds> {
        if let Some(known) = self.memo.seeds.get(&step.id) {
            return Ok(known.clone());
        }
        let mut own = StepSeeds::default();
        if matches!(step.test, Test::Name(_)) && step.axis.principal_kind() == NodeKind::Element {
            own.elements = Some(self.element_seed(step)?);
        }
        // What another kind of node holds may be in no list.
        if own.elements.is_some() || step.test == Test::Text {
            for &predicate in &step.predicates {
                own.needed = rarer(own.needed, self.needed_by(predicate)?);
            }
        }
        self.memo.seeds.insert(step.id, own.clone());
        Ok(own)
    }

    /// Something that a node must enclose for a predicate to hold.
    fn needed_by(&mut self, predicate: PartId) -> Result<Option<Seed>> {
        if let Form::Binary(Operator::And, left, right) = self.parts[predicate].form {
            return deep(|| Ok(rarer(self.needed_by(left)?, self.needed_by(right)?)));
        }
        let Some(reach) = self.as_reach(predicate)? else { return Ok(None) };
        let goal = if let Goal::Words(_) = &reach.goal {
            reach.seed_of_words()
        } else if let Some(ranks) = self.final_attributes(&reach)? {
            Some(self.attribute_seed(&ranks)?)
        } else {
            None
        };
        let Some(first_step) = reach.steps.first() else { return Ok(goal) };
        let first_seed = deep(|| self.seeds(reach.steps, goal))?.swap_remove(0);
        let first_elements = self.own_seeds(first_step)?.elements;
        Ok(seed_of_context(first_step, first_seed, first_elements))
    }

    pub(super) fn element_seed(&mut self, step: &Step) -> Result<Seed> {
        let name = self.resolved_name(step)?;
        let mut count = 0u64;
        for &rank in &name.tags {
            count = count.saturating_add(self.tree.document.list(rank)?.element_count()?);
        }
        Ok(Seed { count, source: SeedSource::Elements(name) })
    }

    pub(super) fn attribute_seed(&self, ranks: &Arc<Vec<u32>>) -> Result<Seed> {
        let source = SeedSource::Attributes(ranks.clone());
        if ranks.len() > MAX_COUNTED_VALUES {
            return Ok(Seed { count: u64::MAX, source });
        }
        let mut count = 0u64;
        for &rank in ranks.iter() {
            count = count.saturating_add(self.tree.document.list(rank)?.key_count()?);
        }
        Ok(Seed { count, source })
    }

    /// The occurrences of a step's seed, if they are few enough to be worth skipping to.
    pub(super) fn anchors(&mut self, step: &Step, seed: &Seed) -> Result<Option<Anchors>> {
        let Some(elements) = self.own_seeds(step)?.elements else { return Ok(None) };
        if seed.count.saturating_mul(RARER) > elements.count || seed.count > MAX_ANCHORS {
            return Ok(None);
        }
        let address = seed.source.address();
        if let Some(known) = self.memo.anchors.get(&address) {
            return Ok(Some(known.clone()));
        }
        let anchors =
            Anchors { points: Rc::new(self.occurrences(&seed.source)?), label: seed.source.label() };
        self.memo.anchors.insert(address, anchors.clone());
        Ok(Some(anchors))
    }

    fn occurrences(&self, source: &SeedSource) -> Result<Vec<Point>> {
        Ok(match source {
            SeedSource::Elements(name) => {
                self.tree.all_elements(&name.tags)?.iter().map(|element| element.start).collect()
            }
            SeedSource::Attributes(ranks) => {
                KeyUnion::new(self.tree.document, ranks)?.keys_in(self.tree.root.extent())?
            }
            SeedSource::Words(hits) => hits.starts(),
        })
    }
}

/// If a step goes down, its context node encloses the step's elements, and so their seed too.
fn seed_of_context(step: &Step, seed: Option<Seed>, elements: Option<Seed>) -> Option<Seed> {
    if step.axis.goes_down() { rarer(seed, elements) } else { None }
}
