//! Small documents that only some seeds come upon, with their answers worked out from the rules.

use xcde_core::{Collection, CollectionWriter};

use crate::generate::build_options;
use crate::support::{Built, folder, hits, snippet, try_build};

fn build(source: &str) -> Built {
    try_build(source, &build_options(true)).unwrap()
}

fn count(content: &str, query: &str) -> usize {
    hits(&build(&format!("<doc>{content}</doc>")), query).len()
}

#[test]
fn edited_text_with_no_second_part_ends_before_the_next_place() {
    assert_eq!(count("<tok form='b' full='c'/><choice><corr>d</corr></choice>", "--phrase 'c d'"), 1);
}

#[test]
fn a_preferred_word_of_seven_loose_parts_is_whole() {
    assert_eq!(count("c<name>1</name>h<name>2</name>o<name>3</name>s", "--word c1h2o3s"), 1);
}

#[test]
fn proximity_counts_a_word_once_however_the_readings_cut_it() {
    assert_eq!(count("<old>a b</old>c d", "--word a --word d --proximity 2"), 1);
    assert_eq!(count("<choice><sic/><rdg>a b</rdg></choice>c d", "--word a --word d --proximity 2"), 1);
}

#[test]
fn a_snippet_may_end_in_an_entity_after_attribute_text() {
    let built = build(
        "<!DOCTYPE doc [<!ENTITY e0 '<note/><hi>é a c</hi>'>]>\
         <doc>山. z z z z z z. . z z z z z z. <tok form='a' full='山'/>山D&e0;山</doc>",
    );
    let found = hits(&built, "--word 山");
    assert_eq!(found.len(), 4);
    for hit in found {
        for context in 0..4 {
            roxmltree::Document::parse(&snippet(&built, hit, context, true)).unwrap();
        }
    }
}

#[test]
fn a_match_in_the_next_document_hides_no_window() {
    let first = "<doc>a<choice><old></old><corr>b, b</corr></choice></doc>";
    let query = "--phrase 'ab b' --word --xml_suffix a";
    let sources = folder();
    let mut paths = Vec::new();
    for (name, source) in [("0.xml", first), ("1.xml", "<doc>ba</doc>")] {
        let path = sources.path().join(name);
        std::fs::write(&path, source).unwrap();
        paths.push((name, path));
    }
    let home = folder();
    let mut writer = CollectionWriter::open_or_create(home.path()).unwrap();
    writer.add(paths, &build_options(true)).unwrap();
    writer.commit().unwrap();
    let collection = Collection::open(home.path()).unwrap();
    assert_eq!(hits(&build(first), query).len(), 1);
    assert_eq!(collection.count(&query.parse().unwrap()).unwrap(), 1);
}
