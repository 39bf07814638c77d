//! A span as plain text in its context.

use super::extent::Extent;
use crate::console::Document;
use crate::error::Result;
use crate::units::Span;

/// The text of a span and of the words around it, without markup.
///
/// The three parts read on from one another. Each run of white space is one space, and so is a tag
/// that stands between two words.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Concordance {
    /// What comes before the span.
    pub left: String,
    /// The span itself.
    pub text: String,
    /// What comes after it.
    pub right: String,
}

impl Document {
    /// A span's text with `context` words on each side. It needs no tagstruct.
    pub fn concordance(&self, span: Span, context: u64) -> Result<Concordance> {
        let mut extent = Extent::new(self, span, context)?;
        let mut parts = [String::new(), String::new(), String::new()];
        // The part that took the last character, a space still owed after it, and whether a tag has come since.
        let mut latest = None;
        let mut owes_space = false;
        let mut after_tag = false;
        while let Some(item) = extent.next()? {
            if !item.kind.is_text() {
                after_tag |= item.kind != crate::format::layout::Kind::CdataMarker;
                continue;
            }
            owes_space |= std::mem::take(&mut after_tag) && item.kind.starts_word();
            let part =
                usize::from(item.place >= extent.hit.start) + usize::from(item.place >= extent.hit.end);
            for c in extent.walker.text(item)?.chars() {
                // The controls among these would move a terminal's cursor.
                if c == ' ' || c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
                    owes_space = true;
                    continue;
                }
                if let Some(latest) = latest.filter(|_| owes_space) {
                    // A space at an edge of the span belongs to the context.
                    parts[if latest == 0 { 0 } else { part }].push(' ');
                }
                parts[part].push(c);
                (latest, owes_space) = (Some(part), false);
            }
        }
        let [left, text, right] = parts;
        Ok(Concordance { left, text, right })
    }
}
