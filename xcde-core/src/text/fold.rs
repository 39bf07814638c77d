//! Case and accent folding, and the key by which dictionaries are sorted.

use std::borrow::Cow;

use icu_casemap::CaseMapper;
use icu_normalizer::{ComposingNormalizer, DecomposingNormalizer};
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};

pub(crate) fn nfc(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { ComposingNormalizer::new_nfc().normalize(text) }
}

fn is_mark(c: char) -> bool {
    GeneralCategoryGroup::Mark.contains(CodePointMapData::<GeneralCategory>::new().get(c))
}

/// NFKD with the marks removed.
fn without_accents(text: &str) -> String {
    let decomposed = DecomposingNormalizer::new_nfkd().normalize_iter(text.chars());
    decomposed.filter(|&c| !is_mark(c)).collect()
}

/// Full case folding, applied to the decomposed text as Unicode's caseless matching requires.
fn without_case(text: &str) -> String {
    let decomposed = DecomposingNormalizer::new_nfd().normalize(text);
    CaseMapper::new().fold_string(&decomposed).into_owned()
}

/// Which differences between spellings a comparison ignores.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Folding {
    pub case: bool,
    pub accents: bool,
}

impl Folding {
    /// Both case and accents.
    pub(crate) const ALL: Self = Self { case: true, accents: true };

    /// The form in which two spellings are compared. `buffer` saves an allocation for ASCII.
    pub(crate) fn apply<'a>(self, text: &'a str, buffer: &'a mut String) -> &'a str {
        if text.is_ascii() {
            if !self.case {
                return text;
            }
            text.clone_into(buffer);
            buffer.make_ascii_lowercase();
            return buffer;
        }
        if !self.accents && latin_keys(text).is_some() {
            // These are composed already, and their capitals are all 0x20 below.
            let fold = |c: char| if self.case && c.is_uppercase() { char::from(c as u8 + 0x20) } else { c };
            buffer.clear();
            buffer.extend(text.chars().map(fold));
            return buffer;
        }
        let folded: Cow<'_, str> = match self {
            Self { case: false, accents: false } => text.into(),
            Self { case: true, accents: false } => without_case(text).into(),
            Self { case: false, accents: true } => without_accents(text).into(),
            // Decomposing can uncover a capital, and folding a capital can make a mark.
            Self { case: true, accents: true } => {
                without_accents(&without_case(&without_accents(text))).into()
            }
        };
        *buffer = nfc(&folded).into_owned();
        buffer
    }

    pub(crate) fn to_string(self, text: &str) -> String {
        self.apply(text, &mut String::new()).to_owned()
    }
}

/// Appends the sort key of `text`: no case, no accents, and no Greek iota.
///
/// Spellings that are equal under any [`Folding`] have equal keys, and a prefix has a prefix of the
/// key, so every such look-up is one range of a dictionary. Iota is dropped because the subscript
/// one (U+0345) is a mark that case folding turns into a letter: `ᾳ` must sit with both `α` and `αι`.
pub(crate) fn push_sort_key(text: &str, key: &mut Vec<u8>) {
    if text.is_ascii() {
        return key.extend(text.bytes().map(|byte| byte.to_ascii_lowercase()));
    }
    if let Some(letters) = latin_keys(text) {
        return key.extend(letters);
    }
    let decomposer = DecomposingNormalizer::new_nfkd();
    for c in decomposer.normalize_iter(text.chars()) {
        if c.is_ascii() {
            key.push(c.to_ascii_lowercase() as u8);
        } else if !is_mark(c) {
            let mut utf8 = [0; 4];
            let folded = CaseMapper::new().fold_string(c.encode_utf8(&mut utf8));
            for c in folded.chars().filter(|&c| c != 'ι') {
                key.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
}

/// The key of a text in ASCII and the accented letters of Latin-1, without the general tables.
fn latin_keys(text: &str) -> Option<impl Iterator<Item = u8>> {
    // From U+00C0 and from U+00E0 alike. A dot is a character that this does not cover.
    const BASES: &[u8; 32] = b"aaaaaa.ceeeeiiii.nooooo..uuuuy..";
    let base = |c: char| match c {
        ..'\u{80}' => Some((c as u8).to_ascii_lowercase()),
        '\u{c0}'..='\u{ff}' => Some(BASES[c as usize % 32]).filter(|&base| base != b'.'),
        _ => None,
    };
    text.chars().all(|c| base(c).is_some()).then(|| text.chars().filter_map(base))
}

pub(crate) fn sort_key(text: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(text.len());
    push_sort_key(text, &mut key);
    key
}

/// The number of bytes at the start of two keys that are the same.
pub(crate) fn common_prefix_len(first: &[u8], second: &[u8]) -> usize {
    first.iter().zip(second).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_folding_changes_the_sort_key_of_any_character() {
        // The planes above hold only ideographs, selectors and private use.
        for c in ('\0'..'\u{1ffff}').chain('\u{2f800}'..'\u{2fa1f}') {
            let text = c.to_string();
            for (case, accents) in [(false, false), (true, false), (false, true), (true, true)] {
                let folded = Folding { case, accents }.to_string(&text);
                assert_eq!(sort_key(&folded), sort_key(&text), "{c:?} {case} {accents}");
            }
        }
    }

    #[test]
    fn the_latin_shortcut_agrees_with_the_tables() {
        for c in '\0'..='\u{ff}' {
            // The second character keeps a text off the shortcut, and is the same under every folding.
            let quick = format!("é{c}");
            let slow = format!("é{c}東");
            assert_eq!([sort_key(&quick), "東".into()].concat(), sort_key(&slow));
            for case in [false, true] {
                let folding = Folding { case, accents: false };
                assert_eq!(folding.to_string(&quick) + "東", folding.to_string(&slow));
            }
        }
    }

    #[test]
    fn foldings_ignore_only_what_they_name() {
        let fold = |case, accents, text| Folding { case, accents }.to_string(text);
        assert_eq!(fold(false, false, "Citta\u{300}"), "Città");
        assert_eq!(fold(true, false, "STRAẞE È"), "strasse è");
        assert_eq!(fold(false, true, "Deſignéﬁ"), "Designefi");
        assert_eq!(fold(true, true, "ΤΡΑΓῼΔΊΑΣ İ"), "τραγωδιασ i");
    }
}
