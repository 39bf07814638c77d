//! The part of XPath that is a twig pattern: child and descendant steps, with branches, attribute tests
//! and keywords in their predicates. Temporal queries are written in it.
//!
//! A [`Twig`] holds every [`TwigStep`], [`AttributeTest`] and [`Keywords`] test in a vector each, so that a
//! join can keep a cursor for each. A step's [`Condition`] refers to them by index.

use super::ast::{Form, NameTest, Part, PartId, Prefix, Start, Step, Test};
use super::axis::Axis;
use super::operator::{Comparison, Operator};
use super::options::XPathOptions;
use super::parser;
use super::probe::Probe;
use super::signatures::{FullText, Function};
use crate::error::{Error, Result};
use crate::plain::keywords::words;
use crate::stack::deep;
use crate::text::pattern::{Mode, Pattern};
use crate::text::words::WordRules;

/// Steps, attribute tests and keyword tests together. Each has cursors of its own in a join.
const MAX_PARTS: usize = 1000;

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
    pub axis: TwigAxis,
    pub name: Pattern,
    /// Always a [`Condition::All`].
    pub condition: Condition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TwigAxis {
    Child,
    Descendant,
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
    /// A path of [`Twig::steps`] that must reach something.
    Branch(Vec<usize>),
    /// One of [`Twig::attributes`].
    Attribute(usize),
    /// One of [`Twig::keywords`].
    Keywords(usize),
}

