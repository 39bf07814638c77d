//! The kinds of token, and how ranks are dealt out among them.
//!
//! Ranks run by level (longest codewords first), then by kind, then in sorted order. The tokens of
//! one level and kind form a [`Section`], so a codeword tells its token's kind without a dictionary.

use std::ops::Range;

use super::header::Version;
use crate::codec::huffman::{Code, LEVELS};
use crate::units::Dictionary;

/// What a token is. The same text can be several tokens: `>` closes a tag, or is plain text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// An element name in a start tag.
    Tag,
    /// An attribute in canonical form, `name="value"` with nothing escaped.
    Attribute,
    /// An attribute written in any other form. It expands to the canonical one.
    RawAttribute,
    /// A whole word in its indexed spelling.
    Word,
    /// The first piece of a word that is written in several tokens or in another spelling.
    WordHead,
    /// A later piece of such a word.
    WordTail,
    Separator,
    /// The `<` of a start tag.
    Open,
    TagSpace,
    /// A namespace declaration, in the canonical form of an attribute.
    Namespace,
    /// The `>` of a start tag.
    Close,
    /// The `/>` of an empty-element tag.
    EmptyClose,
    EndTag,
    CdataMarker,
    Comment,
    Instruction,
    Prolog,
    /// Stands for other tokens that take its place: a character reference, or the end of a tag
    /// whose attributes have defaults.
    Alias,
    /// A reference whose expansion takes displacements.
    Entity,
    /// Letters that are part of the words which marks stand for.
    Piece,

    // The rest are silent: no part of the source, nor of the XML that it stands for.
    /// Stands for a word. Its hidden text says which pieces spell it.
    WordMark,
    /// The text of an attribute as it is read: a whole word, a piece, and other characters.
    AttributeWord,
    AttributePiece,
    AttributeSeparator,
    /// These brackets have no text. They need not nest with the elements.
    KnotStart,
    KnotEnd,
    AsideStart,
    AsideEnd,
    /// A place holds its readings, of which one is preferred.
    PlaceStart,
    PlaceEnd,
    PreferredStart,
    OtherStart,
    ReadingEnd,
}

pub(crate) const KINDS: usize = Kind::ALL.len();
/// Format 1 has only the first of them.
pub(crate) const FORMAT_1_KINDS: usize = Kind::Entity as usize + 1;

impl Kind {
    /// In the order of their stored numbers.
    pub(crate) const ALL: [Self; 33] = {
        use Kind::*;
        [
            Tag,
            Attribute,
            RawAttribute,
            Word,
            WordHead,
            WordTail,
            Separator,
            Open,
            TagSpace,
            Namespace,
            Close,
            EmptyClose,
            EndTag,
            CdataMarker,
            Comment,
            Instruction,
            Prolog,
            Alias,
            Entity,
            Piece,
            WordMark,
            AttributeWord,
            AttributePiece,
            AttributeSeparator,
            KnotStart,
            KnotEnd,
            AsideStart,
            AsideEnd,
            PlaceStart,
            PlaceEnd,
            PreferredStart,
            OtherStart,
            ReadingEnd,
        ]
    };

    pub(crate) fn dictionary(self) -> Dictionary {
        match self {
            Self::Tag => Dictionary::Tags,
            Self::Attribute | Self::RawAttribute => Dictionary::Attributes,
            _ => Dictionary::Words,
        }
    }

    /// It has an inverted list, and is sorted by its folded key.
    pub(crate) fn is_searchable(self) -> bool {
        matches!(self, Self::Tag | Self::Attribute | Self::Word)
    }

    /// In place of a list, it has the ranks of the tokens it stands for.
    #[inline]
    pub(crate) fn expands(self) -> bool {
        matches!(self, Self::RawAttribute | Self::Alias | Self::Entity)
    }

    /// Letters that the lists of the words do not have as they are written.
    #[inline]
    pub(crate) fn is_fragment(self) -> bool {
        matches!(self, Self::WordHead | Self::WordTail | Self::Piece)
    }

