//! Re-indexing, against a fresh build of the source.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, SystemTime};

use xcde_core::{
    BuildOptions, Collection, CollectionWriter, Dictionary, Document, Error, IndexFile, TimeProfile,
    WordRules, build_from,
};

use crate::generate;
use crate::support::{build, extract, file_bytes, folder, options, try_build};

/// The bytes of source that the parser reads at a time.
const INPUT_WINDOW: usize = 128 << 10;

/// Rules that differ in what they make of tags, and agree on the characters.
const RULES: [&str; 5] = [
    "%unicode",
    "%unicode\n%inline a b\n%join p",
    "%unicode\n%inline div\n%join b kind=x",
    "%unicode\n%loose a\n%aside b\n%alternatives div\n%optional P\n%text p k kind",
    "%unicode\n%inline b\n%revision a p\n%break P\n%text div kind\n%edited-text div k",
];
/// Under these an apostrophe is a letter, and the letter `l` a separator.
const OTHER_CHARACTERS: &str = "%unicode\n%word 39\n108";

fn with_rules(rules: &str) -> BuildOptions {
    options(|options| options.rules = WordRules::parse(rules).unwrap())
}

fn reindexed(document: &Document, wanted: &BuildOptions) -> Document {
    document.reindex(|options| *options = wanted.clone()).unwrap()
}

/// Builds a source with some options and re-indexes it with others, which must be as good as building so.
#[track_caller]
fn assert_is_as_built(source: &str, first: &BuildOptions, second: &BuildOptions, case: usize) {
    let built = try_build(source, first).unwrap();
    let fresh = try_build(source, second).unwrap();
    assert!(file_bytes(&reindexed(&built, second)) == file_bytes(&fresh), "case {case}");
}

#[test]
fn generated_documents_get_the_bytes_of_a_fresh_build() {
    for seed in 0..300 {
        let source = generate::document(seed as u64, seed).source;
        let mut first = with_rules(RULES[seed % RULES.len()]);
        first.proximity = seed % 2 == 0;
        let mut second = with_rules(RULES[seed / RULES.len() % RULES.len()]);
        second.tagstruct = seed % 7 > 0;
        assert_is_as_built(&source, &first, &second, seed);
    }
}

#[test]
fn other_characters_give_the_words_of_a_fresh_build_and_outside_entities_its_bytes() {
    for seed in 0..100 {
        let other = if seed % 2 == 0 {
            with_rules(OTHER_CHARACTERS)
        } else {
            options(|options| options.rules = WordRules::auto())
        };
        let source = generate::document(seed as u64, seed).source;
        let built = build(&source);
        let document = reindexed(&built, &other);
        let fresh = try_build(&source, &other).unwrap();
        assert_eq!(extract(&document), source.as_bytes());
        for dictionary in Dictionary::ALL {
            assert_eq!(document.frequencies(dictionary).unwrap(), fresh.frequencies(dictionary).unwrap());
        }
        assert!(source.contains("&e") || file_bytes(&document) == file_bytes(&fresh), "seed {seed}");
    }
}

#[test]
fn the_edge_of_the_parsers_window_may_fall_anywhere() {
    const PROLOG: &str = "<!DOCTYPE r [<!ENTITY e 'one<b/>two'><!ATTLIST b k CDATA 'v'>]><r>";
    const CONTENT: &str = "fog<a k = 'x' >città</a >be&#108;l&e;on<![CDATA[gong]]>é\r\nx<b/>y<!--c-->z<?p?>";
    let plain = with_rules(RULES[0]);
    let inline = with_rules(RULES[1]);
    for shift in 0..=CONTENT.len() {
        let padding = INPUT_WINDOW - PROLOG.len() - shift;
        // The edge then falls in a short text, in a long one, or in a long CDATA section.
        let comment = format!("<!--{}-->", " ".repeat(padding - "<!---->".len()));
        let text = "word".repeat(padding / 4) + &" ".repeat(padding % 4);
        let section = format!("<![CDATA[{}]]>", &text["<![CDATA[]]>".len()..]);
        for before in [comment, text, section] {
            assert_is_as_built(&format!("{PROLOG}{before}{CONTENT}</r>"), &plain, &inline, shift);
        }
    }
}

#[test]
fn long_documents_texts_and_tags_get_the_bytes_of_a_fresh_build() {
    let prose = "città e\r\nborghi, 東京 ".repeat(30_000);
    let sources = [
        generate::document(1, 40_000).source,
        format!("<r>{prose}<![CDATA[{prose}]]></r>"),
        format!("<r>{}<a k='{prose}'/>{prose}</r>", "long".repeat(INPUT_WINDOW)),
    ];
    for (case, source) in sources.iter().enumerate() {
        assert!(source.len() > 3 * INPUT_WINDOW);
        let mut second = with_rules(RULES[1]);
        second.memory = 64 << 10;
        assert_is_as_built(source, &with_rules(RULES[2]), &second, case);
        assert_is_as_built(source, &second, &with_rules(RULES[3]), case);
        assert_is_as_built(source, &with_rules(RULES[4]), &with_rules(RULES[0]), case);
    }
}

