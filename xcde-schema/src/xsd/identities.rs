//! `xs:unique`, `xs:key` and `xs:keyref`, and the small part of XPath that they are written in.

use foldhash::HashMap;

use super::Compiler;
use super::file::Node;
use crate::error::{Result, excerpt};
use crate::grammar::{Identity, IdentityKind, IdentityPath, NameTest};
use crate::names::{Prefixes, split};
use crate::simple::value::is_ncname;

impl Compiler<'_> {
    pub(super) fn add_identities(&mut self) -> Result<()> {
        let mut named = HashMap::default();
        let mut references = Vec::new();
        for (element, declaration) in std::mem::take(&mut self.declarations).iter().enumerate() {
            for node in declaration.all("unique key keyref") {
                let name = self.grammar.names.intern(&node.context.namespace, node.required("name")?);
                let index = self.grammar.identities.len();
                let fields = node.all("field").map(|field| self.paths(field)).collect::<Result<Vec<_>>>()?;
                let selector = node
                    .only("selector")?
                    .filter(|_| !fields.is_empty())
                    .ok_or_else(|| node.error(format!("xs:{} needs a selector and a field", node.tag)))?;
                let selector = self.paths(selector)?;
                let kind = if node.tag == "key" { IdentityKind::Key } else { IdentityKind::Unique };
                self.grammar.identities.push(Identity { name, kind, selector, fields });
                self.grammar.elements[element].identities.push(index);
                if node.tag == "keyref" {
                    references.push((index, node.clone()));
                } else {
                    named.insert(name, index);
                }
            }
        }
        for (index, node) in references {
            let written = node.required("refer")?;
            let identities = &mut self.grammar.identities;
            let (namespace, local) = node.resolve(written)?;
            let key = self.grammar.names.get(namespace, local).and_then(|name| named.get(&name).copied());
            let key = key.filter(|&key| identities[key].fields.len() == identities[index].fields.len());
            identities[index].kind = IdentityKind::Reference(key.ok_or_else(|| {
                node.error(format!("`{}` is no key or unique with as many fields", excerpt(written)))
            })?);
        }
        Ok(())
    }

    fn paths(&mut self, node: &Node) -> Result<Vec<IdentityPath>> {
        let text = node.required("xpath")?;
        let paths = text.split('|').map(|path| self.path(node, path)).collect::<Option<_>>();
        paths.ok_or_else(|| {
            node.error(format!(
                "\"{}\" is not a path that xs:{} can have, or has an undeclared prefix",
                excerpt(text),
                node.tag
            ))
        })
    }

    fn path(&mut self, node: &Node, text: &str) -> Option<IdentityPath> {
        let steps = Vec::from_iter(text.split('/').map(str::trim_ascii));
        let is_deep = steps.len() > 2 && steps[..2] == [".", ""];
        let mut path = IdentityPath { is_deep, steps: Vec::new(), attribute: None };
        for step in &steps[if is_deep { 2 } else { 0 }..] {
            let (axis, test) = step
                .strip_prefix('@')
                .map(|test| ("attribute", test))
                .or(step.split_once("::"))
                .unwrap_or(("child", step));
            match axis.trim_ascii() {
                _ if path.attribute.is_some() => return None,
                _ if *step == "." => {}
                "child" => path.steps.push(self.name_test(node, test.trim_ascii())?),
                "attribute" if node.tag == "field" => {
                    path.attribute = Some(self.name_test(node, test.trim_ascii())?)
                }
                _ => return None,
            }
        }
        Some(path)
    }

    /// The default namespace does not apply here.
    fn name_test(&mut self, node: &Node, text: &str) -> Option<NameTest> {
        let (prefix, local) = split(text);
        let namespace = if prefix.is_empty() { "" } else { node.prefixes.resolve(prefix)? };
        (local == "*" || is_ncname(local))
            .then(|| (text != "*").then(|| self.grammar.names.intern(namespace, local)))
    }
}
