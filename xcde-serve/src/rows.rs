//! The hits of a question as the lines of a concordance.
//!
//! A [`Scan`] counts the hits in every chosen document, and makes a [`Row`] of each that is wanted.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use xcde_core::{
    CatalogEntry, CatalogSelection, Document, Hit, NodeKind, NodeSet, Query, Ranking, Span, XPath, XPathAtom,
    XPathBatch,
};

use crate::corpus::Corpus;
use crate::hits;
use crate::params::{Key, Params};
use crate::question::{Compiled, Question};
use crate::refusal::Answer;

/// The words on each side of a hit that a request may ask for, and those that it gets if it does not.
const MAX_CONTEXT: u64 = 50;
const DEFAULT_CONTEXT: u64 = 10;
/// A hit that spans more positions than this, about 40 words, shows only its two ends.
const LONG_HIT: u64 = 120;
/// Where the text has asides and readings, positions may hold few words of the hit, so these are counted.
const LONG_HIT_WORDS: usize = 40;
/// A node of more positions than this is long without a count, or a page of hits could read many whole books.
const VAST_NODE: u64 = 20_000;
/// The words that are shown next to each end of such a hit.
const END_WORDS: u64 = 6;
/// Even one word can be of any length, so each text of a row is cut to this.
const MAX_CHARACTERS: usize = 2000;

/// One line of a concordance.
pub(crate) struct Row {
    /// `None` for an XPath value that is no node.
    pub span: Option<Span>,
    pub left: String,
    pub text: String,
    pub right: String,
    /// That of its unit, if hits are ranked.
    pub score: Option<f64>,
    /// Those of a table, whose rows have no other text.
    pub cells: Vec<Vec<XPathAtom>>,
}

impl Row {
    fn new(span: Option<Span>, left: String, text: String, right: String) -> Self {
        Self {
            span,
            left: keep_end(left),
            text: keep_start(text),
            right: keep_start(right),
            score: None,
            cells: Vec::new(),
        }
    }

    fn without_context(span: Option<Span>, text: String) -> Self {
        Self::new(span, String::new(), text, String::new())
    }

    fn of_hit(document: &Document, hit: &Hit, context: u64) -> Answer<Self> {
        let rules = document.word_rules();
        let may_be_long = positions_in(hit.span) > LONG_HIT;
        if may_be_long && !rules.has_readings() {
            return Self::of_long_span(document, hit.span, context);
        }
        let line = document.hit_concordance(hit, context)?;
        if may_be_long && rules.words(&line.text).len() > LONG_HIT_WORDS {
            return Self::of_long_span(document, hit.span, context);
        }
        Ok(Self::new(Some(hit.span), line.left, line.text, line.right))
    }

    fn of_node_span(document: &Document, span: Span, context: u64) -> Answer<Self> {
        if positions_in(span) > VAST_NODE {
            return Self::of_long_span(document, span, context);
        }
        Self::of_hit(document, &span.into(), context)
    }

    fn of_long_span(document: &Document, span: Span, context: u64) -> Answer<Self> {
        let first = Span::new(span.start, span.start);
        let last = Span::new(span.end, span.end);
        let opening = document.concordance(first, END_WORDS)?;
        let closing = document.concordance(last, END_WORDS)?;
        let ends = format!("{}{} … {}{}", opening.text, opening.right, closing.left, closing.text);
        let left = document.concordance(first, context)?.left;
        let right = document.concordance(last, context)?.right;
        Ok(Self::new(Some(span), left, ends.trim().to_owned(), right))
    }

    fn of_node(document: &Document, nodes: &mut NodeSet<'_>, index: usize, context: u64) -> Answer<Self> {
        let span = nodes.span(index)?;
        let is_in_the_text = matches!(nodes.kind(index), NodeKind::Root | NodeKind::Element | NodeKind::Text);
        if is_in_the_text {
            Self::of_node_span(document, span, context)
        } else {
            Ok(Self::without_context(Some(span), nodes.text(index)?))
        }
    }
}

