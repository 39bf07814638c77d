//! The engine against the reference, on single documents and in collections.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;

use rand::Rng;
use rand::seq::IteratorRandom;
use xcde_core::{Collection, CollectionWriter, Dictionary, Document};

use crate::answers::answer;
use crate::check::{Subject, Verdict};
use crate::generate::{self, Random, Scene, build_options};
use crate::queries::Question;
use crate::reference::Reference;
use crate::shrink::shrink;
use crate::support::{folder, try_build};
use crate::write::{Written, write};

/// The documents of one test.
struct Sample {
    seeds: Range<u64>,
    scenes: usize,
    has_proximity: bool,
    /// How many random ones each document is asked.
    questions: usize,
}

const SMALL: Sample = Sample { seeds: 0..300, scenes: 1, has_proximity: true, questions: 30 };
const LONG: Sample = Sample { seeds: 1000..1006, scenes: 40, has_proximity: true, questions: 60 };
const WITHOUT_PROXIMITY: Sample =
    Sample { seeds: 2000..2100, scenes: 2, has_proximity: false, questions: 30 };

type Check = fn(&Subject<'_>, &Question) -> Verdict;

impl Sample {
    /// `XCDE_ROUNDS` repeats a test with further seeds.
    fn seeds(&self) -> impl Iterator<Item = u64> {
        const ROUND: u64 = 10_000;
        let rounds = std::env::var("XCDE_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
        (0..rounds).flat_map(|round| self.seeds.clone().map(move |seed| round * ROUND + seed))
    }

    fn random_questions(&self, seed: u64, reference: &Reference) -> Vec<Question> {
        let mut random = generate::random(seed);
        (0..self.questions).map(|_| Question::new(&mut random, reference, self.has_proximity)).collect()
    }

    fn check_documents(&self, check: Check) {
        self.check_questions(|_, _| vec![Question::default()], check);
    }

    fn check_random_questions(&self, check: Check) {
        self.check_questions(|seed, reference| self.random_questions(seed, reference), check);
    }

    fn check_questions(&self, questions: impl Fn(u64, &Reference) -> Vec<Question>, check: Check) {
        let mut failures = Vec::new();
        for seed in self.seeds() {
            let document = generate::document(seed, self.scenes);
            let questions = questions(seed, &Reference::new(&write(&document)).unwrap());
            let Some((question, _)) = self.first_failure(&document, &questions, check) else { continue };
            let question = [question];
            let small = shrink(document, |smaller| self.first_failure(smaller, &question, check).is_some());
            let (question, complaint) = self.first_failure(&small, &question, check).unwrap();
            let source = write(&small).source;
            failures.push(format!("seed {seed}: {source:?}\n    {}: {complaint}", question.query()));
            if failures.len() == 12 {
                break;
            }
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }

    fn first_failure(
        &self,
        document: &[Scene],
        questions: &[Question],
        check: Check,
    ) -> Option<(Question, String)> {
        let written = write(document);
        let reference = Reference::new(&written).ok()?;
        let built = match try_build(&written.source, &build_options(self.has_proximity)) {
            Ok(built) => built,
            Err(error) => return Some((Question::default(), error.to_string())),
        };
        let subject = Subject::new(&built, &written, &reference);
        for question in questions {
            if let Err(complaint) = check(&subject, question) {
                return Some((question.clone(), complaint.to_string()));
            }
        }
        None
    }
}

#[test]
fn most_answers_of_the_reference_are_exact_and_many_have_hits() {
    let mut asked = 0;
    let mut exact = 0;
    let mut with_hits = 0;
    for seed in SMALL.seeds {
        let reference = Reference::new(&write(&generate::document(seed, SMALL.scenes))).unwrap();
        for question in SMALL.random_questions(seed, &reference) {
            asked += 1;
            if let Some(answer) = answer(&reference, &question) {
                exact += usize::from(answer.count.start() == answer.count.end());
                with_hits += usize::from(*answer.count.start() > 0);
            }
        }
    }
    println!("{asked} queries, {exact} with an exact count, {with_hits} with hits");
    assert!(exact * 5 > asked * 4 && with_hits * 3 > asked);
}

#[test]
fn the_source_and_its_string_values_do_not_change() {
    for sample in [SMALL, LONG, WITHOUT_PROXIMITY] {
        sample.check_documents(|subject, _| subject.storage());
    }
}

#[test]
fn frequencies_are_those_of_the_preferred_reading_without_asides() {
    for sample in [SMALL, LONG, WITHOUT_PROXIMITY] {
        sample.check_documents(|subject, _| subject.frequencies());
    }
}

#[test]
fn every_whole_word_of_the_plain_rules_is_found() {
    SMALL.check_documents(|subject, _| subject.plain_words());
}

#[test]
fn every_word_of_every_reading_has_its_hits() {
    let all_words = |_, reference: &Reference| {
        let words = BTreeSet::from_iter(reference.words.iter().map(|word| word.letters.as_str()));
        words.into_iter().map(Question::of_word).collect()
    };
    SMALL.check_questions(all_words, |subject, question| subject.search(question));
}

#[test]
fn search_equals_brute_force_on_small_documents() {
    SMALL.check_random_questions(|subject, question| subject.search(question));
}

#[test]
fn search_equals_brute_force_across_long_plain_stretches() {
    LONG.check_random_questions(|subject, question| subject.search(question));
}

#[test]
fn search_equals_brute_force_without_word_numbers() {
    WITHOUT_PROXIMITY.check_random_questions(|subject, question| subject.search(question));
}

#[test]
fn full_text_functions_equal_brute_force() {
    for sample in [SMALL, WITHOUT_PROXIMITY] {
        sample.check_random_questions(|subject, question| subject.full_text(question));
    }
}

#[test]
fn temporal_keywords_equal_full_text_functions() {
    SMALL.check_random_questions(|subject, question| subject.keywords_in_time(question));
}

#[test]
fn snippets_are_well_formed_and_mark_the_whole_hit() {
    for sample in [SMALL, WITHOUT_PROXIMITY] {
        sample.check_random_questions(|subject, question| subject.snippets(question));
    }
}

#[test]
fn concordances_show_the_reading_that_matched() {
    for sample in [SMALL, WITHOUT_PROXIMITY] {
        sample.check_random_questions(|subject, question| subject.concordances(question));
    }
}

/// The documents that a collection should hold, by name.
type Members = BTreeMap<String, Written>;

fn add_members(
    writer: &mut CollectionWriter,
    members: &mut Members,
    random: &mut Random,
    has_proximity: bool,
) {
    let sources = folder();
    let mut paths = BTreeMap::new();
    for _ in 0..4 {
        let name = format!("{}.xml", random.random_range(0..10));
        let written = write(&generate::document(random.random(), random.random_range(1..4)));
        let path = sources.path().join(&name);
        std::fs::write(&path, &written.source).unwrap();
        paths.insert(name.clone(), path);
        members.insert(name, written);
    }
    let report = writer.add(paths, &build_options(has_proximity)).unwrap();
    assert!(report.failures.is_empty(), "{:?}", report.failures);
}

/// Each member agrees with its reference, and the whole with its documents indexed one by one.
fn check_collection(home: &Path, members: &Members, random: &mut Random, has_proximity: bool) {
    let collection = Collection::open(home).unwrap();
    collection.verify().unwrap();
    let mut frequencies = HashMap::new();
    let mut questions = Vec::new();
    for (name, written) in members {
        let reference = Reference::new(written).unwrap();
        let member = Document::open(home.join(name)).unwrap();
        let subject = Subject::new(&member, written, &reference);
        let question = Question::new(random, &reference, has_proximity);
        let verdicts = [
            subject.storage(),
            subject.frequencies(),
            subject.search(&question),
            subject.full_text(&question),
            subject.snippets(&question),
            subject.concordances(&question),
        ];
        for verdict in verdicts {
            verdict.unwrap_or_else(|complaint| {
                panic!("{:?}\n{}: {complaint}", written.source, question.query())
            });
        }
        for (word, count) in reference.frequencies() {
            *frequencies.entry(word).or_default() += count;
        }
        questions.push(question);
    }
    assert_eq!(collection.frequencies(Dictionary::Words).unwrap(), frequencies);
    agrees_with_separate_indexes(&collection, members, &questions, has_proximity);
}

fn agrees_with_separate_indexes(
    collection: &Collection,
    members: &Members,
    questions: &[Question],
    has_proximity: bool,
) {
    let options = build_options(has_proximity);
    let alone: Vec<_> =
        members.values().map(|written| try_build(&written.source, &options).unwrap()).collect();
    for question in questions {
        let query = question.query().parse().unwrap();
        let mut expected = Vec::new();
        for (name, document) in members.keys().zip(&alone) {
            for span in document.search(&query).unwrap() {
                expected.push((name.clone(), document.concordance(span.unwrap(), 3).unwrap()));
            }
        }
        let mut found = Vec::new();
        for hit in collection.search(&query).unwrap() {
            let (member, span) = hit.unwrap();
            found.push((member.name().to_str().unwrap().to_owned(), member.concordance(span, 3).unwrap()));
        }
        for (found, expected) in found.iter().zip(&expected) {
            assert_eq!(found, expected, "{}: {:?}", question.query(), members[&expected.0].source);
        }
        assert_eq!(found.len(), expected.len(), "{}", question.query());
        assert_eq!(collection.count(&query).unwrap(), expected.len() as u64, "{}", question.query());
        crate::support::check_parts(collection, &query);
    }
}

#[test]
fn a_collection_keeps_its_answers_through_additions_removals_and_compaction() {
    for seed in 0..6 {
        let home = folder();
        let has_proximity = seed % 3 > 0;
        let mut random = generate::random(seed);
        let mut members = Members::new();
        for step in 0..8 {
            let mut writer = CollectionWriter::open_or_create(home.path()).unwrap();
            match step % 4 {
                0 | 1 => add_members(&mut writer, &mut members, &mut random, has_proximity),
                2 => {
                    let name = members.keys().choose(&mut random).unwrap().clone();
                    writer.remove(&name).unwrap();
                    members.remove(&name);
                }
                _ => writer.compact().unwrap(),
            }
            writer.commit().unwrap();
            check_collection(home.path(), &members, &mut random, has_proximity);
        }
    }
}
