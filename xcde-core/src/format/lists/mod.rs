//! The inverted lists of the `.il` file.
//!
//! A list holds increasing keys (for a word or an attribute), elements (for a tag), or the ranks of
//! an expansion. A long list is cut into `blocks` behind a skip table. [`ListsWriter`] writes them all,
//! [`List`] locates one, and the cursors [`Keys`] and [`Elements`] read only the blocks they are sent to.

mod blocks;
mod cursors;
mod list;
mod writer;

pub(crate) use blocks::{END, Element};
pub(crate) use cursors::{Elements, Keys};
pub(crate) use list::List;
pub(crate) use writer::ListsWriter;
