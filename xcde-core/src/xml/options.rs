//! What the parser may read besides the document, and what it may overlook.

use super::catalogs::XmlCatalogs;
use super::encoding::{Encoding, encoding_of};
use super::given_dtd::GivenDtd;
use crate::error::{Error, Result};

#[derive(Clone, Default)]
pub(crate) struct Options {
    /// External entities and the external subset are read, if they are local files.
    pub load_dtd: bool,
    pub xinclude: bool,
    pub catalogs: XmlCatalogs,
    pub given_dtd: Option<GivenDtd>,
    /// Each [`Lapse`](super::lapse::Lapse) is only a warning.
    pub lenient: bool,
    /// Overrides the document's own declaration.
    pub encoding: Option<Encoding>,
}

pub(crate) fn encoding_named(label: Option<&str>) -> Result<Option<Encoding>> {
    let Some(label) = label else { return Ok(None) };
    encoding_of(label).map(Some).ok_or_else(|| Error::UnknownEncoding(label.into()))
}
