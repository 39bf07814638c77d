//! CQL against a matcher that tries every stretch of tokens.

use std::collections::BTreeSet;
use std::ops::Range;
use std::time::Duration;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use xcde_core::{Budget, Collection, CollectionWriter, Document, Query, Span, WordRules};

use crate::support::{check_parts, folder_with, options, try_build};

struct Token {
    text: &'static str,
    pos: Option<&'static str>,
    /// 0 for the main text, and another number for each note.
    strand: usize,
}

struct Element {
    name: &'static str,
    kind: &'static str,
    tokens: Range<usize>,
}

#[derive(Default)]
struct Text {
    xml: String,
    tokens: Vec<Token>,
    elements: Vec<Element>,
    notes: usize,
    is_annotated: bool,
}

impl Text {
    fn random(random: &mut ChaCha8Rng) -> Self {
        let mut text =
            Self { is_annotated: random.random_ratio(3, 4), xml: "<TEI><p>".into(), ..Self::default() };
        if text.is_annotated {
            text.xml += "<w pos='N'>x</w> ";
            text.tokens.push(Token { text: "x", pos: Some("N"), strand: 0 });
        }
        for _ in 0..random.random_range(1..25) {
            if random.random_ratio(1, 6) { text.token(random, 0) } else { text.element(random, "s") }
        }
        text.xml += "</p></TEI>";
        text
    }

    fn element(&mut self, random: &mut ChaCha8Rng, name: &'static str) {
        let kind = *["u", "v"].choose(random).unwrap();
        let start = self.tokens.len();
        self.xml += &format!("<{name} type='{kind}'> ");
        self.token(random, 0);
        for _ in 0..random.random_range(0..if name == "s" { 9 } else { 2 }) {
            match random.random_range(0..14) {
                0 if name == "s" => self.element(random, "rs"),
                1 => self.note(random),
                _ => {}
            }
            self.token(random, 0);
        }
        self.xml += &format!("</{name}> ");
        self.elements.push(Element { name, kind, tokens: start..self.tokens.len() });
    }

    fn note(&mut self, random: &mut ChaCha8Rng) {
        self.notes += 1;
        self.xml += "<note>";
        // A note of nothing but punctuation is not told from the text.
        let first = self.tokens.len();
        while self.tokens[first..].iter().all(|token| token.text == ",") || random.random_bool(0.6) {
            self.token(random, self.notes);
        }
        self.xml += "</note> ";
    }

    fn token(&mut self, random: &mut ChaCha8Rng, strand: usize) {
        let words = ["a", "a", "a", "b", "b", "B", "x", "x", "x", "x", "ab", "é", "rare", ",", "a-b"];
        let choice = if self.is_annotated { &words[..] } else { &words[..13] };
        let text = *choice.choose(random).unwrap();
        let is_bare = !self.is_annotated
            || strand == 0 && text.chars().all(char::is_alphabetic) && random.random_ratio(1, 10);
        let pos = [Some("N"), Some("N"), Some("N"), Some("V"), Some("V"), Some("ADJ"), None]
            .choose(random)
            .unwrap()
            .filter(|_| !is_bare);
        let name = if text == "," { "pc" } else { "w" };
        let attribute = pos.map(|pos| format!(" pos='{pos}'")).unwrap_or_default();
        self.xml +=
            &if is_bare { format!("{text} ") } else { format!("<{name}{attribute}>{text}</{name}> ") };
        self.tokens.push(Token { text, pos, strand });
    }
}

type Test = fn(&Token) -> bool;

