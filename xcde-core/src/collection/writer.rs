//! Changing a collection. New segments are written beside the old, and count for nothing until the
//! manifest that lists them is committed.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::open::open_document;
use super::origins::Origins;
use super::policy;
use super::snapshot::{Address, Snapshot, UNFINISHED};
use super::transfer::Transfer;
use crate::access::Access;
use crate::budget;
use crate::build::{Batch, BuildOptions};
use crate::console::{Document, Home};
use crate::error::{Error, Notice, Remedy, Result, Shown};
use crate::format::files::{
    STAGING_SUFFIX, folder_of, if_exists, remove_if_exists, sync_folder, with_suffix,
};
use crate::format::header::Settings;
use crate::format::lock::Lock;
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::spool::Workspace;
use crate::format::staging::Staging;
use crate::format::store::{Store, Tolerance};
use crate::parallel::Threads;
use crate::source::Origin;
use crate::text::words::WordRules;

/// The file that a writer holds locked.
const LOCK: &str = "xcde-lock";
/// Segments that are copied in stay as they are, until there are more than this many. Each takes
/// mappings, of which a process has a limited number, and a sweep in every search.
const MAX_COPIED: usize = 64;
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
    access: Access,
    origins: Origins,
    notices: Vec<Notice>,
    _lock: Lock,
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
            Err(Error::Collection { .. }) => (None, begin_collection(path, &options)?),
            Err(error) => return Err(error),
        };
        let segments = snapshot.segments.iter().map(|segment| segment.store().access);
        let writer = Self {
            access: segments.fold(Access::of_all([path.join(MANIFEST)]), Access::and),
            origins: Origins::new(&snapshot),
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
        self.snapshot.segments.is_empty()
    }

    /// The warnings since this was last called, such as of documents that a merge has replaced. Those of an
    /// addition are in its report.
    pub fn take_notices(&mut self) -> Vec<Notice> {
        std::mem::take(&mut self.notices)
    }

    fn warn(&mut self, notices: impl IntoIterator<Item = Notice>) {
        for notice in notices {
            // Each segment would say the same of its file system.
            if !self.notices.contains(&notice) {
                self.notices.push(notice);
            }
        }
    }

    /// Notes where a document is from. `loses_text` tells whether it replaces a different one.
    pub(super) fn note_origin(&mut self, name: &[u8], origin: &Origin, loses_text: bool) {
        let clash = self.origins.note(name, origin, &self.snapshot);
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
        if self.snapshot.segments.is_empty() || (has_our_rules && has_our_parts) {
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
        self.snapshot.manifest.segments[address.segment].removed.insert(address.index);
    }

    /// Brings in another collection, or one indexed document, by copying its files as they are.
    /// Its documents replace those of the same name. Returns their number.
    pub fn merge(&mut self, other: impl AsRef<Path>) -> Result<u64> {
        let other = other.as_ref();
        let origin = Origin::at(if other.is_dir() { other } else { folder_of(other) });
        let mut count = 0;
        for (segment, removed) in segments_of(other)? {
            self.adopt(&segment.store().header.settings, segment.word_rules(), other)?;
            count += segment.documents().len() - removed.len() as u64;
            self.note_merged(&segment, &removed, &origin)?;
            self.restrict(segment.store().access, other);
            let access = self.access;
            let folder = self.snapshot.path.clone();
            self.insert(removed, |path| {
                Ok(Vec::from_iter(segment.store().copy_to(path, access)?.shortfall(&folder)))
            })?;
            if self.snapshot.segments.len() > MAX_COPIED {
                self.balance()?;
            }
        }
        Ok(count)
    }

    fn note_merged(&mut self, segment: &Document, removed: &BTreeSet<u64>, origin: &Origin) -> Result<()> {
        for index in (0..segment.documents().len()).filter(|index| !removed.contains(index)) {
            let source = segment.documents().source(index)?;
            let known =
                self.snapshot.find(&source.name)?.map(|address| self.snapshot.member(address)).transpose()?;
            let loses_text = known.is_some_and(|old| old.source().checksum != source.checksum);
            self.note_origin(&source.name, origin, loses_text);
        }
        Ok(())
    }

    /// Rewrites the collection as one segment without its removed documents. It needs no sources, and
    /// memory in proportion to the distinct tokens.
    pub fn compact(&mut self) -> Result<()> {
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
        while let Some(segments) = policy::worth_rewriting(&self.snapshot)? {
            self.rewrite(segments)?;
        }
        Ok(())
    }

    /// Replaces some segments, given in order, by one that has their live documents.
    fn rewrite(&mut self, segments: Vec<usize>) -> Result<()> {
        let mut batch = Batch::new(&self.workspace);
        let mut transfers = BTreeMap::new();
        for Address { segment, index } in self.snapshot.addresses(segments.iter().copied())? {
            let transfer = match transfers.entry(segment) {
                Entry::Vacant(slot) => slot.insert(Transfer::new(&self.snapshot.segments[segment])?),
                Entry::Occupied(slot) => slot.into_mut(),
            };
            transfer.copy(index, &mut batch)?;
        }
        drop(transfers);
        self.write(batch)?;
        // From the last, so that the places of the others stay the same.
        for &segment in segments.iter().rev() {
            self.snapshot.segments.remove(segment);
            self.snapshot.manifest.segments.remove(segment);
        }
        Ok(())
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
        if batch.is_empty() {
            return Ok(());
        }
        let settings = self.snapshot.manifest.settings.clone();
        let workspace = self.workspace.clone();
        let access = self.access;
        self.insert(BTreeSet::new(), |path| {
            let mut staging = Staging::begin(path, &workspace)?;
            staging.restrict(access);
            batch.write(staging, settings, &mut |_| {})
        })
    }

    /// Adds the segment that `create` writes, whose documents replace those of the same name.
    fn insert(
        &mut self,
        removed: BTreeSet<u64>,
        create: impl FnOnce(&Path) -> Result<Vec<Notice>>,
    ) -> Result<()> {
        let number = self.snapshot.manifest.next_number;
        self.snapshot.manifest.next_number += 1;
        let path = manifest::segment_path(&self.snapshot.path, number);
        let shortfalls = create(&path)?;
        self.warn(shortfalls);
        let store = Store::open(&path, Tolerance::Strict)?;
        let segment = Document::open_whole(store, Home::Collection(self.snapshot.path.clone()))?;
        // All are found before any is forgotten, so that an error changes nothing.
        let mut replaced = Vec::new();
        for index in (0..segment.documents().len()).filter(|index| !removed.contains(index)) {
            if let Some(address) = self.snapshot.find(segment.documents().name(index)?)? {
                replaced.push(address);
            }
        }
        for address in replaced {
            self.forget(address);
        }
        self.snapshot.manifest.segments.push(SegmentRecord { number, id: segment.store().id, removed });
        self.snapshot.segments.push(segment);
        Ok(())
    }

    /// Deletes what the manifest on disk does not need. That is read again, because after a failed
    /// commit it could be the old one or the new.
    fn tidy(&self) -> Result<()> {
        let folder = &self.snapshot.path;
        let path = folder.join(MANIFEST);
        let manifest = match if_exists(File::open(&path), &path)? {
            Some(file) => Some(Manifest::read(&file, &path)?),
            None if self.committed.is_some() => return Err(Error::damaged(&path, "the file is missing")),
            None => None,
        };
        let needed = manifest.as_ref().map_or(&[][..], |manifest| &manifest.segments);
        let unneeded = files_of_other_segments(folder, needed)?;
        if manifest.is_some() && !unneeded.is_empty() {
            // No old segment may go before the manifest that drops it is on disk.
            sync_folder(folder)?;
        }
        remove_if_exists(&with_suffix(&path, STAGING_SUFFIX))?;
        for file in &unneeded {
            remove_if_exists(file)?;
        }
        if manifest.is_some() {
            remove_if_exists(&folder.join(UNFINISHED))?;
        }
        Ok(())
    }
}

