//! Attributes, their groups, and wildcards.

use std::rc::Rc;

use foldhash::HashSet;

use super::file::{ATTRIBUTES, Node};
use super::{Compiler, preset};
use crate::error::Result;
use crate::grammar::{Attribute, Definition, EXTENSION};
use crate::names::{Name, Namespaces, Process, Wildcard};

/// What a type or a group says of attributes, apart from any base type.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    uses: Vec<Attribute>,
    prohibited: HashSet<Name>,
    wildcard: Option<Wildcard>,
}

pub(super) fn wildcard(node: &Node) -> Result<Wildcard> {
    let process = node.choose("processContents", node.get("processContents"), &["strict", "lax", "skip"])?;
    let target = &node.context.namespace;
    let listed = |word: &str| match word {
        "##targetNamespace" => Ok(target.clone()),
        "##local" => Ok(String::new()),
        "##any" | "##other" => Err(node.error(format!("{word} cannot be in a list of namespaces"))),
        _ => Ok(word.to_owned()),
    };
    let namespaces = match node.get("namespace").unwrap_or("##any") {
        "##any" => Namespaces::ALL,
        "##other" => Namespaces { listed: [target.clone(), String::new()].into(), is_negated: true },
        words => Namespaces {
            listed: words.split_ascii_whitespace().map(listed).collect::<Result<_>>()?,
            is_negated: false,
        },
    };
    Ok(Wildcard { namespaces, process: [Process::Strict, Process::Lax, Process::Skip][process.unwrap_or(0)] })
}

/// The first one's way of processing is kept.
fn join(first: Option<Wildcard>, second: Option<&Wildcard>, how: fn(bool, bool) -> bool) -> Option<Wildcard> {
    match (first, second) {
        (Some(first), Some(second)) => {
            Some(Wildcard { namespaces: first.namespaces.combine(&second.namespaces, how), ..first })
        }
        (first, second) => first.or(second.cloned()),
    }
}

impl Attributes {
    /// Gives a definition these, and what it inherits.
    pub(super) fn inherit(mut self, base: &Definition, way: u8, definition: &mut Definition) {
        let inherited = base
            .attributes
            .iter()
            .filter(|attribute| way == EXTENSION || !self.prohibited.contains(&attribute.name));
        // Of two with one name, the first stays.
        self.uses.extend(inherited.cloned());
        definition.set_attributes(self.uses);
        definition.wildcard =
            join(self.wildcard, base.wildcard.as_ref().filter(|_| way == EXTENSION), |a, b| a || b);
    }
}

impl Compiler<'_> {
    /// A declaration, or a reference to one.
    pub(super) fn attribute(&mut self, node: &Rc<Node>) -> Result<Attribute> {
        if let Some(written) = node.get("ref").filter(|_| !node.is_global) {
            node.forbid("simpleType")?;
            let declared =
                self.library.find(node, "attribute", written).and_then(|found| self.attribute(&found))?;
            return Ok(Attribute { preset: preset(node, &declared.simple)?.or(declared.preset), ..declared });
        }
        let definition = self.given_definition(node, "type")?.or(self.builtin("anySimpleType"));
        let simple = self.simple_of(node, definition)?;
        Ok(Attribute {
            name: self.declared_name(node)?,
            preset: preset(node, &simple)?,
            simple,
            is_required: false,
            is_external: false,
        })
    }

    pub(super) fn attributes(&mut self, owner: &Node) -> Result<Attributes> {
        let mut all = Attributes {
            wildcard: owner.only("anyAttribute")?.map(|node| wildcard(node)).transpose()?,
            ..Attributes::default()
        };
        for node in owner.all("attribute") {
            let attribute = self.attribute(node)?;
            match node.choose("use", node.get("use"), &["optional", "required", "prohibited"])? {
                Some(2) => _ = all.prohibited.insert(attribute.name),
                usage => all.uses.push(Attribute { is_required: usage == Some(1), ..attribute }),
            }
        }
        for node in owner.all("attributeGroup") {
            node.forbid(ATTRIBUTES)?;
            let group = self
                .library
                .find(node, "attributeGroup", node.required("ref")?)
                .and_then(|found| self.attribute_group(&found))?;
            all.uses.extend(group.uses);
            all.wildcard = join(all.wildcard, group.wildcard.as_ref(), |a, b| a && b);
        }
        let mut seen = HashSet::default();
        all.uses.retain(|attribute| seen.insert(attribute.name));
        Ok(all)
    }

    pub(super) fn attribute_group(&mut self, node: &Rc<Node>) -> Result<Attributes> {
        if !self.attribute_groups.contains_key(&Rc::as_ptr(node)) {
            let group = self.make(node, |this| this.attributes(node))?;
            self.attribute_groups.insert(Rc::as_ptr(node), group);
        }
        let group = self.attribute_groups[&Rc::as_ptr(node)].clone();
        self.charge(node, group.uses.len()).map(|()| group)
    }
}
