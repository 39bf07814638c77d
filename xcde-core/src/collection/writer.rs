//! Changing a collection. New segments are written beside the old, and count for nothing until the
//! manifest that lists them is committed.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::fs::{self, File};
use std::path::Path;

use super::transfer::Transfer;
use super::{Address, State, address_of, no_such_document};
use crate::build::{Batch, BuildOptions};
use crate::console::Document;
use crate::error::{Error, Remedy, Result};
use crate::format::header::Settings;
use crate::format::manifest::{self, MANIFEST, Manifest, SegmentRecord};
use crate::format::spool::Scratch;
use crate::format::store::{
    Lock, STAGING_SUFFIX, Staging, Store, folder_of, if_exists, sync_folder, with_suffix,
};

use crate::text::words::WordRules;

const LOCK: &str = "xcde-lock";
/// Present until the first commit. It tells an unfinished collection, whose segments can be deleted,
/// from one that has lost its manifest, whose segments may be all that is left of its documents.
const UNFINISHED: &str = "xcde-unfinished";
/// This many segments of one size class are merged, and the next class is this many times larger.
/// So a document is copied once for each class, and there are few segments to search.
const FAN_IN: u64 = 4;
/// In bytes of codewords: all segments below the first are one class, and none from the second on is
/// merged unless asked, which bounds the memory and the time of an addition.
const SMALLEST_CLASS: u64 = 16 << 10;
const TOO_LARGE_TO_MERGE: u64 = 128 << 20;

/// Segments that are copied in stay as they are, until there are more than this many.
const MAX_COPIED: usize = 64;

/// Whether a folder has segments that were once committed. It is only asked when no manifest is there.
pub(super) fn has_orphans(folder: &Path) -> bool {
    let has_segments = |mut entries: fs::ReadDir| {
        entries.any(|entry| entry.is_ok_and(|entry| manifest::segment_number(&entry.file_name()).is_some()))
    };
    fs::read_dir(folder).is_ok_and(has_segments) && !folder.join(UNFINISHED).exists()
}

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
    pub(super) state: State,
    pub(super) scratch: Scratch,
    /// The manifest on disk, if there is one.
    committed: Option<Manifest>,
    /// Documents were added or removed, so the commit should look for segments to merge.
    pub(super) needs_balance: bool,
    _lock: Lock,
}

impl fmt::Debug for CollectionWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("CollectionWriter").field(&self.state.path).finish()
    }
}

