//! Today's writer gives the bytes that the release gave, for the same sources, names and options.

use std::fs;
use std::path::Path;

use crate::support::{Programs, Sandbox, copy_folder, files_in, tests_path};

/// The folder of `tests/formats` that the recipe makes.
const STORED: &str = "formats/2-variants";

/// Every line names its word rules, so that none depends on the default.
const RECIPE: [&str; 15] = [
    "xcde build -o made -c sources/unicode.conf sources/windows-1252.xml --encoding windows-1252",
    "xcde build -o made -c sources/unicode.conf sources/shift-jis.xml",
    "xcde build -o made -c sources/unicode.conf sources/iso-2022-jp.xml",
    "xcde build -o made -c sources/unicode.conf sources/utf-16.xml",
    "xcde build -o made -c sources/unicode.conf sources/no-proximity.xml -p",
    "xcde build -o made -c sources/unicode.conf sources/no-tagstruct.xml --no-tagstruct",
    "xcde build -o made -c sources/unicode.conf sources/external.xml --load-dtd",
    "xcde build -o made -c sources/unicode.conf sources/ledger.xml",
    "xcde build -o made -c sources/tei.conf sources/tei.xml",
    "xcde build -o made -c sources/readings.conf sources/readings.xml",
    "xcde build -o made -c sources/unicode.conf sources/harbour-act.xml",
    "xcde temporal index made/harbour-act.xml",
    "xcde collection add made/library -c sources/unicode.conf sources/library",
    "xcde collection add made/library -c sources/unicode.conf sources/revised",
    "xcde collection remove made/library rumour.xml",
];

/// Gives a sandbox whose folder `made` holds the indexes.
fn follow_recipe(programs: &Programs) -> Sandbox {
    let sandbox = Sandbox::new(programs);
    for line in RECIPE {
        sandbox.output(line);
    }
    sandbox
}

#[track_caller]
fn assert_files_are_stored(made: &Path, stored: &Path) {
    let mut differing = files_in(made);
    assert!(!differing.is_empty(), "nothing was written");
    differing.retain(|file| fs::read(made.join(file)).unwrap() != fs::read(stored.join(file)).unwrap());
    assert!(differing.is_empty(), "these differ from the release's: {differing:#?}");
}

#[test]
fn every_variant_is_written_as_released() {
    let sandbox = follow_recipe(&Programs::todays());
    let made = sandbox.path("made");
    let stored = tests_path(STORED);
    assert_eq!(files_in(&made), files_in(&stored));
    assert_files_are_stored(&made, &stored);
}

#[test]
#[ignore = "writes to tests/formats, with the programs in XCDE_RELEASED_PROGRAMS"]
fn record_indexes() {
    let stored = tests_path(STORED);
    assert!(!stored.exists(), "stored indexes are never made again");
    let sandbox = follow_recipe(&Programs::released());
    copy_folder(&sandbox.path("made"), &stored);
}
