//! A span as plain text in its context.

use super::stretch::Stretch;
use crate::console::Document;
use crate::error::Result;
use crate::format::layout::Kind;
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Left,
    Text,
    Right,
}

/// A concordance being written.
#[derive(Default)]
struct Line {
    columns: Concordance,
    /// The one that took the last character.
    latest: Option<Column>,
    /// A space is written only once something follows it.
    owes_space: bool,
}

impl Line {
    fn column(&mut self, column: Column) -> &mut String {
        match column {
            Column::Left => &mut self.columns.left,
            Column::Text => &mut self.columns.text,
            Column::Right => &mut self.columns.right,
        }
    }

    fn push(&mut self, column: Column, c: char) {
        // The controls among these would move a terminal's cursor.
        if c == ' ' || c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            self.owes_space = true;
            return;
        }
        if self.owes_space
            && let Some(latest) = self.latest
        {
            // A space at an edge of the span belongs to the context.
            let owner = if latest == Column::Left { Column::Left } else { column };
            self.column(owner).push(' ');
        }
        self.column(column).push(c);
        self.latest = Some(column);
        self.owes_space = false;
    }
}

pub(crate) fn concordance(document: &Document, span: Span, context: u64) -> Result<Concordance> {
    let mut stretch = Stretch::new(document, span, context)?;
    let mut line = Line::default();
    let mut is_after_markup = false;
    while let Some(item) = stretch.next()? {
        if item.kind == Kind::CdataMarker {
            continue;
        }
        if !item.kind.is_text() {
            is_after_markup = true;
            continue;
        }
        if is_after_markup && item.kind.starts_word() {
            line.owes_space = true;
        }
        is_after_markup = false;
        let column = if item.place < stretch.hit.start {
            Column::Left
        } else if item.place < stretch.hit.end {
            Column::Text
        } else {
            Column::Right
        };
        for c in stretch.walker.text(item)?.chars() {
            line.push(column, c);
        }
    }
    Ok(line.columns)
}
