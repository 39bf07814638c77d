//! The physical view: extraction, codewords, positions and lines.

use std::collections::BTreeSet;
use std::io::Read;
use std::num::NonZeroUsize;

use xcde_core::{DictRank, Dictionary, IndexFile, Position, Rank, Span, WordNumber};

use crate::generate;
use crate::reference::{Located, Tree};
use crate::support::{build, extract, file_bytes, hits, options, tokens, try_build};

/// The bytes of codewords in one block of the body.
const BLOCK: u64 = 64 << 10;
/// The bytes of source that the parser reads at a time.
const INPUT_WINDOW: usize = 128 << 10;

#[test]
fn generated_documents_come_back_exactly_and_verify() {
    for seed in 0..300 {
        let generated = generate::document(seed, seed as usize);
        let options = options(|options| {
            options.proximity = seed % 3 > 0;
            options.tagstruct = seed % 5 > 0;
        });
        let built =
            try_build(&generated.source, &options).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(extract(&built), generated.source.as_bytes(), "seed {seed}");
        assert_eq!(String::from_iter(tokens(&built).into_iter().map(|token| token.2)), generated.source);
        assert_eq!(built.report.warnings, []);
        built.verify().unwrap();
    }
}

#[test]
fn locations_point_at_the_tokens_they_describe() {
    for seed in 0..40 {
        let generated = generate::document(seed, 60 * seed as usize);
        let built = build(&generated.source);
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        let tokens = tokens(&built);
        let token = |wanted| {
            let index = tokens.binary_search_by_key(&wanted, |(position, _, _)| *position).unwrap();
            let (_, _, text) = &tokens[index];
            text.as_str()
        };
        let is_entity = |text: &str| text.starts_with("&e") || text == "&x;";
        for (i, (location, word)) in located.words.iter().zip(&tree.words).enumerate() {
            let text = token(location.position);
            assert_eq!(location.displacement.0 > 0, is_entity(text), "seed {seed}: {word} at {text}");
            assert!(
                text.starts_with('&') || text.chars().next() == word.chars().next() || word.starts_with('à')
            );
            assert_eq!(built.word_location(WordNumber(i as u64)).unwrap(), Some(*location));
            assert_eq!(built.word_number(*location).unwrap(), WordNumber(i as u64));
        }
        for Span { start, end } in located.elements {
            let first = token(start.position);
            let last = token(end.position);
            assert!(if start.displacement.0 > 0 {
                is_entity(first) && start.position == end.position
            } else {
                first == "<" && last.ends_with('>')
            });
        }
        // Only a sample of the tokens is asked for its line.
        let mut line = 1;
        for (i, (position, _, text)) in tokens.iter().enumerate() {
            assert!(i % 37 > 0 || built.line(*position).unwrap() == line, "seed {seed}");
            line += text.matches('\n').count() as u64;
        }
    }
}

#[test]
fn the_items_of_an_entity_are_numbered_from_one() {
    let built = build("<!DOCTYPE a [<!ENTITY who 'the <b>old</b> keeper'>]><a>ask &who; now</a>");
    let displacements = |hit: Span| (hit.start.displacement.0, hit.end.displacement.0);
    let at = |query| Vec::from_iter(hits(&built, query).into_iter().map(displacements));
    assert_eq!(
        [at("--word ask"), at("--word the"), at("--tag b"), at("--word keeper"), at("--word now")].concat(),
        [(0, 0), (1, 1), (2, 4), (5, 5), (0, 0)]
    );
}

#[test]
fn codewords_of_one_to_four_bytes_work_across_block_edges() {
    let generated = generate::four_level_document();
    let built = build(&generated.source);
    assert!(extract(&built) == generated.source.as_bytes());
    let tokens = tokens(&built);
    assert_eq!(BTreeSet::from_iter(tokens.iter().map(|token| token.1)), [1, 2, 3, 4].into());
    let straddlers: Vec<_> = tokens
        .iter()
        .filter(|(position, length, _)| position.0 % BLOCK + u64::from(*length) > BLOCK)
        .collect();
    assert!(!straddlers.is_empty());
    let longest = tokens.iter().filter(|(_, length, _)| *length == 4).take(20);
    for (position, _, text) in straddlers.into_iter().chain(longest) {
        if !text.starts_with('w') {
            continue;
        }
        let span = Span::new(*position, *position);
        assert!(hits(&built, &format!("--tag p --word {text}")).contains(&span));
        roxmltree::Document::parse(&built.snippet(span, &Default::default()).unwrap()).unwrap();
        assert!(built.reader().codeword_at(Position(position.0 + 1)).is_err());
    }
    // This checks all the lists.
    Located::new(&built, &Tree::new(&generated.events));
}

#[test]
fn threads_and_memory_never_change_the_bytes() {
    let generated = generate::document(7, 40_000);
    let bytes = |threads, memory| {
        let options = options(|options| {
            options.threads = NonZeroUsize::new(threads);
            options.memory = memory;
        });
        file_bytes(&try_build(&generated.source, &options).unwrap())
    };
    let expected = bytes(1, 256 << 20);
    assert!(bytes(5, 256 << 20) == expected);
    assert!(bytes(2, 40_000) == expected);
}

#[test]
fn a_dictionary_is_plain_gzip_with_the_longest_codewords_first() {
    let built = build(generate::document(3, 20_000).source);
    let mut reader = built.reader();
    for dictionary in Dictionary::ALL {
        let mut text = String::new();
        let file = std::fs::File::open(IndexFile::Dictionary(dictionary).path(built.path())).unwrap();
        flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
        let ranks: Vec<Rank> = (1..=built.dictionary_len(dictionary))
            .map(|i| built.from_dictionary(dictionary, DictRank(i)).unwrap())
            .collect();
        assert_eq!(
            text,
            String::from_iter(ranks.iter().map(|&rank| format!("{}\0", reader.token(rank).unwrap())))
        );
        assert!(ranks.iter().rev().is_sorted_by_key(|&rank| built.codeword_of(rank).unwrap().length));
    }
}

#[test]
fn each_construct_may_be_cut_by_the_edge_of_the_input_window() {
    let piece = "<é k='&#233;\r\n'>w&amp;é\r\n<![CDATA[]]]]><!-- c --><?p q?></é >]]";
    // A comment fills the first window but for `before_edge` bytes.
    for before_edge in 0..piece.len() + 2 {
        let filling = " ".repeat(INPUT_WINDOW - "<a><!---->".len() - before_edge);
        let source = format!("<a><!--{filling}-->{piece}\n<z/></a>");
        let built = build(&source);
        assert!(extract(&built) == source.as_bytes());
        let hit = hits(&built, "--tag é --withattr k --value 'é '")[0];
        assert_eq!(built.concordance(hit, 0).unwrap().text, "w&é ]]");
        assert_eq!(built.line(hits(&built, "--tag z")[0].start.position).unwrap(), 4);
    }
}
