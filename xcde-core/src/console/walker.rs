//! The logical view, token by token in either direction, with aliases and entities expanded.
//!
//! The silent tokens are no part of it, and are passed over unless a method says `any`.

use std::borrow::Cow;
use std::sync::Arc;

use super::handle::Document;
use super::held::{Found, Look};
use super::index::Expansion;
use super::reader::Reader;
use crate::budget;
use crate::error::Result;
use crate::format::layout::Kind;
use crate::lines::normalize_line_ends;
use crate::units::{Displacement, Location, Position, Rank};
use crate::xml::{XmlWriter, split_attribute};

/// A run of text is kept short enough to stay in the nearest cache.
const MAX_RUN: usize = 8 << 10;
/// What a run counts for in a query's budget.
const BYTES_PER_UNIT: usize = 4;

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

impl Item {
    #[inline(always)]
    fn physical(kind: Kind, rank: u32, position: u64) -> Self {
        Self { kind, rank, place: Place { position, index: 0 }, location: Position(position).into() }
    }
}

/// Where a walker is: between two tokens.
#[derive(Clone)]
pub(crate) struct Cursor {
    /// Of the physical token after the cursor, or of the one it is inside.
    position: u64,
    inside: Option<Inside>,
}

/// A cursor's place in an expansion.
#[derive(Clone)]
struct Inside {
    expansion: Arc<Expansion>,
    codeword_len: u64,
    is_entity: bool,
    /// Tokens of the expansion before the cursor, and the displacements they took.
    passed: usize,
    displacement: u64,
}

impl Inside {
    /// The displacements that one of its tokens takes.
    #[inline]
    fn displacements(&self, kind: Kind) -> u64 {
        u64::from(self.is_entity && kind.is_item())
    }

    /// The token that the cursor has just passed.
    #[inline]
    fn item(&self, kind: Kind, rank: u32, position: u64) -> Item {
        let location =
            Location { position: Position(position), displacement: Displacement(self.displacement) };
        Item { kind, rank, place: Place { position, index: self.passed }, location }
    }
}

/// The end at which a walker enters an expansion.
#[derive(Clone, Copy)]
enum Side {
    Start,
    End,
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
        self.reader.codeword_at(location.position)?;
        self.cursor = Cursor { position, inside: None };
        let Some(before) = location.displacement.0.checked_sub(1) else { return Ok(()) };
        self.enter(position, Side::Start)?;
        if let Some(inside) = self.cursor.inside.as_mut().filter(|inside| inside.is_entity)
            && let Some(&place) =
                usize::try_from(before).ok().and_then(|before| inside.expansion.items.get(before))
        {
            inside.passed = place as usize;
            inside.displacement = before;
            return Ok(());
        }
        Err(self.reader.document.no_such_displacement(location))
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

    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<Option<Item>> {
        self.find_next(|kind| !kind.is_silent())
    }

    pub(crate) fn previous(&mut self) -> Result<Option<Item>> {
        self.find_previous(|kind| !kind.is_silent())
    }

    #[inline(always)]
    pub(crate) fn next_any(&mut self) -> Result<Option<Item>> {
        budget::spend(1)?;
        let position = self.cursor.position;
        if let Some((kind, rank, len)) = self.plain_ahead() {
            self.cursor.position += len;
            return Ok(Some(Item::physical(kind, rank, position)));
        }
        self.next_anywhere()
    }

    /// The kind, rank and length of the next token, if it is at hand and is physical alone.
    #[inline(always)]
    fn plain_ahead(&self) -> Option<(Kind, u32, u64)> {
        if self.cursor.inside.is_some() {
            return None;
        }
        let (rank, len) = self.reader.rank_at_hand(self.cursor.position)?;
        Some((self.plain_kind(rank)?, rank, len))
    }

