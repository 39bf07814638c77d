//! The files of an index as a set: opening them consistently and replacing them atomically.
//!
//! A build writes and syncs every file under a staging name, commits by renaming the header, and
//! then renames the rest. A reader takes each file from whichever name bears the header's build id,
//! so it sees the old index whole or the new one whole, at any moment and after any crash.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::header::{self, Header, PartRecord};
use super::part::{BuildId, Contents, Part, PartWriter, STAMP_LEN};
use super::spool::Scratch;
use crate::error::{Error, Result, Shown};
use crate::units::Dictionary;

pub(crate) const STAGING_SUFFIX: &str = ".xcde-new";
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
        with_suffix(
            document.as_ref(),
            match self {
                Self::Header => ".head",
                Self::Body => ".body",
                Self::Dictionary(Dictionary::Tags) => ".dict.0.cmp",
                Self::Dictionary(Dictionary::Attributes) => ".dict.1.cmp",
                Self::Dictionary(Dictionary::Words) => ".dict.2.cmp",
                Self::Lists => ".il",
                Self::Tagstruct => ".tagstruct",
            },
        )
    }

    fn staging_path(self, document: &Path) -> PathBuf {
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

pub(crate) fn if_exists<T>(outcome: io::Result<T>, path: &Path) -> Result<Option<T>> {
    match outcome {
        Err(error) if matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Ok(None)
        }
        other => other.map(Some).map_err(Error::io(path)),
    }
}

/// Whether a path still names this open file. Build ids cannot tell: an old one may come back.
pub(crate) fn is_still_at(file: &File, path: &Path) -> Result<bool> {
    let held = file.try_clone().and_then(same_file::Handle::from_file).map_err(Error::io(path))?;
    Ok(if_exists(same_file::Handle::from_path(path), path)?.is_some_and(|current| current == held))
}

struct Stamped {
    file: File,
    contents: Contents,
    modified: Option<SystemTime>,
    id: Option<BuildId>,
}

impl Stamped {
    fn open(path: &Path) -> Result<Option<Self>> {
        let opened = File::open(path).and_then(|file| {
            let metadata = file.metadata()?;
            let contents = Contents::of(&file, metadata.len())?;
            Ok(Self { id: contents.stamp(&file)?, modified: metadata.modified().ok(), file, contents })
        });
        if_exists(opened, path)
    }

    fn id_of(path: &Path) -> Result<Option<BuildId>> {
        Ok(Self::open(path)?.and_then(|stamped| stamped.id))
    }
}

/// An opened index.
pub(crate) struct Store {
    pub id: BuildId,
    pub header: Header,
    /// When the build began, by the header's modification time.
    pub built: Option<SystemTime>,
    pub head: Arc<Part>,
    pub body: Part,
    pub dictionaries: [Part; 3],
    pub lists: Part,
    pub tagstruct: Option<Part>,
}

impl Store {
    /// With `lenient`, a file other than the header that cannot be used fails only when it is read.
    pub(crate) fn open(document: &Path, lenient: bool) -> Result<Self> {
        let path = IndexFile::Header.path(document);
        let mut has_failed = false;
        loop {
            let Some(head) = Stamped::open(&path)? else {
                let orphaned = IndexFile::PARTS.iter().any(|file| file.path(document).exists());
                return Err(match orphaned {
                    true if path.exists() => continue,
                    true => Error::damaged(&path, "the file is missing"),
                    false => Error::NoIndex { path: document.to_owned() },
                });
            };
            match Self::open_with(document, head.contents, (head.id, head.modified), lenient && has_failed) {
                // A rebuild was committed meanwhile, and took this header's files away.
                Err(_) if !is_still_at(&head.file, &path)? => {}
                Err(_) if lenient && !has_failed => has_failed = true,
                outcome => return outcome,
            }
        }
    }

    fn open_with(
        document: &Path,
        contents: Contents,
        (id, built): (Option<BuildId>, Option<SystemTime>),
        lenient: bool,
    ) -> Result<Self> {
        let path = IndexFile::Header.path(document);
        header::check_preamble(contents.bytes(), &path)?;
        let id = id.ok_or_else(|| Error::damaged(&path, "the file is truncated, or its end is altered"))?;
        let head = Arc::new(Part::new(contents, path, None));
        let header = Header::read(&head, id)?;
        let part =
            |index: usize| match open_part(document, IndexFile::PARTS[index], header.parts[index], &head, id)
            {
                Err(Error::Damaged { path, reason }) if lenient => Ok(Part::unusable(path, reason)),
                Err(Error::Io { path, source }) if lenient => Ok(Part::unusable(path, source.to_string())),
                outcome => outcome,
            };
        Ok(Self {
            id,
            built,
            body: part(0)?,
            dictionaries: [part(1)?, part(2)?, part(3)?],
            lists: part(4)?,
            tagstruct: header.settings.has_tagstruct.then(|| part(5)).transpose()?,
            header,
            head,
        })
    }

    /// Checks every page of every file.
    pub(crate) fn check(&self) -> Result<()> {
        self.parts().try_for_each(|(_, part)| part.get(0..part.len()).map(drop))
    }

