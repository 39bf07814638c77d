//! The DTD, external entities, and where and how errors are reported.

use std::io::{self, Write};
use std::ops::ControlFlow;

use xcde_core::{BuildOptions, Diagnostic, Document, Dtd, Error, Remedy, XmlEvent, XmlOptions, XmlSource};

use crate::support::{build, extract, folder, found, options, refusal, try_build};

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
    write(
        "my dtd/a.dtd",
        b"<!ENTITY % on 'INCLUDE'><![%on;[<!ENTITY ch SYSTEM 'ch.xml'>]]>\
          <!ATTLIST b k IDREFS ' x  y '><!ENTITY far SYSTEM 'http://example.invalid/x'>",
    );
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

#[test]
fn what_an_external_file_might_declare_has_loading_it_as_its_remedy() {
    let built = build("<!DOCTYPE a SYSTEM 'a.dtd' [<!ENTITY ch SYSTEM 'ch.xml'>]><a>&ch;&odd;</a>");
    let [external, undeclared] = &built.report.warnings[..] else { panic!("{:?}", built.report.warnings) };
    assert_eq!(external.message, "the entity `&ch;` is external and stays as written");
    assert_eq!(external.remedy, Some(Remedy::LoadDtd));
    assert_eq!(undeclared.remedy, None);

    for source in ["<x:a/>", "<!DOCTYPE a [<!ENTITY e '<x:b/>'><!ENTITY f '&e;'>]><a>&f;</a>"] {
        let error = try_build(source, &BuildOptions::default()).err().unwrap();
        assert!(error.to_string().ends_with("though an external DTD may declare it"), "{error}");
        assert_eq!(error.remedy(), Some(Remedy::LoadDtd), "{error}");
    }
}

#[test]
fn a_remedy_comes_out_of_any_external_file() {
    let folder = folder();
    let write = |name: &str, text: &[u8]| std::fs::write(folder.path().join(name), text).unwrap();
    write("prefix.xml", b"<x:b/>");
    write("latin.ent", b"<!-- citt\xe0 -->");
    write("marked.ent", b"\xef\xbb\xbf<?xml encoding='ISO-8859-1'?>");
    write("outer.dtd", b"<!ENTITY % inner SYSTEM 'latin.ent'>%inner;");
    let load = options(|options| options.load_dtd = true);
    for (source, remedy) in [
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'prefix.xml'>]><a>&e;</a>", Remedy::LoadDtd),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'latin.ent'><!ENTITY f '&e;'>]><a>&f;</a>", Remedy::NameEncoding),
        ("<!DOCTYPE a SYSTEM 'outer.dtd'><a/>", Remedy::NameEncoding),
        ("<!DOCTYPE a SYSTEM 'marked.ent'><a/>", Remedy::UseEncoding("UTF-8")),
    ] {
        write("doc.xml", source.as_bytes());
        let error = xcde_core::build(folder.path().join("doc.xml"), &load).unwrap_err();
        assert_eq!(error.to_string().matches("in an external entity: ").count(), 1, "{error}");
        assert_eq!(error.remedy(), Some(remedy), "{error}");
    }
    let error = Dtd::read(XmlSource::file(folder.path().join("outer.dtd"))).unwrap_err();
    assert_eq!(error.remedy(), Some(Remedy::NameEncoding), "{error}");
}

/// What the parser says of the part of a document's DTD that it did not read.
fn unread_part(source: &str, options: &XmlOptions) -> Diagnostic {
    let mut unread = None;
    let visit = |event: XmlEvent<'_>, _| {
        if let XmlEvent::Doctype(dtd) = event {
            unread = dtd.unread.clone();
        }
        ControlFlow::Continue(())
    };
    XmlSource::reader(source.as_bytes(), "doc.xml").read(options, visit).unwrap();
    unread.unwrap()
}

#[test]
fn an_unread_dtd_needs_loading_or_else_a_local_copy() {
    let mut options = XmlOptions::default();
    let unread = unread_part("<!DOCTYPE a SYSTEM 'a.dtd'><a/>", &options);
    assert_eq!(unread.message, "`a.dtd` was not read, so the DTD is incomplete");
    assert_eq!(unread.remedy, Some(Remedy::LoadDtd));

    options.load_dtd = true;
    for source in [
        "<!DOCTYPE a SYSTEM 'http://example.invalid/a.dtd'><a/>",
        "<!DOCTYPE a [<!ENTITY % far SYSTEM 'http://example.invalid/a.dtd'>%far;]><a/>",
    ] {
        let unread = unread_part(source, &options);
        assert!(unread.message.ends_with("(only local files are read)"), "{unread}");
        assert_eq!(unread.remedy, Some(Remedy::GiveSchema));
    }
}

/// An error and its chain of sources, as a reporting crate would print them.
fn with_sources(error: &dyn std::error::Error) -> String {
    match error.source() {
        Some(source) => format!("{error}: {}", with_sources(source)),
        None => error.to_string(),
    }
}

struct FullDisk;

impl Write for FullDisk {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::StorageFull.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_chain_of_sources_has_the_systems_message_once() {
    let unreadable =
        xcde_core::build(folder().path().join("absent.xml"), &BuildOptions::default()).unwrap_err();
    let Error::Io { source, .. } = &unreadable else { panic!("{unreadable:?}") };
    assert_eq!(with_sources(&unreadable).matches(&source.to_string()).count(), 1);

    let unwritable = build("<a/>").extract(FullDisk).unwrap_err();
    let Error::Output(source) = &unwritable else { panic!("{unwritable:?}") };
    assert_eq!(with_sources(&unwritable).matches(&source.to_string()).count(), 1);
}
