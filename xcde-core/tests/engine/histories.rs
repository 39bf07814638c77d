//! Generated histories and patterns, and their meaning worked out one moment at a time on a plain tree.

use rand::Rng;
use rand::seq::IndexedRandom;

use crate::generate::Random;

/// Dates are days 1 to `DAYS` of one month. Day 0 and day `DAYS + 1` stand for all before and all after.
pub(crate) const DAYS: u8 = 5;
const NAMES: [&str; 3] = ["a", "b", "c"];
const WORDS: [&str; 4] = ["fee", "ten", "ban", "né"];

/// Valid, efficacy and transaction time.
pub(crate) type Moment = [u8; 3];
/// The first and last day in each.
pub(crate) type Cube = [[u8; 2]; 3];
pub(crate) const ALL: Cube = [[0, DAYS + 1]; 3];

pub(crate) fn holds(cube: &Cube, moment: Moment) -> bool {
    cube.iter().zip(moment).all(|(&[first, last], day)| (first..=last).contains(&day))
}

pub(crate) fn moments(cube: Cube) -> Vec<Moment> {
    let [v, e, t] = cube.map(|[first, last]| first..=last);
    let pairs = v.flat_map(|v| e.clone().map(move |e| (v, e)));
    pairs.flat_map(|(v, e)| t.clone().map(move |t| [v, e, t])).collect()
}

pub(crate) fn date(day: u8) -> String {
    format!("2000-03-{:02}", 10 + day)
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Word(&'static str),
    Stamp(Cube),
    Element(Element),
}

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub id: u32,
    pub name: &'static str,
    pub n: Option<u8>,
    /// Times in its own attributes.
    pub own: Option<Cube>,
    pub items: Vec<Item>,
}

impl Element {
    pub(crate) fn children(&self) -> impl Iterator<Item = &Element> {
        self.items.iter().filter_map(|item| if let Item::Element(child) = item { Some(child) } else { None })
    }

    fn stamps(&self) -> impl Iterator<Item = &Cube> {
        self.items.iter().filter_map(|item| if let Item::Stamp(cube) = item { Some(cube) } else { None })
    }

    fn all_cubes(&self) -> Vec<Cube> {
        self.own
            .iter()
            .chain(self.stamps())
            .copied()
            .chain(self.children().flat_map(Self::all_cubes))
            .collect()
    }
}

pub(crate) struct History {
    pub root: Element,
    pub is_tei: bool,
    pub is_half_open: bool,
}

struct Maker<'a> {
    random: &'a mut Random,
    is_tei: bool,
    ids: u32,
}

impl Maker<'_> {
    fn cube(&mut self) -> Cube {
        let mut cube = ALL;
        for [first, last] in &mut cube[..if self.is_tei { 1 } else { 3 }] {
            *first = self
                .random
                .random_range(u8::from(!self.is_tei)..=DAYS)
                .min(self.random.random_range(1..=DAYS));
            *last = self.random.random_range((*first).max(1)..=2 * DAYS).min(DAYS + 1);
        }
        cube
    }

    fn empty(&mut self, name: &'static str) -> Element {
        self.ids += 1;
        let n = self.random.random_bool(0.5).then(|| self.random.random_range(1..4));
        Element { id: self.ids, name, n, own: None, items: Vec::new() }
    }

    fn element(&mut self, name: &'static str, depth: u32) -> Element {
        let mut element = self.empty(name);
        if self.is_tei || self.random.random_bool(0.3) {
            element.own = (self.is_tei && self.random.random_bool(0.6)).then(|| self.cube());
            element.items = self.content(depth);
            return element;
        }
        for _ in 0..self.random.random_range(1..3) {
            let mut version = Element { items: self.content(depth), ..self.empty("ver") };
            for _ in 0..*[0, 0, 1, 1, 2, 3].choose(self.random).unwrap() {
                let stamp = Item::Stamp(self.cube());
                version.items.insert(self.random.random_range(0..=version.items.len()), stamp);
            }
            element.items.push(Item::Element(version));
        }
        element
    }

    fn content(&mut self, depth: u32) -> Vec<Item> {
        let count = self.random.random_range(1..6);
        let item = |_| match depth > 0 && self.random.random_bool(0.55) {
            true => {
                let name = NAMES.choose(self.random).unwrap();
                Item::Element(self.element(name, depth - 1))
            }
            false => Item::Word(WORDS.choose(self.random).unwrap()),
        };
        (0..count).map(item).collect()
    }
}

impl History {
    pub(crate) fn new(random: &mut Random, is_tei: bool, is_half_open: bool) -> Self {
        let mut maker = Maker { random, is_tei, ids: 0 };
        let mut body = maker.element("articolato", 3);
        body.own = if is_tei { body.own } else { maker.random.random_bool(0.8).then(|| maker.cube()) };
        let items = vec![Item::Element(maker.element("a", 0)), Item::Element(body)];
        Self { root: Element { items, ..maker.empty("legge") }, is_tei, is_half_open }
    }

