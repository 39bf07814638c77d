//! Random documents, each with the logical view that it was made from.
//!
//! A [`Generator`] writes the source of a [`Generated`] and its [`Event`]s side by side, so no parser has a
//! say in what the tests expect. A choice is listed several times to make it likelier.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) type Random = ChaCha8Rng;

// Few, so that random queries find them, and alike but for case, accents, a prefix or a letter.
pub(crate) const NAMES: [&str; 7] = ["a", "b", "p", "P", "div", "n:p", "né"];
pub(crate) const ATTRIBUTES: [&str; 4] = ["k", "kind", "n:k", "xml:lang"];
pub(crate) const VALUES: [&str; 10] = ["", "x", "X", "xy", "x y", "y,é;z", "e|x", "<&\"'>", "a\tb\n\r", "É"];
pub(crate) const WORDS: [&str; 20] = [
    "a",
    "e",
    "è",
    "È",
    "il",
    "Il",
    "la",
    "città",
    "citta",
    "CITTÀ",
    "citta\u{300}",
    "cittadino",
    "straße",
    "strasse",
    "bell",
    "belle",
    "be\u{ad}ll",
    "16",
    "東",
    "京",
];
const SEPARATORS: [&str; 11] = [" ", " ", " ", " ", ", ", "'", "\n", " & ", "<", "]] >", "\r"];
/// At this depth a start tag gives way to an end tag.
const MOST_OPEN: usize = 12;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    /// The element's name, and the name and value of each attribute.
    Start(String, Vec<(String, String)>),
    End,
    Text(String),
    /// A comment or a processing instruction.
    Break,
}

/// The same events, with each run of texts made one.
pub(crate) fn merged(events: &[Event]) -> Vec<Event> {
    let mut out = Vec::new();
    for event in events {
        if let Event::Text(more) = event
            && let Some(Event::Text(text)) = out.last_mut()
        {
            *text += more;
        } else {
            out.push(event.clone());
        }
    }
    out
}

#[derive(Clone, Default)]
pub(crate) struct Generated {
    pub source: String,
    pub events: Vec<Event>,
}

pub(crate) fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

struct Generator {
    random: Random,
    /// The replacement text of `e0`, `e1` and so on.
    entities: Vec<Generated>,
    /// Replacement text is never given a raw carriage return, which would stay one.
    in_entity: bool,
    out: Generated,
}

