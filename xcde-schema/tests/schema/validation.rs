//! What a user is told, and the rules that the public suites reach least.

use std::ops::ControlFlow;

use xcde_core::XmlSource;
use xcde_schema::{Error, Schema};

use crate::support::{is_valid, restricted, root, schema, try_schema, try_violations, whole};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

#[test]
fn each_violation_has_its_place_its_path_and_what_was_expected() {
    let compiled = schema(&root(
        "<xs:sequence maxOccurs='9'><xs:element name='a' type='xs:byte'/><xs:choice>\
         <xs:element name='b'><xs:complexType>\
         <xs:attribute name='id' type='xs:ID' use='required'/><xs:attribute name='to' type='xs:IDREF'/>\
         </xs:complexType></xs:element>\
         <xs:element name='c'><xs:complexType><xs:all><xs:element name='d'/></xs:all></xs:complexType>\
         </xs:element></xs:choice></xs:sequence>",
    ));
    let document = "<r>\r\n <a>200</a><b id='é' to='y'/>\r\n <a>1</a><b é='1'> </b>\n <a>1</a>\
                    <c>\n</c>oops<b id='é'/><z/></r>";
    assert_eq!(
        try_violations(&compiled, document).unwrap(),
        [
            "doc:2:2: /r/a: expected at most 127, found \"200\"",
            "doc:3:10: /r/b: attribute `é`: not allowed here; expected `id` or `to`",
            "doc:3:10: /r/b: expected the attribute `id`",
            "doc:3:19: /r/b: expected no content, found white space",
            "doc:5:1: /r/c: expected `d`, found the end of the element",
            "doc:5:5: /r: expected only elements, found \"oops\"",
            "doc:5:9: /r/b: expected `a` or the end of the parent, found `b`",
            "doc:5:9: /r/b: attribute `id`: expected a new ID, but \"é\" is already on line 2",
            "doc:5:20: /r/z: `z` is not allowed anywhere in its parent",
            "doc:2:12: /r/b: expected a reference to an ID, but no element has \"y\"",
        ]
    );
}

#[test]
fn values_are_compared_as_values() {
    for (base, facets, valid, invalid) in [
        ("decimal", "enumeration=1.50", "+01.5|1.500", "1.05|1.5e0"),
        (
            "integer",
            "maxInclusive=123456789012345678901234567890123456789012345",
            "123456789012345678901234567890123456789012345|-0",
            "123456789012345678901234567890123456789012346|1.",
        ),
        (
            "dateTime",
            "maxExclusive=2000-01-01T00:00:00Z",
            "2000-01-01T00:59:59+01:00|1999-12-31T09:59:59|-0001-01-01T24:00:00Z",
            "1999-12-31T24:00:00Z|1999-12-31T10:00:00|0000-01-01T00:00:00Z|1900-02-29T00:00:00Z",
        ),
        ("duration", "maxInclusive=P1M", "P27D|P0Y1M|-P9Y|PT0.5S", "P28D|P30D|P|P1YT|PT1.S|P1S"),
        ("gMonthDay", "", "--02-29|--12-31-14:00", "--02-30|--12-31+14:01|02-28"),
        ("float", "maxInclusive=16777216", "16777217|-INF|1.E2", "16777218|inf|NaN|+INF|e1"),
        ("base64Binary", "length=2", "AAA=|A A A =", "AAB=|AAAA|AAA"),
        ("string", r"pattern=[\p{IsGreek}-[α]]\P{L}?$ pattern=\i\c^", "β$|β1$|a-^", "α$|β|ββ$|1a^"),
        ("NMTOKENS", "maxLength=2", " a \n b ", "|a b c|a,b"),
    ] {
        let compiled = schema(&restricted(base, facets));
        let valid = valid.split('|').map(|text| (text, true));
        let invalid = invalid.split('|').map(|text| (text, false));
        for (text, expected) in valid.chain(invalid) {
            assert_eq!(
                is_valid(&compiled, &format!("<r>{text}</r>")),
                expected,
                "{text:?} as {base} {facets}"
            );
        }
    }
}

#[test]
fn a_reference_sees_the_keys_of_descendants_unless_two_of_them_clash() {
    let compiled = schema(
        "<xs:element name='r'><xs:complexType><xs:choice maxOccurs='9'><xs:element ref='g'/>\
         <xs:element name='to' type='xs:decimal'/></xs:choice></xs:complexType>\
         <xs:keyref name='ref' refer='key'><xs:selector xpath='to'/><xs:field xpath='.'/></xs:keyref>\
         </xs:element>\
         <xs:element name='g'><xs:complexType><xs:sequence>\
         <xs:element name='k' type='xs:int' maxOccurs='9'/></xs:sequence></xs:complexType>\
         <xs:key name='key'><xs:selector xpath='.//k'/><xs:field xpath='.'/></xs:key></xs:element>",
    );
    let check = |content: &str| is_valid(&compiled, &format!("<r>{content}</r>"));
    assert!(check("<to>1.0</to><g><k>01</k><k>2</k></g><g><k>2</k></g>"));
    assert!(
        !check("<to>2</to><g><k>2</k></g><g><k>2</k></g>")
            && !check("<g><k>1</k><k>+1</k></g>")
            && !check("<to>3</to>")
    );
}

