//! Collections against a model, and against their documents indexed one by one.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use rand::Rng;
use rand::seq::IteratorRandom;
use xcde_core::{
    BuildOptions, Collection, CollectionWriter, Dictionary, Displacement, Document, Query, Span, WordRules,
};

use crate::generate::{self, Generated, Random};
use crate::queries::RandomQuery;
use crate::reference::{Located, Tree};
use crate::support::{Built, check_parts, extract, folder, inner, options, snippet, tokens, try_build};

/// The one seed whose words run through tags, which a [`Tree`] cannot follow.
const JOINING_SEED: u64 = 5;

/// What an addition did with its documents.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    added: u64,
    replaced: u64,
    unchanged: u64,
}

/// Adds documents, each a name and its source.
fn add(writer: &mut CollectionWriter, documents: &[(&str, &[u8])], options: &BuildOptions) -> Outcome {
    let sources = folder();
    let mut named_paths = Vec::new();
    for (i, (name, bytes)) in documents.iter().enumerate() {
        let path = sources.path().join(i.to_string());
        std::fs::write(&path, bytes).unwrap();
        named_paths.push((name, path));
    }
    let report = writer.add(named_paths, options).unwrap();
    assert!(report.failures.is_empty(), "{:?}", report.failures);
    Outcome { added: report.added, replaced: report.replaced, unchanged: report.unchanged }
}

pub(crate) fn add_and_commit(path: &Path, documents: &[(&str, &[u8])]) {
    let mut writer = CollectionWriter::open_or_create(path).unwrap();
    add(&mut writer, documents, &BuildOptions::default());
    writer.commit().unwrap();
}

/// The source of each document, by its name.
type Sources = BTreeMap<String, Vec<u8>>;

pub(crate) fn contents(collection: &Collection) -> Sources {
    let mut sources = Sources::new();
    for document in collection.documents().unwrap() {
        let document = document.unwrap();
        sources.insert(document.name().to_str().unwrap().into(), extract(&document));
    }
    sources
}

fn search(collection: &Collection, query: &Query) -> Vec<(Document, Span)> {
    collection.search(query).unwrap().map(Result::unwrap).collect()
}

/// A hit in terms that do not depend on the code, and so not on what else is in the index.
#[derive(Clone, Debug, PartialEq)]
struct Described {
    line: u64,
    start: Displacement,
    end: Displacement,
    snippet: String,
}

fn describe(document: &Document, hit: Span) -> Described {
    Described {
        line: document.line(hit.start.position).unwrap(),
        start: hit.start.displacement,
        end: hit.end.displacement,
        snippet: inner(&snippet(document, hit, 3, true)).into(),
    }
}

/// A document that a collection should hold, and an index of it alone.
struct Modelled {
    generated: Generated,
    alone: Built,
}

/// By name.
type Model = BTreeMap<String, Modelled>;

fn options_of_seed(seed: u64) -> BuildOptions {
    let rules = if seed == JOINING_SEED { "%inline a b\n%join p\n%word 39" } else { "" };
    options(|options| {
        options.rules = WordRules::parse(rules).unwrap();
        options.proximity = seed % 4 != 3;
        if seed.is_multiple_of(2) {
            // So little that one addition makes several segments.
            options.memory = 60_000;
        }
    })
}

/// Up to four, by name. Names and texts are few, so that some documents are replaced and some unchanged.
fn random_documents(random: &mut Random, step: u64) -> BTreeMap<String, Generated> {
    let mut documents = BTreeMap::new();
    for _ in 0..4 {
        let name = format!("{}/{}.xml", random.random_range(0..3), random.random_range(0..5));
        // Every nine steps bring four new texts, which are larger.
        let seed = random.random_range(0..4) + step / 9 * 4;
        documents.insert(name, generate::document(seed, 20 + 25 * seed as usize));
    }
    documents
}

fn add_to_model(model: &mut Model, new: &BTreeMap<String, Generated>, options: &BuildOptions) -> Outcome {
    let mut outcome = Outcome::default();
    for (name, generated) in new {
        let alone = try_build(&generated.source, options).unwrap();
        match model.insert(name.clone(), Modelled { generated: generated.clone(), alone }) {
            None => outcome.added += 1,
            Some(old) if old.generated.source == generated.source => outcome.unchanged += 1,
            Some(_) => outcome.replaced += 1,
        }
    }
    outcome
}

fn sources_in_model(model: &Model) -> Sources {
    model.iter().map(|(name, modelled)| (name.clone(), modelled.generated.source.clone().into())).collect()
}

