//! Hits counted by their keys.

use std::fmt;

use foldhash::HashMap;

use super::key::{HitKey, Source};
use super::options::CountOptions;
use super::reader::KeyReader;
use super::scores::per_million;
use crate::budget;
use crate::catalog::{CatalogConfig, CatalogEntry, Description};
use crate::console::Document;
use crate::error::Result;
use crate::snippet::Hit;

/// What one row holds besides its text.
pub(super) const ROW_WEIGHT: usize = 96;

/// A frequency list in the making. Give it every document that was searched, and every hit.
///
/// ```no_run
/// use xcde_core::{CatalogConfig, CountOptions, Document, Frequencies, HitKey, Query};
///
/// let novel = Document::open("novel.xml")?;
/// let config = CatalogConfig::default();
/// let mut list = Frequencies::new(vec![HitKey::parse("match", &config)?], &config, &CountOptions::default());
/// list.add_document(&novel)?;
/// for hit in novel.search(&Query::cql(r#"[lemma="be"]"#, &[])?)?.detailed() {
///     list.add_hit(&novel, &hit?)?;
/// }
/// for row in list.finish() {
///     println!("{} {:.1} {}", row.hits, row.per_million, row.values[0]);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct Frequencies<'a> {
    keys: Vec<HitKey>,
    config: &'a CatalogConfig,
    reader: KeyReader,
    hits: HashMap<Vec<String>, u64>,
    /// By the values of the keys that are of documents.
    words: HashMap<Vec<String>, u64>,
    weight: usize,
}

/// One row of [`Frequencies`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Frequency {
    /// One for each key. It is empty for the hits that have none.
    pub values: Vec<String>,
    /// A hit with several values counts for each.
    pub hits: u64,
    /// In a million words of the documents that have its facets, or else of all.
    pub per_million: f64,
}

impl fmt::Debug for Frequencies<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frequencies").field("keys", &self.keys).finish_non_exhaustive()
    }
}

impl<'a> Frequencies<'a> {
    /// The configuration gives the values of facets.
    pub fn new(keys: Vec<HitKey>, config: &'a CatalogConfig, options: &CountOptions) -> Self {
        Self {
            keys,
            config,
            reader: KeyReader::new(options),
            hits: HashMap::default(),
            words: HashMap::default(),
            weight: 0,
        }
    }

    /// Counts the words of a document that was searched.
    pub fn add_document(&mut self, document: &Document) -> Result<()> {
        let has_facet = self.keys.iter().any(|key| matches!(key.source, Source::Facet(_)));
        let description = has_facet.then(|| self.config.describe(document).0);
        self.add_words(
            &document.path().to_string_lossy(),
            description.as_ref(),
            document.preferred_word_count()?,
        )
    }

    /// The same for one that a catalog has described already.
    pub fn add_entry(&mut self, entry: &CatalogEntry) -> Result<()> {
        self.add_words(&entry.path().to_string_lossy(), Some(entry.description()), entry.word_count())
    }

    fn add_words(&mut self, path: &str, description: Option<&Description>, words: u64) -> Result<()> {
        let values = |key: &HitKey| match (&key.source, description) {
            (Source::Facet(facet), Some(description)) if description.values(facet).is_empty() => {
                vec![String::new()]
            }
            (Source::Facet(facet), Some(description)) => description.values(facet).to_vec(),
            _ => vec![path.to_owned()],
        };
        for row in combinations(self.keys.iter().filter(|key| key.is_of_document()).map(values))? {
            *self.words.entry(row).or_default() += words;
        }
        Ok(())
    }

    /// Counts a hit.
    pub fn add_hit(&mut self, document: &Document, hit: &Hit) -> Result<()> {
        let values = self.keys.iter().map(|key| self.reader.values(key, self.config, document, hit, false));
        for row in combinations(values.collect::<Result<Vec<_>>>()?)? {
            let weight = ROW_WEIGHT + row.iter().map(String::len).sum::<usize>();
            let hits = self.hits.entry(row).or_default();
            *hits += 1;
            self.weight += if *hits == 1 { weight } else { 0 };
        }
        budget::afford(self.weight)
    }

    /// Adds what another list with the same keys has counted, in other documents.
    pub fn merge(&mut self, other: Self) {
        for (row, hits) in other.hits {
            *self.hits.entry(row).or_default() += hits;
        }
        for (row, words) in other.words {
            *self.words.entry(row).or_default() += words;
        }
        self.weight += other.weight;
    }

    /// The words of the documents so far, by their values of the keys that [are of documents](HitKey::is_of_document).
    pub fn words(&self) -> impl Iterator<Item = (&[String], u64)> {
        self.words.iter().map(|(values, &words)| (&values[..], words))
    }

    /// The most frequent first, and equals in the order of their bytes.
    pub fn finish(self) -> Vec<Frequency> {
        let mut rows = Vec::with_capacity(self.hits.len());
        for (values, hits) in self.hits {
            let of_document = values.iter().zip(&self.keys).filter(|(_, key)| key.is_of_document());
            let words = self.words.get(&Vec::from_iter(of_document.map(|(value, _)| value.clone())));
            rows.push(Frequency {
                values,
                hits,
                per_million: per_million(hits, words.copied().unwrap_or(0)),
            });
        }
        rows.sort_unstable_by(|a, b| b.hits.cmp(&a.hits).then_with(|| a.values.cmp(&b.values)));
        rows
    }
}

/// Each way to take one value from each list.
fn combinations(lists: impl IntoIterator<Item = Vec<String>>) -> Result<Vec<Vec<String>>> {
    let mut rows = vec![Vec::new()];
    for values in lists {
        let count = rows.len().saturating_mul(values.len());
        budget::spend(count)?;
        budget::afford(count.saturating_mul(ROW_WEIGHT))?;
        let longer = |row: &Vec<String>| {
            Vec::from_iter(values.iter().map(|value| [&row[..], std::slice::from_ref(value)].concat()))
        };
        rows = rows.iter().flat_map(longer).collect();
    }
    Ok(rows)
}
