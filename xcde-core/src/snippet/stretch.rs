//! Where a span and its context start and end in the logical view.

use std::ops::Range;

use super::pieces::SilentWord;
use super::reach::{Reach, Reached};
use crate::console::{Cursor, Document, Item, Place, Walker};
use crate::error::Result;
use crate::format::knots::Mark;
use crate::format::layout::Kind;
use crate::units::{Location, Span};

/// A span widened to whole tags and whole words, with its context.
pub(super) struct Stretch {
    /// It stands at the start of the context.
    pub walker: Walker,
    pub hit: Range<Place>,
    pub end: Place,
}

impl Stretch {
    /// With `words` of context on each side.
    pub(super) fn new(document: &Document, span: Span, words: u64, shown: View) -> Result<Self> {
        let mut walker = Walker::new(document);
        let Bounds { start, end, places } = bounds(&mut walker, span, View::Xml)?;
        walker.cursor = end;
        for _ in 0..words {
            let Reached::Piece(word) = Reach::new(shown).step_to_piece(&mut walker, Walker::next_any)? else {
                break;
            };
            if word.kind.is_shared_piece() {
                pass_shared_word(&mut walker, Walker::next_any)?;
            }
            finish_construct(&mut walker, word.kind)?;
        }
        leave_tag(&mut walker)?;
        let end = walker.place();

        walker.cursor = start;
        for _ in 0..words {
            let Reached::Piece(word) = Reach::new(shown).step_to_piece(&mut walker, Walker::previous_any)?
            else {
                break;
            };
            if word.kind.is_shared_piece() {
                pass_shared_word(&mut walker, Walker::previous_any)?;
            }
        }
        back_to_tag(&mut walker)?;
        Ok(Self { walker, hit: places, end })
    }