impl Condition {
    /// The conditions that must all hold for it to hold, with every `and` taken apart.
    pub(crate) fn conjuncts(&self) -> Vec<&Self> {
        let mut conjuncts = Vec::new();
        let mut waiting = vec![self];
        while let Some(condition) = waiting.pop() {
            match condition {
                Self::All(all) => waiting.extend(all.iter().rev()),
                other => conjuncts.push(other),
            }
        }
        conjuncts
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeTest {
    /// As written, with any prefix.
    pub name: String,
    /// `None` if any value will do.
    probe: Option<Probe>,
}

impl AttributeTest {
    pub(crate) fn accepts(&self, value: &str) -> bool {
        self.probe.as_ref().is_none_or(|probe| probe.accepts(value))
    }

    /// The one value that it accepts, if there is just one.
    pub(crate) fn only_value(&self) -> Option<&str> {
        self.probe.as_ref().and_then(Probe::only_value)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Keywords {
    pub text: String,
    pub order: Order,
}

/// How the words of a keyword test must stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Anywhere,
    Phrase,
    /// They are typed with no space, as `日本` is. That makes a phrase, if the index has proximity.
    OneChunk,
    /// The first and the last are at most this many words apart.
    Within(u64),
}

impl Twig {
    pub(crate) fn parse(pattern: &str) -> Result<Self> {
        let syntax = parser::parse(pattern, &[], &XPathOptions::default())?;
        let Form::Path(start @ (Start::Root | Start::Context), steps) = &syntax.parts[syntax.whole].form
        else {
            return refuse("is one path, such as //articolo[.//comma[ft:contains(., \"fee\")]]");
        };
        let mut builder = Builder { parts: &syntax.parts, twig: Self::default() };
        let path = builder.steps(steps)?;
        let Some(&first) = path.first() else { return refuse("must select elements") };
        let mut twig = Self { path, ..builder.twig };
        // As is usual for twigs, one that is not anchored may start anywhere.
        if *start == Start::Context {
            twig.steps[first].axis = TwigAxis::Descendant;
        }
        Ok(twig)
    }
}

fn refuse<T>(rule: &str) -> Result<T> {
    Err(Error::Query(format!("a temporal pattern {rule}")))
}

/// What the end of a path in a predicate must satisfy.
enum Goal {
    Exists,
    Value(Probe),
    Keywords(Keywords),
}

/// Turns the parts of an expression into a twig, or refuses them.
struct Builder<'a> {
    parts: &'a [Part],
    twig: Twig,
}

impl Builder<'_> {
    /// Adds the steps of a path, and gives their indexes.
    fn steps(&mut self, steps: &[Step]) -> Result<Vec<usize>> {
        let mut path = Vec::new();
        for step in steps {
            let step = self.step(step)?;
            path.push(self.twig.steps.len());
            self.twig.steps.push(step);
            self.check_size()?;
        }
        Ok(path)
    }

    fn step(&mut self, step: &Step) -> Result<TwigStep> {
        let axis = match step.axis {
            Axis::Child => TwigAxis::Child,
            Axis::Descendant => TwigAxis::Descendant,
            _ => {
                return refuse(
                    "has only child and descendant steps, and attributes at the end of a path in a \
                     predicate",
                );
            }
        };
        let Test::Name(name) = &step.test else {
            return refuse("has steps to elements only; test their text with ft:contains(., \"words\")");
        };
        let condition = Condition::All(self.conditions(&step.predicates)?);
        Ok(TwigStep { axis, name: name_pattern(name), condition })
    }

    fn check_size(&self) -> Result<()> {
        let Twig { steps, attributes, keywords, .. } = &self.twig;
        if steps.len() + attributes.len() + keywords.len() > MAX_PARTS {
            return refuse(&format!("has at most {MAX_PARTS} steps and tests"));
        }
        Ok(())
    }

    fn conditions(&mut self, ids: &[PartId]) -> Result<Vec<Condition>> {
        ids.iter().map(|&id| deep(|| self.condition(id))).collect()
    }

    fn condition(&mut self, id: PartId) -> Result<Condition> {
        let parts = self.parts;
        match parts[id].form {
            Form::Binary(Operator::And, ..) => {
                Ok(Condition::All(self.conditions(&chain(parts, id, Operator::And))?))
            }
            Form::Binary(operator @ (Operator::Or | Operator::Union), ..) => {
                Ok(Condition::Any(self.conditions(&chain(parts, id, operator))?))
            }
            Form::Binary(Operator::Compare(how), left, right) => self.comparison(how, left, right),
            Form::Call(Function::Not, ref arguments) => {
                let inner = deep(|| self.condition(arguments[0]))?;
                Ok(Condition::Not(Box::new(inner)))
            }
            Form::Call(function, ref arguments) => match function.full_text() {
                Some(test) => self.full_text(test, function.signature().name, arguments),
                None => self.branch(id, Goal::Exists),
            },
            _ => self.branch(id, Goal::Exists),
        }
    }

    fn full_text(&mut self, test: FullText, name: &str, arguments: &[PartId]) -> Result<Condition> {
        if test == FullText::Query {
            return refuse(
                "has no ft:query(); join ft:contains(), ft:phrase() and ft:near() with and, or and not()",
            );
        }
        let Some(keywords) = literal_keywords(self.parts, test, arguments) else {
            return refuse(&format!("gives {name}() its words in quotes, and any distance as a number"));
        };
        self.branch(arguments[0], Goal::Keywords(keywords))
    }

    fn comparison(&mut self, how: Comparison, left: PartId, right: PartId) -> Result<Condition> {
        if let Some(probe) = literal_probe(self.parts, how, right) {
            self.branch(left, Goal::Value(probe))
        } else if let Some(probe) = literal_probe(self.parts, how.mirrored(), left) {
            self.branch(right, Goal::Value(probe))
        } else {
            refuse("can only compare an attribute with a string or a number")
        }
    }

    /// The condition that a relative path reaches a goal.
    fn branch(&mut self, path: PartId, goal: Goal) -> Result<Condition> {
        let Some(steps) = self.parts[path].relative_steps() else {
            return refuse(
                "has only relative paths, attribute tests, the ft: functions, and, or and not() in its \
                 predicates",
            );
        };
        let (element_steps, final_test) = match steps.split_last() {
            Some((last, rest)) if last.is_plain_attribute() => (rest, self.attribute_test(&last.test, goal)?),
            _ => (steps, self.element_test(goal)?),
        };
        self.check_size()?;

        // The test goes to the path's last element. With no steps, that is the context itself.
        let path = self.steps(element_steps)?;
        if let Some(&last) = path.last()
            && let Condition::All(conditions) = &mut self.twig.steps[last].condition
        {
            conditions.push(final_test);
            return Ok(Condition::Branch(path));
        }
        Ok(final_test)
    }

    fn element_test(&mut self, goal: Goal) -> Result<Condition> {
        match goal {
            Goal::Exists => Ok(Condition::All(Vec::new())),
            Goal::Value(_) => refuse("compares only attributes; test text with ft:contains or ft:phrase"),
            Goal::Keywords(keywords) => {
                let first = self.twig.keywords.len();
                self.twig.keywords.extend(split_chunks(&keywords));
                self.twig.keywords.push(keywords);
                Ok(Condition::All((first..self.twig.keywords.len()).map(Condition::Keywords).collect()))
            }
        }
    }

    fn attribute_test(&mut self, test: &Test, goal: Goal) -> Result<Condition> {
        let rule = "tests an attribute by its full name, and not for keywords";
        let name = match test {
            Test::Name(name) if name.prefix != Prefix::Any && name.local.is_some() => name.to_string(),
            _ => return refuse(rule),
        };
        let probe = match goal {
            Goal::Exists => None,
            Goal::Value(probe) => Some(probe),
            Goal::Keywords(_) => return refuse(rule),
        };
        self.twig.attributes.push(AttributeTest { name, probe });
        Ok(Condition::Attribute(self.twig.attributes.len() - 1))
    }
}

/// The operands of a chain of one operator, in order. It leans left, and may be far longer than an expression
/// may be deep, so it is flattened without recursion.
fn chain(parts: &[Part], whole: PartId, operator: Operator) -> Vec<PartId> {
    let mut operands = Vec::new();
    let mut rest = whole;
    while let Form::Binary(next, left, right) = parts[rest].form
        && next == operator
    {
        operands.push(right);
        rest = left;
    }
    operands.push(rest);
    operands.reverse();
    operands
}

/// The test that a full-text call makes, if its arguments after the first are literals.
fn literal_keywords(parts: &[Part], test: FullText, arguments: &[PartId]) -> Option<Keywords> {
    let Form::Text(text) = &parts[arguments[1]].form else { return None };
    let order = match test {
        FullText::Contains | FullText::Query => Order::Anywhere,
        FullText::Phrase => Order::Phrase,
        FullText::Near => Order::Within(literal_number(parts, arguments[2])? as u64),
    };
    Some(Keywords { text: text.clone(), order })
}

/// A further test for each word that some rules would split.
fn split_chunks(keywords: &Keywords) -> Vec<Keywords> {
    // The `auto` rules split most.
    let rules = WordRules::auto();
    let is_split = |chunk: &&str| {
        keywords.order != Order::Phrase && words(chunk, &rules).is_ok_and(|words| words.len() > 1)
    };
    let chunks = keywords.text.split_whitespace().filter(is_split);
    chunks.map(|chunk| Keywords { text: chunk.into(), order: Order::OneChunk }).collect()
}

/// The probe for one side of a comparison, if that is a string or a number with at most one sign.
fn literal_probe(parts: &[Part], how: Comparison, id: PartId) -> Option<Probe> {
    match parts[id].form {
        Form::Text(ref text) => Some(Probe::of_string(how, text)),
        Form::Negate(operand) => Some(Probe::Number(how, -literal_number(parts, operand)?)),
        _ => Some(Probe::Number(how, literal_number(parts, id)?)),
    }
}

fn literal_number(parts: &[Part], id: PartId) -> Option<f64> {
    if let Form::Number(number) = parts[id].form { Some(number) } else { None }
}

/// Names are matched as written, as in a search, so that one look-up serves a whole collection.
fn name_pattern(test: &NameTest) -> Pattern {
    match (&test.prefix, &test.local) {
        (Prefix::Absent | Prefix::Named(_), Some(_)) => Pattern::exact(test.to_string()),
        (Prefix::Any, Some(local)) => Pattern::new(Mode::Regex, format!("(?:.*:)?{}", regex::escape(local))),
        (Prefix::Absent | Prefix::Any, None) => Pattern::new(Mode::Prefix, ""),
        (Prefix::Named(prefix), None) => Pattern::new(Mode::Prefix, format!("{prefix}:")),
    }
}
