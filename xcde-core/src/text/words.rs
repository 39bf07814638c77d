//! What a word is. [`WordRules`] cuts text into [`Run`]s; the build and the query side both use
//! [`WordRules::run`], so they cannot disagree.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup, LineBreak, Script};

use super::element_rules::ElementRules;
use super::fold;
use super::roles::Roles;
use super::vocabularies::Vocabularies;
use crate::lines::normalize_line_ends;

const SOFT_HYPHEN: char = '\u{ad}';
/// Runs are cut at about this many bytes, and a longer word is indexed by this much of its start.
pub(crate) const MAX_RUN: usize = 1 << 16;

/// The bytes that [`WordRules::word_bits`] classifies at once: one for each bit of a number.
pub(crate) const CHUNK: usize = 64;
/// The first of the CJK radicals. No ideograph or kana comes before it.
const FIRST_IDEOGRAPH: char = '\u{2e80}';
/// The first Thai letter. No other script that is written without spaces comes before it.
const FIRST_UNSPACED: char = '\u{e01}';
/// The first combining mark.
const FIRST_MARK: char = '\u{300}';
/// Unicode calls these letters, but they belong to the kana before them.
const HALF_WIDTH_VOICING: [char; 2] = ['\u{ff9e}', '\u{ff9f}'];
const ZERO_WIDTH_JOINERS: [char; 2] = ['\u{200c}', '\u{200d}'];

/// The rules that cut text into words and attribute values into tokens.
///
/// The default takes a word to be a run of Unicode letters, marks and digits. Every tag ends it.
/// [`WordRules::auto`] knows what the markup of common vocabularies does to words and phrases. Other
/// rules come from a configuration file, through [`WordRules::read`] or [`WordRules::parse`]. An index
/// stores the rules it was built with, and queries on it use those. `Display` gives the rules in the
/// syntax of a configuration file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WordRules {
    pub(super) directives: Directives,
    pub(super) vocabularies: Arc<Vocabularies>,
    /// The classes below U+0100, which are nearly all of European text.
    latin1: [Class; 256],
    /// The same for each later row of 256 characters in the first plane, once one of them is met.
    rows: Rows,
    /// The ASCII word characters are the letters and digits, so arithmetic can find them.
    has_plain_ascii: bool,
    /// `%drop` names something that comes before the combining marks.
    drops_latin: bool,
}

/// What a configuration file says before its first section.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Directives {
    /// Start from the Unicode classes. Otherwise only the listed separators separate.
    pub unicode: bool,
    pub text_separators: BTreeSet<char>,
    pub value_separators: BTreeSet<char>,
    pub word_characters: BTreeSet<char>,
    /// Rules without readings have these two in place of `elements`.
    pub inline: BTreeSet<String>,
    pub joins: BTreeSet<Join>,
    /// The rules have a section, or use any of the fields below.
    pub has_readings: bool,
    pub dropped: BTreeSet<char>,
    pub line_hyphens: BTreeSet<char>,
    pub splits_unspaced: bool,
    pub drops_lone_marks: bool,
    pub elements: ElementRules,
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
    /// Soft hyphens and other dropped characters that follow no word character.
    Soft,
    Letters,
    /// One ideograph or kana with its marks.
    Ideograph,
    /// Marks that belong to an ideograph before them.
    Marks,
    /// Under `%no-lone-marks`, marks that start a run. They belong to the word in progress, if there is one.
    LoneMarks,
}

type Row = OnceLock<Box<[Class; 256]>>;

/// They follow from the directives, so which have been worked out makes no difference between two rules.
#[derive(Clone, Debug, Default)]
struct Rows(Arc<OnceLock<Box<[Row; 256]>>>);

