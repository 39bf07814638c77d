//! The parser's events for other programs, from a file, a reader or an index.

use std::fmt;
use std::io::{self, Read, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

use crate::console::Document;
use crate::error::{Diagnostic, Error, Result, TextPosition};
use crate::lines::normalize_line_ends;
use crate::xml::{self, Dtd, Place, Sink, StartTag, Unread};

/// How to read XML. Start from `XmlOptions::default()` and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct XmlOptions {
    /// Read the external DTD and external entities, from local files only.
    pub load_dtd: bool,
    /// Read the source in this encoding, whatever it declares.
    pub encoding: Option<String>,
}

/// One step through the logical view of a document.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum XmlEvent<'a> {
    /// The document type declaration, with what was read of its DTD.
    Doctype(&'a Dtd),
    /// A start tag, or an empty-element tag, which an `End` then follows.
    Start(XmlTag<'a>),
    /// The innermost element ends.
    End,
    /// Some character data, with its line ends normalised. One text may come in any number of pieces.
    Text(&'a str),
    /// Character data that is written as a reference to one character.
    Character(char),
    /// A CDATA section starts. Its content follows as `Text`.
    Cdata,
    /// A reference to an entity, in content. Its replacement follows.
    Entity,
    /// A reference, in content or in an attribute of the next tag, to an entity whose text was not read.
    #[non_exhaustive]
    UnreadEntity {
        /// Its name.
        name: &'a str,
        /// It has a declaration that was read, so it is an external entity.
        is_declared: bool,
        /// It has a standard HTML name, and stands for that character. Any other stays as it is written.
        is_guessed: bool,
    },
    /// A comment, as written.
    Comment(&'a str),
    /// A processing instruction, as written.
    Instruction(&'a str),
}

/// A start tag. Names are as written, and their prefixes have been checked.
#[derive(Clone, Copy)]
pub struct XmlTag<'a>(&'a StartTag<'a>);

/// An attribute, or a namespace declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct XmlAttribute<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its value, normalised.
    pub value: &'a str,
    /// It is not written, and comes from the DTD.
    pub is_default: bool,
    /// Its declared type took spaces out of the value.
    pub was_collapsed: bool,
}

impl<'a> XmlTag<'a> {
    /// The element's name.
    #[inline]
    pub fn name(self) -> &'a str {
        self.0.name
    }

    /// A quick test. If it is false, no name in the tag has a prefix and no attribute declares a namespace.
    #[inline]
    pub fn may_use_namespaces(self) -> bool {
        self.0.may_use_namespaces
    }

    /// Those that are written, in order, and then the defaults.
    #[inline]
    pub fn attributes(self) -> impl ExactSizeIterator<Item = XmlAttribute<'a>> {
        self.0.attributes().map(|attribute| XmlAttribute {
            name: attribute.name(),
            value: attribute.value(),
            is_default: attribute.raw.is_empty(),
            was_collapsed: attribute.was_collapsed,
        })
    }
}

impl fmt::Debug for XmlTag<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("XmlTag").field(&self.name()).field(&Vec::from_iter(self.attributes())).finish()
    }
}

/// XML to be read once, as a stream.
///
/// ```
/// use std::ops::ControlFlow;
/// use xcde_core::{XmlEvent, XmlOptions, XmlSource};
///
/// let mut lines = Vec::new();
/// XmlSource::reader("<a>\n<b/></a>".as_bytes(), "a.xml").read(&XmlOptions::default(), |event, position| {
///     if let XmlEvent::Start(tag) = event {
///         lines.push(format!("{} {}", tag.name(), position.line));
///     }
///     ControlFlow::Continue(())
/// })?;
/// assert_eq!(lines, ["a 1", "b 2"]);
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct XmlSource<'a> {
    path: PathBuf,
    origin: Origin<'a>,
}

enum Origin<'a> {
    File,
    Reader(Box<dyn Read + 'a>),
    Index(&'a Document),
}

impl fmt::Debug for XmlSource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("XmlSource").field(&self.path).finish()
    }
}

