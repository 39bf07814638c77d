//! What each prefix means at each point of a document.
//!
//! Most documents declare everything on the root element, so [`Namespaces`] starts with only that, and with
//! which prefixes may be bound anew elsewhere. It finds those declarations only if one of them matters.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::node::Node;
use super::tree::Tree;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::search::KeyUnion;
use crate::units::{Point, Rank};
use crate::xml::split_attribute;

/// What the prefix `xml` means, in every document.
pub(super) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// With more distinct declarations than this in an index, reading them all for each document is no saving.
const FEW_DECLARATIONS: usize = 256;
/// But looking at one costs no more than reading so many positions of the body.
const POSITIONS_PER_DECLARATION: u64 = 256;

/// What prefixes mean in other documents of the same search.
pub(super) type LearntPrefixes = BTreeMap<String, Vec<String>>;

/// From a point on, a prefix has this URI.
struct Binding {
    from: Point,
    uri: Rc<str>,
}

/// A prefix, with each change of its binding in order.
struct PrefixBindings {
    prefix: String,
    bindings: Vec<Binding>,
}

/// The prefixes that some declaration binds otherwise than the root element does. In format 1, it may be another
/// document's.
enum Rebound {
    /// The root element has every declaration that there is.
    None,
    Some(BTreeSet<String>),
    /// There are too many declarations to look at.
    Any,
}

/// The bindings of a document. The empty prefix is the default namespace, and an empty URI is no namespace.
pub(super) struct Namespaces {
    on_root: BTreeMap<String, Rc<str>>,
    rebound: Rebound,
    /// Sorted by prefix. A namespace node is known by its index here.
    prefixes: Vec<PrefixBindings>,
    /// Until then, `prefixes` has only the root element's bindings.
    is_scanned: bool,
}

/// The prefix that `xmlns` or `xmlns:…` declares.
fn declared_prefix(attribute: &str) -> &str {
    attribute.strip_prefix("xmlns:").unwrap_or_default()
}

impl Namespaces {
    /// Reads the root element's start tag, and the declarations in the dictionary.
    pub(super) fn new(tree: &mut Tree<'_>) -> Result<Self> {
        let document = tree.document;
        let sections = || document.layout().of_kind(Kind::Namespace);
        let declared: usize = sections().map(|section| section.ranks.len()).sum();

        let mut root_ranks = Vec::new();
        if declared > 0 {
            let root = tree.root;
            tree.start_tag(&root, |item| {
                if item.kind == Kind::Namespace {
                    root_ranks.push(item.rank);
                }
            })?;
        }
        let mut on_root = BTreeMap::from([("xml".to_owned(), Rc::<str>::from(XML_NAMESPACE))]);
        for &rank in &root_ranks {
            let (attribute, uri) = tree.attribute(rank)?;
            on_root.insert(declared_prefix(attribute).to_owned(), uri.into());
        }

        let rebound = if declared == root_ranks.len() {
            Rebound::None
        } else if declared > FEW_DECLARATIONS.max((document.end().0 / POSITIONS_PER_DECLARATION) as usize) {
            Rebound::Any
        } else {
            let mut prefixes = BTreeSet::new();
            for rank in sections().flat_map(|section| section.ranks.clone()) {
                if !root_ranks.contains(&rank) && may_be_declared(tree, rank)? {
                    let (attribute, _) = tree.attribute(rank)?;
                    prefixes.insert(declared_prefix(attribute).to_owned());
                }
            }
            if prefixes.is_empty() { Rebound::None } else { Rebound::Some(prefixes) }
        };

        let mut prefixes = Vec::new();
        for (prefix, uri) in &on_root {
            let bindings = vec![Binding { from: 0, uri: uri.clone() }];
            prefixes.push(PrefixBindings { prefix: prefix.clone(), bindings });
        }
        Ok(Self { on_root, rebound, prefixes, is_scanned: false })
    }

    /// Learns the bindings of every element.
    pub(super) fn complete(&mut self, tree: &mut Tree<'_>) -> Result<()> {
        if self.is_uniform() || self.is_scanned {
            return Ok(());
        }
        self.prefixes = match &self.rebound {
            Rebound::Some(rebound) if has_lists(tree) && tree.document.has_tagstruct() => {
                self.listed(tree, rebound)?
            }
            _ => scan(tree)?,
        };
        self.is_scanned = true;
        Ok(())
    }

    /// From the lists of the declarations of some prefixes. The others stay as the root element has them.
    fn listed(&self, tree: &mut Tree<'_>, rebound: &BTreeSet<String>) -> Result<Vec<PrefixBindings>> {
        let document = tree.document;
        let mut declared: BTreeMap<String, Vec<Binding>> = BTreeMap::new();
        for rank in document.layout().of_kind(Kind::Namespace).flat_map(|section| section.ranks.clone()) {
            let (attribute, uri) = tree.attribute(rank)?;
            let prefix = declared_prefix(attribute).to_owned();
            let uri = Rc::<str>::from(uri);
            // `xml` may be declared, but only as what it always means.
            if rebound.contains(&prefix) && prefix != "xml" {
                let starts = KeyUnion::new(document, &[rank])?.keys_in(tree.root.extent())?;
                declared
                    .entry(prefix)
                    .or_default()
                    .extend(starts.into_iter().map(|from| Binding { from, uri: uri.clone() }));
            }
        }
        let on_root = |(prefix, uri): (&String, &Rc<str>)| {
            (prefix.clone(), vec![Binding { from: 0, uri: uri.clone() }])
        };
        let mut by_prefix = BTreeMap::from_iter(self.on_root.iter().map(on_root));
        for (prefix, mut declarations) in declared {
            declarations.sort_by_key(|declaration| declaration.from);
            declarations.dedup_by_key(|declaration| declaration.from);
            let elements = tree.elements_at(declarations.iter().map(|declaration| declaration.from))?;
            by_prefix.insert(prefix, scoped(declarations, &elements));
        }
        Ok(by_prefix.into_iter().map(|(prefix, bindings)| PrefixBindings { prefix, bindings }).collect())
    }