    /// `None` if the token expands.
    #[inline(always)]
    fn plain_kind(&self, rank: u32) -> Option<Kind> {
        let kind = self.reader.document.layout().section(rank)?.kind;
        if kind.expands() { None } else { Some(kind) }
    }

    /// Passes some of the character data ahead, perhaps none, and gives the position of its last token.
    #[inline]
    pub(crate) fn skip_text(&mut self) -> Option<Position> {
        let mut last = None;
        while let Some((kind, _, len)) = self.plain_ahead()
            && kind.is_text()
        {
            last = Some(Position(self.cursor.position));
            self.cursor.position += len;
        }
        last
    }

    /// Passes one space and the word after it, if those come next and the reader holds both. Gives the word.
    #[inline(always)]
    pub(crate) fn spaced_word(&mut self) -> Option<(Found, Location)> {
        let (space, space_len) = self.reader.rank_at_hand(self.cursor.position)?;
        let position = self.cursor.position + space_len;
        let (rank, len) = self.reader.rank_at_hand(position)?;
        let word = self.reader.recall(rank)?;
        if self.reader.recall(space)?.look != Look::Space
            || word.kind != Kind::Word
            || self.cursor.inside.is_some()
        {
            return None;
        }
        self.cursor.position = position + len;
        Some((word, Position(position).into()))
    }

    #[inline(never)]
    fn next_anywhere(&mut self) -> Result<Option<Item>> {
        // Entering or leaving an expansion gives no token, and takes another round.
        loop {
            let position = self.cursor.position;
            if let Some(inside) = &mut self.cursor.inside {
                if let Some(&rank) = inside.expansion.ranks.get(inside.passed) {
                    let kind = self.reader.document.section(rank)?.kind;
                    inside.passed += 1;
                    inside.displacement += inside.displacements(kind);
                    return Ok(Some(inside.item(kind, rank, position)));
                }
                self.cursor = Cursor { position: position + inside.codeword_len, inside: None };
            } else if position >= self.reader.document.end().0 {
                return Ok(None);
            } else if let Some((item, len)) = self.enter(position, Side::Start)? {
                self.cursor.position += len;
                return Ok(Some(item));
            }
        }
    }

    #[inline(always)]
    pub(crate) fn previous_any(&mut self) -> Result<Option<Item>> {
        budget::spend(1)?;
        if self.cursor.inside.is_none()
            && let Some((rank, len)) = self.reader.rank_before_at_hand(self.cursor.position)
            && let Some(kind) = self.plain_kind(rank)
        {
            self.cursor.position -= len;
            return Ok(Some(Item::physical(kind, rank, self.cursor.position)));
        }
        self.previous_anywhere()
    }

    #[inline(never)]
    fn previous_anywhere(&mut self) -> Result<Option<Item>> {
        loop {
            let position = self.cursor.position;
            if let Some(inside) = &mut self.cursor.inside {
                if let Some(index) = inside.passed.checked_sub(1) {
                    let rank = inside.expansion.ranks[index];
                    let kind = self.reader.document.section(rank)?.kind;
                    let found = inside.item(kind, rank, position);
                    inside.passed = index;
                    inside.displacement -= inside.displacements(kind);
                    return Ok(Some(found));
                }
                self.cursor.inside = None;
            } else if position == 0 {
                return Ok(None);
            } else {
                self.cursor.position -= u64::from(self.reader.codeword_before(Position(position))?.length);
                if let Some((item, _)) = self.enter(self.cursor.position, Side::End)? {
                    return Ok(Some(item));
                }
            }
        }
    }

