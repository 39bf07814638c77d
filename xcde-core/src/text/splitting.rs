//! Cuts a pattern into one for each of its words, as an index's rules would cut the text that it matches.

use super::fold;
use super::pattern::{Mode, Pattern, Side};
use super::words::WordRules;

/// A letter that composes with no mark. Put beside a text, it shows what the rules do at that end of the text
/// when a word goes on there.
const NEIGHBOUR: char = 'ʘ';

impl Pattern {
    /// The patterns that consecutive words must match. There are none for an exact pattern without words.
    pub(crate) fn words(&self, rules: &WordRules) -> Vec<Self> {
        let (may_start_inside, may_end_inside) = match self.mode {
            Mode::Exact => (false, false),
            Mode::Prefix => (false, true),
            Mode::Suffix => (true, false),
            Mode::Contained => (true, true),
            Mode::Regex | Mode::Errors(_) => return vec![self.clone()],
        };
        let texts =
            if may_start_inside { words_from_inside(&self.text, rules) } else { rules.words(&self.text) };
        if texts.is_empty() && self.mode != Mode::Exact {
            return vec![self.clone()];
        }
        let has_open_start = may_start_inside && !self.text.starts_with(|c| separates(c, rules));
        let has_open_end = may_end_inside && !self.text.ends_with(|c| separates(c, rules));
        let count = texts.len();
        let template = Self { text: String::new(), ..self.clone() };
        let mut words = Vec::with_capacity(count);
        for (index, text) in texts.into_iter().enumerate() {
            let start = if index == 0 { Side::Outer } else { Side::Inner };
            let end = if index + 1 == count { Side::Outer } else { Side::Inner };
            let mode = Mode::with_open_ends(
                has_open_start && start == Side::Outer,
                has_open_end && end == Side::Outer,
            );
            words.push(Self { mode, text, start, end, ..template.clone() });
        }
        words
    }
}

/// The words of a text that may start inside a word, where marks at its start belong to a letter before them.
fn words_from_inside(text: &str, rules: &WordRules) -> Vec<String> {
    if !text.starts_with(fold::is_mark) {
        return rules.words(text);
    }
    let mut words = rules.words(&format!("{NEIGHBOUR}{text}"));
    if let Some(first) = words.first_mut()
        && first.starts_with(NEIGHBOUR)
    {
        first.remove(0);
    }
    words.retain(|word| !word.is_empty());
    words
}

fn separates(c: char, rules: &WordRules) -> bool {
    rules.words(&format!("{NEIGHBOUR}{c}{NEIGHBOUR}")).len() == 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_outer_ends_of_a_split_pattern_are_open() {
        let cut = |mode, text| {
            let words = Pattern::new(mode, text).words(&WordRules::default());
            words.iter().map(|word| format!("{:?} {}", word.mode, word.text)).collect::<Vec<_>>().join(", ")
        };
        assert_eq!(cut(Mode::Prefix, "B-5"), "Exact B, Prefix 5");
        assert_eq!(cut(Mode::Suffix, "B-5"), "Suffix B, Exact 5");
        assert_eq!(cut(Mode::Contained, "日本の"), "Suffix 日, Exact 本, Prefix の");
        assert_eq!(cut(Mode::Contained, "日"), "Contained 日");
        assert_eq!(cut(Mode::Contained, "-5"), "Prefix 5");
        assert_eq!(cut(Mode::Contained, "l'"), "Suffix l");
        assert_eq!(cut(Mode::Prefix, "(a)"), "Exact a");
        assert_eq!(cut(Mode::Suffix, "\u{93e}म"), "Suffix \u{93e}म");
        assert_eq!(cut(Mode::Prefix, "ob\u{ad}"), "Prefix ob");
        assert_eq!(cut(Mode::Prefix, ""), "Prefix ");
        assert_eq!(cut(Mode::Contained, "-"), "Contained -");
        assert_eq!(cut(Mode::Regex, "a-b"), "Regex a-b");
        assert_eq!(cut(Mode::Exact, "-"), "");
    }
}
