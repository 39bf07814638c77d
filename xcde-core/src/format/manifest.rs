//! The manifest of a collection: which segments are in it, and which of their documents are not.
//! Replacing this one file is the only way a collection changes.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::coder::Coder;
use super::files::{STAGING_SUFFIX, if_exists, sync_folder, with_suffix, write_new};
use super::header::{self, PREAMBLE_LEN, Settings, Version};
use super::part::BuildId;
use super::table::MAX_STORED;
use crate::access::Access;
use crate::codec::cb;
use crate::error::{Error, Result};

pub(crate) const MANIFEST: &str = "xcde-manifest";
/// A segment is an index whose name is this and a number.
pub(crate) const SEGMENT_PREFIX: &str = "xcde-segment-";
/// A stored segment number from this on is damage. Below it, counting on cannot overflow.
const MAX_SEGMENT_NUMBER: u64 = 1 << 62;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub settings: Settings,
    /// No committed segment has had this number or a higher one.
    pub next_number: u64,
    /// In the order of their names.
    pub origins: Vec<OriginRun>,
    pub segments: Vec<SegmentRecord>,
}

/// The documents from one name on, up to the next run, came from one folder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct OriginRun {
    pub first_name: Vec<u8>,
    /// It is empty if the folder is not known.
    pub label: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SegmentRecord {
    pub number: u64,
    pub id: BuildId,
    /// The documents that were removed or replaced, by their index in the segment.
    pub removed: BTreeSet<u64>,
    pub outline: Outline,
}

/// What can be known of a segment without opening it. Format 1 has none, which is read as no documents.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Outline {
    /// Those that are removed count in all four.
    pub documents: u64,
    /// The bytes of codewords.
    pub body_len: u64,
    pub first_name: Vec<u8>,
    pub last_name: Vec<u8>,
}

impl Outline {
    fn code(&mut self, coder: &mut impl Coder) -> Option<()> {
        coder.int(&mut self.documents)?;
        coder.int(&mut self.body_len)?;
        coder.bytes(&mut self.first_name)?;
        coder.bytes(&mut self.last_name)
    }

    /// Whether a name from `first` to `last` may be in the segment.
    pub(crate) fn meets(&self, first: &[u8], last: &[u8]) -> bool {
        self.first_name.as_slice() <= last && first <= self.last_name.as_slice()
    }
}

pub(crate) fn segment_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{SEGMENT_PREFIX}{number}"))
}

/// The number of the segment that a file belongs to, by its name.
pub(crate) fn segment_number(file: &std::ffi::OsStr) -> Option<u64> {
    let rest = file.to_str()?.strip_prefix(SEGMENT_PREFIX)?;
    let digits = rest.split('.').next()?;
    digits.parse().ok()
}

/// Whether a file's name is one that only the folder of a collection has.
pub(crate) fn is_of_a_collection(file: &std::ffi::OsStr) -> bool {
    file == MANIFEST || segment_number(file).is_some()
}

impl Manifest {
    /// The one in a folder now, if there is any.
    pub(crate) fn at(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(MANIFEST);
        if_exists(File::open(&path), &path)?.map(|file| Self::read(&file, &path)).transpose()
    }

    pub(crate) fn lists(&self, record: &SegmentRecord) -> bool {
        self.segments.iter().any(|own| own.number == record.number && own.id == record.id)
    }

    pub(crate) fn read(mut file: &File, path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(Error::io(path))?;
        Self::from_bytes(&bytes, path)
    }

    pub(crate) fn from_bytes(bytes: &[u8], path: &Path) -> Result<Self> {
        let version = header::check_preamble(bytes, path)?;
        let content = match bytes.split_last_chunk() {
            Some((content, &hash)) if xxh3_128(content) == u128::from_le_bytes(hash) => content,
            _ => return Err(Error::damaged(path, "it fails its checksum")),
        };
        let manifest =
            content.get(PREAMBLE_LEN..).and_then(|fields| Self::parse(cb::Reader(fields), version));
        manifest.ok_or_else(|| Error::damaged(path, "malformed manifest"))
    }

    fn parse(mut reader: cb::Reader<'_>, version: Version) -> Option<Self> {
        let mut manifest = Self::default();
        manifest.settings.code(&mut reader, version)?;
        manifest.next_number = reader.u64().filter(|&number| number < MAX_SEGMENT_NUMBER)?;
        let run_count = if version == Version::One { 0 } else { reader.u64()? };
        for _ in 0..run_count {
            let mut run = OriginRun { first_name: reader.bytes()?.to_vec(), label: String::new() };
            reader.text(&mut run.label)?;
            manifest.origins.push(run);
        }
        while !reader.is_empty() {
            let mut segment = SegmentRecord { number: reader.u64()?, ..Default::default() };
            reader.hash(&mut segment.id)?;
            let mut index = 0u64;
            for _ in 0..reader.u64()? {
                index = index.checked_add(reader.u64()?)?;
                segment.removed.insert(index);
            }
            if version >= Version::Two {
                segment.outline.code(&mut reader)?;
                (segment.outline.body_len < MAX_STORED).then_some(())?;
            }
            manifest.segments.push(segment);
        }
        Some(manifest)
    }

    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = header::preamble();
        self.settings.clone().code(&mut bytes, Version::NEWEST);
        cb::put(&mut bytes, self.next_number);
        cb::put(&mut bytes, self.origins.len() as u64);
        for run in &self.origins {
            cb::put_bytes(&mut bytes, &run.first_name);
            cb::put_bytes(&mut bytes, run.label.as_bytes());
        }
        for segment in &self.segments {
            cb::put(&mut bytes, segment.number);
            bytes.extend(segment.id.to_le_bytes());
            cb::put(&mut bytes, segment.removed.len() as u64);
            let mut previous = 0;
            for &index in &segment.removed {
                cb::put(&mut bytes, index - previous);
                previous = index;
            }
            segment.outline.clone().code(&mut bytes);
        }
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        bytes
    }

    /// That of a collection of only some of the segments.
    pub(crate) fn with_only(&self, segments: &[usize]) -> Self {
        Self {
            settings: self.settings.clone(),
            next_number: self.next_number,
            origins: Vec::new(),
            segments: segments.iter().map(|&segment| self.segments[segment].clone()).collect(),
        }
    }

    /// Replaces the manifest in `folder`, durably and in one step.
    pub(crate) fn commit(&self, folder: &Path, access: Access) -> Result<()> {
        let path = folder.join(MANIFEST);
        let staged = with_suffix(&path, STAGING_SUFFIX);
        write_new(&staged, &self.to_bytes(), access).map_err(Error::io(&path))?;
        // The old segments are deleted on its word, so it is read back first.
        let written = File::open(&staged).map_err(Error::io(&staged))?;
        Self::read(&written, &staged)?;
        // The segments' names must be on disk before the manifest that needs them.
        sync_folder(folder)?;
        std::fs::rename(&staged, &path).map_err(Error::io(&path))?;
        sync_folder(folder)
    }
}
