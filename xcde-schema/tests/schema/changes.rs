//! Everyday changes to a schema, in both directions. `xmllint` has the same table judged by xmllint.

use xcde_schema::{Inclusion, InclusionOptions};

use crate::support::{compare, restricted, root, schema};

/// Two schemas, and whether the first is included in the second and the second in the first.
pub(crate) fn changes() -> Vec<(String, String, [bool; 2])> {
    const WIDENED: [bool; 2] = [true, false];
    let sequence = |content: &str| root(&format!("<xs:sequence>{content}</xs:sequence>"));
    let a = "<xs:element name='a' type='xs:int'/>";
    let b = "<xs:element name='b' type='xs:date'/>";
    let with = |particle: &str, attributes: &str| particle.replacen("/>", &format!(" {attributes}/>"), 1);
    let rounds =
        |max: &str| root(&format!("<xs:sequence minOccurs='0' maxOccurs='{max}'>{a}{b}</xs:sequence>"));
    let attribute = |attributes: &str| root(&format!("<xs:attribute name='k' {attributes}/>"));
    let tree = |children: &str| {
        format!(
            "<xs:element name='r' type='Tree'/><xs:complexType name='Tree'><xs:sequence>{a}<xs:element name='t' type='Tree' {children}/></xs:sequence></xs:complexType>"
        )
    };
    let prefixed = |content: &str, default: &str| {
        format!("<!ELEMENT p:a {content}><!ELEMENT r (p:a)><!ATTLIST r xmlns:p CDATA {default}>")
    };
    let keyed = |constraint: &str| {
        format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='e' maxOccurs='9'><xs:complexType><xs:attribute name='k' type='xs:int'/></xs:complexType></xs:element></xs:sequence></xs:complexType>{}</xs:element>",
            if constraint.is_empty() {
                String::new()
            } else {
                format!(
                    "<xs:{constraint} name='c'><xs:selector xpath='e'/><xs:field xpath='@k'/></xs:{constraint}>"
                )
            }
        )
    };
    let heads =
        |members: &str| sequence("<xs:element ref='h'/>") + "<xs:element name='h' type='xs:int'/>" + members;
    let shapes = |more: &str| {
        format!(
            "<xs:element name='r' type='Shape'/><xs:complexType name='Shape' abstract='true'/><xs:complexType name='Dot'><xs:complexContent><xs:extension base='Shape'>{more}</xs:extension></xs:complexContent></xs:complexType>"
        )
    };
    let spaced = |content: &str| {
        format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:a' elementFormDefault='qualified' attributeFormDefault='qualified'>{content}</xs:schema>"
        )
    };
    let linked = |content: &str| {
        sequence(&format!(
            "<xs:element name='p' minOccurs='0'><xs:complexType><xs:attribute name='id' type='xs:ID'/></xs:complexType></xs:element><xs:element name='q'><xs:complexType><xs:attribute name='to' type='xs:IDREF' use='required'/>{content}</xs:complexType></xs:element>"
        ))
    };
    let list = |item: &str| {
        format!(
            "<xs:element name='r'><xs:simpleType><xs:list itemType='xs:{item}'/></xs:simpleType></xs:element>"
        )
    };
    let union = |members: &str| {
        format!(
            "<xs:element name='r'><xs:simpleType><xs:union memberTypes='{members}'/></xs:simpleType></xs:element>"
        )
    };
    let dtd = |model: &str, attributes: &str| {
        format!("<!ELEMENT r {model}><!ELEMENT a EMPTY><!ELEMENT b (#PCDATA | r)*><!ATTLIST r {attributes}>")
    };
    let mut table = vec![
        (sequence(a), sequence(&[a, &with(b, "minOccurs='0'")].concat()), WIDENED),
        (sequence(a), sequence(&[a, b].concat()), [false; 2]),
        (sequence(&[a, b].concat()), sequence(&[b, a].concat()), [false; 2]),
        (sequence(a), sequence(&with(a, "minOccurs='0'")), WIDENED),
        (
            sequence(&with(a, "minOccurs='2' maxOccurs='5'")),
            sequence(&with(a, "maxOccurs='unbounded'")),
            WIDENED,
        ),
        (sequence(&with(a, "maxOccurs='1000'")), sequence(&with(a, "maxOccurs='1001'")), WIDENED),
        (sequence(&[a, b].concat()), root(&format!("<xs:all>{b}{a}</xs:all>")), WIDENED),
        (
            root(&format!("<xs:choice>{a}{b}</xs:choice>")),
            root(&format!("<xs:choice maxOccurs='unbounded'>{a}{b}</xs:choice>")),
            WIDENED,
        ),
        (rounds("3"), rounds("unbounded"), WIDENED),
        (rounds("3"), root(&format!("<xs:choice minOccurs='0' maxOccurs='6'>{a}{b}</xs:choice>")), WIDENED),
        (sequence(&[a, a].concat()), sequence(&with(a, "minOccurs='2' maxOccurs='2'")), [true; 2]),
        (sequence(a), sequence(&with(a, "nillable='true'")), WIDENED),
        (sequence(a), sequence(&with(a, "default='1'")), WIDENED),
        (sequence(&with(a, "fixed='1'")), sequence(&with(a, "default='2'")), WIDENED),
        (sequence(a), sequence(a).replace("<xs:complexType>", "<xs:complexType mixed='true'>"), WIDENED),
        (sequence(a), sequence(&a.replace("int", "long")), WIDENED),
        (sequence(a), sequence("<xs:any processContents='skip'/>"), WIDENED),
        (
            sequence("<xs:any namespace='urn:b' processContents='lax'/>"),
            sequence("<xs:any namespace='##other' processContents='lax'/>"),
            WIDENED,
        ),
        (root(""), attribute("type='xs:int'"), WIDENED),
        (root(""), attribute("use='required'"), [false; 2]),
        (attribute("use='required'"), attribute(""), WIDENED),
        (attribute("type='xs:int'"), attribute("type='xs:string'"), WIDENED),
        (attribute("type='xs:int' fixed='3'"), attribute("type='xs:int' default='4'"), WIDENED),
        (attribute("type='xs:date'"), root("<xs:anyAttribute processContents='skip'/>"), WIDENED),
        (tree("minOccurs='0' maxOccurs='2'"), tree("minOccurs='0' maxOccurs='3'"), WIDENED),
        // No finite document is valid under the first.
        (tree(""), root(""), WIDENED),
        // Only being nil ends the recursion.
        (tree("nillable='true'"), tree("nillable='true' maxOccurs='2'"), WIDENED),
        (prefixed("EMPTY", "#IMPLIED"), prefixed("(#PCDATA)", "#IMPLIED"), WIDENED),
        (prefixed("EMPTY", "#FIXED 'urn:p'"), prefixed("(#PCDATA)", "#FIXED 'urn:p'"), WIDENED),
        (keyed("unique"), keyed(""), WIDENED),
        (keyed("key"), keyed("unique"), WIDENED),
        (heads(""), heads("<xs:element name='m' substitutionGroup='h'/>"), WIDENED),
        (shapes(""), shapes("<xs:attribute name='x'/>"), WIDENED),
        (
            spaced(&sequence(a)),
            spaced(&root(&format!("<xs:sequence>{a}</xs:sequence><xs:attribute name='k'/>"))),
            WIDENED,
        ),
        (spaced(&sequence(a)), sequence(a), [false; 2]),
        (linked(""), linked("<xs:attribute name='k'/>"), WIDENED),
        (list("byte"), list("int"), WIDENED),
        (union("xs:int xs:date"), union("xs:date xs:decimal xs:boolean"), WIDENED),
        (dtd("(a, b)", ""), dtd("(a?, b+)", ""), WIDENED),
        (dtd("(a, (b, a)*)", ""), dtd("(a | b)+", ""), WIDENED),
        (dtd("EMPTY", ""), dtd("ANY", ""), WIDENED),
        (dtd("EMPTY", "k (x | y) #REQUIRED"), dtd("EMPTY", "k (x | y | z) 'x'"), WIDENED),
        (
            dtd("(b)", "k NMTOKEN #IMPLIED i ID #REQUIRED"),
            dtd("(b)", "k NMTOKENS #IMPLIED i ID #IMPLIED"),
            WIDENED,
        ),
        (dtd("(a)", "k CDATA #FIXED 'x'"), dtd("(a)", "k CDATA #IMPLIED"), WIDENED),
    ];
    let simple = [
        (
            "string",
            "enumeration=a enumeration=b",
            "string",
            "enumeration=a enumeration=b enumeration=c",
            WIDENED,
        ),
        ("token", "enumeration=a", "NCName", "", WIDENED),
        ("string", "enumeration=a", "token", "enumeration=a", WIDENED),
        ("int", "enumeration=1 enumeration=2", "int", "minInclusive=0 maxInclusive=2", WIDENED),
        ("int", "minInclusive=1 maxInclusive=2", "int", "enumeration=1 enumeration=2", [true; 2]),
        ("int", "minInclusive=0 maxInclusive=100", "int", "minInclusive=0 maxInclusive=120", WIDENED),
        ("integer", "minExclusive=0 maxExclusive=10", "integer", "minInclusive=1 totalDigits=1", [true; 2]),
        ("decimal", "maxExclusive=1.5", "decimal", "maxInclusive=1.5", WIDENED),
        (
            "decimal",
            "minInclusive=0.25 maxInclusive=0.5",
            "decimal",
            "minInclusive=0.25 maxExclusive=0.50001",
            WIDENED,
        ),
        ("decimal", "totalDigits=5 fractionDigits=2", "decimal", "totalDigits=5 fractionDigits=3", WIDENED),
        ("decimal", "totalDigits=5", "decimal", "totalDigits=7", WIDENED),
        ("integer", "", "decimal", "fractionDigits=0", WIDENED),
        ("short", "", "double", "maxInclusive=1e6", WIDENED),
        ("double", "maxInclusive=1", "double", "maxInclusive=2", WIDENED),
        ("date", "minInclusive=2001-01-01", "date", "minInclusive=1990-06-30", WIDENED),
        ("duration", "maxExclusive=P1Y", "duration", "maxInclusive=P2Y", WIDENED),
        ("boolean", "", "NMTOKEN", "", WIDENED),
        ("date", "", "dateTime", "", [false; 2]),
        ("string", "maxLength=255", "string", "maxLength=4000", WIDENED),
        ("string", "minLength=3", "string", "minLength=1", WIDENED),
        ("hexBinary", "length=16", "hexBinary", "maxLength=32", WIDENED),
        ("string", "pattern=[A-Z]{2}[0-9]{4}", "string", r"pattern=\p{Lu}{2,3}\d+", WIDENED),
        ("string", "pattern=[a-z]{1,8}", "string", "maxLength=8", WIDENED),
        ("string", "pattern=a|b", "string", "enumeration=b enumeration=a", [true; 2]),
        ("token", "pattern=[0-9]{5}", "token", "pattern=[0-9]{5}(-[0-9]{4})?", WIDENED),
    ];
    table.extend(simple.map(|(old, ours, new, theirs, verdicts)| {
        (restricted(old, ours), restricted(new, theirs), verdicts)
    }));
    table
}

