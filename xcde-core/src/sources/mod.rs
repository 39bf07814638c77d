//! Finding documents as people have them: in files, folders, archives and pipes.
//!
//! [`Sources`] is told where to look, and gives each [`Source`]. A [`SourceFilter`] picks among what a `folder` or
//! an `archive` holds. An archive or a stream can be read only once and in order, which `unpack` does on a
//! thread of its own.

mod archive;
mod filter;
mod finder;
mod folder;
mod item;
mod listing;
mod shares;
mod tally;
mod unpack;

pub use filter::SourceFilter;
pub use finder::Sources;
pub use folder::FolderContents;
pub use item::Source;
pub use tally::SourceReport;
