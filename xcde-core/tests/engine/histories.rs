//! Generated histories and patterns, and their meaning worked out one moment at a time on a plain tree.
//!
//! A [`History`] is a tree of [`Element`]s, which it can write as XML or prune to one [`Moment`]. A [`Path`],
//! with its [`Test`]s, can be written as a pattern or evaluated on the [`logical`] form of such a tree.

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
    let [valid_days, efficacy_days, transaction_days] = cube.map(|[first, last]| first..=last);
    let mut moments = Vec::new();
    for valid in valid_days {
        for efficacy in efficacy_days.clone() {
            moments.extend(transaction_days.clone().map(|transaction| [valid, efficacy, transaction]));
        }
    }
    moments
}

/// The least cube around two.
fn hull(a: Cube, b: Cube) -> Cube {
    std::array::from_fn(|dimension| {
        let [a_first, a_last] = a[dimension];
        let [b_first, b_last] = b[dimension];
        [a_first.min(b_first), a_last.max(b_last)]
    })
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
    /// The value of its attribute `n`, which patterns test.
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

    fn has_versions(&self) -> bool {
        self.children().any(|child| child.name == "ver")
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
        // TEI has only valid time, and may leave a start open.
        let dimensions = if self.is_tei { 1 } else { 3 };
        let earliest = if self.is_tei { 0 } else { 1 };
        for days in &mut cube[..dimensions] {
            // Starts tend to be early and ends to be open, so that many boxes meet.
            let first = self.random.random_range(earliest..=DAYS).min(self.random.random_range(1..=DAYS));
            let last = self.random.random_range(first.max(1)..=2 * DAYS).min(DAYS + 1);
            *days = [first, last];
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
        let mut items = Vec::new();
        for _ in 0..self.random.random_range(1..6) {
            if depth > 0 && self.random.random_bool(0.55) {
                let name = NAMES.choose(self.random).unwrap();
                items.push(Item::Element(self.element(name, depth - 1)));
            } else {
                items.push(Item::Word(WORDS.choose(self.random).unwrap()));
            }
        }
        items
    }
}

impl History {
    pub(crate) fn new(random: &mut Random, is_tei: bool, is_half_open: bool) -> Self {
        let mut maker = Maker { random, is_tei, ids: 0 };
        let mut body = maker.element("articolato", 3);
        if !is_tei {
            body.own = maker.random.random_bool(0.8).then(|| maker.cube());
        }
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
            let spellings = if self.is_tei {
                [["from", "to"], ["notBefore", "notAfter"]].map(|ends| ends.map(str::to_owned))
            } else {
                [["_start", "_end"], ["Start", "End"]].map(|ends| ends.map(|end| format!("{axis}{end}")))
            };
            let [start, end] = spellings.choose(random).unwrap();
            if first > 0 {
                text += &format!(" {start}='{}'", date(first));
            }
            if last <= DAYS {
                text += &format!(" {end}='{}'", date(last + u8::from(self.is_half_open)));
            }
        }
        text
    }

    /// An element as XML. Now and then it is put in an entity, and the reference is given instead.
    fn write(&self, element: &Element, random: &mut Random, entities: &mut String) -> String {
        let Element { id, name, n, own, items } = element;
        let mut text = format!("<{name} id='{id}'");
        if let Some(n) = n {
            text += &format!(" n='{n}'");
        }
        if let Some(cube) = own {
            text += &self.attributes(cube, random);
        }
        text += ">";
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
        let outside = self.root.all_cubes().into_iter().reduce(hull).unwrap_or(ALL);
        if !self.is_tei && !holds(&outside, moment) {
            return None;
        }
        self.pruned(&self.root, moment, None)
    }

    fn pruned(&self, element: &Element, moment: Moment, mut default: Option<Cube>) -> Option<Element> {
        let mut cubes = Vec::from_iter(element.stamps().copied());
        if self.is_tei {
            cubes.extend(element.own);
        } else if element.name == "ver" {
            // The default is only for the outermost versions, so it goes no further down.
            if let Some(default) = default.take()
                && cubes.is_empty()
            {
                cubes.push(default);
            }
        } else {
            default = element.own.or(default);
        }
        let keep = |item: &Item| match item {
            Item::Element(child) => self.pruned(child, moment, default).map(Item::Element),
            Item::Stamp(cube) => holds(cube, moment).then(|| item.clone()),
            Item::Word(_) => Some(item.clone()),
        };
        let items = Vec::from_iter(element.items.iter().filter_map(keep));
        let has_lost_all = items.is_empty() && element.has_versions();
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
    if element.has_versions() { element.children().map(content).collect() } else { vec![content(element)] }
}

#[derive(Debug)]
pub(crate) struct Path {
    steps: Vec<Step>,
}

#[derive(Debug)]
struct Step {
    is_child: bool,
    name: &'static str,
    test: Option<Test>,
}

#[derive(Debug)]
enum Test {
    Both(Box<[Test; 2]>),
    Either(Box<[Test; 2]>),
    Not(Box<Test>),
    Branch(Path),
    /// On the attribute `n`.
    Attribute {
        path: Path,
        operator: Operator,
        number: u8,
    },
    Words {
        path: Path,
        function: Function,
        wanted: Vec<&'static str>,
        distance: usize,
    },
}

#[derive(Clone, Copy, Debug)]
enum Operator {
    AnyValue,
    Equal,
    Unequal,
    Greater,
}

#[derive(Clone, Copy, Debug)]
enum Function {
    Contains,
    Phrase,
    Near,
}

impl Path {
    pub(crate) fn new(random: &mut Random, lengths: std::ops::Range<u32>, depth: u32) -> Self {
        let mut steps = Vec::new();
        for _ in 0..random.random_range(lengths) {
            let name = *["a", "b", "c", "*", "*", "*", "a", "b", "articolato", "ver"].choose(random).unwrap();
            let is_child = random.random_bool(0.3);
            let test = (depth > 0 && random.random_bool(0.7)).then(|| Test::new(random, depth - 1));
            steps.push(Step { is_child, name, test });
        }
        Self { steps }
    }

    pub(crate) fn text(&self) -> String {
        let mut text = String::new();
        for step in &self.steps {
            text += if step.is_child { "/" } else { "//" };
            text += step.name;
            if let Some(test) = &step.test {
                text += &format!("[{}]", test.text());
            }
        }
        text
    }

    pub(crate) fn select<'a>(&self, from: &'a Element) -> Vec<&'a Element> {
        let mut set = vec![from];
        for Step { is_child, name, test } in &self.steps {
            let along_axis =
                |node: &'a Element| if *is_child { node.children().collect() } else { descendants(node) };
            set = set.into_iter().flat_map(along_axis).collect();
            set.sort_by_key(|node| node.id);
            set.dedup_by_key(|node| node.id);
            set.retain(|node| ["*", node.name].contains(name));
            set.retain(|node| test.as_ref().is_none_or(|test| test.holds(node)));
        }
        set
    }
}