impl PartialEq for Rows {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Rows {}

impl Directives {
    fn classify(&self, c: char) -> Class {
        // One class for both, so that a token never ends between CR and LF.
        let c = if c == '\r' { '\n' } else { c };
        if self.word_characters.contains(&c) {
            return Class::Letter;
        }
        if self.text_separators.contains(&c) {
            return Class::Separator;
        }
        if c == SOFT_HYPHEN || self.dropped.contains(&c) {
            return Class::Soft;
        }
        if !self.unicode {
            return Class::Letter;
        }
        let category = CodePointMapData::<GeneralCategory>::new().get(c);
        let is_voicing = self.splits_unspaced && HALF_WIDTH_VOICING.contains(&c);
        if GeneralCategoryGroup::Mark.contains(category) || ZERO_WIDTH_JOINERS.contains(&c) || is_voicing {
            Class::Mark
        } else if is_ideograph(c) || (self.splits_unspaced && is_unspaced_letter(c, category)) {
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
    c >= FIRST_IDEOGRAPH && matches!(script(), Script::Han | Script::Hiragana | Script::Katakana)
}

/// Whether this is a letter of a script in which only a dictionary could tell where words end.
fn is_unspaced_letter(c: char, category: GeneralCategory) -> bool {
    c >= FIRST_UNSPACED
        && GeneralCategoryGroup::Letter.contains(category)
        && CodePointMapData::<LineBreak>::new().get(c) == LineBreak::ComplexContext
}

/// What rules with readings add.
impl WordRules {
    /// Whether the rules say more than separators, `%unicode`, `%word`, `%inline` and `%join` can. Only
    /// then can a text have asides and other readings.
    pub fn has_readings(&self) -> bool {
        self.directives.has_readings
    }

    /// The names of the sections that apply to a document, joined by `+`. `doctype` is its whole document
    /// type declaration, or empty.
    pub(crate) fn choose<'v>(
        &self,
        root: &str,
        namespace: Option<&str>,
        doctype: &str,
        attribute: impl Fn(&str) -> Option<&'v str>,
    ) -> String {
        self.vocabularies.choose(root, namespace, doctype, attribute)
    }

    /// The roles of elements, given what [`WordRules::choose`] said. Unknown names are ignored.
    pub(crate) fn roles(&self, vocabulary: &str) -> Arc<Roles> {
        self.vocabularies.roles(&self.directives.elements, vocabulary)
    }

    pub(crate) fn is_line_hyphen(&self, c: char) -> bool {
        self.directives.line_hyphens.contains(&c)
    }

    pub(crate) fn splits_unspaced(&self) -> bool {
        self.directives.splits_unspaced
    }

    pub(crate) fn drops_lone_marks(&self) -> bool {
        self.directives.drops_lone_marks
    }

    pub(crate) fn is_mark(&self, c: char) -> bool {
        self.class_of(c) == Class::Mark
    }
}

impl WordRules {
    pub(super) fn new(directives: Directives, vocabularies: Vocabularies) -> Self {
        let latin1: [Class; 256] = std::array::from_fn(|i| directives.classify(char::from(i as u8)));
        let has_plain_ascii = (0..0x80u8).all(|byte| {
            let plain = if byte.is_ascii_alphanumeric() { Class::Letter } else { Class::Separator };
            latin1[usize::from(byte)] == plain
        });
        let drops_latin = directives.dropped.first().is_some_and(|&c| c < FIRST_MARK);
        Self {
            directives,
            vocabularies: Arc::new(vocabularies),
            latin1,
            rows: Rows::default(),
            has_plain_ascii,
            drops_latin,
        }
    }

    #[inline]
    fn class_of(&self, c: char) -> Class {
        let known = self.latin1.get(c as usize).copied();
        known.unwrap_or_else(|| self.wide_class_of(c))
    }

    #[inline]
    fn wide_class_of(&self, c: char) -> Class {
        let rows = self.rows.0.get_or_init(|| Box::new([const { Row::new() }; 256]));
        let Some(row) = rows.get(c as usize / 256) else { return self.directives.classify(c) };
        // A row of characters has no surrogates.
        let class_at = |column: usize| {
            self.directives.classify(char::from_u32(c as u32 & !0xff | column as u32).unwrap_or(c))
        };
        row.get_or_init(|| Box::new(std::array::from_fn(class_at)))[c as usize % 256]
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
        (self.class_of(c), c.len_utf8())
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
            Class::Mark if self.directives.drops_lone_marks => (Run::LoneMarks, TRAILING),
            Class::Letter | Class::Mark => (Run::Letters, TRAILING | set(Class::Letter)),
        };
        // `continuing` is the set of classes that the run goes on through.
        let limit = text.len().min(start + MAX_RUN);
        let mut end = start + len;
        while end < limit {
            let (class, len) = self.class_at(text, end);
            if set(class) & continuing == 0 {
                return (run, end);
            }
            end += len;
        }
        // A run that is cut for its length must not end between CR and LF.
        let splits_line_end = text.as_bytes()[end - 1..].starts_with(b"\r\n");
        (run, end + usize::from(splits_line_end))
    }

