//! `xcde schema`, and the public suites of DTD and XML Schema validity.

use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;

use xcde_core::XmlSource;
use xcde_schema::Schema;

use crate::support::{Folder, suites, xml_files_under};

const VIOLATIONS: &str = "log.xml:4:26: /log/day/remark: expected `wind`, found `remark`\n\
                          log.xml:4:67: /log/day/wind: expected at most 12, found \"14\"\n\
                          log.xml: invalid\n";

fn samples() -> Folder {
    let folder = Folder::new();
    folder.write("1.xsd", include_str!("../samples/log-1.xsd"));
    folder.write("2.xsd", include_str!("../samples/log-2.xsd"));
    folder.write("log.xml", include_str!("../samples/log.xml"));
    folder
}

pub(crate) fn answer(folder: &Folder, arguments: &str) -> (i32, String) {
    let run = folder.run(&format!("xcde schema {arguments}"));
    (run.status.unwrap(), run.text().to_owned())
}

#[test]
fn a_file_its_index_and_a_collection_get_the_same_violations() {
    let folder = samples();
    assert_eq!(folder.ok("xcde schema validate --schema 2.xsd log.xml"), "log.xml: valid\n");
    assert_eq!(answer(&folder, "validate --schema 1.xsd log.xml"), (1, VIOLATIONS.into()));
    assert_eq!(answer(&folder, "validate --schema 1.xsd log.xml --limit 1").1.lines().count(), 2);
    assert_eq!(
        folder.run_with_input("xcde schema validate --schema 1.xsd -", &folder.read("log.xml")).text(),
        VIOLATIONS.replace("log.xml", "-")
    );
    folder.ok("xcde build log.xml");
    assert_eq!(answer(&folder, "validate --schema 1.xsd ."), (1, VIOLATIONS.replace("log.xml", "./log.xml")));
    folder.ok("xcde collection add shelf log.xml");
    folder.remove("log.xml");
    assert_eq!(answer(&folder, "validate --schema 1.xsd log.xml"), (1, VIOLATIONS.into()));
    assert_eq!(
        answer(&folder, "validate --schema 1.xsd shelf"),
        (1, VIOLATIONS.replace("log.xml", "shelf/log.xml"))
    );
    folder.write("log.xml.body", [&[0xff], &folder.read("log.xml.body")[1..]].concat());
    folder.fails("xcde schema validate --schema 1.xsd log.xml", "log.xml.body: damaged index");
}

#[test]
fn a_dtd_is_the_documents_own_or_a_given_one() {
    let folder = Folder::new();
    folder.write("dtd/a.dtd", "<!ENTITY % parts SYSTEM 'parts.ent'> %parts; <!ELEMENT a (b+)>");
    folder.write("dtd/parts.ent", "<!ELEMENT b (#PCDATA)> <!ENTITY two '<b/><b/>'>");
    folder.write("own.xml", "<!DOCTYPE a SYSTEM 'dtd/a.dtd'><a>&two;</a>");
    folder.write("bare.xml", "<a><b>text</b></a>");
    folder.write("far.xml", "<!DOCTYPE a SYSTEM 'https://example.org/a.dtd'><a><b/></a>");
    folder.write("broken.xml", "<a><b></a>");
    assert_eq!(folder.ok("xcde schema validate own.xml"), "own.xml: valid\n");
    assert_eq!(
        folder.ok("xcde schema validate --schema dtd/a.dtd bare.xml far.xml"),
        "bare.xml: valid\nfar.xml: valid\n"
    );
    assert!(matches!(answer(&folder, "validate bare.xml"), (1, text) if text.contains("expected a DOCTYPE")));
    folder.fails("xcde schema validate far.xml", "far.xml:1:48: `https://example.org/a.dtd` was not read");
    assert_eq!(folder.ok("xcde schema validate --schema dtd/a.dtd own.xml"), "own.xml: valid\n");
    folder.ok("xcde schema validate --schema dtd/a.dtd own.xml --load-dtd");
    folder.fails("xcde schema validate absent.xml", "no such file");
    assert_eq!(
        answer(&folder, "validate --schema dtd/a.dtd broken.xml bare.xml"),
        (2, "bare.xml: valid\n".into())
    );
}

#[test]
fn includes_has_a_status_for_each_answer() {
    let folder = samples();
    assert_eq!(answer(&folder, "includes 1.xsd 2.xsd"), (0, "yes\n".into()));
    let no = "no: /log/day/remark: expected `wind`, found `remark`\n";
    assert_eq!(answer(&folder, "includes 2.xsd 1.xsd --witness w.xml"), (1, no.into()));
    assert_eq!(
        answer(&folder, "includes 2.xsd 1.xsd").1.as_bytes(),
        [no.as_bytes(), &folder.read("w.xml")].concat()
    );
    assert_eq!(
        ["2.xsd", "1.xsd"].map(|schema| answer(&folder, &format!("validate w.xml --schema {schema}")).0),
        [0, 1]
    );
    folder.write("3.xsd", include_str!("../samples/log-1.xsd").replace("unbounded", "1000000000000"));
    assert!(
        matches!(answer(&folder, "includes 1.xsd 3.xsd"), (3, text) if text.starts_with("undecided: /log: "))
    );
    folder.fails("xcde schema includes 2.xsd 1.xsd --witness ./1.xsd", "one of the schemas");
    folder.fails("xcde schema includes 2.xsd 1.xsd --root day", "no global element called `day`");
    folder.fails("xcde schema includes 2.xsd log.xml", "log.xml:2:1: this is no XML Schema");
}

