//! Generated legislation: acts of about 24 KB, with random words and a history of amendments.

use std::fmt::Write;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const VOCABULARY: f64 = 20_000.0;
/// Days are counted from 1979-09-01 in months of 28, and acts are published over 41 years.
const YEAR: u32 = 12 * 28;

/// The word of a rank, from 1.
pub fn word(rank: u32) -> String {
    let syllable =
        |n: u32| [b"bcdfglmnprstvz"[(n % 14) as usize], b"aeiou"[(n / 14 % 5) as usize]].map(char::from);
    [rank, rank / 70 + rank, rank / 4900 + 3 * rank].into_iter().flat_map(syllable).collect()
}

fn date(day: u32) -> String {
    let day = day + 8 * 28;
    format!("{}-{:02}-{:02}", 1979 + day / YEAR, 1 + day % YEAR / 28, 1 + day % 28)
}

struct Act {
    random: ChaCha8Rng,
    text: String,
}

impl Act {
    /// By Zipf's law.
    fn words(&mut self, count: std::ops::Range<u32>) {
        for _ in 0..self.random.random_range(count) {
            self.text += &word(VOCABULARY.powf(self.random.random()) as u32);
            self.text.push(' ');
        }
    }

    fn stamp(&mut self, valid: (u32, Option<u32>), known: (u32, Option<u32>)) {
        self.text += "<ta";
        let delay = if valid.1.is_none() { self.random.random_range(0..20) } else { 0 };
        for (axis, (start, end)) in [("vt", valid), ("et", (valid.0 + delay, valid.1)), ("tt", known)] {
            _ = write!(self.text, " {axis}_start=\"{}\"", date(start));
            end.into_iter().for_each(|end| _ = write!(self.text, " {axis}_end=\"{}\"", date(end)));
        }
        self.text += "/>\n";
    }

    /// A chapter, an article or a paragraph. An amendment closes one version and opens the next.
    fn provision(&mut self, level: usize, number: u32, mut born: u32) {
        let name = ["capo", "articolo", "comma"][level];
        _ = writeln!(self.text, "<{name} num=\"{number}\">");
        for version in 1.. {
            _ = write!(self.text, "<ver num=\"{version}\">");
            if level == 2 {
                self.words(35..100);
            } else {
                self.text += "<rubrica>";
                self.words(3..9);
                self.text += "</rubrica>\n";
                (1..=self.random.random_range(2..5))
                    .for_each(|number| self.provision(level + 1, number, born));
            }
            let is_amended = self.random.random_bool([0.04, 0.1, 0.25][level]);
            let change = born + self.random.random_range(30..10 * YEAR);
            if is_amended {
                self.stamp((born, None), (born, Some(change - 1)));
                self.stamp((born, Some(change - 1)), (change, None));
            } else if version > 1 {
                self.stamp((born, None), (born, None));
            }
            self.text += "</ver>\n";
            if !is_amended {
                break;
            }
            born = change;
        }
        _ = writeln!(self.text, "</{name}>");
    }
}

pub fn act(number: u64) -> String {
    let mut act = Act {
        random: ChaCha8Rng::seed_from_u64(number),
        text: format!("<legge num=\"{number}\" natura=\"legge\">\n<titolo>"),
    };
    act.words(8..17);
    let born = act.random.random_range(0..41 * YEAR);
    let day = date(born);
    _ = writeln!(
        act.text,
        "</titolo>\n<articolato pubblicazione=\"{day}\" vt_start=\"{day}\" et_start=\"{day}\" tt_start=\"{day}\"><ver num=\"1\">"
    );
    (1..=act.random.random_range(1..6)).for_each(|number| act.provision(0, number, born));
    act.text + "</ver></articolato></legge>\n"
}
