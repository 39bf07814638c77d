//! Namespaces, the names and values of nodes, and node tests.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::ast::{Axis, Step, Test};
use super::evaluator::Evaluator;
use super::node::{NAMESPACES, Node, NodeKind};
use super::tree::Tree;
use crate::error::{Error, Result};
use crate::format::layout::Kind;
use crate::text::matcher::KeyRange;
use crate::units::{Point, Rank};

const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// With more distinct declarations than this in an index, reading them all for each document is no saving.
const FEW_DECLARATIONS: usize = 256;

/// From each point on, a prefix has this URI.
type Bindings = Vec<(Point, Rc<str>)>;

/// The bindings of a document. The empty prefix is the default namespace, and an empty URI is none.
pub(super) struct Namespaces {
    pub on_root: BTreeMap<String, Rc<str>>,
    /// Every prefix in order, with each point at which its binding changes.
    changes: Vec<(String, Bindings)>,
    /// No other element binds a prefix differently.
    pub is_uniform: bool,
    /// The prefixes that some declaration in the index binds otherwise than the root does. `None` for any.
    unsettled: Option<BTreeSet<String>>,
    /// Until then, `changes` has only the root's bindings.
    is_scanned: bool,
}

fn declared_prefix(name: &str) -> &str {
    name.strip_prefix("xmlns:").unwrap_or_default()
}

impl Namespaces {
    fn new(tree: &mut Tree<'_>) -> Result<Self> {
        let mut ranks = Vec::new();
        let mut on_root = BTreeMap::from([("xml".to_owned(), XML.into())]);
        let declared: usize =
            tree.document.layout().of_kind(Kind::Namespace).map(|section| section.ranks.len()).sum();
        if declared > 0 {
            tree.start_tag(&{ tree.root }, |item| {
                ranks.extend((item.kind == Kind::Namespace).then_some(item.rank))
            })?;
        }
        for &rank in &ranks {
            let (name, uri) = tree.attribute(rank)?;
            on_root.insert(declared_prefix(name).to_owned(), uri.into());
        }
        let changes = on_root
            .iter()
            .map(|(prefix, uri): (&String, &Rc<str>)| (prefix.clone(), vec![(0, uri.clone())]))
            .collect();
        let document = tree.document;
        let is_uniform = declared == ranks.len();
        let all = document.layout().of_kind(Kind::Namespace).flat_map(|section| section.ranks.clone());
        let others = all.filter(|rank| !is_uniform && !ranks.contains(rank));
        let prefixes = others.map(|rank| Ok(declared_prefix(tree.attribute(rank)?.0).to_owned()));
        let unsettled = (is_uniform || declared <= FEW_DECLARATIONS).then(|| prefixes.collect::<Result<_>>());
        Ok(Self { on_root, changes, is_uniform, unsettled: unsettled.transpose()?, is_scanned: false })
    }

    /// Whether a prefix means everywhere what it means on the root.
    fn is_settled(&self, prefix: &str) -> bool {
        self.unsettled.as_ref().is_some_and(|unsettled| !unsettled.contains(prefix))
    }

    /// Declarations have no lists, so finding those below the root takes a pass over the body.
    fn scan(&mut self, tree: &mut Tree<'_>) -> Result<()> {
        let mut changes = BTreeMap::from([("xml".to_owned(), vec![(0, Rc::<str>::from(XML))])]);
        let document = tree.document;
        let mut tag = 0;
        // The depth and prefix of each declaration in force, and the binding that it hides.
        let mut hidden: Vec<(u32, String, Rc<str>)> = Vec::new();
        tree.walk(&{ tree.root }, |walker, item, depth| {
            if item.kind == Kind::Open {
                tag = document.point(item.location)?;
            } else if item.kind == Kind::Namespace
                && let Some((name, uri)) = crate::xml::split_attribute(walker.reader.token(Rank(item.rank))?)
            {
                let bindings = changes.entry(declared_prefix(name).to_owned()).or_default();
                hidden.push((
                    depth,
                    declared_prefix(name).to_owned(),
                    bindings.last().map_or_else(|| "".into(), |(_, uri)| uri.clone()),
                ));
                bindings.push((tag, uri.into()));
            }
            while let Some((_, prefix, uri)) =
                hidden.pop_if(|(at, ..)| item.kind.ends_element() && *at == depth)
            {
                changes.entry(prefix).or_default().push((document.point(item.location)?, uri));
            }
            Ok(())
        })?;
        (self.changes, self.is_scanned) = (changes.into_iter().collect(), true);
        Ok(())
    }

    fn uri(&self, index: usize, point: Point) -> &str {
        let bindings = &self.changes[index].1;
        bindings[..bindings.partition_point(|(from, _)| *from <= point)].last().map_or("", |(_, uri)| uri)
    }

    fn resolve(&self, prefix: &str, point: Point) -> &str {
        self.changes
            .binary_search_by(|(known, _)| known.as_str().cmp(prefix))
            .map_or("", |index| self.uri(index, point))
    }
}

