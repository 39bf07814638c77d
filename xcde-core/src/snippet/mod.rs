//! Showing a span: as well-formed XML (`render`), as a line of plain text (`concordance`) or as events
//! (`passage`). `stretch` decides where the span and its context start and end, within its `reach`.
//!
//! Under word rules with roles, a concordance is one `reading` of the text, to which `spacing` gives its
//! spaces, unless it is simple `prose`. The text of a passage is sorted into `layers`.

mod concordance;
mod hit;
mod layers;
mod line;
mod passage;
mod pieces;
mod prose;
mod reach;
mod reading;
mod render;
mod signs;
mod spacing;
mod stretch;

pub(crate) use concordance::concordance;
pub use hit::Hit;
pub use layers::Layer;
pub use line::Concordance;
pub use passage::{Passage, PassageEvent};
pub(crate) use passage::{attributes_at, passage, passage_around};
pub use render::SnippetOptions;
pub(crate) use render::{to_string, write};