    pub(crate) fn xml(&self, random: &mut Random) -> String {
        let mut entities = String::new();
        let body = self.write(&self.root, random, &mut entities);
        format!("<!DOCTYPE legge [{entities}]>{body}")
    }

    fn attributes(&self, cube: &Cube, random: &mut Random) -> String {
        let mut text = String::new();
        for (&[first, last], axis) in cube.iter().zip(["vt", "et", "tt"]) {
            let spellings = match self.is_tei {
                true => [["from".to_owned(), "to".into()], ["notBefore".into(), "notAfter".into()]],
                false => {
                    [["_start", "_end"], ["Start", "End"]].map(|ends| ends.map(|end| format!("{axis}{end}")))
                }
            };
            let [start, end] = spellings.choose(random).unwrap();
            text.extend((first > 0).then(|| format!(" {start}='{}'", date(first))));
            text.extend(
                (last <= DAYS).then(|| format!(" {end}='{}'", date(last + u8::from(self.is_half_open)))),
            );
        }
        text
    }

    fn write(&self, element: &Element, random: &mut Random, entities: &mut String) -> String {
        let Element { id, name, n, own, items } = element;
        let mut text = format!("<{name} id='{id}'{}", n.map(|n| format!(" n='{n}'")).unwrap_or_default());
        text.extend([own.map(|cube| self.attributes(&cube, random)).unwrap_or_default(), ">".into()]);
        for item in items {
            text += &match item {
                Item::Word(word) => format!(" {word} "),
                Item::Stamp(cube) => format!("\n<ta{}/>\n", self.attributes(cube, random)),
                Item::Element(child) => self.write(child, random, entities),
            };
        }
        text += &format!("</{name}>");
        if *name != "legge" && random.random_bool(0.1) {
            *entities += &format!("<!ENTITY e{id} \"{text}\">");
            return format!("&e{id};");
        }
        text
    }

    /// The document at one moment, still with its version elements.
    pub(crate) fn at(&self, moment: Moment) -> Option<Element> {
        let cubes = self.root.all_cubes();
        let hull =
            cubes.into_iter().reduce(|a, b| [0, 1, 2].map(|i| [a[i][0].min(b[i][0]), a[i][1].max(b[i][1])]));
        (self.is_tei || holds(&hull.unwrap_or(ALL), moment)).then(|| self.pruned(&self.root, moment, None))?
    }

    fn pruned(&self, element: &Element, moment: Moment, mut default: Option<Cube>) -> Option<Element> {
        let mut cubes = Vec::from_iter(element.stamps().copied());
        if self.is_tei {
            cubes.extend(element.own);
        } else if element.name == "ver" {
            cubes.extend(default.take().filter(|_| cubes.is_empty()));
        } else {
            default = element.own.or(default);
        }
        let keep = |item: &Item| match item {
            Item::Element(child) => self.pruned(child, moment, default).map(Item::Element),
            Item::Stamp(cube) => holds(cube, moment).then(|| item.clone()),
            Item::Word(_) => Some(item.clone()),
        };
        let items = Vec::from_iter(element.items.iter().filter_map(keep));
        let has_lost_all = items.is_empty() && element.children().any(|child| child.name == "ver");
        let is_there = cubes.is_empty() || cubes.iter().any(|cube| holds(cube, moment));
        (is_there && !has_lost_all).then_some(Element { items, ..*element })
    }
}

/// Each version becomes a node with its element's name, and its own id.
pub(crate) fn logical(element: &Element) -> Vec<Element> {
    let content = |holder: &Element| {
        let each = holder.items.iter().flat_map(|item| match item {
            Item::Element(child) => logical(child).into_iter().map(Item::Element).collect(),
            Item::Word(_) => vec![item.clone()],
            Item::Stamp(_) => Vec::new(),
        });
        Element { id: holder.id, n: element.n.or(holder.n), items: each.collect(), ..*element }
    };
    match element.children().any(|child| child.name == "ver") {
        true => element.children().map(content).collect(),
        false => vec![content(element)],
    }
}

