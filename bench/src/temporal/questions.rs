//! A [`Question`] asks for words within a [`Window`], which is a [`Period`] on each of the three [`AXES`].

use crate::acts::word;

pub const FOREVER: &str = "9999-12-31";

/// The attributes in which an act gives a period on one axis of time.
pub struct Axis {
    pub start: &'static str,
    pub end: &'static str,
}

/// Valid, efficacy and transaction time.
pub const AXES: [Axis; 3] = [
    Axis { start: "vt_start", end: "vt_end" },
    Axis { start: "et_start", end: "et_end" },
    Axis { start: "tt_start", end: "tt_end" },
];

/// Such dates compare as text.
#[derive(Clone, Copy, PartialEq)]
pub struct Period<'a> {
    pub first: &'a str,
    pub last: &'a str,
}

/// In the order of [`AXES`].
pub type Window<'a> = [Period<'a>; 3];

pub const ALWAYS: Window<'static> = [Period { first: "0001-01-01", last: FOREVER }; 3];

/// What was valid and in effect between 1970 and 2000, as it was known on a day.
const fn known_on(day: &str) -> Window<'_> {
    let years = Period { first: "1970-01-01", last: "2000-12-31" };
    [years, years, Period { first: day, last: day }]
}

/// The paragraphs in a window that have some words, in the acts whose title has others. Words go by rank.
pub struct Question {
    pub name: &'static str,
    pub in_text: &'static [u32],
    pub in_title: &'static [u32],
    pub window: Window<'static>,
}

pub const QUESTIONS: [Question; 6] = [
    Question { name: "Three words", in_text: &[44, 60, 64], in_title: &[], window: ALWAYS },
    Question { name: "Two words", in_text: &[60, 64], in_title: &[], window: ALWAYS },
    Question { name: "A window", in_text: &[], in_title: &[], window: known_on("1980-01-01") },
    Question {
        name: "Two words, a window",
        in_text: &[60, 64],
        in_title: &[],
        window: known_on("1980-01-01"),
    },
    Question {
        name: "Two words in each of two branches, a window",
        in_text: &[12, 14],
        in_title: &[1, 2],
        window: known_on("1980-01-01"),
    },
    Question {
        name: "A window that half the acts reach",
        in_text: &[],
        in_title: &[],
        window: known_on("2000-01-01"),
    },
];

pub fn words(ranks: &[u32]) -> Vec<String> {
    ranks.iter().map(|&rank| word(rank)).collect()
}

impl Question {
    /// As XCDE takes it.
    pub fn pattern(&self) -> String {
        let has_words = |ranks| format!("[ft:contains(., \"{}\")]", words(ranks).join(" "));
        let mut pattern = String::from("//legge");
        if !self.in_title.is_empty() {
            pattern += &format!("[.//titolo{}]", has_words(self.in_title));
        }
        pattern += "//comma";
        if !self.in_text.is_empty() {
            pattern += &has_words(self.in_text);
        }
        pattern
    }

    /// The window, as XCDE takes it.
    pub fn periods(&self) -> [String; 3] {
        self.window.map(|Period { first, last }| format!("{first}..{last}"))
    }
}
