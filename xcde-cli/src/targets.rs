//! From the paths on a command line to sources, documents and collections.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use globset::{Glob, GlobSet};
use walkdir::WalkDir;
use xcde_core::{Collection, Document, Query, Span};

use crate::hit_line::quote;
use crate::report::{self, Failure, Result};

/// What a folder holds, at any depth.
#[derive(Default)]
pub(crate) struct Contents {
    pub sources: Vec<PathBuf>,
    indexed: BTreeSet<PathBuf>,
    collections: BTreeSet<PathBuf>,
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
            } else if Collection::owns_file(entry.file_name()) {
                contents.collections.extend(entry.path().parent().map(Path::to_owned));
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

    /// The sources in a folder that must have some.
    pub(crate) fn sources_of(folder: &Path) -> Result<Vec<PathBuf>> {
        Some(Self::of(folder)?.sources)
            .filter(|sources| !sources.is_empty())
            .ok_or_else(|| Failure::at(folder, "no *.xml file found in this folder"))
    }

    /// The sources, and the indexes that have none beside them.
    pub(crate) fn into_documents(mut self) -> (Vec<PathBuf>, Vec<Target>) {
        for source in &self.sources {
            _ = self.indexed.remove(source) || self.indexed.remove(&source.with_extension(""));
        }
        let collections = self.collections.into_iter().map(|folder| Target::Collection(folder, None));
        (self.sources, self.indexed.into_iter().map(Target::Document).chain(collections).collect())
    }

    fn warn_of_unindexed(&self) {
        let is_indexed = |source: &PathBuf| {
            self.indexed.contains(source) || self.indexed.contains(&source.with_extension(""))
        };
        // They may well be in a collection.
        let mut missing =
            self.sources.iter().filter(|source| self.collections.is_empty() && !is_indexed(source));
        if let Some(first) = missing.next() {
            let others = match missing.count() {
                0 => " has no index and is".to_owned(),
                more => format!(" and {more} more have no index and are"),
            };
            report::note(format_args!("xcde: warning: {}{others} left out", quote(first)));
        }
    }
}

/// The documents that a command is to read.
#[derive(clap::Args)]
pub(crate) struct Selection {
    /// Indexed documents by their source's path, folders of them, and collections
    #[arg(required = true, value_name = "DOC")]
    pub paths: Vec<PathBuf>,
    /// Only the documents whose name, below their folder or collection, matches. It can be repeated
    #[arg(long = "doc", value_name = "GLOB")]
    pub globs: Vec<Glob>,
}

/// Not yet opened, so that thousands need not be open at once.
pub(crate) enum Target {
    Document(PathBuf),
    Collection(PathBuf, Option<GlobSet>),
}

pub(crate) enum Opened {
    Document(Document),
    Collection(Collection),
}

impl Selection {
    pub(crate) fn targets(&self) -> Result<Vec<Target>> {
        let globs = (!self.globs.is_empty()).then(|| GlobSet::new(&self.globs)).transpose();
        let globs = globs.map_err(|error| Failure::Message(error.to_string()))?;
        let is_wanted = |name: &Path| globs.as_ref().is_none_or(|globs| globs.is_match(name));
        let mut targets = Vec::new();
        for path in &self.paths {
            if !path.is_dir() {
                let is_wanted =
                    is_wanted(path) || path.file_name().is_some_and(|name| is_wanted(name.as_ref()));
                targets.extend(is_wanted.then(|| Target::Document(path.clone())));
                continue;
            }
            let contents = Contents::of(path)?;
            if contents.indexed.is_empty() && contents.collections.is_empty() {
                return Err(Failure::at(path, "no index found in this folder; make some with `xcde build`"));
            }
            contents.warn_of_unindexed();
            let documents = contents
                .indexed
                .into_iter()
                .filter(|document| is_wanted(document.strip_prefix(path).unwrap_or(document)));
            targets.extend(documents.map(Target::Document));
            targets.extend(
                contents.collections.into_iter().map(|folder| Target::Collection(folder, globs.clone())),
            );
        }
        Ok(targets)
    }
}

impl Target {
    pub(crate) fn path(&self) -> &Path {
        let (Self::Document(path) | Self::Collection(path, _)) = self;
        path
    }

    pub(crate) fn open(&self) -> Result<Opened> {
        Ok(match self {
            Self::Document(path) => Opened::Document(open(path)?),
            Self::Collection(path, None) => Opened::Collection(Collection::open(path)?),
            Self::Collection(path, Some(globs)) => {
                let globs = globs.clone();
                Opened::Collection(Collection::open(path)?.filter(move |name| globs.is_match(name)))
            }
        })
    }
}

impl Opened {
    pub(crate) fn count(&self, query: &Query) -> Result<u64> {
        Ok(match self {
            Self::Document(document) => document.count(query)?,
            Self::Collection(collection) => collection.count(query)?,
        })
    }

    pub(crate) fn each_document(&self, mut visit: impl FnMut(&Document) -> Result<()>) -> Result<()> {
        match self {
            Self::Document(document) => visit(document),
            Self::Collection(collection) => {
                collection.documents()?.try_for_each(|document| visit(&document?))
            }
        }
    }

    /// Visits at most `limit` hits.
    pub(crate) fn each_hit(
        &self,
        query: &Query,
        limit: u64,
        mut visit: impl FnMut(&Document, Span) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Document(document) => {
                (0..limit).zip(document.search(query)?).try_for_each(|(_, hit)| visit(document, hit?))
            }
            Self::Collection(collection) => {
                (0..limit).zip(collection.search(query)?).try_for_each(|(_, hit)| {
                    let (document, span) = hit?;
                    visit(&document, span)
                })
            }
        }
    }
}

/// The documents of a command, and the expression that comes last.
pub(crate) fn split_expression<'a>(
    arguments: &'a [PathBuf],
    command: &str,
) -> Result<(&'a [PathBuf], &'a str)> {
    let Some((expression, documents @ [_, ..])) = arguments.split_last() else {
        return Err(Failure::Message(format!(
            "{command} needs a document and then an expression; see --help"
        )));
    };
    Ok((
        documents,
        expression.to_str().ok_or_else(|| Failure::Message("the expression is not UTF-8".into()))?,
    ))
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
