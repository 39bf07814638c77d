//! Content models with repeated names and nested counters, against the `regex` crate.

use fastrand::Rng;
use regex::Regex;
use xcde_schema::Inclusion;

use crate::support::{compare, is_valid, root, schema};

const BOUNDS: [(u32, Option<u32>); 12] = [
    (1, Some(1)),
    (1, Some(1)),
    (1, Some(1)),
    (0, Some(1)),
    (0, None),
    (1, None),
    (2, Some(2)),
    (1, Some(2)),
    (2, Some(3)),
    (0, Some(2)),
    (2, None),
    (0, Some(0)),
];

/// A particle of XML Schema, and the same as a regular expression. With one seed and another `twist`, they differ
/// in a few places.
fn particle(random: &mut Rng, twist: &mut Option<Rng>, depth: u32) -> (String, String) {
    let mut pick = |count: usize| {
        let usual = random.usize(..count);
        twist.as_mut().and_then(|twist| (twist.u8(0..8) == 0).then(|| twist.usize(..count))).unwrap_or(usual)
    };
    let (min, max) = BOUNDS[pick(BOUNDS.len())];
    let letter = ['a', 'b', 'c'][pick(3)];
    let is_choice = pick(2) == 0;
    let (occurs, count) = match max {
        Some(max) => (format!("minOccurs='{min}' maxOccurs='{max}'"), format!("{{{min},{max}}}")),
        None => (format!("minOccurs='{min}' maxOccurs='unbounded'"), format!("{{{min},}}")),
    };
    if depth == 0 || depth < 3 && random.bool() {
        return (format!("<xs:element name='{letter}' {occurs}/>"), format!("{letter}{count}"));
    }
    let (xsd, regex): (String, Vec<String>) =
        (0..random.usize(1..4)).map(|_| particle(random, twist, depth - 1)).unzip();
    let (tag, joint) = if is_choice { ("choice", "|") } else { ("sequence", "") };
    (format!("<xs:{tag} {occurs}>{xsd}</xs:{tag}>"), format!("(?:{}){count}", regex.join(joint)))
}

fn model(seed: u64, twist: Option<u64>) -> (String, Regex) {
    let (xsd, regex) =
        particle(&mut Rng::with_seed(seed), &mut twist.map(Rng::with_seed), 2 + (seed % 2) as u32);
    (root(&format!("<xs:sequence>{xsd}</xs:sequence>")), Regex::new(&format!("^{regex}$")).unwrap())
}

fn words(longest: u32) -> Vec<String> {
    let of_length = |length: u32| {
        (0..3u32.pow(length)).map(move |number| {
            (0..length).map(|place| char::from(b'a' + (number / 3u32.pow(place) % 3) as u8)).collect()
        })
    };
    (0..=longest).flat_map(of_length).collect()
}

#[test]
fn any_model_accepts_what_its_regular_expression_does() {
    let words = [
        words(4),
        Vec::from_iter(
            (5..14).flat_map(|count| ["a", "b", "ab", "ca", "bbc"].map(|piece| piece.repeat(count))),
        ),
    ]
    .concat();
    for seed in 0..300 {
        let (text, regex) = model(seed, None);
        let compiled = schema(&text);
        for word in &words {
            let document =
                format!("<r>{}</r>", String::from_iter(word.chars().map(|letter| format!("<{letter}/>"))));
            assert_eq!(is_valid(&compiled, &document), regex.is_match(word), "{word} in {regex}");
        }
    }
}

#[test]
fn inclusion_of_any_two_models_is_decided_rightly() {
    let words = words(7);
    let mut included = 0;
    for seed in 0..600 {
        let (old, ours) = model(seed, None);
        let (new, theirs) = model(seed, Some(seed));
        match compare(&old, &new) {
            Inclusion::Yes => {
                assert!(
                    words.iter().all(|word| !ours.is_match(word) || theirs.is_match(word)),
                    "{ours} in {theirs}"
                );
                included += usize::from(old != new);
            }
            Inclusion::No { witness, .. } => {
                let word = String::from_iter(
                    witness
                        .split('<')
                        .filter_map(|tag| tag.chars().next())
                        .filter(|letter| "abc".contains(*letter)),
                );
                assert!(ours.is_match(&word) && !theirs.is_match(&word), "{word}: {ours} in {theirs}");
            }
            open => panic!("{ours} in {theirs}: {open:?}"),
        }
    }
    assert!(included > 60, "{included}");
}
