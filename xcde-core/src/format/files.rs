//! The names of an index's files, and the careful ways in which they are locked and made durable.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::{Error, Result};
use crate::units::Dictionary;

/// Ends the name of a file that is written and not yet in place.
pub(crate) const STAGING_SUFFIX: &str = ".xcde-new";
/// Ends the name of the file that a build holds locked.
pub(super) const LOCK_SUFFIX: &str = ".xcde-lock";

/// One of the files of an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndexFile {
    /// `.head`: options, checksums and the directories of the others.
    Header,
    /// `.body`: the document as codewords.
    Body,
    /// `.dict.0.cmp`, `.dict.1.cmp` or `.dict.2.cmp`: the text of the tokens.
    Dictionary(Dictionary),
    /// `.il`: the inverted lists.
    Lists,
    /// `.tagstruct`: the elements that enclose each position. It can be left out.
    Tagstruct,
}

impl IndexFile {
    /// All but the header, in the order in which the header lists them.
    pub(crate) const PARTS: [Self; 6] = [
        Self::Body,
        Self::Dictionary(Dictionary::Tags),
        Self::Dictionary(Dictionary::Attributes),
        Self::Dictionary(Dictionary::Words),
        Self::Lists,
        Self::Tagstruct,
    ];

    /// The path of this file in the index of `document`.
    pub fn path(self, document: impl AsRef<Path>) -> PathBuf {
        let suffix = match self {
            Self::Header => ".head",
            Self::Body => ".body",
            Self::Dictionary(Dictionary::Tags) => ".dict.0.cmp",
            Self::Dictionary(Dictionary::Attributes) => ".dict.1.cmp",
            Self::Dictionary(Dictionary::Words) => ".dict.2.cmp",
            Self::Lists => ".il",
            Self::Tagstruct => ".tagstruct",
        };
        with_suffix(document.as_ref(), suffix)
    }

    pub(super) fn staging_path(self, document: &Path) -> PathBuf {
        with_suffix(&self.path(document), STAGING_SUFFIX)
    }
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

/// The folder of a file, in a form that can be opened.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The outcome of a call on `path`, with `None` if there is no such file.
pub(crate) fn if_exists<T>(outcome: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Ok(None)
        }
        Err(error) => Err(Error::io(path)(error)),
    }
}

pub(crate) fn remove_if_exists(path: &Path) -> Result<()> {
    if_exists(fs::remove_file(path), path)?;
    Ok(())
}

/// Whether a path still names this open file. Build ids cannot tell: an old one may come back.
pub(crate) fn is_still_at(file: &File, path: &Path) -> Result<bool> {
    let held = file.try_clone().and_then(same_file::Handle::from_file).map_err(Error::io(path))?;
    let current = if_exists(same_file::Handle::from_path(path), path)?;
    Ok(current.is_some_and(|current| current == held))
}

/// Writes a file that must not exist, and makes its bytes durable.
pub(super) fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

/// Makes the names in a folder durable, where the system has a way to.
pub(crate) fn sync_folder(folder: &Path) -> Result<()> {
    if !cfg!(unix) {
        return Ok(());
    }
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome.map_err(Error::io(folder)),
    }
}

/// An exclusive lock that lasts until it is dropped, or until its process ends.
pub(crate) struct Lock {
    path: PathBuf,
    file: File,
}

impl Lock {
    /// Waits for the lock.
    pub(crate) fn acquire(path: PathBuf) -> Result<Self> {
        loop {
            let opened = File::options().write(true).create(true).truncate(false).open(&path);
            let file = opened.map_err(Error::io(&path))?;
            file.lock().map_err(Error::io(&path))?;
            // The previous holder deletes the file, and a lock on a deleted file excludes nobody.
            if is_still_at(&file, &path)? {
                return Ok(Self { path, file });
            }
        }
    }

    /// When its file was made, by the file system's clock.
    pub(super) fn created(&self) -> Result<SystemTime> {
        self.file.metadata().and_then(|metadata| metadata.modified()).map_err(Error::io(&self.path))
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // If this fails, the next holder uses the same file.
        let _ = fs::remove_file(&self.path);
    }
}
