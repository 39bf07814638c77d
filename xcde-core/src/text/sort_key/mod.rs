//! The keys by which dictionaries are sorted. They come from the crate's own `table`, so that the order of a
//! stored dictionary does not depend on the Unicode version of the program that reads it.
//!
//! A text's key is the keys of its characters, end to end, so a prefix has a prefix of the key. A key has no
//! case, no marks and no Greek iota. Iota goes because the subscript one (U+0345) is a mark that case
//! folding turns into a letter: `ᾳ` must sit with both `α` and `αι`.

#[cfg(test)]
mod generator;
mod table;

use super::variants;

/// The order of an index's dictionaries, which its format fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SortOrder {
    /// Here `ł` is not with `l`, nor any other of the [`variants`] with its plain letter.
    Format1,
    /// Spellings that are equal under any folding have equal keys.
    Format2,
}

impl SortOrder {
    /// That of every new index.
    pub(crate) const WRITTEN: Self = Self::Format2;

    /// Appends the key of a text.
    pub(crate) fn push_key(self, text: &str, key: &mut Vec<u8>) {
        if text.is_ascii() {
            return key.extend(text.bytes().map(|byte| byte.to_ascii_lowercase()));
        }
        for c in text.chars() {
            match latin_base(c) {
                Some(base) => key.push(base.to_ascii_lowercase()),
                None => self.push_from_table(c, key),
            }
        }
    }

    fn push_from_table(self, c: char, key: &mut Vec<u8>) {
        if HANGUL_SYLLABLES.contains(&c) {
            return push_jamo(c, key);
        }
        let mut utf8 = [0; 4];
        let listed = listed_key(c).unwrap_or_else(|| c.encode_utf8(&mut utf8));
        if self == Self::Format1 {
            return key.extend_from_slice(listed.as_bytes());
        }
        for letter in listed.chars() {
            match variants::plain(letter) {
                Some(plain) => key.extend_from_slice(plain.as_bytes()),
                None => push_char(letter, key),
            }
        }
    }

    pub(crate) fn key(self, text: &str) -> Vec<u8> {
        let mut key = Vec::with_capacity(text.len());
        self.push_key(text, &mut key);
        key
    }

    /// The key as a text, which is its own key.
    pub(crate) fn key_text(self, text: &str) -> String {
        String::from_utf8(self.key(text)).expect("a key is made of whole characters")
    }
}

/// An ASCII character, or the one under the accent of a letter of Latin-1. It spares most European text the
/// general tables.
#[inline]
pub(super) fn latin_base(c: char) -> Option<u8> {
    // From U+00C0. A dot is a character that this does not cover.
    const BASES: &[u8; 64] = b"AAAAAA.CEEEEIIII.NOOOOO..UUUUY..aaaaaa.ceeeeiiii.nooooo..uuuuy..";
    match c {
        ..'\u{80}' => Some(c as u8),
        '\u{c0}'..='\u{ff}' => Some(BASES[c as usize - 0xc0]).filter(|&base| base != b'.'),
        _ => None,
    }
}

/// Consecutive characters whose keys have the same length: the first, the last, and their keys end to end.
struct Row(char, char, &'static str);

/// A character's key in format 1. One that the table lacks is its own key.
fn listed_key(c: char) -> Option<&'static str> {
    let begun = table::ROWS.partition_point(|&Row(first, ..)| first <= c);
    let &Row(first, last, keys) = table::ROWS[..begun].last()?;
    if c > last {
        return None;
    }
    let width = keys.len() / (last as usize - first as usize + 1);
    let start = (c as usize - first as usize) * width;
    Some(&keys[start..start + width])
}

/// These decompose by arithmetic, so the table leaves them out.
const HANGUL_SYLLABLES: std::ops::RangeInclusive<char> = '\u{ac00}'..='\u{d7a3}';

