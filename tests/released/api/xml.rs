//! The parser on its own: events and the DTD.

use std::fmt::Debug;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use xcde_core::{
    Diagnostic, Document, Dtd, DtdAttribute, DtdContent, DtdDefault, DtdElement, DtdEntity, DtdItem,
    DtdOrigin, Result, TextPosition, XmlAttribute, XmlEvent, XmlOptions, XmlSource, XmlTag, is_xml_name,
    is_xml_name_token, local_path,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    ['a, T: Into<PathBuf>] XmlSource::file: fn(T) -> XmlSource<'a>;
    ['a, R: Read + 'a, T: Into<PathBuf>] XmlSource::reader: fn(R, T) -> XmlSource<'a>;
    ['a] XmlSource::document: fn(&'a Document) -> XmlSource<'a>;
    ['a] XmlSource::path: for<'b> fn(&'b XmlSource<'a>) -> &'b Path;
    ['a, F: FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>] XmlSource::read:
        fn(XmlSource<'a>, &XmlOptions, F) -> Result<Vec<Diagnostic>>;

    ['a] XmlEvent::Doctype: fn(&'a Dtd) -> XmlEvent<'a>;
    ['a] XmlEvent::Start: fn(XmlTag<'a>) -> XmlEvent<'a>;
    XmlEvent::End: XmlEvent<'_>;
    ['a] XmlEvent::Text: fn(&'a str) -> XmlEvent<'a>;
    ['a] XmlEvent::Character: fn(char) -> XmlEvent<'a>;
    XmlEvent::Cdata: XmlEvent<'_>;
    XmlEvent::Entity: XmlEvent<'_>;
    ['a] XmlEvent::Comment: fn(&'a str) -> XmlEvent<'a>;
    ['a] XmlEvent::Instruction: fn(&'a str) -> XmlEvent<'a>;

    ['a] XmlTag::name: fn(XmlTag<'a>) -> &'a str;
    ['a] XmlTag::may_use_namespaces: fn(XmlTag<'a>) -> bool;

    is_xml_name: fn(&str) -> bool;
    is_xml_name_token: fn(&str) -> bool;
    local_path: fn(&str, &Path) -> Option<PathBuf>;

    Dtd::read: fn(XmlSource<'_>) -> Result<Dtd>;

    DtdContent::Empty: DtdContent;
    DtdContent::Any: DtdContent;
    DtdContent::Mixed: fn(Vec<String>) -> DtdContent;
    DtdContent::Children: fn(Vec<DtdItem>) -> DtdContent;

    DtdItem::Name: fn(String) -> DtdItem;
    DtdItem::Sequence: fn(usize) -> DtdItem;
    DtdItem::Choice: fn(usize) -> DtdItem;
    DtdItem::Optional: DtdItem;
    DtdItem::ZeroOrMore: DtdItem;
    DtdItem::OneOrMore: DtdItem;

    DtdDefault::Required: DtdDefault;
    DtdDefault::Implied: DtdDefault;
    DtdDefault::Fixed: fn(String) -> DtdDefault;
    DtdDefault::Value: fn(String) -> DtdDefault;
}

fields! {
    XmlOptions { load_dtd: bool, encoding: Option<String> }
    XmlEvent::UnreadEntity { name: &str, is_declared: bool, is_guessed: bool }
    XmlAttribute { name: &str, value: &str, is_default: bool, was_collapsed: bool }
    Dtd {
        root: Option<String>,
        is_standalone: bool,
        elements: Vec<DtdElement>,
        attributes: Vec<DtdAttribute>,
        entities: Vec<DtdEntity>,
        notations: Vec<(String, DtdOrigin)>,
        faults: Vec<Diagnostic>,
        unread: Option<Diagnostic>,
    }
    DtdElement { name: String, content: DtdContent, origin: DtdOrigin }
    DtdAttribute {
        element: String,
        name: String,
        keyword: String,
        values: Vec<String>,
        default: DtdDefault,
        origin: DtdOrigin,
    }
    DtdEntity {
        name: String,
        text: Option<String>,
        system_id: Option<String>,
        notation: Option<String>,
        origin: DtdOrigin,
    }
    DtdOrigin { path: Arc<Path>, position: TextPosition, is_external: bool }
}

traits! {
    XmlSource<'_>: Debug, Unpin;
    XmlOptions: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    XmlEvent<'_>: Clone, Copy, Debug, AutoTraits;
    XmlTag<'_>: Clone, Copy, Debug, AutoTraits;
    XmlAttribute<'_>: Clone, Copy, Debug, PartialEq, Eq, AutoTraits;
    Dtd: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    DtdElement: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdContent: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdItem: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdAttribute: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdDefault: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdEntity: Clone, Debug, PartialEq, Eq, AutoTraits;
    DtdOrigin: Clone, Debug, PartialEq, Eq, AutoTraits;
}

fn dtd_content_is_exhaustive(value: DtdContent) {
    match value {
        DtdContent::Empty => {}
        DtdContent::Any => {}
        DtdContent::Mixed(_) => {}
        DtdContent::Children(_) => {}
    }
}

fn dtd_item_is_exhaustive(value: DtdItem) {
    match value {
        DtdItem::Name(_) => {}
        DtdItem::Sequence(_) => {}
        DtdItem::Choice(_) => {}
        DtdItem::Optional => {}
        DtdItem::ZeroOrMore => {}
        DtdItem::OneOrMore => {}
    }
}

fn dtd_default_is_exhaustive(value: DtdDefault) {
    match value {
        DtdDefault::Required => {}
        DtdDefault::Implied => {}
        DtdDefault::Fixed(_) => {}
        DtdDefault::Value(_) => {}
    }
}

fn attributes<'a>(tag: XmlTag<'a>) -> impl ExactSizeIterator<Item = XmlAttribute<'a>> + AutoTraits {
    tag.attributes()
}

/// What an event lends lasts as long as the text behind it, not only as long as the event.
fn borrowed_texts<'a>(attribute: XmlAttribute<'a>, event: XmlEvent<'a>) {
    let _: [&'a str; 2] = [attribute.name, attribute.value];
    if let XmlEvent::UnreadEntity { name, .. } = event {
        let _: &'a str = name;
    }
}

#[test]
fn by_default_no_other_file_is_read() {
    assert!(!XmlOptions::default().load_dtd);
}
