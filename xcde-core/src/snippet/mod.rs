//! Showing a span: as well-formed XML (`render`), as a line of plain text (`concordance`) or as events
//! (`passage`). `stretch` decides for all where the context starts and ends.

mod concordance;
mod passage;
mod render;
mod stretch;

pub use concordance::Concordance;
pub(crate) use concordance::concordance;
pub use passage::{Passage, PassageEvent};
pub(crate) use passage::{attributes_at, passage, passage_around};
pub use render::SnippetOptions;
pub(crate) use render::{to_string, write};
