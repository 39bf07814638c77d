//! A compiled schema. A DTD and an XSD both become one, so there is one validator and one comparison.

use std::collections::{BTreeMap, BTreeSet};
use std::convert::Infallible;
use std::sync::Arc;

use foldhash::HashMap;
use xcde_core::Diagnostic;

use crate::error::{Error, Result};
use crate::model::{Leaf, Model, Particle, Term};
use crate::names::{Bindings, Name, Names, Namespaces, Process, Wildcard};
use crate::simple::{Link, Simple};
use crate::types::UNBOUNDED;

/// Every grammar starts with these definitions: `xs:anyType`, and the same with nothing checked.
pub(crate) const ANY_TYPE: usize = 0;
pub(crate) const UNCHECKED: usize = 1;
/// And its models go on with this one, which has only the empty word.
pub(crate) const NO_CHILDREN: usize = 2;

/// The ways in which one thing can stand in for another, as bits.
pub(crate) const EXTENSION: u8 = 1;
pub(crate) const RESTRICTION: u8 = 2;
pub(crate) const SUBSTITUTION: u8 = 4;

/// Its parts refer to each other by index.
#[derive(Debug, Default)]
pub(crate) struct Grammar {
    pub names: Names,
    pub elements: Vec<Element>,
    pub definitions: Vec<Definition>,
    pub models: Vec<Model>,
    pub identities: Vec<Identity>,
    pub global_elements: HashMap<Name, usize>,
    pub global_definitions: HashMap<Name, usize>,
    pub global_attributes: HashMap<Name, Attribute>,
    pub dtd: Option<DtdFacts>,
    pub missing: Missing,
}

/// The namespaces whose import could not be read, and why. That is only an error once something needs them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Missing(pub BTreeMap<String, Diagnostic>);

impl Missing {
    pub(crate) fn check(&self, namespace: &str) -> Result<()> {
        self.0.get(namespace).map_or(Ok(()), |why| Err(Error::Unsupported(Box::new(why.clone()))))
    }
}

/// What only a DTD says. With these, names are taken as written and `xmlns` is an attribute like any other.
#[derive(Debug, Default)]
pub(crate) struct DtdFacts {
    pub root: Option<String>,
    pub is_standalone: bool,
    /// The general entities, with what each is declared as.
    pub entities: BTreeMap<String, String>,
    pub unparsed: BTreeSet<String>,
}

#[derive(Debug)]
pub(crate) struct Element {
    pub name: Name,
    pub definition: usize,
    pub is_nillable: bool,
    /// Or, in a DTD, used in a model and never declared.
    pub is_abstract: bool,
    pub preset: Option<Preset>,
    pub block: u8,
    pub identities: Vec<usize>,
    /// Declared outside the document's internal subset.
    pub is_external: bool,
}

/// A default or fixed value.
#[derive(Clone, Debug)]
pub(crate) struct Preset {
    pub text: String,
    pub key: String,
    pub is_fixed: bool,
    pub prefixes: Arc<Bindings>,
}

#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub name: Name,
    pub simple: Arc<Simple>,
    pub is_required: bool,
    pub preset: Option<Preset>,
    pub is_external: bool,
}

