//! Random documents, each with the logical view that it was made from.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) type Random = ChaCha8Rng;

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Start(String, Vec<(String, String)>),
    End,
    Text(String),
    /// A comment or a processing instruction.
    Break,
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
    entities: Vec<Generated>,
    /// Replacement text is never given a raw carriage return, which would stay one.
    in_entity: bool,
    out: Generated,
}

/// A document of about `size` nodes that uses every construct.
pub(crate) fn document(seed: u64, size: usize) -> Generated {
    let mut generator =
        Generator { random: random(seed), entities: Vec::new(), in_entity: true, out: Generated::default() };
    let mut prolog =
        String::from(generator.pick(&["", "\u{feff}", "<?xml version='1.0'?>\r\n", "<!-- first -->"]));
    prolog += "<!DOCTYPE root [<!ATTLIST b kind CDATA 'x y' xmlns:d CDATA 'urn:d'><!ENTITY x 'x'>";
    for i in 0..generator.random.random_range(0..6) {
        let nodes = generator.random.random_range(0..5);
        generator.content(nodes);
        let entity = std::mem::take(&mut generator.out);
        prolog +=
            &format!("\n<!ENTITY e{i} \"{}\">", entity.source.replace('&', "&#38;").replace('"', "&#34;"));
        generator.entities.push(entity);
    }
    generator.in_entity = false;
    generator.out.source = prolog + "]>\n<root xmlns:n='urn:n'>";
    generator.out.events.push(Event::Start("root".into(), Vec::new()));
    generator.content(size);
    generator.out.source += "</root>";
    let epilog = generator.pick(&["", "\n", "\r\n<?last?> "]);
    generator.out.source += epilog;
    generator.out.events.push(Event::End);
    generator.out
}

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).unwrap()
    }

    fn content(&mut self, nodes: usize) {
        let mut open = Vec::new();
        for _ in 0..nodes {
            match self.random.random_range(0..20) {
                0..4 if open.len() < 12 => open.extend(self.start_tag()),
                0..8 => open.pop().into_iter().for_each(|name| self.end_tag(name)),
                8 => {
                    let markup = self.pick(&["<!-- bell -->", "<?pi bell <a> ?>", "<!---->"]);
                    self.out.source += markup;
                    self.out.events.push(Event::Break);
                }
                9 | 10 if !self.entities.is_empty() => {
                    let i = self.random.random_range(0..self.entities.len());
                    self.out.source += &format!("&e{i};");
                    self.out.events.extend(self.entities[i].events.clone());
                }
                _ => self.text(),
            }
        }
        open.into_iter().rev().for_each(|name| self.end_tag(name));
    }

    fn text(&mut self) {
        let mut text = String::new();
        for i in 0..self.random.random_range(1..12) {
            // Words and separators mostly alternate, so that some words are made of several pieces.
            text += self.pick(if (i % 2 == 0) == (text.len() % 11 != 7) { &WORDS } else { &SEPARATORS });
        }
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

    fn escape(&mut self, c: char, special: &str) -> String {
        match (c, self.random.random_range(0..60)) {
            ('&', 2..) => "&amp;".into(),
            ('<', 2..) => "&lt;".into(),
            ('x', 2..20) => "&x;".into(),
            (_, 0) => format!("&#x{:X};", c as u32),
            (_, 2..) if !special.contains(c) => c.into(),
            _ => format!("&#{};", c as u32),
        }
    }

    /// Gives the name, unless the tag is an empty one.
    fn start_tag(&mut self) -> Option<&'static str> {
        let name = self.pick(&NAMES);
        let mut attributes: Vec<(String, String)> = Vec::new();
        self.out.source += &format!("<{name}");
        let mut names = ATTRIBUTES;
        names.shuffle(&mut self.random);
        for attribute in &names[..self.random.random_range(0..3)] {
            let value = self.pick(&VALUES);
            let quote = self.pick(&["\"", "\"", "'"]);
            let written: String =
                value.chars().map(|c| self.escape(c, &format!("&<\t\n\r{quote}"))).collect();
            let space = self.pick(&[" ", " ", "\n  "]);
            let equals = self.pick(&["=", "=", " = "]);
            self.out.source += &format!("{space}{attribute}{equals}{quote}{written}{quote}");
            attributes.push((attribute.to_string(), value.into()));
        }
        if name == "b" && attributes.iter().all(|(name, _)| name != "kind") {
            attributes.push(("kind".into(), "x y".into()));
        }
        let rest =
            self.pick(&["", "", "", "", " ", " xmlns=\"urn:other\"", " xmlns:n='urn:n2'", " xmlns=''"]);
        let is_empty = self.random.random_bool(0.15);
        self.out.source += &format!("{rest}{}", if is_empty { "/>" } else { ">" });
        self.out.events.push(Event::Start(name.into(), attributes));
        self.out.events.extend(is_empty.then_some(Event::End));
        (!is_empty).then_some(name)
    }

    fn end_tag(&mut self, name: &str) {
        let space = self.pick(&["", "", "", " "]);
        self.out.source += &format!("</{name}{space}>");
        self.out.events.push(Event::End);
    }
}

/// A document whose word frequencies fall so steeply that the body has codewords of every length.
pub(crate) fn four_level_document() -> Generated {
    let common = (0x4e00..0x4e00 + 120).flat_map(|code| std::iter::repeat_n((code, 0), 20_000));
    let middling = (0..600).flat_map(|i| std::iter::repeat_n((0, i), 150));
    let mut words: Vec<(u32, u32)> = common.chain(middling).chain((1000..51_000).map(|i| (0, i))).collect();
    words.shuffle(&mut random(4));
    let mut out =
        Generated { source: "<root>".into(), events: vec![Event::Start("root".into(), Vec::new())] };
    for paragraph in words.chunks(100) {
        let spell = |&(code, i): &(u32, u32)| {
            if code == 0 { format!("w{i} ") } else { char::from_u32(code).unwrap().into() }
        };
        let text: String = paragraph.iter().map(spell).collect();
        out.source += &format!("<p>{text}</p>");
        out.events.extend([Event::Start("p".into(), Vec::new()), Event::Text(text), Event::End]);
    }
    out.source += "</root>";
    out.events.push(Event::End);
    out
}
