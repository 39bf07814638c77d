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
    Atom { symbol: u8, min: usize, max: Option<usize> },
    Optional(Box<Term>),
    NonEmpty(Box<Term>),
    Pair { left: Box<Term>, operator: char, right: Box<Term> },
}

fn shuffles(left: &[u8], right: &[u8]) -> Vec<Vec<u8>> {
    let ([left_first, left_rest @ ..], [right_first, right_rest @ ..]) = (left, right) else {
        return vec![[left, right].concat()];
    };
    let after =
        |first: u8, rests: Vec<Vec<u8>>| rests.into_iter().map(move |rest| [&[first], &rest[..]].concat());
    after(*left_first, shuffles(left_rest, right))
        .chain(after(*right_first, shuffles(left, right_rest)))
        .collect()
}

impl Term {
    fn pair(left: Self, operator: char, right: Self) -> Self {
        Self::Pair { left: Box::new(left), operator, right: Box::new(right) }
    }

    fn new(random: &mut Rng, symbols: &[u8]) -> Self {
        let term = match symbols {
            [] => return Self::Empty,
            [symbol] if random.u8(0..8) > 0 => {
                // Most atoms occur just once.
                let mut bounds = vec![(1, Some(1)); 8];
                bounds.extend([(1, Some(2)), (2, Some(2)), (1, None), (2, None), (0, None)]);
                let (min, max) = random.choice(bounds).unwrap();
                Self::Atom { symbol: *symbol, min, max }
            }
            _ => {
                let cut = if random.u8(0..10) == 0 { 0 } else { random.usize(1..symbols.len().max(2)) };
                let operator = random.choice([',', '&', '|']).unwrap();
                let left = Self::new(random, &symbols[..cut]);
                let right = Self::new(random, &symbols[cut..]);
                Self::pair(left, operator, right)
            }
        };
        match random.u8(0..10) {
            0..3 => Self::Optional(Box::new(term)),
            3 => Self::NonEmpty(Box::new(term)),
            _ => term,
        }
    }

    /// A few small changes, most of which allow more. One part in `odds` is changed.
    fn changed(&self, random: &mut Rng, odds: u8) -> Self {
        let is_changed = random.u8(0..odds) == 0;
        match (self, random.u8(0..5)) {
            (_, 0) if is_changed => Self::Optional(Box::new(self.changed(random, odds))),
            (Self::Atom { symbol, .. }, _) if is_changed => Self::Atom { symbol: *symbol, min: 1, max: None },
            (Self::Optional(inner) | Self::NonEmpty(inner), 1) if is_changed => inner.changed(random, odds),
            (Self::Optional(inner), _) => Self::Optional(Box::new(inner.changed(random, odds))),
            (Self::NonEmpty(inner), _) => Self::NonEmpty(Box::new(inner.changed(random, odds))),
            (Self::Pair { left, operator, right }, how) => {
                let left = left.changed(random, odds);
                let right = right.changed(random, odds);
                match (how, left) {
                    (1, left) if is_changed => Self::pair(right, *operator, left),
                    (2, left) if is_changed => Self::pair(left, '&', right),
                    // The parentheses move to the right.
                    (3 | 4, Self::Pair { left: first, operator: inner, right: second }) if is_changed => {
                        Self::pair(*first, inner, Self::pair(*second, *operator, right))
                    }
                    (_, left) => Self::pair(left, *operator, right),
                }
            }
            _ => self.clone(),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Empty => "()".into(),
            Self::Atom { symbol, min, max } => {
                format!("s{symbol}[{min}..{}]", max.map_or("*".into(), |max| max.to_string()))
            }
            Self::Optional(inner) => format!("{}?", inner.text()),
            Self::NonEmpty(inner) => format!("{}!", inner.text()),
            Self::Pair { left, operator, right } => format!("({} {operator} {})", left.text(), right.text()),
        }
    }

    fn language(&self) -> Language {
        match self {
            Self::Empty => [vec![]].into(),
            Self::Atom { symbol, min, max } => {
                (*min..=max.unwrap_or(MANY)).map(|count| vec![*symbol; count]).collect()
            }
            Self::Optional(inner) => &inner.language() | &Self::Empty.language(),
            Self::NonEmpty(inner) => &inner.language() - &Self::Empty.language(),
            Self::Pair { left, operator: '|', right } => &left.language() | &right.language(),
            Self::Pair { left, operator, right } => product(&left.language(), *operator, &right.language()),
        }
    }
}

/// The words, up to [`LONGEST`], of a sequence or an interleaving.
fn product(left: &Language, operator: char, right: &Language) -> Language {
    let mut words = Vec::new();
    for first in left {
        for second in right.iter().filter(|second| first.len() + second.len() <= LONGEST) {
            if operator == ',' {
                words.push([&first[..], second].concat());
            } else {
                words.extend(shuffles(first, second));
            }
        }
    }
    words.into_iter().collect()
}

fn names(word: &[u8]) -> impl Iterator<Item = String> {
    word.iter().map(|symbol| format!("s{symbol}"))
}

fn term(random: &mut Rng, count: u8) -> Term {
    let mut symbols = Vec::from_iter(0..count);
    random.shuffle(&mut symbols);
    Term::new(random, &symbols)
}

/// Every word of up to five of four symbols, with none more than twice.
fn short_words() -> Vec<Vec<u8>> {
    let mut all = vec![vec![]];
    let mut last = all.clone();
    for _ in 0..5 {
        last = last.iter().flat_map(|word| (0..4).map(|symbol| [&word[..], &[symbol]].concat())).collect();
        all.extend_from_slice(&last);
    }
    all.retain(|word| (0..4).all(|symbol| word.iter().filter(|&&other| other == symbol).count() <= 2));
    all
}

#[test]
fn membership_equals_enumeration_and_stops_at_the_first_wrong_name() {
    let words = short_words();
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
        for index in 0..60 {
            terms.push(terms[index].changed(&mut random, 3));
        }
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