fn push_jamo(syllable: char, key: &mut Vec<u8>) {
    const FIRST_INITIAL: u32 = 0x1100;
    const FIRST_VOWEL: u32 = 0x1161;
    const BEFORE_FIRST_FINAL: u32 = 0x11a7;
    const VOWELS: u32 = 21;
    /// The first is no consonant at all.
    const FINALS: u32 = 28;
    let mut push = |code| push_char(char::from_u32(code).expect("jamo are characters"), key);
    let index = u32::from(syllable) - u32::from(*HANGUL_SYLLABLES.start());
    push(FIRST_INITIAL + index / FINALS / VOWELS);
    push(FIRST_VOWEL + index / FINALS % VOWELS);
    let last = index % FINALS;
    if last > 0 {
        push(BEFORE_FIRST_FINAL + last);
    }
}

fn push_char(c: char, key: &mut Vec<u8>) {
    key.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
}

/// Whether each character of a text, without case, has at most one in its key. The keys of two such texts are no more
/// errors apart than the texts are. Hangul letters count against it, since folding may compose them.
pub(crate) fn is_even(text: &str) -> bool {
    const JAMO: std::ops::RangeInclusive<char> = '\u{1100}'..='\u{11ff}';
    let has_short_key = |c: char| {
        // The keys of format 2 are those of format 1 with their variants replaced.
        let key = listed_key(c).map_or([Some(c), None], |key| {
            let mut letters = key.chars();
            [letters.next(), letters.next()]
        });
        let is_short =
            |letter: char| variants::plain(letter).is_none_or(|plain| plain.chars().nth(1).is_none());
        !JAMO.contains(&c)
            && !HANGUL_SYLLABLES.contains(&c)
            && key[1].is_none()
            && key[0].is_none_or(is_short)
    };
    let is_plain = |c: char| latin_base(c).is_some() || has_short_key(c);
    if text.chars().all(is_plain) {
        return true;
    }
    let folded = super::fold::Folding { case: true, accents: false }.to_string(text);
    folded.chars().all(is_plain)
}

/// The number of bytes at the start of two keys that are the same.
pub(crate) fn common_prefix_len(first: &[u8], second: &[u8]) -> usize {
    first.iter().zip(second).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A hash of the key of every character, each followed by a NUL.
    pub(super) fn digest(key: impl Fn(&str) -> Vec<u8>) -> u64 {
        let mut keys = Vec::new();
        for c in '\0'..=char::MAX {
            keys.extend(key(c.encode_utf8(&mut [0; 4])));
            keys.push(0);
        }
        xxhash_rust::xxh3::xxh3_64(&keys)
    }

    /// The [`digest`] of the keys that wrote format 1.
    pub(super) const FORMAT_1: u64 = 0x972f_619e_66e8_d80e;
    const FORMAT_2: u64 = 0x7f61_4af7_d193_bea9;

    #[test]
    fn the_keys_of_each_format_never_change() {
        assert_eq!(digest(|text| SortOrder::Format1.key(text)), FORMAT_1);
        assert_eq!(digest(|text| SortOrder::Format2.key(text)), FORMAT_2);
    }

    #[test]
    fn a_key_is_its_own_key_and_leads_to_that_of_the_next_format() {
        for c in '\0'..=char::MAX {
            let old = SortOrder::Format1.key_text(&c.to_string());
            let new = SortOrder::Format2.key_text(&c.to_string());
            assert_eq!(SortOrder::Format1.key_text(&old), old);
            assert_eq!(SortOrder::Format2.key_text(&old), new);
            assert_eq!(SortOrder::Format1.key_text(&new), new);
            assert_eq!(SortOrder::Format2.key_text(&new), new);
        }
    }

    #[test]
    fn variants_are_in_order_and_are_their_own_keys_in_format_1() {
        assert!(variants::VARIANTS.is_sorted_by(|(a, _), (b, _)| a < b));
        for (variant, plain) in variants::VARIANTS {
            assert_eq!(SortOrder::Format1.key_text(&variant.to_string()), variant.to_string());
            assert_eq!(SortOrder::Format2.key_text(&variant.to_string()), plain);
        }
    }
}
