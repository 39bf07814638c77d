//! What an expression gives, and how to show it. An [`XPathValue`] may be a [`NodeSet`], which keeps the
//! evaluator to read its nodes with.

use std::fmt;
use std::io::Write;

use super::evaluator::Evaluator;
use super::node::{Node, NodeKind};
use super::value::format_number;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{PointSpan, Position, Span};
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
        self.evaluator.string_value(&self.nodes[index])
    }

    /// Where a node is, for a snippet. An attribute or a namespace is at the start of its element.
    pub fn span(&mut self, index: usize) -> Result<Span> {
        let node = self.nodes[index];
        let document = self.evaluator.tree.document;
        if node.kind != NodeKind::Root {
            return document.span(PointSpan { start: node.start, end: node.end });
        }
        // The root runs from the document's first token to its last.
        Ok(Span::new(Position(0), document.last_position()?))
    }

    /// Writes a node as XML, with entities expanded. An element declares the namespaces that it
    /// inherits, so it is a well-formed document. An attribute is written as `name="value"`.
    pub fn write_xml(&mut self, index: usize, mut out: impl Write) -> Result<()> {
        let node = self.nodes[index];
        let evaluator = &mut *self.evaluator;
        let mut xml = XmlWriter::new(&mut out);
        match node.kind {
            NodeKind::Text => xml.text(&evaluator.string_value(&node)?)?,
            NodeKind::Comment | NodeKind::Instruction => xml.raw(&evaluator.tree.markup(&node)?)?,
            NodeKind::Attribute => xml.attribute(&evaluator.name(&node)?, &evaluator.string_value(&node)?)?,
            NodeKind::Namespace => {
                xml.attribute(&declaration_name(&evaluator.name(&node)?), &evaluator.string_value(&node)?)?;
            }
            NodeKind::Root | NodeKind::Element => write_container(evaluator, &node, &mut xml, |_| {})?,
        }
        xml.flush()
    }

    /// What [`NodeSet::write_xml`] and [`NodeSet::text`] give, from one reading of the node.
    pub fn xml_and_text(&mut self, index: usize) -> Result<(String, String)> {
        let node = self.nodes[index];
        let mut bytes = Vec::new();
        let mut text = String::new();
        if node.is_container() {
            let mut xml = XmlWriter::new(&mut bytes);
            write_container(&mut self.evaluator, &node, &mut xml, |piece| text.push_str(piece))?;
            xml.flush()?;
        } else {
            self.write_xml(index, &mut bytes)?;
            text = self.text(index)?;
        }
        let xml = simdutf8::basic::from_utf8(&bytes).expect("the writer is given only strings");
        Ok((xml.to_owned(), text))
    }
}

fn write_container(
    evaluator: &mut Evaluator<'_>,
    container: &Node,
    xml: &mut XmlWriter<'_>,
    mut note_text: impl FnMut(&str),
) -> Result<()> {
    let mut inherited = inherited_declarations(evaluator, container)?;
    evaluator.tree.walk(container, |walker, item, _| {
        walker.write(item, xml)?;
        if item.kind.is_text() {
            note_text(&walker.text(item)?);
            let run = walker.text_run(usize::MAX)?;
            note_text(run);
            xml.text(run)?;
        }
        // They go after the first element name, which leaves none for the later ones.
        if item.kind == Kind::Tag {
            for (name, uri) in inherited.drain(..) {
                xml.raw(" ")?;
                xml.attribute(&name, &uri)?;
            }
        }
        Ok(())
    })
}

/// The name and value of a declaration for each namespace that is in scope on a node, and that it does not
/// declare.
fn inherited_declarations(evaluator: &mut Evaluator<'_>, node: &Node) -> Result<Vec<(String, String)>> {
    let mut own_ranks = Vec::new();
    evaluator.tree.start_tag(node, |item| own_ranks.push(item.rank))?;
    let mut own_names = Vec::new();
    for rank in own_ranks {
        let (name, _) = evaluator.tree.attribute(rank)?;
        own_names.push(name.to_owned());
    }
    let mut inherited = Vec::new();
    for namespace in evaluator.namespace_nodes(&[*node])? {
        let name = declaration_name(&evaluator.name(&namespace)?);
        if name != "xmlns:xml" && !own_names.contains(&name) {
            inherited.push((name, evaluator.string_value(&namespace)?));
        }
    }
    Ok(inherited)
}

/// The name of the attribute that declares a prefix.
fn declaration_name(prefix: &str) -> String {
    if prefix.is_empty() { "xmlns".into() } else { format!("xmlns:{prefix}") }
}
