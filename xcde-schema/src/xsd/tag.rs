//! The elements of XSD 1.0, each a [`Tag`], with the attributes and the children that it may have.

use std::fmt;

use crate::simple::FacetKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tag {
    Schema,
    Include,
    Import,
    Redefine,
    Notation,
    Element,
    Attribute,
    ComplexType,
    SimpleContent,
    ComplexContent,
    Extension,
    Restriction,
    SimpleType,
    List,
    Union,
    Group,
    All,
    Choice,
    Sequence,
    Any,
    AnyAttribute,
    AttributeGroup,
    Unique,
    Key,
    Keyref,
    Selector,
    Field,
    Facet(FacetKind),
}

/// The local name of every tag but the facets.
const NAMES: [(&str, Tag); 27] = [
    ("schema", Tag::Schema),
    ("include", Tag::Include),
    ("import", Tag::Import),
    ("redefine", Tag::Redefine),
    ("notation", Tag::Notation),
    ("element", Tag::Element),
    ("attribute", Tag::Attribute),
    ("complexType", Tag::ComplexType),
    ("simpleContent", Tag::SimpleContent),
    ("complexContent", Tag::ComplexContent),
    ("extension", Tag::Extension),
    ("restriction", Tag::Restriction),
    ("simpleType", Tag::SimpleType),
    ("list", Tag::List),
    ("union", Tag::Union),
    ("group", Tag::Group),
    ("all", Tag::All),
    ("choice", Tag::Choice),
    ("sequence", Tag::Sequence),
    ("any", Tag::Any),
    ("anyAttribute", Tag::AnyAttribute),
    ("attributeGroup", Tag::AttributeGroup),
    ("unique", Tag::Unique),
    ("key", Tag::Key),
    ("keyref", Tag::Keyref),
    ("selector", Tag::Selector),
    ("field", Tag::Field),
];

/// What refers to another document.
pub(super) const LINKS: &[Tag] = &[Tag::Include, Tag::Import, Tag::Redefine];
pub(super) const TYPES: &[Tag] = &[Tag::SimpleType, Tag::ComplexType];
/// What can be a whole content model.
pub(super) const MODELS: &[Tag] = &[Tag::Group, Tag::All, Tag::Choice, Tag::Sequence];
pub(super) const ATTRIBUTES: &[Tag] = &[Tag::Attribute, Tag::AttributeGroup, Tag::AnyAttribute];
pub(super) const IDENTITIES: &[Tag] = &[Tag::Unique, Tag::Key, Tag::Keyref];

impl Tag {
    pub(super) fn named(local: &str) -> Option<Self> {
        if let Some(&(_, tag)) = NAMES.iter().find(|(name, _)| *name == local) {
            return Some(tag);
        }
        FacetKind::ALL.into_iter().find(|kind| kind.name() == local).map(Self::Facet)
    }

    /// Besides annotations.
    pub(super) fn allows_child(self, child: Self) -> bool {
        use Tag::*;
        let is_complex_part = MODELS.contains(&child) || ATTRIBUTES.contains(&child);
        let is_redefinable = matches!(child, SimpleType | ComplexType | Group | AttributeGroup);
        match self {
            Schema => {
                LINKS.contains(&child) || is_redefinable || matches!(child, Element | Attribute | Notation)
            }
            Redefine => is_redefinable,
            Element => TYPES.contains(&child) || IDENTITIES.contains(&child),
            Attribute | List | Union => child == SimpleType,
            ComplexType => is_complex_part || matches!(child, SimpleContent | ComplexContent),
            SimpleContent | ComplexContent => matches!(child, Restriction | Extension),
            Extension => is_complex_part,
            Restriction => is_complex_part || matches!(child, SimpleType | Facet(_)),
            SimpleType => matches!(child, Restriction | List | Union),
            Group => matches!(child, All | Choice | Sequence),
            All => matches!(child, Element | Any | Group),
            Choice | Sequence => matches!(child, Element | Any | Group | Choice | Sequence),
            AttributeGroup => ATTRIBUTES.contains(&child),
            Unique | Key | Keyref => matches!(child, Selector | Field),
            Include | Import | Notation | Any | AnyAttribute | Selector | Field | Facet(_) => false,
        }
    }

    /// Besides `id` and foreign attributes.
    pub(super) fn allows_attribute(self, name: &str) -> bool {
        use Tag::*;
        let allowed = match self {
            Schema => {
                "targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault"
            }
            Include | Redefine => "schemaLocation",
            Import => "schemaLocation namespace",
            Notation => "name public system",
            Element => {
                "name ref type minOccurs maxOccurs default fixed nillable abstract substitutionGroup block \
                 final form"
            }
            Attribute => "name ref type use default fixed form",
            ComplexType => "name mixed abstract block final",
            SimpleContent => "",
            ComplexContent => "mixed",
            Extension | Restriction => "base",
            SimpleType => "name final",
            List => "itemType",
            Union => "memberTypes",
            Group => "name ref minOccurs maxOccurs",
            All | Choice | Sequence => "minOccurs maxOccurs",
            Any => "namespace processContents minOccurs maxOccurs",
            AnyAttribute => "namespace processContents",
            AttributeGroup => "name ref",
            Unique | Key => "name",
            Keyref => "name refer",
            Selector | Field => "xpath",
            Facet(_) => "value fixed",
        };
        allowed.split(' ').any(|known| known == name)
    }
}

/// As `xs:element`, whatever prefix the schema uses.
impl fmt::Display for Tag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let local = match self {
            Self::Facet(kind) => kind.name(),
            _ => NAMES.iter().find(|(_, tag)| tag == self).map_or("", |(name, _)| name),
        };
        write!(f, "xs:{local}")
    }
}