/// A name test as it applies to one document.
pub(super) struct Names {
    /// `None` for any.
    uri: Option<Rc<str>>,
    local: Option<String>,
    /// The element names that can pass, in order.
    pub tags: Vec<u32>,
    /// Every element of those names does pass.
    pub is_exact: bool,
}

fn split(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("", name))
}

impl Evaluator<'_> {
    /// With `anywhere`, it knows the bindings of every element and not only the root's.
    pub(super) fn namespaces(&mut self, anywhere: bool) -> Result<&Namespaces> {
        let namespaces = match &mut self.namespaces {
            Some(namespaces) => namespaces,
            none => none.insert(Namespaces::new(&mut self.tree)?),
        };
        if anywhere && !namespaces.is_uniform && !namespaces.is_scanned {
            namespaces.scan(&mut self.tree)?;
        }
        Ok(namespaces)
    }

    pub(super) fn namespace_nodes(&mut self, set: &[Node]) -> Result<Vec<Node>> {
        let most = self.namespaces(true)?.changes.len().saturating_mul(set.len());
        self.charge(most, most.saturating_mul(size_of::<Node>()))?;
        let namespaces = self.namespaces(true)?;
        let on = |element: Node| {
            let bound = (0..namespaces.changes.len() as u32)
                .filter(move |&index| !namespaces.uri(index as usize, element.start).is_empty());
            bound.map(move |rank| Node {
                end: element.start,
                order: NAMESPACES + rank,
                depth: element.depth + 1,
                rank,
                kind: NodeKind::Namespace,
                ..element
            })
        };
        Ok(set.iter().copied().filter(|node| node.kind == NodeKind::Element).flat_map(on).collect())
    }

    /// A node's name as written.
    pub(super) fn name(&mut self, node: &Node) -> Result<String> {
        Ok(match node.kind {
            NodeKind::Element => self.tree.walker.reader.token(Rank(node.rank))?.into(),
            NodeKind::Attribute => self.tree.attribute(node.rank)?.0.into(),
            NodeKind::Namespace => self.namespaces(true)?.changes[node.rank as usize].0.clone(),
            NodeKind::Instruction => instruction(&self.tree.markup(node)?).0.into(),
            NodeKind::Root | NodeKind::Text | NodeKind::Comment => String::new(),
        })
    }

    pub(super) fn local_name(&mut self, node: &Node) -> Result<String> {
        Ok(split(&self.name(node)?).1.into())
    }

    pub(super) fn namespace_uri(&mut self, node: &Node) -> Result<&str> {
        let name = self.name(node)?;
        match (node.kind, split(&name).0) {
            (NodeKind::Attribute, "") => Ok(""),
            (_, "xml") => Ok(XML),
            (NodeKind::Element | NodeKind::Attribute, prefix) => {
                let is_settled = self.namespaces(false)?.is_settled(prefix);
                Ok(self.namespaces(!is_settled)?.resolve(prefix, node.start))
            }
            _ => Ok(""),
        }
    }

    /// Gives the string-value of each node of a set, with its index. One longer than `limit` may be left out.
    pub(super) fn each_value(
        &mut self,
        set: &[Node],
        limit: usize,
        mut visit: impl FnMut(usize, &str),
    ) -> Result<()> {
        let mut text = String::new();
        for (i, node) in set.iter().enumerate() {
            match node.kind {
                NodeKind::Root | NodeKind::Element => {}
                NodeKind::Attribute => visit(i, self.tree.attribute(node.rank)?.1),
                NodeKind::Namespace => visit(i, self.namespaces(true)?.uri(node.rank as usize, node.start)),
                NodeKind::Comment => visit(
                    i,
                    self.tree
                        .markup(node)?
                        .strip_prefix("<!--")
                        .and_then(|rest| rest.strip_suffix("-->"))
                        .unwrap_or_default(),
                ),
                NodeKind::Instruction => visit(i, instruction(&self.tree.markup(node)?).1),
                NodeKind::Text => {
                    text.clear();
                    self.tree.read_text(node, &mut text).map(|()| visit(i, &text))?;
                }
            }
        }
        self.tree.each_text(set, limit, visit)
    }

    pub(super) fn value(&mut self, node: &Node) -> Result<String> {
        let mut value = String::new();
        self.each_value(&[*node], usize::MAX, |_, text| text.clone_into(&mut value)).map(|()| value)
    }

    /// For a step whose test is a name or `node()`.
    pub(super) fn names(&mut self, step: &Step) -> Result<Rc<Names>> {
        if let Some(names) = self.names.get(&step.number) {
            return Ok(names.clone());
        }
        let options = self.options;
        let is_element = principal(step.axis) == NodeKind::Element;
        let (prefix, local) = if let Test::Name(prefix, local) = &step.test {
            (prefix.as_deref(), local.clone())
        } else {
            (None, None)
        };
        let uri = match prefix {
            Some("*") => None,
            None if local.is_none() => None,
            None if options.strict_namespaces || !is_element => Some("".into()),
            None => Some(self.namespaces(false)?.on_root.get("").cloned().unwrap_or_default()),
            Some(prefix) => {
                let bound = options.namespaces.get(prefix).map(|uri| Rc::from(&**uri)).or(self
                    .namespaces(false)?
                    .on_root
                    .get(prefix)
                    .cloned());
                Some(bound.ok_or_else(|| Error::unbound_prefix(prefix))?)
            }
        };
        let document = self.tree.document;
        let mut tags = Vec::new();
        let mut is_exact = true;
        if is_element {
            let namespaces = self.namespaces(false)?;
            let mut is_bound = |prefix: &str| match uri.as_deref() {
                Some(uri) if namespaces.is_settled(prefix) => {
                    namespaces.on_root.get(prefix).map_or("", |bound| bound) == uri
                }
                uri => {
                    is_exact &= uri.is_none();
                    true
                }
            };
            tags = document.find(Kind::Tag, &KeyRange::ALL, |name| {
                local.as_ref().is_none_or(|local| local == split(name).1) && is_bound(split(name).0)
            })?;
        }
        Ok(self
            .names
            .entry(step.number)
            .insert_entry(Rc::new(Names { uri, local, tags, is_exact }))
            .get()
            .clone())
    }

    /// The attribute tokens that pass a step's test and a test of their value, if names alone can tell.
    /// A value that they must `equal` narrows the search.
    pub(super) fn attribute_ranks(
        &mut self,
        step: &Step,
        equal: Option<&str>,
        accepts: impl Fn(&str) -> bool,
    ) -> Result<Option<Vec<u32>>> {
        let (Test::Name(..), Axis::Attribute) = (&step.test, step.axis) else { return Ok(None) };
        let names = self.names(step)?;
        let document = self.tree.document;
        let namespaces = self.namespaces(false)?;
        let written = match (names.uri.as_deref(), &names.local) {
            (Some(""), Some(local)) => Some(local.clone()),
            (Some(XML), Some(local)) => Some(format!("xml:{local}")),
            (Some(_), _) if !namespaces.is_uniform => return Ok(None),
            _ => None,
        };
        let range = written.map_or(KeyRange::ALL, |name| KeyRange::of_attribute(&name, equal));
        let passes = |(name, value): (&str, &str)| {
            let (prefix, local) = split(name);
            let uri = if prefix.is_empty() { "" } else { namespaces.resolve(prefix, Point::MAX) };
            names.local.as_ref().is_none_or(|wanted| wanted == local)
                && names.uri.as_deref().is_none_or(|wanted| wanted == uri)
                && accepts(value)
        };
        document
            .find(Kind::Attribute, &range, |token| crate::xml::split_attribute(token).is_some_and(passes))
            .map(Some)
    }

    /// The nodes of a set that pass a step's test.
    pub(super) fn passing(&mut self, step: &Step, set: Vec<Node>) -> Result<Vec<Node>> {
        let names = matches!(step.test, Test::Name(..)).then(|| self.names(step)).transpose()?;
        let mut passed = Vec::new();
        for node in set {
            let passes = match (&step.test, &names) {
                (_, Some(_)) if node.kind != principal(step.axis) => false,
                (_, Some(names))
                    if node.kind == NodeKind::Element
                        && (names.is_exact || names.tags.binary_search(&node.rank).is_err()) =>
                {
                    names.tags.binary_search(&node.rank).is_ok()
                }
                (_, Some(names)) => {
                    (names.local.is_none() || names.local == Some(self.local_name(&node)?))
                        && (names.uri.is_none() || names.uri.as_deref() == Some(self.namespace_uri(&node)?))
                }
                (Test::Text, _) => node.kind == NodeKind::Text,
                (Test::Comment, _) => node.kind == NodeKind::Comment,
                (Test::Instruction(target), _) => {
                    node.kind == NodeKind::Instruction
                        && (target.is_none() || *target == Some(self.name(&node)?))
                }
                _ => true,
            };
            passed.extend(passes.then_some(node));
        }
        Ok(passed)
    }
}

/// The kind of node that a name test selects on an axis.
fn principal(axis: Axis) -> NodeKind {
    match axis {
        Axis::Attribute | Axis::SelfAttribute => NodeKind::Attribute,
        Axis::Namespace => NodeKind::Namespace,
        _ => NodeKind::Element,
    }
}

/// The target and the data of a processing instruction.
fn instruction(markup: &str) -> (&str, &str) {
    let inner = markup.strip_prefix("<?").and_then(|rest| rest.strip_suffix("?>")).unwrap_or_default();
    let (target, data) = inner.split_once(super::value::is_space).unwrap_or((inner, ""));
    (target, data.trim_start_matches(super::value::is_space))
}
