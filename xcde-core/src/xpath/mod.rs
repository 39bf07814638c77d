//! XPath 1.0, with parts of 2.0, on the index, with no tree in memory.
//!
//! An [`XPath`] is a parsed expression with its [`XPathOptions`]. [`evaluate`] makes an evaluator for it on
//! one document, which gives an [`XPathValue`]. Each group of modules uses only those after it.
//!
//! - **Results:** `results` has the public values, `stream` gives them in `batches`, and `rows` as a table. `twig` is
//!   the subset that temporal queries use.
//! - **The evaluator,** one type spread over several files. `evaluator` has its state and dispatches on a
//!   part of the expression, to `functions`, `strings`, `languages`, `sequences`, `full_text`
//!   and `comparisons`, or to `steps` for a path. A step
//!   takes a whole set of nodes through `node_tests`, then `predicates` and `reach`, or `positions` and `picks`;
//!   `skipping` chooses the rarest list to start from, and `substrings` the elements whose text
//!   is worth reading. `properties` gives the names and values of nodes,
//!   and `doubts` finds slips.
//! - **What it keeps:** a `memo` of `names`, `seeds`, `text_hits`, `shared` paths and `nested_texts`, and the `plan`.
//! - **The document:** `tree`, `sweep` and `content` fetch nodes from the index, `join` relates two sets of them, and
//!   `namespaces`, `references` and `neighbours` know one relation each.
//! - **The language:** `parser` and its `scanner` give an `ast`, of `axis`, `operator` and the functions in
//!   `signatures`, and refuse `later_syntax`. `regexes`, `node`, `value` and `probe` are what expressions work on.

mod ast;
mod axis;
mod batches;
mod comparisons;
mod content;
mod doubts;
mod evaluator;
mod full_text;
mod functions;
mod join;
mod languages;
mod later_syntax;
mod memo;
mod names;
mod namespaces;
mod neighbours;
mod nested_texts;
mod node;
mod node_tests;
mod operator;
mod options;
mod parser;
mod picks;
mod plan;
mod positions;
mod predicates;
mod probe;
mod properties;
mod reach;
mod references;
mod regexes;
mod results;
mod rows;
mod scanner;
mod seeds;
mod sequences;
mod shared;
mod signatures;
mod skipping;
mod steps;
mod stream;
mod strings;
mod substrings;
mod sweep;
mod text_hits;
mod tree;
pub(crate) mod twig;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::str::FromStr;

pub use node::NodeKind;
pub use options::XPathOptions;
pub use results::{NodeSet, XPathValue};
pub use rows::{Row, Rows, XPathType};
pub use stream::{XPathAtom, XPathBatch, XPathResults};

use crate::console::Document;
use crate::error::{Error, Result, excerpt};
use crate::units::Location;
use ast::{Form, NameTest, Prefix, Syntax, Test};
use evaluator::{Context, Evaluator};
use namespaces::LearntPrefixes;
use node::Node;
use plan::Plan;
use value::{Type, Value};

/// A compiled XPath expression, good for any number of documents and threads.
///
/// ```no_run
/// use xcde_core::{Document, XPath, XPathValue};
///
/// let document = Document::open("play.xml")?;
/// let xpath: XPath = "//l[ft:phrase(., 'the bell')]".parse()?;
/// if let XPathValue::Nodes(mut lines) = document.xpath(&xpath)? {
///     for index in 0..lines.len() {
///         println!("{}", lines.text(index)?);
///     }
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct XPath {
    syntax: Syntax,
    options: XPathOptions,
    column_names: Vec<String>,
    /// The prefixes that it uses, and that the options do not bind.
    prefixes: BTreeSet<String>,
    learnt: LearntPrefixes,
}

impl XPath {
    /// Parses an expression and checks its functions, variables and types.
    pub fn new(expression: &str, options: &XPathOptions) -> Result<Self> {
        Self::table(expression, &[], options)
    }

