//! XPath beside pugixml and xmllint, and how its time grows.

use xcde_core::{Document, XPath};

use crate::Result;
use crate::measure::{Task, against, heading, output, process, profile, race, row, time};
use crate::workspace::Workspace;

const QUERIES: &str = include_str!("../../xcde-core/tests/engine/kanjidic2.xpath");

fn task<'a>(document: &'a Document, xpath: &'a XPath) -> Task<'a> {
    Box::new(|| Ok(document.xpath(xpath)?.string().map(drop)?))
}

pub fn run(_: &Workspace) -> Result<()> {
    output("xcde build -o kanjidic kanjidic2.xml")?;
    let document = Document::open("kanjidic/kanjidic2.xml")?;
    let mut ratios = Vec::new();
    heading(
        "XPath on kanjidic2",
        &["Expression", "Warm", "pugixml", "Cold", "xmllint", "Peak MiB, and xmllint's"],
    );
    for expression in QUERIES.lines() {
        let xpath: XPath = expression.parse()?;
        let quoted = shlex::try_quote(expression)?;
        let lines =
            [format!("xcde xpath kanjidic {quoted}"), format!("xmllint --xpath {quoted} kanjidic2.xml")];
        let answer = document.xpath(&xpath)?.string()?;
        let report = output(&format!("./pugixml kanjidic2.xml {quoted}"))?;
        let (pugixml, theirs) = report.trim().split_once(' ').ok_or("pugixml printed no time")?;
        let (slow, peak) = profile(&lines[1])?;
        let ours = profile(&lines[0])?.1;
        if theirs != answer || output(&lines[0])?.trim() != answer {
            return Err(format!("{expression}: pugixml finds {theirs} and XCDE {answer}").into());
        }
        let warm = race(15, &mut [task(&document, &xpath)], |_| {})?[0];
        let pugixml = pugixml.parse()?;
        let cold = race(if slow > 2.0 { 1 } else { 5 }, &mut lines.map(|line| process(&line)), |_| {})?;
        ratios.push([warm / pugixml, cold[0] / cold[1], ours as f64 / peak as f64]);
        row([
            format!("`{}`", expression.replace('|', "\\|")),
            time(warm),
            against(warm, pugixml),
            time(cold[0]),
            against(cold[0], cold[1]),
            format!("{ours}, {peak}"),
        ]);
    }
    let mean = |column: usize| {
        format!(
            "({:.3})",
            (ratios.iter().map(|ratio| ratio[column].ln()).sum::<f64>() / ratios.len() as f64).exp()
        )
    };
    row(["Geometric mean".into(), String::new(), mean(0), String::new(), mean(1), mean(2)]);
    Ok(())
}

/// A long row of `a`s that refer to each other in a ring, the last of them holding a deep nest.
fn hard_document(size: usize) -> Result<Document> {
    let row: String =
        (0..size).map(|i| format!("<a xml:id='n{i}' to='n{}'><b/><b/></a>", (i + 1) % size)).collect();
    let source = format!(
        "<!DOCTYPE r [<!ATTLIST a to IDREF #IMPLIED>]><r>{row}{}x{}</r>",
        "<a><b>".repeat(size),
        "</b></a>".repeat(size)
    );
    Ok(Document::open(
        xcde_core::build_from(source.as_bytes(), format!("hard-{size}.xml"), &Default::default())?.document,
    )?)
}

pub fn growth(_: &Workspace) -> Result<()> {
    // Each is a start, a part that is repeated, and a part that closes each repetition.
    let shapes = [
        ("//b", "/parent::a/b", ""),
        ("//a", "[b/parent::a", "]"),
        ("//a", "/following::b/..", ""),
        ("//a", "[ancestor::b]", ""),
        ("//a", "/@to/id::a", ""),
        ("//a", "[@to/id::a", "]"),
        ("//a", "[. = 'x']", ""),
        ("//b", "/following-sibling::b[1]/../b", ""),
    ];
    let documents = [hard_document(20_000)?, hard_document(40_000)?];
    heading(
        "How XPath's time grows",
        &["Expression, with its step 8 times", "100,000 elements", "Twice the document", "Twice the steps"],
    );
    for (start, step, close) in shapes {
        let [short, long] = [8, 16].map(|steps| {
            format!("count({start}{}{})", step.repeat(steps), close.repeat(steps)).parse::<XPath>()
        });
        let short = short?;
        let long = long?;
        let times = race(
            9,
            &mut [task(&documents[0], &short), task(&documents[1], &short), task(&documents[0], &long)],
            |_| {},
        )?;
        let factor = |later: f64| format!("× {:.2}", later / times[0]);
        row([format!("`{start}{step}{close}`"), time(times[0]), factor(times[1]), factor(times[2])]);
    }
    Ok(())
}