#[test]
fn include_import_and_redefine_read_local_files_even_in_a_cycle() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, attributes: &str, content: &str| {
        let text = whole(content).replacen('>', &format!(" {attributes}>"), 1);
        std::fs::write(folder.path().join(name), text).unwrap();
    };
    let group = |name: &str, content: &str| {
        format!("<xs:group name='{name}'><xs:sequence>{content}</xs:sequence></xs:group>")
    };
    let short = |base: &str, length: u32| {
        format!(
            "<xs:simpleType name='Short'><xs:restriction base='{base}'><xs:maxLength value='{length}'/>\
             </xs:restriction></xs:simpleType>"
        )
    };
    file(
        "old parts.xsd",
        "",
        &format!(
            "<xs:include schemaLocation='old%20parts.xsd'/>{}{}",
            short("xs:string", 5),
            group("G", "<xs:element name='a' type='Short'/>")
        ),
    );
    file(
        "b.xsd",
        "targetNamespace='urn:b'",
        "<xs:import namespace='urn:a' schemaLocation='a.xsd'/><xs:element name='b'/>",
    );
    let content = format!(
        "<xs:import namespace='urn:b' schemaLocation='./b.xsd'/>\
         <xs:import namespace='http://www.w3.org/XML/1998/namespace' \
         schemaLocation='http://www.w3.org/2001/xml.xsd'/>\
         <xs:redefine schemaLocation='old parts.xsd'>{}{}</xs:redefine>{}",
        short("Short", 2),
        group("G", "<xs:group ref='G'/><xs:element ref='b:b'/>"),
        root("<xs:group ref='G'/><xs:attribute ref='xml:lang'/>")
    );
    file("a.xsd", "targetNamespace='urn:a' xmlns='urn:a' xmlns:b='urn:b'", &content);
    let compiled = Schema::read(folder.path().join("a.xsd")).unwrap();
    let check = |language: &str, text: &str| {
        is_valid(
            &compiled,
            &format!("<p:r xmlns:p='urn:a' xml:lang='{language}'><a>{text}</a><b xmlns='urn:b'/></p:r>"),
        )
    };
    assert_eq!([check("en-GB", "ab"), check("en-GB", "abc"), check("e n", "ab")], [true, false, false]);
}

#[test]
fn what_is_not_supported_or_not_right_is_refused_by_name() {
    for (text, is_unsupported, message) in [
        (root("<xs:assert test='@a'/>"), true, "1:93: `xs:assert` is XSD 1.1"),
        (root("<xs:anyAttribute notQName='a'/>"), true, "the attribute `notQName` is XSD 1.1"),
        (restricted("dateTimeStamp", ""), true, "xs:dateTimeStamp is XSD 1.1"),
        (
            "<xs:import namespace='urn:b' schemaLocation='https://example.org/b.xsd'/>\
             <xs:element xmlns:b='urn:b' name='r' type='b:T'/>"
                .into(),
            true,
            "the network is never used",
        ),
        ("<xs:include schemaLocation='/dev/zero'/>".into(), true, "not a regular file"),
        ("<!ENTITY % far SYSTEM 'https://example.org/b.dtd'> %far;".into(), true, "was not read"),
        (
            root("<xs:sequence maxoccurs='2'/>"),
            false,
            "the attribute `maxoccurs` is not allowed on xs:sequence",
        ),
        (root("<xs:sequence/><xs:choice/>"), false, "xs:choice cannot follow xs:sequence"),
        ("<xs:element name='r' type='T'/>".into(), false, "the type `T` is not defined"),
        (restricted("int", "maxLength=2"), false, "maxLength does not apply"),
        (restricted("string", "pattern=(?:a)"), false, "malformed at character 2"),
        (
            "<xs:group name='g'><xs:choice><xs:group ref='g'/></xs:choice></xs:group>".into(),
            false,
            "defined in terms of itself",
        ),
        ("<xs:element name='a' substitutionGroup='a'/>".into(), false, "defined in terms of itself"),
        (
            "<!ELEMENT a ANY>\n<!ELEMENT a EMPTY>".into(),
            false,
            "schema:2:1: the element `a` is declared twice",
        ),
    ] {
        let error = try_schema(&text).unwrap_err();
        assert!(
            error.to_string().contains(message) && matches!(error, Error::Unsupported(_)) == is_unsupported,
            "{text}: {error}"
        );
    }
    let unread = try_violations(&schema("<xs:element name='r'/>"), "<!DOCTYPE r SYSTEM 'r.dtd'><r a='&x;'/>");
    assert!(unread.unwrap_err().to_string().contains("`&x;` was not read"));
}

