//! Collections against a model, and against their documents indexed one by one.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use rand::Rng;
use rand::seq::IteratorRandom;
use xcde_core::{BuildOptions, Collection, CollectionWriter, Dictionary, Document, Query, Span, WordRules};

use crate::generate;
use crate::queries::RandomQuery;
use crate::reference::{Located, Tree};
use crate::round_trip::tokens;
use crate::snippets::{inner, snippet};
use crate::support::{Built, extract, folder, options, try_build};

fn add(writer: &mut CollectionWriter, documents: &[(&str, &[u8])], options: &BuildOptions) -> [u64; 3] {
    let sources = folder();
    let paths: Vec<_> = (0..documents.len()).map(|i| sources.path().join(i.to_string())).collect();
    paths.iter().zip(documents).for_each(|(path, (_, bytes))| std::fs::write(path, bytes).unwrap());
    let report = writer.add(documents.iter().map(|(name, _)| name).zip(&paths), options).unwrap();
    assert!(report.failures.is_empty(), "{:?}", report.failures);
    [report.added, report.replaced, report.unchanged]
}

fn add_and_commit(path: &Path, documents: &[(&str, &[u8])]) {
    let mut writer = CollectionWriter::open_or_create(path).unwrap();
    add(&mut writer, documents, &BuildOptions::default());
    writer.commit().unwrap();
}

fn contents(collection: &Collection) -> BTreeMap<String, Vec<u8>> {
    collection
        .documents()
        .unwrap()
        .map(Result::unwrap)
        .map(|document| (document.name().to_str().unwrap().into(), extract(&document)))
        .collect()
}

/// A hit in terms that do not depend on the code, and so not on what else is in the index.
fn describe(document: &Document, hit: Span) -> (u64, u64, u64, String) {
    (
        document.line(hit.start.position).unwrap(),
        hit.start.displacement.0,
        hit.end.displacement.0,
        inner(&snippet(document, hit, 3, true)).into(),
    )
}

