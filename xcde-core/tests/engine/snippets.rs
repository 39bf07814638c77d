//! Snippets, judged by an independent parser.

use rand::Rng;
use xcde_core::{Error, Position, Span};

use crate::generate::{self, Event, merged};
use crate::reference::{Located, Tree};
use crate::support::{build, hits, inner, positions, snippet, tokens};

fn parse(snippet: &str) -> roxmltree::Document<'_> {
    roxmltree::Document::parse(snippet).unwrap_or_else(|error| panic!("{error}\n{snippet}"))
}

/// The logical view below a node, with `xml_hit` seen through.
fn read_events(node: roxmltree::Node<'_, '_>, events: &mut Vec<Event>) {
    for child in node.children() {
        if child.is_text() {
            events.push(Event::Text(child.text().unwrap().into()));
        } else if !child.is_element() {
            events.push(Event::Break);
        } else if child.tag_name().name() == "xml_hit" {
            read_events(child, events);
        } else {
            events.push(start_event(child));
            read_events(child, events);
            events.push(Event::End);
        }
    }
}

/// roxmltree resolves prefixes, so the names as they are written come from the source.
fn start_event(element: roxmltree::Node<'_, '_>) -> Event {
    let source = element.document().input_text();
    let after_bracket = &source[element.range()][1..];
    let name = after_bracket.split([' ', '/', '>']).next().unwrap();
    let mut attributes = Vec::new();
    for attribute in element.attributes() {
        attributes.push((source[attribute.range_qname()].into(), attribute.value().into()));
    }
    Event::Start(name.into(), attributes)
}

/// The events of the root element in a snippet.
fn events(snippet: &str) -> Vec<Event> {
    let parsed = parse(snippet);
    let wrapper = parsed.descendants().find(|node| node.has_tag_name("xml_text")).unwrap();
    let mut events = Vec::new();
    read_events(wrapper, &mut events);
    let is_tag = |event: &Event| matches!(event, Event::Start(..) | Event::End);
    let root_start = events.iter().position(is_tag).unwrap();
    let root_end = events.iter().rposition(is_tag).unwrap();
    events[root_start..=root_end].to_vec()
}

/// A word, and the start tags of the elements around it.
fn describe(tree: &Tree, word: usize) -> (String, Vec<Event>) {
    let mut tags = Vec::new();
    for number in tree.lineage(tree.owners[word]) {
        let element = &tree.elements[number];
        tags.push(Event::Start(element.name.clone(), element.attributes.clone()));
    }
    (tree.words[word].clone(), tags)
}

#[test]
fn a_snippet_of_any_range_is_well_formed() {
    for seed in 0..120 {
        let size = if seed < 118 { seed as usize } else { 12_000 };
        let built = build(generate::document(seed, size).source);
        let positions = positions(&built);
        let mut random = generate::random(seed);
        for _ in 0..120 {
            let first = random.random_range(0..positions.len());
            // The second factor makes a third of the ranges a single token.
            let further = random.random_range(0..40) * random.random_range(0..3);
            let last = (first + further).min(positions.len() - 1);
            let context = random.random_range(0..4);
            let mark = random.random();
            let text = snippet(&built, Span::new(positions[first], positions[last]), context, mark);
            assert!(parse(&text).root_element().has_tag_name("xml_snippet"));
        }
    }
}

#[test]
fn a_snippet_of_everything_is_the_logical_view() {
    for seed in 0..150 {
        let generated = generate::document(seed, seed as usize);
        let built = build(&generated.source);
        let text = snippet(&built, hits(&built, "--tag root")[0], 3, seed % 2 == 0);
        assert_eq!(merged(&events(&text)), merged(&generated.events), "seed {seed}");
    }
}

#[test]
fn a_snippet_holds_the_words_asked_for_in_their_own_elements() {
    for seed in 0..80 {
        let generated = generate::document(seed, 200);
        let built = build(&generated.source);
        let tree = Tree::new(&generated.events);
        let located = Located::new(&built, &tree);
        let mut random = generate::random(seed);
        for _ in 0..40 {
            let first = random.random_range(0..tree.words.len());
            let context = random.random_range(0..6);
            let last = (first + random.random_range(0..5)).min(tree.words.len() - 1);
            let span = Span::new(located.words[first], located.words[last]);
            let text = snippet(&built, span, context as u64, true);
            let shown = Tree::new(&events(&text));
            let expected = first.saturating_sub(context)..tree.words.len().min(last + context + 1);
            assert!(
                expected.map(|i| describe(&tree, i)).eq((0..shown.words.len()).map(|i| describe(&shown, i))),
                "seed {seed}\n{text}"
            );

            let parsed = parse(&text);
            let marked = parsed
                .descendants()
                .filter(|node| node.tag_name().name() == "xml_hit")
                .map(|node| node.text().unwrap());
            let rules = built.word_rules();
            assert_eq!(rules.words(&Vec::from_iter(marked).join(" ")), tree.words[first..=last]);
            assert_eq!(rules.words(&built.concordance(span, 1).unwrap().text), tree.words[first..=last]);
        }
    }
}

#[test]
fn dots_stand_exactly_where_something_is_left_out() {
    let built = build("<a><b k='1'><c>one two three</c></b>four<d><![CDATA[five]]></d></a>");
    let shown = |query| inner(&snippet(&built, hits(&built, query)[0], 0, false)).to_owned();
    assert_eq!(shown("--word one"), "<a><b k=\"1\"><c>one ... </c></b> ... </a>");
    assert_eq!(shown("--word three"), "<a><b k=\"1\"><c> ... three</c></b> ... </a>");
    assert_eq!(shown("--word five"), "<a> ... <d>five</d></a>");
}

#[test]
fn a_bad_position_is_an_error() {
    let built = build(generate::document(1, 3000).source);
    let (long_codeword, _, _) = tokens(&built).into_iter().find(|(_, length, _)| *length > 1).unwrap();
    let inside = long_codeword.0 + 1;
    for (start, end, cause) in [
        (inside, inside, "inside a codeword"),
        (0, built.end().0, "are below"),
        (u64::MAX, 0, "are below"),
        (inside + 1, 0, "before the start"),
    ] {
        let span = Span::new(Position(start), Position(end));
        let error = built.snippet(span, &Default::default()).unwrap_err();
        assert!(matches!(error, Error::BadPosition { .. }) && error.to_string().contains(cause), "{error}");
    }
}
