//! The stored indexes open, verify and give back their sources. The transcript `formats.txt` has their
//! answers to queries.

use std::fs;
use std::path::Path;

use xcde_core::{
    Collection, CollectionWriter, Dictionary, Document, Mode, Pattern, Position, TemporalQuery, TimeProfile,
    TimeWindow,
};

use crate::ledger;
use crate::support::{copy_folder, tests_path};

/// The bytes of codewords in a block of format 1.
const BLOCK: u64 = 65_536;
/// The entries that a word's list can have without a skip table.
const LIST_BLOCK: u64 = 128;

fn open(name: &str) -> Document {
    Document::open(tests_path("formats/1-variants").join(name)).unwrap()
}

fn source(name: &str) -> Vec<u8> {
    fs::read(tests_path("formats/sources").join(name)).unwrap()
}

#[track_caller]
fn assert_restores(document: &Document, source: &[u8]) {
    let path = document.path().display();
    assert_eq!(document.info().format_version, 1, "{path}");
    document.verify().unwrap();
    let mut restored = Vec::new();
    document.extract(&mut restored).unwrap();
    assert!(restored == source, "{path} is not restored to its source");
}

#[test]
fn each_encoding_is_restored() {
    for (name, encoding) in [
        ("windows-1252.xml", "windows-1252"),
        ("shift-jis.xml", "Shift_JIS"),
        ("iso-2022-jp.xml", "ISO-2022-JP"),
        ("utf-16.xml", "UTF-16LE"),
    ] {
        let document = open(name);
        assert_eq!(document.info().encoding, encoding);
        assert_restores(&document, &source(name));
    }
}

#[test]
fn each_build_option_is_remembered() {
    assert!(!open("no-proximity.xml").has_proximity());
    assert!(!open("no-tagstruct.xml").has_tagstruct());
    assert!(open("external.xml").info().loaded_dtd);
    assert!(open("tei.xml").word_rules().to_string().contains("%join lb break=no"));
    for name in ["no-proximity.xml", "no-tagstruct.xml", "external.xml", "tei.xml"] {
        assert_restores(&open(name), &source(name));
    }
}

#[test]
fn a_body_of_several_blocks_is_restored() {
    assert_restores(&open("ledger.xml"), ledger::source().as_bytes());
}

#[test]
fn the_ledger_has_what_small_documents_lack() {
    let ledger = open("ledger.xml");
    assert!(ledger.end() > Position(3 * BLOCK));

    let mut reader = ledger.reader();
    let mut block_starts = (1..=3).map(|block| Position(block * BLOCK));
    assert!(block_starts.any(|start| reader.codeword_at(start).is_err()), "no codeword straddles two blocks");

    for level in 1..=4 {
        assert!(ledger.level_len(Dictionary::Words, level) > 0, "no codeword has {level} bytes");
    }

    let salt = ledger.find_words(&Pattern::new(Mode::Exact, "salt")).unwrap()[0];
    assert!(ledger.frequency(salt).unwrap() > LIST_BLOCK);
}

#[test]
fn a_collection_hides_its_removed_and_replaced_documents() {
    let library = Collection::open(tests_path("formats/1-variants/library")).unwrap();
    library.verify().unwrap();
    let info = library.info().unwrap();
    assert_eq!(info.documents, 4);
    assert_eq!(info.segments, 2);
    assert_eq!(info.removed, 2);

    assert!(library.document("rumour.xml").is_err());
    assert_restores(&library.document("logs/gale.xml").unwrap(), &source("revised/logs/gale.xml"));
    for name in ["logs/fog.xml", "song.xml", "tally.xml"] {
        assert_restores(&library.document(name).unwrap(), &source(&format!("library/{name}")));
    }
}

