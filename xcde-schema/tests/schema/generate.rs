//! Random schemas, small changes to them, and documents made from them without the crate's help.

use fastrand::Rng;

const TYPES: usize = 4;
const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
const OCCURS: [(u32, Option<u32>); 7] =
    [(1, Some(1)), (1, Some(1)), (0, Some(1)), (0, None), (1, None), (2, Some(3)), (0, Some(3))];

/// A built-in type, its facets, and some of its values, edges included.
const SIMPLE: [(&str, &str, &[&str]); 12] = [
    ("string", "", &["", "any text", " <&> ", "7"]),
    ("string", "<xs:maxLength value='3'/>", &["", "abc", "é b"]),
    ("string", "<xs:pattern value='[a-c]{1,2}'/>", &["a", "cb"]),
    ("string", "<xs:enumeration value='a'/><xs:enumeration value='bc'/>", &["a", "bc"]),
    (
        "token",
        "<xs:enumeration value='a'/><xs:enumeration value='bc'/><xs:enumeration value='7'/>",
        &[" a", "bc", "7"],
    ),
    ("NMTOKEN", "", &["a", "7", "long-name"]),
    ("int", "<xs:minInclusive value='1'/><xs:maxInclusive value='9'/>", &["1", "+9", "05"]),
    ("int", "<xs:minInclusive value='0'/><xs:maxExclusive value='100'/>", &["0", "99"]),
    ("decimal", "<xs:fractionDigits value='1'/>", &["-1000.5", "3", "2.50"]),
    ("double", "", &["1e3", "NaN", "-.5"]),
    ("boolean", "", &["true", "0"]),
    ("date", "", &["2024-02-29", "1999-12-31Z"]),
];

