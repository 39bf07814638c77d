//! The files of an index, opened as one consistent set.
//!
//! A reader takes each file from whichever name bears the header's build id: its own, or the one that
//! [`Staging`](super::staging::Staging) gave it. So it sees the old index whole or the new one whole,
//! at any moment of a rebuild and after any crash.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::destination::Sealed;
use super::files::{Durability, IndexFile, if_exists, is_still_at, write_new};
use super::header::{self, Header, PartRecord};
use super::part::{BuildId, Checksums, FileBytes, Part, Problem, STAMP_LEN};
use crate::access::Access;
use crate::error::{Error, Result, Shown};

/// What to do about a file, other than the header, that cannot be used.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tolerance {
    /// Opening fails.
    Strict,
    /// Only reading that file fails.
    Partial,
}

/// A file with the build id at its end, if it has one.
pub(super) struct Stamped {
    file: File,
    contents: FileBytes,
    modified: Option<SystemTime>,
    access: Access,
    pub id: Option<BuildId>,
}

impl Stamped {
    /// `None` if there is no such file.
    pub(super) fn open(path: &Path) -> Result<Option<Self>> {
        if_exists(Self::read(path), path)
    }

    fn read(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let contents = FileBytes::of(&file, metadata.len())?;
        let id = contents.stamp(&file)?;
        Ok(Self { id, modified: metadata.modified().ok(), access: Access::of(&metadata), file, contents })
    }

    pub(super) fn id_of(path: &Path) -> Result<Option<BuildId>> {
        Ok(Self::open(path)?.and_then(|stamped| stamped.id))
    }
}

/// An opened index.
pub(crate) struct Store {
    pub id: BuildId,
    pub header: Header,
    /// When the build began, by the header's modification time.
    pub built: Option<SystemTime>,
    /// What all its files allow.
    pub access: Access,
    pub head: Arc<Part>,
    pub body: Part,
    pub dictionaries: [Part; 3],
    pub lists: Part,
    pub tagstruct: Option<Part>,
}

impl Store {
    pub(crate) fn open(document: &Path, tolerance: Tolerance) -> Result<Self> {
        let path = IndexFile::Header.path(document);
        // The first try is always strict, or a file that a rebuild has just replaced would pass for lost.
        let mut trying = Tolerance::Strict;
        loop {
            let Some(Stamped { file, contents, modified, access, id }) = Stamped::open(&path)? else {
                let has_parts = IndexFile::PARTS.iter().any(|file| file.path(document).exists());
                if !has_parts {
                    return Err(Error::NoIndex { path: document.to_owned() });
                }
                // A first build may have been committed since the header was looked for.
                if path.exists() {
                    continue;
                }
                return Err(Error::damaged(&path, "the file is missing"));
            };
            match Self::with_header(document, contents, id, trying) {
                Ok(store) => return Ok(Self { built: modified, access: access.and(store.access), ..store }),
                // A rebuild was committed meanwhile, and took this header's files away.
                Err(_) if !is_still_at(&file, &path)? => {}
                Err(_) if trying != tolerance => trying = tolerance,
                Err(error) => return Err(error),
            }
        }
    }

    /// The index that a build has written and not yet committed.
    pub(super) fn open_staged(document: &Path) -> Result<Self> {
        let path = IndexFile::Header.staging_path(document);
        let Stamped { contents, id, .. } = Stamped::read(&path).map_err(Error::io(&path))?;
        Self::with_header(document, contents, id, Tolerance::Strict)
    }

    /// The index in some files that have just been written.
    pub(crate) fn of_files(files: Sealed, access: Access) -> Result<Self> {
        let open = |(file, path): &(File, PathBuf), checksums: Checksums| -> Result<Part> {
            let mut file = file;
            let len = file.stream_position().map_err(Error::io(path))?;
            file.rewind().map_err(Error::io(path))?;
            Ok(Part::new(FileBytes::of(file, len).map_err(Error::io(path))?, path.clone(), checksums))
        };
        let head = Arc::new(open(&files.head, Checksums::Own)?);
        let version = header::check_preamble(head.file_bytes(), head.path())?;
        let header = Header::read(&head, version, files.id)?;
        Self::assemble(files.id, header, &head, access, |index, record| {
            open(&files.parts[index], Checksums::InHeader { head: head.clone(), offset: record.checksums })
        })
    }

