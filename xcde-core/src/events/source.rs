//! Where XML comes from, and reading it. An [`XmlSource`] is a name for messages and an [`Origin`].

use std::fmt;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::event::XmlEvent;
use super::relay::Relay;
use crate::console::Document;
use crate::error::{Diagnostic, Error, Result, TextPosition};
use crate::pipe::pipe;
use crate::sources::Source;
use crate::xml::{self, Dtd, GivenDtd, XmlCatalogs};

/// How to read XML. Start from `XmlOptions::default()` and set the fields you need.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct XmlOptions {
    /// Read the external DTD and external entities, from local files only.
    pub load_dtd: bool,
    /// Give what XInclude names in place of its element, from local files only.
    pub xinclude: bool,
    /// As [`BuildOptions::lenient`](crate::BuildOptions::lenient).
    pub lenient: bool,
    /// Read the source in this encoding, whatever it declares.
    pub encoding: Option<String>,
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
    catalogs: XmlCatalogs,
    given_dtd: Option<GivenDtd>,
}

enum Origin<'a> {
    File,
    Reader(Box<dyn Read + 'a>),
    Index(&'a Document),
    Found(&'a Source),
}

impl fmt::Debug for XmlSource<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("XmlSource").field(&self.path).finish()
    }
}

impl<'a> XmlSource<'a> {
    /// A file, which may be compressed with gzip, bzip2, xz or zstd.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::new(path.into(), Origin::File)
    }

    /// Any bytes. `path` names them in messages, and is what external identifiers are relative to.
    pub fn reader(reader: impl Read + 'a, path: impl Into<PathBuf>) -> Self {
        Self::new(path.into(), Origin::Reader(Box::new(reader)))
    }

    /// The source of an indexed document, which a second thread extracts while it is read.
    pub fn document(document: &'a Document) -> Self {
        Self::new(document.path().to_owned(), Origin::Index(document))
    }

    /// A document that [`Sources`](crate::Sources) has found.
    pub fn found(source: &'a Source) -> Self {
        Self::new(source.path().to_owned(), Origin::Found(source))
    }

    fn new(path: PathBuf, origin: Origin<'a>) -> Self {
        Self { path, origin, catalogs: XmlCatalogs::default(), given_dtd: None }
    }

    /// Finds the files that it refers to through these, and not only the default ones.
    #[must_use]
    pub fn with_catalogs(self, catalogs: XmlCatalogs) -> Self {
        Self { catalogs, ..self }
    }

    /// If it has a DOCTYPE, this stands in for the external subset: its entities are known, and the internal subset amends it.
    /// Only the files that it has by itself are read, unless [`XmlOptions::load_dtd`] allows any.
    #[must_use]
    pub fn with_dtd(self, dtd: GivenDtd) -> Self {
        Self { given_dtd: Some(dtd), ..self }
    }

    /// The catalogs through which the files that it refers to are found.
    pub fn catalogs(&self) -> &XmlCatalogs {
        &self.catalogs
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
        let encoding = options.encoding.as_deref().or(self.encoding_given_to_build());
        let options = xml::Options {
            load_dtd: options.load_dtd,
            xinclude: options.xinclude,
            catalogs: self.catalogs.clone(),
            given_dtd: self.given_dtd.clone(),
            lenient: options.lenient,
            encoding: xml::encoding_named(encoding)?,
        };
        let mut relay = Relay::new(visit);
        let outcome = self.with_bytes(|bytes, path| xml::parse(bytes, path, &options, &mut relay));
        if relay.is_stopped() {
            // The parser runs on to the end of its window, and what it found there was not asked for.
            return Ok(Vec::new());
        }
        Ok(outcome?.warnings)
    }

    /// An index gives back the source's own bytes, so an encoding that its build had to be told is needed
    /// again.
    fn encoding_given_to_build(&self) -> Option<&'a str> {
        let Origin::Index(document) = self.origin else { return None };
        let source = document.source();
        source.encoding_was_given.then_some(&source.encoding)
    }

    fn with_bytes<T>(self, work: impl FnOnce(&mut dyn Read, &Path) -> Result<T>) -> Result<T> {
        match self.origin {
            Origin::File => work(&mut crate::source::open(&self.path)?.0, &self.path),
            Origin::Found(source) => work(&mut source.open()?.0, &self.path),
            Origin::Reader(mut reader) => work(&mut reader, &self.path),
            Origin::Index(document) => with_extraction(document, |bytes| work(bytes, &self.path)),
        }
    }
}

/// Lets `work` read the source of `document` while a second thread extracts it.
fn with_extraction<T>(document: &Document, work: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
    let (writer, mut reader) = pipe();
    std::thread::scope(|scope| {
        let extraction = std::thread::Builder::new()
            .spawn_scoped(scope, || document.extract(writer))
            .map_err(Error::io(document.path()))?;
        let outcome = work(&mut reader);
        // If the work stopped early, the extraction would otherwise wait for ever for room in the pipe.
        drop(reader);
        match extraction.join() {
            // The reader's stopping early is no fault, but damage explains whatever the reader made of it.
            Ok(Ok(_) | Err(Error::Output(_))) => outcome,
            Ok(Err(damage)) => Err(damage),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    })
}

impl Dtd {
    /// Reads a DTD on its own, as an external subset, with the local files that it refers to.
    pub fn read(source: XmlSource<'_>) -> Result<Self> {
        Ok(GivenDtd::read(source)?.declarations().clone())
    }
}

impl GivenDtd {
    /// As [`Dtd::read`].
    pub fn read(source: XmlSource<'_>) -> Result<Self> {
        let catalogs = source.catalogs.clone();
        source.with_bytes(|bytes, path| xml::parse_subset(bytes, path, catalogs))
    }
}