/// There is none for a value, or in an index without the tagstruct.
pub(crate) fn citation(corpus: &Corpus, document: &Document, row: &Row) -> Answer<Option<String>> {
    match row.span.filter(|_| document.has_tagstruct()) {
        Some(span) => Ok(corpus.catalog.config().cite(document, span.start)?),
        None => Ok(None),
    }
}

fn positions_in(span: Span) -> u64 {
    span.end.position.0 - span.start.position.0
}

pub(crate) fn keep_start(mut text: String) -> String {
    if let Some((cut, _)) = text.char_indices().nth(MAX_CHARACTERS) {
        text.replace_range(cut.., "…");
    }
    text
}

fn keep_end(mut text: String) -> String {
    if let Some((start, last_dropped)) = text.char_indices().nth_back(MAX_CHARACTERS) {
        text.replace_range(..start + last_dropped.len_utf8(), "…");
    }
    text
}

/// The words of context that a request asks for.
fn context(params: &Params) -> Answer<u64> {
    Ok(params.number(Key::Context, MAX_CONTEXT)?.unwrap_or(DEFAULT_CONTEXT))
}

pub(crate) struct Scan<'a> {
    corpus: &'a Corpus,
    params: &'a Params,
    pub chosen: &'a CatalogSelection<'a>,
    pub question: &'a Question,
    /// The numbers of the rows to make, counted from 0 through all the documents.
    pub wanted: Range<u64>,
    /// The words on each side of a hit.
    pub context: u64,
    /// What an XPath may have missed by a slip.
    pub doubts: RefCell<BTreeSet<String>>,
}

impl<'a> Scan<'a> {
    pub(crate) fn new(
        corpus: &'a Corpus,
        chosen: &'a CatalogSelection<'a>,
        question: &'a Question,
        wanted: Range<u64>,
        params: &'a Params,
    ) -> Answer<Self> {
        Ok(Self {
            corpus,
            params,
            chosen,
            question,
            wanted,
            context: context(params)?,
            doubts: RefCell::default(),
        })
    }

    /// Visits the wanted rows, and gives the number of hits in each chosen entry.
    pub(crate) fn run(
        &self,
        visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        match &self.question.compiled {
            _ if hits::are_arranged(self.params) => self.arrange(visit),
            Compiled::Search(query) => self.search(query, visit),
            Compiled::XPath(xpath) => self.evaluate(xpath, visit),
            Compiled::Table(table) => self.tabulate(table, visit),
            Compiled::Ranked(query, options) => self.rank(Ranking::new(query, options)?, visit),
        }
    }

    /// Which of a document's `count` rows are wanted, if the earlier documents have `before`.
    fn wanted_of(&self, before: u64, count: u64) -> Range<u64> {
        let within = |number: u64| number.saturating_sub(before).min(count);
        within(self.wanted.start)..within(self.wanted.end)
    }

