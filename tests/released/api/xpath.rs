//! XPath expressions and their values.

use std::collections::HashMap;
use std::fmt::Debug;
use std::hash::Hash;
use std::io::Write;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use xcde_core::{Error, NodeKind, NodeSet, Result, Span, XPath, XPathOptions, XPathValue};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    XPath::new: fn(&str, &XPathOptions) -> Result<XPath>;
    XPath::selects_nodes: fn(&XPath) -> bool;

    ['a] XPathValue::Nodes: fn(NodeSet<'a>) -> XPathValue<'a>;
    ['a] XPathValue::Number: fn(f64) -> XPathValue<'a>;
    ['a] XPathValue::String: fn(String) -> XPathValue<'a>;
    ['a] XPathValue::Boolean: fn(bool) -> XPathValue<'a>;
    ['a] XPathValue::string: fn(&mut XPathValue<'a>) -> Result<String>;

    ['a] NodeSet::len: fn(&NodeSet<'a>) -> usize;
    ['a] NodeSet::is_empty: fn(&NodeSet<'a>) -> bool;
    ['a] NodeSet::kind: fn(&NodeSet<'a>, usize) -> NodeKind;
    ['a] NodeSet::name: fn(&mut NodeSet<'a>, usize) -> Result<String>;
    ['a] NodeSet::text: fn(&mut NodeSet<'a>, usize) -> Result<String>;
    ['a] NodeSet::span: fn(&mut NodeSet<'a>, usize) -> Result<Span>;
    ['a, W: Write] NodeSet::write_xml: fn(&mut NodeSet<'a>, usize, W) -> Result<()>;

    NodeKind::Root: NodeKind;
    NodeKind::Element: NodeKind;
    NodeKind::Namespace: NodeKind;
    NodeKind::Attribute: NodeKind;
    NodeKind::Text: NodeKind;
    NodeKind::Comment: NodeKind;
    NodeKind::Instruction: NodeKind;
}

fields! {
    XPathOptions {
        namespaces: HashMap<String, String>,
        variables: HashMap<String, String>,
        strict_namespaces: bool,
        id_attributes: Vec<String>,
        reference_attributes: Vec<String>,
    }
}

traits! {
    XPath: Clone, Debug, FromStr<Err = Error>, AutoTraits;
    XPathOptions: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    XPathValue<'_>: Debug, Unpin, UnwindSafe, RefUnwindSafe;
    NodeSet<'_>: Debug, Unpin, UnwindSafe, RefUnwindSafe;
    NodeKind: Clone, Copy, Debug, PartialEq, Eq, Hash, AutoTraits;
}

fn xpath_value_is_exhaustive(value: XPathValue<'_>) {
    match value {
        XPathValue::Nodes(_) => {}
        XPathValue::Number(_) => {}
        XPathValue::String(_) => {}
        XPathValue::Boolean(_) => {}
    }
}

fn node_kind_is_exhaustive(value: NodeKind) {
    match value {
        NodeKind::Root => {}
        NodeKind::Element => {}
        NodeKind::Namespace => {}
        NodeKind::Attribute => {}
        NodeKind::Text => {}
        NodeKind::Comment => {}
        NodeKind::Instruction => {}
    }
}

#[test]
fn node_kinds_keep_their_numbers() {
    let kinds = [
        NodeKind::Root,
        NodeKind::Element,
        NodeKind::Namespace,
        NodeKind::Attribute,
        NodeKind::Text,
        NodeKind::Comment,
        NodeKind::Instruction,
    ];
    assert_eq!(kinds.map(|kind| kind as u8), [0, 1, 2, 3, 4, 5, 6]);
}

#[test]
fn a_bad_expression_is_an_xpath_error_with_its_column() {
    assert!(matches!("//l[".parse::<XPath>(), Err(Error::XPath { column: 5, .. })));
}