    /// Goes on until it has passed any token of a wanted kind.
    #[inline(always)]
    pub(crate) fn find_next(&mut self, wanted: impl Fn(Kind) -> bool) -> Result<Option<Item>> {
        while let Some(item) = self.next_any()? {
            if wanted(item.kind) {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    /// Goes back until it has passed any token of a wanted kind.
    pub(crate) fn find_previous(&mut self, wanted: impl Fn(Kind) -> bool) -> Result<Option<Item>> {
        while let Some(item) = self.previous_any()? {
            if wanted(item.kind) {
                return Ok(Some(item));
            }
        }
        Ok(None)
    }

    /// The next token, without moving.
    pub(crate) fn peek(&mut self) -> Result<Option<Item>> {
        self.look(Self::next)
    }

    /// Takes a walk, and comes back.
    #[inline]
    pub(crate) fn look<T>(&mut self, walk: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let here = self.cursor.clone();
        let found = walk(self);
        self.cursor = here;
        found
    }

    /// Gives a plain physical token with its length, or moves into an expanding one at either end.
    #[inline]
    fn enter(&mut self, position: u64, side: Side) -> Result<Option<(Item, u64)>> {
        let (rank, codeword_len) = self.reader.rank_at(position)?;
        if let Some(kind) = self.plain_kind(rank) {
            return Ok(Some((Item::physical(kind, rank, position), codeword_len)));
        }
        let kind = self.reader.document.section(rank)?.kind;
        let expansion = self.reader.expansion(rank)?;
        let mut inside =
            Inside { expansion, codeword_len, is_entity: kind == Kind::Entity, passed: 0, displacement: 0 };
        if let Side::End = side {
            inside.passed = inside.expansion.ranks.len();
            inside.displacement = if inside.is_entity { inside.expansion.items.len() as u64 } else { 0 };
        }
        self.cursor.inside = Some(inside);
        Ok(None)
    }

    /// Passes some of the character data ahead, far quicker than token by token, and gives its text. It may be none of
    /// it, and is little more than `room` bytes at most.
    #[inline]
    pub(crate) fn text_run(&mut self, room: usize) -> Result<&str> {
        if self.cursor.inside.is_some() {
            return Ok("");
        }
        let text = self.reader.text_run(&mut self.cursor.position, room.min(MAX_RUN))?;
        budget::spend(text.len() / BYTES_PER_UNIT)?;
        Ok(text)
    }

    /// Writes a token as XML. Markers, the prolog and the spacing inside tags are dropped.
    pub(crate) fn write(&mut self, item: Item, xml: &mut XmlWriter<'_>) -> Result<()> {
        match item.kind {
            Kind::TagSpace | Kind::CdataMarker | Kind::Prolog => Ok(()),
            Kind::Attribute | Kind::Namespace => {
                let Some((name, value)) = split_attribute(self.reader.token(Rank(item.rank))?) else {
                    let dictionaries = &self.reader.document.store().dictionaries;
                    return Err(dictionaries[item.kind.dictionary() as usize].malformed("attribute"));
                };
                xml.raw(" ")?;
                xml.attribute(name, value)
            }
            Kind::EndTag if self.reader.found(item.rank)?.look != Look::Graphic => {
                for piece in self.text(item)?.split([' ', '\t', '\n']) {
                    xml.raw(piece)?;
                }
                Ok(())
            }
            kind if kind.is_text() => xml.text(&self.text(item)?),
            _ => xml.raw(&self.text(item)?),
        }
    }

    /// The same as [`Walker::text`], and for the text of an attribute too.
    #[inline(always)]
    pub(crate) fn read_text(&mut self, item: Item) -> Result<Cow<'_, str>> {
        if item.kind.is_silent() {
            self.reader.stored_text(item.rank).map(Cow::from)
        } else {
            self.text(item)
        }
    }

    /// A token's text as an XML processor reports it.
    #[inline(always)]
    pub(crate) fn text(&mut self, item: Item) -> Result<Cow<'_, str>> {
        let found = self.reader.found(item.rank)?;
        let text = if item.kind.is_silent() { "" } else { self.reader.text_of(found) };
        // A carriage return in an expansion was written as a reference, and stays.
        Ok(if found.has_return && item.place.index == 0 { normalize_line_ends(text) } else { text.into() })
    }
}