    /// Writes a checked, durable copy of the files, as those of another document.
    pub(crate) fn copy_to(&self, document: &Path) -> Result<()> {
        self.check()?;
        self.parts().try_for_each(|(file, part)| {
            let path = file.path(document);
            File::create_new(&path)
                .and_then(|mut copy| copy.write_all(part.file_bytes()).and(copy.sync_all()))
                .map_err(Error::io(&path))
        })
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = (IndexFile, &Part)> {
        let rest =
            [&self.body].into_iter().chain(&self.dictionaries).chain([&self.lists]).chain(&self.tagstruct);
        [(IndexFile::Header, &*self.head)].into_iter().chain(IndexFile::PARTS.into_iter().zip(rest))
    }
}

fn open_part(
    document: &Path,
    file: IndexFile,
    record: PartRecord,
    head: &Arc<Part>,
    id: BuildId,
) -> Result<Part> {
    let path = file.path(document);
    let is_ours = |found: &Stamped| found.id == Some(id);
    let mut found = Stamped::open(&path)?;
    if !found.as_ref().is_some_and(is_ours) {
        // It may be renamed into place between two looks, hence the third.
        found = match Stamped::open(&file.staging_path(document))?.filter(is_ours) {
            None => Stamped::open(&path)?,
            staged => staged,
        };
    }
    let expected = record.len.saturating_add(STAMP_LEN);
    let reason = match found {
        None => "the file is missing".to_owned(),
        Some(Stamped { id: Some(other), .. }) if other != id => {
            format!("it is not from the same build as {}", Shown(head.path()))
        }
        Some(Stamped { contents, .. }) if contents.bytes().len() as u64 != expected => {
            format!("it has {} bytes and should have {expected}", contents.bytes().len())
        }
        Some(Stamped { id: None, .. }) => "its end is altered".to_owned(),
        Some(Stamped { contents, .. }) => {
            return Ok(Part::new(contents, path, Some((head.clone(), record.checksums))));
        }
    };
    Err(Error::damaged(&path, reason))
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
            let file = File::options().write(true).create(true).truncate(false).open(&path);
            let file = file.and_then(|file| file.lock().map(|()| file)).map_err(Error::io(&path))?;
            // The previous holder deletes the file, and a lock on a deleted file excludes nobody.
            if is_still_at(&file, &path)? {
                return Ok(Self { path, file });
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // If this fails, the next holder uses the same file.
        let _ = fs::remove_file(&self.path);
    }
}

/// A build in progress. Dropping it uncommitted leaves the previous index as it was.
pub(crate) struct Staging {
    document: PathBuf,
    scratch: Scratch,
    started: SystemTime,
    _lock: Lock,
}

impl Staging {
    pub(crate) fn begin(document: &Path, scratch: &Scratch) -> Result<Self> {
        let _lock = Lock::acquire(with_suffix(document, LOCK_SUFFIX))?;
        // The file system's clock, which is also the one that dates the source.
        let started = _lock.file.metadata().and_then(|metadata| metadata.modified());
        let started = started.map_err(Error::io(&_lock.path))?;
        let staging = Self { document: document.to_owned(), scratch: scratch.clone(), started, _lock };
        staging.settle().map(|()| staging)
    }

    /// Puts in place the staged files that the current header needs, and deletes the others.
    fn settle(&self) -> Result<()> {
        let current = Stamped::id_of(&IndexFile::Header.path(&self.document))?;
        let mut renamed = false;
        for file in IndexFile::PARTS.into_iter().chain([IndexFile::Header]) {
            let staged = file.staging_path(&self.document);
            let path = file.path(&self.document);
            let Some(found) = Stamped::open(&staged)? else { continue };
            if found.id.is_some() && found.id == current && Stamped::id_of(&path)? != current {
                fs::rename(&staged, &path).map_err(Error::io(&path))?;
                renamed = true;
            } else {
                fs::remove_file(&staged).map_err(Error::io(&staged))?;
            }
        }
        if renamed { sync_folder(folder_of(&self.document)) } else { Ok(()) }
    }

    pub(crate) fn create(&self, file: IndexFile) -> Result<PartWriter> {
        let path = file.path(&self.document);
        let created = File::create_new(file.staging_path(&self.document)).map_err(Error::io(&path))?;
        Ok(PartWriter::new(created, path, &self.scratch))
    }

    /// Makes the new index the current one. `parts` follow [`IndexFile::PARTS`].
    pub(crate) fn commit(
        self,
        mut header: Header,
        mut head: PartWriter,
        mut parts: Vec<PartWriter>,
    ) -> Result<()> {
        for (part, record) in parts.iter_mut().zip(&mut header.parts) {
            *record =
                PartRecord { len: part.len(), digest: part.digest(), checksums: part.close_into(&mut head)? };
        }
        let id = header.write(&mut head)?;
        let (written, unused) = IndexFile::PARTS.split_at(parts.len());
        let mut files = parts.into_iter().map(|part| part.stamp(id)).collect::<Result<Vec<_>>>()?;
        let (file, path) = head.stamp(id)?;
        // A source edited after this time may differ from the index. Not every file system allows it.
        let _ = file.set_modified(self.started);
        files.push((file, path));
        files.iter().try_for_each(|(file, path)| file.sync_all().map_err(Error::io(path)))?;
        let folder = folder_of(&self.document);
        sync_folder(folder)?;
        self.rename(IndexFile::Header)?;
        sync_folder(folder)?;
        written.iter().try_for_each(|&file| self.rename(file))?;
        for path in unused.iter().map(|file| file.path(&self.document)) {
            if_exists(fs::remove_file(&path), &path)?;
        }
        Ok(())
    }

    fn rename(&self, file: IndexFile) -> Result<()> {
        let path = file.path(&self.document);
        fs::rename(file.staging_path(&self.document), &path).map_err(Error::io(&path))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        // What cannot be tidied now is tidied by the next build.
        let _ = self.settle();
    }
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
