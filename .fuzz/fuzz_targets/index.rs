//! The readers of an index. The input is a list of bytes to overwrite in a sound one. Under
//! `cfg(fuzzing)` the engine neither compresses nor checks sums, so that the damage gets through.
//!
//! Any answer and any error will do, so results are dropped. What is sought is a panic or a hang. Hits and
//! ranks are only sampled, so that each input stays quick.
#![no_main]

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;

use xcde_core::{
    BuildOptions, Document, PlainOptions, PlainQuery, Position, Query, Rank, Ranking, SnippetOptions, Span,
    WordRules,
};

const QUERIES: [&str; 4] = [
    "--tag div --tag l --xml_dist 2 --proximity 4 --word bell --word --xml_prefix w1",
    "--tag --xml_regexp .* --withattr --xml_anyvalue 1 --withoutattr k",
    "--tag l --word w150",
    "--phrase 'fog bell' -i",
];
const PLAIN_QUERIES: [&str; 2] = ["\"stone bridge fell\" OR w15~1", "w10* AND bell -w101"];
const CQL: &str = r#""w1." []{0,2} "bell" within <l/>"#;
const EXPRESSIONS: [&str; 3] = [
    "//l[@n or . = 'x']/ancestor::*[2]/text()",
    "//sp/@who/id::*/preceding-sibling::*/namespace::*",
    "//*[contains(., 'w25') or lang('la') or @n > 1][ft:contains(., 'bell')]",
];
/// It has an aside, two readings and a broken word, so the index has knots.
const KNOTTED: &str = "<l>stone <note>oak</note> <choice><sic>brigde</sic><corr>bridge</corr></choice> fe<lb break='no'/>ll</l>";
/// Enough for skip tables, two blocks of the word map and two windows.
const ADDED_LINES: usize = 260;

#[derive(Clone)]
struct File {
    path: PathBuf,
    bytes: Vec<u8>,
}

static SOUND_FILES: LazyLock<Vec<File>> = LazyLock::new(|| {
    let lines: String = (0..ADDED_LINES).map(|i| format!("<l>w{i} bell</l>")).collect();
    let source =
        xcde_fuzz::SAMPLE.replace("UTF-8", "ISO-8859-1").replace("<l>Who", &(lines + KNOTTED + "<l>Who"));
    let mut options = BuildOptions::default();
    options.rules = WordRules::load("tei").unwrap();
    let document = xcde_fuzz::build("doc.xml", source.as_bytes(), &options).unwrap();
    let mut files = Vec::new();
    for file in document.info().files {
        files.push(File { bytes: std::fs::read(&file.path).unwrap(), path: file.path });
    }
    files
});

/// Each edit is four bytes: which file, two for the offset in it, and what to put there.
fn write_damaged(edits: &[u8]) {
    let mut files = SOUND_FILES.clone();
    let (whole_edits, _rest) = edits.as_chunks();
    for &[file, low, high, byte] in whole_edits {
        let bytes = &mut files[usize::from(file) % SOUND_FILES.len()].bytes;
        let offset = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        bytes[offset] = byte;
    }
    for file in files {
        std::fs::write(file.path, file.bytes).unwrap();
    }
}

fn show(document: &Document, span: Span) {
    let snippet = document.snippet(span, &SnippetOptions::default());
    let concordance = document.concordance(span, 2);
    if snippet.is_ok() && concordance.is_ok() {
        _ = document.line(span.start.position);
        _ = document.element_path(span.end);
        _ = document.word_number(span.end);
    }
}

fn ask(document: &Document) {
    let options = PlainOptions::default();
    let plain = PLAIN_QUERIES.map(|text| PlainQuery::parse(text).unwrap());
    let mut queries = Vec::from(QUERIES.map(|text| text.parse().unwrap()));
    queries.extend(plain.iter().map(|typed| typed.compile(&options).unwrap()));
    queries.push(Query::cql(CQL, &[]).unwrap());
    let mut ranking = Ranking::new(&plain[1], &options).unwrap();
    if ranking.add_document(document).is_ok() {
        for unit in ranking.best(1).into_iter().flatten() {
            _ = unit.passage();
        }
    }
    for query in queries {
        let Ok(hits) = document.search(&query) else { continue };
        for hit in hits.flatten().step_by(50).take(3) {
            show(document, hit);
        }
    }
    for expression in EXPRESSIONS {
        if let Ok(mut value) = document.xpath(&expression.parse().unwrap()) {
            _ = value.string();
        }
    }
}

fn read_lists(document: &Document) {
    for rank in (0..document.token_count()).rev().step_by(17).take(40).map(Rank) {
        _ = document.frequency(rank);
        if let Ok(occurrences) = document.occurrences(rank) {
            occurrences.count();
        }
    }
}

libfuzzer_sys::fuzz_target!(|edits: &[u8]| {
    write_damaged(edits);
    let Ok(document) = Document::open(xcde_fuzz::scratch("doc.xml")) else { return };
    let document = document.with_threads(NonZeroUsize::MIN);
    _ = document.verify();
    _ = document.attribute_types();
    _ = document.info();
    ask(&document);
    // The input's length serves as a position that no search would give.
    show(&document, Span::new(Position(0), Position(edits.len() as u64)));
    read_lists(&document);
    _ = document.reindex(|options| options.threads = Some(NonZeroUsize::MIN));
});