    pub(super) fn root_bindings(&self) -> &BTreeMap<String, Rc<str>> {
        &self.on_root
    }

    pub(super) fn on_root(&self, prefix: &str) -> Option<&Rc<str>> {
        self.on_root.get(prefix)
    }

    /// Whether every prefix means everywhere what it means on the root element.
    pub(super) fn is_uniform(&self) -> bool {
        matches!(self.rebound, Rebound::None)
    }

    /// Whether one prefix is sure to mean everywhere what it means on the root element.
    pub(super) fn is_settled(&self, prefix: &str) -> bool {
        match &self.rebound {
            Rebound::None => true,
            Rebound::Some(prefixes) => !prefixes.contains(prefix),
            Rebound::Any => false,
        }
    }

    pub(super) fn prefix_count(&self) -> usize {
        self.prefixes.len()
    }

    pub(super) fn prefix(&self, index: usize) -> &str {
        &self.prefixes[index].prefix
    }

    /// The URI, at a point, of the prefix with some index.
    pub(super) fn uri(&self, index: usize, point: Point) -> &str {
        let bindings = &self.prefixes[index].bindings;
        let begun = bindings.partition_point(|binding| binding.from <= point);
        bindings[..begun].last().map_or("", |binding| &binding.uri)
    }

    /// All that a prefix is bound to anywhere, as far as the bindings are known.
    pub(super) fn all_uris(&self, prefix: &str) -> Vec<Rc<str>> {
        let own =
            self.prefixes.iter().filter(|known| known.prefix == prefix).flat_map(|known| &known.bindings);
        let uris: BTreeSet<&Rc<str>> =
            own.map(|binding| &binding.uri).filter(|uri| !uri.is_empty()).collect();
        uris.into_iter().cloned().collect()
    }

    /// The URI of a prefix at a point.
    pub(super) fn resolve(&self, prefix: &str, point: Point) -> &str {
        match self.prefixes.binary_search_by(|known| known.prefix.as_str().cmp(prefix)) {
            Ok(index) => self.uri(index, point),
            Err(_) => "",
        }
    }
}

fn has_lists(tree: &Tree<'_>) -> bool {
    Kind::Namespace.has_list(tree.document.store().header.version)
}

/// Whether this document may have one of the index's declarations.
fn may_be_declared(tree: &Tree<'_>, rank: u32) -> Result<bool> {
    if !has_lists(tree) || tree.document.fills_index() {
        return Ok(true);
    }
    let mut starts = tree.document.list(rank)?.keys()?;
    starts.seek(tree.root.start)?;
    Ok(starts.current < tree.root.end)
}

/// The changes of one prefix, from its declarations and the elements that have them.
fn scoped(declarations: Vec<Binding>, elements: &[Node]) -> Vec<Binding> {
    let mut bindings: Vec<Binding> = Vec::new();
    // What each open element's end brings back.
    let mut restored: Vec<Binding> = Vec::new();
    for (declaration, element) in declarations.into_iter().zip(elements) {
        while let Some(outer) = restored.pop_if(|outer| outer.from <= declaration.from) {
            bindings.push(outer);
        }
        restored.push(Binding {
            from: element.end,
            uri: bindings.last().map_or_else(|| "".into(), |outer| outer.uri.clone()),
        });
        bindings.push(declaration);
    }
    bindings.extend(restored.into_iter().rev());
    bindings
}

/// A binding that a declaration hides until its element ends.
struct Hidden {
    /// Of that element.
    depth: u32,
    prefix: String,
    uri: Rc<str>,
}

/// From a pass over the body.
fn scan(tree: &mut Tree<'_>) -> Result<Vec<PrefixBindings>> {
    let document = tree.document;
    let root = tree.root;
    let xml = Binding { from: 0, uri: XML_NAMESPACE.into() };
    let mut by_prefix = BTreeMap::from([("xml".to_owned(), vec![xml])]);
    let mut tag_start = 0;
    let mut hidden: Vec<Hidden> = Vec::new();
    tree.walk(&root, |walker, item, depth| {
        if item.kind == Kind::Open {
            tag_start = document.point(item.location)?;
        } else if item.kind == Kind::Namespace
            && let Some((attribute, uri)) = split_attribute(walker.reader.token(Rank(item.rank))?)
        {
            let prefix = declared_prefix(attribute).to_owned();
            let bindings = by_prefix.entry(prefix.clone()).or_default();
            let outer_uri = bindings.last().map_or_else(|| "".into(), |outer| outer.uri.clone());
            hidden.push(Hidden { depth, prefix, uri: outer_uri });
            bindings.push(Binding { from: tag_start, uri: uri.into() });
        } else if item.kind.ends_element() {
            while let Some(outer) = hidden.pop_if(|outer| outer.depth == depth) {
                let restored = Binding { from: document.point(item.location)?, uri: outer.uri };
                by_prefix.entry(outer.prefix).or_default().push(restored);
            }
        }
        Ok(())
    })?;
    Ok(by_prefix.into_iter().map(|(prefix, bindings)| PrefixBindings { prefix, bindings }).collect())
}
