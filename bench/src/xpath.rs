//! XPath beside pugixml and xmllint, and how its time grows.

use xcde_core::{BuildOptions, Document, XPath, build_from};

use crate::command::output;
use crate::error::Result;
use crate::measure::{Task, process, profile, race};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// One a line. The engine's tests check the same ones against libxml2.
const EXPRESSIONS: &str = include_str!("../../xcde-core/tests/engine/kanjidic2.xpath");
/// The longer a turn takes, the fewer rounds it gets.
const WARM_ROUNDS: usize = 15;
const GROWTH_ROUNDS: usize = 9;
const COLD_ROUNDS: usize = 5;
/// If xmllint takes more seconds than this, the cold race has a single round.
const TOO_SLOW_TO_REPEAT: f64 = 2.0;

fn evaluation<'a>(document: &'a Document, xpath: &'a XPath) -> Task<'a> {
    Box::new(|| {
        document.xpath(xpath)?.string()?;
        Ok(())
    })
}

/// XCDE's figures for one expression, each divided by the peer's.
struct Ratios {
    warm: f64,
    cold: f64,
    memory: f64,
}

pub fn run(_: &Workspace) -> Result<()> {
    output("xcde build -o kanjidic kanjidic2.xml")?;
    let document = Document::open("kanjidic/kanjidic2.xml")?;
    heading(
        "XPath on kanjidic2",
        &["Expression", "Warm", "pugixml", "Cold", "xmllint", "Peak MiB, and xmllint's"],
    );
    let mut all = Vec::new();
    for expression in EXPRESSIONS.lines() {
        all.push(compare(&document, expression)?);
    }
    let geometric_mean = |ratio: fn(&Ratios) -> f64| {
        let logarithms: f64 = all.iter().map(|ratios| ratio(ratios).ln()).sum();
        format!("({:.3})", (logarithms / all.len() as f64).exp())
    };
    row(&[
        "Geometric mean".into(),
        String::new(),
        geometric_mean(|ratios| ratios.warm),
        String::new(),
        geometric_mean(|ratios| ratios.cold),
        geometric_mean(|ratios| ratios.memory),
    ]);
    Ok(())
}

/// Prints the row of an expression. The library, the command and pugixml must agree on its value.
fn compare(document: &Document, expression: &str) -> Result<Ratios> {
    let xpath: XPath = expression.parse()?;
    let quoted = shlex::try_quote(expression)?;
    let xcde = format!("xcde xpath kanjidic {quoted}");
    let xmllint = format!("xmllint --xpath {quoted} kanjidic2.xml");

    let answer = document.xpath(&xpath)?.string()?;
    let report = output(&format!("./pugixml kanjidic2.xml {quoted}"))?;
    let (pugixml_time, pugixml_answer) = report.trim().split_once(' ').ok_or("pugixml printed no time")?;
    let pugixml_time: f64 = pugixml_time.parse()?;
    let theirs = profile(&xmllint)?;
    let ours = profile(&xcde)?;
    if pugixml_answer != answer || output(&xcde)?.trim() != answer {
        return Err(format!("{expression}: pugixml finds {pugixml_answer} and XCDE {answer}").into());
    }

    let [warm] = race(WARM_ROUNDS, [evaluation(document, &xpath)])?;
    let rounds = if theirs.seconds > TOO_SLOW_TO_REPEAT { 1 } else { COLD_ROUNDS };
    let [cold, xmllint_time] = race(rounds, [process(&xcde), process(&xmllint)])?;
    row(&[
        // A bare bar would end the cell.
        format!("`{}`", expression.replace('|', "\\|")),
        time(warm),
        against(warm, pugixml_time),
        time(cold),
        against(cold, xmllint_time),
        format!("{}, {}", ours.peak_mib, theirs.peak_mib),
    ]);
    Ok(Ratios {
        warm: warm / pugixml_time,
        cold: cold / xmllint_time,
        memory: ours.peak_mib as f64 / theirs.peak_mib as f64,
    })
}

/// An expression that can be made any length.
struct Shape {
    start: &'static str,
    /// The part that is repeated.
    step: &'static str,
    /// What closes each repetition, after the last of them.
    close: &'static str,
}

const SHAPES: [Shape; 8] = [
    Shape { start: "//b", step: "/parent::a/b", close: "" },
    Shape { start: "//a", step: "[b/parent::a", close: "]" },
    Shape { start: "//a", step: "/following::b/..", close: "" },
    Shape { start: "//a", step: "[ancestor::b]", close: "" },
    Shape { start: "//a", step: "/@to/id::a", close: "" },
    Shape { start: "//a", step: "[@to/id::a", close: "]" },
    Shape { start: "//a", step: "[. = 'x']", close: "" },
    Shape { start: "//b", step: "/following-sibling::b[1]/../b", close: "" },
];
/// The table's heading states both: the steps, and five times this size as the number of elements.
const STEPS: usize = 8;
const HARD_SIZE: usize = 20_000;

impl Shape {
    fn path(&self, steps: usize) -> String {
        format!("{}{}{}", self.start, self.step.repeat(steps), self.close.repeat(steps))
    }

    fn count(&self, steps: usize) -> Result<XPath> {
        Ok(format!("count({})", self.path(steps)).parse()?)
    }
}

/// A long row of `a`s that refer to each other in a ring, and after them a deep nest.
fn hard_document(size: usize) -> Result<Document> {
    let mut source = String::from("<!DOCTYPE r [<!ATTLIST a to IDREF #IMPLIED>]><r>");
    for i in 0..size {
        let next = (i + 1) % size;
        source += &format!("<a xml:id='n{i}' to='n{next}'><b/><b/></a>");
    }
    source += &format!("{}x{}</r>", "<a><b>".repeat(size), "</b></a>".repeat(size));
    let report = build_from(source.as_bytes(), format!("hard-{size}.xml"), &BuildOptions::default())?;
    Ok(Document::open(report.document)?)
}

pub fn growth(_: &Workspace) -> Result<()> {
    let small = hard_document(HARD_SIZE)?;
    let large = hard_document(2 * HARD_SIZE)?;
    heading(
        "How XPath's time grows",
        &["Expression, with its step 8 times", "100,000 elements", "Twice the document", "Twice the steps"],
    );
    for shape in SHAPES {
        let short = shape.count(STEPS)?;
        let long = shape.count(2 * STEPS)?;
        let tasks = [evaluation(&small, &short), evaluation(&large, &short), evaluation(&small, &long)];
        let [base, larger, longer] = race(GROWTH_ROUNDS, tasks)?;
        let factor = |seconds: f64| format!("× {:.2}", seconds / base);
        row(&[format!("`{}`", shape.path(1)), time(base), factor(larger), factor(longer)]);
    }
    Ok(())
}
