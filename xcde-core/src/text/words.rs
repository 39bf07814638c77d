//! What a word is. [`WordRules`] cuts text into [`Run`]s; the build and the query side both use
//! [`WordRules::run`], so they cannot disagree.

use std::borrow::Cow;
use std::collections::BTreeSet;

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup, Script};

use super::fold;
use crate::lines::normalize_line_ends;

const SOFT_HYPHEN: char = '\u{ad}';
/// Runs are cut at about this many bytes, and a longer word is indexed by this much of its start.
pub(crate) const MAX_RUN: usize = 1 << 16;

/// The rules that cut text into words and attribute values into tokens.
///
/// The default takes a word to be a run of Unicode letters, marks and digits. Other rules come from
/// a configuration file, through [`WordRules::read`] or [`WordRules::parse`]. An index stores the
/// rules it was built with, and queries on it use those. `Display` gives the rules in the syntax of
/// a configuration file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WordRules {
    pub(super) settings: Settings,
    /// The classes below U+0100, which are nearly all of European text.
    latin1: [Class; 256],
    /// The ASCII word characters are the letters and digits, so arithmetic can find them.
    has_plain_ascii: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Settings {
    /// Start from the Unicode classes. Otherwise only the listed separators separate.
    pub unicode: bool,
    pub text_separators: BTreeSet<char>,
    pub value_separators: BTreeSet<char>,
    pub word_characters: BTreeSet<char>,
    pub inline: BTreeSet<String>,
    pub joins: BTreeSet<Join>,
}

/// An empty element that joins the pieces of a word.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Join {
    pub element: String,
    pub attribute: Option<(String, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Separator,
    Letter,
    /// Continues any word, even a one-character one.
    Mark,
    /// A word by itself.
    Ideograph,
    /// Dropped, and splits nothing.
    Soft,
}

/// A maximal stretch of one sort of characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Run {
    Separators,
    /// Soft hyphens that follow no word character.
    Soft,
    Letters,
    /// One ideograph or kana with its marks.
    Ideograph,
    /// Marks that belong to an ideograph before them.
    Marks,
}

impl Settings {
    fn classify(&self, c: char) -> Class {
        // One class for both, so that a token never ends between CR and LF.
        let c = if c == '\r' { '\n' } else { c };
        if self.word_characters.contains(&c) {
            return Class::Letter;
        } else if self.text_separators.contains(&c) {
            return Class::Separator;
        } else if c == SOFT_HYPHEN {
            return Class::Soft;
        } else if !self.unicode {
            return Class::Letter;
        }
        let category = CodePointMapData::<GeneralCategory>::new().get(c);
        if GeneralCategoryGroup::Mark.contains(category) || matches!(c, '\u{200c}' | '\u{200d}') {
            Class::Mark
        } else if is_ideograph(c) {
            Class::Ideograph
        } else if GeneralCategoryGroup::Letter.union(GeneralCategoryGroup::Number).contains(category) {
            Class::Letter
        } else {
            Class::Separator
        }
    }
}

fn is_ideograph(c: char) -> bool {
    let script = || CodePointMapData::<Script>::new().get(c);
    c >= '\u{2e80}' && matches!(script(), Script::Han | Script::Hiragana | Script::Katakana)
}

impl WordRules {
    pub(super) fn new(settings: Settings) -> Self {
        let latin1: [Class; 256] = std::array::from_fn(|i| settings.classify(char::from(i as u8)));
        let has_plain_ascii = (0..0x80u8)
            .all(|byte| (latin1[usize::from(byte)] == Class::Letter) == byte.is_ascii_alphanumeric());
        Self { settings, latin1, has_plain_ascii }
    }

    /// The class and the byte length of the character at `at`.
    #[inline(always)]
    fn class_at(&self, text: &str, at: usize) -> (Class, usize) {
        match text.as_bytes()[at] {
            byte @ ..0x80 => (self.latin1[usize::from(byte)], 1),
            _ => self.wide_class_at(text, at),
        }
    }

    fn wide_class_at(&self, text: &str, at: usize) -> (Class, usize) {
        let c = text[at..].chars().next().unwrap_or_default();
        let known = self.latin1.get(c as usize).copied();
        (known.unwrap_or_else(|| self.settings.classify(c)), c.len_utf8())
    }

    /// The run that starts at `start`, and its end. `after_ideograph` tells whether the word in
    /// progress, if any, is an ideograph.
    #[inline(always)]
    pub(crate) fn run(&self, text: &str, start: usize, after_ideograph: bool) -> (Run, usize) {
        const fn set(class: Class) -> u8 {
            1 << class as u8
        }
        const TRAILING: u8 = set(Class::Mark) | set(Class::Soft);
        let (class, len) = self.class_at(text, start);
        let (run, continuing) = match class {
            Class::Separator => (Run::Separators, set(Class::Separator)),
            Class::Soft => (Run::Soft, set(Class::Soft)),
            Class::Ideograph => (Run::Ideograph, TRAILING),
            Class::Mark if after_ideograph => (Run::Marks, TRAILING),
            Class::Letter | Class::Mark => (Run::Letters, TRAILING | set(Class::Letter)),
        };
        let limit = text.len().min(start + MAX_RUN);
        let mut end = start + len;
        while end < limit {
            let (class, len) = self.class_at(text, end);
            if set(class) & continuing == 0 {
                return (run, end);
            }
            end += len;
        }
        let splits_line_end = text.as_bytes()[end - 1..].starts_with(b"\r\n");
        (run, end + usize::from(splits_line_end))
    }

