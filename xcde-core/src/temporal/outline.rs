//! A document's elements with their attributes and short texts, as strings, for times that are not written in place.

use crate::console::{Document, Walker};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::units::{Location, Rank};
use crate::xml::split_attribute;

/// No date is longer, and so much of a text shows what it is instead.
const MAX_TEXT: usize = 100;

pub(super) struct Element {
    pub start: Location,
    pub name: String,
    attributes: Vec<(String, String)>,
    /// The start of its own text, without that of its children.
    text: String,
}

impl Element {
    /// The first of some attributes that it has.
    pub(super) fn first_of(&self, names: &[String]) -> Option<&str> {
        names
            .iter()
            .find_map(|name| self.attributes.iter().find(|(own, _)| own == name))
            .map(|(_, value)| value.trim_ascii())
    }

    pub(super) fn text(&self) -> &str {
        self.text.trim_ascii()
    }
}

/// Visits each element at its end, with those around it, the outermost first.
pub(super) fn each_element(
    document: &Document,
    mut visit: impl FnMut(&Element, &[Element]) -> Result<()>,
) -> Result<()> {
    let mut walker = Walker::new(document);
    let mut open: Vec<Element> = Vec::new();
    while let Some(item) = walker.next()? {
        if item.kind == Kind::Open {
            open.push(Element {
                start: item.location,
                name: String::new(),
                attributes: Vec::new(),
                text: String::new(),
            });
        } else if item.kind.ends_element() {
            let element = open.pop().ok_or_else(|| document.store().body.malformed("nesting"))?;
            visit(&element, &open)?;
        } else if let Some(element) = open.last_mut() {
            if item.kind == Kind::Tag {
                element.name = walker.reader.token(Rank(item.rank))?.into();
            } else if item.kind == Kind::Attribute {
                let (name, value) =
                    split_attribute(walker.reader.token(Rank(item.rank))?).unwrap_or_default();
                element.attributes.push((name.into(), value.into()));
            } else if item.kind.is_text() && element.text.len() < MAX_TEXT {
                let text = walker.text(item)?;
                element.text += if element.text.is_empty() { text.trim_ascii_start() } else { &text };
            }
        }
    }
    Ok(())
}
