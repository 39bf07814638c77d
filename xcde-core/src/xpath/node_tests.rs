//! Node tests. A name test is resolved once, into the tokens that can pass it, so that most nodes are judged
//! by their rank or never fetched at all.

use std::rc::Rc;
use std::sync::Arc;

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
use crate::units::{Point, Rank};
use crate::xml::split_attribute;

impl Evaluator<'_> {
    /// For a step whose test is a name, or is `node()`, which lets every name pass.
    pub(super) fn resolved_name(&mut self, step: &Step) -> Result<Rc<ResolvedName>> {
        if let Some(known) = self.memo.names.get(&step.id) {
            return Ok(known.clone());
        }
        let test = if let Test::Name(test) = &step.test { test } else { &NameTest::ANY };
        let kind = step.axis.principal_kind();
        let uris = self.wanted_uris(test, kind)?;
        let mut name = ResolvedName {
            uris,
            local: test.local.clone(),
            tags: Vec::new(),
            is_exact: true,
            namesakes: Vec::new(),
        };
        if kind == NodeKind::Element {
            self.find_tags(&mut name)?;
        }
        let name = Rc::new(name);
        self.memo.names.insert(step.id, name.clone());
        Ok(name)
    }

    /// The namespaces that a test asks of nodes of some kind. `None` for any.
    fn wanted_uris(&mut self, test: &NameTest, kind: NodeKind) -> Result<Option<Vec<Rc<str>>>> {
        let takes_default = kind == NodeKind::Element && !self.options.strict_namespaces;
        Ok(match &test.prefix {
            Prefix::Any => None,
            Prefix::Absent if test.local.is_none() => None,
            Prefix::Absent if takes_default => {
                Some(vec![self.root_namespaces()?.on_root("").cloned().unwrap_or_default()])
            }
            Prefix::Absent => Some(vec!["".into()]),
            Prefix::Named(prefix) => Some(self.uris_of_prefix(prefix)?),
        })
    }

    fn uris_of_prefix(&mut self, prefix: &str) -> Result<Vec<Rc<str>>> {
        if let Some(given) = self.options.namespaces.get(prefix) {
            return Ok(vec![given.as_str().into()]);
        }
        let declared = self.declared_uris(prefix)?;
        if !declared.is_empty() {
            return Ok(declared);
        }
        let learnt = self.learnt_prefixes.get(prefix).ok_or_else(|| Error::unbound_prefix(prefix))?;
        Ok(learnt.iter().map(|uri| uri.as_str().into()).collect())
    }

    /// Fills in which element names can pass, and whether they are sure to.
    fn find_tags(&mut self, name: &mut ResolvedName) -> Result<()> {
        let is_namesake = |written: &str| name.accepts_local(split_name(written).1);
        name.namesakes =
            console::tags_where(self.tree.document, format!("local name {:?}", name.local), is_namesake)?
                .to_vec();
        if name.uris.is_none() {
            name.tags.clone_from(&name.namesakes);
            return Ok(());
        }
        for &rank in &name.namesakes {
            let prefix = split_name(self.tree.walker.reader.token(Rank(rank))?).0.to_owned();
            let namespaces = self.root_namespaces()?;
            let is_settled = namespaces.is_settled(&prefix);
            name.is_exact &= is_settled;
            if !is_settled || name.accepts_uri(namespaces.on_root(&prefix).map_or("", |uri| uri)) {
                name.tags.push(rank);
            }
        }
        Ok(())
    }

    /// The ranks of the attribute tokens that pass a step's test and any probe of their value. `None` if the
    /// tokens alone cannot tell.
    pub(super) fn attribute_ranks(
        &mut self,
        step: &Step,
        probe: Option<&Probe>,
    ) -> Result<Option<Arc<Vec<u32>>>> {
        if step.axis != Axis::Attribute || !matches!(step.test, Test::Name(_)) {
            return Ok(None);
        }
        let name = self.resolved_name(step)?;
        let document = self.tree.document;
        let namespaces = self.root_namespaces()?;

        // A name in no namespace, or in XML's, can be written in one way only, which narrows the search.
        let only_value = probe.and_then(Probe::only_value);
        let range = match (name.uris.as_deref(), &name.local) {
            (Some([uri]), Some(local)) if uri.is_empty() => KeyRange::of_attribute(local, only_value),
            (Some([uri]), Some(local)) if &**uri == XML_NAMESPACE => {
                KeyRange::of_attribute(&format!("xml:{local}"), only_value)
            }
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
        let find = || console::find(document, Kind::Attribute, &range, passes);
        if document.fills_index() || probe.is_some_and(Probe::has_several) {
            return Ok(Some(Arc::new(find()?)));
        }
        // A range means that the name has one spelling, whatever the document declares.
        let prefixes = (range.is_all() && name.uris.is_some()).then(|| namespaces.root_bindings());
        let description = format!("attributes {:?} {:?} {prefixes:?} {probe:?}", name.uris, name.local);
        document.index().lookup(description, find).map(Some)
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

    pub(super) fn has_name(&mut self, node: &Node, name: &ResolvedName) -> Result<bool> {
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
        Ok(name.uris.is_none() || name.accepts_uri(self.namespace_uri(node)?))
    }
}
