//! Seeded trees with every role, nested in one another and inside words.
//!
//! A document is a list of [`Scene`]s. Readings multiply, so each scene has few places, and the scenes are
//! written too far apart for a phrase or a proximity to span two.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use xcde_core::{BuildOptions, WordRules};

use crate::reference::Reference;
use crate::support::options;
use crate::write::write;

pub(crate) type Random = rand_chacha::ChaCha8Rng;

/// `roles` and `gaps` say the same in code. `p` and `rdg` have no role.
const RULES: &str = "\
%unicode
%inline hi new w
%loose name app hi[rend=sup]
%boundary note[type=plain] p/hi row
%break lb
%line line
%join lb break=no
%hyphen eol
%aside note
%alternatives choice app
%optional old ex
%restates row/again
%edited corr new ex
%source sic old
%revision old new
%text tok form more
%edited-text tok full
%second-part tok[part=2]
%drop 8288
%line-hyphen 45 172 173
%loose-character 124
%loose-character 47 w
";

/// They are few, so that different readings often spell the same word.
const LETTERS: [&str; 12] = ["a", "a", "a", "b", "b", "c", "ab", "ba", "é", "D", "1", "山"];
const SEPARATORS: [&str; 20] = [
    " ", " ", " ", " ", " ", " ", " ", " ", ", ", "\n", "-", "-\n", "- \n ", "¬\n", "\u{ad}", "\u{ad}\n",
    "\u{2060}", "|", ";", ".",
];
const MOST_DEPTH: usize = 4;
const MOST_PLACES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spelling {
    Literal,
    References,
    Cdata,
    /// With a carriage return before each line feed.
    CarriageReturns,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Text(String, Spelling),
    Comment,
    Instruction,
    Entity(Vec<Node>),
    Element(Tag, Vec<Node>),
}

#[derive(Clone, Debug)]
pub(crate) struct Tag {
    pub name: &'static str,
    pub attributes: Vec<(&'static str, String)>,
}

impl Tag {
    pub(crate) fn get(&self, wanted: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.as_str())
    }
}

pub(crate) type Scene = Vec<Node>;

pub(crate) fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

pub(crate) fn build_options(has_proximity: bool) -> BuildOptions {
    options(|options| {
        options.rules = WordRules::parse(RULES).unwrap();
        options.proximity = has_proximity;
    })
}

/// So many scenes with markup. Some have a long stretch of plain text after them.
pub(crate) fn document(seed: u64, scenes: usize) -> Vec<Scene> {
    let mut generator = Generator { random: random(seed), places_left: 0 };
    let mut document = Vec::new();
    for _ in 0..scenes {
        document.push(generator.scene());
        if scenes > 1 && generator.random.random_ratio(1, 4) {
            document.push(generator.plain_stretch());
        }
    }
    document
}

fn element(name: &'static str, children: Vec<Node>) -> Node {
    element_with(name, &[], children)
}

fn element_with(name: &'static str, attributes: &[(&'static str, &str)], children: Vec<Node>) -> Node {
    let attributes = attributes.iter().map(|&(name, value)| (name, value.to_owned())).collect();
    Node::Element(Tag { name, attributes }, children)
}

fn literal(text: &str) -> Node {
    Node::Text(text.into(), Spelling::Literal)
}

struct Generator {
    random: Random,
    places_left: usize,
}

