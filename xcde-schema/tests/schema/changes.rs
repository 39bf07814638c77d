//! Everyday changes to a schema, in both directions. `xmllint` has the same table judged by xmllint.

use xcde_schema::{Inclusion, InclusionOptions};

use crate::support::{compare, restricted, root, schema, simple_root};
use Relation::{Equivalent, Unrelated, Widened};

/// How the second schema of a change stands to the first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    /// It allows all that the first does, and more.
    Widened,
    Equivalent,
    /// Neither is included in the other.
    Unrelated,
}

pub(crate) struct Change {
    pub first: String,
    pub second: String,
    relation: Relation,
}

fn change(first: String, second: String, relation: Relation) -> Change {
    Change { first, second, relation }
}

pub(crate) fn changes() -> Vec<Change> {
    let mut all = changes_of_structure();
    all.extend(changes_of_facets());
    all
}

const A: &str = "<xs:element name='a' type='xs:int'/>";
const B: &str = "<xs:element name='b' type='xs:date'/>";

fn with(particle: &str, attributes: &str) -> String {
    particle.replacen("/>", &format!(" {attributes}/>"), 1)
}

fn sequence(content: &str) -> String {
    root(&format!("<xs:sequence>{content}</xs:sequence>"))
}

fn rounds(max: &str) -> String {
    root(&format!("<xs:sequence minOccurs='0' maxOccurs='{max}'>{A}{B}</xs:sequence>"))
}

fn attribute(attributes: &str) -> String {
    root(&format!("<xs:attribute name='k' {attributes}/>"))
}

/// A recursive type, with these attributes on the element that recurses.
fn tree(attributes: &str) -> String {
    format!(
        "<xs:element name='r' type='Tree'/><xs:complexType name='Tree'><xs:sequence>{A}\
         <xs:element name='t' type='Tree' {attributes}/></xs:sequence></xs:complexType>"
    )
}

/// A DTD whose root must declare the prefix of its child.
fn prefixed(content: &str, default: &str) -> String {
    format!("<!ELEMENT p:a {content}><!ELEMENT r (p:a)><!ATTLIST r xmlns:p CDATA {default}>")
}

/// Elements with an attribute, under an identity constraint of this kind, or under none if it is empty.
fn keyed(kind: &str) -> String {
    let constraint = if kind.is_empty() {
        String::new()
    } else {
        format!("<xs:{kind} name='c'><xs:selector xpath='e'/><xs:field xpath='@k'/></xs:{kind}>")
    };
    format!(
        "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='e' maxOccurs='9'>\
         <xs:complexType><xs:attribute name='k' type='xs:int'/></xs:complexType></xs:element>\
         </xs:sequence></xs:complexType>{constraint}</xs:element>"
    )
}

/// The head of a substitution group, and these members.
fn heads(members: &str) -> String {
    sequence("<xs:element ref='h'/>") + "<xs:element name='h' type='xs:int'/>" + members
}

/// An abstract type, and one that extends it by this.
fn shapes(extension: &str) -> String {
    format!(
        "<xs:element name='r' type='Shape'/><xs:complexType name='Shape' abstract='true'/>\
         <xs:complexType name='Dot'><xs:complexContent><xs:extension base='Shape'>{extension}\
         </xs:extension></xs:complexContent></xs:complexType>"
    )
}

/// A schema with every name in a namespace.
fn spaced(content: &str) -> String {
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' targetNamespace='urn:a' \
         elementFormDefault='qualified' attributeFormDefault='qualified'>{content}</xs:schema>"
    )
}

/// An optional ID and a required reference, whose element has these other attributes.
fn linked(attributes: &str) -> String {
    sequence(&format!(
        "<xs:element name='p' minOccurs='0'><xs:complexType><xs:attribute name='id' type='xs:ID'/>\
         </xs:complexType></xs:element><xs:element name='q'><xs:complexType>\
         <xs:attribute name='to' type='xs:IDREF' use='required'/>{attributes}</xs:complexType></xs:element>"
    ))
}

fn list(item: &str) -> String {
    simple_root(&format!("<xs:list itemType='xs:{item}'/>"))
}

fn union(members: &str) -> String {
    simple_root(&format!("<xs:union memberTypes='{members}'/>"))
}

fn dtd(model: &str, attributes: &str) -> String {
    format!("<!ELEMENT r {model}><!ELEMENT a EMPTY><!ELEMENT b (#PCDATA | r)*><!ATTLIST r {attributes}>")
}

