//! A line of a concordance, and its three parts.

use std::ops::Range;

use crate::console::Place;

/// Room for a few words, so that a part seldom has to grow.
const USUAL_PART: usize = 96;

/// The text of a span and of the words around it, without markup.
///
/// The three parts read on from one another. Each run of white space is one space, and so is a tag
/// that stands between two words. Under word rules with roles, it is the preferred reading without
/// asides, except where the span itself is in another reading or in an aside.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Concordance {
    /// What comes before the span.
    pub left: String,
    /// The span itself.
    pub text: String,
    /// What comes after it.
    pub right: String,
}

/// Where something is with respect to the hit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Before,
    Inside,
    After,
}

pub(super) fn side_of(place: Place, hit: &Range<Place>) -> Side {
    if place < hit.start {
        Side::Before
    } else if place < hit.end {
        Side::Inside
    } else {
        Side::After
    }
}

/// A concordance being written.
#[derive(Default)]
pub(super) struct Line {
    parts: Concordance,
    /// The one that took the last character.
    latest: Option<Side>,
    /// A space is written only once something follows it.
    owes_space: bool,
}

impl Line {
    fn part(&mut self, side: Side) -> &mut String {
        match side {
            Side::Before => &mut self.parts.left,
            Side::Inside => &mut self.parts.text,
            Side::After => &mut self.parts.right,
        }
    }

    pub(super) fn latest(&self) -> Option<Side> {
        self.latest
    }

    pub(super) fn owe_space(&mut self) {
        self.owes_space = true;
    }

    fn push(&mut self, side: Side, c: char) {
        // The controls among these would move a terminal's cursor.
        if c == ' ' || c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            self.owes_space = true;
            return;
        }
        self.begin(side).push(c);
    }

    /// Pushes each character of a token, or all at once if they are printable ASCII.
    #[inline]
    pub(super) fn push_all(&mut self, side: Side, text: &str) {
        if text == " " {
            self.owe_space();
        } else if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic()) {
            self.begin(side).push_str(text);
        } else {
            for c in text.chars() {
                self.push(side, c);
            }
        }
    }

    /// Writes the space that is owed, and gives the part that takes the next character.
    #[inline]
    pub(super) fn begin(&mut self, side: Side) -> &mut String {
        if self.owes_space
            && let Some(latest) = self.latest
        {
            // A space at an edge of the span belongs to the context.
            let owner = if latest == Side::Before { Side::Before } else { side };
            self.part(owner).push(' ');
        }
        self.latest = Some(side);
        self.owes_space = false;
        let part = self.part(side);
        if part.is_empty() {
            part.reserve(USUAL_PART);
        }
        part
    }

    pub(super) fn finish(self) -> Concordance {
        self.parts
    }
}
