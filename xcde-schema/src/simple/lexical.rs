//! Rules about a text as it is written: what is done with its [`WhiteSpace`], and the [`Syntax`] that a
//! built-in type asks for.

use std::borrow::Cow;

use crate::names::is_ncname;

/// The longest part of a language tag, by the standard's pattern for `xs:language`.
const MAX_SUBTAG: usize = 8;

pub(crate) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// Each does all that the one before does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum WhiteSpace {
    Preserve,
    Replace,
    Collapse,
}

impl WhiteSpace {
    #[inline]
    pub(crate) fn apply(self, text: &str) -> Cow<'_, str> {
        match self {
            Self::Replace if has_tab_or_line_end(text) => text.replace(is_space, " ").into(),
            Self::Preserve | Self::Replace => text.into(),
            Self::Collapse => collapse(text),
        }
    }
}

/// XML has no other characters below the space.
#[inline]
fn has_tab_or_line_end(text: &str) -> bool {
    text.bytes().any(|byte| byte < b' ')
}

#[inline]
fn collapse(text: &str) -> Cow<'_, str> {
    // XML has no form feed, the only other character that this trims.
    let trimmed = text.trim_ascii();
    let is_one_word = trimmed.bytes().all(|byte| byte > b' ');
    if is_one_word || (!has_tab_or_line_end(trimmed) && !trimmed.contains("  ")) {
        return trimmed.into();
    }
    Vec::from_iter(trimmed.split_ascii_whitespace()).join(" ").into()
}

/// The patterns of the built-in types, which are common enough to have tests of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Integer,
    Language,
    NameToken,
    Name,
    NcName,
}

impl Syntax {
    /// The text is known to be one of the type's primitive, so that of an integer is a decimal.
    pub(super) fn matches(self, text: &str) -> bool {
        match self {
            Self::Integer => !text.contains('.'),
            Self::Language => is_language(text),
            Self::NameToken => xcde_core::is_xml_name_token(text),
            Self::Name => xcde_core::is_xml_name(text),
            Self::NcName => is_ncname(text),
        }
    }
}

fn is_language(text: &str) -> bool {
    text.split('-').enumerate().all(|(index, subtag)| {
        let is_allowed = if index == 0 { u8::is_ascii_alphabetic } else { u8::is_ascii_alphanumeric };
        (1..=MAX_SUBTAG).contains(&subtag.len()) && subtag.as_bytes().iter().all(is_allowed)
    })
}
