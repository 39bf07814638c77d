//! Snippets, judged by an independent parser.

use rand::Rng;
use xcde_core::{Document, Error, Position, SnippetOptions, Span};

use crate::generate::{self, Event};
use crate::reference::{Located, Tree};
use crate::round_trip::tokens;
use crate::support::{build, hits};

pub(crate) fn snippet(document: &Document, span: Span, context: u64, mark: bool) -> String {
    let mut options = SnippetOptions::default();
    (options.context, options.mark) = (context, mark);
    document.snippet(span, &options).unwrap()
}

/// What stands between the `xml_text` tags.
pub(crate) fn inner(snippet: &str) -> &str {
    snippet.split_once("<xml_text>\n").unwrap().1.rsplit_once("\n</xml_text>").unwrap().0
}

fn parse(snippet: &str) -> roxmltree::Document<'_> {
    roxmltree::Document::parse(snippet).unwrap_or_else(|error| panic!("{error}\n{snippet}"))
}

/// The logical view below a node, with `xml_hit` seen through.
fn read_events(node: roxmltree::Node<'_, '_>, events: &mut Vec<Event>) {
    let source = node.document().input_text();
    for child in node.children() {
        if child.is_text() {
            events.push(Event::Text(child.text().unwrap().into()));
        } else if !child.is_element() {
            events.push(Event::Break);
        } else if child.tag_name().name() == "xml_hit" {
            read_events(child, events);
        } else {
            let name = source[child.range()][1..].split([' ', '/', '>']).next().unwrap();
            let attributes = child
                .attributes()
                .map(|attribute| (source[attribute.range_qname()].into(), attribute.value().into()));
            events.push(Event::Start(name.into(), attributes.collect()));
            read_events(child, events);
            events.push(Event::End);
        }
    }
}

/// The events of the root element in a snippet.
fn events(snippet: &str) -> Vec<Event> {
    let parsed = parse(snippet);
    let mut events = Vec::new();
    read_events(parsed.descendants().find(|node| node.has_tag_name("xml_text")).unwrap(), &mut events);
    let is_tag = |event: &Event| matches!(event, Event::Start(..) | Event::End);
    events[events.iter().position(is_tag).unwrap()..=events.iter().rposition(is_tag).unwrap()].to_vec()
}

pub(crate) fn merged(events: &[Event]) -> Vec<Event> {
    let mut out = Vec::new();
    for event in events {
        match (out.last_mut(), event) {
            (Some(Event::Text(text)), Event::Text(more)) => *text += more,
            _ => out.push(event.clone()),
        }
    }
    out
}

#[test]
fn a_snippet_of_any_range_is_well_formed() {
    for seed in 0..120 {
        let built = build(generate::document(seed, if seed < 118 { seed as usize } else { 12_000 }).source);
        let tokens = tokens(&built);
        let mut random = generate::random(seed);
        for _ in 0..120 {
            let first = random.random_range(0..tokens.len());
            let last = (first + random.random_range(0..40) * random.random_range(0..3)).min(tokens.len() - 1);
            let text = snippet(
                &built,
                Span::new(tokens[first].0, tokens[last].0),
                random.random_range(0..4),
                random.random(),
            );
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
        let describe = |tree: &Tree, word: usize| {
            let lineage = tree
                .lineage(tree.owners[word])
                .map(|i| (tree.elements[i].name.clone(), tree.elements[i].attributes.clone()));
            (tree.words[word].clone(), Vec::from_iter(lineage))
        };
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
    let inside = tokens(&built).into_iter().find(|token| token.1 > 1).unwrap().0.0 + 1;
    for (start, end, cause) in [
        (inside, inside, "inside a codeword"),
        (0, built.end().0, "are below"),
        (u64::MAX, 0, "are below"),
        (inside + 1, 0, "before the start"),
    ] {
        let error =
            built.snippet(Span::new(Position(start), Position(end)), &Default::default()).unwrap_err();
        assert!(matches!(error, Error::BadPosition { .. }) && error.to_string().contains(cause), "{error}");
    }
}