#[test]
fn format_2_is_restored_and_searched_in_every_reading() {
    let document = Document::open(tests_path("formats/2-variants/readings.xml")).unwrap();
    assert_eq!(document.info().format_version, 2);
    document.verify().unwrap();
    let mut restored = Vec::new();
    document.extract(&mut restored).unwrap();
    assert!(restored == source("readings.xml"));

    let count = |phrase: &str| document.count(&format!("--phrase '{phrase}'").parse().unwrap()).unwrap();
    for found in [
        "Winter came",
        "stone bridge fell",
        "stone brigde fell",
        "Rebuilt in oak",
        "a cold day",
        "a bitter day",
        "Ottos copper bell was unrung",
        "s old cop per",
        "great harvest was",
        "har vest was",
    ] {
        assert_eq!(count(found), 1, "{found}");
    }
    for absent in ["inter", "stone Rebuilt", "brigde bridge", "cold bitter", "harvest vest"] {
        assert_eq!(count(absent), 0, "{absent}");
    }
    Collection::open(tests_path("formats/2-variants/library")).unwrap().verify().unwrap();
}

#[test]
fn a_time_index_keeps_a_profile_with_periods() {
    let document = Document::open(tests_path("formats/2-times/periods.xml")).unwrap();
    document.verify().unwrap();
    let stored = document.time_index().unwrap().unwrap();
    assert!(stored.is_current);
    assert_eq!(stored.profile, TimeProfile::load("akn").unwrap().allowing_reversed());

    let query = TemporalQuery::new("//section", &stored.profile, &TimeWindow::default()).unwrap();
    assert_eq!(
        document.temporal_search(&query).unwrap()[0].times[0].valid.to_string(),
        "1990-03-01..2004-06-30"
    );
}

/// Checks a collection of the library's documents and the lighthouse, and the format of each part.
#[track_caller]
fn assert_holds_both(folder: &Path, library_format: u32, lighthouse_format: u32) {
    let collection = Collection::open(folder).unwrap();
    collection.verify().unwrap();
    assert_eq!(collection.info().unwrap().documents, 5);
    for (name, source_name, format) in [
        ("logs/gale.xml", "revised/logs/gale.xml", library_format),
        ("song.xml", "library/song.xml", library_format),
        ("lighthouse.xml", "lighthouse.xml", lighthouse_format),
    ] {
        let document = collection.document(name).unwrap();
        assert_eq!(document.info().format_version, format, "{name}");
        let mut restored = Vec::new();
        document.extract(&mut restored).unwrap();
        assert!(restored == source(source_name), "{name} is not restored to its source");
    }

    let query = "--word the -i".parse().unwrap();
    let in_library =
        Collection::open(tests_path("formats/1-variants/library")).unwrap().count(&query).unwrap();
    let in_lighthouse =
        Document::open(tests_path("formats/1/lighthouse.xml")).unwrap().count(&query).unwrap();
    assert!(in_library > 0 && in_lighthouse > 0);
    assert_eq!(collection.count(&query).unwrap(), in_library + in_lighthouse);
}

fn add_lighthouse(folder: &Path) {
    let mut writer = CollectionWriter::open_or_create(folder).unwrap();
    let sources = [("lighthouse.xml", tests_path("formats/sources/lighthouse.xml"))];
    assert!(writer.add(sources, &writer.build_options()).unwrap().failures.is_empty());
    writer.commit().unwrap();
}

fn merge(folder: &Path, other: &Path) {
    let mut writer = CollectionWriter::open(folder).unwrap();
    writer.merge(other).unwrap();
    writer.commit().unwrap();
}

#[test]
fn a_collection_of_format_1_is_added_to_merged_and_compacted() {
    let scratch = tempfile::tempdir().unwrap();
    let library = tests_path("formats/1-variants/library");

    let added_to = scratch.path().join("added-to");
    copy_folder(&library, &added_to);
    add_lighthouse(&added_to);
    assert_holds_both(&added_to, 1, 2);

    let new = scratch.path().join("new");
    add_lighthouse(&new);
    let old = scratch.path().join("old");
    copy_folder(&library, &old);
    merge(&old, &new);
    assert_holds_both(&old, 1, 2);
    merge(&new, &library);
    assert_holds_both(&new, 1, 2);

    let mut writer = CollectionWriter::open(&old).unwrap();
    writer.compact().unwrap();
    writer.commit().unwrap();
    assert_holds_both(&old, 2, 2);
}