/// Each member, the whole collection and a part of it must find what the separate indexes do.
fn check_query(collection: &Collection, home: &Path, model: &Model, query: Query, seed: u64, step: u64) {
    let hits_in = |document: &Document| -> Vec<Described> {
        document.search(&query).unwrap().map(|hit| describe(document, hit.unwrap())).collect()
    };
    let mut expected = Vec::new();
    let mut by_document = BTreeMap::new();
    let mut in_one = 0;
    for (name, modelled) in model {
        let hits = hits_in(&modelled.alone);
        let member = collection.document(name).unwrap();
        assert_eq!((hits_in(&member), member.count(&query).unwrap()), (hits.clone(), hits.len() as u64));
        if !hits.is_empty() {
            by_document.insert(member.number(), hits.len() as u64);
        }
        if name.starts_with("1/") {
            in_one += hits.len();
        }
        expected.extend(hits.into_iter().map(|hit| (home.join(name), hit)));
    }
    let found = search(collection, &query)
        .into_iter()
        .map(|(document, hit)| (document.path().to_owned(), describe(&document, hit)));
    assert!(found.eq(expected.iter().cloned()), "seed {seed}, step {step}");
    assert_eq!(collection.count_by_document(&query).unwrap(), by_document);
    check_parts(collection, &query);

    let narrowed = collection.filter(|name| name.starts_with("1"));
    assert_eq!(
        [collection.count(&query).unwrap(), narrowed.count(&query).unwrap()],
        [expected.len(), in_one].map(|count| count as u64)
    );
}

/// Each member, opened by its path, must have the tokens and the lists of its document.
fn check_members(home: &Path, model: &Model, seed: u64) {
    let collection = Collection::open(home).unwrap();
    let mut totals = HashMap::new();
    for (name, Modelled { generated, alone }) in model {
        let member = Document::open(home.join(name)).unwrap();
        assert_eq!(String::from_iter(tokens(&member).into_iter().map(|token| token.2)), generated.source);
        if seed != JOINING_SEED {
            Located::new(&member, &Tree::new(&generated.events));
        }
        for (word, count) in alone.frequencies(Dictionary::Words).unwrap() {
            *totals.entry(word).or_default() += count;
        }
    }
    assert_eq!(collection.frequencies(Dictionary::Words).unwrap(), totals);
}

#[test]
fn random_changes_agree_with_a_model_and_with_separate_indexes() {
    for seed in 0..8 {
        let home = folder();
        let mut random = generate::random(seed);
        let options = options_of_seed(seed);
        let mut model = Model::new();
        let mut previous: Option<(Collection, Sources)> = None;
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
                    let new = random_documents(&mut random, step);
                    let expected = add_to_model(&mut model, &new, &options);
                    let documents: Vec<_> = new
                        .iter()
                        .map(|(name, generated)| (name.as_str(), generated.source.as_bytes()))
                        .collect();
                    assert_eq!(add(&mut writer, &documents, &options), expected);
                }
            }
            writer.commit().unwrap();

            let collection = Collection::open(home.path()).unwrap();
            collection.verify().unwrap();
            let sources = sources_in_model(&model);
            assert!(contents(&collection) == sources, "seed {seed}, step {step}");
            // What was opened before the commit must not have changed.
            if let Some((snapshot, then)) = previous {
                assert!(contents(&snapshot) == then);
            }
            for _ in 0..6 {
                let arguments = RandomQuery::new(&mut random, options.proximity).arguments();
                check_query(&collection, home.path(), &model, Query::parse(arguments).unwrap(), seed, step);
            }
            previous = Some((collection, sources));
        }
        check_members(home.path(), &model, seed);
    }
}

#[test]
fn nothing_crosses_from_one_document_into_the_next() {
    let home = folder();
    add_and_commit(home.path(), &[("1", b"<a>one two</a>"), ("2", b"<a/>"), ("3", b"<a>three two one</a>")]);
    let collection = Collection::open(home.path()).unwrap();
    let shown = |query: &str| {
        let mut snippets = Vec::new();
        for (document, hit) in search(&collection, &query.parse().unwrap()) {
            snippets.push(inner(&snippet(&document, hit, 9, true)).to_owned());
        }
        snippets
    };
    assert_eq!(shown("--phrase 'two three'"), [""; 0]);
    assert_eq!(shown("--word two --word three"), ["<a><xml_hit>three two</xml_hit> one</a>"]);
    assert_eq!(shown("--phrase 'one two'"), ["<a><xml_hit>one two</xml_hit></a>"]);
}

