//! Many documents searched as one.
//!
//! A collection is a folder of immutable segments and a manifest. A segment is an ordinary index that
//! holds several documents end to end. A `snapshot` is the manifest with its segments open.
//! [`Collection`] reads one, and `hits` searches it. [`CollectionWriter`] changes one, `policy` says when
//! its segments are worth rewriting, and `transfer` moves documents between them.

mod add;
mod hits;
mod open;
mod origins;
mod parts;
mod policy;
mod reader;
mod reindex;
mod snapshot;
mod temporal;
mod transfer;
mod writer;

pub use add::AddReport;
pub use hits::CollectionHits;
pub(crate) use open::open_document;
pub use reader::{Collection, CollectionInfo};
pub use temporal::TemporalHits;
pub use writer::CollectionWriter;
