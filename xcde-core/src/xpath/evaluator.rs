//! The value of an expression in one context, and all that one evaluation remembers.

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::ast::{Comparison, Expression, Form, Id, Operator, Start};
use super::functions::Windows;
use super::links::Links;
use super::names::{Names, Namespaces};
use super::node::{Key, Node, to_set};
use super::seeds::{Anchors, Seed};
use super::tree::Tree;
use super::value::{Probe, Value, format_number, parse_number};
use super::{XPath, XPathOptions, deep};
use crate::budget;
use crate::console::Document;
use crate::error::Result;

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub node: Node,
    pub position: usize,
    pub size: usize,
}

/// By step, what it does, and its totals: runs, context nodes, nodes fetched and nodes kept.
pub(super) type Plan = BTreeMap<usize, (String, [usize; 4])>;

pub(super) struct Evaluator<'a> {
    pub parts: &'a [Expression],
    pub options: &'a XPathOptions,
    pub tree: Tree<'a>,
    pub namespaces: Option<Namespaces>,
    pub links: Links,
    pub plan: Option<Plan>,
    /// By step.
    pub names: HashMap<usize, Rc<Names>>,
    pub attributes: HashMap<usize, Option<Rc<Vec<u32>>>>,
    pub seeds: HashMap<usize, (Option<Seed>, Option<Seed>)>,
    pub anchors: HashMap<usize, Anchors>,
    /// By full-text test: its function, its text and its proximity.
    pub windows: HashMap<(&'static str, Rc<str>, u64), Windows>,
    /// By path, what it reaches from all the nodes being tested one by one, by depth and then in order.
    pub shared: HashMap<Id, Vec<Node>>,
    /// By predicate and context, and how many predicates deep the evaluation is.
    pub verdicts: HashMap<(Id, Key, usize, usize), bool>,
    pub depth: usize,
    /// For the budget: the bytes of the values being worked on, and of those kept to the end.
    pub live: usize,
    pub kept: usize,
    constants: HashMap<Id, Value>,
    probes: HashMap<Id, Rc<Probe>>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(document: &'a Document, xpath: &'a XPath) -> Self {
        Self {
            parts: &xpath.parts,
            options: &xpath.options,
            tree: Tree::new(document),
            namespaces: None,
            links: Links::default(),
            plan: None,
            names: HashMap::default(),
            attributes: HashMap::default(),
            seeds: HashMap::default(),
            anchors: HashMap::default(),
            windows: HashMap::default(),
            shared: HashMap::default(),
            verdicts: HashMap::default(),
            depth: 0,
            live: 0,
            kept: 0,
            constants: HashMap::default(),
            probes: HashMap::default(),
        }
    }

    pub(super) fn top(&self) -> Context {
        Context { node: self.tree.root, position: 1, size: 1 }
    }

    pub(super) fn evaluate(&mut self, id: Id, context: Context) -> Result<Value> {
        // Outside predicates, nothing is evaluated twice.
        let is_kept = self.parts[id].is_constant()
            && (self.depth > 0 || !matches!(self.parts[id].form, Form::Path(..) | Form::Binary(..)));
        if let Some(known) = is_kept.then(|| self.constants.get(&id)).flatten() {
            return Ok(known.clone());
        }
        let outer = self.live;
        let value = deep(|| self.compute(id, context))?;
        // Its operands are gone now, and it stays until the expression around it is done.
        self.live = outer;
        *if is_kept { &mut self.kept } else { &mut self.live } += value.weight();
        self.charge(4 + value.weight() / 64, 0)?;
        self.constants.extend(is_kept.then(|| (id, value.clone())));
        Ok(value)
    }

    /// Reports some work to the budget, and the bytes held besides those already counted.
    pub(super) fn charge(&self, units: usize, bytes: usize) -> Result<()> {
        budget::spend(units).and_then(|()| budget::afford(self.live + self.kept + bytes))
    }

    fn compute(&mut self, id: Id, context: Context) -> Result<Value> {
        let parts: &'a [Expression] = self.parts;
        let nodes = |set: Vec<Node>| Value::Nodes(Rc::new(set));
        Ok(match parts[id].form {
            Form::Number(number) => Value::Number(number),
            Form::Text(ref text) => Value::Text(text.as_str().into()),
            Form::Negate(operand) => Value::Number(-self.number_of(operand, context)?),
            Form::Call(name, ref arguments) => self.call(name, arguments, context)?,
            Form::Filter(set, ref predicates) => {
                nodes(self.nodes_of(set, context).and_then(|set| self.filter_in_order(set, predicates))?)
            }
            Form::Path(_, ref steps) if self.shared.contains_key(&id) => {
                let all = &self.shared[&id];
                let node = context.node;
                let after = |key: Key| {
                    all.partition_point(|other| {
                        (other.depth as usize, other.key()) <= (node.depth as usize + steps.len(), key)
                    })
                };
                nodes(all[after(node.key())..after(node.last_key())].to_vec())
            }
            Form::Path(start, ref steps) => {
                let set = match start {
                    Start::Context => vec![context.node],
                    Start::Root => vec![self.tree.root],
                    Start::Nodes(set) => self.nodes_of(set, context)?,
                };
                nodes(self.path(set, steps)?)
            }
            Form::Binary(Operator::Or, left, right) => Value::Boolean(
                self.evaluate(left, context)?.boolean() || self.evaluate(right, context)?.boolean(),
            ),
            Form::Binary(Operator::And, left, right) => Value::Boolean(
                self.evaluate(left, context)?.boolean() && self.evaluate(right, context)?.boolean(),
            ),
            Form::Binary(Operator::Union, left, right) => {
                nodes(to_set([self.nodes_of(left, context)?, self.nodes_of(right, context)?].concat()))
            }
            Form::Binary(Operator::Compare(how), left, right) => {
                Value::Boolean(self.compare(how, left, right, context)?)
            }
            Form::Binary(operator, left, right) => {
                let left = self.number_of(left, context)?;
                let right = self.number_of(right, context)?;
                Value::Number(match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Divide => left / right,
                    _ => left % right,
                })
            }
        })
    }

    fn compare(&mut self, how: Comparison, left: Id, right: Id, context: Context) -> Result<bool> {
        let ours = self.evaluate(left, context)?;
        let theirs = self.evaluate(right, context)?;
        let flag = |value: &Value| f64::from(u8::from(value.boolean()));
        let is_mirrored = matches!(theirs, Value::Nodes(_))
            && (!matches!(ours, Value::Nodes(_)) || self.parts[left].is_constant());
        let (how, ours, theirs, other) =
            if is_mirrored { (how.mirrored(), theirs, ours, left) } else { (how, ours, theirs, right) };
        Ok(match (&ours, &theirs) {
            (Value::Nodes(_), Value::Boolean(_)) => how.of(flag(&ours), flag(&theirs)),
            (Value::Nodes(set), _) => {
                let probe = if self.parts[other].is_constant() {
                    self.constant_probe(how, other)?
                } else {
                    Rc::new(self.probe(how, theirs)?)
                };
                self.probe_each(&probe, set)?.contains(&true)
            }
            (Value::Boolean(_), _) | (_, Value::Boolean(_)) if how.is_equality() => {
                how.of(flag(&ours), flag(&theirs))
            }
            (Value::Text(a), Value::Text(b)) if how.is_equality() => (a == b) == (how == Comparison::Equal),
            _ => how.of(self.number(ours)?, self.number(theirs)?),
        })
    }

    fn probe(&mut self, how: Comparison, value: Value) -> Result<Probe> {
        let mut strings = HashSet::default();
        let mut bytes = self.live + self.kept;
        match value {
            Value::Nodes(set) => {
                // Nested elements repeat their text, so the strings can far outweigh the document.
                self.each_value(&set, usize::MAX, |_, text| {
                    if budget::afford(bytes).is_ok() && strings.insert(text.to_owned()) {
                        bytes += size_of::<String>() + text.len();
                    }
                })?;
                budget::afford(bytes)?
            }
            Value::Text(text) => _ = strings.insert((*text).to_owned()),
            value => return Ok(Probe::Number(how, self.number(value)?)),
        }
        Ok(Probe::of_strings(how, strings))
    }

    pub(super) fn constant_probe(&mut self, how: Comparison, id: Id) -> Result<Rc<Probe>> {
        if !self.probes.contains_key(&id) {
            let probe = self.evaluate(id, self.top()).and_then(|value| self.probe(how, value))?;
            self.probes.insert(id, Rc::new(probe));
        }
        Ok(self.probes[&id].clone())
    }

    pub(super) fn probe_each(&mut self, probe: &Probe, set: &[Node]) -> Result<Vec<bool>> {
        let (limit, beyond) = probe.limit();
        let mut mask = vec![beyond; set.len()];
        self.each_value(set, limit, |index, value| mask[index] = probe.accepts(value)).map(|()| mask)
    }

    /// The parser has checked that the expression gives nodes.
    pub(super) fn nodes_of(&mut self, id: Id, context: Context) -> Result<Vec<Node>> {
        Ok(if let Value::Nodes(set) = self.evaluate(id, context)? {
            Rc::unwrap_or_clone(set)
        } else {
            Vec::new()
        })
    }

    pub(super) fn text(&mut self, value: Value) -> Result<Rc<str>> {
        Ok(match value {
            Value::Nodes(set) => {
                set.first().map(|node| self.value(node)).transpose()?.unwrap_or_default().into()
            }
            Value::Number(number) => format_number(number).into(),
            Value::Text(text) => text,
            Value::Boolean(flag) => flag.to_string().into(),
        })
    }

    pub(super) fn number(&mut self, value: Value) -> Result<f64> {
        Ok(match value {
            Value::Number(number) => number,
            Value::Boolean(flag) => f64::from(u8::from(flag)),
            value => parse_number(&self.text(value)?),
        })
    }

    pub(super) fn text_of(&mut self, id: Id, context: Context) -> Result<Rc<str>> {
        self.evaluate(id, context).and_then(|value| self.text(value))
    }

    pub(super) fn number_of(&mut self, id: Id, context: Context) -> Result<f64> {
        self.evaluate(id, context).and_then(|value| self.number(value))
    }
}
