//! What a query is made of, and its compilation.

use super::terms::{AttributeTest, TagTest, Term};
use crate::error::{Error, Result};
use crate::text::matcher::Matcher;
use crate::text::pattern::{Mode, Pattern};

/// The most tags, attribute conditions and words that one query, or one phrase, can have.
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

impl Query {
    /// An empty query to add tags and words to.
    pub fn builder() -> QueryBuilder {
        QueryBuilder::default()
    }
}

/// Gathers the parts of a [`Query`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryBuilder {
    pub(super) tags: Vec<TagCondition>,
    /// Each pattern, and whether it is a phrase.
    pub(super) terms: Vec<(Pattern, bool)>,
    pub(super) proximity: Option<u64>,
}

impl QueryBuilder {
    /// Adds an element, which must lie inside the one added before.
    pub fn tag(mut self, tag: impl Into<TagCondition>) -> Self {
        self.tags.push(tag.into());
        self
    }

    /// Adds a word that each hit must hold. An exact pattern that the document's word rules would
    /// split, such as `l'anima`, is searched as a phrase.
    pub fn word(mut self, pattern: impl Into<Pattern>) -> Self {
        self.terms.push((pattern.into(), false));
        self
    }

    /// Adds the words of an exact pattern, which each hit must hold consecutively and in order.
    pub fn phrase(mut self, text: impl Into<Pattern>) -> Self {
        self.terms.push((text.into(), true));
        self
    }

    /// Keeps the hits whose last and first word numbers differ by at most this much.
    pub fn proximity(mut self, words: u64) -> Self {
        self.proximity = Some(words);
        self
    }

    /// Checks and compiles the query.
    pub fn build(self) -> Result<Query> {
        let refuse = |cause: &str| Err(Error::Query(cause.to_owned()));
        let size = self.terms.len() + self.tags.iter().map(|tag| 1 + tag.attributes.len()).sum::<usize>();
        if size == 0 {
            return refuse("it needs at least one --tag, --word or --phrase");
        } else if size > MAX_TERMS {
            return refuse(&format!(
                "it has {size} tags, attributes and words, and the limit is {MAX_TERMS}"
            ));
        } else if self.tags.first().is_some_and(|tag| tag.distance.is_some()) {
            return refuse("the first tag cannot have a distance (--xml_dist), since no tag is above it");
        } else if self.tags.iter().any(|tag| tag.distance == Some(0)) {
            return refuse("a distance (--xml_dist) is at least 1, which means a child");
        } else if self.terms.iter().any(|(pattern, is_phrase)| *is_phrase && pattern.mode != Mode::Exact) {
            return refuse("a phrase is matched exactly and takes no other mode");
        }
        let term = |(pattern, is_phrase): (Pattern, bool)| {
            Ok(match pattern.mode {
                Mode::Exact => Term::Text { pattern, is_phrase },
                _ => Term::Word(Matcher::new(&pattern)?),
            })
        };
        Ok(Query {
            tags: self.tags.iter().map(TagCondition::compile).collect::<Result<_>>()?,
            terms: self.terms.into_iter().map(term).collect::<Result<_>>()?,
            proximity: self.proximity,
        })
    }
}

/// A condition on an element. Names are matched as written, prefix included.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct TagCondition {
    name: Pattern,
    /// Each condition, and whether some attribute must meet it or none may.
    pub(super) attributes: Vec<(AttributeCondition, bool)>,
    pub(super) distance: Option<u64>,
}

impl TagCondition {
    /// Any element whose name matches.
    pub fn new(name: impl Into<Pattern>) -> Self {
        Self { name: name.into(), attributes: Vec::new(), distance: None }
    }

    /// The element must have such an attribute.
    pub fn with(mut self, attribute: AttributeCondition) -> Self {
        self.attributes.push((attribute, true));
        self
    }

    /// The element must have no such attribute.
    pub fn without(mut self, attribute: AttributeCondition) -> Self {
        self.attributes.push((attribute, false));
        self
    }

    /// The element must be exactly this many levels below the previous tag's; 1 is a child.
    pub fn distance(mut self, levels: u64) -> Self {
        self.distance = Some(levels);
        self
    }

    fn compile(&self) -> Result<TagTest> {
        let attributes =
            self.attributes.iter().map(|(condition, wanted)| Ok((condition.compile()?, *wanted)));
        Ok(TagTest {
            name: Matcher::new(&self.name)?,
            attributes: attributes.collect::<Result<_>>()?,
            distance: self.distance,
        })
    }
}

impl From<Pattern> for TagCondition {
    fn from(name: Pattern) -> Self {
        Self::new(name)
    }
}

impl From<&str> for TagCondition {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

/// A condition on an attribute. Defaults from the DTD count; namespace declarations do not.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct AttributeCondition {
    name: Option<Pattern>,
    value: Option<Pattern>,
    by_token: bool,
}

impl AttributeCondition {
    /// Any attribute whose name matches.
    pub fn named(name: impl Into<Pattern>) -> Self {
        Self { name: Some(name.into()), ..Self::any() }
    }

    /// An attribute of any name.
    pub fn any() -> Self {
        Self { name: None, value: None, by_token: false }
    }

    /// Its whole value must match.
    pub fn value(self, pattern: impl Into<Pattern>) -> Self {
        Self { value: Some(pattern.into()), by_token: false, ..self }
    }

    /// Some token of its value must match. By default, tokens are split at white space, `,`, `;` and `|`.
    pub fn value_token(self, pattern: impl Into<Pattern>) -> Self {
        Self { value: Some(pattern.into()), by_token: true, ..self }
    }

    pub(super) fn compile(&self) -> Result<AttributeTest> {
        let compile = |pattern: &Option<Pattern>| pattern.as_ref().map(Matcher::new).transpose();
        Ok(AttributeTest {
            name: compile(&self.name)?,
            value: compile(&self.value)?,
            by_token: self.by_token,
        })
    }
}
