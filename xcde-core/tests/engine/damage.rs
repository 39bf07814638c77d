//! A damaged index gives the right answer or an error that names the file.

use std::path::Path;

use xcde_core::{Document, Error, IndexFile, Result, SnippetOptions};

use crate::generate;
use crate::support::{build, file_bytes};

/// Everything that a reader can ask, each through a fresh handle so that one error hides no other.
fn answers(path: &Path) -> Vec<Result<String>> {
    vec![
        info(path),
        source(path),
        search(path, "--tag p --withattr k --word città"),
        search(path, "--tag b --phrase 'il bell' -i"),
        search(path, "--word --xml_suffix ino"),
    ]
}

fn info(path: &Path) -> Result<String> {
    Ok(format!("{:?}", Document::open(path)?.info()))
}

fn source(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    Document::open_partial(path)?.extract(&mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap())
}

/// The hits, with the snippet and the line of the last.
fn search(path: &Path, query: &str) -> Result<String> {
    let document = Document::open(path)?;
    let hits = document.search(&query.parse()?)?.collect::<Result<Vec<_>>>()?;
    let mut answer = format!("{hits:?}");
    if let Some(&last) = hits.last() {
        let snippet = document.snippet(last, &SnippetOptions::default())?;
        let line = document.line(last.end.position)?;
        answer += &format!(" {snippet} {line}");
    }
    Ok(answer)
}

fn verify(path: &Path) -> Result<()> {
    Document::open(path)?.verify()
}

/// Gives a file new content, or with `None` removes it. It is never written in place, since it is mapped.
fn replace(path: &Path, content: Option<&[u8]>) {
    if path.exists() {
        std::fs::remove_file(path).unwrap();
    }
    if let Some(bytes) = content {
        std::fs::write(path, bytes).unwrap();
    }
}

/// Damages each file in turn of the index of a document of `size` nodes, at every `stride`th byte and as a
/// whole.
fn survives(size: usize, stride: usize) {
    let built = build(generate::document(5, size).source);
    let other = build(generate::document(6, size).source);
    let expected: Vec<String> = answers(built.path()).into_iter().map(Result::unwrap).collect();
    let sound_files = file_bytes(&built);
    let foreign_files = file_bytes(&other);
    for (i, file) in built.info().files.iter().enumerate() {
        let names_file = |error: Error| {
            assert!(error.to_string().contains(file.path.to_str().unwrap()), "{:?}: {error}", file.path)
        };
        let check = |damaged: Option<&[u8]>| {
            replace(&file.path, damaged);
            for (answer, expected) in answers(built.path()).into_iter().zip(&expected) {
                match answer {
                    Ok(answer) => assert!(answer == *expected),
                    Err(error) => names_file(error),
                }
            }
            names_file(verify(built.path()).unwrap_err());
        };

        let sound = &sound_files[i];
        for at in (0..sound.len()).step_by(stride) {
            let mut flipped = sound.clone();
            flipped[at] ^= 1 << (at % 8);
            check(Some(&flipped));
            check(Some(&sound[..at]));
        }
        check(None);
        check(Some(&foreign_files[i]));
        check(Some(&sound[1..]));
        check(Some(&sound.repeat(2)));
        check(Some(&vec![0; sound.len()]));
        std::fs::write(&file.path, sound).unwrap();
    }
}

#[test]
fn every_byte_of_a_small_index_is_guarded() {
    survives(40, 1);
}

#[test]
fn every_page_of_a_larger_index_is_guarded() {
    survives(20_000, 1999);
}

#[test]
fn the_text_survives_the_loss_of_the_lists_and_the_tagstruct() {
    let built = build("<a>kept</a>");
    for file in [IndexFile::Lists, IndexFile::Tagstruct] {
        std::fs::remove_file(file.path(built.path())).unwrap();
    }
    assert_eq!(crate::support::extract(&Document::open_partial(built.path()).unwrap()), b"<a>kept</a>");
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let built = build("<a/>");
    let path = IndexFile::Header.path(built.path());
    std::fs::remove_file(&path).unwrap();
    std::fs::write(&path, b"\x89XCDE\r\n\x1a\x03\0\0\0whatever comes next").unwrap();
    let error = Document::open(built.path()).unwrap_err();
    assert!(matches!(error, Error::NewerFormat { found: 3, supported: 2, .. }));
    assert!(error.to_string().contains("doc.xml.head: the index has format version 3"));
}

#[test]
fn a_file_that_cannot_be_read_is_not_called_damaged() {
    let built = build("<a>kept</a>");
    let lists = IndexFile::Lists.path(built.path());
    std::fs::remove_file(&lists).unwrap();
    std::fs::create_dir(&lists).unwrap();
    // Some file systems give an empty folder no size, and then nothing would be read.
    std::fs::write(lists.join("entry"), "").unwrap();

    let at_opening = Document::open(built.path()).unwrap_err();
    let partial = Document::open_partial(built.path()).unwrap();
    let at_reading = partial.count(&"--word kept".parse().unwrap()).unwrap_err();
    assert!(matches!(&at_reading, Error::Io { path, .. } if *path == lists), "{at_reading}");
    assert_eq!(at_reading.to_string(), at_opening.to_string());
}
