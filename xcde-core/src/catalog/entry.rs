//! One document of a catalog.

use std::path::{Path, PathBuf};

use super::description::Description;
use crate::console::{Document, Kept};
use crate::error::Result;

/// A document in a [`Catalog`](crate::Catalog).
#[derive(Debug)]
pub struct CatalogEntry {
    pub(super) id: String,
    pub(super) title: String,
    pub(super) path: PathBuf,
    pub(super) description: Description,
    pub(super) word_count: u64,
    pub(super) source_size: u64,
    pub(super) access: Access,
}

/// How an entry gets at its document.
#[derive(Debug)]
pub(super) enum Access {
    /// It is opened from its path each time.
    Closed,
    Open(Document),
    /// It shares the files of the catalog's collection of this index.
    Member {
        collection: usize,
        document: Kept,
    },
}

impl CatalogEntry {
    /// Its name in the catalog, which no other entry has. [`Catalog::new`](crate::Catalog::new) says
    /// how it is made.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What to call it: the title of its description, or else its id without any number in brackets.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// As [`Document::path`].
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its title and facets.
    pub fn description(&self) -> &Description {
        &self.description
    }

    /// As [`Document::preferred_word_count`].
    pub fn word_count(&self) -> u64 {
        self.word_count
    }

    /// The bytes of its source.
    pub fn source_size(&self) -> u64 {
        self.source_size
    }

    /// The document, which is opened if the catalog did not keep it open.
    pub fn document(&self) -> Result<Document> {
        match &self.access {
            Access::Closed => Document::open(&self.path),
            Access::Open(document) => Ok(document.clone()),
            Access::Member { document, .. } => document.open(),
        }
    }

    /// The index of its collection in the catalog, and its [`Document::number`], if it is a member of one.
    pub(super) fn membership(&self) -> Option<(usize, u64)> {
        match &self.access {
            Access::Member { collection, document } => Some((*collection, document.number())),
            Access::Closed | Access::Open(_) => None,
        }
    }
}
