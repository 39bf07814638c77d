//! XCDE beside its peers. `bench/run` sets this up and starts it.

mod acts;
mod basex;
mod fts5;
mod measure;
mod queries;
mod scale;
mod schema;
mod serve;
mod storage;
mod tantivy_peer;
mod temporal;
mod types;
mod workspace;
mod xpath;

use workspace::Workspace;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Section = fn(&Workspace) -> Result<()>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    // tantivy has no command of its own, so this program is also its process for cold queries.
    if let [mode, folder, case] = &arguments[..]
        && mode == "tantivy"
    {
        return queries::tantivy_process(folder.as_ref(), case.parse()?);
    }
    let sections: [(&str, Section); 11] = [
        ("storage", storage::run),
        ("cold", queries::cold),
        ("warm", queries::warm),
        ("walk", storage::walk),
        ("xpath", xpath::run),
        ("growth", xpath::growth),
        ("serve", serve::run),
        ("temporal", temporal::run),
        ("types", types::run),
        ("validate", schema::run),
        ("scale", scale::run),
    ];
    if let Some(unknown) = arguments.iter().find(|argument| sections.iter().all(|(name, _)| name != argument))
    {
        return Err(format!("no section is called {unknown}").into());
    }
    let workspace = Workspace::new()?;
    let mut wanted = sections
        .iter()
        .filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|argument| argument == name));
    wanted.try_for_each(|(_, run)| run(&workspace))
}
