//! The bytes of a block of knots: one Cb number for each token that matters, and two more for a mark.

use std::ops::Range;

use super::mark::Mark;
use crate::codec::cb;
use crate::format::layout::Kind;
use crate::units::WordKey;

/// The low bits of a number say what it is. The rest, for a word, are the gap from the last word's key.
const CODE_BITS: u32 = 4;
/// A block ends with the knot that takes it to this many bytes. A search decodes a whole one.
const BLOCK: usize = 2 << 10;

/// By code, the tokens that need nothing more. The codes of the words come after theirs.
const PLAIN: [Kind; 10] = [
    Kind::KnotStart,
    Kind::KnotEnd,
    Kind::AsideStart,
    Kind::AsideEnd,
    Kind::PlaceStart,
    Kind::PlaceEnd,
    Kind::PreferredStart,
    Kind::OtherStart,
    Kind::ReadingEnd,
    Kind::Piece,
];
const WORD: u64 = PLAIN.len() as u64;
const COUNTED_MARK: u64 = WORD + 1;
const OTHER_MARK: u64 = WORD + 2;

pub(super) enum Op {
    Plain(Kind),
    /// A piece that is a word by itself.
    Word {
        gap: u64,
    },
    Mark {
        gap: u64,
        behind: usize,
        ahead: usize,
        is_counted: bool,
    },
}

impl Op {
    pub(super) fn read(reader: &mut cb::Reader<'_>) -> Option<Self> {
        let number = reader.u64()?;
        let gap = number >> CODE_BITS;
        Some(match number & ((1 << CODE_BITS) - 1) {
            WORD => Self::Word { gap },
            code @ (COUNTED_MARK | OTHER_MARK) => Self::Mark {
                gap,
                behind: reader.int()?,
                ahead: reader.int()?,
                is_counted: code == COUNTED_MARK,
            },
            code => Self::Plain(*PLAIN.get(code as usize)?),
        })
    }
}

/// Some whole knots.
pub(crate) struct Block {
    pub bytes: Vec<u8>,
    /// From that of the first word to just after that of the last.
    pub keys: Range<u64>,
}

/// Follows the tokens of the body. The build and the verification both use it.
#[derive(Default)]
pub(crate) struct Encoder {
    bytes: Vec<u8>,
    /// Of the words of this block so far.
    keys: Option<Range<u64>>,
    /// Where the open knot starts in the bytes.
    knot_start: Option<usize>,
    has_words: bool,
    /// The places that are open.
    places: usize,
}

impl Encoder {
    #[inline]
    pub(crate) fn is_in_knot(&self) -> bool {
        self.knot_start.is_some()
    }

    pub(crate) fn is_in_place(&self) -> bool {
        self.places > 0
    }

    /// Takes a piece or a bracket. It gives a block when one is full.
    pub(crate) fn plain(&mut self, kind: Kind) -> Option<Block> {
        let kind = if kind == Kind::AttributePiece { Kind::Piece } else { kind };
        let code = PLAIN.iter().position(|&plain| plain == kind)?;
        if kind == Kind::KnotStart {
            self.knot_start = Some(self.bytes.len());
            self.has_words = false;
        }
        let start = self.knot_start?;
        cb::put(&mut self.bytes, code as u64);
        match kind {
            Kind::PlaceStart => self.places += 1,
            Kind::PlaceEnd => self.places = self.places.saturating_sub(1),
            Kind::KnotEnd => {
                self.knot_start = None;
                // One without words stands between no two.
                if !self.has_words {
                    self.bytes.truncate(start);
                }
                if self.bytes.len() >= BLOCK {
                    return self.finish();
                }
            }
            _ => {}
        }
        None
    }

    /// Takes a word of the open knot, with its mark unless it is a piece by itself.
    pub(crate) fn word(&mut self, key: WordKey, mark: Option<&Mark>) {
        let previous = self.keys.as_ref().map_or(0, |keys| keys.end - 1);
        let first = self.keys.as_ref().map_or(key.0, |keys| keys.start);
        self.keys = Some(first..key.0 + 1);
        self.has_words = true;
        let code = match mark {
            None => WORD,
            Some(Mark { is_counted: true, .. }) => COUNTED_MARK,
            Some(_) => OTHER_MARK,
        };
        cb::put(&mut self.bytes, (key.0 - previous) << CODE_BITS | code);
        if let Some(mark) = mark {
            cb::put(&mut self.bytes, mark.behind());
            cb::put(&mut self.bytes, mark.ahead());
        }
    }

    /// The block so far, if it has any word.
    pub(crate) fn finish(&mut self) -> Option<Block> {
        Some(Block { keys: self.keys.take()?, bytes: std::mem::take(&mut self.bytes) })
    }
}
