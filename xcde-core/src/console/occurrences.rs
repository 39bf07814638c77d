//! The inverted lists as the public API shows them: a token's occurrences, and their number.

use std::collections::HashMap;

use foldhash::HashSet;

use super::handle::Document;
use super::knots::Knots;
use crate::error::Result;
use crate::format::documents::{Edge, Edges};
use crate::format::layout::Kind;
use crate::format::lists::{END, Elements, Keys};
use crate::units::{Dictionary, PointSpan, Rank, Span, WordKey, WordNumber};

/// One entry of a token's inverted list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// A tag's element from end to end. For a word, both ends are the word; for an attribute, both
    /// are the start of its element.
    pub span: Span,
    /// For a word, its number, if the index has proximity.
    pub word: Option<WordNumber>,
}

/// A token's list, whatever its kind.
struct Entries<'a> {
    document: &'a Document,
    cursor: Cursor<'a>,
}

enum Cursor<'a> {
    Elements(Elements<'a>),
    Attributes(Keys<'a>),
    Words(Keys<'a>),
    /// The token is not searchable.
    Empty,
}

enum Entry {
    /// An element, or the start of an attribute's element.
    Points(PointSpan),
    Word(WordKey),
}

impl Entry {
    fn is_before(&self, edge: Edge, document: &Document) -> bool {
        match *self {
            Self::Points(points) => points.start < edge.point,
            Self::Word(key) => key < document.word_key(edge),
        }
    }
}

impl<'a> Entries<'a> {
    fn new(document: &'a Document, rank: u32) -> Result<Self> {
        let cursor = match document.section(rank)?.kind {
            Kind::Tag => Cursor::Elements(document.list(rank)?.elements()?),
            Kind::Attribute => Cursor::Attributes(document.list(rank)?.keys()?),
            Kind::Word => Cursor::Words(document.list(rank)?.keys()?),
            _ => Cursor::Empty,
        };
        Ok(Self { document, cursor })
    }

    /// The next entry that is not before an edge.
    fn next(&mut self, from: Edge) -> Result<Option<Entry>> {
        Ok(match &mut self.cursor {
            Cursor::Elements(elements) => {
                let element = elements.next(from.point, 0)?;
                element.map(|element| Entry::Points(element.span()))
            }
            Cursor::Attributes(keys) => {
                let start = take_key(keys, from.point)?;
                start.map(|start| Entry::Points(PointSpan { start, end: start }))
            }
            Cursor::Words(keys) => {
                let key = take_key(keys, self.document.word_key(from).0)?;
                key.map(|key| Entry::Word(WordKey(key)))
            }
            Cursor::Empty => None,
        })
    }
}

/// The first key from `least` on. The cursor moves past it.
fn take_key(keys: &mut Keys<'_>, least: u64) -> Result<Option<u64>> {
    keys.seek(least)?;
    let key = keys.current;
    keys.advance()?;
    Ok((key != END).then_some(key))
}

/// The occurrences of a token in one document. It stops after an error.
pub(crate) struct Occurrences<'a> {
    entries: Entries<'a>,
    has_failed: bool,
}

impl<'a> Occurrences<'a> {
    pub(crate) fn new(document: &'a Document, rank: u32) -> Result<Self> {
        Ok(Self { entries: Entries::new(document, rank)?, has_failed: false })
    }

    fn advance(&mut self) -> Result<Option<Occurrence>> {
        let document = self.entries.document;
        let Edges { first, end } = *document.edges();
        let Some(entry) = self.entries.next(first)? else { return Ok(None) };
        if !entry.is_before(end, document) {
            return Ok(None);
        }
        Ok(Some(match entry {
            Entry::Points(points) => Occurrence { span: document.span(points)?, word: None },
            Entry::Word(key) => {
                let location = document.location(document.word_point(key)?)?;
                let word = document.has_proximity().then(|| WordNumber(key.0 - first.words));
                Occurrence { span: Span::new(location, location), word }
            }
        }))
    }
}

impl Iterator for Occurrences<'_> {
    type Item = Result<Occurrence>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let outcome = self.advance();
        self.has_failed = outcome.is_err();
        outcome.transpose()
    }
}

pub(crate) fn frequencies(document: &Document, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
    let mut totals = HashMap::new();
    add_frequencies(document, dictionary, &[*document.edges()], &mut totals)?;
    Ok(totals)
}

/// The keys, between two edges, of the words that are in an aside or are not of the preferred reading.
fn add_unread_words(document: &Document, edges: Edges, mut add: impl FnMut(u64)) -> Result<()> {
    let keys = document.word_key(edges.first).0..document.word_key(edges.end).0;
    Knots::new(document).each(keys, |knot| {
        for word in knot.words.iter().filter(|word| !word.is_preferred || word.aside.is_some()) {
            add(word.key);
        }
    })
}

pub(crate) fn preferred_word_count(document: &Document) -> Result<u64> {
    let mut count = document.word_count();
    add_unread_words(document, *document.edges(), |_| count = count.saturating_sub(1))?;
    Ok(count)
}

/// Adds the frequency of each token of a dictionary, in some stretches of the index, to its total. Of
/// the words, only those of the preferred reading outside asides count.
pub(crate) fn add_frequencies(
    document: &Document,
    dictionary: Dictionary,
    stretches: &[Edges],
    totals: &mut HashMap<String, u64>,
) -> Result<()> {
    let mut unread = HashSet::default();
    if dictionary == Dictionary::Words {
        for &edges in stretches {
            add_unread_words(document, edges, |key| {
                unread.insert(key);
            })?;
        }
    }
    let mut reader = document.reader();
    for rank in document.layout().ranks_of(dictionary) {
        let count = count_all_but(document, rank, stretches, &unread)?;
        if count > 0 {
            let total = totals.entry(reader.token(Rank(rank))?.to_owned()).or_default();
            *total = total.saturating_add(count);
        }
    }
    Ok(())
}

/// Counts a token in some stretches of the index, which are in order.
pub(crate) fn frequency(document: &Document, rank: u32, stretches: &[Edges]) -> Result<u64> {
    count_all_but(document, rank, stretches, &HashSet::default())
}

/// The same, without the words that have some keys.
fn count_all_but(document: &Document, rank: u32, stretches: &[Edges], unread: &HashSet<u64>) -> Result<u64> {
    let kind = document.section(rank)?.kind;
    if !kind.is_searchable() {
        return Ok(0);
    }
    // A list knows its own length.
    if unread.is_empty() && stretches == [document.index().edges] {
        let list = document.list(rank)?;
        return if kind == Kind::Tag { list.element_count() } else { list.key_count() };
    }
    let mut entries = Entries::new(document, rank)?;
    let mut count = 0;
    let mut ahead = stretches;
    // The list skips to the next stretch, and the stretches skip to the entry that was found.
    while let Some(stretch) = ahead.first()
        && let Some(entry) = entries.next(stretch.first)?
    {
        let passed = ahead.partition_point(|stretch| !entry.is_before(stretch.end, document));
        ahead = &ahead[passed..];
        let is_unread = matches!(entry, Entry::Word(key) if unread.contains(&key.0));
        if !is_unread && ahead.first().is_some_and(|stretch| !entry.is_before(stretch.first, document)) {
            count += 1;
        }
    }
    Ok(count)
}
