//! How membership and inclusion grow with the size of a word or a type. Each column doubles the one
//! before, so a linear cost shows as × 2 and a quadratic one as × 4.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use xcde_schema::{Counterexample, Type};

use crate::error::Result;
use crate::measure::{Task, race_list};
use crate::table::{heading, row, time};
use crate::workspace::Workspace;

/// For inclusion: the symbols in the types of each column.
const SYMBOL_COUNTS: [usize; 4] = [1_250, 2_500, 5_000, 10_000];
/// For membership: the symbols in the type, and the copies of each in the word of each column.
const MEMBERSHIP_SYMBOLS: usize = 10_000;
const COPIES: [usize; 4] = [50, 100, 200, 400];
/// Few, because the slowest turns take most of a second.
const ROUNDS: usize = 9;

pub fn run(_: &Workspace) -> Result<()> {
    membership()?;
    heading("Inclusion", &["Types", "1,250 symbols", "2,500", "5,000", "10,000"]);
    inclusion("Similar, random", similar, Type::counterexample)?;
    inclusion("Similar, as deep as long", similar_and_deep, Type::counterexample)?;
    inclusion("Cut differently throughout", dissimilar, Type::counterexample)?;
    inclusion(
        "Similar, random, by the quadratic algorithm alone",
        similar,
        Type::counterexample_by_constraints,
    )
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("s{number}")).collect()
}

/// Prints a row of times, each with its ratio to the one before.
fn growth(label: &str, mut tasks: Vec<Task<'_>>) -> Result<()> {
    let times = race_list(ROUNDS, &mut tasks)?;
    let mut cells = vec![label.into(), time(times[0])];
    for (before, &seconds) in times.iter().zip(&times[1..]) {
        cells.push(format!("{} (× {:.1})", time(seconds), seconds / before));
    }
    row(&cells);
    Ok(())
}

fn membership() -> Result<()> {
    let symbols = names(MEMBERSHIP_SYMBOLS);
    heading(
        "Membership in a type of 10,000 symbols",
        &["Type", "Word of 500,000", "1,000,000", "2,000,000", "4,000,000"],
    );

    let interleaving = symbols.join("[1..*] & ") + "[1..*]";
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let shuffled_words = COPIES.map(|copies| {
        let mut word = ordered_word(&symbols, copies);
        word.shuffle(&mut random);
        word
    });
    check_words("One interleaving", &interleaving.parse()?, shuffled_words)?;

    let deep = nested(&symbols, [",", "&"], "[1..*]");
    let ordered_words = COPIES.map(|copies| ordered_word(&symbols, copies));
    check_words("Sequences and interleavings, 10,000 deep", &deep.parse()?, ordered_words)
}

/// Each symbol so many times, and then the next.
fn ordered_word(symbols: &[String], copies: usize) -> Vec<&str> {
    symbols.iter().flat_map(|name| std::iter::repeat_n(name.as_str(), copies)).collect()
}

/// Prints one row. Each word must be of the type.
fn check_words(label: &str, of_type: &Type, words: [Vec<&str>; COPIES.len()]) -> Result<()> {
    let mut tasks: Vec<Task<'_>> = Vec::new();
    for word in &words {
        tasks.push(Box::new(|| match of_type.check(word.iter()) {
            Ok(()) => Ok(()),
            Err(mismatch) => Err(mismatch.message.into()),
        }));
    }
    growth(label, tasks)
}

/// The text of two types, of which the larger includes the smaller.
struct Pair {
    smaller: String,
    larger: String,
}

/// Prints one row. No counterexample may be found.
fn inclusion(
    label: &str,
    make_pair: fn(&[String]) -> Pair,
    compare: fn(&Type, &Type) -> Option<Counterexample>,
) -> Result<()> {
    let mut tasks: Vec<Task<'_>> = Vec::new();
    for count in SYMBOL_COUNTS {
        let pair = make_pair(&names(count));
        let smaller: Type = pair.smaller.parse()?;
        let larger: Type = pair.larger.parse()?;
        tasks.push(Box::new(move || match compare(&smaller, &larger) {
            None => Ok(()),
            Some(counterexample) => Err(counterexample.reason.into()),
        }));
    }
    growth(label, tasks)
}

/// A random type over some symbols, and the same with every bound widened and some sequences interleaved.
fn similar(symbols: &[String]) -> Pair {
    similar_part(&mut ChaCha8Rng::seed_from_u64(1), symbols)
}

fn similar_part(random: &mut ChaCha8Rng, symbols: &[String]) -> Pair {
    /// An operator of the smaller type, and the one in its place in the larger.
    const OPERATORS: [(&str, &str); 4] = [(",", ","), (",", "&"), ("&", "&"), ("|", "|")];

    if let [only] = symbols {
        let min = random.random_range(0..3);
        let max = random.random_range(3..6);
        return Pair {
            smaller: format!("{only}[{min}..{max}]"),
            larger: format!("{only}[{min}..{}]", max + 1),
        };
    }
    let symbols_a_part = symbols.len().div_ceil(random.random_range(2..30));
    let mut smaller_parts = Vec::new();
    let mut larger_parts = Vec::new();
    for chunk in symbols.chunks(symbols_a_part) {
        let part = similar_part(random, chunk);
        smaller_parts.push(part.smaller);
        larger_parts.push(part.larger);
    }
    let (smaller_operator, larger_operator) = OPERATORS[random.random_range(0..OPERATORS.len())];
    Pair {
        smaller: format!("({})", smaller_parts.join(smaller_operator)),
        larger: format!("({})", larger_parts.join(larger_operator)),
    }
}

fn similar_and_deep(symbols: &[String]) -> Pair {
    let operators = [",", "|"];
    Pair { smaller: nested(symbols, operators, "[1..2]"), larger: nested(symbols, operators, "[1..3]") }
}

/// A type as deep as it is long, whose levels take the operators in turn.
fn nested(symbols: &[String], operators: [&str; 2], bounds: &str) -> String {
    let mut text = String::new();
    for (name, operator) in symbols.iter().zip(operators.iter().cycle()) {
        text += &format!("({name}{bounds} {operator} ");
    }
    text + "()" + &")".repeat(symbols.len())
}

/// A sequence, and an interleaving of two halves of it. No cut of one is a cut of the other.
fn dissimilar(symbols: &[String]) -> Pair {
    let neighbours: Vec<String> = symbols.chunks(2).map(|two| format!("({})", two.join(" & "))).collect();
    let every_other = |start: usize| {
        let half: Vec<&str> = symbols[start..].iter().step_by(2).map(String::as_str).collect();
        half.join(", ")
    };
    Pair { smaller: neighbours.join(", "), larger: format!("({}) & ({})", every_other(0), every_other(1)) }
}
