//! From typed text to terms.

use super::term::PlainTerm;
use crate::text::pattern::Mode;

/// Any of these opens a phrase and any closes it, since languages turn them in different ways.
const QUOTES: [char; 8] = ['"', '“', '”', '„', '«', '»', '「', '」'];

pub(super) fn terms(text: &str) -> Vec<PlainTerm> {
    let mut terms = Vec::new();
    let mut is_quoted = false;
    for piece in text.split(QUOTES) {
        if is_quoted {
            terms.push(PlainTerm::phrase(piece.trim()));
        } else {
            for word in piece.split_whitespace() {
                push_word(word, &mut terms);
            }
        }
        is_quoted = !is_quoted;
    }
    // A lone dash or star, or an empty pair of quotes, asks for nothing.
    terms.retain(|term| term.text().contains(char::is_alphanumeric));
    terms
}

fn push_word(word: &str, terms: &mut Vec<PlainTerm>) {
    if !word.contains('*') {
        terms.push(PlainTerm::word(Mode::Exact, word));
        return;
    }
    let word = word.trim_matches(ends_pattern);
    if word.trim_matches('*').contains('*') {
        // A regular expression is tested on single words, so `l'an*ma` is two terms.
        terms.extend(word.split(ends_pattern).map(pattern));
    } else {
        terms.push(pattern(word));
    }
}

fn ends_pattern(c: char) -> bool {
    (c.is_ascii_punctuation() && c != '*') || c == '’'
}

/// A word with an inner `*` has no other ASCII punctuation, so nothing else is special to a regular expression.
fn pattern(word: &str) -> PlainTerm {
    let letters = word.trim_matches('*');
    if letters.contains('*') {
        return PlainTerm::word(Mode::Regex, word.replace('*', ".*"));
    }
    let mode = match (word.starts_with('*'), word.ends_with('*')) {
        (true, true) => Mode::Contained,
        (true, false) => Mode::Suffix,
        (false, true) => Mode::Prefix,
        (false, false) => Mode::Exact,
    };
    PlainTerm::word(mode, letters)
}
