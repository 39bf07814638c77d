//! Validation beside xmllint, on a dictionary, on prose and on typed records. Each is a [`Sample`], which
//! can be written at any size.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::acts::word;
use crate::error::Result;
use crate::files::{remove, size};
use crate::measure::{process, profile, race};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// The bytes on which both tools are timed, and ten times that to show whether XCDE's cost is linear.
const SMALL: usize = 100_000_000;
const LARGE: usize = 1_000_000_000;
/// Few, because a round takes many seconds.
const ROUNDS: usize = 5;
const TEI: &str = "http://www.tei-c.org/ns/1.0";

/// A schema, and a document that stays valid however often its body is repeated.
struct Sample {
    label: &'static str,
    schema: String,
    head: String,
    body: String,
    tail: String,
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
    for sample in [dictionary()?, prose()?, orders()] {
        row(&sample.measure()?);
    }
    Ok(())
}

impl Sample {
    /// The cells of its row.
    fn measure(&self) -> Result<[String; 6]> {
        fs::write("validated.xsd", &self.schema)?;
        let small_size = self.write("validated.xml", SMALL)?;
        let large_size = self.write("validated-large.xml", LARGE)?;
        // Each fails unless the document is valid.
        let xcde = "xcde schema validate --schema validated.xsd validated.xml";
        let xmllint = "xmllint --noout --stream --schema validated.xsd validated.xml";
        let xcde_large = "xcde schema validate --schema validated.xsd validated-large.xml";
        let [ours, theirs, ours_large] = race(ROUNDS, [xcde, xmllint, xcde_large].map(process))?;
        let our_peak = profile(xcde)?.peak_mib;
        let their_peak = profile(xmllint)?.peak_mib;
        let large_peak = profile(xcde_large)?.peak_mib;
        remove("validated-large.xml");

        let growth_a_byte = (ours_large / large_size as f64) / (ours / small_size as f64);
        Ok([
            self.label.into(),
            (small_size / 1_000_000).to_string(),
            time(ours),
            against(ours, theirs),
            format!("{our_peak}, {their_peak}"),
            format!("× {growth_a_byte:.2}, {large_peak}"),
        ])
    }

    /// Gives the size, which is within one repetition of what is wanted.
    fn write(&self, file: &str, wanted: usize) -> Result<u64> {
        let mut out = BufWriter::new(File::create(file)?);
        out.write_all(self.head.as_bytes())?;
        for _ in 0..wanted.div_ceil(self.body.len()) {
            out.write_all(self.body.as_bytes())?;
        }
        out.write_all(self.tail.as_bytes())?;
        out.flush()?;
        Ok(size(file))
    }
}

fn dictionary() -> Result<Sample> {
    let text = fs::read_to_string("kanjidic2.xml")?;
    let find = |tag: &str| text.rfind(tag).ok_or("this is not kanjidic2");
    let head_start = find("<kanjidic2>")?;
    let body_start = find("</header>")? + "</header>".len();
    let tail_start = find("</kanjidic2>")?;
    Ok(Sample {
        label: "kanjidic2, repeated",
        schema: include_str!("../kanjidic2.xsd").into(),
        head: text[head_start..body_start].into(),
        body: text[body_start..tail_start].into(),
        tail: text[tail_start..].into(),
    })
}

fn prose() -> Result<Sample> {
    let text = fs::read_to_string("joined.xml")?;
    let novels = &text["<corpus>".len()..text.len() - "</corpus>".len()];
    Ok(Sample {
        label: "The novels, repeated",
        schema: mixed_schema(&roxmltree::Document::parse(&text)?),
        head: format!("<corpus xmlns='{TEI}'>"),
        // Their IDs would repeat.
        body: novels.replace(" xml:id=", " xml:ix="),
        tail: "</corpus>".into(),
    })
}

/// Each element of the document may hold text and any of the others, as most do in TEI.
fn mixed_schema(document: &roxmltree::Document<'_>) -> String {
    let mut element_names = BTreeSet::new();
    let mut attribute_names = BTreeSet::new();
    for element in document.descendants().filter(roxmltree::Node::is_element) {
        element_names.insert(element.tag_name().name());
        for attribute in element.attributes() {
            if attribute.namespace().is_none() {
                attribute_names.insert(attribute.name());
            }
        }
    }
    let elements: String =
        element_names.iter().map(|name| format!("<xs:element name='{name}' type='Any'/>")).collect();
    let children: String = element_names.iter().map(|name| format!("<xs:element ref='{name}'/>")).collect();
    let attributes: String =
        attribute_names.iter().map(|name| format!("<xs:attribute name='{name}' type='xs:token'/>")).collect();
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns='{TEI}' targetNamespace='{TEI}'>\
         {elements}\
         <xs:complexType name='Any' mixed='true'>\
         <xs:choice minOccurs='0' maxOccurs='unbounded'>\
         {children}<xs:any namespace='##other' processContents='lax'/>\
         </xs:choice>\
         {attributes}<xs:anyAttribute namespace='##other' processContents='skip'/>\
         </xs:complexType></xs:schema>"
    )
}

fn orders() -> Sample {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    Sample {
        label: "Generated orders, every value typed",
        schema: include_str!("../orders.xsd").into(),
        head: "<orders xmlns='urn:example:orders'>\n".into(),
        body: (1..20_000).map(|number| order(&mut random, number)).collect(),
        tail: "</orders>\n".into(),
    }
}

fn order(random: &mut ChaCha8Rng, number: u32) -> String {
    let mut from_one_below = |limit: u32| random.random_range(1..limit);
    let state = ["open", "paid", "sent"][from_one_below(4) as usize - 1];
    let year = from_one_below(27);
    let month = from_one_below(13);
    let day = from_one_below(29);
    let hour = from_one_below(24);
    let postcode = from_one_below(99_999);
    let given_name = word(from_one_below(9999));
    let surname = word(from_one_below(9999));

    let mut text = format!("<order number=\"{number}\" state=\"{state}\">\n");
    text += &format!("  <placed>20{year:02}-{month:02}-{day:02}T{hour:02}:30:00Z</placed>\n");
    text += "  <address>\n";
    text += &format!("    <postcode>{postcode:05}</postcode>\n");
    text += &format!("    <name>{given_name} {surname}</name>\n");
    text += "    <country>IT</country>\n";
    text += "  </address>\n";
    for _ in 0..from_one_below(6) {
        let code = from_one_below(9999);
        let quantity = from_one_below(100);
        let euros = from_one_below(1000);
        let cents = from_one_below(100);
        text += &format!("  <item code=\"AB-{code:04}\">\n");
        text += &format!("    <quantity>{quantity}</quantity>\n");
        text += &format!("    <price>{euros}.{cents:02}</price>\n");
        text += "  </item>\n";
    }
    text + "</order>\n"
}
