//! Queries, their hits, and the text around a hit.

use std::ffi::OsStr;
use std::fmt::Debug;
use std::iter::FusedIterator;
use std::str::FromStr;

use xcde_core::{
    AttributeCondition, Concordance, Error, Hits, Mode, Passage, PassageEvent, Pattern, Query, QueryBuilder,
    Result, SnippetOptions, Span, TagCondition,
};

use super::pins::{AutoTraits, fields, items, traits};

items! {
    Query::builder: fn() -> QueryBuilder;
    [S: AsRef<OsStr>, I: IntoIterator<Item = S>] Query::parse::<S>: fn(I) -> Result<Query>;

    [T: Into<TagCondition>] QueryBuilder::tag: fn(QueryBuilder, T) -> QueryBuilder;
    [T: Into<Pattern>] QueryBuilder::word: fn(QueryBuilder, T) -> QueryBuilder;
    [T: Into<Pattern>] QueryBuilder::phrase: fn(QueryBuilder, T) -> QueryBuilder;
    QueryBuilder::proximity: fn(QueryBuilder, u64) -> QueryBuilder;
    QueryBuilder::build: fn(QueryBuilder) -> Result<Query>;
    [S: AsRef<OsStr>] QueryBuilder::parse_known::<S>: fn(&[S]) -> Result<(QueryBuilder, Vec<&S>)>;

    [T: Into<Pattern>] TagCondition::new: fn(T) -> TagCondition;
    TagCondition::with: fn(TagCondition, AttributeCondition) -> TagCondition;
    TagCondition::without: fn(TagCondition, AttributeCondition) -> TagCondition;
    TagCondition::distance: fn(TagCondition, u64) -> TagCondition;

    [T: Into<Pattern>] AttributeCondition::named: fn(T) -> AttributeCondition;
    AttributeCondition::any: fn() -> AttributeCondition;
    [T: Into<Pattern>] AttributeCondition::value: fn(AttributeCondition, T) -> AttributeCondition;
    [T: Into<Pattern>] AttributeCondition::value_token: fn(AttributeCondition, T) -> AttributeCondition;

    [T: Into<String>] Pattern::new: fn(Mode, T) -> Pattern;
    [T: Into<String>] Pattern::exact: fn(T) -> Pattern;
    Pattern::ignore_case: fn(Pattern, bool) -> Pattern;
    Pattern::ignore_accents: fn(Pattern, bool) -> Pattern;

    Mode::Exact: Mode;
    Mode::Prefix: Mode;
    Mode::Suffix: Mode;
    Mode::Contained: Mode;
    Mode::Regex: Mode;
    Mode::Errors: fn(u32) -> Mode;

    PassageEvent::Start: fn(String, Vec<(String, String)>) -> PassageEvent;
    PassageEvent::End: PassageEvent;
    PassageEvent::Text: fn(String) -> PassageEvent;
    PassageEvent::Marked: fn(String) -> PassageEvent;
}

fields! {
    SnippetOptions { context: u64, mark: bool }
    Concordance { left: String, text: String, right: String }
    Passage { events: Vec<PassageEvent>, reopened: usize, unfinished: usize }
}

traits! {
    Query: Clone, Debug, FromStr<Err = Error>, AutoTraits;
    QueryBuilder: Clone, Debug, Default, AutoTraits;
    TagCondition: Clone, Debug, PartialEq, Eq, From<Pattern>, From<&'static str>, AutoTraits;
    AttributeCondition: Clone, Debug, PartialEq, Eq, AutoTraits;
    Pattern: Clone, Debug, PartialEq, Eq, From<&'static str>, AutoTraits;
    Mode: Clone, Copy, Debug, Default, PartialEq, Eq, AutoTraits;
    Hits<'_>: Debug, Iterator<Item = Result<Span>>, FusedIterator, AutoTraits;
    SnippetOptions: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    Concordance: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    Passage: Clone, Debug, Default, PartialEq, Eq, AutoTraits;
    PassageEvent: Clone, Debug, PartialEq, Eq, AutoTraits;
}

fn conversions_take_any_borrow(text: &str) -> (Pattern, TagCondition) {
    (Pattern::from(text), TagCondition::from(text))
}

#[test]
fn patterns_are_exact_by_default() {
    assert_eq!(Mode::default(), Mode::Exact);
    assert_eq!(Pattern::from("bell"), Pattern::new(Mode::Exact, "bell"));
    assert_eq!(TagCondition::from("l"), TagCondition::new(Pattern::exact("l")));
}

#[test]
fn a_default_snippet_has_ten_words_a_side_and_no_mark() {
    let options = SnippetOptions::default();
    assert_eq!(options.context, 10);
    assert!(!options.mark);
}

#[test]
fn a_bad_query_is_a_query_error() {
    assert!(matches!("--word".parse::<Query>(), Err(Error::Query(_))));
}
