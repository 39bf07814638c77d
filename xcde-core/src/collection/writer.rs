//! Changing a collection. New segments are written beside the old, and count for nothing until the
//! manifest that lists them is committed.

use std::collections::BTreeSet;
use std::fmt;
use std::fs;
use std::path::Path;

use super::by_name::{Listing, MAX_SWEEPS};
use super::folder::{self, LOCK};
use super::origins::Origins;
use super::policy::{self, Changes};
use super::pool::outline_of;
use super::snapshot::{Address, Snapshot};
use super::transfer;
use crate::access::Access;
use crate::budget;
use crate::build::{Batch, BuildOptions};
use crate::console::{Document, Home};
use crate::error::{Error, Notice, Remedy, Result, Shown};
use crate::format::header::Settings;
use crate::format::lock::Lock;
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::spool::Workspace;
use crate::format::staging::Staging;
use crate::format::store::{Store, Tolerance};
use crate::parallel::Threads;
use crate::source::Origin;
use crate::text::words::WordRules;

/// While several documents are read at once, each may keep this fraction of a spool's memory.
const SPOOL_SHARE: usize = 4;

/// A set of changes to a collection, which take effect together at [`CollectionWriter::commit`].
///
/// If it is dropped instead, or the process is killed, the collection stays as it was. There is one
/// writer at a time: opening a second waits for the first. Readers are never held up.
///
/// ```no_run
/// let mut writer = xcde_core::CollectionWriter::open_or_create("novels")?;
/// let report = writer.add([("austen/emma.xml", "downloads/158.xml")], &writer.build_options())?;
/// assert!(report.failures.is_empty());
/// writer.remove("austen/draft.xml")?;
/// writer.commit()?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct CollectionWriter {
    pub(super) snapshot: Snapshot,
    pub(super) workspace: Workspace,
    /// The manifest on disk, if there is one.
    committed: Option<Manifest>,
    /// Documents were added or removed, so the commit should look for segments to merge.
    pub(super) needs_balance: bool,
    /// For every new file: what the collection's files allow, and all that has been added.
    pub(super) access: Access,
    pub(super) origins: Origins,
    changes: Changes,
    notices: Vec<Notice>,
    _lock: Lock,
}

/// A document of a segment that has just been listed.
pub(super) struct Arrival {
    pub name: Vec<u8>,
    pub address: Address,
    pub replaced: Option<Address>,
}

impl fmt::Debug for CollectionWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CollectionWriter").field(&self.snapshot.path).finish()
    }
}

