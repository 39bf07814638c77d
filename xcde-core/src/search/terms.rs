//! From the patterns of a query to the ranks they match in one document.

use super::query::{AttributeCondition, MAX_TERMS};
use crate::console::Document;
use crate::error::{Error, Result, excerpt};
use crate::format::layout::Kind;
use crate::text::matcher::{KeyRange, Matcher, Scratch};
use crate::text::pattern::Pattern;
use crate::units::Rank;
use crate::xml::split_attribute;

#[derive(Clone, Debug)]
pub(super) enum Term {
    Word(Matcher),
    /// Exact text. Each document cuts it into words by its own rules.
    Text {
        pattern: Pattern,
        is_phrase: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) struct TagTest {
    pub name: Matcher,
    /// Each test, and whether some attribute must pass it or none may.
    pub attributes: Vec<(AttributeTest, bool)>,
    pub distance: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct AttributeTest {
    pub name: Option<Matcher>,
    pub value: Option<Matcher>,
    pub by_token: bool,
}

impl Term {
    /// A matcher for each of its consecutive words. There are none if the text holds no word.
    pub(super) fn words(&self, document: &Document) -> Result<Vec<Matcher>> {
        let (pattern, is_phrase) = match self {
            Self::Word(matcher) => return Ok(vec![matcher.clone()]),
            Self::Text { pattern, is_phrase } => (pattern, *is_phrase),
        };
        let words = document.word_rules().words(&pattern.text);
        if is_phrase || words.len() > 1 {
            document.expect_proximity()?;
        }
        if is_phrase && words.is_empty() {
            return Err(Error::Query(format!("the phrase `{}` has no words", excerpt(&pattern.text))));
        } else if words.len() > MAX_TERMS {
            return Err(Error::Query(format!(
                "a phrase has {} words, and the limit is {MAX_TERMS}",
                words.len()
            )));
        }
        words
            .into_iter()
            .map(|text| Matcher::new(&Pattern { text, mode: pattern.mode, folding: pattern.folding }))
            .collect()
    }
}

impl AttributeTest {
    /// Attributes are sorted as `name="value"`, so an exact name lets the value narrow the range.
    fn key_range(&self) -> KeyRange {
        let value = self.value.as_ref().filter(|_| !self.by_token).map(Matcher::key_range);
        match (self.name.as_ref().map(Matcher::key_range), value) {
            (Some(KeyRange::Equal(name)), Some(KeyRange::Equal(value))) => {
                KeyRange::Equal([&name[..], &b"=\""[..], value, b"\""].concat())
            }
            (Some(KeyRange::Equal(name)), Some(KeyRange::Prefix(value))) => {
                KeyRange::Prefix([&name[..], &b"=\""[..], value].concat())
            }
            (Some(KeyRange::Equal(name)), None) => KeyRange::Prefix([&name[..], &b"=\""[..]].concat()),
            (name, _) => name.cloned().unwrap_or(KeyRange::ALL),
        }
    }

    pub(super) fn ranks(&self, document: &Document) -> Result<Vec<u32>> {
        let mut scratch = Scratch::default();
        document.find(Kind::Attribute, &self.key_range(), |token| {
            let Some((name, value)) = split_attribute(token) else { return false };
            let mut passes = |matcher: &Option<Matcher>, text: &str| {
                matcher.as_ref().is_none_or(|matcher| matcher.matches(text, &mut scratch))
            };
            passes(&self.name, name)
                && match self.by_token {
                    true => document.word_rules().value_tokens(value).any(|token| passes(&self.value, token)),
                    false => passes(&self.value, value),
                }
        })
    }
}

fn public(ranks: Vec<u32>) -> Vec<Rank> {
    ranks.into_iter().map(Rank).collect()
}

impl Document {
    /// The element names that match a pattern, in rank order.
    pub fn find_tags(&self, pattern: &Pattern) -> Result<Vec<Rank>> {
        self.matching(Kind::Tag, &Matcher::new(pattern)?).map(public)
    }

    /// The attributes that meet a condition, in rank order.
    pub fn find_attributes(&self, condition: &AttributeCondition) -> Result<Vec<Rank>> {
        condition.compile()?.ranks(self).map(public)
    }

    /// The words that match a pattern, in rank order. The pattern is tested on single words.
    pub fn find_words(&self, pattern: &Pattern) -> Result<Vec<Rank>> {
        self.matching(Kind::Word, &Matcher::new(pattern)?).map(public)
    }
}
