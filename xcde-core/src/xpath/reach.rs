//! The predicates that ask whether a relative path reaches a node of some sort: `[a/b]`, `[@k = 'x']` and
//! `[ft:contains(p, 'x')]`. Each is a [`Reach`]: the path's steps, and the [`Goal`] at their end.

use std::rc::Rc;
use std::sync::Arc;

use super::ast::{Form, PartId, Step, Test};
use super::evaluator::Evaluator;
use super::node::{Node, NodeKind};
use super::operator::{Comparison, Operator};
use super::probe::Probe;
use super::seeds::Seed;
use super::signatures::FullText;
use super::text_hits::TextHits;
use super::value::Type;
use crate::error::Result;
use crate::search::KeyUnion;

/// For fewer elements than this, reading their start tags is quicker than opening lists.
const FEW_START_TAGS: usize = 16;

/// So many lists are opened for any number of elements.
const FEW_LISTS: usize = 64;

pub(super) struct Reach<'a> {
    pub steps: &'a [Step],
    pub goal: Goal,
}

impl Reach<'_> {
    /// The lists know only the words of elements, which a name test on some axes is sure to give.
    pub(super) fn seed_of_words(&self) -> Option<Seed> {
        let Goal::Words(hits) = &self.goal else { return None };
        let gives_elements = |step: &Step| {
            matches!(step.test, Test::Name(_) | Test::Text) && step.axis.principal_kind() == NodeKind::Element
        };
        self.steps.last().is_none_or(gives_elements).then(|| Seed::of_words(hits))
    }
}

/// What the node at the end of the path must be like.
pub(super) enum Goal {
    Any,
    Value(Rc<Probe>),
    Words(Rc<TextHits>),
}

impl<'a> Evaluator<'a> {
    pub(super) fn as_reach(&mut self, predicate: PartId) -> Result<Option<Reach<'a>>> {
        let part = self.part(predicate);
        match part.form {
            Form::Binary(Operator::Compare(how), left, right) => {
                match self.comparison_reach(left, how, right)? {
                    Some(reach) => Ok(Some(reach)),
                    None => self.comparison_reach(right, how.mirrored(), left),
                }
            }
            Form::Call(function, ref arguments) => match function.full_text() {
                Some(test) => self.full_text_reach(test, arguments),
                None => Ok(None),
            },
            _ => Ok(part.relative_steps().map(|steps| Reach { steps, goal: Goal::Any })),
        }
    }

    fn comparison_reach(
        &mut self,
        path: PartId,
        how: Comparison,
        other: PartId,
    ) -> Result<Option<Reach<'a>>> {
        let Some(steps) = self.part(path).relative_steps() else { return Ok(None) };
        // A Boolean is compared with the set as a whole, and not with each of its nodes.
        if !self.parts[other].is_constant() || matches!(self.parts[other].gives, Type::Boolean | Type::Mixed)
        {
            return Ok(None);
        }
        let probe = self.constant_probe(how, other)?;
        Ok(Some(Reach { steps, goal: Goal::Value(probe) }))
    }

    fn full_text_reach(&mut self, test: FullText, arguments: &[PartId]) -> Result<Option<Reach<'a>>> {
        let Some(steps) = self.part(arguments[0]).relative_steps() else { return Ok(None) };
        if !arguments[1..].iter().all(|&id| self.parts[id].is_constant()) {
            return Ok(None);
        }
        let hits = self.text_hits(test, arguments, self.root_context())?;
        Ok(Some(Reach { steps, goal: Goal::Words(hits) }))
    }

    /// The ranks of the attribute tokens that a path ends in, if their lists can stand in for its last step
    /// and its goal.
    pub(super) fn final_attributes(&mut self, reach: &Reach<'_>) -> Result<Option<Arc<Vec<u32>>>> {
        let Some(step) = reach.steps.last().filter(|step| step.is_plain_attribute()) else { return Ok(None) };
        if let Some(known) = self.memo.final_attributes.get(&step.id) {
            return Ok(known.clone());
        }
        let ranks = match &reach.goal {
            Goal::Any => self.attribute_ranks(step, None)?,
            Goal::Value(probe) => self.attribute_ranks(step, Some(probe))?,
            Goal::Words(_) => None,
        };

        self.memo.final_attributes.insert(step.id, ranks.clone());
        Ok(ranks)
    }

    /// Whether the path reaches its goal from each node of a set.
    pub(super) fn reach_verdicts(&mut self, reach: &Reach<'_>, set: &[Node]) -> Result<Vec<bool>> {
        let prefers_start_tags = reach.steps.len() == 1 && set.len() < FEW_START_TAGS;
        // Opening a list costs about what reading a start tag does.
        let are_few = |ranks: &Arc<Vec<u32>>| ranks.len() <= set.len().max(FEW_LISTS);
        if !prefers_start_tags && let Some(ranks) = self.final_attributes(reach)?.filter(are_few) {
            let seed = self.attribute_seed(&ranks)?;
            let to_owners = &reach.steps[..reach.steps.len() - 1];
            return self
                .reaches(set, to_owners, Some(seed), |this, owners| this.have_attribute(owners, &ranks));
        }
        match &reach.goal {
            Goal::Any => self.reaches(set, reach.steps, None, |_, ends| Ok(vec![true; ends.len()])),
            Goal::Value(probe) => {
                self.reaches(set, reach.steps, None, |this, ends| this.probe_each(probe, ends))
            }
            Goal::Words(hits) => self.reaches(set, reach.steps, reach.seed_of_words(), |this, ends| {
                ends.iter().map(|node| this.has_words(node, hits)).collect()
            }),
        }
    }

    /// Whether each node of a set is an element with one of some attribute tokens. Their lists hold the
    /// starts of their elements.
    pub(super) fn have_attribute(&self, set: &[Node], ranks: &[u32]) -> Result<Vec<bool>> {
        let mut starts = KeyUnion::new(self.tree.document, ranks)?;
        let mut mask = Vec::with_capacity(set.len());
        for node in set {
            starts.seek(node.start)?;
            mask.push(node.kind == NodeKind::Element && starts.current == node.start);
        }
        Ok(mask)
    }
}
