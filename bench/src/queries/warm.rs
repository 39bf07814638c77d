//! Each query compiled beforehand, on an index that is already open.

use std::hint::black_box;

use flate2::{Decompress, FlushDecompress};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rusqlite::{Connection, Statement};
use xcde_core::{Collection, Document, Query, SnippetOptions, Span, WordNumber};

use super::cases::{CASES, Case};
use crate::command::output;
use crate::error::Result;
use crate::measure::{Task, race, race_list};
use crate::peers::fts5;
use crate::peers::tantivy::{self, Question, Tantivy};
use crate::table::{against, heading, row, time};
use crate::workspace::Workspace;

/// No turn here takes more than some milliseconds, so there is time for many.
const ROUNDS: usize = 41;
const SNIPPET_ROUNDS: usize = 101;
/// BaseX times itself in a process of its own, over about as many runs as the others have rounds.
const BASEX_RUNS: u32 = 40;
/// Many to a turn, or the median would leave out those whose block is not in the cache.
const SNIPPETS_A_TURN: u32 = 100;
/// A block of the body is 64 KiB when inflated.
const ROOM_FOR_A_BLOCK: usize = 65 << 10;

/// The novels, as each tool in this process has them.
struct Indexes {
    collection: Collection,
    sqlite: Connection,
    tantivy: Tantivy,
}

pub fn run(workspace: &Workspace) -> Result<()> {
    workspace.prepare()?;
    let indexes = Indexes {
        collection: Collection::open("collection")?,
        sqlite: Connection::open(fts5::FILE)?,
        tantivy: Tantivy::open(tantivy::FOLDER.as_ref())?,
    };
    heading(
        "Warm queries on the novels",
        &["Query", "Hits", "XCDE, collection", "SQLite FTS5", "tantivy", "BaseX"],
    );
    for case in &CASES {
        row(&measure(case, &indexes)?);
    }
    random_snippets()
}

/// The cells of a case's row.
fn measure(case: &Case, indexes: &Indexes) -> Result<[String; 6]> {
    let Indexes { collection, sqlite, tantivy } = indexes;
    let query: Query = case.query().parse()?;
    let expected = case.expected(collection)?;

    let mut tasks: Vec<Task<'_>> = vec![Box::new(|| ask_xcde(case, collection, &query))];
    let sql = case.sql();
    if let Some(sql) = &sql {
        let mut statement = sqlite.prepare(sql)?;
        tasks.push(Box::new(move || case.check("SQLite FTS5", ask_sqlite(case, &mut statement)?, expected)));
    }
    if let Some(question) = case.tantivy {
        let compiled = tantivy.compile(question)?;
        tasks.push(Box::new(move || case.check("tantivy", case.ask_tantivy(tantivy, &*compiled)?, expected)));
    }
    if let Some(Question::Near { first, second, slop }) = case.tantivy {
        // It finds less, so its count is not checked.
        let one_order = tantivy.sloppy_phrase(first, second, slop);
        tasks.push(Box::new(move || {
            tantivy.count(&*one_order)?;
            Ok(())
        }));
    }

    // The times come in the order of the tasks, and are taken from the front. What remains is tantivy's.
    let mut times = race_list(ROUNDS, &mut tasks)?;
    let ours = times.remove(0);
    let sqlite_cell = if sql.is_some() { against(ours, times.remove(0)) } else { String::new() };
    let tantivy_times: Vec<String> = times.iter().map(|&theirs| against(ours, theirs)).collect();
    let tantivy_cell = tantivy_times.join("; one order only, ");
    let basex_cell = match case.xquery() {
        Some(xquery) => against(ours, xquery.warm_seconds(BASEX_RUNS)?),
        None => String::new(),
    };
    let hits = collection.count(&query)?;
    Ok([case.name.into(), hits.to_string(), time(ours), sqlite_cell, tantivy_cell, basex_cell])
}

fn ask_xcde(case: &Case, collection: &Collection, query: &Query) -> Result<()> {
    if !case.shows_snippets() {
        black_box(collection.count(query)?);
        return Ok(());
    }
    for found in collection.search(query)? {
        let (document, hit) = found?;
        document.snippet(hit, &SnippetOptions::default())?;
    }
    Ok(())
}

/// The number of paragraphs that SQLite counts or shows.
fn ask_sqlite(case: &Case, statement: &mut Statement<'_>) -> Result<usize> {
    if case.shows_snippets() {
        let snippets = statement.query_map([], |row| row.get::<_, String>(0))?;
        return Ok(snippets.count());
    }
    let count: u32 = statement.query_row([], |row| row.get(0))?;
    Ok(count as usize)
}

/// On one document whose body is larger than the block cache.
fn random_snippets() -> Result<()> {
    output("xcde build -o joined joined.xml")?;
    let document = Document::open("joined/joined.xml")?;
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut options = SnippetOptions::default();
    options.context = 5;
    let show_snippets: Task<'_> = Box::new(|| {
        for _ in 0..SNIPPETS_A_TURN {
            let word = WordNumber(random.random_range(0..document.word_count()));
            let place = document.word_location(word)?.ok_or("no such word")?;
            document.snippet(Span::new(place, place), &options)?;
        }
        Ok(())
    });

    let body = std::fs::read("joined/joined.xml.body")?;
    let has_zlib_header = true;
    let mut inflater = Decompress::new(has_zlib_header);
    let mut block = vec![0; ROOM_FOR_A_BLOCK];
    // Each block is a zlib stream of its own, so this stops after the first.
    let inflate_block: Task<'_> = Box::new(|| {
        inflater.reset(has_zlib_header);
        inflater.decompress(&body, &mut block, FlushDecompress::Finish)?;
        Ok(())
    });

    let [all_snippets, inflating] = race(SNIPPET_ROUNDS, [show_snippets, inflate_block])?;
    let one_snippet = all_snippets / f64::from(SNIPPETS_A_TURN);
    println!(
        "\nA ten-word snippet at a random place in the joined novels takes {}, \
         and inflating a whole block of the body {}.",
        time(one_snippet),
        against(one_snippet, inflating)
    );
    Ok(())
}
