//! A damaged index gives the right answer or an error that names the file.

use std::path::Path;

use xcde_core::{Document, Error, IndexFile, Result};

use crate::generate;
use crate::support::{build, file_bytes};

/// Everything that a reader can ask, each through a fresh handle so that one error hides no other.
fn answers(path: &Path) -> Vec<Result<String>> {
    let query = |text: &str| {
        let document = Document::open(path)?;
        let hits = document.search(&text.parse()?)?.collect::<Result<Vec<_>>>()?;
        let show = |&hit| Ok((document.snippet(hit, &Default::default())?, document.line(hit.end.position)?));
        Ok(format!("{hits:?} {:?}", hits.last().map(show).transpose().map_err(|error: Error| error)?))
    };
    let extract = || {
        let mut bytes = Vec::new();
        Document::open_partial(path)?.extract(&mut bytes).map(|_| String::from_utf8(bytes).unwrap())
    };
    let info = Document::open(path).map(|document| format!("{:?}", document.info()));
    vec![
        info,
        extract(),
        query("--tag p --withattr k --word città"),
        query("--tag b --phrase 'il bell' -i"),
        query("--word --xml_suffix ino"),
    ]
}

fn survives(size: usize, stride: usize) {
    let built = build(generate::document(5, size).source);
    let other = build(generate::document(6, size).source);
    let expected: Vec<String> = answers(built.path()).into_iter().map(Result::unwrap).collect();
    for ((file, sound), foreign) in built.info().files.iter().zip(file_bytes(&built)).zip(file_bytes(&other))
    {
        let names_file = |error: Error| {
            assert!(error.to_string().contains(file.path.to_str().unwrap()), "{:?}: {error}", file.path)
        };
        let check = |damaged: Option<&[u8]>| {
            // Never written in place, since `built` has the file mapped.
            _ = std::fs::remove_file(&file.path);
            damaged.inspect(|bytes| std::fs::write(&file.path, bytes).unwrap());
            for (answer, expected) in answers(built.path()).into_iter().zip(&expected) {
                answer.map_or_else(names_file, |answer| assert!(answer == *expected));
            }
            names_file(Document::open(built.path()).and_then(|document| document.verify()).unwrap_err());
        };
        for at in (0..sound.len()).step_by(stride) {
            let mut flipped = sound.clone();
            flipped[at] ^= 1 << (at % 8);
            check(Some(&flipped));
            check(Some(&sound[..at]));
        }
        for damaged in
            [None, Some(&foreign[..]), Some(&sound[1..]), Some(&sound.repeat(2)), Some(&vec![0; sound.len()])]
        {
            check(damaged);
        }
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
    [IndexFile::Lists, IndexFile::Tagstruct]
        .iter()
        .for_each(|file| std::fs::remove_file(file.path(built.path())).unwrap());
    assert_eq!(crate::support::extract(&Document::open_partial(built.path()).unwrap()), b"<a>kept</a>");
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let built = build("<a/>");
    let path = IndexFile::Header.path(built.path());
    std::fs::remove_file(&path).unwrap();
    std::fs::write(&path, b"\x89XCDE\r\n\x1a\x02\0\0\0whatever comes next").unwrap();
    let error = Document::open(built.path()).unwrap_err();
    assert!(matches!(error, Error::NewerFormat { found: 2, supported: 1, .. }));
    assert!(error.to_string().contains("doc.xml.head: the index has format version 2"));
}
