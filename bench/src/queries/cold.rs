//! Each query as a whole process. A [`Rival`] is a peer's process that races XCDE's two.

use std::path::Path;

use xcde_core::Collection;

use super::cases::{CASES, Case, TAG_WITH_ATTRIBUTE};
use crate::command::{output, printed_count};
use crate::error::Result;
use crate::measure::{process, race, race_list, timed};
use crate::peers::fts5;
use crate::peers::tantivy::{self, Tantivy};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// Most of these processes take milliseconds, so there is time for many rounds. xmllint takes far longer.
const ROUNDS: usize = 41;
const XMLLINT_ROUNDS: usize = 7;

struct Rival {
    name: &'static str,
    /// `None` if it is not given this question.
    line: Option<String>,
    /// Whether it prints the number that [`Case::expected`] gives.
    is_checked: bool,
}

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.prepare()?;
    let collection = Collection::open("collection")?;
    heading(
        "Cold queries on the novels",
        &["Query", "XCDE, collection", "XCDE, 70 indexes", "ripgrep", "SQLite FTS5", "tantivy", "BaseX"],
    );
    for (number, case) in CASES.iter().enumerate() {
        row(&measure(case, &rivals(case, number)?, &collection)?);
    }
    beside_xmllint()
}

/// What this program does when it is run as tantivy's process, for the case of a number.
pub fn tantivy_process(folder: &Path, number: usize) -> Result<()> {
    let tantivy = Tantivy::open(folder)?;
    let case = &CASES[number];
    let query = tantivy.compile(case.tantivy.ok_or("no such question")?)?;
    println!("{}", case.ask_tantivy(&tantivy, &*query)?);
    Ok(())
}

/// In the order of their columns.
fn rivals(case: &Case, number: usize) -> Result<[Rival; 3]> {
    let sqlite_line = case.sql().map(|sql| shlex::try_join(["sqlite3", fts5::FILE, &sql])).transpose()?;
    let this_program = format!("/proc/{}/exe", std::process::id());
    let tantivy_line = case.tantivy.map(|_| format!("{this_program} tantivy {} {number}", tantivy::FOLDER));
    Ok([
        // ripgrep counts lines of XML, which is another question.
        Rival { name: "ripgrep", line: case.ripgrep_command(), is_checked: false },
        // sqlite3 prints the snippets themselves.
        Rival { name: "SQLite FTS5", line: sqlite_line, is_checked: !case.shows_snippets() },
        Rival { name: "tantivy", line: tantivy_line, is_checked: true },
    ])
}

/// The cells of a case's row.
fn measure(case: &Case, rivals: &[Rival], collection: &Collection) -> Result<Vec<String>> {
    let form = if case.shows_snippets() { "--snippets" } else { "--count" };
    let on_collection = format!("xcde search collection {} {form}", case.query());
    let on_indexes = format!("xcde search separate {} {form}", case.query());
    if !case.shows_snippets() && output(&on_collection)? != output(&on_indexes)? {
        return Err(format!("{}: the collection and the indexes disagree", case.name).into());
    }

    let mut tasks = vec![process(&on_collection), process(&on_indexes)];
    for rival in rivals {
        if let Some(line) = &rival.line {
            tasks.push(process(line));
        }
    }
    // The times come in the order of the tasks, and are taken from the front.
    let mut times = race_list(ROUNDS, &mut tasks)?;
    let ours = times.remove(0);
    let separate = times.remove(0);

    let expected = case.expected(collection)?;
    let mut cells = vec![case.name.into(), time(ours), time(separate)];
    for rival in rivals {
        let Some(line) = &rival.line else {
            cells.push(String::new());
            continue;
        };
        if rival.is_checked {
            case.check(rival.name, printed_count(line)?, expected)?;
        }
        cells.push(against(ours, times.remove(0)));
    }
    cells.push(basex_cell(case, ours, expected)?);
    Ok(cells)
}

/// BaseX takes about a second to start, so it runs once and stays out of the race.
fn basex_cell(case: &Case, ours: f64, expected: usize) -> Result<String> {
    let Some(xquery) = case.xquery() else { return Ok(String::new()) };
    let line = xquery.command()?;
    let (found, seconds) = timed(|| printed_count(&line))?;
    Ok(against(ours, seconds) + &case.check_basex(found, expected)?)
}

fn beside_xmllint() -> Result<()> {
    let case = TAG_WITH_ATTRIBUTE;
    let xpath = "count(//*[local-name()='div'][@type='chapter'])";
    let xcde = format!("xcde search collection {} --count", case.query());
    let xmllint = format!("xmllint --xpath \"{xpath}\" joined.xml");
    case.check("xmllint", printed_count(&xmllint)?, printed_count(&xcde)?)?;
    let [ours, theirs] = race(XMLLINT_ROUNDS, [process(&xcde), process(&xmllint)])?;
    println!("\nxmllint takes {} for the tag with an attribute.", against(ours, theirs));
    Ok(())
}
