//! `xs:unique`, `xs:key` and `xs:keyref`, and the small part of XPath that they are written in.

use foldhash::HashMap;

use super::compiler::Compiler;
use super::node::Node;
use super::tag::{IDENTITIES, Tag};
use crate::error::Result;
use crate::grammar::{Identity, IdentityKind, IdentityPath, NameTest};
use crate::ids::{ElementId, IdentityId};
use crate::names::{Name, Prefixes, is_ncname, split};
use crate::wording::{excerpt, quoted};

impl Compiler<'_> {
    pub(super) fn add_identities(&mut self) -> Result<()> {
        let mut referable = HashMap::default();
        let mut references = Vec::new();
        for (index, declaration) in std::mem::take(&mut self.declarations).into_iter().enumerate() {
            for node in declaration.all(IDENTITIES) {
                let identity = self.identity(node)?;
                let id = IdentityId(self.grammar.identities.len());
                if node.tag == Tag::Keyref {
                    references.push((id, node));
                } else {
                    referable.insert(identity.name, id);
                }
                self.grammar.identities.push(identity);
                self.grammar.element_mut(ElementId(index)).identities.push(id);
            }
        }
        // A reference may come before its key.
        for (id, node) in references {
            let referred = self.referred(node, &self.grammar[id], &referable)?;
            self.grammar.identities[id.0].kind = IdentityKind::Reference(referred);
        }
        Ok(())
    }

    /// A reference passes for a `unique`, until its key is known.
    fn identity(&mut self, node: &Node) -> Result<Identity> {
        let name = self.grammar.names.intern(&node.context.namespace, node.required("name")?);
        let fields = node.all(&[Tag::Field]).map(|field| self.paths(field)).collect::<Result<Vec<_>>>()?;
        let selector = match node.only(&[Tag::Selector])? {
            Some(selector) if !fields.is_empty() => self.paths(selector)?,
            _ => return Err(node.error(format!("{} needs a selector and a field", node.tag))),
        };
        let kind = if node.tag == Tag::Key { IdentityKind::Key } else { IdentityKind::Unique };
        Ok(Identity { name, kind, selector, fields })
    }

    fn referred(
        &self,
        node: &Node,
        reference: &Identity,
        referable: &HashMap<Name, IdentityId>,
    ) -> Result<IdentityId> {
        let written = node.required("refer")?;
        let label = node.resolve(written)?;
        if let Some(name) = self.grammar.names.get(label.namespace, label.local)
            && let Some(&referred) = referable.get(&name)
            && self.grammar[referred].fields.len() == reference.fields.len()
        {
            return Ok(referred);
        }
        Err(node.error(format!("`{}` is no key or unique with as many fields", excerpt(written))))
    }

    /// The alternatives of a selector or a field.
    fn paths(&mut self, node: &Node) -> Result<Vec<IdentityPath>> {
        let text = node.required("xpath")?;
        let paths: Option<_> = text.split('|').map(|path| self.path(node, path)).collect();
        paths.ok_or_else(|| {
            node.error(format!(
                "{} is not a path that {} can have, or has an undeclared prefix",
                quoted(text),
                node.tag
            ))
        })
    }

    fn path(&mut self, node: &Node, text: &str) -> Option<IdentityPath> {
        let pieces = Vec::from_iter(text.split('/').map(str::trim_ascii));
        let (is_deep, steps) = match &pieces[..] {
            // `.//`, cut at its slashes.
            [".", "", rest @ ..] if !rest.is_empty() => (true, rest),
            all => (false, all),
        };
        let mut path = IdentityPath { is_deep, steps: Vec::new(), attribute: None };
        for &step in steps {
            // An attribute can only be the last step.
            if path.attribute.is_some() {
                return None;
            }
            if step == "." {
                continue;
            }
            let (axis, test) = axis_and_test(step);
            match axis {
                "child" => path.steps.push(self.name_test(node, test)?),
                "attribute" if node.tag == Tag::Field => path.attribute = Some(self.name_test(node, test)?),
                _ => return None,
            }
        }
        Some(path)
    }

    fn name_test(&mut self, node: &Node, text: &str) -> Option<NameTest> {
        if text == NameTest::STAR {
            return Some(NameTest::Any);
        }
        let (prefix, local) = split(text);
        // The default namespace does not apply here.
        let namespace = if prefix.is_empty() { "" } else { node.prefixes.resolve(prefix)? };
        if local == NameTest::STAR {
            Some(NameTest::AnyIn(self.grammar.names.intern(namespace, local)))
        } else if is_ncname(local) {
            Some(NameTest::Named(self.grammar.names.intern(namespace, local)))
        } else {
            None
        }
    }
}

fn axis_and_test(step: &str) -> (&str, &str) {
    if let Some(test) = step.strip_prefix('@') {
        return ("attribute", test.trim_ascii());
    }
    match step.split_once("::") {
        Some((axis, test)) => (axis.trim_ascii(), test.trim_ascii()),
        None => ("child", step),
    }
}
