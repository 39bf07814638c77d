//! A manifest with its segments open, and the addresses of their documents.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::console::{Document, Home};
use crate::error::{Error, Remedy, Result, Shown};
use crate::format::files::{IndexFile, if_exists, is_still_at};
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::store::{Store, Tolerance};
use crate::source::name_bytes;
use crate::text::words::WordRules;

/// Present until the first commit. It tells an unfinished collection, whose segments can be deleted,
/// from one that has lost its manifest, whose segments may be all that is left of its documents.
pub(super) const UNFINISHED: &str = "xcde-unfinished";

/// Where a document is in a snapshot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address {
    /// The segment's place in the manifest.
    pub segment: usize,
    /// The document's place in the segment.
    pub index: u64,
}

impl Address {
    /// The address as a [`Document::number`]: the segment in the upper half, and the index in the lower.
    pub(super) fn number(self) -> u64 {
        (self.segment as u64) << u32::BITS | self.index
    }

    pub(super) fn from_number(number: u64) -> Self {
        Self { segment: (number >> u32::BITS) as usize, index: number & u64::from(u32::MAX) }
    }
}

pub(super) struct Snapshot {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub rules: WordRules,
    /// A view of the whole of each segment in the manifest.
    pub segments: Vec<Document>,
}

impl Snapshot {
    pub(super) fn open(path: &Path, tolerance: Tolerance) -> Result<Self> {
        let manifest_path = path.join(MANIFEST);
        loop {
            let Some(file) = if_exists(File::open(&manifest_path), &manifest_path)? else {
                if !has_orphans(path) {
                    return Err(Error::collection(path, "no collection found", Some(Remedy::MakeCollection)));
                }
                // The first commit may have come since the manifest was looked for.
                if manifest_path.exists() {
                    continue;
                }
                return Err(Error::damaged(&manifest_path, "the file is missing"));
            };
            let manifest = Manifest::read(&file, &manifest_path)?;
            let open_all = |tolerance: Tolerance| -> Result<Vec<Document>> {
                manifest.segments.iter().map(|record| open_segment(path, record, tolerance)).collect()
            };
            let segments = match open_all(Tolerance::Strict) {
                Ok(segments) => segments,
                // A writer has committed meanwhile, and taken a segment away.
                Err(_) if !is_still_at(&file, &manifest_path)? => continue,
                Err(_) if tolerance == Tolerance::Partial => open_all(tolerance)?,
                Err(error) => return Err(error),
            };
            return Self::of_segments(path, manifest, segments);
        }
    }

    /// As it was under a manifest that may have been replaced since.
    pub(super) fn open_earlier(path: &Path, manifest: Manifest) -> Result<Self> {
        let mut segments = Vec::new();
        for record in &manifest.segments {
            match open_segment(path, record, Tolerance::Strict) {
                Ok(segment) => segments.push(segment),
                Err(error) => {
                    let current = Self::open(path, Tolerance::Strict)?.manifest;
                    let is_listed =
                        current.segments.iter().any(|own| own.number == record.number && own.id == record.id);
                    return Err(if is_listed { error } else { Error::Changed { path: path.to_owned() } });
                }
            }
        }
        Self::of_segments(path, manifest, segments)
    }

    fn of_segments(path: &Path, manifest: Manifest, segments: Vec<Document>) -> Result<Self> {
        let rules = manifest
            .settings
            .word_rules()
            .map_err(|_| Error::damaged(&path.join(MANIFEST), "malformed word rules"))?;
        Ok(Self { path: path.to_owned(), manifest, rules, segments })
    }

    /// The indexes of a segment's documents that were removed or replaced.
    pub(super) fn removed(&self, segment: usize) -> &BTreeSet<u64> {
        &self.manifest.segments[segment].removed
    }

    pub(super) fn is_removed(&self, address: Address) -> bool {
        self.removed(address.segment).contains(&address.index)
    }

    pub(super) fn name(&self, address: Address) -> Result<&[u8]> {
        self.segments[address.segment].documents().name(address.index)
    }

    pub(super) fn member(&self, address: Address) -> Result<Document> {
        self.segments[address.segment].member(address.index, address.number())
    }

    /// The document of a name, unless it has been removed.
    pub(super) fn find(&self, name: &[u8]) -> Result<Option<Address>> {
        for (segment, whole) in self.segments.iter().enumerate() {
            let Some(index) = whole.documents().named(name)? else { continue };
            let address = Address { segment, index };
            if !self.is_removed(address) {
                return Ok(Some(address));
            }
        }
        Ok(None)
    }

    /// Like [`Snapshot::find`], for a name that a caller gave. It is an error if there is none.
    pub(super) fn locate(&self, name: &Path) -> Result<Address> {
        let found = match name_bytes(name) {
            Some(bytes) => self.find(&bytes)?,
            None => None,
        };
        found.ok_or_else(|| self.no_such_document(name))
    }

    pub(super) fn no_such_document(&self, name: &Path) -> Error {
        Error::NoDocument { collection: self.path.clone(), name: name.to_owned() }
    }

    /// The documents of some segments that are not removed, in the order of their names.
    pub(super) fn addresses(&self, segments: impl Iterator<Item = usize>) -> Result<Vec<Address>> {
        self.addresses_in(segments.map(|segment| (segment, 0..self.segments[segment].documents().len())))
    }

    /// The same for some places in each.
    pub(super) fn addresses_in(
        &self,
        stretches: impl Iterator<Item = (usize, Range<u64>)>,
    ) -> Result<Vec<Address>> {
        let mut named = Vec::new();
        for (segment, indexes) in stretches {
            for index in indexes {
                let address = Address { segment, index };
                if !self.is_removed(address) {
                    named.push((self.name(address)?, address));
                }
            }
        }
        // The stable sort merges runs, and each segment is one.
        named.sort();
        Ok(named.into_iter().map(|(_, address)| address).collect())
    }
}

fn open_segment(folder: &Path, record: &SegmentRecord, tolerance: Tolerance) -> Result<Document> {
    let path = manifest::segment_path(folder, record.number);
    let damaged = |reason: String| Error::damaged(&IndexFile::Header.path(&path), reason);
    match Store::open(&path, tolerance) {
        Ok(store) if store.id == record.id => {
            Document::open_whole(store, Home::Collection(folder.to_owned()))
        }
        Ok(_) => Err(damaged(format!("it is not the segment that {} lists", Shown(&folder.join(MANIFEST))))),
        Err(Error::NoIndex { .. }) => Err(damaged("the file is missing".into())),
        Err(error) => Err(error),
    }
}

/// Whether a folder has segments that were once committed. It is only asked when no manifest is there.
pub(super) fn has_orphans(folder: &Path) -> bool {
    let Ok(mut entries) = fs::read_dir(folder) else { return false };
    let is_segment = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| manifest::segment_number(&entry.file_name()).is_some())
    };
    entries.any(is_segment) && !folder.join(UNFINISHED).exists()
}
