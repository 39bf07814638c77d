//! Reading a whole document: [`parse`] takes [`Options`], feeds the parser one window of input after
//! another, and sums the source up in [`Parsed`].

use std::io::Read;
use std::path::Path;

use super::content::Parser;
use super::dtd::TypedAttribute;
use super::encoding::{Encoding, Recipe};
use super::input::Input;
use super::sink::Sink;
use super::xml_declaration::FileKind;
use crate::error::{Diagnostic, Error, Result};

#[derive(Clone, Copy, Default)]
pub(crate) struct Options {
    pub load_dtd: bool,
    /// Overrides the document's own declaration.
    pub encoding: Option<Encoding>,
}

impl Options {
    pub(crate) fn new(load_dtd: bool, encoding_label: Option<&str>) -> Result<Self> {
        let Some(label) = encoding_label else { return Ok(Self { load_dtd, encoding: None }) };
        let encoding = Encoding::for_label(label).ok_or_else(|| Error::UnknownEncoding(label.into()))?;
        Ok(Self { load_dtd, encoding: Some(encoding) })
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

/// Reads a whole document. `path` names it in messages and anchors its external identifiers.
pub(crate) fn parse(
    source: &mut dyn Read,
    path: &Path,
    options: Options,
    sink: &mut impl Sink,
) -> Result<Parsed> {
    let mut input = Input::open(source, path, options.encoding, FileKind::Document)?;
    let mut parser = Parser::new(sink, path, options.load_dtd);
    let mut warnings = Vec::new();
    while !input.is_finished() {
        let bytes_read = input.refill()?;
        let used = match parser.feed(input.text(), input.offset(), input.is_finished()) {
            Ok(used) => used,
            Err(fault) => return Err(parser.take_sink_error().unwrap_or_else(|| input.error(fault))),
        };
        warnings.append(&mut input.consume(used, parser.take_warnings()));
        parser.sink().checkpoint(bytes_read)?;
    }
    Ok(Parsed {
        size: input.source_size(),
        checksum: input.source_checksum(),
        recipe: input.into_recipe(),
        typed_attributes: parser.into_typed_attributes(),
        warnings,
    })
}