    /// The same with columns for [`Document::xpath_rows`]. Each is a name, and an expression whose context is the row's
    /// node. With none, a row has the result itself, under the name `value`.
    ///
    /// ```no_run
    /// use xcde_core::{Document, XPath, XPathOptions};
    ///
    /// let columns = [("head", "form/orth"), ("senses", "count(sense)")];
    /// let table = XPath::table("//entry", &columns, &XPathOptions::default())?;
    /// for row in Document::open("dictionary.xml")?.xpath_rows(&table)? {
    ///     println!("{}", row?.texts("; ").join("\t"));
    /// }
    /// # Ok::<(), xcde_core::Error>(())
    /// ```
    pub fn table(rows: &str, columns: &[(&str, &str)], options: &XPathOptions) -> Result<Self> {
        let syntax = parser::parse(rows, columns, options)?;
        let mut seen = BTreeSet::new();
        if let Some((name, _)) = columns.iter().find(|(name, _)| !seen.insert(name)) {
            return Err(Error::Query(format!("two columns are named `{}`", excerpt(name))));
        }
        let mut column_names = Vec::from_iter(columns.iter().map(|&(name, _)| name.to_owned()));
        if columns.is_empty() {
            column_names.push("value".into());
        }
        let mut prefixes = prefixes_in(&syntax);
        prefixes.retain(|prefix| prefix != "xml" && !options.namespaces.contains_key(prefix));
        Ok(Self { syntax, options: options.clone(), column_names, prefixes, learnt: LearntPrefixes::new() })
    }

    /// Reads a column as people type it: `NAME=EXPRESSION`, or an expression that is its own name.
    pub fn split_column(text: &str) -> (&str, &str) {
        let is_name = |name: &str| {
            !name.trim().is_empty() && !name.contains(['/', '@', '(', '[', '$', '"', '\'', '<', '>', '!'])
        };
        text.split_once('=')
            .filter(|(name, _)| is_name(name))
            .map_or((text, text), |(name, rest)| (name.trim(), rest))
    }

    /// Those of its table.
    pub fn column_names(&self) -> &[String] {
        &self.column_names
    }

    /// What each of those columns holds, on any document.
    pub fn column_types(&self) -> Vec<XPathType> {
        let Syntax { parts, whole, columns } = &self.syntax;
        if columns.is_empty() {
            return vec![XPathType::of_results(parts, *whole)];
        }
        columns.iter().map(|&column| XPathType::of_cell(parts, column)).collect()
    }

    /// Whether it has a prefix that neither the options bind, nor any document that it has learnt from.
    pub fn has_unbound_prefixes(&self) -> bool {
        self.learnt.len() < self.prefixes.len()
    }

    /// Takes what a document's declarations say of those prefixes. They then hold for the documents that do not declare
    /// them, where they would be an error. So before evaluating on several documents, learn from each until none is left.
    pub fn learn_prefixes(&mut self, document: &Document) -> Result<()> {
        let none = LearntPrefixes::new();
        let mut evaluator = Evaluator::new(document, &self.syntax.parts, &self.options, &none);
        for prefix in &self.prefixes {
            if !self.learnt.contains_key(prefix) {
                let uris = Vec::from_iter(evaluator.declared_uris(prefix)?.iter().map(|uri| uri.to_string()));
                self.learnt.extend((!uris.is_empty()).then(|| (prefix.clone(), uris)));
            }
        }
        Ok(())
    }

    /// What it has learnt: for each prefix, the namespaces that a document binds it to.
    pub fn learnt_prefixes(&self) -> &BTreeMap<String, Vec<String>> {
        &self.learnt
    }

    /// Takes what the same expression has learnt in another process.
    pub fn set_learnt_prefixes(&mut self, mut learnt: BTreeMap<String, Vec<String>>) {
        learnt.retain(|prefix, _| self.prefixes.contains(prefix));
        self.learnt = learnt;
    }

    /// Whether it always gives one number, string or Boolean.
    pub fn gives_one_value(&self) -> bool {
        !matches!(self.syntax.parts[self.syntax.whole].gives, Type::Nodes | Type::Mixed)
    }

    fn evaluator<'a>(&'a self, document: &'a Document) -> Box<Evaluator<'a>> {
        Box::new(Evaluator::new(document, &self.syntax.parts, &self.options, &self.learnt))
    }

