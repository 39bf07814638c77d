//! The numbering of tokens, and their inverted lists.

use super::Document;
use crate::error::Result;
use crate::format::layout::{Kind, Section};
use crate::format::lists::END;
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

impl Document {
    /// The number of distinct tokens. Ranks are below it.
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

    /// The number of a token's [`occurrences`](Self::occurrences), without reading them all.
    pub fn frequency(&self, rank: Rank) -> Result<u64> {
        match self.section(rank.0)?.kind {
            Kind::Tag => self.list(rank.0)?.element_count(),
            Kind::Attribute | Kind::Word => self.list(rank.0)?.key_count(),
            _ => Ok(0),
        }
    }

    /// A token's inverted list, in document order. It stops after an error.
    pub fn occurrences(&self, rank: Rank) -> Result<impl Iterator<Item = Result<Occurrence>> + '_> {
        let &Section { kind, .. } = self.section(rank.0)?;
        let mut elements = (kind == Kind::Tag).then(|| self.list(rank.0)?.elements()).transpose()?;
        let mut keys =
            matches!(kind, Kind::Attribute | Kind::Word).then(|| self.list(rank.0)?.keys()).transpose()?;
        let mut next = move || {
            let (start, end, word) = match (&mut elements, &mut keys) {
                (Some(elements), _) => match elements.next(0, 0)? {
                    Some(element) => (element.start, element.end, None),
                    None => return Ok(None),
                },
                (_, Some(keys)) if keys.current != END => {
                    let key = keys.current;
                    keys.advance()?;
                    let point = if kind == Kind::Word { self.word_point(key)? } else { key };
                    (point, point, (kind == Kind::Word && self.has_proximity()).then_some(WordNumber(key)))
                }
                _ => return Ok(None),
            };
            Ok(Some(Occurrence { span: self.span(start, end)?, word }))
        };
        let mut failed = false;
        Ok(std::iter::from_fn(
            move || if failed { None } else { next().inspect_err(|_| failed = true).transpose() },
        ))
    }

    /// The number of words in the document.
    pub fn word_count(&self) -> u64 {
        self.store().header.words
    }

    /// Where a word is, or `None` past the last. The index must have proximity.
    pub fn word_location(&self, word: WordNumber) -> Result<Option<Location>> {
        let map = self.expect_proximity()?;
        (word.0 < map.words).then(|| self.shifts().location(map.point(word.0)?)).transpose()
    }

    /// The number of the first word at or after a location; past the last, the number of words.
    /// The index must have proximity.
    pub fn word_number(&self, location: impl Into<Location>) -> Result<WordNumber> {
        self.expect_proximity()?.words_before(self.point(location.into())?).map(WordNumber)
    }

    #[inline]
    pub(crate) fn span(&self, start: u64, end: u64) -> Result<Span> {
        Ok(Span { start: self.shifts().location(start)?, end: self.shifts().location(end)? })
    }
}