/// A document of about `size` nodes that uses every construct.
pub(crate) fn document(seed: u64, size: usize) -> Generated {
    let mut generator =
        Generator { random: random(seed), entities: Vec::new(), in_entity: true, out: Generated::default() };
    let prolog = generator.prolog();
    generator.in_entity = false;
    generator.out.source = prolog + "<root xmlns:n='urn:n'>";
    generator.out.events.push(Event::Start("root".into(), Vec::new()));
    generator.content(size);
    generator.out.source += "</root>";
    generator.out.events.push(Event::End);
    let epilog = generator.pick(&["", "\n", "\r\n<?last?> "]);
    generator.out.source += epilog;
    generator.out
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    /// It declares some entities, each of which may refer to those before it.
    fn prolog(&mut self) -> String {
        let start = self.pick(&["", "\u{feff}", "<?xml version='1.0'?>\r\n", "<!-- first -->"]);
        let mut prolog = String::from(start);
        prolog += "<!DOCTYPE root [<!ATTLIST b kind CDATA 'x y' xmlns:d CDATA 'urn:d'><!ENTITY x 'x'>";
        for number in 0..self.random.random_range(0..6) {
            let nodes = self.random.random_range(0..5);
            self.content(nodes);
            let entity = std::mem::take(&mut self.out);
            let literal = entity.source.replace('&', "&#38;").replace('"', "&#34;");
            prolog += &format!("\n<!ENTITY e{number} \"{literal}\">");
            self.entities.push(entity);
        }
        prolog + "]>\n"
    }

    /// Whatever elements it opens, it closes.
    fn content(&mut self, nodes: usize) {
        let mut open = Vec::new();
        for _ in 0..nodes {
            // A draw whose guard fails falls to a later arm.
            match self.random.random_range(0..20) {
                0..4 if open.len() < MOST_OPEN => self.start_tag(&mut open),
                0..8 => {
                    if let Some(name) = open.pop() {
                        self.end_tag(name);
                    }
                }
                8 => self.comment_or_instruction(),
                9 | 10 if !self.entities.is_empty() => self.entity_reference(),
                _ => self.text(),
            }
        }
        while let Some(name) = open.pop() {
            self.end_tag(name);
        }
    }

    fn comment_or_instruction(&mut self) {
        let markup = self.pick(&["<!-- bell -->", "<?pi bell <a> ?>", "<!---->"]);
        self.out.source += markup;
        self.out.events.push(Event::Break);
    }

    fn entity_reference(&mut self) {
        let number = self.random.random_range(0..self.entities.len());
        self.out.source += &format!("&e{number};");
        self.out.events.extend_from_slice(&self.entities[number].events);
    }

    fn text(&mut self) {
        let mut text = String::new();
        for piece in 0..self.random.random_range(1..12) {
            // Words and separators only mostly alternate, so that some words are made of several pieces.
            let is_turn_of_word = piece % 2 == 0;
            let is_out_of_turn = text.len() % 11 == 7;
            text += self.pick(if is_turn_of_word != is_out_of_turn { &WORDS } else { &SEPARATORS });
        }
        // CDATA has no way to escape a carriage return, which a parser would make a line feed.
        if !text.contains('\r') && self.random.random_bool(0.1) {
            self.out.source += &format!("<![CDATA[{text}]]>");
        } else {
            for c in text.chars() {
                let written = match c {
                    '\n' if !self.in_entity => self.pick(&["\n", "\r\n"]).into(),
                    _ => self.escape(c, "&<\r"),
                };
                self.out.source += &written;
            }
        }
        self.out.events.push(Event::Text(text));
    }

    /// One of the ways to write a character. The `special` ones are never written as themselves.
    fn escape(&mut self, c: char, special: &str) -> String {
        let draw = self.random.random_range(0..60);
        let decimal = format!("&#{};", c as u32);
        match c {
            _ if draw == 0 => format!("&#x{:X};", c as u32),
            _ if draw == 1 => decimal,
            '&' => "&amp;".into(),
            '<' => "&lt;".into(),
            'x' if draw < 20 => "&x;".into(),
            _ if special.contains(c) => decimal,
            _ => c.into(),
        }
    }

    /// Adds the name to those that are open, unless the tag is an empty one.
    fn start_tag(&mut self, open: &mut Vec<&'static str>) {
        let name = self.pick(&NAMES);
        self.out.source += &format!("<{name}");
        let mut attributes = self.attributes();
        // The default that the prolog declares.
        if name == "b" && !attributes.iter().any(|(attribute, _)| attribute == "kind") {
            attributes.push(("kind".into(), "x y".into()));
        }
        self.out.events.push(Event::Start(name.into(), attributes));

        // Namespace declarations are not attributes in the logical view.
        let rest =
            self.pick(&["", "", "", "", " ", " xmlns=\"urn:other\"", " xmlns:n='urn:n2'", " xmlns=''"]);
        self.out.source += rest;
        let is_empty = self.random.random_bool(0.15);
        if is_empty {
            self.out.source += "/>";
            self.out.events.push(Event::End);
        } else {
            self.out.source += ">";
            open.push(name);
        }
    }

    /// Writes up to two, and gives their names and values.
    fn attributes(&mut self) -> Vec<(String, String)> {
        let mut names = ATTRIBUTES;
        names.shuffle(&mut self.random);
        let count = self.random.random_range(0..3);
        let mut attributes = Vec::new();
        for &name in &names[..count] {
            let value = self.pick(&VALUES);
            let quote = self.pick(&["\"", "\"", "'"]);
            let special = format!("&<\t\n\r{quote}");
            let written: String = value.chars().map(|c| self.escape(c, &special)).collect();
            let space = self.pick(&[" ", " ", "\n  "]);
            let equals = self.pick(&["=", "=", " = "]);
            self.out.source += &format!("{space}{name}{equals}{quote}{written}{quote}");
            attributes.push((name.into(), value.into()));
        }
        attributes
    }

    fn end_tag(&mut self, name: &str) {
        let space = self.pick(&["", "", "", " "]);
        self.out.source += &format!("</{name}{space}>");
        self.out.events.push(Event::End);
    }
}

/// A document whose word frequencies fall so steeply that the body has codewords of every length.
pub(crate) fn four_level_document() -> Generated {
    // The commonest are Han characters, which are words with no space between them.
    let common: Vec<String> = ('\u{4e00}'..).take(120).map(String::from).collect();
    let middling: Vec<String> = (0..600).map(|i| format!("w{i} ")).collect();
    let rare: Vec<String> = (1000..51_000).map(|i| format!("w{i} ")).collect();
    let mut words: Vec<&str> = Vec::new();
    for (vocabulary, frequency) in [(&common, 20_000), (&middling, 150), (&rare, 1)] {
        for word in vocabulary {
            words.extend(std::iter::repeat_n(word.as_str(), frequency));
        }
    }
    words.shuffle(&mut random(4));

    let mut source = String::from("<root>");
    let mut events = vec![Event::Start("root".into(), Vec::new())];
    for paragraph in words.chunks(100) {
        let text = paragraph.concat();
        source += &format!("<p>{text}</p>");
        events.extend([Event::Start("p".into(), Vec::new()), Event::Text(text), Event::End]);
    }
    source += "</root>";
    events.push(Event::End);
    Generated { source, events }
}
