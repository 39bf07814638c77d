//! What an expression gives, and how to show it.

use std::fmt;
use std::io::Write;

use super::evaluator::Evaluator;
use super::node::{Node, NodeKind};
use super::value::format_number;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Span;
use crate::xml::XmlWriter;

/// The value of an XPath expression.
#[derive(Debug)]
pub enum XPathValue<'a> {
    /// Nodes, in document order.
    Nodes(NodeSet<'a>),
    /// A number.
    Number(f64),
    /// A string.
    String(String),
    /// A Boolean.
    Boolean(bool),
}

impl XPathValue<'_> {
    /// What XPath's `string()` makes of it: for nodes, the text of the first.
    pub fn string(&mut self) -> Result<String> {
        match self {
            Self::Nodes(nodes) if nodes.is_empty() => Ok(String::new()),
            Self::Nodes(nodes) => nodes.text(0),
            Self::Number(number) => Ok(format_number(*number)),
            Self::String(text) => Ok(text.clone()),
            Self::Boolean(flag) => Ok(flag.to_string()),
        }
    }
}

/// The nodes that an expression selects. Their names and text are read when they are asked for.
///
/// # Panics
/// A method that takes an index panics unless it is below [`NodeSet::len`].
pub struct NodeSet<'a> {
    pub(super) evaluator: Box<Evaluator<'a>>,
    pub(super) nodes: Vec<Node>,
}

impl fmt::Debug for NodeSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NodeSet").field("len", &self.len()).finish_non_exhaustive()
    }
}

impl NodeSet<'_> {
    /// The number of nodes.
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// A node's kind.
    pub fn kind(&self, index: usize) -> NodeKind {
        self.nodes[index].kind
    }

    /// A node's name as written, or an empty string if it has none.
    pub fn name(&mut self, index: usize) -> Result<String> {
        self.evaluator.name(&self.nodes[index])
    }

    /// A node's string-value.
    pub fn text(&mut self, index: usize) -> Result<String> {
        self.evaluator.value(&self.nodes[index])
    }

    /// Where a node is, for a snippet. An attribute or a namespace is at the start of its element.
    pub fn span(&mut self, index: usize) -> Result<Span> {
        let node = self.nodes[index];
        let document = self.evaluator.tree.document;
        if node.kind != NodeKind::Root {
            return document.span(node.start, node.end);
        }
        let last = self.evaluator.tree.walker.reader.codeword_before(document.end())?;
        Ok(Span::new(
            crate::Position(0),
            crate::Position(document.end().0.saturating_sub(last.length.into())),
        ))
    }

    /// Writes a node as XML, with entities expanded. An element declares the namespaces that it
    /// inherits, so it is a well-formed document. An attribute is written as `name="value"`.
    pub fn write_xml(&mut self, index: usize, mut out: impl Write) -> Result<()> {
        let node = self.nodes[index];
        let evaluator = &mut *self.evaluator;
        let mut xml = XmlWriter::new(&mut out);
        match node.kind {
            NodeKind::Text => xml.text(&evaluator.value(&node)?)?,
            NodeKind::Comment | NodeKind::Instruction => xml.raw(&evaluator.tree.markup(&node)?)?,
            NodeKind::Attribute | NodeKind::Namespace => {
                xml.attribute(&written_name(evaluator, &node)?, &evaluator.value(&node)?)?
            }
            NodeKind::Root | NodeKind::Element => {
                let mut own = Vec::new();
                let mut inherited = Vec::new();
                evaluator.tree.start_tag(&node, |item| own.push(item.rank))?;
                let own = own
                    .into_iter()
                    .map(|rank| Ok(evaluator.tree.attribute(rank)?.0.to_owned()))
                    .collect::<Result<Vec<_>>>()?;
                for namespace in evaluator.namespace_nodes(&[node])? {
                    let name = written_name(evaluator, &namespace)?;
                    if name != "xmlns:xml" && !own.contains(&name) {
                        inherited.push((name, evaluator.value(&namespace)?));
                    }
                }
                evaluator.tree.walk(&node, |walker, item, _| {
                    walker.write(item, &mut xml)?;
                    let mut declarations =
                        inherited.drain(..if item.kind == Kind::Tag { inherited.len() } else { 0 });
                    declarations
                        .try_for_each(|(name, uri)| xml.raw(" ").and_then(|()| xml.attribute(&name, &uri)))
                })?;
            }
        }
        xml.flush()
    }
}

fn written_name(evaluator: &mut Evaluator<'_>, node: &Node) -> Result<String> {
    Ok(match evaluator.name(node)? {
        name if node.kind != NodeKind::Namespace => name,
        prefix if prefix.is_empty() => "xmlns".into(),
        prefix => format!("xmlns:{prefix}"),
    })
}
