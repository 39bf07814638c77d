//! The logical view, token by token in either direction, with aliases and entities expanded.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Document, Reader};
use crate::budget;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::lines::normalize_line_ends;
use crate::units::{Displacement, Location, Position, Rank};
use crate::xml::{XmlWriter, split_attribute};

/// Orders all the tokens of the logical view, even those that share a location.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    position: u64,
    /// 0 for a physical token; otherwise its place in the expansion, from 1.
    pub index: usize,
}

/// A token of the logical view. Its kind never expands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub kind: Kind,
    pub rank: u32,
    pub place: Place,
    /// In an entity, a token that takes no displacement has that of the last one that did.
    pub location: Location,
}

/// Where a walker is: between two tokens.
#[derive(Clone)]
pub(crate) struct Cursor {
    /// Of the physical token after the cursor, or of the one it is inside.
    position: u64,
    inside: Option<Inside>,
}

#[derive(Clone)]
struct Inside {
    ranks: Arc<Vec<u32>>,
    codeword_len: u64,
    is_entity: bool,
    /// Tokens of the expansion before the cursor, and the displacements they took.
    passed: usize,
    displacement: u64,
}

pub(crate) struct Walker {
    pub reader: Reader,
    pub cursor: Cursor,
}

impl Walker {
    /// A walker at the start of a document.
    pub(crate) fn new(document: &Document) -> Self {
        Self { reader: document.reader(), cursor: Cursor { position: 0, inside: None } }
    }

    /// Goes to just before the token at a location.
    pub(crate) fn seek(&mut self, location: Location) -> Result<()> {
        let position = location.position.0;
        let wanted = location.displacement.0;
        // Going on from here keeps a series of seeks into one long entity linear.
        let is_ahead = self.cursor.position == position
            && self.cursor.inside.as_ref().is_some_and(|inside| inside.displacement < wanted);
        if !is_ahead {
            self.reader.codeword_at(location.position)?;
            self.cursor = Cursor { position, inside: None };
        }
        if wanted == 0 {
            return Ok(());
        }
        while let Some(item) = self.next()?.filter(|item| item.location.position == location.position) {
            if item.location == location {
                return self.previous().map(drop);
            }
        }
        Err(self
            .reader
            .document
            .bad_position(location.position, format!("nothing there has displacement {wanted}")))
    }

    /// Goes to just before the first token at or after any position, or to the end.
    pub(crate) fn skip_to(&mut self, position: Position) -> Result<()> {
        let end = self.reader.document.end().0;
        let mut position = position.0.min(end);
        while position < end && !self.reader.is_boundary(position)? {
            position += 1;
        }
        self.cursor = Cursor { position, inside: None };
        Ok(())
    }

    /// Every token behind the cursor has a place before this one, and no token ahead has.
    pub(crate) fn place(&self) -> Place {
        Place {
            position: self.cursor.position,
            index: self.cursor.inside.as_ref().map_or(0, |inside| inside.passed + 1),
        }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> Result<Option<Item>> {
        budget::spend(1)?;
        loop {
            let position = self.cursor.position;
            if let Some(inside) = &mut self.cursor.inside {
                if let Some(&rank) = inside.ranks.get(inside.passed) {
                    let kind = self.reader.document.section(rank)?.kind;
                    inside.passed += 1;
                    inside.displacement += u64::from(inside.is_entity && kind.is_item());
                    return Ok(Some(item(kind, rank, position, inside.passed, inside.displacement)));
                }
                self.cursor = Cursor { position: position + inside.codeword_len, inside: None };
            } else if position >= self.reader.document.end().0 {
                return Ok(None);
            } else if let Some((item, len)) = self.enter(position, false)? {
                self.cursor.position += len;
                return Ok(Some(item));
            }
        }
    }

    pub(crate) fn previous(&mut self) -> Result<Option<Item>> {
        budget::spend(1)?;
        loop {
            let position = self.cursor.position;
            if let Some(inside) = &mut self.cursor.inside {
                if let Some(index) = inside.passed.checked_sub(1) {
                    let rank = inside.ranks[index];
                    let kind = self.reader.document.section(rank)?.kind;
                    let found = item(kind, rank, position, inside.passed, inside.displacement);
                    inside.passed = index;
                    inside.displacement -= u64::from(inside.is_entity && kind.is_item());
                    return Ok(Some(found));
                }
                self.cursor.inside = None;
            } else if position == 0 {
                return Ok(None);
            } else {
                self.cursor.position -= u64::from(self.reader.codeword_before(Position(position))?.length);
                if let Some((item, _)) = self.enter(self.cursor.position, true)? {
                    return Ok(Some(item));
                }
            }
        }
    }

    /// The next token, without moving.
    pub(crate) fn peek(&mut self) -> Result<Option<Item>> {
        let here = self.cursor.clone();
        let item = self.next();
        self.cursor = here;
        item
    }

    /// Gives a plain physical token with its length, or moves into an expanding one at either end.
    #[inline]
    fn enter(&mut self, position: u64, at_end: bool) -> Result<Option<(Item, u64)>> {
        let (rank, codeword_len) = self.reader.rank_at(position)?;
        let document = &self.reader.document;
        let kind = document.section(rank)?.kind;
        if !kind.expands() {
            return Ok(Some((item(kind, rank, position, 0, 0), codeword_len)));
        }
        let ranks = document.expansion(rank)?;
        let is_entity = kind == Kind::Entity;
        let passed = if at_end { ranks.len() } else { 0 };
        let is_item = |rank: &&u32| {
            is_entity && document.layout().section(**rank).is_some_and(|section| section.kind.is_item())
        };
        let displacement = ranks[..passed].iter().filter(is_item).count() as u64;
        self.cursor.inside = Some(Inside { ranks, codeword_len, is_entity, passed, displacement });
        Ok(None)
    }

    /// Writes a token as XML. Markers, the prolog and the spacing inside tags are dropped.
    pub(crate) fn write(&mut self, item: Item, xml: &mut XmlWriter<'_>) -> Result<()> {
        match item.kind {
            Kind::TagSpace | Kind::CdataMarker | Kind::Prolog => Ok(()),
            Kind::Attribute | Kind::Namespace => match split_attribute(self.reader.token(Rank(item.rank))?) {
                Some((name, value)) => xml.raw(" ").and_then(|()| xml.attribute(name, value)),
                None => Err(self.reader.document.store().dictionaries[item.kind.dictionary() as usize]
                    .malformed("attribute")),
            },
            Kind::EndTag => self.text(item)?.split([' ', '\t', '\n']).try_for_each(|piece| xml.raw(piece)),
            kind if kind.is_text() => xml.text(&self.text(item)?),
            _ => xml.raw(&self.text(item)?),
        }
    }

    /// A token's text as an XML processor reports it.
    pub(crate) fn text(&mut self, item: Item) -> Result<Cow<'_, str>> {
        let text = self.reader.token(Rank(item.rank))?;
        // A carriage return in an expansion was written as a reference, and stays.
        Ok(if item.place.index == 0 { normalize_line_ends(text) } else { text.into() })
    }
}

#[inline]
fn item(kind: Kind, rank: u32, position: u64, index: usize, displacement: u64) -> Item {
    let location = Location { position: Position(position), displacement: Displacement(displacement) };
    Item { kind, rank, place: Place { position, index }, location }
}
