//! Validation beside xmllint, on a dictionary, on prose and on typed records.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::acts::word;
use crate::measure::{against, heading, process, profile, race, row, time};
use crate::workspace::{Workspace, remove, size};

/// A schema, and the tags of a root with a part that can be repeated between them.
struct Kind {
    label: &'static str,
    schema: String,
    pieces: [String; 3],
}

fn dictionary() -> Result<Kind> {
    let text = fs::read_to_string("kanjidic2.xml")?;
    let find = |tag: &str| text.rfind(tag).ok_or("this is not kanjidic2");
    let start = find("<kanjidic2>")?;
    let body = find("</header>")? + "</header>".len();
    let end = find("</kanjidic2>")?;
    let pieces = [&text[start..body], &text[body..end], &text[end..]].map(str::to_owned);
    Ok(Kind { label: "kanjidic2, repeated", schema: include_str!("../kanjidic2.xsd").into(), pieces })
}

/// Each element of the novels may hold text and any of the others, as most do in TEI.
fn prose() -> Result<Kind> {
    let text = fs::read_to_string("joined.xml")?;
    let tree = roxmltree::Document::parse(&text)?;
    let mut elements = BTreeSet::new();
    let mut attributes = BTreeSet::new();
    for node in tree.descendants().filter(roxmltree::Node::is_element) {
        elements.insert(node.tag_name().name());
        attributes.extend(
            node.attributes()
                .filter(|attribute| attribute.namespace().is_none())
                .map(|attribute| attribute.name()),
        );
    }
    let each = |names: &BTreeSet<&str>, form: &str| {
        String::from_iter(names.iter().map(|name| form.replace("{}", name)))
    };
    let tei = "http://www.tei-c.org/ns/1.0";
    let schema = format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns='{tei}' targetNamespace='{tei}'>{}\
         <xs:complexType name='Any' mixed='true'><xs:choice minOccurs='0' maxOccurs='unbounded'>{}\
         <xs:any namespace='##other' processContents='lax'/></xs:choice>{}\
         <xs:anyAttribute namespace='##other' processContents='skip'/></xs:complexType></xs:schema>",
        each(&elements, "<xs:element name='{}' type='Any'/>"),
        each(&elements, "<xs:element ref='{}'/>"),
        each(&attributes, "<xs:attribute name='{}' type='xs:token'/>"),
    );
    // Their IDs would repeat.
    let body = text["<corpus>".len()..text.len() - "</corpus>".len()].replace(" xml:id=", " xml:ix=");
    Ok(Kind {
        label: "The novels, repeated",
        schema,
        pieces: [format!("<corpus xmlns='{tei}'>"), body, "</corpus>".into()],
    })
}

fn orders() -> Result<Kind> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut body = String::new();
    let mut below = |limit: u32| random.random_range(1..limit);
    for number in 1..20_000 {
        body += &format!(
            "<order number=\"{number}\" state=\"{}\">\n  <placed>20{:02}-{:02}-{:02}T{:02}:30:00Z</placed>\n  <address>\n    \
             <postcode>{:05}</postcode>\n    <name>{} {}</name>\n    <country>IT</country>\n  </address>\n",
            ["open", "paid", "sent"][below(4) as usize - 1],
            below(27),
            below(13),
            below(29),
            below(24),
            below(99_999),
            word(below(9999)),
            word(below(9999)),
        );
        for _ in 0..below(6) {
            body += &format!(
                "  <item code=\"AB-{:04}\">\n    <quantity>{}</quantity>\n    <price>{}.{:02}</price>\n  </item>\n",
                below(9999),
                below(100),
                below(1000),
                below(100),
            );
        }
        body += "</order>\n";
    }
    let pieces = ["<orders xmlns='urn:example:orders'>\n".into(), body, "</orders>\n".into()];
    Ok(Kind {
        label: "Generated orders, every value typed",
        schema: include_str!("../orders.xsd").into(),
        pieces,
    })
}

impl Kind {
    /// Gives the size, which is within one repetition of what is wanted.
    fn write(&self, file: &str, wanted: usize) -> Result<u64> {
        let [head, body, tail] = &self.pieces;
        let mut out = BufWriter::new(File::create(file)?);
        let bodies = std::iter::repeat_n(body, wanted.div_ceil(body.len()));
        [head]
            .into_iter()
            .chain(bodies)
            .chain([tail])
            .try_for_each(|piece| out.write_all(piece.as_bytes()))?;
        out.flush()?;
        Ok(size(file))
    }
}

pub fn run(_: &Workspace) -> Result<()> {
    let columns = [
        "Document",
        "MB",
        "XCDE",
        "xmllint --stream",
        "Peak MiB: XCDE, xmllint",
        "At 1 GB: time per byte, peak MiB",
    ];
    heading("Validation against an XSD", &columns);
    for kind in [dictionary()?, prose()?, orders()?] {
        fs::write("validated.xsd", &kind.schema)?;
        let small = kind.write("validated.xml", 100_000_000)?;
        let large = kind.write("validated-large.xml", 1_000_000_000)?;
        // Each fails unless the document is valid.
        let lines = [
            "xcde schema validate --schema validated.xsd validated.xml",
            "xmllint --noout --stream --schema validated.xsd validated.xml",
            "xcde schema validate --schema validated.xsd validated-large.xml",
        ];
        let [ours, theirs, longer] = race(5, &mut lines.map(process), |_| {})?[..] else { unreachable!() };
        let peaks = lines.iter().map(|line| Ok(profile(line)?.1)).collect::<Result<Vec<_>>>()?;
        row([
            kind.label.into(),
            (small / 1_000_000).to_string(),
            time(ours),
            against(ours, theirs),
            format!("{}, {}", peaks[0], peaks[1]),
            format!("× {:.2}, {}", longer / large as f64 / (ours / small as f64), peaks[2]),
        ]);
        remove("validated-large.xml");
    }
    Ok(())
}
