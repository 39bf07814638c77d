//! The properties that several sorts of declaration have, each read from a node's attributes.

use super::node::Node;
use super::tag::Tag;
use crate::error::Result;
use crate::grammar::{Preset, Ways};
use crate::names::{Name, Names, Namespaces, Process, Wildcard, is_ncname};
use crate::simple::Simple;
use crate::wording::quoted;

/// The name that an element or an attribute declares.
pub(super) fn declared_name(node: &Node, names: &mut Names) -> Result<Name> {
    let is_qualified = node.is_global || has_qualified_form(node)?;
    let local = node.required("name")?;
    if !is_ncname(local) {
        return Err(node.error(format!("{} is not a name without a prefix", quoted(local))));
    }
    let namespace = if is_qualified { &node.context.namespace } else { "" };
    Ok(names.intern(namespace, local))
}

fn has_qualified_form(node: &Node) -> Result<bool> {
    let default = if node.tag == Tag::Element { "elementFormDefault" } else { "attributeFormDefault" };
    let Some(form) = node.get_or_default("form", default) else { return Ok(false) };
    node.meaning("form", form, &[("unqualified", false), ("qualified", true)])
}

/// Of an element or a complex type.
pub(super) fn blocked(node: &Node) -> Result<Ways> {
    const CHOICES: [(&str, Ways); 4] = [
        ("extension", Ways::EXTENSION),
        ("restriction", Ways::RESTRICTION),
        ("substitution", Ways::SUBSTITUTION),
        ("#all", Ways::ALL),
    ];
    let mut ways = Ways::NONE;
    for word in node.get_or_default("block", "blockDefault").unwrap_or_default().split_ascii_whitespace() {
        ways |= node.meaning("block", word, &CHOICES)?;
    }
    Ok(ways)
}

/// Of an element or an attribute that has this type.
pub(super) fn preset(node: &Node, simple: &Simple) -> Result<Option<Preset>> {
    let default = node.attributes.raw("default");
    let fixed = node.attributes.raw("fixed");
    if default.is_some() && fixed.is_some() {
        return Err(node.error("there cannot be both `default` and `fixed`"));
    }
    let Some(text) = default.or(fixed) else { return Ok(None) };
    let is_fixed = fixed.is_some();
    let key = simple.key(text, &*node.prefixes).map_err(|why| {
        let attribute = if is_fixed { "fixed" } else { "default" };
        node.error(format!("the {attribute} value: {}", why.describe(text)))
    })?;
    Ok(Some(Preset { text: text.into(), key, is_fixed, prefixes: node.prefixes.clone() }))
}

/// Of `xs:any` or `xs:anyAttribute`.
pub(super) fn wildcard(node: &Node) -> Result<Wildcard> {
    let choices = [("strict", Process::Strict), ("lax", Process::Lax), ("skip", Process::Skip)];
    let process = node.choice("processContents", &choices)?.unwrap_or(Process::Strict);
    let target = &node.context.namespace;
    let listed_namespace = |word: &str| match word {
        "##targetNamespace" => Ok(target.clone()),
        "##local" => Ok(String::new()),
        "##any" | "##other" => Err(node.error(format!("{word} cannot be in a list of namespaces"))),
        _ => Ok(word.to_owned()),
    };
    let namespaces = match node.get("namespace").unwrap_or("##any") {
        "##any" => Namespaces::ALL,
        "##other" => Namespaces { listed: [target.clone(), String::new()].into(), is_negated: true },
        words => {
            let listed = words.split_ascii_whitespace().map(listed_namespace).collect::<Result<_>>()?;
            Namespaces { listed, is_negated: false }
        }
    };
    Ok(Wildcard { namespaces, process })
}
