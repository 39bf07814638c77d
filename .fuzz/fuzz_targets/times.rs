//! The reader of a time index. The input is a list of bytes to overwrite in a sound one, whose sums are not checked under
//! `cfg(fuzzing)`. Any answer and any error will do.
#![no_main]

use std::sync::LazyLock;

use xcde_core::{BuildOptions, Document, TemporalQuery, TimeProfile, TimeWindow};

const PATTERNS: [&str; 3] =
    ["//*", "//articolo[rubrica][not(.//comma[@num > 1])]", "//comma[ft:phrase(., 'ten crowns')]"];

struct Sound {
    document: Document,
    queries: Vec<TemporalQuery>,
    bytes: Vec<u8>,
}

static SOUND: LazyLock<Sound> = LazyLock::new(|| {
    let document = xcde_fuzz::build("act.xml", xcde_fuzz::ACT.as_bytes(), &BuildOptions::default()).unwrap();
    let profile = TimeProfile::legislative();
    document.index_times(&profile).unwrap();
    let mut window = TimeWindow::default();
    window.valid = "2004..2006".parse().unwrap();
    let queries = PATTERNS.map(|pattern| TemporalQuery::new(pattern, &profile, &window).unwrap()).into();
    Sound { document, queries, bytes: std::fs::read(xcde_fuzz::scratch("act.xml.time")).unwrap() }
});

// Each edit is three bytes: two for the offset, and what to put there.
libfuzzer_sys::fuzz_target!(|edits: &[u8]| {
    let Sound { document, queries, bytes } = &*SOUND;
    let mut damaged = bytes.clone();
    for &[low, high, byte] in edits.as_chunks().0 {
        damaged[usize::from(u16::from_le_bytes([low, high])) % bytes.len()] = byte;
    }
    std::fs::write(xcde_fuzz::scratch("act.xml.time"), damaged).unwrap();
    _ = document.time_index();
    _ = document.verify();
    for query in queries {
        for hit in document.temporal_search(query).into_iter().flatten() {
            _ = document.concordance(hit.span, 0);
            _ = format!("{:?}", hit.times);
        }
    }
});
