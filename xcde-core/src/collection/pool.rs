//! The open segments of a collection, within what one process can map and cache.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::access::Access;
use crate::console::{Cache, Document, Home};
use crate::error::{Error, Result, Shown};
use crate::format::files::IndexFile;
use crate::format::header::Settings;
use crate::format::manifest::{self, MANIFEST, Manifest, Outline, SegmentRecord};
use crate::format::store::{Store, Tolerance};
use crate::text::words::WordRules;

/// A segment takes up to seven of the 65,530 mappings that Linux allows. A collection of no more than this many holds them
/// all, and so outlives their files.
pub(super) const MAX_HELD: usize = 1024;
/// For the caches of the segments that were read last, by [`weight`].
const CAPACITY: u64 = 4 << 30;
const MIN_WEIGHT: u64 = CAPACITY / MAX_HELD as u64;
const MAX_WEIGHT: u64 = 64 << 20;

pub(super) struct Pool {
    folder: PathBuf,
    pub tolerance: Tolerance,
    /// The manifest's. The segments that have the same settings share one reading of the rules.
    settings: Settings,
    pub rules: WordRules,
    /// By their numbers.
    held: HashMap<u64, Document>,
    /// The caches of all those cannot fill the capacity.
    is_roomy: bool,
    recent: Cache<u64, Recent>,
}

struct Recent(Document);

impl Drop for Recent {
    fn drop(&mut self) {
        self.0.index().rest();
    }
}

/// Roughly what the caches of a segment hold once it has been read through.
fn weight(body_len: u64) -> u64 {
    body_len.saturating_mul(2).clamp(MIN_WEIGHT, MAX_WEIGHT)
}

impl Pool {
    pub(super) fn new(folder: &Path, settings: &Settings) -> Result<Self> {
        let malformed = |_| Error::damaged(&folder.join(MANIFEST), "malformed word rules");
        let weigh = |recent: &Recent| weight(recent.0.edges().body_len()) as usize;
        Ok(Self {
            folder: folder.to_owned(),
            tolerance: Tolerance::Strict,
            settings: settings.clone(),
            rules: settings.word_rules().map_err(malformed)?,
            held: HashMap::default(),
            is_roomy: true,
            recent: Cache::new(std::process::id(), CAPACITY.try_into().unwrap_or(usize::MAX), weigh),
        })
    }

    /// Opens the segments unless they are too many, and gives them the outlines that format 1 lacks.
    pub(super) fn hold(&mut self, records: &mut [SegmentRecord]) -> Result<()> {
        let holds_all = records.len() <= MAX_HELD;
        for record in records.iter_mut().filter(|record| holds_all || record.outline.documents == 0) {
            let whole = self.open(record)?;
            if record.outline.documents == 0 {
                record.outline = outline_of(&whole)?;
            }
            if holds_all {
                self.held.insert(record.number, whole);
            }
        }
        self.is_roomy = records.iter().map(|record| weight(record.outline.body_len)).sum::<u64>() <= CAPACITY;
        Ok(())
    }

    /// A view of the whole of a segment.
    pub(super) fn get(&self, record: &SegmentRecord) -> Result<Document> {
        let held = self.held.get(&record.number);
        if let Some(whole) = held.filter(|_| self.is_roomy) {
            return Ok(whole.clone());
        }
        let open = || match held {
            Some(whole) => Ok(Recent(whole.clone())),
            None => self.open(record).map(Recent).map_err(|error| self.explain(record, error)),
        };
        Ok(self.recent.get(record.number, open)?.0.clone())
    }

    /// For segments that have been rewritten.
    pub(super) fn let_go(&mut self, numbers: impl IntoIterator<Item = u64>) {
        for number in numbers {
            self.held.remove(&number);
        }
        self.recent.clear();
    }

    /// What the manifest and the segments that are held allow.
    pub(super) fn access(&self, records: &[SegmentRecord]) -> Access {
        let held = records.iter().filter_map(|record| self.held.get(&record.number));
        held.map(|whole| whole.store().access).fold(Access::of_all([self.folder.join(MANIFEST)]), Access::and)
    }

    fn open(&self, record: &SegmentRecord) -> Result<Document> {
        let path = manifest::segment_path(&self.folder, record.number);
        let damaged = |reason: &str| Error::damaged(&IndexFile::Header.path(&path), reason);
        let stranger =
            || damaged(&format!("it is not the segment that {} lists", Shown(&self.folder.join(MANIFEST))));
        let store = match Store::open(&path, self.tolerance) {
            Ok(store) if store.id == record.id => store,
            Ok(_) => return Err(stranger()),
            Err(Error::NoIndex { .. }) => return Err(damaged("the file is missing")),
            Err(error) => return Err(error),
        };
        let rules = (store.header.settings == self.settings).then_some(&self.rules);
        let whole = Document::open_with_rules(store, Home::Collection(self.folder.clone()), rules)?;
        let listed = record.outline.documents;
        if listed != 0 && listed != whole.documents().len() {
            return Err(stranger());
        }
        Ok(whole)
    }

    /// A segment that cannot be opened is no damage if a writer has dropped it since.
    fn explain(&self, record: &SegmentRecord, error: Error) -> Error {
        match Manifest::at(&self.folder) {
            // One with a higher number is a writer's own, and not listed yet.
            Ok(Some(current)) if record.number < current.next_number && !current.lists(record) => {
                Error::Changed { path: self.folder.clone() }
            }
            _ => error,
        }
    }
}

pub(super) fn outline_of(whole: &Document) -> Result<Outline> {
    let documents = whole.documents();
    Ok(Outline {
        documents: documents.len(),
        body_len: whole.edges().body_len(),
        first_name: documents.name(0)?.to_vec(),
        last_name: documents.name(documents.len().saturating_sub(1))?.to_vec(),
    })
}