    pub(crate) fn has_list(self, version: Version) -> bool {
        let has_places = version >= Version::Two && (self.is_fragment() || self == Self::Namespace);
        self.is_searchable() || self.expands() || has_places
    }

    /// It takes the next word number.
    #[inline]
    pub(crate) fn starts_word(self) -> bool {
        self == Self::Word || self.needs_spelling()
    }

    /// It stands for a word, and only the lists say which.
    #[inline]
    pub(crate) fn needs_spelling(self) -> bool {
        matches!(self, Self::WordHead | Self::WordMark | Self::AttributeWord)
    }

    /// A mark counts it as one piece, together with any tails.
    #[inline]
    pub(crate) fn is_piece(self) -> bool {
        matches!(self, Self::Word | Self::WordHead | Self::Piece | Self::AttributeWord | Self::AttributePiece)
    }

    /// It is a piece of words that marks stand for.
    #[inline]
    pub(crate) fn is_shared_piece(self) -> bool {
        matches!(self, Self::Piece | Self::AttributePiece)
    }

    #[inline]
    pub(crate) fn is_silent(self) -> bool {
        self >= Self::WordMark
    }

    #[inline]
    pub(crate) fn is_bracket(self) -> bool {
        self >= Self::KnotStart
    }

    /// Character data, or the text of an attribute.
    #[inline]
    pub(crate) fn is_read(self) -> bool {
        self.is_text()
            || matches!(self, Self::AttributeWord | Self::AttributePiece | Self::AttributeSeparator)
    }

    #[inline]
    pub(crate) fn ends_element(self) -> bool {
        matches!(self, Self::EndTag | Self::EmptyClose)
    }

    /// Inside an entity it takes the next displacement.
    #[inline]
    pub(crate) fn is_item(self) -> bool {
        self.starts_word() || self.ends_element() || self == Self::Open
    }

    /// Character data.
    #[inline]
    pub(crate) fn is_text(self) -> bool {
        matches!(self, Self::Word | Self::WordHead | Self::WordTail | Self::Piece | Self::Separator)
    }

    /// The `>` or `/>` of a start tag.
    pub(crate) fn closes_tag(self) -> bool {
        matches!(self, Self::Close | Self::EmptyClose)
    }

    /// Part of a start tag, before its `>` or `/>`.
    pub(crate) fn leaves_tag_open(self) -> bool {
        matches!(self, Self::Open | Self::Tag | Self::TagSpace | Self::Attribute | Self::Namespace)
    }

    /// Part of a start tag, after its `<`.
    pub(crate) fn continues_tag(self) -> bool {
        matches!(
            self,
            Self::Tag | Self::Attribute | Self::Namespace | Self::TagSpace | Self::Close | Self::EmptyClose
        )
    }
}

/// The number of tokens by level (one-byte codewords first) and kind.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counts(pub [[u32; KINDS]; LEVELS]);

impl Default for Counts {
    fn default() -> Self {
        Self([[0; KINDS]; LEVELS])
    }
}

/// The tokens of one level and kind, which have consecutive ranks, entries and lists.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub kind: Kind,
    /// The length of its codewords.
    pub level: u8,
    pub ranks: Range<u32>,
    /// The place of its first token in its dictionary, from 0.
    pub first_entry: u32,
    /// The number of its first list, if its kind has lists.
    pub first_list: u32,
}

impl Section {
    /// The places of its tokens in their dictionary.
    pub(crate) fn entries(&self) -> Range<u32> {
        self.first_entry..self.first_entry + self.ranks.len() as u32
    }

    #[inline]
    pub(crate) fn entry(&self, rank: u32) -> u32 {
        self.first_entry + (rank - self.ranks.start)
    }

    pub(crate) fn rank(&self, entry: u32) -> u32 {
        self.ranks.start + (entry - self.first_entry)
    }

