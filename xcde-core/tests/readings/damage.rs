//! A damaged index with readings gives the right answer or an error that names the file.

use std::collections::BTreeMap;
use std::path::Path;

use xcde_core::{Dictionary, Document, Error, Result};

use crate::generate::{self, build_options};
use crate::support::{file_bytes, try_build};
use crate::write::write;

const QUERIES: [&str; 3] = ["--phrase 'a b'", "--tag note --word a", "--proximity 2 --word ab --word b"];

/// Each through a fresh handle, so that one error hides no other.
fn answers(path: &Path) -> Vec<Result<String>> {
    let mut answers = Vec::from(QUERIES.map(|query| search(path, query)));
    answers.push(frequencies(path));
    answers
}

/// The hits, with the concordance of the last.
fn search(path: &Path, query: &str) -> Result<String> {
    let document = Document::open(path)?;
    let hits = document.search(&query.parse()?)?.detailed().collect::<Result<Vec<_>>>()?;
    let spans: Vec<_> = hits.iter().map(|hit| hit.span).collect();
    let last = hits.last().expect("each query has hits");
    Ok(format!("{spans:?} {:?}", document.hit_concordance(last, 3)?))
}

fn frequencies(path: &Path) -> Result<String> {
    Ok(format!("{:?}", BTreeMap::from_iter(Document::open(path)?.frequencies(Dictionary::Words)?)))
}

/// A file is never written in place, since it is mapped.
fn replace(path: &Path, content: &[u8]) {
    std::fs::remove_file(path).unwrap();
    std::fs::write(path, content).unwrap();
}

/// Flips a bit in every `stride`th byte of each file in turn, and cuts the file there.
fn survives(scenes: usize, stride: usize) {
    let generated = write(&generate::document(5, scenes)).source;
    let source = generated.replace("</doc>", " ab a<note>a</note> b</doc>");
    let built = try_build(source, &build_options(true)).unwrap();
    let expected: Vec<String> = answers(built.path()).into_iter().map(Result::unwrap).collect();
    for (file, sound) in built.info().files.iter().zip(file_bytes(&built)) {
        let names_file = |error: Error| {
            assert!(error.to_string().contains(file.path.to_str().unwrap()), "{:?}: {error}", file.path)
        };
        for at in (0..sound.len()).step_by(stride) {
            let mut flipped = sound.clone();
            flipped[at] ^= 1 << (at % 8);
            for damaged in [&flipped, &sound[..at]] {
                replace(&file.path, damaged);
                for (answer, expected) in answers(built.path()).into_iter().zip(&expected) {
                    match answer {
                        Ok(answer) => assert_eq!(answer, *expected),
                        Err(error) => names_file(error),
                    }
                }
                names_file(Document::open(built.path()).and_then(|document| document.verify()).unwrap_err());
            }
        }
        replace(&file.path, &sound);
    }
}

#[test]
fn every_byte_of_a_small_index_is_guarded() {
    survives(3, 1);
}

#[test]
fn every_page_of_a_larger_index_is_guarded() {
    survives(500, 1999);
}
