//! Schemas and documents from strings.

use std::ops::ControlFlow;

use xcde_core::XmlSource;
use xcde_schema::{Inclusion, InclusionOptions, Result, Schema};

/// The bounds of a particle.
#[derive(Clone, Copy)]
pub(crate) struct Occurs {
    pub min: u32,
    pub max: Option<u32>,
}

impl Occurs {
    pub(crate) const fn between(min: u32, max: u32) -> Self {
        Self { min, max: Some(max) }
    }

    pub(crate) const fn at_least(min: u32) -> Self {
        Self { min, max: None }
    }

    /// As the two attributes.
    pub(crate) fn xsd(self) -> String {
        let max = self.max.map_or("unbounded".into(), |max| max.to_string());
        format!("minOccurs='{}' maxOccurs='{max}'", self.min)
    }
}

pub(crate) fn is_dtd(text: &str) -> bool {
    text.starts_with("<!")
}

/// A whole schema, from the content of an `xs:schema` or from a DTD or an XSD that is whole already.
pub(crate) fn whole(text: &str) -> String {
    if is_dtd(text) || text.starts_with("<xs:schema") {
        return text.into();
    }
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{text}</xs:schema>")
}

pub(crate) fn try_schema(text: &str) -> Result<Schema> {
    let text = whole(text);
    let source = XmlSource::reader(text.as_bytes(), "schema");
    if is_dtd(&text) { Schema::dtd(source) } else { Schema::xsd([source]) }
}

#[track_caller]
pub(crate) fn schema(text: &str) -> Schema {
    try_schema(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A schema whose root `r` has a complex type with this content.
pub(crate) fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

/// A schema whose root `r` has a simple type with this content.
pub(crate) fn simple_root(content: &str) -> String {
    format!("<xs:element name='r'><xs:simpleType>{content}</xs:simpleType></xs:element>")
}

/// A schema whose root `r` has a restriction of a built-in type. Facets are written `name=value`.
pub(crate) fn restricted(base: &str, facets: &str) -> String {
    let facets = facets.split_whitespace().map(|facet| facet.split_once('=').unwrap());
    let facets = String::from_iter(facets.map(|(name, value)| format!("<xs:{name} value='{value}'/>")));
    simple_root(&format!("<xs:restriction base='xs:{base}'>{facets}</xs:restriction>"))
}

pub(crate) fn try_violations(schema: &Schema, document: &str) -> Result<Vec<String>> {
    let mut found = Vec::new();
    let source = XmlSource::reader(document.as_bytes(), "doc");
    let count = schema.validate(source, &Default::default(), |violation| {
        found.push(violation.to_string());
        ControlFlow::Continue(())
    })?;
    assert_eq!(count, found.len() as u64);
    Ok(found)
}

pub(crate) fn is_valid(schema: &Schema, document: &str) -> bool {
    try_violations(schema, document).unwrap().is_empty()
}

pub(crate) fn compare(old: &str, new: &str) -> Inclusion {
    schema(old).is_included_in(&schema(new), &InclusionOptions::default()).unwrap()
}