#[test]
fn xsi_type_obeys_derivation_and_blocking() {
    let compiled = schema(&root(
        "<xs:choice><xs:element name='a' type='xs:decimal' fixed='1.0'/>\
         <xs:element name='b' type='xs:decimal' block='restriction'/>\
         <xs:element name='c' type='xs:int' nillable='true'/></xs:choice>",
    ));
    let check = |content: &str| {
        is_valid(&compiled, &format!("<r {XSI} xmlns:s='http://www.w3.org/2001/XMLSchema'>{content}</r>"))
    };
    assert!(
        ["<a xsi:type=' s:byte '>1</a>", "<b xsi:type='s:decimal'>2</b>", "<c xsi:nil='1'/>"].map(check)
            == [true; 3]
    );
    assert!(
        [
            "<a xsi:type='s:string'>1.0</a>",
            "<b xsi:type='s:int'>2</b>",
            "<c xsi:nil='true'>1</c>",
            "<b xsi:nil='false'>1</b>"
        ]
        .map(check)
            == [false; 4]
    );
}

#[test]
fn a_documents_own_dtd_is_checked_itself_and_then_applied() {
    let document = "<!DOCTYPE r [\n<!ELEMENT r (a, a?, a)>\n <!ATTLIST r k (x | x) 'y'>\n\
                    <!ELEMENT a EMPTY>]>\n<r><a/><a><!-- --></a>&#32;</r>";
    let mut found = Vec::new();
    xcde_schema::validate_by_doctype(
        XmlSource::reader(document.as_bytes(), "doc"),
        &Default::default(),
        |violation| {
            found.push(violation.to_string());
            ControlFlow::Continue(())
        },
    )
    .unwrap();
    assert_eq!(
        found,
        [
            "doc:3:2: `x` is listed twice",
            "doc:3:2: the default of `k`: expected \"x\" or \"x\", found \"y\"",
            "doc:5:1: /r: attribute `k`: expected \"x\" or \"x\", found \"y\"",
            "doc:5:11: /r/a: expected no content, found markup",
            "doc:5:23: /r: expected only elements, found a character reference",
        ]
    );
}

#[test]
fn a_wildcard_gives_no_second_id_and_no_unchecked_field() {
    let ids = |own: &str| {
        let content = root(&format!("{own}<xs:anyAttribute/>"));
        schema(&format!(
            "{content}<xs:attribute name='a' type='xs:ID'/><xs:attribute name='b' type='xs:ID'/>"
        ))
    };
    assert_eq!(
        ["<r a='x'/>", "<r a='x' b='y'/>"].map(|document| is_valid(&ids(""), document)),
        [true, false]
    );
    assert!(!is_valid(&ids("<xs:attribute name='c' type='xs:ID'/>"), "<r a='x'/>"));
    let keyed = |attribute: &str| {
        let key = "<xs:key name='k'><xs:selector xpath='.'/><xs:field xpath='@*'/></xs:key></xs:element>";
        schema(&root(attribute).replace("</xs:element>", key))
    };
    let declared = keyed("<xs:attribute name='a'/>");
    let skipped = keyed("<xs:anyAttribute processContents='skip'/>");
    assert_eq!([&declared, &skipped].map(|schema| is_valid(schema, "<r a='x'/>")), [true, false]);
    assert!(!is_valid(&declared, &format!("<r {XSI} a='x' xsi:noNamespaceSchemaLocation='r.xsd'/>")));
    assert!(matches!(
        declared.is_included_in(&skipped, &Default::default()),
        Ok(xcde_schema::Inclusion::No { .. })
    ));
}

#[test]
fn an_import_that_was_not_read_is_an_error_only_where_it_is_needed() {
    let compiled = schema(
        "<xs:import namespace='urn:b' schemaLocation='absent.xsd'/><xs:element name='r'/>\
         <xs:element name='s' type='xs:int'/>",
    );
    assert!(is_valid(&compiled, "<r xmlns:b='urn:b' a='1'><c/></r>"));
    for (name, rest) in [
        ("b:r", "/>"),
        ("r", "b:a='1'/>"),
        ("r", "><b:c/></r>"),
        ("s", "><b:c/></s>"),
        ("r", "xsi:type='b:T'/>"),
    ] {
        let outcome = try_violations(&compiled, &format!("<{name} {XSI} xmlns:b='urn:b' {rest}"));
        assert!(
            matches!(&outcome, Err(Error::Unsupported(why)) if why.message.contains("absent.xsd")),
            "{rest}: {outcome:?}"
        );
    }
    assert!(compiled.is_included_in(&compiled, &Default::default()).is_err());
}