fn changes_of_structure() -> Vec<Change> {
    vec![
        change(sequence(A), sequence(&[A, &with(B, "minOccurs='0'")].concat()), Widened),
        change(sequence(A), sequence(&[A, B].concat()), Unrelated),
        change(sequence(&[A, B].concat()), sequence(&[B, A].concat()), Unrelated),
        change(sequence(A), sequence(&with(A, "minOccurs='0'")), Widened),
        change(
            sequence(&with(A, "minOccurs='2' maxOccurs='5'")),
            sequence(&with(A, "maxOccurs='unbounded'")),
            Widened,
        ),
        change(sequence(&with(A, "maxOccurs='1000'")), sequence(&with(A, "maxOccurs='1001'")), Widened),
        change(sequence(&[A, B].concat()), root(&format!("<xs:all>{B}{A}</xs:all>")), Widened),
        change(
            root(&format!("<xs:choice>{A}{B}</xs:choice>")),
            root(&format!("<xs:choice maxOccurs='unbounded'>{A}{B}</xs:choice>")),
            Widened,
        ),
        change(rounds("3"), rounds("unbounded"), Widened),
        change(
            rounds("3"),
            root(&format!("<xs:choice minOccurs='0' maxOccurs='6'>{A}{B}</xs:choice>")),
            Widened,
        ),
        change(sequence(&[A, A].concat()), sequence(&with(A, "minOccurs='2' maxOccurs='2'")), Equivalent),
        change(sequence(A), sequence(&with(A, "nillable='true'")), Widened),
        change(sequence(A), sequence(&with(A, "default='1'")), Widened),
        change(sequence(&with(A, "fixed='1'")), sequence(&with(A, "default='2'")), Widened),
        change(
            sequence(A),
            sequence(A).replace("<xs:complexType>", "<xs:complexType mixed='true'>"),
            Widened,
        ),
        change(sequence(A), sequence(&A.replace("int", "long")), Widened),
        change(sequence(A), sequence("<xs:any processContents='skip'/>"), Widened),
        change(
            sequence("<xs:any namespace='urn:b' processContents='lax'/>"),
            sequence("<xs:any namespace='##other' processContents='lax'/>"),
            Widened,
        ),
        change(root(""), attribute("type='xs:int'"), Widened),
        change(root(""), attribute("use='required'"), Unrelated),
        change(attribute("use='required'"), attribute(""), Widened),
        change(attribute("type='xs:int'"), attribute("type='xs:string'"), Widened),
        change(attribute("type='xs:int' fixed='3'"), attribute("type='xs:int' default='4'"), Widened),
        change(attribute("type='xs:date'"), root("<xs:anyAttribute processContents='skip'/>"), Widened),
        change(tree("minOccurs='0' maxOccurs='2'"), tree("minOccurs='0' maxOccurs='3'"), Widened),
        // No finite document is valid under the first.
        change(tree(""), root(""), Widened),
        // Only being nil ends the recursion.
        change(tree("nillable='true'"), tree("nillable='true' maxOccurs='2'"), Widened),
        change(prefixed("EMPTY", "#IMPLIED"), prefixed("(#PCDATA)", "#IMPLIED"), Widened),
        change(prefixed("EMPTY", "#FIXED 'urn:p'"), prefixed("(#PCDATA)", "#FIXED 'urn:p'"), Widened),
        change(keyed("unique"), keyed(""), Widened),
        change(keyed("key"), keyed("unique"), Widened),
        change(heads(""), heads("<xs:element name='m' substitutionGroup='h'/>"), Widened),
        change(shapes(""), shapes("<xs:attribute name='x'/>"), Widened),
        change(
            spaced(&sequence(A)),
            spaced(&root(&format!("<xs:sequence>{A}</xs:sequence><xs:attribute name='k'/>"))),
            Widened,
        ),
        change(spaced(&sequence(A)), sequence(A), Unrelated),
        change(linked(""), linked("<xs:attribute name='k'/>"), Widened),
        change(list("byte"), list("int"), Widened),
        change(union("xs:int xs:date"), union("xs:date xs:decimal xs:boolean"), Widened),
        change(dtd("(a, b)", ""), dtd("(a?, b+)", ""), Widened),
        change(dtd("(a, (b, a)*)", ""), dtd("(a | b)+", ""), Widened),
        change(dtd("EMPTY", ""), dtd("ANY", ""), Widened),
        change(dtd("EMPTY", "k (x | y) #REQUIRED"), dtd("EMPTY", "k (x | y | z) 'x'"), Widened),
        change(
            dtd("(b)", "k NMTOKEN #IMPLIED i ID #REQUIRED"),
            dtd("(b)", "k NMTOKENS #IMPLIED i ID #IMPLIED"),
            Widened,
        ),
        change(dtd("(a)", "k CDATA #FIXED 'x'"), dtd("(a)", "k CDATA #IMPLIED"), Widened),
    ]
}

