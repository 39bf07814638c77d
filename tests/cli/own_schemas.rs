//! `xcde schema validate` as people first meet it: with hints, with a DTD for documents that have their own, and with Debian's.

use std::process::Command;

use serde_json::{Value, json};

use crate::schema::answer;
use crate::support::{Folder, files_under};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

pub(crate) fn xsd(namespace: &str, content: &str) -> String {
    let target = if namespace.is_empty() { String::new() } else { format!("targetNamespace='{namespace}'") };
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' {target} elementFormDefault='qualified'>{content}</xs:schema>"
    )
}

pub(crate) fn records(folder: &Folder, arguments: &str) -> (i32, Vec<Value>) {
    let (status, text) = answer(folder, &format!("{arguments} --format jsonl"));
    (status, text.lines().map(|line| serde_json::from_str(line).unwrap()).collect())
}

#[test]
fn local_hints_are_followed_and_one_that_cannot_be_had_is_named() {
    let folder = Folder::new();
    let any = "<xs:sequence><xs:any namespace='##other' minOccurs='0'/></xs:sequence>";
    folder.write("in/depth.xsd", xsd("", "<xs:element name='depth' type='xs:int'/>"));
    folder.write(
        "box.xsd",
        xsd(
            "urn:box",
            &format!("<xs:element name='box'><xs:complexType>{any}</xs:complexType></xs:element>"),
        ),
    );
    folder.write("tag.xsd", xsd("urn:tag", "<xs:element name='tag' type='xs:int'/>"));
    let depth = |hint: &str, text: &str| {
        format!("<depth {XSI} xsi:noNamespaceSchemaLocation='{hint}'>{text}</depth>")
    };
    let boxed = |hint: &str, content: &str| {
        format!("<box xmlns='urn:box' {XSI} xsi:schemaLocation='urn:box box.xsd {hint}'>{content}</box>")
    };
    let tag = "<tag xmlns='urn:tag'>7</tag>";
    for (name, document) in [
        ("in/a.xml", depth("depth.xsd", "7")),
        ("a.xml", format!("<!DOCTYPE depth [<!ENTITY n '7'>]>{}", depth("in/depth.xsd", "&n;"))),
        ("a.xml", boxed("urn:tag tag.xsd", tag)),
        ("a.xml", boxed("urn:tag absent.xsd", "")),
    ] {
        folder.write(name, document);
        assert_eq!(folder.ok(&format!("xcde schema validate {name}")), format!("{name}: valid\n"));
    }
    for document in [depth("in/depth.xsd", "deep"), boxed("urn:tag tag.xsd", &tag.replace('7', "deep"))] {
        folder.write("a.xml", document);
        assert!(matches!(answer(&folder, "validate a.xml"), (1, text) if text.contains("found \"deep\"")));
    }
    let late_tag = tag.replace("<tag", "<tag xsi:schemaLocation='urn:tag tag.xsd'");
    for (document, cause) in [
        (depth("absent.xsd", "7"), "absent.xsd"),
        (depth("https://example.org/depth.xsd", "7"), "`https://example.org/depth.xsd` is not a local file"),
        (boxed("urn:tag absent.xsd", tag), "absent.xsd"),
        (boxed("", &late_tag), "`tag.xsd` is named below the root"),
    ] {
        folder.write("a.xml", document);
        folder.fails("xcde schema validate a.xml", cause);
    }
    folder.write("a.xml", depth("absent.xsd", "7"));
    assert_eq!(folder.ok("xcde schema validate --schema in/depth.xsd a.xml"), "a.xml: valid\n");
}

