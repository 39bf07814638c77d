//! The numbering of tokens, and their inverted lists.

use std::collections::HashMap;

use super::Document;
use crate::error::Result;
use crate::format::documents::Edge;
use crate::format::layout::Kind;
use crate::format::lists::{END, Elements, Keys};
use crate::units::{Codeword, DictRank, Dictionary, Location, Rank, Span, WordNumber};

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

/// A list of either sort, as pairs of a start and an end.
enum Entries<'a> {
    Elements(Elements<'a>),
    Keys(Keys<'a>),
    None,
}

impl<'a> Entries<'a> {
    fn new(document: &'a Document, rank: u32) -> Result<Self> {
        Ok(match document.section(rank)?.kind {
            Kind::Tag => Self::Elements(document.list(rank)?.elements()?),
            Kind::Attribute | Kind::Word => Self::Keys(document.list(rank)?.keys()?),
            _ => Self::None,
        })
    }

    /// The next entry that starts at `min` or later.
    fn next(&mut self, min: u64) -> Result<Option<(u64, u64)>> {
        match self {
            Self::Elements(elements) => {
                Ok(elements.next(min, 0)?.map(|element| (element.start, element.end)))
            }
            Self::Keys(keys) => {
                let key = keys.seek(min).map(|()| keys.current)?;
                keys.advance().map(|()| (key != END).then_some((key, key)))
            }
            Self::None => Ok(None),
        }
    }
}

impl Document {
    /// The number of distinct tokens. Ranks are below it. In a collection, tokens and their ranks
    /// are those of the document's whole segment.
    pub fn token_count(&self) -> u32 {
        self.layout().tokens()
    }

    /// The number of tokens in a dictionary, which is also its highest [`DictRank`].
    pub fn dictionary_len(&self, dictionary: Dictionary) -> u32 {
        self.layout().of_dictionary(dictionary).last().map_or(0, |section| section.entries().end)
    }

    /// The number of tokens in a dictionary whose codewords have this length.
    pub fn level_len(&self, dictionary: Dictionary, level: u8) -> u32 {
        let sections = self.layout().of_dictionary(dictionary).filter(|section| section.level == level);
        sections.map(|section| section.ranks.len() as u32).sum()
    }

    /// The length in bytes of the longest codeword.
    pub fn longest_codeword(&self) -> u8 {
        self.layout().sections.first().map_or(0, |section| section.level)
    }

    /// The token that a codeword stands for.
    #[inline]
    pub fn rank_of(&self, codeword: Codeword) -> Result<Rank> {
        let rank = self.layout().code.rank(codeword).map(Rank);
        rank.ok_or_else(|| {
            self.bad_token(format_args!(
                "no token has the {}-byte codeword {}",
                codeword.length, codeword.value
            ))
        })
    }

    /// A token's codeword. A token that only the logical view has gets one too.
    pub fn codeword_of(&self, rank: Rank) -> Result<Codeword> {
        self.layout()
            .code
            .codeword(rank.0)
            .ok_or_else(|| self.bad_token(format_args!("no token has rank {rank}")))
    }

    /// A token's dictionary and its rank there.
    pub fn to_dictionary(&self, rank: Rank) -> Result<(Dictionary, DictRank)> {
        let section = self.section(rank.0)?;
        Ok((section.kind.dictionary(), DictRank(section.entry(rank.0) + 1)))
    }

    /// The global rank of a dictionary's token.
    pub fn from_dictionary(&self, dictionary: Dictionary, rank: DictRank) -> Result<Rank> {
        let found = rank.0.checked_sub(1).and_then(|entry| self.layout().rank_of_entry(dictionary, entry));
        found
            .map(Rank)
            .ok_or_else(|| self.bad_token(format_args!("dictionary {} has no rank {rank}", dictionary as u8)))
    }

    /// Whether searches can find a token: it is an element name, an attribute or a word. Any other
    /// token has no occurrences.
    pub fn is_searchable(&self, rank: Rank) -> Result<bool> {
        Ok(self.section(rank.0)?.kind.is_searchable())
    }

    /// The number of a token's [`occurrences`](Self::occurrences). Outside a collection it does not
    /// have to read them.
    pub fn frequency(&self, rank: Rank) -> Result<u64> {
        self.frequency_in(rank.0, &[(*self.edges().0, *self.edges().1)])
    }

    /// How often each element name, attribute or word of a dictionary occurs.
    pub fn frequencies(&self, dictionary: Dictionary) -> Result<HashMap<String, u64>> {
        let mut totals = HashMap::new();
        self.add_frequencies(dictionary, &[(*self.edges().0, *self.edges().1)], &mut totals).map(|()| totals)
    }

    pub(crate) fn add_frequencies(
        &self,
        dictionary: Dictionary,
        stretches: &[(Edge, Edge)],
        totals: &mut HashMap<String, u64>,
    ) -> Result<()> {
        let mut reader = self.reader();
        for rank in self.layout().of_dictionary(dictionary).flat_map(|section| section.ranks.clone()) {
            if let count @ 1.. = self.frequency_in(rank, stretches)? {
                let total = totals.entry(reader.token(Rank(rank))?.to_owned()).or_default();
                *total = total.saturating_add(count);
            }
        }
        Ok(())
    }

    /// Counts in some stretches of the index, which are in order.
    fn frequency_in(&self, rank: u32, stretches: &[(Edge, Edge)]) -> Result<u64> {
        let kind = self.section(rank)?.kind;
        if !kind.is_searchable() {
            return Ok(0);
        } else if matches!(stretches, [(first, end)] if end.position - first.position == self.store().header.body.len)
        {
            return if kind == Kind::Tag {
                self.list(rank)?.element_count()
            } else {
                self.list(rank)?.key_count()
            };
        }
        let mut entries = Entries::new(self, rank)?;
        let mut count = 0;
        let mut rest = stretches;
        while let Some((first, _)) = rest.first()
            && let Some((key, _)) = entries.next(self.list_key(kind, *first))?
        {
            rest = &rest[rest.partition_point(|(_, end)| self.list_key(kind, *end) <= key)..];
            count += u64::from(rest.first().is_some_and(|(first, _)| self.list_key(kind, *first) <= key));
        }
        Ok(count)
    }

    fn list_key(&self, kind: Kind, edge: Edge) -> u64 {
        if kind == Kind::Word { self.word_key(edge) } else { edge.point }
    }

    /// A token's inverted list, in document order. It stops after an error.
    pub fn occurrences(&self, rank: Rank) -> Result<impl Iterator<Item = Result<Occurrence>> + '_> {
        let kind = self.section(rank.0)?.kind;
        let (&first, &end) = self.edges();
        let mut entries = Entries::new(self, rank.0)?;
        let mut next = move || {
            let Some((key, last)) =
                entries.next(self.list_key(kind, first))?.filter(|&(key, _)| key < self.list_key(kind, end))
            else {
                return Ok(None);
            };
            let span = if kind == Kind::Word {
                self.word_point(key).and_then(|point| self.span(point, point))?
            } else {
                self.span(key, last)?
            };
            let word = (kind == Kind::Word && self.has_proximity()).then(|| WordNumber(key - first.words));
            Ok(Some(Occurrence { span, word }))
        };
        let mut failed = false;
        Ok(std::iter::from_fn(
            move || if failed { None } else { next().inspect_err(|_| failed = true).transpose() },
        ))
    }

    /// The number of words in the document.
    pub fn word_count(&self) -> u64 {
        self.edges().1.words - self.edges().0.words
    }

    /// Where a word is, or `None` past the last. The index must have proximity.
    pub fn word_location(&self, word: WordNumber) -> Result<Option<Location>> {
        let map = self.expect_proximity()?;
        (word.0 < self.word_count())
            .then(|| self.location(map.point(self.edges().0.words + word.0)?))
            .transpose()
    }

    /// The number of the first word at or after a location; past the last, the number of words.
    /// The index must have proximity.
    pub fn word_number(&self, location: impl Into<Location>) -> Result<WordNumber> {
        let words = self.expect_proximity()?.words_before(self.point(location.into())?)?;
        Ok(WordNumber(words.saturating_sub(self.edges().0.words)))
    }

    #[inline]
    pub(crate) fn span(&self, start: u64, end: u64) -> Result<Span> {
        Ok(Span { start: self.location(start)?, end: self.location(end)? })
    }
}
