//! Declarations and types. An [`Element`] has a [`Definition`], which has [`Attribute`]s and [`Content`]. An
//! element or an attribute may have a [`Preset`] value.

use std::sync::Arc;

use super::ways::Ways;
use crate::ids::{DefinitionId, IdentityId, ModelId};
use crate::names::{Bindings, Name, Wildcard};
use crate::place::Place;
use crate::simple::{Link, Simple};

/// `xs:anyType`, which every grammar starts with.
pub(crate) const ANY_TYPE: DefinitionId = DefinitionId(0);
/// The same with nothing checked, which comes next.
pub(crate) const UNCHECKED: DefinitionId = DefinitionId(1);
/// The model that has only the empty word. It comes after the models of those two.
pub(crate) const NO_CHILDREN: ModelId = ModelId(2);

#[derive(Debug)]
pub(crate) struct Element {
    pub name: Name,
    pub definition: DefinitionId,
    pub is_nillable: bool,
    /// Or, in a DTD, used in a model and never declared.
    pub is_abstract: bool,
    pub preset: Option<Preset>,
    pub blocked: Ways,
    pub identities: Vec<IdentityId>,
    /// Declared outside the document's internal subset.
    pub is_external: bool,
    pub place: Option<Place>,
}

impl Element {
    pub(crate) fn new(name: Name) -> Self {
        Self {
            name,
            definition: ANY_TYPE,
            is_nillable: false,
            is_abstract: false,
            preset: None,
            blocked: Ways::NONE,
            identities: Vec::new(),
            is_external: false,
            place: None,
        }
    }

    #[inline]
    pub(crate) fn fixed(&self) -> Option<&Preset> {
        self.preset.as_ref().filter(|preset| preset.is_fixed)
    }
}

/// A default or fixed value.
#[derive(Clone, Debug)]
pub(crate) struct Preset {
    pub text: String,
    /// That of its value in the declared type.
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
    /// Declared outside the document's internal subset.
    pub is_external: bool,
    pub place: Place,
}

impl Attribute {
    #[inline]
    pub(crate) fn fixed(&self) -> Option<&Preset> {
        self.preset.as_ref().filter(|preset| preset.is_fixed)
    }

    #[inline]
    pub(crate) fn is_id(&self) -> bool {
        self.simple.link == Some(Link::Id)
    }
}

/// What a definition is derived from, and how.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Derivation {
    pub base: DefinitionId,
    pub ways: Ways,
}

/// A type, simple or complex.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub is_simple: bool,
    pub derivation: Option<Derivation>,
    /// If it is a union.
    pub members: Vec<DefinitionId>,
    pub is_abstract: bool,
    pub blocked: Ways,
    /// Sorted by name.
    pub attributes: Vec<Attribute>,
    /// The indexes of those that matter when they are absent: the required ones, and those with a preset.
    pub expected: Vec<usize>,
    /// For attributes.
    pub wildcard: Option<Wildcard>,
    pub content: Content,
    /// `None` if it is built in, or a DTD's.
    pub place: Option<Place>,
}

impl Definition {
    pub(crate) fn simple(simple: Arc<Simple>, base: DefinitionId) -> Self {
        Self {
            is_simple: true,
            derivation: Some(Derivation { base, ways: Ways::RESTRICTION }),
            content: Content::Text(simple),
            ..Self::default()
        }
    }

    /// Of two with one name, the first stays.
    pub(crate) fn set_attributes(&mut self, mut attributes: Vec<Attribute>) {
        attributes.sort_by_key(|attribute| attribute.name);
        attributes.dedup_by_key(|attribute| attribute.name);
        let is_expected =
            |&index: &usize| attributes[index].is_required || attributes[index].preset.is_some();
        self.expected = (0..attributes.len()).filter(is_expected).collect();
        self.attributes = attributes;
    }

    pub(crate) fn has_id(&self) -> bool {
        self.attributes.iter().any(Attribute::is_id)
    }

    #[inline]
    pub(crate) fn attribute_index(&self, name: Option<Name>) -> Option<usize> {
        self.attributes.binary_search_by_key(&name?, |attribute| attribute.name).ok()
    }

    /// Its wildcard, if that matches the attributes of a namespace.
    #[inline]
    pub(crate) fn wildcard_for(&self, namespace: &str) -> Option<&Wildcard> {
        self.wildcard.as_ref().filter(|wildcard| wildcard.namespaces.contains(namespace))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    #[default]
    Empty,
    Text(Arc<Simple>),
    Elements {
        model: ModelId,
        is_mixed: bool,
    },
}

impl Content {
    /// Its type, if it is simple content.
    #[inline]
    pub(crate) fn simple(&self) -> Option<&Arc<Simple>> {
        match self {
            Self::Text(simple) => Some(simple),
            Self::Empty | Self::Elements { .. } => None,
        }
    }

    /// Whether it is simple or mixed.
    pub(crate) fn has_text(&self) -> bool {
        matches!(self, Self::Text(_) | Self::Elements { is_mixed: true, .. })
    }

    /// Whether it has elements, and only white space between them.
    #[inline]
    pub(crate) fn is_element_only(&self) -> bool {
        matches!(self, Self::Elements { is_mixed: false, .. })
    }
}
