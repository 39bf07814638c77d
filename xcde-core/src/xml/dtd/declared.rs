//! All that a DTD declares, for validators. A build keeps far less, and does not collect this.
//!
//! A [`Dtd`] lists the elements, attributes and entities, each with its [`DtdOrigin`].

use std::path::Path;
use std::sync::Arc;

use crate::error::{Diagnostic, TextPosition};

/// The declarations of a DTD in the order read, with parameter entities and conditional sections resolved.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dtd {
    /// The name in the document type declaration. A DTD that is read on its own has none.
    pub root: Option<String>,
    /// The document says `standalone="yes"`.
    pub is_standalone: bool,
    /// Every element declaration, even a second one for a name.
    pub elements: Vec<DtdElement>,
    /// The first declaration of each attribute of each element, which is the one that binds.
    pub attributes: Vec<DtdAttribute>,
    /// The first declaration of each general entity.
    pub entities: Vec<DtdEntity>,
    /// The name in every notation declaration.
    pub notations: Vec<(String, DtdOrigin)>,
    /// The breaches of validity that only a parser can see: undeclared entities, and parameter entities that do not
    /// nest properly with declarations, groups and sections.
    pub faults: Vec<Diagnostic>,
    /// The first external part that was not read. If there is one, the declarations are incomplete.
    pub unread: Option<Diagnostic>,
    /// These are the internal subset and a [given DTD](crate::XmlSource::with_dtd), read together.
    pub amends_given: bool,
}

/// Where a declaration is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DtdOrigin {
    /// The file.
    pub path: Arc<Path>,
    /// The place in it. For a declaration in an internal entity, that is just after the reference.
    pub position: TextPosition,
    /// It is in the external subset or in a parameter entity.
    pub is_external: bool,
}

/// An element declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DtdElement {
    /// The element's name.
    pub name: String,
    /// What it may hold.
    pub content: DtdContent,
    /// Where it is declared.
    pub origin: DtdOrigin,
}

/// What an element may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DtdContent {
    /// `EMPTY`.
    Empty,
    /// `ANY`.
    Any,
    /// Text, and elements of these names.
    Mixed(Vec<String>),
    /// A content model in postfix order, so that one of any depth is flat.
    Children(Vec<DtdItem>),
}

/// One item of a content model. `(a, b?)` is `Name`, `Name`, `Optional`, `Sequence(2)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DtdItem {
    /// An element.
    Name(String),
    /// This many particles before it, in order.
    Sequence(usize),
    /// One of this many particles before it.
    Choice(usize),
    /// `?` on the particle before it.
    Optional,
    /// `*` on the particle before it.
    ZeroOrMore,
    /// `+` on the particle before it.
    OneOrMore,
}

/// The declaration of one attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DtdAttribute {
    /// The element's name.
    pub element: String,
    /// The attribute's name.
    pub name: String,
    /// The type's keyword, such as `CDATA` or `IDREFS`. An enumeration counts as `NMTOKEN`.
    pub keyword: String,
    /// The values of an enumeration, or the notations of a `NOTATION`.
    pub values: Vec<String>,
    /// What its absence means.
    pub default: DtdDefault,
    /// Where it is declared.
    pub origin: DtdOrigin,
}

/// What the absence of an attribute means. A value is normalised.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DtdDefault {
    /// `#REQUIRED`.
    Required,
    /// `#IMPLIED`.
    Implied,
    /// `#FIXED`, and the value.
    Fixed(String),
    /// A default.
    Value(String),
}

/// The declaration of a general entity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DtdEntity {
    /// Its name.
    pub name: String,
    /// The replacement text, if it is internal.
    pub text: Option<String>,
    /// The system identifier, if it is external.
    pub system_id: Option<String>,
    /// The public identifier, if it has one.
    pub public_id: Option<String>,
    /// The notation, if it is unparsed.
    pub notation: Option<String>,
    /// Where it is declared.
    pub origin: DtdOrigin,
}