#[test]
fn everyday_changes_are_decided_both_ways() {
    let mut wrong = Vec::new();
    for (first, second, expected) in changes() {
        for ((old, new), is_included) in
            [(&first, &second), (&second, &first), (&first, &first), (&second, &second)]
                .into_iter()
                .zip([expected, [true; 2]].concat())
        {
            match compare(old, new) {
                Inclusion::Yes if is_included => {}
                Inclusion::No { .. } if !is_included => {}
                other => wrong.push(format!("{old}\n{new}\n{other:?}\n")),
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_renamed_type_breaks_only_the_documents_that_name_it() {
    let typed = |name: &str| {
        schema(&format!(
            "<xs:element name='r' type='{name}'/><xs:complexType name='{name}'/><xs:element name='{name}'><xs:complexType/></xs:element>"
        ))
    };
    let mut options = InclusionOptions::default();
    let verdict = |options: &InclusionOptions| match typed("A").is_included_in(&typed("B"), options).unwrap()
    {
        Inclusion::No { path, reason, .. } => format!("{path}: {reason}"),
        other => format!("{other:?}"),
    };
    assert_eq!(verdict(&options), "/A: expected `B` or `r`, found `A`");
    options.roots.push("r".into());
    assert_eq!(verdict(&options), "/r: attribute `xsi:type`: expected a type of the schema, found \"A\"");
    options.no_xsi_type = true;
    assert_eq!(verdict(&options), "Yes");
}

#[test]
fn what_is_neither_proved_nor_refuted_is_left_open() {
    let many =
        |max: &str| root(&format!("<xs:sequence><xs:element name='a' maxOccurs='{max}'/></xs:sequence>"));
    for (old, new, cause) in [
        (many("unbounded"), many("1000000000000"), "no document of up to 64 MiB"),
        (
            restricted("int", "minInclusive=1 maxInclusive=9"),
            restricted("int", "pattern=[+0]*[1-9]"),
            "could not be compared",
        ),
        ("<!ELEMENT r ANY><!ENTITY e 'text'>".into(), "<!ELEMENT r ANY>".into(), "`&e;` is removed"),
        (
            "<!ELEMENT p:r ANY>".into(),
            "<!ELEMENT p:r EMPTY>".into(),
            "the namespace prefix `p` is not declared",
        ),
        ("<!ELEMENT r EMPTY>".into(), root(""), "a DTD and an XSD"),
    ] {
        let verdict = compare(&old, &new);
        assert!(
            matches!(&verdict, Inclusion::Undecided { reason, .. } if reason.contains(cause)),
            "{verdict:?}"
        );
    }
}
