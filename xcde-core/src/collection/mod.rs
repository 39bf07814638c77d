//! Many documents searched as one.
//!
//! A collection is a folder of immutable segments and a manifest. A segment is an ordinary index that
//! holds several documents end to end. A `snapshot` is the manifest with a `pool` of open segments.
//! [`Collection`] reads one, and `hits` searches it, perhaps in `parts`, merging the segments `by_name`. An [`Index`] is a
//! collection or a document.
//!
//! [`CollectionWriter`] changes one, `policy` says when its segments are worth rewriting, and `transfer` moves
//! documents between them. A [`Job`] has that work done by each [`Task`], and `intake` commits it.

mod add;
mod by_name;
mod folder;
mod hits;
mod index;
mod intake;
mod job;
mod job_files;
mod merge;
mod open;
mod origins;
mod parts;
mod policy;
mod pool;
mod reader;
mod reindex;
mod snapshot;
mod task;
mod temporal;
mod transfer;
mod writer;

pub use add::AddReport;
pub use hits::CollectionHits;
pub use index::Index;
pub use intake::JobReport;
pub use job::Job;
pub(crate) use open::{is_index_file, open_document};
pub use parts::CollectionShare;
pub use reader::{Collection, CollectionInfo};
pub use task::Task;
pub use temporal::TemporalHits;
pub use writer::CollectionWriter;