/// A type, simple or complex.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub is_simple: bool,
    /// What it is derived from, and how.
    pub base: Option<(usize, u8)>,
    /// If it is a union.
    pub members: Vec<usize>,
    pub is_abstract: bool,
    pub block: u8,
    /// In the order of their names.
    pub attributes: Vec<Attribute>,
    /// The indexes of those that matter when they are absent.
    pub expected: Vec<usize>,
    pub wildcard: Option<Wildcard>,
    pub content: Content,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    #[default]
    Empty,
    Text(Arc<Simple>),
    Elements {
        model: usize,
        is_mixed: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IdentityKind {
    Unique,
    Key,
    /// To the constraint of this index.
    Reference(usize),
}

#[derive(Debug)]
pub(crate) struct Identity {
    pub name: Name,
    pub kind: IdentityKind,
    pub selector: Vec<IdentityPath>,
    pub fields: Vec<Vec<IdentityPath>>,
}

/// `None` is `*`, and `p:*` is the name `*` in that namespace.
pub(crate) type NameTest = Option<Name>;

#[derive(Debug)]
pub(crate) struct IdentityPath {
    /// It starts with `.//`.
    pub is_deep: bool,
    pub steps: Vec<NameTest>,
    pub attribute: Option<NameTest>,
}

/// Any number of any elements.
pub(crate) fn anything(process: Process) -> Particle<Leaf> {
    Particle {
        min: 0,
        max: UNBOUNDED,
        term: Term::Leaf(Leaf::Wildcard(Arc::new(Wildcard { namespaces: Namespaces::ALL, process }))),
    }
}

/// Those of [`ANY_TYPE`] and [`UNCHECKED`], and [`NO_CHILDREN`].
pub(crate) fn first_models() -> [Particle<Leaf>; 3] {
    [anything(Process::Lax), anything(Process::Skip), Particle::empty()]
}

impl Element {
    pub(crate) fn new(name: Name) -> Self {
        Self {
            name,
            definition: ANY_TYPE,
            is_nillable: false,
            is_abstract: false,
            preset: None,
            block: 0,
            identities: Vec::new(),
            is_external: false,
        }
    }

    pub(crate) fn fixed(&self) -> Option<&Preset> {
        self.preset.as_ref().filter(|preset| preset.is_fixed)
    }
}

impl Definition {
    pub(crate) fn set_attributes(&mut self, mut attributes: Vec<Attribute>) {
        attributes.sort_by_key(|attribute| attribute.name);
        attributes.dedup_by_key(|attribute| attribute.name);
        self.expected = (0..attributes.len())
            .filter(|&index| attributes[index].is_required || attributes[index].preset.is_some())
            .collect();
        self.attributes = attributes;
    }

    pub(crate) fn has_id(&self) -> bool {
        self.attributes.iter().any(|attribute| attribute.simple.link == Some(Link::Id))
    }

    #[inline]
    pub(crate) fn attribute(&self, name: Option<Name>) -> Option<usize> {
        self.attributes.binary_search_by_key(&name?, |attribute| attribute.name).ok()
    }
}

impl Grammar {
    pub(crate) fn new() -> Self {
        let mut grammar = Self::default();
        for particle in first_models() {
            let Ok(model) = Model::new(&particle, &grammar.names, |_| Ok::<_, Infallible>(Vec::new()));
            grammar.models.push(model);
        }
        grammar.definitions.extend([(ANY_TYPE, Process::Lax), (UNCHECKED, Process::Skip)].map(
            |(model, process)| Definition {
                wildcard: Some(Wildcard { namespaces: Namespaces::ALL, process }),
                content: Content::Elements { model, is_mixed: true },
                ..Definition::default()
            },
        ));
        grammar
    }

    /// A definition and its ancestors, each with the ways used to get from it down to the first.
    pub(crate) fn ancestry(&self, definition: usize) -> impl Iterator<Item = (usize, u8)> {
        std::iter::successors(Some((definition, 0)), |&(below, ways)| {
            self.definitions[below].base.map(|(base, way)| (base, ways | way))
        })
    }

    /// Whether one definition is another or is derived from it, in ways that are not blocked.
    pub(crate) fn derives(&self, derived: usize, base: usize, block: u8) -> bool {
        self.ancestry(derived).any(|(ancestor, ways)| ancestor == base && ways & block == 0)
            || block & RESTRICTION == 0
                && self.definitions[base].members.iter().any(|&member| self.derives(derived, member, block))
    }

    /// Whether `xsi:type` may give an element this definition. With no declaration, any will do.
    pub(crate) fn allows_type(&self, element: Option<&Element>, definition: usize) -> bool {
        element.is_none_or(|element| {
            self.derives(
                definition,
                element.definition,
                element.block | self.definitions[element.definition].block,
            )
        })
    }
}
