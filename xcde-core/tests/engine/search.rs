//! Search and stabbing against brute force, and the query language.

use std::ops::Range;

use xcde_core::{Error, Query, Remedy, Span};

use crate::generate;
use crate::queries::{Answer, RandomQuery};
use crate::reference::{Located, Tree};
use crate::round_trip::tokens;
use crate::support::{build, found, options, try_build};

fn agree(seeds: Range<u64>, size: usize, queries: usize) {
    let mut with_hits = 0;
    for seed in seeds.clone() {
        let generated = generate::document(seed, size);
        let has_proximity = seed % 4 != 3;
        let built =
            try_build(&generated.source, &options(|options| options.proximity = has_proximity)).unwrap();
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        let mut random = generate::random(seed);
        for _ in 0..queries {
            let query = RandomQuery::new(&mut random, has_proximity);
            let expected: Vec<Span> = match query.answer(&tree) {
                Answer::Elements(elements) => elements.into_iter().map(|i| located.elements[i]).collect(),
                Answer::Windows(windows) => {
                    windows.into_iter().map(|(a, b)| Span::new(located.words[a], located.words[b])).collect()
                }
            };
            let compiled = Query::parse(query.arguments()).unwrap();
            let hits: Vec<Span> = built.search(&compiled).unwrap().map(Result::unwrap).collect();
            assert!(
                hits == expected,
                "seed {seed}: {} hits for {}: {:?}",
                hits.len(),
                expected.len(),
                query.arguments()
            );
            assert_eq!(built.count(&compiled).unwrap(), expected.len() as u64);
            with_hits += usize::from(!expected.is_empty());
        }
    }
    assert!(with_hits * 5 > seeds.count() * queries, "too few queries have hits to prove anything");
}

#[test]
fn search_equals_brute_force_on_small_documents() {
    agree(0..150, 300, 60);
}

#[test]
fn search_equals_brute_force_where_lists_have_skips() {
    agree(200..204, 15_000, 120);
}

#[test]
fn stabbing_equals_a_naive_scan() {
    for (seed, size) in (0..30).map(|seed| (seed, 200)).chain([(30, 9000), (31, 9000)]) {
        let generated = generate::document(seed, size);
        let built = build(&generated.source);
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        let positions = tokens(&built).into_iter().map(|token| token.0.into());
        let ends = located.elements.iter().flat_map(|span| [span.start, span.end]);
        for location in
            positions.step_by(1 + size / 2000).chain(ends).chain(located.words.iter().copied().step_by(7))
        {
            let around = tree
                .elements
                .iter()
                .zip(&located.elements)
                .filter(|(_, span)| span.start <= location && location <= span.end);
            let path: String = around.map(|(element, _)| format!("/{}", element.name)).collect();
            assert_eq!(built.element_path(location).unwrap(), path, "seed {seed}");
        }
    }
}

#[test]
fn proximity_counts_words_and_not_markup() {
    let built = build("<a>it rings <b><c/>the</b> bell</a>");
    assert_eq!(found(&built, "--proximity 2 --word bell --word rings"), ["rings the bell"]);
    assert_eq!(found(&built, "--word bell --word rings --proximity 1"), [""; 0]);
}

#[test]
fn searches_see_only_the_logical_view() {
    let built = build(
        "<!DOCTYPE a [<!ENTITY unused 'bell'>]><a xmlns='bell' xmlns:b='bell'><!-- bell --><?bell bell?></a>",
    );
    for query in ["--word bell", "--word --xml_regexp .*", "--tag a --withattr --xml_prefix ''"] {
        assert_eq!(found(&built, query), [""; 0], "{query}");
    }
}

#[test]
fn what_an_index_lacks_is_named_with_the_way_to_get_it() {
    let built = try_build(
        "<a>l'anima</a>",
        &options(|options| (options.proximity, options.tagstruct) = (false, false)),
    )
    .unwrap();
    for query in ["--proximity 1 --word l", "--phrase anima", "--word absent --word \"l'anima\""] {
        let error = built.search(&query.parse().unwrap()).unwrap_err();
        assert!(
            matches!(error, Error::NoProximity { .. })
                && error.remedy() == Some(Remedy::RebuildWithProximity)
        );
    }
    let hit = crate::support::hits(&built, "--tag a --word anima")[0];
    assert_eq!(built.concordance(hit, 1).unwrap().left, "l'");
    assert_eq!(
        built.snippet(hit, &Default::default()).unwrap_err().remedy(),
        Some(Remedy::RebuildWithTagstruct)
    );
}

#[test]
fn a_bad_query_names_its_cause() {
    for (query, cause) in [
        ("", "at least one"),
        ("--word", "--word needs a pattern"),
        ("--word --tag p", "not `--tag`"),
        ("--word a --tag p", "before the words"),
        ("--word a b", "`b` is not part"),
        ("--word a --xml_prefix", "must come before the text"),
        ("--word --xml_token_exact a", "for attribute values"),
        ("--word --xml_error x a", "whole number"),
        ("--word --xml_regexp (", "unclosed group"),
        ("--word a --xml_nocse", "not a keyword"),
        ("--tag a --xml_dist 1", "first tag"),
        ("--tag a --tag b --xml_dist 0", "at least 1"),
        ("--withattr k", "must follow a --tag"),
        ("--tag a --value x", "belongs to a --withattr"),
        ("--proximity -1 --word a", "whole number"),
        ("--proximity 1 --word a --proximity 2", "twice"),
        ("--phrase --xml_prefix a", "no other mode"),
        ("--word 'a", "quote"),
    ] {
        let message = query.parse::<Query>().unwrap_err().to_string();
        assert!(message.starts_with("bad query: ") && message.contains(cause), "{query}: {message}");
    }
}

#[test]
fn the_language_has_its_aliases_and_free_orders() {
    let built = build("<a><b k='x y'>Él</b><b>el</b><c><b j='x'>-i</b></c></a>");
    assert_eq!(found(&built, "--tag a --tag b --xml_dist 1 --xml_withoutattr k"), ["el"]);
    assert_eq!(found(&built, "--tag a --tag b --xml_withattr --xml_anyvalue x --xml_dist 2"), ["-i"]);
    assert_eq!(found(&built, "-i --word EL"), ["Él", "el"]);
    assert_eq!(found(&built, "--word --xml_exact -i"), ["i"]);
}

#[test]
fn a_skip_lands_on_the_element_whichever_end_of_a_block_it_is_at() {
    let paragraphs: String = (0..300).map(|i| format!("<p>w{i} x</p>")).collect();
    for source in [format!("<a>{paragraphs}</a>"), format!("<p k=''>{paragraphs}</p>")] {
        let built = build(source);
        for i in 0..300 {
            assert_eq!(
                found(&built, &format!("--tag p --withoutattr k --word x --word w{i}")),
                [format!("w{i} x")]
            );
        }
    }
}
