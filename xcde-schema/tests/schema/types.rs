//! Conflict-free types, against their languages written out.

use std::collections::BTreeSet;

use fastrand::Rng;
use xcde_schema::Type;

/// No finite bound is above 2, so three of a symbol stand for any more. A shortest counterexample has at most
/// three of one symbol and two of each other.
const MANY: usize = 3;
const LONGEST: usize = 9;

type Language = BTreeSet<Vec<u8>>;

#[derive(Clone, Debug)]
enum Term {
    Empty,
    Atom(u8, usize, Option<usize>),
    Optional(Box<Term>),
    NonEmpty(Box<Term>),
    Pair(char, Box<[Term; 2]>),
}

fn shuffles(a: &[u8], b: &[u8]) -> Vec<Vec<u8>> {
    let (Some((x, after_x)), Some((y, after_y))) = (a.split_first(), b.split_first()) else {
        return vec![[a, b].concat()];
    };
    let with =
        |first: u8, rests: Vec<Vec<u8>>| rests.into_iter().map(move |rest| [&[first], &rest[..]].concat());
    with(*x, shuffles(after_x, b)).chain(with(*y, shuffles(a, after_y))).collect()
}

impl Term {
    fn new(random: &mut Rng, symbols: &[u8]) -> Self {
        let term = match symbols {
            [] => return Self::Empty,
            [symbol] if random.u8(0..8) > 0 => {
                let (min, max) = random
                    .choice(
                        [(1, Some(1)); 8]
                            .into_iter()
                            .chain([(1, Some(2)), (2, Some(2)), (1, None), (2, None), (0, None)])
                            .collect::<Vec<_>>(),
                    )
                    .unwrap();
                Self::Atom(*symbol, min, max)
            }
            _ => {
                let (left, right) = symbols.split_at(if random.u8(0..10) == 0 {
                    0
                } else {
                    random.usize(1..symbols.len().max(2))
                });
                Self::Pair(
                    random.choice([',', '&', '|']).unwrap(),
                    Box::new([Self::new(random, left), Self::new(random, right)]),
                )
            }
        };
        match random.u8(0..10) {
            0..3 => Self::Optional(Box::new(term)),
            3 => Self::NonEmpty(Box::new(term)),
            _ => term,
        }
    }

