//! Node tests. A name test is resolved once, into the tokens that can pass it, so that most nodes are judged
//! by their rank or never fetched at all.

use std::rc::Rc;

use super::ast::{NameTest, Prefix, Step, Test};
use super::axis::Axis;
use super::evaluator::Evaluator;
use super::names::{ResolvedName, split_name};
use super::namespaces::XML_NAMESPACE;
use super::node::{Node, NodeKind, of_kind};
use super::probe::Probe;
use crate::console;
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::text::matcher::KeyRange;
use crate::units::Point;
use crate::xml::split_attribute;

impl Evaluator<'_> {
    /// For a step whose test is a name, or is `node()`, which lets every name pass.
    pub(super) fn resolved_name(&mut self, step: &Step) -> Result<Rc<ResolvedName>> {
        if let Some(known) = self.memo.names.get(&step.id) {
            return Ok(known.clone());
        }
        let test = if let Test::Name(test) = &step.test { test } else { &NameTest::ANY };
        let kind = step.axis.principal_kind();
        let uri = self.wanted_uri(test, kind)?;
        let mut name = ResolvedName { uri, local: test.local.clone(), tags: Vec::new(), is_exact: true };
        if kind == NodeKind::Element {
            self.find_tags(&mut name)?;
        }
        let name = Rc::new(name);
        self.memo.names.insert(step.id, name.clone());
        Ok(name)
    }

    /// The namespace that a test asks of nodes of some kind. `None` for any.
    fn wanted_uri(&mut self, test: &NameTest, kind: NodeKind) -> Result<Option<Rc<str>>> {
        let takes_default = kind == NodeKind::Element && !self.options.strict_namespaces;
        Ok(match &test.prefix {
            Prefix::Any => None,
            Prefix::Absent if test.local.is_none() => None,
            Prefix::Absent if takes_default => {
                Some(self.root_namespaces()?.on_root("").cloned().unwrap_or_default())
            }
            Prefix::Absent => Some("".into()),
            Prefix::Named(prefix) => {
                let on_root = self.root_namespaces()?.on_root(prefix).cloned();
                let given = self.options.namespaces.get(prefix).map(|uri| Rc::from(uri.as_str()));
                Some(given.or(on_root).ok_or_else(|| Error::unbound_prefix(prefix))?)
            }
        })
    }

    /// Fills in which element names can pass, and whether they are sure to.
    fn find_tags(&mut self, name: &mut ResolvedName) -> Result<()> {
        let document = self.tree.document;
        let namespaces = self.root_namespaces()?;
        let mut is_exact = true;
        name.tags = console::find(document, Kind::Tag, &KeyRange::ALL, |written| {
            let (prefix, local) = split_name(written);
            if !name.accepts_local(local) {
                return false;
            }
            let Some(wanted) = name.uri.as_deref() else { return true };
            if !namespaces.is_settled(prefix) {
                is_exact = false;
                return true;
            }
            namespaces.on_root(prefix).map_or("", |uri| uri) == wanted
        })?;
        name.is_exact = is_exact;
        Ok(())
    }

    /// The ranks of the attribute tokens that pass a step's test and any probe of their value. `None` if the
    /// tokens alone cannot tell.
    pub(super) fn attribute_ranks(&mut self, step: &Step, probe: Option<&Probe>) -> Result<Option<Vec<u32>>> {
        if step.axis != Axis::Attribute || !matches!(step.test, Test::Name(_)) {
            return Ok(None);
        }
        let name = self.resolved_name(step)?;
        let document = self.tree.document;
        let namespaces = self.root_namespaces()?;

        // A name in no namespace, or in XML's, can be written in one way only, which narrows the search.
        let only_value = probe.and_then(Probe::only_value);
        let range = match (name.uri.as_deref(), &name.local) {
            (Some(""), Some(local)) => KeyRange::of_attribute(local, only_value),
            (Some(XML_NAMESPACE), Some(local)) => KeyRange::of_attribute(&format!("xml:{local}"), only_value),
            (Some(_), _) if !namespaces.is_uniform() => return Ok(None),
            _ => KeyRange::ALL,
        };
        let passes = |token: &str| {
            let Some((written, value)) = split_attribute(token) else { return false };
            let (prefix, local) = split_name(written);
            // Wherever the URI matters here, it is the same at every point.
            let uri = if prefix.is_empty() { "" } else { namespaces.resolve(prefix, Point::MAX) };
            name.accepts_local(local)
                && name.accepts_uri(uri)
                && probe.is_none_or(|probe| probe.accepts(value))
        };
        Ok(Some(console::find(document, Kind::Attribute, &range, passes)?))
    }

    /// The nodes of a set that pass a step's test.
    pub(super) fn passing(&mut self, step: &Step, set: Vec<Node>) -> Result<Vec<Node>> {
        match &step.test {
            Test::Node => Ok(set),
            Test::Text => Ok(of_kind(&set, NodeKind::Text).collect()),
            Test::Comment => Ok(of_kind(&set, NodeKind::Comment).collect()),
            Test::Instruction(None) => Ok(of_kind(&set, NodeKind::Instruction).collect()),
            Test::Instruction(Some(target)) => {
                let mut passed = Vec::new();
                for node in of_kind(&set, NodeKind::Instruction) {
                    if self.name(&node)? == *target {
                        passed.push(node);
                    }
                }
                Ok(passed)
            }
            Test::Name(_) => {
                let name = self.resolved_name(step)?;
                let mut passed = Vec::new();
                for node in of_kind(&set, step.axis.principal_kind()) {
                    if self.has_name(&node, &name)? {
                        passed.push(node);
                    }
                }
                Ok(passed)
            }
        }
    }

    fn has_name(&mut self, node: &Node, name: &ResolvedName) -> Result<bool> {
        if node.kind == NodeKind::Element {
            if name.tags.binary_search(&node.rank).is_err() {
                return Ok(false);
            }
            if name.is_exact {
                return Ok(true);
            }
        }
        // Each half is read only if it is asked about.
        if name.local.is_some() && !name.accepts_local(&self.local_name(node)?) {
            return Ok(false);
        }
        Ok(name.uri.is_none() || name.accepts_uri(self.namespace_uri(node)?))
    }
}
