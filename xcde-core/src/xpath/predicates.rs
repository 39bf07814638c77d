//! Predicates that do not depend on position, decided for a whole set of nodes at once.
//!
//! Connectives, paths, comparisons with a constant and full-text tests each take one pass. Anything
//! else is evaluated node by node.

use std::rc::Rc;

use super::ast::{Axis, Expression, Form, Id, Operator, Start, Step, Type};
use super::deep;
use super::evaluator::{Context, Evaluator};
use super::functions::{Windows, holds_window};
use super::node::{Node, NodeKind, keep};
use super::seeds::Seed;
use super::value::Probe;
use crate::error::Result;
use crate::search::KeyUnion;

/// For fewer elements than this, reading their start tags is quicker than opening lists.
const FEW: usize = 16;

/// A predicate that asks whether a relative path reaches a node of some sort.
pub(super) struct Reach<'a> {
    pub steps: &'a [Step],
    pub goal: Goal,
}

#[derive(Clone)]
pub(super) enum Goal {
    Any,
    Value(Rc<Probe>),
    /// The windows of a full-text test.
    Words(Windows),
}

impl<'a> Evaluator<'a> {
    pub(super) fn filter(&mut self, mut set: Vec<Node>, predicates: &[Id]) -> Result<Vec<Node>> {
        for &id in predicates {
            let mask = self.verdicts(id, &set)?;
            set = keep(set, &mask);
        }
        Ok(set)
    }

