//! The `.head` file: magic and version, the directories of the other files, and last a summary
//! that says where each is. Opening reads the summary alone, whatever the document's size.

use super::body::BodyDirectory;
use super::coder::Coder;
use super::dictionary::DictionaryDirectory;
use super::knots::KnotDirectory;
use super::layout::{Counts, FORMAT_1_KINDS, KINDS};
use super::part::{BuildId, Extent, Part, PartWriter};
use super::table::Table;
use crate::codec::{bits, cb, zlib};
use crate::error::{Error, Result};
use crate::text::sort_key::SortOrder;
use crate::text::words::WordRules;

/// The high byte and the line ends catch a copy made in text mode.
const MAGIC: [u8; 8] = *b"\x89XCDE\r\n\x1a";
/// The magic and the version.
pub(crate) const PREAMBLE_LEN: usize = MAGIC.len() + size_of::<u32>();

/// A version of the file format. All are read, and only the newest is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    One = 1,
    #[default]
    Two = 2,
}

impl Version {
    pub(crate) const NEWEST: Self = Self::Two;

    pub(crate) fn number(self) -> u32 {
        self as u32
    }

    pub(crate) fn sort_order(self) -> SortOrder {
        match self {
            Self::One => SortOrder::Format1,
            Self::Two => SortOrder::Format2,
        }
    }
}

pub(crate) fn preamble() -> Vec<u8> {
    [&MAGIC[..], &Version::NEWEST.number().to_le_bytes()].concat()
}

/// Checks the start of a header. This comes before any checksum, which a newer format may move.
pub(crate) fn check_preamble(bytes: &[u8], path: &std::path::Path) -> Result<Version> {
    let supported = Version::NEWEST.number();
    let version = bytes.strip_prefix(&MAGIC).and_then(|rest| rest.first_chunk());
    match version.map(|&version| u32::from_le_bytes(version)) {
        Some(1) => Ok(Version::One),
        Some(2) => Ok(Version::Two),
        Some(found) if found > supported => {
            Err(Error::NewerFormat { path: path.to_owned(), found, supported })
        }
        _ => Err(Error::damaged(path, "it does not start like an XCDE file")),
    }
}

/// The options that all the documents of one index or collection share.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub has_proximity: bool,
    pub has_tagstruct: bool,
    /// The general part of the word rules, as a configuration file.
    pub rules: String,
    /// Their sections, as a zlib stream or nothing.
    pub vocabularies: Vec<u8>,
}

impl Settings {
    pub(crate) fn word_rules(&self) -> Result<WordRules> {
        WordRules::from_stored(&self.rules, &self.vocabularies)
    }

    pub(super) fn code(&mut self, coder: &mut impl Coder, version: Version) -> Option<()> {
        coder.flag(&mut self.has_proximity)?;
        coder.flag(&mut self.has_tagstruct)?;
        coder.text(&mut self.rules)?;
        if version >= Version::Two {
            coder.bytes(&mut self.vocabularies)?;
        }
        Some(())
    }
}

/// The length of a file's payload, where the header keeps its checksums, and its hash.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartRecord {
    pub len: u64,
    pub checksums: u64,
    pub digest: u128,
}

/// The summary: the settings, and where each directory is in the header.
#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    /// From the preamble, so it is known before the summary is decoded.
    pub version: Version,
    pub settings: Settings,
    pub documents: Table<6>,
    pub counts: Counts,
    pub body: BodyDirectory,
    pub dictionaries: [DictionaryDirectory; 3],
    pub lists: Table<1>,
    pub word_map: Table<2>,
    pub shifts: Table<2>,
    pub windows: Table<2>,
    pub knots: KnotDirectory,
    /// In the order of [`IndexFile::PARTS`](super::files::IndexFile::PARTS).
    pub parts: [PartRecord; 6],
    /// A hash of the header before the summary, so that the build id covers that too.
    pub digest: u128,
}

impl Header {
    fn code(&mut self, coder: &mut impl Coder) -> Option<()> {
        self.settings.code(coder, self.version)?;
        coder.table(&mut self.documents)?;
        let kinds = if self.version == Version::One { FORMAT_1_KINDS } else { KINDS };
        for count in self.counts.0.iter_mut().flat_map(|level| &mut level[..kinds]) {
            coder.int(count)?;
        }
        coder.int(&mut self.body.len)?;
        if self.version >= Version::Two {
            coder.int(&mut self.body.packing.slab)?;
            coder.bytes(&mut self.body.packing.spacing)?;
            self.body.packing.is_sound().then_some(())?;
        }
        coder.table(&mut self.body.slabs)?;
        coder.table(&mut self.body.lines)?;
        for dictionary in &mut self.dictionaries {
            coder.table(&mut dictionary.members)?;
            coder.int(&mut dictionary.keys)?;
            if self.version >= Version::Two {
                coder.table(&mut dictionary.uneven)?;
            }
        }
        coder.table(&mut self.lists)?;
        coder.table(&mut self.word_map)?;
        coder.table(&mut self.shifts)?;
        coder.table(&mut self.windows)?;
        if self.version >= Version::Two {
            self.knots.code(coder)?;
        }
        for part in &mut self.parts {
            coder.int(&mut part.len)?;
            coder.int(&mut part.checksums)?;
            coder.hash(&mut part.digest)?;
        }
        coder.hash(&mut self.digest)
    }

    /// Ends the header with the summary, whose hash is the build id.
    pub(crate) fn write(&mut self, head: &mut PartWriter) -> Result<BuildId> {
        self.digest = head.digest();
        let mut summary = Vec::new();
        self.code(&mut summary);
        let offset = head.put(&summary)?.offset;
        head.write(&offset.to_le_bytes())?;
        head.close()?;
        Ok(xxhash_rust::xxh3::xxh3_128(&summary))
    }

    pub(crate) fn read(head: &Part, version: Version, id: BuildId) -> Result<Self> {
        // The summary's offset is the last thing in the payload.
        let end = head.len().saturating_sub(size_of::<u64>() as u64);
        let offset = bits::load(head.get(end..head.len())?, 0);
        let summary = head.get(offset..end)?;
        // A fuzzer must be able to change the summary.
        if xxhash_rust::xxh3::xxh3_128(summary) != id && !cfg!(fuzzing) {
            return Err(Error::damaged(head.path(), "its build id does not match its contents"));
        }
        let mut header = Self { version, ..Self::default() };
        header.code(&mut cb::Reader(summary)).ok_or_else(|| head.malformed("summary"))?;
        Ok(header)
    }
}

/// Stores bytes in the header as a zlib stream, or as nothing if there are none.
pub(crate) fn write_blob(head: &mut PartWriter, data: &[u8]) -> Result<Extent> {
    if data.is_empty() { Ok(Extent::default()) } else { head.put(&zlib::compress(data)) }
}

pub(crate) fn read_blob(head: &Part, extent: Extent) -> Result<Vec<u8>> {
    let packed = head.extent(extent)?;
    if packed.is_empty() {
        return Ok(Vec::new());
    }
    zlib::decompress(packed, packed.len(), usize::MAX).ok_or_else(|| head.malformed("zlib blob"))
}