fn descendants(element: &Element) -> Vec<&Element> {
    element.children().flat_map(|child| [vec![child], descendants(child)].concat()).collect()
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
            0 | 1 => Self::Both(Box::new([Self::new(random, depth - 1), Self::new(random, depth - 1)])),
            2 => Self::Either(Box::new([Self::new(random, depth - 1), Self::new(random, depth - 1)])),
            3 => Self::Not(Box::new(Self::new(random, depth - 1))),
            4 => Self::Branch(Path::new(random, 1..3, depth)),
            5 => {
                let path = Path::new(random, 0..2, 0);
                let operators = [Operator::AnyValue, Operator::Equal, Operator::Unequal, Operator::Greater];
                let operator = *operators.choose(random).unwrap();
                Self::Attribute { path, operator, number: random.random_range(1..3) }
            }
            _ => {
                let wanted = (0..random.random_range(1..4)).map(|_| *WORDS.choose(random).unwrap()).collect();
                let path = Path::new(random, 0..2, 0);
                let function =
                    *[Function::Contains, Function::Phrase, Function::Near].choose(random).unwrap();
                Self::Words { path, function, wanted, distance: random.random_range(0..4) }
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Both(two) => format!("({} and {})", two[0].text(), two[1].text()),
            Self::Either(two) => format!("({} or {})", two[0].text(), two[1].text()),
            Self::Not(test) => format!("not({})", test.text()),
            Self::Branch(path) => format!(".{}", path.text()),
            Self::Attribute { path, operator, number } => {
                let attribute = format!(".{}/@n", path.text());
                match operator {
                    Operator::AnyValue => attribute,
                    Operator::Equal => format!("{attribute} = '{number}'"),
                    Operator::Unequal => format!("{attribute} != '{number}'"),
                    Operator::Greater => format!("{attribute} > '{number}'"),
                }
            }
            Self::Words { path, function, wanted, distance } => {
                let arguments = format!(".{}, '{}'", path.text(), wanted.join(" ").to_uppercase());
                match function {
                    Function::Contains => format!("ft:contains({arguments})"),
                    Function::Phrase => format!("ft:phrase({arguments})"),
                    Function::Near => format!("ft:near({arguments}, {distance})"),
                }
            }
        }
    }

    fn holds(&self, node: &Element) -> bool {
        match self {
            Self::Both(two) => two.iter().all(|test| test.holds(node)),
            Self::Either(two) => two.iter().any(|test| test.holds(node)),
            Self::Not(test) => !test.holds(node),
            Self::Branch(path) => !path.select(node).is_empty(),
            Self::Attribute { path, operator, number } => {
                path.select(node).iter().filter_map(|node| node.n).any(|value| match operator {
                    Operator::AnyValue => true,
                    Operator::Equal => value == *number,
                    Operator::Unequal => value != *number,
                    Operator::Greater => value > *number,
                })
            }
            Self::Words { path, function, wanted, distance } => {
                let has_all = |run: &[&str]| wanted.iter().all(|word| run.contains(word));
                path.select(node).into_iter().map(words).any(|text| match function {
                    Function::Contains => has_all(&text),
                    Function::Phrase => text.windows(wanted.len()).any(|run| run == wanted),
                    Function::Near => {
                        (0..text.len()).any(|at| has_all(&text[at..text.len().min(at + distance + 1)]))
                    }
                })
            }
        }
    }
}
