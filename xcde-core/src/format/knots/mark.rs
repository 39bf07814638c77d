//! The hidden text of a [`Kind::WordMark`](crate::format::layout::Kind::WordMark).

use std::fmt;

/// The text is one of these, and then the offsets with commas between them.
const COUNTED: char = '*';
const NOT_COUNTED: char = '.';

/// Which pieces make a word.
pub(crate) struct Mark {
    /// Of its pieces, in order. They count the pieces of the body from the first after the mark, which is 0.
    pub offsets: Vec<i64>,
    /// Distances count it, and no other word that starts with the same piece.
    pub is_counted: bool,
}

impl Mark {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let offsets = text.get(1..)?;
        let offsets = offsets.split(',').map(|offset| offset.parse::<i32>().ok().map(i64::from));
        let offsets: Vec<i64> = offsets.collect::<Option<_>>()?;
        let is_sound = offsets.is_sorted_by(|a, b| a < b) && offsets.contains(&0);
        is_sound.then_some(Self { offsets, is_counted: Self::is_counted(text) })
    }

    /// Reads that field alone.
    pub(crate) fn is_counted(text: &str) -> bool {
        text.starts_with(COUNTED)
    }

    /// How many pieces before the mark its first one is.
    pub(crate) fn behind(&self) -> u64 {
        self.offsets[0].unsigned_abs()
    }

    /// How many pieces after the one that follows the mark its last one is.
    pub(crate) fn ahead(&self) -> u64 {
        self.offsets[self.offsets.len() - 1].unsigned_abs()
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut before = if self.is_counted { COUNTED } else { NOT_COUNTED };
        for offset in &self.offsets {
            write!(f, "{before}{offset}")?;
            before = ',';
        }
        Ok(())
    }
}