#[test]
fn member_and_subtype_say_why_not() {
    let folder = Folder::new();
    assert_eq!(answer(&folder, "member 'h, (p[1..3] & q?)' 'h q p[2]'"), (0, "yes\n".into()));
    assert_eq!(answer(&folder, "member 'a?' ''"), (0, "yes\n".into()));
    assert_eq!(
        answer(&folder, "member 'h, (p[1..3] & q?)' 'h q q'"),
        (1, "no: expected `p`, found `q` at place 3\n".into())
    );
    assert_eq!(
        answer(&folder, "subtype 'a & b' 'a, b'"),
        (1, "no: it may have `b` and then `a`\nb a\n".into())
    );
    assert_eq!(folder.run_with_input("xcde schema subtype - 'a & b'", b"a, b\n").text(), "yes\n");
    folder.fails("xcde schema member 'a, a' a", "bad type at column 4");
}

/// The rows of a table for which `judge` does not give the expected verdict, and the number of rows judged.
fn misjudged(
    table: &Path,
    column: usize,
    judge: impl Fn(&[&str]) -> xcde_schema::Result<u64>,
) -> (Vec<String>, usize) {
    let table = std::fs::read_to_string(table).unwrap();
    let mut wrong = Vec::new();
    let mut judged = 0;
    for line in table.lines() {
        let row: Vec<&str> = line.split('\t').collect();
        let expected = row[column];
        if !expected.ends_with("valid") {
            continue;
        }
        judged += 1;
        match judge(&row) {
            Ok(violations) if (violations == 0) == (expected == "valid") => {}
            outcome => {
                wrong.push(format!("{} {:?}", row.join(" "), outcome.map_err(|error| error.to_string())))
            }
        }
    }
    (wrong, judged)
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn the_validity_cases_of_xmlconf_are_judged_rightly() {
    let suite = suites().join("xmlconf");
    let judge = |row: &[&str]| {
        xcde_schema::validate_by_doctype(XmlSource::file(suite.join(row[0])), &Default::default(), |_| {
            ControlFlow::Continue(())
        })
    };
    assert_eq!(misjudged(&suite.join("cases.tsv"), 1, judge), (vec![], 394));
}

#[test]
#[ignore = "needs XCDE_SUITES"]
fn the_cases_of_xsdtests_are_judged_rightly() {
    let suite = suites().join("xsdtests");
    let judge = |row: &[&str]| {
        Schema::read(suite.join(row[0]))?.validate(
            XmlSource::file(suite.join(row[1])),
            &Default::default(),
            |_| ControlFlow::Continue(()),
        )
    };
    assert_eq!(misjudged(&suite.join("all-groups-1.1.tsv"), 2, judge), (vec![], 48));
    let (wrong, cases) = misjudged(&suite.join("cases.tsv"), 2, judge);
    // The reasons are in docs/schema.md.
    let known = ["particlesB013", "particlesZ001", "ctL021", "attP031", "anyURI_a002"];
    let unknown = Vec::from_iter(
        wrong.iter().filter(|row| !known.iter().any(|name| row.contains(&format!("/{name}.xsd")))),
    );
    assert_eq!((cases, unknown, wrong.len()), (4212, vec![], known.len()));
}

#[test]
#[ignore = "needs XCDE_SUITES and xmllint"]
fn kanjidic2_and_cldr_get_xmllints_verdicts() {
    let mut files = xml_files_under(&suites().join("cldr").canonicalize().unwrap());
    // They are all valid, so there is also a copy of the dictionary that is not.
    let folder = Folder::new();
    folder.write(
        "spoilt.xml",
        std::fs::read_to_string(suites().join("kanjidic2.xml")).unwrap().replacen(
            "<misc>",
            "<misc><freq/>",
            1,
        ),
    );
    files.extend([suites().join("kanjidic2.xml"), folder.path("spoilt.xml")]);
    let theirs = Command::new("xmllint")
        .args(["--noout", "--nonet", "--valid"])
        .args(&files)
        .stderr(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let ours = String::from_utf8(
        folder.command("xcde", ["schema", "validate"]).args(&files).output().unwrap().stdout,
    )
    .unwrap();
    let theirs = String::from_utf8_lossy(&theirs.wait_with_output().unwrap().stderr).into_owned();
    for file in files.iter().map(|file| file.display()) {
        let verdict = if theirs.contains(&format!("{file}:")) { "invalid" } else { "valid" };
        assert!(ours.contains(&format!("{file}: {verdict}\n")), "{file}");
    }
    assert!(files.len() > 2000 && ours.contains("spoilt.xml: invalid"));
}
