//! The best units for a plain query, among any documents and collections.

use std::fmt;
use std::ops::Range;

use crate::collection::{Collection, Index};
use crate::console::Document;
use crate::error::Result;
use crate::plain::{PlainOptions, PlainQuery};
use crate::search::{Query, Scored, Scores};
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
    query: Query,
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
        let scores = &self.ranking.scores;
        let document = self.ranking.origins[self.scored.index].document(scores.document_of(&self.scored))?;
        let passage = scores.passage(&self.scored, &document)?;
        Ok((document, passage))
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
        f.debug_struct("Ranking").field("query", &self.query).finish_non_exhaustive()
    }
}

impl Ranking {
    /// With no documents yet. It fails as [`PlainQuery::compile`] does.
    pub fn new(query: &PlainQuery, options: &PlainOptions) -> Result<Self> {
        Ok(Self {
            query: query.assemble(options, true)?,
            scores: Scores::new(!options.even_weights),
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
        self.add_some(
            document.whole(),
            std::slice::from_ref(&(own..own + 1)),
            Origin::Document(document.clone()),
        )
    }

    /// Searches the documents of one more collection.
    pub fn add_collection(&mut self, collection: &Collection) -> Result<()> {
        for (segment, whole) in collection.segments().iter().enumerate() {
            self.add_some(
                whole.clone(),
                &collection.shown_in(segment)?,
                Origin::Segment(collection.clone(), segment),
            )?;
        }
        Ok(())
    }

    fn add_some(&mut self, whole: Document, documents: &[Range<u64>], origin: Origin) -> Result<()> {
        if self.scores.add(&self.query, whole, documents)? {
            self.origins.push(origin);
        }
        Ok(())
    }

    /// Each document that has units for the query, with their number.
    pub fn counts(&self) -> Result<Vec<(Document, u64)>> {
        let mut counts = Vec::new();
        for (index, origin) in self.origins.iter().enumerate() {
            for (place, count) in self.scores.counts(index) {
                counts.push((origin.document(place)?, count));
            }
        }
        Ok(counts)
    }

    /// At most `limit` units, the best first.
    pub fn best(&self, limit: usize) -> Result<Vec<RankedUnit<'_>>> {
        Ok(self.scores.best(limit)?.into_iter().map(|scored| RankedUnit { ranking: self, scored }).collect())
    }
}
