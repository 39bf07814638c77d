//! How often each word or each value of an annotation occurs, and what tells one set of documents from another.

use std::ops::Range;

use bitvec::vec::BitVec;
use foldhash::{HashMap, HashSet};

use super::frequencies::{Frequency, ROW_WEIGHT};
use super::key::annotation_named;
use super::options::CountOptions;
use super::reader::values_of_token;
use super::scores::{Contingency, per_million};
use crate::budget;
use crate::catalog::CatalogSelection;
use crate::collection::{Collection, Index};
use crate::console::{self, Document, Knots};
use crate::error::Result;
use crate::format::layout::Kind;
use crate::format::lists::END;
use crate::search::TokenStream;
use crate::text::matcher::KeyRange;
use crate::units::Rank;
use crate::xml::split_attribute;

/// The tokens of some documents, by their text or by an annotation.
#[derive(Clone, Debug)]
pub struct TokenCounts {
    annotation: Option<String>,
    options: CountOptions,
    /// If there is a set, other values are not counted.
    wanted: Option<HashSet<String>>,
    counts: HashMap<String, u64>,
    tokens: u64,
}

/// One row of [`TokenCounts::keywords`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Keyword {
    /// The word, or the value of the annotation.
    pub value: String,
    /// In the documents that are studied.
    pub count: u64,
    /// In a million of their tokens.
    pub per_million: f64,
    /// In the others.
    pub other_count: u64,
    /// In a million of the others' tokens.
    pub other_per_million: f64,
    /// The binary logarithm of the ratio of the two. A count of 0 is taken as a half.
    pub log_ratio: f64,
    /// G². It is negative where the value is commoner in the others.
    pub log_likelihood: f64,
}

/// What the documents of one index leave for its lists to tell.
#[derive(Default)]
struct Listed {
    /// The keys of the words that are tokens, in order.
    words: Vec<Range<u64>>,
    /// A bit for the start of each element that annotates a token.
    owners: BitVec,
}

impl TokenCounts {
    /// `of` is the name of an annotation, or `word` for the text.
    pub fn new(of: &str, options: &CountOptions) -> Result<Self> {
        Ok(Self::of_annotation(annotation_named(of)?, options, None))
    }

    pub(super) fn of_annotation(
        annotation: Option<String>,
        options: &CountOptions,
        wanted: Option<HashSet<String>>,
    ) -> Self {
        Self { annotation, options: options.clone(), wanted, counts: HashMap::default(), tokens: 0 }
    }

    /// The number of tokens, with or without the annotation.
    pub fn tokens(&self) -> u64 {
        self.tokens
    }

    /// How often a value occurs.
    pub fn count(&self, value: &str) -> u64 {
        self.counts.get(value).copied().unwrap_or(0)
    }

    /// Each value with its count and that in a million tokens, the most frequent first.
    pub fn list(&self) -> Vec<Frequency> {
        let row = |(value, &hits): (&String, &u64)| Frequency {
            values: vec![value.clone()],
            hits,
            per_million: per_million(hits, self.tokens),
        };
        let mut rows = Vec::from_iter(self.counts.iter().map(row));
        rows.sort_unstable_by(|a, b| b.hits.cmp(&a.hits).then_with(|| a.values.cmp(&b.values)));
        rows
    }

    /// Counts one more document or collection.
    pub fn add(&mut self, index: &Index) -> Result<()> {
        match index {
            Index::Document(document) => self.add_document(document),
            Index::Collection(collection) => self.add_collection(collection),
        }
    }

    /// Counts one more document.
    pub fn add_document(&mut self, document: &Document) -> Result<()> {
        self.add_index(document, [Ok(document.clone())])
    }

    /// Counts the documents of a collection.
    pub fn add_collection(&mut self, collection: &Collection) -> Result<()> {
        for (segment, whole) in collection.segments().enumerate() {
            self.add_index(
                &whole?,
                collection
                    .shown_in(segment)?
                    .into_iter()
                    .flatten()
                    .map(|place| collection.member_of(segment, place)),
            )?;
        }
        Ok(())
    }

    /// Counts the chosen documents of a catalog.
    pub fn add_selection(&mut self, chosen: &CatalogSelection<'_>) -> Result<()> {
        chosen.each_part(self, Self::add_document, Self::add_collection)
    }

