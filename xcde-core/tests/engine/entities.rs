//! The DTD, external entities, and where errors are reported.

use xcde_core::{BuildOptions, Document};

use crate::support::{build, extract, folder, found, options, refusal};

#[test]
fn an_unknown_entity_stays_as_written_and_is_reported_once() {
    let built =
        build("<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY ch SYSTEM 'ch.xml'>]>\n<a>x &odd; &odd;\n&ch;</a>");
    assert_eq!(found(&built, "--tag a"), ["x &odd; &odd; &ch;"]);
    let places: Vec<_> = built.report.warnings.iter().map(|warning| (warning.line, warning.column)).collect();
    assert_eq!(places, [(2, 6), (3, 1)]);
}

#[test]
fn external_entities_are_read_on_request_and_not_needed_afterwards() {
    let folder = folder();
    let write = |name: &str, text: &[u8]| std::fs::write(folder.path().join(name), text).unwrap();
    std::fs::create_dir(folder.path().join("my dtd")).unwrap();
    let source = b"<!DOCTYPE a SYSTEM 'my%20dtd/a.dtd'><a>&ch; &far;</a>";
    write("doc.xml", source);
    write("my dtd/a.dtd", b"<!ENTITY % on 'INCLUDE'><![%on;[<!ENTITY ch SYSTEM 'ch.xml'>]]><!ATTLIST b k IDREFS ' x  y '><!ENTITY far SYSTEM 'http://example.invalid/x'>");
    write("my dtd/ch.xml", b"<?xml encoding='ISO-8859-1'?><b>citt\xe0</b>");
    let load = options(|options| options.load_dtd = true);
    let report = xcde_core::build(folder.path().join("doc.xml"), &load).unwrap();
    assert!(report.warnings[0].message.contains("is not a local file"));

    write("my dtd/ch.xml", b"\n<b>");
    let message = xcde_core::build(folder.path().join("doc.xml"), &load).unwrap_err().to_string();
    assert!(
        message.contains("doc.xml:1:40: in an external entity: ") && message.contains("ch.xml:2:4: "),
        "{message}"
    );
    std::fs::remove_dir_all(folder.path().join("my dtd")).unwrap();
    let document = Document::open(&report.document).unwrap();
    assert_eq!(found(&document, "--tag b --withattr k --value 'x y' --word città"), ["città"]);
    assert_eq!(document.attribute_types().unwrap()[0].keyword, "IDREFS");
    assert_eq!(extract(&document), source);
    assert!(refusal("<!DOCTYPE a SYSTEM '.'><a/>", &load).contains("not a regular file"));
}

#[test]
fn an_error_names_its_line_column_and_cause() {
    let far = format!("<a>{}é<b c=d/></a>", "line\r\n".repeat(100_000));
    for (source, expected) in [
        ("", "1:1: the file has no root element"),
        ("\u{feff} <?xml version='1.0'?><a/>", "1:2: the XML declaration must"),
        ("<a>\rR&D</a>", "2:2: `&` must start a reference"),
        ("<a>1 < 2</a>", "1:7: expected an element name after `<`"),
        ("<a>&nbsp;</a>", "1:4: the entity `&nbsp;` is not declared"),
        ("<a>\u{c}</a>", "1:4: the character U+000C is not allowed"),
        ("<a k='1' k='2'/>", "1:10: the attribute `k` is given twice"),
        ("<a/><a/>", "1:5: `<a>` is a second root"),
        ("<x:a/>", "1:1: the namespace prefix `x` is not declared"),
        ("<a><b xmlns:x='u'/><x:c/></a>", "1:20: the namespace prefix `x`"),
        ("<a xmlns:x='u' xmlns:y='u' x:k='' y:k=''/>", "1:1: the attribute `y:k` has the same namespace"),
        ("<a xmlns:x=''/>", "1:1: the prefix `x` cannot be bound"),
        ("<a xmlns:xml='u'/>", "1:1: the prefix `xml` cannot be bound"),
        ("<a:b:c/>", "1:1: `a:b:c` is not a qualified name"),
        ("<?a:b?><a/>", "1:3: the target of a processing instruction cannot contain a colon"),
        (
            "<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>",
            "2:4: in `&e;`: the entity ends before `<b>` is closed",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]><a>&e;</a>",
            "1:53: in `&f;`: the entity `e` refers to itself",
        ),
        ("<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", "2:17: expected `)`"),
        (&far, "100001:7: expected an attribute value in quotes"),
    ] {
        let message = refusal(source, &BuildOptions::default());
        assert!(message.starts_with(&format!("doc.xml:{expected}")), "{message}");
    }
}
