//! What the fuzz targets share.

use std::path::PathBuf;
use std::sync::LazyLock;

use xcde_core::{BuildOptions, Document, Result, SnippetOptions};

pub const SAMPLE: &str = include_str!("../../tests/samples/lighthouse.xml");

/// A path in this process's own folder, which is in memory where the system has one.
pub fn scratch(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> =
        LazyLock::new(|| tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap().keep());
    FOLDER.join(name)
}

pub fn build(name: &str, source: &[u8], options: &BuildOptions) -> Result<Document> {
    let report = xcde_core::build_from(source, scratch(name), options)?;
    Ok(Document::open(report.document).unwrap().with_threads(std::num::NonZeroUsize::MIN))
}

/// Whatever builds must come back, verify, and give snippets that another parser accepts.
pub fn check(document: &Document, source: &[u8]) {
    let mut restored = Vec::new();
    document.extract(&mut restored).unwrap();
    assert!(restored == source);
    document.verify().unwrap();
    let mut options = SnippetOptions::default();
    (options.context, options.mark) = (1, true);
    for query in ["--tag --xml_prefix ''", "--word --xml_prefix ''"] {
        for hit in document.search(&query.parse().unwrap()).unwrap().step_by(3).take(4) {
            let snippet = document.snippet(hit.unwrap(), &options).unwrap();
            // roxmltree recurses on depth, and refuses the xml prefix on an element, which is legal.
            if snippet.len() < 2000 && !snippet.contains("<xml:") {
                roxmltree::Document::parse(&snippet).unwrap_or_else(|error| panic!("{error}\n{snippet}"));
            }
        }
    }
}

pub fn expect_one_line(error: &impl std::fmt::Display) {
    assert!(!error.to_string().contains(['\n', '\r']), "{error}");
}