const TOKENS: [(&str, Test); 14] = [
    ("[]", |_| true),
    (r#""a""#, |token| token.text == "a"),
    (r#""rare""#, |token| token.text == "rare"),
    (r#""b"%c"#, |token| token.text.eq_ignore_ascii_case("b")),
    (r#"'E'%cd"#, |token| token.text == "é"),
    (r#""a.+""#, |token| ["ab", "a-b"].contains(&token.text)),
    (r#"".+b|rare""#, |token| ["ab", "a-b", "rare"].contains(&token.text)),
    (r#"",""#, |token| token.text == ","),
    (r#"[pos="ADJ"]"#, |token| token.pos == Some("ADJ")),
    (r#"[pos="N|V"]"#, |token| matches!(token.pos, Some("N" | "V"))),
    (r#"[pos!="N"]"#, |token| token.pos != Some("N")),
    (r#"[pos="V" & word!="x"]"#, |token| token.pos == Some("V") && token.text != "x"),
    (r#"[pos="ADJ" | word="ab"]"#, |token| token.pos == Some("ADJ") || token.text == "ab"),
    (r#"[!(word="x" | pos="N") & word="[ab]"]"#, |token| {
        token.pos != Some("N") && ["a", "b"].contains(&token.text)
    }),
];

enum Pattern {
    Token(Test),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Repeat(Box<Pattern>, usize, usize),
}

impl Pattern {
    fn random(random: &mut ChaCha8Rng, depth: u32) -> (String, Self) {
        let several = |random: &mut ChaCha8Rng, joiner: &str| {
            let (texts, parts): (Vec<_>, Vec<_>) =
                (0..random.random_range(2..4)).map(|_| Self::random(random, depth - 1)).unzip();
            (format!("({})", texts.join(joiner)), parts)
        };
        match if depth == 0 { 0 } else { random.random_range(0..7) } {
            0 | 1 => TOKENS.choose(random).map(|&(text, test)| (text.into(), Self::Token(test))).unwrap(),
            2..=3 => {
                let (text, parts) = several(random, " ");
                (text, Self::Sequence(parts))
            }
            4 => {
                let (text, parts) = several(random, " | ");
                (text, Self::Choice(parts))
            }
            _ => {
                let counts = [
                    ("?", 0, 1),
                    ("*", 0, usize::MAX),
                    ("+", 1, usize::MAX),
                    ("{2}", 2, 2),
                    ("{0,3}", 0, 3),
                    ("{2,}", 2, usize::MAX),
                ];
                let &(sign, least, most) = counts.choose(random).unwrap();
                let (text, part) = Self::random(random, depth - 1);
                (format!("({text}){sign}"), Self::Repeat(Box::new(part), least, most))
            }
        }
    }

    /// Where it can end, from any of some places among the tokens.
    fn ends(&self, tokens: &[&Token], starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Token(test) => starts
                .into_iter()
                .filter(|&at| tokens.get(at).is_some_and(|token| test(token)))
                .map(|at| at + 1)
                .collect(),
            Self::Sequence(parts) => parts.iter().fold(starts, |starts, part| part.ends(tokens, starts)),
            Self::Choice(parts) => parts.iter().flat_map(|part| part.ends(tokens, starts.clone())).collect(),
            Self::Repeat(part, least, most) => {
                let mut latest = (0..*least).fold(starts, |starts, _| part.ends(tokens, starts));
                let mut all = latest.clone();
                for _ in *least..*most {
                    latest = &part.ends(tokens, latest) - &all;
                    if latest.is_empty() {
                        break;
                    }
                    all.extend(&latest);
                }
                all
            }
        }
    }
}

/// A test of the first and the last token of a match.
type Frame = fn(&Text, usize, usize) -> bool;

fn some(text: &Text, name: &str, test: impl Fn(&Element) -> bool) -> bool {
    text.elements.iter().any(|element| element.name == name && test(element))
}

const FRAMES: [(&str, Frame); 7] = [
    ("#", |_, _, _| true),
    ("#", |_, _, _| true),
    ("# within <s/>", |text, first, last| {
        some(text, "s", |s| s.tokens.contains(&first) && s.tokens.contains(&last))
    }),
    (r#"# within <s type!="u"/>"#, |text, first, last| {
        some(text, "s", |s| s.kind != "u" && s.tokens.contains(&first) && s.tokens.contains(&last))
    }),
    (r#"# containing <rs type="v"/>"#, |text, first, last| {
        some(text, "rs", |rs| rs.kind == "v" && first <= rs.tokens.start && rs.tokens.end <= last + 1)
    }),
    ("<s> #", |text, first, _| some(text, "s", |s| s.tokens.start == first)),
    ("# </s>", |text, _, last| some(text, "s", |s| s.tokens.end == last + 1)),
];

/// The matches that are inside no other of their strand.
fn expected(text: &Text, pattern: &Pattern, frame: Frame) -> Vec<(usize, usize)> {
    let mut matches = Vec::new();
    for strand in 0..=text.notes {
        let (numbers, tokens): (Vec<usize>, Vec<&Token>) =
            text.tokens.iter().enumerate().filter(|(_, token)| token.strand == strand).unzip();
        let mut reach = 0;
        for start in 0..tokens.len() {
            let ends = pattern.ends(&tokens, [start].into());
            if let Some(end) = ends
                .into_iter()
                .rev()
                .find(|&end| end > start.max(reach) && frame(text, numbers[start], numbers[end - 1]))
            {
                matches.push((numbers[start], numbers[end - 1]));
                reach = end;
            }
        }
    }
    matches.sort_unstable();
    matches
}

fn spans(document: &Document, query: &str) -> Vec<Span> {
    document.search(&Query::cql(query, &[]).unwrap()).unwrap().map(Result::unwrap).collect()
}

fn build(source: &str) -> Document {
    try_build(source, &options(|options| options.rules = WordRules::auto())).unwrap().clone()
}

#[test]
fn generated_queries_agree_with_the_reference_in_documents_and_collections() {
    let rounds = std::env::var("XCDE_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for seed in 0..12 * rounds {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let texts = Vec::from_iter((0..4).map(|_| Text::random(&mut random)));
        let names = ["0", "1", "2", "3"];
        let folder =
            folder_with(&Vec::from_iter(names.into_iter().zip(texts.iter().map(|text| text.xml.as_str()))));
        let mut writer = CollectionWriter::open_or_create(folder.path().join("shelf")).unwrap();
        writer
            .add(
                names.map(|name| (name, folder.path().join(name))),
                &options(|options| options.rules = WordRules::auto()),
            )
            .unwrap();
        writer.commit().unwrap();
        let collection = Collection::open(folder.path().join("shelf")).unwrap();
        let members = names.map(|name| collection.document(name).unwrap());
        let tokens = members.each_ref().map(|member| spans(member, "[]"));
        for ((member, text), tokens) in members.iter().zip(&texts).zip(&tokens) {
            let read = tokens.iter().map(|&span| member.concordance(span, 0).unwrap().text);
            assert_eq!(
                Vec::from_iter(read),
                Vec::from_iter(text.tokens.iter().map(|token| token.text)),
                "{}",
                text.xml
            );
        }
        let some_of_them = collection.filter(|name| name != std::path::Path::new("1"));
        for _ in 0..40 {
            let (inner, pattern) = Pattern::random(&mut random, 2);
            let &(outer, frame) = FRAMES.choose(&mut random).unwrap();
            let query = outer.replace('#', &inner);
            let mut all = Vec::new();
            for (number, text) in texts.iter().enumerate() {
                let own = &tokens[number];
                let wanted = Vec::from_iter(
                    expected(text, &pattern, frame)
                        .into_iter()
                        .map(|(first, last)| Span::new(own[first].start, own[last].end)),
                );
                assert_eq!(spans(&members[number], &query), wanted, "seed {seed}: {query}\n{}", text.xml);
                all.extend(wanted.into_iter().filter(|_| number != 1));
            }
            let found = some_of_them.search(&Query::cql(&query, &[]).unwrap()).unwrap();
            assert_eq!(Vec::from_iter(found.map(|hit| hit.unwrap().1)), all, "seed {seed}: {query}");
            check_parts(&some_of_them, &Query::cql(&query, &[]).unwrap());
        }
    }
}

#[test]
fn tokens_are_those_of_the_vocabulary_and_elements_can_be_hits() {
    let tei = "<TEI><teiHeader>ship</teiHeader><s n='1'><w pos='X'>del<w lemma='di'/><w lemma='il'/></w> ship</s> \
        <s n='2'><rs><w>har-<lb/>bour</w></rs> <choice><sic><w>teh</w></sic><corr><w>the</w></corr></choice> <w>a.m.</w></s></TEI>";
    for (source, query, expected) in [
        (tei, r#""ship""#, "ship"),
        (tei, r#"[lemma="il" & pos="X"] []"#, "del ship"),
        (tei, r#""harbour" "the" "a.m."%l"#, "harbour the a.m."),
        (tei, r#""teh" | [word=="a.m."]"#, "teh|a.m."),
        (tei, r#"<s/> containing "ship""#, "del ship"),
        (tei, "<s/> containing <rs/>", "harbour the a.m."),
        (tei, r#"<s n="1"/>"#, "del ship"),
        (tei, "<rs> []+ </rs> within s", "harbour"),
        ("<osis><w lemma='b/1'>בְּ/רֵאשִׁית</w></osis>", r#""בראשית"%d"#, "בְּרֵאשִׁית"),
        (
            "<proiel><source><sentence><token form='In' lemma='in'/> <token form='principio' lemma='principium'/></sentence></source></proiel>",
            r#""In" [lemma=".*um"]"#,
            "In principio",
        ),
    ] {
        let document = build(source);
        let texts =
            spans(&document, query).into_iter().map(|span| document.concordance(span, 0).unwrap().text);
        assert_eq!(Vec::from_iter(texts).join("|"), expected, "{query}");
    }
    let morphemes = build("<TEI><w><seg>un</seg><seg type='root'>do</seg></w></TEI>");
    assert_eq!(morphemes.count(&Query::cql(r#""un" [type="root"]"#, &["seg".into()]).unwrap()).unwrap(), 1);
}

#[test]
fn an_error_gives_its_column_and_no_pattern_is_exponential() {
    for (query, cause) in [
        ("ship", "column 1: expected a token"),
        ("[lemma=ship]", "column 8: expected a value in quotes"),
        (r#"[lemma="a" pos="b"]"#, "column 12: expected `]`"),
        (r#""a" "("#, "column 5: this quote is not closed"),
        (r#""a" "(b""#, "column 5"),
        (r#""a"%x"#, "not the flag"),
        (r#""a"{3,2}"#, "a count is"),
        (r#"1:"a""#, "labels"),
        (r#""a" within "b""#, "takes an element"),
        ("([]{100}){100}", "more than 2000 parts"),
        (&"(".repeat(100_000), "levels of nesting"),
        (&format!("[{}]", "!".repeat(100_000)), "levels of nesting"),
    ] {
        let message = Query::cql(query, &[]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let document = build(&format!("<r>{} b</r>", "a ".repeat(20_000)));
    let query = Query::cql(r#"(("a"* | [])* ("a"?){30})+ "b""#, &[]).unwrap();
    assert_eq!(Budget::new().time(Duration::from_secs(60)).run(|| document.count(&query)).unwrap(), 1);
}
