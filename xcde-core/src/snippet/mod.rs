//! Showing a span: as well-formed XML (`render`), as a line of plain text (`concordance`) or as events
//! (`passage`). `extent` decides for all where the context starts and ends.

mod concordance;
mod extent;
mod passage;
mod render;

pub use concordance::Concordance;
pub use passage::{Passage, PassageEvent};
pub use render::SnippetOptions;
