//! Where to look for documents, and the batches in which they come.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;

use super::filter::{Choice, Look, SourceFilter};
use super::folder::FolderContents;
use super::item::Source;
use super::tally::{SourceReport, Tally};
use super::unpack::{Input, Packed, Unpacker};
use crate::access::Access;
use crate::error::Error;
use crate::format::files::folder_of;
use crate::source::{self, Archive, Origin, document_path};

/// What messages call standard input.
const STANDARD_INPUT: &str = "-";
/// The name of a document that comes from a stream and is given none.
const UNNAMED: &str = "stdin.xml";
/// One batch is read while the next is filled, and the build needs most of the memory.
const BATCHES_IN_MEMORY: usize = 8;
/// However little memory there is, a batch has room for a small document.
const MIN_BATCH: usize = 64 << 10;

/// The documents in some files, folders, archives and streams.
///
/// gzip, bzip2, xz, zstd, tar and zip are told by their first bytes, and nothing is unpacked to disk.
/// [`CollectionWriter::add_sources`](crate::CollectionWriter::add_sources) takes them all at once.
///
/// ```no_run
/// use xcde_core::{BuildOptions, Sources, build_source};
///
/// let mut sources = Sources::default();
/// sources.add_path("novels.tar.xz");
/// let options = BuildOptions::default();
/// let report = sources.each_batch(options.memory, |batch| {
///     batch.iter().try_for_each(|source| build_source(source, &options).map(drop))
/// })?;
/// assert!(report.failures.is_empty());
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Default)]
pub struct Sources {
    filter: SourceFilter,
    prefix: PathBuf,
    pub(super) files: Vec<Source>,
    pub(super) packed: Vec<Packed>,
    pub(super) tally: Tally,
}

impl fmt::Debug for Sources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sources").field("filter", &self.filter).finish_non_exhaustive()
    }
}

impl Sources {
    /// With no documents yet.
    pub fn new(filter: SourceFilter) -> Self {
        Self { filter, ..Self::default() }
    }

    /// Puts the names of all that is added from now on under a folder.
    pub fn set_prefix(&mut self, prefix: impl Into<PathBuf>) {
        self.prefix = prefix.into();
    }

    /// A file is named by its file name, and those of a folder or an archive by their paths in it. The extension
    /// of a compressed file is dropped. What cannot be read is reported at the end.
    pub fn add_path(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        self.add_named(path, self.prefix.join(name_of(path)), self.prefix.clone());
    }

    /// The same under a name of the caller's. For a folder or an archive, it is what the names in it start with.
    pub fn add_path_as(&mut self, path: impl AsRef<Path>, name: impl AsRef<Path>) {
        let name = self.prefix.join(name);
        self.add_named(path.as_ref(), name.clone(), name);
    }

    /// The same for a path that must be one document, and not a folder or an archive.
    pub fn add_file(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        let name = self.prefix.join(name_of(path));
        self.files.push(Source::file(path.to_owned(), name, Origin::at(folder_of(path))));
    }

    /// `name` is for one document, and `prefix` for those of a folder or an archive.
    fn add_named(&mut self, path: &Path, name: PathBuf, prefix: PathBuf) {
        let kind = path.metadata().map(|found| found.file_type()).ok();
        if kind.is_some_and(|kind| kind.is_dir()) {
            return self.add_whole_folder(path, &prefix);
        }
        let is_stream = kind.is_some_and(|kind| !kind.is_file());
        if !is_stream && Archive::of(&source::start_of(path)).is_none() {
            return self.files.push(Source::file(path.to_owned(), name, Origin::at(folder_of(path))));
        }
        self.packed.push(Packed::at(path, name, prefix));
    }

    fn add_whole_folder(&mut self, folder: &Path, prefix: &Path) {
        let mut contents = match FolderContents::read(folder) {
            Ok(contents) => contents,
            Err(error) => return self.tally.report.failures.push(error),
        };
        let known = self.files.len();
        self.add_files(&contents, prefix);
        let report = &mut self.tally.report;
        if self.files.len() == known {
            let wanted = if self.filter.include.is_empty() { "*.xml file" } else { "file that matches" };
            report
                .failures
                .push(Error::io(folder)(io::Error::other(format!("no {wanted} found in this folder"))));
        }
        report.notices.append(&mut contents.notices);
        report.failures.append(&mut contents.unreadable);
    }

    /// Adds the documents of a folder that has been read, which need not have any.
    pub fn add_folder(&mut self, contents: &FolderContents) {
        self.add_files(contents, &self.prefix.clone());
    }

