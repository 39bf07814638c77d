//! `xcde reindex`, mostly on the stored indexes of format 1.

use xcde_core::{Collection, Document};

use crate::support::{Folder, SAMPLE, stored_formats};

/// The build id, which is a hash of all the files.
fn id(folder: &Folder, document: &str) -> u128 {
    Document::open(folder.path(document)).unwrap().info().build_id
}

#[test]
fn each_variant_of_format_1_keeps_its_options_and_gets_the_bytes_of_a_fresh_build() {
    let folder = Folder::copy_of(&stored_formats());
    folder.ok("xcde reindex 1-variants");
    for (name, flags) in [
        ("windows-1252.xml", "-c sources/unicode.conf --encoding windows-1252"),
        ("shift-jis.xml", "-c sources/unicode.conf"),
        ("iso-2022-jp.xml", "-c sources/unicode.conf"),
        ("utf-16.xml", "-c sources/unicode.conf"),
        ("no-proximity.xml", "-c sources/unicode.conf -p"),
        ("no-tagstruct.xml", "-c sources/unicode.conf --no-tagstruct"),
        ("external.xml", "-c sources/unicode.conf --load-dtd"),
        ("tei.xml", "-c sources/tei.conf"),
    ] {
        folder.ok(&format!("xcde build -o fresh sources/{name} {flags}"));
        assert_eq!(
            id(&folder, &format!("1-variants/{name}")),
            id(&folder, &format!("fresh/{name}")),
            "{name}"
        );
    }

    folder.ok("xcde extract 1-variants/ledger.xml -o ledger.xml");
    folder.ok("xcde build -c sources/unicode.conf ledger.xml");
    assert_eq!(id(&folder, "1-variants/ledger.xml"), id(&folder, "ledger.xml"));

    folder.ok("xcde extract 1-variants/library --all -o library");
    folder.ok("xcde collection add shelf -c sources/unicode.conf library");
    assert_eq!(id(&folder, "1-variants/library/song.xml"), id(&folder, "shelf/song.xml"));
    let info = Collection::open(folder.path("1-variants/library")).unwrap().info().unwrap();
    assert_eq!((info.documents, info.removed, info.segments), (4, 0, 1));
}

#[test]
fn flags_change_what_they_name_and_nothing_else() {
    let folder = Folder::new();
    folder.write("a.xml", "<a>fog <b>b</b>ell</a>");
    folder.write("inline.conf", "%unicode\n%inline b\n");
    folder.ok("xcde build -p --no-tagstruct a.xml");
    folder.ok("xcde collection add shelf -p --no-tagstruct a.xml");
    folder.remove("a.xml");
    // Only a new index takes its rules from here.
    folder.write("xcde_build.conf", "%unicode\n");
    for (path, document) in [("a.xml.head", "a.xml"), ("shelf", "shelf/a.xml")] {
        let after = |flags: &str| {
            folder.ok(&format!("xcde reindex {path} {flags}"));
            let document = Document::open(folder.path(document)).unwrap();
            let bells = document.count(&"--word bell".parse().unwrap()).unwrap();
            (bells, document.has_proximity(), document.has_tagstruct())
        };
        assert_eq!(after(""), (0, false, false));
        assert_eq!(after("-c inline.conf"), (1, false, false));
        assert_eq!(after("-p --proximity -j 1"), (1, true, false));
        assert_eq!(after("-t --memory 1M"), (1, true, true));
        assert_eq!(after("-p"), (1, false, true));
        assert_eq!(after("--no-tagstruct"), (1, false, false));
    }
    assert!(!folder.path("a.xml.tagstruct").exists());
}

#[test]
fn an_edition_gains_its_readings_and_loses_them_again() {
    let folder = Folder::new();
    folder.write(
        "editions/tei.xml",
        "<TEI><p>the <choice><sic>grene</sic><corr>green</corr></choice><note>so</note> sea</p></TEI>",
    );
    folder.write("editions/alto.xml", "<alto><String CONTENT='green'/><SP/><String CONTENT='sea'/></alto>");
    folder.ok("xcde build -c plain -o alone editions");
    folder.ok("xcde collection add shelf -c plain editions");
    for (rules, hits) in [("auto", "4\n"), ("plain", "0\n")] {
        folder.ok(&format!("xcde reindex -c {rules} alone shelf"));
        assert_eq!(folder.run("xcde search alone shelf --phrase 'green sea' --count").text(), hits);
        folder.ok(&format!("xcde build -c {rules} -o alone-{rules} editions"));
        folder.ok(&format!("xcde collection add shelf-{rules} -c {rules} editions"));
        for (place, name) in [("alone", "tei.xml"), ("alone", "alto.xml"), ("shelf", "tei.xml")] {
            assert_eq!(
                id(&folder, &format!("{place}/{name}")),
                id(&folder, &format!("{place}-{rules}/{name}"))
            );
        }
    }
}

#[test]
fn one_failure_does_not_stop_the_others() {
    let folder = Folder::with_sample();
    folder.fails("xcde reindex -p absent.xml play.xml", "absent.xml: no index found");
    assert!(!Document::open(folder.path("play.xml")).unwrap().has_proximity());
    folder.fails("xcde reindex -c absent.conf play.xml", "absent.conf");
}

#[test]
fn a_changed_source_is_not_read_but_is_warned_of() {
    let folder = Folder::with_sample();
    folder.write("play.xml", "<new/>");
    let run = folder.run("xcde reindex -p play.xml");
    assert!(run.status == Some(0) && run.errors.contains("play.xml has changed"), "{run:?}");
    assert_eq!(folder.run("xcde extract play.xml").text(), SAMPLE);
}