    /// The next token, up to the end of the context.
    pub(super) fn next(&mut self) -> Result<Option<Item>> {
        while let Some(item) = self.next_any()? {
            if !item.kind.is_silent() {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    /// The same, silent or not.
    #[inline]
    pub(super) fn next_any(&mut self) -> Result<Option<Item>> {
        let item = self.walker.next_any()?;
        if item.is_some_and(|item| item.place >= self.end) {
            self.walker.previous_any()?;
            return Ok(None);
        }
        Ok(item)
    }
}

/// What is to be shown of a span.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    /// A word in an attribute takes its whole tag with it.
    Xml,
    Reading,
}

/// A span widened to whole tags and whole words.
pub(super) struct Bounds {
    pub start: Cursor,
    pub end: Cursor,
    pub places: Range<Place>,
}

pub(super) fn bounds(walker: &mut Walker, span: Span, view: View) -> Result<Bounds> {
    walker.seek(span.start)?;
    let before_start = walker.cursor.clone();
    walker.seek(span.end)?;
    if is_reversed(span) {
        let reason = format!("the end is before the start, {}", span.start.position);
        return Err(walker.reader.document().bad_position(span.end.position, reason));
    }
    match SilentWord::ahead_of(walker)? {
        Some(word) => walker.cursor = word.cursors.end,
        None => pass_end(walker, span.end)?,
    }
    if view == View::Xml {
        leave_tag(walker)?;
    }
    let end = walker.cursor.clone();
    let end_place = walker.place();

    walker.cursor = before_start;
    match SilentWord::ahead_of(walker)? {
        Some(word) => walker.cursor = word.cursors.start,
        None => back_to_construct(walker, span.start)?,
    }
    if view == View::Xml {
        back_to_tag(walker)?;
    }
    Ok(Bounds { start: walker.cursor.clone(), end, places: walker.place()..end_place })
}

/// Whether a token stands for a word of its own reading. Of the words that share a piece, one does.
#[inline]
pub(super) fn counts_as_word(item: Item, walker: &mut Walker) -> Result<bool> {
    if item.kind == Kind::WordMark {
        return Ok(Mark::is_counted(walker.reader.stored_text(item.rank)?));
    }
    Ok(item.kind.starts_word())
}

/// From just beyond a piece, steps on past the others of its word in the same reading.
fn pass_shared_word(walker: &mut Walker, step: fn(&mut Walker) -> Result<Option<Item>>) -> Result<()> {
    let mut edge = walker.cursor.clone();
    while let Some(item) = step(walker)? {
        if item.kind.is_bracket() || counts_as_word(item, walker)? {
            break;
        }
        if item.kind.is_shared_piece() {
            edge = walker.cursor.clone();
        }
    }
    walker.cursor = edge;
    Ok(())
}

/// Whether it stands in a start tag, as it does after any text in an attribute.
fn is_in_tag(walker: &mut Walker) -> Result<bool> {
    Ok(walker.reader.document().word_rules().has_readings()
        && walker.peek()?.is_some_and(|item| item.kind.continues_tag()))
}

fn leave_tag(walker: &mut Walker) -> Result<()> {
    if is_in_tag(walker)? {
        walker.find_next(Kind::closes_tag)?;
    }
    Ok(())
}

fn back_to_tag(walker: &mut Walker) -> Result<()> {
    if is_in_tag(walker)? {
        walker.find_previous(|kind| kind == Kind::Open)?;
    }
    Ok(())
}

/// The starts of the elements that are open before a token, outermost first. The walker stands before
/// that token, and stays.
pub(super) fn open_before(document: &Document, mut next: Item, walker: &mut Walker) -> Result<Vec<Location>> {
    // In an entity, other tokens share the location of what came before them, which may be a tag.
    if next.place.index != 0 && !next.kind.is_item() {
        next = walker.look(|walker| walker.find_next(Kind::is_item))?.unwrap_or(next);
    }
    let point = document.point(next.location)?;
    // An element encloses its own start, and is not open before it.
    let open = document.ancestors(point)?.into_iter().filter(|ancestor| ancestor.start < point);
    open.map(|ancestor| document.location(ancestor.start)).collect()
}

/// An end with no displacement stands for the whole of its token, even if that is an entity.
fn takes_whole_token(end: Location) -> bool {
    end.displacement.0 == 0
}

fn is_reversed(span: Span) -> bool {
    if takes_whole_token(span.end) { span.end.position < span.start.position } else { span.end < span.start }
}

/// From just before a span's end, moves past it and past the rest of its tag or word.
fn pass_end(walker: &mut Walker, end: Location) -> Result<()> {
    let mut last = None;
    while walker.peek()?.is_some_and(|item| item.location.position == end.position) {
        last = walker.next()?;
        if !takes_whole_token(end) {
            break;
        }
    }
    // There is none in an empty entity.
    if let Some(last) = last {
        finish_construct(walker, last.kind)?;
    }
    Ok(())
}

/// From just before a span's start, moves back to the beginning of its tag or word.
fn back_to_construct(walker: &mut Walker, start: Location) -> Result<()> {
    let first = walker.peek()?.filter(|item| item.location.position == start.position);
    let Some(first) = first else { return Ok(()) };
    if first.kind.continues_tag() {
        walker.find_previous(|kind| kind == Kind::Open)?;
    } else if first.kind == Kind::WordTail {
        walker.find_previous(Kind::starts_word)?;
    }
    Ok(())
}

/// Moves past the rest of the start tag or word that the token just passed is part of.
fn finish_construct(walker: &mut Walker, passed: Kind) -> Result<()> {
    if matches!(passed, Kind::WordHead | Kind::WordTail) {
        // Markup and a hyphen may stand between the pieces, but no other word.
        let is_piece = |kind: Kind| kind == Kind::WordTail || kind.is_piece();
        let mut end = walker.cursor.clone();
        while walker.find_next(is_piece)?.is_some_and(|item| item.kind == Kind::WordTail) {
            end = walker.cursor.clone();
        }
        walker.cursor = end;
    } else if passed.leaves_tag_open() {
        walker.find_next(Kind::closes_tag)?;
    }
    Ok(())
}