    /// Counting is quicker than listing, so only the documents that have wanted rows are listed.
    fn search(
        &self,
        query: &Query,
        mut visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        let counts = self.chosen.counts(query)?;
        let mut listed = Vec::new();
        // The hits of the first listed document that come before the wanted ones.
        let mut to_skip = 0;
        let mut before = 0;
        for (entry, &count) in self.chosen.entries().zip(&counts) {
            let wanted = self.wanted_of(before, count);
            before += count;
            if wanted.is_empty() {
                continue;
            }
            if listed.is_empty() {
                to_skip = wanted.start;
            }
            listed.push(entry.id());
        }

        let mut remaining = self.wanted.end - self.wanted.start;
        self.chosen.clone().with_ids(listed)?.each_hit(query, |entry, document, hit| -> Answer<_> {
            if to_skip > 0 {
                to_skip -= 1;
                return Ok(ControlFlow::Continue(()));
            }
            visit(entry, document, self.row(document, &hit)?)?;
            remaining -= 1;
            Ok(if remaining == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok(counts)
    }

    fn row(&self, document: &Document, hit: &Hit) -> Answer<Row> {
        if self.question.has_words {
            Row::of_hit(document, hit, self.context)
        } else {
            Row::of_node_span(document, hit.span, self.context)
        }
    }

    fn arrange(
        &self,
        mut visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        let mut arrangement = hits::arrangement(self.corpus, self.params)?;
        hits::each(self.chosen, self.question, |document, hit| Ok(arrangement.add(document, hit)?))?;
        let entries = Vec::from_iter(self.chosen.entries());
        let places: HashMap<&Path, usize> =
            entries.iter().enumerate().map(|(place, entry)| (entry.path(), place)).collect();
        let mut counts = vec![0; entries.len()];
        for (number, line) in (0..).zip(arrangement.finish()?) {
            let (document, hit) = line?;
            let Some(&place) = places.get(document.path()) else { continue };
            counts[place] += 1;
            if self.wanted.contains(&number) {
                visit(entries[place], &document, self.row(&document, &hit)?)?;
            }
        }
        Ok(counts)
    }

    /// Its hits are units.
    fn rank(
        &self,
        mut ranking: Ranking,
        mut visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        self.chosen.rank(&mut ranking)?;
        let entries: HashMap<&Path, &CatalogEntry> =
            self.chosen.entries().map(|entry| (entry.path(), entry)).collect();
        let [start, end] =
            [self.wanted.start, self.wanted.end].map(|number| number.try_into().unwrap_or(usize::MAX));
        for unit in ranking.best(end)?.iter().skip(start) {
            let (document, passage) = unit.passage()?;
            let row = Row { score: Some(unit.score()), ..Row::of_hit(&document, &passage, self.context)? };
            if let Some(entry) = entries.get(document.path()) {
                visit(entry, &document, row)?;
            }
        }
        let counts: HashMap<PathBuf, u64> = ranking.counts()?.into_iter().collect();
        Ok(self.chosen.entries().map(|entry| counts.get(entry.path()).copied().unwrap_or(0)).collect())
    }

    fn evaluate(
        &self,
        xpath: &XPath,
        mut visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        let mut counts = Vec::new();
        let mut before = 0;
        for entry in self.chosen.entries() {
            let document = entry.document()?;
            let mut results = document.xpath_results(xpath)?;
            let mut count = 0;
            while let Some(mut batch) = results.next_batch()? {
                let len = match &batch {
                    XPathBatch::Nodes(nodes) => nodes.len() as u64,
                    XPathBatch::Atoms(atoms) => atoms.len() as u64,
                };
                for index in self.wanted_of(before + count, len) {
                    let row = match &mut batch {
                        XPathBatch::Nodes(nodes) => {
                            Row::of_node(&document, nodes, index as usize, self.context)?
                        }
                        XPathBatch::Atoms(atoms) => {
                            Row::without_context(None, atoms[index as usize].to_string())
                        }
                    };
                    visit(entry, &document, row)?;
                }
                count += len;
            }
            self.doubts.borrow_mut().extend(results.doubts()?);
            before += count;
            counts.push(count);
        }
        Ok(counts)
    }

    fn tabulate(
        &self,
        table: &XPath,
        mut visit: impl FnMut(&CatalogEntry, &Document, Row) -> Answer<()>,
    ) -> Answer<Vec<u64>> {
        let mut counts = Vec::new();
        let mut before = 0;
        for entry in self.chosen.entries() {
            let document = entry.document()?;
            let mut rows = document.xpath_rows(table)?;
            let wanted = self.wanted_of(before, u64::MAX);
            let mut count = rows.pass(wanted.start)?;
            for (_, row) in wanted.zip(&mut rows) {
                let xcde_core::Row { span, cells, .. } = row?;
                visit(entry, &document, Row { cells, ..Row::without_context(span, String::new()) })?;
                count += 1;
            }
            count += rows.pass(u64::MAX)?;
            self.doubts.borrow_mut().extend(rows.doubts()?);
            before += count;
            counts.push(count);
        }
        Ok(counts)
    }
}