    fn add_index(
        &mut self,
        index: &Document,
        members: impl IntoIterator<Item = Result<Document>>,
    ) -> Result<()> {
        let mut listed = Listed::default();
        let first_point = index.edges().first.point;
        for member in members {
            let mut stream = TokenStream::new(&member?, &self.options.tokens)?;
            if !stream.is_annotated() {
                self.tokens += add_preferred_words(&stream.document, &mut listed.words)?;
                continue;
            }
            stream.each(|stream, token| {
                self.tokens += 1;
                if self.annotation.is_none() {
                    for text in values_of_token(stream, token, None, &self.options)? {
                        self.add_value(&text, 1)?;
                    }
                    return Ok(true);
                }
                for owner in token.owners() {
                    let bit = owner.saturating_sub(first_point) as usize;
                    listed.owners.resize(listed.owners.len().max(bit + 1), false);
                    listed.owners.set(bit, true);
                }
                budget::afford(listed.owners.len() / 8)?;
                Ok(true)
            })?;
        }
        match self.annotation.clone() {
            Some(name) => self.add_annotations(index, &name, &listed.owners),
            None => self.add_words(index, &listed.words),
        }
    }

    fn is_wanted(&self, value: &str) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| wanted.contains(value))
    }

    fn add_value(&mut self, value: &str, count: u64) -> Result<()> {
        if let Some(total) = self.counts.get_mut(value) {
            *total += count;
        } else if count > 0 && self.is_wanted(value) {
            self.counts.insert(value.to_owned(), count);
        }
        budget::afford(self.counts.len() * ROW_WEIGHT)
    }

    fn add_words(&mut self, index: &Document, stretches: &[Range<u64>]) -> Result<()> {
        if stretches.is_empty() {
            return Ok(());
        }
        let mut reader = index.reader();
        let mut buffer = String::new();
        for rank in index.layout().of_kind(Kind::Word).flat_map(|section| section.ranks.clone()) {
            budget::spend(1)?;
            let value = self.options.folding().apply(reader.token(Rank(rank))?, &mut buffer);
            if self.is_wanted(value) {
                self.add_value(value, index.list(rank)?.keys()?.count_in(stretches)?)?;
            }
        }
        Ok(())
    }

    fn add_annotations(&mut self, index: &Document, name: &str, owners: &BitVec) -> Result<()> {
        let has_name = |token: &str| split_attribute(token).is_some_and(|(own, _)| own == name);
        let first_point = index.edges().first.point;
        let mut reader = index.reader();
        for rank in console::find(index, Kind::Attribute, &KeyRange::of_attribute(name, None), has_name)? {
            let value =
                self.options.fold(split_attribute(reader.token(Rank(rank))?).map_or("", |(_, value)| value));
            if !self.is_wanted(&value) {
                continue;
            }
            let mut starts = index.list(rank)?.keys()?;
            starts.seek(first_point)?;
            let mut count = 0;
            while starts.current != END
                && let Some(is_owner) = owners.get(starts.current.saturating_sub(first_point) as usize)
            {
                count += u64::from(*is_owner);
                starts.advance()?;
            }
            self.add_value(&value, count)?;
        }
        Ok(())
    }

    /// The values that occur at least `least` times here or in the others, from the most typical of these documents to the
    /// most typical of the others. There are none if either has no tokens.
    pub fn keywords(&self, others: &Self, least: u64) -> Vec<Keyword> {
        let only_in_others = others.counts.keys().filter(|value| !self.counts.contains_key(*value));
        let mut keywords = Vec::new();
        for value in self.counts.keys().chain(only_in_others) {
            let count = self.count(value);
            let other_count = others.count(value);
            if count.max(other_count) < least || self.tokens == 0 || others.tokens == 0 {
                continue;
            }
            let share = |count: u64, tokens: u64| (count as f64).max(0.5) / tokens as f64;
            let table = Contingency {
                count_inside: count,
                tokens_inside: self.tokens,
                count: count + other_count,
                tokens: self.tokens + others.tokens,
            };
            keywords.push(Keyword {
                value: value.clone(),
                count,
                per_million: per_million(count, self.tokens),
                other_count,
                other_per_million: per_million(other_count, others.tokens),
                log_ratio: (share(count, self.tokens) / share(other_count, others.tokens)).log2(),
                log_likelihood: table.log_likelihood(),
            });
        }
        keywords.sort_unstable_by(|a, b| {
            b.log_likelihood.total_cmp(&a.log_likelihood).then_with(|| a.value.cmp(&b.value))
        });
        keywords
    }
}

/// Adds the runs of a document's words that are of the preferred reading, and gives the number of those words.
fn add_preferred_words(document: &Document, stretches: &mut Vec<Range<u64>>) -> Result<u64> {
    let all = document.edges().first.words..document.edges().end.words;
    let mut count = 0;
    let mut add = |keys: Range<u64>| {
        count += keys.end.saturating_sub(keys.start);
        match stretches.last_mut() {
            Some(last) if last.end == keys.start => last.end = keys.end,
            _ => stretches.extend((!keys.is_empty()).then_some(keys)),
        }
    };
    let mut start = all.start;
    Knots::new(document).each(all.clone(), |knot| {
        for word in knot.words.iter().filter(|word| !word.is_preferred) {
            add(start..word.key);
            start = word.key + 1;
        }
    })?;
    add(start..all.end);
    Ok(count)
}
