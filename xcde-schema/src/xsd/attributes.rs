//! `xs:attribute` and `xs:attributeGroup`.

use super::attribute_set::AttributeSet;
use super::compiler::Compiler;
use super::library::Sort;
use super::node::Node;
use super::properties::{declared_name, preset, wildcard};
use super::tag::{ATTRIBUTES, Tag};
use crate::error::Result;
use crate::grammar::Attribute;

#[derive(Clone, Copy)]
enum Use {
    Optional,
    Required,
    Prohibited,
}

const USES: [(&str, Use); 3] =
    [("optional", Use::Optional), ("required", Use::Required), ("prohibited", Use::Prohibited)];

impl<'a> Compiler<'a> {
    /// A declaration, or a reference to one. It is taken to be optional.
    pub(super) fn attribute(&mut self, node: &'a Node) -> Result<Attribute> {
        if let Some(written) = node.get("ref")
            && !node.is_global
        {
            node.forbid(&[Tag::SimpleType])?;
            let declared = self.attribute(self.library.find(node, Sort::Attribute, written)?)?;
            let preset = preset(node, &declared.simple)?.or(declared.preset);
            return Ok(Attribute { preset, place: node.place(), ..declared });
        }
        let definition = self.given_definition(node, "type")?.unwrap_or_else(|| self.any_simple_type());
        let simple = self.simple_of(node, definition)?;
        let name = declared_name(node, &mut self.grammar.names)?;
        let preset = preset(node, &simple)?;
        Ok(Attribute { name, simple, preset, is_required: false, is_external: false, place: node.place() })
    }

    /// What the children of a type or a group say.
    pub(super) fn attributes(&mut self, owner: &'a Node) -> Result<AttributeSet> {
        let mut set = AttributeSet::default();
        if let Some(node) = owner.only(&[Tag::AnyAttribute])? {
            set.wildcard = Some(wildcard(node)?);
        }
        for node in owner.all(&[Tag::Attribute]) {
            let attribute = self.attribute(node)?;
            match node.choice("use", &USES)?.unwrap_or(Use::Optional) {
                Use::Optional => set.uses.push(attribute),
                Use::Required => set.uses.push(Attribute { is_required: true, ..attribute }),
                Use::Prohibited => {
                    set.prohibited.insert(attribute.name);
                }
            }
        }
        for node in owner.all(&[Tag::AttributeGroup]) {
            node.forbid(ATTRIBUTES)?;
            let group = self.library.find(node, Sort::AttributeGroup, node.required("ref")?)?;
            set.add_group(self.attribute_group(group)?);
        }
        set.remove_repeats();
        Ok(set)
    }

    /// Each use of a group is a copy, and is charged for.
    pub(super) fn attribute_group(&mut self, node: &'a Node) -> Result<AttributeSet> {
        if !self.attribute_groups.contains_key(&node.id()) {
            let set = self.make(node, |this| this.attributes(node))?;
            self.attribute_groups.insert(node.id(), set);
        }
        let set = self.attribute_groups[&node.id()].clone();
        self.charge(node, set.uses.len())?;
        Ok(set)
    }
}
