//! XPath 1.0 on the index, with no tree in memory.
//!
//! `parser` gives an `ast`, and `evaluator` its value. Paths go a whole set of `node`s at a time
//! (`steps`, `join`), and so do most `predicates`; `positions` has the rest, and `seeds` chooses the
//! rarest list to start from. `tree`, `names` and `links` fetch what they need from the index.

mod ast;
mod evaluator;
mod functions;
mod join;
mod links;
mod names;
mod node;
mod parser;
mod positions;
mod predicates;
mod results;
mod seeds;
mod steps;
mod tree;
pub(crate) mod twig;
mod value;

use std::collections::HashMap;
use std::rc::Rc;
use std::str::FromStr;

pub use node::NodeKind;
pub use results::{NodeSet, XPathValue};

use crate::console::Document;
use crate::error::{Error, Result};
use ast::{Expression, Id, Type};
use evaluator::Evaluator;
use value::Value;

/// What an expression may refer to. Start from `XPathOptions::default()` and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct XPathOptions {
    /// Namespace URIs by prefix. They override the prefixes of the root element, which are bound too.
    pub namespaces: HashMap<String, String>,
    /// The string values of variables, by name without the `$`.
    pub variables: HashMap<String, String>,
    /// Let an element name without a prefix mean no namespace, as the standard has it. By default it
    /// means the root element's default namespace.
    pub strict_namespaces: bool,
    /// Attributes that are IDs on any element, besides `xml:id` and those that the DTD declares.
    pub id_attributes: Vec<String>,
    /// Attributes that refer to IDs, besides those that the DTD declares. A leading `#` is dropped.
    pub reference_attributes: Vec<String>,
}

/// A compiled XPath 1.0 expression, good for any number of documents and threads.
///
/// ```no_run
/// use xcde_core::{Document, XPath, XPathValue};
///
/// let (document, xpath) = (Document::open("play.xml")?, "//l[ft:phrase(., 'the bell')]".parse::<XPath>()?);
/// if let XPathValue::Nodes(mut lines) = document.xpath(&xpath)? {
///     for index in 0..lines.len() {
///         println!("{}", lines.text(index)?);
///     }
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct XPath {
    parts: Vec<Expression>,
    whole: Id,
    options: XPathOptions,
}

impl XPath {
    /// Parses an expression and checks its functions, variables and types.
    pub fn new(expression: &str, options: &XPathOptions) -> Result<Self> {
        let (parts, whole) = parser::parse(expression, &options.variables)?;
        Ok(Self { parts, whole, options: options.clone() })
    }

    /// Whether its value is a set of nodes, on any document.
    pub fn selects_nodes(&self) -> bool {
        self.parts[self.whole].gives == Type::Nodes
    }
}

impl FromStr for XPath {
    type Err = Error;

    fn from_str(expression: &str) -> Result<Self> {
        Self::new(expression, &XPathOptions::default())
    }
}

impl Document {
    /// Evaluates an expression with the root as its context.
    pub fn xpath<'a>(&'a self, xpath: &'a XPath) -> Result<XPathValue<'a>> {
        evaluate(self, xpath)
    }

    /// Evaluates an expression and tells what each step did. The text is for people, and may change.
    pub fn explain_xpath(&self, xpath: &XPath) -> Result<String> {
        explain(self, xpath)
    }
}

/// The value of an expression with the root as its context.
pub(crate) fn evaluate<'a>(document: &'a Document, xpath: &'a XPath) -> Result<XPathValue<'a>> {
    let mut evaluator = Box::new(Evaluator::new(document, xpath));
    Ok(match evaluator.evaluate(xpath.whole, evaluator.top())? {
        Value::Nodes(nodes) => XPathValue::Nodes(NodeSet { evaluator, nodes: Rc::unwrap_or_clone(nodes) }),
        Value::Number(number) => XPathValue::Number(number),
        Value::Text(text) => XPathValue::String((*text).to_owned()),
        Value::Boolean(flag) => XPathValue::Boolean(flag),
    })
}

/// Evaluates an expression, and gives a line for each step that ran.
pub(crate) fn explain(document: &Document, xpath: &XPath) -> Result<String> {
    let mut evaluator = Evaluator::new(document, xpath);
    evaluator.plan = Some(Default::default());
    evaluator.evaluate(xpath.whole, evaluator.top())?;
    let line = |(step, [runs, context, fetched, kept]): (String, [usize; 4])| {
        let repeats = if runs > 1 { format!(", in {runs} runs") } else { String::new() };
        format!("{step}: {context} in, {fetched} reached, {kept} kept{repeats}\n")
    };
    Ok(evaluator.plan.into_iter().flat_map(|plan| plan.into_values()).map(line).collect())
}

/// Recurses on more stack if need be, so that no expression can overflow it.
#[inline]
pub(crate) fn deep<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, work)
}