#[test]
fn progress_adds_up_to_the_size_of_the_source_in_any_encoding() {
    let text = format!("\u{feff}<a>{}</a>", "<b>fog</b> bell ".repeat(20_000));
    let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for source in [text.as_bytes(), &utf16] {
        let read = Arc::new(AtomicU64::new(0));
        let counter = read.clone();
        let built = build(source);
        let mut wanted = with_rules(RULES[1]);
        wanted.progress = Some(Arc::new(move |bytes| {
            counter.fetch_add(bytes, Ordering::Relaxed);
        }));
        assert_eq!(extract(&reindexed(&built, &wanted)), source);
        assert_eq!(read.load(Ordering::Relaxed), source.len() as u64);
    }
}

/// A source that says when a build has begun to read it, and then keeps that build waiting.
struct Slow<'a> {
    begun: Option<mpsc::Sender<()>>,
    text: &'a [u8],
}

impl Read for Slow<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if let Some(begun) = self.begun.take() {
            begun.send(()).unwrap();
            std::thread::sleep(Duration::from_millis(200));
        }
        self.text.read(buffer)
    }
}

#[test]
fn a_rebuild_that_is_under_way_is_waited_for_and_kept() {
    let built = build("<a>old</a>");
    let (sender, begun) = mpsc::channel();
    let source = Slow { begun: Some(sender), text: b"<a>new</a>" };
    let path = built.path();
    let document = std::thread::scope(|scope| {
        scope.spawn(move || build_from(source, path, &with_rules(RULES[1])).unwrap());
        begun.recv().unwrap();
        built.reindex(|options| options.proximity = false).unwrap()
    });
    assert_eq!(extract(&document), b"<a>new</a>");
    assert_eq!(*document.word_rules(), with_rules(RULES[1]).rules);
    assert!(!Document::open(path).unwrap().has_proximity());
}

#[test]
fn a_stale_index_is_still_known_as_stale() {
    let built = build("<a>fog</a>");
    let set_age = |path: &Path, hours: u64| {
        let time = SystemTime::now() - Duration::from_secs(hours * 3600);
        File::options().write(true).open(path).unwrap().set_modified(time).unwrap();
    };
    // Only the times can tell that a source of the same size needs to be read.
    fs::write(built.path(), "<a>fig</a>").unwrap();
    set_age(&IndexFile::Header.path(built.path()), 2);
    set_age(built.path(), 1);
    let document = built.reindex(|options| options.proximity = false).unwrap();
    assert_eq!(document.changed_source().as_deref(), Some(built.path()));
}

/// The name and content of each file in a folder.
fn files_in(folder: &Path) -> Vec<(std::ffi::OsString, Vec<u8>)> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let mut files = Vec::from_iter(entries.map(|entry| (entry.file_name(), fs::read(entry.path()).unwrap())));
    files.sort();
    files
}

/// Alters the middle of a file. It is never written in place, since it may be mapped.
fn damage(path: &Path) {
    let mut bytes = fs::read(path).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::remove_file(path).unwrap();
    fs::write(path, bytes).unwrap();
}

#[test]
fn a_damaged_index_is_refused_and_left_alone() {
    let source = generate::document(5, 400).source;
    for file in build(&source).info().files {
        let built = build(&source);
        let damaged = file.file.path(built.path());
        damage(&damaged);
        let folder = built.path().parent().unwrap();
        let before = files_in(folder);
        let error = built.reindex(|options| options.proximity = false).unwrap_err();
        assert!(matches!(&error, Error::Damaged { path, .. } if *path == damaged), "{error}");
        assert!(files_in(folder) == before);
    }
}

#[test]
fn a_time_index_is_made_again_for_its_own_profile() {
    let own = "ends = 'half-open'\nignore = ['x', 'y']\n[efficacy]\nend = ['until', 'to']";
    for profile in [TimeProfile::legislative(), TimeProfile::tei(), TimeProfile::parse(own).unwrap()] {
        let source = include_str!("../../../tests/samples/harbour-act.xml");
        let wanted = options(|options| options.proximity = false);
        let built = build(source);
        built.index_times(&profile).unwrap();
        assert!(reindexed(&built, &wanted).has_time_index(&profile).unwrap());
        let fresh = try_build(source, &wanted).unwrap();
        fresh.index_times(&profile).unwrap();
        assert!(files_in(built.path().parent().unwrap()) == files_in(fresh.path().parent().unwrap()));
    }
}

