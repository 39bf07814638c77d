//! Every break of a pair of schemas: its class, its places, and what a waiver makes of it.

use std::ops::ControlFlow;

use fastrand::Rng;
use xcde_core::XmlSource;
use xcde_schema::{Break, Differences, Inclusion, InclusionOptions, Schema, Violation, Waiver};

use crate::generate::Grammar;
use crate::support::{is_valid, restricted, root, schema, try_schema};

const CHANGES: usize = 3;

pub(crate) fn differences(old: &Schema, new: &Schema, waivers: &[String]) -> Differences {
    let mut options = InclusionOptions::default();
    options.all = true;
    options.waivers = waivers.iter().map(|waiver| waiver.parse().unwrap()).collect();
    let found = old.differences(new, &options).unwrap();
    for witness in found.breaks.iter().map(|one| one.witness.as_ref().unwrap()) {
        assert!(is_valid(old, witness) && !is_valid(new, witness), "{witness}");
    }
    found
}

/// As the waivers that would set them aside.
fn named(breaks: &[Break]) -> Vec<String> {
    let of_one = |one: &Break| Vec::from_iter(one.sites.iter().map(|site| format!("{}:{site}", one.class)));
    breaks.iter().flat_map(of_one).collect()
}

fn children(particles: &str) -> String {
    root(&format!("<xs:sequence>{particles}</xs:sequence>"))
}

#[test]
fn each_change_has_one_class_and_site_and_can_be_waived_by_them() {
    let attribute = |rest: &str| root(&format!("<xs:attribute name='n' {rest}/>"));
    let element = |rest: &str| format!("<xs:element name='r' {rest}/>");
    let typed = |name: &str| format!("<xs:element name='r' type='{name}'/><xs:complexType name='{name}'/>");
    let pairs = |constraint: &str| {
        format!(
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='xs:int' maxOccurs='2'/>\
             </xs:sequence></xs:complexType>{constraint}</xs:element>"
        )
    };
    let unique = "<xs:unique name='u'><xs:selector xpath='a'/><xs:field xpath='.'/></xs:unique>";
    let lax = children("<xs:any processContents='lax'/>");
    let a = "<xs:element name='a' type='xs:int'/>";
    let b = "<xs:element name='b' type='xs:int'/>";
    let cases = [
        (children(&format!("{a}{b}")), children(a), "element-removed:b"),
        (children(a) + a, children(a), "root-removed:a"),
        (children(&format!("{a}{b}")), children(a) + b, "child-removed:r/b"),
        (children(&format!("{a}{b}")), children(&format!("{b}{a}")), "content:r"),
        (attribute(""), root(""), "attribute-removed:r/@n"),
        (attribute(""), attribute("use='required'"), "attribute-required:r/@n"),
        (attribute("fixed='1.0'"), attribute("fixed='1.1'"), "fixed-value:r/@n"),
        (attribute("type='xs:int'"), attribute("type='xs:byte'"), "value:r/@n"),
        (restricted("int", ""), restricted("int", "maxInclusive=9"), "value:r"),
        (lax.clone(), lax + a, "newly-checked:a"),
        (element("type='xs:int' nillable='true'"), element("type='xs:int'"), "nil:r"),
        (typed("A"), typed("B"), "xsi-type:r"),
        (pairs(""), pairs(unique), "keys:r"),
    ];
    for (old, new, expected) in cases {
        let old = schema(&old);
        let new = schema(&new);
        let found = differences(&old, &new, &[]);
        assert_eq!(named(&found.breaks), [expected], "{found:#?}");
        assert_eq!(found.doubts, [], "{expected}");

        let (class, site) = expected.split_once(':').unwrap();
        for waiver in [expected.to_owned(), class.to_owned(), format!("any:{site}")] {
            let found = differences(&old, &new, &[waiver]);
            assert_eq!((found.answer(), named(&found.waived)), (Inclusion::Yes, vec![expected.to_owned()]));
        }
        for other in ["entity".to_owned(), format!("{class}:other")] {
            assert_eq!(named(&differences(&old, &new, &[other]).breaks), [expected]);
        }
    }
}

