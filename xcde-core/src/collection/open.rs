//! Finding a document by its path, whether it has an index of its own or is in a collection.

use std::path::Path;

use super::Collection;
use crate::console::Document;
use crate::error::{Error, Result};
use crate::format::manifest::{MANIFEST, segment_number};
use crate::format::store::{Store, folder_of};

impl Document {
    /// Opens the index of the source at `path`. The source itself need not exist. The path of the
    /// `.head` file or of a gzipped source works too, and so does `COLLECTION/NAME`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        open(path.as_ref(), false)
    }

    /// Like [`Document::open`], but a missing or foreign file is an error only for the calls that
    /// need it. [`Document::extract`] needs the header, the body and the dictionaries.
    pub fn open_partial(path: impl AsRef<Path>) -> Result<Self> {
        open(path.as_ref(), true)
    }
}

fn open(path: &Path, lenient: bool) -> Result<Document> {
    // A segment is no document, even if one in its collection has the same name.
    if path.file_name().and_then(segment_number).is_none() {
        let is_alias = path.extension().is_some_and(|end| end == "head" || end.eq_ignore_ascii_case("gz"));
        for candidate in
            [Some(path.to_owned()), is_alias.then(|| path.with_extension(""))].into_iter().flatten()
        {
            match Store::open(&candidate, lenient) {
                Err(Error::NoIndex { .. }) => {}
                store => return Document::whole(store?, &candidate, false)?.member(0, 0),
            }
        }
    }
    let holds_manifest = |folder: &&Path| folder.join(MANIFEST).exists();
    match path
        .ancestors()
        .find(holds_manifest)
        .and_then(|folder| Some((folder, path.strip_prefix(folder).ok()?)))
    {
        Some((_, name)) if name.as_os_str().is_empty() => {
            let reason = "this is a collection; name one of its documents, as COLLECTION/NAME";
            Err(Error::collection(path, reason, None))
        }
        Some((folder, name)) => Collection::open_with(folder, lenient)?.document(name),
        None if Collection::exists(folder_of(path)) => {
            Collection::open(folder_of(path))?.document(path.file_name().unwrap_or_default())
        }
        None => Err(Error::NoIndex { path: path.to_owned() }),
    }
}
