//! The query language, and running whatever parses.
#![no_main]

use xcde_core::{Query, Result};
use xcde_fuzz::SAMPLE_DOCUMENT as DOCUMENT;

/// A query may be refused, but a search that starts must finish.
fn search(text: &str) -> Result<()> {
    let query: Query = text.parse()?;
    let hits: Vec<_> = DOCUMENT.search(&query)?.map(Result::unwrap).collect();
    assert!(hits.is_sorted_by(|a, b| a < b));
    assert_eq!(DOCUMENT.count(&query).unwrap(), hits.len() as u64);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Err(error) = search(text) {
        xcde_fuzz::expect_one_line(&error);
    }
});