    pub(crate) fn list(&self, rank: u32) -> u32 {
        self.first_list + (rank - self.ranks.start)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub code: Code,
    /// In rank order, none empty.
    pub sections: Vec<Section>,
    /// Those of the element names again, since the tagstruct asks for them often.
    tag_sections: Vec<Section>,
    last_rank: u32,
    /// For each [`bucket`](Self::bucket), the first section that has a rank in it.
    first_sections: [u8; BUCKETS],
}

/// The commonest tokens have the last ranks and the smallest sections. So the distance from the last rank is cut to
/// its leading bits, as a float is, and that nearly always tells the section.
const LEADING_BITS: u32 = 6;
const BUCKETS: usize = (u32::BITS as usize) << LEADING_BITS;

impl Layout {
    /// `None` if no code has these counts.
    pub(crate) fn new(Counts(counts): &Counts, version: Version) -> Option<Self> {
        let mut level_totals = [0u32; LEVELS];
        for (total, level) in level_totals.iter_mut().zip(counts) {
            *total = level.iter().try_fold(0u32, |sum, &count| sum.checked_add(count))?;
        }
        let code = Code::new(level_totals)?;
        let mut rank = 0;
        let mut first_list = 0;
        let mut next_entries = [0; Dictionary::ALL.len()];
        let mut sections = Vec::new();
        for level in (0..LEVELS).rev() {
            for (kind, count) in Kind::ALL.into_iter().zip(counts[level]).filter(|&(_, count)| count > 0) {
                let entry = &mut next_entries[kind.dictionary() as usize];
                let ranks = rank..rank + count;
                sections.push(Section {
                    kind,
                    level: level as u8 + 1,
                    ranks,
                    first_entry: *entry,
                    first_list,
                });
                rank += count;
                *entry += count;
                if kind.has_list(version) {
                    first_list += count;
                }
            }
        }
        let tag_sections = sections.iter().filter(|section| section.kind == Kind::Tag).cloned().collect();
        let mut layout = Self {
            code,
            sections,
            tag_sections,
            last_rank: rank.wrapping_sub(1),
            first_sections: [0; BUCKETS],
        };
        // Ranks rise as buckets fall. Of two sections in one bucket, the earlier is written last.
        for place in (0..layout.sections.len()).rev() {
            let Range { start, end } = layout.sections[place].ranks;
            let buckets = layout.bucket(end - 1)..=layout.bucket(start);
            layout.first_sections[buckets].fill(place as u8);
        }
        Some(layout)
    }

    #[inline(always)]
    fn bucket(&self, rank: u32) -> usize {
        let distance = self.last_rank.wrapping_sub(rank);
        let dropped = (distance | 1 << LEADING_BITS).ilog2() - LEADING_BITS;
        ((dropped << LEADING_BITS) + (distance >> dropped)) as usize % BUCKETS
    }

    pub(crate) fn tokens(&self) -> u32 {
        self.sections.last().map_or(0, |section| section.ranks.end)
    }

    #[inline]
    pub(crate) fn section(&self, rank: u32) -> Option<&Section> {
        let first = usize::from(self.first_sections[self.bucket(rank)]);
        self.sections.get(first..)?.iter().find(|section| rank < section.ranks.end)
    }

    pub(crate) fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Section> {
        self.sections.iter().filter(move |section| section.kind == kind)
    }

    pub(crate) fn of_dictionary(&self, dictionary: Dictionary) -> impl Iterator<Item = &Section> {
        self.sections.iter().filter(move |section| section.kind.dictionary() == dictionary)
    }

    /// The ranks of a dictionary's tokens, in the order of their entries.
    pub(crate) fn ranks_of(&self, dictionary: Dictionary) -> impl Iterator<Item = u32> {
        self.of_dictionary(dictionary).flat_map(|section| section.ranks.clone())
    }

    /// The rank of the token at a place in a dictionary.
    pub(crate) fn rank_of_entry(&self, dictionary: Dictionary, entry: u32) -> Option<u32> {
        let sections = if dictionary == Dictionary::Tags { &self.tag_sections } else { &self.sections };
        let has_entry = |section: &&Section| {
            section.kind.dictionary() == dictionary && section.entries().contains(&entry)
        };
        let section = sections.iter().find(has_entry)?;
        Some(section.rank(entry))
    }
}
