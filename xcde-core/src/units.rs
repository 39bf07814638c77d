//! The numbers of the public API. Each has its own type because mixing them gives wrong answers
//! rather than errors.

use std::fmt;

macro_rules! unit {
    ($(#[$doc:meta])* $name:ident($int:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $int);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

unit! {
    /// A byte offset in a document's stream of codewords. It is not an offset in the source, and
    /// it is only meaningful for the build that produced it.
    Position(u64)
}
unit! {
    /// Tells apart the words and tags that come from one entity reference, counting from 1.
    /// Everything written directly in the document has displacement 0.
    Displacement(u64)
}
unit! {
    /// The ordinal of a word in its document, from 0. Markup is not counted.
    WordNumber(u64)
}
unit! {
    /// A token's number among all the tokens of an index, from 0.
    Rank(u32)
}
unit! {
    /// A token's number in its own [`Dictionary`], from 1.
    DictRank(u32)
}

/// Where a word or a tag is. Locations compare in document order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location {
    /// The position of its token, or of the entity reference it comes from.
    pub position: Position,
    /// Its place within that entity, or 0.
    pub displacement: Displacement,
}

impl From<Position> for Location {
    fn from(position: Position) -> Self {
        Self { position, displacement: Displacement(0) }
    }
}

/// A stretch of a document with both ends included: a search hit, an element, or a range to view.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The first word, or the `<` of the start tag.
    pub start: Location,
    /// The last word, or the token that holds the element's last `>`.
    pub end: Location,
}

impl Span {
    /// The span between two locations or positions.
    pub fn new(start: impl Into<Location>, end: impl Into<Location>) -> Self {
        Self { start: start.into(), end: end.into() }
    }
}

/// The code of one token in the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Codeword {
    /// Seven bits from each byte, the first byte highest.
    pub value: u32,
    /// The number of bytes, 1 to 4. Also called the token's level.
    pub length: u8,
}

/// One of the three token dictionaries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Dictionary {
    /// Element names.
    Tags,
    /// Attributes, as `name="value"`.
    Attributes,
    /// Words and every other token.
    Words,
}

impl Dictionary {
    /// The dictionaries in the order of their file numbers.
    pub const ALL: [Self; 3] = [Self::Tags, Self::Attributes, Self::Words];
}

/// A location as one number: its position plus one for every entity item up to and including it.
/// Lists store points, so that only output has to know about displacements.
pub(crate) type Point = u64;

/// The points of the two ends of a hit or an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PointSpan {
    pub start: Point,
    pub end: Point,
}

/// What a word's list holds for an occurrence: its number in the whole index or, in an index without
/// proximity, its point. Only the document can tell which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WordKey(pub u64);