/// Adds generated documents to a collection, each named after its seed, in one commit.
fn add(collection: &Path, seeds: impl Iterator<Item = u64>, options: &BuildOptions) {
    let sources = folder();
    let mut named = Vec::new();
    for seed in seeds {
        let name = format!("{seed}.xml");
        let path = sources.path().join(&name);
        // One is too large to be merged with the others.
        let nodes = if seed == 1 { 20_000 } else { 150 };
        fs::write(&path, generate::document(seed, nodes).source).unwrap();
        named.push((name, path));
    }
    let mut writer = CollectionWriter::open_or_create(collection).unwrap();
    assert!(writer.add(named, options).unwrap().failures.is_empty());
    writer.commit().unwrap();
}

/// The files of the segment of each document.
fn segments_by_document(collection: &Path) -> Vec<Vec<Vec<u8>>> {
    let collection = Collection::open(collection).unwrap();
    collection.documents().unwrap().map(|document| file_bytes(&document.unwrap())).collect()
}

#[test]
fn a_collection_becomes_what_adding_its_documents_afresh_would_make() {
    // With little memory, the documents go into several segments.
    for (memory, is_one_segment) in [(64 << 20, true), (1 << 10, false)] {
        let old = folder();
        add(old.path(), (0..40).step_by(2), &with_rules(RULES[0]));
        add(old.path(), (1..40).step_by(2), &with_rules(RULES[0]));
        let mut wanted = with_rules(RULES[1]);
        wanted.proximity = false;
        wanted.memory = memory;

        let before = segments_by_document(old.path());
        let mut writer = CollectionWriter::open(old.path()).unwrap();
        writer.remove("0.xml").unwrap();
        writer.reindex(&wanted).unwrap();
        assert!(segments_by_document(old.path()) == before);
        assert_eq!(writer.build_options().rules, wanted.rules);
        writer.commit().unwrap();

        let fresh = folder();
        add(fresh.path(), 1..40, &wanted);
        assert!(segments_by_document(old.path()) == segments_by_document(fresh.path()));
        let info = Collection::open(old.path()).unwrap().info().unwrap();
        assert_eq!((info.documents, info.removed, info.segments == 1), (39, 0, is_one_segment));
        assert_eq!(files_in(old.path()).len(), files_in(fresh.path()).len());
    }
}

#[test]
fn a_collection_keeps_a_time_index_that_any_segment_has() {
    let shelf = folder();
    let profile = TimeProfile::tei();
    add(shelf.path(), 0..2, &BuildOptions::default());
    Collection::open(shelf.path()).unwrap().index_times(&profile, false).unwrap();
    add(shelf.path(), 2..4, &BuildOptions::default());
    let mut writer = CollectionWriter::open(shelf.path()).unwrap();
    writer.reindex(&with_rules(RULES[1])).unwrap();
    writer.commit().unwrap();
    assert!(Collection::open(shelf.path()).unwrap().has_time_index(&profile).unwrap());
}

#[test]
fn a_writer_whose_reindexing_fails_can_go_on_as_it_was() {
    let shelf = folder();
    add(shelf.path(), 0..3, &BuildOptions::default());
    let mut writer = CollectionWriter::open(shelf.path()).unwrap();
    // A folder stands where the next segment's lock would.
    let obstacle = shelf.path().join("xcde-segment-2.xcde-lock");
    fs::create_dir(&obstacle).unwrap();
    assert!(matches!(writer.reindex(&with_rules(RULES[1])), Err(Error::Io { .. })));
    fs::remove_dir(&obstacle).unwrap();

    assert_eq!(writer.build_options().rules, WordRules::default());
    writer.remove("0.xml").unwrap();
    writer.commit().unwrap();
    let collection = Collection::open(shelf.path()).unwrap();
    collection.verify().unwrap();
    assert_eq!(collection.info().unwrap().documents, 2);
}

#[test]
fn a_damaged_collection_is_refused_and_left_alone() {
    let shelf = folder();
    add(shelf.path(), 0..3, &BuildOptions::default());
    let damaged = shelf.path().join("xcde-segment-1.tagstruct");
    damage(&damaged);
    let before = files_in(shelf.path());
    let mut writer = CollectionWriter::open(shelf.path()).unwrap();
    let error = writer.reindex(&with_rules(RULES[1])).unwrap_err();
    assert!(matches!(&error, Error::Damaged { path, .. } if *path == damaged), "{error}");
    writer.commit().unwrap();
    assert!(files_in(shelf.path()) == before);
}
