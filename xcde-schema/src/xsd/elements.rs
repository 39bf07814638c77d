//! `xs:element`. A declaration gets its type and its value late, and that shows the [`Substitutions`].

use foldhash::HashMap;

use super::compiler::Compiler;
use super::library::Sort;
use super::node::Node;
use super::properties::{blocked, declared_name, preset};
use crate::error::Result;
use crate::grammar::{ANY_TYPE, Element};
use crate::ids::{DefinitionId, ElementId};
use crate::simple::builtin;

/// For each head of a substitution group, the elements that name it as theirs.
pub(super) type Substitutions = HashMap<ElementId, Vec<ElementId>>;

impl<'a> Compiler<'a> {
    /// Its type and its value are left to [`finish_elements`](Self::finish_elements).
    pub(super) fn element(&mut self, node: &'a Node) -> Result<ElementId> {
        if let Some(&known) = self.elements.get(&node.id()) {
            return Ok(known);
        }
        let is_nillable = node.flag("nillable")?.unwrap_or(false);
        let is_abstract = node.flag("abstract")?.unwrap_or(false);
        let blocked = blocked(node)?;
        let name = declared_name(node, &mut self.grammar.names)?;
        let id = self.grammar.add_element(Element {
            is_nillable,
            is_abstract,
            blocked,
            place: Some(node.place()),
            ..Element::new(name)
        });
        self.declarations.push(node);
        self.elements.insert(node.id(), id);
        Ok(id)
    }

    pub(super) fn finish_elements(&mut self) -> Result<Substitutions> {
        let mut substitutions = Substitutions::default();
        // The list grows on the way, since a type brings more declarations.
        let mut index = 0;
        while let Some(&node) = self.declarations.get(index) {
            let id = ElementId(index);
            self.finish_element(id, node)?;
            if let Some(head) = self.head(node)?
                && node.is_global
            {
                substitutions.entry(self.element(head)?).or_default().push(id);
            }
            index += 1;
        }
        Ok(substitutions)
    }

    fn finish_element(&mut self, id: ElementId, node: &'a Node) -> Result<()> {
        let definition = self.element_definition(node)?;
        let content = &self.grammar[definition].content;
        let simple = content.simple().cloned().unwrap_or_else(|| builtin("string"));
        let preset = preset(node, &simple)?;
        if preset.is_some() && !content.has_text() {
            return Err(
                node.error("only an element with simple or mixed content can have a default or fixed value")
            );
        }
        let element = self.grammar.element_mut(id);
        element.definition = definition;
        element.preset = preset;
        Ok(())
    }

    /// Without a type of its own, it has that of its head. Every chain of heads is followed, to find cycles.
    fn element_definition(&mut self, node: &'a Node) -> Result<DefinitionId> {
        if let Some(&known) = self.definitions.get(&node.id()) {
            return Ok(known);
        }
        let inherited = match self.head(node)? {
            Some(head) => self.make(node, |this| this.element_definition(head))?,
            None => ANY_TYPE,
        };
        let definition = self.given_definition(node, "type")?.unwrap_or(inherited);
        self.definitions.insert(node.id(), definition);
        Ok(definition)
    }

    /// That of its substitution group.
    fn head(&self, node: &Node) -> Result<Option<&'a Node>> {
        let Some(written) = node.get("substitutionGroup") else { return Ok(None) };
        Ok(Some(self.library.find(node, Sort::Element, written)?))
    }
}