    fn add_files(&mut self, contents: &FolderContents, prefix: &Path) {
        let origin = Origin::at(&contents.root);
        self.tally.report.skipped += contents.left_out;
        for path in &contents.hidden_files {
            match self.filter.choose(path.strip_prefix(&contents.root).unwrap_or(path)) {
                Choice::Required | Choice::Optional => self.tally.skip_hidden(path),
                Choice::Excluded | Choice::Unknown => self.tally.skip(),
            }
        }
        for path in &contents.files {
            let name = path.strip_prefix(&contents.root).unwrap_or(path);
            let choice = self.filter.choose(name);
            // A pipe would wait for ever. A link that leads nowhere is reported when it is read.
            let is_irregular = || path.metadata().is_ok_and(|found| !found.is_file());
            match choice {
                Choice::Excluded => self.tally.skip(),
                Choice::Unknown => self.tally.skip_unknown(path, Look::of(name, &source::start_of(path))),
                Choice::Required | Choice::Optional if is_irregular() => self.tally.skip_irregular(path),
                Choice::Required | Choice::Optional => {
                    let file =
                        Source::file(path.clone(), prefix.join(document_path(name)), origin.of_member(name));
                    self.files.push(Source { is_optional: choice == Choice::Optional, ..file });
                }
            }
        }
    }

    /// The bytes of a document or an archive. `name` is for messages, and for a document, which is otherwise `stdin.xml`.
    pub fn add_reader(&mut self, reader: impl Read + Send + 'static, name: Option<&Path>) {
        let path = name.unwrap_or(STANDARD_INPUT.as_ref());
        self.add_input(Input::Reader(Box::new(reader), Access::default()), path, name);
    }

    /// The same for bytes in memory. The extension of a compressed document is dropped.
    pub fn add_bytes(&mut self, bytes: Vec<u8>, name: impl AsRef<Path>) {
        let input = Input::Reader(Box::new(io::Cursor::new(bytes)), Access::default());
        self.add_input(input, name.as_ref(), Some(&document_path(name.as_ref())));
    }

    /// The same for standard input. If that is a file, what is made from it is as private as the file.
    pub fn add_standard_input(&mut self, name: Option<&Path>) {
        let access = standard_input().and_then(|file| file.metadata()).map(|file| Access::of(&file));
        self.add_input(
            Input::Reader(Box::new(io::stdin()), access.unwrap_or_default()),
            STANDARD_INPUT.as_ref(),
            name,
        );
    }

    fn add_input(&mut self, input: Input, path: &Path, name: Option<&Path>) {
        let origin = if name.is_some() { Origin::NamedStream } else { Origin::UnnamedStream };
        let name = name.unwrap_or(Path::new(UNNAMED));
        self.packed.push(Packed {
            input,
            path: path.to_owned(),
            name: self.prefix.join(name),
            home: name.to_owned(),
            origin,
            prefix: self.prefix.clone(),
            home_of_members: PathBuf::new(),
            origin_of_members: Origin::NamedStream,
        });
    }

    /// The bytes of the files and archives, as they are stored.
    pub fn size(&self) -> u64 {
        let archives = self.packed.iter().filter(|packed| matches!(packed.input, Input::Path));
        let packed: u64 =
            archives.filter_map(|packed| packed.path.metadata().ok()).map(|file| file.len()).sum();
        packed + self.files.iter().map(Source::size).sum::<u64>()
    }

    /// Visits all the files at once, and then what is in archives and streams, in batches that take a quarter of
    /// `memory`. The optional files come after the others. An error of `visit` stops it.
    pub fn each_batch<E>(
        self,
        memory: usize,
        mut visit: impl FnMut(&[Source]) -> Result<(), E>,
    ) -> Result<SourceReport, E> {
        let Self { filter, mut files, packed, mut tally, .. } = self;
        files.sort_by_key(Source::is_optional);
        if !files.is_empty() {
            visit(&files)?;
        }
        let Some(first) = packed.first().map(|packed| packed.path.clone()) else { return Ok(tally.finish()) };
        let (sender, batches) = sync_channel(0);
        let unpacker =
            Unpacker::new(&filter, &mut tally, sender, (memory / BATCHES_IN_MEMORY).max(MIN_BATCH));
        let started = std::thread::scope(|scope| {
            let started = std::thread::Builder::new().spawn_scoped(scope, || unpacker.run(packed));
            // Leaving this loop drops the receiver, which stops the thread.
            for batch in batches {
                visit(&batch)?;
            }
            Ok(started.map(drop))
        })?;
        tally.report.failures.extend(started.err().map(Error::io(&first)));
        Ok(tally.finish())
    }
}

fn name_of(file: &Path) -> PathBuf {
    document_path(file.file_name().map_or(file, Path::new))
}

#[cfg(unix)]
fn standard_input() -> io::Result<File> {
    std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from)
}

#[cfg(not(unix))]
fn standard_input() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}
