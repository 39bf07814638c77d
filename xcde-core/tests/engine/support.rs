//! Building and querying small documents in a temporary folder.

use std::path::PathBuf;

use tempfile::TempDir;
use xcde_core::{BuildOptions, BuildReport, Document, Span, build_from};

pub(crate) struct Built {
    pub document: Document,
    pub report: BuildReport,
    _folder: TempDir,
}

impl std::ops::Deref for Built {
    type Target = Document;

    fn deref(&self) -> &Document {
        &self.document
    }
}

/// A folder in memory where there is one, since these tests sync thousands of files.
pub(crate) fn folder() -> TempDir {
    tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap()
}

pub(crate) fn options(change: impl FnOnce(&mut BuildOptions)) -> BuildOptions {
    let mut options = BuildOptions::default();
    change(&mut options);
    options
}

pub(crate) fn try_build(source: impl AsRef<[u8]>, options: &BuildOptions) -> xcde_core::Result<Built> {
    let folder = folder();
    let report = build_from(source.as_ref(), folder.path().join("doc.xml"), options)?;
    Ok(Built { document: Document::open(&report.document)?, report, _folder: folder })
}

pub(crate) fn build(source: impl AsRef<[u8]>) -> Built {
    try_build(source, &BuildOptions::default()).unwrap()
}

pub(crate) fn extract(document: &Document) -> Vec<u8> {
    let mut bytes = Vec::new();
    document.extract(&mut bytes).unwrap();
    bytes
}

pub(crate) fn hits(document: &Document, query: &str) -> Vec<Span> {
    document.search(&query.parse().unwrap()).unwrap().map(Result::unwrap).collect()
}

/// The text of each hit.
pub(crate) fn found(document: &Document, query: &str) -> Vec<String> {
    hits(document, query).into_iter().map(|hit| document.concordance(hit, 0).unwrap().text).collect()
}

pub(crate) fn file_bytes(document: &Document) -> Vec<Vec<u8>> {
    let paths: Vec<PathBuf> = document.info().files.into_iter().map(|file| file.path).collect();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// The message with which a source is refused, from `doc.xml:` on.
pub(crate) fn refusal(source: impl AsRef<[u8]>, options: &BuildOptions) -> String {
    let message = try_build(source, options).map(drop).unwrap_err().to_string();
    message[message.find("doc.xml:").unwrap_or(0)..].to_owned()
}