#[test]
fn random_changes_agree_with_a_model_and_with_separate_indexes() {
    for seed in 0..8 {
        let home = folder();
        let mut random = generate::random(seed);
        let options = options(|options| {
            // So little that one addition makes several segments.
            (options.proximity, options.memory) =
                (seed % 4 != 3, if seed % 2 == 0 { 60_000 } else { options.memory });
            options.rules =
                WordRules::parse(if seed == 5 { "%inline a b\n%join p\n%word 39" } else { "" }).unwrap();
        });
        let mut model: BTreeMap<String, (generate::Generated, Built)> = BTreeMap::new();
        let mut previous: Option<(Collection, BTreeMap<String, Vec<u8>>)> = None;
        for step in 0..20 {
            let mut writer = CollectionWriter::open_or_create(home.path()).unwrap();
            match random.random_range(0..10) {
                0 if step > 0 => writer.compact().unwrap(),
                1..3 if step > 0 => {
                    for name in model.keys().cloned().choose_multiple(&mut random, 3) {
                        writer.remove(&name).unwrap();
                        model.remove(&name);
                    }
                }
                _ => {
                    let pick = |_| {
                        (
                            format!("{}/{}.xml", random.random_range(0..3), random.random_range(0..5)),
                            random.random_range(0..4) + step / 9 * 4,
                        )
                    };
                    let new: BTreeMap<String, _> = (0..4)
                        .map(pick)
                        .map(|(name, seed)| (name, generate::document(seed, 20 + 25 * seed as usize)))
                        .collect();
                    let mut expected = [0; 3];
                    for (name, generated) in &new {
                        let built = try_build(&generated.source, &options).unwrap();
                        let old = model.insert(name.clone(), (generated.clone(), built));
                        expected
                            [old.map_or(0, |(old, _)| 1 + usize::from(old.source == generated.source))] += 1;
                    }
                    let documents: Vec<_> =
                        new.iter().map(|(name, generated)| (&**name, generated.source.as_bytes())).collect();
                    assert_eq!(add(&mut writer, &documents, &options), expected);
                }
            }
            writer.commit().unwrap();

            let collection = Collection::open(home.path()).unwrap();
            collection.verify().unwrap();
            let sources = BTreeMap::from_iter(
                model
                    .iter()
                    .map(|(name, (generated, _))| (name.clone(), generated.source.clone().into_bytes())),
            );
            assert!(contents(&collection) == sources, "seed {seed}, step {step}");
            if let Some((snapshot, then)) = previous.replace((collection.clone(), sources)) {
                assert!(contents(&snapshot) == then);
            }
            for _ in 0..6 {
                let query =
                    Query::parse(RandomQuery::new(&mut random, options.proximity).arguments()).unwrap();
                let hits_in = |document: &Document| {
                    Vec::from_iter(
                        document.search(&query).unwrap().map(|hit| describe(document, hit.unwrap())),
                    )
                };
                let mut expected = Vec::new();
                for (name, (_, alone)) in &model {
                    let hits = hits_in(alone);
                    let member = collection.document(name).unwrap();
                    assert_eq!(
                        (hits_in(&member), member.count(&query).unwrap()),
                        (hits.clone(), hits.len() as u64)
                    );
                    expected.extend(hits.into_iter().map(|hit| (home.path().join(name), hit)));
                }
                let found = collection
                    .search(&query)
                    .unwrap()
                    .map(Result::unwrap)
                    .map(|(document, hit)| (document.path().to_owned(), describe(&document, hit)));
                assert!(found.eq(expected.iter().cloned()), "seed {seed}, step {step}");
                let narrowed = collection.filter(|name| name.starts_with("1"));
                let in_one =
                    expected.iter().filter(|(path, _)| path.starts_with(home.path().join("1"))).count();
                let mut by_document = std::collections::BTreeMap::new();
                for (path, _) in &expected {
                    let name = path.strip_prefix(home.path()).unwrap();
                    *by_document.entry(collection.document(name).unwrap().number()).or_default() += 1;
                }
                assert_eq!(collection.count_by_document(&query).unwrap(), by_document);
                assert_eq!(
                    [collection.count(&query).unwrap(), narrowed.count(&query).unwrap()],
                    [expected.len(), in_one].map(|count| count as u64)
                );
            }
        }

        let collection = Collection::open(home.path()).unwrap();
        let mut totals = std::collections::HashMap::new();
        for (name, (generated, alone)) in &model {
            let member = Document::open(home.path().join(name)).unwrap();
            assert_eq!(String::from_iter(tokens(&member).into_iter().map(|token| token.2)), generated.source);
            if seed != 5 {
                Located::new(&member, &Tree::new(&generated.events));
            }
            alone
                .frequencies(Dictionary::Words)
                .unwrap()
                .into_iter()
                .for_each(|(word, count)| *totals.entry(word).or_default() += count);
        }
        assert_eq!(collection.frequencies(Dictionary::Words).unwrap(), totals);
    }
}

#[test]
fn nothing_crosses_from_one_document_into_the_next() {
    let home = folder();
    add_and_commit(home.path(), &[("1", b"<a>one two</a>"), ("2", b"<a/>"), ("3", b"<a>three two one</a>")]);
    let collection = Collection::open(home.path()).unwrap();
    let shown = |query: &str| {
        let hits =
            collection.search(&query.parse().unwrap()).unwrap().map(Result::unwrap).collect::<Vec<_>>();
        Vec::from_iter(hits.iter().map(|(document, hit)| inner(&snippet(document, *hit, 9, true)).to_owned()))
    };
    assert_eq!(shown("--phrase 'two three'"), [""; 0]);
    assert_eq!(shown("--word two --word three"), ["<a><xml_hit>three two</xml_hit> one</a>"]);
    assert_eq!(shown("--phrase 'one two'"), ["<a><xml_hit>one two</xml_hit></a>"]);
}

