//! The sources, indexes and collections under a folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use xcde_core::Collection;

use crate::hit_line::quote;
use crate::report::{self, Failure, Result};

/// What a folder holds, at any depth, in the order of the paths.
#[derive(Default)]
pub(crate) struct FolderContents {
    pub sources: Vec<PathBuf>,
    /// Each index by its document's path, whether or not a source is there.
    pub indexed: BTreeSet<PathBuf>,
    /// The folder of each collection.
    pub collections: BTreeSet<PathBuf>,
}

impl FolderContents {
    pub(crate) fn of(folder: &Path) -> Result<Self> {
        let mut contents = Self::default();
        for entry in WalkDir::new(folder) {
            let entry = entry.map_err(|error| match (error.path(), error.io_error()) {
                (Some(path), Some(cause)) => Failure::at(path, cause),
                _ => Failure::at(folder, error),
            })?;
            if !entry.file_type().is_dir() {
                contents.add_file(entry);
            }
        }
        contents.sources.sort();
        Ok(contents)
    }

    fn add_file(&mut self, file: walkdir::DirEntry) {
        let name = file.file_name().as_encoded_bytes();
        if Collection::owns_file(file.file_name()) {
            if let Some(folder) = file.path().parent() {
                self.collections.insert(folder.to_owned());
            }
        } else if has_ending(name, ".xml") || has_ending(name, ".xml.gz") {
            self.sources.push(file.into_path());
        } else if name.ends_with(b".head") {
            self.indexed.insert(file.path().with_extension(""));
        } else if name.ends_with(b".dict.0.cmp") {
            // So that an index that has lost its header is reported, not passed over.
            let document = file.path().with_extension("").with_extension("").with_extension("");
            self.indexed.insert(document);
        }
    }

    /// Drops the indexes whose source is beside them.
    pub(crate) fn prefer_sources(&mut self) {
        for source in &self.sources {
            if let Some(document) = self.index_of(source) {
                self.indexed.remove(&document);
            }
        }
    }

    /// The path of a source's document, if it is indexed. That of `doc.xml.gz` is `doc.xml`.
    fn index_of(&self, source: &Path) -> Option<PathBuf> {
        let candidates = [source.to_owned(), source.with_extension("")];
        candidates.into_iter().find(|document| self.indexed.contains(document))
    }

    pub(crate) fn has_no_index(&self) -> bool {
        self.indexed.is_empty() && self.collections.is_empty()
    }

    pub(crate) fn warn_of_unindexed(&self) {
        if !self.collections.is_empty() {
            // The sources may well be in one of those.
            return;
        }
        let mut missing = self.sources.iter().filter(|source| self.index_of(source).is_none());
        let Some(first) = missing.next() else { return };
        let first = quote(first);
        match missing.count() {
            0 => report::warning(format_args!("{first} has no index and is left out")),
            more => report::warning(format_args!("{first} and {more} more have no index and are left out")),
        }
    }
}

/// Whether a name has an ending in any letter case, and something before it.
fn has_ending(name: &[u8], ending: &str) -> bool {
    name.len() > ending.len() && name[name.len() - ending.len()..].eq_ignore_ascii_case(ending.as_bytes())
}

/// The sources in a folder that must have some.
pub(crate) fn sources_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let sources = FolderContents::of(folder)?.sources;
    if sources.is_empty() {
        return Err(Failure::at(folder, "no *.xml file found in this folder"));
    }
    Ok(sources)
}

/// Whether a path names a document by the header of its index.
pub(crate) fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "head")
}
