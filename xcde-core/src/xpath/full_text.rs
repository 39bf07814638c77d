//! The `ft:` functions. Each is one search of the whole document, whose hits then serve every node.

use std::rc::Rc;

use super::ast::PartId;
use super::evaluator::{Context, Evaluator};
use super::memo::TextSearch;
use super::signatures::FullText;
use super::text_hits::{TextHit, TextHits};
use crate::error::Result;
use crate::search::{Query, Sweep};
use crate::text::pattern::Pattern;
use crate::units::PointSpan;

impl Evaluator<'_> {
    /// Whether some node of a call's first argument holds a hit.
    pub(super) fn has_text_hit(
        &mut self,
        test: FullText,
        arguments: &[PartId],
        context: Context,
    ) -> Result<bool> {
        let set = self.shared_nodes_of(arguments[0], context)?;
        let hits = self.text_hits(test, arguments, context)?;
        Ok(set.iter().any(|node| hits.any_within(node)))
    }

    /// The hits of a call in the whole document. Its first argument plays no part.
    pub(super) fn text_hits(
        &mut self,
        test: FullText,
        arguments: &[PartId],
        context: Context,
    ) -> Result<Rc<TextHits>> {
        let text = self.text_of(arguments[1], context)?;
        let distance = match test {
            FullText::Contains | FullText::Phrase => None,
            FullText::Near => Some(self.number_of(arguments[2], context)?),
        };
        let search = TextSearch { test, text, distance_bits: distance.map(f64::to_bits) };
        if let Some(known) = self.memo.text_hits.get(&search) {
            return Ok(known.clone());
        }
        let hits = match self.text_query(test, &search.text, distance)? {
            Some(query) => self.find_hits(&query)?,
            None => Vec::new(),
        };
        let hits = Rc::new(TextHits::new(hits));
        self.memo.text_hits.insert(search, hits.clone());
        Ok(hits)
    }

    /// `None` if nothing can match: the text has no words, or the distance is negative or NaN.
    fn text_query(&self, test: FullText, text: &str, distance: Option<f64>) -> Result<Option<Query>> {
        let rules = self.tree.document.word_rules();
        let words = rules.words(text);
        let can_match = !words.is_empty() && distance.is_none_or(|distance| distance >= 0.0);
        if !can_match {
            return Ok(None);
        }
        let mut query = Query::builder();
        match test {
            FullText::Phrase => query = query.phrase(Pattern::loose(text)),
            // Where each letter is a word, only the spaces tell which of them belong together.
            FullText::Contains | FullText::Near
                if rules.splits_unspaced() && self.tree.document.has_proximity() =>
            {
                for chunk in text.split_whitespace().filter(|chunk| !rules.words(chunk).is_empty()) {
                    query = query.word(Pattern::loose(chunk));
                }
            }
            FullText::Contains | FullText::Near => {
                for word in words {
                    query = query.word(Pattern::loose(word));
                }
            }
        }
        if let Some(distance) = distance {
            query = query.proximity(distance as u64);
        }
        Ok(Some(query.build()?))
    }

    fn find_hits(&mut self, query: &Query) -> Result<Vec<TextHit>> {
        let document = self.tree.document;
        // The lists cover every document of a segment, so the sweep is held to this one at both ends.
        let first_edge = document.edges().first;
        let mut sweep = Sweep::with_rivals(document, query)?;
        sweep.skip_to(first_edge);
        let mut hits = Vec::new();
        while let Some(PointSpan { start, end }) = sweep.next_before(self.tree.root.end)? {
            self.kept_bytes += size_of::<TextHit>();
            self.charge(0, 0)?;
            // A phrase that runs around an aside adds nothing if the aside has it too.
            while hits.pop_if(|outer: &mut TextHit| outer.end >= end).is_some() {}
            hits.push(TextHit { start, end });
        }
        Ok(hits)
    }
}
