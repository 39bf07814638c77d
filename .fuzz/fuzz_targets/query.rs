//! The query language, and running whatever parses.
#![no_main]

use std::sync::LazyLock;

use xcde_core::{Document, Query};

static DOCUMENT: LazyLock<Document> =
    LazyLock::new(|| xcde_fuzz::build("doc.xml", xcde_fuzz::SAMPLE.as_bytes(), &Default::default()).unwrap());

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<Query>().and_then(|query| Ok((DOCUMENT.search(&query)?, query))) {
        Ok((hits, query)) => {
            let hits: Vec<_> = hits.map(Result::unwrap).collect();
            assert!(hits.is_sorted_by(|a, b| a < b));
            assert_eq!(DOCUMENT.count(&query).unwrap(), hits.len() as u64);
        }
        Err(error) => xcde_fuzz::expect_one_line(&error),
    }
});
