//! The part of XPath that is a twig pattern: child and descendant steps, with branches, attribute tests
//! and keywords in their predicates. Temporal queries are written in it.

use std::collections::HashMap;

use super::ast::{Axis, Comparison, Expression, Form, Id, Operator, Start, Step, Test};
use super::value::Probe;
use super::{deep, parser};
use crate::error::{Error, Result};
use crate::text::pattern::{Mode, Pattern};

/// Steps, attribute tests and keyword tests together.
const MAX_PARTS: usize = 1000;

/// The parts are numbered, so that a join can keep a cursor for each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Twig {
    /// The steps from the root to the nodes that are selected.
    pub path: Vec<usize>,
    pub steps: Vec<TwigStep>,
    pub attributes: Vec<AttributeTest>,
    pub keywords: Vec<Keywords>,
}

#[derive(Clone, Debug)]
pub(crate) struct TwigStep {
    pub is_child: bool,
    pub name: Pattern,
    pub condition: Condition,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    /// Steps that must reach something.
    Branch(Vec<usize>),
    Attribute(usize),
    Keywords(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeTest {
    pub name: String,
    probe: Option<Probe>,
}

impl AttributeTest {
    pub(crate) fn accepts(&self, value: &str) -> bool {
        self.probe.as_ref().is_none_or(|probe| probe.accepts(value))
    }

    pub(crate) fn only_value(&self) -> Option<&str> {
        self.probe.as_ref().and_then(Probe::only_value)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keywords {
    pub text: String,
    pub order: Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Anywhere,
    Phrase,
    Within(u64),
}

/// What the end of a path in a predicate must satisfy.
enum Goal {
    Exists,
    Value(Probe),
    Keywords(Keywords),
}

fn refuse<T>(what: &str) -> Result<T> {
    Err(Error::Query(format!("a temporal pattern {what}")))
}

impl Twig {
    pub(crate) fn parse(pattern: &str) -> Result<Self> {
        let (parts, whole) = parser::parse(pattern, &HashMap::new())?;
        let Form::Path(start @ (Start::Root | Start::Context), steps) = &parts[whole].form else {
            return refuse("is one path, such as //articolo[.//comma[ft:contains(., \"fee\")]]");
        };
        let mut twig = Self::default();
        twig.path = twig.add_steps(&parts, steps)?;
        let Some(&first) = twig.path.first() else { return refuse("must select elements") };
        // As is usual for twigs, one that is not anchored may start anywhere.
        twig.steps[first].is_child &= *start == Start::Root;
        Ok(twig)
    }

    fn add_steps(&mut self, parts: &[Expression], steps: &[Step]) -> Result<Vec<usize>> {
        let add = |step: &Step| {
            let name = match (step.axis, &step.test) {
                (Axis::Child | Axis::Descendant, Test::Name(prefix, local)) => {
                    name_pattern(prefix.as_deref(), local.as_deref())
                }
                (Axis::Child | Axis::Descendant, _) => {
                    return refuse(
                        "has steps to elements only; test their text with ft:contains(., \"words\")",
                    );
                }
                _ => {
                    return refuse(
                        "has only child and descendant steps, and attributes at the end of a path in a predicate",
                    );
                }
            };
            let conditions = step.predicates.iter().map(|&id| deep(|| self.condition(parts, id)));
            let condition = Condition::All(conditions.collect::<Result<_>>()?);
            self.steps.push(TwigStep { is_child: step.axis == Axis::Child, name, condition });
            self.check_size().map(|()| self.steps.len() - 1)
        };
        steps.iter().map(add).collect()
    }

    fn check_size(&self) -> Result<()> {
        match self.steps.len() + self.attributes.len() + self.keywords.len() {
            0..=MAX_PARTS => Ok(()),
            _ => refuse(&format!("has at most {MAX_PARTS} steps and tests")),
        }
    }

    fn condition(&mut self, parts: &[Expression], id: Id) -> Result<Condition> {
        match parts[id].form {
            Form::Binary(operator @ (Operator::And | Operator::Or | Operator::Union), ..) => {
                // A chain leans left, and may be far longer than it may be deep.
                let mut operands = Vec::new();
                let mut rest = id;
                while let Form::Binary(next, left, right) = parts[rest].form
                    && next == operator
                {
                    operands.push(right);
                    rest = left;
                }
                let each =
                    operands.into_iter().chain([rest]).rev().map(|id| deep(|| self.condition(parts, id)));
                each.collect::<Result<_>>().map(if operator == Operator::And {
                    Condition::All
                } else {
                    Condition::Any
                })
            }
            Form::Call("not", ref arguments) => {
                Ok(Condition::Not(Box::new(deep(|| self.condition(parts, arguments[0]))?)))
            }
            Form::Call(name, ref arguments) if name.starts_with("ft:") => {
                let (text, order) =
                    match (&parts[arguments[1]].form, arguments.get(2).map(|&id| &parts[id].form)) {
                        (Form::Text(text), None) => {
                            (text, if name == "ft:phrase" { Order::Phrase } else { Order::Anywhere })
                        }
                        (Form::Text(text), Some(&Form::Number(words))) => (text, Order::Within(words as u64)),
                        _ => {
                            return refuse(&format!(
                                "gives {name}() its words in quotes, and any distance as a number"
                            ));
                        }
                    };
                self.branch(parts, arguments[0], Goal::Keywords(Keywords { text: text.clone(), order }))
            }
            Form::Binary(Operator::Compare(how), left, right) => {
                match (probe(parts, how, right), probe(parts, how.mirrored(), left)) {
                    (Some(probe), _) => self.branch(parts, left, Goal::Value(probe)),
                    (_, Some(probe)) => self.branch(parts, right, Goal::Value(probe)),
                    _ => refuse("can only compare an attribute with a string or a number"),
                }
            }
            _ => self.branch(parts, id, Goal::Exists),
        }
    }

    fn branch(&mut self, parts: &[Expression], id: Id, goal: Goal) -> Result<Condition> {
        let Form::Path(Start::Context, steps) = &parts[id].form else {
            return refuse(
                "has only relative paths, attribute tests, the ft: functions, and, or and not() in its predicates",
            );
        };
        let (attribute, steps) = match steps.split_last() {
            Some((last, rest)) if last.axis == Axis::Attribute && last.predicates.is_empty() => {
                (Some(&last.test), rest)
            }
            _ => (None, &steps[..]),
        };
        let test = match (attribute, goal) {
            (None, Goal::Exists) => Condition::All(Vec::new()),
            (None, Goal::Keywords(keywords)) => {
                self.keywords.push(keywords);
                Condition::Keywords(self.keywords.len() - 1)
            }
            (Some(Test::Name(prefix, Some(local))), goal @ (Goal::Exists | Goal::Value(_)))
                if prefix.as_deref() != Some("*") =>
            {
                let name = prefix.as_ref().map_or(local.clone(), |prefix| format!("{prefix}:{local}"));
                self.attributes.push(AttributeTest {
                    name,
                    probe: if let Goal::Value(probe) = goal { Some(probe) } else { None },
                });
                Condition::Attribute(self.attributes.len() - 1)
            }
            (None, Goal::Value(_)) => {
                return refuse("compares only attributes; test text with ft:contains or ft:phrase");
            }
            _ => return refuse("tests an attribute by its full name, and not for keywords"),
        };
        self.check_size()?;
        let path = self.add_steps(parts, steps)?;
        Ok(match path.last().map(|&last| &mut self.steps[last].condition) {
            Some(Condition::All(conditions)) => {
                conditions.push(test);
                Condition::Branch(path)
            }
            _ => test,
        })
    }
}

fn probe(parts: &[Expression], how: Comparison, id: Id) -> Option<Probe> {
    match parts[id].form {
        Form::Text(ref text) => Some(Probe::of_strings(how, [text.clone()].into_iter().collect())),
        Form::Number(number) => Some(Probe::Number(how, number)),
        Form::Negate(id) => {
            if let Form::Number(number) = parts[id].form {
                Some(Probe::Number(how, -number))
            } else {
                None
            }
        }
        _ => None,
    }
}

/// Names are matched as written, as in a search, so that one look-up serves a whole collection.
fn name_pattern(prefix: Option<&str>, local: Option<&str>) -> Pattern {
    match (prefix, local) {
        (None, Some(local)) => Pattern::exact(local),
        (Some("*"), Some(local)) => Pattern::new(Mode::Regex, format!("(?:.*:)?{}", regex::escape(local))),
        (Some(prefix), Some(local)) => Pattern::exact(format!("{prefix}:{local}")),
        (None | Some("*"), None) => Pattern::new(Mode::Prefix, ""),
        (Some(prefix), None) => Pattern::new(Mode::Prefix, format!("{prefix}:")),
    }
}