    /// Whether its value is a set of nodes, on any document.
    pub fn selects_nodes(&self) -> bool {
        self.syntax.parts[self.syntax.whole].gives == Type::Nodes
    }
}

fn prefixes_in(syntax: &Syntax) -> BTreeSet<String> {
    let mut prefixes = BTreeSet::new();
    for part in &syntax.parts {
        let Form::Path(_, steps) = &part.form else { continue };
        for step in steps {
            if let Test::Name(NameTest { prefix: Prefix::Named(prefix), .. }) = &step.test {
                prefixes.insert(prefix.clone());
            }
        }
    }
    prefixes
}

impl FromStr for XPath {
    type Err = Error;

    fn from_str(expression: &str) -> Result<Self> {
        Self::new(expression, &XPathOptions::default())
    }
}

/// The context node of an expression.
#[derive(Clone, Copy)]
pub(crate) enum Focus {
    Root,
    /// The innermost element around a place.
    Element(Location),
    /// A text node that starts at a place, so that what precedes it may be in the same element.
    Text(Location),
}

fn node_in_focus(document: &Document, focus: Focus) -> Result<Option<Node>> {
    let (Focus::Element(location) | Focus::Text(location)) = focus else { return Ok(None) };
    let point = document.point(location)?;
    let ancestors = document.ancestors(point)?;
    let depth = ancestors.len() as u32;
    let Some(inner) = ancestors.last() else { return Ok(None) };
    if matches!(focus, Focus::Text(_)) && inner.start < point {
        let (rank, _) = document.reader().rank_at(location.position.0)?;
        return Ok(Some(Node::leaf(NodeKind::Text, point, 0, depth + 1, rank)));
    }
    let element = document.list(inner.rank)?.elements()?.next(inner.start, 0)?;
    Ok(element.map(|element| Node::element(element.start, element.end, depth, inner.rank)))
}

pub(crate) fn evaluate<'a>(document: &'a Document, xpath: &'a XPath, focus: Focus) -> Result<XPathValue<'a>> {
    let mut evaluator = xpath.evaluator(document);
    let context = node_in_focus(document, focus)?.map_or(evaluator.root_context(), Context::alone);
    let value = evaluator.evaluate(xpath.syntax.whole, context)?;
    Ok(match value {
        Value::Nodes(nodes) => XPathValue::Nodes(NodeSet { evaluator, nodes: Rc::unwrap_or_clone(nodes) }),
        Value::Number(number) => XPathValue::Number(number),
        Value::Text(text) => XPathValue::String((*text).to_owned()),
        Value::Boolean(flag) => XPathValue::Boolean(flag),
        Value::Sequence(_) => XPathValue::String(evaluator.joined(value, " ")?),
    })
}

pub(crate) fn results<'a>(document: &'a Document, xpath: &'a XPath) -> Result<XPathResults<'a>> {
    XPathResults::new(xpath.evaluator(document), xpath.syntax.whole, &xpath.syntax.columns)
}

pub(crate) fn rows<'a>(document: &'a Document, xpath: &'a XPath) -> Result<Rows<'a>> {
    Ok(Rows::new(results(document, xpath)?, &xpath.syntax.columns))
}

/// All its values, with the text of each node.
pub(crate) fn texts(document: &Document, xpath: &XPath, focus: Focus, limit: usize) -> Result<Vec<String>> {
    let mut evaluator = xpath.evaluator(document);
    let context = node_in_focus(document, focus)?.map_or(evaluator.root_context(), Context::alone);
    let mut value = evaluator.evaluate(xpath.syntax.whole, context)?;
    if let Value::Nodes(set) = &mut value {
        Rc::make_mut(set).truncate(limit);
    }
    Ok(evaluator.atoms(value)?.iter().take(limit).map(|atom| XPathAtom::of(atom).to_string()).collect())
}

/// Evaluates an expression, and gives a line for each step that ran.
pub(crate) fn explain(document: &Document, xpath: &XPath) -> Result<String> {
    let mut evaluator = xpath.evaluator(document);
    evaluator.plan = Some(Plan::default());
    evaluator.evaluate(xpath.syntax.whole, evaluator.root_context())?;
    Ok(evaluator.plan.unwrap_or_default().to_string())
}