#[derive(Clone)]
enum Term {
    /// A name, a type (simple from `TYPES` on), and whether it is nillable.
    Element(&'static str, usize, bool),
    Group(&'static str, Vec<Particle>),
}

#[derive(Clone)]
struct Particle((u32, Option<u32>), Term);

#[derive(Clone)]
struct Complex {
    model: Particle,
    is_mixed: bool,
    /// For each name, its simple type and whether it is required.
    attributes: [Option<(usize, bool)>; 2],
}

/// Named types that refer to each other. No name is twice in a model, so xmllint takes it as deterministic.
#[derive(Clone)]
pub(crate) struct Grammar(Vec<Complex>);

fn element(random: &mut Rng, name: &'static str) -> Particle {
    let kind = if random.u8(0..5) < 2 { random.usize(..TYPES) } else { TYPES + random.usize(..SIMPLE.len()) };
    Particle(OCCURS[random.usize(..OCCURS.len())], Term::Element(name, kind, random.u8(0..8) == 0))
}

fn group(random: &mut Rng, names: &[&'static str]) -> Particle {
    let width = random.usize(1..=names.len().min(2));
    let parts = names
        .chunks(width)
        .map(|names| if let [name] = names { element(random, name) } else { group_of_two(random, names) })
        .collect();
    Particle(OCCURS[random.usize(..4)], Term::Group(["sequence", "choice"][random.usize(..2)], parts))
}

fn group_of_two(random: &mut Rng, names: &[&'static str]) -> Particle {
    Particle(
        OCCURS[random.usize(..5)],
        Term::Group(
            ["sequence", "choice"][random.usize(..2)],
            names.iter().map(|name| element(random, name)).collect(),
        ),
    )
}

fn attribute(random: &mut Rng) -> Option<(usize, bool)> {
    random.bool().then(|| (random.usize(..SIMPLE.len()), random.bool()))
}

fn simple_type(index: usize) -> String {
    format!(
        "<xs:simpleType><xs:restriction base='xs:{}'>{}</xs:restriction></xs:simpleType>",
        SIMPLE[index].0, SIMPLE[index].1
    )
}

fn value(random: &mut Rng, index: usize) -> String {
    random.choice(SIMPLE[index].2).unwrap().replace('&', "&amp;").replace('<', "&lt;")
}

impl Particle {
    fn change(&mut self, random: &mut Rng) {
        match (&mut self.1, random.u8(0..8)) {
            (Term::Group(_, parts), 0..5) => {
                let index = random.usize(..parts.len());
                parts[index].change(random)
            }
            (Term::Group(tag, _), 5) => *tag = ["sequence", "choice"][random.usize(..2)],
            (Term::Group(_, parts), 6) if parts.len() > 1 => _ = parts.remove(random.usize(..parts.len())),
            (Term::Element(_, kind, _), 0..3) => *kind = TYPES + random.usize(..SIMPLE.len()),
            (Term::Element(.., is_nillable), 3) => *is_nillable ^= true,
            _ => self.0 = OCCURS[random.usize(..5)],
        }
    }

    fn xsd(&self) -> String {
        let occurs = format!(
            "minOccurs='{}' maxOccurs='{}'",
            self.0.0,
            self.0.1.map_or("unbounded".into(), |max| max.to_string())
        );
        match &self.1 {
            Term::Element(name, kind @ ..TYPES, nillable) => {
                format!("<xs:element name='{name}' type='T{kind}' nillable='{nillable}' {occurs}/>")
            }
            Term::Element(name, kind, nillable) => format!(
                "<xs:element name='{name}' nillable='{nillable}' {occurs}>{}</xs:element>",
                simple_type(kind - TYPES)
            ),
            Term::Group(tag, parts) => {
                format!("<xs:{tag} {occurs}>{}</xs:{tag}>", String::from_iter(parts.iter().map(Self::xsd)))
            }
        }
    }
}

impl Grammar {
    pub(crate) fn new(random: &mut Rng) -> Self {
        let complex = |_| {
            let mut names = NAMES;
            random.shuffle(&mut names);
            let count = random.usize(1..=4);
            Complex {
                model: group(random, &names[..count]),
                is_mixed: random.u8(0..6) == 0,
                attributes: [(); 2].map(|()| attribute(random)),
            }
        };
        Self((0..TYPES).map(complex).collect())
    }

    pub(crate) fn changed(&self, random: &mut Rng) -> Self {
        let mut new = self.clone();
        let complex = &mut new.0[random.usize(..TYPES).min(random.usize(..TYPES))];
        match (random.u8(0..10), &mut complex.model) {
            (0 | 1, _) => complex.attributes[0] = attribute(random),
            (2, _) => complex.is_mixed ^= true,
            (3, Particle(_, Term::Group(_, parts))) => {
                parts.insert(random.usize(..=parts.len()), element(random, "added"))
            }
            (4, Particle((_, Some(1)), Term::Group(tag, parts)))
                if parts.iter().all(|part| matches!(part, Particle((_, Some(1)), Term::Element(..)))) =>
            {
                *tag = "all"
            }
            (_, model) => model.change(random),
        }
        new
    }

    pub(crate) fn xsd(&self) -> String {
        let complex = |(index, complex): (usize, &Complex)| {
            let attributes = complex.attributes.iter().zip(["x", "y"]).filter_map(|(attribute, name)| {
                attribute.map(|(simple, is_required)| {
                    format!(
                        "<xs:attribute name='{name}' use='{}'>{}</xs:attribute>",
                        if is_required { "required" } else { "optional" },
                        simple_type(simple)
                    )
                })
            });
            format!(
                "<xs:complexType name='T{index}' mixed='{}'>{}{}</xs:complexType>\n",
                complex.is_mixed,
                complex.model.xsd(),
                String::from_iter(attributes)
            )
        };
        crate::support::whole(&format!(
            "<xs:element name='r' type='T0'/>\n{}",
            String::from_iter(self.0.iter().enumerate().map(complex))
        ))
    }

    /// `None` if it grew too deep or too long.
    pub(crate) fn document(&self, random: &mut Rng) -> Option<String> {
        let mut out = String::new();
        self.element(random, ("r", 0, false), 0, &mut out)?;
        Some(out.replacen("<r", "<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'", 1))
    }

    fn element(
        &self,
        random: &mut Rng,
        (name, kind, is_nillable): (&str, usize, bool),
        depth: u32,
        out: &mut String,
    ) -> Option<()> {
        let complex = self.0.get(kind);
        let is_nil = is_nillable && random.bool();
        *out += &format!("<{name}{}", if is_nil { " xsi:nil='true'" } else { "" });
        for (attribute, name) in complex.iter().flat_map(|complex| complex.attributes).zip(["x", "y"]) {
            if let Some((simple, _)) = attribute.filter(|(_, is_required)| *is_required || random.bool()) {
                *out += &format!(" {name}='{}'", value(random, simple));
            }
        }
        *out += ">";
        match complex {
            _ if is_nil => {}
            None => *out += &value(random, kind - TYPES),
            Some(complex) => {
                *out += if complex.is_mixed { "text" } else { " " };
                (depth < 8 && out.len() < 8000)
                    .then(|| self.particle(random, &complex.model, depth, out))??;
            }
        }
        *out += &format!("</{name}>");
        Some(())
    }

    fn particle(
        &self,
        random: &mut Rng,
        Particle((min, max), term): &Particle,
        depth: u32,
        out: &mut String,
    ) -> Option<()> {
        for _ in 0..if depth > 2 { *min } else { random.u32(*min..=max.unwrap_or(4)) } {
            match term {
                Term::Element(name, kind, is_nillable) => {
                    self.element(random, (name, *kind, *is_nillable), depth + 1, out)?
                }
                Term::Group(tag, parts) => {
                    let mut parts = Vec::from_iter(parts);
                    if *tag != "sequence" {
                        random.shuffle(&mut parts);
                    }
                    parts
                        .iter()
                        .take(if *tag == "choice" { 1 } else { usize::MAX })
                        .try_for_each(|part| self.particle(random, part, depth, out))?;
                }
            }
        }
        Some(())
    }
}