    /// `open` is given the place of a file in [`IndexFile::PARTS`], and what the header says of it.
    fn assemble(
        id: BuildId,
        header: Header,
        head: &Arc<Part>,
        access: Access,
        mut open: impl FnMut(usize, PartRecord) -> Result<Part>,
    ) -> Result<Self> {
        let mut part = |index: usize| open(index, header.parts[index]);
        Ok(Self {
            id,
            built: None,
            body: part(0)?,
            dictionaries: [part(1)?, part(2)?, part(3)?],
            lists: part(4)?,
            tagstruct: if header.settings.has_tagstruct { Some(part(5)?) } else { None },
            access,
            header,
            head: head.clone(),
        })
    }

    fn with_header(
        document: &Path,
        contents: FileBytes,
        id: Option<BuildId>,
        tolerance: Tolerance,
    ) -> Result<Self> {
        let path = IndexFile::Header.path(document);
        let version = header::check_preamble(contents.bytes(), &path)?;
        let id = id.ok_or_else(|| Error::damaged(&path, "the file is truncated, or its end is altered"))?;
        let head = Arc::new(Part::new(contents, path, Checksums::Own));
        let header = Header::read(&head, version, id)?;
        let mut access = Access::default();
        let store = Self::assemble(id, header, &head, access, |index, record| {
            let opened = open_part(document, IndexFile::PARTS[index], record, &head, id, &mut access);
            match tolerance {
                Tolerance::Strict => opened,
                Tolerance::Partial => opened.or_else(put_off),
            }
        })?;
        Ok(Self { access, ..store })
    }

    /// For a reader that passes through a large index once.
    pub(crate) fn release_pages(&self) {
        for (_, part) in self.parts() {
            part.release_pages();
        }
    }

    /// Checks every page of every file.
    pub(crate) fn check(&self) -> Result<()> {
        for (_, part) in self.parts() {
            part.get(0..part.len())?;
        }
        Ok(())
    }

    /// Writes a checked, durable copy of the files, as those of another document.
    pub(crate) fn copy_to(&self, document: &Path, access: Access) -> Result<Durability> {
        self.check()?;
        let mut durability = Durability::Synced;
        for (file, part) in self.parts() {
            let path = file.path(document);
            durability =
                durability.max(write_new(&path, part.file_bytes(), access).map_err(Error::io(&path))?);
        }
        Ok(durability)
    }

    /// Every file, the header first.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (IndexFile, &Part)> {
        let [tags, attributes, words] = &self.dictionaries;
        let others = [&self.body, tags, attributes, words, &self.lists].into_iter().chain(&self.tagstruct);
        let header = (IndexFile::Header, &*self.head);
        std::iter::once(header).chain(IndexFile::PARTS.into_iter().zip(others))
    }
}

/// A part that gives the error of its opening when it is read.
fn put_off(error: Error) -> Result<Part> {
    match error {
        Error::Damaged { path, reason } => Ok(Part::unusable(path, Problem::Damaged(reason))),
        Error::Io { path, source } => Ok(Part::unusable(path, Problem::unreadable(&source))),
        other => Err(other),
    }
}

/// It narrows `access` to that of the file.
fn open_part(
    document: &Path,
    file: IndexFile,
    record: PartRecord,
    head: &Arc<Part>,
    id: BuildId,
    access: &mut Access,
) -> Result<Part> {
    let path = file.path(document);
    let Some(found) = find_part(document, file, id)? else {
        return Err(Error::damaged(&path, "the file is missing"));
    };
    if found.id.is_some_and(|other| other != id) {
        return Err(Error::damaged(
            &path,
            format!("it is not from the same build as {}", Shown(head.path())),
        ));
    }
    let len = found.contents.bytes().len() as u64;
    let expected = record.len.saturating_add(STAMP_LEN);
    if len != expected {
        return Err(Error::damaged(&path, format!("it has {len} bytes and should have {expected}")));
    }
    if found.id.is_none() {
        return Err(Error::damaged(&path, "its end is altered"));
    }
    *access = access.and(found.access);
    let checksums = Checksums::InHeader { head: head.clone(), offset: record.checksums };
    Ok(Part::new(found.contents, path, checksums))
}

/// The file that bears a build id, under either name. If none does, it is the one under its own name.
fn find_part(document: &Path, file: IndexFile, id: BuildId) -> Result<Option<Stamped>> {
    let path = file.path(document);
    let is_ours = |found: &Stamped| found.id == Some(id);
    if let Some(found) = Stamped::open(&path)?.filter(is_ours) {
        return Ok(Some(found));
    }
    if let Some(staged) = Stamped::open(&file.staging_path(document))?.filter(is_ours) {
        return Ok(Some(staged));
    }
    // It may have been renamed into place between the two looks.
    Stamped::open(&path)
}
