//! The stored indexes open, verify and give back their sources. The transcript `formats.txt` has their
//! answers to queries.

use std::fs;

use xcde_core::{Collection, Dictionary, Document, Mode, Pattern, Position};

use crate::ledger;
use crate::support::tests_path;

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