    /// Classifies up to 64 bytes at once: a bit for each byte of a word, and how many bytes the bits
    /// cover. It stops before anything that takes [`WordRules::run`] to get right.
    #[inline]
    pub(crate) fn word_bits(&self, text: &str, start: usize) -> (u64, usize) {
        let Some(chunk) = text.as_bytes()[start..].first_chunk::<64>().filter(|_| self.has_plain_ascii)
        else {
            return (0, 0);
        };
        // The first loop becomes vector code, and each multiplication gathers the top bits of eight bytes.
        let gather = |flags: &[u8; 64]| {
            let bytes = flags.as_chunks().0.iter().map(|&eight| {
                (u64::from_le_bytes(eight) >> 7 & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080)
            });
            bytes.fold(0, |bits, gathered| bits >> 8 | gathered & 0xff << 56)
        };
        let flags = chunk.map(|byte| {
            if ((byte | 0x20).wrapping_sub(b'a') < 26) | (byte.wrapping_sub(b'0') < 10) { 0xff } else { 0 }
        });
        let mut bits = gather(&flags);
        let mut wide = gather(chunk);
        while wide != 0 {
            let at = wide.trailing_zeros() as usize;
            let (class, len) = self.wide_class_at(text, start + at);
            let character = ((1 << len) - 1) << at;
            match class {
                Class::Letter | Class::Mark => bits |= character,
                Class::Separator => {}
                Class::Ideograph | Class::Soft => return (bits, at),
            }
            wide &= !character;
        }
        (bits, 64)
    }

    /// The form in which a word is indexed and looked up.
    pub(crate) fn spelling<'a>(&self, word: &'a str) -> Cow<'a, str> {
        // Nothing from U+0020 to U+02FF changes, but for the soft hyphen.
        if word.len() <= MAX_RUN && word.bytes().all(|byte| (b' '..0xcc).contains(&byte) && byte != 0xad) {
            return word.into();
        }
        let word = &word[..word.floor_char_boundary(MAX_RUN)];
        let soft = self.latin1[SOFT_HYPHEN as usize] == Class::Soft;
        if word.contains('\r') || soft && !word.is_ascii() && word.contains(SOFT_HYPHEN) {
            let mut plain = normalize_line_ends(word).into_owned();
            plain.retain(|c| !soft || c != SOFT_HYPHEN);
            return fold::nfc(&plain).into_owned().into();
        }
        fold::nfc(word)
    }

    /// The words of a plain text, in the form in which they are indexed.
    pub fn words(&self, text: &str) -> Vec<String> {
        let mut words: Vec<String> = Vec::new();
        let mut start = 0;
        let mut open = None;
        while start < text.len() {
            let (run, end) = self.run(text, start, open == Some(Run::Ideograph));
            match (run, words.last_mut()) {
                (Run::Separators, _) => open = None,
                (Run::Soft, _) => {}
                (_, Some(word)) if run.continues(open) => word.push_str(&text[start..end]),
                _ => {
                    words.push(text[start..end].to_owned());
                    open = Some(run);
                }
            }
            start = end;
        }
        words.iter().map(|word| self.spelling(word).into_owned()).collect()
    }

    /// The tokens of an attribute value.
    pub(crate) fn value_tokens<'a>(&'a self, value: &'a str) -> impl Iterator<Item = &'a str> {
        let separates = |c: char| {
            let standard = c.is_whitespace() || matches!(c, ',' | ';' | '|');
            self.settings.unicode && standard || self.settings.value_separators.contains(&c)
        };
        value.split(separates).filter(|token| !token.is_empty())
    }

    /// Whether this element's tags leave a word unbroken.
    #[inline]
    pub(crate) fn is_inline(&self, element: &str) -> bool {
        !self.settings.inline.is_empty() && self.settings.inline.contains(element)
    }

    pub(crate) fn has_joins(&self) -> bool {
        !self.settings.joins.is_empty()
    }

    /// Whether this element, if it turns out empty, joins the pieces around it.
    pub(crate) fn joins(&self, element: &str, has_attribute: impl Fn(&str, &str) -> bool) -> bool {
        self.settings.joins.iter().any(|join| {
            let attribute = join.attribute.as_ref();
            join.element == element && attribute.is_none_or(|(name, value)| has_attribute(name, value))
        })
    }
}

impl Run {
    /// Whether this run extends a word in progress that began with a run of the sort `open`.
    #[inline]
    pub(crate) fn continues(self, open: Option<Run>) -> bool {
        matches!((open, self), (Some(Run::Letters), Run::Letters) | (Some(Run::Ideograph), Run::Marks))
    }
}

/// The hyphens that a joining element removes: ASCII, Unicode, non-breaking and Fraktur.
pub(crate) fn is_hyphen(c: char) -> bool {
    matches!(c, '-' | '\u{2010}' | '\u{2011}' | '\u{2e17}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_words_follow_the_unicode_categories() {
        let words = |text| WordRules::default().words(text).join("|");
        assert_eq!(words("l'anima, Banquo’s f-16"), "l|anima|Banquo|s|f|16");
        assert_eq!(words("citta\u{300} ob\u{ad}struction \u{ad} x"), "città|obstruction|x");
        assert_eq!(words("a東京へか\u{3099}b"), "a|東|京|へ|が|b");
        assert_eq!(words("हिन्दी می\u{200c}خواهم"), "हिन्दी|می\u{200c}خواهم");
    }

    #[test]
    fn a_very_long_word_is_one_word_known_by_its_start() {
        let words = WordRules::default().words(&"é".repeat(MAX_RUN * 2));
        assert_eq!(words, ["é".repeat(MAX_RUN / 2)]);
    }
}
