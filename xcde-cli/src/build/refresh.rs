//! What `--build` does before a command reads its documents.

use std::path::{Path, PathBuf};

use xcde_core::{BuildOptions, Document, Error, WordRules};

use super::index_args::IndexArgs;
use super::jobs::{Job, Schedule};
use crate::folder::{self, FolderContents};
use crate::report::{Failure, Outcome, Result, Status};

/// Builds the indexes that are missing or stale. A stale one keeps the options it was built with.
pub(crate) fn refresh(paths: &[PathBuf]) -> Outcome {
    let defaults = IndexArgs::default().options(WordRules::auto())?;
    let mut jobs = Vec::new();
    let mut status = Status::Success;
    for source in existing_sources(paths)? {
        match options_if_due(&source, &defaults) {
            Ok(Some(options)) => jobs.push(Job::new(source, options)),
            Ok(None) => {}
            Err(failure) => status.report(&failure),
        }
    }
    Ok(status.max(Schedule::default().run(jobs)))
}

fn existing_sources(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    for path in paths {
        if folder::is_header(path) {
            continue;
        }
        if path.is_dir() {
            sources.append(&mut FolderContents::of(path)?.sources);
        } else {
            sources.push(path.clone());
        }
    }
    sources.retain(|source| source.exists());
    Ok(sources)
}

/// The options to build a source with, if its index is missing or stale.
fn options_if_due(source: &Path, defaults: &BuildOptions) -> Result<Option<BuildOptions>> {
    let stale = match Document::open(defaults.document_path(source)) {
        Ok(document) if document.changed_source().is_some() => document,
        Err(Error::NoIndex { .. }) => return Ok(Some(defaults.clone())),
        // It is up to date, or has a fault that the command reports when it opens it.
        Ok(_) | Err(_) => return Ok(None),
    };
    let info = stale.info();
    if info.loaded_dtd {
        // Reading other files takes the user's say-so each time.
        return Err(Failure::at(source, "it has changed; rebuild it with `xcde build --load-dtd`"));
    }
    let mut options = defaults.clone();
    options.rules = stale.word_rules().clone();
    options.proximity = stale.has_proximity();
    options.tagstruct = stale.has_tagstruct();
    options.encoding = info.encoding_was_given.then_some(info.encoding);
    Ok(Some(options))
}
