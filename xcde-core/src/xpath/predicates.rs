//! Predicates that do not depend on position, decided for a whole set of nodes at once.
//!
//! Connectives, and whatever is a `reach`, each take one pass. Anything else is tried node by node.

use super::ast::{Form, PartId};
use super::evaluator::{Context, Evaluator};
use super::memo::Trial;
use super::nested_texts::NestedTexts;
use super::node::{Node, NodeKind, keep, narrowed};
use super::operator::Operator;
use super::signatures::Function;
use super::value::{Type, Value};
use crate::error::Result;
use crate::stack::deep;

/// How the value of an expression becomes a verdict.
#[derive(Clone, Copy)]
enum Judgement {
    AsBoolean,
    /// A number must equal the context position.
    AsPosition,
}

impl Evaluator<'_> {
    pub(super) fn filter(&mut self, mut set: Vec<Node>, predicates: &[PartId]) -> Result<Vec<Node>> {
        for &id in predicates {
            let mask = self.verdicts(id, &set)?;
            set = keep(set, &mask);
        }
        Ok(set)
    }

    /// Whether an expression, taken as a Boolean, holds for each node of a set.
    pub(super) fn verdicts(&mut self, id: PartId, set: &[Node]) -> Result<Vec<bool>> {
        if set.is_empty() {
            return Ok(Vec::new());
        }
        let part = self.part(id);
        if part.is_constant() {
            let holds = self.boolean_of(id, self.root_context())?;
            return Ok(vec![holds; set.len()]);
        }
        match part.form {
            Form::Call(Function::Boolean, ref arguments) => deep(|| self.verdicts(arguments[0], set)),
            Form::Call(Function::Not, ref arguments) => {
                let mask = deep(|| self.verdicts(arguments[0], set))?;
                Ok(mask.into_iter().map(|holds| !holds).collect())
            }
            Form::Call(function @ (Function::Exists | Function::Empty), ref arguments)
                if self.parts[arguments[0]].gives == Type::Nodes =>
            {
                let mask = deep(|| self.verdicts(arguments[0], set))?;
                Ok(mask.into_iter().map(|exists| exists == (function == Function::Exists)).collect())
            }
            Form::Binary(operator @ (Operator::And | Operator::Or | Operator::Union), left, right) => {
                self.connective_verdicts(operator, left, right, set)
            }
            Form::Call(Function::NormalizeSpace, ref arguments)
                if self.part(arguments[0]).is_context_node()
                    && set.iter().all(|node| node.kind == NodeKind::Text) =>
            {
                set.iter().map(|node| Ok(!self.tree.is_blank(node)?)).collect()
            }
            Form::Call(Function::Lang, ref arguments) if self.parts[arguments[0]].is_constant() => {
                self.language_verdicts(arguments, set)
            }
            _ => match self.as_reach(id)? {
                Some(reach) => deep(|| self.reach_verdicts(&reach, set)),
                None => self.likely_one_by_one(id, set),
            },
        }
    }

    /// The right side is tried only on the nodes that the left leaves undecided. As a Boolean, a union is an
    /// `or`.
    fn connective_verdicts(
        &mut self,
        operator: Operator,
        left: PartId,
        right: PartId,
        set: &[Node],
    ) -> Result<Vec<bool>> {
        let is_undecided =
            |left_holds: bool| if operator == Operator::And { left_holds } else { !left_holds };
        let mut mask = deep(|| self.verdicts(left, set))?;
        let mut undecided = Vec::new();
        for (node, &left_holds) in set.iter().zip(&mask) {
            if is_undecided(left_holds) {
                undecided.push(*node);
            }
        }
        let right_mask = deep(|| self.verdicts(right, &undecided))?;
        let open_verdicts = mask.iter_mut().filter(|verdict| is_undecided(**verdict));
        for (verdict, right_holds) in open_verdicts.zip(right_mask) {
            *verdict = right_holds;
        }
        Ok(mask)
    }

    /// As [`Evaluator::one_by_one`], but the elements that lack a string which it needs are not tried.
    fn likely_one_by_one(&mut self, id: PartId, set: &[Node]) -> Result<Vec<bool>> {
        let Some(string) = self.needed_string(id)? else { return self.one_by_one(id, set) };
        let Some(mask) = self.may_hold(set, &string)? else { return self.one_by_one(id, set) };
        let verdicts = self.one_by_one(id, &keep(set.to_vec(), &mask))?;
        Ok(narrowed(mask, verdicts))
    }

    fn one_by_one(&mut self, id: PartId, set: &[Node]) -> Result<Vec<bool>> {
        let shared = self.share_paths(id, set)?;
        let mut mask = Vec::with_capacity(set.len());
        let reads_own_text = self.reads_own_text(id);
        let mut texts = NestedTexts::default();
        for (index, &node) in set.iter().enumerate() {
            if reads_own_text {
                self.memo.own_text =
                    texts.of_first(&mut self.tree, &set[index..])?.map(|text| (node.key(), text));
            }
            mask.push(self.try_predicate(id, Context::alone(node), Judgement::AsBoolean)?);
        }
        self.memo.own_text = None;
        self.unshare_paths(shared);
        Ok(mask)
    }

    /// Whether a predicate holds in a context: a number must be the context position.
    pub(super) fn holds(&mut self, id: PartId, context: Context) -> Result<bool> {
        self.try_predicate(id, context, Judgement::AsPosition)
    }

    fn try_predicate(&mut self, id: PartId, context: Context, judgement: Judgement) -> Result<bool> {
        // Predicates within predicates would take exponential time if each verdict were not kept.
        let is_kept = self.parts[id].has_predicates && self.open_trials > 0;
        let trial = Trial::new(id, context.node.key(), context.position, context.size);
        if is_kept && let Some(&known) = self.memo.verdicts.get(&trial) {
            return Ok(known);
        }
        let live_before = self.live_bytes;
        self.open_trials += 1;
        let value = self.evaluate(id, context)?;
        self.open_trials -= 1;
        self.live_bytes = live_before;

        let holds = match (judgement, value) {
            (Judgement::AsPosition, Value::Number(number)) => number == context.position as f64,
            (_, value) => value.boolean(),
        };
        if is_kept {
            self.kept_bytes += size_of::<(Trial, bool)>();
            self.memo.verdicts.insert(trial, holds);
        }
        Ok(holds)
    }
}
