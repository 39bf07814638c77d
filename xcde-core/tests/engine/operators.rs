//! Generated plain queries, against trying every stretch of words.

use std::collections::{BTreeMap, BTreeSet};

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use xcde_core::{
    BuildOptions, Collection, CollectionWriter, Document, PlainOptions, PlainQuery, Query, Ranking, Span,
};

use crate::support::{build, check_parts, folder};

const WORDS: [&str; 7] = ["a", "b", "c", "d", "e", "x", "x"];
const ELEMENTS: [&str; 6] = ["p", "p", "l", "hi", "div", "q"];

/// The first and the last word.
type Stretch = (usize, usize);

/// An element around a word: its name, and a number that no other has.
type Holder = (&'static str, usize);

#[derive(Default)]
struct Text {
    xml: String,
    is_tei: bool,
    /// Each word with the elements around it, outermost first and without the root.
    words: Vec<(&'static str, Vec<Holder>)>,
    /// For each word, the number of elements named `p` or `l` that have ended.
    ended_units: Vec<usize>,
    ended: usize,
}

impl Text {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let is_tei = random.random_bool(0.7);
        let mut text = Self { is_tei, ..Self::default() };
        let root = if is_tei { "TEI" } else { "data" };
        text.xml = format!("<{root}>");
        text.fill(random, &mut Vec::new());
        text.xml += &format!("</{root}>");
        text
    }

    fn fill(&mut self, random: &mut ChaCha8Rng, open: &mut Vec<Holder>) {
        for _ in 0..random.random_range(0..if open.is_empty() { 24 } else { 8 }) {
            if open.len() == 3 || random.random_bool(0.65) {
                let word = *WORDS.choose(random).unwrap();
                self.xml += &format!("{word} ");
                self.words.push((word, open.clone()));
                self.ended_units.push(self.ended);
                continue;
            }
            let name = *ELEMENTS.choose(random).unwrap();
            open.push((name, self.xml.len()));
            self.xml += &format!("<{name}>");
            self.fill(random, open);
            self.xml += &format!("</{name}>");
            self.ended += usize::from(self.is_unit(name, open.len()));
            open.pop();
        }
    }

    fn is_unit(&self, name: &str, depth: usize) -> bool {
        name == "p" || if self.is_tei { name == "l" } else { depth == 1 }
    }

    /// An element's number, or else that of the text between two.
    fn unit(&self, word: usize, options: &PlainOptions) -> Option<Result<usize, usize>> {
        let holders = self.words[word].1.iter().enumerate().rev();
        let mut units = holders.filter(|(depth, (name, _))| match &options.units[..] {
            [] => self.is_unit(name, depth + 1),
            chosen => chosen.iter().any(|unit| unit == name),
        });
        units
            .next()
            .map(|(_, (_, number))| Ok(*number))
            .or(options.units.is_empty().then_some(Err(self.ended_units[word])))
    }

    fn admits(&self, (first, last): Stretch, options: &PlainOptions) -> bool {
        let named = |word: usize, names: &[String]| {
            Vec::from_iter(
                self.words[word]
                    .1
                    .iter()
                    .filter(|(name, _)| names.iter().any(|wanted| wanted == name))
                    .copied(),
            )
        };
        let is_inside = options.inside.is_empty()
            || named(first, &options.inside).iter().any(|holder| self.words[last].1.contains(holder));
        is_inside && named(first, &options.outside).is_empty() && named(last, &options.outside).is_empty()
    }
}

enum Ask {
    /// Each place has alternatives, and each of those is a phrase.
    Near(Vec<Vec<Vec<&'static str>>>, Option<usize>),
    Or(Box<Ask>, Box<Ask>),
    And(Box<Ask>, Box<Ask>),
    Not(Box<Ask>, Box<Ask>),
}

fn some<T>(random: &mut ChaCha8Rng, mut make: impl FnMut(&mut ChaCha8Rng) -> T) -> Vec<T> {
    (0..if random.random_bool(0.7) { 1 } else { 2 }).map(|_| make(random)).collect()
}

fn minimal(stretches: BTreeSet<Stretch>) -> BTreeSet<Stretch> {
    let holds_another = |outer: &Stretch| {
        stretches.iter().any(|inner| inner != outer && outer.0 <= inner.0 && inner.1 <= outer.1)
    };
    stretches.iter().copied().filter(|stretch| !holds_another(stretch)).collect()
}

fn spanning(
    left: &BTreeSet<Stretch>,
    right: &BTreeSet<Stretch>,
    go_together: impl Fn(Stretch, Stretch) -> bool,
) -> BTreeSet<Stretch> {
    let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
    pairs.filter(|&(a, b)| go_together(a, b)).map(|(a, b)| (a.0.min(b.0), a.1.max(b.1))).collect()
}

impl Ask {
    fn random(random: &mut ChaCha8Rng, depth: usize) -> Self {
        let kind = if depth == 0 { 0 } else { random.random_range(0..4) };
        if kind == 0 {
            let places = some(random, |random| {
                some(random, |random| some(random, |random| *WORDS.choose(random).unwrap()))
            });
            return Self::Near(places, random.random_bool(0.5).then(|| random.random_range(0..4)));
        }
        let [left, right] = [(); 2].map(|()| Box::new(Self::random(random, depth - 1)));
        [Self::Or, Self::And, Self::Not][kind - 1](left, right)
    }

    fn written(&self) -> String {
        match self {
            Self::Near(places, distance) => {
                let place = |phrases: &Vec<Vec<&str>>| {
                    Vec::from_iter(phrases.iter().map(|words| format!("\"{}\"", words.join(" "))))
                        .join(" OR ")
                };
                let joint = distance.map_or(" ".into(), |words| format!(" NEAR/{words} "));
                Vec::from_iter(places.iter().map(|phrases| format!("({})", place(phrases)))).join(&joint)
            }
            Self::Or(left, right) => format!("({}) OR ({})", left.written(), right.written()),
            Self::And(left, right) => format!("({}) AND ({})", left.written(), right.written()),
            Self::Not(left, right) if left.written().len() % 2 == 0 => {
                format!("({}) NOT ({})", left.written(), right.written())
            }
            Self::Not(left, right) => format!("-({}) ({})", right.written(), left.written()),
        }
    }

    fn hits(&self, text: &Text, options: &PlainOptions) -> BTreeSet<Stretch> {
        let unit = |stretch: Stretch| text.unit(stretch.0, options);
        match self {
            Self::Near(places, distance) => Self::near(places, distance.unwrap_or(10), text)
                .into_iter()
                .filter(|&hit| text.admits(hit, options))
                .collect(),
            Self::Or(left, right) => &left.hits(text, options) | &right.hits(text, options),
            Self::And(left, right) => {
                let all = spanning(&left.hits(text, options), &right.hits(text, options), |a, b| {
                    unit(a).is_some() && unit(a) == unit(b)
                });
                let in_unit_of = |hit: Stretch| {
                    minimal(all.iter().copied().filter(|&other| unit(other) == unit(hit)).collect())
                };
                all.iter().copied().filter(|&hit| in_unit_of(hit).contains(&hit)).collect()
            }
            Self::Not(left, right) => {
                let spoilt = Vec::from_iter(right.hits(text, options).into_iter().map(unit));
                left.hits(text, options)
                    .into_iter()
                    .filter(|&hit| unit(hit).is_some() && !spoilt.contains(&unit(hit)))
                    .collect()
            }
        }
    }

    fn near(places: &[Vec<Vec<&str>>], distance: usize, text: &Text) -> BTreeSet<Stretch> {
        let words = Vec::from_iter(text.words.iter().map(|(word, _)| *word));
        let matches = |phrase: &[&str]| -> BTreeSet<Stretch> {
            (0..words.len())
                .filter(|&at| words[at..].starts_with(phrase))
                .map(|at| (at, at + phrase.len() - 1))
                .collect()
        };
        let mut hits = BTreeSet::new();
        for first in &places[0] {
            let Some(seconds) = places.get(1) else {
                hits.extend(matches(first));
                continue;
            };
            for second in seconds {
                let windows = minimal(spanning(&matches(first), &matches(second), |_, _| true));
                hits.extend(
                    windows
                        .into_iter()
                        .filter(|(start, end)| end - start + 2 <= distance + first.len() + second.len()),
                );
            }
        }
        hits
    }
}

fn random_options(random: &mut ChaCha8Rng) -> PlainOptions {
    let mut options = PlainOptions::default();
    for names in [&mut options.units, &mut options.inside, &mut options.outside] {
        if random.random_bool(0.2) {
            *names = some(random, |random| (*ELEMENTS.choose(random).unwrap()).to_owned());
        }
    }
    options
}

fn stretch(document: &Document, span: Span) -> Stretch {
    [span.start, span.end].map(|end| document.word_number(end).unwrap().0 as usize).into()
}

fn found(document: &Document, query: &Query) -> Vec<Stretch> {
    document.search(query).unwrap().map(|span| stretch(document, span.unwrap())).collect()
}

#[test]
fn plain_queries_equal_brute_force_on_documents_and_collections() {
    let mut random = ChaCha8Rng::seed_from_u64(17);
    let mut total = 0;
    for _ in 0..12 {
        let mut texts = Vec::from_iter((0..6).map(|_| Text::random(&mut random)));
        let folder = folder();
        let shelf = folder.path().join("shelf");
        let mut writer = CollectionWriter::open_or_create(&shelf).unwrap();
        let sources = texts.iter().enumerate().map(|(number, text)| {
            let path = folder.path().join(number.to_string());
            std::fs::write(&path, &text.xml).unwrap();
            (number.to_string(), path)
        });
        writer.add(sources, &BuildOptions::default()).unwrap();
        writer.remove("2").unwrap();
        writer.commit().unwrap();
        texts.remove(2);
        let collection = Collection::open(&shelf).unwrap();
        let members = Vec::from_iter(collection.documents().unwrap().map(Result::unwrap));
        let alone = build(&texts[0].xml);
        for _ in 0..50 {
            let ask = Ask::random(&mut random, 2);
            let options = random_options(&mut random);
            let query = PlainQuery::parse(&ask.written()).unwrap().compile(&options).unwrap();
            let expected = Vec::from_iter(texts.iter().map(|text| Vec::from_iter(ask.hits(text, &options))));
            assert_eq!(found(&alone, &query), expected[0], "{} {options:?}\n{}", ask.written(), texts[0].xml);
            for ((member, expected), text) in members.iter().zip(&expected).zip(&texts) {
                assert_eq!(&found(member, &query), expected, "{} {options:?}\n{}", ask.written(), text.xml);
            }
            let together = collection.search(&query).unwrap().map(Result::unwrap);
            assert_eq!(
                Vec::from_iter(together.map(|(member, span)| stretch(&member, span))),
                expected.concat(),
                "{}",
                ask.written()
            );
            assert_eq!(collection.count(&query).unwrap(), expected.concat().len() as u64);
            check_parts(&collection, &query);
            total += expected.concat().len();
        }
    }
    assert!(total > 5000, "{total}");
}

/// The score of each unit that has any of some words, by its document and its number.
fn bm25(
    texts: &[Text],
    words: &[&str],
    options: &PlainOptions,
) -> BTreeMap<(usize, Result<usize, usize>), f64> {
    let mut units: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    let mut count = 0.0;
    for (number, text) in texts.iter().enumerate() {
        for (at, (word, _)) in text.words.iter().enumerate() {
            if let Some(unit) = text.unit(at, options) {
                units.entry((number, unit)).or_default().push(word);
            }
        }
        // Even an empty element is a unit.
        count += text.xml.matches("<p>").count() as f64;
    }
    let mean = units.values().map(Vec::len).sum::<usize>() as f64 / count;
    let mut scores = BTreeMap::new();
    for word in words {
        let having = Vec::from_iter(units.iter().filter(|(_, own)| own.contains(word)));
        let rarity = ((count + 1.0) / (having.len() as f64 + 0.5)).ln();
        for (unit, own) in having {
            let times = own.iter().filter(|other| *other == word).count() as f64;
            *scores.entry(*unit).or_default() +=
                rarity * 2.2 * times / (times + 0.3 + 0.9 * own.len() as f64 / mean);
        }
    }
    scores
}

#[test]
fn scores_are_bm25_however_the_documents_are_shared_among_indexes() {
    let mut random = ChaCha8Rng::seed_from_u64(25);
    let mut options = PlainOptions::default();
    options.units.push("p".into());
    for _ in 0..10 {
        let texts = Vec::from_iter((0..7).map(|_| Text::random(&mut random)));
        let folder = folder();
        let mut writer = CollectionWriter::open_or_create(folder.path().join("shelf")).unwrap();
        for numbers in [&[0, 1, 2, 6][..], &[3, 4]] {
            let sources = numbers.iter().map(|&number: &usize| {
                let path = folder.path().join(number.to_string());
                std::fs::write(&path, &texts[number].xml).unwrap();
                (number.to_string(), path)
            });
            writer.add(sources, &BuildOptions::default()).unwrap();
        }
        writer.commit().unwrap();
        let collection = Collection::open(folder.path().join("shelf"))
            .unwrap()
            .filter(|name| name != std::path::Path::new("6"));
        let alone = build(&texts[5].xml);
        for (query, words, condition) in [
            ("a", &["a"][..], None),
            ("a b x", &["a", "b", "x"], None),
            ("(c OR d) e", &["c", "d", "e"], None),
            ("a b -c", &["a", "b"], Some(("c", false))),
            ("(a OR b) AND c", &["a", "b", "c"], Some(("c", true))),
        ] {
            let mut expected = bm25(&texts[..6], words, &options);
            if let Some((word, is_needed)) = condition {
                let [having, others] =
                    [&[word][..], &["a", "b"]].map(|words| bm25(&texts[..6], words, &options));
                expected
                    .retain(|unit, _| having.contains_key(unit) == is_needed && others.contains_key(unit));
            }
            let mut ranking = Ranking::new(&query.parse().unwrap(), &options).unwrap();
            ranking.add_collection(&collection).unwrap();
            ranking.add_document(&alone).unwrap();
            let all = ranking.best(usize::MAX).unwrap();
            assert_eq!(all.len(), expected.len(), "{query}");
            assert!(all.is_sorted_by(|a, b| a.score() >= b.score()));
            for unit in &all {
                let (document, passage) = unit.passage().unwrap();
                let number = document.name().to_str().unwrap().parse().unwrap_or(5);
                let (first, _) = stretch(&document, passage.span);
                let score = expected.remove(&(number, texts[number].unit(first, &options).unwrap())).unwrap();
                assert!((score - unit.score()).abs() < 1e-9, "{query}: {score} {}", unit.score());
            }
            let passage = |unit: &xcde_core::RankedUnit<'_>| unit.passage().unwrap().1;
            assert!(ranking.best(3).unwrap().iter().map(passage).eq(all.iter().take(3).map(passage)));
            assert_eq!(
                ranking.counts().unwrap().iter().map(|(_, count)| count).sum::<u64>(),
                all.len() as u64
            );
        }
    }
}

#[test]
fn the_best_few_are_the_first_of_all_though_blocks_are_passed_over() {
    let mut random = ChaCha8Rng::seed_from_u64(26);
    // The second document has far longer units than the first, so neither has the mean of both.
    let documents = [6, 60].map(|longest| {
        let mut xml = String::from("<TEI>");
        for _ in 0..1500 {
            let name = if random.random_ratio(1, 60) { "head" } else { "p" };
            let words = (0..random.random_range(1..longest))
                .map(|_| format!("w{}", random.random::<u16>().leading_zeros()));
            xml += &format!("<{name}>{}</{name}>", Vec::from_iter(words).join(" "));
        }
        build(&(xml + "</TEI>"))
    });
    for round in 0..120 {
        let words = (0..random.random_range(1..6)).map(|_| format!("w{}", random.random_range(0..11)));
        let query = Vec::from_iter(words).join(" ") + ["", " -w3", r#" "w0 w1""#][round % 3];
        let mut options = PlainOptions::default();
        options.even_weights = round % 2 == 0;
        let mut ranking = Ranking::new(&query.parse().unwrap(), &options).unwrap();
        for document in &documents {
            ranking.add_document(document).unwrap();
        }
        let first = |limit: usize, count: usize| {
            let best = ranking.best(limit).unwrap();
            Vec::from_iter(best.iter().take(count).map(|unit| (unit.score(), unit.passage().unwrap().1)))
        };
        for count in [0, 1, 10] {
            assert_eq!(first(count, count), first(usize::MAX, count), "{query}");
        }
    }
}
