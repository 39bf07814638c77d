//! Both sides of the limits that are cheap to reach. The others are tested on the commands, under a
//! cap on memory.

use xcde_core::{BuildOptions, Query};

use crate::support::{build, found, hits, refusal};

/// A way to use a chain of entities, each of which refers to the next.
struct Chain {
    /// What stands before the name in a declaration.
    declared: &'static str,
    /// What stands before the name in a reference within a declaration.
    referred: &'static str,
    /// The rest of the document, which refers to `e1`.
    usage: &'static str,
}

impl Chain {
    fn document(&self, depth: usize) -> String {
        let Self { declared, referred, usage } = self;
        let mut source = String::from("<!DOCTYPE a [");
        for level in 1..depth {
            source += &format!("<!ENTITY {declared}e{level} '{referred}e{};'>", level + 1);
        }
        source + &format!("<!ENTITY {declared}e{depth} ''>{usage}")
    }
}

#[test]
fn entities_nest_forty_deep() {
    for chain in [
        Chain { declared: "", referred: "&", usage: "]><a>&e1;</a>" },
        Chain { declared: "", referred: "&", usage: "]><a k='&e1;'/>" },
        Chain { declared: "% ", referred: "&#37;", usage: "%e1;]><a/>" },
    ] {
        let nested = |depth| chain.document(depth);
        build(nested(40));
        assert!(refusal(nested(41), &BuildOptions::default()).contains("nested more than 40 deep"));
    }
}

#[test]
fn expansion_is_free_to_8_mib_and_then_a_hundredfold() {
    // Each reference expands to one word of 1 KiB, and the padding only makes the source larger.
    let kibibyte = "x".repeat(1023) + " ";
    let source = |padding: usize, references: usize| {
        let content = " ".repeat(padding) + &"&e;".repeat(references);
        format!("<!DOCTYPE a [<!ENTITY e '{kibibyte}'>]><a>{content}</a>")
    };
    assert_eq!(hits(&build(source(0, 8192)), "--word --xml_prefix x").len(), 8192);
    assert!(refusal(source(0, 8193), &BuildOptions::default()).contains("more than 8 MiB"));
    build(source(86_000, 12_000));
    assert!(refusal(source(85_000, 12_000), &BuildOptions::default()).contains("more than 100 times"));
}

#[test]
fn a_query_has_up_to_a_thousand_terms_or_levels() {
    let built = build(format!("{}{}{}", "<a>".repeat(1000), "w ".repeat(1000), "</a>".repeat(1000)));
    let phrase = |words: usize| format!("--phrase '{}'", "w ".repeat(words));
    assert_eq!(hits(&built, &"--tag a ".repeat(1000)).len(), 1);
    assert_eq!(hits(&built, &"--word w ".repeat(1000)).len(), 1000);
    assert_eq!(hits(&built, &phrase(1000)).len(), 1);
    for query in ["--tag a ".repeat(1001), "--word w ".repeat(1001), phrase(1001)] {
        let error = query.parse::<Query>().and_then(|query| built.count(&query)).unwrap_err();
        assert!(error.to_string().contains("the limit is 1000"));
    }
}

#[test]
fn a_regular_expression_is_bounded_in_size_and_depth() {
    let parse = |regex: String| match Query::parse(["--word", "--xml_regexp", &regex]) {
        Ok(_) => Ok(()),
        Err(error) => Err(error.to_string()),
    };
    let nested = |depth: usize| "(".repeat(depth) + &")".repeat(depth);
    assert_eq!((parse(r"\w{100}".into()), parse(nested(240))), (Ok(()), Ok(())));
    assert!(parse(r"\w{1000}".into()).unwrap_err().contains("10 MiB"));
    assert!(parse(nested(100_000)).unwrap_err().contains("nested"));
}

#[test]
fn a_content_model_may_nest_to_any_depth() {
    build(format!("<!DOCTYPE a [<!ELEMENT a {}b{}>]><a/>", "(".repeat(200_000), ")".repeat(200_000)));
}

#[test]
fn a_word_past_64_kib_is_one_word_known_by_its_start() {
    let long = "abcdefg".repeat(60_000);
    let built = build(format!("<a>x {long} y</a>"));
    assert_eq!(built.word_count(), 3);
    assert_eq!(found(&built, &format!("--word {long}")), [long]);
}