impl CollectionWriter {
    /// Starts changing a collection that exists.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.join(MANIFEST).exists() {
            State::open(path, false)?;
        }
        Self::open_or_create(path)
    }

    /// Starts changing a collection, or making one in a folder that is empty or does not exist.
    pub fn open_or_create(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let _lock = Lock::acquire(path.join(LOCK))?;
        let options = BuildOptions::default();
        let (committed, state) = match State::open(path, false) {
            Err(Error::Collection { .. }) => {
                let marker = path.join(UNFINISHED);
                let is_foreign = |entry: std::io::Result<fs::DirEntry>| {
                    entry.map_or(true, |entry| entry.file_name() != LOCK)
                };
                if !marker.exists() && fs::read_dir(path).map_err(Error::io(path))?.any(is_foreign) {
                    let reason = "this folder holds other files; a new collection needs a folder of its own";
                    return Err(Error::collection(path, reason, None));
                }
                File::create(&marker).map_err(Error::io(&marker))?;
                sync_folder(path).and(sync_folder(folder_of(path)))?;
                let manifest =
                    Manifest { settings: options.settings(), next_number: 1, segments: Vec::new() };
                (
                    None,
                    State {
                        path: path.to_owned(),
                        manifest,
                        rules: options.rules.clone(),
                        segments: Vec::new(),
                    },
                )
            }
            state => state.map(|state| (Some(state.manifest.clone()), state))?,
        };
        let writer = Self { state, scratch: options.scratch(path), committed, needs_balance: false, _lock };
        writer.tidy().map(|()| writer)
    }

    /// The default options, with the collection's word rules, proximity and tagstruct. Once it has
    /// documents, those three cannot change.
    pub fn build_options(&self) -> BuildOptions {
        let Settings { has_proximity: proximity, has_tagstruct: tagstruct, .. } =
            self.state.manifest.settings;
        BuildOptions { rules: self.state.rules.clone(), proximity, tagstruct, ..BuildOptions::default() }
    }

    /// Whether this writer is making the collection.
    pub fn is_new(&self) -> bool {
        self.committed.is_none()
    }

    /// Takes on the settings of the first documents, and holds later ones to them.
    pub(super) fn adopt(&mut self, settings: &Settings, rules: &WordRules, origin: &Path) -> Result<()> {
        let ours = &self.state.manifest.settings;
        if self.state.segments.is_empty() || settings == ours {
            (self.state.manifest.settings, self.state.rules) = (settings.clone(), rules.clone());
            return Ok(());
        }
        let (difference, remedy) = if settings.rules != ours.rules {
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
        let found = self.state.find_path(name.as_ref())?;
        found
            .map(|address| self.forget(address))
            .ok_or_else(|| no_such_document(&self.state.path, name.as_ref()))
    }

    fn forget(&mut self, (segment, index): Address) {
        self.state.manifest.segments[segment].removed.insert(index);
    }

    /// Brings in another collection, or one indexed document, by copying its files as they are.
    /// Its documents replace those of the same name. Returns their number.
    pub fn merge(&mut self, other: impl AsRef<Path>) -> Result<u64> {
        let other = other.as_ref();
        let segments: Vec<(Document, BTreeSet<u64>)> = if other.is_dir() {
            let State { segments, manifest, .. } = State::open(other, false)?;
            segments.into_iter().zip(manifest.segments.into_iter().map(|record| record.removed)).collect()
        } else {
            // For a member of a collection, the rest of its segment comes along as removed.
            let document = Document::open(other)?;
            let others =
                (0..document.documents().len()).filter(|&index| index != address_of(document.number()).1);
            vec![(document.clone(), others.collect())]
        };
        let mut count = 0;
        for (segment, removed) in segments {
            self.adopt(&segment.store().header.settings, segment.word_rules(), other)?;
            count += segment.documents().len() - removed.len() as u64;
            self.insert(removed, |path| segment.store().copy_to(path))?;
            if self.state.segments.len() > MAX_COPIED {
                self.balance()?;
            }
        }
        Ok(count)
    }

    /// Rewrites the collection as one segment without its removed documents. It needs no sources, and
    /// memory in proportion to the distinct tokens.
    pub fn compact(&mut self) -> Result<()> {
        match &self.state.manifest.segments[..] {
            [only] if only.removed.is_empty() => Ok(()),
            all => self.rewrite(Vec::from_iter(0..all.len())),
        }
    }

    /// Makes the changes visible and durable, all at once. Small segments are merged first.
    pub fn commit(mut self) -> Result<()> {
        if self.needs_balance {
            self.balance()?;
        }
        if self.committed.as_ref() != Some(&self.state.manifest) {
            self.state.manifest.commit(&self.state.path)?;
        }
        Ok(())
    }

    fn balance(&mut self) -> Result<()> {
        while let Some(segments) = self.worth_rewriting()? {
            self.rewrite(segments)?;
        }
        Ok(())
    }

    fn worth_rewriting(&self) -> Result<Option<Vec<usize>>> {
        let mut classes: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (i, (segment, record)) in
            self.state.segments.iter().zip(&self.state.manifest.segments).enumerate()
        {
            let length = |&index: &u64| {
                segment.documents().edges(index, index + 1).map(|(first, end)| end.position - first.position)
            };
            let total = segment.end().0;
            let dead = record.removed.iter().map(length).sum::<Result<u64>>()?;
            if dead > total / 2 {
                return Ok(Some(vec![i]));
            } else if total < TOO_LARGE_TO_MERGE {
                classes
                    .entry((total / SMALLEST_CLASS).checked_ilog(FAN_IN).map_or(0, |class| class + 1))
                    .or_default()
                    .push(i);
            }
        }
        Ok(classes.into_values().find(|class| class.len() as u64 >= FAN_IN))
    }

    /// Replaces some segments, given in order, by one that has their live documents.
    fn rewrite(&mut self, segments: Vec<usize>) -> Result<()> {
        let mut batch = Batch::new(&self.scratch);
        let mut transfers = BTreeMap::new();
        for (segment, index) in self.state.addresses(segments.iter().copied())? {
            let transfer = match transfers.entry(segment) {
                Entry::Vacant(slot) => slot.insert(Transfer::new(&self.state.segments[segment])?),
                Entry::Occupied(slot) => slot.into_mut(),
            };
            transfer.copy(index, &mut batch)?;
        }
        drop(transfers);
        self.write(batch)?;
        for &segment in segments.iter().rev() {
            self.state.segments.remove(segment);
            self.state.manifest.segments.remove(segment);
        }
        Ok(())
    }

    pub(super) fn write(&mut self, batch: Batch) -> Result<()> {
        if batch.is_empty() {
            return Ok(());
        }
        let settings = self.state.manifest.settings.clone();
        let scratch = self.scratch.clone();
        self.insert(Default::default(), |path| {
            batch.write(Staging::begin(path, &scratch)?, settings, &mut |_| {})
        })
    }

    /// Adds the segment that `create` writes, whose documents replace those of the same name.
    fn insert(&mut self, removed: BTreeSet<u64>, create: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        let number = self.state.manifest.next_number;
        self.state.manifest.next_number += 1;
        let path = manifest::segment_path(&self.state.path, number);
        create(&path)?;
        let segment = Document::whole(Store::open(&path, false)?, &self.state.path, true)?;
        let live = (0..segment.documents().len()).filter(|index| !removed.contains(index));
        let replaced = live
            .map(|index| self.state.find(segment.documents().name(index)?))
            .collect::<Result<Vec<_>>>()?;
        replaced.into_iter().flatten().for_each(|address| self.forget(address));
        self.state.manifest.segments.push(SegmentRecord { number, id: segment.store().id, removed });
        self.state.segments.push(segment);
        Ok(())
    }

    /// Deletes what the manifest on disk does not need. That is read again, because after a failed
    /// commit it could be the old one or the new.
    fn tidy(&self) -> Result<()> {
        let folder = &self.state.path;
        let path = self.state.path.join(MANIFEST);
        let manifest =
            if_exists(File::open(&path), &path)?.map(|file| Manifest::read(&file, &path)).transpose()?;
        if manifest.is_none() && self.committed.is_some() {
            return Err(Error::damaged(&path, "the file is missing"));
        }
        let is_needed = |number: u64| {
            manifest.iter().flat_map(|manifest| &manifest.segments).any(|record| record.number == number)
        };
        let mut unneeded = vec![with_suffix(&path, STAGING_SUFFIX)];
        for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
            let entry = entry.map_err(Error::io(folder))?;
            unneeded.extend(
                manifest::segment_number(&entry.file_name())
                    .filter(|&number| !is_needed(number))
                    .map(|_| entry.path()),
            );
        }
        if manifest.is_some() {
            unneeded.push(folder.join(UNFINISHED));
            if unneeded.len() > 2 {
                // No old segment may go before the manifest that drops it is on disk.
                sync_folder(folder)?;
            }
        }
        unneeded.iter().try_for_each(|path| if_exists(fs::remove_file(path), path).map(drop))
    }
}

impl Drop for CollectionWriter {
    fn drop(&mut self) {
        // What cannot be tidied now is tidied by the next writer.
        let _ = self.tidy();
    }
}
