//! Where something is, in terms that people use: its line, and the elements around it.

use super::handle::Document;
use crate::error::{Result, TextPosition};
use crate::format::body::LINE_STEP;
use crate::lines::count_line_ends;
use crate::units::{Location, Position, Rank};

pub(crate) fn enclosing(document: &Document, location: Location) -> Result<Vec<Rank>> {
    let ancestors = document.ancestors(document.point(location)?)?;
    Ok(ancestors.into_iter().map(|ancestor| Rank(ancestor.rank)).collect())
}

pub(crate) fn element_path(document: &Document, location: Location) -> Result<String> {
    let mut reader = document.reader();
    let mut path = String::new();
    for rank in enclosing(document, location)? {
        path.push('/');
        path.push_str(reader.token(rank)?);
    }
    Ok(path)
}

/// Counts on from the last place for which the index has noted the line.
pub(crate) fn line(document: &Document, position: Position) -> Result<u64> {
    let mut reader = document.reader();
    // A position that starts no codeword is refused.
    reader.codeword_at(position)?;
    let (mut at, mut line_ends) = last_note(document, position)?;
    while !reader.is_boundary(at)? {
        at += 1;
    }
    // Under most rules no word holds a line end, and its text need not be fetched.
    let words_span_lines = document.word_rules().words("a\nb").len() == 1;
    while at < position.0 {
        let (rank, length) = reader.rank_at(at)?;
        if words_span_lines || !document.section(rank)?.kind.starts_word() {
            line_ends = line_ends.saturating_add(count_line_ends(reader.token(Rank(rank))?.as_bytes()));
        }
        at += length;
    }
    Ok(line_ends.saturating_add(1))
}

/// The last noted position of the document that is not after this one, and the line ends before it.
fn last_note(document: &Document, position: Position) -> Result<(u64, u64)> {
    let store = document.store();
    let first = document.edges().first;
    let step = (first.position + position.0) / LINE_STEP;
    // In a segment, the note may be in an earlier document.
    let Some(noted) = (step * LINE_STEP).checked_sub(first.position) else { return Ok((0, 0)) };
    let [line_ends] = store.header.body.lines.get(&store.head, step)?;
    Ok((noted, line_ends.saturating_sub(first.line_ends)))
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