#[test]
fn independent_breaks_are_all_listed_with_their_lines() {
    let old = schema(
        "<!ELEMENT list (item*, total?)>\n<!ELEMENT item (#PCDATA)>\n<!ELEMENT total (#PCDATA)>\n\
         <!ATTLIST item unit (kg | lb) #IMPLIED>\n<!ATTLIST list owner CDATA #IMPLIED>\n<!ENTITY lb 'pound'>",
    );
    let new = schema(
        "<!ATTLIST list owner CDATA #REQUIRED>\n<!ATTLIST item unit (kg) #IMPLIED>\n\
         <!ELEMENT item (#PCDATA)>\n<!ELEMENT list (item+)>",
    );
    let found = differences(&old, &new, &[]);
    let lines =
        |one: &Break| [&one.old, &one.new].map(|place| place.as_ref().map(|place| place.position.line));
    assert_eq!(
        Vec::from_iter(named(&found.breaks).into_iter().zip(found.breaks.iter().map(lines))),
        [
            ("attribute-required:list/@owner".into(), [Some(5), Some(1)]),
            ("element-removed:total".into(), [Some(3), Some(4)]),
            ("content:list".into(), [Some(1), Some(4)]),
            ("value:item/@unit".into(), [Some(4), Some(2)]),
        ]
    );
    assert_eq!(named(&found.doubts), ["entity:lb"]);
}

#[test]
fn a_waiver_for_one_element_does_not_excuse_another_of_its_type() {
    let with = |attributes: &str| {
        let elements = "<xs:element name='a' type='T'/><xs:element name='b' type='T'/>";
        schema(&format!("{}<xs:complexType name='T'>{attributes}</xs:complexType>", children(elements)))
    };
    let old = with("<xs:attribute name='n'/>");
    let new = with("");
    assert_eq!(named(&differences(&old, &new, &["any:a".into()]).breaks), ["attribute-removed:b/@n"]);
    assert_eq!(differences(&old, &new, &["any:@n".into()]).answer(), Inclusion::Yes);
}

#[test]
fn a_malformed_waiver_is_refused_with_the_forms() {
    for text in ["", "any", "fixed", "value:", "value:a/b/c", "value:a/"] {
        let error = text.parse::<Waiver>().unwrap_err().to_string();
        assert!(error.contains("CLASS:SITE") || error.contains("a site such as"), "{error}");
    }
}

/// A schema, and what several changes make of it.
pub(crate) fn far_apart(random: &mut Rng) -> (Grammar, Grammar) {
    let first = Grammar::new(random);
    let mut last = first.clone();
    for _ in 0..CHANGES {
        let next = last.changed(random);
        // Two changes together can break the rules for `xs:all`.
        if try_schema(&next.xsd()).is_ok() {
            last = next;
        }
    }
    (first, last)
}

fn first_violation(schema: &Schema, document: &str) -> Option<Violation> {
    let mut first = None;
    let keep = |violation| {
        first = Some(violation);
        ControlFlow::Break(())
    };
    schema.validate(XmlSource::reader(document.as_bytes(), "doc"), &Default::default(), keep).unwrap();
    first
}

/// Whether a site names the element of a violation, or its parent, and any attribute that it is about.
fn explains(site: &str, violation: &Violation) -> bool {
    let mut names = violation.element_path.rsplit('/');
    let own = names.next().unwrap();
    let parent = names.next().unwrap();
    match site.split_once('/') {
        Some((element, part)) => match part.strip_prefix('@') {
            Some(name) => element == own && violation.diagnostic.message.contains(&format!("`{name}`")),
            None => (element, part) == (parent, own),
        },
        None => site == own || site == parent,
    }
}

#[test]
fn a_yes_with_waivers_leaves_no_refusal_that_it_did_not_name() {
    let mut refusals = 0;
    let mut with_several = 0;
    for seed in 0..std::env::var("XCDE_PAIRS").map_or(60, |count| count.parse().unwrap()) {
        let mut random = Rng::with_seed(seed);
        let (first, last) = far_apart(&mut random);
        let old = schema(&first.xsd());
        let new = schema(&last.xsd());
        let context = format!("seed {seed}\n{}\n{}", first.xsd(), last.xsd());
        let mut found = differences(&old, &new, &[]);
        let plain = old.is_included_in(&new, &InclusionOptions::default()).unwrap();
        assert_eq!(found.answer() == Inclusion::Yes, plain == Inclusion::Yes, "{context}");
        with_several += usize::from(found.breaks.len() > 1);

        // Each round reaches the further elements that share a type.
        let mut waivers = vec!["xsi-type".to_owned()];
        while found.answer() != Inclusion::Yes {
            waivers.extend(named(&found.breaks));
            waivers.extend(named(&found.doubts));
            assert!(waivers.len() < 500, "{context}");
            found = differences(&old, &new, &waivers);
        }
        for document in (0..30).filter_map(|_| first.document(&mut random)) {
            let Some(violation) = first_violation(&new, &document) else { continue };
            let mut sites = waivers.iter().filter_map(|waiver| waiver.split_once(':'));
            let is_named = sites.any(|(_, site)| explains(site, &violation));
            assert!(is_named, "{violation}\n{waivers:?}\n{document}\n{context}");
            refusals += 1;
        }
    }
    assert!(refusals > 100 && with_several > 5, "{refusals}, {with_several}");
}
