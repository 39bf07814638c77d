//! The folder of a collection, for whoever holds its lock: starting one, and clearing what does not belong.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::snapshot::{Snapshot, UNFINISHED};
use crate::error::{Error, Result};
use crate::format::files::{STAGING_SUFFIX, folder_of, remove_if_exists, sync_folder, with_suffix};
use crate::format::header::Settings;
use crate::format::lock::Lock;
use crate::format::manifest::{self, MANIFEST, Manifest};

/// The file that a writer holds locked, and that a job does in its own folder.
pub(super) const LOCK: &str = "xcde-lock";
/// Starts the name of a job's folder. That is hidden, so that a search of the folders around takes nothing in it for a collection.
pub(super) const JOB_PREFIX: &str = ".xcde-job-";

/// Marks a folder as that of a new collection, and gives the empty snapshot to start from.
pub(super) fn begin(folder: &Path, settings: Settings) -> Result<Snapshot> {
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
    Snapshot::unopened(folder, Manifest { settings, next_number: 1, ..Manifest::default() })
}

/// Makes a folder with a name of its own in another, and as open as that: the next to use it may be another user.
pub(super) fn make_inside(parent: &Path, prefix: &str) -> Result<PathBuf> {
    let made = tempfile::Builder::new().prefix(prefix).tempdir_in(parent).map_err(Error::io(parent))?.keep();
    // Not every file system has permissions.
    let _ = parent.metadata().and_then(|parent| fs::set_permissions(&made, parent.permissions()));
    Ok(made)
}

/// Deletes what the manifest on disk does not need, and the jobs whose process has ended. The manifest is read again,
/// because after a failed commit it could be the old one or the new.
pub(super) fn tidy(folder: &Path, has_been_committed: bool) -> Result<()> {
    let path = folder.join(MANIFEST);
    let manifest = Manifest::at(folder)?;
    if manifest.is_none() && has_been_committed {
        return Err(Error::damaged(&path, "the file is missing"));
    }
    let needed: HashSet<u64> =
        manifest.iter().flat_map(|manifest| &manifest.segments).map(|record| record.number).collect();
    let mut unneeded = Vec::new();
    for entry in fs::read_dir(folder).map_err(Error::io(folder))? {
        let entry = entry.map_err(Error::io(folder))?;
        let name = entry.file_name();
        if manifest::segment_number(&name).is_some_and(|number| !needed.contains(&number)) {
            unneeded.push(entry.path());
        } else if name.as_encoded_bytes().starts_with(JOB_PREFIX.as_bytes())
            && Lock::is_free(&entry.path().join(LOCK))
        {
            // A task that has outlived its job may still be writing there. Then the next writer tries again.
            let _ = fs::remove_dir_all(entry.path());
        }
    }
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
