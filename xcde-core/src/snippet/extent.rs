//! Where a span and its context start and end in the logical view.

use std::ops::Range;

use crate::console::{Document, Item, Place, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::Span;

/// A span widened to whole tags and whole words, with its context.
pub(super) struct Extent {
    /// It stands at the start of the context.
    pub walker: Walker,
    pub hit: Range<Place>,
    pub end: Place,
}

impl Extent {
    pub(super) fn new(document: &Document, span: Span, words: u64) -> Result<Self> {
        let mut walker = Walker::new(document);
        walker.seek(span.start)?;
        let start = walker.cursor.clone();
        walker.seek(span.end)?;
        let to_end_of_token = span.end.displacement.0 == 0;
        if span.end.position < span.start.position || span.end < span.start && !to_end_of_token {
            return Err(document.bad_position(
                span.end.position,
                format!("the end is before the start, {}", span.start.position),
            ));
        }

        let mut last = None;
        while walker.peek()?.is_some_and(|item| item.location.position == span.end.position) {
            last = walker.next()?;
            if !to_end_of_token {
                break;
            }
        }
        finish_construct(&mut walker, last)?;
        let hit_end = walker.place();
        for _ in 0..words {
            let Some(word) = find(|| walker.next(), Kind::starts_word)? else { break };
            finish_construct(&mut walker, Some(word))?;
        }
        let end = walker.place();

        walker.cursor = start;
        match walker.peek()? {
            Some(item) if item.location.position != span.start.position => {}
            Some(item) if item.kind.continues_tag() => {
                _ = find(|| walker.previous(), |kind| kind == Kind::Open)?
            }
            Some(item) if item.kind == Kind::WordTail => _ = find(|| walker.previous(), Kind::starts_word)?,
            _ => {}
        }
        let hit = walker.place()..hit_end;
        for _ in 0..words {
            if find(|| walker.previous(), Kind::starts_word)?.is_none() {
                break;
            }
        }
        Ok(Self { walker, hit, end })
    }

    /// The next token, up to the end of the context.
    pub(super) fn next(&mut self) -> Result<Option<Item>> {
        Ok(match self.walker.next()? {
            Some(item) if item.place >= self.end => self.walker.previous().map(|_| None)?,
            item => item,
        })
    }
}

/// Steps until it has passed a token of the wanted kind.
pub(super) fn find(
    mut step: impl FnMut() -> Result<Option<Item>>,
    wanted: impl Fn(Kind) -> bool,
) -> Result<Option<Item>> {
    while let Some(item) = step()? {
        if wanted(item.kind) {
            return Ok(Some(item));
        }
    }
    Ok(None)
}

/// Moves past the rest of the start tag or word that `last`, the token just passed, is part of.
fn finish_construct(walker: &mut Walker, last: Option<Item>) -> Result<()> {
    let closes_tag = |kind: Kind| matches!(kind, Kind::Close | Kind::EmptyClose);
    match last.map(|item| item.kind) {
        Some(Kind::WordHead | Kind::WordTail) => {
            // Markup and a hyphen may stand between the pieces, but no other word.
            let mut end = walker.cursor.clone();
            while find(|| walker.next(), |kind| kind == Kind::WordTail || kind.starts_word())?
                .is_some_and(|item| item.kind == Kind::WordTail)
            {
                end = walker.cursor.clone();
            }
            walker.cursor = end;
        }
        Some(kind) if kind == Kind::Open || kind.continues_tag() && !closes_tag(kind) => {
            _ = find(|| walker.next(), closes_tag)?
        }
        _ => {}
    }
    Ok(())
}
