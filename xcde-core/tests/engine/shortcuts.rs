//! The ways in which a query avoids reading: each must give what reading everything gives.

use std::num::NonZeroU64;

use rand::Rng;
use rand::seq::IndexedRandom;
use xcde_core::{Collection, CollectionWriter, Document, WordRules, XPath, XPathBatch};

use crate::generate;
use crate::support::{build, folder_with, hits, logical_xml, options, snippet, tokens, try_build};

fn value(document: &Document, expression: &str) -> String {
    document.xpath(&expression.parse().unwrap()).unwrap().string().unwrap()
}

/// Seeks many pieces of a document's own text, most of which cross tokens and tags.
fn check_substrings(document: &Document, seed: u64) {
    let xml = logical_xml(document);
    let tree = roxmltree::Document::parse(&xml).unwrap();
    let text_of = |node: roxmltree::Node<'_, '_>| {
        String::from_iter(node.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()))
    };
    let texts = Vec::from_iter(tree.descendants().filter(|node| node.is_element()).map(text_of));
    let characters = Vec::from_iter(texts[0].chars());
    let mut random = generate::random(seed);
    for _ in 0..60 {
        let piece = String::from_iter(
            characters.iter().skip(random.random_range(0..characters.len())).take(random.random_range(1..9)),
        );
        let whole = texts.choose(&mut random).unwrap();
        if piece.contains('\'') || whole.contains('\'') {
            continue;
        }
        let count =
            |test: &dyn Fn(&String) -> bool| texts.iter().filter(|text| test(text)).count().to_string();
        // The dictionary is asked only once a string has cost enough reading.
        for _ in 0..4 {
            assert_eq!(
                value(document, &format!("count(//*[contains(., '{piece}')])")),
                count(&|text| text.contains(&piece)),
                "{piece:?}"
            );
            assert_eq!(
                value(document, &format!("count(//*[. = '{whole}'])")),
                count(&|text| text == whole),
                "{whole:?}"
            );
        }
    }
}

#[test]
fn a_string_is_found_however_it_is_cut_into_tokens() {
    for seed in 0..8 {
        let options = options(|options| options.proximity = seed % 2 == 0);
        check_substrings(&try_build(generate::document(seed, 600).source, &options).unwrap(), seed);
    }
}

#[test]
fn a_string_is_found_in_the_pieces_of_words_and_in_each_document_of_a_segment() {
    let mut random = generate::random(1);
    let bits = [
        "la",
        "gri",
        "me",
        "rima",
        " ",
        " ",
        ", ",
        "<lb break='no'/>",
        "-\r\n",
        "<hi>gr</hi>",
        "&e;",
        "</p><p>",
        "<note>im</note>",
        "<choice><sic>al</sic><corr>ag</corr></choice>",
    ];
    let mut source = || {
        let text = String::from_iter((0..1500).map(|_| *bits.choose(&mut random).unwrap()));
        format!(
            "<!DOCTYPE TEI [<!ENTITY e 'g<hi>ri</hi>z'>]><TEI xmlns='http://www.tei-c.org/ns/1.0'><p>{text}</p></TEI>"
        )
    };
    let folder = folder_with(&[("in/a.xml", &source()), ("in/b.xml", &source())]);
    let mut writer = CollectionWriter::open_or_create(folder.path().join("shelf")).unwrap();
    writer
        .add([("", folder.path().join("in"))], &options(|options| options.rules = WordRules::auto()))
        .unwrap();
    writer.commit().unwrap();
    let collection = Collection::open(folder.path().join("shelf")).unwrap();
    collection.verify().unwrap();
    for (seed, document) in (0..).zip(collection.documents().unwrap()) {
        check_substrings(&document.unwrap(), seed);
    }
}

#[test]
fn words_with_errors_are_found_in_a_dictionary_of_many_members() {
    let mut random = generate::random(2);
    let mut word = |letters: &[char]| {
        String::from_iter((0..random.random_range(3..9)).map(|_| *letters.choose(&mut random).unwrap()))
    };
    let mut words = Vec::from_iter((0..20_000).map(|_| word(&['a', 'b', 'c', 'd', 'e', 'é', 'o', 's', 'ж'])));
    // These letters have several in their sort keys, so one error in the word is more in its key.
    words.extend((0..40).map(|_| word(&['a', 'b', 'æ', 'œ', '한', 'ǆ'])));
    let built = build(format!("<r>{}</r>", words.join(" ")));
    let uneven = words[20_000..].iter().map(|word| word.replacen(['æ', 'œ', '한', 'ǆ'], "s", 2));
    for target in words[..20].iter().chain(&words[20_030..]).cloned().chain(uneven) {
        for errors in 1..=2 {
            let expected = words.iter().filter(|word| strsim::levenshtein(word, &target) <= errors).count();
            assert_eq!(
                hits(&built, &format!("--word --xml_error {errors} {target}")).len(),
                expected,
                "{target}~{errors}"
            );
        }
    }
}