impl Generator {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        *items.choose(&mut self.random).unwrap()
    }

    /// One whose meaning the rules settle.
    fn scene(&mut self) -> Scene {
        loop {
            self.places_left = MOST_PLACES;
            let length = self.random.random_range(3..12);
            let scene: Scene = (0..length).flat_map(|_| self.nodes(0)).collect();
            if Reference::new(&write(std::slice::from_ref(&scene))).is_ok() {
                return scene;
            }
        }
    }

    fn plain_stretch(&mut self) -> Scene {
        let mut text = String::new();
        for _ in 0..self.random.random_range(50..700) {
            let is_asked_for = self.random.random_ratio(1, 30);
            text += if is_asked_for { self.pick(&LETTERS) } else { self.pick(&["z", "zz", "zy"]) };
            text += " ";
        }
        vec![element("p", vec![literal(&text)])]
    }

    fn content(&mut self, depth: usize) -> Vec<Node> {
        let length = self.pick(&[0, 1, 1, 1, 2, 2, 3]);
        (0..length).flat_map(|_| self.nodes(depth + 1)).collect()
    }

    fn nodes(&mut self, depth: usize) -> Vec<Node> {
        if depth >= MOST_DEPTH || self.random.random_ratio(3 + depth as u32, 7) {
            return vec![self.text()];
        }
        if self.places_left > 0 && self.random.random_ratio(2, 5) {
            self.places_left -= 1;
            return self.place(depth);
        }
        vec![self.markup(depth)]
    }

    fn text(&mut self) -> Node {
        let mut text = String::new();
        let mut is_letter = self.random.random_ratio(2, 3);
        for _ in 0..self.random.random_range(1..5) {
            text += if is_letter { self.pick(&LETTERS) } else { self.pick(&SEPARATORS) };
            is_letter = !is_letter;
        }
        let unusual = self.pick(&[Spelling::References, Spelling::Cdata, Spelling::CarriageReturns]);
        Node::Text(text, if self.random.random_ratio(1, 6) { unusual } else { Spelling::Literal })
    }

    /// The value of an attribute that is read as text.
    fn value(&mut self) -> String {
        let first = self.pick(&LETTERS);
        let rest = self.pick(&["", "", "", "a", "b", " a", ",", "-", "|b"]);
        format!("{first}{rest}")
    }

    /// Markup that offers no choice of readings.
    fn markup(&mut self, depth: usize) -> Node {
        match self.random.random_range(0..22) {
            0..2 => element("hi", self.content(depth)),
            2..4 => element("name", self.content(depth)),
            4..8 => element("note", self.content(depth)),
            8 => element("p", self.content(depth)),
            9 => element("line", self.content(depth)),
            10 => element("w", [vec![self.text(), literal("/")], self.content(depth)].concat()),
            11 => element_with("hi", &[("rend", "small sup")], self.content(depth)),
            12 => element_with("note", &[("type", "plain")], self.content(depth)),
            13 => element("lb", vec![]),
            14 => element_with("lb", &[("break", "no")], vec![]),
            15 => element("eol", vec![]),
            16 => Node::Comment,
            17 => Node::Instruction,
            18 => element_with("tok", &[("form", &self.value())], vec![]),
            19 => element_with("tok", &[("more", &self.value()), ("form", &self.value())], vec![]),
            _ => Node::Entity(self.content(depth)),
        }
    }

    fn place(&mut self, depth: usize) -> Vec<Node> {
        match self.random.random_range(0..14) {
            0..5 => vec![self.alternatives(depth)],
            5..7 => vec![element("old", self.content(depth))],
            7..9 => vec![element("ex", self.content(depth))],
            9..11 => {
                let mut pair = vec![element("old", self.content(depth)), element("new", self.content(depth))];
                pair.shuffle(&mut self.random);
                pair
            }
            11 => {
                let mut children = self.content(depth);
                children.push(element("again", self.content(depth)));
                vec![element("row", children)]
            }
            12 => {
                let edited = element_with("tok", &[("form", &self.value()), ("full", &self.value())], vec![]);
                vec![edited, literal(" ")]
            }
            _ => self.word_in_two_parts(),
        }
    }

    fn alternatives(&mut self, depth: usize) -> Node {
        let mut names = ["sic", "corr", "rdg", "rdg", "old", "name", "note", "choice"];
        names.shuffle(&mut self.random);
        let mut children = Vec::new();
        for name in &names[..self.pick(&[1, 2, 2, 2, 3, 4])] {
            let child = match *name {
                "choice" if depth < MOST_DEPTH => self.alternatives(depth + 1),
                "choice" => continue,
                name => element(name, self.content(depth)),
            };
            children.push(if self.random.random_ratio(1, 12) { Node::Entity(vec![child]) } else { child });
            if self.random.random_ratio(1, 4) {
                children.push(literal("\n "));
            }
        }
        element(self.pick(&["choice", "choice", "app"]), children)
    }

    /// As ALTO records a word that runs over a line's end.
    fn word_in_two_parts(&mut self) -> Vec<Node> {
        let head = self.pick(&LETTERS);
        let tail = self.pick(&LETTERS);
        let full = if self.random.random() { format!("{head}{tail}") } else { self.value() };
        let first = element_with("tok", &[("form", head), ("full", &full)], vec![]);
        let second = element_with("tok", &[("form", tail), ("part", "2"), ("full", &full)], vec![]);
        vec![first, element("eol", vec![]), element("lb", vec![]), second]
    }
}
