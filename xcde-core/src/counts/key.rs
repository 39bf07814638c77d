//! What can be asked of a hit.

use std::str::FromStr;

use crate::catalog::{CatalogConfig, HitField};
use crate::error::{Error, Result, excerpt};
use crate::xml::is_xml_name;
use crate::xpath::XPath;

/// On one side of a hit.
const MAX_TOKENS: usize = 100;
/// The annotation that stands for a token's text.
const TEXT: &str = "word";

/// One thing to count, sort or filter hits by.
///
/// | Text | The hit's |
/// |---|---|
/// | `match` | Tokens |
/// | `lemma`, or any other annotation | Values of that |
/// | `left`, `right`, `left2`, `right3` | Token so far away |
/// | `around5`, `around0,3` | Tokens within that span, each as a value |
/// | `right@lemma` | Any of those, by an annotation |
/// | `doc`, `author` or any other facet | Document, or its values of the facet |
/// | `xpath:EXPRESSION` | Value of that, from the hit's element |
#[derive(Clone, Debug)]
pub struct HitKey {
    name: String,
    pub(super) source: Source,
}

#[derive(Clone, Debug)]
pub(super) enum Source {
    /// With an annotation, or else their text.
    Tokens(Place, Option<String>),
    Document,
    Facet(String),
    Field(Box<HitField>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Match,
    /// From 1. `None` is the nearest too, but sorts by the others after it.
    Left(Option<usize>),
    Right(Option<usize>),
    Around(TokenSpan),
}

/// How many tokens count on each side of a hit. It is read from `5`, or from `0,3` for the left and the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TokenSpan {
    pub(super) left: usize,
    pub(super) right: usize,
}

impl Default for TokenSpan {
    fn default() -> Self {
        Self { left: 5, right: 5 }
    }
}

impl FromStr for TokenSpan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (left, right) = text.split_once(',').unwrap_or((text, text));
        let number = |side: &str| side.trim().parse().ok().filter(|&tokens| tokens <= MAX_TOKENS);
        match number(left).zip(number(right)) {
            Some((left, right)) if left + right > 0 => Ok(Self { left, right }),
            _ => Err(Error::Query(format!(
                "`{}` is not a span; give 1 to {MAX_TOKENS} tokens, or LEFT,RIGHT",
                excerpt(text)
            ))),
        }
    }
}

/// `None` for a token's text.
pub(super) fn annotation_named(name: &str) -> Result<Option<String>> {
    if !is_xml_name(name) {
        return Err(Error::Query(format!("`{}` is not the name of an annotation", excerpt(name))));
    }
    Ok((name != TEXT).then(|| name.to_owned()))
}

impl HitKey {
    /// The configuration says which names are those of facets.
    pub fn parse(text: &str, config: &CatalogConfig) -> Result<Self> {
        let source = if let Some(expression) = text.strip_prefix("xpath:") {
            Source::Field(Box::new(HitField::new(XPath::new(expression, &config.xpath_options())?)))
        } else if text == "doc" {
            Source::Document
        } else if config.facets().iter().any(|facet| facet.name() == text) {
            Source::Facet(text.into())
        } else {
            tokens_named(text)?
        };
        Ok(Self { name: text.into(), source })
    }

    /// Reads `KEY=VALUE`. An equals sign in the brackets or the quotes of an XPath is part of the key.
    pub fn split_condition(text: &str) -> Option<(&str, &str)> {
        let mut depth: usize = 0;
        let mut quote = None;
        text.split_once(|c: char| {
            match (quote, c) {
                (Some(open), _) => quote = (c != open).then_some(open),
                (None, '"' | '\'') => quote = Some(c),
                (None, '[' | '(') => depth += 1,
                (None, ']' | ')') => depth = depth.saturating_sub(1),
                (None, _) => return c == '=' && depth == 0,
            }
            false
        })
    }

    /// As it was written.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The annotation that it reads, if any.
    pub fn annotation(&self) -> Option<&str> {
        if let Source::Tokens(_, annotation) = &self.source { annotation.as_deref() } else { None }
    }

    /// Whether it is the same for all the hits of a document.
    pub fn is_of_document(&self) -> bool {
        matches!(self.source, Source::Document | Source::Facet(_))
    }
}

fn tokens_named(text: &str) -> Result<Source> {
    let (start, annotation) = text.split_once('@').map_or((text, None), |(start, name)| (start, Some(name)));
    let place = match (place_named(start)?, annotation) {
        (Some(place), _) => place,
        (None, Some(_)) if start.is_empty() => Place::Match,
        (None, None) if is_xml_name(text) => {
            return Ok(Source::Tokens(Place::Match, annotation_named(text)?));
        }
        (None, _) => {
            let known = "match, left, right2, doc, a facet, an annotation such as lemma or left@lemma, or xpath:EXPRESSION";
            return Err(Error::Query(format!("`{}` is not a key; give {known}", excerpt(text))));
        }
    };
    Ok(Source::Tokens(place, annotation_named(annotation.unwrap_or(TEXT))?))
}

fn place_named(text: &str) -> Result<Option<Place>> {
    let (word, number) = text.split_at(text.find(|c: char| c.is_ascii_digit()).unwrap_or(text.len()));
    let distance = || match number.parse() {
        _ if number.is_empty() => Ok(None),
        Ok(distance @ 1..=MAX_TOKENS) => Ok(Some(distance)),
        _ => Err(Error::Query(format!("`{}` needs a distance from 1 to {MAX_TOKENS}", excerpt(text)))),
    };
    Ok(Some(match word {
        "match" if number.is_empty() => Place::Match,
        "left" => Place::Left(distance()?),
        "right" => Place::Right(distance()?),
        "around" if number.is_empty() => Place::Around(TokenSpan::default()),
        "around" => Place::Around(number.parse()?),
        _ => return Ok(None),
    }))
}