impl<'a> XmlSource<'a> {
    /// A file, which is gzipped if its name ends in `.gz`.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), origin: Origin::File }
    }

    /// Any bytes. `path` names them in messages, and is what external identifiers are relative to.
    pub fn reader(reader: impl Read + 'a, path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), origin: Origin::Reader(Box::new(reader)) }
    }

    /// The source of an indexed document, which a second thread extracts while it is read.
    pub fn document(document: &'a Document) -> Self {
        Self { path: document.path().to_owned(), origin: Origin::Index(document) }
    }

    /// What messages call it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Gives `visit` each event and where it starts, until it breaks. What comes from an entity has the place of
    /// the reference. It returns the warnings, and needs memory only for the depth and the longest tag.
    pub fn read(
        self,
        options: &XmlOptions,
        visit: impl FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>,
    ) -> Result<Vec<Diagnostic>> {
        let given = if let Origin::Index(document) = self.origin {
            Some(document.source()).filter(|source| source.encoding_was_given)
        } else {
            None
        };
        let options = xml::Options::new(
            options.load_dtd,
            options.encoding.as_deref().or(given.map(|source| &*source.encoding)),
        )?;
        let mut relay = Relay { visit, place: Place::default(), entities: 0, is_stopped: false };
        let outcome = self.with_bytes(|bytes, path| xml::parse(bytes, path, options, &mut relay));
        if relay.is_stopped { Ok(Vec::new()) } else { outcome.map(|parsed| parsed.warnings) }
    }

    fn with_bytes<T>(self, work: impl FnOnce(&mut dyn Read, &Path) -> Result<T>) -> Result<T> {
        let document = match self.origin {
            Origin::File => return work(&mut crate::source::open(&self.path)?, &self.path),
            Origin::Reader(mut reader) => return work(&mut reader, &self.path),
            Origin::Index(document) => document,
        };
        let (sender, receiver) = sync_channel(2);
        std::thread::scope(|scope| {
            let extraction = std::thread::Builder::new()
                .spawn_scoped(scope, || document.extract(Inlet(sender)))
                .map_err(Error::io(&self.path))?;
            let outcome = work(&mut Outlet { receiver, piece: Default::default() }, &self.path);
            match extraction.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)) {
                // The reader's stopping early is no fault, but damage explains whatever the reader made of it.
                Ok(_) | Err(Error::Output(_)) => outcome,
                Err(damage) => Err(damage),
            }
        })
    }
}

impl Dtd {
    /// Reads a DTD on its own, as an external subset, with the local files that it refers to.
    pub fn read(source: XmlSource<'_>) -> Result<Self> {
        source.with_bytes(xml::parse_subset)
    }
}

struct Inlet(SyncSender<Vec<u8>>);

struct Outlet {
    receiver: Receiver<Vec<u8>>,
    piece: io::Cursor<Vec<u8>>,
}

impl Write for Inlet {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Outlet {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.piece.position() == self.piece.get_ref().len() as u64 {
            let Ok(next) = self.receiver.recv() else { return Ok(0) };
            self.piece = io::Cursor::new(next);
        }
        self.piece.read(out)
    }
}

struct Relay<F> {
    visit: F,
    place: Place,
    /// How deep in entities it is. Their line ends are normalised already.
    entities: usize,
    is_stopped: bool,
}

impl<F: FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>> Relay<F> {
    #[inline(always)]
    fn send(&mut self, event: XmlEvent<'_>) {
        self.is_stopped = self.is_stopped || (self.visit)(event, self.place.position()).is_break();
    }
}

impl<F: FnMut(XmlEvent<'_>, TextPosition) -> ControlFlow<()>> Sink for Relay<F> {
    fn prolog(&mut self, _: &str) {}

    #[inline]
    fn start_tag(&mut self, tag: &StartTag<'_>) {
        self.send(XmlEvent::Start(XmlTag(tag)));
        if tag.is_empty {
            self.send(XmlEvent::End);
        }
    }

    #[inline]
    fn end_tag(&mut self, _: &str, _: &str) {
        self.send(XmlEvent::End);
    }

    #[inline]
    fn text(&mut self, text: &str) {
        if self.entities == 0 && text.bytes().fold(false, |found, byte| found | (byte == b'\r')) {
            self.send(XmlEvent::Text(&normalize_line_ends(text)));
        } else if !text.is_empty() {
            self.send(XmlEvent::Text(text));
        }
    }

    fn character(&mut self, _: &str, c: char) {
        self.send(XmlEvent::Character(c));
    }

    fn entity_start(&mut self) {
        self.entities += 1;
        self.send(XmlEvent::Entity);
    }

    fn entity_end(&mut self, _: &str) -> Result<()> {
        self.entities -= 1;
        Ok(())
    }

    fn cdata_marker(&mut self, raw: &str) {
        if raw.starts_with('<') {
            self.send(XmlEvent::Cdata);
        }
    }

    fn comment(&mut self, raw: &str) {
        self.send(XmlEvent::Comment(raw));
    }

    fn instruction(&mut self, raw: &str) {
        self.send(XmlEvent::Instruction(raw));
    }

    fn checkpoint(&mut self, _: u64) -> Result<()> {
        if self.is_stopped { Err(Error::Cancelled) } else { Ok(()) }
    }

    #[inline]
    fn place(&mut self) -> Option<&mut Place> {
        Some(&mut self.place)
    }

    fn doctype(&mut self, dtd: &Dtd) {
        self.send(XmlEvent::Doctype(dtd));
    }

    fn unread(&mut self, Unread { name, is_declared, is_guessed }: &Unread) {
        self.send(XmlEvent::UnreadEntity { name, is_declared: *is_declared, is_guessed: *is_guessed });
    }
}
