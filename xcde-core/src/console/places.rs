//! Where something is, in terms that people use: its line, and the elements around it.

use super::handle::Document;
use super::line_numbers::line;
use crate::error::{Result, TextPosition};

use crate::units::{Location, Position, Rank};

/// Room for a name and its slash, so that a path seldom has to grow.
const USUAL_NAME: usize = 12;

pub(crate) fn enclosing(document: &Document, location: Location) -> Result<Vec<Rank>> {
    let ancestors = document.ancestors(document.point(location)?)?;
    Ok(ancestors.into_iter().map(|ancestor| Rank(ancestor.rank)).collect())
}

pub(crate) fn element_path(document: &Document, location: Location) -> Result<String> {
    let mut reader = document.reader();
    let ancestors = document.ancestors(document.point(location)?)?;
    let mut path = String::with_capacity(USUAL_NAME * ancestors.len());
    for ancestor in ancestors {
        path.push('/');
        path.push_str(reader.token(Rank(ancestor.rank))?);
    }
    Ok(path)
}

/// The line and the column, for a message. It reads back to the start of the line.
pub(crate) fn line_and_column(document: &Document, position: Position) -> Result<TextPosition> {
    let mut reader = document.reader();
    let mut at = position;
    let mut column = 1;
    while at.0 > 0 {
        let codeword = reader.codeword_before(at)?;
        let token = reader.token(document.rank_of(codeword)?)?;
        let on_this_line = token.rsplit(['\n', '\r']).next().unwrap_or_default();
        // A byte-order mark takes no column.
        column += on_this_line.trim_start_matches('\u{feff}').chars().count() as u64;
        if on_this_line.len() < token.len() {
            break;
        }
        at.0 = at.0.saturating_sub(codeword.length.into());
    }
    Ok(TextPosition { line: line(document, position)?, column })
}
