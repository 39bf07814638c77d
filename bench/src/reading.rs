//! The work that people wait for: long concordances and XPath on the real corpora, each as a whole process.

use std::fs;

use crate::command::{command, output, run_into_file};
use crate::error::Result;
use crate::files::remove;
use crate::measure::{process, race};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

const ROUNDS: usize = 9;
/// xmllint has no way to bind the TEI namespace.
const PARAGRAPHS: &str = "//*[local-name()='p']";
const EMPTY_ELEMENTS: usize = 8000;

pub fn run(_: &Workspace) -> Result<()> {
    for (name, sources) in [
        ("collection", "novels/"),
        ("inscriptions", "corpora/isicily/"),
        ("perseus", "corpora/perseus/"),
        ("perseus-uniform", "corpora/perseus/ --exclude __cts__.xml"),
    ] {
        remove(name);
        output(&format!("xcde collection add {name} {sources}"))?;
    }
    run_into_file("gzip -6 -c joined.xml", "joined.xml.gz")?;
    heading("Concordances and XPath on real corpora", &["Work", "Lines", "XCDE", "Peer", "Its time"]);
    let gzip = ("gzip -dc", "gzip -dc joined.xml.gz".to_owned());
    compare(
        "All hits of `che` in the novels as CSV",
        "xcde search collection --word che -i --format csv",
        &gzip,
    )?;
    compare("The same as a plain query, with citations", "xcde search collection che --format csv", &gzip)?;
    compare(
        "`//p` in the novels as JSON lines",
        "xcde xpath collection //p --format jsonl",
        &xmllint(PARAGRAPHS, "novels")?,
    )?;
    for (corpus, folder, test) in [
        ("collection", "novels", "//p[contains(., 'lagrime')]"),
        ("inscriptions", "corpora/isicily", "//*[lang('la')]"),
        ("inscriptions", "corpora/isicily", "//*[@n > 10]"),
    ] {
        let ours = format!("xcde xpath {corpus} \"count({test})\"");
        let peer = xmllint(&format!("count({})", test.replace("//p", PARAGRAPHS)), folder)?;
        // It complains of the identifiers in some files, and its status says so.
        if output(&ours)?.as_bytes() != command(&peer.1)?.output()?.stdout {
            return Err(format!("{test}: xmllint counts otherwise").into());
        }
        compare(
            &format!("`count({test})` in each of the {}", corpus.replace("collection", "novels")),
            &ours,
            &peer,
        )?;
    }
    let titles = |corpus: &str| format!("xcde xpath {corpus} //titleStmt/title[1]");
    let uniform = ("Without the files in another namespace", titles("perseus-uniform"));
    compare("`//titleStmt/title[1]` in Perseus", &titles("perseus"), &uniform)?;
    wordless()
}

/// Its name, and the command that evaluates an expression on each file below a folder.
fn xmllint(expression: &str, folder: &str) -> Result<(&'static str, String)> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        files.extend(entry?.path().to_str().filter(|path| path.ends_with(".xml")).map(str::to_owned));
    }
    Ok((
        "xmllint",
        shlex::try_join(
            ["xmllint", "--xpath", expression].into_iter().chain(files.iter().map(String::as_str)),
        )?,
    ))
}

fn compare(work: &str, ours: &str, (peer, theirs): &(&str, String)) -> Result<()> {
    let lines = output(ours)?.lines().count();
    let [own, other] = race(ROUNDS, [process(ours), process(theirs)])?;
    row(&[work.into(), lines.to_string(), time(own), (*peer).into(), against(own, other)]);
    Ok(())
}

/// Concordances of elements that have no word near them, which must grow with their number alone.
fn wordless() -> Result<()> {
    // ALTO keeps its words in attributes, which the plain rules do not read.
    let cases = [
        ("t", "<t k='empty'/>", "auto"),
        ("String", "<String HPOS='1' VPOS='2' CONTENT='word'/>\n", "plain"),
    ];
    for (tag, element, rules) in cases {
        let mut lines = Vec::new();
        for count in [EMPTY_ELEMENTS, 10 * EMPTY_ELEMENTS] {
            let name = format!("wordless-{count}.xml");
            fs::write(&name, format!("<r>one{}two</r>", element.repeat(count)))?;
            output(&format!("xcde build -c {rules} -o wordless {name}"))?;
            lines.push(format!("xcde search wordless/{name} --tag {tag} --kwic"));
        }
        let work = format!("`--tag {tag} --kwic` on {EMPTY_ELEMENTS} empty elements in a row");
        compare(&work, &lines[0], &("Ten times as many", lines[1].clone()))?;
    }
    Ok(())
}

/// Every axis, function and form on every corpus. It takes a quarter of an hour.
pub fn cliffs(_: &Workspace) -> Result<()> {
    println!("\n### Cliffs\n");
    let mut corpora =
        std::fs::read_dir("corpora")?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    corpora.sort();
    let line =
        format!("venv/bin/python cliffs.py {} cliffs novels kanjidic2.xml cldr", crate::command::xcde()?);
    let status = command(&line)?.args(corpora).status()?;
    if status.success() { Ok(()) } else { Err("the hunt for cliffs failed".into()) }
}
