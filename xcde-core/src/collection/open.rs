//! Finding a document by its path, whether it has an index of its own or is in a collection.

use std::path::Path;

use super::reader::Collection;
use crate::console::{Document, Home};
use crate::error::{Error, Result};
use crate::format::files::folder_of;
use crate::format::manifest::{MANIFEST, segment_number};
use crate::format::store::{Store, Tolerance};
use crate::source::document_path;

pub(crate) fn open_document(path: &Path, tolerance: Tolerance) -> Result<Document> {
    // A segment is no document, even if one in its collection has the same name.
    let is_segment = path.file_name().and_then(segment_number).is_some();
    if !is_segment {
        if let Some(document) = open_alone(path, tolerance)? {
            return Ok(document);
        }
        // A header or a compressed source stands for its document.
        let is_alias = path.extension().is_some_and(|end| end == "head") || document_path(path) != path;
        if is_alias && let Some(document) = open_alone(&path.with_extension(""), tolerance)? {
            return Ok(document);
        }
    }
    open_member(path, tolerance)
}

/// `None` if it has no index of its own.
fn open_alone(path: &Path, tolerance: Tolerance) -> Result<Option<Document>> {
    let store = match Store::open(path, tolerance) {
        Err(Error::NoIndex { .. }) => return Ok(None),
        opened => opened?,
    };
    let whole = Document::open_whole(store, Home::Document(path.to_owned()))?;
    whole.member(0, 0).map(Some)
}

fn open_member(path: &Path, tolerance: Tolerance) -> Result<Document> {
    if let Some(folder) = path.ancestors().find(|folder| folder.join(MANIFEST).exists())
        && let Ok(name) = path.strip_prefix(folder)
    {
        if name.as_os_str().is_empty() {
            let reason = "this is a collection; name one of its documents, as COLLECTION/NAME";
            return Err(Error::collection(path, reason, None));
        }
        return Collection::open_with(folder, tolerance)?.document(name);
    }
    // A collection that has lost its manifest is reported as damaged, and not as absent.
    let folder = folder_of(path);
    if Collection::exists(folder) {
        return Collection::open(folder)?.document(path.file_name().unwrap_or_default());
    }
    Err(Error::NoIndex { path: path.to_owned() })
}

pub(crate) fn is_index_file(document: &Document, path: &Path) -> bool {
    let Some(name) = path.file_name() else { return false };
    let Ok(folder) = folder_of(path).canonicalize() else { return false };
    let is_own = |own: &Path| own.canonicalize().is_ok_and(|own| own == folder.join(name));
    let is_of_a_collection = Collection::owns_file(name) && Collection::exists(&folder);
    is_of_a_collection || document.store().parts().any(|(_, part)| is_own(part.path()))
}
