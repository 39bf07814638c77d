//! The XPath parser, and evaluating whatever parses.
#![no_main]

use std::sync::LazyLock;

use xcde_core::{Document, Error, XPath, XPathValue};

static DOCUMENT: LazyLock<Document> =
    LazyLock::new(|| xcde_fuzz::build("doc.xml", xcde_fuzz::SAMPLE.as_bytes(), &Default::default()).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    let show = |xpath: XPath| match DOCUMENT.xpath(&xpath)? {
        XPathValue::Nodes(mut nodes) => (0..nodes.len().min(3)).try_for_each(|i| {
            nodes.write_xml(i, std::io::sink()).and(nodes.span(i)).and(nodes.text(i)).map(drop)
        }),
        _ => Ok(()),
    };
    match text.parse().and_then(show) {
        Err(error @ (Error::XPath { .. } | Error::Query(_))) => xcde_fuzz::expect_one_line(&error),
        outcome => outcome.unwrap(),
    }
});
