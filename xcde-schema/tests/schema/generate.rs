//! Random schemas, small changes to them, and documents made from them without the crate's help.
//!
//! A [`Grammar`] is some [`Complex`] types, whose models are [`Particle`]s and whose leaves may be of the
//! [`SIMPLE`] types.

use fastrand::Rng;

use crate::support::{Occurs, whole};

const COMPLEX_TYPES: usize = 4;
const ELEMENT_NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const ATTRIBUTE_NAMES: [&str; 2] = ["x", "y"];

/// The counted bounds come last, so that a draw from the first few leaves them out.
const OCCURS: [Occurs; 7] = [
    Occurs::between(1, 1),
    Occurs::between(1, 1),
    Occurs::between(0, 1),
    Occurs::at_least(0),
    Occurs::at_least(1),
    Occurs::between(2, 3),
    Occurs::between(0, 3),
];
const UNCOUNTED_OCCURS: usize = 5;

/// A document is given up beyond these, since a recursive type may have no end.
const MAX_DEPTH: u32 = 8;
const MAX_LEN: usize = 8000;
/// Deeper than this, a particle gets only the rounds that it needs.
const DEPTH_OF_EXTRAS: u32 = 2;
/// For a particle that has no upper bound.
const MAX_ROUNDS: u32 = 4;

/// A restriction of a built-in type, and some of its values, edges included.
struct Simple {
    base: &'static str,
    facets: &'static str,
    values: &'static [&'static str],
}

const SIMPLE: [Simple; 12] = [
    Simple::new("string", "", &["", "any text", " <&> ", "7"]),
    Simple::new("string", "<xs:maxLength value='3'/>", &["", "abc", "é b"]),
    Simple::new("string", "<xs:pattern value='[a-c]{1,2}'/>", &["a", "cb"]),
    Simple::new("string", "<xs:enumeration value='a'/><xs:enumeration value='bc'/>", &["a", "bc"]),
    Simple::new(
        "token",
        "<xs:enumeration value='a'/><xs:enumeration value='bc'/><xs:enumeration value='7'/>",
        &[" a", "bc", "7"],
    ),
    Simple::new("NMTOKEN", "", &["a", "7", "long-name"]),
    Simple::new("int", "<xs:minInclusive value='1'/><xs:maxInclusive value='9'/>", &["1", "+9", "05"]),
    Simple::new("int", "<xs:minInclusive value='0'/><xs:maxExclusive value='100'/>", &["0", "99"]),
    Simple::new("decimal", "<xs:fractionDigits value='1'/>", &["-1000.5", "3", "2.50"]),
    Simple::new("double", "", &["1e3", "NaN", "-.5"]),
    Simple::new("boolean", "", &["true", "0"]),
    Simple::new("date", "", &["2024-02-29", "1999-12-31Z"]),
];

impl Simple {
    const fn new(base: &'static str, facets: &'static str, values: &'static [&'static str]) -> Self {
        Self { base, facets, values }
    }

    fn random(random: &mut Rng) -> &'static Self {
        &SIMPLE[random.usize(..SIMPLE.len())]
    }

    fn xsd(&self) -> String {
        let Self { base, facets, .. } = self;
        format!("<xs:simpleType><xs:restriction base='xs:{base}'>{facets}</xs:restriction></xs:simpleType>")
    }

    fn value(&self, random: &mut Rng) -> String {
        random.choice(self.values).unwrap().replace('&', "&amp;").replace('<', "&lt;")
    }
}

#[derive(Clone, Copy)]
enum Type {
    /// An index in the grammar.
    Complex(usize),
    Simple(&'static Simple),
}

#[derive(Clone, Copy)]
struct Element {
    name: &'static str,
    of_type: Type,
    is_nillable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Compositor {
    Sequence,
    Choice,
    All,
}

impl Compositor {
    /// Never `xs:all`, which is not allowed everywhere.
    fn random(random: &mut Rng) -> Self {
        [Self::Sequence, Self::Choice][random.usize(..2)]
    }

    fn tag(self) -> &'static str {
        match self {
            Self::Sequence => "xs:sequence",
            Self::Choice => "xs:choice",
            Self::All => "xs:all",
        }
    }
}

#[derive(Clone)]
enum Term {
    Element(Element),
    Group(Compositor, Vec<Particle>),
}

#[derive(Clone)]
struct Particle {
    occurs: Occurs,
    term: Term,
}

impl Particle {
    fn element(random: &mut Rng, name: &'static str) -> Self {
        let of_type = if random.u8(0..5) < 2 {
            Type::Complex(random.usize(..COMPLEX_TYPES))
        } else {
            Type::Simple(Simple::random(random))
        };
        let occurs = OCCURS[random.usize(..OCCURS.len())];
        let is_nillable = random.u8(0..8) == 0;
        Self { occurs, term: Term::Element(Element { name, of_type, is_nillable }) }
    }

