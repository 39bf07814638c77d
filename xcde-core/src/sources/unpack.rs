//! From an archive or a stream to batches of sources, with nothing unpacked on disk.
//!
//! Members are held in memory until they fill a batch, so that they can be sorted and read side by side. One that
//! is longer than a batch goes alone, through a pipe.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::SyncSender;

use super::archive::{Member, each_in_tar, each_in_zip};
use super::filter::{Choice, Look, SourceFilter, is_companion, is_hidden};
use super::item::{Content, Source};
use super::tally::Tally;
use crate::access::Access;
use crate::error::{Error, Shown};
use crate::format::files::folder_of;
use crate::pipe::pipe;
use crate::source::{Archive, Meter, Origin, SIGNATURE_LEN, decompress, document_path, peek};

/// Roughly the bytes of a source besides its content.
const SOURCE_WEIGHT: usize = 512;
const COPY_BUFFER: usize = 128 << 10;

/// What holds one document or many, and is read once from start to end.
pub(super) struct Packed {
    pub input: Input,
    /// What messages call it.
    pub path: PathBuf,
    /// The name, and the path in place, of the document if it is one.
    pub name: PathBuf,
    pub home: PathBuf,
    pub origin: Origin,
    /// The same for the members if it is an archive. Their own names follow.
    pub prefix: PathBuf,
    pub home_of_members: PathBuf,
    pub origin_of_members: Origin,
}

impl Packed {
    pub(super) fn at(path: &Path, name: PathBuf, prefix: PathBuf) -> Self {
        let home = document_path(path);
        Self {
            input: Input::Path,
            path: path.to_owned(),
            name,
            origin: Origin::at(folder_of(path)),
            prefix,
            // Beside `novels.tar.xz`, that is `novels`.
            home_of_members: without_extension(&home),
            origin_of_members: Origin::at(path),
            home,
        }
    }
}

/// One that has none gets a suffix, since a folder cannot have the archive's own name.
fn without_extension(archive: &Path) -> PathBuf {
    if archive.extension().is_some() { archive.with_extension("") } else { archive.with_extension("xcde") }
}

pub(super) enum Input {
    /// It is opened when its turn comes.
    Path,
    Reader(Box<dyn Read + Send>, Access),
}

pub(super) struct Unpacker<'a> {
    filter: &'a SourceFilter,
    tally: &'a mut Tally,
    sender: SyncSender<Vec<Source>>,
    /// The bytes of a batch.
    capacity: usize,
    batch: Vec<Source>,
    weight: usize,
    /// The receiver wants no more.
    is_stopped: bool,
    /// Of the archive at hand.
    meter: Meter,
    access: Access,
    has_documents: bool,
}

impl<'a> Unpacker<'a> {
    pub(super) fn new(
        filter: &'a SourceFilter,
        tally: &'a mut Tally,
        sender: SyncSender<Vec<Source>>,
        capacity: usize,
    ) -> Self {
        Self {
            filter,
            tally,
            sender,
            capacity,
            batch: Vec::new(),
            weight: 0,
            is_stopped: false,
            meter: Meter::default(),
            access: Access::default(),
            has_documents: false,
        }
    }

    pub(super) fn run(mut self, all: Vec<Packed>) {
        for mut packed in all {
            if self.is_stopped {
                return;
            }
            if let Err(error) = self.unpack(&mut packed) {
                self.fail(&packed.path, error);
            }
        }
        self.send_batch();
    }

    fn fail(&mut self, path: &Path, error: io::Error) {
        self.tally.report.failures.push(Error::io(path)(error));
    }

    fn unpack(&mut self, packed: &mut Packed) -> io::Result<()> {
        self.meter = Meter::default();
        let reader = match std::mem::replace(&mut packed.input, Input::Path) {
            Input::Reader(reader, access) => {
                self.access = access;
                reader
            }
            Input::Path => {
                let mut file = File::open(&packed.path)?;
                let metadata = file.metadata()?;
                self.access = Access::of(&metadata);
                if metadata.is_file() {
                    self.meter = Meter::new(metadata.len());
                    let (start, _) = peek(&file, SIGNATURE_LEN)?;
                    file.rewind()?;
                    if Archive::of(&start) == Some(Archive::Zip) {
                        return self.take_zip(packed, file);
                    }
                    return self.take_stream(packed, file);
                }
                Box::new(file)
            }
        };
        let reader = self.meter.packed(reader);
        self.take_stream(packed, reader)
    }

