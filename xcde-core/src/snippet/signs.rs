//! The signs of tags and separators as a walker meets them, by the document's own vocabulary.

use std::cell::Cell;

use crate::console::{Document, Item, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::text::gap::{self, SOFT_HYPHEN, Sign};
use crate::text::roles::{Edge, Roles, Structure};
use crate::text::words::WordRules;
use crate::units::Rank;
use crate::xml::{end_tag_name, split_attribute};

struct OpenElement {
    /// Where its name starts in [`Signs::names`].
    name_start: usize,
    /// `None` if its tags are like a space.
    edge: Option<Edge>,
    holds_readings: bool,
}

/// It starts anywhere. Of an element that began before that, it knows the name alone.
pub(super) struct Signs<'a> {
    rules: &'a WordRules,
    roles: &'a Roles,
    open: Vec<OpenElement>,
    /// Those of the open elements, end to end.
    names: String,
}

impl<'a> Signs<'a> {
    pub(super) fn new(document: &'a Document) -> Self {
        Self { rules: document.word_rules(), roles: document.roles(), open: Vec::new(), names: String::new() }
    }

    /// The sign of a token that has just been passed, if it is markup that has one.
    #[inline]
    pub(super) fn of_markup(&mut self, item: Item, walker: &mut Walker) -> Result<Option<Sign>> {
        Ok(match item.kind {
            Kind::Tag => Some(self.start(item, walker)?.map_or(Sign::Space, Sign::StartTag)),
            Kind::EndTag | Kind::EmptyClose => {
                Some(self.end(item, walker)?.map_or(Sign::Space, Sign::EndTag))
            }
            Kind::Comment | Kind::Instruction => Some(Sign::LooseCharacter),
            _ => None,
        })
    }

    /// The sign of a character among separators, unless it is one that words drop.
    #[inline]
    pub(super) fn of_separator(&self, c: char) -> Option<Sign> {
        if c == ' ' {
            return Some(Sign::Space);
        }
        if c == SOFT_HYPHEN && self.rules.is_line_hyphen(c) {
            return Some(Sign::SoftHyphen);
        }
        if gap::is_dropped(self.rules, c) {
            return None;
        }
        Some(Sign::of(c, self.rules, |c| self.roles.is_loose_character(c, true)))
    }

    fn start(&mut self, name: Item, walker: &mut Walker) -> Result<Option<Edge>> {
        let name_start = self.names.len();
        self.names += walker.reader.token(Rank(name.rank))?;
        let (outer, name) = self.names.split_at(name_start);
        let parent = self.open.last();
        let parent_name = parent.map(|parent| &outer[parent.name_start..]);
        // The attributes are read only if a rule asks for one.
        let is_asked = Cell::new(false);
        let mut role = self.roles.of(name, parent_name, |_| {
            is_asked.set(true);
            None
        });
        if is_asked.get() {
            let attributes = walker.look(attributes_ahead)?;
            role = self.roles.of(name, parent_name, |wanted| {
                let mut pairs = attributes.iter().filter_map(|attribute| split_attribute(attribute));
                pairs.find(|&(name, _)| name == wanted).map(|(_, value)| value)
            });
        }
        let edge = gap::edge_of(&role, parent.is_some_and(|parent| parent.holds_readings));
        let holds_readings = role.structure == Some(Structure::Alternatives);
        self.open.push(OpenElement { name_start, edge, holds_readings });
        Ok(edge)
    }

    fn end(&mut self, item: Item, walker: &mut Walker) -> Result<Option<Edge>> {
        if let Some(element) = self.open.pop() {
            self.names.truncate(element.name_start);
            return Ok(element.edge);
        }
        // An empty element that began earlier is one with text in an attribute.
        if item.kind == Kind::EmptyClose {
            return Ok(None);
        }
        let name = end_tag_name(walker.reader.token(Rank(item.rank))?).unwrap_or_default();
        Ok(gap::edge_of(&self.roles.of(name, None, |_| None), false))
    }
}

/// Those of the start tag that a walker is in, in canonical form.
fn attributes_ahead(walker: &mut Walker) -> Result<Vec<String>> {
    let mut attributes = Vec::new();
    while let Some(item) = walker.next()?.filter(|item| item.kind.leaves_tag_open()) {
        if item.kind == Kind::Attribute {
            attributes.push(walker.reader.token(Rank(item.rank))?.to_owned());
        }
    }
    Ok(attributes)
}