    /// A group of elements, or of pairs of them.
    fn model(random: &mut Rng, names: &[&'static str]) -> Self {
        let width = random.usize(1..=names.len().min(2));
        let mut parts = Vec::new();
        for chunk in names.chunks(width) {
            parts.push(match chunk {
                [name] => Self::element(random, name),
                pair => Self::inner_group(random, pair),
            });
        }
        let occurs = OCCURS[random.usize(..4)];
        Self { occurs, term: Term::Group(Compositor::random(random), parts) }
    }

    fn inner_group(random: &mut Rng, names: &[&'static str]) -> Self {
        let occurs = OCCURS[random.usize(..UNCOUNTED_OCCURS)];
        let compositor = Compositor::random(random);
        let parts = names.iter().map(|name| Self::element(random, name)).collect();
        Self { occurs, term: Term::Group(compositor, parts) }
    }

    /// Whether `xs:all` of XSD 1.0 could take its place.
    fn could_be_all(&self) -> bool {
        let Term::Group(_, parts) = &self.term else { return false };
        let is_single_element =
            |part: &Self| part.occurs.max == Some(1) && matches!(part.term, Term::Element(_));
        self.occurs.max == Some(1) && parts.iter().all(is_single_element)
    }

    fn change(&mut self, random: &mut Rng) {
        match (&mut self.term, random.u8(0..8)) {
            (Term::Group(_, parts), 0..5) => {
                let index = random.usize(..parts.len());
                parts[index].change(random);
            }
            (Term::Group(compositor, _), 5) => *compositor = Compositor::random(random),
            (Term::Group(_, parts), 6) if parts.len() > 1 => {
                parts.remove(random.usize(..parts.len()));
            }
            (Term::Element(element), 0..3) => element.of_type = Type::Simple(Simple::random(random)),
            (Term::Element(element), 3) => element.is_nillable = !element.is_nillable,
            _ => self.occurs = OCCURS[random.usize(..UNCOUNTED_OCCURS)],
        }
    }

    fn xsd(&self) -> String {
        let occurs = self.occurs.xsd();
        match &self.term {
            Term::Element(Element { name, of_type: Type::Complex(index), is_nillable }) => {
                format!("<xs:element name='{name}' type='T{index}' nillable='{is_nillable}' {occurs}/>")
            }
            Term::Element(Element { name, of_type: Type::Simple(simple), is_nillable }) => {
                let simple = simple.xsd();
                format!("<xs:element name='{name}' nillable='{is_nillable}' {occurs}>{simple}</xs:element>")
            }
            Term::Group(compositor, parts) => {
                let tag = compositor.tag();
                format!("<{tag} {occurs}>{}</{tag}>", String::from_iter(parts.iter().map(Self::xsd)))
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Attribute {
    simple: &'static Simple,
    is_required: bool,
}

impl Attribute {
    /// Half the time there is none.
    fn random(random: &mut Rng) -> Option<Self> {
        random.bool().then(|| Self { simple: Simple::random(random), is_required: random.bool() })
    }
}

#[derive(Clone)]
struct Complex {
    model: Particle,
    is_mixed: bool,
    /// One place for each of the names.
    attributes: [Option<Attribute>; ATTRIBUTE_NAMES.len()],
}

impl Complex {
    fn random(random: &mut Rng) -> Self {
        let mut names = ELEMENT_NAMES;
        random.shuffle(&mut names);
        let count = random.usize(1..=4);
        Self {
            model: Particle::model(random, &names[..count]),
            is_mixed: random.u8(0..6) == 0,
            attributes: [Attribute::random(random), Attribute::random(random)],
        }
    }

    fn named_attributes(&self) -> impl Iterator<Item = (&'static str, Attribute)> {
        ATTRIBUTE_NAMES
            .into_iter()
            .zip(self.attributes)
            .filter_map(|(name, attribute)| Some((name, attribute?)))
    }

    fn change(&mut self, random: &mut Rng) {
        let could_be_all = self.model.could_be_all();
        match (random.u8(0..10), &mut self.model.term) {
            (0 | 1, _) => self.attributes[0] = Attribute::random(random),
            (2, _) => self.is_mixed = !self.is_mixed,
            (3, Term::Group(_, parts)) => {
                let index = random.usize(..=parts.len());
                parts.insert(index, Particle::element(random, "added"));
            }
            (4, Term::Group(compositor, _)) if could_be_all => *compositor = Compositor::All,
            _ => self.model.change(random),
        }
    }

    fn xsd(&self, index: usize) -> String {
        let mut content = self.model.xsd();
        for (name, Attribute { simple, is_required }) in self.named_attributes() {
            let usage = if is_required { "required" } else { "optional" };
            content += &format!("<xs:attribute name='{name}' use='{usage}'>{}</xs:attribute>", simple.xsd());
        }
        format!("<xs:complexType name='T{index}' mixed='{}'>{content}</xs:complexType>\n", self.is_mixed)
    }
}

/// Named types that refer to each other. No name is twice in a model, so xmllint takes it as deterministic.
#[derive(Clone)]
pub(crate) struct Grammar {
    types: Vec<Complex>,
}

impl Grammar {
    pub(crate) fn new(random: &mut Rng) -> Self {
        Self { types: (0..COMPLEX_TYPES).map(|_| Complex::random(random)).collect() }
    }

    pub(crate) fn changed(&self, random: &mut Rng) -> Self {
        // The lesser of two draws favours the root's type, which every document uses.
        let index = random.usize(..COMPLEX_TYPES).min(random.usize(..COMPLEX_TYPES));
        let mut new = self.clone();
        new.types[index].change(random);
        new
    }

    pub(crate) fn xsd(&self) -> String {
        let types =
            String::from_iter(self.types.iter().enumerate().map(|(index, complex)| complex.xsd(index)));
        whole(&format!("<xs:element name='r' type='T0'/>\n{types}"))
    }

    /// `None` if it grew too deep or too long.
    pub(crate) fn document(&self, random: &mut Rng) -> Option<String> {
        let mut writer = Writer { grammar: self, random, out: String::new() };
        writer.element(Element { name: "r", of_type: Type::Complex(0), is_nillable: false }, 0)?;
        Some(writer.out.replacen("<r", "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'", 1))
    }
}

struct Writer<'a> {
    grammar: &'a Grammar,
    random: &'a mut Rng,
    out: String,
}

impl Writer<'_> {
    fn element(&mut self, Element { name, of_type, is_nillable }: Element, depth: u32) -> Option<()> {
        let is_nil = is_nillable && self.random.bool();
        self.out += &format!("<{name}");
        if is_nil {
            self.out += " xsi:nil='true'";
        }
        if let Type::Complex(index) = of_type {
            self.attributes(&self.grammar.types[index]);
        }
        self.out += ">";
        if !is_nil {
            self.content(of_type, depth)?;
        }
        self.out += &format!("</{name}>");
        Some(())
    }

    fn attributes(&mut self, complex: &Complex) {
        for (name, attribute) in complex.named_attributes() {
            if attribute.is_required || self.random.bool() {
                self.out += &format!(" {name}='{}'", attribute.simple.value(self.random));
            }
        }
    }

    fn content(&mut self, of_type: Type, depth: u32) -> Option<()> {
        match of_type {
            Type::Simple(simple) => self.out += &simple.value(self.random),
            Type::Complex(index) => {
                let complex = &self.grammar.types[index];
                self.out += if complex.is_mixed { "text" } else { " " };
                if depth >= MAX_DEPTH || self.out.len() >= MAX_LEN {
                    return None;
                }
                self.particle(&complex.model, depth)?;
            }
        }
        Some(())
    }

    fn particle(&mut self, particle: &Particle, depth: u32) -> Option<()> {
        let Occurs { min, max } = particle.occurs;
        let rounds =
            if depth > DEPTH_OF_EXTRAS { min } else { self.random.u32(min..=max.unwrap_or(MAX_ROUNDS)) };
        for _ in 0..rounds {
            match &particle.term {
                Term::Element(element) => self.element(*element, depth + 1)?,
                Term::Group(compositor, parts) => self.round(*compositor, parts, depth)?,
            }
        }
        Some(())
    }

    fn round(&mut self, compositor: Compositor, parts: &[Particle], depth: u32) -> Option<()> {
        let mut parts = Vec::from_iter(parts);
        if compositor != Compositor::Sequence {
            self.random.shuffle(&mut parts);
        }
        if compositor == Compositor::Choice {
            parts.truncate(1);
        }
        for part in parts {
            self.particle(part, depth)?;
        }
        Some(())
    }
}