    /// Classifies up to a [`CHUNK`] at once: a bit for each byte of a word, and how many bytes the bits
    /// cover. It stops before anything that takes [`WordRules::run`] to get right.
    #[inline]
    pub(crate) fn word_bits(&self, text: &str, start: usize) -> (u64, usize) {
        let chunk = text.as_bytes()[start..].first_chunk::<CHUNK>();
        let Some(chunk) = chunk.filter(|_| self.has_plain_ascii) else { return (0, 0) };
        let mut bits = top_bits(&chunk.map(alphanumeric_mask));
        // The bytes beyond ASCII, whose characters are classified one by one.
        let mut wide = top_bits(chunk);
        while wide != 0 {
            let at = wide.trailing_zeros() as usize;
            let (class, len) = self.wide_class_at(text, start + at);
            let character = ((1 << len) - 1) << at;
            let follows_word = (bits << 1) >> at & 1 == 1;
            match class {
                Class::Mark if self.directives.drops_lone_marks && !follows_word => return (bits, at),
                Class::Letter | Class::Mark => bits |= character,
                Class::Separator => {}
                Class::Ideograph | Class::Soft => return (bits, at),
            }
            wide &= !character;
        }
        (bits, CHUNK)
    }

    /// The form in which a word is indexed and looked up.
    pub(crate) fn spelling<'a>(&self, word: &'a str) -> Cow<'a, str> {
        // Nothing from U+0020 to U+02FF changes, but for the soft hyphen and what `%drop` names.
        // In UTF-8, 0xCC starts U+0300, and 0xAD is the soft hyphen's second byte.
        let is_settled = |byte: u8| (b' '..0xcc).contains(&byte) && byte != 0xad;
        if word.len() <= MAX_RUN && !self.drops_latin && word.bytes().all(is_settled) {
            return word.into();
        }
        let word = &word[..word.floor_char_boundary(MAX_RUN)];
        let is_dropped = |c: char| {
            (c == SOFT_HYPHEN || self.directives.dropped.contains(&c)) && self.class_of(c) == Class::Soft
        };
        if word.contains(is_dropped) || word.contains('\r') {
            let mut plain = normalize_line_ends(word).into_owned();
            plain.retain(|c| !is_dropped(c));
            return fold::nfc(&plain).into_owned().into();
        }
        fold::nfc(word)
    }

    /// The words of a plain text, in the form in which they are indexed.
    pub fn words(&self, text: &str) -> Vec<String> {
        let mut words: Vec<String> = Vec::new();
        let mut start = 0;
        // The sort of run that began the word in progress.
        let mut open = None;
        while start < text.len() {
            let (run, end) = self.run(text, start, open == Some(Run::Ideograph));
            match (run, words.last_mut()) {
                (Run::Separators, _) => open = None,
                (Run::Soft, _) => {}
                (Run::LoneMarks, _) if open.is_none() => {}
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
            let is_standard = c.is_whitespace() || matches!(c, ',' | ';' | '|');
            (self.directives.unicode && is_standard) || self.directives.value_separators.contains(&c)
        };
        value.split(separates).filter(|token| !token.is_empty())
    }

    /// Whether this element's tags leave a word unbroken.
    #[inline]
    pub(crate) fn is_inline(&self, element: &str) -> bool {
        !self.directives.inline.is_empty() && self.directives.inline.contains(element)
    }

    pub(crate) fn has_joins(&self) -> bool {
        !self.directives.joins.is_empty()
    }

    /// Whether this element, if it turns out empty, joins the pieces around it.
    pub(crate) fn joins(&self, element: &str, has_attribute: impl Fn(&str, &str) -> bool) -> bool {
        self.directives.joins.iter().any(|join| {
            let attribute = join.attribute.as_ref();
            join.element == element && attribute.is_none_or(|(name, value)| has_attribute(name, value))
        })
    }
}

/// The top bit of each byte, the first byte's lowest.
#[inline(always)]
fn top_bits(bytes: &[u8; CHUNK]) -> u64 {
    const LOWEST_BITS: u64 = 0x0101_0101_0101_0101;
    /// Multiplying by this moves the lowest bit of each byte into the top byte, side by side.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    const TOP_BYTE: u64 = 0xff << 56;
    let mut bits = 0;
    for &eight in bytes.as_chunks().0 {
        let gathered = (u64::from_le_bytes(eight) >> 7 & LOWEST_BITS).wrapping_mul(GATHER);
        bits = bits >> 8 | gathered & TOP_BYTE;
    }
    bits
}

/// All ones for an ASCII letter or digit. It has no branch, so a loop over it becomes vector code.
#[inline(always)]
fn alphanumeric_mask(byte: u8) -> u8 {
    // The two cases of a letter differ in this one bit.
    let is_letter = (byte | 0x20).wrapping_sub(b'a') < 26;
    let is_digit = byte.wrapping_sub(b'0') < 10;
    if is_letter | is_digit { u8::MAX } else { 0 }
}

impl Run {
    /// Whether this run extends a word in progress that began with a run of the sort `open`.
    #[inline]
    pub(crate) fn continues(self, open: Option<Run>) -> bool {
        matches!(
            (open, self),
            (Some(Run::Letters), Run::Letters | Run::LoneMarks) | (Some(Run::Ideograph), Run::Marks)
        )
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
