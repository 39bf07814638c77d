//! The `.head` file: magic and version, the directories of the other files, and last a summary
//! that says where each is. Opening reads the summary alone, whatever the document's size.

use super::body::BodyDirectory;
use super::dictionary::DictionaryDirectory;
use super::layout::Counts;
use super::part::{BuildId, Extent, Part, PartWriter};
use super::table::Table;
use crate::codec::{cb, zlib};
use crate::error::{Error, Result};

/// The high byte and the line ends catch a copy made in text mode.
const MAGIC: [u8; 8] = *b"\x89XCDE\r\n\x1a";
pub(crate) const VERSION: u32 = 1;
pub(crate) const PREAMBLE_LEN: usize = 12;

pub(crate) fn preamble() -> Vec<u8> {
    [&MAGIC[..], &VERSION.to_le_bytes()].concat()
}

/// Checks the start of a header. This comes before any checksum, which a newer format may move.
pub(crate) fn check_preamble(bytes: &[u8], path: &std::path::Path) -> Result<()> {
    match bytes
        .strip_prefix(&MAGIC)
        .and_then(|rest| rest.first_chunk())
        .map(|&version| u32::from_le_bytes(version))
    {
        Some(VERSION) => Ok(()),
        Some(found) if found > VERSION => {
            Err(Error::NewerFormat { path: path.to_owned(), found, supported: VERSION })
        }
        _ => Err(Error::damaged(path, "it does not start like an XCDE file")),
    }
}

/// The options that all the documents of one index or collection share.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    pub has_proximity: bool,
    pub has_tagstruct: bool,
    /// The word rules, as a configuration file.
    pub rules: String,
}

impl Settings {
    pub(super) fn code(&mut self, coder: &mut impl Coder) -> Option<()> {
        coder.flag(&mut self.has_proximity)?;
        coder.flag(&mut self.has_tagstruct)?;
        coder.text(&mut self.rules)
    }
}

/// The length of a file's payload, where the header keeps its checksums, and its hash.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PartRecord {
    pub len: u64,
    pub checksums: u64,
    pub digest: u128,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Header {
    pub settings: Settings,
    pub documents: Table<6>,
    pub counts: Counts,
    pub body: BodyDirectory,
    pub dictionaries: [DictionaryDirectory; 3],
    pub lists: Table<1>,
    pub word_map: Table<2>,
    pub shifts: Table<2>,
    pub windows: Table<2>,
    /// In the order of [`super::store::IndexFile::PARTS`].
    pub parts: [PartRecord; 6],
    /// A hash of the header before the summary, so that the build id covers that too.
    pub digest: u128,
}

/// Moves the fields of a summary to or from bytes, so that one list serves both ways.
pub(super) trait Coder {
    fn int<T: Copy + Into<u64> + TryFrom<u64>>(&mut self, value: &mut T) -> Option<()>;
    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()>;
    fn hash(&mut self, value: &mut u128) -> Option<()>;
    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()>;

    fn flag(&mut self, value: &mut bool) -> Option<()> {
        let mut byte = u8::from(*value);
        self.int(&mut byte).map(|()| *value = byte != 0)
    }

    fn text(&mut self, value: &mut String) -> Option<()> {
        let mut bytes = std::mem::take(value).into_bytes();
        self.bytes(&mut bytes)?;
        String::from_utf8(bytes).ok().map(|text| *value = text)
    }

    fn extent(&mut self, extent: &mut Extent) -> Option<()> {
        self.int(&mut extent.offset)?;
        self.int(&mut extent.len)
    }

    fn table<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        self.shape(table)?;
        self.int(&mut table.offset)
    }
}

impl Coder for Vec<u8> {
    fn int<T: Copy + Into<u64>>(&mut self, value: &mut T) -> Option<()> {
        cb::put(self, (*value).into());
        Some(())
    }

    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()> {
        cb::put_bytes(self, value);
        Some(())
    }

    fn hash(&mut self, value: &mut u128) -> Option<()> {
        self.extend(value.to_le_bytes());
        Some(())
    }

    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        table.put_shape(self);
        Some(())
    }
}

impl Coder for cb::Reader<'_> {
    fn int<T: TryFrom<u64>>(&mut self, value: &mut T) -> Option<()> {
        cb::Reader::int(self).map(|read| *value = read)
    }

    fn bytes(&mut self, value: &mut Vec<u8>) -> Option<()> {
        cb::Reader::bytes(self).map(|read| *value = read.to_vec())
    }

    fn hash(&mut self, value: &mut u128) -> Option<()> {
        self.take(16)?.try_into().ok().map(|read| *value = u128::from_le_bytes(read))
    }

    fn shape<const N: usize>(&mut self, table: &mut Table<N>) -> Option<()> {
        Table::read_shape(self).map(|read| *table = read)
    }
}

impl Header {
    fn code(&mut self, coder: &mut impl Coder) -> Option<()> {
        self.settings.code(coder)?;
        coder.table(&mut self.documents)?;
        self.counts.as_flattened_mut().iter_mut().try_for_each(|count| coder.int(count))?;

        coder.int(&mut self.body.len)?;
        coder.table(&mut self.body.blocks)?;
        coder.table(&mut self.body.lines)?;
        for dictionary in &mut self.dictionaries {
            coder.table(&mut dictionary.members)?;
            coder.int(&mut dictionary.keys)?;
        }
        coder.table(&mut self.lists)?;
        coder.table(&mut self.word_map)?;
        coder.table(&mut self.shifts)?;
        coder.table(&mut self.windows)?;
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

    pub(crate) fn read(head: &Part, id: BuildId) -> Result<Self> {
        let end = head.len().saturating_sub(8);
        let offset = crate::codec::elias_fano::load(head.get(end..head.len())?, 0);
        let summary = head.get(offset..end)?;
        if xxhash_rust::xxh3::xxh3_128(summary) != id && !cfg!(fuzzing) {
            return Err(Error::damaged(head.path(), "its build id does not match its contents"));
        }
        let mut header = Self::default();
        header.code(&mut cb::Reader(summary)).ok_or_else(|| head.malformed("summary"))?;
        Ok(header)
    }
}

pub(crate) fn write_blob(head: &mut PartWriter, data: &[u8]) -> Result<Extent> {
    if data.is_empty() { Ok(Extent::default()) } else { head.put(&zlib::compress(data)) }
}

pub(crate) fn read_blob(head: &Part, extent: Extent) -> Result<Vec<u8>> {
    match head.extent(extent)? {
        [] => Ok(Vec::new()),
        packed => {
            zlib::decompress(packed, packed.len(), usize::MAX).ok_or_else(|| head.malformed("zlib blob"))
        }
    }
}