#[derive(Debug)]
pub(crate) struct Path(Vec<(bool, &'static str, Option<Test>)>);

#[derive(Debug)]
enum Test {
    Both(Box<[Test; 2]>),
    Either(Box<[Test; 2]>),
    Not(Box<Test>),
    Branch(Path),
    /// An operator and a number. With no operator, any value.
    Attribute(Path, &'static str, u8),
    /// A function, its words and a distance.
    Words(Path, &'static str, Vec<&'static str>, usize),
}

impl Path {
    pub(crate) fn new(random: &mut Random, steps: std::ops::Range<u32>, depth: u32) -> Self {
        let count = random.random_range(steps);
        let step = |_| {
            let name = *["a", "b", "c", "*", "*", "*", "a", "b", "articolato", "ver"].choose(random).unwrap();
            (
                random.random_bool(0.3),
                name,
                (depth > 0 && random.random_bool(0.7)).then(|| Test::new(random, depth - 1)),
            )
        };
        Self((0..count).map(step).collect())
    }

    pub(crate) fn text(&self) -> String {
        let step = |(is_child, name, test): &(bool, &str, Option<Test>)| {
            let predicate = test.as_ref().map(|test| format!("[{}]", test.text())).unwrap_or_default();
            format!("{}{name}{predicate}", if *is_child { "/" } else { "//" })
        };
        self.0.iter().map(step).collect()
    }

    pub(crate) fn select<'a>(&self, from: &'a Element) -> Vec<&'a Element> {
        fn below(element: &Element) -> Vec<&Element> {
            element.children().flat_map(|child| [vec![child], below(child)].concat()).collect()
        }
        self.0.iter().fold(vec![from], |set, (is_child, name, test)| {
            let mut next = Vec::from_iter(
                set.into_iter()
                    .flat_map(|node| if *is_child { node.children().collect() } else { below(node) }),
            );
            next.sort_by_key(|node| node.id);
            next.dedup_by_key(|node| node.id);
            next.retain(|node| {
                ["*", node.name].contains(name) && test.as_ref().is_none_or(|test| test.holds(node))
            });
            next
        })
    }
}

fn words(element: &Element) -> Vec<&'static str> {
    let each = element.items.iter().flat_map(|item| match item {
        Item::Word(word) => vec![*word],
        Item::Element(child) => words(child),
        Item::Stamp(_) => Vec::new(),
    });
    each.collect()
}

impl Test {
    fn new(random: &mut Random, depth: u32) -> Self {
        match random.random_range(if depth == 0 { 4..10 } else { 0..10 }) {
            0 | 1 => Self::Both(Box::new([(); 2].map(|()| Self::new(random, depth - 1)))),
            2 => Self::Either(Box::new([(); 2].map(|()| Self::new(random, depth - 1)))),
            3 => Self::Not(Box::new(Self::new(random, depth - 1))),
            4 => Self::Branch(Path::new(random, 1..3, depth)),
            5 => Self::Attribute(
                Path::new(random, 0..2, 0),
                ["", "=", "!=", ">"].choose(random).unwrap(),
                random.random_range(1..3),
            ),
            _ => {
                let words =
                    Vec::from_iter((0..random.random_range(1..4)).map(|_| *WORDS.choose(random).unwrap()));
                Self::Words(
                    Path::new(random, 0..2, 0),
                    ["contains", "phrase", "near"].choose(random).unwrap(),
                    words,
                    random.random_range(0..4),
                )
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Both(two) => format!("({} and {})", two[0].text(), two[1].text()),
            Self::Either(two) => format!("({} or {})", two[0].text(), two[1].text()),
            Self::Not(test) => format!("not({})", test.text()),
            Self::Branch(path) => format!(".{}", path.text()),
            Self::Attribute(path, "", _) => format!(".{}/@n", path.text()),
            Self::Attribute(path, operator, n) => format!(".{}/@n {operator} '{n}'", path.text()),
            Self::Words(path, function, words, distance) => {
                let distance = if *function == "near" { format!(", {distance}") } else { String::new() };
                format!("ft:{function}(.{}, '{}'{distance})", path.text(), words.join(" ").to_uppercase())
            }
        }
    }

    fn holds(&self, node: &Element) -> bool {
        match self {
            Self::Both(two) => two.iter().all(|test| test.holds(node)),
            Self::Either(two) => two.iter().any(|test| test.holds(node)),
            Self::Not(test) => !test.holds(node),
            Self::Branch(path) => !path.select(node).is_empty(),
            Self::Attribute(path, operator, wanted) => {
                path.select(node).iter().filter_map(|node| node.n).any(|n| match *operator {
                    "=" => n == *wanted,
                    "!=" => n != *wanted,
                    ">" => n > *wanted,
                    _ => true,
                })
            }
            Self::Words(path, function, wanted, distance) => {
                path.select(node).into_iter().map(words).any(|text| {
                    let has_all = |run: &[&str]| wanted.iter().all(|word| run.contains(word));
                    match *function {
                        "contains" => has_all(&text),
                        "phrase" => text.windows(wanted.len()).any(|run| run == wanted),
                        _ => (0..text.len()).any(|at| has_all(&text[at..text.len().min(at + distance + 1)])),
                    }
                })
            }
        }
    }
}