#[test]
fn encodings_and_conflicting_entities_survive_compaction() {
    let home = folder();
    let latin =
        b"<?xml version='1.0' encoding='latin1'?><!DOCTYPE a [<!ENTITY e '<b>old</b>'>]><a>\xe9 &e;</a>";
    let plain = "<!DOCTYPE a [<!ENTITY e 'new'><!ATTLIST a k ID 'v'>]><a>é &e;</a>";
    let wide = "\u{feff}<!DOCTYPE a [<!ENTITY e 'wide'>]><a>é &e;</a>";
    let wide: Vec<u8> = wide.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let documents: [(&str, &[u8]); 3] = [("latin", latin), ("plain", plain.as_bytes()), ("wide", &wide)];
    for document in documents {
        add_and_commit(home.path(), &[document]);
    }
    let mut writer = CollectionWriter::open(home.path()).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    let collection = Collection::open(home.path()).unwrap();
    assert_eq!(collection.info().unwrap().segments, 1);
    assert_eq!(contents(&collection), documents.map(|(name, bytes)| (name.into(), bytes.into())).into());
    let hits = search(&collection, &"--tag a".parse().unwrap());
    let texts = hits.iter().map(|(document, hit)| {
        let text = document.concordance(*hit, 0).unwrap().text;
        let typed_attributes = document.attribute_types().unwrap().len();
        (text, typed_attributes)
    });
    assert_eq!(Vec::from_iter(texts), [("é old".into(), 0), ("é new".into(), 1), ("é wide".into(), 0)]);
}

#[test]
fn adding_one_by_one_copies_each_document_only_a_few_times() {
    let home = folder();
    // The bytes of source in each segment that there ever was, by its build id.
    let mut written = BTreeMap::new();
    let mut added = 0;
    for i in 0..256 {
        let source = generate::document(i % 16, 1500).source;
        add_and_commit(home.path(), &[(&i.to_string(), source.as_bytes())]);
        added += source.len() as u64;
        let collection = Collection::open(home.path()).unwrap();
        assert!(collection.info().unwrap().segments <= 12);
        let mut segments = BTreeMap::new();
        for document in collection.documents().unwrap() {
            let info = document.unwrap().info();
            *segments.entry(info.build_id).or_insert(0) += info.source_size;
        }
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
            // Each commit gives `0` and `1` the same new text, and leaves a document of its own.
            let source = source.as_bytes();
            let own_name = format!("by {writer} {round}");
            add_and_commit(home.path(), &[("0", source), ("1", source), (&own_name, b"<b/>")]);
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                let seen = contents(&Collection::open(home.path()).unwrap());
                assert_eq!(seen["0"], seen["1"]);
            }
        });
        let writers = [scope.spawn(|| write(0)), scope.spawn(|| write(1))];
        // The reader must be stopped even if a writer has failed.
        let outcomes = writers.map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
    assert_eq!(Collection::open(home.path()).unwrap().info().unwrap().documents, 82);
}

#[test]
fn a_name_cannot_leave_the_collection() {
    let home = folder();
    let mut writer = CollectionWriter::open_or_create(home.path()).unwrap();
    let named_paths = ["../a", "/a", "a/../../b", ""].map(|name| (name, "unread.xml"));
    let report = writer.add(named_paths, &BuildOptions::default()).unwrap();
    assert!(
        report.failures.len() == 4
            && report.failures.iter().all(|error| error.to_string().contains("cannot be a document's name"))
    );
}

#[test]
fn a_long_count_is_shared_out_under_the_budget_of_its_caller() {
    let home = folder();
    let text = format!("<p>{}</p>", "one two three ".repeat(8_000));
    let names = Vec::from_iter((0..12).map(|number| number.to_string()));
    add_and_commit(home.path(), &Vec::from_iter(names.iter().map(|name| (name.as_str(), text.as_bytes()))));
    let collection = Collection::open(home.path()).unwrap();
    let query = Query::cql(r#"[word!="two"] [] [word="t.*e"]"#, &[]).unwrap();
    assert_eq!(collection.count(&query).unwrap(), 12 * 8_000);
    assert!(collection.count_by_document(&query).unwrap().into_values().eq([8_000; 12]));

    // It runs out after the threads have taken over, and long before they could finish.
    let slow = Query::cql(r#"([] []?){0,40} [word!=".*"]{1,40} | []{1,90} [word!=".*"]"#, &[]).unwrap();
    let limit = std::time::Duration::from_millis(15);
    let outcome = xcde_core::Budget::new().time(limit).run(|| collection.count(&slow));
    assert!(
        matches!(outcome, Err(xcde_core::Error::OutOfTime { limit: own, .. }) if own == limit),
        "{outcome:?}"
    );
}

#[test]
fn a_snapshot_opens_again_until_its_segments_are_gone() {
    use xcde_core::{Error, Index};

    let home = folder();
    add_and_commit(home.path(), &[("1", b"<a>one</a>"), ("2", b"<a>two</a>"), ("3", b"<a>three</a>")]);
    let snapshot = Index::open(home.path()).unwrap().snapshot().unwrap();
    add_and_commit(home.path(), &[("1", b"<a>other</a>")]);
    let earlier = Index::open_snapshot(home.path(), &snapshot).unwrap();
    assert_eq!(earlier.count(&"--word one".parse().unwrap()).unwrap(), 1);

    let mut writer = CollectionWriter::open(home.path()).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    assert!(matches!(Index::open_snapshot(home.path(), &snapshot), Err(Error::Changed { .. })));
    assert!(matches!(Index::open_snapshot(home.path(), &snapshot[1..]), Err(Error::Damaged { .. })));
}
