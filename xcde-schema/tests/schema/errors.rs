//! What errors and violations give a program besides their words: a remedy, and a chain of causes.

use std::error::Error as _;
use std::ops::ControlFlow;

use xcde_core::{Remedy, XmlSource};
use xcde_schema::{Schema, Type};

use crate::support::{schema, try_schema, try_violations};

const FAR_IMPORT: &str = "<xs:import namespace='urn:b' schemaLocation='https://example.org/b.xsd'/>";

#[test]
fn a_document_without_a_doctype_is_remedied_by_a_schema() {
    let mut found = Vec::new();
    let source = XmlSource::reader("<r><a/></r>".as_bytes(), "doc");
    xcde_schema::validate_by_doctype(source, &Default::default(), |violation| {
        found.push((violation.to_string(), violation.diagnostic.remedy));
        ControlFlow::Continue(())
    })
    .unwrap();
    let message = "doc:1:1: expected a DOCTYPE to validate against";
    assert_eq!(found, [(message.to_owned(), Some(Remedy::GiveSchema))]);
}

#[test]
fn an_unread_entity_is_remedied_by_loading_the_dtd() {
    let document = "<!DOCTYPE r SYSTEM 'r.dtd'><r>&x;</r>";
    let error = try_violations(&schema("<xs:element name='r'/>"), document).unwrap_err();
    let message = "doc:1:31: the text of the entity `&x;` was not read, and the network is never used";
    assert_eq!(error.to_string(), message);
    assert_eq!(error.remedy(), Some(Remedy::LoadDtd));
}

#[test]
fn an_unread_import_is_remedied_by_a_schema_wherever_it_is_needed() {
    let compiled = schema(&format!("{FAR_IMPORT}<xs:element name='r'/>"));
    let by_schema = try_schema(&format!("{FAR_IMPORT}<xs:element xmlns:b='urn:b' name='r' type='b:T'/>"));
    let by_document = try_violations(&compiled, "<r xmlns='urn:b'/>");
    let by_comparison = compiled.is_included_in(&compiled, &Default::default());
    let message = "schema:1:56: `https://example.org/b.xsd` is not a local file, and the network is never \
                   used; no schema was read for \"urn:b\"";
    for error in [by_schema.unwrap_err(), by_document.unwrap_err(), by_comparison.unwrap_err()] {
        assert_eq!(error.to_string(), message);
        assert_eq!(error.remedy(), Some(Remedy::GiveSchema));
    }
}

#[test]
fn no_error_has_a_source_that_it_also_prints() {
    let folder = tempfile::tempdir().unwrap();
    let mut options = xcde_schema::InclusionOptions::default();
    options.roots.push("absent".into());
    let compiled = schema("<xs:element name='r'/>");
    for error in [
        Schema::read(folder.path().join("absent.xsd")).unwrap_err(),
        try_schema("<xs:element").unwrap_err(),
        try_schema("<xs:element/>").unwrap_err(),
        try_schema("<xs:override/>").unwrap_err(),
        compiled.is_included_in(&compiled, &options).unwrap_err(),
        "a, a".parse::<Type>().unwrap_err(),
    ] {
        assert!(error.source().is_none(), "{error}");
    }
}
