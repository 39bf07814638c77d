//! How a title or a facet gets its values from a document.

use std::num::NonZeroU16;

use crate::console::Document;
use crate::error::Result;
use crate::xpath::{self, Focus, NodeKind, XPath, XPathOptions, XPathValue};

/// The nodes of one expression that count. With the next, it bounds what one document can put in a
/// catalog, all of which each visitor of a server loads.
const MAX_VALUES: usize = 32;
/// A longer value is cut.
const MAX_CHARACTERS: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Field {
    /// To be tried in turn.
    pub expressions: Vec<XPath>,
    /// The length of the periods that years are grouped into.
    pub years: Option<NonZeroU16>,
    /// The parts of a name, such as `surname`, often have no space between them.
    pub are_names: bool,
}

impl Field {
    /// The distinct values of the first expression that has any.
    pub(super) fn values(&self, document: &Document) -> Result<Vec<String>> {
        let mut values = Vec::new();
        for expression in &self.expressions {
            let found = if self.are_names {
                names(document, expression)
            } else {
                texts(document, expression, Focus::Root)
            };
            for text in found? {
                if let Some(value) = self.value_of(&text)
                    && !values.contains(&value)
                {
                    values.push(value);
                }
            }
            if !values.is_empty() {
                break;
            }
        }
        Ok(values)
    }

    fn value_of(&self, text: &str) -> Option<String> {
        match self.years {
            Some(length) => year_in(text).map(|year| period_of(year, length)),
            None => tidied(text),
        }
    }
}

/// The text of each node, or else the values.
pub(super) fn texts(document: &Document, expression: &XPath, focus: Focus) -> Result<Vec<String>> {
    xpath::texts(document, expression, focus, MAX_VALUES)
}

/// As [`texts`], but an element with no text of its own has spaces between its children.
fn names(document: &Document, expression: &XPath) -> Result<Vec<String>> {
    let XPathValue::Nodes(mut nodes) = document.xpath(expression)? else {
        return texts(document, expression, Focus::Root);
    };
    let parts = XPath::new("*[not(../text()[normalize-space()])]", &XPathOptions::default())?;
    let mut names = Vec::new();
    for index in 0..nodes.len().min(MAX_VALUES) {
        let parts = match nodes.kind(index) {
            NodeKind::Element => texts(document, &parts, Focus::Element(nodes.span(index)?.start))?,
            _ => Vec::new(),
        };
        names.push(if parts.is_empty() { nodes.text(index)? } else { parts.join(" ") });
    }
    Ok(names)
}

/// A text as one short line, unless it is blank.
pub(super) fn tidied(text: &str) -> Option<String> {
    if (1..=MAX_CHARACTERS).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Some(text.to_owned());
    }
    let words: Vec<&str> = text.split_whitespace().collect();
    if words.is_empty() {
        return None;
    }
    let line = words.join(" ");
    let mut characters = line.chars();
    let mut value: String = characters.by_ref().take(MAX_CHARACTERS).collect();
    if characters.next().is_some() {
        value.push('…');
    }
    Some(value)
}

/// The first number of four digits in a text, or else the first of three.
fn year_in(text: &str) -> Option<u32> {
    let first_with =
        |digits: usize| text.split(|c: char| !c.is_ascii_digit()).find(|run| run.len() == digits);
    first_with(4).or_else(|| first_with(3))?.parse().ok()
}

/// The name of the period that holds a year. Periods start at the multiples of their length.
fn period_of(year: u32, length: NonZeroU16) -> String {
    let length = u32::from(length.get());
    let first = year - year % length;
    let last = first + length - 1;
    if first == last { first.to_string() } else { format!("{first}–{last}") }
}
