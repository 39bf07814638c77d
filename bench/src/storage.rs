//! Size, building and extraction.

use crate::command::{output, run_into_file};
use crate::error::Result;
use crate::files::{remove, share, size};
use crate::measure::{Task, process, race, race_with_reset};
use crate::peers::{basex, fts5, tantivy};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// Rounds for work that takes seconds, and for work that takes less than one.
const SLOW_ROUNDS: usize = 3;
const QUICK_ROUNDS: usize = 15;

pub fn run(workspace: &Workspace) -> Result<()> {
    store_novels(workspace)?;
    heading("Other documents, and extraction", &["Work", "Size", "XCDE", "Peer", "Its time"]);
    build_kanjidic()?;
    build_annotated()?;
    build_cldr()?;
    extract_novels()
}

/// One way to store the novels.
struct Store<'a> {
    name: &'static str,
    /// The file or folder that `build` makes.
    path: &'static str,
    build: Task<'a>,
}

fn store_novels(workspace: &Workspace) -> Result<()> {
    let paragraphs = workspace.paragraphs()?;
    let ours = [
        Store {
            name: "XCDE, 70 indexes",
            path: "separate",
            build: process("xcde build -o separate novels/"),
        },
        Store {
            name: "XCDE, a collection",
            path: "collection",
            build: process("xcde collection add collection novels/"),
        },
        Store {
            name: "XCDE, joined into one document",
            path: "joined",
            build: process("xcde build -o joined joined.xml"),
        },
    ];
    let theirs = [
        Store {
            name: "gzip -6",
            path: "joined.gz",
            build: Box::new(|| run_into_file("gzip -6 -c joined.xml", "joined.gz")),
        },
        Store {
            name: "zstd -3",
            path: "joined.zst",
            build: Box::new(|| run_into_file("zstd -3 -c joined.xml", "joined.zst")),
        },
        Store { name: "SQLite FTS5", path: fts5::FILE, build: Box::new(|| fts5::build(&paragraphs)) },
        Store { name: "tantivy", path: tantivy::FOLDER, build: Box::new(|| tantivy::build(&paragraphs)) },
        Store { name: "BaseX", path: basex::FOLDER, build: process(&basex::build_command("novels")?) },
    ];
    let first_peer = ours.len();
    let mut names = Vec::new();
    let mut paths = Vec::new();
    let mut tasks = Vec::new();
    for store in ours.into_iter().chain(theirs) {
        names.push(store.name);
        paths.push(store.path);
        tasks.push(store.build);
    }
    let times = race_with_reset(SLOW_ROUNDS, &mut tasks, |i| remove(paths[i]))?;

    heading("Storing the novels", &["Tool", "Size, as a share of the source", "Time to build"]);
    let separate_indexes = times[0];
    for (i, &seconds) in times.iter().enumerate() {
        let building = if i < first_peer { time(seconds) } else { against(separate_indexes, seconds) };
        row(&[names[i].into(), format!("{:.3}", share(paths[i], "novels/")), building]);
    }
    Ok(())
}

fn build_kanjidic() -> Result<()> {
    let build = "xcde build -o kanjidic kanjidic2.xml";
    let parse = "xmllint --noout kanjidic2.xml";
    let times = BuildTimes::race(QUICK_ROUNDS, build, "kanjidic", parse)?;
    times.print("Build kanjidic2", share("kanjidic", "kanjidic2.xml"));
    Ok(())
}

fn build_annotated() -> Result<()> {
    let build = "xcde collection add slovene corpora/eltec-slv/";
    let parse = "sh -c 'xmllint --noout corpora/eltec-slv/*.xml'";
    let times = BuildTimes::race(QUICK_ROUNDS, build, "slovene", parse)?;
    times.print("Build eltec-slv as a collection", share("slovene", "corpora/eltec-slv/"));
    Ok(())
}

fn build_cldr() -> Result<()> {
    let build = "xcde collection add locales cldr/";
    let parse = "sh -c \"find cldr/ -name '*.xml' | xargs xmllint --noout\"";
    let times = BuildTimes::race(SLOW_ROUNDS, build, "locales", parse)?;
    let source_size = xcde_core::Collection::open("locales")?.info()?.source_size;
    times.print("Build CLDR as a collection", size("locales") as f64 / source_size as f64);
    Ok(())
}

/// The seconds for XCDE to build an index, and for xmllint only to parse the same source.
struct BuildTimes {
    building: f64,
    parsing: f64,
}

impl BuildTimes {
    /// The folder that `build` makes is removed before each of its turns.
    fn race(rounds: usize, build: &str, folder: &str, parse: &str) -> Result<Self> {
        let reset = |task| {
            if task == 0 {
                remove(folder);
            }
        };
        let times = race_with_reset(rounds, &mut [process(build), process(parse)], reset)?;
        Ok(Self { building: times[0], parsing: times[1] })
    }

    fn print(&self, work: &str, share: f64) {
        row(&[
            work.into(),
            format!("{share:.3}"),
            time(self.building),
            "xmllint --noout".into(),
            against(self.building, self.parsing),
        ]);
    }
}

/// From the files that [`store_novels`] leaves.
fn extract_novels() -> Result<()> {
    let lines = ["xcde extract joined/joined.xml", "gzip -dc joined.gz", "zstd -dc joined.zst"];
    let original = std::fs::read_to_string("joined.xml")?;
    for line in lines {
        if !output(line).is_ok_and(|text| text == original) {
            return Err("an extraction differs from the source".into());
        }
    }
    let [ours, gzip, zstd] = race(QUICK_ROUNDS, lines.map(process))?;
    for (peer, theirs) in [("gzip -dc", gzip), ("zstd -dc", zstd)] {
        row(&[
            "Extract the joined novels".into(),
            String::new(),
            time(ours),
            peer.into(),
            against(ours, theirs),
        ]);
    }
    Ok(())
}

/// The timing is done by walk.c.
pub fn walk(workspace: &Workspace) -> Result<()> {
    let novel = workspace.novels[1].strip_prefix("novels")?.display();
    output(&format!("xcde build -o walked novels/{novel}"))?;
    let report = output(&format!("./walk walked/{novel}"))?;
    let (ours, bare) = report.trim().split_once(' ').ok_or("walk printed no times")?;
    let ours: f64 = ours.parse()?;
    let bare: f64 = bare.parse()?;
    heading("Walking a novel from C", &["Calls for each token", "Time", "malloc, copy and free"]);
    row(&[
        "`Get_Body_Forward_Codeword`, `Codeword2Token`, `free`".into(),
        format!("{ours:.0} ns"),
        format!("{bare:.0} ns ({:.1})", ours / bare),
    ]);
    Ok(())
}
