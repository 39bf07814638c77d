//! A manifest with the way to its segments, and the addresses of their documents.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use super::pool::{MAX_HELD, Pool};
use crate::console::{Document, Keeper};
use crate::error::{Error, Remedy, Result};
use crate::format::files::{if_exists, is_still_at};
use crate::format::manifest::{self, MANIFEST, Manifest, Outline};
use crate::format::store::Tolerance;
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

/// Consecutive documents of a segment.
#[derive(Clone)]
pub(super) struct Stretch {
    pub segment: usize,
    pub indexes: Range<u64>,
}

pub(super) struct Snapshot {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub rules: WordRules,
    pub pool: Pool,
    /// Itself, if it is shared among readers and does not hold its segments.
    keeper: Option<Weak<dyn Keeper>>,
}

impl Keeper for Snapshot {
    fn open(&self, number: u64) -> Result<Document> {
        self.member(Address::from_number(number))
    }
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
            let mut snapshot = Self::unopened(path, Manifest::read(&file, &manifest_path)?)?;
            match snapshot.hold() {
                Ok(()) => {}
                // A writer has committed meanwhile, and taken a segment away.
                Err(_) if !is_still_at(&file, &manifest_path)? => continue,
                Err(_) if tolerance == Tolerance::Partial => {
                    snapshot.pool.tolerance = tolerance;
                    snapshot.hold()?;
                }
                Err(error) => return Err(error),
            }
            snapshot.pool.tolerance = tolerance;
            return Ok(snapshot);
        }
    }

    /// As it was under a manifest that may have been replaced since.
    pub(super) fn open_earlier(path: &Path, manifest: Manifest) -> Result<Self> {
        let mut snapshot = Self::unopened(path, manifest)?;
        let Err(error) = snapshot.hold() else { return Ok(snapshot) };
        let current = Self::open(path, Tolerance::Strict)?.manifest;
        let is_listed = snapshot.manifest.segments.iter().all(|record| current.lists(record));
        Err(if is_listed { error } else { Error::Changed { path: path.to_owned() } })
    }

    pub(super) fn unopened(path: &Path, manifest: Manifest) -> Result<Self> {
        let pool = Pool::new(path, &manifest.settings)?;
        Ok(Self { path: path.to_owned(), manifest, rules: pool.rules.clone(), pool, keeper: None })
    }

    fn hold(&mut self) -> Result<()> {
        self.pool.hold(&mut self.manifest.segments)
    }

    pub(super) fn into_shared(self) -> Arc<Self> {
        Arc::new_cyclic(|own: &Weak<Self>| {
            let keeper: Weak<dyn Keeper> = own.clone();
            Self { keeper: (self.len() > MAX_HELD).then_some(keeper), ..self }
        })
    }

    /// The number of segments.
    pub(super) fn len(&self) -> usize {
        self.manifest.segments.len()
    }

    /// A view of the whole of one.
    pub(super) fn segment(&self, segment: usize) -> Result<Document> {
        self.pool.get(&self.manifest.segments[segment])
    }

    pub(super) fn outline(&self, segment: usize) -> &Outline {
        &self.manifest.segments[segment].outline
    }

    pub(super) fn all_of(&self, segment: usize) -> Stretch {
        Stretch { segment, indexes: 0..self.outline(segment).documents }
    }

    /// The indexes of a segment's documents that were removed or replaced.
    pub(super) fn removed(&self, segment: usize) -> &BTreeSet<u64> {
        &self.manifest.segments[segment].removed
    }

    pub(super) fn is_removed(&self, address: Address) -> bool {
        self.removed(address.segment).contains(&address.index)
    }

    pub(super) fn member(&self, address: Address) -> Result<Document> {
        self.member_in(&self.segment(address.segment)?, address)
    }

    /// The same, given any view of its segment.
    pub(super) fn member_in(&self, view: &Document, address: Address) -> Result<Document> {
        view.kept_member(address.index, address.number(), self.keeper.clone())
    }

    /// The document of a name, unless it has been removed.
    pub(super) fn find(&self, name: &[u8]) -> Result<Option<Address>> {
        Ok(self.find_all(&[name])?[0])
    }

    /// The same for names that are in order. It opens only the segments that may have one, and each once.
    pub(super) fn find_all(&self, names: &[&[u8]]) -> Result<Vec<Option<Address>>> {
        let mut found = vec![None; names.len()];
        for segment in 0..self.len() {
            let outline = self.outline(segment);
            let start = names.partition_point(|&name| name < outline.first_name.as_slice());
            let end = names.partition_point(|&name| name <= outline.last_name.as_slice());
            if start >= end {
                continue;
            }
            for (place, index) in shared_names(&names[start..end], &self.segment(segment)?)? {
                let address = Address { segment, index };
                if !self.is_removed(address) {
                    found[start + place] = Some(address);
                }
            }
        }
        Ok(found)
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
}

/// The place of each name that a segment has, and its index there. The fewer are looked up among the more.
fn shared_names(names: &[&[u8]], whole: &Document) -> Result<Vec<(usize, u64)>> {
    let documents = whole.documents();
    let mut shared = Vec::new();
    if names.len() as u64 <= documents.len() {
        for (place, name) in names.iter().enumerate() {
            shared.extend(documents.named(name)?.map(|index| (place, index)));
        }
    } else {
        for index in 0..documents.len() {
            shared.extend(names.binary_search(&documents.name(index)?).ok().map(|place| (place, index)));
        }
    }
    Ok(shared)
}

/// Whether a folder has segments that were once committed. It is only asked when no manifest is there.
pub(super) fn has_orphans(folder: &Path) -> bool {
    let Ok(mut entries) = fs::read_dir(folder) else { return false };
    let is_segment = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| manifest::segment_number(&entry.file_name()).is_some())
    };
    entries.any(is_segment) && !folder.join(UNFINISHED).exists()
}
