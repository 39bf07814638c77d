//! The value of an expression in one [`Context`].
//!
//! An [`Evaluator`] serves one expression on one document. This file has its state, the dispatch on a part's
//! form, and the conversions between types. Its other methods are in the modules that `xpath` lists.

use std::rc::Rc;

use super::ast::{Form, Part, PartId, Start, Step};
use super::memo::Memo;
use super::namespaces::{LearntPrefixes, Namespaces};
use super::neighbours::Neighbours;
use super::node::{Node, merged};
use super::operator::Operator;
use super::options::XPathOptions;
use super::plan::Plan;
use super::references::References;
use super::tree::Tree;
use super::value::{Type, Value, format_number, parse_number};
use crate::budget;
use crate::console::Document;
use crate::error::Result;
use crate::stack::deep;

/// The budget's units of work for evaluating any part, so that a long run of cheap parts still reaches the
/// clock.
const UNITS_PER_PART: usize = 4;

/// A value costs one more unit for this many bytes, since a large one takes longer to make.
const BYTES_PER_UNIT: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub node: Node,
    /// From 1.
    pub position: usize,
    pub size: usize,
}

impl Context {
    /// A node as the only one of its list.
    pub(super) fn alone(node: Node) -> Self {
        Self { node, position: 1, size: 1 }
    }
}

