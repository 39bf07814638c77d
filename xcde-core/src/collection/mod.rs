//! Many documents searched as one.
//!
//! A collection is a folder of immutable segments and a manifest. A segment is an ordinary index that
//! holds several documents end to end. A `snapshot` is the manifest with its segments open.
//! [`Collection`] reads one, and `hits` searches it, perhaps in `parts`. An [`Index`] is a collection or a document.
//! [`CollectionWriter`] changes one, `policy` says when its segments are worth rewriting, and `transfer` moves
//! documents between them.

mod add;
mod hits;
mod index;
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
pub use index::Index;
pub(crate) use open::{is_index_file, open_document};
pub use reader::{Collection, CollectionInfo};
pub use temporal::TemporalHits;
pub use writer::CollectionWriter;
