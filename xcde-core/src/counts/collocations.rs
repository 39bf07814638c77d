//! The words near some hits, and how far beyond chance they are there.

use std::collections::BTreeSet;
use std::fmt;

use foldhash::HashMap;

use super::frequencies::ROW_WEIGHT;
use super::key::{TokenSpan, annotation_named};
use super::options::CountOptions;
use super::reader::KeyReader;
use super::scores::{Contingency, log_dice};
use super::token_counts::TokenCounts;
use crate::budget;
use crate::console::Document;
use crate::error::Result;
use crate::snippet::Hit;
use crate::units::Point;

/// The places of so many tokens that were counted are remembered, which is more than any two spans share.
const REMEMBERED: usize = 1024;

/// Collocates in the making. A token counts once, however many hits it is near.
///
/// ```no_run
/// use xcde_core::{Collocations, CountOptions, Document, TokenSpan};
///
/// let novel = Document::open("novel.xml")?;
/// let mut near = Collocations::new("word", TokenSpan::default(), &CountOptions::default())?;
/// for hit in novel.search(&"--word sea".parse()?)?.detailed() {
///     near.add_hit(&novel, &hit?)?;
/// }
/// let mut background = near.background(3);
/// background.add_document(&novel)?;
/// for collocate in near.finish(&background).iter().take(10) {
///     println!("{:.1} {}", collocate.log_dice, collocate.value);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct Collocations {
    annotation: Option<String>,
    span: TokenSpan,
    reader: KeyReader,
    hits: u64,
    /// In all the spans.
    tokens: u64,
    counts: HashMap<String, u64>,
    /// The starts of the latest of those tokens.
    counted: BTreeSet<Point>,
}

/// One row of [`Collocations`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Collocate {
    /// The word, or the value of the annotation.
    pub value: String,
    /// In the spans of the hits.
    pub count: u64,
    /// What chance would give there.
    pub expected: f64,
    /// In all the documents.
    pub total: u64,
    /// From the count, the total and the number of hits.
    pub log_dice: f64,
    /// The binary logarithm of the count divided by what is expected.
    pub mutual_information: f64,
    /// G². It is negative where the count is less than expected.
    pub log_likelihood: f64,
}

impl fmt::Debug for Collocations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Collocations").field("hits", &self.hits).finish_non_exhaustive()
    }
}

impl Collocations {
    /// `of` is the name of an annotation, or `word` for the text.
    pub fn new(of: &str, span: TokenSpan, options: &CountOptions) -> Result<Self> {
        Ok(Self {
            annotation: annotation_named(of)?,
            span,
            reader: KeyReader::new(options),
            hits: 0,
            tokens: 0,
            counts: HashMap::default(),
            counted: BTreeSet::new(),
        })
    }

    /// Takes the next hit. They must come in their usual order.
    pub fn add_hit(&mut self, document: &Document, hit: &Hit) -> Result<()> {
        if self.reader.enter(document) {
            self.counted.clear();
        }
        self.hits += 1;
        let around = self.reader.around(document, hit, self.span)?;
        for token in around.before.iter().chain(&around.after) {
            if !self.counted.insert(token.points.start) {
                continue;
            }
            if self.counted.len() > REMEMBERED {
                self.counted.pop_first();
            }
            self.tokens += 1;
            for value in self.reader.of_token(token, self.annotation.as_deref())? {
                *self.counts.entry(value).or_default() += 1;
            }
        }
        budget::afford(self.counts.len() * ROW_WEIGHT)
    }

    /// Adds what others of the same kind have counted, in other documents.
    pub fn merge(&mut self, other: Self) {
        self.hits += other.hits;
        self.tokens += other.tokens;
        for (value, count) in other.counts {
            *self.counts.entry(value).or_default() += count;
        }
    }

    /// The number of hits so far.
    pub fn hits(&self) -> u64 {
        self.hits
    }

    /// Empty counts, of only the values that are near hits at least `least` times. Give them the documents that were searched.
    pub fn background(&self, least: u64) -> TokenCounts {
        let wanted = self.counts.iter().filter(|(_, count)| **count >= least).map(|(value, _)| value.clone());
        TokenCounts::of_annotation(self.annotation.clone(), &self.reader.options, Some(wanted.collect()))
    }

    /// The values that the background has, by their logDice.
    pub fn finish(self, background: &TokenCounts) -> Vec<Collocate> {
        let mut collocates = Vec::new();
        for (value, count) in self.counts {
            let total = background.count(&value);
            if total == 0 {
                continue;
            }
            let table = Contingency {
                count_inside: count,
                tokens_inside: self.tokens,
                count: total,
                tokens: background.tokens(),
            };
            collocates.push(Collocate {
                value,
                count,
                expected: table.expected(),
                total,
                log_dice: log_dice(count, self.hits, total),
                mutual_information: table.mutual_information(),
                log_likelihood: table.log_likelihood(),
            });
        }
        collocates
            .sort_unstable_by(|a, b| b.log_dice.total_cmp(&a.log_dice).then_with(|| a.value.cmp(&b.value)));
        collocates
    }
}