    fn take_stream(&mut self, packed: &Packed, reader: impl Read) -> io::Result<()> {
        let (start, mut reader) = peek(decompress(reader, &self.meter)?, SIGNATURE_LEN)?;
        match Archive::of(&start) {
            Some(Archive::Tar) => {
                self.has_documents = false;
                each_in_tar(reader, &mut |member| self.visit(packed, member))?;
                self.expect_documents()
            }
            Some(Archive::Zip) => {
                // A zip archive is read from its end. What waits here is still compressed, and has no name.
                let mut spool = tempfile::spooled_tempfile(self.capacity);
                io::copy(&mut reader, &mut spool)?;
                self.take_zip(packed, spool)
            }
            None => {
                let source = Source::file(packed.path.clone(), packed.name.clone(), packed.origin.clone());
                self.take_document(Source { home: packed.home.clone(), ..source }, reader)
            }
        }
    }

    fn take_zip(&mut self, packed: &Packed, reader: impl Read + Seek) -> io::Result<()> {
        self.has_documents = false;
        each_in_zip(reader, &self.meter.clone(), &mut |member| self.visit(packed, member))?;
        self.expect_documents()
    }

    fn expect_documents(&self) -> io::Result<()> {
        if self.has_documents { Ok(()) } else { Err(io::Error::other("no XML file found in this archive")) }
    }

    fn visit(&mut self, packed: &Packed, member: Member<'_>) -> ControlFlow<()> {
        match member.name() {
            Some(name) => self.take_member(packed, &name, member.content),
            None => {
                self.has_documents = true;
                let name = Shown(&member.written);
                let message =
                    format!("the member {name} was not read, because its name leads out of the archive");
                self.fail(&packed.path, io::Error::other(message));
            }
        }
        if self.is_stopped || self.meter.is_spent() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn take_member(&mut self, packed: &Packed, name: &Path, content: Option<io::Result<&mut dyn Read>>) {
        let path = packed.path.join(name);
        let choice = self.filter.choose(name);
        let is_wanted = matches!(choice, Choice::Required | Choice::Optional);
        let last = name.file_name().unwrap_or_default();
        let is_in_hidden_folder = name.iter().rev().skip(1).any(is_hidden);
        if choice == Choice::Excluded || is_in_hidden_folder || is_companion(last) {
            return self.tally.skip();
        }
        let content = match content {
            Some(_) if is_hidden(last) && is_wanted => return self.tally.skip_hidden(&path),
            None if is_wanted => return self.tally.skip_irregular(&path),
            Some(content) if !is_hidden(last) => content.and_then(|reader| decompress(reader, &self.meter)),
            _ => return self.tally.skip(),
        };
        let outcome = if is_wanted {
            self.has_documents = true;
            let document = document_path(name);
            let origin = packed.origin_of_members.of_member(name);
            let mut source = Source::file(path.clone(), packed.prefix.join(&document), origin);
            source.home = packed.home_of_members.join(document);
            source.is_optional = choice == Choice::Optional;
            content.and_then(|reader| self.take_document(source, reader))
        } else {
            let start = content.and_then(|reader| peek(reader, SIGNATURE_LEN)).map(|(start, _)| start);
            self.tally.skip_unknown(&path, Look::of(name, start.as_deref().unwrap_or_default()));
            // A member that is not wanted may be unreadable, unless that ends the whole archive.
            start.map(drop).or_else(|error| if self.meter.is_spent() { Err(error) } else { Ok(()) })
        };
        if let Err(error) = outcome {
            self.fail(&path, error);
        }
    }

    fn take_document(&mut self, source: Source, mut reader: impl Read) -> io::Result<()> {
        let mut bytes = Vec::new();
        reader.by_ref().take(self.capacity as u64).read_to_end(&mut bytes)?;
        let weight = bytes.len() + SOURCE_WEIGHT;
        if self.weight + weight > self.capacity {
            self.send_batch();
        }
        if bytes.len() == self.capacity {
            self.send_alone(source, io::Cursor::new(bytes).chain(reader));
            return Ok(());
        }
        bytes.shrink_to_fit();
        self.weight += weight;
        self.batch.push(Source { content: Content::Held(bytes, self.access), ..source });
        Ok(())
    }

    /// An error in reading goes through the pipe, to be reported as the document's own.
    fn send_alone(&mut self, source: Source, mut reader: impl Read) {
        let (mut writer, other_end) = pipe();
        self.batch.push(Source { content: Content::Piped(Some(other_end).into(), self.access), ..source });
        self.send_batch();
        let mut buffer = vec![0; COPY_BUFFER];
        loop {
            match reader.read(&mut buffer) {
                Ok(len) if len > 0 && writer.write_all(&buffer[..len]).is_ok() => {}
                // That is the end, or the document has been given up.
                Ok(_) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return writer.fail(error),
            }
        }
    }

    fn send_batch(&mut self) {
        if !self.batch.is_empty() {
            self.is_stopped |= self.sender.send(std::mem::take(&mut self.batch)).is_err();
        }
        self.weight = 0;
    }
}
