//! Size, building and extraction.

use crate::measure::{Task, against, command, heading, output, process, race, row, time};
use crate::workspace::{Workspace, remove, size};
use crate::{Result, basex, fts5, tantivy_peer};

fn into_file(line: &'static str, path: &'static str) -> Task<'static> {
    Box::new(move || {
        Ok(command(line)?
            .stdout(std::fs::File::create(path)?)
            .status()?
            .success()
            .then_some(())
            .ok_or(line)?)
    })
}

pub fn run(workspace: &Workspace) -> Result<()> {
    let paragraphs = workspace.paragraphs()?;
    let (entries, mut tasks): (Vec<(&str, &str)>, Vec<Task<'_>>) = [
        (("XCDE, 70 indexes", "separate"), process("xcde build -o separate novels/")),
        (("XCDE, a collection", "collection"), process("xcde collection add collection novels/")),
        (("XCDE, joined into one document", "joined"), process("xcde build -o joined joined.xml")),
        (("gzip -6", "joined.gz"), into_file("gzip -6 -c joined.xml", "joined.gz")),
        (("zstd -3", "joined.zst"), into_file("zstd -3 -c joined.xml", "joined.zst")),
        (("SQLite FTS5", fts5::FILE), Box::new(|| fts5::build(&paragraphs))),
        (("tantivy", tantivy_peer::FOLDER), Box::new(|| tantivy_peer::build(&paragraphs))),
        (("BaseX", basex::FOLDER), process(&basex::build_command("novels")?)),
    ]
    .into_iter()
    .unzip();
    let times = race(3, &mut tasks, |i| remove(entries[i].1))?;
    heading("Storing the novels", &["Tool", "Size, as a share of the source", "Time to build"]);
    for (i, (name, path)) in entries.iter().enumerate() {
        let cell = if name.starts_with("XCDE") { time(times[i]) } else { against(times[0], times[i]) };
        row([name.to_string(), format!("{:.3}", size(path) as f64 / size("novels/") as f64), cell]);
    }

    heading("Other documents, and extraction", &["Work", "Size", "XCDE", "Peer", "Its time"]);
    let mut tasks =
        [process("xcde build -o kanjidic kanjidic2.xml"), process("xmllint --noout kanjidic2.xml")];
    let times = race(15, &mut tasks, |i| remove(["kanjidic", ""][i]))?;
    let share = format!("{:.3}", size("kanjidic") as f64 / size("kanjidic2.xml") as f64);
    row([
        "Build kanjidic2".into(),
        share,
        time(times[0]),
        "xmllint --noout".into(),
        against(times[0], times[1]),
    ]);

    let mut tasks = [
        process("xcde collection add locales cldr/"),
        process("sh -c \"find cldr/ -name '*.xml' | xargs xmllint --noout\""),
    ];
    let times = race(3, &mut tasks, |i| remove(["locales", ""][i]))?;
    let share = format!(
        "{:.3}",
        size("locales") as f64 / xcde_core::Collection::open("locales")?.info()?.source_size as f64
    );
    row([
        "Build CLDR as a collection".into(),
        share,
        time(times[0]),
        "xmllint --noout".into(),
        against(times[0], times[1]),
    ]);

    let lines = ["xcde extract joined/joined.xml", "gzip -dc joined.gz", "zstd -dc joined.zst"];
    let original = std::fs::read_to_string("joined.xml")?;
    if !lines.iter().all(|line| output(line).is_ok_and(|text| text == original)) {
        return Err("an extraction differs from the source".into());
    }
    let times = race(15, &mut lines.map(process), |_| {})?;
    for (peer, theirs) in ["gzip -dc", "zstd -dc"].into_iter().zip(&times[1..]) {
        row([
            "Extract the joined novels".into(),
            String::new(),
            time(times[0]),
            peer.into(),
            against(times[0], *theirs),
        ]);
    }
    Ok(())
}

pub fn walk(workspace: &Workspace) -> Result<()> {
    let novel = workspace.novels[1].strip_prefix("novels")?.display();
    output(&format!("xcde build -o walked novels/{novel}"))?;
    let times = output(&format!("./walk walked/{novel}"))?
        .split_whitespace()
        .map(str::parse)
        .collect::<std::result::Result<Vec<f64>, _>>()?;
    heading("Walking a novel from C", &["Calls for each token", "Time", "malloc, copy and free"]);
    row([
        "`Get_Body_Forward_Codeword`, `Codeword2Token`, `free`".into(),
        format!("{:.0} ns", times[0]),
        format!("{:.0} ns ({:.1})", times[1], times[0] / times[1]),
    ]);
    Ok(())
}
