//! The names, namespaces and string-values of nodes.

use std::rc::Rc;

use super::evaluator::Evaluator;
use super::names::split_name;
use super::namespaces::{Namespaces, XML_NAMESPACE};
use super::node::{Node, NodeKind, of_kind};
use super::value::is_space;
use crate::error::Result;
use crate::units::Rank;

impl Evaluator<'_> {
    /// The bindings, of which only the root element's are sure to be known.
    pub(super) fn root_namespaces(&mut self) -> Result<&Namespaces> {
        match &mut self.namespaces {
            Some(namespaces) => Ok(namespaces),
            unread => Ok(unread.insert(Namespaces::new(&mut self.tree)?)),
        }
    }

    /// The bindings of every element, which may take a pass over the body.
    fn all_namespaces(&mut self) -> Result<&Namespaces> {
        let namespaces = match &mut self.namespaces {
            Some(namespaces) => namespaces,
            unread => unread.insert(Namespaces::new(&mut self.tree)?),
        };
        namespaces.complete(&mut self.tree)?;
        Ok(namespaces)
    }

    /// What a prefix means on the root element, or else all that it means below.
    pub(super) fn declared_uris(&mut self, prefix: &str) -> Result<Vec<Rc<str>>> {
        let namespaces = self.root_namespaces()?;
        if namespaces.on_root(prefix).is_some() || namespaces.is_settled(prefix) {
            return Ok(Vec::from_iter(namespaces.on_root(prefix).cloned()));
        }
        Ok(self.all_namespaces()?.all_uris(prefix))
    }

    /// The namespace nodes of the elements in a set.
    pub(super) fn namespace_nodes(&mut self, set: &[Node]) -> Result<Vec<Node>> {
        // Every element may have every prefix, so the budget is asked before any node is made.
        let most = self.all_namespaces()?.prefix_count().saturating_mul(set.len());
        self.charge(most, most.saturating_mul(size_of::<Node>()))?;

        let namespaces = self.all_namespaces()?;
        let mut found = Vec::new();
        for element in of_kind(set, NodeKind::Element) {
            for index in 0..namespaces.prefix_count() {
                if !namespaces.uri(index, element.start).is_empty() {
                    found.push(element.namespace(index as u32));
                }
            }
        }
        Ok(found)
    }

    /// A node's name as written.
    pub(super) fn name(&mut self, node: &Node) -> Result<String> {
        Ok(match node.kind {
            NodeKind::Element => self.tree.walker.reader.token(Rank(node.rank))?.into(),
            NodeKind::Attribute => {
                let (name, _) = self.tree.attribute(node.rank)?;
                name.into()
            }
            NodeKind::Namespace => self.all_namespaces()?.prefix(node.rank as usize).into(),
            NodeKind::Instruction => Instruction::parse(&self.tree.markup(node)?).target.into(),
            NodeKind::Root | NodeKind::Text | NodeKind::Comment => String::new(),
        })
    }

    pub(super) fn local_name(&mut self, node: &Node) -> Result<String> {
        let name = self.name(node)?;
        let (_, local) = split_name(&name);
        Ok(local.into())
    }

    pub(super) fn namespace_uri(&mut self, node: &Node) -> Result<&str> {
        let name = self.name(node)?;
        let (prefix, _) = split_name(&name);
        if prefix == "xml" {
            return Ok(XML_NAMESPACE);
        }
        // The default namespace does not apply to attributes.
        let may_have_one =
            node.kind == NodeKind::Element || node.kind == NodeKind::Attribute && !prefix.is_empty();
        if !may_have_one {
            return Ok("");
        }
        let is_settled = self.root_namespaces()?.is_settled(prefix);
        let namespaces = if is_settled { self.root_namespaces()? } else { self.all_namespaces()? };
        Ok(namespaces.resolve(prefix, node.start))
    }

    /// Gives the string-value of each node of a set, with its index, in no particular order. One longer than
    /// `limit` may be left out.
    pub(super) fn each_value(
        &mut self,
        set: &[Node],
        limit: usize,
        mut visit: impl FnMut(usize, &str),
    ) -> Result<()> {
        let mut text = String::new();
        for (index, node) in set.iter().enumerate() {
            match node.kind {
                // These may nest, and are read together below.
                NodeKind::Root | NodeKind::Element => {}
                NodeKind::Attribute => {
                    let (_, value) = self.tree.attribute(node.rank)?;
                    visit(index, value);
                }
                NodeKind::Namespace => {
                    visit(index, self.all_namespaces()?.uri(node.rank as usize, node.start))
                }
                NodeKind::Comment => visit(index, between(&self.tree.markup(node)?, "<!--", "-->")),
                NodeKind::Instruction => visit(index, Instruction::parse(&self.tree.markup(node)?).data),
                NodeKind::Text => {
                    text.clear();
                    self.tree.read_text(node, limit, &mut text)?;
                    if text.len() <= limit {
                        visit(index, &text);
                    }
                }
            }
        }
        self.tree.each_container_text(set, limit, |index, text, _| visit(index, text))
    }

    pub(super) fn string_value(&mut self, node: &Node) -> Result<String> {
        let mut value = String::new();
        self.each_value(&[*node], usize::MAX, |_, text| text.clone_into(&mut value))?;
        Ok(value)
    }
}

/// A processing instruction.
struct Instruction<'a> {
    target: &'a str,
    data: &'a str,
}

impl<'a> Instruction<'a> {
    fn parse(markup: &'a str) -> Self {
        let inner = between(markup, "<?", "?>");
        let (target, data) = inner.split_once(is_space).unwrap_or((inner, ""));
        Self { target, data: data.trim_start_matches(is_space) }
    }
}

/// What is inside the delimiters of some markup.
fn between<'a>(markup: &'a str, opening: &str, closing: &str) -> &'a str {
    markup.strip_prefix(opening).and_then(|rest| rest.strip_suffix(closing)).unwrap_or_default()
}
