//! The readers of an index. The input is a list of bytes to overwrite in a sound one. Under
//! `cfg(fuzzing)` the engine neither compresses nor checks sums, so that the damage gets through.
#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use xcde_core::{Document, Position, Rank, Result, Span};

const QUERIES: [&str; 4] = [
    "--tag div --tag l --xml_dist 2 --proximity 4 --word bell --word --xml_prefix w1",
    "--tag --xml_regexp .* --withattr --xml_anyvalue 1 --withoutattr k",
    "--tag l --word w150",
    "--phrase 'fog bell' -i",
];

static FILES: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    // Long enough for skip tables, two blocks of the word map and two windows.
    let lines: String = (0..260).map(|i| format!("<l>w{i} bell</l>")).collect();
    let source = xcde_fuzz::SAMPLE.replace("UTF-8", "ISO-8859-1").replace("<l>Who", &(lines + "<l>Who"));
    let document = xcde_fuzz::build("doc.xml", source.as_bytes(), &Default::default()).unwrap();
    document
        .info()
        .files
        .into_iter()
        .map(|file| (file.path.clone(), std::fs::read(file.path).unwrap()))
        .collect()
});

fn show(document: &Document, span: Span) -> Result<()> {
    document.snippet(span, &Default::default()).and(document.concordance(span, 2))?;
    document
        .line(span.start.position)
        .and(document.element_path(span.end))
        .and(document.word_number(span.end))
        .map(drop)
}

libfuzzer_sys::fuzz_target!(|edits: &[u8]| {
    let mut files = FILES.clone();
    for &[file, low, high, byte] in edits.as_chunks().0 {
        let bytes = &mut files[usize::from(file) % FILES.len()].1;
        let at = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        bytes[at] = byte;
    }
    files.iter().for_each(|(path, bytes)| std::fs::write(path, bytes).unwrap());
    let Ok(document) = Document::open(xcde_fuzz::scratch("doc.xml")) else { return };
    let document = document.with_threads(std::num::NonZeroUsize::MIN);
    _ = (document.verify(), document.attribute_types(), document.info());
    for query in QUERIES {
        let Ok(hits) = document.search(&query.parse().unwrap()) else { continue };
        hits.flatten().step_by(50).take(3).for_each(|hit| _ = show(&document, hit));
    }
    for expression in
        ["//l[@n or . = 'x']/ancestor::*[2]/text()", "//sp/@who/id::*/preceding-sibling::*/namespace::*"]
    {
        _ = document.xpath(&expression.parse().unwrap()).and_then(|mut value| value.string());
    }
    _ = show(&document, Span::new(Position(0), Position(edits.len() as u64)));
    for rank in (0..document.token_count()).rev().step_by(17).take(40).map(Rank) {
        _ = (document.frequency(rank), document.occurrences(rank).map(Iterator::count));
    }
});
