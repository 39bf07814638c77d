//! XCDE beside its peers. `bench/run` sets this up and starts it.
//!
//! Each of the [`SECTIONS`] prints some of the tables in docs/performance.md. They take their inputs from
//! `workspace`, run other programs through `command` and `peers`, time them with `measure`, and print
//! with `table`.

mod acts;
mod command;
mod counts;
mod error;
mod files;
mod measure;
mod peers;
mod python;
mod queries;
mod ranking;
mod reading;
mod scale;
mod schema;
mod serve;
mod storage;
mod table;
mod tables;
mod temporal;
mod types;
mod workspace;
mod xpath;

use error::Result;
use workspace::Workspace;

type Section = fn(&Workspace) -> Result<()>;

/// By the argument that asks for each, in the order in which they run.
const SECTIONS: [(&str, Section); 18] = [
    ("storage", storage::run),
    ("cold", queries::cold::run),
    ("warm", queries::warm::run),
    ("reading", reading::run),
    ("rank", ranking::run),
    ("counts", counts::run),
    ("walk", storage::walk),
    ("xpath", xpath::run),
    ("tables", tables::run),
    ("python", python::run),
    ("growth", xpath::growth),
    ("cliffs", reading::cliffs),
    ("serve", serve::run),
    ("temporal", temporal::run),
    ("types", types::run),
    ("validate", schema::run),
    ("scale", scale::run),
    ("spark", python::run_on_spark),
];

fn main() -> Result<()> {
    // `cargo bench` adds `--bench`.
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    // tantivy has no command of its own, so this program is also its process for cold queries.
    if let [mode, folder, case] = &arguments[..]
        && mode == "tantivy"
    {
        return queries::cold::tantivy_process(folder.as_ref(), case.parse()?);
    }
    for argument in &arguments {
        if !SECTIONS.iter().any(|(name, _)| name == argument) {
            return Err(format!("no section is called {argument}").into());
        }
    }
    let workspace = Workspace::new()?;
    for (name, run) in SECTIONS {
        if arguments.is_empty() || arguments.iter().any(|argument| argument == name) {
            run(&workspace)?;
        }
    }
    Ok(())
}
