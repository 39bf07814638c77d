//! The Python package: a data frame beside lxml, a concordance beside the Rust API, and Spark.

use std::hint::black_box;

use xcde_core::{CatalogConfig, Collection};

use crate::command::output;
use crate::error::Result;
use crate::files::remove;
use crate::measure::{median, timed};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

const ROUNDS: usize = 11;
/// As Python has by default.
const CONTEXT: u64 = 5;
const ONE_CORE: &str = "taskset -c 0";

struct Run {
    seconds: f64,
    /// The number of rows and a hash of them, which must be the same from both.
    answer: String,
}

pub fn run(_: &Workspace) -> Result<()> {
    remove("collection");
    output("xcde collection add collection novels/")?;
    output("xcde build -o kanjidic kanjidic2.xml")?;
    heading(
        "Python",
        &[
            "Work",
            "Rows",
            "Both cores",
            "One core",
            "Peer",
            "Its time, and the ratio on both cores",
            "On one",
        ],
    );
    compare("A data frame of five columns of kanjidic2", "table kanjidic", "lxml", || {
        python("", "lxml kanjidic2.xml")
    })?;
    compare("The hits of `che` in the novels, as Arrow", "hits collection", "The Rust API", concordance)
}

/// The script prints its own tables.
pub fn run_on_spark(_: &Workspace) -> Result<()> {
    print!("{}", output("venv/bin/python spark.py spark")?);
    Ok(())
}

fn compare(work: &str, arguments: &str, peer: &str, run_peer: impl Fn() -> Result<Run>) -> Result<()> {
    let mut samples: [Vec<f64>; 3] = Default::default();
    let mut rows = String::new();
    for _ in 0..ROUNDS {
        let runs = [python("", arguments)?, python(ONE_CORE, arguments)?, run_peer()?];
        if runs.iter().any(|run| run.answer != runs[0].answer) {
            return Err(format!("{work}: {peer} gives another answer").into());
        }
        rows = runs[0].answer.split(' ').next().unwrap_or_default().into();
        for (seconds, run) in samples.iter_mut().zip(runs) {
            seconds.push(run.seconds);
        }
    }
    let [both, one, theirs] = samples.map(median);
    row(&[
        work.into(),
        rows,
        time(both),
        time(one),
        peer.into(),
        against(both, theirs),
        format!("{:.2}", one / theirs),
    ]);
    Ok(())
}

fn python(prefix: &str, arguments: &str) -> Result<Run> {
    let printed = output(&format!("{prefix} venv/bin/python frames.py {arguments}"))?;
    let (seconds, answer) = printed.trim().split_once(' ').ok_or("frames.py printed no answer")?;
    Ok(Run { seconds: seconds.parse()?, answer: answer.into() })
}

/// The same columns, by the plain loop that a program would have.
fn concordance() -> Result<Run> {
    let (rows, seconds) = timed(|| {
        let config = CatalogConfig::default();
        let collection = Collection::open("collection")?;
        let mut rows = 0;
        for found in collection.search(&"--word che -i".parse()?)?.detailed() {
            let (document, hit) = found?;
            let start = hit.span.start;
            black_box((document.line(start.position)?, document.element_path(start)?));
            black_box((document.hit_concordance(&hit, CONTEXT)?, config.cite(&document, start)?));
            rows += 1;
        }
        Ok(rows)
    })?;
    Ok(Run { seconds, answer: format!("{rows} 0") })
}
