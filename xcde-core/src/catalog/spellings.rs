//! For a search with no hit: which of its words no document has, and the words that they have instead.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::collection::{Collection, Index};
use crate::console::Document;
use crate::error::Result;
use crate::search::Query;
use crate::text::pattern::{Mode, Pattern};

/// The words of a query that are examined, and the spellings that are offered for each.
const MAX_WORDS: usize = 8;
const MAX_SPELLINGS: usize = 3;
/// The commonest candidates of one index that are counted in the documents that it shows.
const MAX_CANDIDATES: usize = 12;
/// A shorter word is near to too many. A longer one may have two errors.
const MIN_LETTERS: usize = 3;
const SHORT_WORD: usize = 5;

/// Gathers near spellings from the dictionaries of some documents and collections.
///
/// ```no_run
/// use xcde_core::{Collection, Query, Spellings};
///
/// let query: Query = "--word recieve".parse()?;
/// let mut spellings = Spellings::new(&query);
/// spellings.add_collection(&Collection::open("library")?)?;
/// for (word, others) in spellings.suggestions() {
///     println!("{word}: {}", others.join(", "));
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spellings {
    /// Each word that no document has had so far, with the count of each spelling in small letters.
    absent: Vec<(Pattern, BTreeMap<String, u64>)>,
}

impl Spellings {
    /// For the words that a query looks for, apart from its patterns.
    pub fn new(query: &Query) -> Self {
        let mut words = query.sought_words();
        words.retain(|word| word.text.chars().count() >= MIN_LETTERS);
        Self { absent: words.into_iter().take(MAX_WORDS).map(|word| (word, BTreeMap::new())).collect() }
    }

    /// Looks in one more document or collection.
    pub fn add(&mut self, index: &Index) -> Result<()> {
        match index {
            Index::Document(document) => self.add_document(document),
            Index::Collection(collection) => self.add_collection(collection),
        }
    }

    /// Looks in one more document.
    pub fn add_document(&mut self, document: &Document) -> Result<()> {
        self.look_in(|| [Ok(document.clone())], |query| document.count(query))
    }

    /// Looks in the documents of one more collection.
    pub fn add_collection(&mut self, collection: &Collection) -> Result<()> {
        self.look_in(|| collection.segments(), |query| collection.count(query))
    }

    fn look_in<Indexes: IntoIterator<Item = Result<Document>>>(
        &mut self,
        indexes: impl Fn() -> Indexes,
        count: impl Fn(&Query) -> Result<u64>,
    ) -> Result<()> {
        let count = |word: Pattern| count(&Query::builder().word(word).build()?);
        for (word, mut counts) in std::mem::take(&mut self.absent) {
            if count(word.clone())? > 0 {
                continue;
            }
            for spelling in candidates(&word.text, indexes())? {
                let found = count(Pattern::exact(&spelling).ignore_case(true))?;
                *counts.entry(spelling).or_default() += found;
            }
            self.absent.push((word, counts));
        }
        Ok(())
    }

    /// Each word that is in none of the documents and is near to some that are, with the likeliest of those.
    pub fn suggestions(&self) -> Vec<(&str, Vec<&str>)> {
        let mut suggestions = Vec::new();
        for (word, counts) in &self.absent {
            let typed = word.text.to_lowercase();
            let mut found = Vec::from_iter(counts.iter().filter(|&(_, &count)| count > 0));
            found.sort_by_key(|&(spelling, &count)| (strsim::osa_distance(&typed, spelling), Reverse(count)));
            let spellings =
                Vec::from_iter(found.into_iter().take(MAX_SPELLINGS).map(|(spelling, _)| spelling.as_str()));
            if !spellings.is_empty() {
                suggestions.push((word.text.as_str(), spellings));
            }
        }
        suggestions
    }
}

/// Two letters that have changed places are one slip, and two errors to a pattern.
fn candidates(word: &str, indexes: impl IntoIterator<Item = Result<Document>>) -> Result<Vec<String>> {
    let typed = word.to_lowercase();
    let most_slips = if word.chars().count() > SHORT_WORD { 2 } else { 1 };
    let pattern = Pattern::new(Mode::Errors(2), word);
    let mut frequencies: BTreeMap<(usize, String), u64> = BTreeMap::new();
    for index in indexes {
        let whole = index?.whole();
        let mut reader = whole.reader();
        for rank in whole.find_words(&pattern)? {
            let spelling = reader.token(rank)?.to_lowercase();
            let slips = strsim::osa_distance(&typed, &spelling);
            if slips <= most_slips {
                *frequencies.entry((slips, spelling)).or_default() += whole.frequency(rank)?;
            }
        }
    }
    let mut ranked = Vec::from_iter(frequencies);
    ranked.sort_by_key(|&((slips, _), frequency)| (slips, Reverse(frequency)));
    Ok(ranked.into_iter().take(MAX_CANDIDATES).map(|((_, spelling), _)| spelling).collect())
}
