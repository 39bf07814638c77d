//! A compiled query, and the ranks that its parts match in one document.

use crate::console::{self, Document};
use crate::error::{Error, Result, excerpt};
use crate::format::layout::Kind;
use crate::text::matcher::{Buffers, KeyRange, Matcher};
use crate::text::pattern::Pattern;
use crate::xml::split_attribute;

/// The most tags, attribute conditions and words that one query, or one phrase, can have. Each takes a
/// cursor, and each tag a level of recursion.
pub(super) const MAX_TERMS: usize = 1000;

/// A compiled query, good for any number of documents and threads.
///
/// Make one with [`Query::builder`], or from the command line's language with [`Query::parse`] or
/// [`str::parse`].
///
/// ```
/// use xcde_core::{AttributeCondition, Mode, Pattern, Query, TagCondition};
///
/// let chapter = TagCondition::new("div").with(AttributeCondition::named("type").value("chapter"));
/// let query = Query::builder()
///     .tag(chapter)
///     .tag(TagCondition::new("p").distance(1))
///     .word("occhi")
///     .word(Pattern::new(Mode::Prefix, "lagrim"))
///     .proximity(5)
///     .build()?;
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Query {
    pub(super) tags: Vec<TagTest>,
    pub(super) terms: Vec<Term>,
    pub(super) proximity: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    /// A regular expression or a pattern with errors, which is about one word.
    Word(Box<Matcher>),
    /// Each document cuts it into words by its own rules.
    Text { pattern: Pattern, is_phrase: bool },
}

#[derive(Clone, Debug)]
pub(super) struct TagTest {
    pub name: Matcher,
    pub attributes: Vec<(AttributeTest, Presence)>,
    pub distance: Option<u64>,
}

/// Whether some attribute of an element must pass a test, or none may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Presence {
    Required,
    Forbidden,
}

/// A part that is `None` matches anything.
#[derive(Clone, Debug)]
pub(super) struct AttributeTest {
    pub name: Option<Matcher>,
    pub value: Option<Matcher>,
    /// The value's matcher is tried on each of its tokens, and not on the whole.
    pub by_token: bool,
}

impl Query {
    /// Its one term, if it asks for nothing else.
    pub(super) fn lone_term(&self) -> Option<&Term> {
        match &self.terms[..] {
            [term] if self.tags.is_empty() && self.proximity.is_none() => Some(term),
            _ => None,
        }
    }
}

impl Term {
    /// A matcher for each of its consecutive words. There are none if the text holds no word.
    pub(super) fn words(&self, document: &Document) -> Result<Vec<Matcher>> {
        let (pattern, is_phrase) = match self {
            Self::Word(matcher) => return Ok(vec![Matcher::clone(matcher)]),
            Self::Text { pattern, is_phrase } => (pattern, *is_phrase),
        };
        let rules = document.word_rules();
        let words = pattern.words(rules);
        let count = words.len();
        if is_phrase || count > 1 {
            document.expect_proximity()?;
        }
        if is_phrase && count == 0 {
            return Err(Error::Query(format!("the phrase `{}` has no words", excerpt(&pattern.text))));
        }
        if count > MAX_TERMS {
            return Err(Error::Query(format!("a phrase has {count} words, and the limit is {MAX_TERMS}")));
        }
        words.iter().map(|word| Matcher::for_word(word, rules)).collect()
    }
}

impl AttributeTest {
    /// Attributes are sorted as `name="value"`, so an exact name lets the value narrow the range.
    fn key_range(&self) -> KeyRange {
        let Some(name) = &self.name else { return KeyRange::ALL };
        let whole_value = self.value.as_ref().filter(|_| !self.by_token);
        name.key_range()
            .clone()
            .then(&KeyRange::equal("=\""))
            .then(whole_value.map_or(&KeyRange::ALL, Matcher::key_range))
            .then(&KeyRange::equal("\""))
    }

    pub(super) fn ranks(&self, document: &Document) -> Result<Vec<u32>> {
        let mut buffers = Buffers::default();
        let mut passes = |matcher: &Option<Matcher>, text: &str| {
            matcher.as_ref().is_none_or(|matcher| matcher.matches(text, &mut buffers))
        };
        console::find(document, Kind::Attribute, &self.key_range(), |token| {
            let Some((name, value)) = split_attribute(token) else { return false };
            if !passes(&self.name, name) {
                return false;
            }
            if self.by_token {
                document.word_rules().value_tokens(value).any(|token| passes(&self.value, token))
            } else {
                passes(&self.value, value)
            }
        })
    }
}
