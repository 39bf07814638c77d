//! What the fuzz targets share.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use xcde_core::{BuildOptions, Document, Result, SnippetOptions};

pub const SAMPLE: &str = include_str!("../../tests/samples/lighthouse.xml");
pub const ACT: &str = include_str!("../../tests/samples/harbour-act.xml");
/// The index of [`SAMPLE`], built once in each process.
pub static SAMPLE_DOCUMENT: LazyLock<Document> =
    LazyLock::new(|| build("doc.xml", SAMPLE.as_bytes(), &BuildOptions::default()).unwrap());

/// roxmltree recurses on depth, so it is given only snippets of fewer bytes than this.
const LONGEST_PARSED: usize = 2000;

/// A path in this process's own folder, which is in memory where the system has one.
pub fn scratch(name: &str) -> PathBuf {
    static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir());
        folder.unwrap().keep()
    });
    FOLDER.join(name)
}

/// A source may be refused, but an index that was built must open.
pub fn build(name: &str, source: &[u8], options: &BuildOptions) -> Result<Document> {
    let report = xcde_core::build_from(source, scratch(name), options)?;
    let document = Document::open(report.document).unwrap();
    Ok(document.with_threads(NonZeroUsize::MIN))
}

/// Whatever builds must come back, verify, and give snippets that another parser accepts.
pub fn check(document: &Document, source: &[u8]) {
    let mut restored = Vec::new();
    document.extract(&mut restored).unwrap();
    assert!(restored == source);
    document.verify().unwrap();

    let mut options = SnippetOptions::default();
    options.context = 1;
    options.mark = true;
    for query in ["--tag --xml_prefix ''", "--word --xml_prefix ''"] {
        let hits = document.search(&query.parse().unwrap()).unwrap();
        // Only a few, so that each input stays quick.
        for hit in hits.step_by(3).take(4) {
            expect_well_formed(&document.snippet(hit.unwrap(), &options).unwrap());
        }
    }
}

fn expect_well_formed(snippet: &str) {
    // roxmltree refuses the xml prefix on an element, which is legal.
    if snippet.len() >= LONGEST_PARSED || snippet.contains("<xml:") {
        return;
    }
    if let Err(error) = roxmltree::Document::parse(snippet) {
        panic!("{error}\n{snippet}");
    }
}

/// A message is one line, whatever the input that it quotes.
pub fn expect_one_line(error: &impl std::fmt::Display) {
    assert!(!error.to_string().contains(['\n', '\r']), "{error}");
}
