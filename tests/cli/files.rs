//! Odd names, moved and damaged indexes, and the indexes of released formats.

use std::path::Path;

use crate::support::{Folder, SAMPLE};

const PARTS: [&str; 7] = ["head", "body", "dict.0.cmp", "dict.1.cmp", "dict.2.cmp", "il", "tagstruct"];

#[test]
#[cfg(target_os = "linux")]
fn any_file_name_works_through_a_pipe() {
    use crate::support::Run;
    use std::os::unix::ffi::OsStrExt;

    for name in
        [&b"my play 1 2.xml"[..], "città.xml".as_bytes(), b"citt\xe0.xml", b"two\nlines.xml", b"--word"]
    {
        let folder = Folder::new();
        let name = std::ffi::OsStr::from_bytes(name);
        folder.write(name, SAMPLE);
        let run = |line: &str| Run::of(folder.command("xcde", line.split(' ')).arg("--").arg(name), b"");
        assert_eq!(run("build").status, Some(0));
        folder.remove(name);
        assert_eq!(run("extract").text(), SAMPLE);
        assert!(run("verify").text().ends_with(": ok\n") && run("info").text().contains("UTF-8"));
        serde_json::from_str::<serde_json::Value>(run("search --word quay --format jsonl").text()).unwrap();
        let snippet = folder.run_with_input("xcde view - --mark", &run("search --word quay").bytes);
        assert!(
            roxmltree::Document::parse(snippet.text())
                .unwrap()
                .descendants()
                .any(|node| node.text() == Some("quay"))
        );
    }
}

#[test]
fn an_index_can_be_moved_renamed_and_made_read_only() {
    let folder = Folder::with_sample();
    std::fs::create_dir(folder.path("shelf")).unwrap();
    for part in PARTS {
        let path = folder.path(format!("shelf/other.{part}"));
        std::fs::rename(folder.path(format!("play.xml.{part}")), &path).unwrap();
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(path, permissions).unwrap();
    }
    assert_eq!(folder.ok("xcde verify shelf"), "shelf/other: ok\n");
    assert_eq!(folder.ok("xcde extract shelf/other.head"), SAMPLE);
}

#[test]
fn every_command_names_a_damaged_file_or_is_right() {
    let folder = Folder::with_sample();
    let lines = [
        "search . --tag sp --withattr who --word bell --snippets",
        "view play.xml 0 0 99",
        "extract play.xml",
        "info play.xml --words",
    ]
    .map(|line| format!("xcde {line}"));
    let expected = lines.each_ref().map(|line| folder.run(line));
    for name in PARTS.map(|part| format!("play.xml.{part}")) {
        let sound = folder.read(&name);
        let mut flipped = sound.clone();
        flipped[20] ^= 1;
        for damaged in [Some(&flipped[..]), Some(&sound[..sound.len() - 1]), None] {
            folder.write_or_remove(&name, damaged);
            folder.fails("xcde verify .", &name);
            for (run, expected) in lines.iter().map(|line| folder.run(line)).zip(&expected) {
                assert!(
                    run == *expected || run.status == Some(2) && run.errors.contains(&name),
                    "{name}: {run:?}"
                );
            }
        }
        folder.write(&name, sound);
    }
}

/// The files under `tests/formats` are never regenerated once their format is released.
#[test]
fn format_1_opens() {
    let folder = Folder::copy_of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/formats/1"));
    assert_eq!(folder.ok("xcde verify ."), "./harbour-act.xml: ok\n./lighthouse.xml: ok\n./shelf: ok\n");
    let act = xcde_core::Document::open(folder.path("harbour-act.xml")).unwrap();
    assert!(act.has_time_index(&xcde_core::TimeProfile::legislative()).unwrap());
    let times = "\tvalid 2005-01-01..2009-12-31 efficacy 2005-01-01..2009-12-31 transaction 2005-01-01..\n";
    assert!(
        folder.ok("xcde temporal query harbour-act.xml comma[@an_ref] --published 1999").ends_with(times)
    );
    assert_eq!(
        folder.ok("xcde search shelf --word bell --count-by doc"),
        "1\tshelf/a.xml\n5\tshelf/plays/lighthouse.xml\n"
    );
    assert_eq!(
        folder.run("xcde extract shelf a.xml").bytes,
        b"<?xml version='1.0' encoding='ISO-8859-1'?><a>caf\xe9 bell</a>"
    );
    assert_eq!(folder.ok("xcde extract lighthouse.xml"), SAMPLE);
    assert_eq!(
        folder.ok("xcde search lighthouse.xml --tag sp --withattr tone --value plain --word BELL -i --count"),
        "2\n"
    );
    let snippet =
        folder.ok("xcde search lighthouse.xml --phrase 'Gannet Rock to the café' --snippets --context 0");
    assert!(
        snippet.contains("<sp who=\"pilot\" tone=\"aside\"> ... <l> ... Gannet Rock to the café ... </l>")
    );
}
