//! From the paths on a command line to sources and documents.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use xcde_core::Document;

use crate::hit_line::quote;
use crate::report::{self, Failure, Result};

/// What a folder holds, at any depth.
#[derive(Default)]
pub(crate) struct Contents {
    pub sources: Vec<PathBuf>,
    pub indexed: BTreeSet<PathBuf>,
}

impl Contents {
    pub(crate) fn of(folder: &Path) -> Result<Self> {
        let mut contents = Self::default();
        for entry in WalkDir::new(folder) {
            let entry = entry.map_err(|error| match (error.path(), error.io_error()) {
                (Some(path), Some(cause)) => Failure::at(path, cause),
                _ => Failure::at(folder, error),
            })?;
            let name = entry.file_name().as_encoded_bytes();
            let ends_with = |end: &str| {
                name.len() > end.len() && name[name.len() - end.len()..].eq_ignore_ascii_case(end.as_bytes())
            };
            if entry.file_type().is_dir() {
                continue;
            } else if ends_with(".xml") || ends_with(".xml.gz") {
                contents.sources.push(entry.into_path());
            } else if name.ends_with(b".head") {
                contents.indexed.insert(entry.path().with_extension(""));
            } else if name.ends_with(b".dict.0.cmp") {
                // So that an index that has lost its header is reported, not passed over.
                contents
                    .indexed
                    .insert(entry.path().with_extension("").with_extension("").with_extension(""));
            }
        }
        contents.sources.sort();
        Ok(contents)
    }
}

/// The documents that the arguments name: each path itself, or all that are indexed in a folder.
pub(crate) fn documents(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut documents = Vec::new();
    for path in paths {
        if !path.is_dir() {
            documents.push(path.clone());
            continue;
        }
        let Contents { sources, indexed } = Contents::of(path)?;
        if indexed.is_empty() {
            return Err(Failure::at(path, "no index found in this folder; make some with `xcde build`"));
        }
        let mut missing = sources
            .iter()
            .filter(|&source| !indexed.contains(source) && !indexed.contains(&source.with_extension("")));
        if let Some(first) = missing.next() {
            let others = match missing.count() {
                0 => " has no index and is".to_owned(),
                more => format!(" and {more} more have no index and are"),
            };
            report::note(format_args!("xcde: warning: {}{others} left out", quote(first)));
        }
        documents.extend(indexed);
    }
    Ok(documents)
}

pub(crate) fn open(path: &Path) -> Result<Document> {
    Ok(warn_if_stale(Document::open(path)?))
}

pub(crate) fn warn_if_stale(document: Document) -> Document {
    if let Some(source) = document.changed_source() {
        report::note(format_args!(
            "xcde: warning: {} has changed since its index was built; run `xcde build` again",
            quote(&source)
        ));
    }
    document
}
