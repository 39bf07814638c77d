//! Extreme schemas and documents. Unrolled or recursed on, each would not end or would overflow the stack.

use xcde_schema::Inclusion;

use crate::support::{compare, is_valid, restricted, root, schema, try_schema, try_violations};

#[test]
fn huge_bounds_are_counted() {
    let nested = |outer: &str, inner: &str| {
        schema(&root(&format!("<xs:sequence {outer}><xs:element name='a' {inner}/></xs:sequence>")))
    };
    let many = |count: usize| format!("<r>{}</r>", "<a/>".repeat(count));
    let ambiguous = nested("minOccurs='100000' maxOccurs='100000'", "maxOccurs='2'");
    assert_eq!(
        [99_999, 100_000, 200_000, 200_001].map(|count| is_valid(&ambiguous, &many(count))),
        [false, true, true, false]
    );
    assert!(is_valid(&nested("maxOccurs='1000000'", "maxOccurs='99999999999999999999999'"), &many(100_000)));

    let all = schema(&root(&format!(
        "<xs:all>{}</xs:all>",
        String::from_iter(
            (0..1000).map(|n| format!("<xs:element name='e{n}' minOccurs='2' maxOccurs='1000000'/>"))
        )
    )));
    let once = String::from_iter((0..1000).rev().map(|n| format!("<e{n}/>")));
    assert_eq!([1, 2].map(|times| is_valid(&all, &format!("<r>{}</r>", once.repeat(times)))), [false, true]);
}

#[test]
fn huge_bounds_are_compared() {
    let rounds = |max: u32| {
        root(&format!(
            "<xs:sequence maxOccurs='{max}'><xs:element name='a'/><xs:element name='b'/></xs:sequence>"
        ))
    };
    assert_eq!(compare(&rounds(400_000), &rounds(4_000_000_000)), Inclusion::Yes);
    let verdict = compare(&rounds(4_000_000_000), &rounds(400_000));
    assert!(matches!(verdict, Inclusion::No { witness, .. } if witness.matches("<a/>").count() == 400_001));
}

#[test]
fn long_chains_and_deep_documents_do_not_recurse() {
    let chain = |link: &dyn Fn(usize) -> String, last: &str| {
        format!("<xs:element name='r' type='T0'/>{}{last}", String::from_iter((0..5000).map(link)))
    };
    let restriction =
        |n: usize| format!("<xs:simpleType name='T{n}'><xs:restriction base='T{}'/></xs:simpleType>", n + 1);
    let bases =
        chain(&restriction, "<xs:simpleType name='T5000'><xs:list itemType='xs:int'/></xs:simpleType>");
    assert_eq!(["<r>1 2</r>", "<r>a</r>"].map(|document| is_valid(&schema(&bases), document)), [true, false]);
    let parent = |n: usize| {
        let child = format!("<xs:element name='e' type='T{}'/>", n + 1);
        format!("<xs:complexType name='T{n}'><xs:sequence>{child}</xs:sequence></xs:complexType>")
    };
    let nested =
        |is_mixed: &str| chain(&parent, &format!("<xs:complexType name='T5000' mixed='{is_mixed}'/>"));
    let verdict = compare(&nested("true"), &nested("false"));
    assert!(matches!(verdict, Inclusion::No { witness, .. } if witness.matches("<e>").count() == 5000));

    let recursive = schema("<!ELEMENT a (a?)>");
    assert_eq!(
        try_violations(&recursive, &format!("{}text{}", "<a>".repeat(200_000), "</a>".repeat(200_000)))
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn what_would_explode_is_refused() {
    let doubling = |each: &dyn Fn(usize) -> String, last: &str| String::from_iter((0..60).map(each)) + last;
    let group = |n: usize| {
        let next = format!("<xs:group ref='g{}'/>", n + 1);
        format!("<xs:group name='g{n}'><xs:sequence>{next}{next}</xs:sequence></xs:group>")
    };
    let union = |n: usize| {
        format!("<xs:simpleType name='u{n}'><xs:union memberTypes='u{0} u{0}'/></xs:simpleType>", n + 1)
    };
    for (text, cause) in [
        (doubling(&group, "<xs:group name='g60'><xs:all/></xs:group>"), "too large"),
        (
            doubling(&union, "<xs:simpleType name='u60'><xs:list itemType='xs:int'/></xs:simpleType>"),
            "members in all",
        ),
        (
            root(&format!("{}{}", "<xs:choice>".repeat(900), "</xs:choice>".repeat(900))),
            "nested more than 500",
        ),
        (
            root(&format!("{}{}", "<xs:choice>".repeat(90_000), "</xs:choice>".repeat(90_000))),
            "nested more than 1000",
        ),
        (format!("<!ELEMENT a {}a{}>", "(".repeat(90_000), ")".repeat(90_000)), "nested more than 500"),
        (restricted("string", "pattern=((a{1000}){1000}){99999999999}"), "is too large"),
        (restricted("string", &format!("pattern={}", "(".repeat(90_000))), "nested more than 100"),
    ] {
        let error = try_schema(&text).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_costly_pattern_gives_an_answer_or_a_refusal() {
    let check = |pattern: &str, text: &str| {
        try_violations(
            &schema(&restricted("string", &format!("pattern={pattern}"))),
            &format!("<r>{text}</r>"),
        )
    };
    assert_eq!(check("(a*)*(a|aa)+b", &"a".repeat(100_000)).unwrap().len(), 1);
    assert!(check(r"[\p{L}\p{N}]{1,4000}", &"é".repeat(4000)).unwrap().is_empty());
    let error = check("(a{0,300}){0,300}", &"a".repeat(90_000)).unwrap_err();
    assert!(error.to_string().contains("too costly"), "{error}");
}

#[test]
fn keys_in_a_deep_document_end_quickly() {
    let keyed = schema(&root("<xs:sequence><xs:element ref='r' minOccurs='0'/></xs:sequence>").replace(
        "</xs:complexType>",
        "</xs:complexType><xs:unique name='u'><xs:selector xpath='.//r'/><xs:field xpath='@k'/>\
         </xs:unique>",
    ));
    let nest = |depth: usize| try_violations(&keyed, &("<r>".repeat(depth) + &"</r>".repeat(depth)));
    assert!(nest(100).unwrap().is_empty());
    assert!(nest(200_000).unwrap_err().to_string().contains("open at once"));
}
