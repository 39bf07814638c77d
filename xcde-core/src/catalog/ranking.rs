//! The best units for a plain query, among any documents and collections.

use std::fmt;
use std::path::PathBuf;

use crate::collection::{Collection, Index};
use crate::console::Document;
use crate::error::{Error, Result};
use crate::plain::{PlainOptions, PlainQuery};
use crate::search::{RankingStatistics, Scored, Scores};
use crate::snippet::Hit;

/// Ranks paragraphs and other units by BM25. Words that are side by side are optional, and operators still hold. It
/// needs indexes with proximity.
///
/// ```no_run
/// use xcde_core::{Collection, PlainOptions, Ranking};
///
/// let mut ranking = Ranking::new(&"storm at sea".parse()?, &PlainOptions::default())?;
/// ranking.add_collection(&Collection::open("library")?)?;
/// for unit in ranking.best(10)? {
///     let (document, passage) = unit.passage()?;
///     println!("{:.1} {}", unit.score(), document.hit_concordance(&passage, 0)?.text);
/// }
/// # Ok::<(), xcde_core::Error>(())
/// ```
pub struct Ranking {
    scores: Scores,
    /// Those that have any match.
    origins: Vec<Origin>,
}

enum Origin {
    Document(Document),
    Segment(Collection, usize),
}

/// One unit of a [`Ranking`].
#[derive(Clone, Copy, Debug)]
pub struct RankedUnit<'a> {
    ranking: &'a Ranking,
    scored: Scored,
}

impl RankedUnit<'_> {
    /// The higher, the better. It depends on all the documents of the ranking.
    pub fn score(&self) -> f64 {
        self.scored.score
    }

    /// Its document, and the short stretch of it that has the rarest terms.
    pub fn passage(&self) -> Result<(Document, Hit)> {
        let origin = &self.ranking.origins[self.scored.index];
        self.ranking.scores.passage(&self.scored, |place| origin.document(place))
    }
}

impl Origin {
    fn document(&self, place: u64) -> Result<Document> {
        match self {
            Self::Document(document) => Ok(document.clone()),
            Self::Segment(collection, segment) => collection.member_of(*segment, place),
        }
    }
}

impl fmt::Debug for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Ranking").field("query", &self.scores.query).finish_non_exhaustive()
    }
}

impl Ranking {
    /// With no documents yet. It fails as [`PlainQuery::compile`] does.
    pub fn new(query: &PlainQuery, options: &PlainOptions) -> Result<Self> {
        Ok(Self {
            scores: Scores::new(query.assemble(options, true)?, !options.even_weights),
            origins: Vec::new(),
        })
    }

    /// Searches one more document or collection.
    pub fn add(&mut self, index: &Index) -> Result<()> {
        match index {
            Index::Document(document) => self.add_document(document),
            Index::Collection(collection) => self.add_collection(collection),
        }
    }

    /// Searches one more document. The first search of an open index measures all its units.
    pub fn add_document(&mut self, document: &Document) -> Result<()> {
        let own = document.documents().at_point(document.edges().first.point, 0)?;
        if self.scores.add(document, std::iter::once(own..own + 1).collect(), self.origins.len())? {
            self.origins.push(Origin::Document(document.clone()));
        }
        Ok(())
    }

    /// Searches the documents of one more collection.
    pub fn add_collection(&mut self, collection: &Collection) -> Result<()> {
        let group = self.origins.len();
        for segment in 0..collection.segment_count() {
            if self.scores.add(&collection.member_of(segment, 0)?, collection.shown_in(segment)?, group)? {
                self.origins.push(Origin::Segment(collection.clone(), segment));
            }
        }
        Ok(())
    }

    /// Those of the documents so far.
    pub fn statistics(&self) -> &RankingStatistics {
        &self.scores.statistics
    }

    /// Scores by the totals of a larger corpus, of which all its documents have been added.
    pub fn set_statistics(&mut self, totals: RankingStatistics) -> Result<()> {
        if !totals.includes(&self.scores.statistics) {
            return Err(Error::Query("the statistics are of another query, or of other documents".into()));
        }
        self.scores.statistics = totals;
        Ok(())
    }

    /// The path of each document that has units for the query, with their number.
    pub fn counts(&self) -> Result<Vec<(PathBuf, u64)>> {
        let mut counts = Vec::new();
        for (index, origin) in self.origins.iter().enumerate() {
            for (place, count) in self.scores.counts(index)? {
                counts.push((origin.document(place)?.path().to_owned(), count));
            }
        }
        Ok(counts)
    }

    /// At most `limit` units, the best first. Equals are in the order of their documents.
    pub fn best(&self, limit: usize) -> Result<Vec<RankedUnit<'_>>> {
        Ok(self.scores.best(limit)?.into_iter().map(|scored| RankedUnit { ranking: self, scored }).collect())
    }
}
