//! SQLite's FTS5, with a row for each paragraph.

use rusqlite::Connection;

use crate::error::Result;
use crate::files::remove;

pub const FILE: &str = "fts5.db";
/// As many as in one of XCDE's snippets: the hit, and ten words on each side.
const SNIPPET_WORDS: u32 = 21;

pub fn build(paragraphs: &[String]) -> Result<()> {
    remove(FILE);
    let database = Connection::open(FILE)?;
    database.execute_batch(
        "CREATE VIRTUAL TABLE p USING fts5(text, tokenize = 'unicode61 remove_diacritics 0'); BEGIN",
    )?;
    let mut insert = database.prepare("INSERT INTO p VALUES (?)")?;
    for text in paragraphs {
        insert.execute([text])?;
    }
    // This merges the index into one segment.
    database.execute_batch("INSERT INTO p(p) VALUES ('optimize'); COMMIT")?;
    Ok(())
}

pub fn count_sql(expression: &str) -> String {
    format!("SELECT count(*) FROM p WHERE p MATCH '{expression}'")
}

pub fn snippet_sql(word: &str) -> String {
    format!("SELECT snippet(p, 0, '[', ']', '...', {SNIPPET_WORDS}) FROM p WHERE p MATCH '{word}'")
}
