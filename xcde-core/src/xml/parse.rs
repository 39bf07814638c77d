//! Reading a whole document: [`parse`] takes [`Options`], feeds the parser one window of input after
//! another, and sums the source up in [`Parsed`].

use std::io::Read;
use std::path::Path;

use super::content::Parser;
use super::dtd::TypedAttribute;
use super::encoding::Recipe;
use super::input::Input;
use super::options::Options;
use super::sink::Sink;
use super::xml_declaration::FileKind;
use crate::access::Access;
use crate::budget;
use crate::error::{Diagnostic, Result};

/// What is known of a source once it has been read to its end.
pub(crate) struct Parsed {
    pub size: u64,
    pub checksum: u128,
    pub recipe: Recipe,
    pub substitutions: Vec<u8>,
    /// What is allowed by the other files that were read, and that not everyone can read.
    pub access: Access,
    pub typed_attributes: Vec<TypedAttribute>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a whole document. `path` names it in messages and anchors its external identifiers.
pub(crate) fn parse(
    source: &mut dyn Read,
    path: &Path,
    options: &Options,
    sink: &mut impl Sink,
) -> Result<Parsed> {
    let mut input = Input::open(source, path, options.encoding, options.lenient, FileKind::Document)?;
    let mut parser = Parser::new(sink, path, options);
    let mut warnings = Vec::new();
    while !input.is_finished() {
        budget::heed_cancellation()?;
        let bytes_read = input.refill()?;
        let used = match parser.feed(input.text(), input.offset(), input.is_finished()) {
            Ok(used) => used,
            Err(fault) => return Err(parser.take_sink_error().unwrap_or_else(|| input.error(fault))),
        };
        warnings.append(&mut input.consume(used, parser.take_warnings()));
        parser.sink().checkpoint(bytes_read)?;
    }
    let size = input.source_size();
    let checksum = input.source_checksum();
    let (recipe, substitutions) = input.into_notes();
    let access = parser.access();
    let typed_attributes = parser.into_typed_attributes();
    Ok(Parsed { size, checksum, recipe, substitutions, access, typed_attributes, warnings })
}
