//! A new index from an old one, with no source.
//!
//! [`Stored`] is a feed that tells a build what the parser once told it, so from there on re-indexing is a
//! build. `replay` turns the stored tokens into those calls, and `windows` paces them as the parser does.
//!
//! The old index may be the only copy of its document. So it is verified before it is read, and the new one
//! before it is committed.

mod replay;
mod windows;

use std::path::Path;

pub(crate) use replay::Stored;

use crate::build::{Batch, BuildOptions, Tokenized};
use crate::console::{self, Document, Home};
use crate::error::{Error, Remedy, Result};
use crate::format::files::folder_of;
use crate::format::staging::{Predecessor, Staging};
use crate::format::store::{Store, Tolerance};
use crate::temporal;

pub(crate) fn reindex(document: &Document, change: impl FnOnce(&mut BuildOptions)) -> Result<Document> {
    let path = document.path();
    if document.collection_path().is_some() {
        let reason = "the documents of a collection share one index, so none can be re-indexed alone";
        return Err(Error::collection(path, reason, Some(Remedy::ReindexCollection)));
    }
    let folder = folder_of(path);
    let mut staging = Staging::begin(path, &BuildOptions::default().workspace(folder))?;
    // It is opened again under the lock, or a rebuild since the handle was opened would be undone.
    let mut old = open(Store::open(path, Tolerance::Strict)?, path)?;
    let mut options = BuildOptions {
        rules: old.word_rules().clone(),
        proximity: old.has_proximity(),
        tagstruct: old.has_tagstruct(),
        ..BuildOptions::default()
    };
    change(&mut options);
    old.threads = options.threads;
    console::verify(&old)?;
    let time_profile = temporal::stored_profile(&old)?;

    let workspace = options.workspace(folder);
    let mut batch = Batch::new(&workspace);
    batch.push(Tokenized::new(Stored(&old), path, &options, &workspace)?)?;
    staging.succeed(predecessor(old));
    batch.write(staging, options.settings(), &mut |_| {})?;

    let mut new = open(Store::open(path, Tolerance::Strict)?, path)?;
    new.threads = options.threads;
    if let Some(profile) = time_profile {
        temporal::index_times(&new, &profile)?;
    }
    Ok(new)
}

fn open(store: Store, path: &Path) -> Result<Document> {
    Document::open_whole(store, Home::Document(path.to_owned()))?.member(0, 0)
}

/// It takes the old index, so that its caches are freed before the new one is written.
fn predecessor(old: Document) -> Predecessor {
    let path = old.path().to_owned();
    let threads = old.threads;
    let check = move |staged: Result<Store>| {
        let mut new = open(staged.map_err(blame_new)?, &path).map_err(blame_new)?;
        new.threads = threads;
        console::verify(&new).map_err(blame_new)
    };
    Predecessor { built: old.store().built, check: Box::new(check) }
}

/// Makes it plain that some damage is in the files just written, which have the names of the old ones.
pub(crate) fn blame_new(error: Error) -> Error {
    match error {
        Error::Damaged { path, reason } => {
            Error::damaged(&path, format!("the new index is unsound, so the old one is kept: {reason}"))
        }
        other => other,
    }
}
