//! Search and stabbing against brute force, and the query language.

use std::ops::Range;

use xcde_core::{Error, Location, Query, Remedy, Span};

use crate::generate;
use crate::queries::{Answer, RandomQuery};
use crate::reference::{Located, Tree};
use crate::support::{build, found, hits, options, positions, try_build};

/// The brute-force answer, at the engine's locations.
fn expected_hits(query: &RandomQuery, tree: &Tree, located: &Located) -> Vec<Span> {
    match query.answer(tree) {
        Answer::Elements(elements) => elements.iter().map(|&element| located.elements[element]).collect(),
        Answer::Windows(windows) => {
            let words = &located.words;
            windows.iter().map(|window| Span::new(words[window.first], words[window.last])).collect()
        }
    }
}

/// Each seed gives a document of `size` nodes, and so many queries on it.
fn agree(seeds: Range<u64>, size: usize, queries: usize) {
    let mut with_hits = 0;
    for seed in seeds.clone() {
        let generated = generate::document(seed, size);
        let has_proximity = seed % 4 != 3;
        let options = options(|options| options.proximity = has_proximity);
        let built = try_build(&generated.source, &options).unwrap();
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        let mut random = generate::random(seed);
        for _ in 0..queries {
            let query = RandomQuery::new(&mut random, has_proximity);
            let expected = expected_hits(&query, &tree, &located);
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
            if !expected.is_empty() {
                with_hits += 1;
            }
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
    for seed in 0..32 {
        let size = if seed < 30 { 200 } else { 9000 };
        let generated = generate::document(seed, size);
        let built = build(&generated.source);
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        // Both ends of every element, and a sample of the tokens and the words.
        let mut locations: Vec<Location> = Vec::new();
        locations.extend(positions(&built).into_iter().step_by(1 + size / 2000).map(Location::from));
        locations.extend(located.elements.iter().flat_map(|span| [span.start, span.end]));
        locations.extend(located.words.iter().step_by(7));
        for location in locations {
            let mut path = String::new();
            for (element, span) in tree.elements.iter().zip(&located.elements) {
                if span.start <= location && location <= span.end {
                    path += &format!("/{}", element.name);
                }
            }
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
    let options = options(|options| {
        options.proximity = false;
        options.tagstruct = false;
    });
    let built = try_build("<a>l'anima</a>", &options).unwrap();
    for query in ["--proximity 1 --word l", "--phrase anima", "--word absent --word \"l'anima\""] {
        let error = built.search(&query.parse().unwrap()).unwrap_err();
        assert!(
            matches!(error, Error::NoProximity { .. })
                && error.remedy() == Some(Remedy::RebuildWithProximity)
        );
    }
    let hit = hits(&built, "--tag a --word anima")[0];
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
    // Enough for several blocks in the lists of both `p` and `x`.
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
