//! Generated legislation: acts of about 24 KB, with random words and a history of amendments.
//!
//! An [`Act`] holds provisions of each [`Level`] in turn. A provision holds its versions, and a version's
//! stamps give the [`Period`] in which it holds on each axis of time.

use std::fmt::Write;
use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Words have a rank below this.
const VOCABULARY: f64 = 20_000.0;
const CONSONANTS: &[u8] = b"bcdfglmnprstvz";
const VOWELS: &[u8] = b"aeiou";
const SYLLABLES: usize = CONSONANTS.len() * VOWELS.len();

/// Every month has this many days, so that any day is a date of the real calendar.
const MONTH: u32 = 28;
const YEAR: u32 = 12 * MONTH;
/// Day 0 is 1979-09-01, which leaves a few acts to be known on the questions' 1980-01-01.
const FIRST_YEAR: u32 = 1979;
const DAYS_BEFORE_SEPTEMBER: u32 = 8 * MONTH;
/// The days on which an act may be published.
const PUBLICATION: Range<u32> = 0..41 * YEAR;
/// The days from a version's start to its amendment.
const LIFE: Range<u32> = 30..10 * YEAR;
/// The days for which a version may be valid before it is in effect.
const EFFICACY_DELAY: Range<u32> = 0..20;

/// The word of a rank, from 1.
pub fn word(rank: u32) -> String {
    let rank = rank as usize;
    // The syllables are the rank's three digits in base `SYLLABLES`. The higher two are shifted by a
    // multiple of the rank, so that common words do not all end alike.
    let syllables = [rank, rank / SYLLABLES + rank, rank / (SYLLABLES * SYLLABLES) + 3 * rank];
    let mut word = String::new();
    for syllable in syllables {
        word.push(char::from(CONSONANTS[syllable % CONSONANTS.len()]));
        word.push(char::from(VOWELS[syllable / CONSONANTS.len() % VOWELS.len()]));
    }
    word
}

fn date(day: u32) -> String {
    let since_january = day + DAYS_BEFORE_SEPTEMBER;
    let year = FIRST_YEAR + since_january / YEAR;
    let month = 1 + since_january % YEAR / MONTH;
    let day_of_month = 1 + since_january % MONTH;
    format!("{year}-{month:02}-{day_of_month:02}")
}

/// The first and the last day. One that is still open has no last.
#[derive(Clone, Copy)]
struct Period {
    start: u32,
    end: Option<u32>,
}

impl Period {
    fn since(start: u32) -> Self {
        Self { start, end: None }
    }
}

#[derive(Clone, Copy)]
enum Level {
    Chapter,
    Article,
    Paragraph,
}

impl Level {
    fn tag(self) -> &'static str {
        match self {
            Self::Chapter => "capo",
            Self::Article => "articolo",
            Self::Paragraph => "comma",
        }
    }

    fn below(self) -> Option<Self> {
        match self {
            Self::Chapter => Some(Self::Article),
            Self::Article => Some(Self::Paragraph),
            Self::Paragraph => None,
        }
    }

    fn chance_of_amendment(self) -> f64 {
        match self {
            Self::Chapter => 0.04,
            Self::Article => 0.1,
            Self::Paragraph => 0.25,
        }
    }
}

/// An act as it is being written. Writing to a `String` cannot fail, so those results are dropped.
struct Act {
    random: ChaCha8Rng,
    text: String,
}

impl Act {
    /// By Zipf's law: the logarithm of the rank is uniform.
    fn words(&mut self, count: Range<u32>) {
        for _ in 0..self.random.random_range(count) {
            let rank = VOCABULARY.powf(self.random.random()) as u32;
            self.text += &word(rank);
            self.text.push(' ');
        }
    }

    /// Says that a version was valid in one period, as far as was known in another.
    fn stamp(&mut self, valid: Period, known: Period) {
        let delay = if valid.end.is_none() { self.random.random_range(EFFICACY_DELAY) } else { 0 };
        let in_effect = Period { start: valid.start + delay, end: valid.end };
        self.text += "<ta";
        for (axis, period) in [("vt", valid), ("et", in_effect), ("tt", known)] {
            _ = write!(self.text, " {axis}_start=\"{}\"", date(period.start));
            if let Some(end) = period.end {
                _ = write!(self.text, " {axis}_end=\"{}\"", date(end));
            }
        }
        self.text += "/>\n";
    }

    /// An amendment closes one version and opens the next.
    fn provision(&mut self, level: Level, number: u32, mut born: u32) {
        let tag = level.tag();
        _ = writeln!(self.text, "<{tag} num=\"{number}\">");
        for version in 1.. {
            _ = write!(self.text, "<ver num=\"{version}\">");
            self.content(level, born);
            let is_amended = self.random.random_bool(level.chance_of_amendment());
            let change = born + self.random.random_range(LIFE);
            if is_amended {
                // Until the change it was thought to last for ever. Since then its end is known.
                let until_change = Period { start: born, end: Some(change - 1) };
                self.stamp(Period::since(born), until_change);
                self.stamp(until_change, Period::since(change));
            } else if version > 1 {
                // Only a first version that is never amended can inherit its lifetime.
                self.stamp(Period::since(born), Period::since(born));
            }
            self.text += "</ver>\n";
            if !is_amended {
                break;
            }
            born = change;
        }
        _ = writeln!(self.text, "</{tag}>");
    }

    /// A paragraph has text. The others have a heading, and provisions of the level below.
    fn content(&mut self, level: Level, born: u32) {
        let Some(below) = level.below() else {
            self.words(35..100);
            return;
        };
        self.text += "<rubrica>";
        self.words(3..9);
        self.text += "</rubrica>\n";
        for number in 1..=self.random.random_range(2..5) {
            self.provision(below, number, born);
        }
    }
}

/// The same number always gives the same act.
pub fn act(number: u64) -> String {
    let mut act = Act { random: ChaCha8Rng::seed_from_u64(number), text: String::new() };
    _ = write!(act.text, "<legge num=\"{number}\" natura=\"legge\">\n<titolo>");
    act.words(8..17);
    act.text += "</titolo>\n";

    let born = act.random.random_range(PUBLICATION);
    act.text += "<articolato";
    for attribute in ["pubblicazione", "vt_start", "et_start", "tt_start"] {
        _ = write!(act.text, " {attribute}=\"{}\"", date(born));
    }
    act.text += "><ver num=\"1\">\n";
    for chapter in 1..=act.random.random_range(1..6) {
        act.provision(Level::Chapter, chapter, born);
    }
    act.text + "</ver></articolato></legge>\n"
}