#[test]
fn context_ends_before_a_long_stretch_without_words() {
    for rules in [WordRules::default(), WordRules::auto()] {
        let source =
            format!("<r>one two{}three four<!--{}-->five</r>", "<t/>".repeat(8000), "x".repeat(20_000));
        let built = try_build(source, &options(|options| options.rules = rules)).unwrap();
        let line = |span| {
            let line = built.concordance(span, 5).unwrap();
            format!("{}[{}]{}", line.left, line.text, line.right).replace(' ', "")
        };
        let empty = hits(&built, "--tag t");
        assert_eq!([3, 4000, 7990].map(|at| line(empty[at])), ["onetwo[]", "[]", "[]threefourfive"]);
        assert!(snippet(&built, empty[4000], 10, false).len() < 200);
        // A snippet would have to show the comment.
        let four = snippet(&built, hits(&built, "--word four")[0], 10, false);
        assert!(four.contains(" ... three four ... ") && four.len() < 200, "{four}");
    }
}

#[test]
fn lines_are_right_in_any_order() {
    let built = build(generate::document(3, 20_000).source);
    let mut lines = Vec::new();
    let mut line = 1;
    for (position, _, text) in tokens(&built) {
        lines.push((position, line));
        line += text.replace("\r\n", "\n").matches(['\r', '\n']).count() as u64;
    }
    assert!(built.end().0 > 20_000);
    let mut random = generate::random(3);
    for &(position, line) in
        lines.iter().step_by(7).chain((0..2000).map(|_| lines.choose(&mut random).unwrap()))
    {
        assert_eq!(built.line(position).unwrap(), line);
    }
}

#[test]
fn turns_share_the_results_out_in_order() {
    let built = build(format!("<r>{}</r>", String::from_iter((0..5000).map(|n| format!("<e n='{n}'/>")))));
    for (expression, has_portions) in
        [("//e[@n mod 3 = 0]/string(@n)", true), ("//e/position()", false), ("count(//e)", false)]
    {
        let xpath: XPath = expression.parse().unwrap();
        let take = |turn, turns| {
            let mut results = built.xpath_results(&xpath).unwrap();
            assert_eq!(results.has_portions(), has_portions);
            results.take_turns(turn, NonZeroU64::new(turns).unwrap());
            let mut found = Vec::new();
            while let Some(portion) = results.next_portion().unwrap() {
                let Some(XPathBatch::Atoms(atoms)) = results.next_batch().unwrap() else { panic!() };
                found.extend(atoms.into_iter().map(|atom| (portion, atom)));
            }
            found
        };
        let shares = [take(0, 3), take(1, 3), take(2, 3)];
        assert_eq!(!shares[2].is_empty(), has_portions);
        let mut merged = shares.concat();
        merged.sort_by_key(|&(portion, _)| portion);
        assert_eq!(merged, take(0, 1));
    }
}

#[test]
fn a_text_node_is_read_only_as_far_as_its_test_needs() {
    let long = "word ".repeat(3000);
    let source = format!(
        "<r> <a> <![CDATA[ ]]>&#10;</a><a> <![CDATA[]]>&#120;</a><a>wo<![CDATA[rd]]></a><a>word{long}</a></r>"
    );
    let document = crate::support::build(source);
    for (expression, expected) in [
        ("count(//text()[normalize-space()])", "3"),
        ("count(//text()[not(normalize-space(.))])", "2"),
        ("count(//a[text() = 'word'])", "1"),
        ("count(//a[text() != 'word'])", "3"),
        ("count(//comment() | //processing-instruction())", "0"),
    ] {
        let xpath: xcde_core::XPath = expression.parse().unwrap();
        assert_eq!(document.xpath(&xpath).unwrap().string().unwrap(), expected, "{expression}");
    }
}
