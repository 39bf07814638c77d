//! Random patterns for a word, a name or a value. A [`Pattern`] is a text and a [`Mode`], and gives both its
//! command-line arguments and a brute-force match.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::generate::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Exact,
    Prefix,
    Suffix,
    Contained,
    Regexp,
    Error,
    TokenExact,
    TokenPrefix,
    TokenSuffix,
}

/// A mode is listed several times to make it likelier.
pub(crate) const MODES: [Mode; 9] = [
    Mode::Exact,
    Mode::Exact,
    Mode::Exact,
    Mode::Exact,
    Mode::Prefix,
    Mode::Suffix,
    Mode::Contained,
    Mode::Regexp,
    Mode::Error,
];
/// Only attribute values have these, which match any one of the pieces between [`TOKEN_SEPARATORS`].
pub(crate) const TOKEN_MODES: [Mode; 4] =
    [Mode::TokenExact, Mode::TokenExact, Mode::TokenPrefix, Mode::TokenSuffix];
const TOKEN_SEPARATORS: [char; 7] = [' ', '\t', '\n', '\r', ',', ';', '|'];

impl Mode {
    fn keyword(self) -> &'static str {
        match self {
            Self::Exact => "--xml_exact",
            Self::Prefix => "--xml_prefix",
            Self::Suffix => "--xml_suffix",
            Self::Contained => "--xml_contained",
            Self::Regexp => "--xml_regexp",
            Self::Error => "--xml_error",
            Self::TokenExact => "--xml_token_exact",
            Self::TokenPrefix => "--xml_token_prefix",
            Self::TokenSuffix => "--xml_token_suffix",
        }
    }
}

/// A regular expression, and what it means without any engine for them.
struct Regex {
    text: &'static str,
    matches: fn(&str) -> bool,
}

const REGEXES: [Regex; 6] = [
    Regex { text: "[a-c].*", matches: |text| text.starts_with(['a', 'b', 'c']) && !text.contains('\n') },
    Regex { text: "x|y|p", matches: |text| ["x", "y", "p"].contains(&text) },
    Regex { text: "(il|la|div)", matches: |text| ["il", "la", "div"].contains(&text) },
    Regex { text: ".*l+e?", matches: |text| text.ends_with('l') || text.ends_with("le") },
    Regex { text: "[0-9]+", matches: |text| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit()) },
    Regex { text: "(belle|bell|beo)", matches: |text| ["belle", "bell", "beo"].contains(&text) },
];

#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    mode: Mode,
    pub text: String,
    /// Only [`Mode::Error`] heeds it.
    errors: usize,
    no_case: bool,
    no_accent: bool,
}

impl Pattern {
    /// In one of some modes, and cut from one of some texts so that it is likely to match.
    pub(crate) fn random(random: &mut Random, texts: &[&str], modes: &[Mode]) -> Self {
        let mode = *modes.choose(random).unwrap();
        // As the index has it: with accents composed and no soft hyphen.
        let indexed = texts.choose(random).unwrap().replace("a\u{300}", "à").replace('\u{ad}', "");
        let letters: Vec<char> = indexed.chars().collect();
        let cut = random.random_range(0..=letters.len());
        let text = match mode {
            Mode::Exact | Mode::TokenExact | Mode::Error => indexed,
            Mode::Prefix | Mode::TokenPrefix => letters[..cut].iter().collect(),
            Mode::Suffix | Mode::TokenSuffix => letters[cut..].iter().collect(),
            Mode::Contained => letters[cut / 2..cut].iter().collect(),
            Mode::Regexp => REGEXES.choose(random).unwrap().text.into(),
        };
        Self {
            mode,
            text,
            errors: random.random_range(0..3),
            no_case: random.random_bool(0.3),
            no_accent: random.random_bool(0.3),
        }
    }

    /// The same mode and flags for another text.
    pub(crate) fn with_text(&self, text: String) -> Self {
        Self { text, ..self.clone() }
    }

    pub(crate) fn write_arguments(&self, out: &mut Vec<String>) {
        out.push(self.mode.keyword().into());
        if self.mode == Mode::Error {
            out.push(self.errors.to_string());
        }
        out.push(self.text.clone());
        self.write_flags(out);
    }

    pub(crate) fn write_flags(&self, out: &mut Vec<String>) {
        if self.no_case {
            out.push("--xml_nocase".into());
        }
        if self.no_accent {
            out.push("--xml_noaccent".into());
        }
    }

    /// It knows only the letters that the generator uses.
    fn fold(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if self.no_case || self.mode == Mode::Error {
            text = text.to_lowercase().replace('ß', "ss");
        }
        if self.no_accent {
            text = text.replace('à', "a").replace('À', "A").replace(['è', 'é'], "e").replace(['È', 'É'], "E");
        }
        text
    }

    pub(crate) fn matches(&self, candidate: &str) -> bool {
        let wanted = self.fold(&self.text);
        let candidate = self.fold(candidate);
        let mut tokens = candidate.split(TOKEN_SEPARATORS).filter(|token| !token.is_empty());
        match self.mode {
            Mode::Exact => candidate == wanted,
            Mode::Prefix => candidate.starts_with(&wanted),
            Mode::Suffix => candidate.ends_with(&wanted),
            Mode::Contained => candidate.contains(&wanted),
            Mode::Error => strsim::levenshtein(&candidate, &wanted) <= self.errors,
            Mode::Regexp => {
                let regex = REGEXES.iter().find(|regex| regex.text == self.text).unwrap();
                (regex.matches)(&candidate)
            }
            Mode::TokenExact => tokens.any(|token| token == wanted),
            Mode::TokenPrefix => tokens.any(|token| token.starts_with(&wanted)),
            Mode::TokenSuffix => tokens.any(|token| token.ends_with(&wanted)),
        }
    }
}
