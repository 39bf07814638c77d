//! Real documents. They are not in the repository, so these tests run only when asked for.

use std::path::{Path, PathBuf};

use crate::support::{Folder, files_under, suites, xml_files_under};

/// Builds a file or folder of the suites into `index/`, where no source is, and checks that every
/// document comes back. Gives their number and the index's size as a share of theirs.
fn build_and_extract(folder: &Folder, name: &str) -> (usize, f64) {
    let root = suites().join(name);
    assert!(folder.command("xcde", ["build", "-o", "index"]).arg(&root).status().unwrap().success());
    let base = if root.is_dir() { &root } else { root.parent().unwrap() };
    let sources = xml_files_under(&root);
    for source in &sources {
        let document =
            xcde_core::Document::open(folder.path("index").join(source.strip_prefix(base).unwrap())).unwrap();
        let mut bytes = Vec::new();
        document.extract(&mut bytes).unwrap();
        assert!(bytes == std::fs::read(source).unwrap(), "{source:?}");
    }
    (sources.len(), size(&files_under(&folder.path("index"))) / size(&sources))
}

fn size(paths: &[PathBuf]) -> f64 {
    paths.iter().map(|path| path.metadata().unwrap().len()).sum::<u64>() as f64
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn the_novels_come_back_are_small_and_give_the_known_counts() {
    let folder = Folder::new();
    let (documents, share) = build_and_extract(&folder, "eltec-ita");
    assert!(documents == 70 && share <= 0.66, "{documents} {share}");
    gives_the_known_counts(&folder, "index");

    let mut build = folder.command("xcde", ["build", "-c", "plain", "-o", "plain"]);
    assert!(build.arg(suites().join("eltec-ita")).status().unwrap().success());
    gives_the_known_counts(&folder, "plain");
    let growth = size(&files_under(&folder.path("index"))) / size(&files_under(&folder.path("plain")));
    assert!(growth <= 1.01, "{growth}");
}

fn gives_the_known_counts(folder: &Folder, index: &str) {
    let table = std::fs::read_to_string(suites().join("eltec-ita-counts.tsv")).unwrap();
    assert_eq!(table.lines().count(), 11);
    for (count, query) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
        assert_eq!(folder.ok(&format!("xcde search {index} --count {query}")).trim(), count, "{query}");
        assert_eq!(folder.ok(&format!("xcde search {index} {query}")).lines().count().to_string(), count);
    }
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn kanjidic_comes_back_and_is_small() {
    let folder = Folder::new();
    let (_, share) = build_and_extract(&folder, "kanjidic2.xml");
    assert!(share <= 0.45, "{share}");
    folder.ok("xcde verify index");
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn every_cldr_file_comes_back() {
    assert_eq!(build_and_extract(&Folder::new(), "cldr").0, 2039);
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn the_corpora_are_smaller_as_collections_and_give_the_same_counts() {
    for (name, most) in [("eltec-ita", 0.60), ("cldr", 0.45)] {
        let folder = Folder::new();
        let root = suites().join(name);
        assert!(folder.command("xcde", ["collection", "add", "all"]).arg(&root).status().unwrap().success());
        folder.ok("xcde extract all --all -o out");
        let sources = xml_files_under(&root);
        assert!(sources.iter().all(|source| std::fs::read(source).unwrap()
            == folder.read(Path::new("out").join(source.strip_prefix(&root).unwrap()))));
        let share = size(&files_under(&folder.path("all"))) / size(&sources);
        assert!(share <= most, "{name}: {share}");
        if name == "eltec-ita" {
            gives_the_known_counts(&folder, "all");
        }
    }
}