#[test]
fn a_given_dtd_keeps_its_entities_and_is_amended_by_the_internal_subset() {
    let folder = Folder::new();
    folder.write(
        "dtd/memo.dtd",
        "<!ENTITY % more ''><!ELEMENT memo (#PCDATA)><!ATTLIST memo to CDATA #IMPLIED %more;>\
         <!ENTITY % signs SYSTEM 'signs.ent'>%signs;",
    );
    folder.write("dtd/signs.ent", "<!ENTITY dash '&#x2014;'>");
    folder.write("private.txt", "<private/>");
    let validate = "validate --schema dtd/memo.dtd a.xml";
    let write = |subset: &str, root: &str| {
        folder
            .write("a.xml", format!("<!DOCTYPE memo SYSTEM 'https://example.org/memo.dtd' {subset}>{root}"));
    };
    for (subset, root, status) in [
        ("", "<memo>&dash;</memo>", 0),
        ("[<!ENTITY firm 'A &dash; B'>]", "<memo>&firm;</memo>", 0),
        ("[<!ENTITY % more 'cc CDATA #IMPLIED'>]", "<memo cc='all'/>", 0),
        ("[<!ATTLIST memo cc CDATA #IMPLIED>]", "<memo cc='all'/>", 0),
        ("", "<memo cc='all'/>", 1),
        // A subset that declares the same element again does not overrule what was given.
        ("[<!ELEMENT memo ANY><!ELEMENT b EMPTY>]", "<memo><b/></memo>", 1),
    ] {
        write(subset, root);
        assert_eq!(answer(&folder, validate).0, status, "{subset} {root}");
    }

    // Only the DTD's own files are read unasked.
    write("[<!ENTITY own SYSTEM 'private.txt'>]", "<memo>&own;</memo>");
    folder.fails(&format!("xcde schema {validate}"), "--load-dtd");
    assert!(answer(&folder, &format!("{validate} --load-dtd")).1.contains("found `private`"));
    write("[<!ENTITY % signs SYSTEM 'private.txt'>]", "<memo>&dash;</memo>");
    let run = folder.run(&format!("xcde schema {validate}"));
    assert!(run.status == Some(2) && run.errors.contains("was not read"), "{run:?}");
}

#[test]
fn a_module_that_was_not_read_is_blamed_for_what_follows() {
    let folder = Folder::new();
    folder.write(
        "a.dtd",
        "<!ENTITY % far SYSTEM 'https://example.org/far.mod'>\n%far;\n<![%switch;[<!ELEMENT a EMPTY>]]>",
    );
    folder.write("a.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a/>");
    folder.write("sgml.dtd", "<!ENTITY % a 'b' -- why -->");
    for arguments in ["validate a.xml", "validate --schema a.dtd a.xml", "includes a.dtd a.dtd"] {
        folder.fails(&format!("xcde schema {arguments}"), "`https://example.org/far.mod` was not read");
    }
    folder.fails("xcde schema includes sgml.dtd sgml.dtd", "is SGML, not XML");
}

#[test]
fn a_message_leads_with_the_likely_cause_in_the_documents_own_names() {
    let folder = Folder::new();
    let long = format!("urn:example:{}", "long-".repeat(20));
    let mut elements =
        String::from_iter(('a'..='p').map(|name| format!("<xs:element name='{name}{name}'/>")));
    elements += "<xs:element name='voyage'><xs:complexType><xs:sequence><xs:element name='port'/></xs:sequence>\
                 </xs:complexType></xs:element>";
    folder.write("s.xsd", xsd(&format!("{long}1"), &elements));
    let message = |document: String| {
        folder.write("a.xml", document);
        records(&folder, "validate --schema s.xsd a.xml").1[0]["message"].as_str().unwrap().to_owned()
    };
    assert_eq!(
        message(format!("<v:voyage xmlns:v='{long}2'/>")),
        format!("expected `v:voyage` in the namespace `{long}1`, found it in the namespace `{long}2`")
    );
    assert_eq!(
        message(format!("<v:voyage xmlns:v='{long}1'><port/></v:voyage>")),
        format!("expected `port` in the namespace `{long}1`, found it in no namespace")
    );
    assert_eq!(
        message(format!("<v:voyage xmlns:v='{long}1'><v:dock/></v:voyage>")),
        "expected `v:port`, found `v:dock`"
    );
    assert!(message(format!("<voyge xmlns='{long}1'/>")).starts_with("expected `voyage`, `aa`, "));
}

