//! Answers of `is_included_in`, judged by xmllint. These tests are ignored by default, since they need it.

use std::process::Command;

use fastrand::Rng;
use xcde_schema::Inclusion;

use crate::breaks::{differences, far_apart};
use crate::changes::{Change, changes};
use crate::generate::Grammar;
use crate::support::{compare, is_dtd, is_valid, schema, whole};

/// The time that xmllint is given for one schema.
const SECONDS: &str = "2";
/// The status of xmllint for a document that is not valid.
const INVALID: i32 = 3;
/// The status of `timeout` once the time is up.
const TIMED_OUT: i32 = 124;

/// Whether xmllint accepts all of some documents. It has no verdict on some repeated groups, on which it
/// never ends or which it takes to be ambiguous.
fn accepts(schema: &str, documents: &[String]) -> Option<bool> {
    let folder = tempfile::tempdir().unwrap();
    let schema = whole(schema);
    let flag = if is_dtd(&schema) { "--dtdvalid" } else { "--schema" };
    let mut command = Command::new("timeout");
    command.current_dir(&folder).args([SECONDS, "xmllint", "--noout", "--nonet", flag, "schema"]);
    std::fs::write(folder.path().join("schema"), &schema).unwrap();
    for (number, document) in documents.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{number}.xml")), document).unwrap();
        command.arg(format!("{number}.xml"));
    }
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    match output.status.code() {
        Some(0) => Some(true),
        Some(INVALID) => Some(false),
        Some(TIMED_OUT) => None,
        _ if message.contains("not determinist") => None,
        _ => panic!("{message}\n{schema}"),
    }
}

/// Tells whether xmllint gave both verdicts.
#[track_caller]
fn confirm(old: &str, new: &str, witness: String) -> bool {
    let witness = [witness];
    let verdicts = accepts(old, &witness).zip(accepts(new, &witness));
    assert!(matches!(verdicts, None | Some((true, false))), "{verdicts:?}\n{old}\n{new}\n{}", witness[0]);
    verdicts.is_some()
}

#[test]
#[ignore = "needs xmllint"]
fn the_witnesses_of_everyday_changes_are_confirmed() {
    let mut confirmed = 0;
    for Change { first, second, .. } in changes() {
        for (old, new) in [(&first, &second), (&second, &first)] {
            if let Inclusion::No { witness, .. } = compare(old, new) {
                confirmed += usize::from(confirm(old, new, witness));
            }
        }
    }
    assert!(confirmed > 60, "{confirmed}");
}

#[test]
#[ignore = "needs xmllint"]
fn every_answer_on_generated_pairs_is_confirmed() {
    let mut refuted = 0;
    let mut tried = 0;
    let pairs = std::env::var("XCDE_PAIRS").map_or(300, |count| count.parse().unwrap());
    for seed in 0..pairs {
        let mut random = Rng::with_seed(seed);
        let first = Grammar::new(&mut random);
        let second = first.changed(&mut random);
        for (grammar, old, new) in [(&first, first.xsd(), second.xsd()), (&second, second.xsd(), first.xsd())]
        {
            match compare(&old, &new) {
                Inclusion::No { witness, .. } => refuted += usize::from(confirm(&old, &new, witness)),
                Inclusion::Yes => {
                    let documents = Vec::from_iter((0..30).filter_map(|_| grammar.document(&mut random)));
                    let compiled = schema(&new);
                    assert!(documents.iter().all(|document| is_valid(&compiled, document)), "seed {seed}");
                    let verdicts = if documents.is_empty() {
                        None
                    } else {
                        accepts(&old, &documents).zip(accepts(&new, &documents))
                    };
                    assert!(matches!(verdicts, None | Some((true, true))), "seed {seed}\n{old}\n{new}");
                    tried += usize::from(old != new && verdicts.is_some());
                }
                open => panic!("seed {seed}: {open:?}\n{old}\n{new}"),
            }
        }
    }
    assert!(refuted > 100 && tried > 100, "{refuted}, {tried}");
}

#[test]
#[ignore = "needs xmllint"]
fn the_witness_of_each_of_several_breaks_is_confirmed() {
    let mut confirmed = 0;
    for seed in 0..60 {
        let (first, last) = far_apart(&mut Rng::with_seed(seed));
        let old = first.xsd();
        let new = last.xsd();
        for found in differences(&schema(&old), &schema(&new), &[]).breaks {
            confirmed += usize::from(confirm(&old, &new, found.witness.unwrap()));
        }
    }
    assert!(confirmed > 40, "{confirmed}");
}
