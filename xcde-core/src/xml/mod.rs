//! A streaming XML 1.0 (fifth edition) and Namespaces processor that keeps every source byte.
//!
//! [`parse()`] drives three layers: `encoding` turns bytes into UTF-8, `input` holds a window of that
//! text, and `content` checks it and tells a [`Sink`] both what was written and what it means.
//!
//! `content` hands each construct to its own module: `tag`, `text`, `markup`, `dtd`, `entities` and
//! `namespaces`. They all read with a `scanner`, and report a `fault` at an offset, which a
//! [`LineCounter`] turns into a line and a column. quick-xml only finds where a piece of markup ends.
//!
//! Other files are found by their `location` or through `catalogs`. Those, and what `xinclude` brings in, are
//! parsed into a `tree`. A lenient parser overlooks each `lapse`.

mod catalogs;
mod chars;
mod classes;
mod content;
mod dtd;
mod elements;
pub(crate) mod encoding;
mod entities;
mod fault;
mod given_dtd;
mod input;
mod lapse;
mod limits;
mod line_counter;
mod location;
mod markup;
mod namespaces;
mod options;
mod parse;
mod scanner;
mod sink;
mod substitutions;
mod tag;
mod text;
mod tree;
mod writer;
mod xinclude;
mod xml_declaration;

pub use catalogs::XmlCatalogs;
pub(crate) use chars::{is_name_start, is_space, name_len};
pub use chars::{is_xml_name, is_xml_name_token};
pub use classes::character_class;
pub use dtd::declared::{
    Dtd, DtdAttribute, DtdContent, DtdDefault, DtdElement, DtdEntity, DtdItem, DtdOrigin,
};
pub(crate) use dtd::{TypedAttribute, parse_subset};
pub(crate) use entities::UnreadEntity;
pub use given_dtd::GivenDtd;
pub(crate) use input::CHUNK;
pub(crate) use limits::MAX_MARKUP;
pub(crate) use line_counter::LineCounter;
pub use location::local_path;
pub(crate) use options::{Options, encoding_named};
pub(crate) use parse::parse;
pub(crate) use sink::Sink;
pub(crate) use substitutions::Originals;
pub(crate) use tag::{ReplayedTag, StartTag, end_tag_name, split_attribute};
pub(crate) use text::{CDATA_END, partial_len};
pub(crate) use writer::XmlWriter;