impl CollectionWriter {
    /// Starts changing a collection that exists.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.join(MANIFEST).exists() {
            // This fails, and says whether the collection is absent or damaged.
            Snapshot::open(path, Tolerance::Strict)?;
        }
        Self::open_or_create(path)
    }

    /// Starts changing a collection, or making one in a folder that is empty or does not exist.
    pub fn open_or_create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = Lock::acquire(path.join(LOCK))?;
        let options = BuildOptions::default();
        let (committed, snapshot) = match Snapshot::open(path, Tolerance::Strict) {
            Ok(snapshot) => (Some(snapshot.manifest.clone()), snapshot),
            Err(Error::Collection { .. }) => (None, folder::begin(path, options.settings())?),
            Err(error) => return Err(error),
        };
        let writer = Self {
            access: snapshot.pool.access(&snapshot.manifest.segments),
            origins: Origins::new(path),
            changes: Changes { first_own: snapshot.manifest.next_number, ..Changes::default() },
            notices: Vec::from_iter(lock.shortfall(path)),
            snapshot,
            workspace: options.workspace(path),
            committed,
            needs_balance: false,
            _lock: lock,
        };
        writer.tidy()?;
        Ok(writer)
    }

    /// The default options, with the collection's word rules, proximity and tagstruct. Once it has
    /// documents, only [`CollectionWriter::reindex`] changes those three.
    pub fn build_options(&self) -> BuildOptions {
        let settings = &self.snapshot.manifest.settings;
        BuildOptions {
            rules: self.snapshot.rules.clone(),
            proximity: settings.has_proximity,
            tagstruct: settings.has_tagstruct,
            ..BuildOptions::default()
        }
    }

    /// Whether this writer is making the collection.
    pub fn is_new(&self) -> bool {
        self.committed.is_none()
    }

    /// Whether the collection has no segment so far, and so can take any word rules.
    pub fn is_empty(&self) -> bool {
        self.snapshot.len() == 0
    }

    /// The warnings since this was last called, such as of documents that a merge has replaced. Those of an
    /// addition are in its report.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    pub(super) fn warn(&mut self, notices: impl IntoIterator<Item = Notice>) {
        for notice in notices {
            // Each segment would say the same of its file system.
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
    }

    /// Notes where a document is from. `loses_text` tells whether it replaces a different one, which is in `base` if that
    /// is given.
    pub(super) fn note_origin(
        &mut self,
        base: Option<&Snapshot>,
        name: &[u8],
        origin: &Origin,
        loses_text: bool,
    ) {
        let clash = self.origins.note(name, origin, base.unwrap_or(&self.snapshot));
        self.notices.extend(clash.filter(|_| loses_text));
    }

    /// Says that the collection is to hold what has this access. Its documents share their files, so all
    /// become as private as the most private.
    pub(super) fn restrict(&mut self, access: Access, source: &Path) {
        let narrowed = self.access.and(access.writable());
        if narrowed.is_narrower_than(self.access) && !self.is_new() {
            let message = format!("is now closed to those who cannot read {}", Shown(source));
            self.notices.push(Notice::new(&self.snapshot.path, message, None));
        }
        self.access = narrowed;
    }

    /// Takes on the settings of the first documents, and holds later ones to them.
    pub(super) fn adopt(&mut self, settings: &Settings, rules: &WordRules, origin: &Path) -> Result<()> {
        let ours = &self.snapshot.manifest.settings;
        // Stored rules are compressed, so equal rules need not have equal bytes.
        let has_our_rules = *rules == self.snapshot.rules;
        let has_our_parts =
            settings.has_proximity == ours.has_proximity && settings.has_tagstruct == ours.has_tagstruct;
        if self.is_empty() || (has_our_rules && has_our_parts) {
            self.snapshot.manifest.settings = settings.clone();
            self.snapshot.rules = rules.clone();
            return Ok(());
        }
        let (difference, remedy) = if !has_our_rules {
            ("word rules", Remedy::MatchWordRules)
        } else if settings.has_proximity != ours.has_proximity {
            ("proximity", Remedy::MatchProximity)
        } else {
            ("tagstruct", Remedy::MatchTagstruct)
        };
        let reason = format!("all the documents of a collection must agree in their {difference}");
        Err(Error::collection(origin, reason, Some(remedy)))
    }

    /// Removes a document. Its space is freed when its segment is next rewritten.
    pub fn remove(&mut self, name: impl AsRef<Path>) -> Result<()> {
        self.needs_balance = true;
        let address = self.snapshot.locate(name.as_ref())?;
        self.forget(address);
        Ok(())
    }

    fn forget(&mut self, address: Address) {
        let record = &mut self.snapshot.manifest.segments[address.segment];
        record.removed.insert(address.index);
        self.changes.thinned.insert(record.number);
    }

    /// Rewrites the collection as one segment without its removed documents. It needs no sources, and
    /// memory in proportion to the distinct tokens.
    pub fn compact(&mut self) -> Result<()> {
        while self.snapshot.len() > MAX_SWEEPS {
            self.rewrite(Vec::from_iter(0..MAX_SWEEPS))?;
        }
        match &self.snapshot.manifest.segments[..] {
            [only] if only.removed.is_empty() => Ok(()),
            all => self.rewrite(Vec::from_iter(0..all.len())),
        }
    }

    /// Makes the changes visible and durable, all at once. Small segments are merged first.
    pub fn commit(mut self) -> Result<()> {
        if self.needs_balance {
            self.balance()?;
        }
        if self.committed.as_ref() != Some(&self.snapshot.manifest) {
            budget::heed_cancellation()?;
            self.origins.record(&mut self.snapshot)?;
            self.snapshot.manifest.commit(&self.snapshot.path, self.access)?;
        }
        Ok(())
    }

    pub(super) fn balance(&mut self) -> Result<()> {
        while let Some(segments) = policy::worth_rewriting(&self.snapshot, &self.changes)? {
            self.rewrite(segments)?;
        }
        Ok(())
    }

    /// Replaces some segments, given in order, by one that has their live documents.
    fn rewrite(&mut self, segments: Vec<usize>) -> Result<()> {
        let batch = transfer::gather(&self.snapshot, &segments, &self.workspace)?;
        let record = self.store(batch)?;
        let numbers = segments.iter().map(|&segment| self.snapshot.manifest.segments[segment].number);
        self.replace(&numbers.collect(), record);
        Ok(())
    }

    /// Lists segments in place of those that have some numbers, and whose documents they have.
    pub(super) fn replace(
        &mut self,
        numbers: &BTreeSet<u64>,
        records: impl IntoIterator<Item = SegmentRecord>,
    ) {
        self.snapshot.manifest.segments.retain(|record| !numbers.contains(&record.number));
        self.snapshot.manifest.segments.extend(records);
        self.snapshot.pool.let_go(numbers.iter().copied());
    }

    /// The workspace for each of `count` documents, several of which are read at once, each by one thread.
    pub(super) fn workspace_for_each(&self, count: usize) -> Workspace {
        let threads = if count > 1 { Threads::ONE } else { self.workspace.threads };
        Workspace { limit: self.workspace.limit / SPOOL_SHARE, threads, ..self.workspace.clone() }
    }

    /// Makes a segment of a batch, and starts another, once its distinct tokens fill half the memory. The
    /// other half is for sorting their occurrences.
    pub(super) fn write_if_full(&mut self, batch: &mut Batch, options: &BuildOptions) -> Result<()> {
        if batch.weight() > options.memory / 2 {
            self.write(std::mem::replace(batch, Batch::new(&self.workspace)))?;
        }
        Ok(())
    }

    pub(super) fn write(&mut self, batch: Batch) -> Result<()> {
        let record = self.store(batch)?;
        self.list(Vec::from_iter(record))?;
        Ok(())
    }

    /// Writes the files of a segment, unless there is no document for one.
    fn store(&mut self, batch: Batch) -> Result<Option<SegmentRecord>> {
        if batch.is_empty() {
            return Ok(None);
        }
        let number = self.take_number();
        let path = manifest::segment_path(&self.snapshot.path, number);
        let mut staging = Staging::begin(&path, &self.workspace)?;
        staging.restrict(self.access);
        let shortfalls = batch.write(staging, self.snapshot.manifest.settings.clone(), &mut |_| {})?;
        self.warn(shortfalls);
        let store = Store::open(&path, Tolerance::Strict)?;
        let whole = Document::open_whole(store, Home::Collection(self.snapshot.path.clone()))?;
        let outline = outline_of(&whole)?;
        Ok(Some(SegmentRecord { number, id: whole.store().id, removed: BTreeSet::new(), outline }))
    }

    pub(super) fn take_number(&mut self) -> u64 {
        self.snapshot.manifest.next_number += 1;
        self.snapshot.manifest.next_number - 1
    }

    /// Adds segments whose files are in place, and which have no name twice. Their documents replace those of the same
    /// name. An error changes nothing.
    pub(super) fn list(&mut self, records: Vec<SegmentRecord>) -> Result<Vec<Arrival>> {
        let known = self.snapshot.len();
        self.snapshot.manifest.segments.extend(records);
        let arrivals = self.arrivals(known);
        let mut records = self.snapshot.manifest.segments.split_off(known);
        let mut arrivals = arrivals?;
        let replaced =
            self.snapshot.find_all(&Vec::from_iter(arrivals.iter().map(|arrival| &arrival.name[..])))?;
        self.snapshot.manifest.segments.append(&mut records);
        for (arrival, replaced) in arrivals.iter_mut().zip(replaced) {
            arrival.replaced = replaced;
            if let Some(address) = replaced {
                self.forget(address);
            }
        }
        Ok(arrivals)
    }

    /// Those of the segments from one on, by name.
    fn arrivals(&self, first: usize) -> Result<Vec<Arrival>> {
        let mut arrivals = Vec::new();
        for segment in first..self.snapshot.len() {
            for listed in Listing::of_segments(&self.snapshot, [segment])? {
                let listed = listed?;
                arrivals.push(Arrival {
                    name: listed.name()?.to_vec(),
                    address: listed.address,
                    replaced: None,
                });
            }
        }
        arrivals.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(arrivals)
    }

    fn tidy(&self) -> Result<()> {
        folder::tidy(&self.snapshot.path, !self.is_new())
    }
}

impl Drop for CollectionWriter {
    fn drop(&mut self) {
        // What cannot be tidied now is tidied by the next writer.
        let _ = self.tidy();
    }
}
