//! Showing a span: as well-formed XML (`render`) or as a line of plain text (`concordance`).
//! `extent` decides for both where the context starts and ends.

mod concordance;
mod extent;
mod render;

pub use concordance::Concordance;
pub use render::SnippetOptions;
