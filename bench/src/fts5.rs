//! SQLite's FTS5, with a row for each paragraph.

use rusqlite::Connection;

use crate::Result;

pub const FILE: &str = "fts5.db";

pub fn build(paragraphs: &[String]) -> Result<()> {
    crate::workspace::remove(FILE);
    let database = Connection::open(FILE)?;
    database.execute_batch(
        "CREATE VIRTUAL TABLE p USING fts5(text, tokenize = 'unicode61 remove_diacritics 0'); BEGIN",
    )?;
    let mut insert = database.prepare("INSERT INTO p VALUES (?)")?;
    paragraphs.iter().try_for_each(|text| insert.execute([text]).map(drop))?;
    Ok(database.execute_batch("INSERT INTO p(p) VALUES ('optimize'); COMMIT")?)
}

pub fn count_sql(expression: &str) -> String {
    format!("SELECT count(*) FROM p WHERE p MATCH '{expression}'")
}

pub fn snippet_sql(word: &str) -> String {
    format!("SELECT snippet(p, 0, '[', ']', '...', 21) FROM p WHERE p MATCH '{word}'")
}
