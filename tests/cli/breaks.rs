//! `xcde schema includes` between real versions: all the breaks, waivers, and a new namespace.

use std::process::Command;

use serde_json::json;

use crate::own_schemas::{records, xsd};
use crate::schema::answer;
use crate::support::Folder;

fn versions() -> Folder {
    let folder = Folder::new();
    let dtd = |version: &str, units: &str| {
        format!(
            "<!ELEMENT load EMPTY>\n<!ATTLIST load version CDATA #FIXED '{version}'>\n<!ATTLIST load unit ({units}) #IMPLIED>"
        )
    };
    folder.write("1.dtd", dtd("1", "kg | lb"));
    folder.write("2.dtd", dtd("2", "kg | lb"));
    folder.write("3.dtd", dtd("3", "kg"));
    folder
}

#[test]
fn all_lists_each_break_with_its_places_and_its_own_witness() {
    let folder = versions();
    let (status, text) = answer(&folder, "includes 1.dtd 3.dtd --all --witness w");
    assert!(status == 1 && text.starts_with("no: 2 breaks, 0 undecided\n"), "{text}");
    let first = "break 1: fixed-value at load/@version\n  /load: attribute `version`: expected the fixed value \"3\", found \"1\"\n  \
                  old: 1.dtd:2:1\n  new: 3.dtd:2:1\n  witness: w/1.xml\n";
    assert!(text.contains(first), "{text}");

    let (_, lines) = records(&folder, "includes 1.dtd 3.dtd --all");
    assert_eq!(
        [&lines[1]["class"], &lines[1]["sites"], &lines[1]["old"]],
        [&json!("value"), &json!(["load/@unit"]), &json!({ "file": "1.dtd", "line": 3, "column": 1 })]
    );
    assert_eq!(lines[1]["witness"].as_str().unwrap().as_bytes(), folder.read("w/2.xml"));
    assert_eq!(lines[2], json!({ "type": "verdict", "verdict": "no", "assuming": [] }));
    for witness in ["w/1.xml", "w/2.xml"] {
        let status = |schema: &str| answer(&folder, &format!("validate --schema {schema} {witness}")).0;
        assert_eq!(["1.dtd", "3.dtd"].map(status), [0, 1]);
    }
}

#[test]
fn a_yes_says_what_was_waived_and_other_breaks_still_count() {
    let folder = versions();
    assert!(folder.run("xcde schema includes 1.dtd 2.dtd").errors.contains("--waive fixed-value"));
    let yes = folder.ok("xcde schema includes 1.dtd 2.dtd --waive fixed-value");
    assert!(
        yes.starts_with("yes\nassuming that this does not matter: fixed-value at load/@version: "),
        "{yes}"
    );
    let (status, text) = answer(&folder, "includes 1.dtd 3.dtd --waive any:@version");
    assert!(status == 1 && text.starts_with("no: /load: attribute `unit`"), "{text}");
    assert_eq!(
        folder.warns("xcde schema includes 1.dtd 1.dtd --waive nil", &["nil was not needed"]),
        "yes\n"
    );
    assert_eq!(answer(&folder, "includes 1.dtd 2.dtd --waive fixed").0, 2);
}

#[test]
fn a_new_namespace_is_suggested_and_can_be_mapped() {
    let folder = Folder::new();
    let page = |namespace: &str, of_type: &str| {
        xsd(namespace, &format!("<xs:element name='page' type='xs:{of_type}'/>"))
    };
    folder.write("1.xsd", page("urn:2013", "int"));
    folder.write("2.xsd", page("urn:2019", "int"));
    folder.write("3.xsd", page("urn:2019", "byte"));
    folder.write("a.xml", "<page xmlns='urn:2013'>300</page>");
    let flag = "--map-namespace 'urn:2013' 'urn:2019'";
    assert!(folder.run("xcde schema includes 1.xsd 2.xsd").errors.contains(flag));
    assert_eq!(
        folder.ok(&format!("xcde schema includes 1.xsd 2.xsd {flag}")),
        "yes\nassuming that documents move from the namespace \"urn:2013\" to \"urn:2019\"\n"
    );
    assert_eq!(records(&folder, &format!("includes 1.xsd 3.xsd {flag}")).1[0]["class"], "value");
    let status = |schema: &str| answer(&folder, &format!("validate a.xml --schema {schema} {flag}")).0;
    assert_eq!(["2.xsd", "3.xsd"].map(status), [0, 1]);
    folder.fails("xcde schema includes 1.xsd 2.xsd --map-namespace urn:2013 urn:2020", "`urn:2020`");
    folder.write("1.dtd", "<!ELEMENT page (#PCDATA)>");
    folder.fails("xcde schema includes 1.xsd 1.dtd --all", "a DTD sees no namespaces");
}

#[test]
#[ignore = "needs xmllint, and Debian's docbook-xml and w3c-sgml-lib"]
fn xmllint_confirms_every_witness_between_real_versions() {
    let docbook = |version: &str| format!("/usr/share/xml/docbook/schema/dtd/{version}/docbookx.dtd");
    let xhtml =
        |kind: &str| format!("/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xhtml1-20020801/xhtml1-{kind}.dtd");
    for (old, new) in [(docbook("4.5"), docbook("4.4")), (xhtml("transitional"), xhtml("strict"))] {
        let folder = Folder::new();
        let (status, lines) = records(&folder, &format!("includes {old} {new} --all --witness w"));
        let breaks = lines.iter().filter(|line| line["type"] == "break").count();
        assert!(status == 1 && breaks > 3, "{old}: {breaks}");
        let witnesses = Vec::from_iter((1..=breaks).map(|number| folder.path(format!("w/{number}.xml"))));
        let refused = |dtd: &str| {
            let mut xmllint = Command::new("xmllint");
            let output =
                xmllint.args(["--noout", "--nonet", "--dtdvalid", dtd]).args(&witnesses).output().unwrap();
            String::from_utf8_lossy(&output.stderr).matches("does not validate against").count()
        };
        assert_eq!((refused(&old), refused(&new)), (0, breaks), "{old}");
    }
}