/// Marks a folder as that of a new collection, and gives the empty snapshot to start from.
fn begin_collection(folder: &Path, options: &BuildOptions) -> Result<Snapshot> {
    let marker = folder.join(UNFINISHED);
    let is_lock = |entry: io::Result<fs::DirEntry>| {
        entry.is_ok_and(|entry| entry.file_name().as_encoded_bytes().starts_with(LOCK.as_bytes()))
    };
    if !marker.exists() && !fs::read_dir(folder).map_err(Error::io(folder))?.all(is_lock) {
        let reason = "this folder holds other files; a new collection needs a folder of its own";
        return Err(Error::collection(folder, reason, None));
    }
    File::create(&marker).map_err(Error::io(&marker))?;
    sync_folder(folder)?;
    sync_folder(folder_of(folder))?;
    let manifest = Manifest { settings: options.settings(), next_number: 1, ..Manifest::default() };
    Ok(Snapshot { path: folder.to_owned(), manifest, rules: options.rules.clone(), segments: Vec::new() })
}

/// The segments of a collection or of one document, each with the indexes of its removed documents.
fn segments_of(path: &Path) -> Result<Vec<(Document, BTreeSet<u64>)>> {
    if path.is_dir() {
        let Snapshot { segments, manifest, .. } = Snapshot::open(path, Tolerance::Strict)?;
        let removed = manifest.segments.into_iter().map(|record| record.removed);
        return Ok(segments.into_iter().zip(removed).collect());
    }
    // For a member of a collection, the rest of its segment comes along as removed.
    let document = open_document(path, Tolerance::Strict)?;
    let own = Address::from_number(document.number()).index;
    let others = (0..document.documents().len()).filter(|&index| index != own).collect();
    Ok(vec![(document, others)])
}

fn files_of_other_segments(folder: &Path, needed: &[SegmentRecord]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        let entry = entry.map_err(Error::io(folder))?;
        if let Some(number) = manifest::segment_number(&entry.file_name())
            && !needed.iter().any(|record| record.number == number)
        {
            files.push(entry.path());
        }
    }
    Ok(files)
}

impl Drop for CollectionWriter {
    fn drop(&mut self) {
        // What cannot be tidied now is tidied by the next writer.
        let _ = self.tidy();
    }
}
