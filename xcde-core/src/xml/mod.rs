//! A streaming XML 1.0 (fifth edition) and Namespaces processor that keeps every source byte.
//!
//! [`parse`] drives the layers: `encoding` turns bytes into UTF-8, `input` holds a window of that
//! text, and `content` checks it and tells a [`Sink`] both what was written and what it means.
//! quick-xml finds where each piece of markup ends; the well-formedness rules, the DTD (`dtd`),
//! entities and namespaces are ours.

mod chars;
mod content;
mod dtd;
pub(crate) mod encoding;
mod entities;
mod input;
mod markup;
mod namespaces;
mod tag;
mod writer;

use std::io::Read;
use std::path::Path;

pub(crate) use chars::{is_name_start, is_space, name_len};
pub use chars::{is_xml_name, is_xml_name_token};
pub use dtd::declared::{
    Dtd, DtdAttribute, DtdContent, DtdDefault, DtdElement, DtdEntity, DtdItem, DtdOrigin,
};
pub(crate) use dtd::{TypedAttribute, parse_subset};
pub(crate) use entities::Unread;
pub use entities::local_path;
pub(crate) use input::Place;
pub(crate) use tag::{StartTag, split_attribute};
pub(crate) use writer::XmlWriter;

use crate::error::{Diagnostic, Error, Result};
use encoding::{Encoding, Recipe};

/// The longest tag, comment, processing instruction or document type declaration.
pub(crate) const MAX_MARKUP: usize = 128 << 20;

/// Receives a document in order. The `raw` arguments and the text, taken outside any entity,
/// concatenate to the decoded source. Line ends are as written there, and normalised in entities.
pub(crate) trait Sink {
    /// A byte-order mark, the XML or document type declaration, or space outside the root.
    fn prolog(&mut self, raw: &str);
    fn start_tag(&mut self, tag: &StartTag<'_>);
    fn end_tag(&mut self, raw: &str, name: &str);
    /// Character data with no references. A long text comes in several calls.
    fn text(&mut self, text: &str);
    /// A reference that stands for one character.
    fn character(&mut self, raw: &str, c: char);
    /// What follows, up to the matching `entity_end`, is replacement text.
    fn entity_start(&mut self);
    fn entity_end(&mut self, raw: &str) -> Result<()>;
    fn cdata_marker(&mut self, raw: &str);
    fn comment(&mut self, raw: &str);
    fn instruction(&mut self, raw: &str);
    /// Called between windows of input, outside any entity, with the source bytes just read.
    fn checkpoint(&mut self, bytes_read: u64) -> Result<()>;
    /// A sink that has a place gets it moved on after each construct, and gets the two calls below.
    fn place(&mut self) -> Option<&mut Place> {
        None
    }
    fn doctype(&mut self, _: &Dtd) {}
    fn unread(&mut self, _: &Unread) {}
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    pub load_dtd: bool,
    /// Overrides the document's own declaration.
    pub encoding: Option<Encoding>,
}

impl Options {
    pub(crate) fn new(load_dtd: bool, encoding: Option<&str>) -> Result<Self> {
        let known =
            |label: &str| Encoding::for_label(label).ok_or_else(|| Error::UnknownEncoding(label.into()));
        Ok(Self { load_dtd, encoding: encoding.map(known).transpose()? })
    }
}

/// What is known of a source once it has been read to its end.
pub(crate) struct Parsed {
    pub size: u64,
    pub checksum: u128,
    pub recipe: Recipe,
    pub typed_attributes: Vec<TypedAttribute>,
    pub warnings: Vec<Diagnostic>,
}

/// A message about an offset in the text being parsed.
#[derive(Debug)]
struct Fault {
    at: usize,
    message: String,
}

type Step<T> = Result<T, Fault>;

#[cold]
fn fault<T>(at: usize, message: impl Into<String>) -> Step<T> {
    Err(Fault { at, message: message.into() })
}

impl Fault {
    /// For a fault found in a slice that starts at `offset`.
    fn shifted(self, offset: usize) -> Self {
        Self { at: self.at + offset, ..self }
    }
}

/// Reads a whole document. `path` names it in messages and anchors its external identifiers.
pub(crate) fn parse(
    source: &mut dyn Read,
    path: &Path,
    options: Options,
    sink: &mut impl Sink,
) -> Result<Parsed> {
    let mut input = input::Input::open(source, path, options.encoding, markup::Declaration::Document)?;
    let mut parser = content::Parser::new(sink, path, options.load_dtd);
    let mut warnings = Vec::new();
    loop {
        let bytes_read = input.refill()?;
        let outcome = parser.feed(input.text(), input.offset(), input.is_finished());
        let used = outcome.map_err(|fault| {
            parser.sink_error.take().unwrap_or_else(|| Error::Xml(Box::new(input.locate(fault))))
        })?;
        input.consume(used, parser.take_warnings(), &mut warnings);
        parser.sink().checkpoint(bytes_read)?;
        if input.is_finished() {
            let (size, checksum, recipe) = input.finish();
            let typed_attributes = parser.typed_attributes();
            return Ok(Parsed { size, checksum, recipe, typed_attributes, warnings });
        }
    }
}
