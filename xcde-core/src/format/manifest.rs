//! The manifest of a collection: which segments are in it, and which of their documents are not.
//! Replacing this one file is the only way a collection changes.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::header::{self, Coder, PREAMBLE_LEN, Settings};
use super::part::BuildId;
use super::store::{STAGING_SUFFIX, sync_folder, with_suffix};
use crate::codec::cb;
use crate::error::{Error, Result};

pub(crate) const MANIFEST: &str = "xcde-manifest";
/// A segment is an index whose name is this and a number.
pub(crate) const SEGMENT_PREFIX: &str = "xcde-segment-";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub settings: Settings,
    /// No committed segment has had this number or a higher one.
    pub next_number: u64,
    pub segments: Vec<SegmentRecord>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SegmentRecord {
    pub number: u64,
    pub id: BuildId,
    /// The documents that were removed or replaced, by their index in the segment.
    pub removed: BTreeSet<u64>,
}

pub(crate) fn segment_path(folder: &Path, number: u64) -> PathBuf {
    folder.join(format!("{SEGMENT_PREFIX}{number}"))
}

/// The number of the segment that a file belongs to, by its name.
pub(crate) fn segment_number(file: &std::ffi::OsStr) -> Option<u64> {
    file.to_str()?.strip_prefix(SEGMENT_PREFIX)?.split('.').next()?.parse().ok()
}

impl Manifest {
    pub(crate) fn read(mut file: &File, path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(Error::io(path))?;
        header::check_preamble(&bytes, path)?;
        let is_intact = |(content, hash): &(&[u8], &[u8; 16])| xxh3_128(content).to_le_bytes() == **hash;
        let (content, _) = bytes
            .split_last_chunk()
            .filter(is_intact)
            .ok_or_else(|| Error::damaged(path, "it fails its checksum"))?;
        content
            .get(PREAMBLE_LEN..)
            .and_then(|fields| Self::parse(cb::Reader(fields)))
            .ok_or_else(|| Error::damaged(path, "malformed manifest"))
    }

    fn parse(mut reader: cb::Reader<'_>) -> Option<Self> {
        let mut manifest = Self::default();
        manifest.settings.code(&mut reader)?;
        manifest.next_number = reader.u64().filter(|number| number >> 62 == 0)?;
        while !reader.is_empty() {
            let mut segment = SegmentRecord { number: reader.u64()?, ..Default::default() };
            let mut index = 0u64;
            reader.hash(&mut segment.id)?;
            for _ in 0..reader.u64()? {
                index = index.checked_add(reader.u64()?)?;
                segment.removed.insert(index);
            }
            manifest.segments.push(segment);
        }
        Some(manifest)
    }

    /// Replaces the manifest in `folder`, durably and in one step.
    pub(crate) fn commit(&self, folder: &Path) -> Result<()> {
        let mut bytes = header::preamble();
        self.settings.clone().code(&mut bytes);
        cb::put(&mut bytes, self.next_number);
        for segment in &self.segments {
            cb::put(&mut bytes, segment.number);
            bytes.extend(segment.id.to_le_bytes());
            cb::put(&mut bytes, segment.removed.len() as u64);
            let mut previous = 0;
            segment
                .removed
                .iter()
                .for_each(|&index| cb::put(&mut bytes, index - std::mem::replace(&mut previous, index)));
        }
        bytes.extend(xxh3_128(&bytes).to_le_bytes());
        let path = folder.join(MANIFEST);
        let staged = with_suffix(&path, STAGING_SUFFIX);
        File::create_new(&staged)
            .and_then(|mut file| file.write_all(&bytes).and(file.sync_all()))
            .map_err(Error::io(&path))?;
        // The segments' names must be on disk before the manifest that needs them.
        sync_folder(folder)?;
        std::fs::rename(&staged, &path).map_err(Error::io(&path))?;
        sync_folder(folder)
    }
}