#[test]
fn violations_come_as_records_or_grouped_by_cause() {
    let folder = Folder::new();
    folder.write("s.dtd", "<!ELEMENT list (item*)><!ELEMENT item EMPTY><!ATTLIST item unit (kg) #IMPLIED>");
    folder.write("in/a.xml", "<list>\n<item unit='lb'/><item unit='oz'/></list>");
    folder.write("in/b.xml", "<list><item unit='st'/><total/></list>");
    folder.write("in/c.xml", "<list/>");
    folder.write("in/d.xml", "<list>\n</item>");
    let cause = "`item`: attribute `unit`: expected \"kg\"";

    let (status, lines) = records(&folder, "validate --schema s.dtd in/a.xml --limit 1");
    let violation = json!({
        "type": "violation", "document": "in/a.xml", "file": "in/a.xml", "line": 2, "column": 1, "element": "/list/item",
        "message": "attribute `unit`: expected \"kg\", found \"lb\"", "cause": cause,
    });
    let verdict = json!({ "type": "verdict", "document": "in/a.xml", "verdict": "invalid", "violations": 1 });
    assert_eq!((status, lines), (1, vec![violation, verdict]));
    let (status, lines) = records(&folder, "validate --schema s.dtd in/d.xml");
    assert_eq!((status, &lines[0]["type"], &lines[0]["line"]), (2, &json!("error"), &json!(2)));

    let (_, mut lines) = records(&folder, "validate --schema s.dtd in --by-cause");
    assert_eq!(lines.pop().unwrap(), json!({ "type": "totals", "invalid": 2, "valid": 1, "unchecked": 1 }));
    lines.retain(|line| line["type"] == "cause");
    assert_eq!(
        Value::from_iter(lines.iter().map(|line| json!([
            line["cause"],
            line["violations"],
            line["documents"]
        ]))),
        json!([[cause, 3, ["in/a.xml", "in/b.xml"]], ["`total` is not allowed in `list`", 1, ["in/b.xml"]]])
    );
    let (_, text) = answer(&folder, "validate --schema s.dtd in --by-cause");
    assert!(
        text.starts_with(&format!("{cause}\n  3 times in 2 documents, first at\n  in/a.xml:2:1: ")),
        "{text}"
    );
    assert!(text.ends_with("\n2 invalid, 1 valid, 1 not checked\n"), "{text}");
}

#[test]
#[ignore = "needs Debian's docbook-xml and w3c-sgml-lib"]
fn debians_docbook_and_xhtml_are_found_through_the_systems_catalog() {
    let folder = Folder::new();
    let book = |subset: &str, content: &str| {
        let address = "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd";
        format!(
            "<!DOCTYPE book PUBLIC '-//OASIS//DTD DocBook XML V4.5//EN' '{address}' {subset}><book>{content}</book>"
        )
    };
    folder.write("plain.xml", book("", "<title>Tides &hellip;</title>"));
    folder.write(
        "own.xml",
        book("[<!ENTITY % local.common.attrib 'shelf CDATA #IMPLIED'>]", "<title shelf='2'>&eacute;</title>"),
    );
    folder.write("parts.xml", book("[<!ENTITY part SYSTEM 'part.ent'>]", "&part;"));
    folder.write("part.ent", "<title>&copy;</title>");
    folder.write("wrong.xml", book("", "<title shelf='2'/>"));
    folder.write(
        "page.xml",
        "<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.0 Strict//EN' 'http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd'>\
         <html xmlns='http://www.w3.org/1999/xhtml'><head><title>&euro;</title></head><body/></html>",
    );
    let given = "--schema /usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd";
    folder.ok("xcde schema validate plain.xml own.xml parts.xml page.xml");
    folder.ok(&format!("xcde schema validate {given} plain.xml own.xml"));
    folder.ok(&format!("xcde schema validate {given} parts.xml --load-dtd"));
    assert_eq!(["", given].map(|flag| answer(&folder, &format!("validate {flag} wrong.xml")).0), [1, 1]);
}

#[test]
#[ignore = "needs xmllint, and Debian's docbook-xml, docbook5-xml and w3c-sgml-lib"]
fn debians_schemas_include_themselves() {
    /// The status of xmllint for a DTD that it cannot load.
    const NO_DTD: i32 = 2;
    let folder = Folder::new();
    folder.write("a.xml", "<a/>");
    let mut included = 0;
    for file in ["docbook", "w3c-sgml-lib"]
        .iter()
        .flat_map(|name| files_under(format!("/usr/share/xml/{name}/schema").as_ref()))
    {
        let extension = file.extension().unwrap_or_default();
        if extension != "dtd" && extension != "xsd" {
            continue;
        }
        let (status, text) = answer(&folder, &format!("includes {0} {0}", file.display()));
        if (status, text.as_str()) == (0, "yes\n") {
            included += 1;
            continue;
        }
        // The rest are SGML, or modules that need the DTD around them.
        let mut xmllint = Command::new("xmllint");
        xmllint.args(["--noout", "--nonet", "--dtdvalid"]).arg(&file).arg(folder.path("a.xml"));
        let theirs = xmllint.output().unwrap().status.code();
        assert!(extension == "dtd" && (status, theirs) == (2, Some(NO_DTD)), "{}", file.display());
    }
    assert!(included >= 48, "{included}");
}
