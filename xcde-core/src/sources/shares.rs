//! Files and archives dealt out to other processes, as lists in bytes.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::filter::SourceFilter;
use super::finder::Sources;
use super::item::Source;
use super::tally::SourceReport;
use super::unpack::{Input, Packed};
use crate::codec::cb;
use crate::error::Error;
use crate::source::{Origin, name_bytes, name_path};

/// A share with fewer bytes than this is done before its process would have started.
const WORTH_SHARING: u64 = 4 << 20;
/// Roughly the bytes of XML in one of an archive.
const ARCHIVE_RATIO: u64 = 4;

const FILE: u64 = 0;
const OPTIONAL_FILE: u64 = 1;
const ARCHIVE: u64 = 2;

/// What must stay in one share.
struct Item {
    size: u64,
    bytes: Vec<u8>,
}

impl Sources {
    /// Lists of about equal size, in the order of their names. There are as many as keep `workers` busy, and enough that
    /// each has about `size` bytes at most. No archive is cut.
    pub(crate) fn into_shares(self, workers: NonZeroUsize, size: u64) -> (Vec<Vec<u8>>, SourceReport) {
        let Self { mut files, packed, mut tally, .. } = self;
        let mut items = Vec::new();
        files.sort_by_cached_key(|file| name_bytes(&file.name));
        // One process has all that claim a name, since only it can tell whether they are the same file.
        for namesakes in files.chunk_by(|a, b| a.name == b.name) {
            let mut bytes = Vec::new();
            for file in namesakes {
                let kind = if file.is_optional { OPTIONAL_FILE } else { FILE };
                put(&mut bytes, kind, [&absolute(&file.path), &file.name, folder(&file.origin)]);
            }
            items.push(Item { size: namesakes[0].size(), bytes });
        }
        for archive in packed {
            if let Input::Reader(..) = archive.input {
                let reason = "only a file, a folder or an archive can be given to another process";
                tally.report.failures.push(Error::collection(&archive.path, reason, None));
                continue;
            }
            let mut bytes = Vec::new();
            put(&mut bytes, ARCHIVE, [&absolute(&archive.path), &archive.name, &archive.prefix]);
            let size = archive.path.metadata().map_or(0, |file| file.len());
            items.push(Item { size: size.saturating_mul(ARCHIVE_RATIO), bytes });
        }
        (deal(items, workers.get() as u64, size.max(1)), tally.finish())
    }

    /// `None` if the bytes are no such list.
    pub(crate) fn from_share(share: &[u8], filter: SourceFilter) -> Option<Self> {
        let mut sources = Self::new(filter);
        let mut reader = cb::Reader(share);
        while !reader.is_empty() {
            let kind = reader.u64()?;
            let mut next = || reader.bytes().map(|bytes| name_path(bytes).into_owned());
            let path = next()?;
            let name = next()?;
            let third = next()?;
            if kind == ARCHIVE {
                sources.packed.push(Packed::at(&path, name, third));
            } else {
                let file = Source::file(path, name, Origin::Folder(third));
                sources.files.push(Source { is_optional: kind == OPTIONAL_FILE, ..file });
            }
        }
        Some(sources)
    }
}

fn deal(items: Vec<Item>, workers: u64, size: u64) -> Vec<Vec<u8>> {
    let total = items.iter().fold(0, |total: u64, item| total.saturating_add(item.size));
    let needed = total.div_ceil(size);
    let worthwhile = total.div_ceil(WORTH_SHARING);
    let count = needed.next_multiple_of(workers).min(worthwhile).max(needed).max(1);
    let share = total.div_ceil(count).max(1);

    let mut shares: Vec<Vec<u8>> = Vec::new();
    let mut passed: u64 = 0;
    let mut last_place = None;
    for item in items {
        // It goes where its middle falls.
        let place = Some((passed.saturating_add(item.size / 2) / share).min(count - 1));
        passed = passed.saturating_add(item.size);
        match shares.last_mut() {
            Some(share) if place == last_place => share.extend(item.bytes),
            _ => shares.push(item.bytes),
        }
        last_place = place;
    }
    shares
}

fn put(bytes: &mut Vec<u8>, kind: u64, paths: [&Path; 3]) {
    cb::put(bytes, kind);
    for path in paths {
        cb::put_bytes(bytes, path.as_os_str().as_encoded_bytes());
    }
}

/// The other process has another working folder.
fn absolute(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

fn folder(origin: &Origin) -> &Path {
    match origin {
        Origin::Folder(folder) => folder,
        Origin::NamedStream | Origin::UnnamedStream => Path::new(""),
    }
}
