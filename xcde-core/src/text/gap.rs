//! What stands between two pieces of text, and whether it leaves them one word.
//!
//! Each separator and each tag is a [`Sign`]. A [`Gap`] gathers the signs between two pieces, in order,
//! and gives their [`Junction`]. The build and the concordance both use it, so they cannot disagree.

use super::roles::{Edge, Role, Structure};
use super::words::{Run, WordRules};

pub(crate) const SOFT_HYPHEN: char = '\u{ad}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Space,
    LineFeed,
    /// One of the rules' hyphens for a line's end.
    Hyphen,
    /// Unlike the others, it is nothing in the middle of a line.
    SoftHyphen,
    LooseCharacter,
    /// Any other separator.
    Stop,
    StartTag(Edge),
    EndTag(Edge),
}

impl Sign {
    /// The sign of a separator.
    #[inline]
    pub(crate) fn of(c: char, rules: &WordRules, is_loose: impl Fn(char) -> bool) -> Self {
        match c {
            '\n' | '\r' => Self::LineFeed,
            _ if c.is_whitespace() => Self::Space,
            _ if rules.is_line_hyphen(c) => Self::Hyphen,
            _ if is_loose(c) => Self::LooseCharacter,
            _ => Self::Stop,
        }
    }

    /// Whether it can make a word go on across white space that comes after it.
    pub(crate) fn may_bridge(self) -> bool {
        match self {
            Self::Hyphen | Self::SoftHyphen => true,
            Self::StartTag(edge) | Self::EndTag(edge) => matches!(edge, Edge::Join | Edge::Hyphen),
            Self::Space | Self::LineFeed | Self::LooseCharacter | Self::Stop => false,
        }
    }
}

/// The edge of an element's tags, or `None` if they are like a space. `in_place` tells that its parent
/// holds alternatives.
#[inline]
pub(crate) fn edge_of(role: &Role<'_>, in_place: bool) -> Option<Edge> {
    let is_reading = (role.restates || in_place) && role.structure != Some(Structure::Aside);
    match role.edge {
        // The tags of a reading are no part of it.
        _ if is_reading => Some(Edge::Inline),
        Some(edge) => Some(edge),
        None if !role.text.is_empty() => None,
        None if role.structure.is_some() || role.revision.is_some() => Some(Edge::Inline),
        None => Some(Edge::Boundary),
    }
}

/// Whether two pieces can be one word at all. An ideograph takes only marks.
pub(crate) fn can_join(rules: &WordRules, before: &str, after: &str) -> bool {
    let first_run = |text: &str| (!text.is_empty()).then(|| rules.run(text, 0, false).0);
    let are_letters = first_run(before) != Some(Run::Ideograph) && first_run(after) != Some(Run::Ideograph);
    are_letters || after.starts_with(|c| rules.is_mark(c))
}

/// Whether a character is one that words drop.
pub(crate) fn is_dropped(rules: &WordRules, c: char) -> bool {
    rules.run(c.encode_utf8(&mut [0; 4]), 0, false).0 == Run::Soft
}

/// How two pieces stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Junction {
    /// They are one word.
    Joined,
    /// They are one word and also two, and the preferred reading has one.
    MostlyJoined,
    /// The same, and the preferred reading has two.
    MostlyApart,
    /// They are two words.
    Apart,
}

impl Junction {
    pub(crate) fn prefers_joined(self) -> bool {
        matches!(self, Self::Joined | Self::MostlyJoined)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Gap {
    /// Nothing that follows can join the pieces.
    is_stopped: bool,
    has_space: bool,
    /// A hyphen that is seen even in the middle of a line.
    has_hard_hyphen: bool,
    /// Any hyphen that touches the piece before, and a line's end after it.
    has_touching_hyphen: bool,
    has_line_end: bool,
    has_hyphen_element: bool,
    has_join: bool,
    has_break: bool,
    is_loose: bool,
    /// A loose element has ended, and another has then started.
    has_loose_end: bool,
    is_between_elements: bool,
}

impl Gap {
    #[inline]
    pub(crate) fn push(&mut self, sign: Sign) {
        match sign {
            Sign::Space => self.has_space = true,
            Sign::LineFeed | Sign::StartTag(Edge::Line) | Sign::EndTag(Edge::Line) => {
                self.has_space = true;
                self.end_line();
            }
            Sign::Hyphen => {
                // Two make a dash.
                self.is_stopped |= self.has_hard_hyphen;
                self.has_hard_hyphen = true;
                self.has_touching_hyphen |= !self.has_space;
            }
            Sign::SoftHyphen => self.has_touching_hyphen |= !self.has_space,
            Sign::LooseCharacter => self.is_loose = true,
            Sign::Stop | Sign::StartTag(Edge::Boundary) | Sign::EndTag(Edge::Boundary) => {
                self.is_stopped = true
            }
            Sign::StartTag(Edge::Inline) | Sign::EndTag(Edge::Inline) => {}
            Sign::StartTag(Edge::Loose) => {
                self.is_loose = true;
                self.is_between_elements |= self.has_loose_end;
            }
            Sign::EndTag(Edge::Loose) => {
                self.is_loose = true;
                self.has_loose_end = true;
            }
            Sign::StartTag(Edge::Break) | Sign::EndTag(Edge::Break) => {
                self.has_break = true;
                self.end_line();
            }
            Sign::StartTag(Edge::Join) | Sign::EndTag(Edge::Join) => self.has_join = true,
            Sign::StartTag(Edge::Hyphen) | Sign::EndTag(Edge::Hyphen) => self.has_hyphen_element = true,
        }
    }

    fn end_line(&mut self) {
        self.has_line_end |= self.has_touching_hyphen;
    }

    #[inline]
    pub(crate) fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Whether white space after it could be bridged.
    pub(crate) fn may_bridge(&self) -> bool {
        self.has_touching_hyphen || self.has_hard_hyphen || self.has_hyphen_element || self.has_join
    }

    /// Whether it is a hyphen at the end of a line.
    pub(crate) fn is_hyphenation(&self) -> bool {
        let has_hyphen = self.has_hard_hyphen || self.has_touching_hyphen;
        !self.is_stopped && (self.has_hyphen_element || self.has_line_end || (self.has_join && has_hyphen))
    }

    /// Whether it makes two words of any two pieces.
    #[inline]
    pub(crate) fn is_apart(&self) -> bool {
        let is_bridged = self.has_join || self.is_hyphenation();
        self.is_stopped || (!is_bridged && (self.has_space || self.has_hard_hyphen))
    }

    /// The junction between two pieces.
    pub(crate) fn between(&self, before: &str, after: &str) -> Junction {
        let before = before.chars().rfind(|c| c.is_alphanumeric()).unwrap_or_default();
        let after = after.chars().next().unwrap_or_default();
        // `10<sup>6</sup>` is no number, and `Anglo-` and `Saxon` are no `AngloSaxon`.
        let look_apart =
            (before.is_numeric() && after.is_numeric()) || (before.is_lowercase() && after.is_uppercase());
        let by_looks = if look_apart { Junction::MostlyApart } else { Junction::MostlyJoined };
        if self.is_apart() {
            Junction::Apart
        } else if self.is_hyphenation() {
            by_looks
        } else if self.has_join {
            Junction::Joined
        } else if self.has_break || self.is_between_elements {
            Junction::MostlyApart
        } else if self.is_loose {
            by_looks
        } else {
            Junction::Joined
        }
    }
}
