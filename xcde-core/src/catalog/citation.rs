//! What is said of one hit: its citation, and any other [`HitField`].

use super::field::{texts, tidied};
use super::landmarks::{Landmark, Notes, Place};
use crate::console::Document;
use crate::error::Result;
use crate::search::Vocabulary;
use crate::units::Location;
use crate::xpath::{self, Focus, Row, XPath};

/// One way to cite.
#[derive(Clone, Debug)]
pub(super) struct CitationRule {
    /// With none, it is for every document.
    pub vocabulary: Option<String>,
    pub way: Way,
    pub prefix: String,
    pub joiner: String,
}

#[derive(Clone, Debug)]
pub(super) enum Way {
    /// They give something if the last of them does.
    Parts(Vec<Landmark>),
    /// It is slower, since an expression may read the whole document for each hit.
    Expression(Box<XPath>),
}

/// What the first rule gives that gives something.
pub(super) fn cite(
    rules: &[CitationRule],
    document: &Document,
    location: Location,
) -> Result<Option<String>> {
    document.index().with_notes(|notes| cite_with(rules, document, location, notes))
}

fn cite_with(
    rules: &[CitationRule],
    document: &Document,
    location: Location,
    notes: &mut Notes,
) -> Result<Option<String>> {
    let known = Vocabulary::of(document)?.name;
    let stored = Vec::from_iter(document.source().vocabulary.split('+'));
    let is_own = |name: &str| name == known || stored.contains(&name);
    let place = Place::new(document, location)?;
    for rule in rules.iter().filter(|rule| rule.vocabulary.as_deref().is_none_or(is_own)) {
        let texts = match &rule.way {
            Way::Parts(parts) => values_of(parts, &rule.joiner, &place, notes)?,
            Way::Expression(expression) => texts(document, expression, Focus::Text(location))?,
        };
        let parts: Vec<String> = texts.iter().filter_map(|text| tidied(text)).collect();
        if !parts.is_empty() {
            return Ok(Some(rule.prefix.clone() + &parts.join(&rule.joiner)));
        }
    }
    Ok(None)
}

fn values_of(parts: &[Landmark], joiner: &str, place: &Place<'_>, notes: &mut Notes) -> Result<Vec<String>> {
    let Some((last, earlier)) = parts.split_last() else { return Ok(Vec::new()) };
    let mut ending = place.values(last, notes)?;
    // A line may have its whole number, as in 1.2.30.
    if ending.is_empty() || ending.iter().any(|value| value.contains(joiner)) {
        return Ok(ending);
    }
    let mut values = Vec::new();
    for part in earlier {
        values.append(&mut place.values(part, notes)?);
    }
    values.append(&mut ending);
    Ok(values)
}

/// A value that is found from each hit, such as its speaker.
#[derive(Clone, Debug)]
pub struct HitField(XPath);

impl HitField {
    /// The expression's context is the innermost element around the start of the hit.
    pub fn new(expression: XPath) -> Self {
        Self(expression)
    }

    /// Its text, with white space normalised and ` | ` between several nodes. It needs the tagstruct.
    pub fn value(&self, document: &Document, place: Location) -> Result<String> {
        let texts = xpath::texts(document, &self.0, Focus::Element(place), usize::MAX)?;
        let lines = texts.iter().map(|text: &String| Vec::from_iter(text.split_whitespace()).join(" "));
        Ok(Vec::from_iter(lines).join(Row::JOINER))
    }
}