pub(super) struct Evaluator<'a> {
    pub parts: &'a [Part],
    pub options: &'a XPathOptions,
    /// For the prefixes that neither the options nor this document bind.
    pub learnt_prefixes: &'a LearntPrefixes,
    pub tree: Tree<'a>,
    /// Read when first needed.
    pub namespaces: Option<Namespaces>,
    pub references: References<'a>,
    pub neighbours: Neighbours,
    pub memo: Memo,
    /// `Some` if the steps are to be recorded.
    pub plan: Option<Plan>,
    /// How many predicates are being tried on single nodes, one inside another.
    pub open_trials: usize,
    /// The context, in a predicate of a sequence.
    pub item: Value,
    /// For the budget: the bytes of the values being worked on, and of those kept to the end.
    pub live_bytes: usize,
    pub kept_bytes: usize,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(
        document: &'a Document,
        parts: &'a [Part],
        options: &'a XPathOptions,
        learnt_prefixes: &'a LearntPrefixes,
    ) -> Self {
        Self {
            parts,
            options,
            learnt_prefixes,
            tree: Tree::new(document),
            namespaces: None,
            references: References::new(options),
            neighbours: Neighbours::default(),
            memo: Memo::default(),
            plan: None,
            open_trials: 0,
            item: Value::Boolean(false),
            live_bytes: 0,
            kept_bytes: 0,
        }
    }

    /// A part that stays borrowed from the expression, and not from the evaluator.
    #[inline]
    pub(super) fn part(&self, id: PartId) -> &'a Part {
        &self.parts[id]
    }

    /// The context of the whole expression. It also does for any constant.
    pub(super) fn root_context(&self) -> Context {
        Context::alone(self.tree.root)
    }

    /// Reports some work to the budget, and the bytes held besides those already counted.
    pub(super) fn charge(&self, units: usize, bytes: usize) -> Result<()> {
        budget::spend(units)?;
        budget::afford(self.live_bytes + self.kept_bytes + bytes)
    }

    pub(super) fn evaluate(&mut self, id: PartId, context: Context) -> Result<Value> {
        let is_kept = self.is_worth_keeping(id);
        if is_kept && let Some(known) = self.memo.constants.get(&id) {
            return Ok(known.clone());
        }
        let live_before = self.live_bytes;
        let value = deep(|| self.compute(id, context))?;
        // Its operands are gone now, and it stays until the expression around it is done.
        self.live_bytes = live_before;
        if is_kept {
            self.kept_bytes += value.weight();
            self.memo.constants.insert(id, value.clone());
        } else {
            self.live_bytes += value.weight();
        }
        self.charge(UNITS_PER_PART + value.weight() / BYTES_PER_UNIT, 0)?;
        Ok(value)
    }

    /// A constant is remembered. But outside a trial a path or an operation is evaluated only once, and
    /// keeping it would only hold memory.
    fn is_worth_keeping(&self, id: PartId) -> bool {
        let part = self.part(id);
        let is_needed_once = self.open_trials == 0 && matches!(part.form, Form::Path(..) | Form::Binary(..));
        part.is_constant() && !is_needed_once
    }

    fn compute(&mut self, id: PartId, context: Context) -> Result<Value> {
        Ok(match &self.part(id).form {
            Form::Number(number) => Value::Number(*number),
            Form::Text(text) => Value::text(text.as_str()),
            Form::Negate(operand) => Value::Number(-self.number_of(*operand, context)?),
            Form::Call(function, arguments) => self.call(*function, arguments, context)?,
            Form::Binary(operator, left, right) => self.binary(*operator, *left, *right, context)?,
            Form::Nothing | Form::Regex(_) => Value::nodes(Vec::new()),
            Form::Item => self.item.clone(),
            Form::If(condition, yes, no) => {
                let branch = if self.boolean_of(*condition, context)? { yes } else { no };
                self.evaluate(*branch, context)?
            }
            Form::Map(nodes, body) => self.map(*nodes, *body, context)?,
            Form::Filter(operand, predicates) if self.part(id).gives == Type::Mixed => {
                self.filter_sequence(*operand, predicates, context)?
            }
            Form::Filter(operand, predicates) => {
                let set = self.nodes_of(*operand, context)?;
                Value::nodes(self.filter_in_order(set, predicates)?)
            }
            Form::Path(start, steps) => match self.share_of_path(id, &context.node) {
                Some(set) => Value::nodes(set.into_owned()),
                None => Value::nodes(self.path_from(*start, steps, context)?),
            },
        })
    }

    fn path_from(&mut self, start: Start, steps: &[Step], context: Context) -> Result<Vec<Node>> {
        let set = match start {
            Start::Context => vec![context.node],
            Start::Root => vec![self.tree.root],
            Start::Nodes(operand) => self.nodes_of(operand, context)?,
        };
        self.path(set, steps)
    }

    fn binary(&mut self, operator: Operator, left: PartId, right: PartId, context: Context) -> Result<Value> {
        Ok(match operator {
            Operator::Or => {
                Value::Boolean(self.boolean_of(left, context)? || self.boolean_of(right, context)?)
            }
            Operator::And => {
                Value::Boolean(self.boolean_of(left, context)? && self.boolean_of(right, context)?)
            }
            Operator::Compare(how) => Value::Boolean(self.compare(how, left, right, context)?),
            Operator::Calculate(arithmetic) => {
                let left = self.number_of(left, context)?;
                let right = self.number_of(right, context)?;
                Value::Number(arithmetic.apply(left, right))
            }
            Operator::Union => {
                let left = self.nodes_of(left, context)?;
                let right = self.nodes_of(right, context)?;
                Value::nodes(merged(&left, &right))
            }
        })
    }

    /// What `string()` makes of a value.
    pub(super) fn text(&mut self, value: Value) -> Result<Rc<str>> {
        Ok(match value {
            Value::Nodes(set) => match set.first() {
                Some(first) => match &self.memo.own_text {
                    Some((key, text)) if *key == first.key() => text.clone(),
                    _ => self.string_value(first)?.into(),
                },
                None => "".into(),
            },
            Value::Number(number) => format_number(number).into(),
            Value::Text(text) => text,
            Value::Boolean(flag) => flag.to_string().into(),
            Value::Sequence(atoms) => self.text(atoms[0].clone())?,
        })
    }

    /// What `number()` makes of a value.
    pub(super) fn number(&mut self, value: Value) -> Result<f64> {
        Ok(match value {
            Value::Number(number) => number,
            Value::Boolean(flag) => f64::from(flag),
            Value::Sequence(atoms) => self.number(atoms[0].clone())?,
            Value::Nodes(_) | Value::Text(_) => parse_number(&self.text(value)?),
        })
    }

    pub(super) fn boolean_of(&mut self, id: PartId, context: Context) -> Result<bool> {
        Ok(self.evaluate(id, context)?.boolean())
    }

    pub(super) fn text_of(&mut self, id: PartId, context: Context) -> Result<Rc<str>> {
        let value = self.evaluate(id, context)?;
        self.text(value)
    }

    pub(super) fn number_of(&mut self, id: PartId, context: Context) -> Result<f64> {
        let value = self.evaluate(id, context)?;
        self.number(value)
    }

    /// The nodes of a part, to own. Those of a remembered constant are copied.
    pub(super) fn nodes_of(&mut self, id: PartId, context: Context) -> Result<Vec<Node>> {
        Ok(Rc::unwrap_or_clone(self.shared_nodes_of(id, context)?))
    }

    /// The nodes of a part, to read.
    pub(super) fn shared_nodes_of(&mut self, id: PartId, context: Context) -> Result<Rc<Vec<Node>>> {
        Ok(match self.evaluate(id, context)? {
            Value::Nodes(set) => set,
            // The parser has checked that the part gives nodes.
            Value::Number(_) | Value::Text(_) | Value::Boolean(_) | Value::Sequence(_) => Rc::default(),
        })
    }
}
