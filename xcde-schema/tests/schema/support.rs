//! Schemas and documents from strings.

use std::ops::ControlFlow;

use xcde_core::XmlSource;
use xcde_schema::{Inclusion, InclusionOptions, Result, Schema};

/// The content of an `xs:schema`, or else a whole DTD or XSD.
pub(crate) fn whole(text: &str) -> String {
    match text.starts_with("<!") || text.starts_with("<xs:schema") {
        true => text.into(),
        false => format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{text}</xs:schema>"),
    }
}

pub(crate) fn try_schema(text: &str) -> Result<Schema> {
    let text = whole(text);
    let source = XmlSource::reader(text.as_bytes(), "schema");
    if text.starts_with("<!") { Schema::dtd(source) } else { Schema::xsd([source]) }
}

#[track_caller]
pub(crate) fn schema(text: &str) -> Schema {
    try_schema(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// A schema whose root `r` has a complex type with this content.
pub(crate) fn root(content: &str) -> String {
    format!("<xs:element name='r'><xs:complexType>{content}</xs:complexType></xs:element>")
}

/// A schema whose root `r` has a restriction of a built-in type. Facets are written `name=value`.
pub(crate) fn restricted(base: &str, facets: &str) -> String {
    let facets = facets.split_whitespace().map(|facet| facet.split_once('=').unwrap());
    let facets = String::from_iter(facets.map(|(name, value)| format!("<xs:{name} value='{value}'/>")));
    format!(
        "<xs:element name='r'><xs:simpleType><xs:restriction base='xs:{base}'>{facets}</xs:restriction></xs:simpleType></xs:element>"
    )
}

pub(crate) fn try_violations(schema: &Schema, document: &str) -> Result<Vec<String>> {
    let mut found = Vec::new();
    let count =
        schema.validate(XmlSource::reader(document.as_bytes(), "doc"), &Default::default(), |violation| {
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
