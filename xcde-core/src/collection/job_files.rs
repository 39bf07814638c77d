//! What a job and its tasks leave for each other in the job's folder. None of it outlives the job.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::access::Access;
use crate::codec::cb;
use crate::error::{Error, Result};
use crate::format::files::if_exists;
use crate::format::manifest::Manifest;

/// A manifest with no segments, for its settings.
pub(super) const SETTINGS: &str = "settings";
/// Starts the name of the folder that one run of a task writes. That is a collection, with one of the next two files.
pub(super) const OUTPUT_PREFIX: &str = "output-";
/// A [`Claim`] for each source that it was given.
pub(super) const CLAIMS: &str = "claims";
/// A manifest of the segments that it takes the place of.
pub(super) const REPLACED: &str = "replaced";

/// The list of a task's sources.
pub(super) fn sources_of(job: &Path, task: usize) -> PathBuf {
    job.join(format!("sources-{task}"))
}

/// A manifest of the segments that a task is to make one.
pub(super) fn segments_of(job: &Path, task: usize) -> PathBuf {
    job.join(format!("segments-{task}"))
}

/// It has names of documents, so it is as private as their collection.
pub(super) fn write(path: &Path, bytes: &[u8], access: Access) -> Result<()> {
    access.create_new(path).and_then(|mut file| file.write_all(bytes)).map_err(Error::io(path))
}

pub(super) fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    if_exists(fs::read(path), path)
}

pub(super) fn read_manifest(path: &Path) -> Result<Option<Manifest>> {
    read(path)?.map(|bytes| Manifest::from_bytes(&bytes, path)).transpose()
}

/// A name that a source has taken, whether it was stored, unchanged or bad.
pub(super) struct Claim<'a> {
    pub name: &'a [u8],
    /// Of the folder that the document is from.
    pub label: &'a str,
    /// What messages call the source.
    pub path: &'a [u8],
}

impl<'a> Claim<'a> {
    pub(super) fn put(&self, bytes: &mut Vec<u8>) {
        for field in [self.name, self.label.as_bytes(), self.path] {
            cb::put_bytes(bytes, field);
        }
    }

    pub(super) fn read(reader: &mut cb::Reader<'a>) -> Option<Self> {
        Some(Self { name: reader.bytes()?, label: reader.str()?, path: reader.bytes()? })
    }
}