fn changes_of_facets() -> Vec<Change> {
    vec![
        change(
            restricted("string", "enumeration=a enumeration=b"),
            restricted("string", "enumeration=a enumeration=b enumeration=c"),
            Widened,
        ),
        change(restricted("token", "enumeration=a"), restricted("NCName", ""), Widened),
        change(restricted("string", "enumeration=a"), restricted("token", "enumeration=a"), Widened),
        change(
            restricted("int", "enumeration=1 enumeration=2"),
            restricted("int", "minInclusive=0 maxInclusive=2"),
            Widened,
        ),
        change(
            restricted("int", "minInclusive=1 maxInclusive=2"),
            restricted("int", "enumeration=1 enumeration=2"),
            Equivalent,
        ),
        change(
            restricted("int", "minInclusive=0 maxInclusive=100"),
            restricted("int", "minInclusive=0 maxInclusive=120"),
            Widened,
        ),
        change(
            restricted("integer", "minExclusive=0 maxExclusive=10"),
            restricted("integer", "minInclusive=1 totalDigits=1"),
            Equivalent,
        ),
        change(restricted("decimal", "maxExclusive=1.5"), restricted("decimal", "maxInclusive=1.5"), Widened),
        change(
            restricted("decimal", "minInclusive=0.25 maxInclusive=0.5"),
            restricted("decimal", "minInclusive=0.25 maxExclusive=0.50001"),
            Widened,
        ),
        change(
            restricted("decimal", "totalDigits=5 fractionDigits=2"),
            restricted("decimal", "totalDigits=5 fractionDigits=3"),
            Widened,
        ),
        change(restricted("decimal", "totalDigits=5"), restricted("decimal", "totalDigits=7"), Widened),
        change(restricted("integer", ""), restricted("decimal", "fractionDigits=0"), Widened),
        change(restricted("short", ""), restricted("double", "maxInclusive=1e6"), Widened),
        change(restricted("double", "maxInclusive=1"), restricted("double", "maxInclusive=2"), Widened),
        change(
            restricted("date", "minInclusive=2001-01-01"),
            restricted("date", "minInclusive=1990-06-30"),
            Widened,
        ),
        change(
            restricted("duration", "maxExclusive=P1Y"),
            restricted("duration", "maxInclusive=P2Y"),
            Widened,
        ),
        change(restricted("boolean", ""), restricted("NMTOKEN", ""), Widened),
        change(restricted("date", ""), restricted("dateTime", ""), Unrelated),
        change(restricted("string", "maxLength=255"), restricted("string", "maxLength=4000"), Widened),
        change(restricted("string", "minLength=3"), restricted("string", "minLength=1"), Widened),
        change(restricted("hexBinary", "length=16"), restricted("hexBinary", "maxLength=32"), Widened),
        change(
            restricted("string", "pattern=[A-Z]{2}[0-9]{4}"),
            restricted("string", r"pattern=\p{Lu}{2,3}\d+"),
            Widened,
        ),
        change(restricted("string", "pattern=[a-z]{1,8}"), restricted("string", "maxLength=8"), Widened),
        change(
            restricted("string", "pattern=a|b"),
            restricted("string", "enumeration=b enumeration=a"),
            Equivalent,
        ),
        change(
            restricted("token", "pattern=[0-9]{5}"),
            restricted("token", "pattern=[0-9]{5}(-[0-9]{4})?"),
            Widened,
        ),
    ]
}

#[test]
fn everyday_changes_are_decided_both_ways() {
    let mut wrong = Vec::new();
    let mut check = |old: &str, new: &str, is_included: bool| match compare(old, new) {
        Inclusion::Yes if is_included => {}
        Inclusion::No { .. } if !is_included => {}
        other => wrong.push(format!("{old}\n{new}\n{other:?}\n")),
    };
    for Change { first, second, relation } in changes() {
        check(&first, &second, relation != Unrelated);
        check(&second, &first, relation == Equivalent);
        check(&first, &first, true);
        check(&second, &second, true);
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_renamed_type_breaks_only_the_documents_that_name_it() {
    let typed = |name: &str| {
        schema(&format!(
            "<xs:element name='r' type='{name}'/><xs:complexType name='{name}'/>\
             <xs:element name='{name}'><xs:complexType/></xs:element>"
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
