//! How membership and inclusion grow with the size of a word or a type.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use xcde_schema::Type;

use crate::Result;
use crate::measure::{Task, heading, race, row, time};
use crate::workspace::Workspace;

const SYMBOLS: [usize; 4] = [1_250, 2_500, 5_000, 10_000];

/// A random type over some symbols, and the same with every bound widened and some sequences interleaved.
fn similar(random: &mut ChaCha8Rng, symbols: &[String]) -> [String; 2] {
    if let [only] = symbols {
        let min = random.random_range(0..3);
        let max = random.random_range(3..6);
        return [max, max + 1].map(|max| format!("{only}[{min}..{max}]"));
    }
    let width = symbols.len().div_ceil(random.random_range(2..30));
    let parts = Vec::from_iter(symbols.chunks(width).map(|chunk| similar(random, chunk)));
    let operators = [[",", ","], [",", "&"], ["&", "&"], ["|", "|"]][random.random_range(0..4)];
    [0, 1].map(|side| {
        format!("({})", Vec::from_iter(parts.iter().map(|part| &*part[side])).join(operators[side]))
    })
}

/// As deep as it is long.
fn nested(symbols: &[String], operators: [&str; 2], bounds: &str) -> String {
    let levels =
        symbols.iter().enumerate().map(|(depth, name)| format!("({name}{bounds} {} ", operators[depth % 2]));
    format!("{}(){}", String::from_iter(levels), ")".repeat(symbols.len()))
}

/// A sequence, and an interleaving of two halves of it. No cut of one is a cut of the other.
fn dissimilar(symbols: &[String]) -> [String; 2] {
    let pairs = Vec::from_iter(symbols.chunks(2).map(|pair| format!("({})", pair.join(" & "))));
    let half =
        |start: usize| Vec::from_iter(symbols[start..].iter().step_by(2).map(String::as_str)).join(", ");
    [pairs.join(", "), format!("({}) & ({})", half(0), half(1))]
}

fn names(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("s{number}")).collect()
}

/// A row of times, each with its ratio to the one before.
fn growth(label: &str, mut tasks: Vec<Task<'_>>) -> Result<()> {
    let times = race(9, &mut tasks, |_| {})?;
    let later = times.windows(2).map(|pair| format!("{} (× {:.1})", time(pair[1]), pair[1] / pair[0]));
    row([label.into(), time(times[0])].into_iter().chain(later));
    Ok(())
}

fn membership() -> Result<()> {
    let symbols = names(10_000);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    heading(
        "Membership in a type of 10,000 symbols",
        &["Type", "Word of 500,000", "1,000,000", "2,000,000", "4,000,000"],
    );
    let flat = symbols.join("[1..*] & ") + "[1..*]";
    for (label, text, is_free) in [
        ("One interleaving", flat, true),
        ("Sequences and interleavings, 10,000 deep", nested(&symbols, [",", "&"], "[1..*]"), false),
    ] {
        let parsed: Type = text.parse()?;
        let words = [50, 100, 200, 400].map(|copies| {
            let mut word =
                Vec::from_iter(symbols.iter().flat_map(|name| std::iter::repeat_n(name.as_str(), copies)));
            if is_free {
                word.shuffle(&mut random);
            }
            word
        });
        let tasks = words
            .iter()
            .map(|word| Box::new(|| Ok(parsed.check(word.iter()).map_err(|why| why.message)?)) as Task<'_>);
        growth(label, tasks.collect())?;
    }
    Ok(())
}

pub fn run(_: &Workspace) -> Result<()> {
    membership()?;
    heading("Inclusion", &["Types", "1,250 symbols", "2,500", "5,000", "10,000"]);
    type Shape = fn(&[String]) -> [String; 2];
    let widened: Shape = |symbols| similar(&mut ChaCha8Rng::seed_from_u64(1), symbols);
    let shapes: [(&str, Shape, bool); 4] = [
        ("Similar, random", widened, true),
        (
            "Similar, as deep as long",
            |symbols| ["[1..2]", "[1..3]"].map(|bounds| nested(symbols, [",", "|"], bounds)),
            true,
        ),
        ("Cut differently throughout", dissimilar, true),
        ("Similar, random, by the quadratic algorithm alone", widened, false),
    ];
    for (label, shape, is_structural) in shapes {
        let mut tasks: Vec<Task<'_>> = Vec::new();
        for count in SYMBOLS {
            let [smaller, larger] = shape(&names(count)).map(|text| text.parse::<Type>());
            let smaller = smaller?;
            let larger = larger?;
            let compare =
                if is_structural { Type::counterexample } else { Type::counterexample_by_constraints };
            tasks.push(Box::new(move || {
                compare(&smaller, &larger).map_or(Ok(()), |word| Err(word.reason.into()))
            }));
        }
        growth(label, tasks)?;
    }
    Ok(())
}
