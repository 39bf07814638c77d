//! What is typed in the one search box: words, phrases in quotes, and `*` for any letters.

use xcde_core::WordRules;

/// Several terms must lie within this many words of each other.
const NEAR: u64 = 10;
const QUOTES: [char; 8] = ['"', '“', '”', '„', '«', '»', '「', '」'];

/// The name of a mode of the guided form, and a text.
pub(super) type Term = (&'static str, String);

pub(super) fn terms(text: &str) -> Vec<Term> {
    let mut terms = Vec::new();
    // Whichever way a language turns its quotes, every second piece is inside a pair.
    for (piece, is_quoted) in text.split(QUOTES).zip([false, true].into_iter().cycle()) {
        if is_quoted {
            terms.push(("phrase", piece.trim().to_owned()));
            continue;
        }
        for word in piece.split_whitespace() {
            if word.contains('*') {
                // A pattern is tested on single words, so `l'anim*` is two terms.
                let is_punctuation = |c: char| c != '*' && c.is_ascii_punctuation() || c == '’';
                terms.extend(word.split(is_punctuation).map(wildcard));
            } else {
                terms.push(("exact", word.to_owned()));
            }
        }
    }
    terms.retain(|(_, text)| text.contains(char::is_alphanumeric));
    terms
}

/// The word has no ASCII punctuation but `*`, so nothing else in it is special to a regular expression.
fn wildcard(word: &str) -> Term {
    let core = word.trim_matches('*');
    let mode = match (word.starts_with('*'), word.ends_with('*')) {
        _ if core.contains('*') => return ("regex", word.replace('*', ".*")),
        (true, true) => "contains",
        (true, false) => "suffix",
        (false, true) => "prefix",
        (false, false) => "exact",
    };
    (mode, core.to_owned())
}

/// The proximity for some terms. It leaves room for the words of each phrase.
pub(super) fn proximity(terms: &[Term]) -> Option<u64> {
    let rules = WordRules::default();
    let extra = |(mode, text): &Term| match *mode {
        "exact" | "phrase" => rules.words(text).len().saturating_sub(1) as u64,
        _ => 0,
    };
    (terms.len() > 1).then(|| NEAR + terms.iter().map(extra).sum::<u64>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_of_any_language_and_stars_are_understood() {
        let shown = |text: &str| {
            Vec::from_iter(terms(text).iter().map(|(mode, text)| format!("{mode}:{text}"))).join("|")
        };
        assert_eq!(
            shown("  bell, \"dear sir\" - „zwei Worte“ «a b"),
            "exact:bell,|phrase:dear sir|phrase:zwei Worte|phrase:a b"
        );
        assert_eq!(
            shown("l’anim* *ly, *ell* b*l * \"\""),
            "exact:l|prefix:anim|suffix:ly|contains:ell|regex:b.*l"
        );
        assert_eq!(proximity(&terms("\"a b c\"")), None);
        assert_eq!(proximity(&terms("\"a b c\" d")), Some(12));
    }
}
