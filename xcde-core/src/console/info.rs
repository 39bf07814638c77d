//! Facts about an index and its source.

use std::path::PathBuf;

use super::Document;
use crate::error::Result;
use crate::format::documents::{ATTRIBUTE_TYPES, decode_attribute_types};
use crate::format::header::{self, VERSION};
use crate::format::store::{IndexFile, with_suffix};
use crate::source;

/// What an index says of itself. [`Document::info`] gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Info {
    /// The version of the file format.
    pub format_version: u32,
    /// The same source, name and options always give the same id, and anything else another.
    pub build_id: u128,
    /// The source's file name when it was built, or its name in a collection.
    pub source_name: String,
    /// The source's size in bytes, after gunzip if it was gzipped.
    pub source_size: u64,
    /// The XXH3-128 hash of those bytes.
    pub source_checksum: u128,
    /// The source's encoding.
    pub encoding: String,
    /// The encoding came from the build's options and not from the source.
    pub encoding_was_given: bool,
    /// The build was allowed to read external entities.
    pub loaded_dtd: bool,
    /// The number of elements.
    pub elements: u64,
    /// The files of the index, the header first. In a collection, those of the document's segment.
    pub files: Vec<FileInfo>,
}

/// One file of an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Which file it is.
    pub file: IndexFile,
    /// Where it is.
    pub path: PathBuf,
    /// Its size in bytes.
    pub size: u64,
}

/// An attribute that the DTD gives a type other than CDATA.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttributeType {
    /// The element's name.
    pub element: String,
    /// The attribute's name.
    pub attribute: String,
    /// The type's keyword, such as `ID` or `IDREFS`. An enumeration counts as `NMTOKEN`.
    pub keyword: String,
}

impl Document {
    /// The source's name and size, and the files of the index.
    pub fn info(&self) -> Info {
        let store = self.store();
        let source = self.source();
        let files = store.parts().map(|(file, part)| FileInfo {
            file,
            path: part.path().to_owned(),
            size: part.file_len(),
        });
        Info {
            format_version: VERSION,
            build_id: store.id,
            source_name: String::from_utf8_lossy(&source.name).into_owned(),
            source_size: source.size,
            source_checksum: source.checksum,
            encoding: source.encoding.clone(),
            encoding_was_given: source.encoding_was_given,
            loaded_dtd: source.loaded_dtd,
            elements: self.element_count(),
            files: files.collect(),
        }
    }

    pub(crate) fn element_count(&self) -> u64 {
        self.edges().1.elements - self.edges().0.elements
    }

    /// The attribute types in the part of the DTD that was read.
    pub fn attribute_types(&self) -> Result<Vec<AttributeType>> {
        let head = &self.store().head;
        let stored = decode_attribute_types(&header::read_blob(head, self.source().blobs[ATTRIBUTE_TYPES])?);
        let stored = stored.ok_or_else(|| head.malformed("attribute types"))?;
        let public = stored.into_iter().map(|typed| AttributeType {
            element: typed.element,
            attribute: typed.name,
            keyword: typed.keyword,
        });
        Ok(public.collect())
    }

    /// The path of the source, if it is still beside the index and has changed since the build.
    ///
    /// A source of the right size that is older than the index is taken as unchanged without being
    /// read, so this usually costs one system call.
    pub fn changed_source(&self) -> Option<PathBuf> {
        let source = self.collection_path().is_none().then(|| self.source())?;
        let candidates = [(self.path().to_owned(), true), (with_suffix(self.path(), ".gz"), false)];
        let (path, is_plain, metadata) = candidates.into_iter().find_map(|(path, is_plain)| {
            let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
            Some((path, is_plain, metadata))
        })?;
        let is_older =
            metadata.modified().ok().zip(self.store().built).is_some_and(|(edited, built)| edited < built);
        let has_changed = is_plain && metadata.len() != source.size
            || !is_older && source::checksum(&path).is_ok_and(|checksum| checksum != source.checksum);
        has_changed.then_some(path)
    }
}
