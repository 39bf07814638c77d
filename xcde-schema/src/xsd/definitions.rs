//! Finding the definition of a type, whether it is named or written in place.

use std::sync::Arc;

use super::compiler::Compiler;
use super::library::Sort;
use super::node::Node;
use super::tag::{TYPES, Tag};
use crate::error::{Error, Problem, Result};
use crate::grammar::{Content, Definition};
use crate::ids::DefinitionId;
use crate::names::{Label, XS};
use crate::simple::Simple;

const TYPES_OF_1_1: [&str; 5] =
    ["anyAtomicType", "dateTimeStamp", "dayTimeDuration", "yearMonthDuration", "error"];

pub(super) fn needs_simple_type(node: &Node) -> Error {
    node.error(format!("{} needs a simple type here", node.tag))
}

impl<'a> Compiler<'a> {
    /// That of an `xs:simpleType` or an `xs:complexType`.
    pub(super) fn definition(&mut self, node: &'a Node) -> Result<DefinitionId> {
        if let Some(&known) = self.definitions.get(&node.id()) {
            return Ok(known);
        }
        let definition = self.make(node, |this| {
            if node.tag == Tag::SimpleType { this.simple_type(node) } else { this.complex_type(node) }
        })?;
        let id = self.grammar.add_definition(Definition { place: Some(node.place()), ..definition });
        self.definitions.insert(node.id(), id);
        Ok(id)
    }

    /// The type that a name in one of a node's attributes refers to.
    pub(super) fn named_definition(&mut self, node: &Node, written: &str) -> Result<DefinitionId> {
        if let Label { namespace: XS, local } = node.resolve(written)? {
            if let Some(builtin) = self.grammar.named_definition(XS, local) {
                return Ok(builtin);
            }
            if TYPES_OF_1_1.contains(&local) {
                let message = format!("the type xs:{local} is XSD 1.1, and is not supported");
                return Err(node.error(Problem::Unsupported(message)));
            }
        }
        self.definition(self.library.find(node, Sort::Type, written)?)
    }

    /// The type that an attribute names, or else the one that is written inside.
    pub(super) fn given_definition(
        &mut self,
        node: &'a Node,
        attribute: &str,
    ) -> Result<Option<DefinitionId>> {
        match (node.get(attribute), node.only(TYPES)?) {
            (Some(_), Some(inner)) => {
                Err(inner.error(format!("{} cannot have both `{attribute}` and a type of its own", node.tag)))
            }
            (Some(written), None) => Ok(Some(self.named_definition(node, written)?)),
            (None, Some(inner)) => Ok(Some(self.definition(inner)?)),
            (None, None) => Ok(None),
        }
    }

    pub(super) fn any_simple_type(&self) -> DefinitionId {
        self.grammar.named_definition(XS, "anySimpleType").expect("the type is built in")
    }

    /// The simple type that a definition must be, where `node` uses it.
    pub(super) fn simple_of(&self, node: &Node, definition: DefinitionId) -> Result<Arc<Simple>> {
        match &self.grammar[definition] {
            Definition { is_simple: true, content: Content::Text(simple), .. } => Ok(simple.clone()),
            _ => Err(needs_simple_type(node)),
        }
    }
}