#[test]
fn encodings_and_conflicting_entities_survive_compaction() {
    let home = folder();
    let utf16: Vec<u8> = "\u{feff}<!DOCTYPE a [<!ENTITY e 'wide'>]><a>é &e;</a>"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let documents: [(&str, &[u8]); 3] = [
        (
            "latin",
            b"<?xml version='1.0' encoding='latin1'?><!DOCTYPE a [<!ENTITY e '<b>old</b>'>]><a>\xe9 &e;</a>",
        ),
        ("plain", "<!DOCTYPE a [<!ENTITY e 'new'><!ATTLIST a k ID 'v'>]><a>é &e;</a>".as_bytes()),
        ("wide", &utf16),
    ];
    documents.iter().for_each(|&document| add_and_commit(home.path(), &[document]));
    let mut writer = CollectionWriter::open(home.path()).unwrap();
    writer.compact().and_then(|()| writer.commit()).unwrap();
    let collection = Collection::open(home.path()).unwrap();
    assert_eq!(collection.info().unwrap().segments, 1);
    assert_eq!(contents(&collection), documents.map(|(name, bytes)| (name.into(), bytes.into())).into());
    let hits =
        collection.search(&"--tag a".parse().unwrap()).unwrap().map(Result::unwrap).collect::<Vec<_>>();
    let texts = hits.iter().map(|(document, hit)| {
        (document.concordance(*hit, 0).unwrap().text, document.attribute_types().unwrap().len())
    });
    assert_eq!(Vec::from_iter(texts), [("é old".into(), 0), ("é new".into(), 1), ("é wide".into(), 0)]);
}

#[test]
fn adding_one_by_one_copies_each_document_only_a_few_times() {
    let home = folder();
    let mut written = BTreeMap::new();
    let mut added = 0;
    for i in 0..256 {
        let source = generate::document(i % 16, 1500).source;
        add_and_commit(home.path(), &[(&i.to_string(), source.as_bytes())]);
        added += source.len() as u64;
        let collection = Collection::open(home.path()).unwrap();
        assert!(collection.info().unwrap().segments <= 12);
        let mut segments = BTreeMap::new();
        collection
            .documents()
            .unwrap()
            .map(|document| document.unwrap().info())
            .for_each(|info| *segments.entry(info.build_id).or_insert(0) += info.source_size);
        written.extend(segments);
    }
    // Rewriting everything each time would be 128 times the sources.
    assert!(written.values().sum::<u64>() <= 6 * added);
}

#[test]
fn readers_see_whole_commits_while_two_writers_take_turns() {
    let home = folder();
    let done = AtomicBool::new(false);
    add_and_commit(home.path(), &[("0", b"<a/>"), ("1", b"<a/>")]);
    let write = |writer: usize| {
        for round in 0..40 {
            let source = format!("<a>{writer} {round}</a>");
            add_and_commit(
                home.path(),
                &[
                    ("0", source.as_bytes()),
                    ("1", source.as_bytes()),
                    (&format!("by {writer} {round}"), b"<b/>"),
                ],
            );
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                let seen = contents(&Collection::open(home.path()).unwrap());
                assert_eq!(seen["0"], seen["1"]);
            }
        });
        let outcomes = [scope.spawn(|| write(0)), scope.spawn(|| write(1))].map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
    assert_eq!(Collection::open(home.path()).unwrap().info().unwrap().documents, 82);
}

#[test]
fn a_name_cannot_leave_the_collection() {
    let home = folder();
    let mut writer = CollectionWriter::open_or_create(home.path()).unwrap();
    let report = writer
        .add(["../a", "/a", "a/../../b", ""].map(|name| (name, "unread.xml")), &BuildOptions::default())
        .unwrap();
    assert!(
        report.failures.len() == 4
            && report.failures.iter().all(|error| error.to_string().contains("cannot be a document's name"))
    );
}