    pub(super) fn as_reach(&mut self, id: Id) -> Result<Option<Reach<'a>>> {
        let parts: &'a [Expression] = self.parts;
        let steps = |id: Id| {
            if let Form::Path(Start::Context, steps) = &parts[id].form { Some(&steps[..]) } else { None }
        };
        let is_comparand = |id: Id| parts[id].is_constant() && parts[id].gives != Type::Boolean;
        let (path, goal) = match parts[id].form {
            Form::Binary(Operator::Compare(how), path, other)
                if steps(path).is_some() && is_comparand(other) =>
            {
                (path, Goal::Value(self.constant_probe(how, other)?))
            }
            Form::Binary(Operator::Compare(how), other, path)
                if steps(path).is_some() && is_comparand(other) =>
            {
                (path, Goal::Value(self.constant_probe(how.mirrored(), other)?))
            }
            Form::Call(name, ref arguments)
                if name.starts_with("ft:")
                    && steps(arguments[0]).is_some()
                    && arguments[1..].iter().all(|&id| parts[id].is_constant()) =>
            {
                (arguments[0], Goal::Words(self.windows(name, arguments, self.top())?))
            }
            _ => (id, Goal::Any),
        };
        Ok(steps(path).map(|steps| Reach { steps, goal }))
    }

    /// The attribute tokens that a path ends in, if their lists can stand in for its last step.
    pub(super) fn final_attributes(&mut self, reach: &Reach<'_>) -> Result<Option<Rc<Vec<u32>>>> {
        let Some(step) =
            reach.steps.last().filter(|step| step.axis == Axis::Attribute && step.predicates.is_empty())
        else {
            return Ok(None);
        };
        if !self.attributes.contains_key(&step.number) {
            let ranks = match &reach.goal {
                Goal::Any => self.attribute_ranks(step, None, |_| true)?,
                Goal::Value(probe) => {
                    self.attribute_ranks(step, probe.only_value(), |value| probe.accepts(value))?
                }
                Goal::Words(_) => None,
            };
            self.attributes.insert(step.number, ranks.map(Rc::new));
        }
        Ok(self.attributes[&step.number].clone())
    }

    /// Whether an expression, taken as a Boolean, holds for each node of a set.
    pub(super) fn verdicts(&mut self, id: Id, set: &[Node]) -> Result<Vec<bool>> {
        let parts: &'a [Expression] = self.parts;
        match parts[id].form {
            _ if set.is_empty() => Ok(Vec::new()),
            _ if parts[id].is_constant() => Ok(vec![self.evaluate(id, self.top())?.boolean(); set.len()]),
            Form::Call(name @ ("not" | "boolean"), ref arguments) => {
                Ok(deep(|| self.verdicts(arguments[0], set))?
                    .into_iter()
                    .map(|holds| holds != (name == "not"))
                    .collect())
            }
            Form::Binary(operator @ (Operator::And | Operator::Or | Operator::Union), left, right) => {
                let mut mask = deep(|| self.verdicts(left, set))?;
                let undecided = operator == Operator::And;
                let rest: Vec<Node> = set
                    .iter()
                    .zip(&mask)
                    .filter(|(_, holds)| **holds == undecided)
                    .map(|(node, _)| *node)
                    .collect();
                let second = deep(|| self.verdicts(right, &rest))?;
                mask.iter_mut()
                    .filter(|holds| **holds == undecided)
                    .zip(second)
                    .for_each(|(holds, second)| *holds = second);
                Ok(mask)
            }
            _ => match self.as_reach(id)? {
                Some(reach) => deep(|| self.reach_verdicts(&reach, set)),
                None => self.one_by_one(id, set),
            },
        }
    }

    fn reach_verdicts(&mut self, reach: &Reach<'_>, set: &[Node]) -> Result<Vec<bool>> {
        let is_direct = reach.steps.len() == 1 && set.len() < FEW;
        if let Some(ranks) = if is_direct { None } else { self.final_attributes(reach)? } {
            let seed = self.attribute_seed(&ranks)?;
            return self.reaches(set, &reach.steps[..reach.steps.len() - 1], Some(seed), |this, owners| {
                let mut starts = KeyUnion::new(this.tree.document, &ranks)?;
                owners
                    .iter()
                    .map(|node| {
                        starts
                            .seek(node.start)
                            .map(|_| node.kind == NodeKind::Element && starts.current == node.start)
                    })
                    .collect()
            });
        }
        let seed = if let Goal::Words(windows) = &reach.goal { Some(Seed::of_words(windows)) } else { None };
        self.reaches(set, reach.steps, seed, |this, reached| match &reach.goal {
            Goal::Any => Ok(vec![true; reached.len()]),
            Goal::Value(probe) => this.probe_each(probe, reached),
            Goal::Words(windows) => Ok(reached.iter().map(|node| holds_window(node, windows)).collect()),
        })
    }

    fn one_by_one(&mut self, id: Id, set: &[Node]) -> Result<Vec<bool>> {
        // A path that only goes to children is followed from all the nodes together, and shared out.
        let parts: &'a [Expression] = self.parts;
        let mut waiting = vec![id];
        let mut shared = Vec::new();
        while let Some(part) = waiting.pop().filter(|_| set.len() >= FEW) {
            match &parts[part].form {
                Form::Path(Start::Context, steps)
                    if !steps.is_empty()
                        && steps.iter().all(|step| matches!(step.axis, Axis::Child | Axis::Attribute)) =>
                {
                    let mut reached = deep(|| self.path(set.to_vec(), steps))?;
                    reached.sort_by_key(|node| node.depth);
                    self.shared.insert(part, reached);
                    shared.push(part);
                }
                Form::Binary(_, left, right) => waiting.extend([left, right]),
                Form::Negate(operand) => waiting.push(*operand),
                Form::Call(_, arguments) => waiting.extend(arguments),
                _ => {}
            }
        }
        let mask = set
            .iter()
            .map(|&node| self.remembered(id, Context { node, position: 1, size: 1 }, false))
            .collect();
        shared.iter().for_each(|part| _ = self.shared.remove(part));
        mask
    }

    /// Whether a predicate holds: a number must be the context position.
    pub(super) fn holds(&mut self, id: Id, context: Context) -> Result<bool> {
        self.remembered(id, context, self.parts[id].gives == Type::Number)
    }

    /// Predicates within predicates would take exponential time if each verdict were not kept.
    fn remembered(&mut self, id: Id, context: Context, is_place: bool) -> Result<bool> {
        let key = (id, context.node.key(), context.position, context.size);
        let is_kept = self.parts[id].has_predicates && self.depth > 0;
        if let Some(&known) = is_kept.then(|| self.verdicts.get(&key)).flatten() {
            return Ok(known);
        }
        self.depth += 1;
        let outer = self.live;
        let value = self.evaluate(id, context)?;
        self.depth -= 1;
        self.live = outer;
        self.kept += if is_kept { size_of_val(&(key, true)) } else { 0 };
        let holds = if is_place { self.number(value)? == context.position as f64 } else { value.boolean() };
        self.verdicts.extend(is_kept.then_some((key, holds)));
        Ok(holds)
    }
}