    /// A few small changes, most of which allow more.
    fn changed(&self, random: &mut Rng, odds: u8) -> Self {
        let is_changed = random.u8(0..odds) == 0;
        match (self, random.u8(0..5)) {
            (_, 0) if is_changed => Self::Optional(Box::new(self.changed(random, odds))),
            (Self::Atom(symbol, ..), _) if is_changed => Self::Atom(*symbol, 1, None),
            (Self::Optional(inner) | Self::NonEmpty(inner), 1) if is_changed => inner.changed(random, odds),
            (Self::Optional(inner), _) => Self::Optional(Box::new(inner.changed(random, odds))),
            (Self::NonEmpty(inner), _) => Self::NonEmpty(Box::new(inner.changed(random, odds))),
            (Self::Pair(operator, two), how) => {
                let [left, right] = [&two[0], &two[1]].map(|part| part.changed(random, odds));
                match (how, &left) {
                    (1, _) if is_changed => Self::Pair(*operator, Box::new([right, left])),
                    (2, _) if is_changed => Self::Pair('&', Box::new([left, right])),
                    (3 | 4, Self::Pair(inner, first)) if is_changed => Self::Pair(
                        *inner,
                        Box::new([
                            first[0].clone(),
                            Self::Pair(*operator, Box::new([first[1].clone(), right])),
                        ]),
                    ),
                    _ => Self::Pair(*operator, Box::new([left, right])),
                }
            }
            _ => self.clone(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Empty => "()".into(),
            Self::Atom(symbol, min, max) => {
                format!("s{symbol}[{min}..{}]", max.map_or("*".into(), |max| max.to_string()))
            }
            Self::Optional(inner) => format!("{}?", inner.text()),
            Self::NonEmpty(inner) => format!("{}!", inner.text()),
            Self::Pair(operator, two) => format!("({} {operator} {})", two[0].text(), two[1].text()),
        }
    }

    fn language(&self) -> Language {
        match self {
            Self::Empty => [vec![]].into(),
            Self::Atom(symbol, min, max) => {
                (*min..=max.unwrap_or(MANY)).map(|count| vec![*symbol; count]).collect()
            }
            Self::Optional(inner) => &inner.language() | &Self::Empty.language(),
            Self::NonEmpty(inner) => &inner.language() - &Self::Empty.language(),
            Self::Pair('|', two) => &two[0].language() | &two[1].language(),
            Self::Pair(operator, two) => {
                let left = two[0].language();
                let right = two[1].language();
                let pairs = left
                    .iter()
                    .flat_map(|a| right.iter().map(move |b| (a, b)))
                    .filter(|(a, b)| a.len() + b.len() <= LONGEST);
                pairs
                    .flat_map(
                        |(a, b)| if *operator == ',' { vec![[&a[..], b].concat()] } else { shuffles(a, b) },
                    )
                    .collect()
            }
        }
    }
}

fn names(word: &[u8]) -> impl Iterator<Item = String> {
    word.iter().map(|symbol| format!("s{symbol}"))
}

fn term(random: &mut Rng, count: u8) -> Term {
    let mut symbols = Vec::from_iter(0..count);
    random.shuffle(&mut symbols);
    Term::new(random, &symbols)
}

#[test]
fn membership_equals_enumeration_and_stops_at_the_first_wrong_name() {
    let mut words = vec![vec![]];
    for index in 0..(0..5).map(|length| 4usize.pow(length)).sum() {
        words.extend((0..4).map(|symbol| [&words[index][..], &[symbol]].concat()).collect::<Vec<_>>());
    }
    words.retain(|word| (0..4).all(|symbol| word.iter().filter(|&&other| other == symbol).count() <= 2));
    for seed in 0..300 {
        let term = term(&mut Rng::with_seed(seed), 4);
        let parsed = term.text().parse::<Type>().unwrap();
        let language = term.language();
        assert!(language.iter().all(|word| parsed.check(names(word)).is_ok()), "{}", term.text());
        let has_prefix = |prefix: &[u8]| {
            language.range(prefix.to_vec()..).next().is_some_and(|word| word.starts_with(prefix))
        };
        for word in &words {
            let wrong = (0..word.len())
                .find(|&index| !has_prefix(&word[..=index]))
                .or((!language.contains(word)).then_some(word.len()));
            assert_eq!(
                parsed.check(names(word)).err().map(|mismatch| mismatch.index),
                wrong,
                "{word:?} in {}",
                term.text()
            );
        }
    }
}

/// The verdict, once both algorithms agree and their counterexamples have been checked.
fn is_included(smaller: &Term, larger: &Term) -> bool {
    let [ours, theirs] = [smaller, larger].map(|term| term.text().parse::<Type>().unwrap());
    let verdicts = [ours.counterexample(&theirs), ours.counterexample_by_constraints(&theirs)];
    assert_eq!(verdicts[0].is_none(), verdicts[1].is_none(), "{} in {}", smaller.text(), larger.text());
    for word in verdicts.iter().flatten() {
        let verdicts = [&ours, &theirs].map(|parsed| parsed.check_runs(word.runs.clone()).is_ok());
        assert_eq!(verdicts, [true, false], "{word}: {} in {}", smaller.text(), larger.text());
    }
    verdicts[0].is_none()
}

#[test]
fn inclusion_equals_enumeration() {
    let mut random = Rng::with_seed(1);
    let mut included = 0;
    for _ in 0..20 {
        let mut terms = Vec::from_iter((0..30).map(|number| term(&mut random, 2 + number % 3)));
        (0..60).for_each(|index| terms.push(terms[index].changed(&mut random, 3)));
        let languages = Vec::from_iter(terms.iter().map(Term::language));
        for (smaller, ours) in terms.iter().zip(&languages) {
            for (larger, theirs) in terms.iter().zip(&languages) {
                assert_eq!(
                    is_included(smaller, larger),
                    ours.is_subset(theirs),
                    "{} in {}",
                    smaller.text(),
                    larger.text()
                );
                included += usize::from(ours != theirs && ours.is_subset(theirs));
            }
        }
    }
    assert!(included > 5000, "{included}");
}

#[test]
fn the_structural_algorithm_equals_the_quadratic_one_on_large_types() {
    let mut random = Rng::with_seed(2);
    let verdicts = (0..4000).map(|round| {
        let smaller = term(&mut random, 5 + (round % 40) as u8);
        is_included(&smaller, &smaller.changed(&mut random, 12))
    });
    assert!((800..3200).contains(&verdicts.filter(|&is_included| is_included).count()));
}

#[test]
fn the_worked_examples_hold() {
    let parsed: Type = "h, (p[1..3] & q?), (x | y[2..*])?".parse().unwrap();
    let check =
        |word: &str| parsed.check(word.chars().map(String::from)).err().map(|mismatch| mismatch.index);
    assert_eq!(["hp", "hqpx", "hpqpyy"].map(check), [None; 3]);
    assert_eq!(["", "hq", "hpy", "hpxp", "hpxyy", "hpppp"].map(check), [0, 2, 3, 3, 3, 4].map(Some));
    for (smaller, larger, witness) in [
        ("a, b[2..3]", "a? & b[1..*]", None),
        ("a | b", "b?, a?", None),
        ("a & b", "a, b", Some("b a")),
        ("a, b?", "(a & b) | c", Some("a")),
        ("a[1..4]", "a[2..*]", Some("a")),
        ("(a, b), c", "(a, c) & b", None),
        ("(a, b)?", "(a & b) | c?", None),
        ("a | b", "(a? & b?)!", None),
        ("a, b & c | d", "((a, b) & c) | d", None),
        ("a+", "a[1..5000000000]", Some("a[5000000001]")),
    ] {
        let found = smaller.parse::<Type>().unwrap().counterexample(&larger.parse().unwrap());
        assert_eq!(found.map(|word| word.to_string()).as_deref(), witness, "{smaller} in {larger}");
    }
}

#[test]
fn a_bad_type_is_told_where_and_a_deep_one_works() {
    for (text, message) in [
        ("a, b | a", "column 8: `a` occurs twice"),
        ("(a, b)*", "column 7: only a name can be counted"),
        ("a[3..2]", "the upper bound"),
        ("(a", "column 3: expected `,`, `&`, `|` or `)`"),
        ("a b", "column 3"),
        ("()!", "no word at all"),
        ("", "expected a name"),
    ] {
        let error = text.parse::<Type>().unwrap_err().to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
    let deep = String::from_iter((0..100_000).map(|n| format!("(s{n} {} ", ['|', ','][n % 2])))
        + "last"
        + &")".repeat(100_000);
    let deep: Type = deep.parse().unwrap();
    assert!(deep.check(["s1", "s3", "s4"]).is_ok() && deep.counterexample(&deep).is_none());
}
