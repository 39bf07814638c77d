//! A time profile, then a zero byte and a document to read under it. The time index must change no answer, and must give
//! its profile back.
#![no_main]

use xcde_core::{BuildOptions, Document, Result, TemporalHit, TemporalQuery, TimeProfile, TimeWindow};

fn hits(document: &Document, query: &TemporalQuery) -> Result<Vec<TemporalHit>, String> {
    document.temporal_search(query).inspect_err(xcde_fuzz::expect_one_line).map_err(|error| error.to_string())
}

fn read_under(profile: &TimeProfile, source: &[u8]) {
    // An earlier input may have left one for the same bytes.
    _ = std::fs::remove_file(xcde_fuzz::scratch("times.xml.time"));
    let Ok(document) = xcde_fuzz::build("times.xml", source, &BuildOptions::default()) else { return };
    let mut window = TimeWindow::default();
    if profile.has("valid") {
        window.valid = "2003..2006".parse().unwrap();
    }
    let query = TemporalQuery::new("//*[not(*)]", profile, &window).unwrap();
    let plain = hits(&document, &query);
    _ = document.slice(profile, &window, std::io::sink());
    document.has_times(profile).unwrap();
    document.index_times(profile).unwrap();
    assert_eq!(hits(&document, &query), plain);
    assert!(document.time_index().unwrap().unwrap().is_current);
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (profile, source) = text.split_once('\0').unwrap_or((text, xcde_fuzz::ACT));
    match TimeProfile::parse(profile) {
        Ok(profile) => read_under(&profile, source.as_bytes()),
        Err(error) => xcde_fuzz::expect_one_line(&error),
    }
});
